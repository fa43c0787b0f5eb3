//! For each labelled invariant or assertion, the obligations that support it.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::architecture::{Architecture, file_of};
use super::sanitise::excerpt;
use super::table::{Mention, SourceLine};
use crate::model::Conjunct;
use crate::proof::{Status, SubjectResults};
use crate::source::Span;

#[derive(Serialize)]
pub(super) struct Invariant {
    pub component: String,
    pub label: String,
    #[serde(skip)]
    is_labelled: bool,
    pub clause: &'static str,
    #[serde(flatten)]
    pub place: SourceLine,
    pub text: String,
    /// `proved`, `conditional`, `unchecked` or `unproved`.
    pub status: &'static str,
    pub obligations: Vec<Mention>,
}

pub(super) const STATUSES: &str = "Each is proved by assuming the others, so it is \"proved\" only if every obligation is, in its \
    component and in all that this refines or refers to. It is \"conditional\" if its own are proved and some of those are not, \
    and \"unchecked\" if its component is only partly in this report.";

pub(super) fn invariants(results: &[SubjectResults]) -> Vec<Invariant> {
    conjuncts(results).into_iter().map(|(.., own)| own).filter(|own| own.is_labelled).collect()
}

/// Labelled or not, each with the position of its component among the results.
pub(super) fn conjuncts(results: &[SubjectResults]) -> Vec<(usize, &Span, Invariant)> {
    let key = |span: &Span| (file_of(span), span.start, span.end);
    let mut by_span = FxHashMap::<_, Vec<_>>::default();
    for (at, proved) in results.iter().enumerate() {
        proved.results().for_each(|(task, outcome)| {
            by_span.entry(key(&task.obligation.span)).or_default().push((at, task, outcome))
        });
    }
    let (architecture, mut found) = (Architecture::of(results), Vec::new());
    for (at, subject) in results.iter().map(|proved| &proved.subject).enumerate() {
        let Some(component) = &subject.component else { continue };
        for (clause, conjuncts) in [("invariant", &component.invariant), ("assertion", &component.assertions)]
        {
            for (Conjunct { label, span, .. }, position) in conjuncts.iter().zip(1..) {
                let (is_labelled, label) = (
                    label.is_some(),
                    label.map_or_else(|| format!("{clause} {position}"), |label| label.to_string()),
                );
                // The conjuncts of one definition share the place of its use.
                let own =
                    by_span.get(&key(span)).into_iter().flatten().filter(|(_, task, _)| {
                        !is_labelled || task.obligation.id.contains(&format!("/{label}"))
                    });
                let obligations: Vec<_> =
                    own.map(|(at, task, outcome)| Mention::of(results, *at, task, outcome)).collect();
                let status = if obligations.iter().any(|own| own.status != Status::Proved) {
                    "unproved"
                } else if subject.left_out > 0 {
                    "unchecked"
                } else if architecture.node(component).is_established {
                    "proved"
                } else {
                    "conditional"
                };
                let (component, place, text) =
                    (subject.name.clone(), SourceLine::of(span), excerpt(span.text()));
                found.push((
                    at,
                    span,
                    Invariant { component, label, is_labelled, clause, place, text, status, obligations },
                ));
            }
        }
    }
    found
}
