//! Membership and inclusion, read from the form of a set so that it need not be listed.

use super::{Grounder, List, Symbolic};
use crate::eval::Arrow;
use crate::logic::{Binder, Head, Op, Term};
use crate::prover::refute::circuit::Expr;
use crate::prover::refute::templates::exceeds;
use crate::syntax::sequence_sets;

pub(super) fn is_subsets(op: Op) -> bool {
    matches!(op, Op::Pow | Op::Pow1 | Op::Fin | Op::Fin1)
}

pub(super) fn is_sequences(op: Op) -> bool {
    matches!(op, sequence_sets!())
}

/// Whether the operator makes a set that is known by a test of membership.
pub(super) fn is_described(op: Op) -> bool {
    is_subsets(op) || is_sequences(op) || Arrow::of(op).is_some() || matches!(op, Op::Natural | Op::Natural1)
}

impl Grounder<'_> {
    pub(super) fn belongs(&mut self, item: Term, set: Term) -> Option<Expr> {
        if !item.is(Op::Interval)
            && let Some(value) = self.value(item)
        {
            return self.contains(set, &value);
        }
        let (op, args) = set.as_op().unzip();
        match (op.filter(|op| is_subsets(*op)), op.and_then(Arrow::of), args.unwrap_or_default()) {
            _ if set.is_universe() => Some(Expr::TRUE),
            (Some(op), _, &[base]) => {
                let is_empty = item.equals(Term::empty_set(item.ty().element()?));
                let needs_member = matches!(op, Op::Pow1 | Op::Fin1).then_some((is_empty, false));
                let fits = self.conjunction(
                    [(Term::op(Op::Subset, [item, base]), true)].into_iter().chain(needs_member),
                )?;
                // A set that cannot be listed is likely to be infinite in the scope that asks for such.
                let is_finite =
                    !self.scope.infinite || matches!(op, Op::Pow | Op::Pow1) || item.is(Op::Interval);
                Some(if is_finite { fits } else { Expr::FALSE })
            }
            (_, Some(arrow), &[from, to]) => {
                let covers = |whole, side, end| {
                    (
                        Term::op(if whole { Op::Equal } else { Op::Subset }, [Term::op(side, [item]), end]),
                        true,
                    )
                };
                let mut all = vec![self.conjunction([
                    covers(arrow.total, Op::Domain, from),
                    covers(arrow.surjective, Op::Range, to),
                ])?];
                for (side, _) in
                    [arrow.functional, arrow.injective].into_iter().enumerate().filter(|(_, single)| *single)
                {
                    let pairs = self.members(item, true)?;
                    all.push(self.single_valued(&pairs, side)?);
                }
                Some(self.circuit.all(all))
            }
            _ => {
                let value = self.value(item)?;
                self.contains(set, &value)
            }
        }
    }

    pub(super) fn subset(&mut self, inner: Term, outer: Term) -> Option<Expr> {
        if outer.is_universe() || (inner == outer && self.list(inner).is_none()) {
            return Some(Expr::TRUE);
        }
        if let Some([low, high]) = inner.operands(Op::Interval)
            && matches!(outer.as_op(), Some((Op::Interval | Op::Natural | Op::Natural1, _)))
        {
            let ends = low.member_of(outer).and(high.member_of(outer));
            return self.holds(Term::op(Op::LessEqual, [low, high]).implies(ends));
        }
        let members = self.members(inner, true)?;
        self.for_all(&members, |this, member| this.contains(outer, member))
    }

    pub(super) fn contains(&mut self, set: Term, item: &Symbolic) -> Option<Expr> {
        let by_form = self.attempt(|this| this.deeper(|this| this.contains_by_form(set, item)));
        by_form.or_else(|| match self.list(set) {
            Some(members) => self.among(item, &members.entries),
            None => self.deeper(|this| this.relation_contains(set, item)),
        })
    }

    fn contains_by_form(&mut self, set: Term, item: &Symbolic) -> Option<Expr> {
        let args = set.args();
        let parts = match set.head() {
            Head::Universe => Vec::new(),
            Head::Struct | Head::Op(Op::Product) => args
                .iter()
                .enumerate()
                .map(|(index, factor)| self.contains(*factor, &item.part(index)))
                .collect::<Option<_>>()?,
            Head::Op(op @ (Op::Natural | Op::Natural1)) => {
                let least = self.circuit.number(i64::from(*op == Op::Natural1));
                vec![self.circuit.at_most(least, item.scalar())]
            }
            Head::Op(Op::Interval) => {
                let (low, high) = (self.scalar(args[0])?, self.scalar(args[1])?);
                vec![self.circuit.between(low, item.scalar(), high)]
            }
            Head::Op(op @ (Op::Union | Op::Intersection | Op::Difference)) => {
                let (left, right) = (self.contains(args[0], item)?, self.contains(args[1], item)?);
                if *op == Op::Union {
                    vec![self.circuit.any([left, right])]
                } else {
                    vec![left, self.circuit.is(right, *op == Op::Intersection)]
                }
            }
            Head::Op(op) if is_subsets(*op) => {
                let inhabited =
                    if matches!(op, Op::Pow1 | Op::Fin1) { self.inhabited(item.list()) } else { Expr::TRUE };
                vec![inhabited, self.lies_in(item.list(), args[0], false)?]
            }
            Head::Op(op) if is_sequences(*op) => {
                let pairs = item.list();
                let items = self.side(pairs, 1)?;
                let mut parts =
                    vec![self.is_sequence(pairs)?, self.lies_in(&items, args[0], *op == Op::Permutations)?];
                if matches!(op, Op::Sequences1 | Op::InjectiveSequences1) {
                    parts.push(self.inhabited(pairs));
                }
                if !matches!(op, Op::Sequences | Op::Sequences1) {
                    parts.push(self.single_valued(pairs, 1)?);
                }
                parts
            }
            Head::Op(op) => {
                let (arrow, mut parts) = (Arrow::of(*op)?, Vec::new());
                for (side, (single, whole)) in
                    [(arrow.functional, arrow.total), (arrow.injective, arrow.surjective)]
                        .into_iter()
                        .enumerate()
                {
                    let used = self.side(item.list(), side)?;
                    parts.push(self.lies_in(&used, args[side], whole)?);
                    if single {
                        parts.push(self.single_valued(item.list(), side)?);
                    }
                }
                parts
            }
            Head::Bind(Binder::Comprehension, vars) => {
                vec![self.with(super::binders::spread(vars, item), |this| this.holds(args[0]))?]
            }
            _ => return None,
        };
        Some(self.circuit.all(parts))
    }

    /// That the list is a subset of `set`, and if `whole` that it is all of it.
    fn lies_in(&mut self, list: &List, set: Term, whole: bool) -> Option<Expr> {
        if whole && self.is_closed(set) && exceeds(set, list.len()) == Some(true) {
            return Some(Expr::FALSE);
        }
        let inside = self.for_all(list, |this, member| this.contains(set, member))?;
        if !whole {
            return Some(inside);
        }
        let all = self.members(set, true)?;
        let covers = self.included(&all, list)?;
        Some(self.circuit.and(inside, covers))
    }
}
