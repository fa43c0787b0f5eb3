//! Tables as spreadsheets save them, and the mappings that say which column is what.

mod cell;
mod delimited;
mod headings;
mod mapping;
mod workbook;

use std::path::Path;
use std::sync::Arc;

pub use cell::{Cell, folded, is_nothing};
pub use headings::{Headed, Heading};
pub use mapping::Mapping;

use crate::source::{self, Diagnostic, SourceFile, Span};

pub const EXTENSIONS: &[&str] = &["csv", "tsv", "xlsx", "xlsm", "xls", "ods", "toml"];

/// In one file.
const MOST_CELLS: usize = 5_000_000;

pub struct Row {
    /// As a spreadsheet shows it, from 1.
    pub number: usize,
    /// Those that are not blank, each with its column from 0, in order.
    cells: Vec<(usize, Cell)>,
    /// Where it starts in a text file.
    offset: Option<usize>,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |(own, _)| *own).ok().map(|at| &self.cells[at].1)
    }
}

pub struct Sheet {
    file: Arc<SourceFile>,
    /// Within a workbook.
    tab: Option<String>,
    /// Whether its file has no other.
    pub is_alone: bool,
    /// Those that are not blank.
    rows: Vec<Row>,
    pub mapping: Mapping,
}

impl Sheet {
    /// That of the tab, or else of the file, which may say what the table gives.
    pub fn name(&self) -> String {
        self.tab.clone().unwrap_or_else(|| self.stem())
    }

    /// The name of the file, without its extension.
    pub fn stem(&self) -> String {
        self.file.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn is_unmapped_tab(&self) -> bool {
        self.tab.is_some() && self.mapping.file.is_empty()
    }

    /// The file and the tab, for a message.
    pub fn title(&self) -> String {
        let tab = self.tab.as_ref().map(|tab| format!(", sheet `{tab}`")).unwrap_or_default();
        format!("{}{tab}", self.file.path().display())
    }

    pub fn place(&self, row: &Row, column: Option<usize>) -> String {
        let column = column.map(|column| format!(", column {}", letters(column))).unwrap_or_default();
        format!("{}, row {}{column}", self.title(), row.number)
    }

    pub fn error(&self, row: &Row, column: Option<usize>, message: impl std::fmt::Display) -> Diagnostic {
        let span = row.offset.map(|start| {
            let end = Span::new(&self.file, start, start).line_range().end;
            Span::new(&self.file, start, end)
        });
        Diagnostic { span, ..Diagnostic::unlocated(format!("{}: {message}", self.place(row, column))) }
    }

    /// The start of a mapping for it, for a message.
    pub fn mapping_to_copy(&self, rest: &str) -> String {
        let name = self.file.path().file_name().unwrap_or_default().to_string_lossy();
        let tab = self.tab.as_ref().map(|tab| format!("sheet = {tab:?}\n")).unwrap_or_default();
        match self.mapping.file.is_empty() {
            true => format!(
                "give a `.toml` file like this in the table's place:\n[[table]]\nfile = {name:?}\n{tab}{rest}"
            ),
            false => format!("add a line like this to the table's mapping:\n{rest}"),
        }
    }
}

/// `A` for column 0, `AA` for column 26.
pub fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

fn unreadable(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::unlocated(format!("cannot read {}: {why}", path.display()))
}

fn too_many_cells() -> String {
    format!("it has more than the limit of {MOST_CELLS} cells")
}

/// The sheets of a table, a workbook or a mapping that are not blank. The files that were read are added to `files`.
pub fn read(path: &Path, files: &mut Vec<Arc<SourceFile>>) -> Result<Vec<Sheet>, Diagnostic> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        mapping::read(path, files)
    } else {
        read_unmapped(path, &Mapping::default(), files)
    }
}

fn read_unmapped(
    path: &Path,
    mapping: &Mapping,
    files: &mut Vec<Arc<SourceFile>>,
) -> Result<Vec<Sheet>, Diagnostic> {
    let bytes = source::read_bytes(path).map_err(|error| unreadable(path, error))?;
    let file = SourceFile::new(path, source::decode(&bytes).text);
    if files.iter().all(|known| known.path() != path) {
        files.push(Arc::clone(&file));
    }
    let tabs = match workbook::is_workbook(&bytes) {
        true => workbook::read(&bytes).map_err(|why| unreadable(path, why))?,
        false => vec![(None, delimited::read(&file)?)],
    };
    let is_alone = tabs.iter().filter(|(_, rows)| !rows.is_empty()).count() == 1;
    let sheets = tabs.into_iter().filter(|(_, rows)| !rows.is_empty());
    let sheets: Vec<Sheet> = sheets
        .map(|(tab, rows)| Sheet { file: Arc::clone(&file), tab, is_alone, rows, mapping: mapping.clone() })
        .collect();
    if sheets.is_empty() {
        Err(unreadable(path, "it is empty; a table needs a row of headings"))
    } else {
        Ok(sheets)
    }
}
