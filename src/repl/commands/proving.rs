//! Taking steps, taking them back, and asking for advice.

use std::time::Duration;

use super::Repl;
use crate::atelier::split_outside;
use crate::kernel::Sequent;
use crate::obligations::Obligation;
use crate::proof::script::{AtelierCommand, Proof, ScriptContext, ScriptMode, Tactic, hints};
use crate::proof::{Outcome, Status};
use crate::prover::refute::{Effort, refute};
use crate::repl::CommandResult;
use crate::repl::screen::say;
use crate::repl::show;
use crate::repl::table::ReplCommand;
use crate::repl::workbench::{ObligationKey, OpenProof};
use crate::runtime::{Deadline, Interrupt};

const TIME_FOR_ADVICE: Duration = Duration::from_secs(20);

/// `;` joins steps, and so does `&` between Atelier B's.
fn steps_of(line: &str) -> Vec<&str> {
    let separator = if AtelierCommand::of_step(line).is_some() && !line.contains("; ") { "&" } else { ";" };
    split_outside(line, separator).into_iter().filter(|step| !step.is_empty()).collect()
}

/// Stops at the first step that fails, and keeps those before it.
fn take(proof: &mut Proof, steps: &[&str], context: &ScriptContext) -> CommandResult<()> {
    for step in steps {
        let result = match *step {
            _ if proof.is_complete() => break,
            word if word == ReplCommand::Finish.name() => {
                let count = proof.goals().len();
                (0..count).try_for_each(|_| proof.step(Tactic::Auto.name(), context))
            }
            // Atelier B needs `dd` after `ah` and `dc`, which here assume at once.
            word if word == AtelierCommand::Dd.name() && steps.len() > 1 => {
                proof.step(step, context).or(Ok(()))
            }
            _ => proof.step(step, context),
        };
        result.map_err(|why| if steps.len() > 1 { format!("{step}: {why}") } else { why.to_string() })?;
    }
    Ok(())
}

impl Repl {
    pub(super) fn take_steps(&mut self, line: &str) -> CommandResult<()> {
        let (key, before) = (self.key()?.clone(), self.goal()?.clone());
        let mut proof = self.proof()?.clone();
        let result = take(&mut proof, &steps_of(line), &self.bench.context(&key, ScriptMode::Typed)?);
        let script = proof.script();
        let taken = &script[self.proof()?.script().len()..];
        if taken.is_empty() {
            return result;
        }
        if taken.iter().any(|step| Tactic::of_step(step) == Some(Tactic::Manual))
            && !line.contains(Tactic::Manual.name())
        {
            say("A side condition was not proved automatically, so it is left as a goal.");
        }
        let is_complete = proof.is_complete();
        self.replace_proof(&key, proof)?;
        if is_complete {
            return self.announce(&key);
        }
        show::with_new_hypotheses(self.proof()?, &before, &self.folding());
        result
    }

    fn replace_proof(&mut self, key: &ObligationKey, proof: Proof) -> CommandResult<()> {
        match self.bench.attempts.get_mut(key) {
            Some(attempt) => attempt.proof = proof,
            None => {
                _ = self
                    .bench
                    .attempts
                    .insert(key.clone(), OpenProof::new(self.bench.task(key)?, proof, None))
            }
        }
        self.bench.keep(key)
    }

    fn announce(&self, key: &ObligationKey) -> CommandResult<()> {
        let outcome = self.bench.outcome(key).ok_or("it has not been replayed")?;
        let library = &self.bench.subjects[key.subject].library;
        let saved = if library.is_saved() { "saved" } else { "NOT saved" };
        say(format_args!(
            "{} is {}, and {saved} in {}.",
            key.id,
            show::status(outcome.status),
            library.path.display()
        ));
        show::remarks(outcome);
        match &outcome.failed_step {
            Some(failed) => {
                Err(format!("the stored script fails at line {}: {}", failed.line, failed.reason))
            }
            None => Ok(()),
        }
    }

    pub(super) fn undo(&mut self, count: usize) -> CommandResult<()> {
        let (key, mut proof) = (self.key()?.clone(), self.proof()?.clone());
        if (0..count).take_while(|_| proof.undo()).count() == 0 {
            return Err("there is no step to take back".into());
        }
        self.replace_proof(&key, proof)?;
        show::with_new_hypotheses(self.proof()?, &self.bench.task(&key)?.sequent(), &self.folding());
        Ok(())
    }

    pub(super) fn everywhere(&mut self, line: &str) -> CommandResult<()> {
        let script = if line.is_empty() { self.proof()?.script() } else { Vec::new() };
        let steps =
            if line.is_empty() { script.iter().map(|step| step.trim()).collect() } else { steps_of(line) };
        if steps.is_empty() {
            return Err("give the steps to try, joined by `;`".into());
        }
        self.bench.survey(&self.bench.keys())?;
        let mut keys = self.bench.unproved();
        keys.retain(|key| self.bench.outcome(key).is_some_and(|outcome| outcome.status != Status::Disproved));
        let mut closed = 0;
        for key in keys.iter().take_while(|_| !Interrupt::is_raised()) {
            let mut proof = Proof::new(self.bench.task(key)?.sequent());
            if take(&mut proof, &steps, &self.bench.context(key, ScriptMode::Typed)?).is_ok()
                && proof.is_complete()
            {
                self.replace_proof(key, proof)?;
                self.announce(key)?;
                closed += 1;
            }
        }
        say(format_args!("The steps close {closed} of {} obligations.", keys.len()));
        Ok(())
    }

    pub(super) fn hint(&self) -> CommandResult<()> {
        let context = self.bench.context(self.key()?, ScriptMode::Trial)?;
        let deadline = Some(Deadline::after(TIME_FOR_ADVICE));
        show::hints(&hints(self.goal()?, &ScriptContext { deadline, ..context }), &self.folding());
        Ok(())
    }

    pub(super) fn counterexample(&self, which: &str) -> CommandResult<()> {
        if !["", "all"].contains(&which) {
            return Err("write `counterexample`, or `counterexample all` for every value".into());
        }
        let Sequent { hypotheses, goal } = self.goal()?.clone();
        let Some(found) = refute(&hypotheses, goal, Effort::Thorough, Deadline::after(TIME_FOR_ADVICE))
        else {
            say("No counterexample was found among small values.");
            return Ok(());
        };
        let obligation = Obligation { hypotheses, goal, ..self.bench.task(self.key()?)?.obligation.clone() };
        say("The hypotheses hold, and the goal does not, when:");
        show::values(&Outcome::disproved(&found, &obligation), which == "all");
        Ok(())
    }
}
