//! Sequents and the rules of inference: the only maker of a [`Theorem`].
//!
//! A partial operator has some unknown value outside its domain. Every rule holds whatever it is.

mod connectives;
mod equality;
mod error;
mod facts;
mod fold;
mod induction;
mod law;
mod lemma;
mod quantifiers;
mod rewrite;
mod rules;
mod schema;
mod sequent;
#[cfg(test)]
mod tests;
mod theorem;
mod unfold;

pub(crate) use equality::replaced;
pub use error::RuleError;
pub use facts::Facts;
pub use fold::fold;
pub use induction::Induction;
pub use law::Law;
pub use lemma::{Lemma, is_type_variable};
pub use rewrite::{Justification, RewriteStep};
pub use rules::Rule;
pub use schema::{Instantiation, read_entries, read_statement};
pub use sequent::Sequent;
pub use theorem::{Assumption, Oracle, Theorem};
pub use unfold::{SetProperty, unfold};
pub(crate) use unfold::{components, fresh, one_image_each};
