//! The rules of inference, read from the conclusion back to the premises.

use std::fmt;

use super::rewrite::{Step, rewrite};
use super::{Facts, Sequent};
use crate::logic::{Binder, Op, Term, Var};

#[derive(Clone, Debug)]
pub enum Rule {
    /// The goal is a hypothesis, or follows from what the hypotheses say of types and bounds.
    Evident,
    /// `P & Q` from `P` and from `Q`; `P <=> Q` from both implications.
    Split,
    /// `P => Q` from `Q` under `P`; `!x.P` from `P` for a new `x`; `not(P)` from `bfalse` under `P`.
    Introduce,
    /// The goal from what the steps make of it, then from the side conditions that are not evident.
    Rewrite(Vec<Step>),
}

/// Why a rule does not apply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(String);

impl Refusal {
    pub fn new(why: impl Into<String>) -> Self {
        Self(why.into())
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub(super) struct Inference {
    pub premises: Vec<Sequent>,
    /// The hypotheses that the rule itself needs.
    pub uses: Vec<Term>,
}

impl Rule {
    /// What is left to prove.
    pub fn premises(&self, sequent: &Sequent) -> Result<Vec<Sequent>, Refusal> {
        Ok(self.infer(sequent)?.premises)
    }

    pub(super) fn infer(&self, sequent: &Sequent) -> Result<Inference, Refusal> {
        let leaving = |premises| Inference { premises, uses: Vec::new() };
        match self {
            Rule::Evident => evident(sequent),
            Rule::Split => split(sequent).map(leaving),
            Rule::Introduce => introduce(sequent).map(|premise| leaving(vec![premise])),
            Rule::Rewrite(steps) => rewrite(sequent, steps),
        }
    }
}

fn evident(sequent: &Sequent) -> Result<Inference, Refusal> {
    let uses = sequent.hypothesis(sequent.goal).map(|hypothesis| vec![hypothesis]).or_else(|| {
        let facts = Facts::new(sequent.hypotheses.terms());
        (facts.entail(sequent.goal) || facts.entail(Term::truth(false))).then(|| facts.into_used())
    });
    let uses = uses.ok_or_else(|| Refusal::new("the goal is not evident from the hypotheses"))?;
    Ok(Inference { premises: Vec::new(), uses })
}

fn split(sequent: &Sequent) -> Result<Vec<Sequent>, Refusal> {
    let parts = if let Some([left, right]) = sequent.goal.operands(Op::Equivalent) {
        vec![left.implies(right), right.implies(left)]
    } else if sequent.goal.is(Op::And) {
        sequent.goal.conjuncts()
    } else {
        return Err(Refusal::new("the goal is neither a conjunction nor an equivalence"));
    };
    Ok(parts.into_iter().map(|part| sequent.with_goal(part)).collect())
}

fn introduce(sequent: &Sequent) -> Result<Sequent, Refusal> {
    if let Some([assumed, goal]) = sequent.goal.operands(Op::Implies) {
        Ok(sequent.assuming("assumed", assumed).with_goal(goal))
    } else if let Some([assumed]) = sequent.goal.operands(Op::Not) {
        Ok(sequent.assuming("assumed", assumed).with_goal(Term::truth(false)))
    } else if let Some((vars, body)) = sequent.goal.as_bound(Binder::ForAll) {
        Ok(sequent.with_goal(with_new_variables(sequent, vars, body)))
    } else {
        Err(Refusal::new("the goal is not an implication, a negation or a universal statement"))
    }
}

/// `body` with `vars` renamed to names that are free nowhere in the sequent.
fn with_new_variables(sequent: &Sequent, vars: &[Var], body: Term) -> Term {
    let mut taken = Term::free_vars_of(sequent.hypotheses.terms().chain([sequent.goal]));
    body.substitute(vars.iter().map(|var| {
        let new = var.fresh(|name| taken.iter().any(|other| other.name == name));
        taken.push(new);
        (*var, new.term())
    }))
}
