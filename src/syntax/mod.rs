//! The text of B: operators, tokens, definitions and the surface tree.

mod operator;

pub use operator::{Binder, Notation, Op, RealOp};
