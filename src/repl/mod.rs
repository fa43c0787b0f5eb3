//! The interactive prover.

mod commands;
mod help;
pub mod input;
mod keyboard;
mod keyword;
mod screen;
mod show;
mod table;
mod workbench;

use std::ops::ControlFlow;

use crate::proof::{Prover, Subject};
use crate::runtime::Interrupt;
use commands::Repl;
use input::Input;

const PROMPT: &str = "tappet> ";

/// A failure is the message that the user sees.
type CommandResult<T> = Result<T, String>;

pub enum SessionEnd {
    NothingOpen,
    SomeOpen,
}

/// The files that the components come from.
pub trait Sources {
    /// Since they were last read.
    fn have_changed(&self) -> bool;

    /// Prints their diagnostics, and gives `None` if one is an error.
    fn read(&mut self) -> Option<Vec<Subject>>;
}

/// Reads commands until `quit` or the end of the input.
pub fn run(
    subjects: Vec<Subject>,
    sources: Box<dyn Sources>,
    prover: Prover,
    id: Option<&str>,
) -> CommandResult<SessionEnd> {
    let mut input = Input::new()?;
    if !matches!(input, Input::Pipe) {
        Interrupt::on_every_ctrl_c();
    }
    let mut repl = Repl::new(subjects, sources, prover);
    repl.start(id)?;
    while let Some(line) = input.read(PROMPT, || repl.vocabulary()) {
        if let ControlFlow::Break(()) = repl.execute(&line) {
            break;
        }
    }
    repl.end()
}
