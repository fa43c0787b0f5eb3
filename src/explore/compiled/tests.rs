//! Compiled code against the evaluator, on random formulas.

use super::{CompiledFormula, Compiler, PlaceMap};
use crate::eval::testing::random::Random;
use crate::eval::{Environment, Evaluator, Failure, Value};
use crate::logic::{Symbol, Type, Var};
use crate::model::{Scope, read_formula};
use crate::source::with_large_stack;

#[derive(Default, Debug)]
struct Tally {
    compiled: usize,
    undefined: usize,
}

fn compare(seed: u64, tally: &mut Tally) {
    let mut random = Random::new(seed);
    let elements: Vec<_> = (0..random.deferred_size).map(|index| Symbol::new(&format!("d{index}"))).collect();
    let mut listed =
        |given| if given == Random::deferred() { Type::given("DD".into(), elements.clone()) } else { given };
    if seed % 2 == 1 {
        random.vars.retain(|var| var.ty.is_finite());
    }
    let ty = if seed % 4 < 2 {
        Type::predicate()
    } else {
        Type::set(Type::pair(Random::enumerated(), random.ty()))
    };
    let term = random.term(ty, 1 + (seed % 3) as usize);
    let (vars, term) = (term.free_vars(), term.map_carriers(&mut listed));
    let values = random.environment(&vars);
    let (mut environment, mut scope) = (Environment::default(), PlaceMap::default());
    let mut compiler = Compiler::new(Environment::default(), if seed.is_multiple_of(7) { 2 } else { 18 });
    for old in vars {
        let var = Var::new(old.name, old.ty.map_carriers(&mut listed));
        let datum = match values.get(old).unwrap() {
            lazy if lazy.as_value().is_none() && var != old => random.value(old.ty).into(),
            datum => datum.clone(),
        };
        environment.bind(var, datum.clone());
        if random.rng.u8(..5) == 0 {
            compiler.constants.bind(var, datum);
        } else {
            let place = super::Place { stable: random.rng.bool(), ..compiler.place(var.ty) };
            compiler.frame.put(&place, datum).unwrap();
            scope.globals.insert(var, place);
        }
    }
    let (formula, shape) = (CompiledFormula::new(term, &mut compiler, &scope), compiler.shape(term.ty()));
    let frame = &compiler.frame;
    frame.refuel();
    let compiled = formula.node.get(frame).map(|handle| frame.datum(term.ty(), shape, handle));
    let mut evaluator = Evaluator::new(&environment);
    match (compiled, evaluator.evaluate(term)) {
        (Ok(ours), Ok(theirs)) => {
            assert_ne!(evaluator.equal(&ours, &theirs), Ok(false), "seed {seed}: {term}");
            tally.compiled += 1;
        }
        (ours, Err(Failure::Undefined(part))) => {
            assert!(ours.is_err(), "seed {seed}: {part} is undefined in {term}");
            tally.undefined += 1;
        }
        (Err(_), _) | (_, Err(Failure::Unknown(_))) => {}
    }
}

#[test]
fn compiled_code_agrees_with_the_evaluator() {
    let factor = std::env::var("TAPPET_TEST_FACTOR").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    let mut tally = Tally::default();
    with_large_stack(|| (0..4000 * factor).for_each(|seed| compare(seed, &mut tally)));
    assert!(tally.compiled > 2000 && tally.undefined > 200, "{tally:?}");
}

#[test]
fn every_pattern_finds_its_rows_in_a_table_that_is_too_wide_for_bits() {
    let element = Type::given("EE".into(), ["e0", "e1", "e2", "e3", "e4"].map(Symbol::new).into());
    let table = Var::new("table", Type::set(Type::pair(Type::pair(element, element), element)));
    let (mut random, mut scope) = (fastrand::Rng::with_seed(1), Scope::default());
    scope.add_terms([table.term()]);
    for _ in 0..300 {
        let mut part = || Value::Element(random.usize(..5));
        let rows = Value::set((0..40).map(|_| Value::pair(Value::pair(part(), part()), part())));
        let mut row = |names: &[&str]| [(); 3].map(|()| *random.choice(names).unwrap()).join(" |-> ");
        let names = ["xx", "yy", "zz", "e0", "e4"];
        let text = format!(
            "{{xx, yy, zz | {} : table & {} : table & {} /: table & {{xx, yy, zz}} <: EE}}",
            row(&names),
            row(&names),
            row(&names)
        );
        let (term, mut environment) = (read_formula(&text, &scope).unwrap(), Environment::default());
        environment.bind(table, rows);
        let expected = Evaluator::new(&environment).evaluate(term).unwrap();
        assert_eq!(Compiler::new(environment, 3).value(term), Ok(expected), "{text}");
    }
}
