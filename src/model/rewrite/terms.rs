//! Rewriting types and terms.
//!
//! Types change first, under the old names. Free names then change by the logic's own substitution,
//! which alone decides how a binder keeps clear of them.

use rustc_hash::FxHashSet;

use super::Rewrite;
use crate::logic::{Binder, Head, Op, Symbol, Term, Type, Var};

/// Marks a set that has come in for a deferred one, so that no binder can have its name.
const INCOMING: &str = "@";

impl Rewrite {
    pub fn ty(&self, ty: Type) -> Type {
        ty.map_carriers(&mut |given| match (self.carriers.get(&given), given.as_carrier()) {
            (Some(set), _) => set.ty().element().expect("a set replaces a set"),
            (None, Some(carrier)) if self.names.contains_key(&carrier.name) => {
                Type::given(self.global(carrier.name), carrier.elements.clone())
            }
            _ => given,
        })
    }

    pub(super) fn global(&self, name: Symbol) -> Symbol {
        self.names.get(&name).copied().unwrap_or(name)
    }

    fn free_name(&self, name: Symbol) -> Symbol {
        if let Some((_, new)) = self.locals.iter().rev().find(|(old, _)| *old == name) {
            *new
        } else if let Some(set) = name.as_str().strip_prefix(INCOMING) {
            set.into()
        } else if let Some(variable) = name.as_str().strip_suffix("$0") {
            Symbol::new(&format!("{}$0", self.global(variable.into())))
        } else {
            self.global(name)
        }
    }

    pub(super) fn var(&self, var: Var) -> Var {
        Var::new(self.free_name(var.name), self.ty(var.ty))
    }

    pub(super) fn vars(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.var(*var)).collect()
    }

    pub fn term(&mut self, term: Term) -> Term {
        let retyped = self.retyped(term);
        self.renamed(retyped)
    }

    fn renamed(&self, term: Term) -> Term {
        let pairs = term.free_vars().into_iter().map(|var| (var, Var::new(self.free_name(var.name), var.ty)));
        term.substitute(pairs.filter(|(old, new)| old != new).map(|(old, new)| (old, new.term())))
    }

    /// Whether the values that had the type `ty` are only some of those of its new type.
    pub(super) fn is_narrowed(&self, ty: Type) -> bool {
        self.extent(ty).is_some()
    }

    /// The values that had the type `ty`, unless they are all those of its new type.
    fn extent(&self, ty: Type) -> Option<Term> {
        ty.subset(
            &|part| {
                let set = self.carriers.get(&part)?.as_var()?;
                Some(Var::new(format!("{INCOMING}{}", set.name).as_str(), set.ty).term())
            },
            &|part| self.ty(part),
        )
    }

    /// The new memberships that `vars` need, apart from those that follow from `known`.
    pub(super) fn memberships(&self, vars: &[Var], known: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.retyped_memberships(vars, known).into_iter().map(|term| self.renamed(term)).collect()
    }

    fn retyped_memberships(&self, vars: &[Var], known: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut loose: FxHashSet<Var> = vars.iter().copied().filter(|var| self.is_narrowed(var.ty)).collect();
        for conjunct in known.into_iter().flat_map(Term::conjuncts) {
            if let Some((Op::Member | Op::Subset | Op::Equal, [name, bound])) = conjunct.as_op()
                && let Some(var) = name.as_var().filter(|var| loose.contains(var))
                && !bound.free_vars().iter().any(|other| loose.contains(other))
                // What is undefined has some value of the new type, which need not be in the set.
                && bound.well_defined().is(Op::Truth)
            {
                loose.remove(&var);
            }
        }
        let stated = |var: &Var| Some(self.retyped_var(var).term().member_of(self.extent(var.ty)?));
        vars.iter().filter(|var| loose.contains(var)).filter_map(stated).collect()
    }

    fn retyped_var(&self, var: &Var) -> Var {
        Var::new(var.name, self.ty(var.ty))
    }

    fn retyped(&mut self, term: Term) -> Term {
        if let Some(done) = self.terms.get(&term) {
            return *done;
        }
        let mut args: Vec<Term> = term.args().iter().map(|arg| self.retyped(*arg)).collect();
        let element = term.ty().element();
        let fields = |ty: Option<Type>| {
            let names = ty.and_then(Type::fields).unwrap_or_default().iter().map(|(name, _)| *name);
            names.zip(args.iter().copied()).collect()
        };
        let bound: Vec<Var> = term.bound_vars().iter().map(|var| self.retyped_var(var)).collect();
        let done = match (term.head(), element) {
            (Head::Var(name), _) => Var::new(*name, self.ty(term.ty())).term(),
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
                let guard = Term::all(self.retyped_memberships(vars, antecedent));
                Term::bind(Binder::ForAll, bound, [guard.implies(args[0])])
            }
            (Head::Bind(binder, vars), _) => {
                args[0] = guarded(self.retyped_memberships(vars, [term.args()[0]]), args[0]);
                Term::bind(*binder, bound, args)
            }
            (Head::Integer(_) | Head::Real(_) | Head::String(_) | Head::Universe, _) => term,
        };
        self.terms.insert(term, done);
        done
    }
}

pub(super) fn guarded(mut memberships: Vec<Term>, predicate: Term) -> Term {
    memberships.push(predicate);
    if memberships.len() == 1 { predicate } else { Term::op(Op::And, memberships) }
}
