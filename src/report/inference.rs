//! The answer of `infer`, as text.

use std::fmt::Write;

use super::sanitise::visible;
use super::terminal::write_unproved;
use crate::infer::{Addition, Answer, Proposal};
use crate::proof::Status;

const MOST_SHOWN: usize = 3;

fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn additions(proposal: &Proposal) -> String {
    let mut lines = Vec::new();
    let line_of = |one: &Addition| one.at_loop.as_ref().map(|span| span.line());
    for group in proposal.additions.chunk_by(|one, next| line_of(one) == line_of(next)) {
        lines.push(line_of(&group[0]).map_or("\nIn the invariant:".into(), |line| {
            format!("\nIn the invariant of the loop on line {line}:")
        }));
        for Addition { label, text, needed_by, .. } in group {
            lines.push(format!("  /* @label {label} */ {text}"));
            lines.extend(needed_by.iter().map(|id| format!("      {id} needs it")));
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

pub fn answer_as_text(answer: &Answer) -> String {
    match answer {
        Answer::Unsafe(violation) => {
            let steps = counted(violation.trace.steps.len().saturating_sub(1), "operation");
            let (fault, trace) = (&violation.fault, violation.trace.listing(0));
            let details: String = fault.details().iter().map(|line| format!("\n    {line}")).collect();
            let what = format!("{}: {}{details}", fault.span, fault.message());
            visible(format!(
                "unsafe: the model goes wrong after {steps}, so no invariant can help.\n\n{what}\n\n{trace}\n"
            ))
        }
        Answer::Safe(proposal) if proposal.additions.is_empty() => {
            "safe: every obligation is proved already.".into()
        }
        Answer::Safe(proposal) => {
            let (conjuncts, all) =
                (counted(proposal.additions.len(), "more conjunct"), proposal.results.outcomes.len());
            visible(format!(
                "safe: with {conjuncts}, all {all} obligations are proved.\n{}",
                additions(proposal)
            ))
        }
        Answer::Unknown(proposal) => {
            let mut text = "unknown: neither a proof nor a fault was found.\n".to_owned();
            text.extend(proposal.obstacle.map(|obstacle| format!("{obstacle}\n")));
            if !proposal.additions.is_empty() {
                _ = write!(
                    text,
                    "Every step keeps these, as long as the stated invariant holds.\n{}",
                    additions(proposal)
                );
            }
            let mut left: Vec<_> =
                proposal.results.results().filter(|(_, outcome)| outcome.status != Status::Proved).collect();
            left.sort_by_key(|(_, outcome)| outcome.status != Status::Disproved);
            text.push('\n');
            for (task, outcome) in left.iter().take(MOST_SHOWN) {
                _ = write_unproved(
                    &mut text,
                    &proposal.results.subject,
                    task,
                    outcome,
                    Some("tappet infer --format json"),
                );
            }
            _ = write!(
                text,
                "{} of {} left unproved",
                left.len(),
                counted(proposal.results.outcomes.len(), "obligation")
            );
            visible(text)
        }
    }
}
