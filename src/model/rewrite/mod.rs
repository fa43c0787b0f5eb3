//! Making an instance of a checked component: other names, and values for deferred sets.
//!
//! A deferred set may be replaced by a subset of another type. What its type said in silence must
//! then be stated: every variable of that type is given a membership.

mod statements;
mod terms;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::written_name;
use super::{Component, Declaration, Instance, Operation, Reference, Valuation};
use crate::logic::{Symbol, Term, Type, Var};

#[derive(Default)]
pub struct Rewrite {
    /// For parameters, sets, constants and variables, all at once.
    pub names: FxHashMap<Symbol, Symbol>,
    /// For the parameters and results of operations.
    pub headers: FxHashMap<Symbol, Symbol>,
    /// The set that replaces each deferred set: a whole type, or a variable. One of the same name takes over its declaration.
    pub carriers: FxHashMap<Type, Term>,
    /// The prefix that an instance takes, with its operations, and its new name.
    pub instances: FxHashMap<Instance, (Symbol, Symbol)>,
    /// The names that the rewriting brings in, which no local may have.
    incoming: FxHashSet<Symbol>,
    /// The locals in scope, outermost first, each with its new name.
    locals: Vec<(Symbol, Symbol)>,
    terms: FxHashMap<Term, Term>,
    operations: FxHashMap<*const Operation, Arc<Operation>>,
    /// Each keeps its original alive, so that no address is reused.
    components: FxHashMap<*const Component, (Arc<Component>, Arc<Component>)>,
}

impl Rewrite {
    fn instance(&self, id: Instance) -> Instance {
        self.instances.get(&id).map_or(id, |(prefix, _)| id.under(*prefix))
    }

    fn prefixed(&self, owner: Instance, name: Symbol) -> Symbol {
        self.instances.get(&owner).map_or(name, |(prefix, _)| Symbol::new(&format!("{prefix}{name}")))
    }

    fn valuations(&mut self, valuations: &[Valuation]) -> Vec<Valuation> {
        let rewritten = |old: &Valuation| Valuation {
            target: self.var(old.target),
            value: self.term(old.value),
            ..old.clone()
        };
        valuations.iter().map(rewritten).collect()
    }

    /// Whether its text changes, given that nothing it refers to does. A text speaks only of what it declares,
    /// of what it refers to, and of the sets that it was given.
    fn touches(&mut self, component: &Component) -> bool {
        if component.actual_sets.iter().any(|set| self.term(*set) != *set) {
            return true;
        }
        // Data may speak of a set whose declaration it has given up for the model's.
        let mut facts = component.properties.iter().chain(&component.assertions);
        if !self.carriers.is_empty() && facts.any(|fact| self.term(fact.term) != fact.term) {
            return true;
        }
        let data = [&component.parameters, &component.constants, &component.variables];
        let mut data = data.into_iter().flatten().map(|declared| declared.var);
        let mut headers = component.operations.iter().flat_map(|operation| operation.header());
        let is_retyped = |var: Var| self.ty(var.ty) != var.ty;
        self.instances.contains_key(&component.id)
            || component
                .carriers
                .iter()
                .any(|given| self.carriers.contains_key(given) || self.ty(*given) != *given)
            || data.any(|var| self.names.contains_key(&var.name) || is_retyped(var))
            || headers.any(|var| self.headers.contains_key(&var.name) || is_retyped(var))
    }

    /// `original` itself if nothing in it changes.
    pub fn component(&mut self, original: &Arc<Component>) -> Arc<Component> {
        if self.names.is_empty()
            && self.headers.is_empty()
            && self.carriers.is_empty()
            && self.instances.is_empty()
        {
            return Arc::clone(original);
        }
        let sets = self.carriers.values().filter_map(|set| Some(set.as_var()?.name));
        self.incoming = self.names.values().copied().chain(sets).collect();
        self.tree(original)
    }

    fn tree(&mut self, original: &Arc<Component>) -> Arc<Component> {
        let key = Arc::as_ptr(original);
        if let Some((_, done)) = self.components.get(&key) {
            return Arc::clone(done);
        }
        let abstraction = original.abstraction.as_ref().map(|above| self.tree(above));
        let references = original.references.iter().map(|old| Reference {
            instance: self.tree(&old.instance),
            arguments: self.valuations(&old.arguments),
            link: old.link,
            position: old.position,
            span: old.span.clone(),
        });
        let references: Vec<_> = references.collect();
        let instances =
            references.iter().zip(&original.references).map(|(new, old)| (&new.instance, &old.instance));
        let mut below = instances.chain(abstraction.iter().zip(&original.abstraction));
        let changes = self.touches(original)
            || below.any(|(new, old)| !Arc::ptr_eq(new, old))
            || references.iter().zip(&original.references).any(|(new, old)| {
                new.arguments.iter().zip(&old.arguments).any(|(new, old)| new.value != old.value)
            });
        let done = if changes {
            Arc::new(self.rebuild(original, abstraction, references))
        } else {
            let own =
                original.operations.iter().map(|operation| (Arc::as_ptr(operation), Arc::clone(operation)));
            self.operations.extend(own);
            Arc::clone(original)
        };
        self.components.insert(key, (Arc::clone(original), Arc::clone(&done)));
        done
    }

    fn rebuild(
        &mut self,
        old: &Component,
        abstraction: Option<Arc<Component>>,
        references: Vec<Reference>,
    ) -> Component {
        let mut data = |declarations: &[Declaration], conjuncts| {
            let vars: Vec<Var> = declarations.iter().map(|declared| declared.var).collect();
            let renamed = declarations
                .iter()
                .map(|declared| Declaration { var: self.var(declared.var), ..declared.clone() });
            (renamed.collect::<Vec<_>>(), self.clause(&vars, conjuncts, &old.span))
        };
        let (mut parameters, constraints) = data(&old.parameters, &old.constraints);
        let (mut constants, properties) = data(&old.constants, &old.properties);
        let (variables, invariant) = data(&old.variables, &old.invariant);
        let mut actual_sets: Vec<Term> = old.actual_sets.iter().map(|set| self.term(*set)).collect();
        actual_sets.extend(
            old.signature.iter().filter_map(|name| self.carriers.get(&Type::given(*name, Vec::new()))),
        );
        let mut carriers = Vec::new();
        for (given, carrier) in old.carriers.iter().filter_map(|ty| Some((*ty, ty.as_carrier()?))) {
            match self.carriers.get(&given).map(|set| set.as_var().filter(|var| var.name == carrier.name)) {
                None => carriers.push(self.ty(given)),
                Some(None) => {}
                Some(Some(var)) => {
                    let span = old.set_spans.get(&carrier.name).unwrap_or(&old.span).clone();
                    let list =
                        if old.signature.contains(&carrier.name) { &mut parameters } else { &mut constants };
                    list.push(Declaration { var, written: written_name(var.name), concrete: true, span });
                }
            }
        }
        Component {
            id: self.instance(old.id),
            name: self.instances.get(&old.id).map_or(old.name, |(_, name)| *name),
            kind: old.kind,
            span: old.span.clone(),
            abstraction,
            references,
            signature: old.signature.iter().map(|name| self.global(*name)).collect(),
            parameters,
            actual_sets,
            constraints,
            carriers,
            set_spans: old.set_spans.iter().map(|(name, span)| (self.global(*name), span.clone())).collect(),
            constants,
            properties,
            values: self.valuations(&old.values),
            values_around: Default::default(),
            variables,
            invariant,
            assertions: self.clause(&[], &old.assertions, &old.span),
            local_operations: (old.local_operations.iter())
                .map(|(specification, code)| (self.operation(specification), self.operation(code)))
                .collect(),
            initialisation: old.initialisation.as_ref().map(|statement| self.statement(statement)),
            operations: old.operations.iter().map(|operation| self.operation(operation)).collect(),
            preferences: old.preferences.clone(),
            definitions: old.definitions.clone(),
        }
    }
}
