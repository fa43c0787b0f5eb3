//! From PATH arguments to the obligations that a command works on.

use std::path::PathBuf;
use std::sync::Arc;

use super::options::LoadOptions;
use crate::model::{self, Settings, has_extension};
use crate::obligations::Selection;
use crate::proof::Subject;
use crate::source::{Diagnostic, SourceFile};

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
    pub fn request(&self) -> Request {
        Request {
            paths: self.paths.clone(),
            only: self.only.clone(),
            proofs: self.proofs.clone(),
            scripts: !self.no_scripts,
            settings: self.load.settings(),
        }
    }

    /// There are no subjects if any diagnostic is an error.
    pub fn read(&self) -> (Vec<Subject>, Vec<Diagnostic>) {
        let Inputs { subjects, diagnostics, .. } = self.request().read();
        (subjects, diagnostics)
    }
}

/// What to read, whether the command line or a shard says so.
pub struct Request {
    pub paths: Vec<PathBuf>,
    pub only: Vec<Selection>,
    pub proofs: Option<PathBuf>,
    pub scripts: bool,
    pub settings: Settings,
}

#[derive(Default)]
pub struct Inputs {
    /// None if any diagnostic is an error.
    pub subjects: Vec<Subject>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read, as it was then.
    pub sources: Vec<Arc<SourceFile>>,
    /// Where scripts were looked for, whether or not any were there.
    pub script_paths: Vec<PathBuf>,
}

impl Inputs {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

impl Request {
    pub fn read(&self) -> Inputs {
        let settings = &self.settings;
        let (pogs, others): (Vec<_>, Vec<_>) =
            self.paths.iter().cloned().partition(|path| has_extension(path, &["pog"]) && !path.is_dir());
        let loaded = model::load(&others, settings);
        let mut inputs =
            Inputs { diagnostics: loaded.diagnostics, sources: loaded.files, ..Inputs::default() };
        if !inputs.has_errors() {
            inputs
                .subjects
                .extend(loaded.components.iter().map(|component| Subject::of_component(component, settings)));
        }
        for path in pogs {
            match Subject::of_pog(&path, settings) {
                Ok(subject) => inputs.subjects.push(subject),
                Err(error) => inputs.diagnostics.push(error),
            }
        }
        for subject in &mut inputs.subjects {
            if self.scripts {
                inputs.diagnostics.extend(subject.read_proofs(self.proofs.as_deref()));
                inputs.script_paths.extend(subject.user_pass_paths().chain([subject.library.path.clone()]));
            }
            inputs.sources.extend(subject.files.iter().cloned());
        }
        if !inputs.has_errors() {
            inputs.diagnostics.extend(Subject::select(&mut inputs.subjects, &self.only).err());
        }
        if inputs.has_errors() {
            inputs.subjects.clear();
        }
        inputs
    }
}
