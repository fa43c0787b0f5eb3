//! Runs the engines on one sequent until one has an answer.

use super::derivation::Derivation;
use super::guess;
use super::neighbours::Neighbours;
use super::plan::{self, Stage};
use super::refute::{Counterexample, Effort, refute};
use super::subgoal::{Subgoal, normalise};
use crate::kernel::{Oracle, Sequent, Theorem};
use crate::runtime::Deadline;

/// Which engines may prove, beyond the kernel's own rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engines {
    #[default]
    All,
    Rewrite,
    Smt,
}

pub enum Verdict {
    /// With the name of the costliest engine that it took.
    Proved(Theorem, &'static str),
    Disproved(Counterexample),
    Open(OpenReason),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OpenReason {
    OutOfTime,
    /// Every engine gave up with time to spare.
    NoProofFound,
    SolverFailed(String),
}

impl Engines {
    fn allow(self, stage: &Stage) -> bool {
        matches!(
            (self, stage),
            (Engines::All, _) | (Engines::Rewrite, Stage::Rewrite) | (Engines::Smt, Stage::Smt(_))
        )
    }
}

/// Proves or refutes `sequent`.
pub fn decide(sequent: &Sequent, engines: Engines, deadline: Deadline) -> Verdict {
    run(sequent, plan::full().filter(|stage| engines.allow(stage)), deadline)
}

/// Like [`decide`], but it ends before the first attempt that would take more than `resources`, and
/// leaves out the search that only the deadline ends. So its answer repeats.
pub fn decide_within(sequent: &Sequent, engines: Engines, resources: u32, deadline: Deadline) -> Verdict {
    let stages = plan::full()
        .take_while(|stage| stage.resources() <= resources)
        .filter(|stage| engines.allow(stage) && !matches!(stage, Stage::Refute(Effort::Thorough)));
    run(sequent, stages, deadline)
}

/// A short attempt, for a sequent that is expected to be false. It looks twice if much depends on the answer.
pub fn prove_at_a_glance(sequent: &Sequent, looks_twice: bool, deadline: Deadline) -> Option<Theorem> {
    let verdict = match looks_twice {
        true => run(sequent, plan::second_glance(), deadline),
        false => run(sequent, plan::glance(), deadline),
    };
    if let Verdict::Proved(theorem, _) = verdict { Some(theorem) } else { None }
}

fn run(sequent: &Sequent, stages: impl Iterator<Item = Stage>, deadline: Deadline) -> Verdict {
    Search::new(sequent, Engines::All, deadline).finish_with(stages, deadline)
}

/// What [`decide`] does, with a pause after the cheap stages.
pub struct Search<'a> {
    sequent: &'a Sequent,
    engines: Engines,
    derivation: Derivation<Subgoal>,
    has_rewritten: bool,
    counterexample: Option<Counterexample>,
    /// With the kind of goal that this is among them.
    neighbours: Option<(&'a Neighbours, &'a str)>,
}

impl<'a> Search<'a> {
    pub fn new(sequent: &'a Sequent, engines: Engines, deadline: Deadline) -> Self {
        let derivation = normalise(sequent.clone(), deadline);
        Search { sequent, engines, derivation, has_rewritten: false, counterexample: None, neighbours: None }
    }

    /// Lets it try first what served for other goals, above all for those of the same `kind`.
    #[must_use]
    pub fn among(self, neighbours: &'a Neighbours, kind: &'a str) -> Self {
        Search { neighbours: Some((neighbours, kind)), ..self }
    }

    /// Whether the cheap stages settle it.
    pub fn open(&mut self, deadline: Deadline) -> bool {
        self.go_through(plan::opening(), deadline);
        self.is_settled()
    }

    pub fn finish(&mut self, deadline: Deadline) -> Verdict {
        self.finish_with(plan::rounds(), deadline)
    }

    fn is_settled(&self) -> bool {
        self.counterexample.is_some() || self.derivation.is_complete()
    }

    fn go_through(&mut self, stages: impl Iterator<Item = Stage>, deadline: Deadline) {
        let engines = self.engines;
        for stage in stages.filter(|stage| engines.allow(stage)) {
            if self.is_settled() || deadline.has_passed() {
                break;
            }
            self.take(stage, deadline);
        }
    }

    fn take(&mut self, stage: Stage, deadline: Deadline) {
        let (share, neighbours) = (deadline.within(deadline.remaining() * 2 / 3), self.neighbours);
        match stage {
            Stage::Evaluate => self.derivation.work(&mut |part| part.by_evaluation(deadline)),
            Stage::Rewrite => self
                .derivation
                .work(&mut |part| part.by_rewriting(deadline).inspect(|_| self.has_rewritten = true)),
            Stage::Recall => self
                .derivation
                .work(&mut |part| neighbours?.0.theorem_for(&part.sequent).map(Derivation::Proved)),
            Stage::Precedent => {
                let earlier = neighbours.and_then(|(neighbours, kind)| neighbours.stage_for(kind));
                earlier.into_iter().for_each(|stage| self.take(Stage::Smt(stage), deadline));
            }
            Stage::Smt(stage) => {
                self.work_and_share(|part| part.by_smt(stage, deadline));
                let is_precedent = stage.is_worth_repeating() && self.derivation.is_complete();
                neighbours
                    .iter()
                    .filter(|_| is_precedent)
                    .for_each(|(neighbours, kind)| neighbours.note_stage(kind, stage));
            }
            Stage::Guess(scale) => self.work_and_share(|part| guess::prove(part, scale, share)),
            Stage::Refute(effort) => {
                self.counterexample = refute(&self.sequent.hypotheses, self.sequent.goal, effort, share)
            }
        }
    }

    fn work_and_share(&mut self, attempt: impl Fn(&mut Subgoal) -> Option<Derivation<Subgoal>>) {
        let neighbours = self.neighbours;
        self.derivation.work(&mut |part| {
            let theorem = attempt(part)?.conclude().ok()?;
            neighbours
                .iter()
                .for_each(|(neighbours, _)| neighbours.note_theorem(part.sequent.goal, theorem.clone()));
            Some(Derivation::Proved(theorem))
        });
    }

    fn finish_with(&mut self, stages: impl Iterator<Item = Stage>, deadline: Deadline) -> Verdict {
        self.go_through(stages, deadline);
        if let Some(counterexample) = self.counterexample.take() {
            return Verdict::Disproved(counterexample);
        }
        if let Ok(theorem) = self.derivation.conclude() {
            let by = match theorem.oracles().max() {
                Some(Oracle::Smt) => "smt",
                Some(Oracle::Evaluation) => "evaluation",
                None if self.has_rewritten => "rewrite",
                None => "kernel",
            };
            return Verdict::Proved(theorem, by);
        }
        let mut failure = None;
        self.derivation.work(&mut |part| {
            failure = failure.take().or(part.failure.take());
            None
        });
        Verdict::Open(match failure {
            Some(why) => OpenReason::SolverFailed(why),
            None if deadline.has_passed() => OpenReason::OutOfTime,
            None => OpenReason::NoProofFound,
        })
    }
}
