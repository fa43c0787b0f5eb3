//! Puts definitions in place of the variables they define, and parts what is left into groups
//! that share nothing.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::counterexample::{NegatedSequent, deferred_sets};
use super::evaluator;
use super::solve::Model;
use super::tables::LONG_TABLE;
use crate::eval::{Datum, Environment};
use crate::logic::{Op, Substitution, Term, Type, Var, connected};
use crate::runtime::Deadline;

/// In nodes.
const SHORT_FORMULA: usize = 100;

#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) conjuncts: Vec<Term>,
    pub(super) vars: Vec<Var>,
    pub(super) deferred: Vec<Type>,
    /// How many of the first conjuncts come from the goal.
    pub(super) from_goal: usize,
}

pub(super) struct Decomposition {
    /// The goal's groups are first, since they are the likeliest to have no model.
    pub(super) groups: Vec<Group>,
    /// Each after those that it uses.
    definitions: Vec<(Var, Term)>,
    variables: Vec<Var>,
    deferred: IndexSet<Type>,
}

impl Decomposition {
    pub(super) fn new(demands: &NegatedSequent, deadline: Deadline) -> Decomposition {
        let (conjuncts, from_goal) = demands.conjuncts();
        let mut definitions = definitions(conjuncts[from_goal..].iter().chain(&conjuncts[..from_goal]));
        let mut substitution = Substitution::default();
        for (var, value) in &mut definitions {
            let whole = substitution.apply(*value);
            let table = written_out(whole, deadline);
            *value = table.unwrap_or(*value);
            substitution.insert(*var, table.unwrap_or(whole));
        }
        let mut seen = FxHashSet::default();
        let remaining = conjuncts.iter().map(|conjunct| substitution.apply(*conjunct)).enumerate();
        let remaining = remaining.filter(|(_, conjunct)| !is_trivial(*conjunct) && seen.insert(*conjunct));
        let groups = partition(remaining.map(|(index, conjunct)| (conjunct, index < from_goal)));
        let variables = demands.variables().to_vec();
        let deferred = deferred_sets(conjuncts.iter().copied().chain(variables.iter().map(|var| var.term())));
        Decomposition { groups, definitions, variables, deferred }
    }

    /// Adds values for the variables that are defined, and for those of which nothing is asked.
    pub(super) fn complete(&self, mut model: Model, deadline: Deadline) -> Option<Environment> {
        for set in &self.deferred {
            model.sizes.entry(*set).or_insert(1);
        }
        let mut environment = model.environment();
        let defined: FxHashSet<Var> = self.definitions.iter().map(|(var, _)| *var).collect();
        for var in &self.variables {
            if environment.get(*var).is_none() && !defined.contains(var) {
                environment.bind(*var, Datum::simplest(var.ty)?);
            }
        }
        for (var, value) in &self.definitions {
            let datum = evaluator(&environment, 2_000_000, deadline).evaluate(*value).ok()?;
            environment.bind(*var, datum);
        }
        Some(environment)
    }
}

/// A table that a closed formula computes from others, so that it is computed once and not at each use.
fn written_out(value: Term, deadline: Deadline) -> Option<Term> {
    let is_computed = || Term::subterms([value]).any(|part| !part.bound_vars().is_empty());
    if value.size() < SHORT_FORMULA || !value.ty().is_set() || !value.free_vars().is_empty() || !is_computed()
    {
        return None;
    }
    let nothing = Environment::default();
    let table = evaluator(&nothing, 2_000_000, deadline).value(value).ok()?;
    Some(table).filter(|table| table.weight() < LONG_TABLE)?.to_term(value.ty())
}

fn is_trivial(conjunct: Term) -> bool {
    match conjunct.as_op() {
        Some((Op::Equal, &[left, right])) => {
            left == right && (left.free_vars().is_empty() || left.well_defined().is(Op::Truth))
        }
        _ => false,
    }
}

/// Equalities that define distinct variables without a cycle, each after those that it uses.
pub(super) fn definitions<'c>(conjuncts: impl Iterator<Item = &'c Term>) -> Vec<(Var, Term)> {
    let mut chosen: IndexMap<Var, (Term, Vec<Var>)> = IndexMap::new();
    for (mut var, value) in conjuncts.flat_map(|conjunct| conjunct.equations()) {
        while let Some(alias) = chosen.get(&var).and_then(|(value, _)| value.as_var()) {
            var = alias;
        }
        if !chosen.contains_key(&var) {
            let uses = value.free_vars();
            if !in_order(&uses, &chosen).contains(&var) {
                chosen.insert(var, (value, uses));
            }
        }
    }
    let defined: Vec<Var> = chosen.keys().copied().collect();
    in_order(&defined, &chosen).into_iter().filter_map(|var| Some((var, chosen.get(&var)?.0))).collect()
}

/// The variables that `roots` depend on and the roots themselves, each after those that it uses.
fn in_order(roots: &[Var], definitions: &IndexMap<Var, (Term, Vec<Var>)>) -> Vec<Var> {
    let mut pending: Vec<(Var, bool)> = roots.iter().map(|var| (*var, false)).collect();
    let (mut seen, mut ordered) = (FxHashSet::default(), Vec::new());
    while let Some((var, is_ready)) = pending.pop() {
        if is_ready {
            ordered.push(var);
        } else if seen.insert(var) {
            pending.push((var, true));
            pending.extend(
                definitions.get(&var).into_iter().flat_map(|(_, uses)| uses).map(|used| (*used, false)),
            );
        }
    }
    ordered
}

/// Conjuncts are linked by a variable, or by a deferred set since its size is to be found.
fn partition(conjuncts: impl Iterator<Item = (Term, bool)>) -> Vec<Group> {
    let links = |conjunct: Term| {
        let vars = conjunct.free_vars().into_iter().map(Var::term);
        vars.chain(deferred_sets([conjunct]).into_iter().map(Term::universe)).collect::<Vec<_>>()
    };
    let conjuncts: Vec<(Term, bool)> = conjuncts.collect();
    let links: Vec<_> = conjuncts.iter().map(|(conjunct, _)| links(*conjunct)).collect();
    let mut groups = Vec::new();
    for members in connected(&links) {
        let links: IndexSet<Term> = members.iter().flat_map(|index| &links[*index]).copied().collect();
        groups.push(Group {
            conjuncts: members.iter().map(|index| conjuncts[*index].0).collect(),
            vars: links.iter().filter_map(|link| link.as_var()).collect(),
            deferred: links
                .iter()
                .filter(|link| link.is_universe())
                .filter_map(|link| link.ty().element())
                .collect(),
            from_goal: members.iter().filter(|index| conjuncts[**index].1).count(),
        });
    }
    // Closed hypotheses ask nothing of the search, and are checked with the rest at the end.
    groups.retain(|group| group.from_goal > 0 || !group.vars.is_empty() || !group.deferred.is_empty());
    groups
}
