//! Computing the constants that equations give, in whatever order they are written.

use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::PropertyStatus;
use crate::eval::{
    Datum, Environment, EvalResult, Evaluator, Failure, Limits, Unknown, Value, can_unfold,
    watching_for_samples,
};
use crate::explore::compiled::Compiler;
use crate::explore::solve::SolveRequest;
use crate::explore::{Fault, FaultKind};
use crate::logic::{Op, Term, Var};
use crate::model::Conjunct;
use crate::runtime::Deadline;

/// Constants are computed once, so large bit sets pay.
const WIDEST_SET: u32 = 23;
const TIME_FOR_WELL_DEFINEDNESS: Duration = Duration::from_secs(3);

/// `var = value`, as one reading of the predicate `whole`.
#[derive(Clone)]
pub(super) struct Equation {
    pub var: Var,
    pub value: Term,
    pub needed: Vec<Var>,
    pub whole: Term,
}

impl Equation {
    pub fn readings(conjunct: &Conjunct) -> impl Iterator<Item = Equation> {
        conjunct.term.conjuncts().into_iter().flat_map(|whole| {
            whole.equations().map(move |(var, value)| Equation {
                var,
                value,
                needed: value.free_vars(),
                whole,
            })
        })
    }
}

pub(super) struct KnownConstants {
    compiler: Compiler,
    pub open: IndexSet<Var>,
    /// Those whose equation is not defined, or needs one of these.
    pub undefined: FxHashSet<Var>,
    /// Recursive functions too large to list.
    pub on_demand: Vec<Var>,
    /// The equations that gave a value, in order.
    pub used: IndexMap<Term, Equation>,
    failed: FxHashMap<Term, Failure>,
    /// Lazy values that were not shown to be well defined.
    unverified: FxHashSet<Term>,
    pub deadline: Deadline,
}

impl KnownConstants {
    pub fn new(values: Environment, open: IndexSet<Var>, deadline: Deadline) -> Self {
        let (undefined, on_demand, used, failed, unverified) = Default::default();
        let mut compiler = Compiler::new(values, WIDEST_SET);
        compiler.frame.deadline = Some(deadline);
        Self { compiler, open, undefined, on_demand, used, failed, unverified, deadline }
    }

    pub fn values(&self) -> &Environment {
        &self.compiler.constants
    }

    pub fn bind(&mut self, var: Var, datum: Datum) {
        self.compiler.constants.bind(var, datum);
        self.open.shift_remove(&var);
    }

    /// The same, with more constants known.
    pub fn with(
        &self,
        values: impl IntoIterator<Item = (Var, Datum)>,
        open: IndexSet<Var>,
    ) -> KnownConstants {
        let mut known = self.values().clone();
        values.into_iter().for_each(|(var, datum)| known.bind(var, datum));
        KnownConstants::new(known, open, self.deadline)
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        self.compiler.frame.evaluator(self.values())
    }

    fn compute(&mut self, term: Term) -> EvalResult<Datum> {
        if self.deadline.has_passed() {
            Err(Failure::Unknown(Unknown::Exhausted))
        } else {
            self.compiler.value(term)
        }
    }

    /// A set that is left lazy has not been looked at, so its definition is.
    fn compute_whole(&mut self, term: Term) -> EvalResult<Datum> {
        let (datum, is_sampled) =
            watching_for_samples(|| self.compute(term).map(|datum| self.evaluator().settle(datum)));
        let datum = datum?;
        let is_seen_whole = !is_sampled && datum.as_value().is_some() && !self.has_unlisted_part(term);
        match if is_seen_whole { Some(true) } else { self.is_well_defined(term) } {
            Some(false) => return Err(Failure::Undefined(term)),
            None => _ = self.unverified.insert(term),
            Some(true) => {}
        }
        Ok(datum)
    }

    /// For a term over known constants; `None` if neither the evaluator nor the provers can tell.
    pub fn is_well_defined(&mut self, term: Term) -> Option<bool> {
        let condition = term.well_defined();
        if let (Ok(answer), _) = watching_for_samples(|| self.compute(condition)) {
            return Some(answer == Value::Bool(true).into());
        }
        let deadline = Some(self.deadline.within(TIME_FOR_WELL_DEFINEDNESS));
        let request = SolveRequest { deadline, fuel: 0, ..self.query(&[], condition.negated(), 0) };
        let (found, _) = watching_for_samples(|| request.solve());
        if found.rows.is_empty() { found.cut_off.is_none().then_some(true) } else { Some(false) }
    }

    /// The constants that are too large to list, and whose definitions are taken on trust.
    pub fn assumed(&self) -> impl Iterator<Item = Var> {
        let unverified =
            self.used.values().filter(|one| self.unverified.contains(&one.value)).map(|one| one.var);
        self.on_demand.iter().copied().chain(unverified)
    }

    /// The value of a predicate. A set in it that is too large to list is computed only where it is used,
    /// so the predicate's well-definedness is checked apart.
    pub fn decide(&mut self, predicate: Term) -> EvalResult<Datum> {
        let (answer, is_sampled) = watching_for_samples(|| self.compute(predicate));
        let answer = answer?;
        if answer != Value::Bool(true).into() || !(is_sampled || self.has_unlisted_part(predicate)) {
            return Ok(answer);
        }
        match self.is_well_defined(predicate) {
            Some(true) => Ok(answer),
            Some(false) => Err(Failure::Undefined(predicate)),
            None => Err(Failure::Unknown(Unknown::TooBig)),
        }
    }

    /// Whether a set within `term` that may be undefined somewhere is too large to list.
    pub fn has_unlisted_part(&mut self, term: Term) -> bool {
        let is_closed = |set: &Term| *set != term && set.free_vars().iter().all(|var| self.is_known(var));
        let sets: Vec<Term> = partial_sets(term).filter(is_closed).collect();
        let is_listed = |set: Term| self.compute(set).is_ok_and(|set| set.as_value().is_some());
        watching_for_samples(|| sets.into_iter().all(is_listed)) != (true, false)
    }

    fn is_known(&self, var: &Var) -> bool {
        self.values().get(*var).is_some()
    }

    pub fn define(&mut self, equations: &[Equation]) {
        let mut waiting: Vec<&Equation> = equations.iter().collect();
        let (mut undefined, mut tried) = (Vec::new(), FxHashSet::default());
        loop {
            waiting.retain(|one| self.open.contains(&one.var));
            if let Some(index) =
                waiting.iter().position(|one| one.needed.iter().all(|var| self.is_known(var)))
            {
                let equation = waiting.remove(index);
                match self.compute_whole(equation.value) {
                    Ok(datum) => self.accept(equation, datum),
                    Err(failure @ Failure::Undefined(_)) => undefined.push((equation, failure)),
                    Err(Failure::Unknown(_)) => {}
                }
            } else if let Some(cycle) = self.cycle(&waiting, &tried) {
                tried.extend(cycle.iter().map(|one| one.var));
                self.define_recursively(&cycle, &mut undefined);
            } else {
                break;
            }
        }
        for (equation, failure) in undefined {
            if self.open.shift_remove(&equation.var) {
                self.undefined.insert(equation.var);
                self.failed.insert(equation.whole, failure);
            }
        }
        while let Some(next) = waiting.iter().find(|one| {
            self.open.contains(&one.var) && one.needed.iter().any(|var| self.undefined.contains(var))
        }) {
            self.open.shift_remove(&next.var);
            self.undefined.insert(next.var);
        }
    }

    fn accept(&mut self, equation: &Equation, datum: Datum) {
        self.bind(equation.var, datum);
        self.used.insert(equation.whole, equation.clone());
    }

    /// The fewest equations that define functions from each other and from known constants.
    fn cycle<'e>(&self, equations: &[&'e Equation], tried: &FxHashSet<Var>) -> Option<Vec<&'e Equation>> {
        let cycles = cycles(equations).into_iter().filter(|cycle| {
            let is_own = |var: &Var| cycle.iter().any(|one| one.var == *var);
            let mut needed = cycle.iter().flat_map(|one| &one.needed);
            !tried.contains(&cycle[0].var) && needed.all(|var| is_own(var) || self.is_known(var))
        });
        cycles.min_by_key(Vec::len)
    }

    /// A function that can be listed is. One that is small and cannot be is left to the solver.
    fn define_recursively<'e>(
        &mut self,
        cycle: &[&'e Equation],
        undefined: &mut Vec<(&'e Equation, Failure)>,
    ) {
        let functions =
            self.values().recursive_functions(cycle.iter().map(|one| (one.var, one.value)).collect());
        let is_large = |function| self.evaluator().exceeds(function, Limits::default().members);
        if functions.iter().any(|(_, function)| is_large(function)) {
            self.on_demand.extend(cycle.iter().map(|one| one.var));
            return functions
                .into_iter()
                .zip(cycle)
                .for_each(|((_, function), one)| self.accept(one, function));
        }
        let limits =
            Limits { deadline: Some(self.deadline), ..Limits::fitting(self.values()).with_table(200_000) };
        let mut evaluator = Evaluator::with_limits(self.values(), limits);
        let list =
            || functions.iter().map(|(var, function)| Ok((*var, evaluator.list(function)?.into()))).collect();
        let tables: Vec<(Var, Datum)> = match watching_for_samples(list).0 {
            Ok(tables) => tables,
            Err(failure @ Failure::Undefined(_)) => {
                return undefined.extend(cycle.iter().map(|one| (*one, failure)));
            }
            Err(Failure::Unknown(_)) => return,
        };
        // Unfolding computes only what the values need.
        let mut solved = self.with(tables.clone(), IndexSet::new());
        for one in cycle {
            match solved.is_well_defined(one.value) {
                Some(true) => {}
                Some(false) => {
                    return undefined.extend(cycle.iter().map(|own| (*own, Failure::Undefined(one.value))));
                }
                None => _ = self.unverified.insert(one.value),
            }
        }
        tables.into_iter().zip(cycle).for_each(|((_, table), one)| self.accept(one, table));
    }

    /// For a conjunct that mentions no open constant.
    pub fn judge(&mut self, kind: FaultKind, conjunct: &Conjunct) -> PropertyStatus {
        let mut verdict = PropertyStatus::Holds;
        let parts = conjunct.term.conjuncts();
        // The equation that leaves a constant undefined is at fault, wherever it stands.
        let has_failed = parts.iter().any(|part| self.failed.contains_key(part));
        for part in parts {
            let is_recursive = |var: Var| self.on_demand.contains(&var);
            let defines_recursion = self.used.get(&part).map(|equation| is_recursive(equation.var));
            let types_recursion =
                kind == FaultKind::Property && part.typing().is_some_and(|(var, _)| is_recursive(var));
            let outcome = match (self.failed.get(&part), defines_recursion) {
                (Some(failure), _) => Err(*failure),
                (None, Some(false)) if !self.unverified.contains(&self.used[&part].value) => continue,
                (None, Some(_)) => Err(Failure::Unknown(Unknown::TooBig)),
                (None, None) => match part.free_vars().into_iter().find(|var| self.undefined.contains(var)) {
                    Some(_) if has_failed => continue,
                    Some(var) => return PropertyStatus::Unchecked(format!("`{}` is not defined", var.name)),
                    None => self.decide(part),
                },
            };
            match outcome {
                Ok(Datum::Value(Value::Bool(true))) => {}
                Err(Failure::Unknown(_)) if defines_recursion.is_some() || types_recursion => {
                    verdict = PropertyStatus::Assumed
                }
                outcome => {
                    let conjunct = Conjunct { term: part, ..conjunct.clone() };
                    return PropertyStatus::Faulty(
                        Fault::of(kind, &conjunct, outcome.err(), self.values().clone()).into(),
                    );
                }
            }
        }
        verdict
    }
}

/// The sets given by a binder whose bodies may be undefined for some member.
pub(super) fn partial_sets(term: Term) -> impl Iterator<Item = Term> {
    Term::subterms([term]).filter(|part| {
        part.ty().is_set() && !part.bound_vars().is_empty() && !part.well_defined().is(Op::Truth)
    })
}

/// Each set of equations by which functions are defined in terms of each other.
pub(super) fn cycles<'e>(equations: &[&'e Equation]) -> Vec<Vec<&'e Equation>> {
    let functions: Vec<Var> =
        equations.iter().map(|one| one.var).filter(|var| var.ty.as_relation().is_some()).collect();
    let mut first = IndexMap::<Var, &Equation>::new();
    for equation in
        equations.iter().filter(|one| functions.contains(&one.var) && one.value.as_var().is_none())
    {
        first.entry(equation.var).or_insert(equation);
    }
    let reached = |start: Var| {
        let (mut found, mut pending) = (IndexSet::new(), first[&start].needed.clone());
        while let Some(var) = pending.pop() {
            pending.extend(
                first.get(&var).filter(|_| found.insert(var)).into_iter().flat_map(|one| &one.needed),
            );
        }
        found
    };
    let reach: IndexMap<Var, IndexSet<Var>> = first.keys().map(|var| (*var, reached(*var))).collect();
    let cycle_of = |var: &Var| -> Vec<Var> {
        first
            .keys()
            .copied()
            .filter(|other| reach[var].contains(other) && reach[other].contains(var))
            .collect()
    };
    let cycles: IndexSet<Vec<Var>> = first.keys().map(cycle_of).filter(|cycle| !cycle.is_empty()).collect();
    let unfolding =
        cycles.into_iter().filter(|cycle| cycle.iter().all(|var| can_unfold(first[var].value, cycle)));
    unfolding.map(|cycle| cycle.iter().map(|var| first[var]).collect()).collect()
}
