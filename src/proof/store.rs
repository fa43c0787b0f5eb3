//! Where proof files are, and reading and saving them.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Edit, ProofEntry, ProofFile};
use crate::model::has_extension;
use crate::source::{self, Diagnostic, SourceFile, Span};

/// Why a proof file was left as it was.
pub enum SaveError {
    Io(io::Error),
    /// The file has this lemma, and the edits state another under its name.
    NameTaken(ProofEntry),
}

impl From<io::Error> for SaveError {
    fn from(error: io::Error) -> Self {
        SaveError::Io(error)
    }
}

impl fmt::Display for SaveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SaveError::Io(error) => error.fmt(f),
            SaveError::NameTaken(ProofEntry { name, body, .. }) => {
                write!(f, "another lemma called `{name}` has been saved there, `{}`", body.join(" "))
            }
        }
    }
}

/// `proofs/` mirrors the nearest `machines/` above the source, or else lies beside the source.
/// `folder` takes its place.
pub(crate) fn proof_path(source: &Path, folder: Option<&Path>) -> PathBuf {
    let name = if has_extension(source, &["pog"]) { source.file_name() } else { source.file_stem() };
    let name = format!("{}.proof", name.unwrap_or_default().display());
    let parent = source.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let home = parent.canonicalize().unwrap_or_else(|_| parent.to_path_buf());
    let machines = home.ancestors().find(|above| above.ends_with("machines"));
    let below = machines.and_then(|machines| home.strip_prefix(machines).ok()).unwrap_or(Path::new(""));
    let usual = machines.and_then(Path::parent).unwrap_or(&home).join("proofs");
    let here = std::env::current_dir().unwrap_or_default();
    folder.unwrap_or_else(|| usual.strip_prefix(here).unwrap_or(&usual)).join(below).join(name)
}

/// All of line `number`, from 1, less its indentation.
pub(super) fn line_span(path: &Path, text: &str, number: usize) -> Span {
    let start: usize = text.split_inclusive('\n').take(number.saturating_sub(1)).map(str::len).sum();
    let line = text[start..].lines().next().unwrap_or_default().trim_end();
    Span::new(&SourceFile::new(path, text), start + line.len() - line.trim_start().len(), start + line.len())
}

/// A file that is not there has no entries, and no text.
pub(super) fn load(path: &Path) -> Result<(ProofFile, Option<Arc<SourceFile>>), Diagnostic> {
    let unreadable =
        |why: &dyn fmt::Display| Diagnostic::unlocated(format!("cannot read {}: {why}", path.display()));
    match source::read(path) {
        Ok(decoded) if decoded.damaged => Err(unreadable(&"its encoding is damaged")),
        Ok(decoded) => ProofFile::read(&decoded.text)
            .map(|file| (file, Some(SourceFile::new(path, decoded.text.as_str()))))
            .map_err(|(line, why)| Diagnostic::error(&line_span(path, &decoded.text, line), why)),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok((ProofFile::default(), None))
        }
        Err(error) => Err(unreadable(&error)),
    }
}

/// Applies the edits to the file as it is now, so that what others have saved stays.
pub(super) fn save(path: &Path, edits: &[Edit]) -> Result<ProofFile, SaveError> {
    let path = path.canonicalize().unwrap_or_else(|_| Path::new(".").join(path));
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // The folder is locked because the file is replaced. The lock ends with the process.
    let lock = File::open(folder)?;
    lock.lock()?;
    let (earlier, _) = load(&path).map_err(|error| io::Error::other(error.message))?;
    let mut file = earlier.clone();
    edits.iter().for_each(|edit| file.apply(edit));
    if let Some(theirs) = file.rivalled_lemma(&earlier) {
        return Err(SaveError::NameTaken(theirs));
    }
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    match &permissions {
        Some(old) if old.readonly() => return Err(io::Error::other("the file is read-only").into()),
        Some(_) if file.is_blank() => fs::remove_file(&path)?,
        None if file.is_blank() => {}
        _ => {
            let beside = folder.join(format!(".{}.new", path.file_name().unwrap_or_default().display()));
            _ = fs::remove_file(&beside);
            let mut new = File::create_new(&beside)?;
            new.write_all(file.text().as_bytes())?;
            permissions.map(|old| new.set_permissions(old)).transpose()?;
            new.sync_all()?;
            fs::rename(&beside, &path)?;
            // Not every file system can sync a folder.
            _ = lock.sync_all();
        }
    }
    Ok(file)
}
