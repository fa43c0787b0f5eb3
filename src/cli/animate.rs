//! `tappet animate`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::model_options::{SystemOptions, bounds_as_text, fault_as_text, provisos, refuse, save};
use super::output::{self, count};
use super::{ExitStatus, diagnostics};
use crate::explore::{Animator, Fault, FaultKind, LineError, System};
use crate::model::Settings;
use crate::repl::input::{Input, Vocabulary, read_line};
use crate::runtime::Deadline;
use crate::source::{self, Diagnostic, SourceFile, Span};

const MOST_LISTED: usize = 40;
const COMMANDS: &str =
    "assert back constants eval help list quit random refuse repeat replay save state trace undo";
const HELP: &str = "\
N                   take step N of the list
OPERATION(ARGS)     take that step; add `where PREDICATE` to pick its outcome
repeat N STEP       take that step N times
list [TEXT]         the enabled steps; with TEXT, all those that start with it
state, constants    their values
eval FORMULA        the value of an expression or a predicate (also: ? FORMULA)
back [N], undo [N]  take back N steps
random [N]          take N steps at random
trace               the steps so far
save FILE           write them as a trace
replay FILE         go on with the steps of a trace
assert PREDICATE    check that it holds
refuse STEP         check that it is not enabled
help, quit";

#[derive(clap::Args)]
pub struct Arguments {
    /// Replay this trace and exit: 0 if every line is possible, every outcome is followed and no fault is met
    #[arg(long, value_name = "TRACE")]
    replay: Option<PathBuf>,
    /// Take this many operations at random and exit
    #[arg(long, value_name = "N")]
    random: Option<usize>,
    /// The seed for random steps
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// At the end, write the steps taken here
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    model: SystemOptions,
}

struct Session<'s> {
    system: &'s System,
    animator: Animator<'s>,
    random: fastrand::Rng,
    /// The worst that has happened.
    outcome: ExitStatus,
    /// The warnings that have been shown, which are not shown again.
    warned: Vec<Fault>,
    /// Likewise the provisos, to which a step can add.
    provisos: Vec<(&'static str, String)>,
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let mut diagnostics = Vec::new();
    let Some(model) = arguments.model.load(&mut diagnostics) else { return refuse(&diagnostics, false) };
    let system = System::new(model, &[], true, Deadline::distant());
    diagnostics.extend(system.constants.warnings.iter().cloned());
    diagnostics::print(&diagnostics);
    let random = fastrand::Rng::with_seed(arguments.seed);
    let mut session = Session {
        system: &system,
        animator: Animator::new(&system),
        random,
        outcome: ExitStatus::Success,
        warned: Vec::new(),
        provisos: Vec::new(),
    };
    session.show_provisos();
    if arguments.replay.is_none() && arguments.random.is_none() {
        session.converse();
    } else {
        let model = &system.model;
        if !model.sizes.is_empty()
            || model.settings.maxint != Settings::default().maxint
            || model.settings.minint != Settings::default().minint
        {
            output::line(format_args!("// bounds: {}", bounds_as_text(model)));
        }
        arguments.replay.iter().for_each(|path| session.stepping(|session| session.replay(path)));
        if let (Some(steps), ExitStatus::Success) = (arguments.random, session.outcome) {
            let start = usize::from(session.animator.steps() == 0);
            session.stepping(|session| session.wander(steps.saturating_add(start)));
        }
        if session.outcome == ExitStatus::Success {
            output::line(format_args!(
                "{}, and no fault",
                count(session.animator.steps().saturating_sub(1), "operation")
            ));
        }
    }
    arguments.save.iter().for_each(|path| session.save(path));
    session.outcome
}

impl Session<'_> {
    fn converse(&mut self) {
        let mut input = match Input::new() {
            Ok(input) => input,
            Err(error) => return self.complain(format!("cannot read commands: {error}")),
        };
        let (model, is_terminal) = (&self.system.model, std::io::stdin().is_terminal());
        output::line(format_args!(
            "{}, with {}. Type `help` for the commands.",
            model.root.name,
            bounds_as_text(model)
        ));
        if let [only] = &self.animator.enabled()[..] {
            self.stepping(|session| session.animator.take(only.clone()));
        }
        self.list("");
        let prompt = format!("{}> ", model.root.name);
        let vocabulary = || Vocabulary {
            commands: COMMANDS
                .split(' ')
                .chain(model.operations().iter().map(|name| name.as_str()))
                .collect(),
            ids: Vec::new(),
            names: model.scope.names().map(|name| name.to_string()).collect(),
        };
        while let Some(line) = if is_terminal { input.read(&prompt, vocabulary) } else { read_line() } {
            match line.trim() {
                "quit" | "exit" => break,
                line => self.command(line),
            }
        }
        // A person's slips are not the model's faults.
        if is_terminal {
            self.outcome = ExitStatus::Success;
        }
    }

    fn command(&mut self, line: &str) {
        let line = line.strip_prefix('?').map_or(line.to_owned(), |formula| format!("eval {formula}"));
        let (word, rest) = line.split_once(' ').map_or((&line[..], ""), |(word, rest)| (word, rest.trim()));
        let is_operation = self.system.model.operations().iter().any(|name| name.as_str() == word);
        let word = if word == "undo" && !is_operation { "back" } else { word };
        let times = if rest.is_empty() { Some(1) } else { rest.parse::<usize>().ok() };
        match (word, times) {
            _ if word.is_empty() || word.starts_with("//") => return,
            ("help", _) => return output::line(HELP),
            ("list", _) => return self.list(rest),
            ("state" | "constants", _) => {
                return self.animator.show(word == "constants").iter().for_each(output::line);
            }
            ("trace", _) => return output::line(self.animator.since(0).listing(0)),
            ("save", _) if !rest.is_empty() => return self.save(Path::new(rest)),
            ("eval", _) => {
                return self
                    .animator
                    .evaluate(rest)
                    .map_or_else(|refusal| self.refused(refusal, None), output::line);
            }
            ("assert" | "refuse", _) => return self.stepping(|session| session.perform(&line)),
            ("back", Some(times)) => match (0..times).take_while(|_| self.animator.back()).count() {
                0 => output::line("There is no step to take back."),
                taken => output::line(format_args!("Took back {}.", count(taken, "step"))),
            },
            ("random", Some(times)) => self.stepping(|session| session.wander(times)),
            ("replay", _) if !rest.is_empty() => self.stepping(|session| session.replay(Path::new(rest))),
            ("back" | "random" | "save" | "replay", _) => {
                return self.complain(format!("`{word}` needs another argument; see `help`"));
            }
            _ => {
                let before = self.animator.steps();
                self.stepping(|session| session.perform(&line));
                if self.animator.steps() == before {
                    return;
                }
            }
        }
        self.list("");
    }

    fn perform(&mut self, line: &str) {
        let done = match line.parse::<usize>() {
            Ok(number) => {
                let chosen = self.animator.enabled().into_iter().nth(number.wrapping_sub(1));
                chosen
                    .map(|chosen| self.animator.take(chosen))
                    .ok_or(LineError::Impossible(format!("there is no step {number}")))
            }
            // An operation that has the name of a command is written after `do`.
            Err(_) => self.animator.perform(line.strip_prefix("do ").unwrap_or(line)),
        };
        done.unwrap_or_else(|refusal| self.refused(refusal, None));
    }

    /// Shows the steps that `work` takes, and the faults that it meets.
    fn stepping(&mut self, work: impl FnOnce(&mut Self)) {
        let before = self.animator.steps();
        work(self);
        self.animator.commit();
        if self.animator.steps() > before {
            output::line(self.animator.since(before).listing(before));
        }
        self.show_provisos();
        self.show_faults();
    }

    fn show_provisos(&mut self) {
        let shown = std::mem::replace(&mut self.provisos, provisos(self.system));
        for (title, text) in self.provisos.iter().filter(|proviso| !shown.contains(proviso)) {
            output::line(format_args!("{title}: {text}"));
        }
    }

    fn show_faults(&mut self) {
        for fault in std::mem::take(&mut self.animator.faults) {
            if self.warned.iter().any(|known| known.is_like(&fault)) {
                continue;
            }
            self.warned.extend((!fault.is_error()).then(|| fault.clone()));
            let during = fault.call.as_ref().map(|call| format!("\n    during {call}")).unwrap_or_default();
            output::line(format_args!("{}{during}", fault_as_text(&fault)));
            if fault.is_error() || !fault.loses_states || fault.kind == FaultKind::Property {
                self.outcome = self.outcome.max(ExitStatus::Incomplete);
            }
        }
    }

    fn list(&mut self, start: &str) {
        let transitions = self.animator.enabled();
        let limit = if start.is_empty() { MOST_LISTED } else { usize::MAX };
        // Telling outcomes apart takes time in proportion to their number.
        let rivals = if transitions.len() <= 1000 { &transitions[..] } else { &[] };
        let lines =
            (1..).zip(&transitions).map(|(number, one)| (number, self.animator.preview(one, rivals).line()));
        for (number, line) in lines.filter(|(_, line)| line.starts_with(start)).take(limit) {
            output::line(format_args!("{:>6} {line}", format!("[{number}]")));
        }
        if transitions.is_empty() {
            output::line("nothing is enabled");
        } else if transitions.len() > limit {
            output::line(format_args!(
                "and {} more; `list OPERATION` shows those of one",
                transitions.len() - limit
            ));
        }
        self.show_faults();
    }

    fn wander(&mut self, steps: usize) {
        for _ in 0..steps {
            if self.animator.faults.iter().any(Fault::is_error) {
                return;
            } else if !self.animator.take_at_random(&mut self.random) {
                return self.refused(
                    LineError::Impossible("no step is enabled, so the random run ends".to_owned()),
                    None,
                );
            }
        }
    }

    fn replay(&mut self, path: &Path) {
        match source::read(path) {
            Ok(decoded) => {
                let replayed = self.animator.replay(&SourceFile::new(path, decoded.text));
                replayed.unwrap_or_else(|(line, refusal)| self.refused(refusal, Some(&line)));
            }
            Err(error) => self.complain(format!("cannot read {}: {error}", path.display())),
        }
    }

    fn save(&mut self, path: &Path) {
        let script = format!("// {}\n{}", self.system.model.root.name, self.animator.trace().script());
        save(path, &script).unwrap_or_else(|error| self.complain(error.message));
    }

    fn complain(&mut self, message: String) {
        self.refused(LineError::Malformed(vec![Diagnostic::unlocated(message)]), None);
    }

    /// `line` is the place in a trace file, if it came from one.
    fn refused(&mut self, refusal: LineError, line: Option<&Span>) {
        let (mut errors, outcome) = match refusal {
            LineError::Malformed(errors) => (errors, ExitStatus::BadInput),
            LineError::Impossible(why) => {
                let (message, help) = why
                    .split_once('\n')
                    .map_or((&why[..], None), |(first, rest)| (first, Some(rest.to_owned())));
                (vec![Diagnostic { help, ..Diagnostic::unlocated(message) }], ExitStatus::Incomplete)
            }
        };
        for error in errors.iter_mut().filter(|_| line.is_some()) {
            error.span = line.cloned();
        }
        diagnostics::print(&errors);
        self.outcome = self.outcome.max(outcome);
    }
}
