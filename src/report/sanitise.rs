//! Making users' text fit to show.

pub(super) use crate::source::visible;

/// The most characters of source that are quoted.
const LONGEST_EXCERPT: usize = 400;

pub(super) fn one_line(text: &str) -> String {
    text.split('\n').map(|line| line.trim_matches([' ', '\t'])).collect::<Vec<_>>().join(" ")
}

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_string(),
    }
}

pub(super) fn excerpt(source: &str) -> String {
    one_line(&clipped(source, LONGEST_EXCERPT))
}
