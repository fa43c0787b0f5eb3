//! The rules between programs that have no common root.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{InstanceEdge, InstanceGraph, ROOT};
use crate::logic::connected;
use crate::model::{Component, ComponentId, Footprint, Instance, Link};
use crate::source::{Diagnostic, Severity};

/// The programs that are part of no other.
pub struct Roots<'g, 'a> {
    programs: Vec<&'g InstanceGraph<'a>>,
    /// For each instance, the programs that own it, each with an edge that does.
    owners: FxHashMap<Instance, Vec<(usize, &'g InstanceEdge<'a>)>>,
    /// Each seer, the program that it sees into, and the seer's edge.
    sights: Vec<(usize, usize, &'g InstanceEdge<'a>)>,
    /// Programs with one number run together.
    groups: Vec<usize>,
}

impl<'a> InstanceGraph<'a> {
    fn module(&self) -> ComponentId {
        self.nodes[ROOT].machine.machine().id.component
    }

    /// The SEES of instances that it does not import. A linker takes those of whoever does.
    fn external_edges(&self) -> impl Iterator<Item = &InstanceEdge<'a>> {
        self.edges.iter().filter(|edge| {
            let is_imported = self.nodes[edge.to].owners.iter().any(|own| self.edges[*own].is_import());
            let is_one_text = self.outermost_includer(edge.to) == self.outermost_includer(edge.from);
            edge.reference.link == Link::Sees && !is_imported && !is_one_text
        })
    }

    fn initialises_by_calls(&self) -> bool {
        let texts = self.implementations.iter().copied().chain(self.nodes.values().map(|node| node.machine));
        let mut starts = texts.filter_map(|text| text.initialisation.as_ref());
        starts.any(|start| !Footprint::of_calls(start).changed.is_empty())
    }

    /// For each machine, its instances that `node` reaches, where they can be told apart.
    fn reach_of(&self, node: usize) -> FxHashMap<ComponentId, FxHashSet<Instance>> {
        let mut found = FxHashMap::<_, FxHashSet<_>>::default();
        for reached in self.reached_from(node).filter(|own| self.nodes[*own].machine.needs_owner()) {
            found.entry(self.id(reached).component).or_default().insert(self.id(reached));
        }
        found
    }
}

impl InstanceEdge<'_> {
    fn is_import(&self) -> bool {
        self.reference.link == Link::Imports
    }
}

/// Code is part of the program that imports it, or that sees it under its own name. A text is part of any that reads it.
fn outermost<'g, 'a>(programs: &'g [InstanceGraph<'a>]) -> Vec<&'g InstanceGraph<'a>> {
    let (mut linked, mut read) = (FxHashSet::default(), FxHashSet::default());
    for graph in programs {
        let is_linked = |edge: &&InstanceEdge| {
            edge.is_import()
                || (edge.reference.link == Link::Sees && graph.id(edge.to).prefix.as_str().is_empty())
        };
        linked.extend(graph.edges.iter().filter(is_linked).map(|edge| graph.id(edge.to).component));
        let texts = graph.implementations.iter().copied().chain([graph.nodes[ROOT].machine]);
        let parts =
            texts.flat_map(Component::absorbed).map(|part| part.id).chain(graph.nodes.keys().copied());
        read.extend(parts.map(|id| id.component).filter(|other| *other != graph.module()));
    }
    let is_root = |graph: &&InstanceGraph| {
        let is_code = graph.nodes[ROOT].machine.is_implementation();
        !if is_code { &linked } else { &read }.contains(&graph.module())
    };
    programs.iter().filter(is_root).collect()
}

impl<'g, 'a> Roots<'g, 'a> {
    pub fn among(programs: &'g [InstanceGraph<'a>]) -> Self {
        let (programs, mut owners) = (outermost(programs), FxHashMap::<_, Vec<_>>::default());
        for (index, graph) in programs.iter().copied().enumerate() {
            for edge in graph.edges.iter().filter(|edge| edge.reference.link.owns()) {
                owners.entry(graph.id(edge.to)).or_default().push((index, edge));
            }
        }
        let mut sights = Vec::new();
        for (seer, graph) in programs.iter().copied().enumerate() {
            for edge in graph.external_edges() {
                let seen = owners.get(&graph.id(edge.to)).into_iter().flatten();
                let seen = seen.filter(|(other, _)| programs[*other].module() != graph.module());
                // Each machine that includes a context has a copy that is as good as any.
                let seen = seen.filter(|(_, own)| own.is_import() || reads_state(graph, edge.to));
                sights.extend(seen.map(|(other, _)| (seer, *other, edge)));
            }
        }
        let mut links: Vec<Vec<usize>> = (0..programs.len()).map(|index| vec![index]).collect();
        sights.iter().for_each(|(seer, other, _)| links[*seer].push(*other));
        let mut groups = vec![0; programs.len()];
        for (group, members) in connected(&links).into_iter().enumerate() {
            members.into_iter().for_each(|member| groups[member] = group);
        }
        Roots { programs, owners, sights, groups }
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.second_owners().into_iter().chain(self.differing_reading()).chain(self.mutual_sight()).collect()
    }

    /// Each instance that two roots own. It is an error if they run together.
    fn second_owners(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (index, graph) in self.programs.iter().enumerate() {
            let owning = graph.edges.iter().filter(|edge| edge.reference.link.owns());
            for own in owning.filter(|edge| graph.nodes[edge.to].machine.needs_owner()) {
                let id = graph.id(own.to);
                let rivals = self.owners[&id].iter().filter(|(other, rival)| {
                    // An included copy is apart from an imported one, unless somebody looks for it by name.
                    let includer = self.programs[if own.is_import() { *other } else { index }];
                    let is_sought = || includer.external_edges().any(|edge| includer.id(edge.to) == id);
                    *other < index
                        && rival.holder.machine().id.component != own.holder.machine().id.component
                        && self.programs[*other].module() != graph.module()
                        && (own.is_import() || rival.is_import())
                        && (own.is_import() == rival.is_import() || is_sought())
                });
                let is_apart = |other: usize| self.groups[other] != self.groups[index];
                let Some((other, rival)) = rivals.min_by_key(|(other, _)| is_apart(*other)) else { continue };
                let (severity, help) = match is_apart(*other) {
                    false => {
                        (Severity::Error, "one of the two programs sees into the other, so they run together")
                    }
                    true => (Severity::Warning, "nothing joins the two programs; never link them into one"),
                };
                let verb =
                    if own.is_import() == rival.is_import() { "imported" } else { "imported and included" };
                let message = format!("the instance `{}` is {verb} under two roots", graph.name(own.to));
                let error = Diagnostic::error(&own.reference.span, message)
                    .with_related(&rival.reference.span, "also here");
                found.push(Diagnostic { severity, ..error.with_help(help) });
            }
        }
        found
    }

    /// A renamed instance reads what its nearest owner has, so two roots that run together may disagree on that.
    fn differing_reading(&self) -> Option<Diagnostic> {
        let edges = self
            .programs
            .iter()
            .enumerate()
            .flat_map(|(index, graph)| graph.edges.iter().map(move |edge| (index, edge)));
        let mut compared = FxHashSet::default();
        edges.filter(|(index, edge)| compared.insert((*index, edge.to))).find_map(|(index, edge)| {
            let graph = self.programs[index];
            let id = Some(graph.id(edge.to)).filter(|id| !id.prefix.as_str().is_empty())?;
            let mut owners = self.owners.get(&id)?.iter().filter(|(other, _)| {
                self.groups[*other] == self.groups[index] && self.programs[*other].module() != graph.module()
            });
            owners.find_map(|(other, own)| {
                let (there, here) = (self.programs[*other].reach_of(own.to), graph.reach_of(edge.to));
                let differ = |node: &usize| {
                    let machine = graph.id(*node).component;
                    here.get(&machine).zip(there.get(&machine)).is_some_and(|(here, there)| here != there)
                };
                let read = graph.reached_from(edge.to).find(differ)?;
                let (reader, machine) = (graph.name(edge.to), graph.nodes[read].machine.plain_name());
                let message = format!("two roots disagree on which `{machine}` is read by `{reader}`");
                let error = Diagnostic::error(&edge.reference.span, message)
                    .with_related(&own.reference.span, "owned here");
                Some(error.with_help("import both roots from one implementation"))
            })
        })
    }

    /// Programs that see each other are initialised piece by piece, so nothing may change once it has a value.
    fn mutual_sight(&self) -> Option<Diagnostic> {
        let module = |index: usize| self.programs[index].module();
        let sights: Vec<_> =
            self.sights.iter().filter(|(seer, _, edge)| reads_state(self.programs[*seer], edge.to)).collect();
        let steps: FxHashSet<_> =
            sights.iter().map(|(seer, other, _)| (module(*seer), module(*other))).collect();
        let is_cycle = |&(seer, other): &(ComponentId, ComponentId)| {
            let (mut reached, mut pending) = (FxHashSet::default(), vec![other]);
            while let Some(next) = pending.pop() {
                pending.extend(
                    steps.iter().filter(|(from, to)| *from == next && reached.insert(*to)).map(|(_, to)| *to),
                );
            }
            reached.contains(&seer)
        };
        let cyclic: FxHashSet<_> = steps.iter().copied().filter(is_cycle).collect();
        let (seer, other, edge) = sights.into_iter().find(|(seer, other, _)| {
            cyclic.contains(&(module(*seer), module(*other))) && self.programs[*other].initialises_by_calls()
        })?;
        let [seer, other] = [seer, other].map(|index| self.programs[*index].nodes[ROOT].machine.name);
        let message = format!(
            "the roots `{seer}` and `{other}` see into each other, so neither can be initialised first"
        );
        Some(
            Diagnostic::error(&edge.reference.span, message)
                .with_help("import what they share in a component above both"),
        )
    }
}

fn reads_state(graph: &InstanceGraph, node: usize) -> bool {
    graph.reached_from(node).any(|reached| graph.nodes[reached].machine.needs_owner())
}
