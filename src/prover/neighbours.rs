//! What has been learnt from the other goals of a component.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::plan::SmtStage;
use crate::kernel::{Sequent, Theorem};
use crate::logic::Term;

const MOST_THEOREMS_OF_A_GOAL: usize = 8;

#[derive(Default)]
pub struct Neighbours(Mutex<Experience>);

#[derive(Default)]
struct Experience {
    /// For each kind of goal, the way of asking Z3 that last finished one.
    stages: FxHashMap<String, SmtStage>,
    theorems: FxHashMap<Term, Vec<Theorem>>,
}

impl Neighbours {
    fn experience(&self) -> MutexGuard<'_, Experience> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn stage_for(&self, kind: &str) -> Option<SmtStage> {
        self.experience().stages.get(kind).copied()
    }

    pub(super) fn note_stage(&self, kind: &str, stage: SmtStage) {
        self.experience().stages.insert(kind.to_owned(), stage);
    }

    /// A proof of the same goal, from hypotheses that this sequent has too.
    pub(super) fn theorem_for(&self, sequent: &Sequent) -> Option<Theorem> {
        self.experience().theorems.get(&sequent.goal)?.iter().find(|theorem| theorem.proves(sequent)).cloned()
    }

    pub(super) fn note_theorem(&self, goal: Term, theorem: Theorem) {
        let mut experience = self.experience();
        let known = experience.theorems.entry(goal).or_default();
        known.insert(0, theorem);
        known.truncate(MOST_THEOREMS_OF_A_GOAL);
    }
}
