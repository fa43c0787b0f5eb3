//! Standing in one state: checking it, and finding the states that follow.
//!
//! A packed state is the number of its set-up, then its slots in order.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::PoisonError;

use super::action::Runner;
use super::explain::explain;
use super::operation::CompiledOperation;
use super::packing::{push_number, take_number};
use super::system::slot_bit;
use super::{Fault, FaultKind, System};
use crate::eval::{Datum, Environment, EvalResult, Evaluator, Failure, Unknown};
use crate::logic::Var;
use crate::model::Conjunct;
use crate::runtime::Deadline;
use crate::source::Span;

/// How many transitions one operation may have from one state.
const MOST_TRANSITIONS: usize = 1_000_000;

/// A transition, as a range of bytes. They are the parameters and results, then the state.
#[derive(Clone, Copy)]
pub(super) struct PackedTransition {
    pub operation: Option<u32>,
    start: usize,
    state: usize,
    concrete_end: usize,
    end: usize,
    /// The slots that it changes.
    pub changed: u64,
}

#[derive(Default)]
pub(super) struct Successors {
    bytes: Vec<u8>,
    pub transitions: Vec<PackedTransition>,
}

impl Successors {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.transitions.clear();
    }

    pub fn label(&self, transition: &PackedTransition) -> &[u8] {
        &self.bytes[transition.start..transition.state]
    }

    pub fn state(&self, transition: &PackedTransition) -> &[u8] {
        &self.bytes[transition.state..transition.end]
    }

    /// The state without the variables that only an abstraction has.
    pub fn concrete(&self, transition: &PackedTransition) -> &[u8] {
        &self.bytes[transition.state..transition.concrete_end]
    }

    pub fn push(&mut self, from: &Successors, transition: &PackedTransition) {
        let moved = |at: usize| at - transition.start + self.bytes.len();
        let (state, concrete_end, end) =
            (moved(transition.state), moved(transition.concrete_end), moved(transition.end));
        self.transitions.push(PackedTransition {
            start: self.bytes.len(),
            state,
            concrete_end,
            end,
            ..*transition
        });
        self.bytes.extend_from_slice(&from.bytes[transition.start..transition.end]);
    }

    /// The number of transitions that differ in more than their abstract variables.
    pub fn concrete_count(&self) -> usize {
        let seen = |transition: &PackedTransition| {
            (transition.operation, &self.bytes[transition.start..transition.concrete_end])
        };
        self.transitions.chunk_by(|one, next| one.concrete_end != one.end && seen(one) == seen(next)).count()
    }

    pub fn size(&self) -> usize {
        self.bytes.len() + self.transitions.len() * size_of::<PackedTransition>()
    }

    fn transitions(&self) -> Vec<Transition> {
        let owned = |transition: &PackedTransition| Transition {
            operation: transition.operation,
            label: self.label(transition).into(),
            state: self.state(transition).into(),
        };
        self.transitions.iter().map(owned).collect()
    }
}

/// A step and the state that it leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    /// `None` for the initialisation.
    pub(super) operation: Option<u32>,
    pub(super) label: Vec<u8>,
    pub(super) state: Vec<u8>,
}

impl Transition {
    pub(super) fn setup(&self) -> usize {
        take_number(&mut &self.state[..]) as usize
    }
}

pub struct Stepper<'s> {
    pub(super) system: &'s System,
    pub(super) runner: Runner,
    setup: Option<usize>,
    state: Vec<u8>,
    /// Where each slot is in `state`.
    extents: Vec<Range<usize>>,
    last_called: Option<&'s CompiledOperation>,
}

impl<'s> Stepper<'s> {
    pub fn new(system: &'s System) -> Self {
        let frame = system.frame.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let runner = Runner { frame, faults: RefCell::default(), loop_heads: None };
        Self {
            system,
            runner,
            setup: None,
            state: Vec::new(),
            extents: vec![0..0; system.slots.len()],
            last_called: None,
        }
    }

    /// One that gives up computing at the deadline.
    pub(super) fn until(mut self, deadline: Deadline) -> Self {
        self.runner.frame.deadline = Some(deadline);
        self
    }

    fn enter_setup(&mut self, setup: usize) -> bool {
        let (frame, row) = (&self.runner.frame, &self.system.constants.setups[setup]);
        frame.epoch.set(frame.epoch.get() + 1);
        if self.setup != Some(setup) {
            let stored = self
                .system
                .varying
                .iter()
                .try_for_each(|(slot, index)| frame.put(&slot.place, row[*index].clone()).map(drop));
            self.setup = stored
                .map_err(|failure| self.runner.give_up(&self.system.model.root.span, failure))
                .ok()
                .map(|()| setup);
        }
        self.setup.is_some()
    }

    pub(super) fn load(&mut self, state: &[u8]) {
        let mut rest = state;
        self.enter_setup(take_number(&mut rest) as usize);
        for (slot, extent) in self.system.slots.iter().zip(&mut self.extents) {
            let (start, old) = (state.len() - rest.len(), &self.state[extent.clone()]);
            // No packed value starts with another, so this one is the same as before.
            if old.len() > 2 && rest.starts_with(old) {
                rest = &rest[old.len()..];
            } else {
                self.system.packer.unpack(&mut rest, &self.runner.frame, &slot.place);
            }
            *extent = start..state.len() - rest.len();
        }
        self.state.clear();
        self.state.extend_from_slice(state);
    }

    pub(super) fn take_faults(&mut self) -> Vec<Fault> {
        self.runner.faults.take()
    }

    /// Checks what reads a slot in `changed`, or everything. Returns whether the invariant was not broken.
    pub(super) fn check(&mut self, changed: u64, is_abandoned: impl Fn(usize) -> bool) -> bool {
        for (index, (check, reads)) in self.system.checks.iter().enumerate() {
            if (changed == u64::MAX || changed & reads != 0) && !is_abandoned(index) {
                self.runner.frame.refuel();
                let Some(fault) = check.fault(&self.runner.frame) else { continue };
                let is_broken = fault.kind == FaultKind::Invariant && fault.is_error();
                self.runner.report(*fault);
                // What follows may rely on this conjunct to be defined.
                if is_broken {
                    return false;
                }
            }
        }
        true
    }

    /// Checks the assertions about constants alone, in the set-up that was last initialised.
    pub(super) fn check_constants(&mut self) {
        let checks = &self.system.checks;
        self.check(u64::MAX, |index| checks[index].1 != 0 || checks[index].0.kind != FaultKind::Assertion);
    }

    pub(super) fn answer(&mut self, question: usize) -> Option<bool> {
        self.runner.frame.refuel();
        match self.system.questions[question].fault(&self.runner.frame) {
            Some(fault) if fault.failure.is_some() => {
                self.runner.report(*fault);
                None
            }
            fault => Some(fault.is_none()),
        }
    }

    pub(super) fn initialise(&mut self, setup: usize, found: &mut Successors) {
        let earlier = self.runner.faults.borrow().len();
        if self.enter_setup(setup) {
            self.fire(&self.system.initialisation, None, found);
        }
        self.runner.faults.borrow_mut()[earlier..].iter_mut().for_each(|fault| fault.setup = Some(setup));
    }

    pub(super) fn expand(&mut self, found: &mut Successors) {
        for (index, step) in (0..).zip(&self.system.operations) {
            self.fire(step, Some(index), found);
        }
    }

    fn fire(&self, step: &CompiledOperation, operation: Option<u32>, found: &mut Successors) {
        let (runner, first, faults) =
            (&self.runner, found.transitions.len(), self.runner.faults.borrow().len());
        let name_faults = |call: &dyn Fn() -> String| {
            runner.faults.borrow_mut()[faults..]
                .iter_mut()
                .for_each(|fault| _ = fault.call.get_or_insert_with(call));
        };
        runner.frame.refuel();
        runner.choose(&step.guard, &mut || {
            runner.run(&step.body, &mut || {
                runner.simulate(&step.abstractions, &mut || {
                    if found.transitions.len() - first < MOST_TRANSITIONS {
                        self.record(step, operation, found);
                    } else {
                        runner.frame.fuel.set(0);
                        runner.give_up(&step.span, Failure::Unknown(Unknown::TooBig));
                    }
                });
            });
            name_faults(&|| self.call_text(step, false));
        });
        name_faults(&|| step.name.to_string());
        if found.transitions.len() > first + 1 {
            let Successors { bytes, transitions } = found;
            transitions[first..].sort_unstable_by_key(|transition| &bytes[transition.start..transition.end]);
            let mut last = None;
            let is_repeat = |transition: &mut PackedTransition| {
                last.replace(&bytes[transition.start..transition.end])
                    == Some(&bytes[transition.start..transition.end])
            };
            transitions.extract_if(first.., is_repeat).for_each(drop);
        }
    }

    fn record(
        &self,
        step: &CompiledOperation,
        operation: Option<u32>,
        Successors { bytes, transitions }: &mut Successors,
    ) {
        let (System { packer, slots, concrete, .. }, frame) = (self.system, &self.runner.frame);
        let start = bytes.len();
        for (var, place) in step.parameters.iter().chain(&step.results) {
            bytes.extend(place.flag.map(|_| u8::from(frame.has_value(place))));
            if frame.has_value(place)
                && let Err(failure @ Failure::Undefined(_)) = packer.pack(frame, place, bytes)
            {
                self.report_value(*var, &step.span, failure);
            }
        }
        let (state, mut changed) = (bytes.len(), 0);
        push_number(bytes, self.setup.unwrap_or_default() as u64);
        let mut concrete_end = bytes.len();
        for (index, (slot, after)) in slots.iter().zip(&step.after).enumerate() {
            let (old, at) = (&self.state[self.extents[index].clone()], bytes.len());
            if after.stable {
                bytes.extend_from_slice(old);
            } else if frame.has_value(after) {
                if let Err(failure) = packer.pack(frame, after, bytes) {
                    self.report_value(slot.var, &step.span, failure);
                }
                changed |= if bytes[at..] == *old { 0 } else { slot_bit(index) };
            } else {
                return self.runner.give_up(&step.span, Failure::Unknown(Unknown::Variable(slot.var)));
            }
            if index < *concrete {
                concrete_end = bytes.len();
            }
        }
        let changed = if operation.is_some() { changed } else { u64::MAX };
        transitions.push(PackedTransition {
            operation,
            start,
            state,
            concrete_end,
            end: bytes.len(),
            changed,
        });
    }

    /// For a value that is not well defined, or that cannot be told from the others.
    #[cold]
    fn report_value(&self, var: Var, span: &Span, failure: Failure) {
        let kind = if let Failure::Undefined(_) = failure { FaultKind::Step } else { FaultKind::Identity };
        let note = Some(format!("it is the value of `{}`", var.name));
        self.runner.report(Fault { note, ..Fault::new(kind, span, Some(failure)).losing_states() });
    }

    fn call_text(&self, step: &CompiledOperation, with_results: bool) -> String {
        let list = |values: &[(Var, super::compiled::Place)]| {
            let show = |(var, place): &(Var, _)| {
                self.runner.frame.read(place).map_or("?".to_owned(), |datum| datum.show(var.ty))
            };
            values.iter().map(show).collect::<Vec<_>>().join(", ")
        };
        let arguments =
            if step.parameters.is_empty() { String::new() } else { format!("({})", list(&step.parameters)) };
        let results = if with_results && !step.results.is_empty() {
            format!(" --> {}", list(&step.results))
        } else {
            String::new()
        };
        format!("{}{arguments}{results}", step.name)
    }

    /// The transition's operation, arguments and results, as a trace writes them.
    pub fn describe(&self, taken: &Transition) -> String {
        self.call_text(self.unpack_label(taken), true)
    }

    /// The transition's operation and arguments, as a trace writes them.
    pub(super) fn describe_call(&self, taken: &Transition) -> String {
        self.call_text(self.unpack_label(taken), false)
    }

    /// The transition's arguments, packed, and whether equal ones are sure to be packed alike.
    pub(super) fn arguments(&self, taken: &Transition) -> (Vec<u8>, bool) {
        let (mut bytes, mut is_sure) = (Vec::new(), true);
        for (_, place) in &self.unpack_label(taken).parameters {
            is_sure &= self.system.packer.pack(&self.runner.frame, place, &mut bytes).is_ok();
        }
        (bytes, is_sure)
    }

    /// Whether the transition has those of the results that are given.
    pub(super) fn gives(&self, taken: &Transition, results: &[Option<Datum>]) -> EvalResult<bool> {
        for ((var, place), wanted) in self.unpack_label(taken).results.iter().zip(results) {
            let Some(wanted) = wanted else { continue };
            let own = self.runner.frame.read(place).ok_or(Failure::Unknown(Unknown::Variable(*var)))?;
            if !Evaluator::new(&Environment::default()).equal(&own, wanted)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The conjunct of its guard that stopped the last call with arguments, and why it is false.
    pub(super) fn take_obstacle(&mut self) -> Vec<String> {
        let Some(step) = self.last_called.take() else { return Vec::new() };
        let values = step.guard.solver.environment(&self.runner.frame);
        let is_false = |conjunct: &&Conjunct| Evaluator::new(&values).holds(conjunct.term) == Ok(false);
        let explained = step.guard.conjuncts.iter().find(is_false).map(|conjunct| {
            let named =
                conjunct.label.map_or_else(|| format!("`{}`", conjunct.term), |label| label.to_string());
            std::iter::once(format!("it is stopped by the guard {named}"))
                .chain(explain(conjunct.term, &values))
        });
        explained.into_iter().flatten().collect()
    }

    fn unpack_label(&self, taken: &Transition) -> &'s CompiledOperation {
        let step = self.system.step(taken.operation);
        let (frame, mut rest) = (&self.runner.frame, &taken.label[..]);
        for (_, place) in step.parameters.iter().chain(&step.results) {
            place.flag.inspect(|flag| frame.word(*flag).set(take_number(&mut rest)));
            if frame.has_value(place) {
                self.system.packer.unpack(&mut rest, frame, place);
            }
        }
        step
    }

    /// The transitions from a state; without one, the initialisations.
    pub(super) fn transitions(&mut self, from: Option<&[u8]>) -> Vec<Transition> {
        let mut found = Successors::default();
        match from {
            None => {
                for setup in 0..self.system.constants.setups.len() {
                    let earlier = found.transitions.len();
                    self.initialise(setup, &mut found);
                    if found.transitions.len() == earlier {
                        self.check_constants();
                    }
                }
            }
            Some(state) => {
                self.load(state);
                self.expand(&mut found);
            }
        }
        found.transitions()
    }

    /// The transitions of one operation from the loaded state: all of them, or those with these arguments.
    pub(super) fn call(&mut self, operation: u32, arguments: Option<Vec<Datum>>) -> Vec<Transition> {
        let steps = if arguments.is_some() { &self.system.called } else { &self.system.operations };
        let (step, mut found) = (&steps[operation as usize], Successors::default());
        self.last_called = Some(step);
        let mut given = step.parameters.iter().zip(arguments.into_iter().flatten());
        match given.try_for_each(|((_, place), datum)| self.runner.frame.put(place, datum).map(drop)) {
            Ok(()) => self.fire(step, Some(operation), &mut found),
            Err(failure) => self.runner.give_up(&step.span, failure),
        }
        found.transitions()
    }

    /// The constants that differ between set-ups, then the variables, in a state.
    pub(super) fn values(&mut self, state: &[u8]) -> Vec<(Var, Datum)> {
        self.load(state);
        let slots = self.system.varying.iter().map(|(slot, _)| slot).chain(&self.system.slots);
        slots.filter_map(|slot| Some((slot.var, self.runner.frame.read(&slot.place)?))).collect()
    }

    pub(super) fn environment(&mut self, state: Option<&[u8]>) -> Environment {
        let mut environment = self.system.constants.fixed.clone();
        let values = state.map(|state| self.values(state)).unwrap_or_default();
        values.into_iter().rev().for_each(|(var, datum)| environment.bind(var, datum));
        environment
    }
}
