//! Asking for the conjuncts that an invariant lacks.

use std::time::Duration;

use indicatif::ProgressBar;

use super::Repl;
use crate::infer::{Answer, Request, infer};
use crate::repl::CommandResult;
use crate::repl::screen::say;
use crate::report::answer_as_text;
use crate::runtime::Deadline;

const TIME: Duration = Duration::from_secs(60);

impl Repl {
    pub(super) fn infer(&self) -> CommandResult<()> {
        let subject = &self.bench.subjects[self.key()?.subject];
        let spinner = ProgressBar::new_spinner();
        let answer = infer(&Request {
            component: subject.component.as_ref().ok_or("a .pog file has no invariant to strengthen")?,
            settings: &subject.settings,
            data: None,
            proofs: None,
            prover: &self.bench.prover,
            deadline: Deadline::after(TIME),
            progress: &|activity| spinner.set_message(activity),
        });
        spinner.finish_and_clear();
        say(answer_as_text(&answer).trim_end());
        if matches!(&answer, Answer::Safe(proposal) if !proposal.additions.is_empty()) {
            say(format_args!("\nAdd them to {}, and the REPL reads it again.", subject.path.display()));
        }
        Ok(())
    }
}
