//! What `--strict` refuses in the words and the header of a component.

use super::Elaborator;
use crate::logic::Op;
use crate::source::Diagnostic;
use crate::syntax::{Definitions, Kind, Range, Word};

impl Elaborator<'_> {
    pub(super) fn check_dialect(&mut self, definitions: &Definitions) {
        if !self.typer.settings.strict {
            return;
        }
        for (span, what) in &definitions.liberties {
            self.typer.diagnostics.push(Diagnostic::error(span, format!("Atelier B does not accept {what}")));
        }
        let name = self.tokens.text(self.header.name);
        if self.tokens.file().path().file_stem().is_none_or(|stem| stem != name) {
            self.typer.liberty(self.header.name, "a component whose file has another name");
        }
        for (index, token) in self.tokens.list().iter().enumerate() {
            let at = Range::token(index);
            let text = self.tokens.text(at);
            match token.kind {
                Kind::Operator(Op::Difference) => {
                    self.typer.liberty(at, "`\\` for set difference; write `-`")
                }
                Kind::Word(Word::EmptySequence) => {
                    self.typer.liberty(at, "`<>` for the empty sequence; write `[]`")
                }
                Kind::Word(word) if matches!(text, "MODEL" | "EVENTS" | "INITIALIZATION") => {
                    self.typer.liberty(at, format_args!("`{text}`; write `{}`", word.spelling()));
                }
                Kind::Operator(
                    Op::TotalRelations | Op::SurjectiveRelations | Op::TotalSurjectiveRelations,
                ) => {
                    self.typer.liberty(at, format_args!("Event-B's `{text}`"));
                }
                Kind::Text if text.starts_with('\'') => self.typer.liberty(at, "a string in triple quotes"),
                Kind::Text => {}
                _ if !text.is_ascii() => self.typer.liberty(at, format_args!("`{text}`, which is not ASCII")),
                _ => {}
            }
        }
    }
}
