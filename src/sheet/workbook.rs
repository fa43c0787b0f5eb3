//! XLSX and ODS workbooks.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, Xlsx};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{Cell, MOST_CELLS, Row, too_many_cells};

const MOST_UNPACKED_BYTES: u64 = 256 << 20;
const OLD_FORMAT: &[u8] = b"\xd0\xcf\x11\xe0";

type Outcome<T> = Result<T, Box<dyn Error>>;
type Tab = (Option<String>, Vec<Row>);
/// By row and column, from 0.
type Grid = BTreeMap<(usize, usize), Cell>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(OLD_FORMAT)
}

pub(super) fn read(bytes: &[u8]) -> Outcome<Vec<Tab>> {
    if bytes.starts_with(OLD_FORMAT) {
        return Err("it has a password, or is in Excel's old format; save it as XLSX, ODS or CSV".into());
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    check_unpacked_size(&mut archive)?;
    let Ok(content) = archive.by_name("content.xml") else { return read_xlsx(bytes) };
    check_repeats(content)?;
    let mut workbook = Ods::new(Cursor::new(bytes))?;
    let names = workbook.sheet_names();
    let tab = |name: String| {
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        let cells = range.used_cells().filter_map(|(row, column, data)| {
            Some(((top as usize + row, left as usize + column), cell(data)?))
        });
        Ok((Some(name), rows(cells.collect())))
    };
    names.into_iter().map(tab).collect()
}

fn too_large() -> Box<dyn Error> {
    format!("it unpacks to more than the limit of {} MiB", MOST_UNPACKED_BYTES >> 20).into()
}

/// The sizes that an archive states may be false, so it is unpacked to nowhere first.
fn check_unpacked_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Outcome<()> {
    let mut room = MOST_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let unpacked = io::copy(&mut archive.by_index(index)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(unpacked).ok_or_else(too_large)?;
    }
    Ok(())
}

/// ODS can repeat a cell a million times in a few bytes, and its reader lays out every one.
fn check_repeats(content: impl Read) -> Outcome<()> {
    let repeats = |tag: &BytesStart, name: &str| {
        let value = tag.try_get_attribute(name).ok().flatten();
        value.and_then(|attribute| attribute.value.parse::<usize>().ok()).unwrap_or(1).min(1 << 20)
    };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let (mut rows, mut row_repeats, mut columns, mut copies) = (0, 1, 0, 1_usize);
    let (mut earlier, mut height, mut width, mut bytes) = (0_usize, 0_usize, 0_usize, 0_usize);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(()),
            Event::Text(text) => bytes = bytes.saturating_add(copies.saturating_mul(text.len())),
            Event::Start(tag) | Event::Empty(tag) => match tag.local_name().as_ref() {
                "table" => (earlier, rows, height, width) = (earlier + height * width, 0, 0, 0),
                "table-row" => {
                    row_repeats = repeats(&tag, "table:number-rows-repeated");
                    (rows, columns) = (rows + row_repeats, 0);
                }
                "table-cell" | "covered-table-cell" => {
                    let column_repeats = repeats(&tag, "table:number-columns-repeated");
                    (columns, copies) = (columns + column_repeats, 1);
                    let keys = tag.attributes().flatten().map(|attribute| attribute.key.0);
                    if keys.into_iter().any(|key| key.contains("value") || key.contains("formula")) {
                        (height, width, copies) = (rows, width.max(columns), row_repeats * column_repeats);
                        bytes = bytes.saturating_add(tag.len().saturating_mul(copies - copies.min(1)));
                    }
                }
                "s" => bytes = bytes.saturating_add(copies.saturating_mul(repeats(&tag, "text:c"))),
                _ => {}
            },
            _ => {}
        }
        if earlier.saturating_add(height.saturating_mul(width)) > MOST_CELLS {
            return Err(too_many_cells().into());
        } else if bytes as u64 > MOST_UNPACKED_BYTES {
            return Err(too_large());
        }
    }
}

fn read_xlsx(bytes: &[u8]) -> Outcome<Vec<Tab>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let (mut tabs, mut count, mut size) = (Vec::new(), 0, 0);
    // One shared text can stand in every cell.
    let mut counted = |cell: Cell| -> Outcome<Cell> {
        (count, size) = (count + 1, size + cell.text().map_or(0, str::len) as u64);
        match (count > MOST_CELLS, size > MOST_UNPACKED_BYTES) {
            (true, _) => Err(too_many_cells().into()),
            (_, true) => Err(too_large()),
            _ => Ok(cell),
        }
    };
    for name in names {
        let (mut grid, mut valueless) = (Grid::new(), BTreeSet::new());
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        while let Some(next) = cells.next_cell()? {
            let (row, column) = next.get_position();
            let data = next.get_value().clone().into();
            if let Some(found) = cell(&data) {
                grid.insert((row as usize, column as usize), counted(found)?);
            } else if data == Data::Empty {
                valueless.insert((row, column));
            }
        }
        drop(cells);
        if !valueless.is_empty() {
            let mut formulas = workbook.worksheet_cells_reader(&name)?;
            while let Some(next) = formulas.next_formula()? {
                let (row, column) = next.get_position();
                if !next.get_value().is_empty() && valueless.contains(&(row, column)) {
                    let why = "this formula was saved with no value; open the workbook in a spreadsheet, and save it";
                    grid.insert((row as usize, column as usize), counted(Cell::Faulty(why.into()))?);
                }
            }
        }
        // A cell that is merged down the page speaks for each of its rows.
        let last_row = grid.last_key_value().map_or(0, |((row, _), _)| *row);
        let last_column = grid.keys().map(|(_, column)| *column).max().unwrap_or(0);
        for merged in workbook.merge_cells_by_sheet_name(&name)? {
            let (top, column) = (merged.start.0 as usize, merged.start.1 as usize);
            let Some(first) = grid.get(&(top, column)).cloned() else { continue };
            for row in top..=last_row.min(merged.end.0 as usize) {
                grid.insert((row, column), counted(first.clone())?);
                for right in column + 1..=last_column.min(merged.end.1 as usize) {
                    let why = "this cell is merged with the one to its left; give each column its own value";
                    grid.insert((row, right), counted(Cell::Faulty(why.into()))?);
                }
            }
        }
        tabs.push((Some(name), rows(grid)));
    }
    Ok(tabs)
}

fn cell(data: &Data) -> Option<Cell> {
    match data {
        Data::Empty => None,
        Data::String(text) => Cell::of(text),
        Data::Float(number) if number.abs() >= 1e15 => Some(Cell::Faulty(
            "a spreadsheet keeps only 15 digits of a number; format the cell as text".into(),
        )),
        Data::Float(number) if number.fract() != 0.0 => Some(Cell::Faulty(
            "the spreadsheet holds a fraction here; if it is a name or a list, format the cell as text"
                .into(),
        )),
        Data::Int(_) | Data::Float(_) | Data::Bool(_) => Cell::of(&data.to_string()),
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => Some(Cell::Faulty(
            "the spreadsheet holds a date or a time here; format the cell as text, and type it again".into(),
        )),
        Data::Error(error) => Some(Cell::Faulty(format!("the spreadsheet shows the error `{error}`").into())),
    }
}

fn rows(grid: Grid) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for ((row, column), cell) in grid {
        match rows.last_mut().filter(|last| last.number == row + 1) {
            Some(last) => last.cells.push((column, cell)),
            None => rows.push(Row { number: row + 1, cells: vec![(column, cell)], offset: None }),
        }
    }
    rows
}
