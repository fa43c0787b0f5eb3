//! The obligations of a random operation all hold just when running it in every state shows it correct.

use super::random::{Action, CELL, State, Writer, set};
use super::{Obligation, all_hold, obligations_of};
use crate::logic::Term;

fn names(list: &str) -> Vec<String> {
    list.split(' ').map(String::from).collect()
}

fn states(variables: &str) -> Vec<State> {
    let extend = |states: Vec<State>, name: &String| {
        states.iter().flat_map(|state| (0..3).map(|value| set(state, name, value))).collect()
    };
    names(variables).iter().fold(vec![State::new()], extend)
}

/// The body of `rr <-- act(pp)`, for a machine with the variables `xx` and `other`.
fn body(seed: u64, twist: usize, other: &str) -> Action {
    let (reads, writes) = (format!("pp rr xx cc {other}"), format!("xx {other} rr cc"));
    Writer::new(seed, twist).action(1 + seed as usize % 3, &names(&reads), &names(&writes))
}

/// `None` if there are too many variables to try all their values.
fn act_holds(texts: &[&str]) -> Option<bool> {
    let mut obligations = obligations_of(texts);
    obligations.retain(|obligation| obligation.group == "act");
    let is_small = |obligation: &Obligation| {
        let terms = obligation.hypotheses.terms().chain([obligation.goal]);
        let bound: usize =
            Term::subterms([obligation.goal]).map(|term| term.bound_vars().len()).max().unwrap_or(0);
        Term::free_vars_of(terms).len() + bound <= 9
    };
    obligations.iter().all(is_small).then(|| all_hold(&obligations))
}

#[test]
fn obligations_agree_with_running_the_operation() {
    // Machines found wrong and right, then refinements.
    let mut verdicts = [[0; 2]; 2];
    for seed in 0..600 {
        let mut writer = Writer::new(!seed, 0);
        let invariant = writer.predicate(&names("xx yy cc"), false);
        let precondition = writer.predicate(&names("pp xx yy cc"), false);
        let above = body(seed, 0, "yy");
        let machine = format!(
            "MACHINE Spec INCLUDES Cell VARIABLES xx, yy INVARIANT xx : EE & yy : EE & (xx = e0 or {})
             INITIALISATION xx, yy := e0, e0
             OPERATIONS rr <-- act(pp) = PRE pp : EE & {} THEN rr := pp ; {} END END",
            invariant.text, precondition.text, above.text
        );
        let is_safe = |state: &State| state["xx"] == 0 || invariant.at(state) == Some(true);
        let starts = states("pp xx yy cc").into_iter().map(|state| set(&state, "rr", state["pp"]));
        let starts: Vec<State> =
            starts.filter(|state| is_safe(state) && precondition.at(state) == Some(true)).collect();
        let is_correct =
            starts.iter().all(|start| above.at(start).is_some_and(|ends| ends.iter().all(is_safe)));
        let Some(holds) = act_holds(&[CELL, &machine]) else { continue };
        assert_eq!(holds, is_correct, "{machine}");
        verdicts[0][usize::from(is_correct)] += 1;
        if !is_correct {
            continue;
        }

        let below = body(seed, seed as usize % 29, "zz");
        let is_loose = seed % 5 == 0;
        let glue = if is_loose { "((zz = e0) <=> (yy = e0))" } else { "zz = yy" };
        let glues = |zz: usize, yy: usize| if is_loose { (zz == 0) == (yy == 0) } else { zz == yy };
        let refinement = format!(
            "REFINEMENT Spec_r REFINES Spec INCLUDES Cell VARIABLES xx, zz INVARIANT zz : EE & {glue}
             INITIALISATION xx, zz := e0, e0 OPERATIONS rr <-- act(pp) = BEGIN rr := pp ; {} END END",
            below.text
        );
        let refines_from = |start: &State| {
            let answers = above.at(start).expect("the machine is correct");
            let matches = |end: &State, answer: &State| {
                glues(end["zz"], answer["yy"])
                    && ["xx", "cc", "rr"].iter().all(|name| end[*name] == answer[*name])
            };
            let is_answered = |end: &State| answers.iter().any(|answer| matches(end, answer));
            let mut glued = (0..3).filter(|zz| glues(*zz, start["yy"]));
            glued.all(|zz| below.at(&set(start, "zz", zz)).is_some_and(|ends| ends.iter().all(is_answered)))
        };
        let refines = starts.iter().all(refines_from);
        let Some(holds) = act_holds(&[CELL, &machine, &refinement]) else { continue };
        assert_eq!(holds, refines, "{machine}\n{refinement}");
        verdicts[1][usize::from(refines)] += 1;
    }
    assert!(verdicts.as_flattened().iter().all(|count| *count >= 25), "too one-sided: {verdicts:?}");
}
