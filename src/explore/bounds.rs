//! The ends of NAT and INT, and the sizes of deferred sets.

use indexmap::{IndexMap, IndexSet};

use crate::eval::{Environment, Evaluator, Value};
use crate::logic::{Op, Term, Type};
use crate::model::{Component, Conjunct, Scope, Settings, closest, read_formula, written_name};
use crate::source::Diagnostic;

const DEFAULT_SIZE: i64 = 2;
const LARGEST_SIZE: usize = 100_000;

/// `--set-size`: for one deferred set, or for those that nothing else sizes.
#[derive(Clone)]
pub struct SetSize {
    name: Option<String>,
    size: usize,
}

impl SetSize {
    /// For the sets that nothing else sizes.
    pub fn usual(size: usize) -> Self {
        SetSize { name: None, size }
    }

    pub fn of(set: Type, size: usize) -> Self {
        SetSize { name: Some(set.to_string()), size }
    }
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

/// What the command line says of the bounds.
#[derive(Clone, Copy, Default)]
pub struct Bounds<'a> {
    pub sizes: &'a [SetSize],
    /// Whether the file's `SET_PREF_MAXINT` takes the place of the settings' value.
    pub prefers_maxint: bool,
    pub prefers_minint: bool,
}

/// Reads bounds from a project's definitions and PROPERTIES.
pub(super) struct BoundsReader<'a> {
    root: &'a Component,
    settings: &'a Settings,
    /// The comparisons among the assumptions, with `<` and `<=` turned round and `=` both ways.
    facts: Vec<(Op, Term, Term)>,
    /// The integer constants that equations give, and the sizes so far.
    values: Environment,
}

impl<'a> BoundsReader<'a> {
    pub fn new(root: &'a Component, assumptions: &[Conjunct], settings: &'a Settings) -> Self {
        let comparisons = |fact: Term| match fact.as_op() {
            Some((Op::Less, &[left, right])) => vec![(Op::Greater, right, left)],
            Some((Op::LessEqual, &[left, right])) => vec![(Op::GreaterEqual, right, left)],
            Some((Op::Equal, &[left, right])) => vec![(Op::Equal, left, right), (Op::Equal, right, left)],
            Some((op, &[left, right])) => vec![(op, left, right)],
            _ => Vec::new(),
        };
        let facts: Vec<_> =
            assumptions.iter().flat_map(|one| one.term.conjuncts()).flat_map(comparisons).collect();
        let mut reader =
            BoundsReader { root, settings, facts: facts.clone(), values: Environment::default() };
        for (op, name, value) in facts.iter().chain(&facts) {
            let var = name.as_var().filter(|var| *op == Op::Equal && var.ty == Type::integer());
            if let Some((var, number)) = var.and_then(|var| Some((var, reader.integer(*value)?))) {
                reader.values.bind(var, Value::integer(number));
            }
        }
        reader
    }

    /// The number, or the size of the set.
    fn integer(&self, term: Term) -> Option<i64> {
        let term = if term.ty().is_set() { Term::op(Op::Card, [term]) } else { term };
        (term.ty() == Type::integer())
            .then(|| Evaluator::new(&self.values).value(term).ok()?.as_int().small())?
    }

    /// The number that a definition gives, if there is one. `option` would make it unneeded.
    fn preference(
        &self,
        part: &Component,
        name: &str,
        allowed: std::ops::RangeInclusive<i64>,
        option: &str,
    ) -> Result<Option<i64>, Diagnostic> {
        let Some(preference) = part.preferences.iter().find(|own| own.name == name) else { return Ok(None) };
        let mut scope = Scope::new(self.settings);
        scope.add_component(part);
        let complaint = match read_formula(&preference.text, &scope).ok().and_then(|term| self.integer(term))
        {
            Some(number) if allowed.contains(&number) => return Ok(Some(number)),
            Some(number) if number < *allowed.start() => {
                format!("is {number}, but must be at least {}", allowed.start())
            }
            Some(number) => format!("is {number}, but must be at most {}", allowed.end()),
            None => "cannot be computed".to_owned(),
        };
        let error = Diagnostic::error(&preference.span, format!("the bound `{name}` {complaint}"));
        Err(error.with_help(format!("define it as a number, or give `{option}`")))
    }

    /// The settings, with the ends that the file prefers.
    pub fn preferred(&self, bounds: Bounds) -> Result<Settings, Diagnostic> {
        let mut settings = self.settings.clone();
        if bounds.prefers_maxint {
            let own = self.preference(self.root, "SET_PREF_MAXINT", 1..=i64::MAX, "--maxint N")?;
            settings.maxint = own.unwrap_or(settings.maxint);
        }
        if bounds.prefers_minint {
            let own = self.preference(self.root, "SET_PREF_MININT", i64::MIN..=0, "--minint=N")?;
            settings.minint = own.unwrap_or(settings.minint);
        }
        Ok(settings)
    }

    /// `parts` may hold `scope_` definitions; later ones come first.
    pub fn sizes(
        &mut self,
        sets: &IndexSet<Type>,
        parts: &[&Component],
        asked: &[SetSize],
    ) -> Result<IndexMap<Type, usize>, Diagnostic> {
        let mut names = asked.iter().filter_map(|asked| asked.name.as_ref());
        if let Some(name) = names.find(|name| !sets.iter().any(|set| set.to_string() == **name)) {
            let message =
                format!("`{name}`, given with `--set-size`, is not a deferred set that still needs a size");
            return Err(Diagnostic::unlocated(message));
        }
        let mut sizes = IndexMap::new();
        // One size may be stated in terms of another.
        let mut waiting: Vec<&Type> = sets.iter().collect();
        while !waiting.is_empty() {
            let stated = |set: &&Type| self.stated(**set, Op::Equal).is_some();
            let is_free = |set: &&Type| self.compared(**set, Op::Equal).next().is_none();
            let set = waiting
                .remove(waiting.iter().position(stated).or(waiting.iter().position(is_free)).unwrap_or(0));
            let size = self.size(*set, parts, asked)?.max(1) as usize;
            if size > LARGEST_SIZE {
                return Err(Diagnostic::unlocated(format!(
                    "`{set}` would have {size} elements, and the limit is {LARGEST_SIZE}"
                )));
            }
            self.values.set_size(*set, size);
            sizes.insert(*set, size);
        }
        Ok(sets.iter().map(|set| (*set, sizes[set])).collect())
    }

    /// Takes the sizes of the sets that the data lists.
    pub fn with_listed(mut self, listed: &IndexMap<Type, Type>) -> Self {
        for (set, carrier) in listed.iter().filter_map(|(set, listed)| Some((set, listed.as_carrier()?))) {
            self.values.set_size(*set, carrier.elements.len());
        }
        self
    }

    /// Each `x` of a fact `card(set) op x`.
    fn compared(&self, set: Type, op: Op) -> impl Iterator<Item = Term> {
        let card = Term::op(Op::Card, [Term::universe(set)]);
        self.facts.iter().filter(move |(own, left, _)| *own == op && *left == card).map(|(.., right)| *right)
    }

    fn stated(&self, set: Type, op: Op) -> Option<i64> {
        self.compared(set, op).filter_map(|size| self.integer(size)).max()
    }

    fn size(&self, set: Type, parts: &[&Component], asked: &[SetSize]) -> Result<i64, Diagnostic> {
        let asked_for =
            |name: Option<String>| Some(asked.iter().rfind(|asked| asked.name == name)?.size as i64);
        let (whole, stated) = (Term::universe(set), |op| self.stated(set, op));
        if let Some(size) = asked_for(Some(set.to_string())).or_else(|| stated(Op::Equal)) {
            return Ok(size);
        }
        for part in parts.iter().rev() {
            if let Some(size) =
                self.preference(part, &scope_name(set), 1..=i64::MAX, &format!("--set-size {set}=N"))?
            {
                return Ok(size);
            }
        }
        let lists_it =
            |(op, left, right): &&(Op, Term, Term)| *op == Op::Equal && *left == whole && right.is(Op::SetOf);
        if let Some((.., members)) = self.facts.iter().find(lists_it) {
            return Ok(members.args().len() as i64);
        }
        let usual = match asked_for(None) {
            None => self.preference(self.root, "SET_PREF_DEFAULT_SETSIZE", 1..=i64::MAX, "--set-size N")?,
            given => given,
        };
        let least = stated(Op::GreaterEqual).max(stated(Op::Greater).map(|size| size.saturating_add(1)));
        Ok(usual.unwrap_or(DEFAULT_SIZE).max(least.unwrap_or(1)))
    }
}

fn scope_name(set: Type) -> String {
    format!("scope_{}", written_name(set.to_string().as_str().into()))
}

/// A warning for each `scope_` definition that looks meant for one of the `sized` sets, but names no set.
pub(super) fn misspelt_scopes(parts: &[&Component], sized: &IndexSet<Type>) -> Vec<Diagnostic> {
    let all: Vec<String> = parts.iter().flat_map(|part| &part.carriers).map(|set| scope_name(*set)).collect();
    let sized: Vec<String> = sized.iter().map(|set| scope_name(*set)).collect();
    let mut seen = IndexSet::new();
    let preferences = parts.iter().flat_map(|part| &part.preferences);
    let idle = preferences
        .filter(|own| own.name.starts_with("scope_") && !all.contains(&own.name) && seen.insert(&own.name));
    let warning = |own: &crate::syntax::Preference| {
        let near = closest(&own.name, sized.iter().map(String::as_str))?;
        let warning =
            Diagnostic::warning(&own.span, format!("`{}` names no set, so it bounds nothing", own.name));
        Some(warning.with_help(format!("did you mean `{near}`?")))
    };
    idle.filter_map(warning).collect()
}
