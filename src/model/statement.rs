//! Typed substitutions, called statements here to tell them from replacement in terms.

use std::sync::Arc;

use super::Operation;
use crate::logic::{Symbol, Term, Var};
use crate::source::Span;

/// One top-level conjunct of a clause or a guard.
#[derive(Clone, Debug)]
pub struct Conjunct {
    /// From a `/* @label name */` comment.
    pub label: Option<Symbol>,
    pub term: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// A variable that a statement declares never has the name of another that is in scope.
#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    /// Simultaneous. `f(x) := e` is `f := f <+ {x |-> e}`; `r'a := e` rebuilds the record.
    Assign(Vec<(Var, Term)>),
    /// `x, y :: S`
    BecomesMember {
        targets: Vec<Var>,
        set: Term,
    },
    /// `x :(P)`. In `predicate` a target is its old value, and its partner in `after` the new one.
    BecomesSuch {
        targets: Vec<Var>,
        after: Vec<Var>,
        predicate: Term,
    },
    Precondition {
        condition: Vec<Conjunct>,
        body: Box<Statement>,
    },
    Assert {
        condition: Vec<Conjunct>,
        body: Box<Statement>,
    },
    /// IF with its ELSIFs, or CASE: the first branch whose condition holds, else `otherwise`.
    If {
        branches: Vec<(Conjunct, Statement)>,
        otherwise: Box<Statement>,
    },
    /// Any branch whose guard holds; `otherwise` only when none does.
    Select {
        branches: Vec<(Vec<Conjunct>, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Choice(Vec<Statement>),
    /// ANY, or LET with its equalities as the guard.
    Any {
        variables: Vec<Var>,
        guard: Vec<Conjunct>,
        body: Box<Statement>,
    },
    /// VAR: the variables start with any value.
    Local {
        variables: Vec<Var>,
        body: Box<Statement>,
    },
    Sequence(Vec<Statement>),
    Parallel(Vec<Statement>),
    /// In a loop invariant or an ASSERT, the variable named `x$0` is the abstraction's `x`.
    While {
        condition: Conjunct,
        body: Box<Statement>,
        invariant: Vec<Conjunct>,
        variant: Term,
        variant_span: Span,
    },
    /// The callee's own parameters and locals may have names that the caller also uses.
    Call {
        callee: Arc<Operation>,
        arguments: Vec<Term>,
        results: Vec<Var>,
    },
}
