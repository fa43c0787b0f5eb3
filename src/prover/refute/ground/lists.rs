//! The candidate members of a set.
//!
//! When `probing`, a set that is too big to list gives a few of its members instead. One of them is
//! unknown, so that the solver can still find a member that breaks a claim about all.

use super::{Grounder, List, Symbolic};
use crate::eval::{Arrow, Int, part_types};
use crate::logic::{Head, Op, Term, Type, TypeKind};
use crate::prover::refute::circuit::Expr;

/// Subsets and functions are listed only up to this number.
const MOST_CHOICES: usize = 512;

impl Grounder<'_> {
    pub(super) fn whole_set(&mut self, set: Term) -> Option<Symbolic> {
        let list = self.make_list(set, false)?;
        // Constant candidates keep later operations small.
        let element = set.ty().element()?;
        if !list.distinct && self.population(element).is_some_and(|population| population < list.len()) {
            let all = self.universe(element, false)?;
            return self.filter(&all, |this, member| this.among(member, &list.entries)).map(Symbolic::Set);
        }
        Some(Symbolic::Set(list))
    }

    pub(super) fn members(&mut self, set: Term, probing: bool) -> Option<List> {
        self.list(set).or_else(|| {
            probing.then(|| self.attempt(|this| this.deeper(|this| this.make_list(set, true))))?
        })
    }

    /// The most values that a type without sets can have, if it is finite.
    pub(super) fn population(&self, ty: Type) -> Option<usize> {
        match ty.kind() {
            TypeKind::Bool => Some(2),
            TypeKind::Given(carrier) => {
                Some(self.sizes.get(&ty).map_or(carrier.elements.len(), |(_, most)| *most))
            }
            TypeKind::Pair(..) | TypeKind::Record(_) => part_types(ty)
                .into_iter()
                .try_fold(1, |all: usize, part| all.checked_mul(self.population(part)?)),
            _ => None,
        }
    }

    pub(super) fn universe(&mut self, ty: Type, probing: bool) -> Option<List> {
        match ty.kind() {
            TypeKind::Bool => {
                self.collect([Expr::FALSE, Expr::TRUE].map(|flag| (Expr::TRUE, Symbolic::Scalar(flag))))
            }
            TypeKind::Given(_) => {
                let size = self.sizes.get(&ty).map(|(size, _)| *size);
                let indexes = 0..self.population(ty)?;
                let entry = |index| {
                    let element = self.numeral(index);
                    (
                        size.filter(|_| index > 0)
                            .map_or(Expr::TRUE, |size| self.circuit.less(element.scalar(), size)),
                        element,
                    )
                };
                let entries: Vec<_> = indexes.map(entry).collect();
                self.collect(entries)
            }
            TypeKind::Pair(..) | TypeKind::Record(_) => {
                let factors = part_types(ty)
                    .into_iter()
                    .map(|part| self.universe(part, probing))
                    .collect::<Option<Vec<_>>>()?;
                self.tuples(&factors)
            }
            TypeKind::Integer if probing => self.probes(&[]),
            _ => {
                let listed = ty
                    .element()
                    .and_then(|element| self.universe(element, false))
                    .and_then(|all| self.subsets(&all));
                listed.or_else(|| self.some_value(ty, probing))
            }
        }
    }

    fn some_value(&mut self, ty: Type, probing: bool) -> Option<List> {
        let value = probing.then(|| self.fresh(ty, None))??;
        self.collect([(Expr::TRUE, value)])
    }

    /// An unknown integer, the `ends`, and some that the variables hold.
    fn probes(&mut self, ends: &[Expr]) -> Option<List> {
        let mut points = vec![self.circuit.unknown(), self.circuit.number(0)];
        points.extend(ends.iter().chain(self.numbers.iter().take(8)));
        points.extend(ends.first().map(|low| self.circuit.shifted(*low, 1)));
        self.collect(points.into_iter().map(|point| (Expr::TRUE, Symbolic::Scalar(point))))
    }

    pub(super) fn interval(&mut self, low: Expr, high: Expr, probing: bool) -> Option<List> {
        let gap = self.circuit.minus(high, low);
        let length = match self.circuit.as_number(gap) {
            Some(gap) if *gap < Int::ZERO => Some(0),
            Some(gap) => gap.index().filter(|gap| *gap < self.scope.longest_table).map(|gap| gap + 1),
            None => self.scope.short_intervals.then_some(self.scope.slots + 1),
        };
        let points = match length {
            Some(length) => {
                let limit = self.circuit.number(length as i64);
                let is_short = self.circuit.less(gap, limit);
                self.require(is_short);
                let points = (0..length as i64)
                    .map(|offset| (Expr::TRUE, Symbolic::Scalar(self.circuit.shifted(low, offset))));
                List { entries: points.collect(), distinct: true }
            }
            None => probing.then(|| self.probes(&[low, high]))??,
        };
        self.filter(&points, |this, point| Some(this.circuit.between(low, point.scalar(), high)))
    }

    pub(super) fn tuples(&mut self, factors: &[List]) -> Option<List> {
        factors.iter().try_fold(1, |all: usize, factor| {
            Some(all * factor.len()).filter(|all| *all <= super::MOST_MEMBERS)
        })?;
        let mut rows = vec![(Expr::TRUE, Vec::new())];
        for factor in factors {
            let mut longer = Vec::new();
            for (guard, row) in &rows {
                for (further, part) in factor.iter() {
                    longer.push((
                        self.circuit.and(*guard, further),
                        [&row[..], std::slice::from_ref(part)].concat(),
                    ));
                }
            }
            rows = longer;
        }
        let list = self.collect(rows.into_iter().map(|(guard, row)| (guard, Symbolic::Tuple(row.into()))))?;
        Some(List { distinct: factors.iter().all(|factor| factor.distinct), ..list })
    }

    fn subsets(&mut self, base: &List) -> Option<List> {
        let base =
            self.without_repeats(Some(base).filter(|base| base.len() <= MOST_CHOICES.ilog2() as usize)?)?;
        let subset = |chosen: usize| {
            let entries =
                base.iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1).map(|(_, entry)| entry);
            let members = entries.clone().map(|(_, member)| (Expr::TRUE, member.clone())).collect();
            (
                self.circuit.all(entries.map(|(guard, _)| guard)),
                Symbolic::Set(List { entries: members, distinct: true }),
            )
        };
        Some(List { entries: (0..1 << base.len()).map(subset).collect(), distinct: true })
    }

    /// Candidates for a set that is best described by a test of membership.
    fn candidates(&mut self, op: Op, set: Term, probing: bool) -> Option<List> {
        let args = set.args();
        let listed = self.attempt(|this| {
            let base = match (op, Arrow::of(op)) {
                (Op::Pow | Op::Pow1 | Op::Fin | Op::Fin1, _) => args[0],
                (_, Some(_)) => Term::op(Op::Product, args),
                _ => return None,
            };
            let base = this.list(base)?;
            this.subsets(&base)
        });
        listed.or_else(|| match op {
            Op::Natural | Op::Natural1 if probing => {
                let one = self.circuit.number(1);
                self.probes(&[one])
            }
            _ if probing => {
                let value = self.fresh(set.ty().element()?, Some(set))?;
                self.collect([(Expr::TRUE, value)])
            }
            _ => None,
        })
    }

    pub(super) fn restricted(
        &mut self,
        list: &List,
        side: Option<usize>,
        by: Term,
        keep: bool,
    ) -> Option<List> {
        self.filter(list, |this, member| {
            let inside = this.contains(by, &side.map_or_else(|| member.clone(), |side| member.part(side)))?;
            Some(this.circuit.is(inside, keep))
        })
    }

    fn make_list(&mut self, set: Term, probing: bool) -> Option<List> {
        let args = set.args();
        match set.head() {
            Head::Universe => self.universe(set.ty().element()?, probing),
            Head::Struct | Head::Op(Op::Product) => {
                let factors =
                    args.iter().map(|factor| self.members(*factor, probing)).collect::<Option<Vec<_>>>()?;
                self.tuples(&factors)
            }
            Head::Bind(binder, _) => self.set_binder(*binder, set, probing),
            Head::Op(Op::SetOf) => {
                let entries = args
                    .iter()
                    .map(|member| Some((Expr::TRUE, self.value(*member)?)))
                    .collect::<Option<Vec<_>>>()?;
                self.collect(entries)
            }
            Head::Op(Op::Interval) => {
                let (low, high) = (self.scalar(args[0])?, self.scalar(args[1])?);
                self.interval(low, high, probing)
            }
            Head::Op(Op::Union) => {
                let (left, right) = (self.members(args[0], probing)?, self.members(args[1], probing)?);
                self.union(&left, &right)
            }
            Head::Op(Op::Intersection) => {
                let (first, second) =
                    if args[0].is(Op::Interval) { (args[1], args[0]) } else { (args[0], args[1]) };
                let (base, by) = match self.list(first) {
                    Some(base) => (base, second),
                    None => (self.members(second, probing)?, first),
                };
                self.restricted(&base, None, by, true)
            }
            Head::Op(Op::Difference) => {
                let base = self.members(args[0], probing)?;
                self.restricted(&base, None, args[1], false)
            }
            Head::Op(op @ (Op::UnionOfAll | Op::IntersectionOfAll)) => {
                let family = self.list(args[0])?;
                self.fold_sets(&family, *op == Op::UnionOfAll)
            }
            Head::Op(op) if super::membership::is_described(*op) => {
                let candidates = self.candidates(*op, set, probing)?;
                self.restricted(&candidates, None, set, true)
            }
            Head::Op(op) => self.relation_members(*op, set, probing),
            _ => None,
        }
    }

    /// The union of a family, or else its intersection.
    pub(super) fn fold_sets(&mut self, family: &List, is_union: bool) -> Option<List> {
        let all = self.flat_map(family, |_, set| Some(set.list().entries.to_vec()))?;
        if is_union {
            return Some(all);
        }
        let inhabited = self.inhabited(family);
        self.require(inhabited);
        self.filter(&all, |this, member| {
            this.for_all(family, |this, set| this.among(member, &set.list().entries))
        })
    }
}
