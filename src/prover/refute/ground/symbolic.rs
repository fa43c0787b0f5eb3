//! Values made of circuit nodes, and the operations that need no term.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Grounder, MOST_MEMBERS};
use crate::eval::Value;
use crate::prover::refute::circuit::Expr;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbolic {
    /// A boolean or an integer. Elements and strings are numbered.
    Scalar(Expr),
    Tuple(Rc<[Symbolic]>),
    Set(List),
}

/// Candidate members, each with the condition under which it is in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct List {
    pub(super) entries: Rc<[(Expr, Symbolic)]>,
    /// Whether those that are in are known to differ.
    pub(super) distinct: bool,
}

impl Symbolic {
    pub(super) fn pair(left: Symbolic, right: Symbolic) -> Symbolic {
        Symbolic::Tuple(Rc::new([left, right]))
    }

    pub(super) fn scalar(&self) -> Expr {
        if let Symbolic::Scalar(expr) = self { *expr } else { panic!("a scalar") }
    }

    pub(super) fn list(&self) -> &List {
        if let Symbolic::Set(list) = self { list } else { panic!("a set") }
    }

    pub(super) fn part(&self, index: usize) -> Symbolic {
        if let Symbolic::Tuple(parts) = self { parts[index].clone() } else { panic!("a pair or a record") }
    }
}

impl List {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Expr, &Symbolic)> + Clone {
        self.entries.iter().map(|(guard, member)| (*guard, member))
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }
}

impl Grounder<'_> {
    pub(super) fn lift(&mut self, value: &Value) -> Option<Symbolic> {
        Some(match value {
            Value::Int(number) => Symbolic::Scalar(self.circuit.number(number.clone())),
            Value::Bool(flag) => Symbolic::Scalar(Expr::truth(*flag)),
            Value::Element(index) => self.numeral(*index),
            Value::String(text) => {
                let index = self.strings.insert_full(*text).0;
                self.numeral(index)
            }
            Value::Real(_) => return None,
            Value::Tuple(parts) => {
                Symbolic::Tuple(parts.iter().map(|part| self.lift(part)).collect::<Option<_>>()?)
            }
            Value::Set(members) => {
                let entries = members.iter().map(|member| Some((Expr::TRUE, self.lift(member)?)));
                Symbolic::Set(List { entries: entries.collect::<Option<_>>()?, distinct: true })
            }
        })
    }

    pub(super) fn numeral(&mut self, number: usize) -> Symbolic {
        Symbolic::Scalar(self.circuit.number(number as i64))
    }

    /// Whether it is a constant that no other constant equals.
    pub(super) fn is_literal(&self, value: &Symbolic) -> bool {
        match value {
            Symbolic::Scalar(expr) => self.circuit.is_constant(*expr),
            Symbolic::Tuple(parts) => parts.iter().all(|part| self.is_literal(part)),
            Symbolic::Set(_) => false,
        }
    }

    /// Merges the entries that are the same, and drops those that are never in.
    pub(super) fn collect(&mut self, entries: impl IntoIterator<Item = (Expr, Symbolic)>) -> Option<List> {
        let mut guards: IndexMap<Symbolic, Vec<Expr>, FxBuildHasher> = IndexMap::default();
        for (guard, member) in entries.into_iter().filter(|(guard, _)| *guard != Expr::FALSE) {
            guards.entry(member).or_default().push(guard);
        }
        self.step().filter(|()| guards.len() <= MOST_MEMBERS)?;
        let distinct = guards.len() <= 1 || guards.keys().all(|member| self.is_literal(member));
        Some(List {
            entries: guards.into_iter().map(|(member, guards)| (self.circuit.any(guards), member)).collect(),
            distinct,
        })
    }

    /// Replaces each member by some others, each with a further condition.
    pub(super) fn flat_map<I: IntoIterator<Item = (Expr, Symbolic)>>(
        &mut self,
        list: &List,
        mut change: impl FnMut(&mut Self, &Symbolic) -> Option<I>,
    ) -> Option<List> {
        let mut entries = Vec::new();
        for (guard, member) in list.iter() {
            self.step().filter(|()| entries.len() <= 8 * MOST_MEMBERS)?;
            for (further, made) in self.under(guard, |this| change(this, member))? {
                entries.push((self.circuit.and(guard, further), made));
            }
        }
        self.collect(entries)
    }

    pub(super) fn map(
        &mut self,
        list: &List,
        mut change: impl FnMut(&mut Self, &Symbolic) -> Option<Symbolic>,
    ) -> Option<List> {
        self.flat_map(list, |this, member| Some([(Expr::TRUE, change(this, member)?)]))
    }

    pub(super) fn filter(
        &mut self,
        list: &List,
        mut test: impl FnMut(&mut Self, &Symbolic) -> Option<Expr>,
    ) -> Option<List> {
        let kept = self.flat_map(list, |this, member| Some([(test(this, member)?, member.clone())]))?;
        Some(List { distinct: kept.distinct || list.distinct, ..kept })
    }

    pub(super) fn side(&mut self, pairs: &List, index: usize) -> Option<List> {
        self.map(pairs, |_, pair| Some(pair.part(index)))
    }

    pub(super) fn union(&mut self, left: &List, right: &List) -> Option<List> {
        self.collect(left.entries.iter().chain(right.entries.iter()).cloned())
    }

    pub(super) fn for_all(
        &mut self,
        list: &List,
        mut test: impl FnMut(&mut Self, &Symbolic) -> Option<Expr>,
    ) -> Option<Expr> {
        let mut cases = Vec::new();
        for (guard, member) in list.iter() {
            self.step()?;
            let passes = self.under(guard, |this| test(this, member))?;
            cases.push(self.circuit.implies(guard, passes));
        }
        Some(self.circuit.all(cases))
    }

    pub(super) fn inhabited(&mut self, list: &List) -> Expr {
        self.circuit.any(list.iter().map(|(guard, _)| guard))
    }

    pub(super) fn same(&mut self, left: &Symbolic, right: &Symbolic) -> Option<Expr> {
        match (left, right) {
            (Symbolic::Scalar(left), Symbolic::Scalar(right)) => Some(self.circuit.equal(*left, *right)),
            (Symbolic::Tuple(left), Symbolic::Tuple(right)) => {
                let mut all = Expr::TRUE;
                for (left, right) in left.iter().zip(right.iter()) {
                    if all != Expr::FALSE {
                        let part = self.same(left, right)?;
                        all = self.circuit.and(all, part);
                    }
                }
                Some(all)
            }
            _ if left == right => Some(Expr::TRUE),
            _ => {
                let both =
                    [self.included(left.list(), right.list())?, self.included(right.list(), left.list())?];
                Some(self.circuit.all(both))
            }
        }
    }

    pub(super) fn included(&mut self, inner: &List, outer: &List) -> Option<Expr> {
        self.for_all(inner, |this, member| this.among(member, &outer.entries))
    }

    pub(super) fn among(&mut self, item: &Symbolic, entries: &[(Expr, Symbolic)]) -> Option<Expr> {
        let mut cases = Vec::new();
        for (guard, member) in entries {
            let same = self.same(item, member)?;
            if same != Expr::FALSE {
                cases.push(self.circuit.and(*guard, same));
            }
        }
        self.step()?;
        Some(self.circuit.any(cases))
    }

    /// The same set, with no member in twice.
    pub(super) fn without_repeats(&mut self, list: &List) -> Option<List> {
        if list.distinct {
            return Some(list.clone());
        }
        // Constants go first, so that their conditions stay simple.
        let mut sorted = list.entries.to_vec();
        sorted.sort_by_key(|(_, member)| !self.is_literal(member));
        let mut entries = Vec::new();
        for (index, (guard, member)) in sorted.iter().enumerate() {
            let repeated = self.among(member, &sorted[..index])?;
            let is_first = self.circuit.not(repeated);
            entries.push((self.circuit.and(*guard, is_first), member.clone()));
        }
        Some(List { entries: entries.into(), distinct: true })
    }

    pub(super) fn count(&mut self, list: &List) -> Option<Expr> {
        let (zero, one) = (self.circuit.number(0), self.circuit.number(1));
        let ones: Vec<Expr> =
            self.without_repeats(list)?.iter().map(|(guard, _)| self.circuit.ite(guard, one, zero)).collect();
        Some(self.circuit.sum(ones))
    }

    /// That pairs which agree at `index` are the same.
    pub(super) fn single_valued(&mut self, pairs: &List, index: usize) -> Option<Expr> {
        let keys: Vec<Symbolic> = pairs.iter().map(|(_, pair)| pair.part(index)).collect();
        let mut cases = Vec::new();
        for (later, (guard, pair)) in pairs.iter().enumerate() {
            self.step()?;
            for (key, (other_guard, other)) in keys[..later].iter().zip(pairs.iter()) {
                let meet = self.same(key, &keys[later])?;
                if meet != Expr::FALSE {
                    let both = self.circuit.all([guard, other_guard, meet]);
                    let agree = self.same(&pair.part(1 - index), &other.part(1 - index))?;
                    cases.push(self.circuit.implies(both, agree));
                }
            }
        }
        Some(self.circuit.all(cases))
    }

    pub(super) fn choose(
        &mut self,
        condition: Expr,
        then: &Symbolic,
        otherwise: &Symbolic,
    ) -> Option<Symbolic> {
        Some(match (then, otherwise) {
            (Symbolic::Scalar(then), Symbolic::Scalar(otherwise)) => {
                Symbolic::Scalar(self.circuit.ite(condition, *then, *otherwise))
            }
            (Symbolic::Tuple(then), Symbolic::Tuple(otherwise)) => {
                let parts = then
                    .iter()
                    .zip(otherwise.iter())
                    .map(|(then, otherwise)| self.choose(condition, then, otherwise));
                Symbolic::Tuple(parts.collect::<Option<_>>()?)
            }
            _ => {
                let negation = self.circuit.not(condition);
                let then = self.filter(then.list(), |_, _| Some(condition))?;
                let otherwise = self.filter(otherwise.list(), |_, _| Some(negation))?;
                Symbolic::Set(self.union(&then, &otherwise)?)
            }
        })
    }

    /// A member of a set that is required to have one.
    pub(super) fn some_member(&mut self, list: &List, ty: crate::logic::Type) -> Option<Symbolic> {
        let inhabited = self.inhabited(list);
        self.require(inhabited);
        let Some(((_, last), others)) = list.entries.split_last() else { return self.fresh(ty, None) };
        others.iter().rev().try_fold(last.clone(), |rest, (guard, member)| self.choose(*guard, member, &rest))
    }
}
