//! Questions about how one component hangs together with those that it names.

use rustc_hash::FxHashSet;

use super::{Component, ComponentId, Instance, Link, Operation, Reference, Statement};
use crate::logic::Symbol;

impl Link {
    /// Whether the client alone changes the instance.
    pub fn owns(self) -> bool {
        matches!(self, Link::Includes | Link::Imports)
    }

    /// Whether it leads to the machine's implementation. What is included or used is only ever a text.
    pub(super) fn is_to_module(self) -> bool {
        matches!(self, Link::Imports | Link::Sees)
    }
}

impl Component {
    /// This component, then each that it refines.
    pub fn levels(&self) -> impl Iterator<Item = &Component> {
        std::iter::successors(Some(self), |level| level.abstraction.as_deref())
    }

    /// The machine at the top of its chain of refinements.
    pub fn machine(&self) -> &Component {
        self.levels().last().unwrap_or(self)
    }

    /// The references through which it owns an instance, directly or not.
    pub(super) fn owned(&self) -> Vec<&Reference> {
        let mut found: Vec<&Reference> = Vec::new();
        let mut visited = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(owner) = pending.pop() {
            for reference in owner.references.iter().filter(|reference| reference.link.owns()) {
                found.push(reference);
                pending.extend(Some(&*reference.instance).filter(|part| visited.insert(part.id)));
            }
        }
        found
    }

    /// This component, and each instance that it includes or imports, directly or not.
    pub(super) fn with_owned(&self) -> impl Iterator<Item = &Component> {
        std::iter::once(self).chain(self.owned().into_iter().map(|reference| &*reference.instance))
    }

    /// What it reaches through the links that `follow` accepts, each after what it refers to, and then itself.
    pub fn reach(&self, follow: fn(Link) -> bool) -> Vec<&Component> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(self, false)];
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

    /// Every component that its text may speak of, from the top machine down. One may be listed twice.
    pub fn project(&self) -> Vec<&Component> {
        let levels: Vec<&Component> = self.levels().collect();
        levels.into_iter().rev().flat_map(|level| level.reach(|_| true)).collect()
    }

    pub fn has_state(&self) -> bool {
        self.with_owned().any(|part| !part.variables.is_empty())
    }

    fn has_parameters(&self) -> bool {
        self.with_owned().any(|part| !part.signature.is_empty())
    }

    /// Whether its owner has anything to prove of it.
    pub(super) fn has_constraints(&self) -> bool {
        self.has_parameters() || self.with_owned().any(|part| !part.constraints.is_empty())
    }

    /// Whether two instances of it could be told apart, so that it matters who owns one.
    pub(super) fn needs_owner(&self) -> bool {
        self.has_state() || self.has_parameters()
    }

    /// Its abstractions and what they include, from the top down. All their data is this component's to realise.
    pub fn absorbed(&self) -> Vec<&Component> {
        let above: Vec<&Component> = self.levels().skip(1).collect();
        above.into_iter().rev().flat_map(|level| level.reach(Link::owns)).collect()
    }

    /// What the absorbed components see, apart from each other. A refinement goes on seeing it,
    /// even if the level that sees it, or a later one, also includes it.
    pub fn seen_above(&self) -> Vec<&Reference> {
        let above: Vec<&Component> = self.levels().skip(1).collect();
        let (mut inside, mut seen) = (FxHashSet::default(), Vec::new());
        for level in above.into_iter().rev() {
            let parts = level.reach(Link::owns);
            let own = level.references.iter().filter(|own| own.link == Link::Sees);
            let also_included = own.filter(|own| {
                !inside.contains(&own.instance.id) && parts.iter().any(|part| part.id == own.instance.id)
            });
            seen.extend(also_included);
            inside.extend(parts.iter().map(|part| part.id));
            let references = parts.into_iter().flat_map(|part| &part.references);
            seen.extend(references.filter(|reference| !inside.contains(&reference.instance.id)));
        }
        seen
    }

    /// Its own references, then those of [`Component::seen_above`] that it does not repeat.
    pub fn dependencies(&self) -> Vec<&Reference> {
        let stands_in = |own: &&Reference| own.link == Link::Sees || !own.instance.has_state();
        let mut named: FxHashSet<Instance> =
            self.references.iter().filter(stands_in).map(|own| own.instance.id).collect();
        let inherited = self.seen_above().into_iter().filter(|seen| named.insert(seen.instance.id));
        self.references.iter().chain(inherited).collect()
    }

    /// All that its dependencies reach. Other modules answer for the constants of these.
    pub fn surroundings(&self) -> Vec<&Component> {
        let roots = self.seen_above().into_iter().chain(&self.references);
        let mut seen = FxHashSet::default();
        let parts = roots.flat_map(|reference| reference.instance.reach(|_| true));
        parts.filter(|part| seen.insert(std::ptr::from_ref(*part))).collect()
    }

    /// The included machines whose constants this component must value, since it neither imports nor sees them.
    pub(super) fn realised(&self) -> Vec<&Component> {
        let chain = self.levels().map(|level| level.id.component);
        let others: FxHashSet<ComponentId> =
            self.surroundings().iter().map(|part| part.id.component).chain(chain).collect();
        self.absorbed().into_iter().filter(|part| !others.contains(&part.id.component)).collect()
    }

    /// A deferred set of its own, whose place a namesake in a refinement has taken.
    pub(super) fn replaced_set(&self) -> Option<Symbol> {
        let carriers = self.carriers.iter().filter_map(|ty| ty.as_carrier());
        let kept: FxHashSet<Symbol> = (carriers.flat_map(|set| set.elements.iter().chain([&set.name])))
            .chain(self.constants.iter().map(|declared| &declared.var.name))
            .chain(&self.signature)
            .copied()
            .collect();
        self.set_spans.keys().copied().filter(|name| !kept.contains(name)).min_by_key(|name| name.as_str())
    }

    /// The instances whose operations it can really call. The text of any other callee is part of the caller.
    pub fn callable_instances(&self) -> FxHashSet<Instance> {
        self.dependencies().iter().map(|reference| reference.instance.id).chain([self.id]).collect()
    }

    /// Every statement that runs as its own: written here, inherited, or in a callee that it cannot really call.
    pub(super) fn code(&self) -> Vec<&Statement> {
        let (mut names, mut followed) = (FxHashSet::default(), FxHashSet::default());
        let operations =
            self.levels().flat_map(|level| &level.operations).filter(|one| names.insert(one.name));
        let operations = operations.chain(self.local_operations.iter().map(|(_, code)| code));
        let bodies = self.initialisation.iter().chain(operations.map(|operation| &operation.body));
        let mut found: Vec<&Statement> = bodies.flat_map(Statement::descendants).collect();
        let callable = self.callable_instances();
        let mut next = 0;
        while let Some(statement) = found.get(next) {
            let is_pasted = |callee: &&Operation| {
                !callable.contains(&callee.owner) && followed.insert(std::ptr::from_ref(*callee))
            };
            let pasted = statement.callee().filter(is_pasted);
            found.extend(pasted.into_iter().flat_map(|callee| callee.body.descendants()));
            next += 1;
        }
        found
    }
}
