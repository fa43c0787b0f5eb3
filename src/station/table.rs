//! An engineer's control table, with its names still as text.

use std::sync::Arc;

use super::plan::POSITIONS;
use crate::model::closest;
use crate::sheet::{Headed, Heading, Mapping, Row, Sheet, is_nothing};
use crate::source::{Diagnostic, Span};

/// What a mapping calls each column, and then the headings that mean it beyond doubt.
const COLUMNS: [&[&str]; 9] = [
    &["route", "route id", "route name", "name"],
    &["entry", "entry signal", "signal start", "start signal", "start", "source", "from"],
    &["exit", "exit signal", "signal end", "end signal", "end", "destination", "to"],
    &["kind", "class", "type"],
    &["sections", "path", "track circuits"],
    &["overlap", "overlaps"],
    &["points", "switch", "switches"],
    &["flank", "flank points", "flank protection"],
    &["conflicts", "conflicting routes"],
];

const FIRST_LIST: usize = 4;

/// A name, and where it stands.
#[derive(Clone)]
pub struct Mention {
    pub text: String,
    /// With the place as the start of its message, if the span does not say all.
    blank_error: Arc<Diagnostic>,
}

impl Mention {
    pub(super) fn in_plan(text: &str, span: Span) -> Mention {
        Mention { text: text.to_owned(), blank_error: Diagnostic::error(&span, "").into() }
    }

    pub(super) fn in_mapping(text: &str, table: &str) -> Mention {
        Mention {
            text: text.to_owned(),
            blank_error: Diagnostic::unlocated(format!("the mapping of {table}: ")).into(),
        }
    }

    pub(super) fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic {
            message: format!("{}{message}", self.blank_error.message),
            ..Diagnostic::clone(&self.blank_error)
        }
    }

    pub(super) fn place(&self) -> String {
        match (&self.blank_error.message[..], &self.blank_error.span) {
            ("", Some(span)) => span.to_string(),
            (message, _) => message.trim_end_matches(": ").to_owned(),
        }
    }
}

/// A list is `None` if the table has no such column.
#[derive(Clone)]
pub struct TableRow {
    pub(super) name: Mention,
    pub(super) entry: Mention,
    pub(super) exit: Mention,
    pub(super) kind: Option<Mention>,
    pub(super) sections: Option<Vec<Mention>>,
    pub(super) overlap: Option<Vec<Mention>>,
    pub(super) points: Option<Vec<Mention>>,
    pub(super) flank: Option<Vec<Mention>>,
    pub(super) conflicts: Option<Vec<Mention>>,
}

impl TableRow {
    pub(super) fn of_plan(
        name: Mention,
        [entry, exit]: [Mention; 2],
        facing_points: Vec<Mention>,
    ) -> TableRow {
        let (kind, sections, overlap, flank, conflicts) = Default::default();
        TableRow { name, entry, exit, kind, sections, overlap, points: Some(facing_points), flank, conflicts }
    }
}

pub(super) struct Table {
    pub title: String,
    pub rows: Vec<TableRow>,
    pub mapping: Mapping,
    /// How to add a line to its mapping, up to that line.
    pub mapping_advice: String,
    /// Whether it refers to things by their ids alone, as the routes of a plan do.
    pub has_ids: bool,
}

impl Table {
    pub fn of_plan(title: String, rows: Vec<TableRow>) -> Table {
        let mut mapping = Mapping::default();
        mapping.facing_only = true;
        Table {
            title,
            rows,
            mapping,
            has_ids: true,
            mapping_advice: "correct the plan; for a table, its mapping would say ".into(),
        }
    }

    /// The one sheet that has columns for the entry and the exit.
    pub fn read(sheets: &[Sheet], diagnostics: &mut Vec<Diagnostic>) -> Result<Table, Diagnostic> {
        let (mut found, mut first_error) = (None::<Table>, None);
        for sheet in sheets {
            match (columns(sheet), &found) {
                (Ok(_), Some(first)) => {
                    let error = Diagnostic::unlocated(format!(
                        "{} and {} are both control tables",
                        first.title,
                        sheet.title()
                    ));
                    return Err(
                        error.with_help("put all the routes in one table, or choose a `sheet` in a mapping")
                    );
                }
                (Ok((table, columns)), None) => found = Some(Table::of(&table, columns, diagnostics)?),
                (Err(error), _) if sheets.len() > 1 && sheet.is_unmapped_tab() => {
                    diagnostics.push(Diagnostic::notice(format!(
                        "{} is not read: it is no control table",
                        sheet.title()
                    )));
                    first_error.get_or_insert(error);
                }
                (Err(error), _) => return Err(error),
            }
        }
        found.ok_or_else(|| first_error.unwrap_or_else(|| Diagnostic::unlocated("there is no control table")))
    }

    fn of<'s>(
        table: &Headed<'s>,
        columns: [Option<usize>; 9],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Table, Diagnostic> {
        let (sheet, used) = (table.sheet, Vec::from_iter(columns.into_iter().flatten()));
        check_misspelt(table, columns)?;
        diagnostics.extend(table.check_unread(&used)?);
        let mut rows = Vec::new();
        for row in table.rows.iter().filter(|row| used.iter().any(|column| row.get(*column).is_some())) {
            let mention = |row: &Row, column: usize, text: &str| Mention {
                text: text.to_owned(),
                blank_error: sheet.error(row, Some(column), "").into(),
            };
            let one = |column: Option<usize>| -> Result<Option<Mention>, Diagnostic> {
                let Some(column) = column else { return Ok(None) };
                let text = table.text(row, column)?;
                let text = if Some(column) == columns[3] {
                    sheet.mapping.meaning(text).unwrap_or(text)
                } else {
                    meant_name(sheet, text)
                };
                Ok((!is_nothing(text)).then(|| mention(row, column, text)))
            };
            let list = |column: Option<usize>| -> Result<Option<Vec<Mention>>, Diagnostic> {
                let Some(column) = column else { return Ok(None) };
                let items = sheet
                    .mapping
                    .items(table.text(row, column)?)
                    .into_iter()
                    .map(|item| meant_name(sheet, item));
                Ok(Some(
                    items.filter(|item| !is_nothing(item)).map(|item| mention(row, column, item)).collect(),
                ))
            };
            let [name, entry, exit, kind, sections, overlap, points, flank, conflicts] = columns;
            let needed = |column, what: &str| {
                let help = format!(
                    "if the row is a remark below the table, {}",
                    sheet.mapping_to_copy(&format!("last_row = {}", row.number - 1))
                );
                one(column)?.ok_or_else(|| {
                    sheet.error(row, column, format!("this route has no {what}")).with_help(help)
                })
            };
            let (entry, exit) = (needed(entry, "entry signal")?, needed(exit, "exit")?);
            let name = one(name)?.unwrap_or_else(|| Mention {
                text: format!("{}-{}", entry.text, exit.text),
                ..entry.clone()
            });
            rows.push(TableRow {
                name,
                entry,
                exit,
                kind: one(kind)?,
                sections: list(sections)?,
                overlap: list(overlap)?,
                points: list(points)?,
                flank: list(flank)?,
                conflicts: list(conflicts)?,
            });
        }
        if rows.is_empty() {
            return Err(table.error("there is no route under these headings".into()));
        }
        Ok(Table {
            title: sheet.title(),
            rows,
            mapping: sheet.mapping.clone(),
            has_ids: false,
            mapping_advice: sheet.mapping_to_copy(""),
        })
    }
}

/// That `R` stands for `reverse` says nothing of a signal called `R`.
fn meant_name<'s>(sheet: &'s Sheet, text: &'s str) -> &'s str {
    let words =
        ["normal", "reverse", "main", "shunt", "call-on"].into_iter().chain(POSITIONS.map(|(word, _)| word));
    sheet
        .mapping
        .meaning(text)
        .filter(|meaning| !words.into_iter().any(|word| word == *meaning))
        .unwrap_or(text)
}

/// A list that is absent comes from the plan or is empty, so a slip in its heading must not pass.
fn check_misspelt(table: &Headed, columns: [Option<usize>; 9]) -> Result<(), Diagnostic> {
    let absent = COLUMNS.into_iter().zip(columns).skip(FIRST_LIST).filter(|(_, column)| column.is_none());
    for (names, _) in absent {
        let is_near = |heading: &&Heading| {
            !columns.contains(&Some(heading.column))
                && (names.iter().any(|name| heading.mentions(name.trim_end_matches('s')))
                    || closest(&heading.text.to_lowercase(), names.iter().copied()).is_some())
        };
        if let Some(heading) = table.headings.iter().find(is_near) {
            let message = format!("is `{}` the column of the {}?", heading.text, names[0]);
            let help = table.sheet.mapping_to_copy(&format!("columns.{} = {:?}", names[0], heading.text));
            let error = table.sheet.error(table.heading_row, Some(heading.column), message);
            return Err(error.with_help(format!("change the heading, or {help}")));
        }
    }
    Ok(())
}

fn columns(sheet: &Sheet) -> Result<(Headed<'_>, [Option<usize>; 9]), Diagnostic> {
    let keys = COLUMNS.map(|names| names[0]);
    if let Some(unknown) = sheet.mapping.mapped().find(|name| !keys.contains(name)) {
        let error =
            Diagnostic::unlocated(format!("the mapping of {} names the column `{unknown}`", sheet.title()));
        return Err(error.with_help(format!("a control table has {}", keys.join(", "))));
    }
    let advice = || sheet.mapping_to_copy("columns.entry = \"HEADING\"\ncolumns.exit = \"HEADING\"");
    let means = |names: &[&str], heading: &Heading| names.iter().any(|name| heading.is(name));
    let table = sheet.headed(|heading| COLUMNS.iter().any(|names| means(names, heading)))?;
    let table = table.ok_or_else(|| {
        Diagnostic::unlocated(format!("{}: no row has the headings of a control table", sheet.title()))
            .with_help(advice())
    })?;
    let mut columns = [None; 9];
    for (column, key) in columns.iter_mut().zip(keys) {
        *column = table.mapped(key)?.first().copied();
    }
    let mapped = columns;
    for (column, names) in columns.iter_mut().zip(COLUMNS).filter(|(column, _)| column.is_none()) {
        *column = table.only(|heading| means(names, heading) && !mapped.contains(&Some(heading.column)))?;
    }
    if columns[1].is_none() || columns[2].is_none() {
        let error = table.error("which columns have the entry and the exit of a route?".into());
        return Err(error.with_help(format!("{}\n{}", table.heading_list(), advice())));
    }
    Ok((table, columns))
}
