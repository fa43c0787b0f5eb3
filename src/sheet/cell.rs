//! What a cell says, without what a spreadsheet or an export wrapped it in.

use unicode_normalization::UnicodeNormalization;

const ERRORS: [&str; 25] = [
    "#N/D", "#RIF!", "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#NV",
    "#BEZUG!", "#WERT!", "#NAME!", "#ZAHL!", "#VALEUR!", "#NOM?", "#NOMBRE!", "#NUL!", "#CALC!", "#ERROR!",
    "#FIELD!", "Err:5", "Fehler:5", "#####",
];

#[derive(Clone)]
pub enum Cell {
    Text(Box<str>),
    /// It has no text that could be trusted. With the reason.
    Faulty(Box<str>),
}

impl Cell {
    /// `None` if it is blank.
    pub(super) fn of(text: &str) -> Option<Cell> {
        if is_markup(text.trim())
            && ["<s>", "<s ", "<del", "<strike", "line-through"]
                .iter()
                .any(|mark| text.to_lowercase().contains(mark))
        {
            return Some(Cell::Faulty("some of this text is struck through; delete that".into()));
        }
        let text = cleaned(text);
        if ERRORS.iter().any(|error| text.starts_with(error)) {
            return Some(Cell::Faulty(format!("the spreadsheet shows the error `{text}`").into()));
        }
        (!text.is_empty()).then(|| Cell::Text(text.into()))
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Cell::Text(text) = self { Some(text) } else { None }
    }
}

pub(super) fn cleaned(text: &str) -> String {
    let text = text.trim();
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return text.to_owned();
    }
    let is_invisible = |letter| matches!(letter, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{ad}' | '\r');
    let plain = |letter: char| if letter.is_whitespace() && letter != '\n' { ' ' } else { letter };
    let text: String =
        without_markup(text).nfc().filter(|letter| !is_invisible(*letter)).map(plain).collect();
    let text = text.trim();
    // Two ways to keep a spreadsheet from taking a text for a number or a formula.
    let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text).to_owned()
}

/// Some planning tools export each cell as a paragraph of HTML.
fn is_markup(text: &str) -> bool {
    let opens = |tag: &&str| text.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    ["<p>", "<p ", "<span", "<div", "<ul"].iter().any(opens) && text.ends_with('>')
}

fn without_markup(text: &str) -> String {
    if !is_markup(text) {
        return text.to_owned();
    }
    let between_tags = text.split('<').skip(1).map(|piece| {
        let Some((tag, rest)) = piece.split_once('>') else { return format!("<{piece}") };
        let name = tag.trim_matches('/').split([' ', '/']).next().unwrap_or_default().to_lowercase();
        let is_inline =
            ["span", "b", "i", "u", "em", "strong", "font", "a", "sub", "sup"].contains(&&name[..]);
        format!("{}{rest}", if is_inline { "" } else { "\n" })
    });
    let text = between_tags.collect::<String>().replace("&nbsp;", " ");
    quick_xml::escape::unescape(&text).map_or_else(|_| text.clone(), Into::into)
}

/// The letters and digits of a name, in lower case, by which two spellings of it are compared.
pub fn folded(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether it is how tables say "none".
pub fn is_nothing(text: &str) -> bool {
    matches!(text, "" | "-" | "--" | "\u{2013}" | "\u{2014}")
}
