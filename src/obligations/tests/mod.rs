mod differential;
mod random;
mod shapes;

use std::sync::Arc;

use super::{Obligation, generate};
use crate::eval::{Environment, Evaluator, Failure, Value};
use crate::logic::{Term, TypeKind};
use crate::model::{Component, Settings, load_texts};

/// The last of `texts`, which may refer to those before it.
fn component(texts: &[&str]) -> Arc<Component> {
    let file_name = |text: &&str| {
        let mut words = text.split([' ', '(', '\n']);
        let extension = match words.next() {
            Some("MACHINE") => "mch",
            Some("REFINEMENT") => "ref",
            _ => "imp",
        };
        format!("{}.{extension}", words.next().unwrap())
    };
    let names: Vec<String> = texts.iter().map(file_name).collect();
    let files: Vec<_> = names.iter().map(String::as_str).zip(texts.iter().copied()).collect();
    let mut loaded = load_texts(&files, &Settings::default());
    assert!(!loaded.has_errors(), "{texts:#?}\n{:#?}", loaded.diagnostics);
    loaded.components.pop().unwrap()
}

fn obligations_of(texts: &[&str]) -> Vec<Obligation> {
    generate(&component(texts), &Settings::default())
}

/// Tries every value of the variables, which are all of enumerated types.
fn all_hold(obligations: &[Obligation]) -> bool {
    fn follows(hypotheses: &[Term], goal: Term, environment: &Environment) -> bool {
        let next = hypotheses.first().copied().unwrap_or(goal);
        if let Some(var) = next.free_vars().into_iter().find(|var| environment.get(*var).is_none()) {
            let TypeKind::Given(carrier) = var.ty.kind() else { panic!("{var:?} is not enumerated") };
            return (0..carrier.elements.len()).all(|index| {
                let mut extended = environment.clone();
                extended.bind(var, Value::Element(index));
                follows(hypotheses, goal, &extended)
            });
        }
        match (Evaluator::new(environment).holds(next), hypotheses.split_first()) {
            (Err(Failure::Unknown(why)), _) => panic!("{next}: {why:?}"),
            (verdict, None) => verdict == Ok(true),
            (verdict, Some((_, later))) => verdict == Ok(false) || follows(later, goal, environment),
        }
    }
    obligations.iter().all(|obligation| {
        follows(&obligation.hypotheses.terms().collect::<Vec<_>>(), obligation.goal, &Environment::default())
    })
}
