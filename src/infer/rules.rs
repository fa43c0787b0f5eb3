//! The obligations with the unknown part of each invariant left as a placeholder: Horn clauses, in effect.

use rustc_hash::FxHashSet;

use super::clause::Clause;
use super::site::Site;
use crate::kernel::Sequent;
use crate::logic::{Hypotheses, Hypothesis, Op, Symbol, Term, Type, Var};
use crate::model::{Component, Conjunct, Settings};
use crate::obligations::{Obligation, ObligationKind, generate};

/// A site's placeholder, with a term for each of its variables.
pub(super) struct Occurrence {
    pub site: usize,
    pub values: Vec<Term>,
}

pub(super) struct Rule {
    pub obligation: Obligation,
    /// The placeholders among the hypotheses, the newest first.
    pub assumed: Vec<Occurrence>,
    /// The placeholder that is the goal, if one is.
    pub established: Option<Occurrence>,
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub id: usize,
    pub site: usize,
    pub clause: Clause,
}

pub(super) struct Rules<'s> {
    sites: &'s [Site],
    /// The states that each site's unknown part admits, as a set of tuples.
    placeholders: Vec<Term>,
    pub all: Vec<Rule>,
}

impl<'s> Rules<'s> {
    /// The obligations whose ids are in `proved` are left out.
    pub fn new(
        component: &Component,
        sites: &'s [Site],
        settings: &Settings,
        proved: &FxHashSet<&str>,
    ) -> Self {
        let tuple =
            |site: &Site| site.vars.iter().fold(Term::boolean(true), |tuple, var| tuple.maplet(var.term()));
        let placeholder =
            |(site, nth)| Var::new(format!("@site{nth}").as_str(), Type::set(tuple(site).ty())).term();
        let mut rules =
            Rules { sites, placeholders: sites.iter().zip(0..).map(placeholder).collect(), all: Vec::new() };
        let annotated = component.annotated(&|condition| {
            let nth = sites.iter().position(|site| site.is_at(condition.map(|own| &own.span)))?;
            let span = condition.map_or(&component.span, |own| &own.span).clone();
            Some(Conjunct {
                label: Some(Symbol::new("@inferred")),
                term: tuple(&sites[nth]).member_of(rules.placeholders[nth]),
                span,
            })
        });
        for obligation in generate(&annotated, settings) {
            let is_new = obligation.id.contains("@inferred");
            let is_unknown = rules.has_placeholder(obligation.goal);
            let is_idle = obligation.kind == ObligationKind::Initialised && is_new;
            if is_unknown || !(is_idle || proved.contains(&obligation.id[..])) {
                let parts = Term::subterms(
                    obligation.hypotheses.terms().rev().filter(|term| rules.has_placeholder(*term)),
                );
                let assumed = parts.filter_map(|part| rules.occurrence(part)).collect();
                rules.all.push(Rule { assumed, established: rules.occurrence(obligation.goal), obligation });
            }
        }
        rules
    }

    fn has_placeholder(&self, term: Term) -> bool {
        self.placeholders.iter().filter_map(|set| set.as_var()).any(|var| term.mentions(var))
    }

    fn occurrence(&self, term: Term) -> Option<Occurrence> {
        let [mut tuple, set] = term.operands(Op::Member)?;
        let (site, mut values) = (self.placeholders.iter().position(|own| *own == set)?, Vec::new());
        for _ in &self.sites[site].vars {
            let (rest, last) = tuple.halves();
            values.insert(0, last);
            tuple = rest;
        }
        Some(Occurrence { site, values })
    }

    /// What the candidate says of the values at `occurrence`.
    pub fn instance(&self, candidate: &Candidate, occurrence: &Occurrence) -> Term {
        candidate.clause.term.substitute(
            self.sites[occurrence.site].vars.iter().copied().zip(occurrence.values.iter().copied()),
        )
    }

    fn instances(&self, candidates: &[Candidate], occurrence: &Occurrence) -> Vec<(usize, Term)> {
        let own = candidates.iter().filter(|candidate| candidate.site == occurrence.site);
        own.map(|candidate| (candidate.id, self.instance(candidate, occurrence))).collect()
    }

    /// The variables of a site that decide whether the rule's step is taken, and whether `goal` then holds.
    pub fn suspects(&self, rule: &Rule, site: usize, goal: Term) -> Vec<Var> {
        let own = rule
            .obligation
            .hypotheses
            .terms()
            .skip(rule.obligation.context)
            .filter(|term| !self.has_placeholder(*term));
        let read = Term::free_vars_of(own.chain([goal]));
        let Site { moving, at_loop, .. } = &self.sites[site];
        moving.iter().copied().filter(|var| at_loop.is_some() || read.contains(var)).collect()
    }

    /// With the candidates in place of the placeholders.
    pub fn filled(&self, term: Term, candidates: &[Candidate]) -> Term {
        match self.occurrence(term) {
            Some(occurrence) => {
                Term::all(self.instances(candidates, &occurrence).into_iter().map(|(_, term)| term))
            }
            None if self.has_placeholder(term) => term.map_args(|part| self.filled(part, candidates)),
            None => term,
        }
    }

    /// Also gives the hypotheses that come from candidates, each with a candidate's id.
    pub fn sequent(
        &self,
        rule: &Rule,
        goal: Term,
        candidates: &[Candidate],
    ) -> (Sequent, Vec<(usize, Term)>) {
        let (mut hypotheses, mut origins) = (Vec::new(), Vec::new());
        for Hypothesis { label, term } in rule.obligation.hypotheses.iter() {
            if let Some(occurrence) = self.occurrence(term) {
                let instances = self.instances(candidates, &occurrence);
                hypotheses.extend(instances.iter().map(|(_, term)| Hypothesis::new(label, *term)));
                origins.extend(instances);
            } else {
                let filled = self.filled(term, candidates);
                origins.extend(
                    candidates.iter().filter(|_| filled != term).map(|candidate| (candidate.id, filled)),
                );
                hypotheses.push(Hypothesis::new(label, filled));
            }
        }
        // A counterexample has values only for the variables that are mentioned.
        let values = rule.assumed.iter().chain(&rule.established).flat_map(|occurrence| &occurrence.values);
        let known = Term::free_vars_of(hypotheses.iter().map(|own| own.term).chain([goal]));
        let others = Term::free_vars_of(values.copied()).into_iter().filter(|var| !known.contains(var));
        hypotheses.extend(others.map(|var| Hypothesis::new("mention", var.term().equals(var.term()))));
        (Sequent::new(&hypotheses.into_iter().collect::<Hypotheses>(), goal), origins)
    }
}
