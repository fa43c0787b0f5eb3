//! Components, loaded with all that they reference, resolved and typed.

mod annotate;
pub(crate) mod cells;
mod component;
mod data;
mod declarations;
mod effects;
mod elaborate;
mod files;
mod flow;
mod folding;
mod formula;
mod index;
mod links;
mod loader;
mod project;
mod rewrite;
mod settings;
mod statement;
#[cfg(test)]
mod tests;
mod typer;

pub use component::{
    Component, ComponentId, ComponentKind, Declaration, Instance, Link, Operation, Reference, Valuation,
};
pub(crate) use data::Identifiers;
pub use data::{Data, DataInput};
pub(crate) use declarations::written_name;
pub(crate) use effects::Footprint;
pub use files::{COMPONENT_EXTENSIONS, has_extension, identity, list_files};
pub(crate) use flow::{FlowAnalysis, SetAtCalls, VariableUse};
pub use formula::{Scope, read_formula, read_formula_as, read_plain_formula, read_schema};
pub use index::{FileIndex, NameKind, Occurrence, OutlineItem};
pub use loader::{Loaded, Loader, load, load_texts};
pub(crate) use rewrite::Rewrite;
pub use settings::Settings;
pub use statement::{Conjunct, Statement, StatementKind};
pub(crate) use typer::closest;
