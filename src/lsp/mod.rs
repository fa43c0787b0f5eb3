//! The language server. `docs/editors.md` says what it offers.

mod analysis;
mod background;
mod buffers;
mod notices;
mod options;
mod queries;
mod server;
mod uri;
mod workspace;

pub use server::{Ending, serve};
