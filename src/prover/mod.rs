//! The automatic provers and the search for counterexamples.

mod deadline;
pub mod solver;

pub use deadline::{Deadline, Interrupt};
