//! The instances that make up one component's world, and who owns and who sees each.
//!
//! A node is a machine under its whole path of prefixes. It stands for its implementations where it
//! is imported or seen and has some, and otherwise for its own text.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::Symbol;
use crate::model::{Component, ComponentId, Instance, Reference};
use crate::source::Diagnostic;

const MOST_EDGES: usize = 1_000_000;

/// By the machine that they implement. Several of one machine are alternatives.
pub type Implementations<'a> = FxHashMap<ComponentId, Vec<&'a Component>>;

pub const ROOT: usize = 0;

pub struct InstanceNode<'a> {
    pub machine: &'a Component,
    /// The edges that own it.
    pub owners: Vec<usize>,
    successors: Vec<usize>,
}

pub struct InstanceEdge<'a> {
    pub from: usize,
    pub to: usize,
    /// The component that has the reference.
    pub holder: &'a Component,
    pub reference: &'a Reference,
}

pub struct InstanceGraph<'a> {
    pub nodes: IndexMap<Instance, InstanceNode<'a>>,
    pub edges: Vec<InstanceEdge<'a>>,
    /// Those that some node stands for, the root first if it is one.
    pub implementations: Vec<&'a Component>,
}

/// The names in a text are relative to the instance that it is the text of.
#[derive(Clone)]
struct NameContext {
    prefix: Symbol,
    /// The renamed instances that enclose it, outermost first, each with its prefix.
    renamed: Vec<(usize, Symbol)>,
}

impl NameContext {
    fn within(&self, node: usize, prefix: Symbol) -> NameContext {
        let own = Some((node, prefix)).filter(|_| !prefix.as_str().is_empty());
        NameContext { prefix, renamed: self.renamed.iter().copied().chain(own).collect() }
    }
}

/// A node, whether it stands for its implementations, and the context in which it was read.
type VisitKey = (usize, bool, Symbol, Vec<(usize, Symbol)>);

struct Builder<'a, 'b> {
    graph: InstanceGraph<'a>,
    available: &'b Implementations<'a>,
    visited: FxHashSet<VisitKey>,
    unread: Vec<(usize, &'a Component, NameContext)>,
    /// The texts that were read within a renamed instance.
    renamed_texts: Vec<(&'a Component, NameContext)>,
    /// SEES and USES wait until it is known who owns what.
    unresolved: Vec<(usize, &'a Component, &'a Reference, NameContext)>,
}

impl<'a> InstanceGraph<'a> {
    /// No module may depend on itself through `available`.
    pub fn of(root: &'a Component, available: &Implementations<'a>) -> Result<Self, Box<Diagnostic>> {
        let graph = InstanceGraph { nodes: IndexMap::new(), edges: Vec::new(), implementations: Vec::new() };
        let unread = vec![(ROOT, root, NameContext { prefix: "".into(), renamed: Vec::new() })];
        let (visited, renamed_texts, unresolved) = Default::default();
        let mut builder = Builder { graph, available, visited, unread, renamed_texts, unresolved };
        builder.node(root.id, root);
        while builder.graph.edges.len() <= MOST_EDGES {
            if let Some((node, text, context)) = builder.unread.pop() {
                builder.read(node, text, &context);
            } else if let Some((node, holder, reference, context)) = builder.unresolved.pop() {
                builder.resolve(node, holder, reference, &context)?;
            } else {
                let joined =
                    builder.renamed_texts.iter().find_map(|(text, context)| builder.joined(text, context));
                return joined.map_or(Ok(builder.graph), |error| Err(error.into()));
            }
        }
        let message = format!("this project has more links between instances than the limit of {MOST_EDGES}");
        Err(Diagnostic::error(&root.span, message).into())
    }

    pub fn id(&self, node: usize) -> Instance {
        *self.nodes.get_index(node).expect("a node of this graph").0
    }

    /// With its whole path of prefixes.
    pub fn name(&self, node: usize) -> String {
        format!("{}{}", self.id(node).prefix, self.nodes[node].machine.plain_name())
    }

    /// Whether `owner` includes or imports `node`, directly or not.
    pub fn is_below(&self, node: usize, owner: usize) -> bool {
        let (mut pending, mut visited) = (vec![node], FxHashSet::default());
        while let Some(next) = pending.pop() {
            pending.extend(
                self.nodes[next]
                    .owners
                    .iter()
                    .map(|edge| self.edges[*edge].from)
                    .filter(|from| visited.insert(*from)),
            );
        }
        visited.contains(&owner)
    }

    /// The node, and each that it owns or sees, directly or not.
    pub fn reached_from(&self, node: usize) -> impl Iterator<Item = usize> {
        let (mut reached, mut pending) = (FxHashSet::from_iter([node]), vec![node]);
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.nodes[next].successors.iter().filter(|own| reached.insert(**own)));
            Some(next)
        })
    }

    /// For each node, whether the root reaches it by some path that does not go through `gate`.
    pub fn reached_without(&self, gate: usize) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.nodes.len()], vec![ROOT]);
        while let Some(next) = pending.pop() {
            if next != gate && !std::mem::replace(&mut reached[next], true) {
                pending.extend(&self.nodes[next].successors);
            }
        }
        reached
    }
}

impl<'a> Builder<'a, '_> {
    fn node(&mut self, id: Instance, machine: &'a Component) -> usize {
        let entry = self.graph.nodes.entry(id);
        let index = entry.index();
        entry.or_insert(InstanceNode { machine, owners: Vec::new(), successors: Vec::new() });
        index
    }

    fn read(&mut self, node: usize, text: &'a Component, context: &NameContext) {
        if text.is_implementation() {
            self.graph.implementations.push(text);
        }
        if !context.renamed.is_empty() {
            self.renamed_texts.push((text, context.clone()));
        }
        for reference in text.dependencies() {
            if reference.link.owns() {
                self.link(node, text, reference, context);
            } else {
                self.unresolved.push((node, text, reference, context.clone()));
            }
        }
    }

    /// How many of the renamed instances of `context` enclose the one that `id` names, and its prefix.
    /// It is that of the nearest which owns an instance of that name.
    fn scope_of(&self, id: Instance, context: &NameContext) -> (usize, Symbol) {
        let owns_one = |(owner, prefix): &(usize, Symbol)| {
            let node = self.graph.nodes.get_index_of(&id.under(*prefix));
            node.is_some_and(|node| self.graph.is_below(node, *owner))
        };
        context
            .renamed
            .iter()
            .rposition(owns_one)
            .map_or((0, "".into()), |at| (at + 1, context.renamed[at].1))
    }

    /// Two instances that the proof of `text` tells apart, and that are one in this context.
    fn joined(&self, text: &Component, context: &NameContext) -> Option<Diagnostic> {
        let mut named = FxHashMap::default();
        text.surroundings().into_iter().filter(|part| part.needs_owner()).find_map(|part| {
            let (_, prefix) = self.scope_of(part.id, context);
            let first = *named.entry(part.id.under(prefix)).or_insert(part);
            (first.id != part.id).then(|| {
                let message = format!(
                    "`{}` and `{}` are one instance once `{}` has the prefix `{}`",
                    first.name, part.name, text.name, context.prefix
                );
                Diagnostic::error(&text.span, message)
                    .with_help("its proof takes them for two; name a seen instance as its nearest owner does")
            })
        })
    }

    fn resolve(
        &mut self,
        from: usize,
        holder: &'a Component,
        reference: &'a Reference,
        context: &NameContext,
    ) -> Result<(), Box<Diagnostic>> {
        let seen = &reference.instance;
        let (depth, prefix) = self.scope_of(seen.id, context);
        // The proof of `holder` would take what the seen machine reads for the nearer instance of that name.
        let behind = if depth < context.renamed.len() { seen.reach(|_| true) } else { Vec::new() };
        for part in behind.into_iter().filter(|part| part.needs_owner()) {
            let (nearer, _) = self.scope_of(part.id, context);
            if nearer > depth {
                let owner = self.graph.name(context.renamed[nearer - 1].0);
                let message = format!(
                    "`{}` reads `{}` from outside `{owner}`, which has one of its own",
                    seen.name, part.name
                );
                return Err(Diagnostic::error(&reference.span, message)
                    .with_help("give one of the two a prefix, or import both together")
                    .into());
            }
        }
        self.link(
            from,
            holder,
            reference,
            &NameContext { prefix, renamed: context.renamed[..depth].to_vec() },
        );
        Ok(())
    }

    fn link(&mut self, from: usize, holder: &'a Component, reference: &'a Reference, context: &NameContext) {
        let id = reference.instance.id.under(context.prefix);
        let to = self.node(id, &reference.instance);
        if reference.link.owns() {
            self.graph.nodes[to].owners.push(self.graph.edges.len());
        }
        self.graph.nodes[from].successors.push(to);
        self.graph.edges.push(InstanceEdge { from, to, holder, reference });

        let code = self.available.get(&id.component).filter(|_| reference.link.is_to_module());
        let (texts, inner) = match code {
            Some(code) => (code.clone(), context.within(to, id.prefix)),
            None => (vec![&*reference.instance], context.clone()),
        };
        if self.visited.insert((to, code.is_some(), inner.prefix, inner.renamed.clone())) {
            self.unread.extend(texts.into_iter().map(|text| (to, text, inner.clone())));
        }
    }
}
