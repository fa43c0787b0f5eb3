//! Steps that lose nothing, and give names to the values that a goal speaks of.
//!
//! The methods for `card`, sums and the like need that: they do not work under a quantifier.

use indexmap::IndexSet;

use crate::kernel::{Rule, Sequent, Theorem};
use crate::logic::{Binder, FunctionSpace, Head, Op, Term, Type};
use crate::prover::derivation::Derivation;
use crate::prover::relevance::{HypothesisSelection, Ranking, is_hard, is_hard_universal};
use crate::prover::subgoal::Subgoal;
use crate::runtime::Deadline;

const MOST_STEPS: usize = 120;
const MOST_SPLITS: usize = 3;
const MOST_INSTANCES: usize = 8;
const MOST_OBTAINED: usize = 4;

/// The hypotheses whose witnesses are worth a name, the newest first.
pub(super) fn existentials(part: &Subgoal) -> Vec<Term> {
    let near = part.ranking().choose(HypothesisSelection::Near(1));
    let existentials = near.into_iter().rev().filter(|term| term.as_bound(Binder::Exists).is_some());
    existentials.filter(|term| binds_sets(*term) || is_hard(*term)).take(MOST_OBTAINED).collect()
}

/// `hypotheses` are taken apart too, from the last to the first.
pub(super) fn open(sequent: Sequent, hypotheses: Vec<Term>, deadline: Deadline) -> Derivation<Subgoal> {
    Opener { steps_left: MOST_STEPS, splits_left: 0, deadline }.open(sequent, hypotheses)
}

/// Like [`open`], with a case for each side of `disjunction`, and of the first few within it.
pub(super) fn open_by_cases(sequent: Sequent, disjunction: Term, deadline: Deadline) -> Derivation<Subgoal> {
    Opener { steps_left: MOST_STEPS, splits_left: MOST_SPLITS, deadline }.open(sequent, vec![disjunction])
}

struct Opener {
    steps_left: usize,
    splits_left: usize,
    deadline: Deadline,
}

impl Opener {
    fn split(&mut self, hypothesis: Term) -> Option<Rule> {
        self.splits_left = self.splits_left.checked_sub(1).filter(|_| hypothesis.is(Op::Or))?;
        Some(Rule::Either(hypothesis))
    }

    /// `pending` are hypotheses that may be worth taking apart.
    fn open(&mut self, sequent: Sequent, mut pending: Vec<Term>) -> Derivation<Subgoal> {
        if self.steps_left == 0 || self.deadline.has_passed() {
            return Derivation::Open(Subgoal::new(sequent));
        } else if let Ok(theorem) = Theorem::infer(&sequent, &Rule::Evident, &[]) {
            return Derivation::Proved(theorem);
        }
        self.steps_left -= 1;
        let on_hypothesis = std::iter::from_fn(|| pending.pop())
            .find_map(|hypothesis| self.split(hypothesis).or_else(|| step_on_hypothesis(hypothesis)));
        let Some(rule) = on_hypothesis.or_else(|| step_on_goal(sequent.goal)) else {
            return with_instances(sequent);
        };
        let known = sequent.hypotheses.terms().count();
        let derived = Derivation::by(&sequent, rule, |premise| {
            let pending = pending.iter().copied().chain(premise.hypotheses.terms().skip(known)).collect();
            self.open(premise, pending)
        });
        derived.unwrap_or_else(|_| with_instances(sequent))
    }
}

/// Whether a variable of one of its binders is a set. As a free variable it could be known for a function.
fn binds_sets(term: Term) -> bool {
    Term::subterms([term]).any(|part| part.bound_vars().iter().any(|var| var.ty.is_set()))
}

fn step_on_goal(goal: Term) -> Option<Rule> {
    let is_worth_it = || is_hard(goal) || binds_sets(goal);
    match (goal.head(), goal.args()) {
        (Head::Op(Op::Implies) | Head::Bind(Binder::ForAll, _), _) => Some(Rule::Introduce),
        (Head::Op(Op::And | Op::Equivalent), _) => Some(Rule::Split),
        (Head::Op(Op::Not), [denied]) if is_worth_it() && !denied.is(Op::Equal) => Some(Rule::Introduce),
        (Head::Op(Op::Subset), [_, whole]) if is_worth_it() || whole.is(Op::Range) => {
            Some(Rule::Unfold(None))
        }
        (Head::Op(Op::Equal), [left, _]) if left.ty().is_set() && is_worth_it() => Some(Rule::Unfold(None)),
        (Head::Op(Op::Member), [member, set])
            if member.as_bound(Binder::Lambda).is_some() || member.is(Op::Override) =>
        {
            FunctionSpace::of(set.as_op()?.0).filter(|_| is_worth_it()).map(|_| Rule::Unfold(None))
        }
        _ => None,
    }
}

fn step_on_hypothesis(hypothesis: Term) -> Option<Rule> {
    if hypothesis.as_bound(Binder::Exists).is_some() {
        return Some(Rule::Obtain(hypothesis));
    }
    let [_, set] = hypothesis.operands(Op::Member)?;
    let unfolds = match (set.head(), set.args()) {
        (Head::Op(Op::Domain | Op::Range), [relation]) => !relation.bound_vars().is_empty(),
        (Head::Op(op), _) => [Op::Intersection, Op::Difference, Op::Image, Op::Identity].contains(op),
        (Head::Bind(binder, _), _) => *binder != Binder::Intersection,
        _ => false,
    };
    unfolds.then_some(Rule::Unfold(Some(hypothesis)))
}

/// Adds the instances of the hard universal hypotheses at the values that the goal speaks of.
fn with_instances(sequent: Sequent) -> Derivation<Subgoal> {
    let hypotheses = Ranking::of(&sequent).choose(HypothesisSelection::Near(1));
    let free = Term::free_vars_of(hypotheses.iter().copied().chain([sequent.goal]));
    let is_value = |term: &Term| {
        (term.as_var().is_some() || term.is(Op::Min) || term.is(Op::Max))
            && term.free_vars().iter().all(|var| free.contains(var))
    };
    let values: IndexSet<Term> = Term::subterms([sequent.goal]).filter(is_value).collect();
    let of_type = |ty: Type| values.iter().copied().filter(move |value| value.ty() == ty);
    let mut rules = Vec::new();
    for hypothesis in hypotheses.into_iter().rev() {
        if let [var] = *hypothesis.bound_vars()
            && is_hard_universal(hypothesis)
        {
            rules.extend(of_type(var.ty).map(|value| Rule::Instantiate(hypothesis, vec![Some(value)])));
        }
    }
    rules.truncate(MOST_INSTANCES);
    instantiated(sequent, &rules)
}

fn instantiated(sequent: Sequent, rules: &[Rule]) -> Derivation<Subgoal> {
    let Some((rule, rest)) = rules.split_first() else { return Derivation::Open(Subgoal::new(sequent)) };
    let Ok(Ok([defined, next])) = rule.premises(&sequent).map(<[Sequent; 2]>::try_from) else {
        return instantiated(sequent, rest);
    };
    let defined = crate::prover::subgoal::normalise(defined, Deadline::distant());
    Derivation::By(sequent, rule.clone(), vec![defined, instantiated(next, rest)])
}
