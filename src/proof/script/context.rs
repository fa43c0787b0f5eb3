//! What a step may draw on, and how hard its provers try.

use std::time::Duration;

use super::{Attempted, TacticError};
use crate::kernel::{Lemma, Sequent, Theorem};
use crate::model::Scope;
use crate::prover::{Engines, Verdict, decide_within};
use crate::runtime::{Deadline, Interrupt};

/// Budgets are in Z3's resource count, so that a step repeats. Wall time only stops a runaway.
const LONGEST_STEP: Duration = Duration::from_secs(300);

#[derive(Clone, Copy)]
pub struct ScriptContext<'a> {
    /// The model's names, beyond those that a goal mentions.
    pub names: &'a Scope,
    pub lemmas: &'a [Lemma],
    pub mode: ScriptMode,
    pub deadline: Option<Deadline>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptMode {
    Typed,
    /// From a proof file. The provers get more than they had when the step was typed.
    Stored,
    /// One guess among many.
    Trial,
}

/// The resources of the costliest attempt that a prover makes.
#[derive(Clone, Copy)]
pub(super) enum Budget {
    SideCondition = 300_000,
    Usual = 900_000,
    Hard = 8_100_000,
}

impl ScriptContext<'_> {
    pub(super) fn deadline(&self) -> Deadline {
        self.deadline.unwrap_or_else(|| Deadline::after(LONGEST_STEP))
    }

    pub(super) fn lemma(&self, name: &str) -> Option<Lemma> {
        self.lemmas.iter().copied().find(|lemma| lemma.name.as_str() == name)
    }

    pub(super) fn decide(&self, sequent: &Sequent, engines: Engines, budget: Budget) -> Verdict {
        let resources = match self.mode {
            ScriptMode::Typed => budget as u32,
            ScriptMode::Stored => 3 * budget as u32,
            ScriptMode::Trial => 100_000,
        };
        decide_within(sequent, engines, resources, self.deadline())
    }

    pub(super) fn prove(&self, sequent: &Sequent, engines: Engines, budget: Budget) -> Attempted<Theorem> {
        match self.decide(sequent, engines, budget) {
            Verdict::Proved(theorem, _) => Ok(theorem),
            _ if Interrupt::is_raised() => Err(TacticError::Interrupted),
            Verdict::Disproved(found) => {
                let vars = found.variables().iter().filter(|var| sequent.goal.mentions(**var));
                Err(TacticError::Disproved(
                    vars.filter_map(|var| Some((*var, found.show(var.term())?))).collect(),
                ))
            }
            Verdict::Open(obstacle) => Err(TacticError::Unproved(obstacle)),
        }
    }
}
