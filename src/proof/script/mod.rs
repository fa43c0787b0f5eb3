//! Proofs that a user directs. Nothing here is trusted: every step comes down to the kernel's rules.

mod aliases;
mod arguments;
mod context;
mod hint;
mod matching;
mod proof;
mod rewriting;
mod tactics;
#[cfg(test)]
mod tests;
mod tree;

pub use aliases::is_alias;
pub(super) use arguments::explain;
pub use context::{Context, Mode};
pub use hint::{Hint, hints};
pub(super) use matching::resembles;
pub use proof::Proof;

/// A failure says why, in words for the user.
pub type Attempted<T> = Result<T, String>;
