//! Everything that the provers believe, tested against the evaluator on small random universes.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::testing::random::Random;
use crate::eval::{Environment, EvalResult, Evaluator, Failure, Limits};
use crate::kernel::{Facts, Law, Sequent, fold, read_statement, unfold};
use crate::logic::{Hypotheses, Hypothesis, Op, Term, Type};
use crate::model::{Scope, read_formula};
use crate::prover::smt::SmtAttempt;
use crate::prover::solver::Answer;
use crate::prover::{Engines, Verdict, decide};
use crate::runtime::Deadline;

const LIMITS: Limits = Limits { fuel: 20_000, members: 2000, deadline: None };

fn rounds(usual: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("TAPPET_TEST_FACTOR").ok().and_then(|factor| factor.parse().ok());
    0..usual * factor.unwrap_or(1)
}

/// Reads `text` over the variables of [`Random`].
pub fn formula(text: &str) -> Term {
    let mut scope = Scope::default();
    scope.add_terms(Random::new(0).vars.iter().map(|var| var.term()));
    read_formula(text, &scope).unwrap_or_else(|errors| panic!("{text}: {errors:?}"))
}

fn holds(predicate: Term, environment: &Environment) -> EvalResult<bool> {
    Evaluator::with_limits(environment, LIMITS).lenient().holds(predicate)
}

/// Fails if some values make `statement` false or undefined, or if none meets its antecedent.
fn check_instances(
    statement: Term,
    count: u64,
    mut instance: impl FnMut(&mut Random) -> Term,
) -> Result<(), String> {
    let mut tested = 0;
    for seed in rounds(count).chain(1_000_000..1_040_000) {
        if seed >= 1_000_000 && tested >= 5 {
            break;
        }
        let mut random = Random::new(seed);
        let claim = instance(&mut random);
        let environment = random.environment(&claim.free_vars());
        let applies = || !statement.is(Op::Implies) || holds(claim.args()[0], &environment) == Ok(true);
        match holds(claim, &environment) {
            Ok(true) => tested += usize::from(applies()),
            Ok(false) => return Err(format!("false for {environment:?}")),
            Err(Failure::Undefined(part)) => {
                return Err(format!("`{part}` is undefined for {environment:?}"));
            }
            Err(Failure::Unknown(_)) => {}
        }
    }
    if tested == 0 { Err("no values met its conditions".into()) } else { Ok(()) }
}

/// For a statement that is long, and one of many.
pub fn check_briefly(statement: Term) -> Result<(), String> {
    check_instances(statement, 150, |_| statement)
}

/// Tries each type variable as a small set and as the integers.
pub fn check_schema(schema: Term) -> Result<(), String> {
    check_instances(schema, 600, |random| {
        let mut chosen = FxHashMap::default();
        schema.map_carriers(&mut |variable| {
            *chosen
                .entry(variable)
                .or_insert_with(|| if random.rng.u8(..3) == 0 { Type::integer() } else { Random::deferred() })
        })
    })
}

#[test]
fn every_law_holds_on_small_universes() {
    let faults: Vec<_> = Law::all()
        .iter()
        .filter_map(|law| Some((law.name(), check_schema(law.statement()).err()?)))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_left_side_of_a_law_gives_all_its_variables_and_types() {
    let mut names = FxHashSet::default();
    let type_variables = |term: Term| {
        let mut found = FxHashSet::default();
        term.map_carriers(&mut |variable| (found.insert(variable), variable).1);
        found
    };
    for law in Law::all() {
        assert!(law.statement().free_vars().iter().all(|var| law.from().mentions(*var)), "{}", law.name());
        assert_eq!(type_variables(law.statement()), type_variables(law.from()), "{}", law.name());
        assert!(names.insert(law.name()), "{}", law.name());
    }
}

#[test]
fn a_wrong_law_is_caught() {
    let wrong = [
        "r[A /\\ B] = r[A] /\\ r[B]",
        "dom(A × B) = A",
        "(a / b) * b = a or b = 0",
        "(f <+ {x |-> y})(x) = y",
        "card(A \\/ {x}) = card(A) + 1 or x : A",
        "a < a => a = 1",
    ];
    for text in wrong {
        assert!(check_schema(read_statement(text)).is_err(), "{text}");
    }
}

#[test]
fn unfolding_and_folding_keep_the_meaning() {
    let mut compared = 0;
    for seed in rounds(20_000) {
        let mut random = Random::new(seed);
        let ty = random.ty();
        let ty = if seed % 2 == 0 { Type::pair(random.ty(), ty) } else { ty };
        let atom = if seed % 3 == 0 {
            random.predicate(2)
        } else {
            random.term(ty, 0).member_of(random.term(Type::set(ty), 1))
        };
        let environment = random.environment(&atom.free_vars());
        for changed in [unfold(atom), fold(atom)].into_iter().flatten() {
            if let (Ok(before), Ok(after)) = (holds(atom, &environment), holds(changed, &environment)) {
                assert_eq!(before, after, "{atom}\n{changed}\n{environment:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 5000, "{compared}");
}

/// Hypotheses that are true, and a goal that is false, of the same values.
pub fn false_sequent(seed: u64, depth: usize) -> Option<Sequent> {
    let mut random = Random::new(seed);
    let environment = random.environment(&random.vars.clone());
    let as_true = |predicate: Term| {
        holds(predicate, &environment).ok().map(|value| if value { predicate } else { predicate.negated() })
    };
    let goal = as_true(random.predicate(depth))?.negated();
    // With every value known, a wrong meaning for any operator leads straight to a wrong proof.
    let pins_all = random.rng.bool();
    let mut facts = Vec::new();
    for var in goal.free_vars() {
        for _ in 0..6 {
            facts.push(var.term().member_of(random.term(Type::set(var.ty), 1)));
        }
        facts.extend(var.ty.as_relation().map(|_| var.term().functional()));
        let value =
            environment.get(var).and_then(|datum| datum.as_value()).and_then(|value| value.to_term(var.ty));
        facts.extend(
            value.filter(|_| pins_all || random.rng.u8(..3) == 0).map(|value| var.term().equals(value)),
        );
    }
    facts.retain(|fact| as_true(*fact) == Some(*fact));
    facts.extend((0..2).filter_map(|_| as_true(random.predicate(1))));
    let hypotheses: Hypotheses = facts.into_iter().map(|fact| Hypothesis::new("true", fact)).collect();
    Some(Sequent::new(&hypotheses, goal))
}

fn describe(sequent: &Sequent) -> String {
    format!("{:#?}\n|- {}", sequent.hypotheses.terms().collect::<Vec<_>>(), sequent.goal)
}

#[test]
fn a_refuted_goal_is_never_evident_or_rewritten_to_truth() {
    let sequents: Vec<_> =
        rounds(3000).filter_map(|seed| false_sequent(seed, 1 + seed as usize % 3)).collect();
    assert!(sequents.len() > 1000);
    for sequent in sequents {
        assert!(!Facts::new(sequent.hypotheses.terms()).entail(sequent.goal), "{}", describe(&sequent));
        let verdict = decide(&sequent, Engines::Rewrite, Deadline::after(Duration::from_secs(60)));
        assert!(matches!(verdict, Verdict::Open(_)), "{}", describe(&sequent));
    }
}

#[test]
fn a_refuted_goal_is_never_proved_by_smt() {
    let sequents: Vec<_> =
        rounds(500).filter_map(|seed| false_sequent(seed, 1 + seed as usize % 3)).collect();
    assert!(sequents.len() > 200);
    for (index, sequent) in sequents.iter().enumerate() {
        let (inlines_definitions, uses_methods) = (index % 2 == 0, index % 4 < 2);
        let attempt =
            SmtAttempt { resources: 40_000, inlines_definitions, uses_methods, ..SmtAttempt::STANDARD };
        let hypotheses: Vec<_> = sequent.hypotheses.terms().collect();
        match attempt.prove(&hypotheses, sequent.goal, Deadline::after(Duration::from_secs(1))) {
            Ok(theorem) => panic!("proved from {:?}: {}", theorem.used(), describe(sequent)),
            Err(Answer::Failed(why)) => panic!("{why}: {}", describe(sequent)),
            Err(_) => {}
        }
    }
}
