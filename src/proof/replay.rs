//! Settling a subject's obligations with its scripts as well as the automatic provers.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::library::group_of;
use super::script::{AtelierCommand, Proof, ScriptContext, ScriptMode, TacticError, resembles};
use super::undefined::Definedness;
use super::{FailedStep, Outcome, ProofEntryKind, Prover, Status, Subject, Task};
use crate::obligations::ObligationKind;
use crate::prover::{Engines, Neighbours, OpenReason};
use crate::runtime::{Deadline, Interrupt};

/// Of the well-definedness obligations before a goal, which may explain why it stays open.
const MOST_CONDITIONS: usize = 40;

/// A lemma is settled once, when first needed.
pub(super) struct Replay<'a> {
    prover: &'a Prover,
    subject: &'a Subject,
    lemmas: Vec<OnceLock<Outcome>>,
    /// What the automatic provers make of each well-definedness obligation, by its index.
    well_definedness: FxHashMap<usize, OnceLock<Outcome>>,
    neighbours: Neighbours,
}

/// A failure has the position of its step, and the reason as the cache and the reports keep it.
type Replayed = Result<Outcome, (usize, String)>;

impl<'a> Replay<'a> {
    pub fn new(prover: &'a Prover, subject: &'a Subject) -> Self {
        let lemmas = vec![OnceLock::new(); subject.library.lemmas.len()];
        let conditions = subject.well_definedness.values().flatten();
        Replay {
            prover,
            subject,
            lemmas,
            neighbours: Neighbours::default(),
            well_definedness: conditions.map(|task| (task.index, OnceLock::new())).collect(),
        }
    }

    pub fn outcome(&self, task: &Task) -> Outcome {
        match task.states_lemma() {
            _ if self.prover.engines != Engines::All => self.automatic(task),
            Some(index) => self.lemma(index).clone(),
            None => self.settle(task),
        }
    }

    /// A lemma sees only earlier ones, so this ends.
    fn lemma(&self, index: usize) -> &Outcome {
        self.lemmas[index].get_or_init(|| self.settle(&self.subject.library.lemma_tasks[index]))
    }

    fn settle(&self, task: &Task) -> Outcome {
        let (mut assumed, mut failed_step) = (None, None);
        for entry in task.scripts.iter().filter(|entry| entry.kind == ProofEntryKind::Proof) {
            match self.stored(task, &entry.body) {
                Ok(outcome) if outcome.status == Status::Proved => return outcome,
                Ok(outcome) => assumed = assumed.or(Some(outcome)),
                Err((index, reason)) => {
                    let step = entry.body.get(index).map(|step| step.trim().to_string());
                    failed_step =
                        failed_step.or(Some(FailedStep { line: entry.line_of_step(index), step, reason }));
                }
            }
        }
        let automatic = self.automatic(task);
        let outcome = match automatic.status {
            Status::Open => assumed.or_else(|| self.by_orphan(task)).or_else(|| self.user_pass(task)),
            Status::Proved | Status::Disproved | Status::Assumed => None,
        };
        Outcome { failed_step, ..outcome.unwrap_or(automatic) }
    }

    /// An obligation waits only for earlier ones, so this ends.
    fn automatic(&self, task: &Task) -> Outcome {
        let settle = || {
            let group =
                self.subject.well_definedness.get(&task.obligation.group).filter(|_| task.lemma.is_none());
            let earlier = group.into_iter().flatten().take_while(|other| other.index < task.index);
            let mut conditions: Vec<&Task> = earlier.collect();
            conditions.drain(..conditions.len().saturating_sub(MOST_CONDITIONS));
            let definedness = Definedness { conditions, outcome: &|other| self.automatic(other) };
            let outcome =
                self.prover.settle(task, self.subject.layout.as_ref(), &definedness, &self.neighbours);
            let reason = (outcome.status == Status::Open).then(|| self.undefined_conjunct(task)).flatten();
            Outcome { reason: reason.or(outcome.reason), ..outcome }
        };
        let shared = self.well_definedness.get(&task.index).filter(|_| task.lemma.is_none());
        shared.map_or_else(settle, |shared| shared.get_or_init(settle).clone())
    }

    /// What to say of a goal whose conjunct is itself not well defined.
    fn undefined_conjunct(&self, task: &Task) -> Option<String> {
        let conditions = self
            .subject
            .well_definedness
            .get("INVARIANT")
            .filter(|_| task.obligation.kind == ObligationKind::Invariant)?;
        let own = conditions.iter().find(|other| other.obligation.span == task.obligation.span)?;
        let reason = format!("the conjunct is not well defined: {} is disproved", own.obligation.id);
        (self.automatic(own).status == Status::Disproved).then_some(reason)
    }

    fn stored(&self, task: &Task, steps: &[String]) -> Replayed {
        self.remembered(task, &format!("script {steps:?}"), || {
            let mut proof = Proof::new(task.sequent());
            proof.run(steps, &self.subject.context(task, ScriptMode::Stored))?;
            Outcome::of_proof("script", &proof, &task.obligation).map_err(|why| (steps.len(), why))
        })
    }

    /// Scripts that may have been written for this goal before both its id and its text changed.
    fn by_orphan(&self, task: &Task) -> Option<Outcome> {
        let orphans = self.subject.library.orphans.iter();
        let mut near = orphans.filter(|entry| group_of(&entry.name) == task.obligation.group);
        near.find_map(|entry| {
            self.stored(task, &entry.body).ok().filter(|found| found.status == Status::Proved)
        })
    }

    /// As in Atelier B, a step that does not apply is passed over.
    fn user_pass(&self, task: &Task) -> Option<Outcome> {
        let entries = self.subject.library.user_pass.iter();
        let mut entries: Vec<_> = entries.filter(|entry| entry.is_for(&task.obligation.group)).collect();
        entries.sort_by_cached_key(|entry| {
            !entry.pattern.as_ref().is_some_and(|pattern| resembles(pattern, task.obligation.goal))
        });
        let scripts = entries.iter().map(|entry| entry.steps.iter().map(|(step, _)| step.as_str()));
        let mut scripts: Vec<Vec<&str>> = scripts
            .map(|steps| steps.filter(|step| AtelierCommand::of_step(step).is_some()).collect())
            .collect();
        // The automatic provers have had their turn.
        scripts.retain(|steps| {
            !steps.iter().all(|step| AtelierCommand::of_step(step).is_some_and(AtelierCommand::is_automatic))
        });
        if scripts.is_empty() {
            return None;
        }
        let attempt = || {
            let proved = scripts.iter().find_map(|steps| {
                let deadline = Some(Deadline::after(self.prover.timeout));
                let context = ScriptContext { deadline, ..self.subject.context(task, ScriptMode::Typed) };
                let mut proof = Proof::new(task.sequent());
                steps.iter().for_each(|step| _ = proof.step(step, &context));
                Outcome::of_proof("user_pass", &proof, &task.obligation).ok()
            });
            proved.ok_or((0, TacticError::Unproved(OpenReason::NoProofFound)))
        };
        self.remembered(task, &format!("user pass {:?} {scripts:?}", self.prover.timeout), attempt).ok()
    }

    /// The cache keeps what a script assumes. Whether those lemmas are proved is asked afresh.
    fn remembered(
        &self,
        task: &Task,
        question: &str,
        attempt: impl FnOnce() -> Result<Outcome, (usize, TacticError)>,
    ) -> Replayed {
        let lemmas = self.subject.context(task, ScriptMode::Stored).lemmas;
        let slot = self.prover.cache.as_ref().map(|cache| {
            let hypotheses = task.obligation.hypotheses.iter().map(|own| (own.label, own.term));
            let key = hypotheses
                .fold(cache.key(question), |key, (label, term)| key.text(label.as_str()).terms([term]));
            let key = key.terms([task.obligation.goal]);
            let key =
                lemmas.iter().fold(key, |key, lemma| key.text(lemma.name.as_str()).terms([lemma.statement]));
            (cache, key.finish())
        });
        let mut outcome = match slot.and_then(|(cache, key)| cache.read::<Replayed>(key).pop()) {
            Some(known) => Outcome { cached: true, ..known? },
            None => {
                let replayed = attempt();
                // A script may fail for want of a name that the key does not cover, or of time.
                let lasts = replayed.as_ref().err().is_none_or(|(_, why)| why.is_no_proof_found());
                let replayed: Replayed = replayed.map_err(|(index, why)| (index, why.to_string()));
                slot.iter()
                    .filter(|_| lasts && !Interrupt::is_raised())
                    .for_each(|(cache, key)| cache.append(*key, &replayed));
                replayed?
            }
        };
        for name in &outcome.lemmas {
            let index = lemmas.iter().position(|lemma| lemma.name.as_str() == name);
            if index.is_none_or(|index| self.lemma(index).status != Status::Proved) {
                outcome.assumes.push(format!("lemma {name}"));
            }
        }
        outcome.status = if outcome.assumes.is_empty() { Status::Proved } else { Status::Assumed };
        Ok(outcome)
    }
}
