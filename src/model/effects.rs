//! Which variables a statement reads and changes, apart from those that it declares.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{Conjunct, Operation, Statement, StatementKind};
use crate::logic::{Term, Var};

#[derive(Default)]
pub struct Footprint {
    /// Constants are among them.
    pub read: IndexSet<Var>,
    pub changed: IndexSet<Var>,
}

impl Footprint {
    /// Includes what its callees do, if `follow` says so of them.
    pub fn of(operation: &Operation, follow: &dyn Fn(&Operation) -> bool) -> Footprint {
        let mut walk = Walk { follow, followed: FxHashSet::default(), footprint: Footprint::default() };
        walk.operation(operation);
        walk.footprint
    }
}

struct Walk<'a> {
    follow: &'a dyn Fn(&Operation) -> bool,
    followed: FxHashSet<*const Operation>,
    footprint: Footprint,
}

/// Within one operation, no local has the name of a global.
#[derive(Default)]
struct Body {
    locals: FxHashSet<Var>,
    terms: Vec<Term>,
    targets: Vec<Var>,
}

impl Body {
    fn read<'a>(&mut self, conjuncts: impl IntoIterator<Item = &'a Conjunct>) {
        self.terms.extend(conjuncts.into_iter().map(|conjunct| conjunct.term));
    }
}

impl Walk<'_> {
    fn operation(&mut self, operation: &Operation) {
        let mut body = Body::default();
        body.locals.extend(operation.parameters.iter().chain(&operation.results));
        self.statement(&operation.body, &mut body);
        let is_global = |var: &Var| !body.locals.contains(var);
        self.footprint.read.extend(Term::free_vars_of(body.terms).into_iter().filter(is_global));
        self.footprint.changed.extend(body.targets.into_iter().filter(is_global));
    }

    fn statement(&mut self, statement: &Statement, found: &mut Body) {
        use StatementKind as S;
        let inner: Vec<&Statement> = match &statement.kind {
            S::Skip => Vec::new(),
            S::Assign(pairs) => {
                found.targets.extend(pairs.iter().map(|(target, _)| target));
                return found.terms.extend(pairs.iter().map(|(_, value)| value));
            }
            S::BecomesMember { targets, set } => {
                found.targets.extend(targets);
                return found.terms.push(*set);
            }
            S::BecomesSuch { targets, after, predicate } => {
                found.targets.extend(targets);
                found.locals.extend(after);
                return found.terms.push(*predicate);
            }
            S::Call { callee, arguments, results } => {
                if (self.follow)(callee) && self.followed.insert(&**callee) {
                    self.operation(callee);
                }
                found.targets.extend(results);
                return found.terms.extend(arguments);
            }
            S::Precondition { condition, body } | S::Assert { condition, body } => {
                found.read(condition);
                vec![body]
            }
            S::If { branches, otherwise } => {
                found.read(branches.iter().map(|(test, _)| test));
                branches.iter().map(|(_, body)| body).chain([&**otherwise]).collect()
            }
            S::Select { branches, otherwise } => {
                found.read(branches.iter().flat_map(|(guard, _)| guard));
                branches.iter().map(|(_, body)| body).chain(otherwise.as_deref()).collect()
            }
            S::Choice(parts) | S::Sequence(parts) | S::Parallel(parts) => parts.iter().collect(),
            S::Any { variables, guard, body } => {
                found.locals.extend(variables);
                found.read(guard);
                vec![body]
            }
            S::Local { variables, body } => {
                found.locals.extend(variables);
                vec![body]
            }
            S::While { condition, body, invariant, variant, .. } => {
                found.read(invariant.iter().chain([condition]));
                found.terms.push(*variant);
                vec![body]
            }
        };
        inner.into_iter().for_each(|statement| self.statement(statement, found));
    }
}
