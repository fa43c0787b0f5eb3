//! Compiled statements, and running them.
//!
//! Every assignment has a place of its own, so going back to try another choice undoes nothing.

use std::cell::RefCell;
use std::sync::Arc;

use super::compiled::{CompiledFormula, Frame, Place, Solver};
use super::sampling::{MOST_LOOP_HEADS, Snapshot};
use super::simulation::Simulation;
use super::solve::{Attempts, Blame, MOST_SOLUTIONS, SolveRequest};
use super::{Fault, FaultKind};
use crate::eval::{Datum, EvalResult, Failure, Limits, Unknown};
use crate::logic::Var;
use crate::model::Conjunct;
use crate::source::Span;

/// A guard that used this much of a step's fuel by itself is solved again by other means, with this much left.
const FUEL_OF_A_WIDE_GUARD: u64 = 25_000_000;
const FUEL_AFTER_A_WIDE_GUARD: u64 = 2_000_000;

pub(super) struct Check {
    pub kind: FaultKind,
    pub conjunct: Conjunct,
    pub formula: CompiledFormula,
}

impl Check {
    #[inline]
    pub fn fault(&self, frame: &Frame) -> Option<Box<Fault>> {
        let outcome = self.formula.holds(frame);
        (outcome != Ok(true)).then(|| {
            Fault::of(self.kind, &self.conjunct, outcome.err(), self.formula.environment(frame)).into()
        })
    }
}

/// A guard, with the variables that it chooses.
pub(super) struct Guard {
    pub solver: Solver,
    pub conjuncts: Arc<[Conjunct]>,
    pub span: Span,
    pub attempts: Attempts,
}

/// Brings a variable's value from where one branch left it to where all do.
pub(super) struct Transfer {
    pub var: Var,
    pub from: Place,
    pub to: Place,
}

pub(super) struct Loop {
    /// Into the places that the body reads: from before the loop, and from the body's end.
    pub enter: Vec<Transfer>,
    pub repeat: Vec<Transfer>,
    /// The variables in scope at its head.
    pub scope: Vec<(Var, Place)>,
    pub invariant: Vec<Action>,
    pub condition: Check,
    /// Notes the variant, and ends by checking that it fell.
    pub body: Vec<Action>,
}

pub(super) enum Action {
    Assign(Place, CompiledFormula, Span),
    Transfer(Vec<Transfer>, Span),
    Check(Check),
    Choose(Guard),
    If(Vec<(Check, Vec<Action>)>, Vec<Action>),
    Select(Vec<(Guard, Vec<Action>)>, Option<Vec<Action>>),
    Any(Vec<Vec<Action>>),
    /// A side of `||` that may have no outcome, and the other sides, whose faults count even then.
    Parallel(Vec<Action>, Vec<Action>),
    While(Box<Loop>),
    /// Follows the code of a local operation.
    Conform(Box<Simulation>),
}

impl Action {
    /// Whether it may have no outcome, and yet no fault.
    pub fn may_block(&self) -> bool {
        match self {
            Action::Assign(..) | Action::Transfer(..) | Action::Check(_) | Action::Conform(_) => false,
            Action::If(branches, otherwise) => {
                branches.iter().flat_map(|(_, body)| body).chain(otherwise).any(Action::may_block)
            }
            Action::Choose(_)
            | Action::Select(..)
            | Action::Any(_)
            | Action::Parallel(..)
            | Action::While(_) => true,
        }
    }
}

/// Called at the end of each path.
pub(super) type Continuation<'n> = &'n mut dyn FnMut();

pub(super) struct Runner {
    pub frame: Frame,
    pub faults: RefCell<Vec<Fault>>,
    /// If they are wanted: the states in which the conditions of loops were tested.
    pub loop_heads: Option<RefCell<Vec<Snapshot>>>,
}

impl Runner {
    pub fn report(&self, fault: Fault) {
        let mut faults = self.faults.borrow_mut();
        match faults.iter_mut().find(|known| known.is_like(&fault)) {
            Some(known) => known.loses_states |= fault.loses_states,
            None => faults.push(fault),
        }
    }

    pub fn give_up(&self, span: &Span, failure: Failure) {
        self.report(Fault::new(FaultKind::Step, span, Some(failure)).losing_states());
    }

    /// The outcome of a test; `None`, with a fault, if it has none.
    fn decide(&self, test: &Check) -> Option<bool> {
        let fault = |failure| {
            Fault::of(test.kind, &test.conjunct, Some(failure), test.formula.environment(&self.frame))
        };
        test.formula.holds(&self.frame).map_err(|failure| self.report(fault(failure).losing_states())).ok()
    }

    pub fn run(&self, actions: &[Action], next: Continuation) {
        let frame = &self.frame;
        for (index, action) in actions.iter().enumerate() {
            let rest: Continuation = &mut || self.run(&actions[index + 1..], next);
            match action {
                Action::Assign(place, value, span) => match value.assign(frame, place) {
                    Ok(()) => continue,
                    Err(failure) => {
                        let evidence = Some((value.term, value.environment(frame)));
                        self.report(Fault {
                            evidence,
                            ..Fault::new(FaultKind::Step, span, Some(failure)).losing_states()
                        });
                    }
                },
                Action::Transfer(transfers, span) => {
                    match transfers.iter().find(|one| !frame.copy(&one.from, &one.to)) {
                        None => continue,
                        Some(unset) => self.give_up(span, Failure::Unknown(Unknown::Variable(unset.var))),
                    }
                }
                Action::Check(check) => match check.fault(frame) {
                    None => continue,
                    Some(fault) if fault.is_error() => self.report(fault.losing_states()),
                    Some(doubt) => {
                        self.report(*doubt);
                        continue;
                    }
                },
                Action::Choose(choice) => _ = self.choose(choice, rest),
                Action::If(branches, otherwise) => {
                    let mut taken = branches.iter().map(|(test, body)| (self.decide(test), body));
                    match taken.find(|(holds, _)| *holds != Some(false)) {
                        Some((None, _)) => {}
                        taken => self.run(taken.map_or(otherwise, |(_, body)| body), rest),
                    }
                }
                Action::Select(branches, otherwise) => {
                    let mut none_holds = true;
                    for (guard, body) in branches {
                        let mut holds = false;
                        none_holds &= self.choose(guard, &mut || holds = true) && !holds;
                        if holds {
                            self.run(body, rest);
                        }
                    }
                    otherwise.iter().filter(|_| none_holds).for_each(|body| self.run(body, rest));
                }
                Action::Any(branches) => branches.iter().for_each(|body| self.run(body, rest)),
                Action::Parallel(side, others) => {
                    let mut is_blocked = true;
                    self.run(side, &mut || {
                        is_blocked = false;
                        self.run(others, rest);
                    });
                    if is_blocked {
                        self.run(others, &mut || {});
                    }
                }
                Action::Conform(specification) if self.conforms(specification) => continue,
                Action::Conform(_) => {}
                Action::While(looped) => self.repeat(looped, rest),
            }
            return;
        }
        next();
    }

    /// Goes on with each solution, perhaps twice with some. Returns whether none was missed.
    pub fn choose(&self, Guard { solver, conjuncts, span, attempts }: &Guard, next: Continuation) -> bool {
        let fuel = &self.frame.fuel;
        let (at_start, mut spent_after) = (fuel.get(), 0);
        let mut go_on = || {
            let before = fuel.get();
            next();
            spent_after += before.saturating_sub(fuel.get());
        };
        if solver.each_quickly(&self.frame, &mut go_on) {
            return true;
        } else if fuel.get() == 0 && at_start.saturating_sub(spent_after) < FUEL_OF_A_WIDE_GUARD {
            self.give_up(span, Failure::Unknown(Unknown::Exhausted));
            return false;
        } else if fuel.get() == 0 {
            fuel.set(FUEL_AFTER_A_WIDE_GUARD);
        }
        let values = solver.environment(&self.frame);
        let mut found = attempts.solve(&SolveRequest {
            values: &values,
            vars: &solver.vars,
            predicate: solver.predicate,
            in_order: true,
            most: MOST_SOLUTIONS,
            fuel: Limits::default().fuel,
            deadline: self.frame.deadline,
        });
        for row in found.rows {
            let stored = solver
                .places
                .iter()
                .zip(row)
                .try_for_each(|(place, datum)| self.frame.put(place, datum).map(drop));
            match stored.and_then(|()| self.spend()) {
                Ok(()) => next(),
                Err(failure) => found.cut_off = Some(failure),
            }
        }
        if let Some(failure) = found.undefined {
            let evidence = Some((crate::logic::Term::exists(&solver.vars, solver.predicate), values.clone()));
            self.report(Fault { evidence, ..Fault::new(FaultKind::Step, span, Some(failure)) });
        }
        let Some(failure) = found.cut_off else { return true };
        let blame =
            Some(Blame { conjuncts: Arc::clone(conjuncts), vars: solver.vars.clone(), values }.into());
        self.report(Fault { blame, ..Fault::new(FaultKind::Step, span, Some(failure)).losing_states() });
        false
    }

    fn spend(&self) -> EvalResult<()> {
        self.frame.spend().map_err(|_| Failure::Unknown(Unknown::Exhausted))
    }

    fn repeat(&self, looped: &Loop, next: Continuation) {
        let (frame, span) = (&self.frame, &looped.condition.conjunct.span);
        let saved = |transfers: &[Transfer]| transfers.iter().map(|one| frame.read(&one.from)).collect();
        let mut pending: Vec<Vec<Option<Datum>>> = vec![saved(&looped.enter)];
        while let Some(values) = pending.pop() {
            // A turn costs far more than a candidate does.
            frame.fuel.set(frame.fuel.get().saturating_sub(4));
            let restored =
                looped.enter.iter().zip(values).try_for_each(|(one, value)| match (value, one.to.flag) {
                    (Some(datum), _) => frame.put(&one.to, datum).map(drop),
                    (None, Some(flag)) => {
                        frame.word(flag).set(0);
                        Ok(())
                    }
                    (None, None) => Err(Failure::Unknown(Unknown::Variable(one.var))),
                });
            if let Err(failure) = restored.and_then(|()| self.spend()) {
                return self.give_up(span, failure);
            }
            if let Some(heads) =
                self.loop_heads.as_ref().filter(|heads| heads.borrow().len() < MOST_LOOP_HEADS)
            {
                let values = looped.scope.iter().filter_map(|(var, place)| Some((*var, frame.read(place)?)));
                heads.borrow_mut().push(Snapshot { at_loop: Some(span.clone()), values: values.collect() });
            }
            let before = pending.len();
            self.run(&looped.invariant, &mut || match self.decide(&looped.condition) {
                Some(true) => self.run(&looped.body, &mut || {
                    let values = saved(&looped.repeat);
                    if !pending[before..].iter().rev().take(16).any(|known| *known == values) {
                        pending.push(values);
                    }
                }),
                Some(false) => next(),
                None => {}
            });
        }
    }
}
