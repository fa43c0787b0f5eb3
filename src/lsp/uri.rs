//! `file:` URIs.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Any other kind of URI, such as that of a buffer never saved, stands for itself.
pub fn to_path(uri: &str) -> PathBuf {
    let path = ["file://localhost", "file://", "file:"]
        .into_iter()
        .find_map(|scheme| uri.strip_prefix(scheme).filter(|path| path.starts_with('/')));
    path.map_or_else(|| uri.into(), |path| OsString::from_vec(percent_decode_str(path).collect()).into())
}

pub fn of_path(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED))
}
