//! The automatic provers and the search for counterexamples.

mod deadline;
mod derivation;
pub mod evaluate;
mod pipeline;
mod plan;
pub mod refute;
mod relevance;
mod rewrite;
mod schedule;
pub mod smt;
pub mod solver;
#[cfg(test)]
mod soundness;

pub use deadline::{Deadline, Interrupt};
pub use pipeline::{Engines, Obstacle, Verdict, decide, prove_at_a_glance};
pub use refute::Counterexample;
pub use schedule::in_parallel;
