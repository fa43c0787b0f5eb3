//! The rules that put equals for equals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Inference;
use super::{RuleError, Sequent, fresh, one_image_each, unfold};
use crate::logic::{Binder, Head, Op, Term, Var};

pub(super) fn replace(
    sequent: &Sequent,
    equation: Term,
    backwards: bool,
    within: Option<Term>,
) -> Result<Inference, RuleError> {
    let Some((Op::Equal | Op::Equivalent, &[left, right])) = equation.as_op() else {
        return Err(RuleError::NotAnEquation(equation));
    };
    let (from, to) = if backwards { (right, left) } else { (left, right) };
    let absent = |within| RuleError::NoOccurrence { of: from, within };
    changing(sequent, within, |old| replaced(old, from, to), absent)?.using(sequent, equation)
}

pub(super) fn unfold_definitions(sequent: &Sequent, within: Option<Term>) -> Result<Inference, RuleError> {
    changing(
        sequent,
        within,
        |old| unfolded(old, &mut FxHashMap::default()),
        |within| RuleError::NothingUnfolds { within },
    )
}

pub(super) fn extensionality(sequent: &Sequent) -> Result<Inference, RuleError> {
    let sides = sequent.goal.operands(Op::Equal);
    let Some(([left, right], member)) =
        sides.and_then(|sides: [_; 2]| Some((sides, sides[0].ty().element()?)))
    else {
        return Err(RuleError::NotASetEquality { goal: sequent.goal });
    };
    let [x] = fresh([member], &[left, right]);
    let same = Term::op(Op::Equivalent, [x.member_of(left), x.member_of(right)]);
    Ok(Inference::leaving([sequent.with_goal(Term::for_all(&x.free_vars(), same))]))
}

/// `change` gives an equivalent of the hypothesis `within`, which is added, or else of the goal.
fn changing(
    sequent: &Sequent,
    within: Option<Term>,
    change: impl FnOnce(Term) -> Term,
    if_unchanged: impl FnOnce(Term) -> RuleError,
) -> Result<Inference, RuleError> {
    let old = within.unwrap_or(sequent.goal);
    let new = change(old);
    match within {
        _ if new == old => Err(if_unchanged(old)),
        Some(_) => Inference::leaving([sequent.assuming("derived", new)]).using(sequent, old),
        None => Ok(Inference::leaving([sequent.with_goal(new)])),
    }
}

fn unfolded(predicate: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(known) = done.get(&predicate) {
        return *known;
    }
    let result = match predicate.head() {
        Head::Op(Op::Not | Op::And | Op::Or | Op::Implies | Op::Equivalent)
        | Head::Bind(Binder::ForAll | Binder::Exists, _) => predicate.map_args(|part| unfolded(part, done)),
        _ => unfold(predicate).or_else(|| one_image_each(predicate)).unwrap_or(predicate),
    };
    done.insert(predicate, result);
    result
}

/// `term` with `to` for each occurrence of `from` in which no variable is bound outside.
pub(crate) fn replaced(term: Term, from: Term, to: Term) -> Term {
    fn punch(term: Term, from: Term, hole: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if term.alpha_equal(from) {
            return hole;
        }
        if term.size() <= from.size() || term.bound_vars().iter().any(|var| from.mentions(*var)) {
            return term;
        }
        if let Some(known) = done.get(&term) {
            return *known;
        }
        let result = term.map_args(|arg| punch(arg, from, hole, done));
        done.insert(term, result);
        result
    }
    // Going through a variable that occurs nowhere leaves it to substitution to avoid capture.
    let variables = |part: Term| part.bound_vars().iter().copied().chain(part.as_var());
    let names: FxHashSet<_> = Term::subterms([term]).flat_map(variables).map(|var| var.name).collect();
    let hole = Var::new("hole", from.ty()).fresh(|name| names.contains(&name));
    punch(term, from, hole.term(), &mut FxHashMap::default()).substitute([(hole, to)])
}
