//! The order in which the engines are tried: cheap first.

use std::time::Duration;

use super::refute::Effort;
use super::relevance::HypothesisSelection::{
    self, All, Close, Light, Near, Nearest, Plain, Rare, Recent, Sample,
};
use super::smt::SmtAttempt;

#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Evaluate,
    Rewrite,
    Smt(SmtStage),
    /// Steps that a user would try, with this many times the least resources for each goal that they leave.
    Guess(u32),
    /// The proof of an earlier goal that was the same.
    Recall,
    /// Whatever served for a like goal, if anything has.
    Precedent,
    Refute(Effort),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SmtStage {
    pub choice: HypothesisSelection,
    /// Whether it takes the goal as rewriting left it.
    pub simplified: bool,
    pub attempt: SmtAttempt,
}

/// Z3 matches quantifiers against known terms, and tries them on candidate models; each can drown the other.
const BOTH: &[(&str, &str)] = &[];
/// Z3's own configuration would turn `mbqi` on again.
const MATCHING: &[(&str, &str)] = &[("auto_config", "false"), ("mbqi", "false")];
const MODELS: &[(&str, &str)] = &[("ematching", "false")];
const RESHUFFLED: &[(&str, &str)] =
    &[("random_seed", "7"), ("qi.eager_threshold", "5.0"), ("arith.solver", "2")];

const fn smt(choice: HypothesisSelection, thousands: u32, options: &'static [(&str, &str)]) -> SmtStage {
    SmtStage {
        choice,
        simplified: true,
        attempt: SmtAttempt { resources: thousands * 1000, options, ..SmtAttempt::STANDARD },
    }
}

impl Stage {
    /// Those of its costliest question to Z3.
    pub fn resources(self) -> u32 {
        match self {
            Stage::Smt(stage) => stage.attempt.resources,
            Stage::Guess(scale) => {
                after_a_guess(scale).map(|stage| stage.attempt.resources).max().unwrap_or(0)
            }
            Stage::Evaluate | Stage::Rewrite | Stage::Recall | Stage::Precedent | Stage::Refute(_) => 0,
        }
    }
}

impl SmtStage {
    /// Several times what its resources take on a common machine.
    pub fn time_backstop(self) -> Duration {
        Duration::from_millis(200) + Duration::from_micros(2 * u64::from(self.attempt.resources))
    }

    /// Whether it is dear enough not to be among the first, and cheap enough to try on the off chance.
    pub fn is_worth_repeating(self) -> bool {
        (100_001..=600_000).contains(&self.attempt.resources)
    }

    const fn as_written(self) -> Self {
        Self { simplified: false, attempt: SmtAttempt { inlines_definitions: false, ..self.attempt }, ..self }
    }

    const fn with_methods(self) -> Self {
        Self { attempt: SmtAttempt { uses_methods: true, ..self.attempt }, ..self }
    }

    fn times(self, scale: u32) -> Self {
        Self { attempt: SmtAttempt { resources: self.attempt.resources * scale, ..self.attempt }, ..self }
    }

    const fn lemmas(self, lemma_depth: u8) -> Self {
        Self { attempt: SmtAttempt { lemma_depth, ..self.attempt }, ..self }
    }
}

const OPENING: &[Stage] = &[
    Stage::Evaluate,
    Stage::Refute(Effort::Tables),
    Stage::Rewrite,
    Stage::Recall,
    Stage::Smt(smt(Rare(1), 40, BOTH).lemmas(1)),
    Stage::Smt(smt(Close(0), 20, BOTH).lemmas(1)),
    Stage::Precedent,
    Stage::Smt(smt(Light, 100, BOTH)),
    Stage::Refute(Effort::Quick),
    Stage::Smt(smt(Recent, 60, BOTH).lemmas(1)),
    Stage::Smt(smt(Close(1), 300, BOTH).with_methods()),
    Stage::Smt(smt(Rare(1), 200, BOTH)),
    Stage::Guess(1),
];

/// Repeated with ever more resources, each time followed by more samples and by the guesses.
const ROUND: &[SmtStage] = &[
    smt(Plain(1), 300, BOTH).with_methods(),
    smt(Light, 200, MODELS).lemmas(1),
    smt(Close(1), 300, BOTH).with_methods(),
    smt(Rare(2), 200, BOTH),
    smt(Near(0), 200, BOTH).lemmas(3),
    smt(Light, 200, RESHUFFLED).as_written().lemmas(1),
    smt(Near(1), 200, BOTH).as_written(),
    smt(All, 200, BOTH),
    smt(Light, 300, MATCHING).with_methods(),
];

/// For each goal that a guess leaves.
const AFTER_A_GUESS: &[SmtStage] = &[
    smt(Plain(0), 100, BOTH).with_methods(),
    smt(Rare(1), 100, BOTH),
    smt(Rare(2), 100, BOTH).lemmas(1),
    smt(Plain(usize::MAX), 200, BOTH).with_methods(),
];

const MOST_ROUNDS: u32 = 8;

/// Enough to notice that a guard plainly cannot hold. There is one for each operation, and nearly all fail.
pub(super) fn glance() -> impl Iterator<Item = Stage> {
    [Stage::Evaluate, Stage::Smt(smt(Close(1), 20, MATCHING).lemmas(1))].into_iter()
}

/// Enough to notice a contradiction among the properties or the invariants.
pub(super) fn second_glance() -> impl Iterator<Item = Stage> {
    let by_counting = smt(Light, 100, BOTH).with_methods();
    [Stage::Evaluate, Stage::Smt(smt(Nearest(300), 100, BOTH)), Stage::Smt(by_counting)].into_iter()
}

pub(super) fn after_a_guess(scale: u32) -> impl Iterator<Item = SmtStage> {
    let by_models = (scale > 1).then_some(smt(Light, 200, MODELS).lemmas(1));
    AFTER_A_GUESS.iter().copied().chain(by_models).map(move |stage| stage.times(scale))
}

pub(super) fn opening() -> impl Iterator<Item = Stage> {
    OPENING.iter().copied()
}

pub(super) fn rounds() -> impl Iterator<Item = Stage> {
    (0..MOST_ROUNDS).flat_map(|round| {
        let scale = 3_u32.pow(round);
        let scaled = ROUND.iter().map(move |stage| Stage::Smt(stage.times(scale)));
        let samples = (4 << round..8 << round).map(|seed| Stage::Smt(smt(Sample(seed), 150, BOTH)));
        let refutation = (round == 0).then_some(Stage::Refute(Effort::Thorough));
        scaled.chain(refutation).chain(samples).chain([Stage::Guess(3 * scale)])
    })
}

pub(super) fn full() -> impl Iterator<Item = Stage> {
    opening().chain(rounds())
}

#[cfg(test)]
mod tests;
