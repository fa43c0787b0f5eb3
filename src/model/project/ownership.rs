//! The rules on who may own and who may see an instance.
//!
//! Every proof assumes that an instance changes only as the specifications of the operations called say.

use rustc_hash::FxHashMap;

use super::graph::{Implementations, InstanceEdge, InstanceGraph, ROOT};
use crate::model::{Component, Instance, Link};
use crate::source::Diagnostic;

/// Whether `part`, which the specification of `module` includes, lasts through every level down to the code.
fn keeps(module: Instance, part: Instance, implementations: &Implementations) -> bool {
    let has_part = |text: &Component| text.with_owned().any(|own| own.id.under(module.prefix) == part);
    implementations.get(&module.component).into_iter().flatten().all(|code| {
        let imported = code.references.iter().filter(|one| one.link.owns() && has_part(&one.instance));
        let mut below = imported.map(|one| one.instance.id.under(module.prefix));
        code.levels().all(has_part) && below.all(|below| below == part || keeps(below, part, implementations))
    })
}

impl InstanceGraph<'_> {
    /// The first breach of these rules.
    pub fn ownership_breach(&self) -> Option<Diagnostic> {
        let mut reached = FxHashMap::default();
        (0..self.nodes.len()).find_map(|node| self.second_owner(node)).or_else(|| {
            let mut shared = self.edges.iter().filter(|edge| !edge.reference.link.owns());
            shared.find_map(|edge| {
                self.seen_by_owner(edge).or_else(|| self.seen_from_outside(edge, &mut reached))
            })
        })
    }

    /// Two files with one name in a program, where a linker could take either.
    pub fn namesake_breach(&self) -> Option<Diagnostic> {
        let root = self.nodes[ROOT].machine.machine();
        let mut named = FxHashMap::from_iter([(root.plain_name(), root)]);
        self.edges.iter().find_map(|edge| {
            let machine = &*edge.reference.instance;
            let first = *named.entry(machine.plain_name()).or_insert(machine);
            (first.id.component != machine.id.component).then(|| {
                let message = format!("this project has two machines named `{}`", machine.plain_name());
                self.error(edge, message)
                    .with_related(&first.span, "this one")
                    .with_related(&machine.span, "and this one")
            })
        })
    }

    /// In a graph of specifications, a look into what a module includes, which its implementation need not keep.
    pub fn inclusion_breach(&self, implementations: &Implementations) -> Option<Diagnostic> {
        let shared = self.edges.iter().filter(|edge| !edge.reference.link.owns());
        shared.filter(|edge| self.nodes[edge.to].machine.needs_owner()).find_map(|edge| {
            let module = self.outermost_includer(edge.to);
            let is_kept = || keeps(self.id(module), self.id(edge.to), implementations);
            let is_outside = ![ROOT, edge.to, self.outermost_includer(edge.from)].contains(&module);
            (is_outside && !is_kept()).then(|| {
                let (seen, module) = (self.name(edge.to), self.name(module));
                let message = format!(
                    "`{}` reads `{seen}`, which `{module}` includes and then implements away",
                    edge.holder.name
                );
                self.error(edge, message).with_help(format!("read it through the operations of `{module}`"))
            })
        })
    }

    fn owners(&self, node: usize) -> impl Iterator<Item = &InstanceEdge<'_>> {
        self.nodes[node].owners.iter().map(|edge| &self.edges[*edge])
    }

    fn second_owner(&self, node: usize) -> Option<Diagnostic> {
        let is_rival = |one: &InstanceEdge, other: &InstanceEdge| {
            let is_one_text = one.holder.id.component == other.holder.id.component;
            one.from != other.from || (is_one_text && one.reference.position != other.reference.position)
        };
        if self.nodes[node].owners.len() < 2 || !self.nodes[node].machine.needs_owner() {
            return None;
        }
        let mut pairs = self.owners(node).flat_map(|one| self.owners(node).map(move |other| (one, other)));
        let (first, second) = pairs.find(|(one, other)| is_rival(one, other))?;
        let verb = if second.reference.link == Link::Imports { "imported" } else { "included" };
        let message = format!("the instance `{}` is {verb} twice in this project", self.name(node));
        let reason = "each owner assumes that it alone sets the instance; use SEES, or name a second one, as in `other.M`";
        Some(self.error(second, message).with_related(&first.reference.span, "also here").with_help(reason))
    }

    fn seen_by_owner(&self, edge: &InstanceEdge) -> Option<Diagnostic> {
        let owner = self.owners(edge.to).next()?;
        (self.nodes[edge.to].machine.has_state() && self.is_below(edge.to, edge.from)).then(|| {
            let (seen, seer) = (self.name(edge.to), edge.holder.name);
            let message =
                format!("`{seen}` is both seen and owned by `{seer}`: it is included or imported below it");
            self.error(edge, message)
                .with_related(&owner.reference.span, "included or imported here")
                .with_help("a call could then change the seen machine, which obligations assume it cannot")
        })
    }

    /// In a program, whatever can reach a seer without going through the owner could also call the owner.
    fn seen_from_outside(
        &self,
        edge: &InstanceEdge,
        reached: &mut FxHashMap<usize, Vec<bool>>,
    ) -> Option<Diagnostic> {
        let (owner, seen) = (self.owners(edge.to).next()?, self.nodes[edge.to].machine);
        let above = self.owning_texts(edge.to).chain(self.owning_texts(edge.from));
        let is_program =
            above.chain([self.nodes[ROOT].machine, edge.holder]).any(Component::is_implementation);
        // The CONSTRAINTS of a used machine are checked before those of its user, so they need an order.
        let gate = if edge.reference.link == Link::Uses && seen.has_constraints() {
            owner.from
        } else if is_program && seen.needs_owner() {
            Some(self.outermost_includer(edge.to))
                .filter(|includer| *includer != edge.to && *includer == self.outermost_includer(edge.from))
                .unwrap_or(owner.from)
        } else {
            return None;
        };
        reached.entry(gate).or_insert_with(|| self.reached_without(gate))[edge.from].then(|| {
            let (seen, seer, gate) = (self.name(edge.to), edge.holder.name, self.name(gate));
            let message = format!("`{seer}` reads `{seen}` from outside `{gate}`, which owns it");
            let reason = format!(
                "`{gate}` may set `{seen}` unknown to `{seer}`; include or import `{seen}` in a component above both"
            );
            self.error(edge, message).with_related(&owner.reference.span, "included or imported here").with_help(reason)
        })
    }

    /// The component that owns `node`, the one that owns that, and so on.
    fn owning_texts(&self, node: usize) -> impl Iterator<Item = &Component> {
        let edges = std::iter::successors(self.owners(node).next(), |edge| self.owners(edge.from).next());
        edges.take(self.nodes.len()).map(|edge| edge.holder)
    }

    /// The machine whose text the text of `node` is part of.
    pub fn outermost_includer(&self, node: usize) -> usize {
        let includer = |node: &usize| {
            self.owners(*node).find(|edge| edge.reference.link == Link::Includes).map(|edge| edge.from)
        };
        std::iter::successors(Some(node), includer).last().unwrap_or(node)
    }

    /// An error at the edge, which also points at the component that brings the pieces together.
    fn error(&self, edge: &InstanceEdge, message: String) -> Diagnostic {
        let (error, root) = (Diagnostic::error(&edge.reference.span, message), self.nodes[ROOT].machine);
        if edge.from == ROOT {
            error
        } else {
            error.with_related(&root.span, "in the project of this component")
        }
    }
}
