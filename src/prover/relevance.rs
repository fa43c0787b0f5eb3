//! Which hypotheses are near a goal, by the variables that they share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Sequent;
use crate::logic::{Op, Term, Var};

/// The distinct hypotheses in their order, each with its distance from the goal.
///
/// At 0 are those that speak only of the goal's variables, at 1 those that share one with it, at 2
/// those that share one with these, and so on. What types or defines a variable comes with it.
/// One that shares nothing has `usize::MAX`.
pub fn distances(sequent: &Sequent) -> Vec<(Term, usize)> {
    let mut seen = FxHashSet::default();
    let mut ranked: Vec<_> =
        sequent.hypotheses.terms().filter(|term| seen.insert(*term)).map(|term| (term, usize::MAX)).collect();
    let variables: Vec<Vec<Var>> = ranked.iter().map(|(term, _)| term.free_vars()).collect();
    let mut mentions: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (index, own) in variables.iter().enumerate() {
        own.iter().for_each(|var| mentions.entry(*var).or_default().push(index));
    }
    let mut reached = FxHashSet::default();
    let mut frontier = sequent.goal.free_vars();
    let mut distance = 0;
    while !frontier.is_empty() || distance == 0 {
        let mut touched = Vec::new();
        while let Some(var) = frontier.pop() {
            for &index in mentions.get(&var).into_iter().flatten().filter(|_| !reached.contains(&var)) {
                touched.push(index);
                if ranked[index].1 > distance && describes(ranked[index].0, var) {
                    ranked[index].1 = distance;
                    frontier.extend(&variables[index]);
                }
            }
            reached.insert(var);
        }
        for index in touched {
            let is_inside = variables[index].iter().all(|var| reached.contains(var));
            ranked[index].1 = ranked[index].1.min(distance + usize::from(!is_inside));
            frontier.extend(variables[index].iter().filter(|var| !reached.contains(var)));
        }
        distance += 1;
    }
    for ((_, distance), _) in ranked.iter_mut().zip(&variables).filter(|(_, own)| own.is_empty()) {
        *distance = 0;
    }
    ranked
}

fn describes(hypothesis: Term, var: Var) -> bool {
    matches!(hypothesis.as_op(), Some((Op::Member | Op::Subset | Op::Equal, [subject, _])) if subject.as_var() == Some(var))
}
