//! A data machine, written from tables under the types of a model.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{CellReader, Refusal, doubted_element, is_answer, items, truth};
use super::columns::{Reading, Target, readings};
use super::{Identifiers, Sort, given_set};
use crate::logic::{Symbol, Type, TypeKind};
use crate::model::declarations::DeclaredName;
use crate::model::{Component, closest, written_name};
use crate::sheet::{Headed, Row, Sheet, is_nothing};
use crate::source::Diagnostic;

struct Writer<'d> {
    cells: CellReader,
    origins: FxHashMap<String, String>,
    /// The value of each constant, and the table that gave it.
    values: IndexMap<Symbol, (String, String)>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// Its text, and where each of its elements comes from.
pub(super) fn machine(
    path: &Path,
    sheets: &[Sheet],
    model: &Component,
    wanted: &IndexMap<Symbol, Vec<DeclaredName>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(String, FxHashMap<String, String>), Diagnostic> {
    let targets = targets(wanted);
    let mut tables = Vec::new();
    for sheet in sheets {
        match readings(sheet, &targets)? {
            Some(table) => tables.push(table),
            None => diagnostics.push(unused(sheet, &targets, sheets.len() > 1)?),
        }
    }
    if tables.is_empty() {
        return Err(Diagnostic::unlocated(format!("no table gives anything of `{}`", model.name)));
    }
    let parts = model.project();
    let definitions = parts.iter().flat_map(|part| part.definitions.iter()).map(|own| &own.name[..]);
    let mut identifiers = Identifiers::avoiding(wanted.keys().map(|name| name.as_str()).chain(definitions));
    let name =
        identifiers.fresh(&path.file_stem().unwrap_or_default().to_string_lossy().to_uppercase(), "DATA");
    let cells = CellReader { identifiers, sets: IndexMap::new(), newcomers: Vec::new() };
    let mut writer = Writer { cells, origins: FxHashMap::default(), values: IndexMap::new(), diagnostics };
    let mut all: Vec<_> =
        tables.iter().flat_map(|(table, own)| own.iter().map(move |reading| (table, reading))).collect();
    all.sort_by_key(|(_, reading)| !reading.target.is_carrier);
    all.into_iter().try_for_each(|(table, reading)| writer.read(table, reading))?;
    let left_out =
        || targets.iter().filter(|target| !target.is_carrier && !writer.values.contains_key(&target.name));
    let left_out: Vec<&str> = left_out().map(|target| target.name.as_str()).collect();
    for (table, own) in &tables {
        let used: Vec<usize> = own.iter().flat_map(Reading::used).collect();
        check_misspelt(table, &used, &left_out)?;
        writer.diagnostics.extend(table.check_unread(&used)?);
    }
    for (ty, set) in &writer.cells.sets {
        if let Some((text, name)) = set.like_lists().next() {
            let Refusal { message, help } = doubted_element(text, *ty, "a list");
            let help = help.map(|help| format!("put commas between the items of a list; {help}"));
            return Err(Diagnostic {
                help,
                ..Diagnostic::unlocated(format!("{}: {message}", writer.origins[name]))
            });
        }
    }
    Ok((writer.text(&name, &targets), writer.origins))
}

fn targets(wanted: &IndexMap<Symbol, Vec<DeclaredName>>) -> Vec<Target> {
    let target = |(name, bearers): (&Symbol, &Vec<DeclaredName>)| {
        let own = bearers.iter().find(|own| match Sort::of(own) {
            Sort::Set => given_set(own).as_carrier().is_some_and(|carrier| carrier.elements.is_empty()),
            sort => sort == Sort::Constant,
        })?;
        Some(Target { name: *name, ty: own.term.ty(), is_carrier: Sort::of(own) == Sort::Set })
    };
    wanted.iter().filter_map(target).collect()
}

/// Only a tab beside others may be of no use, such as a cover sheet, and only if it is not named much like a constant.
fn unused(sheet: &Sheet, targets: &[Target], has_others: bool) -> Result<Diagnostic, Diagnostic> {
    let message =
        format!("{} is not read: neither it nor a heading is named after a constant", sheet.title());
    let near = closest(&sheet.name(), targets.iter().map(|target| target.name.as_str()));
    if has_others && near.is_none() && sheet.is_unmapped_tab() {
        return Ok(Diagnostic::notice(message));
    }
    let example =
        near.or(targets.iter().find(|target| !target.is_carrier).map(|target| target.name.as_str()));
    let help = sheet.mapping_to_copy(&format!("gives = {:?}", example.unwrap_or("CONSTANT")));
    Err(Diagnostic::unlocated(message).with_help(format!("rename it, or {help}")))
}

/// A constant that is left out would be solved for, so a slip in its heading must not pass.
fn check_misspelt(table: &Headed, used: &[usize], left_out: &[&str]) -> Result<(), Diagnostic> {
    for heading in table.headings.iter().filter(|heading| !used.contains(&heading.column)) {
        if let Some(near) = closest(heading.text, left_out.iter().copied()) {
            let message =
                format!("the model has no `{}`, and the data leaves out its `{near}`", heading.text);
            let help = table.sheet.mapping_to_copy(&format!("columns.{near} = {:?}", heading.text));
            let error = table.sheet.error(table.heading_row, Some(heading.column), message);
            return Err(error.with_help(format!("correct the heading, or {help}")));
        }
    }
    Ok(())
}

/// One member in B, from the values of its slots.
fn assembled(ty: Type, is_field: bool, values: &mut impl Iterator<Item = String>) -> String {
    match ty.kind() {
        TypeKind::Pair(left, right) if !is_field => {
            format!("({} |-> {})", assembled(*left, false, values), assembled(*right, false, values))
        }
        TypeKind::Record(fields) => {
            let fields: Vec<_> =
                fields.iter().map(|(name, ty)| format!("{name}: {}", assembled(*ty, true, values))).collect();
            format!("rec({})", fields.join(", "))
        }
        _ => values.next().unwrap_or_default(),
    }
}

impl Writer<'_> {
    fn read(&mut self, table: &Headed, reading: &Reading) -> Result<(), Diagnostic> {
        let (target, sheet) = (reading.target, table.sheet);
        if let Some((_, first)) = self.values.get(&target.name) {
            return Err(Diagnostic::unlocated(format!(
                "{first} and {} both give `{}`",
                sheet.title(),
                target.name
            )));
        } else if target.is_carrier {
            self.cells.sets.entry(target.member()).or_default().is_being_listed = true;
        }
        let (mut members, mut seen, mut repeated) = (Vec::new(), FxHashSet::default(), None);
        for row in &table.rows {
            for member in
                self.members(table, reading, row).map_err(|error| table.doubting_first_row(row, error))?
            {
                if seen.insert(member.clone()) {
                    members.push(member)
                } else {
                    repeated = repeated.or(Some(row))
                }
            }
        }
        self.diagnostics.extend(repeated.map(|row| {
            Diagnostic::notice(format!(
                "{}: this repeats a member of `{}`, which counts once",
                sheet.place(row, None),
                target.name
            ))
        }));
        let value = match members.len() {
            0 if target.is_carrier => {
                return Err(table.error(format!("the set `{}` needs an element", target.name)));
            }
            _ if target.ty.is_set() => format!("{{\n    {}}}", members.join(",\n    ")),
            1 => members.remove(0),
            count => {
                return Err(
                    table.error(format!("`{}` has one value, but the table gives {count}", target.name))
                );
            }
        };
        if target.is_carrier {
            self.cells.sets[&target.member()].is_closed = true;
        }
        self.values.insert(target.name, (value, sheet.title()));
        Ok(())
    }

    /// The last cell of a pair may be blank or hold a list, so a row gives any number of members.
    fn members<'s>(
        &mut self,
        table: &Headed<'s>,
        reading: &Reading,
        row: &'s Row,
    ) -> Result<Vec<String>, Diagnostic> {
        let sheet = table.sheet;
        let refused = |column, Refusal { message, help }| Diagnostic {
            help,
            ..sheet.error(row, Some(column), message)
        };
        let Some((&(last, last_column), others)) = reading.columns.split_last() else {
            return Ok(Vec::new());
        };
        let is_blank = |column| row.get(column).is_none();
        if reading.used().all(is_blank) {
            return Ok(Vec::new());
        }
        let text = table.text(row, last_column)?;
        let is_listed = self.cells.sets.get(&last.ty).is_some_and(|set| set.names.contains_key(text));
        let is_open = last.ty.as_carrier().is_some_and(|set| set.elements.is_empty()) && !is_listed;
        let lists_members = others.is_empty()
            && reading.flag.is_none()
            && reading.target.ty.is_set()
            && !reading.target.is_carrier;
        if lists_members && is_open && is_answer(text) {
            return Err(refused(
                last_column,
                doubted_element(text, last.ty, "a yes or no for a row that has no key"),
            ));
        }
        let mut value = |text: &str, ty: Type, column: usize| {
            let value = self.cells.value(text, ty, sheet).map_err(|refusal| refused(column, refusal))?;
            for (name, text) in self.cells.newcomers.drain(..) {
                self.origins.insert(name, format!("`{text}` in {}", sheet.place(row, Some(column))));
            }
            Ok(value)
        };
        let keys = others.iter().map(|(slot, column)| value(table.text(row, *column)?, slot.ty, *column));
        let keys = keys.collect::<Result<Vec<String>, Diagnostic>>()?;
        let texts = match last.ty.kind() {
            _ if last.field.is_some() || reading.flag.is_some() => vec![text],
            TypeKind::Set(_) => vec![text],
            _ if is_nothing(sheet.mapping.meaning(text).unwrap_or(text)) => Vec::new(),
            TypeKind::Given(_) | TypeKind::Integer
                if (lists_members || !others.is_empty())
                    && sheet.mapping.meaning(text).is_none()
                    && !is_listed =>
            {
                items(text, last.ty, sheet).map_err(|refusal| refused(last_column, refusal))?
            }
            _ => vec![text],
        };
        let member = |text| {
            let mut values = keys.iter().cloned().chain([value(text, last.ty, last_column)?]);
            Ok(assembled(reading.target.member(), false, &mut values))
        };
        let members = texts.into_iter().map(member).collect::<Result<Vec<String>, Diagnostic>>()?;
        let is_member = reading.flag.map(|column| match table.text(row, column)? {
            text if is_nothing(text) => Ok(false),
            text => truth(text, sheet).map_err(|refusal| refused(column, refusal)),
        });
        Ok(if is_member.transpose()? == Some(false) { Vec::new() } else { members })
    }

    fn text(&self, name: &str, targets: &[Target]) -> String {
        let set = |(ty, elements): (&Type, &super::cells::Elements)| {
            let carrier = ty.as_carrier()?;
            let listed = carrier.elements.iter().map(|element| element.as_str());
            let names: Vec<&str> = listed.chain(elements.names.values().map(String::as_str)).collect();
            Some(format!("  {} = {{{}}}", written_name(carrier.name), names.join(",\n    ")))
        };
        let constants = targets.iter().filter(|target| !target.is_carrier);
        let constants: Vec<_> =
            constants.filter_map(|target| Some((target.name, &self.values.get(&target.name)?.0))).collect();
        let clauses: [(&str, Vec<String>, &str); 3] = [
            ("SETS", self.cells.sets.iter().filter_map(set).collect(), ";\n"),
            ("ABSTRACT_CONSTANTS", constants.iter().map(|(name, _)| format!("  {name}")).collect(), ",\n"),
            (
                "PROPERTIES",
                constants.iter().map(|(name, value)| format!("  {name} = {value}")).collect(),
                " &\n",
            ),
        ];
        let clauses = clauses.iter().filter(|(_, lines, _)| !lines.is_empty());
        let clauses: String = clauses
            .map(|(keyword, lines, between)| format!("{keyword}\n{}\n", lines.join(between)))
            .collect();
        format!("MACHINE {name}\n{clauses}END\n")
    }
}
