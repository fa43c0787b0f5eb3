//! Strengthening the invariants, one counterexample at a time.
//!
//! A goal fails in some state. If a clause holds of all the samples and not of that state, it becomes a candidate.
//! If none does, every invariant of that shape admits the state, and so must admit the one after: that joins the
//! samples, and the candidates that it breaks are dropped. When it is the model's own goal that fails, the shape is too small.

use rustc_hash::FxHashSet;

use super::language::{Language, Shape};
use super::proofs::{Failure, Goal, Proofs};
use super::rules::{Candidate, Rule, Rules};
use super::samples::Samples;
use super::site::Site;
use super::state::State;
use crate::logic::Term;
use crate::prover::Counterexample;
use crate::runtime::{Deadline, in_parallel};

pub(super) struct Learner<'r> {
    sites: &'r [Site],
    rules: &'r Rules<'r>,
    pub samples: Samples<'r>,
    pub proofs: Proofs<'r>,
    pub candidates: Vec<Candidate>,
    /// How many candidates there have been.
    pub tried: usize,
    jobs: usize,
}

/// One attempt, with clauses of one shape.
struct Round {
    shape: Shape,
    languages: Vec<Language>,
    /// Those that have no small counterexample, unless a candidate has been dropped since.
    likely: FxHashSet<(Goal, Term)>,
    has_dropped: bool,
    dropped: usize,
    /// The model's own goals that no clause helps.
    hopeless: FxHashSet<usize>,
    deadline: Deadline,
}

impl<'r> Learner<'r> {
    pub fn new(sites: &'r [Site], rules: &'r Rules, samples: Samples<'r>, jobs: usize) -> Self {
        Learner {
            sites,
            rules,
            samples,
            proofs: Proofs::new(rules, jobs),
            candidates: Vec::new(),
            tried: 0,
            jobs,
        }
    }

    /// Whether every goal is proved. Unless its `patience` is endless, it ends once it has dropped that many
    /// candidates, or at the first goal that is beyond the shape.
    pub fn learn(
        &mut self,
        shape: Shape,
        patience: usize,
        deadline: Deadline,
        progress: &dyn Fn(&Self),
    ) -> bool {
        let samples = &self.samples.states;
        // Those of a round that failed are mostly makeshifts.
        self.candidates.retain(|one| {
            one.clause.premises.len() <= 1
                && samples[one.site].iter().all(|state| state.meets(one.clause.term))
        });
        let languages = self
            .sites
            .iter()
            .zip(samples)
            .map(|(site, own)| Language::new(site, own, shape.is_rich))
            .collect();
        let (likely, hopeless) = Default::default();
        let mut round =
            Round { shape, languages, likely, has_dropped: false, dropped: 0, hopeless, deadline };
        while !deadline.has_passed()
            && (patience == usize::MAX || (round.hopeless.is_empty() && round.dropped < patience))
        {
            progress(self);
            let mut goals = self.proofs.unproved(&self.candidates);
            goals.retain(|((rule, _), _)| !round.hopeless.contains(rule));
            if goals.is_empty() {
                return round.hopeless.is_empty();
            }
            goals.retain(|goal| !round.likely.contains(goal));
            if !goals.is_empty() {
                self.test(&goals, &mut round);
            } else if std::mem::take(&mut round.has_dropped) {
                round.likely.clear();
            } else {
                self.prove(&mut round);
            }
        }
        false
    }

    /// Looking for small counterexamples is quicker than proving, and most candidates do not last.
    fn test(&mut self, goals: &[(Goal, Term)], round: &mut Round) {
        let by_rule: Vec<_> = goals.chunk_by(|(one, _), (next, _)| one.0 == next.0).collect();
        let found = in_parallel(&by_rule, self.jobs, |goals| {
            self.proofs.refute(goals, &self.candidates, round.deadline)
        });
        let before = self.candidates.clone();
        for (goals, found) in by_rule.into_iter().zip(found) {
            match found {
                Some(found) => {
                    self.answer(goals.iter().map(|(goal, _)| *goal).collect(), &found, &before, round)
                }
                None => round.likely.extend(goals),
            }
        }
    }

    /// Proves the model's own goals, or else what those rest on.
    fn prove(&mut self, round: &mut Round) {
        let needed = self.proofs.needed(&self.candidates);
        let is_wanted = |(rule, id): Goal| {
            !round.hopeless.contains(&rule) && id.is_none_or(|id| needed.iter().any(|one| one.id == id))
        };
        let has_wanted = self.proofs.unproved(&self.candidates).iter().any(|(goal, _)| is_wanted(*goal));
        if !has_wanted && round.hopeless.is_empty() && self.proofs.unproved(&needed).is_empty() {
            return self.candidates = needed;
        }
        let before = self.candidates.clone();
        for (goal, failure) in
            self.proofs.prove(&before, |goal| !has_wanted || is_wanted(goal), round.deadline)
        {
            match failure {
                Failure::Refuted(found) => self.answer(vec![goal], &found, &before, round),
                Failure::Open if self.ids() == before.iter().map(|one| one.id).collect::<Vec<_>>() => {
                    self.give_up(goal, round)
                }
                Failure::Open => {}
            }
        }
    }

    fn ids(&self) -> Vec<usize> {
        self.candidates.iter().map(|candidate| candidate.id).collect()
    }

    fn give_up(&mut self, (rule, id): Goal, round: &mut Round) {
        match id {
            _ if round.deadline.has_passed() => {}
            Some(id) => self.drop_if(|candidate| candidate.id == id, round),
            None => _ = round.hopeless.insert(rule),
        }
    }

    fn drop_if(&mut self, is_wrong: impl Fn(&Candidate) -> bool, round: &mut Round) {
        for candidate in self.candidates.extract_if(.., |candidate| is_wrong(candidate)) {
            round.languages[candidate.site].rejected.insert(candidate.clause.term);
            (round.has_dropped, round.dropped) = (true, round.dropped + 1);
        }
    }

    /// A candidate that was dropped shows that the samples may lack states such as this.
    fn sample_like(&mut self, site: usize, state: &State, round: &mut Round) {
        let known: Vec<usize> = self.samples.states.iter().map(Vec::len).collect();
        self.samples.add_like(site, state, round.deadline);
        let new = |site: usize| &self.samples.states[site][known[site]..];
        for (site, language) in round.languages.iter_mut().enumerate() {
            new(site).iter().for_each(|state| language.admit(state));
        }
        let wrong = self
            .candidates
            .iter()
            .filter(|one| new(one.site).iter().any(|state| !state.meets(one.clause.term)));
        let wrong: Vec<usize> = wrong.map(|one| one.id).collect();
        self.drop_if(|one| wrong.contains(&one.id), round);
    }

    /// `found` breaks one of the `goals` of one rule, and meets the candidates that there were `before`.
    fn answer(&mut self, goals: Vec<Goal>, found: &Counterexample, before: &[Candidate], round: &mut Round) {
        let rule @ Rule { assumed, established, .. } = &self.rules.all[goals[0].0];
        let state =
            |site: usize, values| Some((site, State::of_counterexample(&self.sites[site], found, values)?));
        let breaks = |one: &Candidate, (site, state): &(usize, State)| {
            one.site == *site && !state.meets(one.clause.term)
        };
        let mut earlier: Vec<_> = assumed.iter().filter_map(|one| state(one.site, &one.values)).collect();
        // A placeholder under a condition that is false says nothing.
        earlier.retain(|state| !before.iter().any(|one| breaks(one, state)));
        let later = established.as_ref().and_then(|one| state(one.site, &one.values));
        let is_stale = earlier.iter().any(|state| self.candidates.iter().any(|one| breaks(one, state)))
            || later.as_ref().is_some_and(|state| {
                before.iter().any(|one| breaks(one, state))
                    && !self.candidates.iter().any(|one| breaks(one, state))
            });
        if is_stale {
            return;
        }
        let failing =
            self.candidates.iter().filter(|one| later.as_ref().is_some_and(|state| breaks(one, state)));
        let goal =
            established.as_ref().map(|after| failing.take(1).map(|one| self.rules.instance(one, after)));
        let goal = goal.map_or(rule.obligation.goal, Term::all);
        for (site, state) in &earlier {
            if self.samples.lack_the_size_of(*site, state) {
                self.sample_like(*site, state, round);
            }
            let suspects = self.rules.suspects(rule, *site, goal);
            if let Some(clause) = round.languages[*site].excluding(
                &self.sites[*site],
                state,
                &suspects,
                round.shape,
                self.jobs,
                round.deadline,
            ) {
                self.tried += 1;
                return self.candidates.push(Candidate { id: self.tried, site: *site, clause });
            }
        }
        match later.filter(|state| {
            !round.deadline.has_passed() && self.candidates.iter().any(|one| breaks(one, state))
        }) {
            Some(state) => {
                round.languages[state.0].admit(&state.1);
                self.drop_if(|one| breaks(one, &state), round);
                self.sample_like(state.0, &state.1, round);
            }
            None if goals.len() == 1 => self.give_up(goals[0], round),
            // Which of them failed is not known, so each is left to the provers.
            None => round.likely.extend(
                self.proofs.unproved(&self.candidates).into_iter().filter(|(goal, _)| goals.contains(goal)),
            ),
        }
    }
}
