//! Finding the row of headings, and the columns and rows under it.

use indexmap::IndexSet;

use super::{Cell, Row, Sheet, folded, letters};
use crate::source::Diagnostic;

/// How many rows that are not blank may stand above the headings.
const MOST_TITLE_ROWS: usize = 30;

pub struct Heading<'s> {
    pub column: usize,
    pub text: &'s str,
}

impl Heading<'_> {
    /// Without a remark in brackets, such as a unit.
    fn bare(&self) -> &str {
        self.text.split(['(', '[']).next().unwrap_or_default()
    }

    /// Whether it is `name`, but for case, punctuation and a remark in brackets.
    pub fn is(&self, name: &str) -> bool {
        [self.text, self.bare()].iter().any(|own| folded(own) == folded(name))
    }

    /// The same, without a remark in brackets.
    pub fn without_remark(&self) -> Heading<'_> {
        Heading { column: self.column, text: self.bare() }
    }

    /// Whether one of its words is `name` or its plural.
    pub fn mentions(&self, name: &str) -> bool {
        let words =
            self.text.split(|letter: char| !letter.is_alphanumeric()).chain([self.bare()]).map(folded);
        let name = folded(name);
        words.into_iter().any(|word| word == name || word.strip_suffix('s') == Some(&name))
    }
}

pub struct Headed<'s> {
    pub sheet: &'s Sheet,
    pub heading_row: &'s Row,
    pub headings: Vec<Heading<'s>>,
    pub rows: Vec<&'s Row>,
    /// Those above the headings.
    pub titles: &'s [Row],
}

fn headings(row: &Row) -> Vec<Heading<'_>> {
    row.cells
        .iter()
        .filter_map(|(column, cell)| Some(Heading { column: *column, text: cell.text()? }))
        .collect()
}

impl Sheet {
    /// Its headings are the row in which the most are known. `None` if no row has any.
    pub fn headed(&self, is_known: impl Fn(&Heading) -> bool) -> Result<Option<Headed<'_>>, Diagnostic> {
        let mapped: Vec<&String> =
            self.mapping.columns.values().flat_map(|headings| headings.all()).collect();
        let score = |row: &Row| {
            let own = headings(row);
            let named = own.iter().filter(|heading| mapped.iter().any(|name| heading.is(name))).count();
            (named, own.iter().filter(|heading| is_known(heading)).count())
        };
        let position = match self.mapping.heading_row {
            Some(number) => Some(self.rows.iter().position(|row| row.number == number).ok_or_else(|| {
                Diagnostic::unlocated(format!("{}: row {number}, the `heading_row`, is blank", self.title()))
            })?),
            None => {
                let candidates = self.rows.iter().enumerate().take(MOST_TITLE_ROWS + 1).rev();
                let known = candidates.filter(|(_, row)| score(row) > (0, 0));
                known.max_by_key(|(_, row)| (score(row), headings(row).len())).map(|(position, _)| position)
            }
        };
        let Some(position) = position else { return Ok(None) };
        let (heading_row, headings) = (&self.rows[position], headings(&self.rows[position]));
        let range = self.mapping.first_row.unwrap_or(0)..=self.mapping.last_row.unwrap_or(usize::MAX);
        let is_repeated = |row: &Row| {
            headings.len() > 1
                && headings
                    .iter()
                    .all(|heading| row.get(heading.column).and_then(Cell::text) == Some(heading.text))
        };
        let rows =
            self.rows[position + 1..].iter().filter(|row| range.contains(&row.number) && !is_repeated(row));
        let rows = rows.collect();
        Ok(Some(Headed { sheet: self, heading_row, headings, rows, titles: &self.rows[..position] }))
    }
}

impl<'s> Headed<'s> {
    /// The columns that the mapping gives for `name`, by their headings or their letters.
    pub fn mapped(&self, name: &str) -> Result<Vec<usize>, Diagnostic> {
        let wanted = self.sheet.mapping.columns.get(name).map_or(&[][..], |headings| headings.all());
        let column = |wanted: &String| {
            let exact = self.only(|heading| heading.text == wanted)?;
            let named = if exact.is_some() { exact } else { self.only(|heading| heading.is(wanted))? };
            named.or_else(|| (0..26 * 27).find(|column| letters(*column) == *wanted)).ok_or_else(|| {
                self.error(format!("there is no heading `{wanted}`")).with_help(self.heading_list())
            })
        };
        wanted.iter().map(column).collect()
    }

    /// The one column whose heading fits.
    pub fn only(&self, fits: impl Fn(&Heading) -> bool) -> Result<Option<usize>, Diagnostic> {
        match self.headings.iter().filter(|heading| fits(heading)).collect::<Vec<_>>()[..] {
            [first, second, ..] => {
                let (one, other) = (letters(first.column), letters(second.column));
                let message = format!(
                    "`{}` in column {one} and `{}` in column {other} could be the same",
                    first.text, second.text
                );
                Err(self.error(message).with_help("rename one, or give the column's letter in a mapping"))
            }
            ref found => Ok(found.first().map(|heading| heading.column)),
        }
    }

    pub fn heading_list(&self) -> String {
        let all: Vec<_> =
            self.headings.iter().map(|heading| format!("`{}`", heading.text.replace('\n', " "))).collect();
        format!("the headings are {}", all.join(", "))
    }

    /// Of the headings.
    pub fn error(&self, message: String) -> Diagnostic {
        self.sheet.error(self.heading_row, None, message)
    }

    /// A first row that cannot be read may be one of units.
    pub fn doubting_first_row(&self, row: &Row, error: Diagnostic) -> Diagnostic {
        if self.rows.len() < 2 || self.rows[0].number != row.number {
            return error;
        }
        let advice = format!(
            "if this row is part of the headings, a mapping can say `first_row = {}`",
            row.number + 1
        );
        Diagnostic {
            help: Some(error.help.iter().cloned().chain([advice]).collect::<Vec<_>>().join("\n")),
            ..error
        }
    }

    /// Empty for a blank cell.
    pub fn text(&self, row: &'s Row, column: usize) -> Result<&'s str, Diagnostic> {
        match row.get(column) {
            None => Ok(""),
            Some(Cell::Text(text)) => Ok(text),
            Some(Cell::Faulty(why)) => Err(self.sheet.error(row, Some(column), why)),
        }
    }

    /// An error if anything is under no heading, or looks like a row of the table and stands above it.
    /// Else warnings of the rows and columns that are not read.
    pub fn check_unread(&self, used: &[usize]) -> Result<Vec<Diagnostic>, Diagnostic> {
        let used = IndexSet::<usize>::from_iter(used.iter().copied());
        // A heading that is merged across columns covers only cells that are merged too.
        let is_placed = |column: &usize, cell: &Cell| {
            used.contains(column)
                || self
                    .heading_row
                    .get(*column)
                    .is_some_and(|own| own.text().is_some() || cell.text().is_none())
        };
        for row in &self.rows {
            if let Some((column, _)) = row.cells.iter().find(|(column, cell)| !is_placed(column, cell)) {
                let help = "give the column a heading; in a CSV file, put a cell that holds the separator in quotation marks";
                return Err(self
                    .sheet
                    .error(row, Some(*column), "this cell is under no heading")
                    .with_help(help));
            }
            let texts = row.cells.iter().filter_map(|(_, cell)| cell.text());
            if texts
                .filter(|text| self.headings.iter().any(|heading| heading.text.eq_ignore_ascii_case(text)))
                .count()
                > 1
            {
                let error = self.sheet.error(row, None, "this row has other headings than those above it");
                return Err(error.with_help("give each table a file or a sheet of its own"));
            }
        }
        let filled =
            |row: &Row| used.iter().filter(|column| row.get(**column).and_then(Cell::text).is_some()).count();
        let is_full = |row: &&Row| 2 * filled(row) > used.len();
        let (is_sure, is_list) =
            (self.sheet.mapping.heading_row.is_some(), used.len() == 1 && self.titles.len() == 1);
        if let Some(row) = self.titles.iter().find(is_full).filter(|_| !is_sure && !is_list) {
            let number = self.heading_row.number;
            let message =
                format!("this could be a row of the table, but the headings seem to be in row {number}");
            let help = self.sheet.mapping_to_copy(&format!("heading_row = {number}"));
            return Err(self.sheet.error(row, None, message).with_help(help));
        }
        let unread = self.headings.iter().filter(|heading| !used.contains(&heading.column));
        let unread: Vec<_> = unread.map(|heading| format!("`{}`", heading.text.replace('\n', " "))).collect();
        let message = format!("{}: these columns are not read: {}", self.sheet.title(), unread.join(", "));
        let skipped = self.titles.iter().filter(|row| (filled(row) > 1 || is_list) && !is_sure);
        let skipped = skipped
            .map(|row| format!("{}: this is taken as a title, and is not read", self.sheet.place(row, None)));
        Ok(skipped.chain((!unread.is_empty()).then_some(message)).map(Diagnostic::notice).collect())
    }
}
