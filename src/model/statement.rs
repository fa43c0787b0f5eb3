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

impl Statement {
    /// The statements directly inside it.
    pub fn parts(&self) -> Vec<&Statement> {
        use StatementKind::*;
        match &self.kind {
            Skip | Assign(_) | BecomesMember { .. } | BecomesSuch { .. } | Call { .. } => Vec::new(),
            Precondition { body, .. }
            | Assert { body, .. }
            | Any { body, .. }
            | Local { body, .. }
            | While { body, .. } => vec![body],
            If { branches, otherwise } => {
                branches.iter().map(|(_, body)| body).chain([&**otherwise]).collect()
            }
            Select { branches, otherwise } => {
                branches.iter().map(|(_, body)| body).chain(otherwise.as_deref()).collect()
            }
            Choice(parts) | Sequence(parts) | Parallel(parts) => parts.iter().collect(),
        }
    }

    /// Its parts, or the body of the operation that it calls.
    pub fn parts_or_callee(&self) -> Vec<&Statement> {
        self.callee().map_or_else(|| self.parts(), |callee| vec![&callee.body])
    }

    /// Itself and every statement inside it, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Statement> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    /// The condition and the invariant, if it is a loop.
    pub fn as_loop(&self) -> Option<(&Conjunct, &[Conjunct])> {
        if let StatementKind::While { condition, invariant, .. } = &self.kind {
            Some((condition, invariant))
        } else {
            None
        }
    }

    pub fn callee(&self) -> Option<&Operation> {
        if let StatementKind::Call { callee, .. } = &self.kind { Some(callee) } else { None }
    }

    /// The terms that it evaluates when it runs, apart from those of its parts.
    pub fn computed(&self) -> Vec<Term> {
        use StatementKind::*;
        match &self.kind {
            Assign(pairs) => pairs.iter().map(|(_, value)| *value).collect(),
            BecomesMember { set, .. } => vec![*set],
            BecomesSuch { predicate, .. } => vec![*predicate],
            If { branches, .. } => branches.iter().map(|(test, _)| test.term).collect(),
            Select { branches, .. } => branches.iter().flat_map(|(guard, _)| terms(guard)).collect(),
            Any { guard, .. } => terms(guard).collect(),
            While { condition, .. } => vec![condition.term],
            Call { arguments, .. } => arguments.clone(),
            Skip
            | Precondition { .. }
            | Assert { .. }
            | Local { .. }
            | Choice(_)
            | Sequence(_)
            | Parallel(_) => Vec::new(),
        }
    }

    /// The terms that only its proof reads, apart from those of its parts.
    pub fn annotations(&self) -> Vec<Term> {
        use StatementKind::*;
        match &self.kind {
            Precondition { condition, .. } | Assert { condition, .. } => terms(condition).collect(),
            While { invariant, variant, .. } => terms(invariant).chain([*variant]).collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that it writes, apart from those that its parts or its callee write.
    pub fn targets(&self) -> Vec<Var> {
        use StatementKind::*;
        match &self.kind {
            Assign(pairs) => pairs.iter().map(|(target, _)| *target).collect(),
            BecomesMember { targets, .. } | BecomesSuch { targets, .. } | Call { results: targets, .. } => {
                targets.clone()
            }
            _ => Vec::new(),
        }
    }

    /// The variables that it binds.
    pub fn declared(&self) -> &[Var] {
        use StatementKind::*;
        match &self.kind {
            Any { variables, .. } | Local { variables, .. } | BecomesSuch { after: variables, .. } => {
                variables
            }
            _ => &[],
        }
    }

    /// Adds the places that it or a callee may write. `locate` gives none for a name that is private to it.
    pub fn add_written(&self, locate: &dyn Fn(Var) -> Option<Var>, places: &mut impl Extend<Var>) {
        places.extend(self.targets().into_iter().filter_map(locate));
        if let Some(callee) = self.callee() {
            callee.body.add_written(&|var| (!callee.results.contains(&var)).then_some(var), places);
        }
        let declared = self.declared();
        for part in self.parts() {
            match declared {
                [] => part.add_written(locate, places),
                _ => {
                    part.add_written(&|var| if declared.contains(&var) { None } else { locate(var) }, places)
                }
            }
        }
    }

    /// Whether it or a callee has a guard or a choice of value, and so may be infeasible.
    pub fn may_block(&self) -> bool {
        use StatementKind::*;
        matches!(self.kind, BecomesMember { .. } | BecomesSuch { .. } | Any { .. } | Select { .. })
            || self.parts_or_callee().into_iter().any(Statement::may_block)
    }

    /// The assignments `x := y` that it surely makes.
    pub fn copies(&self) -> Vec<(Var, Var)> {
        match &self.kind {
            StatementKind::Assign(pairs) => {
                pairs.iter().filter_map(|(target, value)| Some((*target, value.as_var()?))).collect()
            }
            StatementKind::Parallel(parts) => parts.iter().flat_map(Statement::copies).collect(),
            _ => Vec::new(),
        }
    }
}

fn terms(conjuncts: &[Conjunct]) -> impl Iterator<Item = Term> {
    conjuncts.iter().map(|conjunct| conjunct.term)
}
