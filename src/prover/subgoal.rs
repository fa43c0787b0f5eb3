//! A part of a goal, and each engine's attempt at it.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::derivation::Derivation;
use super::plan::SmtStage;
use super::relevance::Ranking;
use super::smt::{SmtAttempt, compares_sizes, has_method};
use super::solver::Answer;
use super::{evaluate, rewrite};
use crate::kernel::{Oracle, Rule, Sequent, Theorem};
use crate::logic::{Binder, Op, Term};
use crate::runtime::Deadline;

pub(super) struct Subgoal {
    pub sequent: Sequent,
    ranking: OnceCell<Ranking>,
    /// The rewriting that makes it smaller, and what that leaves.
    simplified: Option<(Rule, Sequent)>,
    /// Each question put to Z3, with the resources that did not suffice; `u32::MAX` if none would.
    failed: FxHashMap<(Term, Vec<Term>, SmtAttempt), u32>,
    /// Why Z3 could not be asked.
    pub failure: Option<String>,
}

/// Takes the goal apart by the kernel's simplest rules.
pub(super) fn normalise(sequent: Sequent, deadline: Deadline) -> Derivation<Subgoal> {
    let goal = sequent.goal;
    let rule = if deadline.has_passed() {
        None
    } else if let Ok(theorem) = Theorem::infer(&sequent, &Rule::Evident, &[]) {
        return Derivation::Proved(theorem);
    } else if goal.is(Op::Implies) || goal.as_bound(Binder::ForAll).is_some() {
        Some(Rule::Introduce)
    } else {
        goal.is(Op::And).then_some(Rule::Split)
    };
    let derived =
        rule.and_then(|rule| Derivation::by(&sequent, rule, |premise| normalise(premise, deadline)).ok());
    derived.unwrap_or_else(|| Derivation::Open(Subgoal::new(sequent)))
}

impl Subgoal {
    pub fn new(sequent: Sequent) -> Subgoal {
        let (ranking, simplified, failed, failure) = Default::default();
        Subgoal { sequent, ranking, simplified, failed, failure }
    }

    pub fn ranking(&self) -> &Ranking {
        self.ranking.get_or_init(|| Ranking::of(&self.sequent))
    }

    pub fn by_evaluation(&self, deadline: Deadline) -> Option<Derivation<Subgoal>> {
        let Sequent { hypotheses, goal } = &self.sequent;
        let positions = evaluate::prove(hypotheses, *goal, deadline)?;
        let hypotheses: Vec<_> = hypotheses.terms().collect();
        let used = positions.into_iter().map(|position| hypotheses[position]).collect();
        Some(Derivation::Proved(Theorem::on_the_word_of(Oracle::Evaluation, used, *goal)))
    }

    pub fn by_rewriting(&mut self, deadline: Deadline) -> Option<Derivation<Subgoal>> {
        let rule = rewrite::simplify(&self.sequent, deadline)?;
        let [simpler] = <[Sequent; 1]>::try_from(rule.premises(&self.sequent).ok()?).ok()?;
        let rest = normalise(simpler.clone(), deadline);
        if rest.is_complete() {
            return Some(Derivation::By(self.sequent.clone(), rule, vec![rest]));
        }
        self.simplified = Some((rule, simpler));
        None
    }

    pub fn by_smt(&mut self, stage: SmtStage, deadline: Deadline) -> Option<Derivation<Subgoal>> {
        let hypotheses = self.ranking().choose(stage.choice);
        let simplified = self.simplified.as_ref().filter(|_| stage.simplified);
        let goal = simplified.map_or(self.sequent.goal, |(_, simpler)| simpler.goal);
        let attempt = SmtAttempt {
            uses_methods: stage.attempt.uses_methods && needs_methods(&hypotheses, goal),
            ..stage.attempt
        };
        let spent = self
            .failed
            .entry((goal, hypotheses.clone(), SmtAttempt { resources: 0, ..attempt }))
            .or_default();
        if deadline.has_passed() || *spent >= attempt.resources {
            return None;
        }
        *spent = u32::MAX;
        // Z3 does not count all its work, so one attempt must not be able to take all the time.
        let answer = attempt.prove(&hypotheses, goal, deadline.within(stage.time_backstop()));
        match answer {
            Ok(theorem) => {
                let proved = Derivation::Proved(theorem);
                return Some(match simplified {
                    Some((rule, _)) => Derivation::By(self.sequent.clone(), rule.clone(), vec![proved]),
                    None => proved,
                });
            }
            Err(Answer::Unknown(why)) if !why.contains("incomplete") => *spent = attempt.resources,
            Err(Answer::Failed(why)) => self.failure = Some(why),
            Err(_) => {}
        }
        None
    }
}

/// An injection among the hypotheses is seldom there to be counted, unless they are to contradict each other.
fn needs_methods(hypotheses: &[Term], goal: Term) -> bool {
    let is_emptiness = |claim: Term| {
        claim.operands(Op::Equal).is_some_and(|[_, set]| set.is(Op::SetOf) && set.args().is_empty())
    };
    let wants_contradiction =
        goal.is(Op::Falsity) || goal.operands(Op::Not).is_some_and(|[denied]| !is_emptiness(denied));
    Term::subterms([goal]).any(has_method)
        || Term::subterms(hypotheses.iter().copied())
            .any(|term| has_method(term) && (wants_contradiction || !compares_sizes(term)))
}
