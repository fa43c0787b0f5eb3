//! A predicate with its name and its source: a hypothesis here, a goal there.

use crate::logic::{Hypotheses, Hypothesis, Symbol, Term};
use crate::model::{Component, Conjunct};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub label: Symbol,
    pub term: Term,
    pub span: Span,
}

impl Fact {
    pub fn new(label: impl Into<Symbol>, term: Term, span: &Span) -> Self {
        Self { label: label.into(), term, span: span.clone() }
    }

    /// Each conjunct under the user's label, or else under `clause` and its position.
    pub fn of_clause(clause: &str, conjuncts: &[Conjunct]) -> Vec<Fact> {
        let fact = |(index, conjunct): (usize, &Conjunct)| {
            let label = conjunct.label.unwrap_or_else(|| Symbol::new(&format!("{clause}.{}", index + 1)));
            Fact::new(label, conjunct.term, &conjunct.span)
        };
        conjuncts.iter().enumerate().map(fact).collect()
    }

    /// Like [`Fact::of_clause`], for a clause of another component than the one being proved.
    pub fn of_other(owner: &Component, clause: &str, conjuncts: &[Conjunct]) -> Vec<Fact> {
        Fact::of_clause(&format!("{}.{clause}", owner.name), conjuncts)
    }

    /// Another predicate of the same origin.
    pub fn saying(&self, term: Term) -> Fact {
        Fact::new(self.label, term, &self.span)
    }

    pub fn negated(&self) -> Fact {
        self.saying(self.term.negated())
    }

    pub fn conjunction(facts: &[Fact]) -> Term {
        Term::all(facts.iter().map(|fact| fact.term))
    }
}

/// `hypotheses`, then the conjuncts of `facts`.
pub(super) fn assuming(hypotheses: &Hypotheses, facts: &[Fact]) -> Hypotheses {
    hypotheses.with(facts.iter().flat_map(|fact| {
        fact.term.conjuncts().into_iter().map(|conjunct| Hypothesis::new(fact.label, conjunct))
    }))
}
