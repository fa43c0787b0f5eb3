//! Finding and reading source files, each once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use walkdir::WalkDir;

use super::typer::closest;
use crate::source::{self, Diagnostic, SourceFile, Span};

pub const COMPONENT_EXTENSIONS: &[&str] = &["mch", "ref", "imp"];

/// Whether `path` ends in one of `extensions`, in any case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Each path that is not a folder, and the files with one of `extensions` under each that is, in
/// order of name and without repeats. Hidden files and folders are passed over, and so are Atelier B's copies.
pub fn list_files(paths: &[PathBuf], extensions: &[&str]) -> (Vec<PathBuf>, Vec<Diagnostic>) {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = (files.len(), errors.len());
        let walk = WalkDir::new(path).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        }) {
            match entry {
                Ok(entry) if has_extension(entry.path(), extensions) && entry.path().is_file() => {
                    files.push(entry.into_path())
                }
                Ok(entry) if entry.path_is_symlink() && entry.depth() > 0 && entry.path().is_dir() => {
                    errors
                        .push(passed_over(entry.path(), "it is a link to a folder; name it to have it read"));
                }
                Ok(entry) if has_extension(entry.path(), extensions) && !entry.path().exists() => {
                    errors.push(passed_over(entry.path(), "it is a link to nothing"));
                }
                Ok(_) => {}
                Err(error) => {
                    errors.push(Diagnostic::unlocated(format!("cannot list {}: {error}", path.display())))
                }
            }
        }
        let (copies, sources): (Vec<_>, Vec<_>) =
            files.drain(before.0..).partition(|file| is_copy(file, path));
        let names: FxHashSet<_> = sources.iter().map(|file| file.file_name()).collect();
        let orphans = copies.iter().filter(|copy| !names.contains(&copy.file_name()));
        errors.extend(
            orphans.map(|copy| passed_over(copy, "it is a copy made by Atelier B, but has no original")),
        );
        files.extend(sources);
        if before.0 == files.len() && !errors[before.1..].iter().any(Diagnostic::is_error) {
            let message = format!("there is no .{} file under {}", extensions.join(", ."), path.display());
            errors.push(Diagnostic::unlocated(message));
        }
    }
    let mut seen = FxHashSet::default();
    files.retain(|path| seen.insert(identity(path)));
    (files, errors)
}

pub(super) fn passed_over(path: &Path, reason: &str) -> Diagnostic {
    let message = format!("{} is passed over: {reason}", path.display());
    Diagnostic::notice(message)
}

/// Whether `file` is in the database that Atelier B keeps under `folder`.
fn is_copy(file: &Path, folder: &Path) -> bool {
    let inside = file.strip_prefix(folder).ok().and_then(Path::parent);
    inside.is_some_and(|inside| inside.ends_with("bdp/src") || inside.ends_with("bdp/expand_src"))
}

/// The same for every path to one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

#[derive(Default)]
pub(super) struct Files {
    /// Text that stands in for the disk.
    pub overrides: FxHashMap<PathBuf, String>,
    pub read: IndexMap<PathBuf, Arc<SourceFile>>,
    listings: FxHashMap<PathBuf, Vec<String>>,
}

impl Files {
    pub fn read(&mut self, path: &Path) -> Result<Arc<SourceFile>, String> {
        let key = identity(path);
        if let Some(file) = self.read.get(&key) {
            return Ok(Arc::clone(file));
        }
        let decoded = match self.overrides.get(&key) {
            Some(text) => source::decode(text.as_bytes()),
            None => source::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?,
        };
        let file = SourceFile::new(path, decoded.text);
        self.read.insert(key, Arc::clone(&file));
        Ok(file)
    }

    fn exists(&self, path: &Path) -> bool {
        path.is_file() || (!self.overrides.is_empty() && self.overrides.contains_key(&identity(path)))
    }

    fn listing(&mut self, folder: &Path) -> &[String] {
        self.listings.entry(folder.to_owned()).or_insert_with(|| {
            let entries = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
            let mut names: Vec<_> =
                entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
            names.sort();
            names
        })
    }

    /// The first of `names` beside the file of `wanted_at`, else in `folders`. Case counts only to choose.
    pub fn find(
        &mut self,
        names: &[String],
        wanted_at: &Span,
        folders: &[PathBuf],
    ) -> Result<Arc<SourceFile>, Diagnostic> {
        let own = wanted_at.file.path().parent().unwrap_or(Path::new(""));
        let folders = || std::iter::once(own).chain(folders.iter().map(PathBuf::as_path));
        for folder in folders() {
            let exact = names.iter().map(|name| folder.join(name)).find(|path| self.exists(path));
            let found = exact.or_else(|| {
                let listing = self.listing(folder);
                let alike =
                    names.iter().find_map(|name| listing.iter().find(|file| file.eq_ignore_ascii_case(name)));
                alike.map(|file| folder.join(file))
            });
            if let Some(path) = found {
                return self.read(&path).map_err(|message| Diagnostic::error(wanted_at, message));
            }
        }
        let present: Vec<String> = folders().flat_map(|folder| self.listing(folder).to_vec()).collect();
        let (stem, _) = names[0].rsplit_once('.').unwrap_or((&names[0], ""));
        let help = match closest(stem, present.iter().filter_map(|file| Some(file.rsplit_once('.')?.0))) {
            Some(other) => format!("did you mean `{other}`?"),
            None => "it is looked for beside this file, then in each folder given with `-I`".to_owned(),
        };
        Err(Diagnostic::error(wanted_at, format!("cannot find the file `{}`", names[0])).with_help(help))
    }
}
