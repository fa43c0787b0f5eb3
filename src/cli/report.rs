//! `tappet report`

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;

use super::checked_data::check;
use super::options::DataOptions;
use super::prover_options::{ProverOptions, outcome_of, prove_with_progress};
use super::subjects::{Inputs, Request};
use super::watch::INPUT_EXTENSIONS;
use super::{ExitStatus, diagnostics, output};
use crate::model::{Settings, has_extension};
use crate::proof::SubjectResults;
use crate::report::{DataVerdict, Provenance, Report, RunSettings, Shards};
use crate::source::{self, Diagnostic, SourceFile};

#[derive(clap::Args)]
#[command(mut_arg("paths", |paths| paths.required(false).required_unless_present("merge")))]
pub struct Arguments {
    /// The form of the report [default: by the extension of FILE, else text]
    #[arg(long, value_enum)]
    format: Option<ReportFormat>,
    /// Write the report here, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Prove nothing: join the JSON of `prove --shard`. Give PATHs first if the sources have moved
    #[arg(
        long,
        value_name = "SHARD",
        num_args = 1..,
        conflicts_with_all = ["only", "timeout", "engine", "no_cache", "no_scripts", "strict", "maxint", "minint"]
    )]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    options: ProverOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReportFormat {
    Text,
    #[value(alias = "markdown")]
    Md,
    Csv,
    Json,
    Junit,
    Html,
}

impl ReportFormat {
    fn of_file(path: &Path) -> Option<ReportFormat> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "xml" => Some(ReportFormat::Junit),
            "htm" => Some(ReportFormat::Html),
            other => ReportFormat::from_str(other, false).ok(),
        }
    }

    fn render(self, report: &Report) -> String {
        match self {
            ReportFormat::Text => report.as_text(),
            ReportFormat::Md => report.as_markdown(),
            ReportFormat::Csv => report.as_csv(),
            ReportFormat::Json => report.as_json(diagnostics::to_json(&all_diagnostics(report))),
            ReportFormat::Junit => report.as_junit(),
            ReportFormat::Html => report.as_html(),
        }
    }
}

fn all_diagnostics(report: &Report) -> Vec<Diagnostic> {
    [&report.diagnostics[..], &report.vacuity].concat()
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    write_report(arguments).unwrap_or_else(|error| {
        diagnostics::print(&[error]);
        ExitStatus::BadInput
    })
}

fn write_report(arguments: &Arguments) -> Result<ExitStatus, Diagnostic> {
    let shards = (!arguments.merge.is_empty()).then(|| Shards::read(&arguments.merge));
    let (settings, inputs) = match &shards {
        None => (arguments.options.settings(), arguments.options.request().read()),
        Some(Ok(shards)) => read_again(shards.settings(), &arguments.options)?,
        Some(Err(error)) => {
            (arguments.options.settings(), Inputs { diagnostics: vec![error.clone()], ..Inputs::default() })
        }
    };
    // Emptied now, so that an earlier report cannot pass for the result of a run that is cut short.
    let file =
        arguments.output.as_ref().map(|path| create(path, &inputs.sources, &arguments.merge)).transpose()?;
    let report = assemble(&arguments.options, settings, inputs, shards.and_then(Result::ok));
    let format = arguments.format.or_else(|| ReportFormat::of_file(arguments.output.as_ref()?));
    let text = format.unwrap_or(ReportFormat::Text).render(&report);
    match file.zip(arguments.output.as_ref()) {
        Some((mut file, path)) => {
            file.write_all(text.as_bytes()).map_err(|error| cannot_write(path, error))?;
            output::note(format_args!("{}\nWrote {}", report.headline(), path.display()));
        }
        None => output::line(text.strip_suffix('\n').unwrap_or(&text)),
    }
    diagnostics::print(&all_diagnostics(&report));
    let is_doubted = report.data.as_ref().is_some_and(|data| data.verdict >= DataVerdict::Unknown);
    let of_data = if is_doubted { ExitStatus::Incomplete } else { ExitStatus::Success };
    Ok(outcome_of(&report.results, &all_diagnostics(&report)).max(of_data))
}

/// Reads what the shards read, from where the command line says or else from where they did.
fn read_again(recorded: &RunSettings, options: &ProverOptions) -> Result<(RunSettings, Inputs), Diagnostic> {
    let given = options.settings();
    let either =
        |given: Vec<String>, recorded: &[String]| if given.is_empty() { recorded.to_vec() } else { given };
    let with_data = if given.data.is_some() { &given } else { recorded };
    let (data, more_data) = (with_data.data.clone(), with_data.more_data.clone());
    let settings = RunSettings {
        paths: either(given.paths, &recorded.paths),
        include: either(given.include, &recorded.include),
        proofs: given.proofs.or_else(|| recorded.proofs.clone()),
        data,
        more_data,
        ..recorded.clone()
    };
    let only = settings.only.iter().map(|item| item.parse()).collect::<Result<_, _>>();
    let paths = |names: &[String]| names.iter().map(PathBuf::from).collect();
    let RunSettings { strict, maxint, minint, scripts, .. } = settings;
    let request = Request {
        paths: paths(&settings.paths),
        only: only.map_err(|error| Diagnostic::unlocated(format!("the shards are damaged: {error}")))?,
        proofs: settings.proofs.as_ref().map(PathBuf::from),
        scripts,
        data: DataOptions {
            files: settings.data.iter().chain(&settings.more_data).map(PathBuf::from).collect(),
        },
        settings: Settings { include_folders: paths(&settings.include), strict, maxint, minint },
    };
    Ok((settings, request.read()))
}

fn assemble(
    options: &ProverOptions,
    settings: RunSettings,
    inputs: Inputs,
    shards: Option<Shards>,
) -> Report {
    let is_bad = inputs.has_errors();
    let Inputs { subjects, mut diagnostics, sources, data, .. } = inputs;
    let data = check(&subjects, &data, &mut diagnostics);
    let provenance = Provenance::new(settings, &sources);
    let count = shards.as_ref().map(Shards::count);
    let found = match shards {
        _ if is_bad => Ok(Default::default()),
        Some(shards) => shards.join(subjects, &provenance, &sources),
        None => {
            let prover = options.prover();
            let vacuity = prover.vacuity_warnings(&subjects);
            let results = prove_with_progress(&prover, subjects);
            check_unchanged(&sources).map(|()| (results, vacuity))
        }
    };
    let (results, vacuity) = found.unwrap_or_else(|error| {
        diagnostics.push(error);
        Default::default()
    });
    diagnostics.extend(results.iter().flat_map(SubjectResults::script_warnings));
    let made = humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string();
    Report { made, provenance, shards: count, data, results, vacuity, diagnostics, sources }
}

fn check_unchanged(sources: &[Arc<SourceFile>]) -> Result<(), Diagnostic> {
    let is_as_read = |file: &SourceFile| match file.path().metadata() {
        // A pipe cannot be read twice.
        Ok(kind) if !kind.is_file() => true,
        _ => source::read(file.path()).is_ok_and(|now| now.text == file.text()),
    };
    match sources.iter().find(|file| !is_as_read(file)) {
        None => Ok(()),
        Some(file) => Err(Diagnostic::unlocated(format!("{} changed during the run", file.path().display()))
            .with_help("the results would be out of date; run it again")),
    }
}

fn create(path: &Path, sources: &[Arc<SourceFile>], shards: &[PathBuf]) -> Result<File, Diagnostic> {
    let mut inputs = sources.iter().map(|file| file.path()).chain(shards.iter().map(PathBuf::as_path));
    let is_input = path
        .canonicalize()
        .is_ok_and(|own| inputs.any(|input| input.canonicalize().is_ok_and(|input| input == own)));
    if is_input || has_extension(path, INPUT_EXTENSIONS) {
        return Err(cannot_write(path, "that is the name of an input, not of a report"));
    }
    File::create(path).map_err(|error| cannot_write(path, error))
}

fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::unlocated(format!("cannot write {}: {why}", path.display()))
}
