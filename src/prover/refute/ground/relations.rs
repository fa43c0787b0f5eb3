//! The operators on relations. Images are read from the form of a relation, which may be infinite.

use super::{Grounder, List, Symbolic};
use crate::logic::{Binder, Head, Op, Term};
use crate::prover::refute::circuit::Expr;

impl Grounder<'_> {
    pub(super) fn application(&mut self, term: Term) -> Option<Symbolic> {
        let (function, argument) = (term.args()[0], self.value(term.args()[1])?);
        let results = self.image(function, &argument)?;
        if !is_described(function) && !self.is_closed(function) && self.list(function).is_some() {
            let functional = self.holds(is_functional(function))?;
            self.require(functional);
        }
        self.some_member(&results, term.ty())
    }

    fn only(&mut self, guard: Expr, value: Symbolic) -> Option<List> {
        self.collect([(guard, value)])
    }

    /// What the relation pairs with `start`.
    fn image(&mut self, relation: Term, start: &Symbolic) -> Option<List> {
        let listed = if is_described(relation) { None } else { self.list(relation) };
        if listed.is_none()
            && let Some(found) = self.attempt(|this| this.deeper(|this| this.image_by_form(relation, start)))
        {
            return Some(found);
        }
        let pairs = listed.or_else(|| self.list(relation))?;
        self.flat_map(&pairs, |this, pair| Some([(this.same(&pair.part(0), start)?, pair.part(1))]))
    }

    fn image_of_all(&mut self, relation: Term, starts: &List) -> Option<List> {
        self.flat_map(starts, |this, start| Some(this.image(relation, start)?.entries.to_vec()))
    }

    fn image_if(&mut self, condition: Expr, relation: Term, start: &Symbolic) -> Option<List> {
        let start = self.only(condition, start.clone())?;
        self.image_of_all(relation, &start)
    }

    fn image_by_form(&mut self, relation: Term, start: &Symbolic) -> Option<List> {
        let args = relation.args();
        let op = match relation.head() {
            Head::Bind(Binder::Lambda, vars) => {
                return self.with(super::binders::spread(vars, start), |this| {
                    let inside = this.holds(args[0])?;
                    let value = this.under(inside, |this| this.value(args[1]))?;
                    this.only(inside, value)
                });
            }
            Head::Op(op) => *op,
            _ => return None,
        };
        match op {
            Op::Successor | Op::Predecessor => {
                let next = self.circuit.shifted(start.scalar(), if op == Op::Successor { 1 } else { -1 });
                self.only(Expr::TRUE, Symbolic::Scalar(next))
            }
            Op::Identity => self.contains(args[0], start).and_then(|inside| self.only(inside, start.clone())),
            Op::Projection1 | Op::Projection2 => {
                let inside = self.contains(Term::op(Op::Product, args), start)?;
                self.only(inside, start.part(usize::from(op == Op::Projection2)))
            }
            Op::Product => {
                let (inside, targets) = (self.contains(args[0], start)?, self.list(args[1])?);
                self.filter(&targets, |_, _| Some(inside))
            }
            Op::Union | Op::Override => {
                let new = self.image(args[1], start)?;
                let replaced = if op == Op::Override { self.inhabited(&new) } else { Expr::FALSE };
                let kept = self.circuit.not(replaced);
                let old = self.image_if(kept, args[0], start)?;
                self.union(&new, &old)
            }
            Op::Intersection | Op::Difference => {
                let all = self.image(args[0], start)?;
                self.filter(&all, |this, end| {
                    this.contains(relation, &Symbolic::pair(start.clone(), end.clone()))
                })
            }
            Op::DomainRestrict | Op::DomainSubtract => {
                let inside = self.contains(args[0], start)?;
                let kept = self.circuit.is(inside, op == Op::DomainRestrict);
                self.image_if(kept, args[1], start)
            }
            Op::RangeRestrict | Op::RangeSubtract => {
                let all = self.image(args[0], start)?;
                self.restricted(&all, None, args[1], op == Op::RangeRestrict)
            }
            Op::Compose => {
                self.image(args[0], start).and_then(|middles| self.image_of_all(args[1], &middles))
            }
            Op::Closure => {
                let (itself, further) =
                    (self.only(Expr::TRUE, start.clone())?, self.image(Term::op(Op::Closure1, args), start)?);
                self.union(&itself, &further)
            }
            Op::Iterate => {
                let times = self.scalar(args[1])?;
                let most = self
                    .circuit
                    .as_number(times)
                    .map_or(Some(self.scope.slots.min(6)), |times| times.index())?;
                let (mut reached, mut found) = (self.only(Expr::TRUE, start.clone())?, self.collect([])?);
                let mut cases = Vec::new();
                for step in 0..=Some(most).filter(|most| *most <= 32)? {
                    let step = self.numeral(step).scalar();
                    let is_last = self.circuit.equal(times, step);
                    let ends = self.filter(&reached, |_, _| Some(is_last))?;
                    cases.push(is_last);
                    found = self.union(&found, &ends)?;
                    reached = self.image_of_all(args[0], &reached)?;
                }
                let is_listed = self.circuit.any(cases);
                self.require(is_listed);
                Some(found)
            }
            _ => None,
        }
    }

    /// Membership in a relation, or in its domain or range, that cannot be listed.
    pub(super) fn relation_contains(&mut self, set: Term, item: &Symbolic) -> Option<Expr> {
        let exact = self.attempt(|this| match set.as_op() {
            Some((Op::Inverse, &[relation])) => {
                this.contains(relation, &Symbolic::pair(item.part(1), item.part(0)))
            }
            Some((Op::Domain, &[relation])) => match relation.as_bound(Binder::Lambda) {
                Some((vars, predicate)) => {
                    this.with(super::binders::spread(vars, item), |this| this.holds(predicate))
                }
                None => this.image(relation, item).map(|ends| this.inhabited(&ends)),
            },
            _ => {
                set.ty().as_relation()?;
                let ends = this.image_by_form(set, &item.part(0))?;
                this.among(&item.part(1), &ends.entries)
            }
        });
        exact.or_else(|| self.members(set, true).and_then(|some| self.among(item, &some.entries)))
    }

    /// The pairs of a relation that start from one of `starts`.
    fn pairs_from(&mut self, relation: Term, starts: &List) -> Option<List> {
        self.flat_map(starts, |this, start| {
            let ends = this.image_by_form(relation, start)?;
            Some(
                ends.iter()
                    .map(|(guard, end)| (guard, Symbolic::pair(start.clone(), end.clone())))
                    .collect::<Vec<_>>(),
            )
        })
    }

    pub(super) fn relation_members(&mut self, op: Op, set: Term, probing: bool) -> Option<List> {
        let args = set.args();
        let starts = match op {
            Op::Identity => Some(args[0]),
            Op::Projection1 | Op::Projection2 => Some(Term::op(Op::Product, args)),
            Op::Successor | Op::Predecessor | Op::Closure => Some(Term::universe(set.ty().as_relation()?.0)),
            Op::Iterate if args[1].as_integer().is_some_and(|times| *times > 0.into()) => {
                Some(Term::op(Op::Domain, [args[0]]))
            }
            Op::Iterate => Some(Term::universe(set.ty().as_relation()?.0)),
            Op::Compose => Some(Term::op(Op::Domain, [args[0]])),
            Op::DomainRestrict if self.list(args[1]).is_none() => Some(args[0]),
            _ => None,
        };
        if let Some(starts) = starts {
            let starts = self.members(starts, probing)?;
            return self.pairs_from(set, &starts);
        }
        if op == Op::Image && (is_described(args[0]) || self.list(args[0]).is_none()) {
            let starts = self.members(args[1], probing)?;
            return self.image_of_all(args[0], &starts);
        }
        let relation = *args.get(usize::from(matches!(op, Op::DomainRestrict | Op::DomainSubtract)))?;
        relation.ty().as_relation().filter(|_| op != Op::Apply)?;
        let pairs = self.members(relation, probing)?;
        match op {
            Op::Domain | Op::Range => self.side(&pairs, usize::from(op == Op::Range)),
            Op::Inverse => self.map(&pairs, |_, pair| Some(Symbolic::pair(pair.part(1), pair.part(0)))),
            Op::Image => self.restricted(&pairs, Some(0), args[1], true).and_then(|kept| self.side(&kept, 1)),
            Op::DomainRestrict | Op::DomainSubtract => {
                self.restricted(&pairs, Some(0), args[0], op == Op::DomainRestrict)
            }
            Op::RangeRestrict | Op::RangeSubtract => {
                self.restricted(&pairs, Some(1), args[1], op == Op::RangeRestrict)
            }
            Op::Override => {
                let kept = self.restricted(&pairs, Some(0), Term::op(Op::Domain, [args[1]]), false)?;
                let new = self.members(args[1], probing)?;
                self.union(&kept, &new)
            }
            Op::DirectProduct => self.flat_map(&pairs, |this, pair| {
                let ends = this.image(args[1], &pair.part(0))?;
                Some(
                    this.map(&ends, |_, end| {
                        Some(Symbolic::pair(pair.part(0), Symbolic::pair(pair.part(1), end.clone())))
                    })?
                    .entries
                    .to_vec(),
                )
            }),
            Op::ParallelProduct => {
                let others = self.members(args[1], probing)?;
                let both = self.tuples(&[pairs, others])?;
                let side = |both: &Symbolic, index| {
                    Symbolic::pair(both.part(0).part(index), both.part(1).part(index))
                };
                self.map(&both, |_, both| Some(Symbolic::pair(side(both, 0), side(both, 1))))
            }
            Op::Closure1 => self.closure(&pairs),
            Op::ToFunction => {
                let starts = self.side(&pairs, 0)?;
                self.map(&starts, |this, start| {
                    Some(Symbolic::pair(start.clone(), Symbolic::Set(this.image(relation, start)?)))
                })
            }
            Op::ToRelation => self.flat_map(&pairs, |this, pair| {
                Some(
                    this.map(pair.part(1).list(), |_, end| Some(Symbolic::pair(pair.part(0), end.clone())))?
                        .entries
                        .to_vec(),
                )
            }),
            _ => None,
        }
    }

    /// Warshall's algorithm, from the values that start a pair to those that end one.
    fn closure(&mut self, pairs: &List) -> Option<List> {
        let (starts, ends) = (self.side(pairs, 0)?, self.side(pairs, 1)?);
        let nodes: Vec<Symbolic> = self.union(&starts, &ends)?.iter().map(|(_, node)| node.clone()).collect();
        let edges: Vec<Symbolic> = Some(&nodes)
            .filter(|nodes| nodes.len() <= 40)?
            .iter()
            .flat_map(|from| nodes.iter().map(|to| Symbolic::pair(from.clone(), to.clone())))
            .collect();
        let mut linked =
            edges.iter().map(|edge| self.among(edge, &pairs.entries)).collect::<Option<Vec<_>>>()?;
        let count = nodes.len();
        for middle in 0..count {
            self.step()?;
            for edge in 0..linked.len() {
                let (from, to) = (edge / count, edge % count);
                if from != middle && to != middle {
                    let through =
                        self.circuit.and(linked[from * count + middle], linked[middle * count + to]);
                    linked[edge] = self.circuit.any([linked[edge], through]);
                }
            }
        }
        self.collect(linked.into_iter().zip(edges))
    }
}

/// Whether it is cheaper to apply than to list.
fn is_described(relation: Term) -> bool {
    use Op::*;
    relation.as_bound(Binder::Lambda).is_some()
        || matches!(relation.as_op(), Some((Identity | Projection1 | Projection2 | Product, _)))
}

fn is_functional(relation: Term) -> Term {
    let (from, to) = relation.ty().as_relation().expect("a relation");
    relation.member_of(Term::op(Op::PartialFunctions, [Term::universe(from), Term::universe(to)]))
}
