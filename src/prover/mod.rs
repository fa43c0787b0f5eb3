//! The automatic provers and the search for counterexamples.

mod deadline;
pub mod evaluate;
pub mod refute;
pub mod solver;

pub use deadline::{Deadline, Interrupt};
