//! The last resort: the steps that a user would try. None of it is trusted, since the kernel takes each step.

mod opening;
mod steps;
mod witnesses;

pub use steps::case_splits;

use super::derivation::Derivation;
use super::plan;
use super::subgoal::{Subgoal, normalise};
use crate::kernel::{Rule, Sequent};
use crate::runtime::Deadline;

const MOST_GUESSES: usize = 8;

pub(super) fn prove(part: &Subgoal, scale: u32, deadline: Deadline) -> Option<Derivation<Subgoal>> {
    let mut derivation = opening::open(part.sequent.clone(), opening::existentials(part), deadline);
    if !matches!(derivation, Derivation::Open(_)) {
        let mut attempt = |part: &mut Subgoal| {
            by_the_engines(part, scale, deadline).or_else(|| by_a_guess(part, scale, deadline))
        };
        if derivation.complete(&mut attempt) {
            return Some(derivation);
        }
    }
    // Opening may have moved to the hypotheses what the guesses look for.
    by_a_guess(part, scale, deadline)
}

fn by_a_guess(part: &Subgoal, scale: u32, deadline: Deadline) -> Option<Derivation<Subgoal>> {
    let by_rules = steps::guesses(part).into_iter().take(MOST_GUESSES);
    let by_rules = by_rules.filter_map(|rules| after(&part.sequent, &rules, deadline));
    let by_cases = steps::disjunctions(part, scale > 1).into_iter();
    let by_cases = by_cases.map(|either| opening::open_by_cases(part.sequent.clone(), either, deadline));
    by_rules.chain(by_cases).find_map(|mut derivation| {
        derivation.complete(&mut |part| by_the_engines(part, scale, deadline)).then_some(derivation)
    })
}

/// Applies each rule to what is left of the goal by the one before: its last premise, or both cases.
fn after(sequent: &Sequent, rules: &[Rule], deadline: Deadline) -> Option<Derivation<Subgoal>> {
    let Some((rule, rest)) = rules.split_first() else {
        return Some(opening::open(sequent.clone(), Vec::new(), deadline));
    };
    let mut sides = rule.premises(sequent).ok().filter(|_| !deadline.has_passed())?;
    let left =
        sides.split_off(sides.len().checked_sub(if matches!(rule, Rule::Cases(_)) { 2 } else { 1 })?);
    let sides = sides.into_iter().map(|premise| Some(normalise(premise, deadline)));
    let premises = sides.chain(left.iter().map(|premise| after(premise, rest, deadline)));
    Some(Derivation::By(sequent.clone(), rule.clone(), premises.collect::<Option<_>>()?))
}

fn by_the_engines(part: &mut Subgoal, scale: u32, deadline: Deadline) -> Option<Derivation<Subgoal>> {
    (part.by_evaluation(deadline))
        .or_else(|| part.by_rewriting(deadline))
        .or_else(|| plan::after_a_guess(scale).find_map(|stage| part.by_smt(stage, deadline)))
}
