//! Proved sequents.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Refusal, Rule, Sequent};
use crate::logic::Term;

/// A prover whose word is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Oracle {
    Evaluation,
    Smt,
}

/// Evidence that `goal` follows from the hypotheses in `used`.
#[derive(Clone, Debug)]
pub struct Theorem {
    used: Vec<Term>,
    goal: Term,
    oracles: BTreeSet<Oracle>,
}

impl Theorem {
    /// Concludes `sequent` from theorems of the premises that `rule` leaves, in their order.
    pub fn infer(sequent: &Sequent, rule: &Rule, proofs: &[Theorem]) -> Result<Theorem, Refusal> {
        let inference = rule.infer(sequent)?;
        let proved = inference.premises.len() == proofs.len()
            && inference.premises.iter().zip(proofs).all(|(premise, proof)| proof.proves(premise));
        if !proved {
            return Err(Refusal::new("the premises of the rule are not proved"));
        }
        // What a premise used and the sequent lacks is an assumption that the rule discharges.
        let used = proofs.iter().flat_map(|proof| &proof.used).chain(&inference.uses).copied().collect();
        let oracles = proofs.iter().flat_map(|proof| &proof.oracles).copied().collect();
        Ok(Theorem { used: among_hypotheses(sequent, used), goal: sequent.goal, oracles })
    }

    /// Takes the oracle's word that `goal` follows from `used`. Only the oracles' own modules call it.
    pub(crate) fn on_the_word_of(oracle: Oracle, used: Vec<Term>, goal: Term) -> Theorem {
        Theorem { used, goal, oracles: BTreeSet::from([oracle]) }
    }

    pub fn proves(&self, sequent: &Sequent) -> bool {
        let mut missing: FxHashSet<Term> = self.used.iter().copied().collect();
        for hypothesis in sequent.hypotheses.terms() {
            missing.remove(&hypothesis);
        }
        self.goal == sequent.goal && missing.is_empty()
    }

    /// The hypotheses that suffice. An oracle may have been given more than it needed.
    pub fn used(&self) -> &[Term] {
        &self.used
    }

    pub fn oracles(&self) -> impl Iterator<Item = Oracle> {
        self.oracles.iter().copied()
    }
}

fn among_hypotheses(sequent: &Sequent, mut used: FxHashSet<Term>) -> Vec<Term> {
    sequent.hypotheses.terms().filter(|term| used.remove(term)).collect()
}
