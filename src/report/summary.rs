//! All that a report is made from, and what it says first.

use std::sync::Arc;

use super::architecture::Architecture;
use super::{CheckedData, Provenance, Tally};
use crate::obligations::is_contradiction;
use crate::proof::SubjectResults;
use crate::source::{Diagnostic, SourceFile};

pub struct Report {
    /// The time, in UTC.
    pub made: String,
    pub provenance: Provenance,
    /// How many shards were merged.
    pub shards: Option<usize>,
    /// What `--data` names, checked.
    pub data: Option<CheckedData>,
    /// None if any diagnostic is an error.
    pub results: Vec<SubjectResults>,
    pub vacuity: Vec<Diagnostic>,
    /// Errors, and the other warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// In the order of the provenance's hashes.
    pub sources: Vec<Arc<SourceFile>>,
}

/// What must follow a count of proved obligations, so that it does not say too much.
pub(super) fn qualifications(results: &[SubjectResults], diagnostics: &[Diagnostic]) -> String {
    let mut text = String::new();
    if diagnostics.iter().any(is_contradiction) {
        text += "; the model contradicts itself";
    }
    let outside = relied_on(results);
    if !outside.is_empty() {
        text += &format!("; relies on {}, which this run did not prove", outside.join(", "));
    }
    text
}

/// The components whose obligations the results take for proved.
pub(super) fn relied_on(results: &[SubjectResults]) -> Vec<&'static str> {
    Architecture::of(results).outside().map(|node| node.component.plain_name()).collect()
}

impl Report {
    pub(super) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.vacuity.iter().any(is_contradiction)
    }

    pub(super) fn left_out(&self) -> usize {
        self.results.iter().map(|proved| proved.subject.left_out).sum()
    }

    pub(super) fn title(&self) -> String {
        match self.provenance.settings.paths.as_slice() {
            [path] if let Some(data) = &self.data => {
                format!("Safety case: {path} on {}", data.files.join(" with "))
            }
            [] => "Proof report".into(),
            [path] => format!("Proof report: {path}"),
            [path, others @ ..] => format!("Proof report: {path} and {} more", others.len()),
        }
    }

    pub fn headline(&self) -> String {
        let of_data = self.data.as_ref().map(|data| format!("; {}", data.sentence())).unwrap_or_default();
        let qualifications = qualifications(&self.results, &self.vacuity) + &of_data;
        match Tally::of_all(&self.results) {
            _ if self.has_errors() => "No results: the input has errors".into(),
            tally if self.left_out() > 0 => format!("Partial report: {tally}{qualifications}"),
            tally => format!("{tally}{qualifications}"),
        }
    }

    /// What keeps the headline from being the whole truth.
    pub(super) fn caveats(&self) -> Vec<String> {
        let partial = (self.left_out() > 0).then(|| {
            let (only, total) = (
                self.provenance.settings.only.join(","),
                Tally::of_all(&self.results).obligations + self.left_out(),
            );
            format!(
                "--only {only} leaves out {} of {total} obligations. Nothing is known of those.",
                self.left_out()
            )
        });
        let vacuous = (!self.vacuity.is_empty()).then(|| {
            format!(
                "Vacuity warnings: {}. Some proofs may hold only because nothing can happen.",
                self.vacuity.len()
            )
        });
        let outside = Architecture::of(&self.results).outside().count();
        let outside =
            (outside > 0).then(|| format!("Components that are relied on but not proved here: {outside}."));
        [partial, vacuous, outside].into_iter().flatten().collect()
    }

    /// Versions and settings, by name.
    pub(super) fn circumstances(&self) -> Vec<(String, String)> {
        let Provenance { tappet, z3, settings, .. } = &self.provenance;
        let first = [("made", &self.made), ("tappet", tappet), ("z3", z3)];
        let shards = self.shards.map(|count| ("shards".into(), count.to_string()));
        first
            .into_iter()
            .map(|(name, value)| (name.into(), value.clone()))
            .chain(shards)
            .chain(settings.by_name())
            .collect()
    }
}
