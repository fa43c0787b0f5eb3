//! The rules on which clauses a component has, and on what it may link to.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::logic::Symbol;
use crate::model::project::specification_breach;
use crate::model::{Component, ComponentId, ComponentKind, Instance, Link, Reference};
use crate::syntax::Word;
use crate::syntax::tree::Name;

/// An instance that `root` brings with it, and the reference that names it.
fn parts(root: &Reference) -> impl Iterator<Item = &Reference> {
    std::iter::once(root).chain(root.instance.owned())
}

fn state_read_by(component: &Component) -> FxHashSet<Instance> {
    component.reach(|_| true).into_iter().filter(|part| part.needs_owner()).map(|part| part.id).collect()
}

fn used_by(component: &Component) -> impl Iterator<Item = &Component> {
    let uses = component.references.iter().filter(|reference| reference.link == Link::Uses);
    uses.map(|reference| &*reference.instance)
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
        let errors = self.typer.errors;
        let owned: FxHashSet<Instance> = self.component.with_owned().map(|part| part.id).collect();
        let references = std::mem::take(&mut self.component.references);
        let written = || self.clauses.references.iter().map(|reference| reference.name).zip(&references);
        written().for_each(|(at, reference)| self.check_user(at, reference, &owned));
        if let Some(abstraction) = &self.component.abstraction.clone() {
            self.check_abstraction(abstraction, &references);
            for (at, reference) in written() {
                self.refuse_self_reference(at, reference, abstraction);
                self.check_owner_stays(at, &reference.instance, abstraction, &owned);
            }
        }
        self.component.references = references;
        if let Some(abstraction) = self.component.abstraction.clone().filter(|_| self.typer.errors == errors)
        {
            let inherited = self.component.dependencies().into_iter().skip(self.component.references.len());
            let inherited: Vec<Arc<Component>> = inherited.map(|seen| Arc::clone(&seen.instance)).collect();
            inherited
                .iter()
                .for_each(|seen| self.check_owner_stays(self.header.name, seen, &abstraction, &owned));
        }
        if self.typer.errors == errors {
            specification_breach(&self.component).into_iter().for_each(|error| self.typer.report(error));
        }
    }

    /// A prefix renames what `machine` includes and nothing else, which must neither join two instances nor split one.
    pub(super) fn check_prefix(&mut self, at: Name, machine: &Component, prefix: &str) {
        if prefix.is_empty() {
            return;
        }
        let owned: FxHashSet<Instance> = machine.with_owned().map(|part| part.id).collect();
        let renamed: FxHashSet<Instance> = owned.iter().map(|id| id.under(prefix.into())).collect();
        let (name, reached) = (machine.name, machine.reach(|_| true));
        let clash = reached.into_iter().filter(|part| !owned.contains(&part.id)).find_map(|outside| {
            if outside.needs_owner() && renamed.contains(&outside.id) {
                return Some(format!(
                    "`{prefix}{name}` would own `{}`, which `{name}` only reads",
                    outside.name
                ));
            }
            let mut read = outside.references.iter().map(|reference| &reference.instance);
            let own = read.find(|part| part.needs_owner() && owned.contains(&part.id))?;
            Some(format!(
                "`{}` reads `{}` from outside `{prefix}{name}`, which has one of its own",
                outside.name, own.name
            ))
        });
        if let Some(message) = clash {
            self.typer.breach(
                at,
                message,
                "choose another prefix, or include the reader and what it reads together",
            );
        }
    }

    /// Only a component that includes both a user and what it uses proves the invariant that links them.
    fn check_user(&mut self, at: Name, root: &Reference, owned: &FxHashSet<Instance>) {
        let user = root.instance.name;
        for used in used_by(&root.instance) {
            let has_link = used.reach(|_| true).iter().any(|part| part.needs_owner());
            let message = match root.link {
                Link::Sees | Link::Imports if has_link => {
                    format!("`{user}` USES `{}`, so it can only be included", used.name)
                }
                Link::Includes | Link::Imports if !owned.contains(&used.id) => {
                    format!("`{user}` USES `{}`, which must be included with it", used.name)
                }
                _ => continue,
            };
            self.typer.breach(
                at,
                message,
                "the machine that includes both proves the invariant that links them",
            );
        }
    }

    /// Along a chain an instance is either the development's own state, or somebody else's.
    fn check_owner_stays(
        &mut self,
        at: Name,
        linked: &Component,
        abstraction: &Component,
        owned: &FxHashSet<Instance>,
    ) {
        let reached_by = |follow| -> FxHashSet<Instance> {
            abstraction.levels().flat_map(|level| level.reach(follow)).map(|part| part.id).collect()
        };
        let (included, reached) = (reached_by(Link::owns), reached_by(|_| true));
        for part in linked.reach(|_| true) {
            let (message, reason) = match (owned.contains(&part.id), included.contains(&part.id)) {
                (false, true) if part.needs_owner() => (
                    format!("`{}` is seen here, but included by an abstraction", part.name),
                    "its data is this development's own state, which a seen machine cannot be",
                ),
                (true, false) if reached.contains(&part.id) && part.needs_owner() => (
                    format!("`{}` is both seen and included or imported in this development", part.name),
                    "the obligations of an abstraction assume that a seen machine does not change",
                ),
                _ => continue,
            };
            return self.typer.breach(at, message, reason);
        }
    }

    /// A machine that is still in use has its own value for each of its sets. Returns whether none has two.
    pub(super) fn check_replaced_sets(&mut self) -> bool {
        let in_use: FxHashSet<ComponentId> =
            self.component.surroundings().iter().map(|part| part.id.component).collect();
        let shared = self.component.absorbed().into_iter().filter(|part| in_use.contains(&part.id.component));
        let replaced = shared.filter_map(|part| Some((part.replaced_set()?, part.plain_name()))).next();
        let Some((set, machine)) = replaced else { return true };
        self.typer.breach(
            self.header.name,
            format!("a namesake takes the place of `{set}` of `{machine}`, but `{machine}` is still in use"),
            "a machine that is seen or imported has its own value for the set; rename one of the two",
        );
        false
    }

    /// A refinement may include the machine that it refines, but nothing may otherwise lean on it.
    fn refuse_self_reference(&mut self, at: Name, root: &Reference, abstraction: &Component) {
        let machine = abstraction.machine();
        let (mut pending, mut visited) = (vec![(root, root.link == Link::Includes)], FxHashSet::default());
        while let Some((reference, is_included)) = pending.pop() {
            if reference.instance.id.component == machine.id.component && !is_included {
                let message = format!(
                    "`{}` leads back to `{}`, which this component refines",
                    root.instance.name, machine.name
                );
                return self.typer.breach(
                    at,
                    message,
                    "a development cannot assume the machine that it is to establish",
                );
            } else if visited.insert((reference.instance.id, is_included)) {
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
        if used_by(abstraction).next().is_some() {
            let reason = "its invariant is proved only by the machine that includes it, so refine that one";
            self.typer.breach(
                at,
                format!("`{}` has a USES clause, so it cannot be refined", abstraction.name),
                reason,
            );
        }
        for seen in abstraction.references.iter().filter(|reference| reference.link == Link::Sees) {
            if !references.iter().any(|reference| reference.instance.id == seen.instance.id) {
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

    /// An instance that passes down the chain is one set of variables, so it has one set of arguments and sees the same.
    pub(super) fn check_kept_instances(&mut self) {
        let abstraction = self.component.abstraction.clone();
        let above: Vec<_> = abstraction
            .iter()
            .flat_map(|abstraction| abstraction.levels())
            .flat_map(Component::owned)
            .collect();
        let mut texts_above = abstraction.as_deref().map(Component::project).unwrap_or_default();
        texts_above.retain(|part| !part.id.prefix.as_str().is_empty());
        let values = |reference: &Reference| {
            let named = reference.arguments.iter().map(|given| (given.target, given.value));
            (named.collect::<Vec<_>>(), reference.instance.actual_sets.clone())
        };
        for (written, root) in self.clauses.references.iter().zip(&self.component.references) {
            let moved = root.instance.reach(|_| true).into_iter().find(|part| {
                texts_above
                    .iter()
                    .any(|other| other.id == part.id && state_read_by(other) != state_read_by(part))
            });
            if let Some(part) = moved {
                let message = format!("`{}` reads other instances here than in an abstraction", part.name);
                let error = self.tokens.error(written.name, message);
                self.typer.report(
                    error.with_help("bring it in together with what it sees, as the abstraction does"),
                );
            }
            for part in parts(root).filter(|_| root.link.owns()) {
                let differs = |other: &&&Reference| {
                    other.instance.id == part.instance.id && values(other) != values(part)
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
