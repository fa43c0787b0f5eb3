//! What a term evaluates to: a value, or a set that is described instead of listed.

use std::sync::{Arc, OnceLock};

use super::intervals::Intervals;
use super::recursion::Recursion;
use super::value::tuple_term;
use super::{Set, Value, part_types};
use crate::logic::{FunctionSpace, Op, Term, Type, Var};

/// Equal data mean the same, but unequal ones may too: ask [`super::Evaluator::equal`].
///
/// A lazy set remembers its members, so use it only with the set sizes under which it was made.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Value(Value),
    /// A pair or record with a lazy part.
    Tuple(Arc<[Datum]>),
    Lazy(Arc<LazySet>),
}

/// A set whose members are found when they are asked for.
#[derive(Debug)]
pub struct LazySet {
    pub(super) element: Type,
    pub(super) form: SetForm,
    pub(super) listed: OnceLock<Set>,
}

#[derive(Debug, PartialEq)]
pub(super) enum SetForm {
    Intervals(Intervals),
    /// All strings, reals or floats, or a deferred set of unknown size.
    Universe,
    /// A Cartesian product or a `struct`.
    Tuples(Vec<Datum>),
    /// `{a, b}`, where a member is lazy.
    Members(Vec<Datum>),
    Union(Datum, Datum),
    /// The members of the first set that are in the second, or with `false` those that are not.
    Filter(Datum, Datum, bool),
    /// The pairs of a relation whose given side is in the set, or with `false` is not.
    Restricted(Datum, Side, Datum, bool),
    Inverse(Datum),
    /// `POW`, `POW1`, `FIN` or `FIN1`.
    Subsets(Op, Datum),
    Arrow(Arrow, Datum, Datum),
    /// `seq`, `seq1`, `iseq`, `iseq1` or `perm`.
    Sequences(Op, Datum),
    /// A comprehension or lambda, with the values of all its free variables.
    Binder(Term, Vec<(Var, Datum)>),
    /// One of several functions that are defined in terms of each other.
    Recursive(Arc<Recursion>, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub(super) fn other(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }
}

/// What an arrow such as `>->` asks of a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrow {
    op: Op,
    pub functional: bool,
    pub injective: bool,
    pub total: bool,
    pub surjective: bool,
}

impl Arrow {
    pub fn of(op: Op) -> Option<Arrow> {
        let FunctionSpace { functional, injective, total, surjective, .. } =
            FunctionSpace::of(op).filter(|space| !space.sequences)?;
        Some(Arrow { op, functional, injective, total, surjective })
    }
}

impl PartialEq for LazySet {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.form == other.form
    }
}

impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        Datum::Value(value)
    }
}

impl From<Set> for Datum {
    fn from(set: Set) -> Self {
        Datum::Value(Value::Set(set))
    }
}

impl From<Intervals> for Datum {
    fn from(intervals: Intervals) -> Self {
        Datum::lazy(Type::integer(), SetForm::Intervals(intervals))
    }
}

impl Datum {
    pub(super) fn lazy(element: Type, form: SetForm) -> Datum {
        Datum::Lazy(Arc::new(LazySet { element, form, listed: OnceLock::new() }))
    }

    pub(super) fn empty() -> Datum {
        Value::set([]).into()
    }

    pub(super) fn tuple(parts: Vec<Datum>) -> Datum {
        match parts.iter().map(|part| part.as_value().cloned()).collect() {
            Some(values) => Value::Tuple(values).into(),
            None => Datum::Tuple(parts.into()),
        }
    }

    pub(super) fn set_of(element: Type, members: Vec<Datum>) -> Datum {
        match members.iter().map(|member| member.as_value().cloned()).collect::<Option<Set>>() {
            Some(set) => set.into(),
            None => Datum::lazy(element, SetForm::Members(members)),
        }
    }

    /// The value, if nothing in it is lazy. [`super::Evaluator::force`] lists what is.
    pub fn as_value(&self) -> Option<&Value> {
        if let Datum::Value(value) = self { Some(value) } else { None }
    }

    /// Whether it can be described in no other way of this kind: it is made of values and intervals.
    pub fn is_canonical(&self) -> bool {
        match self {
            Datum::Value(_) => true,
            // Beside a part that cannot be listed, a finite interval may be listed or not.
            Datum::Tuple(parts) => parts.iter().all(|part| match part.form() {
                Some(SetForm::Intervals(intervals)) => intervals.count().is_none(),
                _ => part.is_canonical(),
            }),
            Datum::Lazy(lazy) => matches!(lazy.form, SetForm::Intervals(_)),
        }
    }

    /// The members of a set, if they are listed already.
    pub(super) fn listed(&self) -> Option<&Set> {
        match self {
            Datum::Lazy(lazy) => lazy.listed.get(),
            Datum::Value(value) => Some(value.as_set()),
            Datum::Tuple(_) => None,
        }
    }

    pub(super) fn as_lazy(&self) -> Option<&LazySet> {
        if let Datum::Lazy(lazy) = self { Some(lazy) } else { None }
    }

    pub(super) fn form(&self) -> Option<&SetForm> {
        self.as_lazy().map(|lazy| &lazy.form)
    }

    /// A set of integers as intervals, if it is listed or made of them.
    pub(super) fn intervals(&self) -> Option<Intervals> {
        if let Some(SetForm::Intervals(intervals)) = self.form() {
            return Some(intervals.clone());
        }
        self.listed().map(|set| Intervals::of_members(set))
    }

    pub(super) fn part(&self, index: usize) -> Datum {
        match self {
            Datum::Value(value) => value.parts()[index].clone().into(),
            Datum::Tuple(parts) => parts[index].clone(),
            Datum::Lazy(_) => panic!("a pair or a record"),
        }
    }

    /// As [`Value::to_open_term`]; a lazy set is described.
    pub fn to_open_term(&self, ty: Type) -> Term {
        let lazy = match self {
            Datum::Value(value) => return value.to_open_term(ty),
            Datum::Tuple(parts) => {
                return tuple_term(
                    ty,
                    parts.iter().zip(part_types(ty)).map(|(part, ty)| part.to_open_term(ty)),
                );
            }
            Datum::Lazy(lazy) => lazy,
        };
        let element = lazy.element;
        let set = |datum: &Datum, element: Type| datum.to_open_term(Type::set(element));
        let sides = part_types(element.element().unwrap_or(element));
        match &lazy.form {
            SetForm::Intervals(intervals) => intervals.to_term(),
            SetForm::Universe => Term::universe(element),
            SetForm::Tuples(factors) => {
                let factors = factors.iter().zip(sides).map(|(factor, ty)| set(factor, ty));
                match element.fields() {
                    Some(fields) => {
                        Term::try_struct(fields.iter().map(|(name, _)| *name).zip(factors).collect())
                            .expect("sets")
                    }
                    None => Term::op(Op::Product, factors.collect::<Vec<_>>()),
                }
            }
            SetForm::Members(members) => {
                Term::set_of(element, members.iter().map(|member| member.to_open_term(element)).collect())
            }
            SetForm::Union(left, right) => Term::op(Op::Union, [set(left, element), set(right, element)]),
            SetForm::Filter(left, right, keep) => {
                let op = if *keep { Op::Intersection } else { Op::Difference };
                Term::op(op, [set(left, element), set(right, element)])
            }
            SetForm::Restricted(relation, Side::Left, by, keep) => {
                let op = if *keep { Op::DomainRestrict } else { Op::DomainSubtract };
                Term::op(op, [set(by, sides[0]), set(relation, element)])
            }
            SetForm::Restricted(relation, Side::Right, by, keep) => {
                let op = if *keep { Op::RangeRestrict } else { Op::RangeSubtract };
                Term::op(op, [set(relation, element), set(by, sides[1])])
            }
            SetForm::Inverse(relation) => {
                Term::op(Op::Inverse, [set(relation, Type::pair(sides[1], sides[0]))])
            }
            SetForm::Subsets(op, base) => Term::op(*op, [base.to_open_term(element)]),
            SetForm::Arrow(arrow, from, to) => Term::op(arrow.op, [set(from, sides[0]), set(to, sides[1])]),
            SetForm::Sequences(op, items) => Term::op(*op, [set(items, sides[1])]),
            SetForm::Recursive(recursion, index) => recursion.definitions[*index].0.term(),
            SetForm::Binder(term, captured) => {
                term.substitute(captured.iter().map(|(var, datum)| (*var, datum.to_open_term(var.ty))))
            }
        }
    }

    /// The datum in B notation.
    pub fn show(&self, ty: Type) -> String {
        self.to_open_term(ty).to_string()
    }
}
