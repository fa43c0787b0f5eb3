//! What a component assumes of its constants, and what it claims of them.

use rustc_hash::FxHashSet;

use crate::logic::{Term, Type, Var};
use crate::model::{Component, Conjunct, Data, Instance};
use crate::obligations::fit_for_carrier;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PredicateRole {
    /// The data says so.
    Given,
    Assumed,
    /// An equation from VALUES or for a parameter. It gives its left side a value, and confines nothing else.
    Valuation,
    /// It has to follow from the above: the CONSTRAINTS of an owned instance, or a property that VALUES must meet.
    Claimed,
    /// A property of an implemented module that only the code of other modules can meet.
    Demanded,
}

#[derive(Clone)]
pub(super) struct StaticPredicate {
    pub conjunct: Conjunct,
    pub standing: PredicateRole,
}

/// The constants of an implemented module, which are its own to give a value.
fn own_constants(root: &Component) -> FxHashSet<Var> {
    let constants = |parts: Vec<&Component>| -> FxHashSet<Var> {
        parts.iter().flat_map(|part| &part.constants).map(|declared| declared.var).collect()
    };
    let own = if root.is_implementation() { [root.absorbed(), vec![root]].concat() } else { Vec::new() };
    &constants(own) - &constants(root.surroundings())
}

/// Those of them that VALUES leaves out. The claim is that they can be given values.
pub(super) fn unvalued(root: &Component) -> FxHashSet<Var> {
    &own_constants(root) - &root.values.iter().map(|valuation| valuation.target).collect()
}

/// Each once, in the order of the project.
pub(super) fn requirements(root: &Component) -> Vec<StaticPredicate> {
    requirements_of(root, &root.project())
}

/// The data is held to what its machines owe each other, as a model is. The rest is given.
pub(super) fn data_requirements(data: &Data) -> Vec<StaticPredicate> {
    let mut found = requirements_of(&data.component, &data.parts());
    found.iter_mut().filter(|one| one.is_granted()).for_each(|one| one.standing = PredicateRole::Given);
    found
}

/// What the data says of the sizes of sets.
pub(in crate::explore) fn data_assumptions(data: &Data) -> impl Iterator<Item = Conjunct> {
    data_requirements(data).into_iter().filter(StaticPredicate::is_granted).map(|one| one.conjunct)
}

fn requirements_of(root: &Component, parts: &[&Component]) -> Vec<StaticPredicate> {
    let own = own_constants(root);
    let references = parts.iter().flat_map(|part| &part.references);
    let owned: FxHashSet<Instance> =
        references.filter(|one| one.link.owns()).map(|one| one.instance.id).collect();
    let around: FxHashSet<Instance> = root.surroundings().iter().map(|part| part.id).collect();
    let (mut found, mut valued) = (Vec::new(), FxHashSet::default());
    for part in parts {
        let mut add = |conjunct: Conjunct, standing| found.push(StaticPredicate { conjunct, standing });
        for valuation in part.references.iter().flat_map(|reference| &reference.arguments).chain(&part.values)
        {
            let is_first = valued.insert(valuation.target);
            add(
                valuation.equation(),
                if is_first { PredicateRole::Valuation } else { PredicateRole::Claimed },
            );
            if valuation.is_carrier {
                add(
                    Conjunct { term: fit_for_carrier(valuation.value), ..valuation.equation() },
                    PredicateRole::Claimed,
                );
            }
        }
        // A refinement may include its own machine, whose CONSTRAINTS it assumes as well.
        let is_level = root.levels().any(|level| std::ptr::eq(level, *part));
        for conjunct in &part.constraints {
            add(
                conjunct.clone(),
                if owned.contains(&part.id) && !is_level {
                    PredicateRole::Claimed
                } else {
                    PredicateRole::Assumed
                },
            );
        }
        for conjunct in &part.properties {
            let standing = if !root.is_implementation() || (around.contains(&part.id) && !is_level) {
                PredicateRole::Assumed
            } else if conjunct.term.free_vars().iter().any(|var| own.contains(var)) {
                PredicateRole::Claimed
            } else {
                PredicateRole::Demanded
            };
            add(conjunct.clone(), standing);
        }
    }
    let granted: FxHashSet<Term> =
        found.iter().filter(|one| one.is_granted()).map(|one| one.conjunct.term).collect();
    let mut seen = FxHashSet::default();
    found.retain(|one| {
        one.is_granted() == granted.contains(&one.conjunct.term) && seen.insert(one.conjunct.term)
    });
    found
}

impl StaticPredicate {
    /// Whether it may be used to choose values.
    pub fn is_granted(&self) -> bool {
        matches!(self.standing, PredicateRole::Given | PredicateRole::Assumed | PredicateRole::Valuation)
    }
}

/// What may decide the size of a deferred set: all but the CONSTRAINTS that an owner has to meet, and the claims about others' sets.
pub(in crate::explore) fn assumptions(root: &Component) -> Vec<Conjunct> {
    let constraints: FxHashSet<Term> =
        root.project().iter().flat_map(|part| &part.constraints).map(|one| one.term).collect();
    let foreign: FxHashSet<Type> =
        root.surroundings().iter().flat_map(|part| &part.carriers).copied().collect();
    let may_decide = |one: &StaticPredicate| {
        let is_foreign = || Term::given_sets([one.conjunct.term]).iter().any(|set| foreign.contains(set));
        one.is_granted()
            || !(constraints.contains(&one.conjunct.term)
                || (one.standing == PredicateRole::Claimed && is_foreign()))
    };
    requirements(root).into_iter().filter(may_decide).map(|one| one.conjunct).collect()
}
