//! The order in which the engines are tried: cheap first.

use std::time::Duration;

use super::refute::Effort;
use super::smt::Attempt;

#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Evaluate,
    Rewrite,
    Smt(SmtStage),
    Refute(Effort),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SmtStage {
    /// Hypotheses farther than this from the goal are left out.
    pub reach: usize,
    /// Whether it takes the goal as rewriting left it.
    pub simplified: bool,
    pub attempt: Attempt,
}

const ALL: usize = usize::MAX;

/// Z3 matches quantifiers against known terms, and tries them on candidate models; each can drown the other.
const BOTH: &[(&str, &str)] = &[];
const MATCHING: &[(&str, &str)] = &[("mbqi", "false")];
const MODELS: &[(&str, &str)] = &[("ematching", "false")];
const RESHUFFLED: &[(&str, &str)] =
    &[("random_seed", "7"), ("qi.eager_threshold", "5.0"), ("arith.solver", "2")];

const fn smt(reach: usize, thousands: u32, options: &'static [(&str, &str)]) -> SmtStage {
    SmtStage {
        reach,
        simplified: true,
        attempt: Attempt { resources: thousands * 1000, options, ..Attempt::STANDARD },
    }
}

impl SmtStage {
    /// Several times what its resources take on a common machine.
    pub fn time_backstop(self) -> Duration {
        Duration::from_millis(200) + Duration::from_micros(2 * u64::from(self.attempt.resources))
    }

    const fn as_written(self) -> Self {
        Self { simplified: false, attempt: Attempt { inlines_definitions: false, ..self.attempt }, ..self }
    }

    const fn lemmas(self, lemma_depth: u8) -> Self {
        Self { attempt: Attempt { lemma_depth, ..self.attempt }, ..self }
    }
}

const OPENING: &[Stage] = &[
    Stage::Evaluate,
    Stage::Rewrite,
    Stage::Smt(smt(0, 30, BOTH).lemmas(1)),
    Stage::Smt(smt(ALL, 150, BOTH)),
    Stage::Refute(Effort::Quick),
];

/// Repeated, with four times the resources each time.
const ROUND: &[SmtStage] = &[
    smt(1, 200, BOTH),
    smt(ALL, 200, MODELS).lemmas(1),
    smt(ALL, 300, RESHUFFLED).as_written().lemmas(1),
    smt(0, 200, BOTH).lemmas(3),
    smt(ALL, 400, MATCHING),
];

const MOST_ROUNDS: u32 = 6;

/// Enough to notice a plain contradiction.
pub(super) fn glance() -> impl Iterator<Item = Stage> {
    [Stage::Evaluate, Stage::Smt(smt(ALL, 100, BOTH))].into_iter()
}

pub(super) fn full() -> impl Iterator<Item = Stage> {
    let rounds = (0..MOST_ROUNDS).flat_map(|round| {
        let scaled = ROUND.iter().map(move |stage| {
            let attempt = Attempt { resources: stage.attempt.resources << (2 * round), ..stage.attempt };
            Stage::Smt(SmtStage { attempt, ..*stage })
        });
        scaled.chain((round == 0).then_some(Stage::Refute(Effort::Thorough)))
    });
    OPENING.iter().copied().chain(rounds)
}
