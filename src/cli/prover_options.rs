//! What `prove`, `replay` and `report` share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::ExitStatus;
use super::options::DataOptions;
use super::subjects::{Request, SubjectOptions};
use crate::obligations::is_contradiction;
use crate::proof::{Cache, Prover, Subject, SubjectResults};
use crate::prover::Engines;
use crate::report::{RunSettings, Tally};
use crate::runtime::{Deadline, environment};
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub struct ProverOptions {
    /// The time for each proof obligation, all engines together
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How many obligations to work on at once [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run one engine alone
    #[arg(long, value_enum)]
    engine: Option<Engine>,
    #[command(flatten)]
    data: DataOptions,
    /// Neither read nor write earlier results
    #[arg(long)]
    pub no_cache: bool,
    #[command(flatten)]
    pub subjects: SubjectOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    Rewrite,
    Smt,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    Deadline::limit(text.parse().unwrap_or(f64::NAN))
}

impl ProverOptions {
    fn engines(&self) -> Engines {
        self.engine.map_or(Engines::All, |engine| match engine {
            Engine::Rewrite => Engines::Rewrite,
            Engine::Smt => Engines::Smt,
        })
    }

    pub fn request(&self) -> Request {
        Request { data: self.data.clone(), ..self.subjects.request() }
    }

    pub fn prover(&self) -> Prover {
        Prover {
            timeout: self.timeout,
            jobs: self.jobs.map_or_else(environment::cores, NonZeroUsize::get),
            engines: self.engines(),
            cache: if self.no_cache { None } else { Cache::in_usual_place() },
        }
    }

    pub fn settings(&self) -> RunSettings {
        let request = self.subjects.request();
        let shown = |path: &PathBuf| path.display().to_string();
        RunSettings {
            paths: request.paths.iter().map(shown).collect(),
            include: request.settings.include_folders.iter().map(shown).collect(),
            proofs: request.proofs.as_ref().map(shown),
            data: self.data.files.first().map(shown),
            more_data: self.data.files.iter().skip(1).map(shown).collect(),
            only: request.only.iter().map(ToString::to_string).collect(),
            strict: request.settings.strict,
            maxint: request.settings.maxint,
            minint: request.settings.minint,
            timeout: self.timeout.as_secs_f64(),
            engine: format!("{:?}", self.engines()).to_lowercase(),
            scripts: request.scripts,
            cache: !self.no_cache,
        }
    }
}

/// The bar draws itself only on a terminal.
pub fn prove_with_progress(prover: &Prover, subjects: Vec<Subject>) -> Vec<SubjectResults> {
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

/// `diagnostics` include the vacuity warnings.
pub fn outcome_of(results: &[SubjectResults], diagnostics: &[Diagnostic]) -> ExitStatus {
    if diagnostics.iter().any(Diagnostic::is_error) {
        ExitStatus::BadInput
    } else if Tally::of_all(results).is_all_proved() && !diagnostics.iter().any(is_contradiction) {
        ExitStatus::Success
    } else {
        ExitStatus::Incomplete
    }
}
