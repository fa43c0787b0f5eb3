//! Proving whole components: what is to be proved, what came of it, and what is remembered.

mod cache;
mod digest;
mod outcome;
mod run;
mod subject;

pub use cache::Cache;
pub use outcome::{Assignment, Outcome, Status};
pub use run::{Proved, Prover};
pub use subject::{Subject, Task};
