//! The propositional rules that a user chooses.

use super::rules::Inference;
use super::{RuleError, Sequent};
use crate::logic::{Op, Term};

pub(super) fn cut(sequent: &Sequent, claim: Term) -> Result<Inference, RuleError> {
    let defined = defined_predicate(sequent, claim)?;
    Ok(Inference::leaving([defined, sequent.with_goal(claim), sequent.assuming("have", claim)]))
}

pub(super) fn cases(sequent: &Sequent, test: Term) -> Result<Inference, RuleError> {
    let defined = defined_predicate(sequent, test)?;
    Ok(Inference::leaving([
        defined,
        sequent.assuming("case", test),
        sequent.assuming("case", test.negated()),
    ]))
}

fn defined_predicate(sequent: &Sequent, predicate: Term) -> Result<Sequent, RuleError> {
    if !predicate.is_predicate() {
        return Err(RuleError::NotAPredicate(predicate));
    }
    Ok(sequent.with_goal(predicate.well_defined()))
}

pub(super) fn either(sequent: &Sequent, hypothesis: Term) -> Result<Inference, RuleError> {
    let Some((Op::Or, sides)) = hypothesis.as_op() else {
        return Err(RuleError::NotADisjunction(hypothesis));
    };
    let premises: Vec<_> = sides.iter().map(|side| sequent.assuming("case", *side)).collect();
    Inference::leaving(premises).using(sequent, hypothesis)
}

pub(super) fn first_side(sequent: &Sequent) -> Result<Inference, RuleError> {
    let Some((Op::Or, [first, ..])) = sequent.goal.as_op() else {
        return Err(RuleError::NotADisjunction(sequent.goal));
    };
    Ok(Inference::leaving([sequent.with_goal(*first)]))
}

pub(super) fn modus_ponens(sequent: &Sequent, hypothesis: Term) -> Result<Inference, RuleError> {
    let Some([condition, result]) = hypothesis.operands(Op::Implies) else {
        return Err(RuleError::NotAnImplication(hypothesis));
    };
    Inference::leaving([sequent.with_goal(condition), sequent.assuming("derived", result)])
        .using(sequent, hypothesis)
}

pub(super) fn contradiction(sequent: &Sequent) -> Inference {
    Inference::leaving([sequent.assuming("assumed", sequent.goal.negated()).with_goal(Term::truth(false))])
}

pub(super) fn deny(sequent: &Sequent, hypothesis: Term) -> Result<Inference, RuleError> {
    let mut inference = Inference::leaving([]).using(sequent, hypothesis)?;
    inference.premises.push(sequent.with_goal(hypothesis.negated()));
    Ok(inference)
}

pub(super) fn revert(sequent: &Sequent, hypothesis: Term) -> Result<Inference, RuleError> {
    let mut inference = Inference::leaving([]).using(sequent, hypothesis)?;
    inference.premises.push(sequent.with_goal(hypothesis.implies(sequent.goal)));
    Ok(inference)
}
