//! The automatic provers and the search for counterexamples.

mod derivation;
pub mod evaluate;
mod guess;
mod neighbours;
mod pipeline;
mod plan;
pub mod refute;
mod relevance;
mod rewrite;
pub mod smt;
pub mod solver;
mod subgoal;
#[cfg(test)]
pub(crate) mod testing;

pub use guess::case_splits;
pub use neighbours::Neighbours;
pub use pipeline::{Engines, OpenReason, Search, Verdict, decide, decide_within, prove_at_a_glance};
pub use refute::Counterexample;
pub use relevance::by_relevance;
pub use rewrite::simplify;
