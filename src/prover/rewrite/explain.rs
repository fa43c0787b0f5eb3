//! egg's explanations as steps that the kernel can check.

use egg::{Id, TreeExplanation, TreeTerm};

use super::graph::{Graph, Node};
use crate::kernel::{Law, Reason, Step};
use crate::logic::Term;

const MOST_STEPS: usize = 500;

pub(super) fn name(reason: Reason) -> &'static str {
    match reason {
        Reason::Law(law) => law.name(),
        Reason::Folding => "(folding)",
        Reason::Hypotheses => "(hypotheses)",
    }
}

fn reason(wanted: &str) -> Option<Reason> {
    let mut all = [Reason::Folding, Reason::Hypotheses].into_iter().chain(Law::all().iter().map(Reason::Law));
    all.find(|reason| name(*reason) == wanted)
}

/// `None` if there are too many.
pub(super) fn steps(graph: &mut Graph, from: Id, to: Id) -> Option<Vec<Step>> {
    let explanation = graph.explain_id_equivalence(from, to);
    let mut steps = Vec::new();
    collect(graph, &explanation.explanation_trees, &mut Vec::new(), &mut steps)?;
    Some(steps)
}

fn collect(
    graph: &Graph,
    chain: &TreeExplanation<Node>,
    path: &mut Vec<usize>,
    steps: &mut Vec<Step>,
) -> Option<()> {
    for link in chain {
        if let Some(rule) = link.forward_rule.or(link.backward_rule) {
            steps.push(Step {
                path: path.clone(),
                replacement: first_term(graph, link),
                reason: reason(rule.as_str())?,
            });
        }
        if steps.len() > MOST_STEPS {
            return None;
        }
        for (index, operand) in link.child_proofs.iter().enumerate() {
            path.push(index);
            collect(graph, operand, path, steps)?;
            path.pop();
        }
    }
    Some(())
}

fn first_term(graph: &Graph, link: &TreeTerm<Node>) -> Term {
    graph
        .analysis
        .term(&link.node, link.child_proofs.iter().map(|operand| first_term(graph, &operand[0])).collect())
}
