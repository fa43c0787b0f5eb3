//! Reading DEFINITIONS clauses, and the files that they name.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::hidden_clauses::refuse_clause_keywords;
use super::{Op, Token, TokenKind, Tokens, Word};
use crate::source::{Diagnostic, SourceFile, Span};

pub(super) const MOST_DEPTH: usize = 1_000;

/// Finds the definition file of a given name, wanted at a given place.
pub type FindFile<'a> = dyn FnMut(&str, &Span) -> Result<Arc<SourceFile>, Diagnostic> + 'a;

pub(super) struct Definition {
    pub name: Token,
    pub parameters: Vec<String>,
    pub body: Vec<Token>,
}

#[derive(Default)]
pub struct Definitions {
    pub(super) by_name: IndexMap<String, Definition, FxBuildHasher>,
    /// Those from files whose names the component defines again.
    pub(super) overridden: Vec<Definition>,
    /// Each definition's name, where it is written.
    pub names: Vec<Span>,
    /// What only ProB accepts.
    pub liberties: Vec<(Span, &'static str)>,
}

struct DefinitionReader<'a, 'b> {
    tokens: &'a mut Tokens,
    find: &'a mut FindFile<'b>,
    definitions: Definitions,
    errors: Vec<Diagnostic>,
}

impl Definitions {
    /// Takes the DEFINITIONS clauses out of `tokens`.
    pub fn extract(tokens: &mut Tokens, find: &mut FindFile) -> Result<Self, Vec<Diagnostic>> {
        let list = std::mem::take(&mut tokens.list);
        let mut reader =
            DefinitionReader { tokens, find, definitions: Definitions::default(), errors: Vec::new() };
        reader.tokens.list = reader.take_clauses(&list, 0);
        reader.refuse_cycles();
        if reader.errors.is_empty() { Ok(reader.definitions) } else { Err(reader.errors) }
    }
}

/// The length of `name ==` or `name(a, b) ==` at the start of `list`.
pub(super) fn head_length(list: &[Token]) -> Option<usize> {
    let kind = |index: usize| list.get(index).map(|token| token.kind);
    let mut next = 1;
    if kind(1)? == Word::Open.into() {
        while kind(next + 1)? == TokenKind::Name && kind(next + 2)? == Word::Comma.into() {
            next += 2;
        }
        if kind(next + 1)? != TokenKind::Name || kind(next + 2)? != Word::Close.into() {
            return None;
        }
        next += 3;
    }
    (kind(0)? == TokenKind::Name && kind(next)? == Word::Defines.into()).then_some(next + 1)
}

/// The length of `"file.def"` or `<file.def>` at the start of `list`.
pub(super) fn file_length(list: &[Token]) -> Option<usize> {
    match list.first()?.kind {
        TokenKind::Text => Some(1),
        TokenKind::Operator(Op::Less) => {
            let on_line =
                list.iter().take(32).position(|token| token.kind == TokenKind::Operator(Op::Greater));
            on_line.map(|close| close + 1)
        }
        _ => None,
    }
}

/// The length of the body at the start of `list`.
pub(super) fn body_length(list: &[Token]) -> usize {
    let mut blocks = 0;
    let ends_clause = |kind: TokenKind, blocks: i32| match kind {
        TokenKind::Word(Word::End | Word::Invariant) => blocks == 0,
        _ => kind.starts_clause() || kind == TokenKind::EndOfFile,
    };
    for (index, token) in list.iter().enumerate() {
        let after = &list[index + 1..];
        if ends_clause(token.kind, blocks) || head_length(&list[index..]).is_some() {
            return index;
        }
        match token.kind {
            TokenKind::SEMICOLON
                if head_length(after).or(file_length(after)).is_some()
                    || ends_clause(after[0].kind, blocks) =>
            {
                return index;
            }
            TokenKind::Word(word) if word.opens_block() => blocks += 1,
            TokenKind::Word(Word::End) => blocks -= 1,
            _ => {}
        }
    }
    list.len()
}

/// A file of another name is never checked as a component, so its other clauses would be lost.
fn is_component(file: &SourceFile, list: &[Token]) -> bool {
    let extension = file.path().extension().unwrap_or_default();
    matches!(list[0].kind, TokenKind::Word(word) if word.starts_component())
        && ["mch", "ref", "imp"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

impl DefinitionReader<'_, '_> {
    fn error(&mut self, token: &Token, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(&self.tokens.origin(token), message));
    }

    /// Reads the DEFINITIONS clauses of a component, and returns the rest of it.
    fn take_clauses(&mut self, mut rest: &[Token], depth: usize) -> Vec<Token> {
        let (mut kept, mut nesting) = (Vec::with_capacity(rest.len()), 0);
        while let [token, after @ ..] = rest {
            rest = after;
            if token.kind == Word::Definitions.into() {
                if nesting > 0 {
                    self.error(token, "DEFINITIONS cannot start here: a block or a bracket is still open");
                } else if nesting < 0 {
                    self.error(token, "DEFINITIONS cannot follow the END of the component");
                }
                rest = self.clause(rest, depth);
            } else {
                nesting += token.kind.nesting();
                kept.push(*token);
            }
        }
        kept
    }

    /// Reads the entries at the start of `list` and returns what follows them.
    fn clause<'t>(&mut self, mut list: &'t [Token], depth: usize) -> &'t [Token] {
        loop {
            if let Some(length) = file_length(list) {
                self.include(&list[..length], depth);
                list = &list[length..];
            } else if let Some(head) = head_length(list) {
                let end = head + body_length(&list[head..]);
                self.define(&list[..head], &list[head..end]);
                list = &list[end..];
            } else {
                let length = body_length(list);
                if length == 0 {
                    return list;
                }
                self.error(&list[0], "expected a definition, such as `Name(x) == x + 1`");
                list = &list[length..];
            }
            if list[0].kind == TokenKind::SEMICOLON {
                list = &list[1..];
            } else if head_length(list).is_some() {
                self.error(&list[0], "expected `;` before this definition");
            }
        }
    }

    fn define(&mut self, head: &[Token], body: &[Token]) {
        let mut names = head.iter().filter(|token| token.kind == TokenKind::Name);
        let mut names = names.by_ref().map(|token| self.tokens.spelling(token).to_owned());
        let (name, parameters): (_, Vec<String>) = (names.next().unwrap_or_default(), names.collect());
        let mut distinct = FxHashSet::default();
        if let Some(repeated) = parameters.iter().find(|parameter| !distinct.insert(*parameter)) {
            self.error(&head[0], format!("`{name}` has two parameters named `{repeated}`"));
        }
        let place = self.tokens.origin(&head[0]);
        self.errors.extend(refuse_clause_keywords(self.tokens, body).err());
        let definition = Definition { name: head[0], parameters, body: body.to_vec() };
        if let Some(earlier) = self.definitions.by_name.get(&name) {
            // ProB lets a component override a definition from a file.
            if earlier.name.file == head[0].file || (earlier.name.file != 0 && head[0].file != 0) {
                let error = Diagnostic::error(&place, format!("`{name}` is defined twice"));
                return self
                    .errors
                    .push(error.with_related(&self.tokens.origin(&earlier.name), "first here"));
            }
            self.definitions.liberties.push((place.clone(), "a definition that overrides one from a file"));
            if head[0].file != 0 {
                return self.definitions.overridden.push(definition);
            }
        }
        self.definitions.names.push(place);
        let earlier = self.definitions.by_name.insert(name, definition);
        self.definitions.overridden.extend(earlier);
    }

    fn include(&mut self, written: &[Token], depth: usize) {
        let mut place = self.tokens.origin(&written[0]);
        place.end = written[written.len() - 1].end as usize;
        let file = match (self.find)(place.text().trim_matches(['"', '\'', '<', '>', ' ']), &place) {
            Ok(file) => file,
            Err(error) => return self.errors.push(error),
        };
        if self.tokens.files.iter().any(|known| Arc::ptr_eq(known, &file)) {
            return;
        }
        if depth >= MOST_DEPTH {
            return self
                .error(&written[0], format!("definition files nest deeper than the limit of {MOST_DEPTH}"));
        }
        match self.tokens.add_file(&file) {
            Ok(list) if list[0].kind == Word::Definitions.into() => {
                let rest = self.clause(&list[1..], depth + 1);
                if rest[0].kind != TokenKind::EndOfFile {
                    self.error(&rest[0], "a definition file holds only definitions");
                }
            }
            Ok(list) if is_component(&file, &list) => {
                self.definitions.liberties.push((place, "a component in place of a definition file"));
                self.take_clauses(&list, depth + 1);
            }
            Ok(list) => self.error(&list[0], "a definition file starts with `DEFINITIONS`"),
            Err(errors) => self.errors.extend(errors),
        }
    }

    fn refuse_cycles(&mut self) {
        let table = &self.definitions.by_name;
        let (mut entered, mut left) = (vec![false; table.len()], vec![false; table.len()]);
        for root in 0..table.len() {
            let mut path = if entered[root] { vec![] } else { vec![(root, table[root].body.iter())] };
            while let Some((current, body)) = path.last_mut() {
                entered[*current] = true;
                let Some(token) = body.next() else {
                    left[*current] = true;
                    path.pop();
                    continue;
                };
                let name = self.tokens.spelling(token);
                let is_parameter = table[*current].parameters.iter().any(|parameter| parameter == name);
                match table.get_index_of(name).filter(|_| !is_parameter) {
                    Some(used) if !entered[used] => path.push((used, table[used].body.iter())),
                    Some(used) if !left[used] => self.errors.push(
                        Diagnostic::error(
                            &self.tokens.origin(token),
                            format!("`{name}` is defined in terms of itself"),
                        )
                        .with_related(&self.tokens.origin(&table[used].name), "its definition starts here")
                        .with_help("definitions are replaced by their text, so they cannot be recursive"),
                    ),
                    _ => {}
                }
            }
        }
    }
}
