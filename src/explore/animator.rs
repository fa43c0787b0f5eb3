//! Taking steps one at a time, and replaying traces.

use std::sync::Arc;

use super::trace::TraceStep;
use super::{Fault, FaultKind, Stepper, System, Trace, Transition};
use crate::eval::{Datum, Environment, Evaluator};
use crate::logic::{Term, Var};
use crate::model::{read_formula, read_formula_as};
use crate::source::{Diagnostic, SourceFile, Span};

const MOST_REPEATS: usize = 100_000;

/// Why a line was not carried out.
pub enum LineError {
    /// It makes no sense.
    Malformed(Vec<Diagnostic>),
    /// The model does not allow it.
    Impossible(String),
}

impl From<Vec<Diagnostic>> for LineError {
    fn from(errors: Vec<Diagnostic>) -> Self {
        LineError::Malformed(errors)
    }
}

fn malformed(message: String) -> LineError {
    LineError::Malformed(vec![Diagnostic::unlocated(message)])
}

fn with_blanks_for_tabs(line: &str) -> String {
    let pieces =
        std::iter::successors(Some(split(line, "\t")), |(_, rest)| rest.map(|rest| split(rest, "\t")));
    pieces.map(|(piece, _)| piece).collect::<Vec<_>>().join(" ")
}

/// Splits `text` at the first `separator` that is outside brackets and strings.
fn split<'t>(text: &'t str, separator: &str) -> (&'t str, Option<&'t str>) {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let found = text.char_indices().find(|(at, letter)| {
        let is_here = depth == 0 && !is_quoted && text[*at..].starts_with(separator);
        is_quoted ^= *letter == '"' && !is_escaped;
        is_escaped = is_quoted && *letter == '\\' && !is_escaped;
        depth += if is_quoted {
            0
        } else {
            i32::from("({[".contains(*letter)) - i32::from(")}]".contains(*letter))
        };
        is_here
    });
    found
        .map_or((text.trim(), None), |(at, _)| (text[..at].trim(), Some(text[at + separator.len()..].trim())))
}

/// `name(arguments) --> results where outcome`
struct StepLine {
    /// `None` for the initialisation.
    operation: Option<u32>,
    arguments: Option<Vec<Term>>,
    /// `None` for one that may be anything.
    results: Vec<Option<Term>>,
    outcome: Option<Term>,
}

pub struct Animator<'s> {
    stepper: Stepper<'s>,
    /// The steps so far. Each has the transitions that fit its line, each with the one before it.
    /// The first of the last step's is the current one.
    history: Vec<Vec<(Transition, usize)>>,
    /// What has gone wrong since the caller last took them.
    pub faults: Vec<Fault>,
    /// Whether a line may allow outcomes that were not followed, since this was last cleared.
    has_missed: bool,
}

impl<'s> Animator<'s> {
    /// The system is one made for animation.
    pub fn new(system: &'s System) -> Self {
        Self {
            stepper: Stepper::new(system),
            history: Vec::new(),
            has_missed: false,
            faults: system.constants.faults().cloned().collect(),
        }
    }

    fn state(&self) -> Option<Vec<u8>> {
        self.history.last().map(|transitions| transitions[0].0.state.clone())
    }

    /// The states that the steps so far may have led to.
    fn candidates(&self) -> Vec<Option<Vec<u8>>> {
        self.history.last().map_or(vec![None], |transitions| {
            transitions.iter().map(|(taken, _)| Some(taken.state.clone())).collect()
        })
    }

    fn collect_faults(&mut self) {
        let faults = self.stepper.take_faults();
        self.add_faults(faults);
    }

    fn add_faults(&mut self, faults: Vec<Fault>) {
        for fault in faults {
            if !self.faults.iter().any(|known| known.is_like(&fault)) {
                self.faults.push(fault);
            }
        }
    }

    pub fn steps(&self) -> usize {
        self.history.len()
    }

    pub fn enabled(&mut self) -> Vec<Transition> {
        let transitions = self.stepper.transitions(self.state().as_deref());
        self.collect_faults();
        transitions
    }

    /// How a trace would write one of the `enabled` transitions, with what it changes.
    pub fn preview(&mut self, taken: &Transition, enabled: &[Transition]) -> TraceStep {
        let state = self.state();
        TraceStep::of(&mut self.stepper, state.as_deref(), taken, enabled)
    }

    /// Takes one of the enabled transitions.
    pub fn take(&mut self, taken: Transition) {
        self.advance(vec![(taken, 0)]);
    }

    fn advance(&mut self, mut transitions: Vec<(Transition, usize)>) {
        let mut seen = rustc_hash::FxHashSet::default();
        transitions.retain(|(taken, _)| seen.insert(taken.state.clone()));
        for index in 0..transitions.len() {
            self.stepper.load(&transitions[index].0.state);
            // The state to show is one that breaks the invariant, if any does.
            if !self.stepper.check(u64::MAX, |_| false) {
                transitions.swap(0, index);
                break;
            }
        }
        self.collect_faults();
        self.history.push(transitions);
    }

    /// Keeps only the current state of those that the last step may have led to.
    pub fn commit(&mut self) {
        self.history.last_mut().into_iter().for_each(|transitions| transitions.truncate(1));
    }

    /// Picks an enabled operation, then one of its transitions. False at a deadlock.
    pub fn take_at_random(&mut self, random: &mut fastrand::Rng) -> bool {
        let transitions = self.enabled();
        let operations: Vec<_> = transitions.chunk_by(|one, next| one.operation == next.operation).collect();
        let chosen = random.choice(operations).and_then(|transitions| random.choice(transitions));
        chosen.map(|taken| self.take(taken.clone())).is_some()
    }

    pub fn back(&mut self) -> bool {
        let Some(undone) = self.history.pop() else { return false };
        self.history.last_mut().into_iter().for_each(|transitions| transitions.swap(0, undone[0].1));
        true
    }

    fn path(&self) -> Vec<Transition> {
        let mut index = 0;
        let back = self.history.iter().rev().map(|transitions| {
            let (taken, before) = &transitions[index];
            index = *before;
            taken.clone()
        });
        let mut path: Vec<Transition> = back.collect();
        path.reverse();
        path
    }

    pub fn trace(&mut self) -> Trace {
        let path = self.path();
        Trace::of(&mut self.stepper, &path)
    }

    /// The values of the constants and the variables after each step.
    pub fn states(&mut self) -> Vec<Environment> {
        self.path().iter().map(|taken| self.stepper.environment(Some(&taken.state))).collect()
    }

    /// The steps from `first` on, with what each changed.
    pub fn since(&mut self, first: usize) -> Trace {
        let path = self.path();
        let step = |index: usize| {
            TraceStep::of(
                &mut self.stepper,
                index.checked_sub(1).map(|before| &path[before].state[..]),
                &path[index],
                &[],
            )
        };
        Trace { steps: (first..path.len()).map(step).collect() }
    }

    /// The variables, or else the constants, with their values.
    pub fn show(&mut self, constants: bool) -> Vec<String> {
        let (system, values) = (self.stepper.system, self.stepper.environment(self.state().as_deref()));
        let vars = if constants {
            system.constants.all.clone()
        } else {
            system.slots.iter().map(|slot| slot.var).collect()
        };
        vars.into_iter()
            .filter_map(|var| Some(format!("{} = {}", var.name, values.get(var)?.show(var.ty))))
            .collect()
    }

    fn value(&mut self, term: Term, state: Option<&[u8]>) -> Result<Datum, LineError> {
        let values = self.stepper.environment(state);
        let mut evaluator = Evaluator::new(&values);
        let datum = evaluator.evaluate(term).map_err(|failure| LineError::Impossible(failure.to_string()))?;
        Ok(evaluator.settle(datum))
    }

    /// The value of an expression or a predicate in the current state.
    pub fn evaluate(&mut self, text: &str) -> Result<String, LineError> {
        self.stepper.system.model.refuse_ambiguity(text)?;
        let term = read_formula(text, &self.stepper.system.model.scope)?;
        let ty = if term.is_predicate() { crate::logic::Type::bool() } else { term.ty() };
        Ok(self.value(term, self.state().as_deref())?.show(ty))
    }

    fn holds(&mut self, predicate: Term, state: Option<&[u8]>) -> Result<bool, LineError> {
        Ok(self.value(predicate, state)? == crate::eval::Value::Bool(true).into())
    }

    /// A saved trace writes an element by its name, which must not be read as a variable's.
    fn refuse_hidden_element(&self, text: &str, ty: crate::logic::Type) -> Result<(), LineError> {
        let (scope, mut hidden) = (&self.stepper.system.model.scope, None);
        let words: Vec<&str> =
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        ty.map_carriers(&mut |given| {
            let elements =
                given.as_carrier().into_iter().flat_map(|carrier| carrier.elements.iter().copied());
            let mut named = elements.filter(|element| words.contains(&element.as_str()));
            hidden = hidden
                .or(named.find(|element| scope.get(*element).is_some_and(|term| term.as_var().is_some())));
            given
        });
        hidden.map_or(Ok(()), |name| {
            Err(malformed(format!(
                "`{name}` is an element, and also a variable or a constant; rename one of them"
            )))
        })
    }

    /// One expression for each of `vars`; `None` for a `?`.
    fn expressions(
        &self,
        mut text: Option<&str>,
        vars: &[Var],
        noun: &str,
    ) -> Result<Vec<Option<Term>>, LineError> {
        let mut parts = Vec::new();
        while let Some((part, rest)) = text.map(|text| split(text, ",")) {
            parts.push(part);
            text = rest;
        }
        if parts.len() != vars.len() {
            return Err(malformed(format!("the operation has {} {noun}, not {}", vars.len(), parts.len())));
        }
        parts
            .iter()
            .zip(vars)
            .map(|(part, var)| {
                self.refuse_hidden_element(part, var.ty)?;
                Ok((*part != "?")
                    .then(|| read_formula_as(part, &self.stepper.system.model.scope, var.ty))
                    .transpose()?)
            })
            .collect()
    }

    fn read_step(&self, line: &str) -> Result<StepLine, LineError> {
        let system = self.stepper.system;
        let (call, outcome) = split(line, " where ");
        let (call, results) = split(call, "-->");
        let (name, arguments) = split(call, "(");
        let outcome = outcome.map(|text| system.model.predicate(text)).transpose()?;
        let operation =
            system.operations.iter().position(|step| step.name.as_str() == name).map(|index| index as u32);
        if operation.is_none() && name != system.initialisation.name.as_str() {
            return Err(malformed(format!("there is no operation `{name}`")));
        } else if operation.is_none() && !self.history.is_empty() {
            return Err(malformed("INITIALISATION can only be the first step".to_owned()));
        }
        let unclosed = || malformed("expected `)` after the arguments".to_owned());
        let arguments = arguments.map(|text| text.strip_suffix(')').ok_or_else(unclosed)).transpose()?;
        let read = |text: Option<&str>, places: &[(Var, _)], noun| {
            let vars: Vec<Var> = places.iter().map(|(var, _)| *var).collect();
            text.map(|_| self.expressions(text, &vars, noun)).transpose()
        };
        let (step, unknown) = (system.step(operation), || malformed("only a result can be `?`".to_owned()));
        let arguments = read(arguments, &step.parameters, "parameters")?;
        Ok(StepLine {
            operation,
            arguments: arguments
                .map(|terms| terms.into_iter().collect::<Option<_>>().ok_or_else(unknown))
                .transpose()?,
            results: read(results.filter(|text| *text != "?"), &step.results, "results")?.unwrap_or_default(),
            outcome,
        })
    }

    /// The transitions from one state that fit the line.
    fn fitting_from(&mut self, line: &StepLine, state: Option<&[u8]>) -> Result<Vec<Transition>, LineError> {
        let arguments =
            line.arguments.as_ref().map(|terms| terms.iter().map(|term| self.value(*term, state)).collect());
        let arguments = arguments.transpose()?;
        let results = line.results.iter().map(|term| term.map(|term| self.value(term, state)).transpose());
        let results: Vec<Option<Datum>> = results.collect::<Result<_, _>>()?;
        let transitions = match line.operation.zip(state) {
            Some((operation, state)) => {
                self.stepper.load(state);
                self.stepper.call(operation, arguments)
            }
            None => self.stepper.transitions(None),
        };
        let mut kept = Vec::new();
        for taken in transitions {
            let unsure =
                |failure| LineError::Impossible(format!("the results cannot be compared: {failure}"));
            if self.stepper.gives(&taken, &results).map_err(unsure)?
                && line.outcome.map_or(Ok(true), |outcome| self.holds(outcome, Some(&taken.state)))?
            {
                kept.push(taken);
            }
        }
        Ok(kept)
    }

    /// Whether the line gives a value to each open constant, so that the set-ups which were not found do not matter.
    fn names_the_setup(&self, line: &StepLine) -> bool {
        let equations = line.outcome.into_iter().flat_map(Term::conjuncts).flat_map(Term::equations);
        let named: Vec<Var> =
            equations.filter(|(_, value)| value.free_vars().is_empty()).map(|(var, _)| var).collect();
        self.stepper.system.constants.open.iter().all(|var| named.contains(var))
    }

    /// The transitions that fit a line, each with the candidate that it starts from, and whether there may be others.
    fn fitting(&mut self, line: &str) -> Result<(Vec<(Transition, usize)>, bool), LineError> {
        let line = self.read_step(line)?;
        if line.operation.is_some() {
            self.begin()?;
        }
        let (mut found, mut is_partial) = (Vec::new(), false);
        let is_doubt = |fault: &Fault| fault.loses_states && !fault.is_error();
        for (candidate, state) in self.candidates().into_iter().enumerate() {
            let transitions = self.fitting_from(&line, state.as_deref());
            let mut faults = self.stepper.take_faults();
            // A trace follows states, and does not count them.
            faults.retain(|fault| fault.kind != FaultKind::Identity);
            let is_named = state.is_none()
                && self.names_the_setup(&line)
                && transitions.as_ref().is_ok_and(|transitions| !transitions.is_empty());
            let matters = |fault: &Fault| !(is_named && fault.kind == FaultKind::Setup && is_doubt(fault));
            self.faults.retain(matters);
            let of_constants =
                self.stepper.system.constants.faults().filter(|fault| state.is_none() && matters(fault));
            is_partial |= faults.iter().chain(of_constants).any(is_doubt);
            self.add_faults(faults);
            found.extend(transitions?.into_iter().map(|taken| (taken, candidate)));
        }
        self.has_missed |= is_partial;
        Ok((found, is_partial))
    }

    /// Initialises, unless that has been done.
    fn begin(&mut self) -> Result<(), LineError> {
        if self.history.is_empty() { self.perform("INITIALISATION") } else { Ok(()) }
    }

    /// `N STEP`. It stops at a step that is refused or that meets an error.
    fn repeat(&mut self, text: &str) -> Result<(), LineError> {
        let (times, step) = text.split_once(' ').unwrap_or((text, ""));
        let times = times.parse().ok().filter(|times| (1..=MOST_REPEATS).contains(times));
        let step = step.trim();
        let times = times.filter(|_| !step.is_empty() && !step.starts_with("repeat "));
        let times = times
            .ok_or_else(|| malformed(format!("expected `repeat N STEP`, with N from 1 to {MOST_REPEATS}")))?;
        for done in 0..times {
            self.perform(step).map_err(|refusal| match refusal {
                LineError::Impossible(why) => {
                    LineError::Impossible(format!("after {done} of {times} times, {why}"))
                }
                LineError::Malformed(_) => refusal,
            })?;
            if self.faults.iter().any(Fault::is_error) {
                break;
            }
        }
        Ok(())
    }

    /// Carries out one line of a trace: a step, `repeat N STEP`, `assert PREDICATE` or `refuse STEP`.
    pub fn perform(&mut self, line: &str) -> Result<(), LineError> {
        let line = &with_blanks_for_tabs(line);
        if let Some(text) = line.strip_prefix("repeat ") {
            self.repeat(text.trim())?;
        } else if let Some(text) = line.strip_prefix("assert ") {
            let predicate = self.stepper.system.model.claim(text)?;
            self.begin()?;
            for state in self.candidates() {
                if !self.holds(predicate, state.as_deref())? {
                    let details =
                        super::explain::explain(predicate, &self.stepper.environment(state.as_deref()));
                    return Err(LineError::Impossible(
                        ["the predicate is false".to_owned()]
                            .into_iter()
                            .chain(details)
                            .collect::<Vec<_>>()
                            .join("\n"),
                    ));
                }
            }
        } else if let Some(step) = line.strip_prefix("refuse ") {
            self.stepper.system.model.refuse_ambiguity(&step.replace('?', " "))?;
            let (transitions, is_partial) = self.fitting(step)?;
            if !transitions.is_empty() {
                return Err(LineError::Impossible("the step is enabled".to_owned()));
            } else if is_partial || self.faults.iter().any(|fault| fault.loses_states && fault.is_error()) {
                return Err(LineError::Impossible("the step may be enabled".to_owned()));
            }
        } else {
            let (transitions, is_partial) = self.fitting(line)?;
            if transitions.is_empty() && is_partial {
                return Err(LineError::Impossible(
                    "the step was not among the outcomes that were followed\nnarrow the bounds; `--data` gives a constant any value".to_owned(),
                ));
            } else if transitions.is_empty() {
                let details = self.stepper.take_obstacle();
                return Err(LineError::Impossible(
                    ["the step is not possible".to_owned()]
                        .into_iter()
                        .chain(details)
                        .collect::<Vec<_>>()
                        .join("\n"),
                ));
            }
            self.advance(transitions);
        }
        Ok(())
    }

    /// Performs each line of a trace file, and stops at one that is refused or that meets an error.
    /// It fails too if it could not follow every outcome of a line.
    pub fn replay(&mut self, file: &Arc<SourceFile>) -> Result<(), (Span, LineError)> {
        let (mut start, mut is_first, mut missed) = (0, true, None);
        for whole in file.text().split_inclusive(['\n', '\r']) {
            let (line, indent) = (split(whole, "//").0, whole.len() - whole.trim_start().len());
            let span = Span::new(file, start + indent, start + indent + line.len());
            start += whole.len();
            if line.is_empty() {
                continue;
            }
            // A saved trace begins with the initialisation, which a session may have taken unasked.
            let initialises = split(&with_blanks_for_tabs(line), " where ").0
                == self.stepper.system.initialisation.name.as_str();
            if std::mem::take(&mut is_first) && initialises && self.steps() == 1 {
                self.back();
            }
            self.replay_line(&span, &mut missed, |this| this.perform(line))?;
        }
        self.replay_line(&Span::new(file, 0, 0), &mut missed, Self::begin)?;
        let why = "not every outcome of this line was followed, so the trace is not known to hold\n\
            give the arguments of an operation and the constants of INITIALISATION, or narrow the bounds";
        missed.map_or(Ok(()), |span| Err((span, LineError::Impossible(why.to_owned()))))
    }

    /// `missed` takes the first line that may allow other outcomes.
    fn replay_line(
        &mut self,
        span: &Span,
        missed: &mut Option<Span>,
        work: impl FnOnce(&mut Self) -> Result<(), LineError>,
    ) -> Result<(), (Span, LineError)> {
        self.has_missed = false;
        let done = work(self);
        if self.faults.iter().any(Fault::is_error) {
            return Err((span.clone(), LineError::Impossible("the model goes wrong here".to_owned())));
        }
        *missed = missed.take().or_else(|| self.has_missed.then(|| span.clone()));
        done.map_err(|refusal| (span.clone(), refusal))
    }
}
