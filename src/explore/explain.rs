//! Why a predicate is false, in terms of the elements that break it.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::eval::{Datum, Environment, Evaluator, Limits, Set, Value};
use crate::logic::{Binder, FunctionSpace, Op, Term, Var};
use crate::runtime::Deadline;

/// It may come after the user's time limit, and the fault stands without it.
const LONGEST_TIME: Duration = Duration::from_secs(5);
const MOST_INSTANCES: usize = 5;
const LONGEST_TEXT: usize = 300;

pub(super) fn explain(predicate: Term, values: &Environment) -> Vec<String> {
    let mut lines = Vec::new();
    let limits = Limits {
        deadline: Some(Deadline::after(LONGEST_TIME)),
        ..Limits::fitting(values).with_table(170_000)
    };
    why(&mut Evaluator::with_limits(values, limits).lenient(), predicate, false, &mut lines);
    lines
}

pub(super) fn shortened(text: String) -> String {
    text.char_indices()
        .nth(LONGEST_TEXT)
        .map_or_else(|| text.clone(), |(end, _)| format!("{}...", &text[..end]))
}

/// `term` has the truth value `truth`.
fn why(evaluator: &mut Evaluator, term: Term, truth: bool, lines: &mut Vec<String>) {
    if let Some((vars, body)) = term.as_bound(if truth { Binder::Exists } else { Binder::ForAll }) {
        return instances(evaluator, vars, body, truth, lines);
    }
    let Some((op, args)) = term.as_op() else { return };
    match (op, args) {
        (Op::Not, &[inner]) => why(evaluator, inner, !truth, lines),
        (Op::Implies, &[_, result]) if !truth => why(evaluator, result, false, lines),
        (Op::And | Op::Or | Op::Implies | Op::Equivalent, _) => {
            let is_settled_by_one = op == if truth { Op::Or } else { Op::And };
            for part in args {
                match evaluator.holds(*part) {
                    Ok(own) if is_settled_by_one && own == truth => return why(evaluator, *part, own, lines),
                    Ok(own) if !is_settled_by_one => why(evaluator, *part, own, lines),
                    _ => {}
                }
            }
        }
        (_, &[left, right]) => {
            let before = lines.len();
            if !truth {
                culprits(evaluator, op, left, right, lines);
            }
            if lines.len() == before {
                lines.push(shortened(format!("`{}` is false", if truth { term.negated() } else { term })));
                let is_small =
                    |side: &Term| !(op == Op::Member && *side == right && side.ty().as_relation().is_some());
                for side in
                    [left, right].into_iter().filter(|side| !side.free_vars().is_empty() && is_small(side))
                {
                    let shown = evaluator.value(side).map(|value| value.show(side.ty()));
                    lines.extend(shown.map(|value| shortened(format!("  {side} = {value}"))));
                }
            }
        }
        _ => {}
    }
}

fn instances(evaluator: &mut Evaluator, vars: &[Var], body: Term, truth: bool, lines: &mut Vec<String>) {
    let mut found: Vec<Vec<(Var, Datum)>> = Vec::new();
    // Those found before a failure are still instances.
    _ = evaluator.for_each_solution(vars, if truth { body } else { body.negated() }, |this| {
        found.push(vars.iter().map(|var| Ok((*var, this.evaluate(var.term())?))).collect::<Result<_, _>>()?);
        Ok(if found.len() > MOST_INSTANCES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    });
    for (index, instance) in found.iter().take(MOST_INSTANCES).enumerate() {
        let shown: Vec<_> =
            instance.iter().map(|(var, datum)| format!("{} = {}", var.name, datum.show(var.ty))).collect();
        lines.push(shortened(format!("for {}", shown.join(", "))));
        if index == 0 {
            let mut inner = Vec::new();
            evaluator.with(instance.iter().cloned(), |this| why(this, body, truth, &mut inner));
            lines.extend(inner.into_iter().map(|line| format!("  {line}")));
        }
    }
    lines.extend((found.len() > MOST_INSTANCES).then(|| "and more".to_owned()));
}

/// Names the rows that a table lacks, if there are any.
fn lacking(evaluator: &mut Evaluator, table: Term, keys: Term) -> Option<String> {
    let (ty, keys) = (keys.ty().element()?, evaluator.value(keys).ok()?);
    let shown: Vec<String> = keys.as_set().iter().take(LONGEST_TEXT).map(|key| key.show(ty)).collect();
    (!shown.is_empty()).then(|| shortened(format!("`{table}` has no value for {}", shown.join(", "))))
}

/// The members that make a comparison of sets false.
fn culprits(evaluator: &mut Evaluator, op: Op, left: Term, right: Term, lines: &mut Vec<String>) {
    let minus = |one, other| Term::op(Op::Difference, [one, other]);
    match (op, right.as_op()) {
        (Op::Member, Some((Op::Domain, &[function]))) => {
            lines.extend(lacking(evaluator, function, Term::set_of(left.ty(), vec![left])));
        }
        (Op::Member, Some((arrow, &[from, _])))
            if FunctionSpace::of(arrow).is_some_and(|space| space.total) =>
        {
            lines.extend(lacking(evaluator, left, minus(from, Term::op(Op::Domain, [left]))));
        }
        _ => {}
    }
    let mut report = |what: String, set: Term, keep: &dyn Fn(&Set) -> Set| {
        let kept = evaluator.value(set).map(|value| keep(value.as_set())).ok().filter(|set| !set.is_empty());
        lines.extend(kept.map(|kept| shortened(format!("{what}: {}", Value::Set(kept).show(set.ty())))));
    };
    let mut outside = |one: Term, other: Term| {
        let what = if other.is_empty_set() {
            format!("in `{one}`")
        } else {
            format!("in `{one}` but not in `{other}`")
        };
        report(what, minus(one, other), &Set::clone);
    };
    match (op, right.as_op()) {
        (Op::Subset, _) => outside(left, right),
        (Op::Equal, _) if left.ty().is_set() => {
            outside(left, right);
            outside(right, left);
        }
        (Op::Member, Some((Op::Pow | Op::Fin, &[base]))) => outside(left, base),
        (Op::Member, Some((arrow, &[from, to]))) => {
            let Some(space) = FunctionSpace::of(arrow) else { return };
            let shared = |pairs: &Set| -> Set {
                pairs.iter().filter(|pair| pairs.pairs_from(&pair.parts()[0]).len() > 1).cloned().collect()
            };
            let pairs_outside = |op, args: [Term; 2]| Term::op(op, args);
            report(
                format!("pairs that start outside `{from}`"),
                pairs_outside(Op::DomainSubtract, [from, left]),
                &Set::clone,
            );
            report(
                format!("pairs that end outside `{to}`"),
                pairs_outside(Op::RangeSubtract, [left, to]),
                &Set::clone,
            );
            if space.surjective {
                report(format!("`{left}` never gives"), minus(to, Term::op(Op::Range, [left])), &Set::clone);
            }
            if space.functional {
                report(format!("`{left}` has several values in"), left, &shared);
            }
            if space.injective {
                report(format!("`{left}` repeats a value in"), left, &|pairs| {
                    shared(pairs.inverse()).inverse().clone()
                });
            }
        }
        _ => {}
    }
}
