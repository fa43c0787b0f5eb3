//! `tappet explore`

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;

use super::explore_report::ExploreReport;
use super::model_options::{SystemOptions, refuse, save};
use super::options::Format;
use super::{ExitStatus, diagnostics, output};
use crate::explore::{Ctl, CutSets, FiniteModel, Progress, SearchOptions, System, explore};
use crate::logic::{Symbol, Term};
use crate::runtime::{Deadline, Interrupt, environment};
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Go on after a fault, and report each kind once
    #[arg(long)]
    keep_going: bool,
    /// Report a deadlock, but do not count it as a fault
    #[arg(long)]
    allow_deadlock: bool,
    /// Look for a state in which this predicate holds
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Check a CTL formula, such as 'AG EF {xx = 0}'; may be repeated
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// List the minimal sets of these operations (names or globs) that lead to the hazard
    #[arg(long, value_name = "OPERATIONS", value_delimiter = ',', requires = "hazard")]
    cut_sets: Vec<String>,
    /// For --cut-sets: a predicate, or a CTL formula
    #[arg(long, value_name = "FORMULA", requires = "cut_sets", allow_hyphen_values = true)]
    hazard: Option<String>,
    /// Write the first trace here, for `tappet animate --replay`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Store no more states than this
    #[arg(long, value_name = "N")]
    max_states: Option<NonZeroUsize>,
    /// Store no more than this many MiB of states and transitions
    #[arg(long, value_name = "MIB", default_value = "2048")]
    max_memory: NonZeroUsize,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = super::prover_options::seconds)]
    timeout: Option<Duration>,
    /// How many threads search [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    model: SystemOptions,
}

/// What was asked, beyond the model's own checks.
struct Questions {
    /// The goal, if there is one, comes first.
    predicates: Vec<Term>,
    formulas: Vec<Ctl>,
    hazard: Option<Ctl>,
    failures: Vec<Symbol>,
}

impl Questions {
    fn read(arguments: &Arguments, model: &FiniteModel) -> Result<Self, Vec<Diagnostic>> {
        let mut predicates =
            arguments.goal.iter().map(|text| model.claim(text)).collect::<Result<Vec<_>, _>>()?;
        let formulas = arguments
            .ctl
            .iter()
            .map(|text| Ctl::read(text, model, &mut predicates))
            .collect::<Result<_, _>>()?;
        let hazard = arguments
            .hazard
            .as_ref()
            .map(|text| Ctl::read_hazard(text, model, &mut predicates))
            .transpose()?;
        let mut failures = Vec::new();
        for pattern in &arguments.cut_sets {
            let glob = globset::Glob::new(pattern.trim()).ok().map(|glob| glob.compile_matcher());
            let before = failures.len();
            failures.extend(
                model
                    .operations()
                    .into_iter()
                    .filter(|name| glob.as_ref().is_some_and(|glob| glob.is_match(name.as_str()))),
            );
            if failures.len() == before {
                return Err(vec![Diagnostic::unlocated(format!(
                    "`{pattern}`, given with `--cut-sets`, names no operation"
                ))]);
            }
        }
        Ok(Self { predicates, formulas, hazard, failures })
    }
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let (mut diagnostics, as_json) = (Vec::new(), arguments.format == Format::Json);
    let Some(model) = arguments.model.load(&mut diagnostics) else { return refuse(&diagnostics, as_json) };
    let questions = match Questions::read(arguments, &model) {
        Ok(questions) => questions,
        Err(errors) => return refuse(&errors, as_json),
    };
    let keeps_graph = questions.hazard.is_some() || !questions.formulas.is_empty();
    let options = SearchOptions {
        keep_going: arguments.keep_going,
        allows_deadlock: arguments.allow_deadlock || keeps_graph || arguments.goal.is_some(),
        goal: arguments.goal.as_ref().map(|_| 0),
        keeps_graph,
        most_states: arguments.max_states.map_or(usize::MAX, NonZeroUsize::get),
        most_bytes: arguments.max_memory.get().saturating_mul(1 << 20),
        deadline: arguments.timeout.map_or_else(Deadline::distant, Deadline::after),
        jobs: arguments.jobs.map_or_else(environment::cores, usize::from),
    };
    // An interrupted search reports what it has.
    Interrupt::on_first_ctrl_c();
    let system = System::new(model, &questions.predicates, false, options.deadline);
    diagnostics.extend(system.constants.warnings.iter().cloned());
    // It draws itself only on a terminal.
    let spinner = ProgressBar::new_spinner();
    let found = explore(&system, &options, &|Progress { visited, stored }| {
        if !spinner.is_hidden() {
            spinner.set_message(format!("{visited} states visited, {} waiting", stored - visited));
            spinner.tick();
        }
    });
    spinner.finish_and_clear();

    let report = ExploreReport::new(
        &system,
        &found,
        options.allows_deadlock,
        questions.predicates.first().copied().filter(|_| arguments.goal.is_some()),
        arguments
            .ctl
            .iter()
            .zip(&questions.formulas)
            .map(|(text, formula)| (text.as_str(), formula.check(&found)))
            .collect(),
        questions.hazard.map(|hazard| CutSets::find(&found, &questions.failures, &hazard)),
    );
    match arguments.save.as_ref().map(|path| (path, report.script())) {
        Some((path, Some(script))) => diagnostics.extend(save(path, &script).err()),
        Some((path, None)) => output::note(format_args!("there is no trace to save in {}", path.display())),
        None => {}
    }
    if as_json {
        output::json(&report.json(&diagnostics));
    } else {
        diagnostics::print(&diagnostics);
        output::line(report.text());
    }
    if diagnostics.iter().any(Diagnostic::is_error) {
        ExitStatus::BadInput
    } else if report.is_success() {
        ExitStatus::Success
    } else {
        ExitStatus::Incomplete
    }
}
