//! From tokens to the surface tree. One token decides each choice, so nothing is parsed twice.

mod component;
mod cursor;
mod formula;
mod statement;

pub use component::parse_component;
pub(super) use cursor::Cursor;
pub use formula::parse_formula;
pub(super) use statement::starts_operation;
