//! The result of `tappet explore`, as text and as JSON.

use serde_json::{Value, json};

use super::diagnostics;
use super::model_options::{bounds_as_json, bounds_as_text, fault_as_json, fault_as_text, names, provisos};
use super::output::count;
use crate::eval::sampled_binders;
use crate::explore::{
    CtlAnswer, CutSets, Exploration, Fault, FaultKind, Finding, Stepper, StopReason, System, Trace,
};
use crate::logic::Term;
use crate::source::Diagnostic;

const INVARIANTS: &[FaultKind] = &[FaultKind::Invariant, FaultKind::Refinement];

pub struct ExploreReport<'a> {
    system: &'a System,
    found: &'a Exploration<'a>,
    allows_deadlock: bool,
    findings: Vec<(&'a Finding, Trace)>,
    /// In how many states nothing can change, and the trace to the first.
    standstill: Option<(usize, Trace)>,
    goal: Option<(Term, Option<Trace>)>,
    formulas: Vec<(&'a str, CtlAnswer, Option<Trace>)>,
    cut_sets: Option<(CutSets, Vec<Trace>)>,
}

fn word(answer: Option<bool>, yes: &'static str, no: &'static str) -> &'static str {
    answer.map_or("unknown", |answer| if answer { yes } else { no })
}

/// Its name in JSON, and the end of a sentence.
fn stop_words(stop: StopReason) -> (&'static str, &'static str) {
    match stop {
        StopReason::Fault => ("fault", "stopped at the first fault; use --keep-going to continue"),
        StopReason::Goal => ("goal", "stopped at the goal"),
        StopReason::States => ("states", "stopped at the limit on states"),
        StopReason::Memory => ("memory", "stopped at the limit on memory"),
        StopReason::Time => ("time", "stopped at the limit on time"),
        StopReason::Interrupted => ("interrupted", "interrupted"),
    }
}

impl<'a> ExploreReport<'a> {
    pub fn new(
        system: &'a System,
        found: &'a Exploration<'a>,
        allows_deadlock: bool,
        goal: Option<Term>,
        formulas: Vec<(&'a str, CtlAnswer)>,
        cut_sets: Option<CutSets>,
    ) -> Self {
        let mut stepper = Stepper::new(system);
        let mut trace = |path: &[_]| Trace::of(&mut stepper, path);
        let findings = found.findings.iter().map(|finding| {
            let path = finding.state.map(|state| found.path_to(state)).unwrap_or_default();
            (finding, trace(&path).ending_with(&finding.fault, system))
        });
        let findings = findings.collect();
        let standstill = found.standstill.map(|(state, count)| (count, trace(&found.path_to(state))));
        let goal = goal.map(|goal| (goal, found.goal.map(|state| trace(&found.path_to(state)))));
        let formulas = formulas.into_iter().map(|(text, answer)| {
            let shown = answer.path.as_deref().map(&mut trace);
            let holds = answer.holds.filter(|_| !system.constants.are_in_doubt());
            (text, CtlAnswer { holds, ..answer }, shown)
        });
        let formulas = formulas.collect();
        let cut_sets = cut_sets.map(|cuts| {
            let traces = cuts.sets.iter().map(|set| trace(&set.path)).collect();
            (CutSets { is_complete: cuts.is_complete && !system.constants.are_in_doubt(), ..cuts }, traces)
        });
        Self { system, found, allows_deadlock, findings, standstill, goal, formulas, cut_sets }
    }

    fn is_allowed(&self, finding: &Finding) -> bool {
        self.allows_deadlock && finding.fault.kind == FaultKind::Deadlock
    }

    fn is_goal_reached(&self) -> Option<bool> {
        let is_reached = self.found.goal.map(|_| true).or(self.found.has(&[FaultKind::Question]));
        is_reached.filter(|is_reached| !(*is_reached && self.system.constants.are_in_doubt()))
    }

    /// With a question, that it was answered yes; without, that the search was complete. And no fault.
    pub fn is_success(&self) -> bool {
        let is_asked = self.goal.is_some() || !self.formulas.is_empty();
        // An answer can stand though some states were missed, but not on states or steps that may be wrong.
        let is_omission = |fault: &Fault| {
            !fault.is_error()
                && (fault.loses_states
                    || matches!(fault.kind, FaultKind::Question | FaultKind::Setup | FaultKind::Identity))
        };
        let is_harmless =
            |finding: &Finding| self.is_allowed(finding) || (is_asked && is_omission(&finding.fault));
        self.found.findings.iter().all(is_harmless)
            && (is_asked || self.found.is_complete())
            && (self.goal.is_none() || (self.found.goal.is_some() && self.is_goal_reached() == Some(true)))
            && self.formulas.iter().all(|(_, answer, _)| answer.holds == Some(true))
            && self.cut_sets.as_ref().is_none_or(|(cuts, _)| cuts.is_complete)
    }

    /// The trace file for the first error, or else for the first answer that has a trace.
    pub fn script(&self) -> Option<String> {
        let errors =
            self.findings.iter().filter(|(finding, _)| finding.fault.is_error() && !self.is_allowed(finding));
        let errors = errors.map(|(finding, trace)| (finding.fault.message(), trace, String::new()));
        let goal = self.goal.iter().filter_map(|(goal, trace)| {
            Some(("the goal is reached".to_owned(), trace.as_ref()?, format!("assert {goal}\n")))
        });
        let formulas = self.formulas.iter().filter_map(|(text, answer, trace)| {
            Some((
                format!("{text}: {}", word(answer.holds, "holds", "fails")),
                trace.as_ref()?,
                String::new(),
            ))
        });
        let cuts = self
            .cut_sets
            .iter()
            .flat_map(|(_, traces)| traces)
            .map(|trace| ("the hazard is reached".to_owned(), trace, String::new()));
        let (title, trace, end) =
            errors.chain(goal).chain(formulas).chain(cuts).find(|(_, trace, _)| !trace.steps.is_empty())?;
        Some(format!(
            "// {}: {}\n{}{end}",
            self.system.model.root.name,
            title.replace(['\n', '\r'], " "),
            trace.script()
        ))
    }

    pub fn json(&self, diagnostics: &[Diagnostic]) -> Value {
        let found = self.found;
        let findings = self.findings.iter().map(|(finding, trace)| {
            let mut value = fault_as_json(&finding.fault);
            (value["count"], value["trace"]) = (json!(finding.count), json!(trace));
            value
        });
        let formulas = self.formulas.iter().map(|(text, answer, trace)| {
            json!({ "formula": text, "result": word(answer.holds, "holds", "fails"), "trace": trace, "loops_to": answer.loops_to })
        });
        let cut_sets = self.cut_sets.as_ref().map(|(cuts, traces)| {
            let sets = cuts
                .sets
                .iter()
                .zip(traces)
                .map(|(set, trace)| json!({ "failures": set.failures, "trace": trace }));
            json!({ "complete": cuts.is_complete, "sets": sets.collect::<Vec<_>>() })
        });
        json!({
            "format": 1,
            "component": self.system.model.root.name.as_str(),
            "files": self.system.model.files().iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "complete": found.is_complete(),
            "stopped": found.stop.map(|stop| stop_words(stop).0),
            "states": found.states(),
            "setups": self.system.constants.count(),
            "transitions": found.transitions,
            "depth": found.depth(),
            "bounds": bounds_as_json(&self.system.model),
            "invariant": word(found.has(INVARIANTS), "violated", "holds"),
            "assertions": word(self.has_false_assertion(), "violated", "holds"),
            "deadlock": word(found.has(&[FaultKind::Deadlock]), "yes", "no"),
            "standstill": self.standstill.as_ref().map(|(count, trace)| json!({ "count": count, "trace": trace })),
            "setups_without_state": found.stateless.as_ref().map_or(0, |(_, count)| *count),
            "held_still": self.system.model.held_still().iter().map(|(_, name)| name.as_str()).collect::<Vec<_>>(),
            "assumed": names(&self.system.assumed()),
            "sampled": sampled_binders(),
            "never_fired": found.never_fired().iter().map(|name| name.as_str()).collect::<Vec<_>>(),
            "findings": findings.collect::<Vec<_>>(),
            "goal": self.goal.as_ref().map(|(_, trace)| json!({ "result": word(self.is_goal_reached(), "reached", "unreachable"), "trace": trace })),
            "ctl": formulas.collect::<Vec<_>>(),
            "cut_sets": cut_sets,
            "diagnostics": diagnostics::to_json(diagnostics),
        })
    }

    /// Assertions are not checked where the invariant is broken.
    fn has_false_assertion(&self) -> Option<bool> {
        self.found
            .has(&[FaultKind::Assertion])
            .filter(|is_false| *is_false || self.found.has(&[FaultKind::Invariant]) == Some(false))
    }

    pub fn text(&self) -> String {
        let mut parts = Vec::new();
        let listed =
            |title: String, trace: &Trace| format!("{title}\n{}", trace.listing(0)).trim_end().to_owned();
        for (finding, trace) in self.findings.iter().filter(|(finding, _)| !self.is_allowed(finding)) {
            let often = if finding.count > 1 {
                format!("\n    met in {} states", finding.count)
            } else {
                String::new()
            };
            let shortest = if trace.steps.is_empty() { "" } else { "\nshortest trace:" };
            parts.push(listed(format!("{}{often}{shortest}", fault_as_text(&finding.fault)), trace));
        }
        parts.extend(self.standstill.iter().map(|(states, trace)| {
            let warning = format!(
                "warning: in {}, only steps that change nothing are enabled",
                count(*states, "state")
            );
            listed(format!("{warning}\nshortest trace:"), trace)
        }));
        parts.extend(self.goal.iter().filter_map(|(_, trace)| {
            Some(listed("shortest trace to the goal:".to_owned(), trace.as_ref()?))
        }));
        for (text, answer, trace) in &self.formulas {
            let title = format!("{} {text}:", word(answer.holds, "witness for", "counterexample to"));
            let looped = answer
                .loops_to
                .map(|step| format!("\n      and so on: this is the state after step {step}"))
                .unwrap_or_default();
            parts.extend(trace.as_ref().map(|trace| listed(title, trace) + &looped));
        }
        parts.push(
            self.summary()
                .into_iter()
                .map(|(title, text)| format!("{title:<13}{text}"))
                .collect::<Vec<_>>()
                .join("\n"),
        );
        parts.join("\n\n")
    }

    fn summary(&self) -> Vec<(&'static str, String)> {
        let (found, model) = (self.found, &self.system.model);
        let setups = Some(self.system.constants.count())
            .filter(|setups| *setups > 1)
            .map(|setups| format!(", {}", count(setups, "set-up")));
        let counts = format!(
            "{}, {}, depth {}",
            count(found.states(), "state"),
            count(found.transitions, "transition"),
            found.depth()
        );
        let search = match found.stop {
            _ if found.is_complete() => "complete".to_owned(),
            stop => format!(
                "incomplete: {}",
                stop.map_or("some steps could not be followed", |stop| stop_words(stop).1)
            ),
        };
        let verdict = |answer: Option<bool>, yes, no, open: &str| {
            if answer.is_some() { word(answer, yes, no).to_owned() } else { format!("unknown: {open}") }
        };
        let mut lines = vec![
            ("component", model.root.name.to_string()),
            ("bounds", bounds_as_text(model)),
            ("search", search),
            ("found", counts + &setups.unwrap_or_default()),
            ("invariant", verdict(found.has(INVARIANTS), "violated", "holds", "no violation was found")),
            ("assertions", verdict(self.has_false_assertion(), "violated", "hold", "no violation was found")),
            ("deadlock", verdict(found.has(&[FaultKind::Deadlock]), "yes", "none", "none was found")),
        ];
        lines.extend(self.standstill.iter().map(|(states, _)| {
            ("standstill", format!("in {}, no enabled step changes anything", count(*states, "state")))
        }));
        lines.extend(found.stateless.iter().filter(|_| !self.system.constants.open.is_empty()).map(
            |(first, setups)| {
                ("no start", format!("no initial state in {}, the first {first}", count(*setups, "set-up")))
            },
        ));
        lines.extend(provisos(self.system));
        let never: Vec<&str> = found.never_fired().iter().map(|name| name.as_str()).collect();
        lines.push(if never.is_empty() {
            ("operations", "all fired".to_owned())
        } else {
            ("never fired", never.join(", "))
        });
        lines.extend(
            self.goal
                .iter()
                .map(|_| ("goal", verdict(self.is_goal_reached(), "reached", "unreachable", "not reached"))),
        );
        lines.extend(
            self.formulas.iter().map(|(text, answer, _)| {
                ("ctl", format!("{}: {text}", word(answer.holds, "holds", "fails")))
            }),
        );
        if let Some((cuts, _)) = &self.cut_sets {
            let doubt = if cuts.is_complete { "" } else { " found; there may be others, and smaller ones" };
            lines.push(("cut sets", format!("{}{doubt}", cuts.sets.len())));
            lines.extend(cuts.sets.iter().map(|set| ("", format!("{{{}}}", set.failures.join(", ")))));
        }
        lines
    }
}
