//! Files, positions in them, and diagnostics.

mod diagnostic;
mod file;

pub use diagnostic::{Diagnostic, Severity};
pub use file::{SourceFile, Span};
