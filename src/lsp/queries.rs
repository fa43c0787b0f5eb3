//! Hover, definition, outline and formatting.

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::buffers::{Buffer, Buffers, Position};
use super::options::Options;
use crate::model::{Loader, Occurrence, OutlineItem, Role, has_extension};
use crate::source::Span;
use crate::syntax;

/// Each answer is absent where the file gives none, as when it does not parse.
pub struct Queries<'a> {
    pub buffer: &'a Buffer,
    pub analysis: &'a Analysis,
    pub buffers: &'a Buffers,
    pub options: &'a Options,
}

impl Queries<'_> {
    pub fn hover(&self, position: Position) -> Option<Value> {
        let Occurrence { span, role, ty, declaration } = self.name_at(position)?;
        let heading = match ty {
            Some(ty) => format!("{} : {ty}", span.text()),
            None if role == Role::Definition => declaration.source_line().trim().to_owned(),
            None => span.text().to_owned(),
        };
        let file = declaration.file.path().file_name()?.display();
        let text = format!("{heading}\n{}, declared at {file}:{}", role.noun(), declaration.line());
        Some(
            json!({ "contents": { "kind": "plaintext", "value": text }, "range": self.buffers.range(&span) }),
        )
    }

    pub fn definition(&self, position: Position) -> Option<Value> {
        Some(self.buffers.location(&self.name_at(position)?.declaration))
    }

    /// The name under the cursor, or else just before it.
    fn name_at(&self, position: Position) -> Option<Occurrence> {
        let (index, offset) = (self.analysis.index()?, self.buffers.offset(&self.analysis.file, position));
        let touches = |span: &Span| self.analysis.owns(span) && (span.start..=span.end).contains(&offset);
        let occurrences = index.occurrences.iter().filter(|occurrence| touches(&occurrence.span));
        occurrences.min_by_key(|occurrence| occurrence.span.end == offset).cloned().or_else(|| {
            // A definition's name is gone once it is expanded.
            self.analysis.tokens().into_iter().filter(|token| touches(token)).find_map(|span| {
                let declaration = index.definitions.iter().find(|name| name.text() == span.text())?.clone();
                Some(Occurrence { span, role: Role::Definition, ty: None, declaration })
            })
        })
    }

    pub fn outline(&self) -> Option<Value> {
        let items = self.analysis.index()?.outline.iter().filter(|item| self.analysis.owns(&item.span));
        let (components, members): (Vec<_>, Vec<_>) = items.partition(|item| item.role == Role::Component);
        let mut component = self.symbol(components.first()?);
        let members = members.into_iter().map(|item| self.symbol(item));
        if self.options.nests_symbols {
            component["children"] = members.collect();
            return Some(json!([component]));
        }
        Some([component].into_iter().chain(members).collect())
    }

    fn symbol(&self, OutlineItem { name, role, span, extent }: &OutlineItem) -> Value {
        let mut symbol = json!({ "name": name.as_str(), "kind": symbol_kind(*role) });
        if self.options.nests_symbols {
            // Clients refuse a name that lies outside its declaration, as one from a definition can.
            let encloses = extent.file.path() == span.file.path()
                && extent.start <= span.start
                && span.end <= extent.end;
            symbol["range"] = self.buffers.range(if encloses { extent } else { span });
            symbol["selectionRange"] = self.buffers.range(span);
            symbol["detail"] = json!(role.noun());
        } else {
            symbol["location"] = self.buffers.location(span);
        }
        symbol
    }

    /// One edit, from the first line that changes to the last.
    pub fn formatting(&self) -> Option<Value> {
        let file = &self.analysis.file;
        if !has_extension(file.path(), &["def"]) {
            self.buffers.lend(Loader::new(&self.options.settings)).check_syntax(file).ok()?;
        }
        let (old, new) = (file.text(), syntax::format(file).ok()?);
        if old == new {
            return Some(json!([]));
        }
        let head = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let tail =
            common_length(old[head..].split_inclusive('\n').rev(), new[head..].split_inclusive('\n').rev());
        let line_end = ["\r\n", "\r"].into_iter().find(|end| self.buffer.text.contains(end)).unwrap_or("\n");
        Some(json!([{
            "range": self.buffers.range(&Span::new(file, head, old.len() - tail)),
            "newText": new[head..new.len() - tail].replace('\n', line_end),
        }]))
    }
}

/// In bytes.
fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}

/// The protocol's `SymbolKind`.
fn symbol_kind(role: Role) -> u8 {
    const MODULE: u8 = 2;
    const METHOD: u8 = 6;
    const ENUM: u8 = 10;
    const FUNCTION: u8 = 12;
    const VARIABLE: u8 = 13;
    const CONSTANT: u8 = 14;
    const ENUM_MEMBER: u8 = 22;
    match role {
        Role::Component => MODULE,
        Role::Operation => METHOD,
        Role::Set => ENUM,
        Role::Definition => FUNCTION,
        Role::Variable | Role::Input | Role::Output | Role::Local | Role::Bound => VARIABLE,
        Role::Parameter | Role::Constant => CONSTANT,
        Role::Element => ENUM_MEMBER,
    }
}
