//! Solving a predicate with the evaluator, and making do when it has too many solutions.

use std::ops::ControlFlow;

use super::narrow::narrowed;
use crate::eval::{Datum, Environment, Evaluator, Failure, Limits, Outcome, Unknown};
use crate::logic::{Op, Term, Type, Var};

const MOST_SOLUTIONS: usize = 100_000;
/// Where integers are tried when a predicate allows too many.
const WINDOW: [i64; 2] = [-1, 3];

#[derive(Default)]
pub(super) struct Solutions {
    pub rows: Vec<Vec<Datum>>,
    /// Some instance of the predicate is undefined if it is read from left to right.
    pub undefined: Option<Failure>,
    /// Why there may be more rows.
    pub cut_off: Option<Failure>,
}

/// With `in_order`, a conjunct may rely only on those before it to be defined.
pub(super) fn solve(
    values: &Environment,
    vars: &[Var],
    predicate: Term,
    in_order: bool,
    fuel: usize,
) -> Solutions {
    let strict = || Evaluator::with_limits(values, Limits { fuel, ..Limits::default() });
    let mut found = Solutions::default();
    let mut outcome =
        collect(if in_order { strict() } else { strict().lenient() }, vars, predicate, &mut found.rows);
    if let Err(undefined @ Failure::Undefined(_)) = outcome
        && in_order
    {
        found.undefined = Some(undefined);
        outcome = collect(strict().lenient(), vars, predicate, &mut found.rows);
    }
    if found.rows.is_empty() && matches!(outcome, Err(Failure::Unknown(_))) {
        let (more, restated) = narrowed(values, vars, predicate);
        if restated != Term::all(predicate.conjuncts()) {
            outcome = collect(strict().lenient(), &more, restated, &mut found.rows);
            found.rows.iter_mut().for_each(|row| row.truncate(vars.len()));
        }
    }
    found.cut_off = outcome.err();
    if found.rows.len() <= 1 && matches!(found.cut_off, Some(Failure::Unknown(_))) {
        let window = Term::op(Op::Interval, WINDOW.map(Term::integer));
        let small =
            vars.iter().filter(|var| var.ty == Type::integer()).map(|var| var.term().member_of(window));
        let narrowed = Term::all(small.chain([predicate]));
        if narrowed != predicate {
            _ = collect(strict().lenient(), vars, narrowed, &mut found.rows);
        }
        if found.rows.is_empty() {
            found.rows.extend(strict().lenient().witness(vars, predicate).ok().flatten());
        }
    }
    found
}

fn collect(
    mut evaluator: Evaluator,
    vars: &[Var],
    predicate: Term,
    rows: &mut Vec<Vec<Datum>>,
) -> Outcome<()> {
    rows.clear();
    evaluator.for_each_solution(vars, predicate, |this| {
        let row = vars.iter().map(|var| this.evaluate(var.term()).map(|datum| this.settle(datum)));
        rows.push(row.collect::<Outcome<_>>()?);
        if rows.len() > MOST_SOLUTIONS {
            Err(Failure::Unknown(Unknown::TooBig))
        } else {
            Ok(ControlFlow::Continue(()))
        }
    })
}
