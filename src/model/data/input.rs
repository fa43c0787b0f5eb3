//! What `--data` names, before it has met a model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Sort, tables};
use crate::logic::Symbol;
use crate::model::declarations::DeclaredName;
use crate::model::{Component, Loader, Settings};
use crate::sheet::Sheet;
use crate::source::{Diagnostic, SourceFile};

type Origins = Arc<FxHashMap<String, String>>;

pub struct DataInput {
    /// As the user gave them.
    pub paths: Vec<PathBuf>,
    /// Those that have been read so far. A machine is read when it is bound.
    pub files: Vec<Arc<SourceFile>>,
    content: Content,
}

enum Content {
    Machine,
    Tables(Vec<Sheet>),
    /// The text of a data machine for the interlocking's `Layout`.
    Station(String, Origins),
}

impl DataInput {
    pub fn machine(path: &Path) -> Self {
        Self { paths: vec![path.to_owned()], files: Vec::new(), content: Content::Machine }
    }

    pub(crate) fn tables(paths: &[PathBuf], files: Vec<Arc<SourceFile>>, sheets: Vec<Sheet>) -> Self {
        Self { paths: paths.to_vec(), files, content: Content::Tables(sheets) }
    }

    pub(crate) fn station(
        paths: &[PathBuf],
        files: Vec<Arc<SourceFile>>,
        text: String,
        origins: FxHashMap<String, String>,
    ) -> Self {
        Self { paths: paths.to_vec(), files, content: Content::Station(text, origins.into()) }
    }

    pub fn is_machine(&self) -> bool {
        matches!(self.content, Content::Machine)
    }

    /// The data machine, the files that it was made from, and where its elements come from.
    pub(super) fn load(
        &self,
        model: &Component,
        wanted: &IndexMap<Symbol, Vec<DeclaredName>>,
        settings: &Settings,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<(Arc<Component>, Vec<Arc<SourceFile>>, Origins)> {
        let types = wanted.iter().filter_map(|(name, bearers)| match &bearers[..] {
            [only] if Sort::of(only) == Sort::Constant => Some((*name, only.term.ty())),
            _ => None,
        });
        let (types, path, mut files) = (types.collect(), &self.paths[0], self.files.clone());
        let (text, origins) = match &self.content {
            Content::Machine => {
                let component =
                    Loader::new(settings).expecting(types).load_one(path, &mut files, diagnostics)?;
                return Some((component, files, Origins::default()));
            }
            Content::Tables(sheets) => {
                let made = tables::machine(path, sheets, model, wanted, diagnostics);
                made.map(|(text, origins)| (text, origins.into()))
                    .map_err(|error| diagnostics.push(error))
                    .ok()?
            }
            Content::Station(text, origins) if wanted.contains_key(&Symbol::new("passage")) => {
                (text.clone(), Arc::clone(origins))
            }
            Content::Station(..) => {
                let message = format!(
                    "a track plan is data for the interlocking's `Layout`, which `{}` does not see",
                    model.name
                );
                let help = "`tappet new DIR --from interlocking` makes a copy of that development";
                diagnostics.push(Diagnostic::unlocated(message).with_help(help));
                return None;
            }
        };
        // No user wrote this text, so it is not held to Atelier B's dialect.
        let (settings, path) =
            (Settings { strict: false, ..settings.clone() }, format!("{} (as B)", path.display()));
        let loader = Loader::new(&settings).expecting(types).with_text(&path, text);
        Some((loader.load_one(path.as_ref(), &mut Vec::new(), diagnostics)?, files, origins))
    }
}
