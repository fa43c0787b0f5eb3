//! Builds quantifiers over formulas in negation normal form, removing the variables it can.
//!
//! The comments speak of `#x.(P & Q)`; `!x.(P or Q)` is its dual throughout.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::replaced;
use crate::logic::{Binder, Op, Term, Type, Var};

/// A disjunction is multiplied out, to reach its equalities, only while the result stays this small.
const MOST_DISTRIBUTED_SIZE: usize = 4000;

/// A conjunction or disjunction without repeats, decided at once if it holds `P` and `not(P)`.
pub(super) fn junction(conjunction: bool, parts: impl IntoIterator<Item = Term>) -> Term {
    let op = if conjunction { Op::And } else { Op::Or };
    let mut distinct = IndexSet::<Term, FxBuildHasher>::default();
    for part in parts {
        if part.is(op) { distinct.extend(part.args()) } else { distinct.extend([part]) }
    }
    if distinct.iter().any(|part| part.operands(Op::Not).is_some_and(|[denied]| distinct.contains(&denied))) {
        return Term::truth(!conjunction);
    }
    if conjunction { Term::all(distinct) } else { Term::any(distinct) }
}

/// `lower` is called on a body again after a value has been put for a variable.
pub(super) fn quantify(
    universal: bool,
    mut vars: Vec<Var>,
    body: Term,
    lower: &mut dyn FnMut(Term) -> Term,
) -> Term {
    let (binder, inner, outer) =
        if universal { (Binder::ForAll, Op::Or, Op::And) } else { (Binder::Exists, Op::And, Op::Or) };
    vars.retain(|var| body.mentions(*var));
    if vars.is_empty() {
        return body;
    }
    if body.is(outer) {
        return junction(
            universal,
            body.args().iter().map(|part| quantify(universal, vars.clone(), *part, lower)),
        );
    }
    let mut parts = if body.is(inner) { body.args().to_vec() } else { vec![body] };
    let concerned = |part: &Term, vars: &[Var]| vars.iter().any(|var| part.mentions(*var));

    if let Some((var, value)) = parts.iter().find_map(|part| one_point(universal, &vars, *part)) {
        vars.retain(|other| *other != var);
        let body = lower(body.substitute([(var, value)]));
        return quantify(universal, vars, body, lower);
    }
    if let Some(index) =
        parts.iter().position(|part| part.as_bound(binder).is_some() && concerned(part, &vars))
    {
        let mut taken = body.free_vars();
        let renaming = parts[index].bound_vars().iter().map(|var| {
            let new = var.fresh(|name| taken.iter().any(|other| other.name == name));
            taken.push(new);
            vars.push(new);
            (*var, new.term())
        });
        parts[index] = parts[index].args()[0].substitute(renaming);
        return quantify(universal, vars, junction(!universal, parts), lower);
    }
    let worth_splitting = |part: &Term| {
        part.is(outer)
            && part.args().len() * body.size().saturating_sub(part.size()) <= MOST_DISTRIBUTED_SIZE
            && part.args().iter().any(|case| offers_a_point(universal, &vars, *case))
    };
    if let Some(index) = parts.iter().position(worth_splitting) {
        let cases = parts.swap_remove(index).args().iter();
        let bodies = cases.map(|case| junction(!universal, parts.iter().copied().chain([*case])));
        return junction(universal, bodies.map(|body| quantify(universal, vars.clone(), body, lower)));
    }
    let (inside, outside): (Vec<Term>, Vec<Term>) =
        parts.into_iter().partition(|part| concerned(part, &vars));
    let body = vars.iter_mut().fold(junction(!universal, inside), reindexed);
    let quantified = Term::bind(binder, vars, [body]);
    junction(!universal, outside.into_iter().chain([quantified]))
}

/// Where functions are applied only to `i + k`, lets the variable range over that instead. Z3 cannot match a sum.
fn reindexed(body: Term, var: &mut Var) -> Term {
    let arguments =
        Term::subterms([body]).filter_map(|part| part.operands(Op::Apply)).map(|[_, argument]| argument);
    let is_offset =
        |argument: &Term| argument.as_var().is_some() || argument.is(Op::Add) || argument.is(Op::Subtract);
    let mut arguments = arguments.filter(|argument| is_offset(argument) && argument.mentions(*var));
    let Some(first) = arguments.next().filter(|first| first.as_var().is_none() && var.ty == Type::integer())
    else {
        return body;
    };
    let free = body.free_vars();
    let index = var.fresh(|name| free.iter().any(|other| other.name == name));
    let is_free = first.free_vars().iter().all(|own| free.contains(own));
    let Some(value) =
        solved(first, *var, index.term()).filter(|_| is_free && arguments.all(|other| other == first))
    else {
        return body;
    };
    replaced(body, first, index.term()).substitute([(std::mem::replace(var, index), value)])
}

/// The value of `var` that makes `sum` equal to `total`, if it occurs just once and is only added or subtracted.
fn solved(sum: Term, var: Var, total: Term) -> Option<Term> {
    if sum == var.term() {
        return Some(total);
    }
    let (op, &[left, right]) = sum.as_op()? else { return None };
    match (op, left.mentions(var), right.mentions(var)) {
        (Op::Add, true, false) => solved(left, var, Term::op(Op::Subtract, [total, right])),
        (Op::Add, false, true) => solved(right, var, Term::op(Op::Subtract, [total, left])),
        (Op::Subtract, true, false) => solved(left, var, Term::op(Op::Add, [total, right])),
        (Op::Subtract, false, true) => solved(right, var, Term::op(Op::Subtract, [left, total])),
        _ => None,
    }
}

/// The variable and its value, if `part` is `x = E`.
fn one_point(universal: bool, vars: &[Var], part: Term) -> Option<(Var, Term)> {
    let equality = if universal { part.operands::<1>(Op::Not)?[0] } else { part };
    equality.equations().find(|(var, value)| vars.contains(var) && !value.mentions(*var))
}

fn offers_a_point(universal: bool, vars: &[Var], case: Term) -> bool {
    let (binder, inner) = if universal { (Binder::ForAll, Op::Or) } else { (Binder::Exists, Op::And) };
    let nested = case.is(inner) || case.as_bound(binder).is_some();
    one_point(universal, vars, case).is_some()
        || (nested && case.args().iter().any(|part| offers_a_point(universal, vars, *part)))
}
