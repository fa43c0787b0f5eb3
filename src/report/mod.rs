//! Results, for people and for programs.

mod architecture;
mod assumptions;
mod brief;
mod csv;
mod html;
mod invariants;
mod json;
mod junit;
mod levels;
mod listing;
mod markdown;
mod merge;
mod plain;
mod provenance;
mod sections;
mod summary;
mod table;
mod tally;
mod text;

pub use brief::results_as_text;
pub use json::results_as_json;
pub use merge::{ShardNote, Shards};
pub use provenance::{Provenance, RunSettings};
pub use summary::Report;
pub use tally::Tally;
