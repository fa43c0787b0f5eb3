//! Substitutions that happen at once, and must not get in each other's way.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::assignment::{Changed, Effect};
use super::statement::{Later, all, later};
use crate::logic::Symbol;

use crate::model::{Conjunct, Statement, StatementKind};
use crate::syntax::{Range, tree};

impl Elaborator<'_> {
    pub(super) fn parallel(&mut self, parts: &[tree::Statement], at: Range) -> Later<StatementKind> {
        let mut starts = Vec::new();
        let read = |part| {
            starts.push(self.effects.len());
            self.statement(part)
        };
        let parts = parts.iter().map(read).collect();
        let condition = self.check_disjoint(&starts);
        later(move |typer| {
            let parallel = StatementKind::Parallel(all(parts, typer)?);
            if condition.is_empty() {
                return Some(parallel);
            }
            let here = |kind| Statement { kind, span: typer.tokens.span(at) };
            let check = StatementKind::Assert { condition, body: here(StatementKind::Skip).into() };
            Some(StatementKind::Sequence(vec![here(parallel), here(check)]))
        })
    }

    /// Checks that the effects from each of `starts` on, up to the next, change different variables.
    ///
    /// ProB lets several branches call one included machine. Each call keeps its invariant, but a
    /// conjunct that spans the variables of two may break: those are returned, to be proved.
    pub(super) fn check_disjoint(&mut self, starts: &[usize]) -> Vec<Conjunct> {
        let mut first = FxHashMap::<Changed, (usize, Range)>::default();
        let mut shared = IndexMap::<Symbol, Range>::new();
        let mut reported = None;
        for index in starts.first().copied().unwrap_or(usize::MAX)..self.effects.len() {
            let Effect { changed, at } = self.effects[index];
            let branch = starts.partition_point(|start| *start <= index);
            let (other_branch, other) = *first.entry(changed).or_insert((branch, at));
            let (message, reason) = match changed {
                _ if other_branch == branch || reported == Some(at) => continue,
                Changed::Variable(name) => (
                    format!("`{name}` is changed twice at once"),
                    "simultaneous substitutions change different variables",
                ),
                Changed::Instance(name) if self.typer.is_implementation || self.typer.settings.strict => (
                    format!("two operations of `{name}` are called at once"),
                    "each keeps that machine's invariant alone, but together they may break it",
                ),
                Changed::Instance(name) => {
                    shared.insert(name, at);
                    continue;
                }
                Changed::Local(_) => continue,
            };
            reported = Some(at);
            let error = self.tokens.error(at, message).with_related(&self.tokens.span(other), "and here");
            self.typer.report(error.with_help(reason));
        }
        let mut condition = Vec::new();
        for reference in &self.component.references {
            let Some(at) = shared.get(&reference.instance.name) else { continue };
            let spanning =
                reference.instance.with_owned().flat_map(|part| &part.invariant).filter(|conjunct| {
                    let changers = conjunct
                        .term
                        .free_vars()
                        .into_iter()
                        .filter_map(|var| first.get(&Changed::Variable(var.name)));
                    changers.map(|(branch, _)| branch).collect::<FxHashSet<_>>().len() > 1
                });
            condition.extend(
                spanning.map(|conjunct| Conjunct { span: self.tokens.span(*at), ..conjunct.clone() }),
            );
        }
        condition
    }
}
