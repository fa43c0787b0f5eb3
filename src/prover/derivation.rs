//! A proof in the making.

use crate::kernel::{Rule, RuleError, Sequent, Theorem};

pub(super) enum Derivation<Goal> {
    Proved(Theorem),
    Open(Goal),
    By(Sequent, Rule, Vec<Derivation<Goal>>),
}

impl<Goal> Derivation<Goal> {
    /// Applies `rule`, and `continue_with` to each premise.
    pub fn by(
        sequent: &Sequent,
        rule: Rule,
        continue_with: impl FnMut(Sequent) -> Self,
    ) -> Result<Self, RuleError> {
        let premises = rule.premises(sequent)?.into_iter().map(continue_with).collect();
        Ok(Derivation::By(sequent.clone(), rule, premises))
    }

    /// Puts a derivation in the place of each open goal for which `attempt` finds one.
    pub fn work(&mut self, attempt: &mut impl FnMut(&mut Goal) -> Option<Self>) {
        match self {
            Derivation::Proved(_) => {}
            Derivation::Open(goal) => {
                if let Some(found) = attempt(goal) {
                    *self = found;
                }
            }
            Derivation::By(_, _, premises) => premises.iter_mut().for_each(|premise| premise.work(attempt)),
        }
    }

    /// Like [`Derivation::work`], but from the last goal back, and it stops at the first that stays open.
    pub fn complete(&mut self, attempt: &mut impl FnMut(&mut Goal) -> Option<Self>) -> bool {
        match self {
            Derivation::Proved(_) => true,
            Derivation::Open(goal) => attempt(goal).map(|found| *self = found).is_some(),
            Derivation::By(_, _, premises) => {
                premises.iter_mut().rev().all(|premise| premise.complete(attempt))
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        match self {
            Derivation::Proved(_) => true,
            Derivation::Open(_) => false,
            Derivation::By(_, _, premises) => premises.iter().all(Self::is_complete),
        }
    }

    pub fn conclude(&self) -> Result<Theorem, RuleError> {
        match self {
            Derivation::Proved(theorem) => Ok(theorem.clone()),
            Derivation::Open(_) => Err(RuleError::OpenGoal),
            Derivation::By(sequent, rule, premises) => Theorem::infer(
                sequent,
                rule,
                &premises.iter().map(Self::conclude).collect::<Result<Vec<_>, _>>()?,
            ),
        }
    }
}
