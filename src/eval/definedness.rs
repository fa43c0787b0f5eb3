//! Checking that a binder is well defined at every value of its variables.
//!
//! A search passes over values in many ways, and each could hide one at which something is undefined. So a strict
//! evaluator first computes the binder's well-definedness condition, for which the same short cuts are safe.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::TOO_BIG;
use super::sampled::note_sampled;
use super::search::SAMPLING_FUEL;
use super::{Datum, EvalResult, Evaluator, Failure, Unknown};
use crate::logic::{Binder, Op, Term, Var};

/// One demand of a partial operator, under the guards and the quantifiers around it.
struct Condition {
    claim: Term,
    demand: Term,
}

fn conditions(binder: Term) -> Rc<[Condition]> {
    thread_local!(static KNOWN: RefCell<FxHashMap<Term, Rc<[Condition]>>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| {
        Rc::clone(known.entry(binder).or_insert_with(|| split(binder.well_defined()).into()))
    })
}

/// Apart, each is a conjunction to search for, and has only the variables that it needs.
fn split(condition: Term) -> Vec<Condition> {
    let around = |inner: Term, wrap: &dyn Fn(Term) -> Term| -> Vec<Condition> {
        split(inner).into_iter().map(|one| Condition { claim: wrap(one.claim), ..one }).collect()
    };
    let parts = condition.conjuncts().into_iter().flat_map(|part| {
        match (part.as_bound(Binder::ForAll), part.operands(Op::Implies)) {
            (Some((vars, body)), _) => around(body, &|claim| Term::for_all(vars, claim)),
            (_, Some([guard, rest])) => around(rest, &|claim| guard.implies(claim)),
            _ => vec![Condition { claim: part, demand: part }],
        }
    });
    parts.collect()
}

/// The operator in `binder` that makes the demand.
fn culprit(binder: Term, demand: Term) -> Term {
    let makes_it = |part: &Term| !part.is_predicate() && part.well_defined().conjuncts().contains(&demand);
    Term::subterms([binder]).filter(makes_it).min_by_key(|part| part.size()).unwrap_or(binder)
}

impl Evaluator<'_> {
    /// Does `work` on the binder, unless the evaluator is strict and finds it undefined.
    pub(super) fn if_defined<T>(
        &mut self,
        binder: Term,
        work: impl FnOnce(&mut Self) -> EvalResult<T>,
    ) -> EvalResult<T> {
        if !self.strict || self.is_covered {
            return work(self);
        }
        self.strict = false;
        let checked = conditions(binder).iter().try_for_each(|condition| self.check(binder, condition));
        self.strict = true;
        checked?;
        self.is_covered = true;
        let result = work(self);
        self.is_covered = false;
        result
    }

    /// Where the values cannot be listed, or a set cannot, only samples are tried, and that is put on record.
    fn check(&mut self, binder: Term, &Condition { claim, demand }: &Condition) -> EvalResult<()> {
        let mut lazy: Vec<(Var, Datum)> =
            demand.free_vars().into_iter().filter_map(|var| Some((var, self.lookup(var).ok()?))).collect();
        lazy.retain(|(var, datum)| datum.as_value().is_none() && claim.mentions(*var));
        let answer = match lazy.is_empty() {
            true => self.holds(claim),
            false => match self.within(SAMPLING_FUEL, |this| this.holds(claim)) {
                Err(Failure::Unknown(_)) => self.holds_once_listed(claim, &lazy),
                answer => answer,
            },
        };
        match answer {
            Ok(true) => Ok(()),
            Ok(false) => Err(Failure::Undefined(culprit(binder, demand))),
            Err(failure @ (Failure::Undefined(_) | Failure::Unknown(Unknown::Exhausted))) => Err(failure),
            Err(Failure::Unknown(_)) => {
                note_sampled(binder);
                Ok(())
            }
        }
    }

    /// Asking a described set for its domain, at each value, is slow.
    fn holds_once_listed(&mut self, claim: Term, lazy: &[(Var, Datum)]) -> EvalResult<bool> {
        let mut listed = Vec::new();
        for (var, datum) in lazy {
            let value =
                self.within(self.fuel_left() / 2, |this| match this.exceeds(datum, this.limits.members) {
                    true => None,
                    false => this.force(datum).ok(),
                });
            listed.push((*var, value.ok_or(TOO_BIG)?.into()));
        }
        self.with(listed, |this| this.holds(claim))
    }
}
