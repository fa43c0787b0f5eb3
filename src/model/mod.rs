//! Components, loaded with all that they reference, resolved and typed.

mod component;
mod effects;
mod elaborate;
mod files;
mod formula;
mod index;
mod instance;
mod loader;
mod project;
mod settings;
mod statement;
#[cfg(test)]
mod tests;
mod things;
mod typer;

pub use component::{Component, ComponentKind, Declaration, Link, Operation, Reference, Valuation};
pub use files::{COMPONENT_EXTENSIONS, has_extension, identity, list_files};
pub use formula::{Scope, read_formula, read_formula_as, read_schema};
pub use index::{FileIndex, Occurrence, OutlineItem, Role};
pub(crate) use instance::Rewrite;
pub use loader::{Loaded, Loader, load, load_texts};
pub use settings::Settings;
pub use statement::{Conjunct, Statement, StatementKind};
