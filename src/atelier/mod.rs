//! Atelier B's own files.

mod conflicts;
mod formula;
mod outline;
mod pmm;
mod pog;
mod spelling;
mod words;

pub use pmm::{PassEntry, read_user_pass};
pub use pog::{ImportedGoal, read_pog};
pub use words::{is_word_letter, split_command, split_outside, unbracketed};
