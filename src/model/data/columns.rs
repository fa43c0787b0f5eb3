//! Which columns of a table give which constants of a model.

use crate::logic::{Symbol, Type, TypeKind};
use crate::model::closest;
use crate::sheet::{Headed, Heading, Row, Sheet, folded};
use crate::source::Diagnostic;

/// Headings that say no more than which end of a pair a column is.
const ENDS: [&str; 2] = ["from", "to"];

/// A constant of the model, or a deferred set.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub name: Symbol,
    pub ty: Type,
    pub is_carrier: bool,
}

/// The part of a member that one column holds.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub ty: Type,
    pub field: Option<Symbol>,
}

impl Slot {
    /// The name of its field, or else of its given set.
    fn name(self) -> Option<&'static str> {
        let given = |ty: Type| Some(ty.as_carrier()?.name.as_str().rsplit('.').next().unwrap_or_default());
        self.field.map(Symbol::as_str).or_else(|| given(self.ty)).or_else(|| given(self.ty.element()?))
    }

    /// As a mapping calls it.
    fn key(self) -> String {
        self.name().map_or_else(|| self.ty.to_string(), str::to_owned)
    }
}

fn slots(ty: Type, field: Option<Symbol>) -> Vec<Slot> {
    match ty.kind() {
        TypeKind::Pair(left, right) if field.is_none() => [slots(*left, None), slots(*right, None)].concat(),
        TypeKind::Record(fields) => fields.iter().flat_map(|(name, ty)| slots(*ty, Some(*name))).collect(),
        _ => vec![Slot { ty, field }],
    }
}

impl Target {
    pub fn member(self) -> Type {
        self.ty.element().unwrap_or(self.ty)
    }

    fn slots(self) -> Vec<Slot> {
        slots(self.member(), None)
    }

    fn is_known(self, heading: &Heading) -> bool {
        let names = self.slots().into_iter().filter_map(Slot::name);
        names.chain(ENDS).any(|name| heading.mentions(name)) || heading.is(self.name.as_str())
    }
}

/// How one target is read from each row.
pub(super) struct Reading {
    pub target: Target,
    pub columns: Vec<(Slot, usize)>,
    /// The column that says, with yes or no, whether the row is a member.
    pub flag: Option<usize>,
}

impl Reading {
    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|(_, column)| *column).chain(self.flag)
    }
}

/// `None` if no heading means anything to the model.
pub(super) fn readings<'s>(
    sheet: &'s Sheet,
    targets: &[Target],
) -> Result<Option<(Headed<'s>, Vec<Reading>)>, Diagnostic> {
    let keys = targets
        .iter()
        .flat_map(|target| target.slots().into_iter().map(Slot::key).chain([target.name.to_string()]));
    let keys: Vec<String> = keys.collect();
    if let Some(unknown) = sheet.mapping.mapped().find(|name| !keys.iter().any(|key| key == name)) {
        return Err(unknown_name(sheet, unknown, keys.iter().map(String::as_str)));
    }
    let Some(target) = sole_target(sheet, targets)? else { return by_headings(sheet, targets) };
    let Some(table) = sheet.headed(|heading| target.is_known(heading))? else {
        let error =
            Diagnostic::unlocated(format!("{}: no row has headings for `{}`", sheet.title(), target.name));
        return Err(error.with_help(advice(sheet, target)));
    };
    check_has_headings(&table, target)?;
    // A list of a set's elements may give more about each.
    let mut found = vec![reading(&table, target, true)?];
    for other in targets.iter().filter(|other| target.is_carrier && !other.is_carrier) {
        if own_column(&table, *other)?.is_some() {
            found.push(reading(&table, *other, false)?);
        }
    }
    Ok(Some((table, found)))
}

/// In a list such as `Route 1`, `Route 2`, the first row would pass for a heading.
fn check_has_headings(table: &Headed, target: Target) -> Result<(), Diagnostic> {
    let (mapping, names) =
        (&table.sheet.mapping, Vec::from_iter(target.slots().into_iter().filter_map(Slot::name)));
    let is_plain = |heading: &Heading| {
        let is_named = |name: &&str| heading.is(name) || heading.is(&format!("{name}s"));
        names.iter().any(is_named)
            || heading.is(target.name.as_str())
            || ENDS.iter().any(|end| heading.mentions(end))
    };
    let is_alike = |row: &&Row| {
        table.headings.iter().any(|heading| {
            let text = table.text(row, heading.column).unwrap_or_default();
            target.is_known(&Heading { column: heading.column, text })
        })
    };
    let is_told = mapping.heading_row.is_some() || mapping.mapped().next().is_some();
    let is_sure = is_told || table.headings.iter().any(is_plain);
    if is_sure || !(table.rows.is_empty() || !table.titles.is_empty() || table.rows.iter().any(is_alike)) {
        return Ok(());
    }
    let help = table.sheet.mapping_to_copy(&format!("heading_row = {}", table.heading_row.number));
    let error = table.error("are these the headings, or the first row of the table?".into());
    Err(error.with_help(format!("put a row of headings above it, or {help}")))
}

fn unknown_name<'k>(sheet: &Sheet, name: &str, known: impl Iterator<Item = &'k str>) -> Diagnostic {
    let error = Diagnostic::unlocated(format!(
        "the mapping of {} names `{name}`, which the model lacks",
        sheet.title()
    ));
    Diagnostic { help: closest(name, known).map(|near| format!("did you mean `{near}`?")), ..error }
}

/// What the mapping, the tab or the file says that the whole table gives.
fn sole_target(sheet: &Sheet, targets: &[Target]) -> Result<Option<Target>, Diagnostic> {
    let exactly = |name: &str| targets.iter().copied().find(|target| target.name.as_str() == name);
    if let Some(name) = &sheet.mapping.gives {
        let names = targets.iter().map(|target| target.name.as_str());
        return exactly(name).map(Some).ok_or_else(|| unknown_name(sheet, name, names));
    }
    let alike = |name: &str| {
        let mut found = targets.iter().copied().filter(|target| folded(target.name.as_str()) == folded(name));
        found.next().filter(|_| found.next().is_none())
    };
    let names = [sheet.name()].into_iter().chain(sheet.is_alone.then(|| sheet.stem()));
    Ok(names.into_iter().find_map(|name| exactly(&name).or_else(|| alike(&name))))
}

/// The column that bears a constant's name.
fn own_column(table: &Headed, target: Target) -> Result<Option<usize>, Diagnostic> {
    match table.mapped(target.name.as_str())?[..] {
        [column, ..] => Ok(Some(column)),
        [] => table.only(|heading| heading.is(target.name.as_str())),
    }
}

/// A table with a column for each of several constants, beside the columns of their keys.
fn by_headings<'s>(
    sheet: &'s Sheet,
    targets: &[Target],
) -> Result<Option<(Headed<'s>, Vec<Reading>)>, Diagnostic> {
    let is_known = |heading: &Heading| {
        targets.iter().any(|target| {
            heading.is(target.name.as_str()) || (target.is_carrier && heading.mentions(target.name.as_str()))
        })
    };
    let Some(table) = sheet.headed(is_known)? else { return Ok(None) };
    let mut found = Vec::new();
    for target in targets.iter().filter(|target| !target.is_carrier) {
        if own_column(&table, *target)?.is_some() {
            found.push(reading(&table, *target, false)?);
        }
    }
    Ok((!found.is_empty()).then_some((table, found)))
}

fn advice(sheet: &Sheet, target: Target) -> String {
    let mut keys = indexmap::IndexMap::<String, usize>::new();
    target.slots().into_iter().for_each(|slot| *keys.entry(slot.key()).or_default() += 1);
    let line = |(key, count): (String, usize)| match count {
        1 => format!("columns.{key:?} = \"HEADING\""),
        _ => format!("columns.{key:?} = [{}]", vec!["\"HEADING\""; count].join(", ")),
    };
    let lines: Vec<String> = keys.into_iter().map(line).collect();
    format!("name the columns after their sets or fields, or {}", sheet.mapping_to_copy(&lines.join("\n")))
}

/// A table that gives nothing else `is_sole`, so that a column which is left over can only be for a slot that is.
fn reading(table: &Headed, target: Target, is_sole: bool) -> Result<Reading, Diagnostic> {
    let slots = target.slots();
    let (mut columns, mut flag) = (vec![None; slots.len()], None);
    let own = own_column(table, target)?;
    let is_free =
        |columns: &[Option<usize>], column: usize| !columns.contains(&Some(column)) && own != Some(column);
    for key in slots.iter().map(|slot| slot.key()).collect::<indexmap::IndexSet<_>>() {
        let places = (0..slots.len()).filter(|at| slots[*at].key() == key);
        places.zip(table.mapped(&key)?).for_each(|(at, column)| columns[at] = Some(column));
    }
    let has_key = |slot: Slot| {
        slot.name().is_some_and(|name| {
            table.headings.iter().any(|heading| heading.mentions(name) && own != Some(heading.column))
        })
    };
    match (&slots[..], own) {
        (&[only], Some(_))
            if target.ty.is_set() && !target.is_carrier && (columns[0].is_some() || has_key(only)) =>
        {
            flag = own.filter(|_| columns[0] != own);
        }
        ([.., last], Some(_)) if last.field.is_none() => {
            let at = slots.len() - 1;
            columns[at] = columns[at].or(own);
        }
        _ => {}
    }
    let tests: [fn(&Heading, &str) -> bool; 3] = [
        |heading, name| heading.is(name),
        |heading, name| heading.without_remark().mentions(name),
        |heading, name| heading.mentions(name),
    ];
    for fits in tests {
        for name in slots.iter().filter_map(|slot| slot.name()) {
            let open: Vec<usize> = (0..slots.len())
                .filter(|at| columns[*at].is_none() && slots[*at].name() == Some(name))
                .collect();

            let found = table
                .headings
                .iter()
                .filter(|heading| fits(heading, name) && is_free(&columns, heading.column));
            let found = in_order(found.collect());
            if found.len() == open.len() {
                open.into_iter().zip(found).for_each(|(at, heading)| columns[at] = Some(heading.column));
            }
        }
    }
    let open: Vec<usize> = (0..slots.len()).filter(|at| columns[*at].is_none()).collect();
    let spare = in_order(table.headings.iter().filter(|heading| is_free(&columns, heading.column)).collect());
    let are_ends = spare.iter().map(|heading| folded(heading.text)).eq(ENDS);
    if is_sole
        && open.len() == spare.len()
        && (open.len() == 1 || are_ends)
        && open.iter().all(|at| slots[*at].field.is_none())
    {
        open.into_iter().zip(spare).for_each(|(at, heading)| columns[at] = Some(heading.column));
    }
    let placed = |(slot, column): (Slot, Option<usize>)| {
        column.map(|column| (slot, column)).ok_or_else(|| {
            let error = table.error(format!("which column has the `{}` of `{}`?", slot.key(), target.name));
            error.with_help(format!("{}\n{}", table.heading_list(), advice(table.sheet, target)))
        })
    };
    Ok(Reading {
        target,
        columns: slots.into_iter().zip(columns).map(placed).collect::<Result<_, _>>()?,
        flag,
    })
}

/// From left to right, but `from` before `to`.
fn in_order<'h, 's>(mut headings: Vec<&'h Heading<'s>>) -> Vec<&'h Heading<'s>> {
    headings.sort_by_key(|heading| i8::from(heading.mentions(ENDS[1])) - i8::from(heading.mentions(ENDS[0])));
    headings
}
