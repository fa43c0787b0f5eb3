//! Sequents and the rules of inference: the only maker of a [`Theorem`].
//!
//! A partial operator has some unknown value outside its domain. Every rule holds whatever it is.

mod facts;
mod fold;
mod law;
mod rewrite;
mod rules;
mod schema;
mod sequent;
#[cfg(test)]
mod tests;
mod theorem;
mod unfold;

pub use facts::Facts;
pub use fold::fold;
pub use law::Law;
pub use rewrite::{Reason, Step};
pub use rules::{Refusal, Rule};
pub use schema::{Instance, read_entries, read_statement};
pub use sequent::Sequent;
pub use theorem::{Oracle, Theorem};
pub use unfold::{Property, unfold};
pub(crate) use unfold::{components, fresh};
