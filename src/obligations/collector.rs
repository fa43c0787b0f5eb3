//! Collects a component's obligations and gives each its id.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fact::{Fact, assuming};
use super::vacuity::VacuityChecks;
use super::{Obligation, ObligationKind, Observation};
use crate::logic::{Hypotheses, Op};

#[derive(Default)]
pub(super) struct Collector {
    pub obligations: Vec<Obligation>,
    pub vacuity_checks: VacuityChecks,
    /// The group and the observations of the obligations to come.
    pub group: String,
    pub observations: Arc<[Observation]>,
    /// Their [`Obligation::context`], once the clauses before the initialisation are done.
    pub context: Option<usize>,
    ids: FxHashSet<String>,
    repeats: FxHashMap<String, usize>,
}

impl Collector {
    pub fn require(&mut self, kind: ObligationKind, hypotheses: &Hypotheses, goal: &Fact) {
        if goal.term.is(Op::Truth) {
            return;
        }
        let (stem, code) = (format!("{}/{}", self.group, goal.label), kind.code());
        let mut id = format!("{stem}/{code}");
        let repeats = self.repeats.entry(id.clone()).or_insert(1);
        while !self.ids.insert(id.clone()) {
            *repeats += 1;
            id = format!("{stem}-{repeats}/{code}");
        }
        self.obligations.push(Obligation {
            id,
            group: self.group.clone(),
            kind,
            span: goal.span.clone(),
            hypotheses: hypotheses.clone(),
            goal: goal.term,
            context: self.context.unwrap_or(usize::MAX),
            observations: Arc::clone(&self.observations),
        });
    }

    /// Requires each fact to be well defined given those before it, and assumes them all.
    pub fn assume_defined(&mut self, hypotheses: &Hypotheses, facts: &[Fact]) -> Hypotheses {
        let (mut earlier, mut assumed) = (hypotheses.clone(), 0);
        for (index, fact) in facts.iter().enumerate() {
            let condition = fact.term.well_defined();
            if !condition.is(Op::Truth) {
                earlier = assuming(&earlier, &facts[assumed..index]);
                assumed = index;
                self.require(ObligationKind::WellDefined, &earlier, &fact.saying(condition));
            }
        }
        assuming(hypotheses, facts)
    }

    /// Runs `work` with further observations.
    pub fn observing(&mut self, more: Vec<Observation>, work: impl FnOnce(&mut Self)) {
        let usual = Arc::clone(&self.observations);
        if !more.is_empty() {
            self.observations = usual.iter().copied().chain(more).collect();
        }
        work(self);
        self.observations = usual;
    }
}
