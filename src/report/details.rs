//! What a report says of one obligation.

use super::sanitise::excerpt;
use crate::obligations::{Obligation, ObligationKind};
use crate::proof::{CounterexampleLine, Outcome, Status};

const GOAL_WIDTH: usize = 92;

/// Absent for a goal of a `.pog` file, whose source is XML.
pub(super) fn source_text(obligation: &Obligation) -> Option<String> {
    (obligation.kind != ObligationKind::Imported).then(|| excerpt(obligation.span.text()))
}

/// The engine or the reason, and the time.
pub(super) fn manner(outcome: &Outcome) -> String {
    let how =
        outcome.by.as_ref().or(outcome.reason.as_ref()).map(|how| format!("{how}, ")).unwrap_or_default();
    format!("{how}{} ms{}", outcome.millis, if outcome.cached { ", from the cache" } else { "" })
}

/// All but its place and manner, under headings. A text may have several lines.
pub(super) fn details<'a>(obligation: &Obligation, outcome: &'a Outcome) -> Vec<(&'a str, String)> {
    let has_proof = matches!(outcome.status, Status::Proved | Status::Assumed);
    let used =
        if outcome.used.is_empty() && has_proof { "no hypothesis".into() } else { outcome.used.join(", ") };
    let failure = outcome
        .failed_step
        .as_ref()
        .map(|failed| format!("at line {} of the proof file: {}", failed.line, failed.reason));
    let mut details = vec![
        ("text", source_text(obligation).unwrap_or_default()),
        ("goal", obligation.goal.pretty(GOAL_WIDTH)),
        ("uses", used),
        ("script", outcome.script.join("\n")),
        ("lemmas", outcome.lemmas.join(", ")),
        ("assumes", outcome.assumes.join("\n")),
        ("script fails", failure.unwrap_or_default()),
    ];
    for lines in outcome.counterexample.chunk_by(|one, next| one.role == next.role) {
        let values = lines.iter().map(|CounterexampleLine { name, value, .. }| format!("{name} = {value}"));
        details.push((&lines[0].role, values.collect::<Vec<_>>().join("\n")));
    }
    details.extend(outcome.advice(obligation).map(|advice| ("note", advice.into())));
    details.retain(|(_, text)| !text.is_empty());
    details
}

/// Its place, manner and details in two columns, each line after `margin`.
pub(super) fn in_columns(obligation: &Obligation, outcome: &Outcome, margin: &str) -> String {
    let first = [("source", obligation.span.to_string()), ("result", manner(outcome))];
    let mut text = String::new();
    for (heading, detail) in first.into_iter().chain(details(obligation, outcome)) {
        for (index, line) in detail.split('\n').enumerate() {
            text += &format!("{margin}{:13}{line}\n", if index == 0 { heading } else { "" });
        }
    }
    text
}
