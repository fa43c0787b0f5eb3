//! Guessing steps, and keeping those that get somewhere.

use std::fmt::Display;

use indexmap::IndexSet;

use super::context::Budget;
use super::tactics::has_more_to_introduce;
use super::{Proof, ScriptContext, ScriptMode, Tactic};
use crate::kernel::{Rule, Sequent};
use crate::logic::{Binder, Op, Term, Type, Var};
use crate::prover::{Engines, Verdict, by_relevance, case_splits};
use crate::runtime::{environment, in_parallel};

const MOST_HYPOTHESES: usize = 15;
const MOST_VALUES: usize = 6;
const MOST_TUPLES: usize = 12;
const MOST_GOALS: usize = 12;
const LARGEST_VALUE: usize = 12;

pub struct Hint {
    /// As one would type them.
    pub steps: Vec<String>,
    /// How many goals they make.
    pub made: usize,
    /// Those that the automatic provers then leave.
    pub left: Vec<Term>,
}

/// The best first.
pub fn hints(sequent: &Sequent, context: &ScriptContext) -> Vec<Hint> {
    let context = &ScriptContext { mode: ScriptMode::Trial, ..*context };
    if context.prove(sequent, Engines::All, Budget::Usual).is_ok() {
        return vec![Hint { steps: vec![Tactic::Auto.to_string()], made: 0, left: Vec::new() }];
    }
    let mut guesses: Vec<Vec<String>> = Vec::new();
    let mut opened = Proof::new(sequent.clone());
    if has_more_to_introduce(sequent.goal) && opened.step(Tactic::Intro.name(), context).is_ok() {
        guesses.extend(inductions(sequent.goal.bound_vars()).map(|step| vec![step]));
    }
    for step in opened.goals().flat_map(|inner| candidates(inner, context)) {
        guesses.push(opened.script().into_iter().chain([step]).collect());
    }
    let jobs = environment::cores();
    let size = opened.goals().map(|inner| inner.goal.size()).sum();
    let tried = in_parallel(&guesses, jobs, |steps| try_guess(sequent, steps, size, context));
    let mut hints: Vec<Hint> = tried.into_iter().flatten().collect();
    hints.sort_by_key(|hint| (hint.left.len(), hint.left.iter().map(|goal| goal.size()).sum::<usize>()));
    hints
}

/// `None` unless it closes a branch or leaves less than `size`, and leaves nothing false.
fn try_guess(sequent: &Sequent, steps: &[String], size: usize, context: &ScriptContext) -> Option<Hint> {
    if context.deadline().has_passed() {
        return None;
    }
    let mut proof = Proof::new(sequent.clone());
    proof.run(steps, context).ok()?;
    let made = proof.goals().len();
    if made > MOST_GOALS || has_tactic(&proof.script(), Tactic::Manual) {
        return None;
    }
    let mut left = Vec::new();
    for goal in proof.goals() {
        match context.decide(goal, Engines::All, Budget::Usual) {
            Verdict::Proved(..) => {}
            Verdict::Disproved(_) => return None,
            Verdict::Open(_) => left.push(goal.goal),
        }
    }
    // Any witness makes the goal smaller, a wrong one too.
    let is_witness = has_tactic(steps, Tactic::Witness);
    let shrinks =
        left.len() < made || (!is_witness && left.iter().map(|goal| goal.size()).sum::<usize>() < size);
    shrinks.then(|| Hint { steps: steps.to_vec(), made, left })
}

fn has_tactic(steps: &[String], tactic: Tactic) -> bool {
    steps.iter().any(|step| Tactic::of_step(step) == Some(tactic))
}

fn written(tactic: Tactic, argument: impl Display) -> String {
    format!("{tactic} {argument}")
}

fn inductions(vars: &[Var]) -> impl Iterator<Item = String> {
    let suits = |var: &&Var| var.ty == Type::integer() || var.ty.is_set();
    vars.iter().filter(suits).take(MOST_VALUES).map(|var| written(Tactic::Induction, var.name))
}

fn candidates(sequent: &Sequent, context: &ScriptContext) -> IndexSet<String> {
    let goal = sequent.goal;
    let all: Vec<Term> = sequent.hypotheses.terms().collect();
    let near: Vec<usize> = by_relevance(sequent).into_iter().take(MOST_HYPOTHESES).collect();
    let free = Term::free_vars_of(all.iter().copied().chain([goal]));
    let parts = Term::subterms([goal].into_iter().chain(near.iter().map(|index| all[*index])));
    let is_value =
        |part: &Term| part.size() <= LARGEST_VALUE && part.free_vars().iter().all(|var| free.contains(var));
    let parts: Vec<Term> = parts.filter(is_value).collect();

    let mut steps =
        IndexSet::from([Tactic::Split, Tactic::Simplify, Tactic::Extensionality].map(|own| own.to_string()));
    if let Some((vars, _)) = goal.as_bound(Binder::Exists) {
        steps.extend(tuples(vars, &parts).into_iter().map(|values| written(Tactic::Witness, values)));
    }
    for index in &near {
        if Rule::ClosureInduction(all[*index]).premises(sequent).is_ok() {
            steps.insert(written(Tactic::Induction, index + 1));
        }
    }
    steps.extend(
        context
            .lemmas
            .iter()
            .flat_map(|own| [Tactic::Use, Tactic::Rewrite].map(|tactic| written(tactic, own.name))),
    );
    steps.extend(
        case_splits(goal).filter(is_value).take(MOST_VALUES).map(|test| written(Tactic::Cases, test)),
    );
    for index in &near {
        if all[*index].is(Op::Or) || all[*index].is(Op::Member) {
            steps.insert(written(Tactic::Cases, index + 1));
        } else if all[*index].is(Op::Equal) {
            steps.insert(written(Tactic::Rewrite, index + 1));
        }
    }
    steps.extend(inductions(&goal.free_vars()));
    for index in &near {
        if let Some((vars, _)) = all[*index].as_bound(Binder::ForAll) {
            let instances = tuples(vars, &parts).into_iter();
            steps.extend(
                instances.map(|values| format!("{} {} with {values}", Tactic::Instantiate, index + 1)),
            );
        }
    }
    steps
}

fn tuples(vars: &[Var], parts: &[Term]) -> Vec<String> {
    let extend = |tuples: Vec<Vec<String>>, var: &Var| {
        let plain = var.ty.element().map_or(Term::integer(0), Term::empty_set);
        let values = parts.iter().copied().filter(|part| part.ty() == var.ty).take(MOST_VALUES);
        let values: IndexSet<Term> = values.chain((plain.ty() == var.ty).then_some(plain)).collect();
        let longer = tuples
            .iter()
            .flat_map(|tuple| values.iter().map(|value| [&tuple[..], &[value.to_string()]].concat()));
        longer.take(MOST_TUPLES).collect()
    };
    vars.iter().fold(vec![Vec::new()], extend).into_iter().map(|tuple| tuple.join(", ")).collect()
}
