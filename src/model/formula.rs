//! Reading one formula outside any component.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{DeclaredName, Relationship, declarations, written_name};
use super::folding::Folding;
use super::typer::{ReadingMode, Typer};
use super::{Component, Settings};
use crate::logic::{Symbol, Term, Type};
use crate::source::{Diagnostic, SourceFile};
use crate::syntax::{Macro, TokenRange, parse_formula, paste, tokenize};

/// The names that a formula may use, and the settings that give NAT its meaning.
#[derive(Clone, Default)]
pub struct Scope {
    terms: FxHashMap<Symbol, Term>,
    definitions: Arc<IndexMap<String, Macro>>,
    /// The definitions that two machines give differently, neither of which is the component or refined by it.
    contested: FxHashSet<String>,
    /// The names that several machines declare, none of which the component can name.
    homonyms: FxHashSet<Symbol>,
    folding: Arc<OnceLock<Folding>>,
    settings: Settings,
}

impl Scope {
    pub fn new(settings: &Settings) -> Self {
        Self { settings: settings.clone(), ..Self::default() }
    }

    pub fn insert(&mut self, name: impl Into<Symbol>, term: Term) {
        self.terms.insert(name.into(), term);
    }

    /// Adds the given sets in `ty` and their elements, unless their names are taken.
    pub fn add_carriers(&mut self, ty: Type) {
        ty.map_carriers(&mut |given| {
            let carrier = given.as_carrier().expect("only given sets are mapped");
            self.terms.entry(carrier.name).or_insert_with(|| Term::universe(given));
            for (index, element) in carrier.elements.iter().enumerate() {
                self.terms.entry(*element).or_insert_with(|| Term::element(given, index));
            }
            given
        });
    }

    /// Adds the free variables of `terms`, and every given set and element that their types involve.
    pub fn add_terms(&mut self, terms: impl IntoIterator<Item = Term>) {
        let terms: Vec<Term> = terms.into_iter().collect();
        for var in Term::free_vars_of(terms.iter().copied()) {
            self.insert(var.name, var.term());
        }
        let mut seen = FxHashSet::default();
        for term in Term::subterms(terms) {
            for ty in term.bound_vars().iter().map(|var| var.ty).chain([term.ty()]) {
                if seen.insert(ty) {
                    self.add_carriers(ty);
                }
            }
        }
    }

    /// Adds the data and the definitions of `component` and of all that it reaches, unless their names are taken.
    pub fn add_component(&mut self, component: &Component) {
        let mut all = declarations(component, Relationship::Abstraction);
        all.sort_by_key(|declaration| declaration.origin.is_none());
        self.note_homonyms(&all);
        let mut meanings = FxHashMap::default();
        for declaration in all {
            self.terms.entry(declaration.name).or_insert(declaration.term);
            meanings.entry(declaration.name).or_insert(declaration.term);
        }
        // A renamed instance's definitions speak of its variables without their prefix.
        let parts = component.project().into_iter().rev().filter(|part| part.id.prefix.as_str().is_empty());
        let (definitions, levels) =
            (Arc::make_mut(&mut self.definitions), Vec::from_iter(component.levels()));
        let is_level = |part: &Component| levels.iter().any(|level| level.id == part.id);
        let (parts, mut settled) =
            (levels.iter().copied().chain(parts.filter(|part| !is_level(part))), definitions.len());
        for part in parts {
            let mut foreign = Vec::new();
            if !std::ptr::eq(part, component) && !part.definitions.is_empty() {
                foreign = qualified_names(part);
                foreign.extend(if is_level(part) { Vec::new() } else { captured_names(part, &meanings) });
            }
            for own in part
                .definitions
                .iter()
                .filter(|own| !own.body.iter().any(|word| foreign.contains(&&word[..])))
            {
                let entry = definitions.entry(own.name.clone());
                let (position, first) = (entry.index(), entry.or_insert_with(|| own.clone()));
                if position >= settled && (&first.parameters, &first.body) != (&own.parameters, &own.body) {
                    self.contested.insert(own.name.clone());
                }
            }
            if is_level(part) {
                settled = definitions.len();
            }
        }
        // One that cannot be used here may still be the one that is meant.
        for own in component.project().into_iter().flat_map(|part| part.definitions.iter()) {
            let is_rival = |(position, _, first): (usize, _, &Macro)| {
                position >= settled && (&first.parameters, &first.body) != (&own.parameters, &own.body)
            };
            if definitions.get_full(&own.name).is_none_or(is_rival) {
                self.contested.insert(own.name.clone());
            }
        }
        self.folding = Arc::default();
    }

    fn note_homonyms(&mut self, all: &[DeclaredName]) {
        let visible: FxHashSet<Symbol> =
            all.iter().filter(|own| own.origin.is_some()).map(|own| own.name).collect();
        let hidden = || all.iter().filter(|own| !visible.contains(&own.name));
        let qualified: FxHashSet<&str> =
            hidden().filter_map(|own| Some(own.name.as_str().rsplit_once('.')?.1)).collect();
        for own in hidden().filter(|own| qualified.contains(own.name.as_str())) {
            if self.get(own.name).is_none() {
                self.homonyms.insert(own.name);
            }
            self.terms.entry(Symbol::new(&format!("{}.{}", own.owner, own.name))).or_insert(own.term);
        }
    }

    fn definition(&self, name: &str) -> Option<&Macro> {
        self.definitions.get(name).filter(|_| self.get(Symbol::new(name)).is_none())
    }

    pub fn has_definition(&self, name: &str) -> bool {
        self.definition(name).is_some()
    }

    /// An error if `text`, or a definition that it uses, has a name that is both a definition's and declared.
    /// `is_meant` says for which of them there is no doubt that the declaration is meant.
    pub fn refuse_ambiguity(
        &self,
        text: &str,
        is_meant: impl Fn(Symbol) -> bool,
    ) -> Result<(), Vec<Diagnostic>> {
        let tokens = tokenize(&SourceFile::new("<input>", text))?;
        for span in (0..tokens.list().len()).map(|index| tokens.span(TokenRange::token(index))) {
            if self.homonyms.contains(&Symbol::new(span.text())) {
                let error = Diagnostic::error(&span, format!("several machines declare `{}`", span.text()));
                return Err(vec![error.with_help("put the machine's name and a dot before it")]);
            }
            let mut words = IndexSet::from([span.text()]);
            for index in 0.. {
                let Some(&word) = words.get_index(index) else { break };
                let Some(found) = self.definitions.get(word) else { continue };
                if self.get(Symbol::new(word)).is_none() && self.contested.contains(word) {
                    let error = Diagnostic::error(&span, format!("two machines define `{word}` differently"));
                    return Err(vec![
                        error.with_help("write out the one that is meant, or define it in this component"),
                    ]);
                } else if self.get(Symbol::new(word)).is_none() {
                    words.extend(
                        found.body.iter().filter(|word| !found.parameters.contains(word)).map(String::as_str),
                    );
                } else if !is_meant(Symbol::new(word)) {
                    let message = format!(
                        "`{word}` is a definition, and is also declared in the data or in another machine"
                    );
                    return Err(vec![Diagnostic::error(&span, message).with_help("rename one of them")]);
                }
            }
        }
        Ok(())
    }

    /// `text` with the bodies of definitions in place of their names. A lone use gets brackets if it `makes_sense`
    /// only so. Where there are several, that could change the meaning of another.
    pub fn expand(&self, text: &str, makes_sense: impl Fn(&str) -> bool) -> Result<String, Vec<Diagnostic>> {
        let pasted =
            |grouped| paste(text, grouped, &|name| self.definition(name)).map_err(|error| vec![error]);
        let plain = pasted(false)?;
        Ok(if makes_sense(&plain) { plain } else { pasted(true)? }.trim_end().to_owned())
    }

    /// For showing only: `term` with the names of definitions in place of their bodies.
    /// One that is too plain to be recognised is put back only if `source` names it.
    pub fn fold(&self, term: Term, source: &str) -> Term {
        let usable =
            || self.definitions.keys().filter_map(|name| self.definition(name)).filter(|own| own.is_used);
        self.folding.get_or_init(|| Folding::new(usable(), self)).fold(term, source)
    }

    pub fn get(&self, name: Symbol) -> Option<Term> {
        self.terms.get(&name).copied()
    }

    /// As [`read_schema`], under the scope's settings. Its names play no part.
    pub fn read_schema(&self, text: &str) -> Result<Term, Vec<Diagnostic>> {
        read(text, &self.settings, ReadingMode::Schema, None)
    }

    /// In no particular order.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.terms.keys().copied()
    }
}

/// The names that `component` writes plainly, but that have a prefix in the project because another has them too.
fn qualified_names(component: &Component) -> Vec<&'static str> {
    let all = declarations(component, Relationship::Abstraction);
    let names: Vec<&str> = all.iter().map(|declaration| declaration.name.as_str()).collect();
    names
        .iter()
        .filter_map(|name| Some(name.rsplit_once('.')?.1))
        .filter(|plain| !names.contains(plain))
        .collect()
}

/// The names of `component` that do not have its meaning in the project.
fn captured_names(component: &Component, meanings: &FxHashMap<Symbol, Term>) -> Vec<&'static str> {
    let all = declarations(component, Relationship::Abstraction);
    let own = all.iter().filter(|own| own.origin.is_some() && meanings.get(&own.name) != Some(&own.term));
    own.map(|own| own.name)
        .chain(component.signature.iter().map(|name| written_name(*name)))
        .map(Symbol::as_str)
        .collect()
}

/// Reads a predicate or an expression.
pub fn read_formula(text: &str, scope: &Scope) -> Result<Term, Vec<Diagnostic>> {
    read_in(text, scope, None)
}

/// Reads a formula that must have the type `expected`, which may be [`Type::predicate`].
pub fn read_formula_as(text: &str, scope: &Scope, expected: Type) -> Result<Term, Vec<Diagnostic>> {
    read_in(text, scope, Some(expected))
}

/// Reads a formula that may use none of the definitions.
pub fn read_plain_formula(text: &str, scope: &Scope) -> Result<Term, Vec<Diagnostic>> {
    read(text, &scope.settings, ReadingMode::Formula(scope), None)
}

/// A text that makes sense only as it stands is read so, since it may bind a name that is also a definition's.
fn read_in(text: &str, scope: &Scope, expected: Option<Type>) -> Result<Term, Vec<Diagnostic>> {
    let attempt = |text: &str| read(text, &scope.settings, ReadingMode::Formula(scope), expected);
    if scope.expand(text, |_| true).is_ok_and(|expanded| expanded == text.trim_end()) {
        return attempt(text);
    }
    let expanded = scope.expand(text, |text| attempt(text).is_ok()).and_then(|expanded| attempt(&expanded));
    expanded.or_else(|errors| attempt(text).map_err(|_| errors))
}

/// Reads a prover rule. Free names are variables, and may stand for predicates. A type that stays
/// unknown is a deferred set named `'a`, `'b`... An undetermined `-` or `*` is integer arithmetic.
/// MAXINT and MININT have their default values, so a user's text goes through [`Scope::read_schema`].
pub fn read_schema(text: &str) -> Result<Term, Vec<Diagnostic>> {
    read(text, &Settings::default(), ReadingMode::Schema, None)
}

fn read(
    text: &str,
    settings: &Settings,
    mode: ReadingMode,
    expected: Option<Type>,
) -> Result<Term, Vec<Diagnostic>> {
    let tokens = tokenize(&SourceFile::new("<input>", text))?;
    let formula = parse_formula(&tokens).map_err(|error| vec![error])?;
    let mut typer = Typer::new(&tokens, settings, mode, false);
    let draft = match expected {
        None => typer.infer(&formula),
        Some(ty) if ty == Type::predicate() => typer.predicate(&formula),
        Some(ty) => {
            let (draft, wanted) = (typer.expression(&formula), typer.types.known(ty));
            typer.require(&draft, wanted);
            draft
        }
    };
    let term = if typer.settle() { typer.term(&draft) } else { None };
    term.ok_or_else(|| typer.diagnostics.into_iter().filter(Diagnostic::is_error).collect())
}
