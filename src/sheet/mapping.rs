//! The file in which a user says how to read their tables.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::cell::cleaned;
use super::{Sheet, read_unmapped, unreadable};
use crate::source::{self, Diagnostic, SourceFile, Span};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MappingFile {
    table: Vec<toml::Spanned<Mapping>>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Mapping {
    /// Relative to the mapping. Empty for a table that has none.
    pub(super) file: String,
    sheet: Option<String>,
    /// The set or the constant.
    pub gives: Option<String>,
    pub heading_row: Option<usize>,
    pub(super) first_row: Option<usize>,
    pub(super) last_row: Option<usize>,
    /// The characters that stand between the items of a list.
    separators: Option<String>,
    pub(super) columns: BTreeMap<String, Headings>,
    values: BTreeMap<String, String>,
    /// For a control table: the normal position of each point, or with the key `*` of all others.
    pub normal: BTreeMap<String, String>,
    /// For a control table: it leaves out the points that a route trails through.
    pub facing_only: bool,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "a heading in quotation marks, or a list of them")]
pub(super) enum Headings {
    One(String),
    Several(Vec<String>),
}

impl Headings {
    pub fn all(&self) -> &[String] {
        match self {
            Headings::One(heading) => std::slice::from_ref(heading),
            Headings::Several(headings) => headings,
        }
    }
}

impl Mapping {
    /// What the user says that a text stands for.
    pub fn meaning(&self, text: &str) -> Option<&str> {
        self.values.get(text).map(String::as_str)
    }

    /// The items of a list. A separator within brackets is part of its item.
    pub fn items<'t>(&self, text: &'t str) -> Vec<&'t str> {
        let (separators, mut depth) = (self.separators.as_deref().unwrap_or(",;+"), 0_usize);
        let inner =
            |open, close| text.strip_prefix(open)?.strip_suffix(close).filter(|inner| !inner.contains(open));
        let text = inner('[', ']').or(inner('{', '}')).unwrap_or(text);
        let items = text.split(|letter| {
            depth = (depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
            letter == '\n' || (depth == 0 && separators.contains(letter))
        });
        items.map(str::trim).filter(|item| !super::is_nothing(item)).collect()
    }

    /// The names on the model's side of `columns`.
    pub fn mapped(&self) -> impl Iterator<Item = &str> {
        self.columns.keys().map(String::as_str)
    }
}

pub(super) fn read(path: &Path, files: &mut Vec<Arc<SourceFile>>) -> Result<Vec<Sheet>, Diagnostic> {
    let file = SourceFile::new(path, source::read(path).map_err(|error| unreadable(path, error))?.text);
    files.push(Arc::clone(&file));
    let at = |range: std::ops::Range<usize>| Span::new(&file, range.start, range.end);
    let parsed: MappingFile = toml::from_str(file.text()).map_err(|error| {
        Diagnostic::error(
            &at(error.span().unwrap_or_default()),
            format!("in this mapping: {}", error.message()),
        )
    })?;
    let mut sheets = Vec::new();
    for table in parsed.table {
        let (span, mut mapping) = (at(table.span()), table.into_inner());
        if mapping.file.is_empty() {
            return Err(Diagnostic::error(&span, "this table needs a `file`"));
        }
        mapping.values =
            mapping.values.into_iter().map(|(text, meaning)| (cleaned(&text), cleaned(&meaning))).collect();
        let mut own = read_unmapped(&path.with_file_name("").join(&mapping.file), &mapping, files)?;
        let tabs: Vec<String> =
            own.iter().filter_map(|sheet| Some(format!("`{}`", sheet.tab.as_ref()?))).collect();
        own.retain(|sheet| mapping.sheet.is_none() || sheet.tab == mapping.sheet);
        if own.len() != 1 {
            let help = match tabs.is_empty() {
                true => "it is no workbook, so leave `sheet` out".to_owned(),
                false => format!("set `sheet` to one of {}", tabs.join(", ")),
            };
            return Err(Diagnostic::error(&span, format!("which sheet of {} is meant?", mapping.file))
                .with_help(help));
        }
        sheets.append(&mut own);
    }
    if sheets.is_empty() { Err(unreadable(path, "it maps no table")) } else { Ok(sheets) }
}
