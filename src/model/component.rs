//! A checked component.
//!
//! Within one component and all that it reaches, a [`Var`] means one thing, except that a variable
//! kept under its name by a refinement or an imported machine is the same `Var` at both levels.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{Conjunct, Statement, StatementKind, VariableUse};
use crate::logic::{Symbol, Term, Type, Var};
use crate::source::Span;
use crate::syntax::{Macro, Preference};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentKind {
    Machine,
    Refinement,
    Implementation,
}

/// One file of a run, however its name is spelt and by whatever path it is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComponentId(pub(super) usize);

/// A machine under its whole path of renaming prefixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub component: ComponentId,
    /// Such as `a.b.`; empty if it is not renamed.
    pub prefix: Symbol,
}

impl Instance {
    pub(super) fn under(self, outer: Symbol) -> Instance {
        Instance { prefix: Symbol::new(&format!("{outer}{}", self.prefix)), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub var: Var,
    /// Its name in its own component, which no prefix changes.
    pub written: Symbol,
    /// Concrete data passes to every refinement without being declared again.
    pub concrete: bool,
    pub span: Span,
}

/// Each list holds the component's own clause only.
#[derive(Clone, Debug)]
pub struct Component {
    pub id: Instance,
    /// With the instance's prefix, if any.
    pub name: Symbol,
    pub kind: ComponentKind,
    /// The name in the header.
    pub span: Span,
    pub abstraction: Option<Arc<Component>>,
    pub references: Vec<Reference>,
    /// The names of the parameters, in the order of the header.
    pub signature: Vec<Symbol>,
    /// Scalar parameters, and those set parameters that an instance has given a value.
    pub parameters: Vec<Declaration>,
    /// In an instance: the sets that stand in its text for its set parameters.
    pub actual_sets: Vec<Term>,
    pub constraints: Vec<Conjunct>,
    /// The given sets that it declares, set parameters included, as the types of their members.
    pub carriers: Vec<Type>,
    /// Where each of those sets and each of their elements is declared.
    pub set_spans: FxHashMap<Symbol, Span>,
    pub constants: Vec<Declaration>,
    pub properties: Vec<Conjunct>,
    pub values: Vec<Valuation>,
    /// At the last level of a module, once the run is loaded: what the VALUES of the modules that it sees or imports say.
    pub values_around: OnceLock<Vec<Conjunct>>,
    /// Its own variables, and the concrete ones that it inherits.
    pub variables: Vec<Declaration>,
    pub invariant: Vec<Conjunct>,
    /// In order; each may rely on those before it.
    pub assertions: Vec<Conjunct>,
    pub initialisation: Option<Statement>,
    /// Those written here and those promoted. One that a refinement leaves out is absent.
    pub operations: Vec<Arc<Operation>>,
    /// Each specification with its implementation. Calls refer to the specification.
    pub local_operations: Vec<(Arc<Operation>, Arc<Operation>)>,
    pub preferences: Vec<Preference>,
    pub definitions: Arc<[Macro]>,
}

impl Component {
    pub fn is_implementation(&self) -> bool {
        self.kind == ComponentKind::Implementation
    }

    /// Without the instance's prefix.
    pub fn plain_name(&self) -> &'static str {
        machine_name(self.name.as_str())
    }
}

/// The `M` of `a.M`.
pub(super) fn machine_name(instance: &str) -> &str {
    instance.rsplit('.').next().unwrap_or(instance)
}

#[derive(Clone, Debug)]
pub struct Operation {
    /// With the instance's prefix, if any.
    pub name: Symbol,
    /// The component that writes or promotes it.
    pub owner: Instance,
    pub span: Span,
    pub parameters: Vec<Var>,
    pub results: Vec<Var>,
    /// The positions of the results that callers set beforehand for an abstraction. Left alone, such a result keeps its value.
    pub given_above: Vec<usize>,
    /// For a promoted operation, a call of the one promoted.
    pub body: Statement,
    pub promoted: bool,
    /// In an instance whose text has been changed: what must still go by the text as it was written.
    pub(super) original: Option<Original>,
}

/// Caller and callee may see one operation under different types, and must agree on who sets a result.
#[derive(Clone, Debug)]
pub(super) struct Original {
    pub uses: Vec<VariableUse>,
    pub given: Vec<usize>,
    /// The body, if it now has more than the text: a choice for each result that the text may leave unset.
    pub code: Option<Statement>,
}

impl Operation {
    /// The body where it has to run as a program.
    pub fn code(&self) -> &Statement {
        self.original.as_ref().and_then(|original| original.code.as_ref()).unwrap_or(&self.body)
    }

    /// The body without its outermost PRE.
    pub fn below_precondition(&self) -> &Statement {
        match &self.body.kind {
            StatementKind::Precondition { body, .. } => body,
            _ => &self.body,
        }
    }

    /// The operation that it promotes, through any number of promotions; or else itself.
    pub fn behind_promotions(&self) -> &Operation {
        self.body.callee().filter(|_| self.promoted).map_or(self, Operation::behind_promotions)
    }

    /// Its parameters, then its results.
    pub fn header(&self) -> Vec<Var> {
        [&self.parameters[..], &self.results].concat()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Sees,
    Uses,
    /// INCLUDES, or EXTENDS outside an implementation.
    Includes,
    /// IMPORTS, or EXTENDS in an implementation.
    Imports,
}

#[derive(Clone, Debug)]
pub struct Reference {
    pub link: Link,
    /// Its place among the references of its component.
    pub position: usize,
    pub span: Span,
    /// The instance: its variables, parameters and operations already bear its prefix.
    pub instance: Arc<Component>,
    /// The actual value of each of the instance's `parameters`.
    pub arguments: Vec<Valuation>,
}

/// `target = value`, in VALUES or for a machine parameter.
#[derive(Clone, Debug)]
pub struct Valuation {
    pub target: Var,
    pub value: Term,
    /// The target stands for a deferred set, so the value must be finite and not empty.
    pub is_carrier: bool,
    pub span: Span,
}

impl Valuation {
    /// `target = value`, labelled with the target's name.
    pub fn equation(&self) -> Conjunct {
        let term = self.target.term().equals(self.value);
        Conjunct { label: Some(self.target.name), term, span: self.span.clone() }
    }
}
