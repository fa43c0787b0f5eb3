//! Looking for reasons to distrust the proofs of a component.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashSet;

use super::{Prover, Subject};
use crate::kernel::Sequent;
use crate::logic::{Hypothesis, Term};
use crate::obligations::{VacuityCheck, vacuity_checks};
use crate::prover::prove_at_a_glance;
use crate::runtime::{Deadline, in_parallel};
use crate::source::Diagnostic;

impl Prover {
    /// Warnings of contradictions, operations that can never run and infeasible choices.
    pub fn vacuity_warnings<'a>(&self, subjects: impl IntoIterator<Item = &'a Subject>) -> Vec<Diagnostic> {
        let components = subjects.into_iter().filter_map(|subject| subject.component.as_ref());
        let checks: Vec<Vec<VacuityCheck>> = components.map(|component| vacuity_checks(component)).collect();
        let all: Vec<_> = checks.iter().flat_map(|own| own.iter().map(move |check| (check, own))).collect();
        let mut verdicts = in_parallel(&all, self.jobs, |(check, own)| {
            catch_unwind(AssertUnwindSafe(|| self.is_vacuous(check, own))).unwrap_or(false)
        })
        .into_iter();
        let mut warnings = Vec::new();
        for own in &checks {
            let mut known = Vec::new();
            for (check, is_vacuous) in own.iter().zip(verdicts.by_ref()) {
                let is_implied = check.implied_by.iter().any(|earlier| known[*earlier]);
                known.push(is_vacuous || is_implied);
                warnings.extend(
                    (is_vacuous && !is_implied).then(|| Diagnostic::warning(&check.span, &check.message)),
                );
            }
        }
        warnings
    }

    fn is_vacuous(&self, check: &VacuityCheck, all: &[VacuityCheck]) -> bool {
        let whole = Sequent::new(&check.hypotheses, check.goal);
        let slot = self.cache.as_ref().map(|cache| {
            (cache, cache.key("vacuity").terms(whole.hypotheses.terms().chain([whole.goal])).finish())
        });
        slot.and_then(|(cache, key)| cache.read(key).pop()).unwrap_or_else(|| {
            let deadline = Deadline::after(self.timeout);
            let earlier = check.implied_by.first().filter(|_| !check.fails_the_run());
            let sequent = earlier.map_or(whole.clone(), |earlier| denying_what_is_new(check, &all[*earlier]));
            let is_vacuous = prove_at_a_glance(&sequent, earlier.is_none(), deadline).is_some();
            slot.iter()
                .filter(|_| !deadline.has_passed())
                .for_each(|(cache, key)| cache.append(*key, &is_vacuous));
            is_vacuous
        })
    }
}

/// With the new hypotheses in the goal, those that bear on them can be told from the rest.
fn denying_what_is_new(check: &VacuityCheck, earlier: &VacuityCheck) -> Sequent {
    let known: FxHashSet<Term> = earlier.hypotheses.terms().collect();
    let (old, new): (Vec<Hypothesis>, Vec<_>) =
        check.hypotheses.iter().partition(|one| known.contains(&one.term));
    Sequent::new(&old.into_iter().collect(), Term::all(new.iter().map(|one| one.term)).negated())
}
