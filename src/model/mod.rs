//! Components, loaded with all that they reference, resolved and typed.

mod component;
mod settings;
mod statement;

pub use component::{Component, ComponentKind, Declaration, Link, Operation, Reference, Valuation};
pub use settings::Settings;
pub use statement::{Conjunct, Statement, StatementKind};
