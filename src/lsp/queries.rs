//! Hover, definition, outline, formatting and code actions.

use gen_lsp_types::{
    BaseSymbolInformation, Contents, Definition, DefinitionResponse, DocumentSymbol, DocumentSymbolResponse,
    Hover, MarkupContent, MarkupKind, Position, SymbolInformation, SymbolKind, TextEdit,
};

use super::analysis::Analysis;
use super::background::Progress;
use super::buffers::{Buffer, Buffers};
use super::names::NameLookup;
use super::options::ClientOptions;
use crate::infer::Insertion;
use crate::model::{Loader, NameKind, Occurrence, OutlineItem, has_extension};
use crate::source::Span;
use crate::syntax;

/// Each answer is absent where the file gives none, as when it has never parsed.
pub struct Queries<'a> {
    pub buffer: &'a Buffer,
    pub analysis: &'a Analysis,
    /// The last analysis with an index, which may be `analysis` itself.
    pub indexed: Option<&'a Analysis>,
    /// Of the proof of the present text.
    pub progress: &'a [Progress],
    pub buffers: &'a Buffers,
    pub options: &'a ClientOptions,
}

impl Queries<'_> {
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let Occurrence { span, role, ty, declaration } = self.name_at(position)?;
        let heading = match ty {
            Some(ty) => format!("{} : {ty}", span.text()),
            None if role == NameKind::Definition => declaration.source_line().trim().to_owned(),
            None => span.text().to_owned(),
        };
        let file = declaration.file.path().file_name()?.display();
        let text = format!("{heading}\n{}, declared at {file}:{}", role.noun(), declaration.line());
        let contents = Contents::MarkupContent(MarkupContent { kind: MarkupKind::PlainText, value: text });
        Some(Hover { contents, range: Some(self.buffers.range(&span)) })
    }

    pub fn definition(&self, position: Position) -> Option<DefinitionResponse> {
        let location = self.buffers.location(&self.name_at(position)?.declaration);
        Some(DefinitionResponse::Definition(Definition::Location(location)))
    }

    fn names(&self) -> Option<NameLookup<'_>> {
        NameLookup::new(self.indexed?, self.analysis, self.buffers)
    }

    fn name_at(&self, position: Position) -> Option<Occurrence> {
        self.names()?.at(self.buffers.offset(&self.analysis.file, position))
    }

    pub fn outline(&self) -> Option<DocumentSymbolResponse> {
        let (components, members): (Vec<_>, Vec<_>) =
            self.names()?.outline().partition(|item| item.role == NameKind::Component);
        if !self.options.nests_symbols {
            let all = components.iter().chain(&members).map(|item| self.flat_symbol(item));
            return Some(DocumentSymbolResponse::SymbolInformationList(all.collect()));
        }
        let members = members.iter().map(|item| self.symbol(item, None)).collect();
        Some(DocumentSymbolResponse::DocumentSymbolList(match components.first() {
            Some(component) => vec![self.symbol(component, Some(members))],
            None => members,
        }))
    }

    fn symbol(&self, item: &OutlineItem, children: Option<Vec<DocumentSymbol>>) -> DocumentSymbol {
        let (name, detail) = (item.name.as_str().into(), Some(item.role.noun().into()));
        let (range, selection) = (self.buffers.range(&item.extent), self.buffers.range(&item.span));
        DocumentSymbol::new(name, detail, symbol_kind(item.role), None, None, range, selection, children)
    }

    fn flat_symbol(&self, item: &OutlineItem) -> SymbolInformation {
        let (name, kind) = (item.name.as_str().into(), symbol_kind(item.role));
        let base = BaseSymbolInformation { name, kind, tags: None, container_name: None };
        SymbolInformation::new(None, self.buffers.location(&item.span), base)
    }

    /// One edit, from the first line that changes to the last.
    fn with_own_line_ends(&self, text: &str) -> String {
        text.replace(
            '\n',
            ["\r\n", "\r"].into_iter().find(|end| self.buffer.text.contains(end)).unwrap_or("\n"),
        )
    }

    /// The title and the edits of the action that adds the inferred conjuncts.
    pub fn inferred(&self) -> Option<(String, Vec<TextEdit>)> {
        let (insertions, labels) = self.progress.iter().find_map(|step| match step {
            Progress::Inferred(insertions, labels) => Some((insertions, labels)),
            _ => None,
        })?;
        let edit = |Insertion { offset, text }: &Insertion| TextEdit {
            range: self.buffers.range(&Span::new(&self.analysis.file, *offset, *offset)),
            new_text: self.with_own_line_ends(text),
        };
        Some((
            format!("Strengthen the invariant with {}", labels.join(", ")),
            insertions.iter().map(edit).collect(),
        ))
    }

    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let file = &self.analysis.file;
        if !has_extension(file.path(), &["def"]) {
            self.buffers.lend(Loader::new(&self.options.settings)).check_syntax(file).ok()?;
        }
        let (old, new) = (file.text(), syntax::format(file).ok()?);
        if old == new {
            return Some(Vec::new());
        }
        let head = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let tail =
            common_length(old[head..].split_inclusive('\n').rev(), new[head..].split_inclusive('\n').rev());
        let new_text = self.with_own_line_ends(&new[head..new.len() - tail]);
        // It may stand for something that could not be decoded, which the edit would overwrite.
        if new_text.contains(char::REPLACEMENT_CHARACTER) {
            return None;
        }
        Some(vec![TextEdit { range: self.buffers.range(&Span::new(file, head, old.len() - tail)), new_text }])
    }
}

/// In bytes.
fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}

fn symbol_kind(role: NameKind) -> SymbolKind {
    match role {
        NameKind::Component => SymbolKind::Module,
        NameKind::Operation => SymbolKind::Method,
        NameKind::Set => SymbolKind::Enum,
        NameKind::Definition => SymbolKind::Function,
        NameKind::Variable | NameKind::Input | NameKind::Output | NameKind::Local | NameKind::Bound => {
            SymbolKind::Variable
        }
        NameKind::Parameter | NameKind::Constant => SymbolKind::Constant,
        NameKind::Element => SymbolKind::EnumMember,
    }
}
