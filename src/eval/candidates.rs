//! Reading from a predicate a set that holds every value a variable can take.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::datum::{Form, Side};
use super::evaluator::TOO_BIG;
use super::search::Problem;
use super::spans::{End, Spans};
use super::{Datum, Evaluator, Int, Outcome, Value};
use crate::logic::{Binder, Head, Op, Term, Type, Var};

/// The variables that have no value yet, each with a set it is known to lie in.
pub(super) type Open = FxHashMap<Var, Option<Datum>>;

impl Evaluator<'_> {
    /// The open variable with the fewest candidates; `None` if there is plainly no solution.
    pub(super) fn narrowest(
        &mut self,
        problem: &Problem,
        open: &Open,
        met: &[bool],
    ) -> Outcome<Option<(Var, Datum)>> {
        let mut open = open.clone();
        let mut best = self.narrow_all(problem, &mut open, false)?;
        // Short ranges multiply, so at the start it pays to look harder.
        let is_start = open.len() > 1 && open.len() == problem.vars.len();
        let few = if is_start { self.short / 16.0 } else { self.short };
        if self.estimate(&best.1) <= few {
            return Ok(Some(best));
        }
        // Bounds pass from one variable to another, as in `x < y & y < 5`.
        for _ in 0..open.len().min(3) {
            best = self.narrow_all(problem, &mut open, true)?;
            if self.estimate(&best.1) <= few {
                return Ok(Some(best));
            }
        }
        let mut unmet = problem.literals.iter().zip(met).filter(|(_, met)| !**met);
        let impossible = unmet.any(|(literal, _)| self.surely(literal.term, !literal.positive, &open));
        Ok((!impossible).then_some(best))
    }

    /// An open variable to which the first `count` literals leave few values, and those values.
    pub(super) fn few_candidates(
        &mut self,
        problem: &Problem,
        open: &Open,
        count: usize,
    ) -> Option<(Var, Vec<Datum>)> {
        let mut vars = problem.literals[..=count]
            .iter()
            .flat_map(|literal| &literal.vars)
            .filter(|var| open.contains_key(var));
        vars.find_map(|&var| {
            let mut found = self.universe(var.ty).ok();
            for literal in problem.mentions[&var]
                .iter()
                .filter(|index| **index < count)
                .map(|index| &problem.literals[*index])
            {
                let more = self.narrow(literal.term, literal.positive, var, open, false);
                found = self.meet(found, more, var.ty);
            }
            let members = self.list_if_short(&found?).ok()??;
            Some((var, members.iter().cloned().map(Datum::from).collect()))
        })
    }

    fn narrow_all(&mut self, problem: &Problem, open: &mut Open, thorough: bool) -> Outcome<(Var, Datum)> {
        let mut best: Option<(f64, Var, Datum)> = None;
        for &var in &problem.vars {
            let Some(mut found) = open.get(&var).cloned() else { continue };
            for literal in problem.mentions[&var].iter().map(|index| &problem.literals[*index]) {
                self.spend(1)?;
                if thorough || found.as_ref().is_none_or(|set| self.estimate(set) > 8.0) {
                    let more = self.narrow(literal.term, literal.positive, var, open, thorough);
                    found = self.meet(found, more, var.ty);
                }
            }
            let set = match found {
                Some(set) if !var.ty.is_finite() || self.estimate(&set) <= self.short => set,
                found => {
                    let all = self.universe(var.ty)?;
                    self.meet(found, Some(all), var.ty).ok_or(TOO_BIG)?
                }
            };
            // A lazy comprehension may well be short, so it beats what is known to be endless.
            let size = if matches!(set.form(), Some(Form::Binder(..))) { 1e6 } else { self.estimate(&set) };
            open.insert(var, Some(set.clone()));
            if best.as_ref().is_none_or(|(least, ..)| size < *least) {
                best = Some((size, var, set));
            }
        }
        best.map(|(_, var, set)| (var, set)).ok_or(TOO_BIG)
    }

    /// A product that holds the comprehension `term`, and whether the two are known to be equal.
    pub(super) fn enclosure(&mut self, term: Term) -> Outcome<(Datum, bool)> {
        let problem = self.problem(term, false);
        let mut open: Open = problem.vars.iter().map(|var| (*var, None)).collect();
        for _ in 0..open.len().min(3) {
            self.narrow_all(&problem, &mut open, false)?;
        }
        let exact = problem.literals.iter().all(|literal| self.surely(literal.term, literal.positive, &open));
        let tuple = Term::tuple(problem.vars.iter().map(|var| var.term())).ok_or(TOO_BIG)?;
        Ok((self.cover(tuple, &open).ok_or(TOO_BIG)?, exact))
    }

    fn meet(&mut self, one: Option<Datum>, other: Option<Datum>, ty: Type) -> Option<Datum> {
        let (one, other) = match (one, other) {
            (Some(one), Some(other)) => (one, other),
            (one, other) => return one.or(other),
        };
        if ty == Type::integer()
            && (one.listed().is_none() || other.listed().is_none())
            && let Some((one, other)) = one.spans().zip(other.spans())
        {
            return Some(one.intersection(&other).into());
        }
        let vague =
            |set: &Datum| super::sets::is_everything(set) && self.estimate(set) >= self.estimate(&other);
        Some(if vague(&one) || self.estimate(&other) < self.estimate(&one) { other } else { one })
    }

    /// A set that holds `var` whenever `term` has the truth value `positive`.
    fn narrow(&mut self, term: Term, positive: bool, var: Var, open: &Open, thorough: bool) -> Option<Datum> {
        self.spend(1).ok()?;
        if self.is_closed(term, open) {
            return (self.holds(term).ok()? != positive).then(Datum::empty);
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
        let mut found = (!is_conjunction).then(Datum::empty);
        for (part, positive) in parts {
            let set = self.deeper(|this| Ok(this.narrow(part, positive, var, open, thorough))).ok()?;
            found = if is_conjunction {
                self.meet(found, set, var.ty)
            } else {
                Some(self.union(&found?, &set?).ok()?)
            };
        }
        found
    }

    fn narrow_comparison(
        &mut self,
        op: Op,
        positive: bool,
        [left, right]: [Term; 2],
        var: Var,
        open: &Open,
    ) -> Option<Datum> {
        if left.ty() == Type::integer() && op != Op::Member {
            let allowed = differences(op, positive)?;
            let (own, other, allowed) =
                if left.mentions(var) { (left, right, allowed) } else { (right, left, allowed.negated()) };
            let values = allowed.plus(&self.cover_integer(other, open));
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
                        Spans::between(low.0, high.1).into()
                    }
                    None => self.known(right, open)?,
                };
                self.through(left, values, var, open)
            }
            (Op::Member, false) if left.ty() == Type::integer() => {
                let values = self.known(right, open)?.spans()?.complement();
                self.through(left, values.into(), var, open)
            }
            (Op::Subset | Op::StrictSubset, true) if left.as_var() == Some(var) => {
                Some(Datum::lazy(var.ty, Form::Subsets(Op::Pow, self.known(right, open)?)))
            }
            _ => None,
        }
    }

    /// The values that `var` takes in the solutions of an inner existential.
    fn narrow_existential(&mut self, term: Term, positive: bool, var: Var, open: &Open) -> Option<Datum> {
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
        searched.ok().map(|()| Value::set(values).into())
    }

    /// A set that holds `var` whenever `pattern` is in `set`.
    fn through(&mut self, pattern: Term, set: Datum, var: Var, open: &Open) -> Option<Datum> {
        if pattern.as_var() == Some(var) {
            return Some(set);
        }
        let parts = pattern.args();
        let index = parts.iter().position(|part| part.mentions(var))?;
        let inner: Datum = match pattern.head() {
            Head::Op(Op::Maplet) => {
                let side = if index == 0 { Side::Left } else { Side::Right };
                match self.known(parts[1 - index], open) {
                    Some(other) => self.related(&set, side.other(), &other).ok()?,
                    None => self.project(&set, side).ok()?,
                }
            }
            Head::Record => match set.form() {
                Some(Form::Tuples(fields)) => fields[index].clone(),
                _ => Value::set(self.list(&set).ok()?.iter().map(|record| record.parts()[index].clone()))
                    .into(),
            },
            Head::Op(Op::Negate) => set.spans()?.negated().into(),
            Head::Op(Op::Add) => {
                set.spans()?.plus(&self.cover_integer(parts[1 - index], open).negated()).into()
            }
            Head::Op(Op::Subtract) => {
                let values = if index == 0 { set.spans()? } else { set.spans()?.negated() };
                values.plus(&self.cover_integer(parts[1 - index], open)).into()
            }
            Head::Op(Op::Multiply) => {
                let (low, high) = set.spans()?.hull()?;
                let factor = self.known(parts[1 - index], open)?.as_value()?.as_int().clone();
                let divided = |end: End| end.finite().map(|value| End::At(value / &factor)).unwrap_or(end);
                (factor > Int::ZERO).then(|| Spans::between(divided(low), divided(high)))?.into()
            }
            _ => return None,
        };
        self.through(parts[index], inner, var, open)
    }
}

/// The values of `left - right` for which `left op right` has the truth value `positive`.
pub(super) fn differences(op: Op, positive: bool) -> Option<Spans> {
    let (low, high) = match op {
        Op::Equal => (End::at(0), End::at(0)),
        Op::Less => (End::Below, End::at(-1)),
        Op::LessEqual => (End::Below, End::at(0)),
        Op::Greater => (End::at(1), End::Above),
        Op::GreaterEqual => (End::at(0), End::Above),
        _ => return None,
    };
    let spans = Spans::between(low, high);
    Some(if positive { spans } else { spans.complement() })
}
