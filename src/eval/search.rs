//! Finding the values of some variables that satisfy a predicate.
//!
//! Variables are bound one at a time, the one with the fewest candidates first, and each conjunct is
//! checked as soon as its variables have values.

use std::ops::ControlFlow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::evaluator::TOO_BIG;
use super::join::{Joins, Rows};
use super::partial::may_be_undefined;
use super::superset::{OpenVars, Superset};
use super::{Datum, EvalResult, Evaluator, Failure, Int};
use crate::logic::{Binder, Head, Op, Term, Var};

/// What may be spent on the samples of one variable.
pub(super) const SAMPLING_FUEL: usize = 20_000;
/// So few rows of a table are tried without asking whether a variable has fewer candidates.
const FEW_ROWS: usize = 512;

/// A conjunct: `term`, or its negation.
pub(super) struct Literal {
    pub(super) term: Term,
    pub(super) positive: bool,
    /// The variables of the problem that it mentions.
    pub(super) vars: Vec<Var>,
    pub(super) partial: bool,
}

pub(super) struct Problem {
    pub(super) vars: Vec<Var>,
    pub(super) literals: Vec<Literal>,
    /// The literals that mention each variable.
    pub(super) mentions: FxHashMap<Var, Vec<usize>>,
    pub(super) joins: Joins,
}

impl Problem {
    /// With `merge`, inner existential variables join the others, so a solution may come twice.
    pub(super) fn new(vars: &[Var], predicate: Term, positive: bool, merge: bool) -> Problem {
        let mut vars = vars.to_vec();
        let mut found = Vec::new();
        let mut pending = vec![(predicate, positive)];
        while let Some((term, positive)) = pending.pop() {
            let is_new = |var: &Var| !vars.contains(var) && !predicate.mentions(*var);
            match (term.head(), term.args(), positive) {
                (Head::Op(Op::Not), &[inner], _) => pending.push((inner, !positive)),
                (Head::Op(Op::And), parts, true) | (Head::Op(Op::Or), parts, false) => {
                    pending.extend(parts.iter().rev().map(|part| (*part, positive)));
                }
                (Head::Op(Op::Implies), &[condition, result], false) => {
                    pending.extend([(result, false), (condition, true)])
                }
                (Head::Bind(Binder::Exists, inner), &[body], true)
                | (Head::Bind(Binder::ForAll, inner), &[body], false)
                    if merge && inner.iter().all(is_new) =>
                {
                    vars.extend(inner);
                    pending.push((body, positive));
                }
                _ => found.push((term, positive)),
            }
        }
        let mut mentions: FxHashMap<Var, Vec<usize>> = vars.iter().map(|var| (*var, Vec::new())).collect();
        let mut literals = Vec::new();
        for (term, positive) in found {
            let mut own = term.free_vars();
            own.retain(|var| mentions.get_mut(var).map(|list| list.push(literals.len())).is_some());
            literals.push(Literal { term, positive, vars: own, partial: may_be_undefined(term) });
        }
        Problem { joins: Joins::of(&vars, &literals), vars, literals, mentions }
    }

    /// The integers written in it, near which a sample is likely to matter.
    fn landmarks(&self) -> Vec<Int> {
        let subterms = Term::subterms(self.literals.iter().map(|literal| literal.term));
        subterms.take(200).filter_map(Term::as_integer).take(4).map(Int::from).collect()
    }
}

pub(super) type SolutionVisitor<'v, 'a> =
    &'v mut dyn FnMut(&mut Evaluator<'a>) -> EvalResult<ControlFlow<()>>;

struct Search<'v, 'a> {
    problem: &'v Problem,
    open: OpenVars,
    /// Which literals are known to hold.
    met: Vec<bool>,
    /// Whether one solution is of use when others may have been missed.
    wants_witness: bool,
    /// Why some may have been.
    doubt: Option<Failure>,
    visit: SolutionVisitor<'v, 'a>,
}

impl Search<'_, '_> {
    fn is_ready(&self, literal: &Literal) -> bool {
        !literal.vars.iter().any(|var| self.open.contains_key(var))
    }

    fn miss(&mut self, why: Failure) -> EvalResult<ControlFlow<()>> {
        self.doubt = self.doubt.or(Some(why));
        if self.wants_witness { Ok(ControlFlow::Continue(())) } else { Err(why) }
    }
}

impl<'a> Evaluator<'a> {
    /// Calls `visit` once for each solution, with the variables in scope, until it breaks.
    /// It fails if solutions may have been missed; those visited before are still solutions.
    pub fn for_each_solution(
        &mut self,
        vars: &[Var],
        predicate: Term,
        mut visit: impl FnMut(&mut Self) -> EvalResult<ControlFlow<()>>,
    ) -> EvalResult<()> {
        let distinct: IndexSet<Var> = vars.iter().copied().collect();
        if !distinct.is_empty() {
            let term = Term::bind(Binder::Exists, Vec::from_iter(distinct), [predicate]);
            return self.if_defined(term, |this| this.all_solutions(term, &mut visit));
        }
        if self.holds(predicate)? { visit(self).map(drop) } else { Ok(()) }
    }

    /// Every solution, as the values of `vars` in order. Unless the evaluator is lenient, a conjunct
    /// that is defined only thanks to a later one is a failure.
    pub fn solutions(&mut self, vars: &[Var], predicate: Term) -> EvalResult<Vec<Vec<Datum>>> {
        let mut found = Vec::new();
        self.for_each_solution(vars, predicate, |this| {
            found.push(vars.iter().map(|var| this.lookup(*var)).collect::<EvalResult<_>>()?);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(found)
    }

    /// Some solution, trying samples where the candidates are too many; `None` if there is none.
    pub fn witness(&mut self, vars: &[Var], predicate: Term) -> EvalResult<Option<Vec<Datum>>> {
        let mut found = None;
        self.search(&Problem::new(vars, predicate, true, true), true, &mut |this| {
            found = Some(vars.iter().map(|var| this.lookup(*var)).collect::<EvalResult<_>>()?);
            Ok(ControlFlow::Break(()))
        })?;
        Ok(found)
    }

    /// The variables and predicate of a binder; for `!`, the negation of the predicate.
    pub(super) fn problem(&mut self, term: Term, merge: bool) -> Rc<Problem> {
        let positive = term.as_bound(Binder::ForAll).is_none();
        let make = || Rc::new(Problem::new(term.bound_vars(), term.args()[0], positive, merge));
        self.problems.entry((term, merge)).or_insert_with(make).clone()
    }

    pub(super) fn all_solutions(&mut self, term: Term, visit: SolutionVisitor<'_, 'a>) -> EvalResult<()> {
        let problem = self.problem(term, false);
        self.search(&problem, false, visit)
    }

    pub(super) fn has_solution(&mut self, term: Term) -> EvalResult<bool> {
        let problem = self.problem(term, true);
        let mut found = false;
        let searched = self.search(&problem, true, &mut |_| {
            found = true;
            Ok(ControlFlow::Break(()))
        });
        searched.map(|()| found)
    }

    pub(super) fn search(
        &mut self,
        problem: &Problem,
        wants_witness: bool,
        visit: SolutionVisitor<'_, 'a>,
    ) -> EvalResult<()> {
        let open = problem.vars.iter().map(|var| (*var, None)).collect();
        let met = vec![false; problem.literals.len()];
        let mut search = Search { problem, open, met, wants_witness, doubt: None, visit };
        match (self.step(&mut search)?, search.doubt) {
            (ControlFlow::Continue(()), Some(doubt)) => Err(doubt),
            _ => Ok(()),
        }
    }

    fn step(&mut self, search: &mut Search<'_, 'a>) -> EvalResult<ControlFlow<()>> {
        self.spend(1 + search.met.len() / 8)?;
        let mut newly_met = Vec::new();
        let flow = self.deeper(|this| this.check_then_branch(search, &mut newly_met));
        newly_met.into_iter().for_each(|index| search.met[index] = false);
        flow
    }

    fn check_then_branch(
        &mut self,
        search: &mut Search<'_, 'a>,
        newly_met: &mut Vec<usize>,
    ) -> EvalResult<ControlFlow<()>> {
        let problem = search.problem;
        let mut all_earlier_met = true;
        let mut unsettled = None;
        for (index, literal) in problem.literals.iter().enumerate() {
            if !search.met[index] && search.is_ready(literal) {
                match self.holds(literal.term) {
                    Ok(holds) if holds != literal.positive => return Ok(ControlFlow::Continue(())),
                    Ok(_) => {
                        search.met[index] = true;
                        newly_met.push(index);
                    }
                    Err(failure @ Failure::Undefined(_)) if self.strict && all_earlier_met => {
                        return Err(failure);
                    }
                    Err(failure) => unsettled = unsettled.or(Some(failure)),
                }
            }
            all_earlier_met &= search.met[index];
        }
        if search.open.is_empty() {
            return match unsettled {
                Some(failure) => search.miss(failure),
                None => (search.visit)(self),
            };
        }
        let definitions = self.definitions(search);
        if !definitions.is_empty() {
            return self.try_values(search, definitions);
        }
        let rows = self.joined_rows(&problem.joins, &search.open);
        if let Some(rows) = rows.as_ref().filter(|rows| rows.len() <= FEW_ROWS || rows.is_wide) {
            return self.try_rows(search, rows);
        }
        let Some((var, candidates)) = self.narrowest(problem, &search.open, &search.met)? else {
            return Ok(ControlFlow::Continue(()));
        };
        if let Some(rows) = rows.filter(|rows| (rows.len() as f64) < candidates.estimate(self)) {
            return self.try_rows(search, &rows);
        }
        match candidates.candidates(!search.wants_witness, self) {
            Ok(members) => self.try_each(search, var, members),
            Err(why) => self.try_samples(search, var, &candidates, why),
        }
    }

    /// The open variables that are equal to something known.
    fn definitions(&mut self, search: &Search<'_, 'a>) -> Vec<(Var, Datum)> {
        let mut defined: Vec<(Var, Datum)> = Vec::new();
        for literal in search.problem.literals.iter().filter(|literal| literal.positive) {
            let Some([left, right]) = literal.term.operands(Op::Equal) else { continue };
            let mut open = literal.vars.iter().filter(|var| search.open.contains_key(var));
            let (Some(&var), None) = (open.next(), open.next()) else { continue };
            let value = if left.as_var() == Some(var) { right } else { left };
            if (left.as_var() == Some(var) || right.as_var() == Some(var))
                && !value.mentions(var)
                && defined.iter().all(|(known, _)| *known != var)
                && let Ok(datum) = self.evaluate(value)
            {
                defined.push((var, datum));
            }
        }
        defined
    }

    fn try_values(
        &mut self,
        search: &mut Search<'_, 'a>,
        values: Vec<(Var, Datum)>,
    ) -> EvalResult<ControlFlow<()>> {
        values.iter().for_each(|(var, _)| drop(search.open.remove(var)));
        let flow = self.with(values.iter().cloned(), |this| this.step(search));
        search.open.extend(values.into_iter().map(|(var, _)| (var, None)));
        flow
    }

    fn try_rows(&mut self, search: &mut Search<'_, 'a>, rows: &Rows) -> EvalResult<ControlFlow<()>> {
        let mut flows = rows.bindings().map(|values| self.try_values(search, values));
        flows.find(|flow| *flow != Ok(ControlFlow::Continue(()))).unwrap_or(Ok(ControlFlow::Continue(())))
    }

    fn try_each(
        &mut self,
        search: &mut Search<'_, 'a>,
        var: Var,
        values: Vec<Datum>,
    ) -> EvalResult<ControlFlow<()>> {
        search.open.remove(&var);
        let mut flows = values.into_iter().map(|datum| self.with([(var, datum)], |this| this.step(search)));
        let flow = flows.find(|flow| *flow != Ok(ControlFlow::Continue(())));
        search.open.insert(var, None);
        flow.unwrap_or(Ok(ControlFlow::Continue(())))
    }

    fn try_samples(
        &mut self,
        search: &mut Search<'_, 'a>,
        var: Var,
        candidates: &Superset,
        why: Failure,
    ) -> EvalResult<ControlFlow<()>> {
        let mut samples = candidates.samples(&search.problem.landmarks(), self);
        if samples.is_empty() {
            let all = self.universe(var.ty)?;
            samples = self.samples(&all, &[]);
        }
        if !search.wants_witness {
            // Even so, one sample shows up a predicate that is undefined everywhere.
            samples.truncate(usize::from(self.strict));
        } else if search.problem.mentions[&var].is_empty() {
            samples.truncate(1);
            if !samples.is_empty() {
                return self.try_each(search, var, samples);
            }
        }
        match self.within(SAMPLING_FUEL, |this| this.try_each(search, var, samples)) {
            Ok(ControlFlow::Continue(())) | Err(Failure::Unknown(_)) => {
                search.miss(if let Failure::Unknown(_) = why { why } else { TOO_BIG })
            }
            decided => decided,
        }
    }
}
