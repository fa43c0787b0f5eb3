//! Likely reasons for an existential statement, which Z3 would not think of.

use crate::kernel::{fresh, replaced};
use crate::logic::{Binder, FunctionSpace, Op, Term, Var};

/// Predicates that each imply `existential`.
pub(super) fn sufficient_conditions(existential: Term) -> Vec<Term> {
    let mut reasons: Vec<Term> = said_to_be_bounded(existential).map(Term::finite).into_iter().collect();
    if let Some((&[var], body)) = existential.as_bound(Binder::Exists)
        && let Some(member) = var.ty.element()
    {
        let suggested = body.conjuncts().into_iter().filter_map(|conjunct| suggested_set(var, conjunct));
        let witnesses = suggested.filter(|set| !set.mentions(var)).take(2).chain([Term::empty_set(member)]);
        reasons.extend(witnesses.map(|set| body.substitute([(var, set)])));
        reasons.extend(each_point_has_a_choice(var, &body.conjuncts()));
    }
    reasons
}

/// By the axiom of choice a function exists if it has a value to take at each point, and its points are not tied together.
fn each_point_has_a_choice(function: Var, conjuncts: &[Term]) -> Option<Term> {
    let (typing, source, target) = conjuncts.iter().find_map(|conjunct| {
        let (_, arrow) =
            conjunct.typing().filter(|(var, set)| *var == function && !set.mentions(function))?;
        let [source, target] = arrow.operands(Op::TotalFunctions).or(arrow.operands(Op::PartialFunctions))?;
        Some((*conjunct, source, target))
    })?;
    let (from, to) = function.ty.as_relation()?;
    let [point, value] = fresh([from, to], conjuncts);
    let (own, others): (Vec<Term>, Vec<Term>) = conjuncts.iter().partition(|one| one.mentions(function));
    let demands = own.into_iter().filter(|conjunct| *conjunct != typing).map(|conjunct| {
        let demand = match (conjunct.operands(Op::Subset), conjunct.as_bound(Binder::ForAll)) {
            (Some([part, whole]), _) if part == function.term() => point.maplet(value).member_of(whole),
            (_, Some((&[var], body))) if var.ty == from && !source.mentions(var) => {
                let [condition, _] = body.operands(Op::Implies)?;
                condition.conjuncts().iter().find(|own| **own == var.term().member_of(source))?;
                replaced(body.substitute([(var, point)]), function.term().apply(point), value)
            }
            _ => return None,
        };
        (!demand.mentions(function)).then_some(demand)
    });
    let fits = value.member_of(target).and(Term::all(demands.collect::<Option<Vec<_>>>()?));
    let has_value = point.member_of(source).implies(Term::exists(&value.free_vars(), fits));
    Some(Term::all(others).and(Term::for_all(&point.free_vars(), has_value)))
}

/// The largest set, or the identity, that `conjunct` allows for `var`.
fn suggested_set(var: Var, conjunct: Term) -> Option<Term> {
    let (op, &[subject, bound]) = conjunct.as_op()? else { return None };
    if subject != var.term() {
        return None;
    }
    match (op, bound.as_op()) {
        (Op::Subset, _) => Some(bound),
        (Op::Member, Some((Op::Pow | Op::Pow1 | Op::Fin | Op::Fin1, &[whole]))) => Some(whole),
        (Op::Member, Some((arrow, &[source, target])))
            if FunctionSpace::of(arrow).is_some() && source.ty() == target.ty() =>
        {
            Some(Term::op(Op::Identity, [source]))
        }
        _ => None,
    }
}

/// The `S` of `#b.(!m.(m : S => b >= m))`, or of the same with `<=`. Either holds if `S` is finite.
fn said_to_be_bounded(predicate: Term) -> Option<Term> {
    let (&[bound], each) = predicate.as_bound(Binder::Exists)? else { return None };
    let (&[member], claim) = each.as_bound(Binder::ForAll)? else { return None };
    let [is_in, beyond] = claim.operands(Op::Implies)?;
    let [own, set] = is_in.operands(Op::Member)?;
    let compared = beyond.operands(Op::GreaterEqual).or(beyond.operands(Op::LessEqual))?;
    let fits = own == member.term() && bound != member && compared == [bound.term(), own];
    (fits && !set.mentions(bound) && !set.mentions(member)).then_some(set)
}
