//! From PATH arguments to the obligations that a command works on.

use std::path::PathBuf;
use std::sync::Arc;

use super::options::{DataOptions, Given, LoadOptions};
use crate::model::{self, DataInput, Settings, has_extension, identity};
use crate::obligations::Selection;
use crate::proof::{CounterexampleData, Subject};
use crate::source::{Diagnostic, Severity, SourceFile};

#[derive(clap::Args)]
pub struct SubjectOptions {
    /// Components, folders of them, or Atelier B .pog files
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Only these proof obligations: ids, operations, labels, globs or indexes, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub only: Vec<Selection>,
    /// Where the proof files are [default: proofs/ beside machines/, or else beside the component]
    #[arg(long, value_name = "DIR")]
    pub proofs: Option<PathBuf>,
    /// Read no proof files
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
            data: DataOptions::default(),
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
    pub data: DataOptions,
    pub settings: Settings,
}

#[derive(Default)]
pub struct Inputs {
    /// None if any diagnostic is an error.
    pub subjects: Vec<Subject>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read, as it was then.
    pub sources: Vec<Arc<SourceFile>>,
    /// Where scripts and data were looked for, whether or not any were there.
    pub script_paths: Vec<PathBuf>,
    pub data: Given,
}

impl Inputs {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The data has to fit some component. A folder may hold others, such as the data of other layouts.
    fn bind_data(&mut self, input: &DataInput, settings: &Settings) {
        let (mut errors, mut misfits, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        let path = &input.paths[0];
        let others = self.subjects.iter_mut().filter(|subject| identity(&subject.path) != identity(path));
        for (subject, component) in
            others.filter_map(|one| one.component.clone().map(|component| (one, component)))
        {
            let mut found = Vec::new();
            subject.layout = CounterexampleData::load(input, &component, settings, &mut found);
            if subject.layout.is_some() && !input.is_machine() && remarks.is_empty() {
                remarks = found.clone();
            }
            found.retain(Diagnostic::is_error);
            // Tables are not expected to fit a machine that only has data of its own.
            let is_expected = input.is_machine() || component.project().iter().any(|part| part.has_state());
            misfits.extend(found.first().filter(|_| is_expected).map(|error| Diagnostic {
                severity: Severity::Warning,
                message: format!("the data is not used for `{}`: {}", subject.name, error.message),
                ..error.clone()
            }));
            errors = if errors.is_empty() { found } else { errors };
        }
        match self.subjects.iter().find_map(|subject| subject.layout.as_ref()) {
            Some(layout) => {
                let is_new = |file: &&Arc<SourceFile>| {
                    self.sources.iter().all(|known| identity(known.path()) != identity(file.path()))
                };
                let files: Vec<_> = layout.data.files.iter().filter(is_new).cloned().collect();
                self.sources.extend(files);
                self.diagnostics.extend(remarks.into_iter().chain(misfits));
            }
            None => {
                self.script_paths
                    .extend(input.files.iter().map(|file| file.path().to_owned()).chain([path.clone()]));
                self.diagnostics.extend(errors);
            }
        }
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
        match self.data.read(&mut inputs.diagnostics) {
            Some(data) => {
                data.input.iter().for_each(|input| inputs.bind_data(input, settings));
                inputs.data = data;
            }
            None => inputs.script_paths.extend(self.data.files.iter().cloned()),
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
