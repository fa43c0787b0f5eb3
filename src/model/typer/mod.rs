//! Name resolution and type inference for formulas.
//!
//! A formula first becomes a [`Draft`], whose types may be unknown. Once a whole clause or operation
//! has been read, [`Typer::settle`] fixes the types and the drafts become terms.

mod build;
mod infer;
mod names;
mod overloading;
mod predefined;
mod typing_conjuncts;
mod unify;
mod visibility;

use rustc_hash::{FxHashMap, FxHashSet};

pub use build::{Draft, DraftKind};
pub use names::{Meaning, NameEntry, closest};
pub use predefined::{is_reserved, is_reserved_by_atelier};
pub use unify::Ty;
pub use visibility::{FormulaSite, Origin};

use super::{NameKind, Occurrence, Scope, Settings};
use crate::logic::Symbol;
use crate::source::{Diagnostic, Span};
use crate::syntax::{TokenRange, Tokens};

const MOST_ERRORS: usize = 50;

#[derive(Clone, Copy)]
pub enum ReadingMode<'a> {
    Component,
    /// One formula, against names that are already typed.
    Formula(&'a Scope),
    /// A prover rule: free names are variables, and unknown types are type variables.
    Schema,
}

/// A declared name, whose type is being inferred.
pub struct TypeSlot {
    /// Differs from what is written if that would hide another name.
    pub name: Symbol,
    pub ty: Ty,
    pub at: TokenRange,
    pub role: NameKind,
    /// The token from which Atelier B would know its type.
    pub typed_from: Option<u32>,
}

pub struct Typer<'a> {
    pub tokens: &'a Tokens,
    pub settings: &'a Settings,
    mode: ReadingMode<'a>,
    pub place: FormulaSite,
    pub is_implementation: bool,
    pub types: unify::Types,
    pub slots: Vec<TypeSlot>,
    /// The slots before this one have their types.
    settled: usize,
    pub names: FxHashMap<Symbol, NameEntry>,
    /// What each local name in scope hides, and the name that it was given.
    locals: Vec<(Symbol, Option<NameEntry>, Symbol)>,
    local_names: FxHashSet<Symbol>,
    /// Every name of data in the development, visible or not, with its owner.
    pub elsewhere: FxHashMap<Symbol, Symbol>,
    /// What `x$0` means in the predicate of `x :(P)`.
    pub before: FxHashMap<Symbol, Meaning>,
    /// The abstraction's variables, for `x$0` in a loop invariant.
    pub abstract_variables: FxHashMap<Symbol, crate::logic::Var>,

    pending: Vec<overloading::Pending>,
    type_variables: usize,
    pub diagnostics: Vec<Diagnostic>,
    pub errors: usize,
    occurrences: Option<Vec<(Occurrence, Option<Ty>)>>,
}

impl<'a> Typer<'a> {
    pub fn new(tokens: &'a Tokens, settings: &'a Settings, mode: ReadingMode<'a>, indexing: bool) -> Self {
        Self {
            tokens,
            settings,
            mode,
            place: FormulaSite::Invariant,
            is_implementation: false,
            types: unify::Types::default(),
            slots: Vec::new(),
            settled: 0,
            names: FxHashMap::default(),
            locals: Vec::new(),
            local_names: FxHashSet::default(),
            elsewhere: FxHashMap::default(),
            before: FxHashMap::default(),
            abstract_variables: FxHashMap::default(),

            pending: Vec::new(),
            type_variables: 0,
            diagnostics: Vec::new(),
            errors: 0,
            occurrences: indexing.then(Vec::new),
        }
    }

    pub fn symbol(&self, name: TokenRange) -> Symbol {
        Symbol::new(self.tokens.text(name))
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        let place = |span: &Span| (span.start, span.end);
        let repeats = |other: &Diagnostic| {
            other.message == diagnostic.message
                && other.span.as_ref().map(place) == diagnostic.span.as_ref().map(place)
        };
        let room = if diagnostic.is_error() {
            self.errors <= MOST_ERRORS
        } else {
            self.diagnostics.len() < MOST_ERRORS
        };
        if room && !self.diagnostics.iter().any(repeats) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, at: TokenRange, message: impl Into<String>) {
        self.report(self.tokens.error(at, message));
    }

    /// An error against a rule of the method, with the reason for the rule.
    pub fn breach(&mut self, at: TokenRange, message: impl Into<String>, reason: impl Into<String>) {
        self.report(self.tokens.error(at, message).with_help(reason));
    }

    pub fn warn(&mut self, at: TokenRange, message: impl Into<String>, help: impl Into<String>) {
        self.report(self.tokens.warning(at, message).with_help(help));
    }

    /// Notes something that ProB accepts and Atelier B does not.
    pub fn liberty(&mut self, at: TokenRange, what: impl std::fmt::Display) {
        if self.settings.strict && matches!(self.mode, ReadingMode::Component) {
            // The formula still has its meaning, so this does not count among the errors that stop typing.
            let errors = self.errors;
            if self.diagnostics.len() < MOST_ERRORS {
                self.report(self.tokens.error(at, format!("Atelier B does not accept {what}")));
            }
            self.errors = errors;
        }
    }

    pub fn note_occurrence(&mut self, at: TokenRange, role: NameKind, ty: Option<Ty>, declaration: &Span) {
        if let Some(occurrences) = &mut self.occurrences {
            let span = self.tokens.written_at(at);
            occurrences.push((Occurrence { span, role, ty: None, declaration: declaration.clone() }, ty));
        }
    }

    pub fn take_occurrences(&mut self) -> Vec<Occurrence> {
        let typed = |(occurrence, ty): (_, Option<Ty>)| Occurrence {
            ty: ty.and_then(|ty| self.types.resolve(ty, &mut || None)),
            ..occurrence
        };
        self.occurrences.take().into_iter().flatten().map(typed).collect()
    }
}
