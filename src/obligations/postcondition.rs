//! What must hold after a statement: the invariant, and that the abstraction can do the same.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::branch::MOST_COMBINED_WAYS;
use super::effect::{Effect, SymbolicState, value_in};
use super::execute::Executor;
use super::fact::{Fact, assuming};
use super::names::stem;
use super::point::{ExecutionMode, LocalPlaces, Point};
use super::structure::VarSet;
use super::witness::{Requirement, Witnesses};
use super::{ObligationKind, Observation, ValueRole};
use crate::logic::{Hypotheses, Substitution, Symbol, Term, Var};
use crate::model::Statement;
use crate::source::Span;

pub(super) struct Postcondition<'a> {
    pub invariant: &'a [Fact],
    /// Whether the invariant is among the hypotheses, so that an untouched conjunct needs no proof.
    pub held_before: bool,
    /// The operation, for a goal that has no text of its own.
    pub span: &'a Span,
    pub abstraction: Option<Abstraction>,
}

pub(super) struct Abstraction {
    /// Run in sequence; none for `skip`.
    pub steps: Vec<Statement>,
    /// Its parameters and results have the places of the refinement's.
    pub scope: LocalPlaces,
    /// The places that both levels have, which must end with equal values.
    pub shared: VarSet,
}

impl Executor<'_> {
    pub fn establish(&mut self, postcondition: &Postcondition, hypotheses: &Hypotheses, paths: &[Effect]) {
        for (index, path) in paths.iter().enumerate() {
            let hypotheses = assuming(hypotheses, &path.facts);
            let cases = match &postcondition.abstraction {
                Some(abstraction) => self.simulate(postcondition, abstraction, path),
                None => vec![(Vec::new(), invariant_after(postcondition, &path.writes))],
            };
            let observations = [&path.observations[..], &observed(ValueRole::After, &path.writes)].concat();
            self.collector.observing(observations, |collector| {
                for (case, (assumed, goals)) in cases.iter().enumerate() {
                    let hypotheses = assuming(&hypotheses, assumed);
                    for Requirement { kind, fact } in goals {
                        let goal = numbered(&on_path(fact, index, paths.len()), "case", case, cases.len());
                        collector.require(*kind, &hypotheses, &goal);
                    }
                }
            });
        }
    }

    /// For each case of the abstraction's IFs, what it assumes and what must be shown in it.
    fn simulate(
        &mut self,
        postcondition: &Postcondition,
        abstraction: &Abstraction,
        path: &Effect,
    ) -> Vec<(Vec<Fact>, Vec<Requirement>)> {
        self.known = path.facts.iter().flat_map(|fact| fact.term.conjuncts()).collect();
        let mut cases = self.abstract_cases(abstraction, true);
        if cases.len() > MOST_COMBINED_WAYS {
            cases = self.abstract_cases(abstraction, false);
        }
        let loop_results = std::mem::take(&mut self.loop_results);
        let prove_case = |alternatives: Vec<Effect>| {
            let mut witnesses = Witnesses::new(&mut self.names, ObligationKind::Simulation, &path.chosen);
            let goals = alternatives.iter().map(|alternative| {
                let open =
                    alternative.chosen.iter().copied().filter(|var| !self.settled.contains(var)).collect();
                witnesses.eliminate(open, requirements(postcondition, abstraction, path, alternative))
            });
            let goals = one_of(goals.collect(), postcondition.span);
            ([&alternatives[0].cases[..], &loop_results, &witnesses.definitions].concat(), goals)
        };
        cases.into_iter().map(prove_case).collect()
    }

    /// The abstraction's paths, grouped by cases that between them cover every state.
    fn abstract_cases(&mut self, abstraction: &Abstraction, split: bool) -> Vec<Vec<Effect>> {
        self.loop_results.clear();
        let store = SymbolicState::default();
        let start = Point::start(&abstraction.scope, &store, &Hypotheses::default(), ExecutionMode::Abstract);
        let steps: Vec<_> = abstraction.steps.iter().map(|step| (step, ExecutionMode::Abstract)).collect();
        let mut cases = IndexMap::<Vec<Term>, Vec<Effect>, FxBuildHasher>::default();
        for path in self.sequence(&steps, &Point { split, ..start }) {
            cases.entry(path.cases.iter().map(|case| case.term).collect()).or_default().push(path);
        }
        cases.into_values().collect()
    }
}

pub(super) fn observed<'a>(
    role: ValueRole,
    values: impl IntoIterator<Item = (&'a Var, &'a Term)>,
) -> Vec<Observation> {
    values
        .into_iter()
        .map(|(place, value)| Observation { role, name: stem(*place).into(), value: *value })
        .collect()
}

/// What it takes for the abstraction to answer `path` with `answer`.
fn requirements(
    postcondition: &Postcondition,
    abstraction: &Abstraction,
    path: &Effect,
    answer: &Effect,
) -> Vec<Requirement> {
    let written: VarSet = path.writes.keys().chain(answer.writes.keys()).copied().collect();
    let agree = written.iter().filter(|place| abstraction.shared.contains(*place)).map(|place| {
        Fact::new(
            stem(*place),
            value_in(&path.writes, *place).equals(value_in(&answer.writes, *place)),
            postcondition.span,
        )
    });
    let simulation = answer.definitions.iter().cloned().chain(agree);
    let mut found: Vec<_> =
        simulation.map(|fact| Requirement { kind: ObligationKind::Simulation, fact }).collect();
    found.extend(
        answer.facts.iter().map(|fact| Requirement { kind: ObligationKind::Guard, fact: fact.clone() }),
    );
    // Where both levels must agree, the refinement's value serves for both.
    let mut after = answer.writes.clone();
    after.retain(|place, _| !abstraction.shared.contains(place));
    after.extend(&path.writes);
    found.extend(invariant_after(postcondition, &after));
    found
}

fn invariant_after(postcondition: &Postcondition, writes: &SymbolicState) -> Vec<Requirement> {
    let mut after: Substitution = writes.iter().map(|(place, value)| (*place, *value)).collect();
    let goal = |fact: &Fact| {
        let term = after.apply(fact.term);
        (!postcondition.held_before || term != fact.term)
            .then(|| Requirement { kind: ObligationKind::Invariant, fact: fact.saying(term) })
    };
    postcondition.invariant.iter().filter_map(goal).collect()
}

/// The goals that every alternative has, and one more that says that the rest of some alternative holds.
fn one_of(mut alternatives: Vec<Vec<Requirement>>, span: &Span) -> Vec<Requirement> {
    if alternatives.len() == 1 {
        return alternatives.remove(0);
    }
    let terms = |goals: &Vec<Requirement>| goals.iter().map(|goal| goal.fact.term).collect::<FxHashSet<_>>();
    let common = alternatives.iter().map(terms).reduce(|common, own| &common & &own).unwrap_or_default();
    let rest = |goals: &Vec<Requirement>| {
        Term::all(goals.iter().map(|goal| goal.fact.term).filter(|term| !common.contains(term)))
    };
    let some_branch = Fact::new("choice", Term::any(alternatives.iter().map(rest)), span);
    let mut goals = alternatives.swap_remove(0);
    goals.retain(|goal| common.contains(&goal.fact.term));
    goals.push(Requirement { kind: ObligationKind::Simulation, fact: some_branch });
    goals
}

/// `goal`, labelled as that of one of `count` paths through a statement.
pub(super) fn on_path(goal: &Fact, index: usize, count: usize) -> Fact {
    numbered(goal, "path", index, count)
}

fn numbered(goal: &Fact, word: &str, index: usize, count: usize) -> Fact {
    let label =
        if count == 1 { goal.label } else { Symbol::new(&format!("{}.{word}{}", goal.label, index + 1)) };
    Fact::new(label, goal.term, &goal.span)
}
