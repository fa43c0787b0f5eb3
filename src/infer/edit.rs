//! Putting conjuncts at the end of the invariants in a component's text.

use super::site::Site;
use crate::logic::{Op, Term};
use crate::model::Component;
use crate::source::Span;
use crate::syntax::{TokenKind, TokenRange, Word, tokenize};

const WIDTH: usize = 110;

/// Text to put in at an offset.
#[derive(Clone)]
pub struct Insertion {
    pub offset: usize,
    pub text: String,
}

pub fn with_insertions(text: &str, insertions: &[Insertion]) -> String {
    let (mut text, mut last_first) = (text.to_owned(), insertions.to_vec());
    last_first.sort_by_key(|insertion| std::cmp::Reverse(insertion.offset));
    last_first.iter().for_each(|insertion| text.insert_str(insertion.offset, &insertion.text));
    text
}

/// As it has to stand among other conjuncts.
pub(super) fn as_conjunct(term: Term, width: usize) -> String {
    let is_loose = [Op::Or, Op::Implies, Op::Equivalent, Op::And].iter().any(|op| term.is(*op));
    if is_loose { format!("({})", term.pretty(width).replace('\n', "\n ")) } else { term.pretty(width) }
}

fn indentation(span: &Span) -> &str {
    let line = span.source_line();
    &line[..line.len() - line.trim_start().len()]
}

/// `conjuncts` have their labels. `None` if the invariant is not in the component's own text.
pub(super) fn insertions(
    component: &Component,
    site: &Site,
    conjuncts: &[(&str, Term)],
) -> Option<Vec<Insertion>> {
    let file = &component.span.file;
    let tokens = tokenize(file).ok()?;
    let tokens: Vec<(TokenKind, Span)> = tokens
        .list()
        .iter()
        .enumerate()
        .map(|(index, token)| (token.kind, tokens.span(TokenRange::token(index))))
        .collect();
    let lines = |indent: &str| {
        let line = |(label, term): &(&str, Term)| {
            let (label, text) = (
                format!("/* @label {label} */"),
                as_conjunct(*term, WIDTH.saturating_sub(indent.len()).max(40)),
            );
            let gap = if text.contains('\n') || indent.len() + label.len() + text.len() > WIDTH {
                "\n"
            } else {
                " "
            };
            format!("\n{label}{gap}{text}").replace('\n', &format!("\n{indent}"))
        };
        conjuncts.iter().map(line).collect::<Vec<_>>().join(" &")
    };
    let is_word =
        |(kind, _): &(TokenKind, Span), words: &[Word]| words.iter().any(|word| *kind == (*word).into());
    let (Some(first), Some(last)) = (site.stated.first(), site.stated.last()) else {
        let clause = tokens.iter().find(|token| is_word(token, &[Word::Initialisation, Word::Operations]));
        let (_, next) = clause.or_else(|| tokens.iter().rfind(|token| is_word(token, &[Word::End])))?;
        let indent = indentation(next);
        return Some(vec![Insertion {
            offset: next.start,
            text: format!("INVARIANT{}\n{indent}", lines(&format!("{indent}  "))),
        }]);
    };
    let keyword = tokens
        .iter()
        .rposition(|token| token.1.end <= first.span.start && is_word(token, &[Word::Invariant]))?;
    let is_end =
        |token: &(TokenKind, Span)| token.1.start >= last.span.end && !is_word(token, &[Word::Close]);
    let end = tokens
        .iter()
        .position(is_end)
        .filter(|end| *end > keyword + 1 && first.span.file.path() == file.path())?;
    let (start, end) = (&tokens[keyword + 1].1, &tokens[end - 1].1);
    let deeper = if start.line() == tokens[keyword].1.line() { "  " } else { "" };
    let added = lines(&format!("{}{deeper}", indentation(start)));
    // `&` binds more tightly than `=>`.
    let is_open = |word: &(TokenKind, Span)| word.1.start >= start.start && word.1.end <= end.end;
    let mut depth = 0;
    let has_bare_arrow = tokens.iter().filter(|token| is_open(token)).any(|token| {
        depth += i32::from(is_word(token, &[Word::Open, Word::OpenCurly]))
            - i32::from(is_word(token, &[Word::Close, Word::CloseCurly]));
        depth == 0 && token.0 == TokenKind::Operator(Op::Implies)
    });
    let is_pasted_arrow =
        site.stated.len() == 1 && last.term.is(Op::Implies) && !last.span.text().contains("=>");
    let brackets =
        [(start.start, "("), (end.end, ")")].into_iter().filter(|_| has_bare_arrow || is_pasted_arrow);
    let (after_blocks, after_line) = ends_of_comments(file.text(), end.end);
    let pieces: Vec<_> = brackets.chain([(after_blocks, " &"), (after_line, &added[..])]).collect();
    let joined = |same: &[(usize, &str)]| Insertion {
        offset: same[0].0,
        text: same.iter().map(|piece| piece.1).collect(),
    };
    Some(pieces.chunk_by(|one, next| one.0 == next.0).map(joined).collect())
}

/// The comments that follow a conjunct on its line are about it. Where the block comments end, and where a line comment does.
fn ends_of_comments(text: &str, mut offset: usize) -> (usize, usize) {
    loop {
        let rest = text[offset..].trim_start_matches([' ', '\t']);
        let start = text.len() - rest.len();
        match rest.strip_prefix("/*").and_then(|inside| inside.find("*/")) {
            Some(length) => offset = start + length + "/**/".len(),
            None if rest.starts_with("//") => {
                return (offset, start + rest.find(['\r', '\n']).unwrap_or(rest.len()));
            }
            None => return (offset, offset),
        }
    }
}
