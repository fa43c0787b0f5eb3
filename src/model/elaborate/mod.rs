//! From the surface tree of a component to a checked [`Component`].

mod architecture;
mod assignment;
mod b0;
mod callable;
mod clauses;
mod dialect;
mod link;
mod naming;
mod operations;
mod parallel;
mod scope;
mod statement;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::typer::{Draft, ReadingMode, Typer};
use super::{
    Component, ComponentId, ComponentKind, Conjunct, FileIndex, Instance, NameKind, OutlineItem, Settings,
};
use crate::logic::{Op, Symbol, Type};
use crate::source::Diagnostic;
use crate::syntax::tree::{self, Formula, FormulaKind};
use crate::syntax::{Definitions, TokenRange, Tokens, Word};

/// A parsed component, and those that it names.
pub struct ParsedComponent<'a> {
    pub id: ComponentId,
    pub tokens: &'a Tokens,
    pub tree: &'a tree::Component,
    pub definitions: &'a Definitions,
    pub referenced: &'a FxHashMap<String, Arc<Component>>,
    /// For a data machine: the types of the model's constants.
    pub expected: &'a FxHashMap<Symbol, Type>,
}

pub struct Elaborated {
    /// Absent if there is an error.
    pub component: Option<Component>,
    pub diagnostics: Vec<Diagnostic>,
    pub index: Option<FileIndex>,
}

struct Elaborator<'a> {
    typer: Typer<'a>,
    tokens: &'a Tokens,
    header: &'a tree::Header,
    clauses: &'a tree::Clauses,
    expected: &'a FxHashMap<Symbol, Type>,
    /// Filled clause by clause.
    component: Component,
    callable: FxHashMap<Symbol, callable::Callable>,

    /// What the substitution being read has changed so far.
    effects: Vec<assignment::Write>,
}

/// A conjunct whose types are not yet settled.
struct DraftConjunct {
    draft: Draft,
    at: TokenRange,
}

pub fn elaborate(reading: &ParsedComponent, settings: &Settings, indexing: bool) -> Elaborated {
    let ParsedComponent { tokens, tree: tree::Component { header, clauses }, definitions, .. } = *reading;
    let mut typer = Typer::new(tokens, settings, ReadingMode::Component, indexing);
    typer.is_implementation = header.kind == Word::Implementation;
    let component = empty_component(reading, typer.symbol(header.name));
    let mut elaborator = Elaborator {
        typer,
        tokens,
        header,
        clauses,
        expected: reading.expected,
        component,
        callable: FxHashMap::default(),
        effects: Vec::new(),
    };
    elaborator.check_dialect(definitions);
    if elaborator.check_clauses() && elaborator.link(reading.referenced) {
        elaborator.static_clauses();
        elaborator.dynamic_clauses();
        elaborator.operations();
        if elaborator.typer.is_implementation && elaborator.typer.errors == 0 {
            elaborator.check_parallel_code();
            elaborator.check_b0();
        }
    }
    let Elaborator { mut typer, component, .. } = elaborator;
    let occurrences = typer.take_occurrences();
    let mut diagnostics = typer.diagnostics;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.as_ref().map(|span| span.start));
    Elaborated {
        component: (!diagnostics.iter().any(Diagnostic::is_error)).then_some(component),
        diagnostics,
        index: indexing.then(|| FileIndex {
            file: Arc::clone(tokens.file()),
            occurrences,
            outline: outline(reading),
            definitions: reading.definitions.names.clone(),
        }),
    }
}

fn empty_component(reading: &ParsedComponent, name: Symbol) -> Component {
    Component {
        id: Instance { component: reading.id, prefix: "".into() },
        name,
        kind: match reading.tree.header.kind {
            Word::Refinement => ComponentKind::Refinement,
            Word::Implementation => ComponentKind::Implementation,
            _ => ComponentKind::Machine,
        },
        span: reading.tokens.span(reading.tree.header.name),
        abstraction: None,
        references: Vec::new(),
        signature: Vec::new(),
        parameters: Vec::new(),
        actual_sets: Vec::new(),
        constraints: Vec::new(),
        carriers: Vec::new(),
        set_spans: FxHashMap::default(),
        constants: Vec::new(),
        properties: Vec::new(),
        values: Vec::new(),
        values_around: Default::default(),
        variables: Vec::new(),
        invariant: Vec::new(),
        assertions: Vec::new(),
        initialisation: None,
        operations: Vec::new(),
        local_operations: Vec::new(),
        preferences: reading.definitions.preferences(reading.tokens),
        definitions: reading.definitions.macros(reading.tokens).into(),
    }
}

fn outline(
    &ParsedComponent { tokens, tree: tree::Component { header, clauses }, definitions, .. }: &ParsedComponent,
) -> Vec<OutlineItem> {
    let item = |role, name: TokenRange, extent: TokenRange| OutlineItem {
        name: Symbol::new(tokens.text(name)),
        role,
        span: tokens.span(name),
        extent: tokens.span(extent),
    };
    let mut items = vec![item(
        NameKind::Component,
        header.name,
        TokenRange::token(0).to(TokenRange::token(tokens.list().len() - 1)),
    )];
    items.extend(header.parameters.iter().map(|name| item(NameKind::Parameter, *name, *name)));
    items.extend(
        clauses
            .sets
            .iter()
            .map(|(name, all)| item(NameKind::Set, *name, name.to(*all.last().unwrap_or(name)))),
    );
    items.extend(clauses.constants.iter().map(|(name, _)| item(NameKind::Constant, *name, *name)));
    items.extend(clauses.variables.iter().map(|(name, _)| item(NameKind::Variable, *name, *name)));
    for operation in clauses.local_operations.iter().chain(&clauses.operations) {
        let start = operation.results.first().unwrap_or(&operation.name);
        items.push(item(NameKind::Operation, operation.name, start.to(operation.body.at)));
    }
    for span in definitions.names.iter().filter(|span| Arc::ptr_eq(&span.file, tokens.file())) {
        items.push(OutlineItem {
            name: Symbol::new(span.text()),
            role: NameKind::Definition,
            span: span.clone(),
            extent: span.clone(),
        });
    }
    items.sort_by_key(|item| item.span.start);
    items
}

impl Elaborator<'_> {
    /// The top-level conjuncts. Brackets keep several together only if they bear a label.
    fn parts(&mut self, predicate: &Formula) -> Vec<DraftConjunct> {
        self.typer.mark_typed(predicate);
        let mut parts = Vec::new();
        let mut pending = vec![predicate];
        while let Some(formula) = pending.pop() {
            let is_unit =
                matches!(formula.kind, FormulaKind::Bracketed(_)) && self.tokens.label(formula.at).is_some();
            match &formula.unbracketed().kind {
                FormulaKind::Op(Op::And, conjuncts) if !is_unit => {
                    self.typer.check_mixing(Op::And, conjuncts);
                    pending.extend(conjuncts.iter().rev());
                }
                _ => parts.push(self.part(formula)),
            }
        }
        parts
    }

    fn part(&mut self, predicate: &Formula) -> DraftConjunct {
        DraftConjunct { draft: self.typer.predicate(predicate), at: predicate.at }
    }
}

impl DraftConjunct {
    fn build(&self, typer: &mut Typer) -> Option<Conjunct> {
        let label = typer.tokens.label(self.at).map(Symbol::new);
        Some(Conjunct { label, term: typer.term(&self.draft)?, span: typer.tokens.span(self.at) })
    }
}

fn conjuncts(parts: &[DraftConjunct], typer: &mut Typer) -> Option<Vec<Conjunct>> {
    parts.iter().map(|part| part.build(typer)).collect()
}
