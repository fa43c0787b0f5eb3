//! The report as plain text.

use super::Report;
use super::details::in_columns;
use super::sanitise::{one_line, visible};
use super::table::{Cell, Section, Table};

const WIDTH: usize = 110;
const NARROWEST_COLUMN: usize = 64;

impl Report {
    pub fn as_text(&self) -> String {
        let mut text = self.front_matter();
        if !self.results.is_empty() {
            text += &heading("Obligations");
        }
        for proved in &self.results {
            for (task, outcome) in proved.results() {
                let name = one_line(&format!("{} {}", proved.subject.name, task.obligation.id));
                text += &format!(
                    "{}: {name}\n{}\n",
                    outcome.status.word(),
                    in_columns(&task.obligation, outcome, "  ")
                );
            }
        }
        text.extend(self.provenance_section().iter().map(section));
        visible(format!("{}\n", text.trim_end()))
    }

    /// All that comes before the obligations.
    pub(super) fn front_matter(&self) -> String {
        let lines = [self.title(), self.opening_line()].into_iter().chain(self.caveats());
        let mut text: String = lines.map(|line| one_line(&line) + "\n\n").collect();
        text.extend(self.opening_sections().iter().chain(&self.findings()).map(section));
        text
    }
}

fn heading(title: &str) -> String {
    format!("{title}\n{}\n\n", "-".repeat(title.len()))
}

fn section(section: &Section) -> String {
    let mut text = heading(section.title);
    if !section.paragraph.is_empty() {
        text += &(wrapped(section.paragraph, 0) + "\n\n");
    }
    text.extend(section.tables.iter().map(table));
    text
}

/// Broken at blanks, for a place `margin` characters from the left.
fn wrapped(text: &str, margin: usize) -> String {
    let room = WIDTH.saturating_sub(margin).max(NARROWEST_COLUMN);
    let (mut lines, mut used) = (String::new(), 0);
    for word in text.split_inclusive(' ') {
        let length = word.chars().count();
        if used > 0 && used + length > room {
            lines.truncate(lines.trim_end().len());
            lines += &format!("\n{}", " ".repeat(margin));
            used = 0;
        }
        lines += word;
        used += length;
    }
    lines
}

fn table(table: &Table) -> String {
    let rows = table.rows.iter().map(|row| row.iter().map(Cell::plain).collect());
    let rows: Vec<Vec<String>> = [table.head.clone()].into_iter().chain(rows).collect();
    // One vast name must not pad every other row.
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDTH);
    let widths: Vec<usize> = (0..table.head.len()).map(width).collect();
    let mut text = if table.caption.is_empty() { String::new() } else { one_line(&table.caption) + "\n" };
    for row in &rows {
        let mut margin = 0;
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            text += &match table.is_numeric(column) {
                true => format!("  {cell:>width$}"),
                false if column + 1 == row.len() => format!("  {}", wrapped(cell, margin + 2)),
                false => format!("  {cell:width$}"),
            };
            margin += width + 2;
        }
        text.push('\n');
    }
    text + "\n"
}
