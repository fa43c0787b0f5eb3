//! The rules that no text can check alone. `docs/rules.md` says what each prevents.

mod alternatives;
mod graph;
mod ownership;
mod roots;
mod storage;
mod valuation;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Component, ComponentId, Reference};
use crate::source::Diagnostic;
use graph::{Implementations, InstanceGraph};
use roots::Roots;
use storage::Storage;
use valuation::{differing_values, values_around};

/// The first rule that is broken among the specifications that the proof of `component` reads.
pub fn specification_breach(component: &Component) -> Option<Diagnostic> {
    InstanceGraph::of(component, &Implementations::default())
        .map_or_else(|error| Some(*error), |graph| graph.ownership_breach())
}

/// What is wrong between the components of a run.
pub struct Breaches {
    /// For each component, the first rule that is broken in the program that it is the root of.
    pub of_programs: Vec<Option<Diagnostic>>,
    /// The errors and warnings that concern several programs.
    pub across: Vec<Diagnostic>,
}

/// Checks the programs that `components` make up, and tells each module the values around it.
pub fn link_programs(components: &[Arc<Component>]) -> Breaches {
    let mut implementations = Implementations::default();
    for component in components.iter().filter(|component| component.is_implementation()) {
        implementations.entry(component.machine().id.component).or_default().push(component);
    }
    let (mut storage, mut acyclic) = (Storage::new(&implementations), FxHashSet::default());
    let mut programs = Vec::new();
    let breaches = components.iter().map(|root| {
        // A machine with no implementation runs as it is written, on the modules that it sees.
        let is_superseded =
            !root.is_implementation() && implementations.contains_key(&root.machine().id.component);
        if implementations.is_empty() || is_superseded {
            return None;
        }
        root.values_around.get_or_init(|| values_around(root, &implementations));
        let mut path = Vec::from_iter(root.is_implementation().then(|| root.machine()));
        if let Some(error) = cycle(root, &implementations, &mut path, &mut acyclic) {
            return root.is_implementation().then_some(error);
        }
        let own = match alternatives::programs(root, &implementations) {
            Ok(own) => own,
            Err(error) => return Some(*error),
        };
        let mut linked = own.iter().filter(|graph| !graph.implementations.is_empty()).peekable();
        let has_code = linked.peek().is_some();
        let breach = linked.find_map(|graph| {
            graph.ownership_breach().or_else(|| graph.namesake_breach()).or_else(|| graph.valuation_breach())
        });
        programs.extend(own);
        let of_texts =
            || InstanceGraph::of(root, &Implementations::default()).ok()?.inclusion_breach(&implementations);
        breach
            .or_else(|| has_code.then(of_texts)?)
            .or_else(|| root.is_implementation().then(|| storage.breach(root))?)
    });
    let of_programs: Vec<_> = breaches.collect();
    // A fault within a program would show here again.
    let across = match of_programs.iter().all(Option::is_none) {
        true => [Roots::among(&programs).diagnostics(), differing_values(components)].concat(),
        false => Vec::new(),
    };
    Breaches { of_programs, across }
}

/// A path from `text` back to a machine on `path`. Prefixes do not matter: instances share code and constants.
fn cycle<'a>(
    text: &'a Component,
    implementations: &Implementations<'a>,
    path: &mut Vec<&'a Component>,
    acyclic: &mut FxHashSet<ComponentId>,
) -> Option<Diagnostic> {
    for Reference { instance, span, .. } in text.dependencies() {
        let machine = instance.id.component;
        if let Some(start) = path.iter().position(|above| above.id.component == machine) {
            let names: Vec<_> =
                path[start..].iter().chain([&&**instance]).map(|part| part.plain_name()).collect();
            let message = format!("`{}` is needed by what implements it: {}", names[0], names.join(" -> "));
            let reason =
                "its operations could call themselves without end, and its PROPERTIES prove themselves";
            return Some(Diagnostic::error(span, message).with_help(reason));
        } else if acyclic.contains(&machine) {
            continue;
        }
        path.push(instance);
        for below in implementations.get(&machine).cloned().unwrap_or_else(|| vec![instance]) {
            if let found @ Some(_) = cycle(below, implementations, path, acyclic) {
                return found;
            }
        }
        path.pop();
        acyclic.insert(machine);
    }
    None
}
