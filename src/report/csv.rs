//! The report as one table for a spreadsheet. The first column says what a row is.

use csv::Writer;

use super::assumptions::assumptions;
use super::details::source_text;
use super::invariants::invariants;
use super::levels::level_name;
use super::sanitise::{clipped, one_line, visible};
use super::table::{Cell, SourceLine};
use super::{Report, Tally};
use crate::proof::{CounterexampleLine, SubjectResults};

const COLUMNS: [&str; 22] = [
    "record",
    "component",
    "level",
    "operation",
    "name",
    "status",
    "source",
    "text",
    "goal",
    "by",
    "millis",
    "cached",
    "used",
    "script",
    "assumes",
    "counterexample",
    "supported_by",
    "obligations",
    "interactive",
    "automatic",
    "unproved",
    "percent",
];
/// Excel's cells hold 32,767 UTF-16 units, and the rest would spill into others.
const LONGEST_CELL: usize = 16_000;

struct Sheet(Writer<Vec<u8>>);

impl Sheet {
    fn new() -> Sheet {
        let mut sheet = Sheet(Writer::from_writer(Vec::new()));
        sheet.line(COLUMNS.map(String::from));
        sheet
    }

    fn line(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.write_record(cells.into_iter().map(|cell| inert(&cell))).expect("a row has every column");
    }

    fn into_text(self) -> String {
        let bytes = self.0.into_inner().expect("writing to memory cannot fail");
        // Excel reads UTF-8 only after a byte-order mark, which other readers would rather not have.
        let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
        format!("{mark}{}", String::from_utf8_lossy(&bytes))
    }

    fn row(&mut self, record: &str, cells: &[(&str, &str)]) {
        debug_assert!(cells.iter().all(|(name, _)| COLUMNS.contains(name)));
        let cell = |column: &&str| {
            cells.iter().find(|(name, _)| name == column).map_or("", |(_, text)| text).to_string()
        };
        self.line([record.to_string()].into_iter().chain(COLUMNS[1..].iter().map(cell)));
    }

    fn counts(&mut self, record: &str, cells: &[(&str, &str)], tally: Tally) {
        let figures = tally.status_row().map(|figure| figure.to_string());
        let figures = Tally::STATUS_COLUMNS.into_iter().zip(figures.iter().map(String::as_str));
        self.row(record, &cells.iter().copied().chain(figures).collect::<Vec<_>>());
    }

    fn obligations(&mut self, proved: &SubjectResults, whose: &[(&str, &str)]) {
        for (task, outcome) in proved.results() {
            let own = &task.obligation;
            let values = outcome
                .counterexample
                .iter()
                .map(|CounterexampleLine { role, name, value, .. }| format!("{role}: {name} = {value}"));
            let cells = [
                ("operation", own.group.as_str()),
                ("name", &own.id),
                ("status", outcome.status.word()),
                ("source", &own.span.to_string()),
                ("text", &source_text(own).unwrap_or_default()),
                ("goal", &own.goal.to_string()),
                ("by", outcome.by.as_deref().or(outcome.reason.as_deref()).unwrap_or_default()),
                ("millis", &outcome.millis.to_string()),
                ("cached", if outcome.cached { "yes" } else { "no" }),
                ("used", &outcome.used.join(", ")),
                ("script", &outcome.script.join("; ")),
                ("assumes", &outcome.assumes.join("; ")),
                ("counterexample", &values.collect::<Vec<_>>().join("; ")),
            ];
            self.row("obligation", &[whose, &cells].concat());
        }
    }
}

/// A spreadsheet takes it as text, never as a formula.
pub fn inert(text: &str) -> String {
    let text = clipped(&visible(one_line(text)), LONGEST_CELL);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text }
}

impl Report {
    pub fn as_csv(&self) -> String {
        let mut sheet = Sheet::new();
        self.csv_reservations(&mut sheet);
        let levels: Vec<_> =
            self.results.iter().map(|proved| proved.subject.component.as_deref().map(level_name)).collect();
        let components = || {
            self.results.iter().zip(&levels).map(|(proved, level)| {
                (
                    proved,
                    [
                        ("component", proved.subject.name.as_str()),
                        ("level", level.as_deref().unwrap_or_default()),
                    ],
                )
            })
        };
        for (proved, whose) in components() {
            for (group, tally) in Tally::by_group(proved) {
                sheet.counts("status", &[&whose[..], &[("operation", group)]].concat(), tally);
            }
        }
        for own in invariants(&self.results) {
            let (source, support) = (own.place.to_string(), Cell::Obligations(own.obligations).plain());
            let cells = [("component", own.component.as_str()), ("name", &own.label), ("status", own.status)];
            sheet.row(
                own.clause,
                &[cells, [("source", &source), ("text", &own.text), ("supported_by", &support)]].concat(),
            );
        }
        components().for_each(|(proved, whose)| sheet.obligations(proved, &whose));
        for (name, value) in self.circumstances() {
            sheet.row("setting", &[("name", &name), ("text", &value)]);
        }
        for file in &self.provenance.sources {
            sheet.row("file", &[("source", &file.path), ("text", &file.blake3)]);
        }
        sheet.into_text()
    }

    fn csv_reservations(&self, sheet: &mut Sheet) {
        match self.has_errors() {
            true => sheet.row("summary", &[("text", &self.headline())]),
            false => sheet.counts("summary", &[("text", &self.headline())], Tally::of_all(&self.results)),
        }
        self.caveats().iter().for_each(|caveat| sheet.row("caveat", &[("text", caveat)]));
        let others =
            self.diagnostics.iter().map(|own| (if own.is_error() { "error" } else { "warning" }, own));
        let of_data =
            self.data.iter().flat_map(|data| &data.findings).map(|(finding, _)| ("validation", finding));
        for (record, own) in self.vacuity.iter().map(|own| ("vacuity", own)).chain(of_data).chain(others) {
            let source = own.span.as_ref().map(|span| SourceLine::of(span).to_string()).unwrap_or_default();
            sheet.row(record, &[("source", &source), ("text", &own.message)]);
        }
        for rule in self.rules() {
            let labels: Vec<&str> = rule.formulas.iter().map(|formula| &formula.label[..]).collect();
            sheet.row(
                "rule",
                &[("status", rule.status), ("text", &rule.words), ("supported_by", &labels.join(", "))],
            );
        }
        for own in assumptions(&self.results) {
            let (status, source) = (own.kind.word(), own.place.to_string());
            sheet.row(
                "assumption",
                &[
                    ("component", &own.component),
                    ("name", &own.name),
                    ("status", status),
                    ("source", &source),
                    ("text", &own.text),
                ],
            );
        }
    }
}
