//! What holds of parameters and constants, and the obligations of the clauses that say so.
//!
//! Facts are assumed in an order in which none helps to prove what it rests on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Kind;
use super::fact::{Fact, assuming};
use super::ledger::Ledger;
use super::names::Names;
use super::overflow::stays_within;
use super::structure::{
    VarSet, any_link, instances, is_timeless, levels, mentions_any, owned_references, owns, reach,
    state_facts,
};
use super::witness::{Requirement, Witnesses};
use crate::logic::{Hypotheses, Symbol, Term, Var};
use crate::model::{Component, ComponentKind, Valuation};

/// `machine_integers` is where arithmetic must stay, in an implementation.
pub(super) fn constant_hypotheses(
    component: &Component,
    machine_integers: Option<Term>,
    names: Names,
    ledger: &mut Ledger,
) -> Hypotheses {
    let levels = levels(component);
    let owned = instances(component, owns);
    let own_parameters: VarSet = levels.iter().flat_map(|level| &level.parameters).map(|p| p.var).collect();
    let instance_parameters = owned.iter().flat_map(|part| &part.parameters).map(|declared| declared.var);
    let mut context = Context {
        ledger,
        machine_integers,
        hypotheses: Hypotheses::default(),
        present: FxHashSet::default(),
        mentioned: own_parameters.iter().copied().collect(),
        defined: own_parameters.iter().map(|var| (*var, var.term())).collect(),
        unchecked_parameters: instance_parameters.filter(|var| !own_parameters.contains(var)).collect(),
        unchecked_machines: owned.iter().map(|part| part.name).collect(),
        postponed: Vec::new(),
        postponed_arguments: Vec::new(),
    };

    // The abstractions, and what they include, become part of this component; the rest is around it.
    let absorbed: Vec<&Component> = levels[1..].iter().rev().flat_map(|level| reach(level, owns)).collect();
    let seen_above = absorbed.iter().flat_map(|part| &part.references).filter(|link| !owns(link.link));
    let mut around: Vec<&Component> = seen_above.flat_map(|seen| reach(&seen.instance, any_link)).collect();
    around.extend(instances(component, any_link));

    context.ledger.group = "CONSTRAINTS".into();
    around.iter().for_each(|part| context.trust(part));
    for level in &levels[1..] {
        context.assume(Fact::of_other(level, "constraints", &level.constraints));
    }
    context.admit(&Fact::of_clause("constraints", &component.constraints));

    let properties = Fact::of_clause("properties", &component.properties);
    if component.kind == ComponentKind::Implementation {
        context.ledger.group = "VALUES".into();
        context.check_values(component, &absorbed, &around, &properties, names);
    }
    context.ledger.group = "PROPERTIES".into();
    absorbed.iter().for_each(|part| context.trust(part));
    context.admit(&properties);

    context.ledger.group = "PARAMETERS".into();
    context.check_arguments(component);
    context.hypotheses
}

struct Context<'a> {
    ledger: &'a mut Ledger,
    machine_integers: Option<Term>,
    hypotheses: Hypotheses,
    present: FxHashSet<Term>,
    mentioned: FxHashSet<Var>,
    defined: FxHashMap<Var, Term>,
    /// What is said of these waits until the actual parameters have been checked.
    unchecked_parameters: VarSet,
    unchecked_machines: FxHashSet<Symbol>,
    postponed: Vec<Fact>,
    postponed_arguments: Vec<Valuation>,
}

impl Context<'_> {
    fn assume(&mut self, mut facts: Vec<Fact>) {
        facts.retain(|fact| self.present.insert(fact.term));
        self.mentioned.extend(Term::free_vars_of(facts.iter().map(|fact| fact.term)));
        self.hypotheses = assuming(&self.hypotheses, &facts);
    }

    fn admit(&mut self, facts: &[Fact]) {
        self.ledger.admit(&self.hypotheses, facts);
        self.assume(facts.to_vec());
    }

    /// Assumes what another component's own obligations establish or take as given.
    fn trust(&mut self, other: &Component) {
        let is_unchecked = self.unchecked_machines.contains(&other.name);
        let mut facts = Fact::of_other(other, "constraints", &other.constraints);
        if is_unchecked {
            self.postponed.append(&mut facts);
        }
        facts.extend(Fact::of_other(other, "properties", &other.properties));
        if is_timeless(other) {
            facts.extend(state_facts(other));
        }
        let (later, now): (Vec<_>, _) =
            facts.into_iter().partition(|fact| mentions_any(fact.term, &self.unchecked_parameters));
        self.postponed.extend(later);
        self.assume(now);
        for argument in owned_references(other).flat_map(|reference| &reference.arguments) {
            if is_unchecked || mentions_any(argument.value, &self.unchecked_parameters) {
                self.postponed_arguments.push(argument.clone());
            } else {
                self.trust_argument(argument);
            }
        }
    }

    fn trust_argument(&mut self, argument: &Valuation) {
        self.define(argument, Kind::Parameter, !self.defined.contains_key(&argument.target));
    }

    /// Assumes `target = value` where that only gives a name. Otherwise it has to be proved.
    fn define(&mut self, valuation: &Valuation, kind: Kind, is_unconstrained: bool) {
        let Valuation { target, value, span, .. } = valuation;
        let equation = Fact::new(target.name, target.term().equals(*value), span);
        if *value != target.term() && self.defined.get(target) != Some(value) {
            if !is_unconstrained || value.mentions(*target) {
                self.ledger.require(kind, &self.hypotheses, &equation);
                return;
            }
            self.defined.insert(*target, *value);
            self.assume(vec![equation.clone()]);
        }
        if valuation.is_carrier {
            self.assume(vec![equation.saying(fit_for_carrier(target.term()))]);
        }
    }

    fn check_valuation(&mut self, valuation: &Valuation, kind: Kind) {
        let value = valuation.value;
        let about = |term| Fact::new(valuation.target.name, term, &valuation.span);
        self.ledger.require(Kind::WellDefined, &self.hypotheses, &about(value.well_defined()));
        if let Some(integers) = self.machine_integers {
            self.ledger.require(Kind::Overflow, &self.hypotheses, &about(stays_within(value, integers)));
        }
        if valuation.is_carrier {
            self.ledger.require(kind, &self.hypotheses, &about(fit_for_carrier(value)));
        }
        self.define(valuation, kind, !self.mentioned.contains(&valuation.target));
    }

    fn check_values(
        &mut self,
        component: &Component,
        absorbed: &[&Component],
        around: &[&Component],
        own_properties: &[Fact],
        mut names: Names,
    ) {
        component.values.iter().for_each(|valuation| self.check_valuation(valuation, Kind::Values));
        let inherited = absorbed.iter().flat_map(|part| Fact::of_other(part, "properties", &part.properties));
        let postponed: FxHashSet<Term> = self.postponed.iter().map(|fact| fact.term).collect();
        let mut stated = FxHashSet::default();
        let requirements = inherited
            .chain(own_properties.iter().cloned())
            .filter(|fact| !self.present.contains(&fact.term) && !postponed.contains(&fact.term))
            .filter(|fact| stated.insert(fact.term))
            .map(|fact| Requirement { kind: Kind::Values, fact })
            .collect();
        let given: VarSet = around.iter().flat_map(|part| &part.constants).map(|c| c.var).collect();
        let constants = absorbed.iter().copied().chain([component]).flat_map(|part| &part.constants);
        let unvalued = constants.map(|c| c.var).filter(|c| !given.contains(c) && !self.mentioned.contains(c));
        let mut witnesses = Witnesses::new(&mut names, Kind::Values, &[]);
        let goals = witnesses.eliminate(unvalued.collect(), requirements);
        let hypotheses = assuming(&self.hypotheses, &witnesses.definitions);
        goals.iter().for_each(|goal| self.ledger.require(goal.kind, &hypotheses, &goal.fact));
    }

    fn check_arguments(&mut self, component: &Component) {
        for reference in owned_references(component) {
            let (instance, arguments) = (&reference.instance, &reference.arguments);
            arguments.iter().for_each(|argument| self.check_valuation(argument, Kind::Parameter));
            for constraint in Fact::of_other(instance, "constraints", &instance.constraints) {
                let actual = constraint.term.substitute(arguments.iter().map(|a| (a.target, a.value)));
                let goal = Fact::new(constraint.label, actual, &reference.span);
                self.ledger.require(Kind::Parameter, &self.hypotheses, &goal);
            }
        }
        for argument in std::mem::take(&mut self.postponed_arguments) {
            self.trust_argument(&argument);
        }
        let postponed = std::mem::take(&mut self.postponed);
        self.assume(postponed);
    }
}

fn fit_for_carrier(set: Term) -> Term {
    let element = set.ty().element().expect("a carrier is a set");
    let not_empty = set.equals(Term::empty_set(element)).negated();
    if element.is_finite() { not_empty } else { set.finite().and(not_empty) }
}
