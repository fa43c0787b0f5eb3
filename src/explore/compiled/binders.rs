//! Quantifiers, comprehensions, lambdas and sums.

use super::compile::{CompiledTerm, Compiler, PlaceMap};
use super::formula::Variables;
use super::frame::{NeedsEvaluator, Representation};
use crate::eval::{Limits, Value};
use crate::logic::{Binder, Op, Term, Var};

impl Compiler {
    /// `scope` with a new place for each of `vars`.
    pub fn declare(&mut self, vars: &[Var], scope: &PlaceMap) -> PlaceMap {
        let mut inner = scope.clone();
        inner.locals.extend(vars.iter().map(|var| (*var, self.place(var.ty))));
        inner
    }

    pub(super) fn binder(&mut self, binder: Binder, term: Term, scope: &PlaceMap) -> CompiledTerm {
        let (variables, result) = (Variables::of(term, self, scope), self.place(term.ty()));
        let inner = self.declare(term.bound_vars(), scope);
        let planned = self.planned(binder, term, &inner);
        CompiledTerm::new(move |frame| {
            if let Some(Ok(handle)) = planned.as_ref().map(|node| node.get(frame)) {
                return Ok(handle);
            }
            Ok(frame.put(&result, frame.evaluator(&variables.environment(frame)).evaluate(term)?)?)
        })
    }

    fn planned(&mut self, binder: Binder, term: Term, scope: &PlaceMap) -> Option<CompiledTerm> {
        let (vars, predicate, value) = (term.bound_vars(), term.args()[0], term.args().get(1).copied());
        let plan = self.plan(vars, predicate, binder != Binder::ForAll, scope)?;
        let result = self.place(term.ty());
        let member = Term::tuple(vars.iter().map(|var| var.term()).chain(value))?;
        Some(match (binder, result.shape) {
            (Binder::ForAll | Binder::Exists, _) => {
                // One instance settles it, unless another may be undefined.
                let is_total = predicate.well_defined().is(Op::Truth);
                CompiledTerm::test(move |frame| {
                    let mut found = false;
                    plan.run(frame, &mut || {
                        found = true;
                        Ok(is_total)
                    })?;
                    Ok(found == (binder == Binder::Exists))
                })
            }
            (Binder::Comprehension | Binder::Lambda, Representation::Bits(width)) => {
                let member = self.node(member, scope);
                CompiledTerm::new(move |frame| {
                    let set = frame.bits(result.at as u64, width).cleared();
                    plan.run(frame, &mut || member.get(frame).map(|code| set.insert(code)).map(|()| false))?;
                    Ok(result.at as u64)
                })
            }
            (Binder::Comprehension | Binder::Lambda, _) => {
                let member = self.source(member, scope);
                CompiledTerm::new(move |frame| {
                    let mut members = Vec::new();
                    plan.run(frame, &mut || {
                        members.push(member(frame)?.as_value().ok_or(NeedsEvaluator)?.clone());
                        if members.len() > Limits::default().members {
                            Err(NeedsEvaluator)
                        } else {
                            Ok(false)
                        }
                    })?;
                    Ok(frame.put(&result, Value::set(members).into())?)
                })
            }
            (Binder::Sum, Representation::Int) => {
                let item = self.node(value?, scope);
                CompiledTerm::new(move |frame| {
                    let mut sum = 0i64;
                    plan.run(frame, &mut || {
                        sum = sum.checked_add(item.int(frame)?).ok_or(NeedsEvaluator)?;
                        Ok(false)
                    })?;
                    Ok(sum.cast_unsigned())
                })
            }
            (Binder::Sum | Binder::Product | Binder::Union | Binder::Intersection, _) => return None,
        })
    }
}
