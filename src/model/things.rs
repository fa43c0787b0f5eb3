//! Everything that a component declares or reaches, and how much of it a client may see.

use rustc_hash::FxHashSet;

use super::typer::Origin;
use super::{Component, Link, Reference, Role};
use crate::logic::{Symbol, Term};
use crate::source::Span;

/// What a component is to its client.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    Abstraction,
    Linked(Link),
}

/// A set, an element, a parameter, a constant or a variable.
#[derive(Clone)]
pub struct Thing {
    pub name: Symbol,
    pub term: Term,
    pub role: Role,
    pub concrete: bool,
    pub span: Span,
    pub owner: Symbol,
    /// `None` if the client cannot name it.
    pub origin: Option<Origin>,
}

/// What a client sees of one component.
#[derive(Clone, Copy, Default)]
struct View {
    constants: Option<Origin>,
    variables: Option<Origin>,
    parameters: Option<Origin>,
}

/// The things of `root` and of all that it reaches, nearest first. One may be listed twice.
pub fn things(root: &Component, tie: Tie) -> Vec<Thing> {
    let view = match tie {
        Tie::Abstraction => {
            let origin = Some(Origin::Abstraction);
            View { constants: origin, variables: origin, parameters: origin }
        }
        Tie::Linked(link) => {
            let origin = Some(Origin::Linked(link));
            View { constants: origin, variables: origin, parameters: origin.filter(|_| link == Link::Uses) }
        }
    };
    let mut found = Vec::new();
    collect(root, view, tie == Tie::Abstraction, &mut FxHashSet::default(), &mut found);
    found
}

type Visited = FxHashSet<(*const Component, bool, bool)>;

fn collect(component: &Component, view: View, in_chain: bool, visited: &mut Visited, found: &mut Vec<Thing>) {
    if !visited.insert((component, view.constants.is_some(), view.variables.is_some())) {
        return;
    }
    let mut add = |name, term, role, concrete, span: &Span| {
        let origin = match role {
            Role::Variable => view.variables,
            Role::Parameter => view.parameters,
            _ => view.constants,
        };
        found.push(Thing { name, term, role, concrete, span: span.clone(), owner: component.name, origin });
    };
    for (given, carrier) in component.carriers.iter().filter_map(|ty| Some((*ty, ty.as_carrier()?))) {
        let span = |name| component.set_spans.get(name).unwrap_or(&component.span);
        let role = if component.signature.contains(&carrier.name) { Role::Parameter } else { Role::Set };
        add(carrier.name, Term::universe(given), role, true, span(&carrier.name));
        for (index, element) in carrier.elements.iter().enumerate() {
            add(*element, Term::element(given, index), Role::Element, true, span(element));
        }
    }
    let data = [
        (Role::Parameter, &component.parameters),
        (Role::Constant, &component.constants),
        (Role::Variable, &component.variables),
    ];
    for (role, declarations) in data {
        for declared in declarations {
            add(declared.var.name, declared.var.term(), role, declared.concrete, &declared.span);
        }
    }
    for reference in &component.references {
        let seen = Some(Origin::SeenByAbstraction);
        let inner = match reference.link {
            Link::Includes => View { parameters: None, ..view },
            Link::Sees if in_chain => View { constants: seen, variables: seen, parameters: None },
            Link::Sees | Link::Uses | Link::Imports => View::default(),
        };
        collect(&reference.instance, inner, false, visited, found);
    }
    if let Some(abstraction) = &component.abstraction {
        collect(abstraction, View { variables: None, ..view }, in_chain, visited, found);
    }
}

/// The references through which `component` owns an instance, directly or not.
pub fn owned(component: &Component) -> Vec<&Reference> {
    let mut found: Vec<&Reference> = Vec::new();
    let mut visited = FxHashSet::default();
    let mut pending = vec![component];
    while let Some(owner) = pending.pop() {
        for reference in owner.references.iter().filter(|reference| reference.link.owns()) {
            found.push(reference);
            pending.extend(Some(&*reference.instance).filter(|instance| visited.insert(instance.name)));
        }
    }
    found
}

impl Link {
    /// Whether the client alone changes the instance.
    pub(super) fn owns(self) -> bool {
        matches!(self, Link::Includes | Link::Imports)
    }
}

impl Component {
    /// This component, then each that it refines.
    pub fn levels(&self) -> impl Iterator<Item = &Component> {
        std::iter::successors(Some(self), |level| level.abstraction.as_deref())
    }

    /// This component, and each instance that it includes or imports, directly or not.
    pub(super) fn with_owned(&self) -> impl Iterator<Item = &Component> {
        std::iter::once(self).chain(owned(self).into_iter().map(|reference| &*reference.instance))
    }

    pub(super) fn has_state(&self) -> bool {
        self.with_owned().any(|part| !part.variables.is_empty())
    }
}
