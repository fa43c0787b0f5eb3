//! Methods for the operators that have no definition by membership. Each makes lemmas to fit the terms at hand.

mod closures;
mod finiteness;
mod lists;
mod positions;
mod regions;
mod sums;
#[cfg(test)]
mod tests;
mod totals;

pub(super) use positions::Positions;
pub(super) use sums::lemma_relating;

use crate::kernel::SetProperty;
use crate::logic::{FunctionSpace, Op, Term};

/// What is true of `term` by itself.
pub(super) fn lemmas_about(term: Term) -> Vec<Term> {
    let finiteness = SetProperty::stated_by(term)
        .filter(|(property, _)| *property == SetProperty::Finite)
        .and_then(|(_, set)| finiteness::lemma(set));
    let name = Positions::of(term).map(Positions::lemma_on_name);
    [totals::lemma(term), lists::lemma(term), sums::lemma_about(term), finiteness, name]
        .into_iter()
        .flatten()
        .collect()
}

/// Terms whose lemmas should be stated though the script lacks them. `written` are the sequent's closed subterms.
pub(super) fn further_terms(written: &[Term]) -> Vec<Term> {
    let counted = regions::further_sets(written).into_iter().map(|set| Term::op(Op::Card, [set]));
    counted.chain(written.iter().filter_map(|term| sums::count_of_indexes(*term))).collect()
}

/// What is true of the closed terms in a script together. The nearest to the goal are first in `met`.
pub(super) fn joint_lemmas(met: &[Term], written: &[Term]) -> Vec<Term> {
    [regions::lemmas(met), sums::joint_lemmas(met), closures::lemmas(met, written)].concat()
}

/// Whether the costlier methods have anything to say of the term.
pub fn has_method(term: Term) -> bool {
    term.is(Op::Card)
        || term.is(Op::Closure)
        || term.is(Op::Closure1)
        || sums::is_fold(term)
        || Positions::of(term).is_some()
        || compares_sizes(term)
        || (matches!(term.as_op(), Some((Op::Modulo | Op::Divide | Op::Power, [_, right])) if right.as_integer().is_none()))
}

/// Whether it is an arrow whose members show one set to be no larger than another.
pub fn compares_sizes(term: Term) -> bool {
    let space = term.as_op().and_then(|(op, _)| FunctionSpace::of(op));
    space.is_some_and(|space| space.functional && (space.injective || space.surjective))
}

fn at_most(low: Term, high: Term) -> Term {
    Term::op(Op::LessEqual, [low, high])
}

fn plus(left: Term, right: Term) -> Term {
    Term::op(Op::Add, [left, right])
}

fn minus(left: Term, right: Term) -> Term {
    Term::op(Op::Subtract, [left, right])
}

fn either(test: Term, then: Term, otherwise: Term) -> Term {
    Term::op(Op::Conditional, [test, then, otherwise])
}

fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
    terms.into_iter().reduce(plus).unwrap_or(Term::integer(0))
}

/// That the points at which `is_counted` holds are none, or one, and so on up to `most`, or else more.
/// `if_all` is claimed of the points if there are no others, and `if_more` of `most + 1` of them.
/// Z3 has to find no instance for it but the `likely` ones, and those that it sees by matching.
struct Census<'a> {
    /// Stands for any point. No term in the claims has its variables.
    point: Term,
    is_counted: &'a dyn Fn(Term) -> Term,
    if_all: &'a dyn Fn(&[Term]) -> Term,
    if_more: Term,
    likely: &'a [Term],
    most: usize,
}

impl Census<'_> {
    fn claim(&self, found: &[Term]) -> Term {
        if found.len() > self.most {
            return self.if_more;
        }
        let is_new = |point: Term| {
            Term::all(found.iter().map(|known| point.equals(*known).negated())).and((self.is_counted)(point))
        };
        let none_is_new = Term::for_all(&self.point.free_vars(), is_new(self.point).negated());
        let is_complete = Term::all(self.likely.iter().map(|point| is_new(*point).negated()));
        let context = [found, self.likely, &[self.point, is_new(self.point), (self.if_all)(found)]].concat();
        let [next] = crate::kernel::fresh([self.point.ty()], &context);
        let goes_on = is_new(next).and(self.claim(&[found, &[next]].concat()));
        Term::all([none_is_new, is_complete, (self.if_all)(found)])
            .or(Term::exists(&next.free_vars(), goes_on))
    }
}
