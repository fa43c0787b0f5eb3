//! The `User_Pass` theory of a `.pmm` file. The rules of other theories are not read.

use std::sync::Arc;

use super::words::{is_word_letter, split_command, split_outside, unbracketed};
use crate::source::{Diagnostic, SourceFile, Span};

/// Steps to try on the goals that stay open.
#[derive(Clone, Default)]
pub struct PassEntry {
    operation: Option<String>,
    /// The shape of the goals that it was written for.
    pub pattern: Option<String>,
    /// Each on one line, with where it is written.
    pub steps: Vec<(String, Span)>,
}

impl PassEntry {
    /// Whether it is meant for obligations of `group`, by Tappet's name for it or Atelier B's.
    pub fn is_for(&self, group: &str) -> bool {
        fn bare(name: &str) -> &str {
            let prefixes = ["Operation_", "WellDefinedness_", "WellDefinedness"];
            match prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name) {
                "Initialisation" => "INITIALISATION",
                "AssertionLemmas" | "Assertions" => "ASSERTIONS",
                "ValuesLemmas" | "Values" => "VALUES",
                "InstanciatedConstraintsLemmas" => "PARAMETERS",
                "Constraints" => "CONSTRAINTS",
                "Properties" => "PROPERTIES",
                "Invariant" => "INVARIANT",
                other => other,
            }
        }
        self.operation.as_ref().is_none_or(|operation| bare(operation) == bare(group))
    }
}

pub fn read_user_pass(file: &Arc<SourceFile>) -> Result<Vec<PassEntry>, Diagnostic> {
    let text = without_comments(file.text());
    let span = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        Span::new(file, start, start + part.len())
    };
    let mut words = text.split(|letter| !is_word_letter(letter)).filter(|word| !word.is_empty());
    let mut entries = Vec::new();
    while words.any(|word| word == "THEORY") {
        let Some(name) = words.next().filter(|name| *name == "User_Pass") else { continue };
        let (Some(opening @ "IS"), Some(closing)) = (words.next(), words.find(|word| *word == "END")) else {
            return Err(Diagnostic::warning(
                &span(name),
                "expected `IS`, the entries and `END`; none is used",
            ));
        };
        for written in split_outside(&text[span(opening).end..span(closing).start], ";") {
            let mut entry = PassEntry::default();
            for step in split_outside(written, "&").into_iter().filter(|step| !step.is_empty()) {
                match split_command(step) {
                    ("Operation", group) => entry.operation = Some(unbracketed(group).to_string()),
                    ("Pattern", pattern) => entry.pattern = Some(pattern.to_string()),
                    // The force of Atelier B's prover.
                    ("ff", _) => {}
                    _ => {
                        entry.steps.push((step.split_whitespace().collect::<Vec<_>>().join(" "), span(step)))
                    }
                }
            }
            entries.extend((!entry.steps.is_empty()).then_some(entry));
        }
    }
    Ok(entries)
}

/// Blanks take their place, so that positions stay.
fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, after)) = text.split_once("/*") {
        let length = after.find("*/").map_or(after.len(), |end| end + 2);
        kept.push_str(before);
        kept.push_str(&" ".repeat(length + 2));
        text = &after[length..];
    }
    kept + text
}
