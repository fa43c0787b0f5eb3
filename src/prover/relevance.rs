//! Which hypotheses are near a goal, by the variables that they share.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::smt::has_method;
use crate::kernel::Sequent;
use crate::logic::{Binder, Op, Term, Var};

const LARGEST_LIGHT: usize = 150;
/// How many times as common as a hypothesis's rarest variable another may be, and still bring it in.
const RARITY: usize = 1;

/// Which hypotheses an attempt is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HypothesisSelection {
    All,
    /// Those at most this far from the goal.
    Near(usize),
    /// At most this many, nearest first.
    Nearest(usize),
    /// The light ones at most this far from the goal.
    Close(usize),
    /// Those of [`HypothesisSelection::Close`], less the hard universal ones.
    Plain(usize),
    /// The light ones that are reached in so many steps, each through one of a hypothesis's rarest variables.
    Rare(usize),
    /// Those of `Close(1)` in the newer half, which leaves out the axioms of the lower levels.
    Recent,
    /// All but tables and statements about every set, which drown the others.
    Light,
    /// The light ones, less a third of the quantified ones, drawn by this seed.
    Sample(u64),
}

/// What is known of a hypothesis whatever the goal.
struct Traits {
    term: Term,
    canonical: Term,
    vars: Vec<Var>,
    is_light: bool,
}

impl Traits {
    /// Most hypotheses come again with each goal of a component.
    fn of(term: Term) -> Rc<Traits> {
        thread_local!(static KNOWN: RefCell<FxHashMap<Term, Rc<Traits>>> = RefCell::default());
        let new =
            || Traits { term, canonical: term.canonical(), vars: term.free_vars(), is_light: is_light(term) };
        KNOWN.with_borrow_mut(|known| Rc::clone(known.entry(term).or_insert_with(|| new().into())))
    }
}

/// The distinct hypotheses of a sequent in their order, each with its distance from the goal.
pub struct Ranking(Vec<(Rc<Traits>, usize)>, Vec<Var>);

impl Ranking {
    /// The SInE selection of Hoder and Voronkov. A variable that is everywhere brings only what describes it.
    fn by_rarity(&self, steps: usize) -> FxHashSet<Term> {
        let mut counts = FxHashMap::<Var, usize>::default();
        self.0.iter().flat_map(|(own, _)| &own.vars).for_each(|var| *counts.entry(*var).or_default() += 1);
        let (mut reached, mut chosen): (FxHashSet<Var>, _) =
            (self.1.iter().copied().collect(), FxHashSet::default());
        for step in 0..steps + 3 {
            let is_brought = |own: &&Rc<Traits>| {
                let rarest = own.vars.iter().map(|var| counts[var]).min().unwrap_or(0);
                let brings =
                    |var: &Var| describes(own.term, *var) || (step < steps && counts[var] <= RARITY * rarest);
                own.vars.iter().all(|var| reached.contains(var))
                    || own.vars.iter().any(|var| reached.contains(var) && brings(var))
            };
            let brought: Vec<&Rc<Traits>> = self.0.iter().map(|(own, _)| own).filter(is_brought).collect();
            reached.extend(brought.iter().flat_map(|own| &own.vars));
            chosen.extend(brought.iter().map(|own| own.term));
        }
        chosen
    }

    pub fn choose(&self, choice: HypothesisSelection) -> Vec<Term> {
        let equations = self.0.iter().flat_map(|(own, _)| own.term.equations());
        let lambdas: Vec<Var> = equations
            .filter(|(_, value)| value.as_bound(Binder::Lambda).is_some())
            .map(|(var, _)| var)
            .collect();
        // The type of a function that has a definition adds nothing but quantifiers.
        let is_light =
            |own: &Traits| own.is_light && !own.term.typing().is_some_and(|(var, _)| lambdas.contains(&var));
        let by_rarity = match choice {
            HypothesisSelection::Rare(steps) => self.by_rarity(steps),
            _ => FxHashSet::default(),
        };
        let is_chosen = |(own, distance): &&(Rc<Traits>, usize)| match choice {
            HypothesisSelection::All | HypothesisSelection::Nearest(_) => true,
            HypothesisSelection::Near(reach) => *distance <= reach,
            HypothesisSelection::Close(reach) => *distance <= reach && is_light(own),
            HypothesisSelection::Plain(reach) => {
                *distance <= reach && is_light(own) && !is_hard_universal(own.term)
            }
            HypothesisSelection::Rare(_) => is_light(own) && by_rarity.contains(&own.term),
            HypothesisSelection::Recent => *distance <= 1 && is_light(own),
            HypothesisSelection::Light => is_light(own),
            HypothesisSelection::Sample(seed) => {
                let is_spared = fastrand::Rng::with_seed(seed ^ own.term.fingerprint()).u8(..3) > 0;
                is_light(own) && (is_spared || !is_quantified(own.term))
            }
        };
        let older = if choice == HypothesisSelection::Recent { self.0.len() / 2 } else { 0 };
        let mut ranked: Vec<_> = self.0[older..].iter().filter(is_chosen).collect();
        if let HypothesisSelection::Nearest(most) = choice
            && ranked.len() > most
        {
            ranked.retain(|(_, distance)| *distance < usize::MAX);
            ranked.sort_by_key(|(_, distance)| *distance);
            ranked.truncate(most);
        }
        ranked.into_iter().map(|(own, _)| own.term).collect()
    }
}

/// The positions of the distinct hypotheses that bear on the goal: the nearest first, then the newest.
pub fn by_relevance(sequent: &Sequent) -> Vec<usize> {
    let mut distances: FxHashMap<Term, usize> =
        Ranking::of(sequent).0.into_iter().map(|(own, distance)| (own.term, distance)).collect();
    let mut ranked: Vec<_> = (sequent.hypotheses.terms().enumerate())
        .filter_map(|(index, term)| Some((distances.remove(&term).filter(|far| *far < usize::MAX)?, index)))
        .collect();
    ranked.sort_by_key(|(distance, index)| (*distance, std::cmp::Reverse(*index)));
    ranked.into_iter().map(|(_, index)| index).collect()
}

/// A listed relation that is more than a few maplets.
pub fn is_table(term: Term) -> bool {
    term.is(Op::SetOf) && term.args().len() > 4 && term.ty().as_relation().is_some()
}

/// Whether Z3 needs the values in it to be named, not quantified.
pub fn is_hard(term: Term) -> bool {
    Term::subterms([term]).any(|part| {
        let is_nonlinear =
            part.is(Op::Multiply) && part.args().iter().all(|factor| factor.as_integer().is_none());
        has_method(part) || is_nonlinear || part.is(Op::Min) || part.is(Op::Max)
    })
}

/// Whether it is `!x.P`, where a hard part of `P` depends on `x`.
pub fn is_hard_universal(hypothesis: Term) -> bool {
    hypothesis.as_bound(Binder::ForAll).is_some_and(|(vars, body)| {
        let varies = |part: &Term| !part.is_predicate() && vars.iter().any(|var| part.mentions(*var));
        Term::subterms([body]).filter(varies).any(is_hard)
    })
}

pub fn is_light(hypothesis: Term) -> bool {
    let is_heavy = |term: Term| {
        is_table(term)
            || term.as_bound(Binder::ForAll).is_some_and(|(vars, _)| vars.iter().any(|var| var.ty.is_set()))
    };
    hypothesis.size() <= LARGEST_LIGHT && !Term::subterms([hypothesis]).any(is_heavy)
}

/// Whether it lowers to a quantifier and is more than a variable's type.
fn is_quantified(hypothesis: Term) -> bool {
    !hypothesis.bound_vars().is_empty()
        || (hypothesis.args().first().is_some_and(|subject| subject.ty().is_set())
            && !hypothesis.is(Op::Member))
}

impl Ranking {
    /// At 0 are those that speak only of the goal's variables, at 1 those that share one with it, at 2
    /// those that share one with these, and so on. What types or defines a variable comes with it.
    /// One that shares nothing has `usize::MAX`.
    pub fn of(sequent: &Sequent) -> Ranking {
        let mut seen = FxHashSet::default();
        let all: Vec<_> =
            sequent.hypotheses.terms().map(Traits::of).filter(|own| seen.insert(own.canonical)).collect();
        let mut ranked: Vec<_> = all.iter().map(|own| (Rc::clone(own), usize::MAX)).collect();
        let variables: Vec<&[Var]> = all.iter().map(|own| &own.vars[..]).collect();
        let mut mentions: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (index, own) in variables.iter().enumerate() {
            own.iter().for_each(|var| mentions.entry(*var).or_default().push(index));
        }
        let mut reached = FxHashSet::default();
        let mut frontier = sequent.goal.free_vars();
        if frontier.is_empty() {
            // A contradiction most likely involves what was assumed last.
            frontier.extend(variables.last().into_iter().copied().flatten());
        }
        let mut distance = 0;
        while !frontier.is_empty() || distance == 0 {
            let mut touched = Vec::new();
            while let Some(var) = frontier.pop() {
                for &index in mentions.get(&var).into_iter().flatten().filter(|_| !reached.contains(&var)) {
                    touched.push(index);
                    if ranked[index].1 > distance && describes(ranked[index].0.term, var) {
                        ranked[index].1 = distance;
                        frontier.extend(variables[index]);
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
        Ranking(ranked, sequent.goal.free_vars())
    }
}

fn describes(hypothesis: Term, var: Var) -> bool {
    matches!(hypothesis.as_op(), Some((Op::Member | Op::Subset | Op::Equal, [subject, _])) if subject.as_var() == Some(var))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Hypothesis;
    use crate::prover::testing::soundness::formula;

    #[test]
    fn each_choice_keeps_what_it_says() {
        let texts = ["ix : is", "ix < iy", "iy : it", "dx /= dy", "!s.(s <: is => s /= {ix})", "ix : is"];
        let hypotheses = texts.iter().map(|text| Hypothesis::new("h", formula(text))).collect();
        let cases: [(_, _, &[usize]); 7] = [
            ("ix > 0", HypothesisSelection::All, &[0, 1, 2, 3, 4]),
            ("ix > 0", HypothesisSelection::Close(0), &[0]),
            ("ix > 0", HypothesisSelection::Near(1), &[0, 1, 2, 4]),
            ("ix > 0", HypothesisSelection::Light, &[0, 1, 2, 3]),
            ("iy > 0", HypothesisSelection::Recent, &[2]),
            ("dx = dy", HypothesisSelection::Nearest(3), &[3]),
            ("bfalse", HypothesisSelection::Nearest(2), &[0, 4]),
        ];
        for (goal, choice, expected) in cases {
            let expected: Vec<_> = expected.iter().map(|index| formula(texts[*index])).collect();
            assert_eq!(
                Ranking::of(&Sequent::new(&hypotheses, formula(goal))).choose(choice),
                expected,
                "{choice:?}"
            );
        }
    }
}
