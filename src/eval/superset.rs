//! Sets that hold every value of something, and perhaps more.
//!
//! Running out of fuel only makes one larger. Its contents are private to this file, so it cannot be
//! taken for a value: it can be widened, asked a question whose "no" means "not sure", or give
//! candidates that must then be checked.

use rustc_hash::FxHashMap;

use super::datum::{SetForm, Side};
use super::intervals::{Endpoint, Intervals};
use super::search::Problem;
use super::sets::is_everything;
use super::{Datum, EvalResult, Evaluator, Int, Value};
use crate::logic::{Op, Type, Var};

#[derive(Clone)]
pub(super) struct Superset(Datum);

/// A superset of integers, on which arithmetic can be done.
pub(super) struct Bounds(Intervals);

/// The variables that have no value yet, each with a set it is known to lie in.
pub(super) type OpenVars = FxHashMap<Var, Option<Superset>>;

impl From<Datum> for Superset {
    fn from(exact: Datum) -> Self {
        Superset(exact)
    }
}

impl From<Bounds> for Superset {
    fn from(bounds: Bounds) -> Self {
        Superset(bounds.0.into())
    }
}

impl From<Intervals> for Bounds {
    fn from(exact: Intervals) -> Self {
        Bounds(exact)
    }
}

impl Bounds {
    pub(super) fn between(low: Endpoint, high: Endpoint) -> Bounds {
        Bounds(Intervals::between(low, high))
    }

    /// No value is below the first or above the second; `None` if there is no value.
    pub(super) fn hull(&self) -> Option<(Endpoint, Endpoint)> {
        self.0.hull()
    }

    pub(super) fn negated(&self) -> Bounds {
        Bounds(self.0.negated())
    }

    pub(super) fn plus(&self, other: &Bounds) -> Bounds {
        let Some((least, most)) = other.hull() else { return Bounds(other.0.clone()) };
        Bounds(Intervals::new(self.0.ranges().iter().map(|(low, high)| (low.plus(&least), high.plus(&most)))))
    }

    pub(super) fn is_surely_within(&self, exact: &Intervals) -> bool {
        self.0.without(exact).hull().is_none()
    }
}

impl Superset {
    pub(super) fn empty() -> Superset {
        Superset(Datum::empty())
    }

    /// For the pairs or records of type `element`.
    pub(super) fn product(element: Type, factors: Vec<Superset>) -> Superset {
        Superset(Datum::lazy(element, SetForm::Tuples(factors.into_iter().map(|factor| factor.0).collect())))
    }

    /// For the subsets, of type `element`, of what it holds.
    pub(super) fn subsets(self, element: Type) -> Superset {
        Superset(Datum::lazy(element, SetForm::Subsets(Op::Pow, self.0)))
    }

    /// It must be a set of integers.
    pub(super) fn bounds(&self) -> Option<Bounds> {
        self.0.intervals().map(Bounds)
    }

    pub(super) fn union(&self, other: &Superset, evaluator: &mut Evaluator) -> Option<Superset> {
        evaluator.union(&self.0, &other.0).ok().map(Superset)
    }

    /// For what both hold: their intersection where that is cheap, else the smaller.
    pub(super) fn meet(self, other: Superset, element: Type, evaluator: &Evaluator) -> Superset {
        if element == Type::integer()
            && (self.0.listed().is_none() || other.0.listed().is_none())
            && let Some((one, other)) = self.0.intervals().zip(other.0.intervals())
        {
            return Bounds(one.intersection(&other)).into();
        }
        let (own, others) = (self.estimate(evaluator), other.estimate(evaluator));
        if others < own || (others == own && is_everything(&self.0)) { other } else { self }
    }

    /// For one side of its pairs: of all, or of those that have `opposite` on the other side.
    pub(super) fn side(
        &self,
        side: Side,
        opposite: Option<&Datum>,
        evaluator: &mut Evaluator,
    ) -> Option<Superset> {
        let values = match opposite {
            Some(other) => evaluator.related(&self.0, side.other(), other),
            None => evaluator.project(&self.0, side),
        };
        values.ok().map(Superset)
    }

    /// For one field of its records.
    pub(super) fn field(&self, index: usize, evaluator: &mut Evaluator) -> Option<Superset> {
        if let Some(SetForm::Tuples(fields)) = self.0.form() {
            return Some(Superset(fields[index].clone()));
        }
        let records = evaluator.list(&self.0).ok()?;
        Some(Superset(Value::set(records.iter().map(|record| record.parts()[index].clone())).into()))
    }

    pub(super) fn is_surely_within(&self, exact: &Datum, evaluator: &mut Evaluator) -> bool {
        evaluator.subset(&self.0, exact) == Ok(true)
    }

    pub(super) fn is_surely_outside(&self, exact: &Datum, evaluator: &mut Evaluator) -> bool {
        evaluator.filter(&self.0, exact, true).and_then(|common| evaluator.is_empty(&common)) == Ok(true)
    }

    pub(super) fn is_surely_finite(&self, evaluator: &mut Evaluator) -> bool {
        evaluator.is_finite(&self.0) == Ok(true)
    }

    pub(super) fn estimate(&self, evaluator: &Evaluator) -> f64 {
        evaluator.estimate(&self.0)
    }

    pub(super) fn is_comprehension(&self) -> bool {
        matches!(self.0.form(), Some(SetForm::Binder(..)))
    }

    /// Every value to try; two may be equal unless `distinct`.
    pub(super) fn candidates(&self, distinct: bool, evaluator: &mut Evaluator) -> EvalResult<Vec<Datum>> {
        if distinct { evaluator.distinct_members(&self.0) } else { evaluator.lazy_members(&self.0) }
    }

    pub(super) fn samples(&self, landmarks: &[Int], evaluator: &mut Evaluator) -> Vec<Datum> {
        evaluator.samples(&self.0, landmarks)
    }
}

impl Evaluator<'_> {
    /// The solutions of `problem`, if they are the whole product of the sets in `open`.
    ///
    /// This is the one way from supersets to a value. The product is made of the very sets on which the
    /// literals were checked, and making it takes no fuel, so it cannot come out larger.
    pub(super) fn exact_product(&mut self, problem: &Problem, open: &OpenVars) -> Option<Datum> {
        if !problem.literals.iter().all(|literal| self.surely(literal.term, literal.positive, open)) {
            return None;
        }
        enclosing_product(&problem.vars, open).map(|product| product.0)
    }
}

/// For the tuples of `vars`, if each has a set in `open`.
pub(super) fn enclosing_product(vars: &[Var], open: &OpenVars) -> Option<Superset> {
    let factors = vars.iter().map(|var| Some((var.ty, open.get(var)?.clone()?)));
    let paired = |(left, one), (right, other)| {
        let element = Type::pair(left, right);
        (element, Superset::product(element, vec![one, other]))
    };
    factors.collect::<Option<Vec<_>>>()?.into_iter().reduce(paired).map(|(_, product)| product)
}
