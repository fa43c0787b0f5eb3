//! Following the model as the user edits it.

use super::Repl;
use crate::repl::CommandResult;
use crate::repl::screen::{DOUBTFUL, paint, say};

impl Repl {
    /// Reads the files again if they have changed. It fails while they have errors, since no result is then current.
    pub(super) fn catch_up(&mut self) -> CommandResult<()> {
        if self.sources.have_changed() {
            say(paint(DOUBTFUL, "The source has changed, so it is read again."));
            let subjects = self.sources.read();
            self.is_stale = subjects.is_none();
            if let Some(subjects) = subjects {
                let was_open = self.current.as_ref().map(|key| key.id.clone());
                self.current = self.bench.reload(subjects, self.current.clone());
                let listed = self.list("");
                match (self.current.take(), was_open) {
                    (Some(key), _) => self.open(key)?,
                    (None, Some(id)) => {
                        say(format_args!("{id} is no longer there; its steps stay in the proof file."))
                    }
                    (None, None) => {}
                }
                listed?;
            }
        }
        match self.is_stale {
            true => {
                Err("the source has errors, so nothing is proved of it; mend them, and your work goes on"
                    .into())
            }
            false => Ok(()),
        }
    }
}
