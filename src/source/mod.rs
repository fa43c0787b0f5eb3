//! Files, positions in them, and diagnostics.

mod decode;
mod diagnostic;
mod file;
mod replace;
mod stack;
mod state;
mod visible;
pub(crate) mod xml;

pub use decode::{Decoded, MOST_BYTES, decode, read, read_bytes};
pub use diagnostic::{Diagnostic, Severity};
pub use file::{SourceFile, Span};
pub use replace::replace;
pub use stack::{large_stack_thread, with_large_stack};
pub use state::FileState;
pub use visible::visible;
