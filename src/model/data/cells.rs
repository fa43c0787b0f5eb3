//! The text of a cell as a value of the type that the model expects.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Identifiers;
use crate::logic::{Carrier, Type, TypeKind};
use crate::model::closest;
use crate::sheet::{Sheet, folded, is_nothing};

const YES: [&str; 11] = ["true", "yes", "y", "x", "1", "wahr", "ja", "vrai", "oui", "\u{2713}", "\u{2612}"];
const NO: [&str; 10] = ["false", "no", "n", "0", "falsch", "nein", "faux", "non", "\u{25a1}", "\u{2610}"];

/// Why a cell cannot be read, and what to do about it.
pub(super) struct Refusal {
    pub message: String,
    pub help: Option<String>,
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Refusal { message, help: None }
    }
}

fn question(message: String, sheet: &Sheet, text: &str, meaning: &str) -> Refusal {
    let help = sheet.mapping_to_copy(&format!("values.{text:?} = {meaning:?}"));
    Refusal { message, help: Some(format!("correct the cell, or {help}")) }
}

pub(super) fn doubted_element(text: &str, ty: Type, other: &str) -> Refusal {
    Refusal {
        message: format!("is `{text}` one element of `{ty}`, or {other}?"),
        help: Some(format!("if it is an element, list the set in a table named `{ty}`")),
    }
}

/// Single letters and digits are as likely to be names.
pub(super) fn is_answer(text: &str) -> bool {
    let word = text.to_lowercase();
    (word.len() > 1 || word == "x") && YES.iter().chain(&NO).any(|answer| *answer == word)
}

/// The elements of one deferred set.
#[derive(Default)]
pub(super) struct Elements {
    /// From the text of each to its identifier.
    pub names: IndexMap<String, String>,
    /// From each text, without case and blanks, to the text.
    by_letters: FxHashMap<String, String>,
    /// Whether a table of its own is being read.
    pub is_being_listed: bool,
    /// Whether that table has listed them all.
    pub is_closed: bool,
}

impl Elements {
    /// The texts and identifiers of those such as `T3 T4`, of which a part is an element too.
    pub fn like_lists(&self) -> impl Iterator<Item = (&String, &String)> {
        let has_part = |text: &str| {
            text.split([' ', '/', '&', '-', '\u{2013}', '|', '>'])
                .any(|part| part != text && self.names.contains_key(part))
        };
        self.names.iter().filter(move |(text, _)| !self.is_closed && has_part(text))
    }
}

pub(super) struct CellReader {
    pub identifiers: Identifiers,
    pub sets: IndexMap<Type, Elements>,
    /// The elements that the last cell was the first to name: the identifier and the text of each.
    pub newcomers: Vec<(String, String)>,
}

impl CellReader {
    /// In B.
    pub fn value(&mut self, text: &str, ty: Type, sheet: &Sheet) -> Result<String, Refusal> {
        let text = sheet.mapping.meaning(text).unwrap_or(text);
        match ty.kind() {
            TypeKind::String => {
                Ok(format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n")))
            }
            TypeKind::Set(member) => self.list(text, *member, sheet),
            TypeKind::Bool => Ok(if truth(text, sheet)? { "TRUE" } else { "FALSE" }.into()),
            _ if is_nothing(text) => Err(format!("this cell is blank, and needs a value of `{ty}`").into()),
            TypeKind::Integer => integer(text, sheet),
            TypeKind::Given(carrier) if carrier.elements.is_empty() => {
                self.deferred(text, ty, carrier, sheet)
            }
            TypeKind::Given(carrier) => {
                self.sets.entry(ty).or_default();
                enumerated(text, carrier, sheet)
            }
            TypeKind::Pair(left, right) => {
                let (first, second) = halves(text)
                    .ok_or_else(|| format!("`{text}` is not a pair, such as `first (second)`"))?;
                Ok(format!(
                    "({} |-> {})",
                    self.value(first, *left, sheet)?,
                    self.value(second, *right, sheet)?
                ))
            }
            _ => {
                Err(format!("a cell cannot hold a value of `{ty}`; give this constant in a data machine")
                    .into())
            }
        }
    }

    /// A set, or a sequence if the model wants one and the items are not numbered.
    fn list(&mut self, text: &str, member: Type, sheet: &Sheet) -> Result<String, Refusal> {
        let items = items(text, member, sheet)?;
        let is_numbered = |item: &&str| halves(item).is_some_and(|(first, _)| first.parse::<i64>().is_ok());
        let of_sequence =
            member.as_pair().filter(|(index, _)| *index == Type::integer() && !items.iter().any(is_numbered));
        let values =
            items.iter().map(|item| self.value(item, of_sequence.map_or(member, |(_, item)| item), sheet));
        let values = values.collect::<Result<Vec<_>, _>>()?.join(", ");
        Ok(if of_sequence.is_some() { format!("[{values}]") } else { format!("{{{values}}}") })
    }

    fn deferred(
        &mut self,
        text: &str,
        ty: Type,
        carrier: &Carrier,
        sheet: &Sheet,
    ) -> Result<String, Refusal> {
        let set = self.sets.entry(ty).or_default();
        if let Some(known) = set.names.get(text) {
            return Ok(known.clone());
        }
        let is_nameless = folded(text).is_empty();
        if !set.is_being_listed && !set.is_closed && (is_nameless || sheet.mapping.items(text).len() > 1) {
            let other = if is_nameless { "a mark" } else { "a list, which this column cannot hold" };
            return Err(doubted_element(text, ty, other));
        }
        let letters = text.to_lowercase().replace([' ', '\n'], "");
        if let Some(other) = set.by_letters.get(&letters).filter(|_| !set.is_being_listed && !set.is_closed) {
            let message =
                format!("is `{text}` the `{other}` that came before it, or another element of `{ty}`?");
            let mut refusal = question(message, sheet, text, other);
            refusal.help = refusal.help.map(|help| {
                format!("if they differ, list the set in a table named `{ty}`; otherwise {help}")
            });
            return Err(refusal);
        } else if set.is_closed {
            let near = closest(text, set.names.keys().map(String::as_str));
            let message = format!("`{text}` is not in the table of `{ty}`");
            return Err(Refusal { message, help: near.map(|near| format!("did you mean `{near}`?")) });
        }
        let name = self.identifiers.fresh(text, &folded(carrier.name.as_str()));
        set.names.insert(text.to_owned(), name.clone());
        set.by_letters.insert(letters, text.to_owned());
        self.newcomers.push((name.clone(), text.to_owned()));
        Ok(name)
    }
}

/// The items of a list of `member`s.
pub(super) fn items<'t>(text: &'t str, member: Type, sheet: &Sheet) -> Result<Vec<&'t str>, Refusal> {
    let bytes = text.as_bytes();
    let has_bare_comma = bytes
        .windows(3)
        .any(|three| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit());
    if member == Type::integer() && has_bare_comma {
        let help = "put a blank after each comma of a list, and write numbers without commas";
        return Err(Refusal {
            message: format!("is `{text}` one number, or a list?"),
            help: Some(help.into()),
        });
    }
    Ok(sheet.mapping.items(text))
}

/// `first (second)`, `first: second` or `first = second`.
fn halves(text: &str) -> Option<(&str, &str)> {
    let bracketed = text.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let (first, second) =
        bracketed.or_else(|| text.split_once("|->")).or_else(|| text.split_once([':', '=']))?;
    Some((first.trim(), second.trim()))
}

pub(super) fn truth(text: &str, sheet: &Sheet) -> Result<bool, Refusal> {
    let word = sheet.mapping.meaning(text).unwrap_or(text).to_lowercase();
    match (YES.contains(&&word[..]), NO.contains(&&word[..])) {
        (false, false) => Err(question(format!("is `{text}` yes or no?"), sheet, text, "no")),
        (is_yes, _) => Ok(is_yes),
    }
}

fn integer(text: &str, sheet: &Sheet) -> Result<String, Refusal> {
    let (sign, rest) =
        text.strip_prefix(['-', '\u{2212}']).map_or(("", text.trim_start_matches('+')), |rest| ("-", rest));
    // Three noughts after a point or a comma may be thousands.
    let whole =
        [".0", ",0", ".00", ",00"].iter().find_map(|noughts| rest.strip_suffix(noughts)).unwrap_or(rest);
    let groups: Vec<&str> = whole.split([' ', '\'', '\u{2019}']).collect();
    let is_grouped =
        groups.len() == 1 || (groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3));
    let digits = groups.concat();
    if is_grouped && !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(format!("({sign}{digits})"));
    }
    let example: String = text.chars().filter(char::is_ascii_digit).collect();
    Err(question(format!("`{text}` is not a whole number, written with digits alone"), sheet, text, &example))
}

fn enumerated(text: &str, carrier: &Carrier, sheet: &Sheet) -> Result<String, Refusal> {
    let names = || carrier.elements.iter().map(|element| element.as_str());
    let spelt = text.to_lowercase().replace([' ', '-'], "_");
    let alike: Vec<&str> = names().filter(|name| name.to_lowercase() == spelt).collect();
    if let Some(name) =
        names().find(|name| *name == text).or(alike.first().copied().filter(|_| alike.len() == 1))
    {
        return Ok(name.to_owned());
    }
    let mut likely: Vec<&str> = names().filter(|name| folded(name).starts_with(&folded(text))).collect();
    if likely.is_empty() {
        likely = names().take(12).collect();
    }
    let message = format!("`{text}` is no element of `{}`; is it `{}`?", carrier.name, likely.join("` or `"));
    Err(question(message, sheet, text, likely[0]))
}
