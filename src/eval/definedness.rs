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
use crate::logic::{Binder, Op, Term, Var, connected};

/// One demand of a partial operator, under the guards and the quantifiers around it.
struct Condition {
    claim: Term,
    /// A stronger claim, without the variables that have no bearing on the demand.
    shorter: Term,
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
    let parts = condition.conjuncts().into_iter().flat_map(|part| {
        let (inner, vars, guard) = match (part.as_bound(Binder::ForAll), part.operands(Op::Implies)) {
            (Some((vars, body)), _) => (body, vars, Term::truth(true)),
            (_, Some([guard, rest])) => (rest, &[][..], guard),
            _ => return vec![Condition { claim: part, shorter: part, demand: part }],
        };
        let around = |Condition { claim, shorter, demand }| Condition {
            claim: Term::for_all(vars, guard.implies(claim)),
            shorter: for_all_related(vars, guard.implies(shorter)),
            demand,
        };
        split(inner).into_iter().map(around).collect()
    });
    parts.collect()
}

/// `!vars.claim`, less the variables and guards that nothing ties to the claim's last consequent.
fn for_all_related(vars: &[Var], claim: Term) -> Term {
    let (mut guards, mut consequent) = (Vec::new(), claim);
    while let Some([guard, rest]) = consequent.operands(Op::Implies) {
        guards.extend(guard.conjuncts());
        consequent = rest;
    }
    let own = |term: &Term| vars.iter().copied().filter(|var| term.mentions(*var)).collect::<Vec<_>>();
    let links: Vec<Vec<Var>> = guards.iter().chain([&consequent]).map(own).collect();
    let group = connected(&links).into_iter().find(|group| group.contains(&guards.len())).unwrap_or_default();
    let related: Vec<Var> =
        vars.iter().copied().filter(|var| group.iter().any(|index| links[*index].contains(var))).collect();
    if related.len() == vars.len() {
        return Term::for_all(vars, claim);
    }
    guards.retain(|guard| own(guard).iter().all(|var| related.contains(var)));
    Term::for_all(&related, Term::all(guards).implies(consequent))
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
    fn check(&mut self, binder: Term, &Condition { claim, shorter, demand }: &Condition) -> EvalResult<()> {
        let mut lazy: Vec<(Var, Datum)> =
            demand.free_vars().into_iter().filter_map(|var| Some((var, self.lookup(var).ok()?))).collect();
        lazy.retain(|(var, datum)| datum.as_value().is_none() && claim.mentions(*var));
        let decide = |this: &mut Self| match shorter != claim && this.holds(shorter) == Ok(true) {
            true => Ok(true),
            false => this.holds(claim),
        };
        let answer = match lazy.is_empty() {
            true => decide(self),
            false => match self.within(SAMPLING_FUEL, decide) {
                Err(Failure::Unknown(_)) => self.listed(&lazy).and_then(|listed| self.with(listed, decide)),
                answer => answer,
            },
        };
        match answer {
            Ok(true) => Ok(()),
            Ok(false) => Err(Failure::Undefined(culprit(binder, demand))),
            Err(undefined @ Failure::Undefined(_)) => Err(undefined),
            Err(Failure::Unknown(why)) => {
                // Out of fuel too, since the caller may go on by other means.
                note_sampled(binder);
                if why == Unknown::Exhausted { Err(Failure::Unknown(why)) } else { Ok(()) }
            }
        }
    }

    /// Asking a described set for its domain, at each value, is slow.
    fn listed(&mut self, lazy: &[(Var, Datum)]) -> EvalResult<Vec<(Var, Datum)>> {
        let list = |(var, datum): &(Var, Datum)| {
            let force = |this: &mut Self| {
                (!this.exceeds(datum, this.limits.members)).then(|| this.force(datum).ok())?
            };
            Ok((*var, self.within(self.fuel_left() / 2, force).ok_or(TOO_BIG)?.into()))
        };
        lazy.iter().map(list).collect()
    }
}
