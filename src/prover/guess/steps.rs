//! Which inductions, case splits and witnesses are worth a try.

use indexmap::IndexSet;

use super::witnesses::witnesses;
use crate::kernel::{Induction, Rule};
use crate::logic::{Binder, Head, Op, Term, Type, Var};
use crate::prover::relevance::{HypothesisSelection, is_hard, is_light};
use crate::prover::subgoal::Subgoal;

const MOST_CASE_SPLITS: usize = 2;
const MOST_EXTREMA: usize = 4;
const MOST_VARIABLES: usize = 3;

/// Each is some rules, to be applied one after the other. The likeliest are first.
pub(super) fn guesses(part: &Subgoal) -> Vec<Vec<Rule>> {
    let goal = part.sequent.goal;
    let near = part.ranking().choose(HypothesisSelection::Near(1));
    let mut guesses: Vec<Vec<Rule>> =
        witnesses(&part.sequent).into_iter().map(|value| vec![Rule::Witness(vec![Some(value)])]).collect();
    // A simulation offers the likeliest witnesses as a first alternative.
    if let Some((Op::Or, [.., last])) = goal.as_op()
        && last.as_bound(Binder::Exists).is_some()
    {
        guesses.push(vec![Rule::FirstSide]);
    }
    let over_closures = near.iter().rev().map(|hypothesis| Rule::ClosureInduction(*hypothesis));
    guesses.extend(over_closures.filter(|rule| rule.premises(&part.sequent).is_ok()).map(|rule| vec![rule]));
    let suited = goal.free_vars().into_iter().filter_map(|var| Some((induction(var, goal, &near)?, var)));
    for (kind, var) in suited.take(MOST_VARIABLES) {
        // What bounds a number has to vary with it.
        let bounds =
            near.iter().filter(|hypothesis| kind == Induction::Natural && is_bound_of(var, **hypothesis));
        let reverted: Vec<Rule> = bounds.map(|hypothesis| Rule::Revert(*hypothesis)).collect();
        guesses.push(reverted.into_iter().chain([Rule::Induction(kind, var)]).collect());
    }
    let free = goal.free_vars();
    let is_closed = |part: &Term| part.free_vars().iter().all(|var| free.contains(var));
    let tests = case_splits(goal).filter(|test| test.is_predicate() && is_closed(test) && is_hard(goal));
    let splits: Vec<Rule> =
        tests.collect::<IndexSet<_>>().into_iter().take(MOST_CASE_SPLITS).map(Rule::Cases).collect();
    let extrema = Term::subterms([goal]).filter(is_closed).filter_map(what_makes_extreme);
    let extrema: Vec<Rule> = extrema.take(MOST_EXTREMA).map(Rule::Cut).collect();
    if !extrema.is_empty() {
        guesses.push([extrema, splits.clone()].concat());
    }
    guesses.extend((!splits.is_empty()).then_some(splits));
    guesses
}

/// That `min(S)` or `max(S)` is in `S`, and bounds it. Proved apart, it spares Z3 the conditions.
fn what_makes_extreme(extremum: Term) -> Option<Term> {
    let (op, &[set]) = extremum.as_op().filter(|(op, _)| matches!(op, Op::Min | Op::Max))? else {
        return None;
    };
    let free = set.free_vars();
    let member = Var::new("member", Type::integer()).fresh(|name| free.iter().any(|var| var.name == name));
    let order = if op == Op::Min { Op::LessEqual } else { Op::GreaterEqual };
    let bounds = member.term().member_of(set).implies(Term::op(order, [extremum, member.term()]));
    Some(extremum.member_of(set).and(Term::for_all(&[member], bounds)))
}

/// The disjunctions among the hypotheses that are worth taking apart, the newest first.
pub(super) fn disjunctions(part: &Subgoal, is_thorough: bool) -> Vec<Term> {
    let near = part.ranking().choose(HypothesisSelection::Near(1));
    // The sides of a heavy one may be light enough for Z3. A light one it splits by itself, but may get lost.
    let is_worth_it = |hypothesis: &Term| hypothesis.is(Op::Or) && (is_thorough || !is_light(*hypothesis));
    near.into_iter().rev().filter(is_worth_it).take(MOST_CASE_SPLITS).collect()
}

/// The tests of conditionals, whether an overridden function is read where it changed, and enumerated values.
pub fn case_splits(goal: Term) -> impl Iterator<Item = Term> {
    Term::subterms([goal]).filter_map(|part| match part.as_op() {
        Some((Op::Conditional, [test, ..])) => Some(*test),
        Some((Op::Apply, [function, argument])) => {
            let [_, changes] = function.operands(Op::Override)?;
            let point = changes.operands(Op::SetOf).and_then(|[change]| change.operands(Op::Maplet));
            Some(point.map_or_else(
                || argument.member_of(Term::op(Op::Domain, [changes])),
                |[key, _]| argument.equals(key),
            ))
        }
        _ => {
            let ty = part.as_var()?.ty;
            (ty == Type::bool() || !ty.as_carrier()?.elements.is_empty()).then_some(part)
        }
    })
}

/// The kind of induction on `var` that may serve: the goal has it in an operator that is defined by recursion.
fn induction(var: Var, goal: Term, hypotheses: &[Term]) -> Option<Induction> {
    let is_within = |suits: &dyn Fn(Term) -> Option<Term>| {
        Term::subterms([goal]).filter_map(suits).any(|operand| operand.mentions(var))
    };
    let range_of_fold = |part: Term| {
        matches!(part.head(), Head::Bind(Binder::Sum | Binder::Product, _)).then(|| part.args()[0])
    };
    if var.ty == Type::integer() {
        let counter = |part: Term| match part.as_op() {
            Some((Op::Power | Op::Iterate, [_, count])) => Some(*count),
            Some((Op::Apply, [function, argument])) => recurs(*function, hypotheses).then_some(*argument),
            _ => range_of_fold(part),
        };
        return is_within(&counter).then_some(Induction::Natural);
    }
    let is_sequence = hypotheses.iter().filter_map(|hypothesis| hypothesis.typing()).any(|(own, set)| {
        let space = set.as_op().and_then(|(op, _)| crate::logic::FunctionSpace::of(op));
        own == var && space.is_some_and(|space| space.sequences)
    });
    let collection = |part: Term| match part.as_op() {
        Some((Op::Flatten, [parts])) => Some(*parts),
        Some((Op::Apply, [function, argument])) => recurs(*function, hypotheses).then_some(*argument),
        _ => range_of_fold(part),
    };
    let kind = if is_sequence { Induction::Sequence } else { Induction::FiniteSet };
    (var.ty.is_set() && is_within(&collection)).then_some(kind)
}

/// Whether a hypothesis ties a function's value at each point to that at a neighbour, as in `f(i + 1) >= f(i)`.
fn recurs(function: Term, hypotheses: &[Term]) -> bool {
    hypotheses.iter().any(|hypothesis| {
        let applications = Term::subterms([*hypothesis]).filter_map(|part| part.operands(Op::Apply));
        let mut arguments = applications.filter(|[own, _]| *own == function).map(|[_, argument]| argument);
        let free = hypothesis.free_vars();
        arguments.any(|argument| {
            argument.as_var().is_none()
                && !argument.is(Op::Apply)
                && argument.free_vars().iter().any(|var| !free.contains(var))
        })
    })
}

fn is_bound_of(var: Var, hypothesis: Term) -> bool {
    let comparisons = [Op::Member, Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual];
    matches!(hypothesis.as_op(), Some((op, sides)) if comparisons.contains(&op) && sides.contains(&var.term()))
}
