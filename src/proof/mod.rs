//! Proving whole components: what is to be proved, what came of it, and what is remembered.

mod cache;
mod counterexample;
mod data;
mod digest;
mod file;
mod lemma_error;
mod library;
mod outcome;
mod replay;
mod run;
pub mod script;
mod shard;
mod store;
mod subject;
mod undefined;
mod vacuity;

pub use cache::Cache;
pub use counterexample::CounterexampleLine;
pub use data::CounterexampleData;
pub use file::{Edit, ProofEntry, ProofEntryKind, ProofFile, goal_digest};
pub use lemma_error::LemmaError;
pub use library::Library;
pub use outcome::{FailedStep, Outcome, Reachability, Status};
pub use run::{Prover, SubjectResults};
pub use shard::{Shard, obligations_digest};
pub use store::SaveError;
pub(crate) use store::proof_path;
pub use subject::{Subject, Task};
