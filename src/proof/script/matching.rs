//! Finding the values and types that make a pattern into a term.

use crate::kernel::is_type_variable;
use crate::logic::{Head, Term, Type, TypeKind, Var};
use crate::model::read_schema;

#[derive(Default)]
pub(super) struct Match {
    pub values: Vec<(Var, Term)>,
    pub types: Vec<(Type, Type)>,
    /// The pattern's bound variables in scope, each with the term's.
    bound: Vec<(Var, Var)>,
}

/// Whether `goal` has the shape `pattern`, in which every name is a wildcard.
pub(in crate::proof) fn resembles(pattern: &str, goal: Term) -> bool {
    read_schema(pattern).is_ok_and(|pattern| Match::default().terms(&pattern.free_vars(), pattern, goal))
}

impl Match {
    /// The first part of `whole` that fits, and speaks of no variable that is bound around it.
    pub fn within(wildcards: &[Var], pattern: Term, whole: Term) -> Option<Match> {
        Term::subterms([whole]).find_map(|part| {
            let mut found = Match::default();
            let fits = found.terms(wildcards, pattern, part);
            (fits && part.free_vars().iter().all(|var| whole.mentions(*var))).then_some(found)
        })
    }

    pub fn value(&self, var: Var) -> Option<Term> {
        self.values.iter().find(|(own, _)| *own == var).map(|(_, value)| *value)
    }

    fn terms(&mut self, wildcards: &[Var], pattern: Term, term: Term) -> bool {
        if !self.types(pattern.ty(), term.ty()) {
            return false;
        }
        if let Some(var) = pattern.as_var() {
            return self.variable(wildcards, var, term);
        }
        let (own, other) = (pattern.bound_vars(), term.bound_vars());
        let same_head = match (pattern.head(), term.head()) {
            (Head::Bind(one, _), Head::Bind(another, _)) => one == another && own.len() == other.len(),
            (one, another) => one == another,
        };
        let outer = self.bound.len();
        self.bound.extend(own.iter().copied().zip(other.iter().copied()));
        let fits = same_head
            && pattern.args().len() == term.args().len()
            && pattern.args().iter().zip(term.args()).all(|(part, arg)| self.terms(wildcards, *part, *arg));
        self.bound.truncate(outer);
        fits
    }

    fn variable(&mut self, wildcards: &[Var], var: Var, term: Term) -> bool {
        if let Some((_, other)) = self.bound.iter().rfind(|(own, _)| *own == var) {
            return term == other.term();
        }
        if !wildcards.contains(&var) {
            return term == var.term();
        }
        if let Some(known) = self.value(var) {
            return known.alpha_equal(term);
        }
        self.values.push((var, term));
        !self.bound.iter().any(|(_, other)| term.mentions(*other))
    }

    pub fn types(&mut self, pattern: Type, ty: Type) -> bool {
        if is_type_variable(pattern) {
            if let Some((_, known)) = self.types.iter().find(|(own, _)| *own == pattern) {
                return *known == ty;
            }
            self.types.push((pattern, ty));
            return true;
        }
        match (pattern.kind(), ty.kind()) {
            (TypeKind::Set(pattern), TypeKind::Set(ty)) => self.types(*pattern, *ty),
            (TypeKind::Pair(a, b), TypeKind::Pair(c, d)) => self.types(*a, *c) && self.types(*b, *d),
            _ => pattern == ty,
        }
    }
}
