//! The report as GitHub-flavoured Markdown.

use super::Report;
use super::details::in_columns;
use super::sanitise::{one_line, visible};
use super::table::{Section, Table};

impl Report {
    pub fn as_markdown(&self) -> String {
        let mut text = format!("# {}\n\n**{}**\n\n", escaped(&self.title()), escaped(&self.opening_line()));
        text.extend(self.caveats().iter().map(|caveat| format!("**{}**\n\n", escaped(caveat))));
        text.extend(self.opening_sections().iter().chain(&self.findings()).map(section));
        if !self.results.is_empty() {
            text += "## Obligations\n\n";
        }
        for proved in self.results.iter().filter(|proved| !proved.outcomes.is_empty()) {
            text += &format!("### {}\n\n", escaped(&proved.subject.name));
            for (task, outcome) in proved.results() {
                // No text can end an indented block, as it could a fenced one.
                let block = in_columns(&task.obligation, outcome, "    ");
                text +=
                    &format!("**{}**: {}\n\n{block}\n", outcome.status.word(), escaped(&task.obligation.id));
            }
        }
        text.extend(self.provenance_section().iter().map(section));
        visible(format!("{}\n", text.trim_end()))
    }
}

/// For use within a line. It makes no markup, link, mention or formula.
fn escaped(text: &str) -> String {
    let (text, mut safe) = (one_line(text), String::new());
    for (at, c) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        let is_markup = match c {
            '_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            ':' => after.starts_with("//"),
            '.' => before.ends_with("www"),
            _ => "\\`*[]<>|#&~$@".contains(c),
        };
        safe.extend(is_markup.then_some('\\').into_iter().chain([c]));
    }
    safe
}

fn section(section: &Section) -> String {
    let mut text = format!("## {}\n\n", section.title);
    if !section.paragraph.is_empty() {
        text += &format!("{}\n\n", section.paragraph);
    }
    text.extend(section.tables.iter().map(table));
    text
}

fn table(table: &Table) -> String {
    fn row(cells: impl Iterator<Item = String>) -> String {
        format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
    }
    let mut text =
        if table.caption.is_empty() { String::new() } else { format!("### {}\n\n", escaped(&table.caption)) };
    text += &row(table.head.iter().map(|head| escaped(head)));
    text +=
        &row((0..table.head.len())
            .map(|column| if table.is_numeric(column) { "---:" } else { "---" }.to_string()));
    text.extend(table.rows.iter().map(|cells| row(cells.iter().map(|cell| escaped(&cell.plain())))));
    text + "\n"
}
