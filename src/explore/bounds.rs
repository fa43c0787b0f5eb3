//! Loading a component with its data, and giving every deferred set its elements.

use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::data;
use crate::eval::{Environment, Evaluator};
use crate::logic::{Op, Symbol, Term, Type};
use crate::model::{Component, Rewrite, Scope, Settings, load, read_formula};
use crate::obligations::structure::project;
use crate::source::Diagnostic;

const DEFAULT_SIZE: usize = 2;
const LARGEST_SIZE: usize = 100_000;

/// `--set-size`: for one deferred set, or for those that nothing else sizes.
#[derive(Clone)]
pub struct SetSize {
    name: Option<String>,
    size: usize,
}

impl std::str::FromStr for SetSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, size) =
            text.split_once('=').map_or((None, text), |(name, size)| (Some(name.to_owned()), size));
        let size = size.parse().ok().filter(|size| (1..=LARGEST_SIZE).contains(size));
        size.map(|size| SetSize { name, size })
            .ok_or(format!("expected N or SET=N, with N from 1 to {LARGEST_SIZE}"))
    }
}

/// A component in which every given set is enumerated.
pub struct Model {
    pub root: Arc<Component>,
    pub(super) data: Option<Arc<Component>>,
    pub settings: Settings,
    /// The size of each deferred set that the data left out.
    pub sizes: Vec<(Symbol, usize)>,
    /// The names that a user's formulas may use.
    pub scope: Scope,
}

fn load_one(path: &Path, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<Component>> {
    if path.is_dir() {
        diagnostics
            .push(Diagnostic::unlocated(format!("{} is a folder; name one component", path.display())));
        return None;
    }
    let mut loaded = load(&[path.to_owned()], settings);
    let component = if loaded.has_errors() { None } else { loaded.components.pop() };
    diagnostics.extend(loaded.diagnostics);
    component
}

fn integer(term: Term, values: &Environment) -> Option<i64> {
    let term = if term.ty().is_set() { Term::op(Op::Card, [term]) } else { term };
    (term.ty() == Type::integer()).then(|| Evaluator::new(values).value(term).ok()?.as_int().small())?
}

/// The number that a definition gives, or the size of its range.
fn preference(component: &Component, name: &str) -> Option<i64> {
    let (_, text) = component.preferences.iter().find(|(own, _)| own.as_str() == name)?;
    integer(read_formula(text, &Scope::default()).ok()?, &Environment::default())
}

impl Model {
    /// The files of the component and of all that it references or refines.
    pub fn files(&self) -> IndexSet<&Path> {
        project(&self.root).into_iter().rev().map(|part| part.span.file.path()).collect()
    }

    /// `None` if there is an error among the diagnostics.
    pub fn load(
        path: &Path,
        data: Option<&Path>,
        mut settings: Settings,
        asked: &[SetSize],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Model> {
        let mut root = load_one(path, &settings, diagnostics)?;
        let maxint = preference(&root, "SET_PREF_MAXINT").filter(|end| *end >= 1).unwrap_or(settings.maxint);
        let minint = preference(&root, "SET_PREF_MININT").filter(|end| *end <= 0).unwrap_or(settings.minint);
        if (maxint, minint) != (settings.maxint, settings.minint) {
            settings = Settings { maxint, minint, ..settings };
            diagnostics.clear();
            root = load_one(path, &settings, diagnostics)?;
        }
        let data = data.map_or(Some(None), |path| load_one(path, &settings, diagnostics).map(Some))?;
        let mut parts = project(&root);
        parts.extend(data.iter().flat_map(|data| project(data)));
        let mut listed = data.as_ref().map(|data| data::sets(&root, data, diagnostics)).unwrap_or_default();
        let deferred = parts.iter().flat_map(|part| part.carriers.iter().copied());
        let deferred: IndexSet<Type> =
            deferred.filter(|set| elements(*set).is_empty() && !listed.contains_key(set)).collect();
        for name in asked.iter().filter_map(|asked| asked.name.as_ref()) {
            if !deferred.iter().any(|set| set.to_string() == *name) {
                let message = format!(
                    "`{name}`, given with `--set-size`, is not a deferred set that still needs a size"
                );
                diagnostics.push(Diagnostic::unlocated(message));
            }
        }
        let mut sizes = Vec::new();
        for (set, size) in choose_sizes(&deferred, &root, &parts, asked) {
            let name = Symbol::new(&set.to_string());
            if size > LARGEST_SIZE {
                let message = format!("`{name}` would have {size} elements, and the limit is {LARGEST_SIZE}");
                diagnostics.push(Diagnostic::unlocated(message));
                return None;
            }
            let stem = name.as_str().rsplit('.').next().unwrap_or_default();
            listed.insert(
                set,
                Type::given(name, (1..=size).map(|index| Symbol::new(&format!("{stem}{index}"))).collect()),
            );
            sizes.push((name, size));
        }
        let mut rewrite = Rewrite::default();
        rewrite.carriers.extend(listed.iter().map(|(set, listed)| (*set, Term::universe(*listed))));
        let (root, data) = (rewrite.component(&root), data.as_ref().map(|data| rewrite.component(data)));
        let mut scope = Scope::new(&settings);
        std::iter::once(&root).chain(&data).for_each(|component| scope.add_component(component));
        listed.values().for_each(|set| scope.add_carriers(*set));
        data.iter().for_each(|data| data::check_constants(&root, data, diagnostics));
        (!diagnostics.iter().any(Diagnostic::is_error)).then_some(Model {
            root,
            data,
            settings,
            sizes,
            scope,
        })
    }
}

pub(super) fn elements(given: Type) -> &'static [Symbol] {
    given.as_carrier().map_or(&[], |carrier| &carrier.elements)
}

fn choose_sizes(
    sets: &IndexSet<Type>,
    root: &Component,
    parts: &[&Component],
    asked: &[SetSize],
) -> IndexMap<Type, usize> {
    let conjuncts = parts.iter().flat_map(|part| part.constraints.iter().chain(&part.properties));
    let facts: Vec<(Op, Term, Term)> = (conjuncts.flat_map(|conjunct| conjunct.term.conjuncts()))
        .filter_map(|fact| match fact.as_op()? {
            (Op::Less, &[left, right]) => Some(vec![(Op::Greater, right, left)]),
            (Op::LessEqual, &[left, right]) => Some(vec![(Op::GreaterEqual, right, left)]),
            (Op::Equal, &[left, right]) => Some(vec![(Op::Equal, left, right), (Op::Equal, right, left)]),
            (op, &[left, right]) => Some(vec![(op, left, right)]),
            _ => None,
        })
        .flatten()
        .collect();
    let mut values = Environment::default();
    for (_, name, value) in
        facts.iter().chain(&facts).filter(|(op, name, _)| *op == Op::Equal && name.ty() == Type::integer())
    {
        if let Some((var, number)) = name.as_var().zip(integer(*value, &values)) {
            values.bind(var, crate::eval::Value::integer(number));
        }
    }
    let asked_for =
        |name: Option<String>| asked.iter().rfind(|asked| asked.name == name).map(|asked| asked.size as i64);
    let usual = asked_for(None)
        .or_else(|| preference(root, "SET_PREF_DEFAULT_SETSIZE"))
        .unwrap_or(DEFAULT_SIZE as i64);
    let size_of = |set: &Type| {
        let (whole, card) = (Term::universe(*set), Term::op(Op::Card, [Term::universe(*set)]));
        let stated = |wanted: Op| {
            let about = facts.iter().filter(|(op, left, _)| *op == wanted && *left == card);
            about.filter_map(|(.., right)| integer(*right, &values)).max()
        };
        let written_out =
            facts.iter().find(|(op, left, right)| *op == Op::Equal && *left == whole && right.is(Op::SetOf));
        let least = stated(Op::GreaterEqual).max(stated(Op::Greater).map(|size| size.saturating_add(1)));
        let size = asked_for(Some(set.to_string()))
            .or_else(|| stated(Op::Equal))
            .or_else(|| parts.iter().rev().find_map(|part| preference(part, &format!("scope_{set}"))))
            .or_else(|| written_out.map(|(.., members)| members.args().len() as i64))
            .unwrap_or_else(|| least.map_or(usual, |least| least.max(usual)))
            .max(1) as usize;
        values.set_size(*set, size.min(LARGEST_SIZE));
        (*set, size)
    };
    sets.iter().map(size_of).collect()
}
