//! What a loop has achieved so far is often what it is to achieve, with a counter in place of a bound.

use super::site::Site;
use crate::logic::{Op, Term, Type};

const MOST_VARIATIONS: usize = 40;

/// The sums, counts, extrema and powers of a loop's specification, each with one bound replaced.
pub(super) fn of(site: &Site) -> Vec<Term> {
    let counters = site.moving.iter().filter(|var| var.ty == Type::integer() && site.at_loop.is_some());
    let counters: Vec<Term> = counters.map(|var| var.term()).collect();
    let beside = |op, counter: Term| Term::op(op, [counter, Term::integer(1)]);
    let is_result = |part: &Term| {
        let is_fold = [Op::Card, Op::Min, Op::Max, Op::Power].iter().any(|op| part.is(*op))
            || !part.bound_vars().is_empty();
        is_fold && part.ty() == Type::integer() && part.free_vars().iter().all(|var| site.vars.contains(var))
    };
    let mut found = Vec::new();
    for result in Term::subterms(site.formulas.iter().copied()).filter(is_result) {
        let written = with_intervals(site, result);
        for part in Term::subterms([written]) {
            for counter in counters.iter().copied() {
                let others = match part.as_op() {
                    Some((op @ Op::Interval, &[low, high])) => {
                        let (before, after) = (beside(Op::Subtract, counter), beside(Op::Add, counter));
                        [[low, counter], [low, before], [counter, high], [after, high]]
                            .map(|ends| Term::op(op, ends))
                            .to_vec()
                    }
                    Some((op @ Op::Power, &[base, _])) => vec![Term::op(op, [base, counter])],
                    _ => Vec::new(),
                };
                found.extend(others.into_iter().map(|other| crate::kernel::replaced(written, part, other)));
            }
        }
    }
    found.truncate(MOST_VARIATIONS);
    found
}

/// With the domain of each array written out, where the array is taken as a whole.
fn with_intervals(site: &Site, term: Term) -> Term {
    let domain = |array: Term| site.function(array).flatten().filter(|domain| domain.is(Op::Interval));
    match term.as_op() {
        Some((Op::Domain, &[array])) => domain(array),
        Some((Op::Range, &[array])) => domain(array).map(|domain| Term::op(Op::Image, [array, domain])),
        Some((Op::Image, &[inverse, _])) if inverse.is(Op::Inverse) => {
            domain(inverse.args()[0]).map(|domain| Term::op(Op::Intersection, [term, domain]))
        }
        Some((Op::RangeRestrict, &[array, _])) => {
            domain(array).map(|domain| Term::op(Op::DomainRestrict, [domain, term]))
        }
        _ => None,
    }
    .unwrap_or_else(|| term.map_args(|part| with_intervals(site, part)))
}
