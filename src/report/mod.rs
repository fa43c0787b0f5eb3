//! Results, for people and for programs.

mod json;
mod tally;
mod text;

pub use json::components_as_json;
pub use tally::Tally;
pub use text::results_as_text;
