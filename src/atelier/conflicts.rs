//! What a `.pog` file may say against the way it is read, which would make any of its goals provable.

use rustc_hash::FxHashMap;

use super::formula::{FormulaReader, enumerated_values};
use crate::eval::{Environment, Evaluator};
use crate::source::xml::Element;

const BOUNDS: [&str; 5] = ["MAXINT", "MININT", "NAT", "NAT1", "INT"];

/// The first declaration of an enumerated set fixes its type for the whole file.
pub(super) fn second_enumeration(root: &Element) -> Option<(&Element, String)> {
    let mut declared = FxHashMap::default();
    root.named("Define").flat_map(|define| define.named("Set")).find_map(|set| {
        let name = set.child("Id")?.attribute("value")?;
        let values: Vec<_> = enumerated_values(set).iter().map(|value| value.attribute("value")).collect();
        let first = declared.entry(name).or_insert_with(|| values.clone());
        (!first.is_empty() && *first != values)
            .then(|| (set, format!("the set `{name}` is declared again, with other elements")))
    })
}

/// An equation that gives MAXINT or MININT another value than the run does.
pub(super) fn other_bounds<'a>(
    root: &'a Element,
    reader: &mut FormulaReader,
) -> Option<(&'a Element, String)> {
    let mut pending: Vec<&Element> = root.named("Define").flat_map(|define| &define.children).collect();
    while let Some(element) = pending.pop() {
        let is_bound = |side: &Element| side.attribute("value").is_some_and(|name| BOUNDS.contains(&name));
        match element.attribute("op") {
            Some("&") => pending.extend(&element.children),
            Some("=") if element.children.iter().any(is_bound) => {
                let Ok(equation) = reader.predicate(element) else { continue };
                if Evaluator::new(&Environment::default()).holds(equation) == Ok(false) {
                    return Some((
                        element,
                        format!("the file has `{equation}`; give `--maxint` and `--minint` to match"),
                    ));
                }
            }
            _ => {}
        }
    }
    None
}
