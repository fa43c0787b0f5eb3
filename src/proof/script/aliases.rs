//! Atelier B's prover commands, in Tappet's words.

use super::Attempted;
use super::arguments::Arguments;
use crate::atelier::{split_outside, unbracketed};

const ALIASES: [&str; 14] =
    ["pr", "mp", "pp", "dd", "ah", "dc", "ph", "se", "eh", "ar", "ct", "fh", "mh", "ss"];

pub fn is_alias(name: &str) -> bool {
    ALIASES.contains(&name)
}

pub(super) fn translate(name: &str, rest: &str, arguments: &Arguments) -> Attempted<String> {
    let all = unbracketed(rest);
    Ok(match (name, &split_outside(all, ",")[..]) {
        ("pr" | "mp" | "pp", _) => "auto".into(),
        ("dd", _) => "intro".into(),
        ("ss", _) => "simplify".into(),
        ("ct", _) => "contradiction".into(),
        ("ah", _) if arguments.hypothesis(all).is_ok() => format!("revert {all}"),
        ("ah", _) => format!("have {all}"),
        ("dc", [test]) => format!("cases {test}"),
        ("dc", [value, set]) => format!("cases {value} in {set}"),
        ("ph", [values @ .., hypothesis]) => format!("instantiate {hypothesis} with {}", values.join(", ")),
        ("se", _) => format!("witness {all}"),
        ("fh", _) => format!("contradiction {all}"),
        ("mh", _) => format!("modus_ponens {all}"),
        ("ar", [rule, ..]) => format!("rewrite {rule}"),
        ("eh", [from, others @ ..]) => {
            let equation = match others.first() {
                None | Some(&"_h") => from.to_string(),
                Some(to) => format!("({from}) = ({to})"),
            };
            match others.get(1).copied() {
                None | Some("Goal") => format!("rewrite {equation}"),
                Some("AllHyp") => format!("rewrite {equation} in all"),
                Some(place) => {
                    format!("rewrite {equation} in {}", unbracketed(place.trim_start_matches("Hyp")))
                }
            }
        }
        _ => return Err(format!("`{name}` does not take these arguments")),
    })
}
