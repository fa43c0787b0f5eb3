//! What holds of the variables, when it may be assumed, and the obligations of the clauses that say so.

use rustc_hash::FxHashSet;

use super::Kind;
use super::fact::{Fact, assuming};
use super::ledger::Ledger;
use super::structure::{
    VarSet, any_link, instances, levels, mentions_any, owned_references, owns, reach, state, state_facts,
};
use crate::logic::{Hypotheses, Term};
use crate::model::{Component, Link};

pub(super) struct Invariants {
    /// For the initialisation: nothing that rests on a variable it sets.
    pub at_start: Hypotheses,
    /// For a local operation, which runs while the component's own invariant may be broken.
    pub of_instances: Hypotheses,
    /// For an operation.
    pub complete: Hypotheses,
    /// What the initialisation establishes and each operation keeps.
    pub to_keep: Vec<Fact>,
    /// By level, the variables whose name a lower level gives to another variable.
    pub reused: Vec<VarSet>,
}

impl Invariants {
    pub fn check(component: &Component, constants: &Hypotheses, ledger: &mut Ledger) -> Self {
        let levels = levels(component);
        let reused = reused_names(&levels);
        let extend = |facts: Vec<Fact>| {
            let mut present: FxHashSet<Term> = constants.terms().collect();
            let is_new =
                |fact: &Fact| fact.term.conjuncts().iter().filter(|c| present.insert(**c)).count() > 0;
            assuming(constants, &facts.into_iter().filter(is_new).collect::<Vec<_>>())
        };

        let initialised: VarSet =
            levels.iter().flat_map(|level| state(level, |link| link != Link::Sees)).collect();
        let others = levels.iter().rev().flat_map(|level| instances(level, any_link));
        let settled = others.filter(|other| state(other, any_link).is_disjoint(&initialised));
        let at_start = extend(settled.flat_map(state_facts).collect());

        let exposed = exposed_instances(component);
        let sheltered = instances(component, any_link)
            .into_iter()
            .filter(|instance| !exposed.iter().any(|other| other.name == instance.name));
        let of_instances = extend(sheltered.flat_map(state_facts).collect());

        let mut inherited = Vec::new();
        for (level, reused) in levels.iter().zip(&reused).skip(1).rev() {
            let facts = reach(level, any_link).into_iter().flat_map(state_facts);
            inherited.extend(facts.filter(|fact| !mentions_any(fact.term, reused)));
        }
        inherited.extend(instances(component, any_link).into_iter().flat_map(state_facts));

        ledger.group = "INVARIANT".into();
        let mut to_keep = Fact::of_clause("invariant", &component.invariant);
        let mut complete = ledger.admit(&extend(inherited), &to_keep);
        if let Some(first) = component.invariant.first() {
            let message = "the invariant is contradictory, so every operation is proved for no reason";
            ledger.suspects.of_component(message, &first.span, &complete);
        }
        to_keep.extend(exposed.iter().flat_map(|part| Fact::of_other(part, "invariant", &part.invariant)));

        ledger.group = "ASSERTIONS".into();
        let (before_assertions, assertions) =
            (complete.clone(), Fact::of_clause("assertions", &component.assertions));
        for assertion in &assertions {
            let with_it = ledger.admit(&complete, std::slice::from_ref(assertion));
            ledger.require(Kind::Assertion, &complete, assertion);
            complete = with_it;
        }
        let complete = assuming(&before_assertions, &assertions);
        Self { at_start, of_instances, complete, to_keep, reused }
    }
}

/// The included machines whose invariant speaks, through USES, of variables that others can change.
/// It falls to `component` to keep those invariants.
fn exposed_instances(component: &Component) -> Vec<&Component> {
    let mut exposed = Vec::new();
    for reference in owned_references(component) {
        let own = state(&reference.instance, owns);
        let foreign: VarSet = state(&reference.instance, any_link).difference(&own).copied().collect();
        let is_exposed =
            |part: &&Component| part.invariant.iter().any(|conjunct| mentions_any(conjunct.term, &foreign));
        exposed.extend(reach(&reference.instance, owns).into_iter().filter(is_exposed));
    }
    exposed
}

/// A variable that one refinement drops and a later one declares anew is two variables with one name.
fn reused_names(levels: &[&Component]) -> Vec<VarSet> {
    let states: Vec<VarSet> = levels.iter().map(|level| state(level, any_link)).collect();
    let mut reused = vec![VarSet::default()];
    for (depth, here) in states.iter().enumerate().skip(1) {
        let mut names = reused[depth - 1].clone();
        let introduced = states[depth - 1].difference(here);
        names.extend(introduced.filter(|var| states[depth..].iter().any(|above| above.contains(*var))));
        reused.push(names);
    }
    reused
}
