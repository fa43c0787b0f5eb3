//! What `prove` prints: a table for each component, then each goal that is not proved.

use std::fmt::{self, Write};

use super::Tally;
use super::sanitise::{clipped, visible};
use super::summary::qualifications;
use crate::obligations::ObligationKind;
use crate::proof::{CounterexampleLine, Outcome, Reachability, Status, Subject, SubjectResults, Task};
use crate::source::Diagnostic;

const WIDTH: usize = 100;
const MOST_STEPS: usize = 20;
const MOST_GOAL_LINES: usize = 12;

/// `extent` follows the count in the last line.
pub fn results_as_text(
    results: &[SubjectResults],
    diagnostics: &[Diagnostic],
    extent: &str,
    all_values: bool,
) -> String {
    let mut text = String::new();
    write_results(&mut text, results, all_values).expect("a string takes any text");
    visible(format!("{text}{}{extent}{}\n", Tally::of_all(results), qualifications(results, diagnostics)))
}

fn write_results(out: &mut String, results: &[SubjectResults], all_values: bool) -> fmt::Result {
    for proved in results {
        write_table(out, proved)?;
    }
    for proved in results {
        for (task, outcome) in proved.results().filter(|(_, outcome)| outcome.status != Status::Proved) {
            write_unproved(out, &proved.subject, task, outcome, (!all_values).then_some("--all-values"))?;
        }
    }
    Ok(())
}

fn write_table(out: &mut String, proved: &SubjectResults) -> fmt::Result {
    writeln!(out, "{} ({})", proved.subject.name, proved.subject.path.display())?;
    let groups = Tally::by_group(proved);
    if groups.is_empty() {
        return writeln!(out, "  no obligations\n");
    }
    let width = groups.keys().map(|group| group.chars().count()).max().unwrap_or(0).max("operation".len());
    writeln!(out, "  {:width$}  obligations  proved  disproved  open  assumed", "operation")?;
    for (name, tally) in groups.into_iter().chain([("total", Tally::of(&proved.outcomes))]) {
        let Tally { obligations, proved, disproved, open, assumed, .. } = tally;
        writeln!(
            out,
            "  {name:width$}  {obligations:11}  {proved:6}  {disproved:9}  {open:4}  {assumed:7}  {:3}%",
            tally.percent()
        )?;
    }
    writeln!(out)
}

/// `rest` names the option that shows the values that matter less. Without one, all are shown.
pub(super) fn write_unproved(
    out: &mut String,
    subject: &Subject,
    task: &Task,
    outcome: &Outcome,
    rest: Option<&str>,
) -> fmt::Result {
    let (component, obligation) = (&subject.name, &task.obligation);
    let reason = outcome.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
    writeln!(out, "{}: {component} {}{reason}", outcome.status.word(), obligation.id)?;
    write!(out, "  {}", obligation.span)?;
    if obligation.kind != ObligationKind::Imported {
        write!(out, ": {}", clipped(obligation.span.source_line().trim(), 2 * WIDTH))?;
    }
    writeln!(out)?;
    if !matches!(obligation.kind, ObligationKind::Invariant | ObligationKind::Imported) {
        writeln!(out, "  {:12}{}", "kind", obligation.kind.title())?;
    }
    let goal = subject.shown_goal(task).pretty(WIDTH - 14);
    for (index, line) in goal.lines().take(MOST_GOAL_LINES + 1).enumerate() {
        writeln!(
            out,
            "  {:12}{}",
            if index == 0 { "goal" } else { "" },
            if index < MOST_GOAL_LINES { line } else { "..." }
        )?;
    }
    for (index, assumption) in outcome.assumes.iter().enumerate() {
        writeln!(out, "  {:12}{assumption}", if index == 0 { "assumes" } else { "" })?;
    }
    let ((values, more), mut last_role) = (outcome.values(rest.is_none()), "");
    for CounterexampleLine { role, name, value, .. } in values {
        writeln!(out, "  {:12}{name} = {value}", if role == last_role { "" } else { role })?;
        last_role = role;
    }
    if let Some(option) = rest.filter(|_| more > 0) {
        writeln!(out, "  {:12}and {more} more, which `{option}` shows", "")?;
    }
    if obligation.kind == ObligationKind::Initialised {
        writeln!(
            out,
            "  It may have no value here. Give it one on every path, and before any loop that may not set it.\n  An array gets its first value as a whole, as in `tt := (0..9) * {{0}}`."
        )?;
    } else if let Some(Reachability { trace: Some(steps), .. }) = &outcome.reachability {
        for (index, step) in
            steps.iter().enumerate().filter(|(index, _)| *index < MOST_STEPS || index + 1 == steps.len())
        {
            let skipped = if index > MOST_STEPS {
                format!("... {} more, then ", index - MOST_STEPS)
            } else {
                String::new()
            };
            writeln!(
                out,
                "  {:12}{skipped}{}",
                if index == 0 { "reachable" } else { "" },
                clipped(step, WIDTH - 14)
            )?;
        }
        writeln!(
            out,
            "  These steps break the conjunct, so a stronger invariant cannot help. Correct the model."
        )?;
    } else if outcome.reachability.is_some() {
        let path = subject.path.display();
        writeln!(
            out,
            "  A short search did not reach this fault. `tappet infer {path}` looks for what the invariant lacks."
        )?;
    } else if let Some(advice) = outcome.advice(obligation) {
        writeln!(out, "  {advice}")?;
    }
    writeln!(out)
}
