//! B identifiers for names that come from tables and plans.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::typer::{is_reserved, is_reserved_by_atelier};
use crate::source::SourceFile;
use crate::syntax::{TokenKind, tokenize};

/// Gives out names, no two alike.
#[derive(Default)]
pub struct Identifiers {
    taken: FxHashSet<String>,
    /// The last number that set apart a name from its namesakes.
    counters: FxHashMap<String, usize>,
}

/// Whether B, and Atelier B too, would take it as the name of an element.
fn is_usable(name: &str) -> bool {
    let is_word = name.len() > 1
        && name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let is_name =
        || tokenize(&SourceFile::new("", name)).is_ok_and(|tokens| tokens.list()[0].kind == TokenKind::Name);
    is_word && is_name() && !is_reserved(name) && !is_reserved_by_atelier(name)
}

impl Identifiers {
    pub fn avoiding<'n>(taken: impl IntoIterator<Item = &'n str>) -> Self {
        Self { taken: taken.into_iter().map(str::to_owned).collect(), ..Self::default() }
    }

    /// Takes `name` as it is, if that is possible.
    pub fn claim(&mut self, name: &str) -> bool {
        is_usable(name) && self.taken.insert(name.to_owned())
    }

    /// The nearest to `text` that is free. `kind`, such as `route`, goes before it where that helps.
    pub fn fresh(&mut self, text: &str, kind: &str) -> String {
        let ascii = deunicode::deunicode(text);
        let words = ascii.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let plain = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let prefixed = format!("{kind}_{plain}");
        if let Some(free) = [&plain, &prefixed].into_iter().find(|name| self.claim(name)) {
            return free.clone();
        }
        loop {
            let counter = self.counters.entry(prefixed.clone()).or_insert(1);
            *counter += 1;
            let name = format!("{prefixed}_{counter}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gets_a_name_of_its_own() {
        let mut names = Identifiers::avoiding(["berth"]);
        let given = ["T1", "T1", "T1", "60A/60ZR1", "Hs. Ål", "END", "card", "left", "berth", "x", "*/"]
            .map(|text| names.fresh(text, "signal"));
        let expected = "T1 signal_T1 signal_T1_2 signal_60A_60ZR1 Hs_Al signal_END signal_card signal_left \
            signal_berth signal_x signal_";
        assert_eq!(given.join(" "), expected);
    }
}
