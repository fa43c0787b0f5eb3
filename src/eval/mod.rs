//! Values, and the evaluator that computes them.
//!
//! The evaluator is trusted both to prove and to disprove. A value that it gives is the term's value
//! whatever partial operators mean outside their domains. [`Failure::Undefined`] means that the term's
//! left-to-right well-definedness condition is false; the converse holds only of the instances of a
//! binder that had to be looked at.
//!
//! A [`Datum`] is always exact. What is only approximate has the types in `superset.rs`, and a limit that
//! is reached gives [`Failure::Unknown`], which is never remembered.

mod binders;
mod cardinality;
mod datum;
mod definedness;
mod enumeration;
mod evaluator;
mod integer;
mod interval_analysis;
mod intervals;
mod join;
mod listed_relations;
mod narrowing;
mod numbers;
mod operators;
mod partial;
mod recursion;
mod relations;
mod sampled;
mod samples;
mod search;
mod sequences;
mod sets;
mod superset;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod value;

pub use datum::{Arrow, Datum};
pub use evaluator::{Environment, EvalResult, Evaluator, Failure, Limits, Unknown};
pub use integer::Int;
pub use join::joins_rows;
pub use recursion::can_unfold;
pub use sampled::{note_sampled, sampled_binders, watching_for_samples};
pub use value::{Set, Value, part_types};
