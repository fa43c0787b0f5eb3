//! Goals that stay open only because something in them is not well defined.
//!
//! Outside its domain an operator has an unknown value, so such a goal has neither a proof nor a counterexample.

use rustc_hash::FxHashSet;

use super::{Outcome, Status, Task};
use crate::kernel::Sequent;
use crate::logic::Term;
use crate::prover::{Engines, Verdict, decide_within};
use crate::runtime::Deadline;

const REASON: &str = "it holds where it is well defined, but";
/// Enough for the first round of attempts.
const RESOURCES: u32 = 300_000;

/// The well-definedness obligations that come before a goal in its operation.
pub(super) struct Definedness<'a> {
    pub conditions: Vec<&'a Task>,
    pub outcome: &'a dyn Fn(&Task) -> Outcome,
}

/// Those of them that are false, each with what to say of a goal that needs it.
pub(super) struct UnmetConditions<'a>(Vec<(&'a Task, String)>);

impl<'a> Definedness<'a> {
    pub fn unmet(&self) -> UnmetConditions<'a> {
        let blamed = self.conditions.iter().filter_map(|task| {
            let outcome = (self.outcome)(task);
            let own = (outcome.status == Status::Disproved)
                .then(|| format!("{REASON} {} is disproved", task.obligation.id));
            Some((*task, own.or(outcome.reason.filter(|reason| reason.starts_with(REASON)))?))
        });
        UnmetConditions(blamed.collect())
    }
}

impl UnmetConditions<'_> {
    /// What comes of `sequent` if they are assumed. A proof that needs one of them gives the reason why it is open.
    pub fn decide(
        &self,
        sequent: &Sequent,
        engines: Engines,
        deadline: Deadline,
    ) -> Result<Option<Verdict>, String> {
        let known: FxHashSet<Term> = sequent.hypotheses.terms().collect();
        let claim = |task: &Task| {
            let premises = task.obligation.hypotheses.terms().filter(|term| !known.contains(term));
            Term::all(premises).implies(task.obligation.goal)
        };
        let prove = |from: &Sequent, claims: &[(Term, &String)]| {
            let extended = from.assuming("defined", Term::all(claims.iter().map(|(claim, _)| *claim)));
            match decide_within(&extended, engines, RESOURCES, deadline) {
                Verdict::Proved(theorem, by) => Some((theorem, by)),
                Verdict::Disproved(_) | Verdict::Open(_) => None,
            }
        };
        let mut claims: Vec<(Term, &String)> =
            self.0.iter().map(|(task, reason)| (claim(task), reason)).collect();
        let Some((mut theorem, mut by)) = (!claims.is_empty()).then(|| prove(sequent, &claims)).flatten()
        else {
            return Ok(None);
        };
        // A proof may use more than it needs, so each condition is left out in turn.
        loop {
            let is_used = |term: &Term| theorem.used().contains(term);
            claims.retain(|(claim, _)| {
                claim.conjuncts().iter().any(|part| !known.contains(part) && is_used(part))
            });
            let Some(((_, reason), others)) = claims.split_first() else {
                return Ok(Some(Verdict::Proved(theorem, by)));
            };
            let narrow = Sequent::new(
                &sequent.hypotheses.iter().filter(|one| is_used(&one.term)).collect(),
                sequent.goal,
            );
            (theorem, by) = prove(&narrow, others).ok_or_else(|| (*reason).clone())?;
            claims.remove(0);
        }
    }
}
