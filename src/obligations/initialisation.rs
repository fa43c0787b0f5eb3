//! The initialisation of a component, after those of the machines that it includes, imports or uses.

use rustc_hash::FxHashSet;

use super::collector::Collector;
use super::effect::SymbolicState;
use super::fact::Fact;
use super::generate::Generator;
use super::invariants::{InstanceInvariants, links};
use super::point::{ExecutionMode, LocalPlaces, Point};
use super::postcondition::{Abstraction, Postcondition};
use super::structure::{VarSet, any_link, initialisation_order, state};
use crate::logic::{Term, Var};
use crate::model::{Component, Conjunct, Footprint, Link, Statement, StatementKind};

impl Generator<'_> {
    pub fn initialisation(&self, collector: &mut Collector) {
        let component = self.component;
        collector.group = "INITIALISATION".into();
        let mut parts = initialisation_order(component);
        let is_ambiguous = order_matters(&parts);
        parts.pop();

        let mut to_keep = self.invariants.to_keep.clone();
        let mut instances = InstanceInvariants { are_starting: true, ..self.invariants.instances.clone() };
        let mut checks = Vec::new();
        if is_ambiguous {
            // The proofs of the instances took another order, so they are made again for this one.
            instances =
                InstanceInvariants { are_starting: true, ..InstanceInvariants::in_doubt(&parts, links) };
            let stated: FxHashSet<Term> = to_keep.iter().map(|fact| fact.term).collect();
            to_keep.extend(
                parts.iter().flat_map(|part| links(part)).filter(|fact| !stated.contains(&fact.term)),
            );
            checks.extend(parts.iter().map(|part| own_invariant_holds(part)));
        }
        let mut steps = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let mode = if is_ambiguous { ExecutionMode::Checked } else { ExecutionMode::Trusted };
            steps.extend(part.initialisation.iter().chain(checks.get(index)).map(|step| (step, mode)));
        }
        steps.extend(component.initialisation.iter().map(|own| (own, self.mode())));

        let mut executor = self.executor(collector, &instances);
        let (scope, store, hypotheses) =
            (LocalPlaces::default(), SymbolicState::default(), &self.invariants.at_start);
        let start = Point::start(&scope, &store, hypotheses, self.mode());
        let checked: Vec<&Component> =
            parts.iter().copied().filter(|_| is_ambiguous).chain([component]).collect();
        let variables =
            |part: &Component| -> Vec<Var> { part.variables.iter().map(|declared| declared.var).collect() };
        for part in &checked {
            part.initialisation.iter().for_each(|own| executor.expect_writes(own, &variables(part), &start));
        }
        let paths = executor.sequence(&steps, &start);
        let span = component.initialisation.as_ref().map_or(&component.span, |statement| &statement.span);
        executor.check_written(
            &checked.into_iter().flat_map(variables).collect::<Vec<_>>(),
            &paths,
            span,
            &start,
        );

        let abstraction = component.abstraction.as_deref().zip(self.kept.clone()).map(|(above, shared)| {
            let steps =
                initialisation_order(above).into_iter().filter_map(|part| part.initialisation.clone());
            Abstraction { steps: steps.collect(), scope: LocalPlaces::default(), shared }
        });
        executor.establish(
            &Postcondition { invariant: &to_keep, held_before: false, span, abstraction },
            hypotheses,
            &paths,
        );
    }
}

/// An ASSERT of the conjuncts of its invariant that only `part` can break.
fn own_invariant_holds(part: &Component) -> Statement {
    let links = links(part);
    let own = Fact::of_other(part, "invariant", &part.invariant).into_iter();
    let condition = own
        .filter(|fact| links.iter().all(|link| link.term != fact.term))
        .map(|Fact { label, term, span }| Conjunct { label: Some(label), term, span })
        .collect();
    let here = |kind| Statement { kind, span: part.span.clone() };
    here(StatementKind::Assert { condition, body: here(StatementKind::Skip).into() })
}

/// Whether one initialisation changes an instance that another machine can read, and neither has to come first.
fn order_matters(parts: &[&Component]) -> bool {
    let is_among = |part: &Component, others: Vec<&Component>| others.iter().any(|other| other.id == part.id);
    parts.iter().any(|writer| {
        let changed =
            writer.initialisation.as_ref().map(|own| Footprint::of_calls(own).changed).unwrap_or_default();
        let changed: VarSet = changed.into_iter().collect();
        let shares = |reader: &Component| {
            let references = reader.reach(Link::owns).into_iter().flat_map(|part| &part.references);
            let mut shared = references.filter(|reference| !reference.link.owns());
            shared.any(|reference| !state(&reference.instance, any_link).is_disjoint(&changed))
        };
        !changed.is_empty()
            && parts.iter().filter(|reader| shares(reader)).any(|reader| {
                !is_among(reader, writer.reach(any_link)) && !is_among(writer, initialisation_order(reader))
            })
    })
}
