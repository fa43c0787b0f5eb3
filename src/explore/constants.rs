//! The values of the constants and parameters, and whether they meet what is asked of them.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::fast::Compiler;
use super::solve::solve;
use super::{Fault, FaultKind, Model};
use crate::eval::{Datum, Environment, Evaluator, Value};
use crate::logic::{Op, Term, Var};
use crate::model::{Component, Conjunct};
use crate::obligations::structure::project;

/// Constants are computed once, so large bit sets pay.
const WIDEST_SET: u32 = 23;

pub enum Verdict {
    Holds,
    /// It speaks of constants that had to be solved for, and values were found.
    Solved,
    /// It speaks of constants for which no values were found.
    Unsolved,
    Faulty(Box<Fault>),
}

pub struct Constants {
    pub(super) fixed: Environment,
    pub(super) all: Vec<Var>,
    /// Those that no equation gives a value.
    pub open: Vec<Var>,
    /// The values of the open ones, in each set-up.
    pub(super) setups: Vec<Vec<Datum>>,
    /// The data's own conjuncts are listed only if they do not hold.
    pub verdicts: Vec<(Conjunct, Verdict)>,
    /// Why there is no solution, or may be more.
    pub trouble: Option<Fault>,
}

fn requirements(root: &Component) -> Vec<Conjunct> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for part in project(root) {
        let valuations =
            part.references.iter().flat_map(|reference| &reference.arguments).chain(&part.values);
        found.extend(valuations.map(|valuation| Conjunct {
            label: Some(valuation.target.name),
            term: valuation.target.term().equals(valuation.value),
            span: valuation.span.clone(),
        }));
        found.extend(part.constraints.iter().chain(&part.properties).cloned());
    }
    found.retain(|conjunct| seen.insert(conjunct.term));
    found
}

/// Binds every constant that an equation gives, in whatever order they are written.
fn define(conjuncts: &[Conjunct], open: &mut IndexSet<Var>, compiler: &mut Compiler) {
    let sides = conjuncts
        .iter()
        .flat_map(|conjunct| conjunct.term.conjuncts())
        .filter_map(|term| term.operands(Op::Equal));
    let mut equations: Vec<(Var, Term, Vec<Var>)> = (sides
        .flat_map(|[left, right]| [(left, right), (right, left)]))
    .filter_map(|(name, value)| Some((name.as_var()?, value, value.free_vars())))
    .collect();
    while let Some(index) = equations
        .iter()
        .position(|(var, _, needed)| open.contains(var) && !needed.iter().any(|var| open.contains(var)))
    {
        let (var, value, _) = equations.remove(index);
        if let Ok(datum) = compiler.value(value) {
            let datum = Evaluator::new(&compiler.constants).settle(datum);
            compiler.constants.bind(var, datum);
            open.shift_remove(&var);
        }
    }
}

fn check(kind: FaultKind, conjunct: &Conjunct, compiler: &mut Compiler) -> Verdict {
    match compiler.value(conjunct.term) {
        Ok(Datum::Value(Value::Bool(true))) => Verdict::Holds,
        outcome => {
            Verdict::Faulty(Fault::of(kind, conjunct, outcome.err(), compiler.constants.clone()).into())
        }
    }
}

impl Constants {
    /// With `assertions`, those that speak of constants alone are checked too.
    pub fn of(model: &Model, assertions: bool) -> Constants {
        let mut conjuncts = model.data.as_deref().map(requirements).unwrap_or_default();
        let from_data = conjuncts.len();
        conjuncts.extend(requirements(&model.root));
        let parts: Vec<_> = model.data.iter().chain([&model.root]).flat_map(|root| project(root)).collect();
        let declared = parts
            .iter()
            .flat_map(|part| part.parameters.iter().chain(&part.constants))
            .map(|constant| constant.var);
        let mut open: IndexSet<Var> =
            declared.chain(Term::free_vars_of(conjuncts.iter().map(|conjunct| conjunct.term))).collect();
        let (all, mut compiler) =
            (open.iter().copied().collect(), Compiler::new(Environment::default(), WIDEST_SET));
        define(&conjuncts, &mut open, &mut compiler);

        let (mut verdicts, mut pending) = (Vec::new(), Vec::new());
        for (index, conjunct) in conjuncts.into_iter().enumerate() {
            if conjunct.term.free_vars().iter().any(|var| open.contains(var)) {
                pending.push(conjunct);
                continue;
            }
            let is_given = |[name, value]: [Term; 2]| {
                let datum = compiler.value(value).ok();
                datum.is_some() && name.as_var().and_then(|var| compiler.constants.get(var)) == datum.as_ref()
            };
            let verdict = if conjunct.term.operands(Op::Equal).is_some_and(is_given) {
                Verdict::Holds
            } else {
                check(FaultKind::Property, &conjunct, &mut compiler)
            };
            if index >= from_data || !matches!(verdict, Verdict::Holds) {
                verdicts.push((conjunct, verdict));
            }
        }
        let mut seen = FxHashSet::default();
        for conjunct in
            parts.iter().flat_map(|part| &part.assertions).filter(|one| assertions && seen.insert(one.term))
        {
            if conjunct.term.free_vars().iter().all(|var| compiler.constants.get(*var).is_some()) {
                verdicts.push((conjunct.clone(), check(FaultKind::Assertion, conjunct, &mut compiler)));
            }
        }

        let open: Vec<Var> = open.into_iter().collect();
        let predicate = Term::all(pending.iter().map(|conjunct| conjunct.term));
        let found = solve(&compiler.constants, &open, predicate, false, 30_000_000);
        let trouble = (found.rows.is_empty() || found.cut_off.is_some()).then(|| {
            let span = pending.first().map_or(&model.root.span, |first| &first.span);
            let names: Vec<_> = open.iter().map(|var| var.name.as_str()).collect();
            let note = Some(format!("solving for {}; `--data` can give them values", names.join(", ")));
            Fault {
                note,
                loses_states: found.cut_off.is_some(),
                ..Fault::new(FaultKind::Setup, span, found.cut_off)
            }
        });
        let verdict = || if found.rows.is_empty() { Verdict::Unsolved } else { Verdict::Solved };
        verdicts.extend(pending.into_iter().map(|conjunct| (conjunct, verdict())));
        let mut constants =
            Constants { fixed: compiler.constants, all, open, setups: found.rows, verdicts, trouble };
        if constants.faults().any(|fault| fault.kind == FaultKind::Property && fault.is_error()) {
            constants.setups.clear();
        }
        constants
    }

    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        let faulty = self.verdicts.iter().filter_map(|(_, verdict)| match verdict {
            Verdict::Faulty(fault) => Some(&**fault),
            Verdict::Holds | Verdict::Solved | Verdict::Unsolved => None,
        });
        faulty.chain(&self.trouble)
    }

    /// How many valuations there are, counting none if there are neither constants nor PROPERTIES.
    pub fn count(&self) -> usize {
        if self.all.is_empty() && self.verdicts.is_empty() { 0 } else { self.setups.len() }
    }
}
