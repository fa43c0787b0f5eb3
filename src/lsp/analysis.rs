//! One buffer, checked with all that it references.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::buffers::{Buffer, Buffers};
use crate::model::{FileIndex, Loaded, Loader, Settings, has_extension, identity};
use crate::source::{FileState, SourceFile, Span, decode};
use crate::syntax::{TokenRange, tokenize};

pub struct Analysis {
    pub file: Arc<SourceFile>,
    pub loaded: Loaded,
    /// The files that were read from the disk, and the folders in which they were looked for.
    pub stamps: Vec<Stamp>,
}

impl Analysis {
    pub fn of(buffer: &Buffer, buffers: &Buffers, settings: &Settings) -> Analysis {
        let alone = || SourceFile::new(&buffer.path, decode(buffer.text.as_bytes()).text);
        if has_extension(&buffer.path, &["def"]) {
            // Definitions have a meaning only where they are used.
            let file = alone();
            let diagnostics = tokenize(&file).err().unwrap_or_default();
            return Analysis {
                file,
                loaded: Loaded { diagnostics, ..Loaded::default() },
                stamps: Vec::new(),
            };
        }
        let folders =
            buffer.path.parent().into_iter().chain(settings.include_folders.iter().map(PathBuf::as_path));
        let mut stamps: Vec<_> = folders.map(Stamp::of).collect();
        // Its own text comes last, in case the file is open under two names.
        let loader = buffers.lend(Loader::new(settings)).with_text(&buffer.path, &buffer.text);
        let loaded = loader.indexing().load(std::slice::from_ref(&buffer.path));
        let paths = loaded.files.iter().map(|file| file.path());
        stamps.extend(paths.filter(|path| buffers.find(path).is_none()).map(Stamp::of));
        let file = loaded.files.iter().find(|file| file.path() == buffer.path).cloned().unwrap_or_else(alone);
        Analysis { file, loaded, stamps }
    }

    pub fn reads(&self, path: &Path) -> bool {
        let wanted = identity(path);
        self.loaded.files.iter().chain([&self.file]).any(|file| identity(file.path()) == wanted)
    }

    pub fn has_same_sources(&self, other: &Analysis) -> bool {
        let [own, others] =
            [self, other].map(|analysis| analysis.loaded.files.iter().map(|file| (file.path(), file.text())));
        own.eq(others)
    }

    pub fn owns(&self, span: &Span) -> bool {
        span.file.path() == self.file.path()
    }

    /// Absent if the file does not parse, or a component that it names has an error.
    pub fn index(&self) -> Option<&FileIndex> {
        self.loaded.indexes.iter().find(|index| Arc::ptr_eq(&index.file, &self.file))
    }

    /// The file's tokens as written, if it has none that is malformed.
    pub fn tokens(&self) -> Vec<Span> {
        let Ok(tokens) = tokenize(&self.file) else { return Vec::new() };
        (0..tokens.list().len()).map(|index| tokens.span(TokenRange::token(index))).collect()
    }
}

/// Enough to notice that a file has changed, come or gone.
pub struct Stamp {
    path: PathBuf,
    state: Option<FileState>,
}

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        Stamp { path: path.to_owned(), state: FileState::of(path) }
    }

    pub fn is_outdated(&self) -> bool {
        Stamp::of(&self.path).state != self.state
    }
}
