//! Tables saved as text, with commas or another separator.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Cell, MOST_CELLS, Row, too_many_cells, unreadable};
use crate::source::{Diagnostic, SourceFile, Span};

/// Where two fit equally, the later one is taken, as it is the less likely to occur within a cell.
const SEPARATORS: [u8; 4] = *b",|;\t";
const SAMPLED_ROWS: usize = 200;

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

/// The one that cuts the most rows into one number of cells, unless more rows are not cut at all.
fn separator(text: &str) -> u8 {
    let fit = |separator: &u8| {
        let mut rows_by_width = FxHashMap::<usize, usize>::default();
        for record in reader(text, *separator).records().take(SAMPLED_ROWS).flatten() {
            *rows_by_width.entry(record.len()).or_default() += usize::from(record.len() > 1);
        }
        rows_by_width.into_values().max().filter(|rows| *rows > 0)
    };
    SEPARATORS.into_iter().filter(|separator| fit(separator).is_some()).max_by_key(fit).unwrap_or(b',')
}

/// A stray quotation mark swallows the rows up to the next one, and the reader does not complain.
fn is_well_quoted(record: &str, separator: u8) -> bool {
    let (mut bytes, mut is_at_start) = (record.bytes().peekable(), true);
    while let Some(byte) = bytes.next() {
        if is_at_start && byte == b'"' {
            let mut has_line_end = false;
            loop {
                match bytes.next() {
                    None => return false,
                    Some(b'"') if bytes.next_if_eq(&b'"').is_none() => break,
                    Some(inner) => has_line_end |= inner == b'\n',
                }
            }
            if has_line_end && bytes.peek().is_some_and(|next| ![separator, b'\n', b' '].contains(next)) {
                return false;
            }
        }
        is_at_start = byte == separator;
    }
    true
}

/// Two bare ditto marks quote all the cells between them.
fn is_between_dittos(cell: &str, separator: u8) -> bool {
    let edges = [char::from(separator), '\n'];
    cell.starts_with(edges) && cell.ends_with(edges) && cell.contains(edges[0])
}

/// So do two stray marks in a column of remarks.
fn holds_a_row(cell: &str, separator: u8, width: usize) -> bool {
    width > 2 && cell.lines().skip(1).any(|line| line.split(char::from(separator)).count() == width)
}

pub(super) fn read(file: &Arc<SourceFile>) -> Result<Vec<Row>, Diagnostic> {
    // Some editors end a file with a control character.
    let whole = file.text().trim_end_matches(['\u{1a}', '\0']);
    let declared = match whole.split_once('\n').map(|(first, _)| first.trim_matches('"').as_bytes()) {
        Some([b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator]) => Some(*separator),
        _ => None,
    };
    let skipped = declared.and_then(|_| whole.find('\n')).map_or(0, |end| end + 1);
    let text = &whole[skipped..];
    let separator = declared.unwrap_or_else(|| separator(text));
    let (mut reader, mut record) = (reader(text, separator), csv::StringRecord::new());
    let (mut rows, mut number, mut count, mut done) = (Vec::new(), 0, 0, 0);
    while reader.read_record(&mut record).map_err(|error| unreadable(file.path(), error))? {
        let end = reader.position().byte() as usize;
        let written = text[done..end].trim_start_matches('\n');
        let start = end - written.len();
        (number, count, done) = (number + 1 + start - done, count + record.len(), end);
        if count > MOST_CELLS {
            return Err(unreadable(file.path(), too_many_cells()));
        } else if !is_well_quoted(written, separator)
            || record
                .iter()
                .any(|cell| is_between_dittos(cell, separator) || holds_a_row(cell, separator, record.len()))
        {
            let message = format!("{}, row {number}: a quotation mark is not closed", file.path().display());
            return Err(Diagnostic::error(&Span::new(file, skipped + start, skipped + start), message));
        }
        let cells =
            record.iter().enumerate().filter_map(|(column, text)| Some((column, Cell::of(unquoted(text))?)));
        let cells: Vec<_> = cells.collect();
        rows.extend((!cells.is_empty()).then_some(Row { number, cells, offset: Some(skipped + start) }));
    }
    Ok(rows)
}

/// The reader leaves the quotation marks of a cell that has blanks before them.
fn unquoted(text: &str) -> &str {
    let inner = text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| text.starts_with(' ') && !inner.contains('"')).unwrap_or(text)
}
