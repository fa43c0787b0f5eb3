//! A goal under hypotheses.

use crate::logic::{Hypotheses, Hypothesis, Term};

#[derive(Clone, Debug)]
pub struct Sequent {
    pub hypotheses: Hypotheses,
    pub goal: Term,
}

impl Sequent {
    pub fn new(hypotheses: &Hypotheses, goal: Term) -> Self {
        Self { hypotheses: hypotheses.clone(), goal }
    }

    pub fn with_goal(&self, goal: Term) -> Sequent {
        Sequent::new(&self.hypotheses, goal)
    }

    /// Adds each conjunct of `assumed` as a hypothesis.
    pub fn assuming(&self, label: &str, assumed: Term) -> Sequent {
        let added = assumed.conjuncts().into_iter().map(|term| Hypothesis::new(label, term));
        Sequent { hypotheses: self.hypotheses.with(added), goal: self.goal }
    }

    /// The hypothesis that is `wanted`, up to the names of bound variables.
    pub fn hypothesis(&self, wanted: Term) -> Option<Term> {
        self.hypotheses.terms().find(|term| term.alpha_equal(wanted))
    }
}
