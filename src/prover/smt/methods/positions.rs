//! The sequence operators, item by item.

use super::{at_most, either, minus, plus};
use crate::kernel::SetProperty;
use crate::logic::{Op, Term};
use crate::prover::smt::lower::{domain, opaque};

/// Where it is `defined`, `term` is a sequence of this `size`.
#[derive(Clone, Copy)]
pub struct Positions {
    term: Term,
    defined: Term,
    size: Term,
}

enum Item {
    Value(Term),
    /// Of an operand, at an index.
    Of(Term, Term),
}

fn size_of(sequence: Term) -> Term {
    Term::op(Op::Size, [sequence])
}

impl Positions {
    pub fn of(term: Term) -> Option<Positions> {
        let (zero, one) = (Term::integer(0), Term::integer(1));
        let is_sequence = |operand| SetProperty::Sequential.of(operand);
        let has_at_least = |items, count| {
            Term::all([is_sequence(items), at_most(zero, count), at_most(count, size_of(items))])
        };
        let (defined, size) = match term.as_op()? {
            (Op::Append, &[items, _]) | (Op::Prepend, &[_, items]) => {
                (is_sequence(items), plus(size_of(items), one))
            }
            (Op::Concatenate, &[left, right]) => {
                (is_sequence(left).and(is_sequence(right)), plus(size_of(left), size_of(right)))
            }
            (Op::Front | Op::Tail, &[items]) => (has_at_least(items, one), minus(size_of(items), one)),
            (Op::Take, &[items, count]) => (has_at_least(items, count), count),
            (Op::Drop, &[items, count]) => (has_at_least(items, count), minus(size_of(items), count)),
            (Op::Reverse, &[items]) => (is_sequence(items), size_of(items)),
            _ => return None,
        };
        Some(Positions { term, defined, size })
    }

    /// The same, without the conditions that are known to hold.
    pub fn knowing(self, mut is_known: impl FnMut(Term) -> bool) -> Positions {
        let defined = Term::all(self.defined.conjuncts().into_iter().filter(|part| !is_known(*part)));
        Positions { defined, ..self }
    }

    /// The item at an index within the size, in each of the cases that there are.
    fn items(self, index: Term) -> Vec<(Term, Item)> {
        use Item::{Of, Value};
        let (one, always) = (Term::integer(1), Term::truth(true));
        let two_cases = |test: Term, then, otherwise| vec![(test, then), (test.negated(), otherwise)];
        match self.term.as_op().expect("an operator") {
            (Op::Append, &[items, last]) => {
                two_cases(at_most(index, size_of(items)), Of(items, index), Value(last))
            }
            (Op::Prepend, &[first, items]) => {
                two_cases(index.equals(one), Value(first), Of(items, minus(index, one)))
            }
            (Op::Concatenate, &[left, right]) => {
                let length = size_of(left);
                two_cases(at_most(index, length), Of(left, index), Of(right, minus(index, length)))
            }
            (Op::Tail, &[items]) => vec![(always, Of(items, plus(index, one)))],
            (Op::Drop, &[items, count]) => vec![(always, Of(items, plus(index, count)))],
            (Op::Reverse, &[items]) => vec![(always, Of(items, minus(plus(size_of(items), one), index)))],
            (_, operands) => vec![(always, Of(operands[0], index))],
        }
    }

    fn has_index(self, index: Term) -> Term {
        Term::all([self.defined, at_most(Term::integer(1), index), at_most(index, self.size)])
    }

    /// An equivalent of `pair : term`.
    pub fn membership(self, pair: Term) -> Term {
        let (index, value) = pair.halves();
        let cases = self.items(index).into_iter().map(|(test, item)| {
            let is_item = match item {
                Item::Value(item) => value.equals(item),
                Item::Of(operand, at) => at.maplet(value).member_of(operand),
            };
            Term::all([self.has_index(index), test, is_item])
        });
        Term::any(cases).or(self.defined.negated().and(pair.member_of(opaque(self.term))))
    }

    /// An equivalent of `index : dom(term)`.
    pub fn domain_membership(self, index: Term) -> Term {
        self.has_index(index).or(self.defined.negated().and(index.member_of(domain(opaque(self.term)))))
    }

    /// An equal of `term(index)`.
    pub fn application(self, index: Term) -> Term {
        let otherwise = opaque(self.term).apply(index);
        let cases = self.items(index).into_iter();
        cases.fold(otherwise, |rest, (test, item)| {
            let item = match item {
                Item::Value(item) => item,
                Item::Of(operand, at) => operand.apply(at),
            };
            either(self.has_index(index).and(test), item, rest)
        })
    }

    /// An equivalent of the term being finite, a function or a sequence.
    pub fn property(self, property: SetProperty) -> Term {
        self.defined.or(property.of(opaque(self.term)))
    }

    /// An equal of `size(term)`.
    pub fn size(self) -> Term {
        if self.defined.is(Op::Truth) {
            self.size
        } else {
            either(self.defined, self.size, size_of(opaque(self.term)))
        }
    }

    /// What carries over to a variable that is equal to the term.
    pub(super) fn lemma_on_name(self) -> Term {
        let name = opaque(self.term);
        self.defined.implies(SetProperty::Sequential.of(name).and(size_of(name).equals(self.size)))
    }
}
