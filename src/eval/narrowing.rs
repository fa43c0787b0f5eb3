//! Reading from a predicate a set that holds every value a variable can take.

use std::ops::ControlFlow;

use super::datum::Side;
use super::evaluator::TOO_BIG;
use super::intervals::{Endpoint, Intervals};
use super::search::Problem;
use super::superset::{Bounds, OpenVars, Superset, enclosing_product};
use super::{Datum, EvalResult, Evaluator, Int, Value};
use crate::logic::{Binder, Head, Op, Term, Type, Var};

impl Evaluator<'_> {
    /// The open variable with the fewest candidates; `None` if there is plainly no solution.
    pub(super) fn narrowest(
        &mut self,
        problem: &Problem,
        open: &OpenVars,
        met: &[bool],
    ) -> EvalResult<Option<(Var, Superset)>> {
        let mut open = open.clone();
        let mut best = self.narrow_all(problem, &mut open, false)?;
        // Short ranges multiply, so at the start it pays to look harder.
        let is_start = open.len() > 1 && open.len() == problem.vars.len();
        let few = if is_start { self.short / 16.0 } else { self.short };
        if best.1.estimate(self) <= few {
            return Ok(Some(best));
        }
        // Bounds pass from one variable to another, as in `x < y & y < 5`.
        for _ in 0..open.len().min(3) {
            best = self.narrow_all(problem, &mut open, true)?;
            if best.1.estimate(self) <= few {
                return Ok(Some(best));
            }
        }
        let mut unmet = problem.literals.iter().zip(met).filter(|(_, met)| !**met);
        let impossible = unmet.any(|(literal, _)| self.surely(literal.term, !literal.positive, &open));
        Ok((!impossible).then_some(best))
    }

    fn narrow_all(
        &mut self,
        problem: &Problem,
        open: &mut OpenVars,
        thorough: bool,
    ) -> EvalResult<(Var, Superset)> {
        let mut best: Option<(f64, Var, Superset)> = None;
        for &var in &problem.vars {
            let Some(mut found) = open.get(&var).cloned() else { continue };
            for literal in problem.mentions[&var].iter().map(|index| &problem.literals[*index]) {
                self.spend(1)?;
                if thorough || found.as_ref().is_none_or(|set| set.estimate(self) > 8.0) {
                    let more = self.narrow(literal.term, literal.positive, var, open, thorough);
                    found = self.meet(found, more, var.ty);
                }
            }
            let set = match found {
                Some(set) if !var.ty.is_finite() || set.estimate(self) <= self.short => set,
                found => {
                    let all = self.whole_type(var.ty)?;
                    self.meet(found, Some(all), var.ty).ok_or(TOO_BIG)?
                }
            };
            // A lazy comprehension may well be short, so it beats what is known to be endless.
            let size = if set.is_comprehension() { 1e6 } else { set.estimate(self) };
            open.insert(var, Some(set.clone()));
            if best.as_ref().is_none_or(|(least, ..)| size < *least) {
                best = Some((size, var, set));
            }
        }
        best.map(|(_, var, set)| (var, set)).ok_or(TOO_BIG)
    }

    /// A set for each variable of `problem`, in which all its solutions lie.
    fn ranges(&mut self, problem: &Problem) -> EvalResult<OpenVars> {
        let mut open: OpenVars = problem.vars.iter().map(|var| (*var, None)).collect();
        for _ in 0..open.len().min(3) {
            self.narrow_all(problem, &mut open, false)?;
        }
        Ok(open)
    }

    /// A product that holds the comprehension `term`.
    pub(super) fn enclosure(&mut self, term: Term) -> Option<Superset> {
        let problem = self.problem(term, false);
        enclosing_product(&problem.vars, &self.ranges(&problem).ok()?)
    }

    /// The comprehension `term` as a product, if it is found to be one.
    pub(super) fn as_product(&mut self, term: Term) -> Option<Datum> {
        let problem = self.problem(term, false);
        let open = self.ranges(&problem).ok()?;
        self.exact_product(&problem, &open)
    }

    fn meet(&self, one: Option<Superset>, other: Option<Superset>, ty: Type) -> Option<Superset> {
        match (one, other) {
            (Some(one), Some(other)) => Some(one.meet(other, ty, self)),
            (one, other) => one.or(other),
        }
    }

    /// A set that holds `var` whenever `term` has the truth value `positive`.
    fn narrow(
        &mut self,
        term: Term,
        positive: bool,
        var: Var,
        open: &OpenVars,
        thorough: bool,
    ) -> Option<Superset> {
        self.spend(1).ok()?;
        if self.is_closed(term, open) {
            return (self.holds(term).ok()? != positive).then(Superset::empty);
        }
        let parts: Vec<(Term, bool)> = match (term.head(), term.args()) {
            (Head::Op(Op::Not), &[inner]) => return self.narrow(inner, !positive, var, open, thorough),
            (Head::Op(Op::And | Op::Or), parts) => parts.iter().map(|part| (*part, positive)).collect(),
            (Head::Op(Op::Implies), &[condition, result]) => vec![(condition, !positive), (result, positive)],
            (Head::Op(op), &[left, right]) if term.mentions(var) => {
                return self.narrow_comparison(*op, positive, [left, right], var, open);
            }
            (Head::Bind(binder, _), _)
                if thorough && (*binder == Binder::Exists) == positive && term.mentions(var) =>
            {
                return self.narrow_existential(term, positive, var, open);
            }
            _ => return None,
        };
        let is_conjunction = term.is(Op::And) == positive;
        let mut found = (!is_conjunction).then(Superset::empty);
        for (part, positive) in parts {
            let set = self.deeper(|this| Ok(this.narrow(part, positive, var, open, thorough))).ok()?;
            found =
                if is_conjunction { self.meet(found, set, var.ty) } else { Some(found?.union(&set?, self)?) };
        }
        found
    }

    fn narrow_comparison(
        &mut self,
        op: Op,
        positive: bool,
        [left, right]: [Term; 2],
        var: Var,
        open: &OpenVars,
    ) -> Option<Superset> {
        if left.ty() == Type::integer() && op != Op::Member {
            let allowed = differences(op, positive)?;
            let (own, other, allowed) =
                if left.mentions(var) { (left, right, allowed) } else { (right, left, allowed.negated()) };
            let values = Bounds::from(allowed).plus(&self.cover_integer(other, open));
            return self.through(own, values.into(), var, open);
        }
        match (op, positive) {
            (Op::Equal, true) => {
                let (own, other) = if left.mentions(var) { (left, right) } else { (right, left) };
                let values = self.cover(other, open)?;
                self.through(own, values, var, open)
            }
            (Op::Member, true) if left.mentions(var) => {
                let values = match right.operands(Op::Interval) {
                    Some([low, high]) => {
                        let (low, high) =
                            (self.cover_integer(low, open).hull()?, self.cover_integer(high, open).hull()?);
                        Bounds::between(low.0, high.1).into()
                    }
                    None => self.known(right, open)?.into(),
                };
                self.through(left, values, var, open)
            }
            (Op::Member, false) if left.ty() == Type::integer() => {
                let values = Bounds::from(self.known(right, open)?.intervals()?.complement());
                self.through(left, values.into(), var, open)
            }
            (Op::Subset | Op::StrictSubset, true) if left.as_var() == Some(var) => {
                Some(Superset::from(self.known(right, open)?).subsets(var.ty))
            }
            _ => None,
        }
    }

    /// The values that `var` takes in the solutions of an inner existential.
    fn narrow_existential(
        &mut self,
        term: Term,
        positive: bool,
        var: Var,
        open: &OpenVars,
    ) -> Option<Superset> {
        let mut vars: Vec<Var> =
            self.free_vars(term).iter().copied().filter(|var| open.contains_key(var)).collect();
        vars.extend(term.bound_vars());
        let problem = Problem::new(&vars, term.args()[0], positive, true);
        let mut values = Vec::new();
        let searched = self.within(self.limits.fuel / 2, |this| {
            this.search(&problem, false, &mut |this| {
                values.push(this.lookup(var).and_then(|datum| this.force(&datum))?);
                Ok(ControlFlow::Continue(()))
            })
        });
        searched.ok().map(|()| Datum::from(Value::set(values)).into())
    }

    /// A set that holds `var` whenever `pattern` is in `set`.
    fn through(&mut self, pattern: Term, set: Superset, var: Var, open: &OpenVars) -> Option<Superset> {
        if pattern.as_var() == Some(var) {
            return Some(set);
        }
        let parts = pattern.args();
        let index = parts.iter().position(|part| part.mentions(var))?;
        let inner: Superset = match pattern.head() {
            Head::Op(Op::Maplet) => {
                let side = if index == 0 { Side::Left } else { Side::Right };
                let opposite = self.known(parts[1 - index], open);
                set.side(side, opposite.as_ref(), self)?
            }
            Head::Record => set.field(index, self)?,
            Head::Op(Op::Negate) => set.bounds()?.negated().into(),
            Head::Op(Op::Add) => {
                set.bounds()?.plus(&self.cover_integer(parts[1 - index], open).negated()).into()
            }
            Head::Op(Op::Subtract) => {
                let values = if index == 0 { set.bounds()? } else { set.bounds()?.negated() };
                values.plus(&self.cover_integer(parts[1 - index], open)).into()
            }
            Head::Op(Op::Multiply) => {
                let (low, high) = set.bounds()?.hull()?;
                let factor = self.known(parts[1 - index], open)?.as_value()?.as_int().clone();
                let divided =
                    |end: Endpoint| end.finite().map(|value| Endpoint::At(value / &factor)).unwrap_or(end);
                (factor > Int::ZERO).then(|| Bounds::between(divided(low), divided(high)))?.into()
            }
            _ => return None,
        };
        self.through(parts[index], inner, var, open)
    }
}

/// The values of `left - right` for which `left op right` has the truth value `positive`.
pub(super) fn differences(op: Op, positive: bool) -> Option<Intervals> {
    let (low, high) = match op {
        Op::Equal => (Endpoint::at(0), Endpoint::at(0)),
        Op::Less => (Endpoint::Below, Endpoint::at(-1)),
        Op::LessEqual => (Endpoint::Below, Endpoint::at(0)),
        Op::Greater => (Endpoint::at(1), Endpoint::Above),
        Op::GreaterEqual => (Endpoint::at(0), Endpoint::Above),
        _ => return None,
    };
    let intervals = Intervals::between(low, high);
    Some(if positive { intervals } else { intervals.complement() })
}
