//! Making an instance of a checked component: other names, and values for deferred sets.
//!
//! A deferred set may be replaced by a subset of another type. What its type said in silence must
//! then be stated: every variable of that type is given a membership.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Component, Conjunct, Declaration, Operation, Reference, Statement, StatementKind, Valuation};
use crate::logic::{Binder, Head, Op, Symbol, Term, Type, TypeKind, Var};
use crate::source::Span;

#[derive(Default)]
pub struct Rewrite {
    /// For variables, wherever they are bound, and for given sets. The new names are unused.
    pub names: FxHashMap<Symbol, Symbol>,
    /// The set that replaces each deferred set: a whole type, or a variable. One of the same name takes over its declaration.
    pub carriers: FxHashMap<Type, Term>,
    /// The new name of a component, and the prefix for its operations.
    pub instances: FxHashMap<*const Component, (Symbol, String)>,
    terms: FxHashMap<Term, Term>,
    operations: FxHashMap<*const Operation, Arc<Operation>>,
    /// Each keeps its original alive, so that no address is reused.
    components: FxHashMap<*const Component, (Arc<Component>, Arc<Component>)>,
}

impl Rewrite {
    fn name(&self, name: Symbol) -> Symbol {
        self.names.get(&name).copied().unwrap_or(name)
    }

    pub fn ty(&self, ty: Type) -> Type {
        ty.map_carriers(&mut |given| match (self.carriers.get(&given), given.as_carrier()) {
            (Some(set), _) => set.ty().element().expect("a set replaces a set"),
            (None, Some(carrier)) if self.names.contains_key(&carrier.name) => {
                Type::given(self.name(carrier.name), carrier.elements.clone())
            }
            _ => given,
        })
    }

    fn var(&self, var: Var) -> Var {
        Var::new(self.name(var.name), self.ty(var.ty))
    }

    fn vars(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.var(*var)).collect()
    }

    /// The values that had the type `ty`, unless they are all those of its new type.
    fn extent(&self, ty: Type) -> Option<Term> {
        let all = |parts: &[Type]| {
            let extents: Vec<_> = parts.iter().map(|part| self.extent(*part)).collect();
            let whole = |(extent, part): (&Option<Term>, &Type)| {
                extent.unwrap_or_else(|| Term::universe(self.ty(*part)))
            };
            extents
                .iter()
                .any(Option::is_some)
                .then(|| extents.iter().zip(parts).map(whole).collect::<Vec<_>>())
        };
        match ty.kind() {
            TypeKind::Set(element) => Some(Term::op(Op::Pow, [self.extent(*element)?])),
            TypeKind::Pair(left, right) => Some(Term::op(Op::Product, all(&[*left, *right])?)),
            TypeKind::Record(fields) => {
                let (names, types): (Vec<_>, Vec<_>) = fields.iter().copied().unzip();
                Term::try_struct(names.into_iter().zip(all(&types)?).collect()).ok()
            }
            _ => self.carriers.get(&ty).copied().filter(|set| !set.is_universe()),
        }
    }

    /// The new memberships that `vars` need, apart from those that follow from `known`.
    fn memberships(&self, vars: &[Var], known: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut loose: FxHashSet<Var> =
            vars.iter().copied().filter(|var| self.extent(var.ty).is_some()).collect();
        for conjunct in known.into_iter().flat_map(Term::conjuncts) {
            if let Some((Op::Member | Op::Subset | Op::Equal, [name, bound])) = conjunct.as_op()
                && let Some(var) = name.as_var().filter(|var| loose.contains(var))
                && !bound.free_vars().iter().any(|other| loose.contains(other))
            {
                loose.remove(&var);
            }
        }
        let stated = |var: &Var| Some(self.var(*var).term().member_of(self.extent(var.ty)?));
        vars.iter().filter(|var| loose.contains(var)).filter_map(stated).collect()
    }

    fn term(&mut self, term: Term) -> Term {
        if let Some(done) = self.terms.get(&term) {
            return *done;
        }
        let mut args: Vec<Term> = term.args().iter().map(|arg| self.term(*arg)).collect();
        let element = term.ty().element();
        let fields = |ty: Option<Type>| {
            let names = ty.and_then(Type::fields).unwrap_or_default().iter().map(|(name, _)| *name);
            names.zip(args.iter().copied()).collect()
        };
        let done = match (term.head(), element) {
            (Head::Var(name), _) => self.var(Var::new(*name, term.ty())).term(),
            (Head::Element(index), _) => Term::element(self.ty(term.ty()), *index),
            (Head::Universe, Some(ty)) => self.extent(ty).unwrap_or_else(|| Term::universe(self.ty(ty))),
            (Head::Op(Op::SetOf), Some(ty)) if args.is_empty() => Term::empty_set(self.ty(ty)),
            (Head::Op(Op::SequenceOf), Some(ty)) if args.is_empty() => {
                Term::empty_sequence(self.ty(ty.as_pair().expect("a sequence holds pairs").1))
            }
            // These two hold the identity on the whole type.
            (Head::Op(op @ (Op::Closure | Op::Iterate)), Some(ty)) => {
                let (whole, extent) =
                    (Term::op(*op, args), ty.as_pair().and_then(|(source, _)| self.extent(source)));
                extent.map_or(whole, |extent| Term::op(Op::DomainRestrict, [extent, whole]))
            }
            (Head::Op(op), _) => Term::op(*op, args),
            (Head::Record, _) => Term::record(fields(Some(term.ty()))),
            (Head::Struct, _) => Term::try_struct(fields(element)).expect("sets stay sets"),
            (Head::Field(name), _) => args[0].try_field(*name).expect("records keep their fields"),
            (Head::Bind(Binder::ForAll, vars), _) => {
                let antecedent = term.args()[0].operands(Op::Implies).map(|[antecedent, _]| antecedent);
                let guard = Term::all(self.memberships(vars, antecedent));
                Term::bind(Binder::ForAll, self.vars(vars), [guard.implies(args[0])])
            }
            (Head::Bind(binder, vars), _) => {
                args[0] = guarded(self.memberships(vars, [term.args()[0]]), args[0]);
                Term::bind(*binder, self.vars(vars), args)
            }
            (Head::Integer(_) | Head::Real(_) | Head::String(_) | Head::Universe, _) => term,
        };
        self.terms.insert(term, done);
        done
    }

    fn conjunct(&mut self, conjunct: &Conjunct) -> Conjunct {
        Conjunct { term: self.term(conjunct.term), ..conjunct.clone() }
    }

    /// The conjuncts, after the memberships of the `vars` that they constrain.
    fn clause(&mut self, vars: &[Var], conjuncts: &[Conjunct], span: &Span) -> Vec<Conjunct> {
        let added = self.memberships(vars, conjuncts.iter().map(|conjunct| conjunct.term));
        let added = added.into_iter().map(|term| Conjunct { label: None, term, span: span.clone() });
        added.chain(conjuncts.iter().map(|conjunct| self.conjunct(conjunct))).collect()
    }

    fn boxed(&mut self, statement: &Statement) -> Box<Statement> {
        Box::new(self.statement(statement))
    }

    fn statements(&mut self, statements: &[Statement]) -> Vec<Statement> {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) -> Statement {
        use StatementKind as S;
        let kind = match kind {
            S::Skip => S::Skip,
            S::Assign(pairs) => {
                S::Assign(pairs.iter().map(|(var, value)| (self.var(*var), self.term(*value))).collect())
            }
            S::BecomesMember { targets, set } => {
                S::BecomesMember { targets: self.vars(targets), set: self.term(*set) }
            }
            S::BecomesSuch { targets, after, predicate } => S::BecomesSuch {
                targets: self.vars(targets),
                after: self.vars(after),
                predicate: guarded(self.memberships(after, [*predicate]), self.term(*predicate)),
            },
            S::Precondition { condition, body } => {
                S::Precondition { condition: self.clause(&[], condition, span), body: self.boxed(body) }
            }
            S::Assert { condition, body } => {
                S::Assert { condition: self.clause(&[], condition, span), body: self.boxed(body) }
            }
            S::If { branches, otherwise } => S::If {
                branches: branches
                    .iter()
                    .map(|(test, body)| (self.conjunct(test), self.statement(body)))
                    .collect(),
                otherwise: self.boxed(otherwise),
            },
            S::Select { branches, otherwise } => S::Select {
                branches: branches
                    .iter()
                    .map(|(guard, body)| (self.clause(&[], guard, span), self.statement(body)))
                    .collect(),
                otherwise: otherwise.as_deref().map(|body| self.boxed(body)),
            },
            S::Choice(parts) => S::Choice(self.statements(parts)),
            S::Sequence(parts) => S::Sequence(self.statements(parts)),
            S::Parallel(parts) => S::Parallel(self.statements(parts)),
            S::Any { variables, guard, body } => S::Any {
                variables: self.vars(variables),
                guard: self.clause(variables, guard, span),
                body: self.boxed(body),
            },
            S::Local { variables, body } => {
                // An abstraction may choose the first value, and must not choose one outside the set.
                let (guard, body) = (self.clause(variables, &[], span), self.boxed(body));
                let variables = self.vars(variables);
                let predicate = Term::all(guard.iter().map(|conjunct| conjunct.term));
                let body = if guard.is_empty() {
                    body
                } else {
                    let set = Term::bind(Binder::Comprehension, variables.clone(), [predicate]);
                    let start = Statement {
                        kind: S::BecomesMember { targets: variables.clone(), set },
                        span: span.clone(),
                    };
                    Box::new(Statement { kind: S::Sequence(vec![start, *body]), span: span.clone() })
                };
                S::Local { variables, body }
            }
            S::While { condition, body, invariant, variant, variant_span } => S::While {
                condition: self.conjunct(condition),
                body: self.boxed(body),
                invariant: self.clause(&[], invariant, span),
                variant: self.term(*variant),
                variant_span: variant_span.clone(),
            },
            S::Call { callee, arguments, results } => S::Call {
                callee: self.operation(callee, ""),
                arguments: arguments.iter().map(|argument| self.term(*argument)).collect(),
                results: self.vars(results),
            },
        };
        Statement { kind, span: span.clone() }
    }

    fn operation(&mut self, operation: &Arc<Operation>, prefix: &str) -> Arc<Operation> {
        if let Some(done) = self.operations.get(&Arc::as_ptr(operation)) {
            return Arc::clone(done);
        }
        let (old, span) = (&operation.body, operation.body.span.clone());
        let precondition =
            |condition, body| Statement { kind: StatementKind::Precondition { condition, body }, span };
        let body = match &old.kind {
            StatementKind::Precondition { condition, body } => {
                precondition(self.clause(&operation.parameters, condition, &old.span), self.boxed(body))
            }
            _ => match self.clause(&operation.parameters, &[], &old.span) {
                added if added.is_empty() || operation.promoted => self.statement(old),
                added => precondition(added, self.boxed(old)),
            },
        };
        let done = Arc::new(Operation {
            name: Symbol::new(&format!("{prefix}{}", operation.name)),
            span: operation.span.clone(),
            parameters: self.vars(&operation.parameters),
            results: self.vars(&operation.results),
            body,
            promoted: operation.promoted,
        });
        self.operations.insert(Arc::as_ptr(operation), Arc::clone(&done));
        done
    }

    fn valuations(&mut self, valuations: &[Valuation]) -> Vec<Valuation> {
        let rewritten = |old: &Valuation| Valuation {
            target: self.var(old.target),
            value: self.term(old.value),
            ..old.clone()
        };
        valuations.iter().map(rewritten).collect()
    }

    fn touches(&self, component: &Component) -> bool {
        let data = [&component.parameters, &component.constants, &component.variables];
        let headers = component
            .operations
            .iter()
            .flat_map(|operation| operation.parameters.iter().chain(&operation.results));
        let mut vars = data.into_iter().flatten().map(|declared| &declared.var).chain(headers);
        self.instances.contains_key(&(component as *const _))
            || component
                .carriers
                .iter()
                .any(|given| self.carriers.contains_key(given) || self.ty(*given) != *given)
            || vars.any(|var| self.var(*var) != *var || self.extent(var.ty).is_some())
    }

    /// `original` itself if nothing in it changes.
    pub fn component(&mut self, original: &Arc<Component>) -> Arc<Component> {
        let key = Arc::as_ptr(original);
        if self.names.is_empty() && self.carriers.is_empty() && self.instances.is_empty() {
            return Arc::clone(original);
        } else if let Some((_, done)) = self.components.get(&key) {
            return Arc::clone(done);
        }
        let abstraction = original.abstraction.as_ref().map(|above| self.component(above));
        let references = original.references.iter().map(|old| Reference {
            instance: self.component(&old.instance),
            arguments: self.valuations(&old.arguments),
            link: old.link,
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
        let (name, prefix) =
            self.instances.get(&(old as *const _)).cloned().unwrap_or((old.name, String::new()));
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
        let mut carriers = Vec::new();
        for (given, carrier) in old.carriers.iter().filter_map(|ty| Some((*ty, ty.as_carrier()?))) {
            match self.carriers.get(&given).map(|set| set.as_var().filter(|var| var.name == carrier.name)) {
                None => carriers.push(self.ty(given)),
                Some(None) => {}
                Some(Some(var)) => {
                    let span = old.set_spans.get(&carrier.name).unwrap_or(&old.span).clone();
                    let list =
                        if old.signature.contains(&carrier.name) { &mut parameters } else { &mut constants };
                    list.push(Declaration { var, concrete: true, span });
                }
            }
        }
        Component {
            name,
            kind: old.kind,
            span: old.span.clone(),
            abstraction,
            references,
            signature: old.signature.iter().map(|name| self.name(*name)).collect(),
            parameters,
            constraints,
            carriers,
            set_spans: old.set_spans.iter().map(|(name, span)| (self.name(*name), span.clone())).collect(),
            constants,
            properties,
            values: self.valuations(&old.values),
            variables,
            invariant,
            assertions: self.clause(&[], &old.assertions, &old.span),
            local_operations: (old.local_operations.iter())
                .map(|(specification, code)| (self.operation(specification, ""), self.operation(code, "")))
                .collect(),
            initialisation: old.initialisation.as_ref().map(|statement| self.statement(statement)),
            operations: old.operations.iter().map(|operation| self.operation(operation, &prefix)).collect(),
            preferences: old.preferences.clone(),
        }
    }
}

fn guarded(mut memberships: Vec<Term>, predicate: Term) -> Term {
    memberships.push(predicate);
    if memberships.len() == 1 { predicate } else { Term::op(Op::And, memberships) }
}
