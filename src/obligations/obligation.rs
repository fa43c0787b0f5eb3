//! An obligation and its origin.

use crate::logic::{Hypotheses, Symbol, Term};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Obligation {
    /// `group/label/KIND`, unique in its component.
    pub id: String,
    /// An operation's name, `INITIALISATION`, `ASSERTIONS`...
    pub group: String,
    pub kind: ObligationKind,
    /// The text that must hold.
    pub span: Span,
    pub hypotheses: Hypotheses,
    pub goal: Term,
    /// How many of the first hypotheses are not the operation's own, but the properties and the invariants.
    pub context: usize,
    /// What to show of a counterexample.
    pub observations: std::sync::Arc<[Observation]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ObligationKind {
    Invariant,
    Assertion,
    WellDefined,
    /// An inner PRE, a refinement's own PRE, or that of an operation called.
    Precondition,
    /// The condition of an ASSERT statement.
    Assert,
    /// An actual parameter meets the CONSTRAINTS.
    Parameter,
    /// The VALUES meet the PROPERTIES.
    Values,
    /// A guard of the abstract operation holds.
    Guard,
    /// The abstract operation can give the same results and kept variables.
    Simulation,
    LoopEntry,
    LoopStep,
    VariantNatural,
    VariantDecreases,
    Overflow,
    /// A write stays inside an array, which keeps its shape.
    Index,
    /// A statement of an implementation has an outcome.
    Feasible,
    /// A variable has a value where one is needed.
    Initialised,
    /// Read from an Atelier B file, which does not say more.
    Imported,
}

impl ObligationKind {
    /// Its name in the method's own words.
    pub fn title(self) -> &'static str {
        use ObligationKind::*;
        match self {
            Invariant => "preservation of the invariant",
            Assertion => "assertion",
            WellDefined => "well-definedness",
            Precondition => "precondition",
            Assert => "ASSERT substitution",
            Parameter => "constraints on a machine's parameters",
            Values => "valuation of constants",
            Guard => "guard strengthening",
            Simulation => "simulation of the abstract operation",
            LoopEntry => "loop invariant on entry",
            LoopStep => "preservation of the loop invariant",
            VariantNatural => "the variant is a natural number",
            VariantDecreases => "the variant decreases",
            Overflow => "no overflow",
            Index => "array index",
            Feasible => "feasibility",
            Initialised => "initialised before use",
            Imported => "imported proof obligation",
        }
    }

    /// The short name that ends an id.
    pub fn code(self) -> &'static str {
        match self {
            ObligationKind::Invariant => "INV",
            ObligationKind::Assertion => "THM",
            ObligationKind::WellDefined => "WD",
            ObligationKind::Precondition => "PRE",
            ObligationKind::Assert => "ASSERT",
            ObligationKind::Parameter => "PAR",
            ObligationKind::Values => "VAL",
            ObligationKind::Guard => "GRD",
            ObligationKind::Simulation => "SIM",
            ObligationKind::LoopEntry => "ENTRY",
            ObligationKind::LoopStep => "LOOP",
            ObligationKind::VariantNatural => "NAT",
            ObligationKind::VariantDecreases => "VAR",
            ObligationKind::Overflow => "OVF",
            ObligationKind::Index => "IDX",
            ObligationKind::Feasible => "FIS",
            ObligationKind::Initialised => "SET",
            ObligationKind::Imported => "PO",
        }
    }
}

/// A name of the model, and its value in terms of the obligation's free variables.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub role: ValueRole,
    pub name: Symbol,
    pub value: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ValueRole {
    Constant,
    Before,
    /// A parameter, or a value chosen by ANY.
    Parameter,
    /// When the condition of a loop is last tested.
    LoopHead,
    After,
}
