//! Atelier B's own files.

mod formula;
mod pog;
mod spelling;
mod xml;

pub use pog::{ImportedGoal, read_pog};
