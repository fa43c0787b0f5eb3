//! Characters that must not reach a page or a terminal as they are.

/// Those that XML forbids, that drive a terminal, or that reorder the text around them.
fn is_hidden(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// With each hidden character spelt out, as `\u{1b}`.
pub fn visible(text: String) -> String {
    if !text.contains(is_hidden) {
        return text;
    }
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|c| if is_hidden(c) { shown.extend(c.escape_unicode()) } else { shown.push(c) });
    shown
}
