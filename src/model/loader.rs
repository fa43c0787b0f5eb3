//! Loading components with all that they reference.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::component::machine_name;
use super::elaborate::{Elaborated, ParsedComponent, elaborate};
use super::files::{COMPONENT_EXTENSIONS, Files, identity, list_files, passed_over};
use super::project::{Breaches, link_programs};
use super::typer::is_reserved;
use super::{Component, ComponentId, FileIndex, Settings};
use crate::logic::{Symbol, Type};
use crate::source::{Diagnostic, SourceFile, Span};
use crate::syntax::{Definitions, Expansion, Tokens, expand, parse_component, tokenize, tree};

const MOST_DEPTH: usize = 1_000;

/// The outcome of a run.
#[derive(Default)]
pub struct Loaded {
    /// Those asked for that have no error, in the order of their files. A folder asks for all that is loaded from it.
    pub components: Vec<Arc<Component>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read, definition files included.
    pub files: Vec<Arc<SourceFile>>,
    /// Empty unless [`Loader::indexing`] was called.
    pub indexes: Vec<FileIndex>,
}

impl Loaded {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Loads each file in `paths`, and every component under each folder.
pub fn load(paths: &[PathBuf], settings: &Settings) -> Loaded {
    Loader::new(settings).load(paths)
}

/// Loads components from pairs of a file name and its text.
pub fn load_texts(files: &[(&str, &str)], settings: &Settings) -> Loaded {
    let loader =
        files.iter().fold(Loader::new(settings), |loader, (name, text)| loader.with_text(name, *text));
    let paths = files.iter().map(|(name, _)| PathBuf::from(name));
    loader.load(&paths.filter(|path| !super::has_extension(path, &["def"])).collect::<Vec<_>>())
}

pub struct Loader<'a> {
    settings: &'a Settings,
    files: Files,
    indexing: bool,
    expected: FxHashMap<Symbol, Type>,
    /// `None` for a file with an error.
    checked: IndexMap<*const SourceFile, Option<Arc<Component>>>,
    /// The files that wait for the one being checked.
    waiting: Vec<Arc<SourceFile>>,
    loaded: Loaded,
}

impl<'a> Loader<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let (files, expected, checked, loaded) = Default::default();
        Self { settings, files, indexing: false, expected, checked, waiting: Vec::new(), loaded }
    }

    /// Reads `text` in place of the file at `path`, which need not exist.
    pub fn with_text(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        self.files.overrides.insert(identity(path.as_ref()), text.into());
        self
    }

    /// Also fills [`Loaded::indexes`].
    pub fn indexing(mut self) -> Self {
        self.indexing = true;
        self
    }

    /// Gives these types to the constants of these names.
    pub(super) fn expecting(self, expected: FxHashMap<Symbol, Type>) -> Self {
        Self { expected, ..self }
    }

    /// The component in one file, unless there is an error. The files that were read are added to `files`.
    pub fn load_one(
        self,
        path: &Path,
        files: &mut Vec<Arc<SourceFile>>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Arc<Component>> {
        if path.is_dir() {
            diagnostics
                .push(Diagnostic::unlocated(format!("{} is a folder; name one component", path.display())));
            return None;
        }
        let mut loaded = self.load(&[path.to_owned()]);
        let component = if loaded.has_errors() { None } else { loaded.components.pop() };
        diagnostics.extend(loaded.diagnostics);
        files.extend(loaded.files);
        component
    }

    pub fn load(mut self, paths: &[PathBuf]) -> Loaded {
        let (files, errors) = list_files(paths, COMPONENT_EXTENSIONS);
        self.loaded.diagnostics = errors;
        for folder in self.settings.include_folders.iter().filter(|folder| !folder.is_dir()) {
            let message = format!("{}, given with `-I`, is not a folder", folder.display());
            self.loaded.diagnostics.push(Diagnostic::unlocated(message));
        }
        for path in files {
            match self.files.read(&path) {
                Ok(file) => {
                    let component = self.component(&file);
                    self.loaded.components.extend(component);
                }
                Err(message) => self.loaded.diagnostics.push(Diagnostic::unlocated(message)),
            }
        }
        self.adopt_referenced(paths);
        self.check_project();
        Loaded { files: self.files.read.into_values().collect(), ..self.loaded }
    }

    /// Whether `file` parses, under either reading of its definitions.
    pub fn check_syntax(mut self, file: &Arc<SourceFile>) -> Result<(), Vec<Diagnostic>> {
        let (_, Expansion { textual, grouped, .. }) = self.expand(file)?;
        parse_component(&textual).map(drop).or_else(|errors| {
            grouped.and_then(|tokens| parse_component(&tokens).ok()).map(drop).ok_or(errors)
        })
    }

    fn expand(&mut self, file: &Arc<SourceFile>) -> Result<(Definitions, Expansion), Vec<Diagnostic>> {
        let mut tokens = tokenize(file)?;
        let definitions = Definitions::extract(&mut tokens, &mut |name, at| self.definition_file(name, at))?;
        if let Some(name) = definitions.names.iter().find(|name| is_reserved(name.text())) {
            let message = format!("`{}` has a meaning in B, and cannot be defined", name.text());
            return Err(vec![Diagnostic::error(name, message)]);
        }
        let expansion = expand(tokens, &definitions).map_err(|error| vec![error])?;
        Ok((definitions, expansion))
    }

    /// Adds the components under a folder among `paths` that only a reference led to, such as `.sys` files.
    fn adopt_referenced(&mut self, paths: &[PathBuf]) {
        let given: Vec<_> = paths.iter().filter(|path| path.is_dir()).cloned().collect();
        let folders: Vec<_> = given.iter().map(|path| identity(path)).collect();
        let (systems, _) = list_files(&given, &["sys"]);
        let unread = systems.iter().filter(|path| !self.files.read.contains_key(&identity(path)));
        let reason = "no component names it; name it to have it read";
        self.loaded.diagnostics.extend(unread.map(|path| passed_over(path, reason)));
        let listed: FxHashSet<_> = self.loaded.components.iter().map(|component| component.id).collect();
        for component in self.checked.values().flatten().filter(|component| !listed.contains(&component.id)) {
            let own = identity(&component.span.file.path().with_file_name("."));
            if folders.iter().any(|folder| own.starts_with(folder)) {
                self.loaded.components.push(Arc::clone(component));
            }
        }
    }

    fn check_project(&mut self) {
        let components = std::mem::take(&mut self.loaded.components);
        let Breaches { of_programs, across } = link_programs(&components);
        across.into_iter().for_each(|found| self.report_once(found));
        for (component, breach) in components.iter().zip(of_programs) {
            match breach {
                None => self.loaded.components.push(Arc::clone(component)),
                Some(error) => self.report_once(error),
            }
        }
    }

    /// A fault in a project shows from each component above it.
    fn report_once(&mut self, error: Diagnostic) {
        if !self.loaded.diagnostics.iter().any(|known| known.is_error() && known.span == error.span) {
            self.loaded.diagnostics.push(error);
        }
    }

    fn component(&mut self, file: &Arc<SourceFile>) -> Option<Arc<Component>> {
        if let Some(known) = self.checked.get(&Arc::as_ptr(file)) {
            return known.clone();
        }
        self.waiting.push(Arc::clone(file));
        let component = self.check(file).unwrap_or_else(|errors| {
            self.loaded.diagnostics.extend(errors);
            None
        });
        self.waiting.pop();
        self.checked.insert(Arc::as_ptr(file), component.clone());
        component
    }

    /// Takes Atelier B's reading of the definitions if it parses and types, else ProB's.
    fn check(&mut self, file: &Arc<SourceFile>) -> Result<Option<Arc<Component>>, Vec<Diagnostic>> {
        let (definitions, expansion) = self.expand(file)?;
        let mut grouped = expansion.grouped.as_ref().filter(|_| !self.settings.strict);
        let (tokens, tree) = match parse_component(&expansion.textual) {
            Ok(tree) => (&expansion.textual, tree),
            Err(errors) => grouped
                .take()
                .and_then(|tokens| Some((tokens, parse_component(tokens).ok()?)))
                .ok_or(errors)?,
        };
        let Some(referenced) = self.referenced(tokens, &tree) else { return Ok(None) };
        // Whatever it refers to is in the table by now, and it is the next to be entered.
        let id = ComponentId(self.checked.len());
        let read = |tokens: &Tokens, tree: &tree::Component| {
            let reading = ParsedComponent {
                id,
                tokens,
                tree,
                definitions: &definitions,
                referenced: &referenced,
                expected: &self.expected,
            };
            elaborate(&reading, self.settings, self.indexing)
        };
        let mut outcome = read(tokens, &tree);
        let other = || -> Option<Elaborated> {
            Some(read(grouped?, &parse_component(grouped?).ok()?)).filter(|other| other.component.is_some())
        };
        if outcome.component.is_none() {
            outcome = other().unwrap_or(outcome);
        } else if !expansion.ambiguous.is_empty() && other().is_some() {
            outcome.diagnostics.extend(expansion.ambiguous.iter().take(10).map(|span| {
                Diagnostic::warning(span, "Atelier B and ProB read this use of a definition differently").with_help(
                    "Tappet pastes its text, as Atelier B does; put brackets around the body and each parameter in it",
                )
            }));
        }
        self.loaded.diagnostics.extend(outcome.diagnostics);
        self.loaded.indexes.extend(outcome.index);
        Ok(outcome.component.map(Arc::new))
    }

    fn definition_file(&mut self, name: &str, at: &Span) -> Result<Arc<SourceFile>, Diagnostic> {
        self.files.find(&[name.replace('\\', "/")], at, &self.settings.include_folders).map_err(|error| {
            if name.starts_with("Library") || matches!(name, "CHOOSE.def" | "SORT.def" | "SCCS.def") {
                Diagnostic::error(
                    at,
                    format!("`{name}` declares ProB's external functions, which Tappet does not support"),
                )
            } else {
                error
            }
        })
    }

    /// The components that `tree` names. `None` if one has an error, which has been reported.
    fn referenced(
        &mut self,
        tokens: &Tokens,
        tree: &tree::Component,
    ) -> Option<FxHashMap<String, Arc<Component>>> {
        let names =
            tree.clauses.references.iter().map(|reference| reference.name).chain(tree.clauses.refines);
        let found = names.map(|at| {
            let name = machine_name(tokens.text(at));
            let component = self.reference(name, &tokens.span(at)).unwrap_or_else(|error| {
                self.loaded.diagnostics.push(*error);
                None
            });
            Some((name.to_owned(), component?))
        });
        found.collect::<Vec<_>>().into_iter().collect()
    }

    fn reference(&mut self, name: &str, at: &Span) -> Result<Option<Arc<Component>>, Box<Diagnostic>> {
        let names = ["mch", "ref", "imp", "sys"].map(|extension| format!("{name}.{extension}"));
        let file = self.files.find(&names, at, &self.settings.include_folders)?;
        if let Some(start) = self.waiting.iter().position(|other| Arc::ptr_eq(other, &file)) {
            let stem =
                |file: &Arc<SourceFile>| file.path().file_stem().unwrap_or_default().display().to_string();
            let cycle: Vec<_> = self.waiting[start..].iter().chain([&file]).map(stem).collect();
            let error = Diagnostic::error(
                at,
                format!("components refer to each other in a cycle: {}", cycle.join(" -> ")),
            );
            return Err(error
                .with_help("each is proved by assuming those that it names, so a cycle would prove nothing")
                .into());
        }
        if self.waiting.len() >= MOST_DEPTH {
            return Err(Diagnostic::error(
                at,
                format!("components nest deeper than the limit of {MOST_DEPTH}"),
            )
            .into());
        }
        Ok(self.component(&file))
    }
}
