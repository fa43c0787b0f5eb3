//! Free variables, capture-avoiding substitution, and equality up to bound names.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Head, Symbol, Term, Var};

/// A simultaneous replacement of free variables. It remembers its results, so reuse it.
#[derive(Clone, Default)]
pub struct Substitution {
    values: FxHashMap<Var, Term>,
    replaced_mask: u128,
    done: FxHashMap<Term, Term>,
}

impl Substitution {
    pub fn insert(&mut self, var: Var, value: Term) {
        assert!(var.ty == value.ty(), "`{}` keeps its type", var.name);
        self.values.insert(var, value);
        self.replaced_mask |= var.mask();
        if !self.done.is_empty() {
            self.done = FxHashMap::default();
        }
    }

    pub fn get(&self, var: Var) -> Option<Term> {
        self.values.get(&var).copied()
    }

    pub fn apply(&mut self, term: Term) -> Term {
        if term.variable_mask() & self.replaced_mask == 0 {
            return term;
        }
        if let Some(var) = term.as_var() {
            return self.get(var).unwrap_or(term);
        }
        if let Some(result) = self.done.get(&term) {
            return *result;
        }
        let result = if term.bound_vars().is_empty() {
            term.map_args(|arg| self.apply(arg))
        } else {
            self.apply_under_binder(term)
        };
        self.done.insert(term, result);
        result
    }

    fn apply_under_binder(&self, term: Term) -> Term {
        let free = term.free_vars();
        let mut inner: Substitution = free.iter().filter_map(|var| Some((*var, self.get(*var)?))).collect();
        let Head::Bind(binder, vars) = term.head() else { return term };
        if inner.values.is_empty() {
            return term;
        }
        // Names, not variables, are kept apart, so that the result also prints unambiguously.
        let incoming: FxHashSet<Symbol> =
            Term::free_vars_of(inner.values.values().copied()).iter().map(|var| var.name).collect();
        let mut renamed: Vec<Var> = vars.to_vec();
        for (index, var) in vars.iter().enumerate() {
            if incoming.contains(&var.name) {
                let in_use = |name| free.iter().chain(&renamed).any(|other| other.name == name);
                renamed[index] = var.fresh(|name| incoming.contains(&name) || in_use(name));
                inner.insert(*var, renamed[index].term());
            }
        }
        let args = term.args().iter().map(|arg| inner.apply(*arg)).collect();
        Term::intern(Head::Bind(*binder, renamed.into()), args, term.ty())
    }
}

impl FromIterator<(Var, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(pairs: I) -> Self {
        let mut substitution = Self::default();
        for (var, value) in pairs {
            substitution.insert(var, value);
        }
        substitution
    }
}

impl Term {
    pub fn substitute(self, pairs: impl IntoIterator<Item = (Var, Term)>) -> Term {
        pairs.into_iter().collect::<Substitution>().apply(self)
    }

    /// Whether `var` is free in the term.
    pub fn mentions(self, var: Var) -> bool {
        fn search(term: Term, var: Var, mask: u128, seen: &mut FxHashSet<Term>) -> bool {
            if term.variable_mask() & mask == 0 || term.bound_vars().contains(&var) {
                return false;
            }
            // Small terms are quicker to search again than to remember.
            term.as_var() == Some(var)
                || ((term.size() < 32 || seen.insert(term))
                    && term.args().iter().any(|arg| search(*arg, var, mask, seen)))
        }
        search(self, var, var.mask(), &mut FxHashSet::default())
    }

    /// The free variables, in order of first occurrence.
    pub fn free_vars(self) -> Vec<Var> {
        Term::free_vars_of([self])
    }

    pub fn free_vars_of(terms: impl IntoIterator<Item = Term>) -> Vec<Var> {
        free_vars(terms, &mut FxHashMap::default())
    }

    pub fn alpha_equal(self, other: Term) -> bool {
        self == other
            || (self.size() == other.size()
                && self.ty() == other.ty()
                && self.canonical() == other.canonical())
    }

    /// The same term with standard bound names: equal for terms that differ in those alone.
    pub fn canonical(self) -> Term {
        canonical(self, &mut FxHashMap::default()).0
    }
}

fn free_vars(roots: impl IntoIterator<Item = Term>, of_binders: &mut FxHashMap<Term, Vec<Var>>) -> Vec<Var> {
    let mut found = IndexSet::<Var, FxBuildHasher>::default();
    let mut seen = FxHashSet::default();
    let mut pending: Vec<Term> = roots.into_iter().collect();
    pending.reverse();
    while let Some(term) = pending.pop() {
        if let Some(var) = term.as_var() {
            found.insert(var);
        } else if term.variable_mask() == 0 || (term.size() >= 16 && !seen.insert(term)) {
            continue;
        } else if term.bound_vars().is_empty() {
            pending.extend(term.args().iter().rev());
        } else {
            if !of_binders.contains_key(&term) {
                let mut inner = free_vars(term.args().iter().copied(), of_binders);
                inner.retain(|var| !term.bound_vars().contains(var));
                of_binders.insert(term, inner);
            }
            found.extend(&of_binders[&term]);
        }
    }
    found.into_iter().collect()
}

/// Names each bound variable after the height of its binder, which no context can change.
fn canonical(term: Term, done: &mut FxHashMap<Term, (Term, usize)>) -> (Term, usize) {
    if term.args().is_empty() {
        return (term, 0);
    }
    if let Some(known) = done.get(&term) {
        return *known;
    }
    let mut height = 0;
    let mut result = term.map_args(|arg| {
        let (arg, below) = canonical(arg, done);
        height = height.max(below);
        arg
    });
    if let Head::Bind(binder, vars) = result.head() {
        height += 1;
        let free = result.free_vars();
        let standard = |(index, var): (usize, &Var)| {
            Var::new(format!("@{height}.{index}").as_str(), var.ty)
                .fresh(|name| free.iter().any(|other| other.name == name))
        };
        let renamed: Vec<Var> = vars.iter().enumerate().map(standard).collect();
        let mut renaming: Substitution =
            vars.iter().zip(&renamed).map(|(old, new)| (*old, new.term())).collect();
        let args = result.args().iter().map(|arg| renaming.apply(*arg)).collect();
        result = Term::intern(Head::Bind(*binder, renamed.into()), args, term.ty());
    }
    done.insert(term, (result, height));
    (result, height)
}
