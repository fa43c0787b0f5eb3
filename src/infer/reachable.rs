//! A short search for the states in which disproved invariants really break.

use std::time::Duration;

use super::instances::{Instances, Purpose, Scale, Violation};
use crate::explore::FaultKind;
use crate::model::{DataInput, Settings};
use crate::obligations::{Obligation, ObligationKind};
use crate::proof::{Reachability, Status, SubjectResults};
use crate::runtime::Deadline;
use crate::source::Span;

const SCALES: [Scale; 2] = [
    Scale { set_size: 2, maxint: 4, most_states: 5_000 },
    Scale { set_size: 3, maxint: 4, most_states: 5_000 },
];
/// A backstop, for each component.
const TIME: Duration = Duration::from_millis(800);

fn is_same(one: &Span, other: &Span) -> bool {
    (one.file.path(), one.start, one.end) == (other.file.path(), other.start, other.end)
}

/// Whether the trace ends with the obligation's conjunct false.
fn breaks(Violation { fault, .. }: &Violation, obligation: &Obligation) -> bool {
    matches!(fault.kind, FaultKind::Invariant | FaultKind::Refinement)
        && is_same(&fault.span, &obligation.span)
}

fn ends_with(violation: &Violation, operation: &str) -> bool {
    violation.trace.steps.last().is_some_and(|step| step.call.split(['(', ' ']).next() == Some(operation))
}

/// Says of each disproved invariant whether a trace was found that breaks it.
pub fn note_reachability(
    results: &mut SubjectResults,
    settings: &Settings,
    data: Option<&DataInput>,
    jobs: usize,
) {
    let SubjectResults { subject, outcomes } = results;
    let Some(component) = &subject.component else { return };
    // The conjuncts of a definition share its place, so a fault there may be of any of them.
    let is_alone = |span| component.invariant.iter().filter(|one| is_same(&one.span, span)).count() <= 1;
    let all = subject.tasks.iter().map(|task| &task.obligation).zip(outcomes);
    let mut disproved: Vec<_> = all
        .filter(|(obligation, outcome)| {
            obligation.kind == ObligationKind::Invariant
                && outcome.status == Status::Disproved
                && is_alone(&obligation.span)
        })
        .collect();
    if disproved.is_empty() {
        return;
    }
    let (instances, deadline) = (Instances { component, settings, data }, Deadline::after(TIME));
    let largest = instances.largest_number().min(1_000);
    let (mut violations, mut states) = (Vec::new(), 0);
    for scale in
        instances.distinct(SCALES.map(|scale| Scale { maxint: scale.maxint.max(largest + 2), ..scale }))
    {
        if !deadline.has_passed()
            && disproved.iter().any(|(obligation, _)| !violations.iter().any(|one| breaks(one, obligation)))
        {
            let found = instances.search(scale, Purpose::AllFaults, jobs, deadline);
            violations.extend(found.violations);
            states += found.states;
        }
    }
    for (obligation, outcome) in &mut disproved {
        let breaking = || violations.iter().filter(|violation| breaks(violation, obligation));
        let found = breaking().find(|violation| ends_with(violation, &obligation.group));
        if found.is_none() && breaking().next().is_some() {
            // Another operation breaks it, which says nothing of this one.
            continue;
        }
        outcome.reachability = Some(Reachability {
            trace: found.map(|violation| violation.trace.steps.iter().map(|step| step.line()).collect()),
            options: found.map(|violation| violation.options.clone()).unwrap_or_default(),
            states,
        });
    }
}
