//! Looking for a counterexample on the user's own data.
//!
//! The data only narrows an obligation: its sets take the place of deferred ones, and its PROPERTIES are more
//! hypotheses. So what is found is a counterexample to the obligation itself. No proof ever rests on the data.

use rustc_hash::FxHashSet;

use super::{CounterexampleLine, Outcome};
use crate::logic::{Hypotheses, Hypothesis, Symbol, Term, Var};
use crate::model::{Component, Data, DataInput, Rewrite, Settings};
use crate::obligations::{Obligation, Observation};
use crate::prover::refute::{Effort, refute};
use crate::runtime::Deadline;
use crate::source::Diagnostic;

pub struct CounterexampleData {
    pub data: Data,
    /// Its PROPERTIES. A constant that the model lacks has a name that no obligation has.
    pub(super) facts: Vec<Term>,
    /// The sets and constants that it gives, which a counterexample need not show.
    given: FxHashSet<Symbol>,
}

impl CounterexampleData {
    /// `None` if it adds an error to the diagnostics.
    pub fn load(
        input: &DataInput,
        model: &Component,
        settings: &Settings,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<CounterexampleData> {
        let data = Data::load(input, model, settings, diagnostics)?;
        let declared =
            model.project().into_iter().flat_map(|part| part.parameters.iter().chain(&part.constants));
        let of_model: FxHashSet<Symbol> = declared.map(|constant| constant.var.name).collect();
        let apart = |fact: Term| {
            let own = fact.free_vars().into_iter().filter(|var| !of_model.contains(&var.name));
            fact.substitute(
                own.map(|var| (var, Var::new(format!("{}'data", var.name).as_str(), var.ty).term())),
            )
        };
        let mut listing = listing(&data);
        let facts: Vec<Term> =
            data.conjuncts().iter().map(|conjunct| apart(listing.term(conjunct.term))).collect();
        let defined =
            facts.iter().flat_map(|fact| fact.conjuncts()).flat_map(Term::equations).map(|(var, _)| var.name);
        let given = defined.collect();
        Some(CounterexampleData { data, facts, given })
    }

    /// The sets that it lists.
    pub(super) fn sets(&self) -> impl Iterator<Item = Term> {
        self.data.sets.values().map(|set| Term::universe(*set))
    }

    pub(super) fn refute(&self, obligation: &Obligation, deadline: Deadline) -> Option<Outcome> {
        let mut listing = listing(&self.data);
        let facts = self.facts.iter().map(|fact| Hypothesis::new("data", *fact));
        let own = obligation.hypotheses.iter().map(|one| Hypothesis::new(one.label, listing.term(one.term)));
        let hypotheses = Hypotheses::default().with(facts.chain(own));
        let found = refute(&hypotheses, listing.term(obligation.goal), Effort::Thorough, deadline)?;
        let observations = obligation
            .observations
            .iter()
            .map(|seen| Observation { value: listing.term(seen.value), ..*seen });
        let (observations, goal) = (observations.collect(), listing.term(obligation.goal));
        let context = obligation.context.saturating_add(self.facts.len());
        let listed = Obligation { hypotheses, goal, context, observations, ..obligation.clone() };
        let mut outcome = Outcome::disproved(&found, &listed);
        let is_given = |line: &CounterexampleLine| {
            line.name.ends_with("'data")
                || (matches!(&line.role[..], "constants" | "values")
                    && self.given.contains(&Symbol::new(&line.name)))
        };
        outcome.counterexample.retain(|line| !is_given(line));
        let (role, name, value) = ("data".into(), "layout".into(), self.data.component.name.to_string());
        outcome.counterexample.insert(0, CounterexampleLine { role, name, value, incidental: false });
        Some(outcome)
    }
}

fn listing(data: &Data) -> Rewrite {
    let mut rewrite = Rewrite::default();
    rewrite.carriers.extend(data.sets.iter().map(|(set, listed)| (*set, Term::universe(*listed))));
    rewrite
}
