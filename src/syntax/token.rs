//! Tokens, and where each comes from.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Binder, Notation, Op};
use crate::source::{Diagnostic, SourceFile, Span};

macro_rules! words {
    ($($name:ident $($spelling:literal)|+,)*) => {
        /// A keyword or a punctuation mark.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Word { $($name,)* }

        impl Word {
            pub const ALL: &[Word] = &[$(Word::$name),*];

            pub fn spellings(self) -> &'static [&'static str] {
                match self { $(Word::$name => &[$($spelling),+],)* }
            }
        }
    };
}

words! {
    Machine "MACHINE" | "MODEL", Refinement "REFINEMENT", Implementation "IMPLEMENTATION",
    Refines "REFINES", Sees "SEES", Uses "USES", Includes "INCLUDES", Extends "EXTENDS", Imports "IMPORTS",
    Promotes "PROMOTES", Constraints "CONSTRAINTS", Sets "SETS", Definitions "DEFINITIONS",
    ConcreteConstants "CONSTANTS" | "CONCRETE_CONSTANTS" | "VISIBLE_CONSTANTS",
    AbstractConstants "ABSTRACT_CONSTANTS" | "HIDDEN_CONSTANTS", Properties "PROPERTIES", Values "VALUES",
    AbstractVariables "VARIABLES" | "ABSTRACT_VARIABLES" | "HIDDEN_VARIABLES",
    ConcreteVariables "CONCRETE_VARIABLES" | "VISIBLE_VARIABLES", Invariant "INVARIANT",
    Assertions "ASSERTIONS", Initialisation "INITIALISATION" | "INITIALIZATION",
    Operations "OPERATIONS" | "EVENTS", LocalOperations "LOCAL_OPERATIONS",
    Begin "BEGIN", Pre "PRE", Assert "ASSERT", If "IF", Then "THEN", Elsif "ELSIF", Else "ELSE",
    Select "SELECT", When "WHEN", Case "CASE", Of "OF", Either "EITHER", Or "OR", Choice "CHOICE", Any "ANY",
    Where "WHERE", Let "LET", Be "BE", In "IN", Var "VAR", While "WHILE", Do "DO", Variant "VARIANT",
    End "END", Skip "skip", Rec "rec", Struct "struct",
    Open "(", Close ")", OpenSquare "[", CloseSquare "]", OpenCurly "{", CloseCurly "}",
    Comma ",", Bar "|" | "∣", Dot "." | "·" | "⋅", Quote "'", Becomes ":=" | "≔", BecomesMember "::" | ":∈",
    Returns "<--" | "←" | "⟵", Defines "==" | "≙" | "≜", EmptySet "∅", EmptySequence "<>",
}

impl Word {
    pub fn spelling(self) -> &'static str {
        self.spellings()[0]
    }

    pub fn starts_clause(self) -> bool {
        (Word::Refines as u8..=Word::LocalOperations as u8).contains(&(self as u8))
    }

    pub(super) fn starts_component(self) -> bool {
        matches!(self, Word::Machine | Word::Refinement | Word::Implementation)
    }

    /// The clause keyword that `text` may be a slip for, and the spelling that it is near.
    pub(super) fn clause_spelt_like(text: &str) -> Option<(Word, &'static str)> {
        let capitals = (text.len() < 30).then(|| text.to_uppercase())?;
        let clauses = Word::ALL.iter().filter(|word| word.starts_clause());
        clauses
            .flat_map(|word| word.spellings().iter().map(|spelling| (*word, *spelling)))
            .find(|(_, spelling)| strsim::osa_distance(&capitals, spelling) <= spelling.len() / 4)
    }

    pub(super) fn continues_block(self) -> bool {
        use Word::*;
        matches!(self, Then | Elsif | Else | When | Of | Or | Where | Be | In | Do)
    }

    /// Whether an `END` closes it.
    pub fn opens_block(self) -> bool {
        use Word::*;
        matches!(self, Begin | Pre | Assert | If | Select | Case | Either | Choice | Any | Let | Var | While)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Predefined functions and constants are names too.
    Name,
    Integer,
    Decimal,
    Text,
    Word(Word),
    /// `-` and `*` are `Subtract` and `Multiply` until types decide.
    Operator(Op),
    /// `/=` and its kin.
    Negated(Op),
    Binder(Binder),
    /// The unwritten brackets that ProB puts around a definition's body and its arguments.
    GroupOpen,
    GroupClose,
    EndOfFile,
}

impl TokenKind {
    pub const SEMICOLON: TokenKind = TokenKind::Operator(Op::Compose);
    pub const PARALLEL: TokenKind = TokenKind::Operator(Op::ParallelProduct);
    pub const COLON: TokenKind = TokenKind::Operator(Op::Member);
    pub const EQUALS: TokenKind = TokenKind::Operator(Op::Equal);
    pub(super) const COMPARISON: u8 = 100;
    pub(super) const COMMA: u8 = 115;

    /// How tightly it binds between two operands.
    pub(super) fn priority(self) -> Option<u8> {
        match self {
            TokenKind::Word(Word::Comma) => Some(Self::COMMA),
            TokenKind::Operator(Op::Difference) => Some(160),
            TokenKind::Operator(op) | TokenKind::Negated(op) => match op.notation() {
                Notation::Infix(priority) => Some(priority),
                Notation::Comparison => Some(Self::COMPARISON),
                _ => None,
            },
            _ => None,
        }
    }

    /// 1 if it opens a bracket or a block, -1 if it closes one.
    pub(super) fn nesting(self) -> i32 {
        match self {
            TokenKind::GroupOpen | TokenKind::Word(Word::Open | Word::OpenSquare | Word::OpenCurly) => 1,
            TokenKind::GroupClose
            | TokenKind::Word(Word::Close | Word::CloseSquare | Word::CloseCurly | Word::End) => -1,
            TokenKind::Word(word) => i32::from(word.opens_block()),
            _ => 0,
        }
    }

    pub(super) fn starts_clause(self) -> bool {
        matches!(self, TokenKind::Word(word) if word.starts_clause())
    }

    pub(super) fn is_group(self) -> bool {
        matches!(self, TokenKind::GroupOpen | TokenKind::GroupClose)
    }
}

impl From<Word> for TokenKind {
    fn from(word: Word) -> TokenKind {
        TokenKind::Word(word)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// Where its text is: an index into [`Tokens::files`], and bytes of that file.
    pub(super) file: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    /// The bytes of the component's own file that it stands for: itself, or the use of a definition.
    pub(super) site: (u32, u32),
}

impl Token {
    pub(super) fn is_expanded(&self) -> bool {
        self.file != 0 || self.site != (self.start, self.end)
    }
}

/// A run of tokens, by index, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TokenRange {
    pub first: u32,
    pub last: u32,
}

impl TokenRange {
    pub fn token(index: usize) -> TokenRange {
        TokenRange { first: index as u32, last: index as u32 }
    }

    pub fn to(self, other: TokenRange) -> TokenRange {
        TokenRange { first: self.first, last: other.last }
    }
}

/// A sequence that ends with [`TokenKind::EndOfFile`].
#[derive(Clone, Default)]
pub struct Tokens {
    /// The component's file, then its definition files.
    pub(super) files: Vec<Arc<SourceFile>>,
    pub(super) list: Vec<Token>,
    /// Whether it is to be read as ProB does.
    pub(super) is_grouped: bool,
    /// `@label` names, by the file and offset at which the labelled text starts.
    pub(super) labels_before: FxHashMap<(u32, u32), String>,
    /// Those written after the text, by the offset at which it ends.
    pub(super) labels_after: FxHashMap<(u32, u32), String>,
    /// The byte ranges of the comments in the component's file.
    pub(super) comments: Vec<(u32, u32)>,
}

impl Tokens {
    pub fn list(&self) -> &[Token] {
        &self.list
    }

    pub fn file(&self) -> &Arc<SourceFile> {
        &self.files[0]
    }

    pub(super) fn spelling(&self, token: &Token) -> &str {
        &self.files[token.file as usize].text()[token.start as usize..token.end as usize]
    }

    pub(super) fn origin(&self, token: &Token) -> Span {
        Span::new(&self.files[token.file as usize], token.start as usize, token.end as usize)
    }

    /// The text of the first token.
    pub fn text(&self, at: TokenRange) -> &str {
        self.spelling(&self.list[at.first as usize])
    }

    fn ends(&self, at: TokenRange) -> (&Token, &Token) {
        let run = &self.list[at.first as usize..=at.last as usize];
        let mut written = run.iter().filter(|token| !token.kind.is_group());
        let first = written.next().unwrap_or(&run[0]);
        (first, written.next_back().unwrap_or(first))
    }

    /// The place in the component's own file. Text from a definition is at its use.
    pub fn span(&self, at: TokenRange) -> Span {
        let (first, last) = self.ends(at);
        Span::new(self.file(), first.site.0 as usize, last.site.1.max(first.site.1) as usize)
    }

    /// Where the first token is written, even if that is in a definition.
    pub fn written_at(&self, at: TokenRange) -> Span {
        self.origin(self.ends(at).0)
    }

    pub fn error(&self, at: TokenRange, message: impl Into<String>) -> Diagnostic {
        self.name_definition(Diagnostic::error(&self.span(at), message), at)
    }

    pub fn warning(&self, at: TokenRange, message: impl Into<String>) -> Diagnostic {
        self.name_definition(Diagnostic::warning(&self.span(at), message), at)
    }

    fn name_definition(&self, diagnostic: Diagnostic, at: TokenRange) -> Diagnostic {
        let (first, last) = self.ends(at);
        if !first.is_expanded() || first.site != last.site {
            return diagnostic;
        }
        let in_body =
            |token: &&Token| token.file != 0 || !(token.site.0..token.site.1).contains(&token.start);
        // An argument is wrong only for the body around it, so the nearest token of that is shown.
        let (before, after) = self.list.split_at(at.first as usize);
        let same_use = |token: &&Token| token.site == first.site;
        let mut nearby = after.iter().take_while(same_use).chain(before.iter().rev().take_while(same_use));
        match nearby.find(|token| !token.kind.is_group() && in_body(token)) {
            Some(token) => diagnostic.with_related(&self.origin(token), "in this definition"),
            None => diagnostic,
        }
    }

    /// The name given to this text by a `/* @label name */` comment.
    pub fn label(&self, at: TokenRange) -> Option<&str> {
        if self.labels_before.is_empty() && self.labels_after.is_empty() {
            return None;
        }
        let (first, last) = self.ends(at);
        let mut earlier = self.list[..at.first as usize].iter().rev().filter(|token| !token.kind.is_group());
        let starts_use = earlier.next().is_none_or(|token| token.site != first.site);
        let at_use =
            || self.labels_before.get(&(0, first.site.0)).or(self.labels_after.get(&(0, last.site.1)));
        (starts_use.then(at_use).flatten())
            .or(self.labels_before.get(&(first.file, first.start)))
            .or(self.labels_after.get(&(last.file, last.end)))
            .map(String::as_str)
    }
}
