//! Listing obligations, and opening one.

use super::Repl;
use crate::proof::script::{Proof, ScriptMode};
use crate::proof::{ProofEntryKind, Status};
use crate::repl::CommandResult;
use crate::repl::screen::{DOUBTFUL, paint, say};
use crate::repl::show;
use crate::repl::workbench::{ObligationKey, OpenProof};

impl Repl {
    pub(super) fn list(&mut self, which: &str) -> CommandResult<()> {
        let all = self.bench.keys();
        self.bench.survey(&all)?;
        let unproved = self.bench.unproved();
        say(format_args!("{} of {} obligations are proved.", all.len() - unproved.len(), all.len()));
        if which == "all" { &all } else { &unproved }.iter().try_for_each(|key| self.list_one(key))
    }

    pub(super) fn list_one(&self, key: &ObligationKey) -> CommandResult<()> {
        let outcome = self.bench.outcome(key).ok_or("it has not been tried")?;
        let padding = " ".repeat(Status::Disproved.word().len() - outcome.status.word().len());
        let subjects = &self.bench.subjects;
        let component =
            if subjects.len() > 1 { format!("{} ", subjects[key.subject].name) } else { String::new() };
        let remark = match &outcome.failed_step {
            Some(_) => "  (its script fails)",
            None if outcome.script.is_empty() => "",
            None => "  (by script)",
        };
        let index = self.bench.task(key)?.index;
        say(format_args!(
            "{index:4}  {}{padding}  {component}{}{remark}",
            show::status(outcome.status),
            key.id
        ));
        Ok(())
    }

    /// Of several that match, it opens the first that is not proved.
    pub(super) fn go(&mut self, text: &str) -> CommandResult<()> {
        let keys = self.bench.matching(text)?;
        self.bench.survey(&keys)?;
        self.open(keys.iter().find(|key| !self.bench.is_proved(key)).unwrap_or(&keys[0]).clone())
    }

    pub(super) fn advance(&mut self, backwards: bool) -> CommandResult<()> {
        let mut keys = self.bench.keys();
        self.bench.survey(&keys)?;
        if backwards {
            keys.reverse();
        }
        let after = keys.iter().position(|key| Some(key) == self.current.as_ref()).map_or(0, |at| at + 1);
        keys.rotate_left(after);
        match keys.into_iter().find(|key| !self.bench.is_proved(key)) {
            Some(key) => self.open(key),
            None => self.list(""),
        }
    }

    pub(super) fn open(&mut self, key: ObligationKey) -> CommandResult<()> {
        show::heading(&self.bench.subjects[key.subject], self.bench.task(&key)?);
        if let Some(outcome) = self.bench.outcome(&key).filter(|outcome| outcome.status != Status::Open) {
            say(format_args!("  It is {}.", show::status(outcome.status)));
            show::remarks(outcome);
        }
        if !self.bench.attempts.contains_key(&key) {
            let attempt = self.resume(&key)?;
            self.bench.attempts.insert(key.clone(), attempt);
        }
        self.current = Some(key);
        self.show_goal()
    }

    /// Takes the steps of its draft, or else its stored proof, as far as they work.
    fn resume(&self, key: &ObligationKey) -> CommandResult<OpenProof> {
        let task = self.bench.task(key)?;
        let mut proof = Proof::new(task.sequent());
        let Some(entry) = task.scripts.last() else { return Ok(OpenProof::new(task, proof, None)) };
        let is_draft = entry.kind == ProofEntryKind::Draft;
        let result = proof.run(&entry.body, &self.bench.context(key, ScriptMode::Stored)?);
        match &result {
            Err((index, why)) => {
                say(format_args!("  {} {why}", paint(DOUBTFUL, "The stored script stops here:")));
                entry.body[*index..].iter().for_each(|step| say(format_args!("    {step}")));
            }
            Ok(()) if !proof.is_complete() => say("  The stored steps are taken; `script` shows them."),
            Ok(()) => {}
        }
        Ok(OpenProof::new(task, proof, (is_draft && result.is_ok()).then_some(entry)))
    }
}
