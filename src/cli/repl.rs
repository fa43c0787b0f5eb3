//! `tappet repl`

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::options::LoadOptions;
use super::prover_options::seconds;
use super::subjects::SubjectOptions;
use super::watch::Watched;
use super::{ExitStatus, diagnostics};
use crate::proof::{Cache, Prover, Subject};
use crate::prover::Engines;
use crate::repl::{self, SessionEnd, Sources};
use crate::runtime::environment;
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub struct Arguments {
    /// A component, a folder of them, or an Atelier B .pog file
    path: PathBuf,
    /// The obligation to open: an id, a label, a glob or an index [default: the first that is not proved]
    id: Option<String>,
    /// The time for each proof obligation, in finding which are open
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// How many obligations to work on at once [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Where the proof files are [default: proofs/ beside machines/, or else beside the component]
    #[arg(long, value_name = "DIR")]
    proofs: Option<PathBuf>,
    /// Neither read nor write earlier results
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    load: LoadOptions,
}

impl Sources for Watched {
    fn have_changed(&self) -> bool {
        self.has_changed()
    }

    fn read(&mut self) -> Option<Vec<Subject>> {
        let inputs = Watched::read(self);
        diagnostics::print(&inputs.diagnostics);
        (!inputs.has_errors()).then_some(inputs.subjects)
    }
}

pub fn run(Arguments { path, id, timeout, jobs, proofs, no_cache, load }: Arguments) -> ExitStatus {
    let options = SubjectOptions { paths: vec![path], only: Vec::new(), proofs, no_scripts: false, load };
    let mut sources = Watched::new(options.request());
    sources.ignores_proofs = true;
    let Some(subjects) = Sources::read(&mut sources) else { return ExitStatus::BadInput };
    let prover = Prover {
        timeout,
        jobs: jobs.map_or_else(environment::cores, NonZeroUsize::get),
        engines: Engines::All,
        cache: if no_cache { None } else { Cache::in_usual_place() },
    };
    match repl::run(subjects, Box::new(sources), prover, id.as_deref()) {
        Ok(SessionEnd::NothingOpen) => ExitStatus::Success,
        Ok(SessionEnd::SomeOpen) => ExitStatus::Incomplete,
        Err(why) => {
            diagnostics::print(&[Diagnostic::unlocated(why)]);
            ExitStatus::BadInput
        }
    }
}
