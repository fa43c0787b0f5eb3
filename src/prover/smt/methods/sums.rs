//! SIGMA and PI, compared index by index.

use indexmap::IndexMap;

use super::{Census, at_most, either, minus, plus};
use crate::kernel::{components, fresh};
use crate::logic::{Binder, Head, Op, Term, Type};

/// Of one type of index.
const MOST_FOLDS: usize = 5;
const MOST_FOLDS_SPLIT: usize = 4;

/// A SIGMA or a PI of integers, or a `card` as a sum of ones.
#[derive(Clone, Copy)]
struct Fold {
    term: Term,
    op: Op,
    indexes: Term,
    reindexing: Reindexing,
}

/// A bijection of the integers, which leaves a fold's value as it is.
#[derive(Clone, Copy)]
enum Reindexing {
    None,
    /// Index `i` has the item of `i + k`.
    Shift(Term),
    /// Index `i` has the item of `k - i`.
    Mirror(Term),
}

pub(super) fn is_fold(term: Term) -> bool {
    matches!(term.head(), Head::Bind(Binder::Sum | Binder::Product, _)) && term.ty() == Type::integer()
}

pub(super) fn count_of_indexes(term: Term) -> Option<Term> {
    let fold = Fold::of(term).filter(|fold| is_fold(term) && fold.op == Op::Add)?;
    Some(Term::op(Op::Card, [fold.indexes]))
}

pub(super) fn lemma_about(term: Term) -> Option<Term> {
    Fold::of(term).filter(|_| is_fold(term)).map(Fold::lemma)
}

/// What two sums, or two products, say of each other if they differ at one index at most.
pub fn lemma_relating(term: Term, other: Term) -> Option<Term> {
    let (left, right) = (Fold::of(term)?, Fold::of(other)?);
    (is_fold(term) && is_fold(other) && left.kind() == right.kind())
        .then(|| Balance { left: &[left], right: &[right] }.lemma(1))
}

pub(super) fn joint_lemmas(met: &[Term]) -> Vec<Term> {
    let mut by_kind = IndexMap::<_, Vec<Fold>>::new();
    let (folds, others): (Vec<Term>, Vec<Term>) = met.iter().partition(|term| is_fold(**term));
    for fold in folds.into_iter().filter_map(Fold::of) {
        by_kind.entry(fold.kind()).or_default().push(fold);
    }
    for count in others.into_iter().filter_map(Fold::of) {
        by_kind.entry(count.kind()).and_modify(|folds| folds.push(count));
    }
    by_kind.values().flat_map(|folds| comparisons(&folds[..folds.len().min(MOST_FOLDS)])).collect()
}

fn comparisons(folds: &[Fold]) -> Vec<Term> {
    let mut lemmas = Vec::new();
    for (index, &one) in folds.iter().enumerate().filter(|(_, fold)| is_fold(fold.term)) {
        lemmas.push(Balance { left: &[one], right: &[] }.lemma(3));
        lemmas.extend(one.extremes());
        for &other in &folds[index + 1..] {
            lemmas.push(Balance { left: &[one], right: &[other] }.lemma(2));
            let moved = other.aligned_with(one).into_iter();
            lemmas.extend(moved.map(|moved| Balance { left: &[one], right: &[moved] }.lemma(1)));
        }
    }
    let few: Vec<Fold> =
        folds.iter().copied().filter(|fold| is_fold(fold.term)).take(MOST_FOLDS_SPLIT).collect();
    let split = |left: &[Fold], right: &[Fold]| Balance { left, right }.pointwise();
    for (index, &whole) in few.iter().enumerate() {
        let parts = [&few[..index], &few[index + 1..]].concat();
        for (first, second) in
            (0..parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            lemmas.push(split(&[whole], &[parts[first], parts[second]]));
            for (start, end) in [(first, second), (second, first)] {
                let end = parts[end].aligned_with(whole).into_iter().next();
                lemmas.extend(end.map(|end| split(&[whole], &[parts[start], end])));
            }
        }
    }
    if let [a, b, c, d] = few[..] {
        lemmas.extend([split(&[a, b], &[c, d]), split(&[a, c], &[b, d]), split(&[a, d], &[b, c])]);
    }
    lemmas
}

/// Folds of one kind, whose totals on the two sides are compared. The left side has at least one.
struct Balance<'a> {
    left: &'a [Fold],
    right: &'a [Fold],
}

impl Balance<'_> {
    fn all(&self) -> impl Iterator<Item = &Fold> {
        self.left.iter().chain(self.right)
    }

    fn combined(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        let Fold { op, .. } = self.left[0];
        terms.into_iter().reduce(|all, next| Term::op(op, [all, next])).unwrap_or(self.left[0].unit())
    }

    fn total(&self, side: &[Fold]) -> Term {
        self.combined(side.iter().map(|fold| fold.term))
    }

    fn share(&self, side: &[Fold], index: Term) -> Term {
        self.combined(side.iter().map(|fold| fold.share(index)))
    }

    fn any_index(&self) -> Term {
        let moves = self.all().filter_map(|fold| match fold.reindexing {
            Reindexing::None => None,
            Reindexing::Shift(by) | Reindexing::Mirror(by) => Some(by),
        });
        let [index] =
            fresh([self.left[0].kind().1], &Vec::from_iter(self.all().map(|fold| fold.term).chain(moves)));
        index
    }

    fn if_finite(&self, claim: Term) -> Term {
        Term::all(self.all().map(|fold| fold.indexes.finite())).implies(claim)
    }

    /// What holds of the shares at each index holds of the totals. Z3 needs no instances for this.
    fn pointwise(&self) -> Term {
        let index = self.any_index();
        let ordered = |low: &[Fold], high: &[Fold]| {
            let (lower, higher) = (self.share(low, index), self.share(high, index));
            let is_sum = self.left[0].op == Op::Add;
            let each = at_most(lower, higher).and(if is_sum {
                Term::truth(true)
            } else {
                at_most(Term::integer(0), lower)
            });
            Term::for_all(&index.free_vars(), each).implies(at_most(self.total(low), self.total(high)))
        };
        let are_equal = self.share(self.left, index).equals(self.share(self.right, index));
        let equal = Term::for_all(&index.free_vars(), are_equal)
            .implies(self.total(self.left).equals(self.total(self.right)));
        self.if_finite(Term::all([equal, ordered(self.left, self.right), ordered(self.right, self.left)]))
    }

    /// If the shares differ at `most` indexes or fewer, the totals differ by just those.
    fn lemma(&self, most: usize) -> Term {
        let with_shares_of = |side: &[Fold], other: &[Fold], indexes: &[Term]| {
            self.combined(
                [self.total(side)].into_iter().chain(indexes.iter().map(|at| self.share(other, *at))),
            )
        };
        let ends: Vec<Term> = self.all().filter_map(|fold| fold.ends()).flatten().collect();
        let census = Census {
            point: self.any_index(),
            is_counted: &|index| self.share(self.left, index).equals(self.share(self.right, index)).negated(),
            if_all: &|indexes| {
                with_shares_of(self.left, self.right, indexes)
                    .equals(with_shares_of(self.right, self.left, indexes))
            },
            if_more: Term::truth(true),
            likely: &ends,
            most,
        };
        self.if_finite(census.claim(&[])).and(if most > 1 { self.pointwise() } else { Term::truth(true) })
    }
}

impl Fold {
    fn of(term: Term) -> Option<Fold> {
        let (op, indexes) = match (term.head(), term.args()) {
            (Head::Op(Op::Card), &[set]) => (Op::Add, set),
            (Head::Bind(binder, vars), &[condition, _]) if is_fold(term) => {
                let written = condition.operands(Op::Member).filter(|[index, set]| {
                    Some(*index) == Term::tuple(vars.iter().map(|var| var.term()))
                        && !vars.iter().any(|var| set.mentions(*var))
                });
                let set = written.map_or_else(
                    || Term::bind(Binder::Comprehension, &vars[..], [condition]),
                    |[_, set]| set,
                );
                (if *binder == Binder::Sum { Op::Add } else { Op::Multiply }, set)
            }
            _ => return None,
        };
        Some(Fold { term, op, indexes, reindexing: Reindexing::None })
    }

    fn kind(self) -> (Op, Type) {
        (self.op, self.indexes.ty().element().expect("a set"))
    }

    fn unit(self) -> Term {
        Term::integer(u8::from(self.op == Op::Multiply))
    }

    fn own_index(self, index: Term) -> Term {
        match self.reindexing {
            Reindexing::None => index,
            Reindexing::Shift(by) => plus(index, by),
            Reindexing::Mirror(around) => minus(around, index),
        }
    }

    fn counts(self, index: Term) -> Term {
        self.own_index(index).member_of(self.indexes)
    }

    fn item(self, index: Term) -> Term {
        let vars = self.term.bound_vars();
        if vars.is_empty() {
            return Term::integer(1);
        }
        self.term.args()[1]
            .substitute(vars.iter().copied().zip(components(self.own_index(index), vars.len())))
    }

    /// What `index` contributes.
    fn share(self, index: Term) -> Term {
        either(self.counts(index), self.item(index), self.unit())
    }

    /// The conjunct `i : S` of the condition, where `S` is an interval or a domain: its position, and `S`.
    fn range(self) -> Option<(usize, Term)> {
        let [var] = *self.term.bound_vars() else { return None };
        self.term.args()[0].conjuncts().iter().enumerate().find_map(|(position, condition)| {
            let [member, range] = condition.operands(Op::Member)?;
            let suits = var.ty == Type::integer() && (range.is(Op::Interval) || range.is(Op::Domain));
            (suits && member == var.term() && !range.mentions(var)).then_some((position, range))
        })
    }

    /// A guess at the least and the greatest index.
    fn ends(self) -> Option<[Term; 2]> {
        let (_, range) = self.range()?;
        let of_sequence = || [Term::integer(1), Term::op(Op::Size, range.args())];
        let [low, high] = range.operands(Op::Interval).unwrap_or_else(of_sequence);
        Some(match self.reindexing {
            Reindexing::None => [low, high],
            Reindexing::Shift(by) => [minus(low, by), minus(high, by)],
            Reindexing::Mirror(around) => [minus(around, high), minus(around, low)],
        })
    }

    /// Moved so that it ends where `other` ends, or starts where that starts, or runs backwards from there.
    fn aligned_with(self, other: Fold) -> Vec<Fold> {
        let (Some([low, high]), Some([start, end])) = (self.ends(), other.ends()) else { return Vec::new() };
        let shifts = [(high, end), (low, start)].into_iter().filter(|(own, other)| own != other);
        let shifts = shifts.map(|(own, other)| Reindexing::Shift(minus(own, other)));
        let index = Balance { left: &[self], right: &[other] }.any_index();
        let have_one_item = self.item(index) == other.item(index);
        let moves = shifts.chain([Reindexing::Mirror(plus(high, start))]).filter(|_| !have_one_item);
        moves.map(|reindexing| Fold { reindexing, ..self }).collect()
    }

    /// A sum lies between the multiples of its least and its greatest item.
    fn extremes(self) -> Option<Term> {
        let count = count_of_indexes(self.term)?;
        let [index] = fresh([self.kind().1], &[self.term]);
        let multiple = Term::op(Op::Multiply, [self.item(index), count]);
        let some = |claim| Term::exists(&index.free_vars(), self.counts(index).and(claim));
        let bounds = some(at_most(multiple, self.term)).and(some(at_most(self.term, multiple)));
        Some(self.indexes.finite().and(some(Term::truth(true))).implies(bounds))
    }

    fn lemma(self) -> Term {
        let [index] = fresh([self.kind().1], &[self.term]);
        let (item, unit) = (self.item(index), self.unit());
        let each = |claim: Term| Term::for_all(&index.free_vars(), self.counts(index).implies(claim));
        let mut lemmas = vec![
            each(item.equals(unit)).implies(self.term.equals(unit)),
            each(at_most(unit, item)).implies(at_most(unit, self.term).and(each(at_most(item, self.term)))),
        ];
        if self.op == Op::Multiply {
            lemmas.push(each(item.equals(Term::integer(0)).implies(self.term.equals(item))));
            let none_is_zero = each(item.equals(Term::integer(0)).negated());
            lemmas.push(none_is_zero.implies(self.term.equals(Term::integer(0)).negated()));
        }
        lemmas.extend(self.by_form_of_item().map(|value| self.term.equals(value)));
        lemmas.extend(self.last_step());
        self.indexes.finite().implies(Term::all(lemmas))
    }

    fn with(self, condition: Term, item: Term) -> Term {
        self.term.with_args(vec![condition, item])
    }

    /// Its value, if the item is constant, or is built by an operator that the fold passes through.
    fn by_form_of_item(self) -> Option<Term> {
        let [condition, item] = [self.term.args()[0], self.term.args()[1]];
        let is_constant = |part: Term| !self.term.bound_vars().iter().any(|var| part.mentions(*var));
        let of = |part: Term| self.with(condition, part);
        Some(match (self.op, item.as_op()) {
            (op, _) if is_constant(item) => {
                let repeated = if op == Op::Add { Op::Multiply } else { Op::Power };
                Term::op(repeated, [item, Term::op(Op::Card, [self.indexes])])
            }
            (Op::Add, Some((Op::Add | Op::Subtract | Op::Negate, _)))
            | (Op::Multiply, Some((Op::Multiply, _))) => item.map_args(of),
            (Op::Add, Some((Op::Multiply, &[factor, rest] | &[rest, factor]))) if is_constant(factor) => {
                Term::op(Op::Multiply, [factor, of(rest)])
            }
            _ => return None,
        })
    }

    /// Over `x : a..b & P`, the fold up to `b - 1` and the share of `b`.
    fn last_step(self) -> Option<Term> {
        let (position, range) = self.range()?;
        let [low, high] = range.operands(Op::Interval)?;
        let mut conditions = self.term.args()[0].conjuncts();
        let shorter = Term::op(Op::Interval, [low, minus(high, Term::integer(1))]);
        conditions[position] = self.term.bound_vars()[0].term().member_of(shorter);
        let rest = self.with(Term::all(conditions), self.term.args()[1]);
        Some(self.term.equals(Term::op(self.op, [rest, self.share(high)])))
    }
}
