//! Adding conjuncts to the invariants of a checked component.

use std::sync::Arc;

use super::{Component, Conjunct, Operation, Statement, StatementKind};

/// Given the condition of a loop, or `None` for the component itself.
type Addition<'a> = &'a dyn Fn(Option<&Conjunct>) -> Option<Conjunct>;

impl Component {
    /// Every statement of its initialisation and its operations, the code of local ones included.
    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement> {
        let operations = self.operations.iter().chain(self.local_operations.iter().map(|(_, code)| code));
        self.initialisation
            .iter()
            .chain(operations.map(|operation| &operation.body))
            .flat_map(Statement::descendants)
    }

    /// A copy with a conjunct at the end of each invariant for which `addition` has one.
    pub(crate) fn annotated(&self, addition: Addition) -> Component {
        let mut copy = self.clone();
        copy.invariant.extend(addition(None));
        copy.initialisation.iter_mut().for_each(|statement| annotate(statement, addition));
        let local = copy.local_operations.iter_mut().map(|(_, code)| code);
        for operation in copy.operations.iter_mut().chain(local) {
            annotate(&mut Arc::<Operation>::make_mut(operation).body, addition);
        }
        copy
    }
}

fn annotate(statement: &mut Statement, addition: Addition) {
    use StatementKind::*;
    let parts: Vec<&mut Statement> = match &mut statement.kind {
        Skip | Assign(_) | BecomesMember { .. } | BecomesSuch { .. } | Call { .. } => Vec::new(),
        Precondition { body, .. } | Assert { body, .. } | Any { body, .. } | Local { body, .. } => vec![body],
        While { condition, body, invariant, .. } => {
            invariant.extend(addition(Some(condition)));
            vec![body]
        }
        If { branches, otherwise } => {
            branches.iter_mut().map(|(_, body)| body).chain([&mut **otherwise]).collect()
        }
        Select { branches, otherwise } => {
            branches.iter_mut().map(|(_, body)| body).chain(otherwise.as_deref_mut()).collect()
        }
        Choice(parts) | Sequence(parts) | Parallel(parts) => parts.iter_mut().collect(),
    };
    parts.into_iter().for_each(|part| annotate(part, addition));
}
