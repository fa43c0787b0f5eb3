//! Questions about how components hang together.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::fact::Fact;
use crate::logic::{Symbol, Term, Var};
use crate::model::{Component, Link, Operation, Reference, StatementKind};

pub(crate) type VarSet = IndexSet<Var, FxBuildHasher>;

/// The component, then its abstractions up to the machine.
pub(crate) fn levels(component: &Component) -> Vec<&Component> {
    std::iter::successors(Some(component), |level| level.abstraction.as_deref()).collect()
}

/// Whether the referring component alone changes the instance's variables.
pub(super) fn owns(link: Link) -> bool {
    matches!(link, Link::Includes | Link::Imports)
}

/// What `root` reaches through the links that `follow` accepts, each after what it refers to.
/// `root` comes last.
pub(crate) fn reach(root: &Component, follow: fn(Link) -> bool) -> Vec<&Component> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(root, false)];
    while let Some((component, expanded)) = pending.pop() {
        if expanded {
            found.push(component);
        } else if seen.insert(std::ptr::from_ref(component)) {
            pending.push((component, true));
            let followed = component.references.iter().rev().filter(|reference| follow(reference.link));
            pending.extend(followed.map(|reference| (&*reference.instance, false)));
        }
    }
    found
}

/// Like [`reach`], without `root`.
pub(super) fn instances(root: &Component, follow: fn(Link) -> bool) -> Vec<&Component> {
    let mut found = reach(root, follow);
    found.pop();
    found
}

pub(crate) fn any_link(_: Link) -> bool {
    true
}

/// Every component that an obligation of `component` may speak of.
pub(crate) fn project(component: &Component) -> Vec<&Component> {
    levels(component).into_iter().rev().flat_map(|level| reach(level, any_link)).collect()
}

pub(crate) fn state(root: &Component, follow: fn(Link) -> bool) -> VarSet {
    reach(root, follow).iter().flat_map(|part| &part.variables).map(|declared| declared.var).collect()
}

pub(super) fn owned_references(component: &Component) -> impl Iterator<Item = &Reference> {
    component.references.iter().filter(|reference| owns(reference.link))
}

/// Whether all that it states holds at any time and in any instance.
pub(super) fn is_timeless(component: &Component) -> bool {
    project(component).iter().all(|part| part.variables.is_empty() && part.parameters.is_empty())
}

/// Its invariant and its assertions.
pub(super) fn state_facts(owner: &Component) -> Vec<Fact> {
    let mut facts = Fact::of_other(owner, "invariant", &owner.invariant);
    facts.extend(Fact::of_other(owner, "assertions", &owner.assertions));
    facts
}

/// The components whose initialisations make up that of `root`, in the order in which they run.
pub(super) fn initialisation_order(root: &Component) -> Vec<&Component> {
    // One instance may be loaded twice, as when one machine includes it and another sees it.
    let mut due: FxHashSet<Symbol> =
        reach(root, |link| link != Link::Sees).iter().map(|part| part.name).collect();
    reach(root, any_link).into_iter().filter(|part| due.remove(&part.name)).collect()
}

pub(super) fn declared_names(component: &Component) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    for part in project(component) {
        let data = part.parameters.iter().chain(&part.constants).chain(&part.variables);
        names.extend(data.map(|declared| declared.var.name));
        let arguments = part.references.iter().flat_map(|reference| &reference.arguments);
        names.extend(arguments.chain(&part.values).map(|valuation| valuation.target.name));
        for carrier in part.carriers.iter().filter_map(|ty| ty.as_carrier()) {
            names.insert(carrier.name);
            names.extend(&carrier.elements);
        }
    }
    names
}

/// The outermost PRE, which for a promoted operation is that of the one promoted.
pub(super) fn precondition(operation: &Operation, clause: &str, arguments: &[Term]) -> Vec<Fact> {
    let facts = match &operation.body.kind {
        StatementKind::Precondition { condition, .. } => Fact::of_clause(clause, condition),
        StatementKind::Call { callee, arguments, .. } if operation.promoted => {
            precondition(callee, clause, arguments)
        }
        _ => Vec::new(),
    };
    let actual = || operation.parameters.iter().copied().zip(arguments.iter().copied());
    facts.iter().map(|fact| fact.saying(fact.term.substitute(actual()))).collect()
}

pub(super) fn mentions_any(term: Term, vars: &VarSet) -> bool {
    !vars.is_empty() && term.free_vars().iter().any(|var| vars.contains(var))
}
