//! The rules of inference, read from the conclusion back to the premises.

use super::rewrite::{RewriteStep, rewrite};
use super::{Facts, Induction, Lemma, RuleError, Sequent, connectives, equality, induction, quantifiers};
use crate::logic::{Binder, Op, Term, Type, Var};

/// A rule that brings in a formula of its own has that formula's well-definedness as its first premise.
#[derive(Clone, Debug)]
pub enum Rule {
    /// The goal is a hypothesis, or follows from what the hypotheses say of types and bounds.
    Evident,
    /// `P & Q` from `P` and from `Q`; `P <=> Q` from both implications.
    Split,
    /// `P => Q` from `Q` under `P`; `!x.P` from `P` for a new `x`; `not(P)` from `bfalse` under `P`;
    /// `P or Q` from `Q` under `not(P)`.
    Introduce,
    /// `P or Q` from `P`.
    FirstSide,
    /// The goal from what the steps make of it, then from the side conditions that are not evident.
    Rewrite(Vec<RewriteStep>),
    /// The goal from `P`, and from itself under `P`.
    Cut(Term),
    /// The goal from itself under `P`, and under `not(P)`.
    Cases(Term),
    /// The goal from itself under each side of the hypothesis `P or Q`.
    Either(Term),
    /// With the hypothesis `P => Q`: the goal from `P`, and from itself under `Q`.
    ModusPonens(Term),
    /// The goal from `bfalse` under its negation.
    Contradiction,
    /// Any goal from the negation of this hypothesis.
    Deny(Term),
    /// The goal `G` from `H => G`, for this hypothesis.
    Revert(Term),
    /// The goal from itself under an instance of the hypothesis `!x.P`. `None` leaves a variable bound.
    Instantiate(Term, Vec<Option<Term>>),
    /// `#x.P` from an instance of `P`.
    Witness(Vec<Option<Term>>),
    /// With the hypothesis `#x.P`: the goal from itself under `P` for a new `x`.
    Obtain(Term),
    /// Puts one side of the hypothesis `a = b` or `P <=> Q` for the other, in a hypothesis or else the goal.
    Replace { equation: Term, backwards: bool, within: Option<Term> },
    /// Puts definitions for the outermost set operators, in a hypothesis or else the goal.
    Unfold(Option<Term>),
    /// `A = B` from `!x.(x : A <=> x : B)`.
    Extensionality,
    /// The goal from the variable being of that kind, a base case and a step.
    Induction(Induction, Var),
    /// With a hypothesis that something is reached through a closure: a base case and a step.
    ClosureInduction(Term),
    /// The goal from itself under the lemma, with these types for its type variables. It assumes the lemma.
    Lemma(Lemma, Vec<(Type, Type)>),
    /// Assumes the goal.
    Admit,
}

pub(super) struct Inference {
    pub premises: Vec<Sequent>,
    /// The hypotheses that the rule itself needs.
    pub uses: Vec<Term>,
}

impl Inference {
    pub fn leaving(premises: impl Into<Vec<Sequent>>) -> Inference {
        Inference { premises: premises.into(), uses: Vec::new() }
    }

    /// Refuses unless `hypothesis` is one of the sequent's.
    pub fn using(mut self, sequent: &Sequent, hypothesis: Term) -> Result<Inference, RuleError> {
        let found = sequent.hypothesis(hypothesis);
        self.uses.push(found.ok_or(RuleError::NotAHypothesis(hypothesis))?);
        Ok(self)
    }
}

impl Rule {
    /// What is left to prove.
    pub fn premises(&self, sequent: &Sequent) -> Result<Vec<Sequent>, RuleError> {
        Ok(self.infer(sequent)?.premises)
    }

    pub(super) fn infer(&self, sequent: &Sequent) -> Result<Inference, RuleError> {
        match self {
            Rule::Evident => evident(sequent),
            Rule::Split => split(sequent).map(Inference::leaving),
            Rule::Introduce => introduce(sequent).map(|premise| Inference::leaving([premise])),
            Rule::FirstSide => connectives::first_side(sequent),
            Rule::Rewrite(steps) => rewrite(sequent, steps),
            Rule::Cut(claim) => connectives::cut(sequent, *claim),
            Rule::Cases(test) => connectives::cases(sequent, *test),
            Rule::Either(hypothesis) => connectives::either(sequent, *hypothesis),
            Rule::ModusPonens(hypothesis) => connectives::modus_ponens(sequent, *hypothesis),
            Rule::Contradiction => Ok(connectives::contradiction(sequent)),
            Rule::Deny(hypothesis) => connectives::deny(sequent, *hypothesis),
            Rule::Revert(hypothesis) => connectives::revert(sequent, *hypothesis),
            Rule::Instantiate(hypothesis, values) => quantifiers::instantiate(sequent, *hypothesis, values),
            Rule::Witness(values) => quantifiers::witness(sequent, values),
            Rule::Obtain(hypothesis) => quantifiers::obtain(sequent, *hypothesis),
            Rule::Replace { equation, backwards, within } => {
                equality::replace(sequent, *equation, *backwards, *within)
            }
            Rule::Unfold(within) => equality::unfold_definitions(sequent, *within),
            Rule::Extensionality => equality::extensionality(sequent),
            Rule::Induction(kind, var) => induction::on_variable(sequent, *kind, *var),
            Rule::ClosureInduction(hypothesis) => induction::on_closure(sequent, *hypothesis),
            Rule::Lemma(lemma, types) => {
                Ok(Inference::leaving([sequent.assuming(lemma.name.as_str(), lemma.at(types)?)]))
            }
            Rule::Admit => Ok(Inference::leaving([])),
        }
    }
}

fn evident(sequent: &Sequent) -> Result<Inference, RuleError> {
    let uses = sequent.hypothesis(sequent.goal).map(|hypothesis| vec![hypothesis]).or_else(|| {
        let facts = Facts::new(sequent.hypotheses.terms());
        (facts.entail(sequent.goal) || facts.entail(Term::truth(false))).then(|| facts.into_used())
    });
    let uses = uses.ok_or(RuleError::NotEvident { goal: sequent.goal })?;
    Ok(Inference { premises: Vec::new(), uses })
}

fn split(sequent: &Sequent) -> Result<Vec<Sequent>, RuleError> {
    let parts = if let Some([left, right]) = sequent.goal.operands(Op::Equivalent) {
        vec![left.implies(right), right.implies(left)]
    } else if sequent.goal.is(Op::And) {
        sequent.goal.conjuncts()
    } else {
        return Err(RuleError::NothingToSplit { goal: sequent.goal });
    };
    Ok(parts.into_iter().map(|part| sequent.with_goal(part)).collect())
}

fn introduce(sequent: &Sequent) -> Result<Sequent, RuleError> {
    if let Some([assumed, goal]) = sequent.goal.operands(Op::Implies) {
        Ok(sequent.assuming("assumed", assumed).with_goal(goal))
    } else if let Some([assumed]) = sequent.goal.operands(Op::Not) {
        Ok(sequent.assuming("assumed", assumed).with_goal(Term::truth(false)))
    } else if let Some((Op::Or, [others @ .., last])) = sequent.goal.as_op() {
        let denied = Term::all(others.iter().map(|other| other.negated()));
        Ok(sequent.assuming("assumed", denied).with_goal(*last))
    } else if let Some((vars, body)) = sequent.goal.as_bound(Binder::ForAll) {
        Ok(sequent.with_goal(quantifiers::with_new_variables(sequent, vars, body)))
    } else {
        Err(RuleError::NothingToIntroduce { goal: sequent.goal })
    }
}
