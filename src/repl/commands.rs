//! Carrying out one line.

mod inferring;
mod library;
mod navigation;
mod proving;
mod reloading;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::help::help;
use super::input::Vocabulary;
use super::keyword::Keyword;
use super::screen::{BAD, paint, say};
use super::show;
use super::table::ReplCommand;
use super::workbench::{ObligationKey, Workbench};
use super::{CommandResult, SessionEnd, Sources};
use crate::atelier::{split_command, split_outside, unbracketed};
use crate::kernel::{Law, Sequent};
use crate::logic::Term;
use crate::model::Scope;
use crate::proof::script::Proof;
use crate::proof::{Prover, Subject};
use crate::runtime::Interrupt;

pub struct Repl {
    bench: Workbench,
    sources: Box<dyn Sources>,
    /// Whether the files have changed into something that cannot be read.
    is_stale: bool,
    current: Option<ObligationKey>,
    /// Whether `quit` has been refused since the last other command.
    has_warned: bool,
}

impl Repl {
    pub fn new(subjects: Vec<Subject>, sources: Box<dyn Sources>, prover: Prover) -> Repl {
        Repl {
            bench: Workbench::new(subjects, prover),
            sources,
            is_stale: false,
            current: None,
            has_warned: false,
        }
    }

    pub fn start(&mut self, id: Option<&str>) -> CommandResult<()> {
        let started = match id {
            Some(id) => {
                self.bench.matching(id)?;
                self.go(id)
            }
            None => self.list("").and_then(|()| {
                self.bench.unproved().first().map_or(Ok(()), |first| self.open(first.clone()))
            }),
        };
        complain(started);
        Ok(())
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let mut ids: Vec<String> = self.bench.keys().into_iter().map(|key| key.id).collect();
        ids.extend(self.bench.subjects.iter().map(|subject| subject.name.clone()));
        let lemmas = self.bench.subjects.iter().flat_map(|subject| &subject.library.lemmas);
        let mut names: Vec<&str> = lemmas.map(|lemma| lemma.name.as_str()).collect();
        names.extend(Law::all().iter().map(Law::name));
        if let Ok(sequent) = self.goal() {
            let mut scope = Scope::default();
            scope.add_terms(sequent.hypotheses.terms().chain([sequent.goal]));
            let labels = sequent.hypotheses.iter().map(|hypothesis| hypothesis.label);
            names.extend(scope.names().chain(labels).map(|name| name.as_str()));
        }
        let commands = Keyword::all().map(Keyword::name).collect();
        Vocabulary { commands, ids, names: names.into_iter().map(str::to_string).collect() }
    }

    pub fn execute(&mut self, text: &str) -> ControlFlow<()> {
        // A pasted text may have several lines.
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")) {
            Interrupt::clear();
            if ReplCommand::called(split_command(line).0) == Some(ReplCommand::Quit) {
                if self.unsaved().next().is_none() || std::mem::replace(&mut self.has_warned, true) {
                    return ControlFlow::Break(());
                }
                complain(Err(
                    "some work is not saved: `save DIR` saves it, and another `quit` prints it".into()
                ));
                continue;
            }
            self.has_warned = false;
            let done = catch_unwind(AssertUnwindSafe(|| self.command(line)));
            complain(done.unwrap_or_else(|_| Err("Tappet failed on this command; please report it".into())));
        }
        ControlFlow::Continue(())
    }

    fn command(&mut self, line: &str) -> CommandResult<()> {
        let (word, rest) = split_command(line);
        let argument = unbracketed(rest);
        let keyword = Keyword::called(if word.is_empty() { line } else { word })?;
        if !matches!(keyword, Keyword::ReplCommand(ReplCommand::Help | ReplCommand::Save)) {
            self.catch_up()?;
        }
        let Keyword::ReplCommand(command) = keyword else { return self.take_steps(line) };
        match command {
            ReplCommand::Help => help(argument),
            ReplCommand::List => self.list(argument),
            ReplCommand::Go => self.go(argument),
            ReplCommand::Next => self.advance(false),
            ReplCommand::Previous => self.advance(true),
            ReplCommand::Show => self.show(argument),
            ReplCommand::Hypotheses | ReplCommand::Search => self.search(argument),
            ReplCommand::Tree => self.proof().map(|proof| show::tree(proof, &self.folding())),
            ReplCommand::Script => {
                self.proof().map(|proof| proof.script().iter().for_each(|step| say(format_args!("  {step}"))))
            }
            ReplCommand::Hint => self.hint(),
            ReplCommand::Counterexample => self.counterexample(argument),
            ReplCommand::Infer if argument.is_empty() => self.infer(),
            ReplCommand::Infer => Err("`infer` takes no argument".into()),
            ReplCommand::Everywhere => self.everywhere(argument),
            ReplCommand::Undo if argument.is_empty() => self.undo(1),
            ReplCommand::Undo => self.undo(argument.parse().map_err(|_| "`undo` takes a number of steps")?),
            ReplCommand::Restart => self.undo(usize::MAX),
            ReplCommand::Define => self.define(rest),
            ReplCommand::Forget => self.forget(argument),
            ReplCommand::Lemmas => self.lemmas(),
            ReplCommand::Laws => library::laws(argument),
            ReplCommand::Save => self.save(argument),
            ReplCommand::Finish => self.take_steps(line),
            ReplCommand::Quit => unreachable!("`execute` handles it"),
        }
    }

    fn key(&self) -> CommandResult<&ObligationKey> {
        self.current.as_ref().ok_or_else(|| "no obligation is open; use `go` or `next`".into())
    }

    fn proof(&self) -> CommandResult<&Proof> {
        Ok(&self.bench.attempts.get(self.key()?).ok_or("no obligation is open; use `go` or `next`")?.proof)
    }

    fn goal(&self) -> CommandResult<&Sequent> {
        self.proof()?.goals().next().ok_or_else(|| "no goal is left; use `next`, `undo` or `restart`".into())
    }

    fn folding(&self) -> impl Fn(Term) -> Term {
        let open = self
            .current
            .as_ref()
            .and_then(|key| Some((&self.bench.subjects[key.subject], self.bench.task(key).ok()?)));
        move |term| open.map_or(term, |(subject, task)| subject.folded(task, term))
    }

    fn show_goal(&self) -> CommandResult<()> {
        self.proof().map(|proof| show::with_nearest_hypotheses(proof, &self.folding()))
    }

    fn show(&self, which: &str) -> CommandResult<()> {
        if which == "goal" && self.goal()?.hypotheses.iter().all(|own| own.label.as_str() != which) {
            return self.proof().map(|proof| show::goal(proof, &|term| term));
        }
        if which.is_empty() {
            let key = self.key()?;
            show::heading(&self.bench.subjects[key.subject], self.bench.task(key)?);
            return self.show_goal();
        }
        let sequent = self.goal()?;
        let all = sequent.hypotheses.iter().enumerate();
        let named =
            all.filter(|(position, own)| own.label.as_str() == which || which.parse() == Ok(position + 1));
        let positions: Vec<usize> = named.map(|(position, _)| position).collect();
        show::hypotheses(sequent, &positions, usize::MAX, &|term| term);
        if positions.is_empty() { Err(format!("there is no hypothesis `{which}`")) } else { Ok(()) }
    }

    fn search(&self, texts: &str) -> CommandResult<()> {
        let sequent = self.goal()?;
        let squeezed = |text: &str| text.replace(' ', "");
        let wanted: Vec<String> = split_outside(texts, ",").into_iter().map(squeezed).collect();
        let fold = self.folding();
        let all: Vec<String> = sequent
            .hypotheses
            .iter()
            .map(|own| format!("{}\n{}\n{}", own.label, own.term, fold(own.term)))
            .collect();
        let mut found = show::ranked(sequent);
        found.retain(|position| wanted.iter().all(|text| squeezed(&all[*position]).contains(text)));
        show::hypotheses(sequent, &found, 20, &fold);
        if found.is_empty() {
            say("There is no such hypothesis.");
        }
        Ok(())
    }

    fn unsaved(&self) -> impl Iterator<Item = &Subject> {
        self.bench.subjects.iter().filter(|subject| !subject.library.is_saved())
    }

    pub fn end(mut self) -> CommandResult<SessionEnd> {
        let is_current = self.catch_up();
        if self.unsaved().next().is_some()
            && let Err(why) = self.save("")
        {
            complain(Err(why));
            for subject in self.unsaved() {
                say(format_args!("// {}\n{}", subject.library.path.display(), subject.library.file.text()));
            }
            return Err("the proofs could not be saved, so they are printed above".into());
        }
        for key in self.bench.keys() {
            let proof = self.bench.attempts.get(&key).map(|attempt| &attempt.proof);
            if proof.is_some_and(|proof| !proof.is_complete() && !proof.script().is_empty()) {
                say(format_args!(
                    "The proof of {} is unfinished; it resumes when you open it again.",
                    key.id
                ));
            }
        }
        is_current?;
        Ok(if self.bench.unproved().is_empty() { SessionEnd::NothingOpen } else { SessionEnd::SomeOpen })
    }
}

fn complain(result: CommandResult<()>) {
    if let Err(why) = result {
        say(format_args!("{} {why}", paint(BAD, "error:")));
    }
}
