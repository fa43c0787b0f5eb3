//! From PATH arguments to the obligations that a command works on.

use std::path::PathBuf;

use super::options::LoadOptions;
use crate::model::{self, has_extension};
use crate::obligations::Selection;
use crate::proof::Subject;
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub struct SubjectOptions {
    /// Components, folders of them, or Atelier B .pog files
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Only these obligations: ids, operations, globs or indexes, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub only: Vec<Selection>,
    /// Where the proof files are [default: proofs/ beside machines/, or else beside the component]
    #[arg(long, value_name = "DIR")]
    pub proofs: Option<PathBuf>,
    /// Read no proof files: use the automatic provers only
    #[arg(long)]
    pub no_scripts: bool,
    #[command(flatten)]
    pub load: LoadOptions,
}

impl SubjectOptions {
    /// There are no subjects if any diagnostic is an error.
    pub fn read(&self) -> (Vec<Subject>, Vec<Diagnostic>) {
        let settings = self.load.settings();
        let (pogs, others): (Vec<_>, Vec<_>) =
            self.paths.iter().cloned().partition(|path| has_extension(path, &["pog"]) && !path.is_dir());
        let loaded = model::load(&others, &settings);
        let mut subjects = Vec::new();
        if !loaded.has_errors() {
            subjects.extend(
                loaded.components.iter().map(|component| Subject::of_component(component, &settings)),
            );
        }
        let mut diagnostics = loaded.diagnostics;
        for path in pogs {
            match Subject::of_pog(&path, &settings) {
                Ok(subject) => subjects.push(subject),
                Err(error) => diagnostics.push(error),
            }
        }
        for subject in subjects.iter_mut().filter(|_| !self.no_scripts) {
            diagnostics.extend(subject.read_proofs(self.proofs.as_deref()));
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.extend(Subject::select(&mut subjects, &self.only).err());
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            subjects.clear();
        }
        (subjects, diagnostics)
    }
}
