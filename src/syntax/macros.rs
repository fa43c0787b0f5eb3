//! A component's definitions, for the formulas that are typed outside it.

use super::expand::split_arguments;
use super::{Token, TokenKind, Tokens, tokenize};
use crate::source::{Diagnostic, SourceFile};

const LONGEST_TEXT: usize = 1 << 20;

/// A definition whose body needs no other.
#[derive(Clone, Debug)]
pub struct Macro {
    pub name: String,
    pub parameters: Vec<String>,
    /// The spelling of each token of the body.
    pub body: Vec<String>,
    /// Whether the component's own text has it.
    pub is_used: bool,
    /// Whether its component is read as ProB does, with each body and argument as a unit.
    pub is_grouped: bool,
}

/// `text` with each use of a macro replaced by its body, as its own component would read it.
/// With `groups_lone_use`, a text with a single use gets brackets there in any case.
pub fn paste<'m>(
    text: &str,
    groups_lone_use: bool,
    find: &dyn Fn(&str) -> Option<&'m Macro>,
) -> Result<String, Diagnostic> {
    let Ok(tokens) = tokenize(&SourceFile::new("<input>", text)) else { return Ok(text.to_owned()) };
    let written = &tokens.list[..tokens.list.len() - 1];
    let is_use = |token: &&Token| token.kind == TokenKind::Name && find(tokens.spelling(token)).is_some();
    match written.iter().filter(is_use).count() {
        0 => Ok(text.to_owned()),
        uses => pasted(&tokens, written, groups_lone_use && uses == 1, find, 0),
    }
}

fn pasted<'m>(
    tokens: &Tokens,
    mut rest: &[Token],
    groups_all: bool,
    find: &dyn Fn(&str) -> Option<&'m Macro>,
    depth: usize,
) -> Result<String, Diagnostic> {
    let mut text = String::new();
    while let [token, after @ ..] = rest {
        rest = after;
        let refusal = |message| Diagnostic::error(&tokens.origin(token), message);
        let Some(found) = find(tokens.spelling(token)).filter(|_| token.kind == TokenKind::Name) else {
            text.extend([tokens.spelling(token), " "]);
            continue;
        };
        let wanted = found.parameters.len();
        let is_opened = rest.first().is_some_and(|next| tokens.spelling(next) == "(");
        let (written, length) = match split_arguments(rest).filter(|_| wanted > 0) {
            None if wanted > 0 && is_opened => {
                return Err(refusal(format!("the `(` after `{}` is not closed", found.name)));
            }
            split => split.unwrap_or_default(),
        };
        if written.len() != wanted {
            let given = written.len();
            return Err(refusal(format!(
                "the definition `{}` takes {wanted} argument(s), but has {given} here",
                found.name
            )));
        } else if depth == super::definitions::MOST_DEPTH {
            return Err(refusal(format!("definitions nest deeper than the limit of {depth}")));
        }
        rest = &rest[length..];
        let arguments: Vec<String> = written
            .into_iter()
            .map(|argument| pasted(tokens, argument, groups_all, find, depth + 1))
            .collect::<Result<_, _>>()?;
        let grouped = groups_all || found.is_grouped;
        text.extend(grouped.then_some('('));
        for word in &found.body {
            match found.parameters.iter().position(|parameter| parameter == word) {
                // A name may be there to be bound, where brackets cannot stand.
                Some(index) if !grouped || !arguments[index].trim_end().contains(' ') => {
                    text.push_str(&arguments[index])
                }
                Some(index) => text.extend(["(", &arguments[index], ")"]),
                None => text.extend([word, " "]),
            }
            if text.len() > LONGEST_TEXT {
                return Err(refusal(format!(
                    "definitions expand to more than the limit of {LONGEST_TEXT} bytes"
                )));
            }
        }
        text.extend(grouped.then_some(") "));
    }
    Ok(text)
}
