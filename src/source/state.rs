//! Telling whether a file has changed.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// A copy can keep the length and the time of modification, but not the time of its last change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileState {
    length: u64,
    inode: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl FileState {
    pub fn of(path: &Path) -> Option<FileState> {
        let file = path.metadata().ok()?;
        let (modified, changed) = ((file.mtime(), file.mtime_nsec()), (file.ctime(), file.ctime_nsec()));
        Some(FileState { length: file.len(), inode: file.ino(), modified, changed })
    }
}
