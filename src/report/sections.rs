//! The sections of a report that are tables. One with no rows is left out.

use super::assumptions::{AssumptionKind, assumptions};
use super::invariants::{STATUSES, invariants};
use super::levels::{Chain, chains};
use super::table::{Cell, Mention, Section, SourceLine, Table};
use super::{CheckedData, Report, Tally};
use crate::proof::{Status, SubjectResults};
use crate::source::Diagnostic;

fn section(
    title: &'static str,
    paragraph: &'static str,
    tables: impl IntoIterator<Item = Table>,
) -> Option<Section> {
    let tables: Vec<_> = tables.into_iter().filter(|table| !table.rows.is_empty()).collect();
    (!tables.is_empty()).then_some(Section { title, paragraph, tables, is_alarm: false })
}

fn alarm(section: Section) -> Section {
    Section { is_alarm: true, ..section }
}

impl Report {
    /// What a reader must know before believing the rest.
    pub(super) fn opening_sections(&self) -> Vec<Section> {
        self.alarms().into_iter().chain(self.rules_section()).chain(self.grounds()).collect()
    }

    pub(super) fn alarms(&self) -> Vec<Section> {
        let errors = notices(self.diagnostics.iter().filter(|own| own.is_error()));
        let sections = [
            section("Errors", "Nothing is proved until these are mended.", [errors]),
            section("Vacuity warnings", "Contradictory hypotheses prove anything.", [notices(&self.vacuity)]),
        ];
        sections.into_iter().flatten().map(alarm).collect()
    }

    /// What the results rest on, and where they fall short.
    pub(super) fn grounds(&self) -> Vec<Section> {
        let sections = [
            self.data.as_ref().map(CheckedData::section),
            assumed(&self.results, self.stated_assumptions()),
            section("Not proved", "", [not_proved(&self.results)]).map(alarm),
            section("Other warnings", "", [notices(self.diagnostics.iter().filter(|own| !own.is_error()))]),
        ];
        sections.into_iter().flatten().collect()
    }

    pub(super) fn findings(&self) -> Vec<Section> {
        let levels = "A count stands alone if all are proved, and is otherwise proved/all.";
        let status = "An obligation is interactive if a script proves it. An assumed one is unproved.";
        let sections = [
            section("Obligations by level", levels, chains(&self.results).iter().map(by_level)),
            section("Proof status", status, status_tables(&self.results)),
            section("Labelled invariants", STATUSES, invariant_tables(&self.results)),
        ];
        sections.into_iter().flatten().collect()
    }

    pub(super) fn provenance_section(&self) -> Option<Section> {
        let settings =
            self.circumstances().into_iter().map(|(name, value)| vec![Cell::Text(name), Cell::Code(value)]);
        let hashes = self
            .provenance
            .sources
            .iter()
            .map(|own| vec![Cell::text(&own.path), Cell::Code(own.blake3.clone())]);
        section(
            "Provenance",
            "The results hold for exactly these files. A hash is that of the text as UTF-8, with LF line ends.",
            [
                Table::new("Versions and settings", &["name", "value"], settings),
                Table::new("Files", &["file", "BLAKE3"], hashes),
            ],
        )
    }
}

fn notices<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Table {
    let row = |own: &Diagnostic| {
        vec![
            own.span.as_ref().map_or(Cell::text(""), |span| Cell::Place(SourceLine::of(span))),
            Cell::text(&own.message),
        ]
    };
    Table::new("", &["source", "message"], diagnostics.into_iter().map(row))
}

fn assumed(results: &[SubjectResults], stated: Table) -> Option<Section> {
    let all = assumptions(results);
    let table = |kind, caption: &str| {
        let rows = all.iter().filter(|own| own.kind == kind).map(|own| {
            let place = SourceLine { file: own.place.file.clone(), line: own.place.line };
            vec![
                Cell::text(&own.component),
                Cell::text(&own.name),
                Cell::Place(place),
                Cell::Code(own.text.clone()),
            ]
        });
        let rows: Vec<_> = rows.collect();
        Table::new(
            format!("{caption}: {}", rows.len()),
            &["component", "name", "source", "what is assumed"],
            rows,
        )
    };
    let tables = [
        stated,
        table(AssumptionKind::Unproved, "Admitted goals and unproved lemmas"),
        table(AssumptionKind::Outside, "Components relied on but not proved here"),
        table(AssumptionKind::Axiom, "CONSTRAINTS and PROPERTIES, which the data must meet").folded(),
    ];
    let paragraph = match all.iter().map(|own| own.kind).find(|kind| *kind != AssumptionKind::Axiom) {
        Some(_) => {
            "Besides these, each operation of a machine is taken to be called within its precondition."
        }
        None => {
            "No goal is admitted, and no proof rests on an unproved lemma or on a component outside this report. \
            Each operation of a machine is taken to be called within its precondition."
        }
    };
    let tables = tables.into_iter().filter(|table| !table.rows.is_empty()).collect();
    (!results.is_empty()).then_some(Section { title: "Assumptions", paragraph, tables, is_alarm: false })
}

fn not_proved(results: &[SubjectResults]) -> Table {
    let rows = results.iter().enumerate().flat_map(|(at, proved)| {
        proved.results().filter(|(_, outcome)| outcome.status != Status::Proved).map(
            move |(task, outcome)| {
                vec![
                    Cell::Status(outcome.status.word()),
                    Cell::text(&proved.subject.name),
                    Cell::Obligations(vec![Mention::of(results, at, task, outcome)]),
                    Cell::Place(SourceLine::of(&task.obligation.span)),
                ]
            },
        )
    });
    Table::new("", &["status", "component", "obligation", "source"], rows)
}

fn by_level(chain: &Chain) -> Table {
    let count = |cell: Option<Tally>| {
        Cell::Number(match cell {
            None => "-".into(),
            Some(tally) if tally.is_all_proved() => tally.obligations.to_string(),
            Some(tally) => format!("{}/{}", tally.proved, tally.obligations),
        })
    };
    let totals: Vec<_> = chain.levels.iter().map(|level| Some(level.total)).collect();
    let rows = chain.rows.iter().map(|row| (row.group, &row.cells)).chain([("total", &totals)]);
    let rows = rows.map(|(group, cells)| {
        [Cell::text(group)].into_iter().chain(cells.iter().copied().map(count)).collect()
    });
    let head: Vec<_> =
        ["operation"].into_iter().chain(chain.levels.iter().map(|level| level.level.as_str())).collect();
    let names: Vec<_> = chain.levels.iter().map(|level| level.component).collect();
    Table::new(names.join(", refined by "), &head, rows)
}

fn status_tables(results: &[SubjectResults]) -> Vec<Table> {
    fn table<'a>(
        caption: String,
        first: &str,
        rows: impl Iterator<Item = (&'a str, Tally)>,
        total: Tally,
    ) -> Table {
        let row = |(name, tally): (&str, Tally)| {
            [Cell::text(name)]
                .into_iter()
                .chain(tally.status_row().map(|figure| Cell::Number(figure.to_string())))
                .collect()
        };
        Table::new(
            caption,
            &[&[first], &Tally::STATUS_COLUMNS[..]].concat(),
            rows.chain([("total", total)]).map(row),
        )
    }
    // A component of which nothing was selected is not 100% proved.
    let shown =
        || results.iter().filter(|proved| !proved.outcomes.is_empty() || proved.subject.left_out == 0);
    let own = shown().map(|proved| {
        let caption = match proved.subject.left_out {
            0 => proved.subject.name.clone(),
            count => format!("{}, with {count} obligations left out", proved.subject.name),
        };
        let groups = Tally::by_group(proved).into_iter();
        Table {
            is_folded: results.len() > 1,
            ..table(caption, "operation", groups, Tally::of(&proved.outcomes))
        }
    });
    let components = shown().map(|proved| (proved.subject.name.as_str(), Tally::of(&proved.outcomes)));
    let whole = (results.len() > 1)
        .then(|| table("All components".into(), "component", components, Tally::of_all(results)));
    whole.into_iter().chain(own).collect()
}

fn invariant_tables(results: &[SubjectResults]) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    for own in invariants(results) {
        let row = vec![
            Cell::Text(own.label),
            Cell::Status(own.status),
            Cell::Place(own.place),
            Cell::Obligations(own.obligations),
        ];
        match tables.last_mut().filter(|table| table.caption == own.component) {
            Some(table) => table.rows.push(row),
            None => tables.push(
                Table::new(own.component, &["label", "status", "source", "obligations"], [row]).folded(),
            ),
        }
    }
    tables
}
