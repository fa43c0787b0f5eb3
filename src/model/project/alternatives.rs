//! The programs that a root can be linked into, where some machines have several implementations.

use rustc_hash::FxHashSet;

use super::graph::{Implementations, InstanceGraph};
use crate::model::{Component, ComponentId};
use crate::source::Diagnostic;

const MOST_PROGRAMS: usize = 64;

/// A graph for each choice among the implementations. If they are too many, one graph stands for them all.
pub fn programs<'a>(
    root: &'a Component,
    available: &Implementations<'a>,
) -> Result<Vec<InstanceGraph<'a>>, Box<Diagnostic>> {
    let open = machines_with_a_choice(root, available);
    let count = open.iter().try_fold(1, |count, machine| {
        Some(count * available[machine].len()).filter(|all| *all <= MOST_PROGRAMS)
    });
    let Some(count) = count.filter(|count| *count > 1) else {
        let graph = InstanceGraph::of(root, available)?;
        // What a renamed instance sees depends on who owns what, so there the alternatives cannot be merged.
        let is_renamed = |node: usize| !graph.id(node).prefix.as_str().is_empty();
        let sees_state = graph.edges.iter().find(|edge| {
            !edge.reference.link.owns() && is_renamed(edge.from) && graph.nodes[edge.to].machine.needs_owner()
        });
        if let Some(edge) = sees_state.filter(|_| count.is_none()) {
            let message =
                format!("`{}` can be linked in more ways than the limit of {MOST_PROGRAMS}", root.name);
            let error = Diagnostic::error(&root.span, message)
                .with_related(&edge.reference.span, "this is checked for each");
            return Err(error.with_help("keep fewer implementations of one machine in the folder").into());
        }
        return Ok(vec![graph]);
    };
    let program = |mut number: usize| {
        let mut chosen = available.clone();
        for machine in &open {
            let all = &available[machine];
            chosen.insert(*machine, vec![all[number % all.len()]]);
            number /= all.len();
        }
        InstanceGraph::of(root, &chosen)
    };
    (0..count).map(program).collect()
}

fn machines_with_a_choice(root: &Component, available: &Implementations) -> Vec<ComponentId> {
    let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
    while let Some(text) = pending.pop() {
        for reference in text.dependencies() {
            let machine = reference.instance.id.component;
            let code = available.get(&machine).filter(|_| reference.link.is_to_module());
            if seen.insert((machine, code.is_some())) {
                found.extend(code.filter(|all| all.len() > 1).map(|_| machine));
                pending.extend(code.cloned().unwrap_or_else(|| vec![&*reference.instance]));
            }
        }
    }
    found
}
