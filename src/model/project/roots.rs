//! The rules between programs that have no common root.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{InstanceGraph, ROOT};
use crate::model::{Component, ComponentId, Instance, Link};
use crate::source::{Diagnostic, Severity, Span};

/// What is kept of the graph of one root.
pub struct RootProgram {
    module: ComponentId,
    /// The other machines that it is built on, by any link and at any level.
    below: FxHashSet<ComponentId>,
    owned: Vec<OwnedInstance>,
    /// The instances that it sees and does not import. A linker takes those of whoever does.
    external: Vec<Instance>,
    /// The SEES and USES of its renamed instances.
    readings: Vec<Reading>,
}

struct Reading {
    /// The reader, and the name that it writes.
    link: (Instance, Instance),
    reader: String,
    is_reader_owned: bool,
    /// What that name stands for in this program.
    read: (Instance, String),
    span: Span,
}

struct OwnedInstance {
    instance: Instance,
    name: String,
    owner: ComponentId,
    is_imported: bool,
    /// Whether a second owner would matter.
    needs_owner: bool,
    span: Span,
}

impl RootProgram {
    pub fn of(graph: &InstanceGraph) -> Self {
        let needs_owner = |node: usize| graph.nodes[node].machine.needs_owner();
        let id = |node: usize| graph.id(node);
        let owned = graph.edges.iter().filter(|edge| edge.reference.link.owns()).map(|edge| OwnedInstance {
            instance: id(edge.to),
            name: graph.name(edge.to),
            owner: edge.holder.machine().id.component,
            is_imported: edge.reference.link == Link::Imports,
            needs_owner: needs_owner(edge.to),
            span: edge.reference.span.clone(),
        });
        let is_imported = |node: usize| {
            graph.nodes[node].owners.iter().any(|edge| graph.edges[*edge].reference.link == Link::Imports)
        };
        let external = graph.edges.iter().filter(|edge| {
            let is_one_text = graph.outermost_includer(edge.to) == graph.outermost_includer(edge.from);
            edge.reference.link == Link::Sees && !is_imported(edge.to) && !is_one_text
        });
        let module = graph.nodes[ROOT].machine.machine().id.component;
        let texts = graph.implementations.iter().copied().chain([graph.nodes[ROOT].machine]);
        let below = texts
            .flat_map(Component::absorbed)
            .map(|part| part.id)
            .chain(graph.nodes.keys().skip(1).copied());
        let readings = graph.edges.iter().filter(|edge| {
            !edge.reference.link.owns() && needs_owner(edge.to) && !id(edge.from).prefix.as_str().is_empty()
        });
        let readings = readings.map(|edge| Reading {
            link: (id(edge.from), edge.reference.instance.id),
            reader: graph.name(edge.from),
            is_reader_owned: graph.is_below(edge.from, ROOT),
            read: (id(edge.to), graph.name(edge.to)),
            span: edge.reference.span.clone(),
        });
        Self {
            readings: readings.collect(),
            module,
            below: below.map(|id| id.component).filter(|other| *other != module).collect(),
            owned: owned.collect(),
            external: external.map(|edge| id(edge.to)).collect(),
        }
    }
}

fn roots(programs: &[RootProgram]) -> Vec<&RootProgram> {
    let inner: FxHashSet<ComponentId> = programs.iter().flat_map(|program| &program.below).copied().collect();
    programs.iter().filter(|program| !inner.contains(&program.module)).collect()
}

/// An instance that one root owns and another sees, and that does not read the same instance in both.
pub fn differing_reading(programs: &[RootProgram]) -> Option<Diagnostic> {
    let readings = roots(programs).into_iter().flat_map(|root| &root.readings);
    let (owned, seen): (Vec<_>, Vec<_>) = readings.partition(|reading| reading.is_reader_owned);
    seen.into_iter().find_map(|seen| {
        let real = owned.iter().find(|real| real.link == seen.link && real.read.0 != seen.read.0)?;
        let message = format!(
            "`{}` reads `{}` where it is imported, but another root takes it to read `{}`",
            seen.reader, real.read.1, seen.read.1
        );
        Some(Diagnostic::error(&seen.span, message).with_help("import both roots from one implementation"))
    })
}

/// Each instance that two roots own. It is an error where one root sees into another, so that they run together.
pub fn shared_imports(programs: &[RootProgram]) -> Vec<Diagnostic> {
    let roots = roots(programs);
    let mut owners = FxHashMap::<Instance, Vec<(usize, &OwnedInstance)>>::default();
    for (index, root) in roots.iter().enumerate() {
        root.owned.iter().for_each(|own| owners.entry(own.instance).or_default().push((index, own)));
    }
    let mut groups: Vec<usize> = (0..roots.len()).collect();
    for (index, root) in roots.iter().enumerate() {
        let seen_into = root.external.iter().filter_map(|seen| owners.get(seen)).flatten();
        for (owner, _) in seen_into.filter(|(_, own)| own.is_imported) {
            let (from, to) = (groups[*owner], groups[index]);
            groups.iter_mut().filter(|group| **group == from).for_each(|group| *group = to);
        }
    }
    let mut found = Vec::new();
    for (index, root) in roots.iter().enumerate() {
        for own in root.owned.iter().filter(|own| own.needs_owner) {
            let rivals = owners[&own.instance].iter().filter(|(other, rival)| {
                let clashes = match (own.is_imported, rival.is_imported) {
                    (true, true) => true,
                    (false, false) => false,
                    // An included copy is apart from the imported one, unless somebody looks for it by name.
                    _ => roots[if own.is_imported { *other } else { index }].external.contains(&own.instance),
                };
                *other < index && clashes && rival.owner != own.owner && roots[*other].module != root.module
            });
            let Some((other, rival)) = rivals.min_by_key(|(other, _)| groups[*other] != groups[index]) else {
                continue;
            };
            let (severity, help) = match groups[*other] == groups[index] {
                true => {
                    (Severity::Error, "one of the two programs sees into the other, so they run together")
                }
                false => (Severity::Warning, "nothing joins the two programs; never link them into one"),
            };
            let verb =
                if own.is_imported == rival.is_imported { "imported" } else { "imported and included" };
            let error = Diagnostic::error(
                &own.span,
                format!("the instance `{}` is {verb} under two roots", own.name),
            );
            found.push(Diagnostic {
                severity,
                ..error.with_related(&rival.span, "also here").with_help(help)
            });
        }
    }
    found
}
