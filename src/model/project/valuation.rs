//! A constant or a deferred set gets its value in one place, which then holds for the whole program.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Implementations, InstanceGraph, ROOT};
use crate::logic::{Op, Substitution, Symbol, Term, Type};
use crate::model::declarations::written_name;
use crate::model::{Component, ComponentId, Conjunct, Valuation};
use crate::source::{Diagnostic, Span};

impl InstanceGraph<'_> {
    /// All instances of a machine share its constants, so clients would take two values for one.
    pub fn valuation_breach(&self) -> Option<Diagnostic> {
        let root = self.nodes[ROOT].machine;
        let modules =
            self.edges.iter().map(|edge| (edge.reference.instance.id.component, &edge.reference.span));
        let mut valued: FxHashMap<ComponentId, (ComponentId, &Span)> = modules
            .chain([(root.machine().id.component, &root.span)])
            .map(|(machine, span)| (machine, (machine, span)))
            .collect();
        for implementation in &self.implementations {
            let module = implementation.machine().id.component;
            for part in implementation.realised().into_iter().filter(|part| has_data_to_value(part)) {
                let (other, span) =
                    *valued.entry(part.id.component).or_insert((module, &implementation.span));
                if other != module {
                    let (name, own) = (part.plain_name(), implementation.name);
                    let message =
                        format!("the constants and sets of `{name}` are valued twice in this project");
                    let reason = format!(
                        "`{own}` answers for them, since an abstraction includes `{name}`; let it see or import `{name}`"
                    );
                    let error = Diagnostic::error(&implementation.span, message);
                    return Some(error.with_related(span, "they also come from here").with_help(reason));
                }
            }
        }
        None
    }
}

/// Each constant or set to which the implementations of two modules give different values, joined or not.
pub fn differing_values(components: &[Arc<Component>]) -> Vec<Diagnostic> {
    let (mut valued, mut found) = (FxHashMap::default(), Vec::new());
    for implementation in components.iter().filter(|component| !component.values.is_empty()) {
        let module = implementation.machine().id.component;
        // One name may stand for different constants in two modules, so their values take its place.
        let (mut earlier_values, mut given) = (Substitution::default(), FxHashMap::default());
        for one in &implementation.values {
            let value = earlier_values.apply(one.value);
            earlier_values.insert(one.target, value);
            given.insert(one.target.name, Valuation { value, ..one.clone() });
        }
        for part in implementation.absorbed() {
            for (declared, own) in
                part.constants.iter().filter_map(|one| Some((one, given.get(&one.var.name)?)))
            {
                let earlier: &mut Vec<(ComponentId, Valuation, FxHashSet<_>)> =
                    valued.entry((part.id.component, declared.written)).or_default();
                let sources = sources_of_names(own.value, implementation);
                if let Some((_, other, _)) = earlier.iter().find(|(other, first, theirs)| {
                    *other != module && (first.value != own.value || *theirs != sources)
                }) {
                    let message = format!(
                        "`{}` of `{}` is given two values in this project",
                        declared.written,
                        part.plain_name()
                    );
                    let reason = "whoever includes a machine shares its constants; see or import it in the implementation";
                    found.push(
                        Diagnostic::error(&own.span, message)
                            .with_related(&other.span, "the other is here")
                            .with_help(reason),
                    );
                }
                earlier.push((module, own.clone(), sources));
            }
        }
    }
    found
}

/// The constants and sets in `value` that other modules provide, each with the machine that declares it.
fn sources_of_names(value: Term, implementation: &Component) -> FxHashSet<(Symbol, ComponentId)> {
    let (vars, sets) = (value.free_vars(), Term::given_sets([value]));
    let declared = implementation.surroundings().into_iter().flat_map(|part| {
        let constants = part.constants.iter().filter(|one| vars.contains(&one.var)).map(|one| one.var.name);
        let sets = part.carriers.iter().filter(|set| sets.contains(*set)).filter_map(|set| set.as_carrier());
        constants.chain(sets.map(|set| set.name)).map(|name| (name, part.id.component))
    });
    declared.collect()
}

fn has_data_to_value(machine: &Component) -> bool {
    let carriers = machine.carriers.iter().filter_map(|ty| ty.as_carrier());
    let enumerated = carriers.filter(|set| !set.elements.is_empty());
    let fixed: Vec<_> = enumerated.flat_map(|set| set.elements.iter().chain([&set.name])).collect();
    !machine.constants.is_empty()
        || machine.set_spans.keys().any(|name| !fixed.contains(&name) && !machine.signature.contains(name))
}

/// What the VALUES of each module that `client` sees or imports say, if it has just one implementation.
pub fn values_around(client: &Component, implementations: &Implementations) -> Vec<Conjunct> {
    let mut facts = Vec::new();
    for machine in
        client.dependencies().into_iter().filter(|one| one.link.is_to_module()).map(|one| &one.instance)
    {
        let Some([implementation]) = implementations.get(&machine.id.component).map(Vec::as_slice) else {
            continue;
        };
        let mut earlier = Substitution::default();
        for Valuation { target, value, span, .. } in &implementation.values {
            let value = earlier.apply(*value);
            earlier.insert(*target, value);
            let fact = Some(value)
                .filter(|value| is_literal(*value))
                .and_then(|value| stated(machine, target.name, value));
            let label = Some(Symbol::new(&format!("{}.values.{}", implementation.name, target.name)));
            facts.extend(fact.map(|term| Conjunct { label, term, span: span.clone() }));
        }
    }
    facts
}

/// Whether `value` means the same in every component.
fn is_literal(value: Term) -> bool {
    let has_set = |ty: Type| ty.map_carriers(&mut |_| Type::integer()) != ty;
    value.free_vars().is_empty()
        && Term::subterms([value])
            .all(|part| !has_set(part.ty()) && !part.bound_vars().iter().any(|var| has_set(var.ty)))
}

/// That `name` of `machine` has `value`. Clients cannot tell the members of a deferred set, only their number.
fn stated(machine: &Component, name: Symbol, value: Term) -> Option<Term> {
    let card = |set| Term::op(Op::Card, [set]);
    let is_named = |set: &&Type| set.as_carrier().is_some_and(|set| written_name(set.name) == name);
    let size =
        machine.carriers.iter().find(is_named).map(|set| card(Term::universe(*set)).equals(card(value)));
    let constant =
        machine.constants.iter().find(|declared| declared.written == name && declared.var.ty == value.ty());
    size.or(constant.map(|declared| declared.var.term().equals(value)))
}
