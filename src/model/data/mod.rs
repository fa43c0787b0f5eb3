//! A data machine, bound to a model by one resolution of its names, which can fail.

mod cells;
mod columns;
mod input;
mod naming;
mod tables;

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub use input::DataInput;
pub(crate) use naming::Identifiers;

use super::declarations::{DeclaredName, Relationship, declarations, written_name};
use super::typer::closest;
use super::{Component, Conjunct, NameKind, Reference, Rewrite, Settings, identity};
use crate::logic::{Symbol, Term, Type, Var, connected};
use crate::source::{Diagnostic, SourceFile};

pub struct Data {
    /// Its sets and constants bear the names that they have in the model.
    pub component: Arc<Component>,
    /// For each of the model's deferred sets that it lists, the enumerated set.
    pub sets: IndexMap<Type, Type>,
    pub files: Vec<Arc<SourceFile>>,
    /// Whether it gives any set or constant of the model.
    pub is_used: bool,
    /// For each element that comes from a table or a plan: how it is spelt there, and where.
    pub origins: Arc<FxHashMap<String, String>>,
    /// The model's files, which the data may see too.
    of_model: FxHashSet<PathBuf>,
}

/// What a name stands for. A set that is a parameter is still a set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Set,
    Element,
    Constant,
    Variable,
}

impl Sort {
    fn of(declaration: &DeclaredName) -> Sort {
        match declaration.role {
            _ if declaration.term.is_universe() => Sort::Set,
            NameKind::Element => Sort::Element,
            NameKind::Variable => Sort::Variable,
            _ => Sort::Constant,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Sort::Set => "a set",
            Sort::Element => "an element",
            Sort::Constant => "a constant",
            Sort::Variable => "a variable",
        }
    }
}

/// Each declaration once, by its name in its own text. An instance's parameters have values, and are left out.
fn by_written_name(root: &Component) -> IndexMap<Symbol, Vec<DeclaredName>> {
    let references = root.project().into_iter().flat_map(|part| &part.references);
    let mut seen: FxHashSet<Term> = references
        .flat_map(|reference| &reference.arguments)
        .map(|argument| argument.target.term())
        .collect();
    let mut found = IndexMap::<Symbol, Vec<DeclaredName>>::new();
    for declaration in declarations(root, Relationship::Abstraction)
        .into_iter()
        .filter(|declaration| seen.insert(declaration.term))
    {
        found.entry(written_name(declaration.name)).or_default().push(declaration);
    }
    found
}

fn parameters_of_instances(parts: Vec<&Component>) -> FxHashSet<Symbol> {
    let references = parts.into_iter().flat_map(|part| &part.references);
    references.flat_map(|reference| &reference.arguments).map(|argument| argument.target.name).collect()
}

fn given_set(declaration: &DeclaredName) -> Type {
    declaration.term.ty().element().expect("a set")
}

fn static_conjuncts<'c>(parts: &[&'c Component]) -> Vec<&'c Conjunct> {
    parts.iter().flat_map(|part| part.constraints.iter().chain(&part.properties)).collect()
}

impl Data {
    /// `None` if it adds an error to the diagnostics.
    pub fn load(
        input: &DataInput,
        model: &Component,
        settings: &Settings,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Data> {
        let wanted = by_written_name(model);
        let (component, files, origins) = input.load(model, &wanted, settings, diagnostics)?;
        let of_model = model.project().iter().map(|part| identity(part.span.file.path())).collect();
        let mut data = Data { component, sets: IndexMap::new(), files, is_used: false, origins, of_model };
        let mut binding = Binding {
            wanted,
            matched: Vec::new(),
            unmatched: Vec::new(),
            diagnostics: data.argument_errors(),
        };
        by_written_name(&data.component)
            .into_values()
            .flatten()
            .for_each(|declaration| binding.resolve(declaration));
        data.is_used = !binding.matched.is_empty();
        binding.apply(&mut data, model);
        binding.check_unmatched(&data);
        let is_bound = !binding.diagnostics.iter().any(Diagnostic::is_error);
        diagnostics.append(&mut binding.diagnostics);
        is_bound.then_some(data)
    }

    /// The data machine and those that it names, but for the model's own.
    pub fn parts(&self) -> Vec<&Component> {
        let mut parts = self.component.project();
        parts.retain(|part| !self.of_model.contains(&identity(part.span.file.path())));
        parts
    }

    /// What it says of the constants.
    pub fn conjuncts(&self) -> Vec<Conjunct> {
        let parts = self.parts();
        let references = parts.iter().flat_map(|part| &part.references);
        let valuations =
            references.flat_map(|one| &one.arguments).chain(parts.iter().flat_map(|part| &part.values));
        let equations = valuations.map(|valuation| valuation.equation());
        equations.chain(static_conjuncts(&parts).into_iter().cloned()).collect()
    }

    /// The arguments that it gives to one of the model's machines would reach no instance of the model.
    fn argument_errors(&self) -> Vec<Diagnostic> {
        let references = self.parts().into_iter().flat_map(|part| &part.references);
        let of_model = references.filter(|one| {
            !one.arguments.is_empty() && self.of_model.contains(&identity(one.instance.span.file.path()))
        });
        let error = |one: &Reference| {
            let message = format!(
                "the data cannot give arguments to `{}`, a machine of the model",
                one.instance.plain_name()
            );
            Diagnostic::error(&one.span, message)
                .with_help("to give a parameter of the model its value, declare a constant of that name")
        };
        of_model.map(error).collect()
    }

    /// The constants that its equations give with no help from the model's.
    fn given_constants(&self) -> FxHashSet<Symbol> {
        let parts = self.conjuncts().into_iter().flat_map(|conjunct| conjunct.term.conjuncts());
        let equations: Vec<(Var, Vec<Var>)> =
            parts.flat_map(Term::equations).map(|(var, value)| (var, value.free_vars())).collect();
        let mut given = FxHashSet::default();
        while let Some((next, _)) = equations.iter().find(|(var, needed)| {
            !given.contains(&var.name) && needed.iter().all(|var| given.contains(&var.name))
        }) {
            given.insert(next.name);
        }
        given
    }
}

struct Binding {
    wanted: IndexMap<Symbol, Vec<DeclaredName>>,
    /// The data's sets and constants, each with the model's.
    matched: Vec<(DeclaredName, DeclaredName)>,
    unmatched: Vec<DeclaredName>,
    diagnostics: Vec<Diagnostic>,
}

impl Binding {
    fn refuse(&mut self, given: &DeclaredName, message: String, others: &[DeclaredName], help: &str) {
        let error = Diagnostic::error(&given.span, message).with_help(help);
        let related = |error: Diagnostic, own: &DeclaredName| error.with_related(&own.span, "declared here");
        self.diagnostics.push(others.iter().fold(error, related));
    }

    fn resolve(&mut self, given: DeclaredName) {
        let (name, sort) = (written_name(given.name), Sort::of(&given));
        let mut namesakes = self.wanted.get(&name).cloned().unwrap_or_default();
        // Data that sees one of the model's machines means that machine's names.
        let is_same = |own: &DeclaredName| {
            own.span.start == given.span.start
                && identity(own.span.file.path()) == identity(given.span.file.path())
        };
        if sort == Sort::Element {
            if namesakes.iter().any(|own| Sort::of(own) == sort) {
                return;
            }
            namesakes.retain(|own| Sort::of(own) == Sort::Constant);
        }
        if namesakes.iter().any(is_same) {
            namesakes.retain(is_same);
        } else if namesakes.iter().any(|own| Sort::of(own) == sort) {
            namesakes.retain(|own| Sort::of(own) == sort);
        }
        match &namesakes[..] {
            _ if sort == Sort::Variable => {
                let message = "a data machine has sets and constants, but no variables".to_owned();
                self.refuse(
                    &given,
                    message,
                    &[],
                    "`--data` takes the machine that gives the constants their values",
                );
            }
            [] => self.unmatched.push(given),
            [own] if Sort::of(own) == sort => self.matched.push((given, own.clone())),
            [own, ..] if Sort::of(own) != sort => {
                let message =
                    format!("`{name}` is {} here, but {} in the model", sort.noun(), Sort::of(own).noun());
                let help = match sort {
                    Sort::Set => {
                        "a set to which VALUES gives a value counts as a constant; leave it out of the data"
                    }
                    _ => "rename it; a constant gets its value from an equation in the data's PROPERTIES",
                };
                self.refuse(&given, message, &namesakes[..1], help);
            }
            _ => {
                let owners: Vec<_> = namesakes.iter().map(|own| format!("`{}`", own.owner)).collect();
                let message = format!("`{name}` could be that of {}", owners.join(" or of "));
                let help =
                    "rename one, or let the data see the machine that is meant instead of declaring the name";
                self.refuse(&given, message, &namesakes, help);
            }
        }
    }

    /// Gives the data the model's names, and finds the sets that it lists.
    fn apply(&mut self, data: &mut Data, model: &Component) {
        let (mut rewrite, mut listing) = (Rewrite::default(), Rewrite::default());
        let elements = |set: Type| set.as_carrier().map_or(&[][..], |carrier| &carrier.elements[..]);
        let (sets, constants): (Vec<_>, Vec<_>) =
            self.matched.clone().into_iter().partition(|(given, _)| Sort::of(given) == Sort::Set);
        for (given, own) in sets.iter().filter(|(given, own)| given.term != own.term) {
            let (listed, wanted) = (given_set(given), given_set(own));
            if elements(listed).is_empty() || elements(listed) == elements(wanted) {
                rewrite.carriers.insert(listed, own.term);
            } else if data.sets.get(&wanted).is_some_and(|first| *first != listed) {
                let help = "list it in one machine, and let the others see that one";
                return self.refuse(given, format!("the data lists `{listed}` twice"), &[], help);
            } else if elements(wanted).is_empty() {
                listing.carriers.insert(wanted, given.term);
                data.sets.insert(wanted, listed);
            } else {
                let help = "repeat an enumerated set with the same elements, in the same order";
                return self.refuse(
                    given,
                    format!("`{listed}` has other elements in the model"),
                    std::slice::from_ref(own),
                    help,
                );
            }
        }
        for (given, own) in &constants {
            let (found, wanted) = (listing.ty(rewrite.ty(given.term.ty())), listing.ty(own.term.ty()));
            if found != wanted {
                let message = format!("`{}` has type {found} here, but {wanted} in the model", given.name);
                self.refuse(
                    given,
                    message,
                    std::slice::from_ref(own),
                    "the model's types are those of the data too",
                );
            } else if given.name != own.name {
                rewrite.names.insert(given.name, own.name);
            }
        }
        // The data's machine of some name need not be the model's, so neither are its parameters.
        for name in &parameters_of_instances(data.parts()) & &parameters_of_instances(model.project()) {
            rewrite.names.insert(name, Symbol::new(&format!("{}.{name}", data.component.name)));
        }
        data.component = rewrite.component(&data.component);
    }

    /// The model's deferred sets that the data does not list, and its constants that no equation of the data gives.
    fn left_out(&self, data: &Data) -> FxHashMap<&'static str, DeclaredName> {
        let known = data.given_constants();
        let is_left_out = |own: &&DeclaredName| match Sort::of(own) {
            Sort::Constant => !known.contains(&own.name),
            Sort::Set => {
                given_set(own).as_carrier().is_some_and(|carrier| carrier.elements.is_empty())
                    && !data.sets.contains_key(&given_set(own))
            }
            Sort::Element | Sort::Variable => false,
        };
        let all = self.wanted.values().flatten().filter(is_left_out);
        all.map(|own| (written_name(own.name).as_str(), own.clone())).collect()
    }

    /// The data's own constants that lead to one of the model's.
    fn helpers(&self, data: &Data) -> FxHashSet<Symbol> {
        let matched: FxHashSet<Symbol> = self.matched.iter().map(|(_, own)| own.name).collect();
        let links: Vec<Vec<Var>> =
            data.conjuncts().iter().map(|conjunct| conjunct.term.free_vars()).collect();
        let names = |group: Vec<usize>| -> Vec<Symbol> {
            group.into_iter().flat_map(|index| &links[index]).map(|var| var.name).collect()
        };
        let groups = connected(&links).into_iter().map(names);
        groups.filter(|names| names.iter().any(|name| matched.contains(name))).flatten().collect()
    }

    fn check_unmatched(&mut self, data: &Data) {
        for conjunct in data.parts().iter().flat_map(|part| &part.invariant).take(1) {
            let error = Diagnostic::error(&conjunct.span, "a data machine has no invariant");
            self.diagnostics
                .push(error.with_help("what is to be checked of the data belongs in its ASSERTIONS"));
        }
        let (left_out, helpers) = (self.left_out(data), self.helpers(data));
        let has = |name: &str| self.unmatched.iter().find(|given| given.name.as_str() == name);
        if let (Some(leg), Some(_), true) = (has("leg"), has("direction"), left_out.contains_key("passage")) {
            let error = Diagnostic::error(
                &leg.span,
                "this data describes points by their legs, and `Layout` needs passages",
            );
            let help =
                format!("`tappet station upgrade {} -o NEW.mch` rewrites it", leg.span.file.path().display());
            return self.diagnostics.push(error.with_help(help));
        }
        for given in std::mem::take(&mut self.unmatched) {
            let (name, sort) = (written_name(given.name).as_str(), Sort::of(&given));
            // Elements are many, and often named after a constant.
            let near = match sort {
                Sort::Element => left_out
                    .keys()
                    .copied()
                    .filter(|own| *own != name && own.eq_ignore_ascii_case(name))
                    .min(),
                _ => closest(name, left_out.keys().copied()),
            };
            if let Some(near) = near {
                let message = format!("the model has no `{name}`, and the data leaves out its `{near}`");
                let help = format!(
                    "if `{near}` is meant, spell it so; otherwise rename `{name}`, or give `{near}` too"
                );
                self.refuse(&given, message, std::slice::from_ref(&left_out[near]), &help);
            } else if sort == Sort::Constant && !helpers.contains(&given.name) {
                let message =
                    format!("the model has no constant `{name}`, and none that it has depends on it");
                self.diagnostics.push(Diagnostic::warning(&given.span, message));
            }
        }
    }
}
