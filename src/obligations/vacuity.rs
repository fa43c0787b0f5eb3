//! Places where a model may be correct only because it says that nothing can happen.

use super::generate::survey;
use crate::logic::{Hypotheses, Term};
use crate::model::Component;
use crate::source::{Diagnostic, Span};

pub(super) const CONTRADICTORY_CONSTANTS: &str =
    "the CONSTRAINTS and PROPERTIES in force are contradictory, so everything is proved for no reason";
pub(super) const CONTRADICTORY_INVARIANT: &str =
    "the invariant is contradictory, so every operation is proved for no reason";
const CONTRADICTIONS: [&str; 2] = [CONTRADICTORY_CONSTANTS, CONTRADICTORY_INVARIANT];

/// Whether a vacuity warning fails the run. Stored shards have only the message to tell by.
pub fn is_contradiction(warning: &Diagnostic) -> bool {
    CONTRADICTIONS.contains(&warning.message.as_str())
}

/// A warning that is due if `goal` can be proved from `hypotheses`.
#[derive(Clone, Debug)]
pub struct VacuityCheck {
    pub message: String,
    pub span: Span,
    pub hypotheses: Hypotheses,
    pub goal: Term,
    /// Earlier checks, by index. If one of them was proved or skipped, skip this one: it adds nothing.
    pub implied_by: Vec<usize>,
}

impl VacuityCheck {
    pub fn fails_the_run(&self) -> bool {
        CONTRADICTIONS.contains(&self.message.as_str())
    }
}

pub fn vacuity_checks(component: &Component) -> Vec<VacuityCheck> {
    survey(component, None).vacuity_checks.checks
}

#[derive(Default)]
pub(super) struct VacuityChecks {
    checks: Vec<VacuityCheck>,
    of_component: Vec<usize>,
    latest: Option<usize>,
}

impl VacuityChecks {
    /// For hypotheses that all that follows shares.
    pub fn of_component(&mut self, message: &str, span: &Span, hypotheses: &Hypotheses) {
        self.of_operation(message, span, hypotheses);
        self.of_component.push(self.checks.len() - 1);
    }

    /// The initialisation does not assume the invariant, so only the first `depth` of those bear on it.
    pub fn begin_operation(&mut self, depth: usize) {
        self.latest = self.of_component.iter().take(depth).next_back().copied();
    }

    pub fn depth(&self) -> usize {
        self.of_component.len()
    }

    pub fn of_operation(&mut self, message: &str, span: &Span, hypotheses: &Hypotheses) {
        self.checks.push(VacuityCheck {
            message: message.into(),
            span: span.clone(),
            hypotheses: hypotheses.clone(),
            goal: Term::truth(false),
            implied_by: self.latest.into_iter().collect(),
        });
        self.latest = Some(self.checks.len() - 1);
    }
}
