//! Files, positions in them, and diagnostics.

mod decode;
mod diagnostic;
mod file;
mod stack;

pub use decode::{Decoded, MOST_BYTES, decode, read};
pub use diagnostic::{Diagnostic, Severity};
pub use file::{SourceFile, Span};
pub use stack::{large_stack_thread, with_large_stack};
