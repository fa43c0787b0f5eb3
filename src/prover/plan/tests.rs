//! Z3 takes an option that it will not use without a word, so each is seen to change what Z3 does.

use super::*;
use crate::prover::solver::{Answer, Query, check};
use crate::runtime::Deadline;

const MOST_RESOURCES: u32 = 1 << 17;

/// Only a candidate model gives the instance.
const NEEDS_MODELS: &str = "(declare-fun f (Int) Int)(declare-fun g (Int) Int)
    (assert (forall ((x Int)) (! (> (f x) 0) :pattern ((g x)))))(assert (< (f 1) 0))";
/// Each instance brings the term that matches next.
const CHAIN: &str =
    "(declare-sort S 0)(declare-fun next (S) S)(declare-fun p (S) Bool)(declare-fun q (S) Bool)
    (declare-const a S)(assert (p a))(assert (forall ((x S)) (! (=> (p x) (p (next x))) :pattern ((p x)))))
    (assert (not (p (next (next (next (next (next (next (next (next (next a))))))))))))";
const PIGEONS: &str = "(declare-const a Int)(declare-const b Int)(declare-const c Int)(declare-const d Int)
    (declare-const e Int)(assert (distinct a b c d e))
    (assert (and (<= 1 a 4) (<= 1 b 4) (<= 1 c 4) (<= 1 d 4) (<= 1 e 4)))";

/// The least resources with which Z3 finds the script unsatisfiable.
fn cost(script: &str, options: &[(&str, &str)]) -> u32 {
    let options: Vec<_> = options.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    let budgets: Vec<u32> = (1..=MOST_RESOURCES).collect();
    budgets.partition_point(|resources| {
        let query = Query {
            script: script.into(),
            resources: *resources,
            options: options.clone(),
            ..Query::default()
        };
        let answer = check(&query, Deadline::after(Duration::from_secs(60)));
        assert!(!matches!(answer, Answer::Failed(_)), "{answer:?}");
        answer != Answer::Unsat
    }) as u32
}

#[test]
fn each_option_has_an_effect() {
    let stages =
        full().take(40).filter_map(|stage| if let Stage::Smt(stage) = stage { Some(stage) } else { None });
    let mut settings: Vec<_> = stages.chain(after_a_guess(3)).map(|stage| stage.attempt.options).collect();
    settings.sort_unstable();
    settings.dedup();
    assert_eq!(settings.len(), 4);
    for options in settings {
        for option in options {
            let others: Vec<_> = options.iter().copied().filter(|other| other != option).collect();
            let differs = |script: &&str| cost(script, options) != cost(script, &others);
            assert!([NEEDS_MODELS, CHAIN, PIGEONS].iter().any(differs), "{option:?}");
        }
    }
}

#[test]
fn matching_tries_no_models() {
    assert!(cost(NEEDS_MODELS, BOTH) < MOST_RESOURCES);
    assert_eq!(cost(NEEDS_MODELS, MATCHING), MOST_RESOURCES);
}
