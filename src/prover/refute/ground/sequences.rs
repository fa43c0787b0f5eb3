//! The operators on sequences, as arithmetic on the indexes of their pairs.

use super::{Grounder, List, Symbolic};
use crate::logic::{Op, Term};
use crate::prover::refute::circuit::Expr;

fn index(pair: &Symbolic) -> Expr {
    pair.part(0).scalar()
}

impl Grounder<'_> {
    pub(super) fn is_sequence(&mut self, pairs: &List) -> Option<Expr> {
        let (indexes, one) = (self.side(pairs, 0)?, self.circuit.number(1));
        let gapless = self.for_all(&indexes, |this, index| {
            let before = Symbolic::Scalar(this.circuit.shifted(index.scalar(), -1));
            let (is_first, follows) =
                (this.circuit.equal(index.scalar(), one), this.among(&before, &indexes.entries)?);
            Some(this.circuit.any([is_first, follows]))
        })?;
        let functional = self.single_valued(pairs, 0)?;
        Some(self.circuit.and(gapless, functional))
    }

    /// The length of what is required to be a sequence.
    fn length(&mut self, pairs: &List) -> Option<Expr> {
        let is_sequence = self.is_sequence(pairs)?;
        self.require(is_sequence);
        let indexes = self.side(pairs, 0)?;
        self.count(&indexes)
    }

    /// The pairs with indexes from `low` to `high`, moved along by `offset`.
    fn slice(&mut self, pairs: &List, [low, high]: [Expr; 2], offset: Expr) -> Option<List> {
        self.flat_map(pairs, |this, pair| {
            let moved = Symbolic::Scalar(this.circuit.sum([index(pair), offset]));
            Some([(this.circuit.between(low, index(pair), high), Symbolic::pair(moved, pair.part(1)))])
        })
    }

    fn moved(&mut self, pairs: &List, offset: Expr) -> Option<List> {
        self.map(pairs, |this, pair| {
            Some(Symbolic::pair(Symbolic::Scalar(this.circuit.sum([index(pair), offset])), pair.part(1)))
        })
    }

    fn written(&mut self, items: &[Term]) -> Option<List> {
        let pair = |(position, item): (usize, &Term)| {
            Some((Expr::TRUE, Symbolic::pair(self.numeral(position + 1), self.value(*item)?)))
        };
        Some(List { entries: items.iter().enumerate().map(pair).collect::<Option<_>>()?, distinct: true })
    }

    fn joined(&mut self, first: &List, second: &List) -> Option<List> {
        let (length, _) = (self.length(first)?, self.length(second)?);
        let rest = self.moved(second, length)?;
        self.union(first, &rest)
    }

    pub(super) fn sequence_operator(&mut self, op: Op, term: Term) -> Option<Symbolic> {
        let args = term.args();
        let pairs = match op {
            Op::SequenceOf => return self.written(args).map(Symbolic::Set),
            Op::Prepend => self.written(&args[..1])?,
            _ => self.list(args[0])?,
        };
        let length = self.length(&pairs)?;
        let [zero, one, two] = [0, 1, 2].map(|number| self.circuit.number(number));
        let result = match op {
            Op::Size => return Some(Symbolic::Scalar(length)),
            Op::First | Op::Last => {
                let wanted = if op == Op::First { one } else { length };
                let items = self.flat_map(&pairs, |this, pair| {
                    Some([(this.circuit.equal(index(pair), wanted), pair.part(1))])
                })?;
                return self.some_member(&items, term.ty());
            }
            Op::Front | Op::Tail => {
                let (inhabited, shorter, back) =
                    (self.inhabited(&pairs), self.circuit.shifted(length, -1), self.circuit.number(-1));
                self.require(inhabited);
                if op == Op::Front {
                    self.slice(&pairs, [one, shorter], zero)
                } else {
                    self.slice(&pairs, [two, length], back)
                }
            }
            Op::Reverse => self.map(&pairs, |this, pair| {
                let from_end = this.circuit.minus(length, index(pair));
                Some(Symbolic::pair(Symbolic::Scalar(this.circuit.shifted(from_end, 1)), pair.part(1)))
            }),
            Op::Concatenate | Op::Prepend => self.list(args[1]).and_then(|rest| self.joined(&pairs, &rest)),
            Op::Append => self.written(&args[1..]).and_then(|rest| self.joined(&pairs, &rest)),
            Op::Take | Op::Drop => {
                let count = self.scalar(args[1])?;
                let (fits, next, back) = (
                    self.circuit.between(zero, count, length),
                    self.circuit.shifted(count, 1),
                    self.circuit.negative(count),
                );
                self.require(fits);
                if op == Op::Take {
                    self.slice(&pairs, [one, count], zero)
                } else {
                    self.slice(&pairs, [next, length], back)
                }
            }
            _ => self.flatten(&pairs),
        };
        result.map(Symbolic::Set)
    }

    fn flatten(&mut self, outer: &List) -> Option<List> {
        let outer = self.without_repeats(outer)?;
        let lengths = outer
            .iter()
            .map(|(guard, pair)| self.under(guard, |this| this.length(pair.part(1).list())))
            .collect::<Option<Vec<_>>>()?;
        let zero = self.circuit.number(0);
        self.flat_map(&outer, |this, pair| {
            let mut earlier = Vec::new();
            for ((guard, other), length) in outer.iter().zip(&lengths) {
                let precedes = this.circuit.less(index(other), index(pair));
                let counts = this.circuit.and(guard, precedes);
                earlier.push(this.circuit.ite(counts, *length, zero));
            }
            let offset = this.circuit.sum(earlier);
            Some(this.moved(pair.part(1).list(), offset)?.entries.to_vec())
        })
    }
}
