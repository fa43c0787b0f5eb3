//! `tappet prove`

use std::num::NonZeroUsize;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::options::Format;
use super::subjects::SubjectOptions;
use super::{Outcome, diagnostics, output};
use crate::proof::{Cache, Proved, Prover, Subject};
use crate::prover::Engines;
use crate::prover::solver::z3_version;
use crate::report::{Tally, components_as_json, results_as_text};
use crate::source::Diagnostic;

const LONGEST_TIMEOUT: f64 = 1_000_000.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The time for each obligation, all engines together
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How many obligations to work on at once [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run one engine alone
    #[arg(long, value_enum)]
    engine: Option<Engine>,
    /// Neither read nor write earlier results
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    subjects: SubjectOptions,
}

impl Arguments {
    pub fn without_cache(self) -> Self {
        Self { no_cache: true, ..self }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    Rewrite,
    Smt,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0 && *seconds <= LONGEST_TIMEOUT);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("expected a number above 0 and at most {LONGEST_TIMEOUT}"))
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (subjects, mut diagnostics) = arguments.subjects.read();
    let is_bad = diagnostics.iter().any(Diagnostic::is_error);
    let prover = Prover {
        timeout: arguments.timeout,
        jobs: arguments
            .jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get),
        engines: arguments.engine.map_or(Engines::All, |engine| match engine {
            Engine::Rewrite => Engines::Rewrite,
            Engine::Smt => Engines::Smt,
        }),
        cache: if arguments.no_cache { None } else { Cache::in_usual_place() },
    };
    if arguments.subjects.only.is_empty() {
        diagnostics.extend(prover.vacuity_warnings(&subjects));
    }
    let results = prove_with_progress(&prover, subjects);
    diagnostics.extend(results.iter().flat_map(Proved::script_warnings));
    match arguments.format {
        Format::Json => output::json(&json!({
            "format": 1,
            "tappet": env!("CARGO_PKG_VERSION"),
            "z3": z3_version(),
            "diagnostics": diagnostics::to_json(&diagnostics),
            "components": components_as_json(&results),
        })),
        Format::Text => {
            if !is_bad {
                output::line(results_as_text(&results).trim_end());
            }
            // Last, where a long table cannot scroll them away.
            diagnostics::print(&diagnostics);
        }
    }
    if is_bad {
        Outcome::BadInput
    } else if Tally::of(results.iter().flat_map(|proved| &proved.outcomes)).is_all_proved() {
        Outcome::Success
    } else {
        Outcome::Incomplete
    }
}

/// The bar draws itself only on a terminal.
fn prove_with_progress(prover: &Prover, subjects: Vec<Subject>) -> Vec<Proved> {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}").expect("a valid template");
    let bar =
        ProgressBar::new(subjects.iter().map(|subject| subject.tasks.len() as u64).sum()).with_style(style);
    let results = prover.prove(subjects, |task, _| {
        bar.set_message(task.obligation.id.clone());
        bar.inc(1);
    });
    bar.finish_and_clear();
    results
}
