//! Proves the obligations of subjects.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::replay::Replay;
use super::undefined::Definedness;
use super::{Cache, CounterexampleData, Outcome, Subject, Task};
use crate::prover::{Engines, Neighbours, OpenReason, Search, Verdict, decide_within};
use crate::runtime::{Deadline, Interrupt, in_parallel};
use crate::source::Diagnostic;

/// Enough for the first round of attempts.
const RESOURCES_BEFORE_DATA: u32 = 300_000;

pub struct Prover {
    /// For each obligation, all engines together.
    pub timeout: Duration,
    pub jobs: usize,
    pub engines: Engines,
    pub cache: Option<Cache>,
}

pub struct SubjectResults {
    pub subject: Subject,
    /// One for each task.
    pub outcomes: Vec<Outcome>,
}

impl SubjectResults {
    pub fn results(&self) -> impl Iterator<Item = (&Task, &Outcome)> {
        self.subject.tasks.iter().zip(&self.outcomes)
    }

    /// One for each stored script that no longer works.
    pub fn script_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.results().filter_map(|(task, outcome)| {
            let failed = outcome.failed_step.as_ref()?;
            let message = format!("the script for `{}` fails here: {}", task.obligation.id, failed.reason);
            let help =
                format!("the obligation is {}; `tappet repl` opens it at this step", outcome.status.word());
            Some(Diagnostic::warning(&self.subject.library.span(failed.line), message).with_help(help))
        })
    }
}

impl Prover {
    /// `finished` is called, on any thread, as each task ends.
    pub fn prove(
        &self,
        subjects: Vec<Subject>,
        finished: impl Fn(&Task, &Outcome) + Sync,
    ) -> Vec<SubjectResults> {
        let work: Vec<_> = subjects.iter().map(|subject| (subject, subject.tasks.iter().collect())).collect();
        let mut outcomes = self.outcomes(&work, finished).into_iter();
        subjects
            .into_iter()
            .map(|subject| SubjectResults {
                outcomes: outcomes.by_ref().take(subject.tasks.len()).collect(),
                subject,
            })
            .collect()
    }

    /// One for each of the chosen tasks of each subject, in order.
    pub fn outcomes(
        &self,
        work: &[(&Subject, Vec<&Task>)],
        finished: impl Fn(&Task, &Outcome) + Sync,
    ) -> Vec<Outcome> {
        let replays: Vec<Replay> = work.iter().map(|(subject, _)| Replay::new(self, subject)).collect();
        let tasks = replays
            .iter()
            .zip(work)
            .flat_map(|(replay, (_, tasks))| tasks.iter().map(move |task| (replay, *task)));
        in_parallel(&tasks.collect::<Vec<_>>(), self.jobs, |(replay, task)| {
            let start = Instant::now();
            // A fault in an engine costs one goal, like a crash of Z3.
            let outcome = catch_unwind(AssertUnwindSafe(|| replay.outcome(task)));
            let outcome = outcome
                .unwrap_or_else(|_| Outcome::open("Tappet failed on this goal; please report it".into()));
            let outcome = Outcome { millis: start.elapsed().as_millis() as u64, ..outcome };
            finished(task, &outcome);
            outcome
        })
    }

    /// By the automatic provers alone.
    pub(super) fn settle(
        &self,
        task: &Task,
        layout: Option<&CounterexampleData>,
        definedness: &Definedness,
        neighbours: &Neighbours,
    ) -> Outcome {
        let obligation = &task.obligation;
        let sequent = task.sequent();
        let engines = format!("{:?}", self.engines);
        if let Some((by, used)) = self.cache.as_ref().and_then(|cache| cache.proof(&engines, &sequent)) {
            return Outcome { cached: true, ..Outcome::proved(&by, &used, obligation) };
        }
        // A failure is repeated only for the very same question.
        let failures = self.cache.as_ref().map(|cache| {
            let shown = &obligation.observations;
            let key = cache.key(&format!("{engines} {:?} {:?}", self.timeout, task.unread));
            let key = shown.iter().fold(key, |key, seen| {
                key.text(&format!("{:?} {}", seen.role, seen.name)).terms([seen.value])
            });
            let key = layout.into_iter().fold(key, |key, layout| {
                key.text(layout.data.component.name.as_str())
                    .terms(layout.sets().chain(layout.facts.iter().copied()))
            });
            let key = definedness
                .conditions
                .iter()
                .fold(key, |key, one| key.text(&one.obligation.id).terms([one.obligation.goal]));
            (cache, key.text("sequent").terms(sequent.hypotheses.terms().chain([sequent.goal])).finish())
        });
        if let Some(outcome) = failures.and_then(|(cache, key)| cache.read::<Outcome>(key).pop()) {
            return Outcome { cached: true, ..outcome };
        }
        let remembered = |outcome: Outcome| {
            failures
                .iter()
                .filter(|_| !Interrupt::is_raised())
                .for_each(|(cache, key)| cache.append(*key, &outcome));
            outcome
        };
        let deadline = Deadline::after(self.timeout);
        // Most goals are true, and are not worth a search on the data.
        let early = layout.map(|_| decide_within(&sequent, self.engines, RESOURCES_BEFORE_DATA, deadline));
        let early = early.filter(|verdict| !matches!(verdict, Verdict::Open(_)));
        let unproved = layout.filter(|_| !matches!(early, Some(Verdict::Proved(..))) && task.lemma.is_none());
        let share = if early.is_some() { deadline } else { deadline.within(self.timeout / 2) };
        if let Some(outcome) = unproved.and_then(|layout| layout.refute(obligation, share)) {
            return remembered(outcome);
        }
        let label_and_kind = obligation.id.split_once('/').map_or("", |(_, rest)| rest);
        let mut search = Search::new(&sequent, self.engines, deadline).among(neighbours, label_and_kind);
        let (mut verdict, mut deadline) = (early, deadline);
        if verdict.is_none() && !search.open(deadline) {
            // The time that other obligations take is their own.
            let left = deadline.remaining();
            let unmet = definedness.unmet();
            deadline = Deadline::after(left);
            verdict = match unmet.decide(&sequent, self.engines, deadline) {
                Ok(verdict) => verdict,
                Err(reason) => return remembered(Outcome::open(reason)),
            };
        }
        let verdict = verdict.unwrap_or_else(|| search.finish(deadline));
        let outcome = match (verdict, &task.unread) {
            (Verdict::Proved(theorem, by), _) if theorem.proves(&sequent) => {
                self.cache.iter().for_each(|cache| cache.keep_proof(&engines, &sequent, &theorem, by));
                return Outcome::proved(by, theorem.used(), obligation);
            }
            (Verdict::Proved(..), _) => {
                return Outcome::open("the proof is of another goal; please report it".into());
            }
            (Verdict::Open(obstacle @ OpenReason::SolverFailed(_)), _) => {
                return Outcome::stopped_by(&obstacle);
            }
            (_, Some(unread)) => Outcome::open(format!("part of it could not be read: {unread}")),
            (Verdict::Disproved(counterexample), None) => Outcome::disproved(&counterexample, obligation),
            (Verdict::Open(obstacle), None) => Outcome::stopped_by(&obstacle),
        };
        remembered(outcome)
    }
}
