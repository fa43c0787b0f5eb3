//! The condition that an implementation's arithmetic stays within the machine's integers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::logic::{Op, Term};

/// Every arithmetic result in `term` is one of `integers`. Connectives are read left to right.
pub(super) fn stays_within(term: Term, integers: Term) -> Term {
    let mut conditions = IndexSet::<Term, FxBuildHasher>::default();
    let mut pending = vec![(term, Term::truth(true))];
    while let Some((term, reached)) = pending.pop() {
        if is_arithmetic(term) {
            conditions.insert(reached.implies(term.member_of(integers)));
        }
        if !term.bound_vars().is_empty() {
            continue;
        }
        let mut guard = reached;
        for (index, arg) in term.args().iter().enumerate() {
            pending.push((*arg, guard));
            guard = match term.as_op() {
                Some((Op::And | Op::Implies, _)) => guard.and(*arg),
                Some((Op::Or, _)) => guard.and(arg.negated()),
                Some((Op::Conditional, args)) => {
                    reached.and(if index == 0 { *arg } else { args[0].negated() })
                }
                _ => guard,
            };
        }
    }
    Term::all(conditions.into_iter().rev())
}

fn is_arithmetic(term: Term) -> bool {
    use Op::*;
    let steps =
        term.operands(Apply).is_some_and(|[function, _]| function.is(Successor) || function.is(Predecessor));
    steps || [Add, Subtract, Multiply, Divide, Modulo, Power, Negate].iter().any(|op| term.is(*op))
}
