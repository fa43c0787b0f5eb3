//! Goals, proofs and results as text.

use super::screen::{BAD, DOUBTFUL, FAINT, GOOD, LABEL, STRONG, WIDTH, clipped, paint, say};
use crate::kernel::Sequent;
use crate::logic::{Hypothesis, Term};
use crate::obligations::ObligationKind;
use crate::proof::script::{Hint, Proof};
use crate::proof::{Outcome, Status, Subject, Task};
use crate::prover::by_relevance;

const MOST_HYPOTHESES: usize = 12;
const MOST_LINES: usize = 6;
const WIDEST_LABEL: usize = 28;
const MOST_HINTS: usize = 6;

/// Makes a term read like its source.
pub type Folding<'a> = &'a dyn Fn(Term) -> Term;

pub fn status(status: Status) -> String {
    let style = match status {
        Status::Proved => GOOD,
        Status::Disproved => BAD,
        Status::Open | Status::Assumed => DOUBTFUL,
    };
    paint(style, status.word())
}

pub fn heading(subject: &Subject, task: &Task) {
    let obligation = &task.obligation;
    say(paint(STRONG, format!("{} {}", subject.name, obligation.id)));
    match obligation.kind {
        ObligationKind::Imported => say(format_args!("  {}", obligation.span)),
        _ => say(format_args!(
            "  {}: {}",
            obligation.span,
            clipped(obligation.span.source_line().trim(), WIDTH)
        )),
    }
    if let Some(unread) = &task.unread {
        say(format_args!("  Part of it could not be read, so a counterexample means nothing: {unread}"));
    }
}

/// What is wrong with it, if anything.
pub fn remarks(outcome: &Outcome) {
    outcome
        .assumes
        .iter()
        .for_each(|assumption| say(format_args!("  assumes: {}", clipped(assumption, WIDTH))));
    values(outcome, false);
}

pub fn values(outcome: &Outcome, are_all_wanted: bool) {
    let (shown, more) = outcome.values(are_all_wanted);
    shown.iter().for_each(|line| say(format_args!("  {:11} {} = {}", line.role, line.name, line.value)));
    if more > 0 {
        say(paint(FAINT, format!("  {:11} and {more} more, which `counterexample all` shows", "")));
    }
}

/// `positions` count from 0; the numbers shown count from 1.
pub fn hypotheses(sequent: &Sequent, positions: &[usize], most_lines: usize, fold: Folding) {
    let all: Vec<Hypothesis> = sequent.hypotheses.iter().collect();
    let labels = positions.iter().map(|position| all[*position].label.as_str().chars().count());
    let width = labels.max().unwrap_or(0).min(WIDEST_LABEL);
    for position in positions {
        let Hypothesis { label, term } = all[*position];
        let label = paint(LABEL, format!("{label:width$}"));
        say(format_args!("{:4}  {label}  {}", position + 1, laid_out(fold(term), width + 8, most_lines)));
    }
}

fn laid_out(term: Term, indent: usize, most_lines: usize) -> String {
    let text = term.pretty(WIDTH - indent);
    let mut lines: Vec<&str> = text.lines().collect();
    if lines.len() > most_lines {
        lines.splice(most_lines - 1.., ["..."]);
    }
    lines.join(&format!("\n{:indent$}", ""))
}

/// Every position, the relevant ones first.
pub fn ranked(sequent: &Sequent) -> Vec<usize> {
    let positions = by_relevance(sequent).into_iter().chain(0..sequent.hypotheses.iter().count());
    positions.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

pub fn with_nearest_hypotheses(proof: &Proof, fold: Folding) {
    if let Some(sequent) = proof.goals().next() {
        let all = ranked(sequent);
        hypotheses(sequent, &all[..all.len().min(MOST_HYPOTHESES)], MOST_LINES, fold);
        if all.len() > MOST_HYPOTHESES {
            let more = all.len() - MOST_HYPOTHESES;
            say(paint(FAINT, format!("      and {more} more: see `hypotheses` and `search`")));
        }
    }
    goal(proof, fold);
}

/// The current goal, with the hypotheses that `before` did not have.
pub fn with_new_hypotheses(proof: &Proof, before: &Sequent, fold: Folding) {
    if let Some(sequent) = proof.goals().next() {
        let shared =
            sequent.hypotheses.iter().zip(before.hypotheses.iter()).take_while(|(new, old)| new == old);
        let new: Vec<usize> = (shared.count()..sequent.hypotheses.iter().count()).collect();
        hypotheses(sequent, &new, MOST_LINES, fold);
    }
    goal(proof, fold);
}

pub fn goal(proof: &Proof, fold: Folding) {
    let mut goals = proof.goals();
    let Some(current) = goals.next() else {
        return say("No goal is left; `undo` or `restart` reopens the proof.");
    };
    say(format_args!("  |-  {}", paint(STRONG, laid_out(fold(current.goal), 6, 10 * MOST_LINES))));
    goals.for_each(|later| say(paint(FAINT, format!("then  {}", clipped(fold(later.goal), WIDTH - 9)))));
}

pub fn tree(proof: &Proof, fold: Folding) {
    for (depth, goal, step) in proof.outline() {
        let step = step.map_or_else(|| paint(DOUBTFUL, "open"), |step| paint(LABEL, format!("by {step}")));
        let indent = "  ".repeat(depth + 1);
        say(format_args!("{indent}{}   {step}", clipped(fold(goal), WIDTH - 30)));
    }
}

pub fn hints(hints: &[Hint], fold: Folding) {
    if hints.is_empty() {
        say("None of the likely steps helps.");
    }
    let closes = hints.first().is_some_and(|best| best.left.is_empty());
    for Hint { steps, made, left } in
        hints.iter().filter(|hint| !closes || hint.left.is_empty()).take(MOST_HINTS)
    {
        let steps = steps.join("; ");
        match left.first() {
            None if *made == 0 => say(format_args!("  {}   closes the goal", paint(GOOD, steps))),
            None => say(format_args!("  {}   closes the goal", paint(GOOD, steps + "; finish"))),
            Some(first) => say(format_args!(
                "  {}   leaves {} of {made}: {}",
                paint(LABEL, steps),
                left.len(),
                clipped(fold(*first), WIDTH / 2)
            )),
        }
    }
}
