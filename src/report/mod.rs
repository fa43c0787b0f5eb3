//! Results, for people and for programs.

mod architecture;
mod assumptions;
mod csv;
mod data;
mod details;
mod html;
mod inference;
mod invariants;
mod json;
mod junit;
mod levels;
mod markdown;
mod merge;
mod provenance;
mod rules;
mod sanitise;
mod sections;
mod summary;
mod table;
mod tally;
mod terminal;
mod text;

pub(crate) use self::csv::inert;
pub use data::{CheckedData, DataVerdict};
pub(crate) use inference::answer_as_text;
pub use json::results_as_json;
pub use merge::{ShardNote, Shards};
pub use provenance::{Provenance, RunSettings};
pub use sanitise::clipped;
pub use summary::Report;
pub use tally::Tally;
pub use terminal::results_as_text;
