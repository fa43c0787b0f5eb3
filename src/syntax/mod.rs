//! The text of B: operators, tokens, definitions and the surface tree.

mod definitions;
mod expand;
mod families;
mod formatter;
mod hidden_clauses;
mod lexer;
mod macros;
mod operator;
mod parser;
#[cfg(test)]
mod tests;
mod token;
pub mod tree;

pub use definitions::{Definitions, FindFile};
pub use expand::{Expansion, Preference, expand};
pub(crate) use families::{arrows, relation_makers, sequence_sets};
pub use formatter::format;
pub use lexer::tokenize;
pub use macros::{Macro, paste};
pub use operator::{Binder, Notation, Op, RealOp};
pub use parser::{parse_component, parse_formula};
pub use token::{Token, TokenKind, TokenRange, Tokens, Word};
