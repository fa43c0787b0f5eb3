//! `tappet station`

mod draw;
mod routes;

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::options::LoadOptions;
use super::{ExitStatus, diagnostics, output};
use crate::model::has_extension;
use crate::source::{self, Diagnostic};
use crate::station::{Import, upgrade};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Derive the control table of a track plan, and compare it with your own.
    Routes(routes::Arguments),
    /// Write a track plan and its routes as a data machine for the interlocking.
    Import {
        #[command(flatten)]
        plan: PlanOptions,
        #[command(flatten)]
        target: Target,
    },
    /// Draw a track plan or a model's layout, or step through a trace on it.
    Draw(draw::Arguments),
    /// Rewrite interlocking data that has `track` and `leg` for today's Layout.
    Upgrade {
        /// The data machine, which is left as it is
        #[arg(value_name = "OLD")]
        path: PathBuf,
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        load: LoadOptions,
    },
}

#[derive(clap::Args)]
pub struct PlanOptions {
    /// A railML 2 or 3 file
    #[arg(value_name = "PLAN")]
    plan: PathBuf,
    /// Your control table: CSV, XLSX, ODS, a TOML mapping, or a plan that lists routes
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// The least length of a derived overlap [default: one section]
    #[arg(long, value_name = "METRES")]
    overlap: Option<u32>,
}

impl PlanOptions {
    fn read(&self, diagnostics: &mut Vec<Diagnostic>) -> Option<Import> {
        let metres = self.overlap.map_or(0.0, f64::from);
        Import::read(&self.plan, self.table.as_slice(), metres, diagnostics)
            .map_err(|error| diagnostics.push(error))
            .ok()
    }
}

#[derive(clap::Args)]
pub struct Target {
    /// Write the machine here, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::unlocated(format!("cannot write {}: {why}", path.display()))
}

impl Target {
    fn write(&self, text: &str) -> Result<(), Diagnostic> {
        let Some(path) = &self.output else {
            output::line(text.trim_end());
            return Ok(());
        };
        if !has_extension(path, &["mch"]) {
            return Err(cannot_write(path, "the name of a machine ends in .mch"));
        }
        match File::create_new(path) {
            Ok(mut file) => file.write_all(text.as_bytes()),
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.force => {
                source::replace(path, text.as_bytes())
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(cannot_write(path, "it exists").with_help("`--force` replaces it"));
            }
            Err(error) => Err(error),
        }
        .map_err(|error| cannot_write(path, error))?;
        output::note(format_args!(
            "Wrote {0}. Check it with `tappet validate Layout.mch --data {0}`.",
            path.display()
        ));
        Ok(())
    }
}

pub fn run(command: &Command) -> ExitStatus {
    let mut found = Vec::new();
    let (text, target) = match command {
        Command::Routes(arguments) => return routes::run(arguments),
        Command::Draw(arguments) => return draw::run(arguments),
        Command::Import { plan, target } => {
            let name = target.output.as_deref().map(stem);
            let made = plan.read(&mut found).map(|mut import| import.machine(name.as_deref()));
            (made.and_then(|made| made.map_err(|error| found.push(error)).ok()).map(|(text, _)| text), target)
        }
        Command::Upgrade { path, target, load } => (
            upgrade(path, &stem(target.output.as_ref().unwrap_or(path)), &load.settings(), &mut found),
            target,
        ),
    };
    diagnostics::print(&found);
    match text.map(|text| target.write(&text).map_err(|error| diagnostics::print(&[error]))) {
        Some(Ok(())) => ExitStatus::Success,
        _ => ExitStatus::BadInput,
    }
}
