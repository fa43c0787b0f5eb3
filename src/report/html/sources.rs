//! The source files, highlighted, and links to their lines.

use std::ops::Range;
use std::sync::Arc;

use horrorshow::{RenderOnce, owned_html};
use indexmap::IndexMap;

use super::anchor;
use crate::model::has_extension;
use crate::report::table::SourceLine;
use crate::sheet;
use crate::source::SourceFile;
use crate::station::PLAN_EXTENSIONS;
use crate::syntax::{self, TokenKind, tokenize};

pub(super) const TITLE: &str = "Sources";

/// By path. `.pog` files, plans and tables are not among them: they are not B, and may be vast.
pub(super) struct SourceListings(IndexMap<String, Arc<SourceFile>>);

/// A run of text within a line, and its class.
type Piece<'a> = (&'a str, Option<&'static str>);

impl SourceListings {
    pub fn new(files: &[Arc<SourceFile>]) -> Self {
        let shown = files.iter().filter(|file| {
            [&["pog"], PLAN_EXTENSIONS, sheet::EXTENSIONS]
                .iter()
                .all(|kinds| !has_extension(file.path(), kinds))
        });
        Self(shown.map(|file| (file.path().display().to_string(), Arc::clone(file))).collect())
    }

    pub fn link(&self, place: &SourceLine) -> impl RenderOnce + use<> {
        let target = self.0.get_index_of(&place.file).map(|file| format!("#s{file}-{}", place.line));
        let text = format!("{}:{}", place.file.rsplit('/').next().unwrap_or_default(), place.line);
        owned_html! { a(href ?= target.as_ref()) : &text; }
    }

    pub fn section(&self) -> impl RenderOnce {
        owned_html! {
            section(id = anchor(TITLE)) {
                h2 : TITLE;
                @ for (at, (path, file)) in self.0.iter().enumerate() {
                    details {
                        summary : path;
                        pre { @ for (pieces, number) in lines(file).iter().zip(1..) { : line(at, number, pieces); } }
                    }
                }
            }
        }
    }
}

fn line(file: usize, number: usize, pieces: &[Piece]) -> impl RenderOnce {
    owned_html! {
        span(id = format!("s{file}-{number}")) {
            @ for (text, class) in pieces {
                @ if class.is_some() { i(class ?= *class) : *text; } else { : *text; }
            }
            : "\n";
        }
    }
}

fn lines(file: &Arc<SourceFile>) -> Vec<Vec<Piece<'_>>> {
    let (text, mut pieces, mut done) = (file.text(), Vec::new(), 0);
    for (range, class) in highlights(file) {
        pieces.extend([(&text[done..range.start], None), (&text[range.clone()], Some(class))]);
        done = range.end;
    }
    pieces.push((&text[done..], None));
    let mut lines = vec![Vec::new()];
    for (text, class) in pieces {
        for (index, part) in text.split('\n').enumerate() {
            lines.extend((index > 0).then(Vec::new));
            if let Some(line) = lines.last_mut().filter(|_| !part.is_empty()) {
                line.push((part, class));
            }
        }
    }
    lines
}

/// In order. A file that is not B has none.
fn highlights(file: &Arc<SourceFile>) -> Vec<(Range<usize>, &'static str)> {
    let Some(tokens) = tokenize(file).ok().filter(|_| !has_extension(file.path(), &["proof"])) else {
        return Vec::new();
    };
    let (text, mut found, mut done) = (file.text(), Vec::new(), 0);
    for (index, token) in tokens.list().iter().enumerate() {
        let span = tokens.span(syntax::TokenRange::token(index));
        let range =
            if token.kind == TokenKind::EndOfFile { text.len()..text.len() } else { span.start..span.end };
        if !text[done..range.start].trim().is_empty() {
            found.push((done..range.start, "comment"));
        }
        done = range.end;
        match token.kind {
            TokenKind::Word(_) | TokenKind::Operator(_) | TokenKind::Binder(_)
                if span.text().starts_with(char::is_alphabetic) =>
            {
                found.push((range, "keyword"))
            }
            TokenKind::Integer | TokenKind::Decimal | TokenKind::Text => found.push((range, "literal")),
            _ => {}
        }
    }
    found
}
