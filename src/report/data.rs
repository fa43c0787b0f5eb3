//! The part of a report that is about the user's data.

use serde::Serialize;
use serde_json::{Value, json};

use super::table::{Cell, Section, SourceLine, Table};
use crate::source::Diagnostic;

/// From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DataVerdict {
    Valid,
    /// It is valid with values that Tappet chose for what it leaves out.
    Partial,
    Unknown,
    Invalid,
}

pub struct CheckedData {
    pub files: Vec<String>,
    pub verdict: DataVerdict,
    /// What `validate` says at the end.
    pub summary: Vec<String>,
    /// Each with its details.
    pub findings: Vec<(Diagnostic, Vec<String>)>,
    /// In SVG.
    pub drawing: Option<String>,
}

impl CheckedData {
    pub(super) fn sentence(&self) -> &'static str {
        match self.verdict {
            DataVerdict::Valid => "the data meets the axioms",
            DataVerdict::Partial => "the data meets the axioms only with values that Tappet chose",
            DataVerdict::Unknown => "the data is not known to meet the axioms",
            DataVerdict::Invalid => "the data does not meet the axioms",
        }
    }

    pub(super) fn section(&self) -> Section {
        let finding = |(finding, details): &(Diagnostic, Vec<String>)| {
            let place =
                finding.span.as_ref().map_or(Cell::text(""), |span| Cell::Place(SourceLine::of(span)));
            vec![place, Cell::text(&finding.message), Cell::Code(details.join("\n"))]
        };
        let caption = format!("{}: {}", self.files.join(" with "), self.sentence());
        let tables = [
            Table::new(
                caption,
                &["what was checked"],
                self.summary.iter().map(|line| vec![Cell::text(line)]),
            ),
            Table::new("What is wrong", &["source", "finding", "details"], self.findings.iter().map(finding)),
        ];
        Section {
            title: "Validation of the data",
            paragraph: "The proofs hold for any data that meets the axioms, which are the PROPERTIES and CONSTRAINTS. \
                Here each axiom is evaluated on this data.",
            tables: tables
                .into_iter()
                .enumerate()
                .filter(|(at, table)| *at == 0 || !table.rows.is_empty())
                .map(|(_, table)| table)
                .collect(),
            is_alarm: self.verdict >= DataVerdict::Unknown,
        }
    }

    pub(super) fn json(&self) -> Value {
        let finding = |(finding, details): &(Diagnostic, Vec<String>)| json!({ "message": finding.message, "details": details });
        let findings: Vec<Value> = self.findings.iter().map(finding).collect();
        json!({ "files": self.files, "verdict": self.verdict, "summary": self.summary, "findings": findings })
    }
}
