//! Finds a model of one group of conjuncts, by the evaluator's own search or through Z3.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::circuit::{Assignment, Expr};
use super::ground::{Grounder, SearchScope};
use super::groups::Group;
use super::templates::Templated;
use super::{Effort, evaluator};
use crate::eval::{Datum, Environment};
use crate::logic::{Binder, Op, Term, Type, Var};
use crate::prover::solver::{self, Answer, Query};
use crate::runtime::Deadline;

#[derive(Clone, Default)]
pub(super) struct Model {
    pub(super) values: Vec<(Var, Datum)>,
    pub(super) sizes: IndexMap<Type, usize>,
}

impl Model {
    pub(super) fn extend(&mut self, other: Model) {
        self.values.extend(other.values);
        self.sizes.extend(other.sizes);
    }

    pub(super) fn environment(&self) -> Environment {
        let mut environment = Environment::default();
        self.sizes.iter().for_each(|(set, size)| environment.set_size(*set, *size));
        self.values.iter().for_each(|(var, datum)| environment.bind(*var, datum.clone()));
        environment
    }
}

thread_local! {
    /// Most groups of hypotheses come again with the next goal.
    static MODELS: RefCell<FxHashMap<Vec<Term>, Model>> = RefCell::default();
    /// Hashes of the scripts that have no model, so that a thorough search does not repeat a quick one.
    static UNSATISFIABLE: RefCell<FxHashSet<u64>> = RefCell::default();
}

/// A backstop: Z3's resource count is what usually ends a quick round.
const QUICK: Duration = Duration::from_millis(300);
const CHECKING_FUEL: usize = 1_000_000;
/// Of one conjunct, for one model.
const MOST_INSTANCES: usize = 30;

pub(super) fn solve(group: &Group, effort: Effort, deadline: Deadline) -> Option<Model> {
    if let Some(known) = MODELS.with_borrow(|models| models.get(&group.conjuncts).cloned()) {
        return Some(known);
    }
    // Once the goal has failed, a model of the other hypotheses is worth any effort.
    let effort = if group.from_goal == 0 { Effort::Thorough } else { effort };
    let deadline = if effort == Effort::Quick { deadline.within(QUICK) } else { deadline };
    let mut solving = Solving { group, effort, deadline, scripts: FxHashSet::default() };
    let model = solving.model()?;
    if group.from_goal == 0 {
        MODELS.with_borrow_mut(|models| models.insert(group.conjuncts.clone(), model.clone()));
    }
    Some(model)
}

/// Some instances of a universal conjunct that are not true.
fn broken_instances(conjunct: Term, environment: &Environment, deadline: Deadline) -> Vec<Term> {
    let Some((vars, body)) = conjunct.as_bound(Binder::ForAll) else { return Vec::new() };
    let (mut found, broken) = (Vec::new(), Term::any([body.well_defined().negated(), body.negated()]));
    // Those found before a failure are still instances.
    _ = evaluator(environment, CHECKING_FUEL, deadline).for_each_solution(vars, broken, |this| {
        let values = vars.iter().map(|var| Ok((*var, this.value(var.term())?.to_open_term(var.ty))));
        found.push(body.substitute(values.collect::<crate::eval::EvalResult<Vec<_>>>()?));
        Ok(if found.len() < MOST_INSTANCES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    found
}

struct Solving<'g> {
    group: &'g Group,
    effort: Effort,
    deadline: Deadline,
    /// A larger scope often changes nothing.
    scripts: FxHashSet<String>,
}

impl Solving<'_> {
    fn model(&mut self) -> Option<Model> {
        if self.group.deferred.is_empty()
            && let Ok(settled) = self.search(1, if self.group.vars.is_empty() { CHECKING_FUEL } else { 3000 })
        {
            return settled;
        }
        let small = SearchScope {
            size: 3,
            slots: 3,
            longest_set: 16,
            longest_table: 64,
            short_intervals: true,
            infinite: false,
            even: false,
        };
        if self.effort == Effort::Quick {
            return self.through_z3(small);
        }
        let asks_finiteness = Term::subterms(self.group.conjuncts[..self.group.from_goal].iter().copied())
            .any(|part| part.is(Op::Fin) || part.is(Op::Fin1));
        let medium = SearchScope { size: 4, slots: 6, longest_set: 200, longest_table: 300, ..small };
        let has_deferred = !self.group.deferred.is_empty();
        let crowd = self.largest_count().min(120) + 2;
        let scopes = [
            Some(small),
            asks_finiteness.then_some(SearchScope { infinite: true, ..small }),
            // With many sets, a larger scope is too large to translate.
            (self.group.deferred.len() > 3).then_some(SearchScope { even: true, ..small }),
            Some(SearchScope { short_intervals: false, ..small }),
            Some(medium),
            has_deferred.then_some(SearchScope { size: 6, ..medium }),
            has_deferred.then_some(SearchScope { even: true, ..medium }),
            (crowd > medium.slots).then_some(SearchScope { size: crowd.min(24), slots: crowd, ..medium }),
        ];
        let found = scopes.into_iter().flatten().find_map(|scope| self.through_z3(scope));
        let mut sizes = 1..=1 + usize::from(has_deferred);
        found
            .or_else(|| sizes.find_map(|size| self.search(size, 100_000).ok()?))
            .or_else(|| self.through_z3(SearchScope { size: 9, slots: 12, longest_table: 1100, ..medium }))
    }

    /// The largest number that a cardinality or a length is compared with.
    fn largest_count(&self) -> usize {
        let counts =
            |side: Term| Term::subterms([side]).take(6).any(|part| part.is(Op::Card) || part.is(Op::Size));
        let comparisons = Term::subterms(self.group.conjuncts.iter().copied()).filter(|part| {
            part.is_predicate()
                && part.args().iter().any(|side| side.ty() == Type::integer() && counts(*side))
        });
        let numbers = Term::subterms(
            comparisons.flat_map(|comparison| comparison.args()).copied().filter(|side| !counts(*side)),
        );
        numbers
            .filter_map(|part| usize::try_from(part.as_integer()?).ok())
            .filter(|number| *number < 200)
            .max()
            .unwrap_or(0)
    }

    /// The evaluator's search, with all deferred sets of one size.
    fn search(&self, size: usize, fuel: usize) -> crate::eval::EvalResult<Option<Model>> {
        let Group { conjuncts, vars, deferred, from_goal } = self.group;
        let mut model =
            Model { values: Vec::new(), sizes: deferred.iter().map(|set| (*set, size)).collect() };
        let goal_last = conjuncts[*from_goal..].iter().chain(&conjuncts[..*from_goal]).copied();
        let witness =
            evaluator(&model.environment(), fuel, self.deadline).witness(vars, Term::all(goal_last))?;
        Ok(witness.map(|values| {
            model.values = vars.iter().copied().zip(values).collect();
            model
        }))
    }

    fn through_z3(&mut self, scope: SearchScope) -> Option<Model> {
        if self.deadline.has_passed() {
            return None;
        }
        let shaped = Templated::new(self.group, scope);
        let unsized_sets = Environment::default();
        let constants = evaluator(&unsized_sets, CHECKING_FUEL, self.deadline);
        let mut grounder =
            Grounder::new(&shaped.conjuncts, &self.group.deferred, scope, constants, self.deadline);
        let Some(mut asserted) = grounder.assertions(&shaped.conjuncts, false) else {
            let is_large =
                grounder.is_spent && self.effort != Effort::Quick && self.group.deferred.is_empty();
            return is_large.then(|| self.by_instances(&shaped, scope))?;
        };
        if !self.scripts.insert(grounder.circuit.script(&asserted)) {
            return None;
        }
        for _ in 0..if self.effort == Effort::Quick { 1 } else { 3 } {
            let started = Instant::now();
            let first = self.ask(&grounder, &asserted, self.deadline)?;
            let checked = self.check(grounder.model(&first), &shaped);
            let patience =
                (2 * started.elapsed() + Duration::from_millis(50)).min(self.deadline.remaining() / 3);
            let wishes = grounder.wishes(checked.is_err());
            let smaller = self.smaller(&grounder, wishes, &asserted, &first, self.deadline.within(patience));
            match smaller
                .and_then(|smaller| self.check(grounder.model(&smaller), &shaped).ok())
                .map_or(checked, Ok)
            {
                Ok(model) => return Some(model),
                Err(conjunct) => {
                    asserted.push(grounder.differs(&shaped.conjuncts[conjunct].free_vars(), &first))
                }
            }
        }
        None
    }

    /// Leaves out the costly universal conjuncts, and adds those of their instances that a model breaks.
    fn by_instances(&self, shaped: &Templated, scope: SearchScope) -> Option<Model> {
        let unsized_sets = Environment::default();
        let constants = evaluator(&unsized_sets, CHECKING_FUEL, self.deadline);
        let mut grounder = Grounder::new(&shaped.conjuncts, &[], scope, constants, self.deadline);
        let mut asserted: IndexSet<Expr> =
            grounder.assertions(&shaped.conjuncts, true)?.into_iter().collect();
        loop {
            let model =
                grounder.model(&self.ask(&grounder, &Vec::from_iter(asserted.clone()), self.deadline)?);
            let environment = model.environment();
            let broken = shaped
                .conjuncts
                .iter()
                .flat_map(|conjunct| broken_instances(*conjunct, &environment, self.deadline));
            let known = asserted.len();
            asserted.extend(grounder.assertions(&broken.collect::<Vec<_>>(), false)?);
            if asserted.len() == known {
                return self.check(model, shaped).ok();
            }
        }
    }

    fn ask(&self, grounder: &Grounder, asserted: &[Expr], deadline: Deadline) -> Option<Assignment> {
        if asserted.contains(&Expr::FALSE) || deadline.has_passed() {
            return None;
        }
        let script = grounder.circuit.script(asserted);
        // Merely reading a long script takes resources.
        let least = 300_000 + 3 * u32::try_from(script.len()).ok()?.min(10_000_000);
        let query = Query {
            script,
            resources: if self.effort == Effort::Quick { least } else { 10 * least },
            wants_model: true,
            ..Query::default()
        };
        let hash = FxBuildHasher.hash_one(&query.script);
        if UNSATISFIABLE.with_borrow(|known| known.contains(&hash)) {
            return None;
        }
        match solver::check(&query, deadline) {
            Answer::Sat(values) => Some(grounder.circuit.assignment(&values)),
            Answer::Unsat | Answer::Core(_) => {
                UNSATISFIABLE.with_borrow_mut(|known| known.insert(hash));
                None
            }
            Answer::Unknown(_) | Answer::Failed(_) => None,
        }
    }

    /// An assignment with smaller sets and numbers, if one is quickly found.
    fn smaller(
        &self,
        grounder: &Grounder,
        qualities: [Vec<Expr>; 3],
        asserted: &[Expr],
        first: &Assignment,
        deadline: Deadline,
    ) -> Option<Assignment> {
        let mut best: Option<Assignment> = None;
        let mut asserted = asserted.to_vec();
        for wishes in qualities {
            for wish in wishes {
                asserted.push(wish);
                if grounder.circuit.satisfies(best.as_ref().unwrap_or(first), wish) {
                    break;
                }
                if let Some(better) = self.ask(grounder, &asserted, deadline) {
                    best = Some(better);
                    break;
                }
                asserted.pop();
            }
        }
        best
    }

    /// Completes the model and evaluates the group, or gives the position of a conjunct that fails.
    fn check(&self, mut model: Model, shaped: &Templated) -> Result<Model, usize> {
        let mut environment = model.environment();
        let unvalued = |var: &Var| {
            environment.get(*var).is_none() && shaped.definitions.iter().all(|(defined, _)| defined != var)
        };
        let all = shaped.conjuncts.iter().copied().chain(shaped.definitions.iter().map(|(_, value)| *value));
        let left_out: Vec<Var> = Term::free_vars_of(all.chain(self.group.vars.iter().map(|var| var.term())))
            .into_iter()
            .filter(unvalued)
            .collect();
        if !left_out.is_empty() {
            let theirs =
                shaped.conjuncts.iter().filter(|conjunct| left_out.iter().any(|var| conjunct.mentions(*var)));
            let found =
                evaluator(&environment, 50_000, self.deadline).witness(&left_out, Term::all(theirs.copied()));
            let found =
                found.ok().flatten().or_else(|| left_out.iter().map(|var| Datum::simplest(var.ty)).collect());
            left_out
                .into_iter()
                .zip(found.ok_or(0usize)?)
                .for_each(|(var, datum)| environment.bind(var, datum));
        }
        for (var, value) in shaped.definitions.iter().rev() {
            let datum =
                evaluator(&environment, CHECKING_FUEL, self.deadline).evaluate(*value).map_err(|_| 0usize)?;
            environment.bind(*var, datum);
        }
        let mut judge = evaluator(&environment, CHECKING_FUEL, self.deadline);
        if let Some(failing) =
            self.group.conjuncts.iter().position(|conjunct| judge.holds(*conjunct) != Ok(true))
        {
            return Err(failing);
        }
        model.values =
            self.group.vars.iter().filter_map(|var| Some((*var, environment.get(*var)?.clone()))).collect();
        Ok(model)
    }
}
