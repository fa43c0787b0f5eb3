//! Proving a set of candidates, and leaving out those that are not needed or do not hold.

use std::time::Duration;

use indexmap::IndexMap;

use super::rules::{Candidate, Rules};
use crate::logic::Term;
use crate::prover::refute::{Effort, refute};
use crate::prover::{Counterexample, Engines, Verdict, decide, decide_within};
use crate::runtime::{Deadline, in_parallel};

const TIME_FOR_A_GOAL: Duration = Duration::from_secs(4);
const RESOURCES_AT_FIRST: u32 = 100_000;
/// For a goal that has a proof already, and may have another.
const TIME_TO_DO_WITHOUT: Duration = Duration::from_millis(400);

/// A rule, and the id of the candidate that it is to establish, if its goal is a placeholder.
pub(super) type Goal = (usize, Option<usize>);

pub(super) enum Failure {
    Refuted(Box<Counterexample>),
    Open,
}

pub(super) struct Proofs<'r> {
    rules: &'r Rules<'r>,
    /// The goals that are proved, each with the ids of the candidates that it rests on.
    supports: IndexMap<(Goal, Term), Vec<usize>>,
    jobs: usize,
}

impl<'r> Proofs<'r> {
    pub fn new(rules: &'r Rules, jobs: usize) -> Self {
        Proofs { rules, supports: IndexMap::new(), jobs }
    }

    /// Each goal that the candidates leave to be proved, with its formula.
    pub fn goals(&self, candidates: &[Candidate]) -> Vec<(Goal, Term)> {
        let mut goals = Vec::new();
        for (index, rule) in self.rules.all.iter().enumerate() {
            let Some(after) = &rule.established else {
                goals.push(((index, None), self.rules.filled(rule.obligation.goal, candidates)));
                continue;
            };
            for candidate in candidates.iter().filter(|candidate| candidate.site == after.site) {
                let goal = self.rules.instance(candidate, after);
                let before = rule.assumed.iter().filter(|before| before.site == after.site);
                let is_untouched =
                    before.into_iter().any(|before| self.rules.instance(candidate, before) == goal);
                goals.extend((!is_untouched).then_some(((index, Some(candidate.id)), goal)));
            }
        }
        goals
    }

    fn support(&self, goal: &(Goal, Term), candidates: &[Candidate]) -> Option<&Vec<usize>> {
        self.supports.get(goal).filter(|ids| ids.iter().all(|id| candidates.iter().any(|one| one.id == *id)))
    }

    pub fn unproved(&self, candidates: &[Candidate]) -> Vec<(Goal, Term)> {
        self.goals(candidates).into_iter().filter(|goal| self.support(goal, candidates).is_none()).collect()
    }

    /// A counterexample to one of these goals of one rule, among small values.
    pub fn refute(
        &self,
        goals: &[(Goal, Term)],
        candidates: &[Candidate],
        deadline: Deadline,
    ) -> Option<Counterexample> {
        let (rule, goal) =
            (&self.rules.all[goals.first()?.0.0], Term::all(goals.iter().map(|(_, term)| *term)));
        refute(&self.rules.sequent(rule, goal, candidates).0.hypotheses, goal, Effort::Quick, deadline)
    }

    fn attempt(
        &mut self,
        goals: &[(Goal, Term)],
        candidates: &[Candidate],
        time: Duration,
        deadline: Deadline,
    ) -> Vec<(Goal, Failure)> {
        let answers = in_parallel(goals, self.jobs, |((rule, _), term)| {
            let (sequent, origins) = self.rules.sequent(&self.rules.all[*rule], *term, candidates);
            let deadline = deadline.within(time);
            // A candidate is more often false than hard, so larger counterexamples come before longer proofs.
            let verdict = match decide_within(&sequent, Engines::All, RESOURCES_AT_FIRST, deadline) {
                Verdict::Open(_) => {
                    refute(&sequent.hypotheses, *term, Effort::Thorough, deadline.within(time / 8))
                        .map_or_else(|| decide(&sequent, Engines::All, deadline), Verdict::Disproved)
                }
                settled => settled,
            };
            match verdict {
                Verdict::Proved(theorem, _) => {
                    let used: Vec<Term> = theorem.used().iter().map(|term| term.canonical()).collect();
                    Ok(origins
                        .into_iter()
                        .filter(|(_, term)| used.contains(&term.canonical()))
                        .map(|(id, _)| id)
                        .collect())
                }
                Verdict::Disproved(found) => Err(Failure::Refuted(found.into())),
                Verdict::Open(_) => Err(Failure::Open),
            }
        });
        let mut failures = Vec::new();
        for (goal, answer) in goals.iter().zip(answers) {
            match answer {
                Ok(support) => _ = self.supports.insert(*goal, support),
                Err(failure) => failures.push((goal.0, failure)),
            }
        }
        failures
    }

    /// Tries the goals that are `wanted` and not yet proved, until some fail.
    pub fn prove(
        &mut self,
        candidates: &[Candidate],
        wanted: impl Fn(Goal) -> bool,
        deadline: Deadline,
    ) -> Vec<(Goal, Failure)> {
        let goals: Vec<_> = self.unproved(candidates).into_iter().filter(|(goal, _)| wanted(*goal)).collect();
        let mut failures =
            goals.chunks(2 * self.jobs).map(|some| self.attempt(some, candidates, TIME_FOR_A_GOAL, deadline));
        failures.find(|failures| !failures.is_empty()).unwrap_or_default()
    }

    /// Those that the model's own goals rest on, directly or not, as far as these are proved.
    pub fn needed(&self, candidates: &[Candidate]) -> Vec<Candidate> {
        let (goals, mut ids) = (self.goals(candidates), Vec::new());
        let mut pending = vec![None];
        while let Some(next) = pending.pop() {
            for goal in goals.iter().filter(|((_, id), _)| *id == next) {
                let new: Vec<usize> = self
                    .support(goal, candidates)
                    .into_iter()
                    .flatten()
                    .copied()
                    .filter(|id| !ids.contains(id))
                    .collect();
                pending.extend(new.iter().copied().map(Some));
                ids.extend(new);
            }
        }
        candidates.iter().filter(|candidate| ids.contains(&candidate.id)).cloned().collect()
    }

    /// The most of the candidates that are proved to be invariant together.
    pub fn invariant(&mut self, mut candidates: Vec<Candidate>, deadline: Deadline) -> Vec<Candidate> {
        loop {
            let goals: Vec<_> =
                self.unproved(&candidates).into_iter().filter(|((_, id), _)| id.is_some()).collect();
            let failures = self.attempt(&goals, &candidates, TIME_TO_DO_WITHOUT, deadline);
            if failures.is_empty() {
                return candidates;
            }
            candidates.retain(|candidate| failures.iter().all(|((_, id), _)| *id != Some(candidate.id)));
        }
    }

    /// Takes out each candidate that the others can do without, the longest first. Every goal has to be proved.
    /// Each that is left comes with a goal that needs it.
    pub fn minimal(&mut self, mut candidates: Vec<Candidate>, deadline: Deadline) -> Vec<(Candidate, Goal)> {
        let mut needs = IndexMap::<usize, Goal>::new();
        loop {
            let kept = self.needed(&candidates);
            candidates = if self.unproved(&kept).is_empty() { kept } else { candidates };
            // What was needed for a candidate that has gone is in question again.
            needs.retain(|_, (_, id)| id.is_none_or(|id| candidates.iter().any(|one| one.id == id)));
            let untried = candidates.iter().filter(|candidate| !needs.contains_key(&candidate.id));
            let Some(id) =
                untried.max_by_key(|candidate| candidate.clause.term.size()).map(|candidate| candidate.id)
            else {
                return candidates
                    .into_iter()
                    .map(|candidate| (needs[&candidate.id], candidate))
                    .map(|(goal, one)| (one, goal))
                    .collect();
            };
            let others: Vec<Candidate> =
                candidates.iter().filter(|candidate| candidate.id != id).cloned().collect();
            let mut goals = self.unproved(&others);
            goals.sort_by_key(|((_, id), _)| id.is_some());
            let failure = goals.chunks(self.jobs).find_map(|some| {
                let refuted = in_parallel(some, self.jobs, |goal| {
                    self.refute(&[*goal], &others, deadline).map(|_| goal.0)
                });
                let refuted = refuted.into_iter().flatten().next();
                refuted.or_else(|| Some(self.attempt(some, &others, TIME_TO_DO_WITHOUT, deadline).first()?.0))
            });
            match failure {
                Some(goal) => _ = needs.insert(id, goal),
                None => candidates = others,
            }
        }
    }
}
