//! From text to tokens.

use std::sync::{Arc, LazyLock};

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_until, take_while};
use nom::character::complete::{anychar, char, digit1, hex_digit1, none_of, one_of, satisfy, space1};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use super::{Binder, Notation, Op, RealOp, Token, TokenKind, Tokens, Word};
use crate::source::{Diagnostic, MOST_BYTES, SourceFile, Span};

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// Reading a numeral takes quadratic time.
const MOST_DIGITS: usize = 10_000;
const MOST_ERRORS: usize = 10;

struct Spellings {
    words: FxHashMap<&'static str, TokenKind>,
    /// By first character, longest first.
    marks: FxHashMap<char, Vec<(&'static str, TokenKind)>>,
}

static SPELLINGS: LazyLock<Spellings> = LazyLock::new(|| {
    use RealOp::{Add, Divide, Greater, GreaterEqual, Less, LessEqual, Multiply, Subtract};
    let mut all =
        vec![("\\", TokenKind::Operator(Op::Difference)), ("∖", TokenKind::Operator(Op::Difference))];
    all.extend(["ℤ", "ℝ"].map(|name| (name, TokenKind::Name)));
    let floats = [("+.", Add), ("-.", Subtract), ("*.", Multiply), ("/.", Divide)];
    let orders = [("<.", Less), ("<=.", LessEqual), (">.", Greater), (">=.", GreaterEqual)];
    all.extend(floats.into_iter().chain(orders).map(|(text, op)| (text, TokenKind::Operator(Op::Real(op)))));
    let mut add = |texts: &[&'static str], kind| all.extend(texts.iter().map(|text| (*text, kind)));
    Word::ALL.iter().for_each(|word| add(word.spellings(), TokenKind::Word(*word)));
    for binder in Binder::ALL.iter().filter(|binder| **binder != Binder::Comprehension) {
        add(binder.spellings(), TokenKind::Binder(*binder));
    }
    for &op in Op::ALL {
        match op.notation() {
            Notation::Special => {}
            Notation::Constant | Notation::Call if op != Op::Not => add(op.spellings(), TokenKind::Name),
            _ => add(op.spellings(), TokenKind::Operator(op)),
        }
        add(op.negated_spellings(), TokenKind::Negated(op));
    }
    let mut spellings = Spellings { words: FxHashMap::default(), marks: FxHashMap::default() };
    // The sort is stable, so an overloaded sign keeps its first meaning.
    all.sort_by_key(|(text, _)| std::cmp::Reverse(text.len()));
    for (text, kind) in all {
        match text.chars().next() {
            Some(first) if !first.is_ascii_alphabetic() => {
                spellings.marks.entry(first).or_default().push((text, kind))
            }
            _ => drop(spellings.words.insert(text, kind)),
        }
    }
    spellings
});

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

/// ProB lets a file start with a `#!` line. Anywhere else that would hide a mistyped quantifier.
fn comment(input: &str, starts_file: bool) -> Lexed<'_, &str> {
    let opener = if starts_file && input.starts_with("#!") { "#!" } else { "//" };
    alt((delimited(tag("/*"), take_until("*/"), tag("*/")), preceded(tag(opener), take_till(|c| c == '\n'))))
        .parse(input)
}

fn name(input: &str) -> Lexed<'_, TokenKind> {
    let continues =
        |c: char| c.is_alphanumeric() || c == '_' || c == '′' || ('\u{300}'..='\u{36f}').contains(&c);
    let part = || (satisfy(char::is_alphabetic), take_while(continues));
    let generation = many0_count((char('$'), digit1));
    let (rest, text) = recognize((part(), many0_count((char('.'), part())), generation)).parse(input)?;
    Ok((rest, SPELLINGS.words.get(text).copied().unwrap_or(TokenKind::Name)))
}

fn number(input: &str) -> Lexed<'_, TokenKind> {
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    alt((
        value(TokenKind::Integer, (tag("0x"), hex_digit1)),
        value(TokenKind::Decimal, (digit1, char('.'), digit1, opt(exponent))),
        value(TokenKind::Integer, digit1),
    ))
    .parse(input)
}

fn text(input: &str) -> Lexed<'_, TokenKind> {
    let escaped = many0_count(alt((preceded(char('\\'), anychar), none_of("\"\n"))));
    alt((
        recognize((tag("'''"), take_until("'''"), tag("'''"))),
        recognize((char('"'), escaped, char('"'))),
        // Atelier B has no escapes, so its strings may end with a backslash.
        recognize((char('"'), is_not("\"\n"), char('"'))),
    ))
    .map(|_| TokenKind::Text)
    .parse(input)
}

fn mark(input: &str) -> Lexed<'_, TokenKind> {
    if let Ok((rest, _)) = (char::<_, ()>('<'), space1, char('>')).parse(input) {
        return Ok((rest, Word::EmptySequence.into()));
    }

    let candidates = input.chars().next().and_then(|first| SPELLINGS.marks.get(&first));
    let mut found = candidates.into_iter().flatten();
    found.find_map(|(text, kind)| Some((input.strip_prefix(text)?, *kind))).ok_or(nom::Err::Error(()))
}

fn label(comment: &str) -> Option<&str> {
    let rest = comment.trim_start().strip_prefix('@')?.trim_start().strip_prefix("label")?;
    let rest = rest.strip_prefix(char::is_whitespace)?.trim();
    rest.strip_prefix('"').map_or(rest.split_whitespace().next(), |quoted| quoted.split('"').next())
}

/// The tokens of one file, or what stops it from being read.
pub fn tokenize(file: &Arc<SourceFile>) -> Result<Tokens, Vec<Diagnostic>> {
    let mut tokens = Tokens::default();
    tokens.list = tokens.add_file(file)?;
    Ok(tokens)
}

impl Tokens {
    /// Registers `file` with its labels, and returns its tokens.
    pub(super) fn add_file(&mut self, file: &Arc<SourceFile>) -> Result<Vec<Token>, Vec<Diagnostic>> {
        let source = file.text();
        if source.len() as u64 > 3 * MOST_BYTES {
            return Err(vec![Diagnostic::unlocated(format!("{} is too large", file.path().display()))]);
        }
        let index = self.files.len() as u32;
        self.files.push(Arc::clone(file));
        let offset = |rest: &str| (source.len() - rest.len()) as u32;
        let (mut list, mut errors) = (Vec::<Token>::new(), Vec::new());
        let mut pending_label = None;
        let mut rest = source.trim_start_matches(is_blank);
        let first = offset(rest);
        while !rest.is_empty() && errors.len() < MOST_ERRORS {
            let start = offset(rest);
            if let Ok((after, inside)) = comment(rest, start == first) {
                if index == 0 {
                    self.comments.push((start, offset(after)));
                }
                match (label(inside), list.last()) {
                    (Some(name), Some(previous)) if ends_formula(previous, &source[..start as usize]) => {
                        self.labels_after.insert((index, previous.end), name.to_owned());
                    }
                    (name, _) => pending_label = name.or(pending_label),
                }
                rest = after;
            } else if let Ok((after, kind)) = alt((text, mark, name, number)).parse(rest)
                && !rest.starts_with("/*")
            {
                let end = offset(after);
                if matches!(kind, TokenKind::Integer | TokenKind::Decimal)
                    && (end - start) as usize > MOST_DIGITS
                {
                    let message = format!("this number is longer than the limit of {MOST_DIGITS} digits");
                    errors.push(Diagnostic::error(
                        &Span::new(file, start as usize, start as usize + 1),
                        message,
                    ));
                }
                if let Some(name) = pending_label.take_if(|_| kind != TokenKind::Operator(Op::And)) {
                    self.labels_before.insert((index, start), name.to_owned());
                }
                list.push(Token { kind, file: index, start, end, site: (start, end) });
                rest = after;
            } else {
                let (error, skipped) = unreadable(file, start as usize);
                errors.push(error);
                rest = &rest[skipped..];
            }
            rest = rest.trim_start_matches(is_blank);
        }
        let end = list.last().map_or(0, |token| token.end);
        list.push(Token { kind: TokenKind::EndOfFile, file: index, start: end, end, site: (end, end) });
        if errors.is_empty() { Ok(list) } else { Err(errors) }
    }
}

/// Whether a comment after `before` trails a formula on the same line.
fn ends_formula(previous: &Token, before: &str) -> bool {
    let is_operand =
        matches!(previous.kind, TokenKind::Name | TokenKind::Integer | TokenKind::Decimal | TokenKind::Text);
    (is_operand || previous.kind.nesting() < 0) && !before[previous.end as usize..].contains('\n')
}

/// The error for text that starts no token, and how many bytes to pass over.
fn unreadable(file: &Arc<SourceFile>, start: usize) -> (Diagnostic, usize) {
    let rest = &file.text()[start..];
    let first = rest.chars().next().unwrap_or_default();
    let error = |length, message: &str| Diagnostic::error(&Span::new(file, start, start + length), message);
    let line = rest.find('\n').unwrap_or(rest.len());
    if rest.starts_with("/*") {
        return (error(2, "this comment is never closed").with_help("end it with `*/`"), rest.len());
    }
    let message = match first {
        '"' => "this string is not closed on its line".to_owned(),
        '\0' => return (error(1, "this is not a text file: it holds a zero byte"), rest.len()),
        _ => format!("the character `{}` (U+{:04X}) has no meaning in B", first.escape_debug(), first as u32),
    };
    let error = error(first.len_utf8(), &message);
    let error = match first {
        '–' | '—' | '‐' | '‑' => error.with_help("a word processor may have put it in place of `-`"),
        '“' | '”' | '„' => error.with_help("a word processor may have put it in place of `\"`"),
        '‘' | '’' => error.with_help("a word processor may have put it in place of `'`"),
        _ => error,
    };
    (error, line)
}
