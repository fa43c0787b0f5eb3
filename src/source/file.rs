//! A decoded file and ranges of it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The text of a file, with `\n` line ends.
pub struct SourceFile {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        let text = text.into();
        let after_newlines = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        Arc::new(Self { path: path.into(), text, line_starts })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// A range of bytes in a file's text.
#[derive(Clone)]
pub struct Span {
    pub file: Arc<SourceFile>,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(file: &Arc<SourceFile>, start: usize, end: usize) -> Self {
        Self { file: Arc::clone(file), start, end }
    }

    /// The line of the start, from 1.
    pub fn line(&self) -> usize {
        self.file.line_starts.partition_point(|&start| start <= self.start)
    }

    /// The column of the start in characters, from 1.
    pub fn column(&self) -> usize {
        let line_start = self.file.line_starts[self.line() - 1];
        self.file.text[line_start..self.start].chars().count() + 1
    }

    pub fn text(&self) -> &str {
        &self.file.text[self.start..self.end]
    }

    /// The bytes of the line on which the span starts, without its line end.
    pub fn line_range(&self) -> std::ops::Range<usize> {
        let (starts, line) = (&self.file.line_starts, self.line());
        starts[line - 1]..starts.get(line).map_or(self.file.text.len(), |next| next - 1)
    }

    /// The whole line on which the span starts.
    pub fn source_line(&self) -> &str {
        &self.file.text[self.line_range()]
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.file, &other.file) && (self.start, self.end) == (other.start, other.end)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file.path.display(), self.line(), self.column())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
