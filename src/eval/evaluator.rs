//! The evaluator's state: variables, budget and remembered results.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::datum::SetForm;
use super::join::Indexes;
use super::numbers::decimal;
use super::partial::may_be_undefined;
use super::recursion::Calls;
use super::sampled::note_sampled;
use super::search::Problem;
use super::{Datum, Int, Value};
use crate::logic::{Head, Term, Type, Var};
use crate::runtime::Deadline;

/// Why a term was given no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// This subterm applies a partial operator outside its domain.
    Undefined(Term),
    Unknown(Unknown),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    TooBig,
    /// Out of fuel or time.
    Exhausted,
    Variable(Var),
    /// The size of this deferred set was needed.
    Size(Type),
    /// Floating point, or a result that need not be rational.
    Inexact,
}

pub type EvalResult<T> = Result<T, Failure>;

pub(super) const TOO_BIG: Failure = Failure::Unknown(Unknown::TooBig);
const EXHAUSTED: Failure = Failure::Unknown(Unknown::Exhausted);

impl Failure {
    pub fn is_undefined(&self) -> bool {
        matches!(self, Failure::Undefined(_))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Undefined(term) => write!(f, "`{term}` is not well defined"),
            Failure::Unknown(Unknown::TooBig) => f.write_str("a set or a number is too big to compute"),
            Failure::Unknown(Unknown::Exhausted) => f.write_str("it takes too long to compute"),
            Failure::Unknown(Unknown::Variable(var)) => write!(f, "`{}` has no value", var.name),
            Failure::Unknown(Unknown::Size(set)) => write!(f, "the size of `{set}` is not known"),
            Failure::Unknown(Unknown::Inexact) => f.write_str("it cannot be computed exactly"),
        }
    }
}

/// Values of variables, and sizes of deferred sets.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    values: FxHashMap<Var, Datum>,
    sizes: FxHashMap<Type, usize>,
    /// Of the heaviest value that was bound.
    weight: usize,
}

impl Environment {
    /// The datum has the variable's type, and its elements are within the sizes of their sets.
    pub fn bind(&mut self, var: Var, datum: impl Into<Datum>) {
        let datum = datum.into();
        self.weight = self.weight.max(datum.as_value().map_or(0, Value::weight));
        self.values.insert(var, datum);
    }

    pub fn get(&self, var: Var) -> Option<&Datum> {
        self.values.get(&var)
    }

    pub fn set_size(&mut self, deferred: Type, size: usize) {
        assert!(size > 0, "a deferred set is not empty");
        self.sizes.insert(deferred, size);
    }

    /// Whether the value is one of the type's, given the sizes.
    pub fn admits(&self, value: &Value, ty: Type) -> bool {
        match value {
            Value::Int(_) => ty == Type::integer(),
            Value::Bool(_) => ty == Type::bool(),
            Value::String(_) => ty == Type::string(),
            Value::Real(_) => ty == Type::real(),
            Value::Element(index) => self.size(ty).is_some_and(|size| *index < size),
            Value::Tuple(parts) => {
                let types = super::part_types(ty);
                parts.len() == types.len() && parts.iter().zip(types).all(|(part, ty)| self.admits(part, ty))
            }
            Value::Set(set) => {
                ty.element().is_some_and(|ty| set.iter().all(|member| self.admits(member, ty)))
            }
        }
    }

    /// The size of an enumerated set, or the one given to a deferred set.
    pub fn size(&self, given: Type) -> Option<usize> {
        let listed = given.as_carrier()?.elements.len();
        if listed > 0 { Some(listed) } else { self.sizes.get(&given).copied() }
    }
}

/// What one evaluator may spend, over all that it is asked.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A unit pays for one operator, or one member made or visited; so it bounds memory too.
    pub fuel: usize,
    /// No longer set is listed.
    pub members: usize,
    pub deadline: Option<Deadline>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { fuel: 5_000_000, members: 300_000, deadline: None }
    }
}

impl Limits {
    /// Widened so that a few passes over a table of this [`Value::weight`] can be paid for.
    #[must_use]
    pub fn with_table(self, weight: usize) -> Limits {
        let (fuel, members) = (weight.saturating_mul(300), weight.saturating_mul(2));
        Limits { fuel: self.fuel.max(fuel), members: self.members.max(members), ..self }
    }

    /// The default, widened for the tables in `environment`.
    pub fn fitting(environment: &Environment) -> Limits {
        Limits::default().with_table(environment.weight)
    }
}

struct Local {
    var: Var,
    datum: Datum,
    /// Different for each binding ever made.
    stamp: u64,
}

pub struct Evaluator<'a> {
    pub(super) environment: &'a Environment,
    pub(super) limits: Limits,
    pub(super) strict: bool,
    /// A set up to this size is listed rather than described.
    pub(super) short: f64,
    pub(super) problems: FxHashMap<(Term, bool), Rc<Problem>>,
    /// Whether it is within a binder whose well-definedness has been checked.
    pub(super) is_covered: bool,
    /// Whether the operator in hand was settled though an earlier operand could not be computed.
    has_passed_over: bool,
    pub(super) indexes: Indexes,
    pub(super) calls: Calls,
    /// The given sets that have been listed.
    pub(super) given_sets: FxHashMap<Type, Datum>,
    locals: Vec<Local>,
    stamps: u64,
    /// Each result, with the stamp of the innermost binding that it depends on, and whether it was checked
    /// for well-definedness in its own right.
    remembered: FxHashMap<Term, (u64, bool, Datum)>,
    free: FxHashMap<Term, Rc<[Var]>>,
    /// How many more recursive steps may be nested.
    pub(super) depth_left: usize,
    pub(super) since_clock: usize,
    late: bool,
}

impl<'a> Evaluator<'a> {
    const MOST_DEPTH: usize = 500;
    pub(super) const FUEL_BETWEEN_CLOCKS: usize = 2048;

    pub fn new(environment: &'a Environment) -> Self {
        Self::with_limits(environment, Limits::fitting(environment))
    }

    pub fn with_limits(environment: &'a Environment, limits: Limits) -> Self {
        Self {
            environment,
            limits,
            strict: true,
            short: 512.0,
            problems: FxHashMap::default(),
            is_covered: false,
            has_passed_over: false,
            indexes: Indexes::default(),
            calls: Calls::default(),
            given_sets: FxHashMap::default(),
            locals: Vec::new(),
            stamps: 0,
            remembered: FxHashMap::default(),
            free: FxHashMap::default(),
            depth_left: Self::MOST_DEPTH,
            since_clock: 0,
            late: false,
        }
    }

    /// Lets a connective or quantifier be decided by one part though an earlier one is undefined.
    #[must_use]
    pub fn lenient(mut self) -> Self {
        self.strict = false;
        self
    }

    pub fn fuel_left(&self) -> usize {
        self.limits.fuel
    }

    pub fn holds(&mut self, predicate: Term) -> EvalResult<bool> {
        Ok(matches!(self.evaluate(predicate)?, Datum::Value(Value::Bool(true))))
    }

    /// The value with all its sets listed. A predicate gives a boolean.
    pub fn value(&mut self, term: Term) -> EvalResult<Value> {
        match self.evaluate(term)? {
            Datum::Value(value) => Ok(value),
            lazy => self.force(&lazy),
        }
    }

    /// Like [`Evaluator::value`], but a set may be left lazy, so it may be huge or infinite.
    pub fn evaluate(&mut self, term: Term) -> EvalResult<Datum> {
        self.spend(1)?;
        let costly = !term.args().is_empty() && (term.ty().is_set() || !term.bound_vars().is_empty());
        if !costly {
            return self.deeper(|this| this.compute(term));
        }
        let innermost = self.locals.iter().rfind(|local| term.mentions(local.var));
        let stamp = innermost.map_or(0, |local| local.stamp);
        let is_checked = self.strict && !self.is_covered;
        if let Some((own, was_checked, datum)) = self.remembered.get(&term)
            && *own == stamp
            && (*was_checked || !is_checked)
        {
            return Ok(datum.clone());
        }
        let datum = self.deeper(|this| this.compute(term))?;
        if let Datum::Value(value) = &datum
            && value.weight() > self.limits.members.saturating_mul(64)
        {
            return Err(TOO_BIG);
        }
        self.remembered.insert(term, (stamp, is_checked, datum.clone()));
        Ok(datum)
    }

    fn compute(&mut self, term: Term) -> EvalResult<Datum> {
        Ok(match term.head() {
            Head::Var(name) => self.lookup(Var { name: *name, ty: term.ty() })?,
            Head::Integer(value) => Value::Int(value.into()).into(),
            Head::Real(text) => decimal(text.as_str())?.into(),
            Head::String(text) => Value::String(*text).into(),
            Head::Element(index) => Value::Element(*index).into(),
            Head::Universe => self.universe(element_of(term))?,
            Head::Op(op) => {
                let datum = self.operator(*op, term)?;
                if std::mem::take(&mut self.has_passed_over) && may_be_undefined(term) {
                    note_sampled(term);
                }
                datum
            }
            Head::Record => Datum::tuple(self.operands(term)?),
            Head::Struct => Datum::lazy(element_of(term), SetForm::Tuples(self.operands(term)?)),
            Head::Field(name) => {
                let record = term.args()[0];
                let index =
                    record.ty().fields().and_then(|fields| fields.iter().position(|(own, _)| own == name));
                self.evaluate(record)?.part(index.expect("a field of the record"))
            }
            Head::Bind(binder, _) => self.if_defined(term, |this| this.binder(*binder, term))?,
        })
    }

    pub(super) fn operands(&mut self, term: Term) -> EvalResult<Vec<Datum>> {
        term.args().iter().map(|arg| self.evaluate(*arg)).collect()
    }

    pub(super) fn integer(&mut self, term: Term) -> EvalResult<Int> {
        Ok(self.value(term)?.as_int().clone())
    }

    pub(super) fn lookup(&self, var: Var) -> EvalResult<Datum> {
        let local = self.locals.iter().rfind(|local| local.var == var).map(|local| &local.datum);
        local.or_else(|| self.environment.get(var)).cloned().ok_or(Failure::Unknown(Unknown::Variable(var)))
    }

    /// Runs `work` with more variables in scope.
    pub fn with<T>(
        &mut self,
        bindings: impl IntoIterator<Item = (Var, Datum)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.locals.len();
        for (var, datum) in bindings {
            self.stamps += 1;
            self.locals.push(Local { var, datum, stamp: self.stamps });
        }
        let result = work(self);
        self.locals.truncate(outer);
        result
    }

    pub(super) fn free_vars(&mut self, term: Term) -> Rc<[Var]> {
        self.free.entry(term).or_insert_with(|| term.free_vars().into()).clone()
    }

    /// Guards a recursive step against overflowing the stack.
    pub(super) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> EvalResult<T>) -> EvalResult<T> {
        if self.depth_left == 0 {
            return Err(TOO_BIG);
        }
        self.depth_left -= 1;
        let result = work(self);
        self.depth_left += 1;
        result
    }

    pub(super) fn spend(&mut self, fuel: usize) -> EvalResult<()> {
        self.since_clock = self.since_clock.saturating_add(fuel);
        if self.since_clock > Self::FUEL_BETWEEN_CLOCKS {
            self.since_clock = 0;
            self.late = self.limits.deadline.is_some_and(Deadline::has_passed);
        }
        if self.late || fuel > self.limits.fuel {
            self.limits.fuel = 0;
            return Err(EXHAUSTED);
        }
        self.limits.fuel -= fuel;
        Ok(())
    }

    /// Runs `work` on no more than `fuel`, so that another way can be tried if it fails.
    pub(super) fn within<T>(&mut self, fuel: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let reserve = self.limits.fuel.saturating_sub(fuel).max(self.limits.fuel / 4);
        self.limits.fuel -= reserve;
        let result = work(self);
        self.limits.fuel += reserve;
        result
    }

    /// Whether the test gives `decisive` for some item. One that does settles it, though others fail.
    fn finds<T>(
        &mut self,
        decisive: bool,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> EvalResult<bool>,
    ) -> EvalResult<bool> {
        let mut doubt = None;
        for item in items {
            self.spend(1)?;
            match test(self, item) {
                Ok(answer) if answer == decisive => {
                    self.has_passed_over |= doubt.is_some() && self.strict && !self.is_covered;
                    return Ok(true);
                }
                Ok(_) => {}
                Err(failure @ Failure::Undefined(_)) if self.strict && doubt.is_none() => {
                    return Err(failure);
                }
                Err(failure) => doubt = doubt.or(Some(failure)),
            }
        }
        doubt.map_or(Ok(false), Err)
    }

    pub(super) fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        test: impl FnMut(&mut Self, T) -> EvalResult<bool>,
    ) -> EvalResult<bool> {
        Ok(!self.finds(false, items, test)?)
    }

    pub(super) fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        test: impl FnMut(&mut Self, T) -> EvalResult<bool>,
    ) -> EvalResult<bool> {
        self.finds(true, items, test)
    }

    /// The conjunction of an answer and one yet to be found.
    pub(super) fn and(
        &mut self,
        first: EvalResult<bool>,
        mut second: impl FnMut(&mut Self) -> EvalResult<bool>,
    ) -> EvalResult<bool> {
        self.all([true, false], |this, is_first| if is_first { first } else { second(this) })
    }

    pub(super) fn or(
        &mut self,
        first: EvalResult<bool>,
        mut second: impl FnMut(&mut Self) -> EvalResult<bool>,
    ) -> EvalResult<bool> {
        self.any([true, false], |this, is_first| if is_first { first } else { second(this) })
    }
}

pub(super) fn element_of(set: Term) -> Type {
    set.ty().element().expect("a set")
}

/// `Ok` if the condition under which `term` is defined holds.
pub(super) fn require(condition: bool, term: Term) -> EvalResult<()> {
    if condition { Ok(()) } else { Err(Failure::Undefined(term)) }
}
