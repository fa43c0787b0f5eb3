//! What must be proved of a component.

mod obligation;

pub use obligation::{Kind, Obligation, Observation, Role};
