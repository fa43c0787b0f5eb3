//! The rules on which clauses a component has, and on who owns an instance.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use crate::logic::Symbol;
use crate::model::things::owned;
use crate::model::{Component, ComponentKind, Link, Reference};
use crate::syntax::Word;
use crate::syntax::tree::Name;

/// An instance that `root` brings with it, and the reference that names it.
fn parts(root: &Reference) -> impl Iterator<Item = &Reference> {
    std::iter::once(root).chain(owned(&root.instance))
}

fn seen_by(component: &Component) -> impl Iterator<Item = &Reference> {
    component.references.iter().filter(|reference| reference.link == Link::Sees).flat_map(parts)
}

impl Elaborator<'_> {
    /// Returns whether each clause may stand in this kind of component.
    pub(super) fn check_clauses(&mut self) -> bool {
        use ComponentKind::{Implementation, Machine, Refinement};
        let (kind, errors) = (self.component.kind, self.typer.errors);
        for (word, at) in &self.clauses.keywords {
            let reason = match (word, kind) {
                (Word::Refines, Machine) => {
                    "a component that refines another starts with REFINEMENT or IMPLEMENTATION"
                }
                (Word::Constraints, Refinement | Implementation) => {
                    "the parameters keep the CONSTRAINTS of the machine"
                }
                (Word::Uses, Refinement | Implementation) => {
                    "USES only shares data among machines that another includes"
                }
                (Word::Imports | Word::Values | Word::LocalOperations, Machine | Refinement) => {
                    "only an IMPLEMENTATION has it"
                }
                (Word::Includes, Implementation) => "an implementation builds on other machines with IMPORTS",
                (Word::AbstractVariables | Word::AbstractConstants, Implementation) => {
                    self.typer.liberty(*at, "abstract data in an implementation");
                    continue;
                }
                _ => continue,
            };
            let message =
                format!("a {} has no {} clause", self.header.kind.spelling(), self.tokens.text(*at));
            self.typer.breach(*at, message.replace("a IMP", "an IMP"), reason);
        }
        if kind != Machine && self.clauses.refines.is_none() {
            self.typer
                .error(self.header.name, "this component needs a REFINES clause that names its abstraction");
        }
        self.typer.errors == errors
    }

    pub(super) fn check_architecture(&mut self) {
        let references = std::mem::take(&mut self.component.references);
        let written = || self.clauses.references.iter().map(|reference| reference.name).zip(&references);
        let mut owners = FxHashMap::<Symbol, Name>::default();
        for (at, root) in written().filter(|(_, reference)| reference.link.owns()) {
            for Reference { instance, .. } in parts(root) {
                let Some(first) = owners.insert(instance.name, at) else { continue };
                if instance.has_state() || !instance.signature.is_empty() {
                    let error = self
                        .tokens
                        .error(at, format!("the instance `{}` is included or imported twice", instance.name));
                    let reason = "each owner would assume that it alone changes the instance; name a second one, as in `other.M`";
                    self.typer
                        .report(error.with_related(&self.tokens.span(first), "first here").with_help(reason));
                    break;
                }
            }
        }
        let abstraction = self.component.abstraction.clone();
        let levels = || abstraction.iter().flat_map(|abstraction| abstraction.levels());
        let seen_here: Vec<_> =
            references.iter().filter(|reference| reference.link == Link::Sees).flat_map(parts).collect();
        for seen in seen_here
            .iter()
            .copied()
            .chain(levels().flat_map(seen_by))
            .filter(|seen| seen.instance.has_state())
        {
            if let Some(at) = owners.get(&seen.instance.name) {
                let message = format!("`{}` is both seen and included or imported", seen.instance.name);
                let reason = "obligations assume that a seen machine does not change during an operation";
                self.typer.report(
                    self.tokens.error(*at, message).with_related(&seen.span, "seen here").with_help(reason),
                );
            }
        }
        for included in levels().flat_map(owned).filter(|included| included.instance.has_state()) {
            if seen_here.iter().any(|seen| seen.instance.name == included.instance.name) {
                let message =
                    format!("`{}` is seen here, but included by an abstraction", included.instance.name);
                let reason = "its variables are this development's own state, which a seen machine cannot be";
                self.typer.breach(self.header.name, message, reason);
            }
        }
        for (at, root) in written() {
            let used = parts(root)
                .flat_map(|part| &part.instance.references)
                .filter(|inner| inner.link == Link::Uses);
            for used in used.filter(|used| root.link.owns() && !owners.contains_key(&used.instance.name)) {
                let message = format!(
                    "`{}` USES `{}`, which must be included with it",
                    root.instance.name, used.instance.name
                );
                self.typer.breach(
                    at,
                    message,
                    "the machine that includes both proves the invariant that links them",
                );
            }
        }
        if let Some(abstraction) = &abstraction {
            self.check_abstraction(abstraction, &references);
            written().for_each(|(at, reference)| self.refuse_self_reference(at, reference, abstraction));
        }
        self.component.references = references;
    }

    /// A refinement may include the machine that it refines, but nothing may otherwise lean on it.
    fn refuse_self_reference(&mut self, at: Name, root: &Reference, abstraction: &Component) {
        let machine = abstraction.levels().last().unwrap_or(abstraction);
        let (mut pending, mut visited) = (vec![(root, root.link == Link::Includes)], FxHashSet::default());
        while let Some((reference, is_included)) = pending.pop() {
            if reference.instance.span == machine.span && !is_included {
                let message = format!(
                    "`{}` leads back to `{}`, which this component refines",
                    root.instance.name, machine.name
                );
                return self.typer.breach(
                    at,
                    message,
                    "a development cannot assume the machine that it is to establish",
                );
            } else if visited.insert((Arc::as_ptr(&reference.instance), is_included)) {
                pending.extend(
                    reference
                        .instance
                        .references
                        .iter()
                        .map(|inner| (inner, is_included && inner.link == Link::Includes)),
                );
            }
        }
    }

    fn check_abstraction(&mut self, abstraction: &Component, references: &[Reference]) {
        let at = self.header.name;
        if abstraction.references.iter().any(|reference| reference.link == Link::Uses) {
            let reason = "its invariant is proved only by the machine that includes it, so refine that one";
            self.typer.breach(
                at,
                format!("`{}` has a USES clause, so it cannot be refined", abstraction.name),
                reason,
            );
        }
        for seen in abstraction.references.iter().filter(|reference| reference.link == Link::Sees) {
            if !references.iter().any(|reference| reference.instance.name == seen.instance.name) {
                let message = format!(
                    "`{}` sees `{}`, but this refinement does not",
                    abstraction.name, seen.instance.name
                );
                self.typer.warn(
                    at,
                    message,
                    "a refinement keeps the SEES of its abstraction; Tappet reads it as if it did",
                );
            }
        }
        let written: Vec<Symbol> =
            self.header.parameters.iter().map(|name| self.typer.symbol(*name)).collect();
        if written.is_empty() && !abstraction.signature.is_empty() {
            self.typer.liberty(at, "a refinement that leaves out the parameters of its abstraction");
        } else if written != abstraction.signature {
            let wanted: Vec<_> = abstraction.signature.iter().map(|name| name.as_str()).collect();
            let reason = format!(
                "a refinement stands in for its abstraction, whose parameters are ({})",
                wanted.join(", ")
            );
            self.typer.breach(
                at,
                format!("the parameters differ from those of `{}`", abstraction.name),
                reason,
            );
        }
        self.component.signature.clone_from(&abstraction.signature);
    }

    /// An instance that passes down the chain is one set of variables, so it has one set of arguments.
    pub(super) fn check_kept_instances(&mut self) {
        let abstraction = self.component.abstraction.clone();
        let above: Vec<_> =
            abstraction.iter().flat_map(|abstraction| abstraction.levels()).flat_map(owned).collect();
        let values =
            |reference: &Reference| reference.arguments.iter().map(|given| given.value).collect::<Vec<_>>();
        for (written, root) in self.clauses.references.iter().zip(&self.component.references) {
            for part in parts(root).filter(|_| root.link.owns()) {
                let differs = |other: &&&Reference| {
                    other.instance.name == part.instance.name && values(other) != values(part)
                };
                if let Some(other) = above.iter().find(differs) {
                    let message = format!("`{}` has other arguments in an abstraction", part.instance.name);
                    let error =
                        self.tokens.error(written.name, message).with_related(&other.span, "given here");
                    self.typer
                        .report(error.with_help("it is the same instance; name a new one, as in `other.M`"));
                }
            }
        }
    }
}
