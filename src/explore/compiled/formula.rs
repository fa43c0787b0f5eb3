//! Compiled formulas as the rest of the explorer uses them: with the evaluator behind them.

use super::compile::{CompiledTerm, Compiler, PlaceMap};
use super::frame::{Frame, Place};
use super::plan::EnumerationPlan;
use crate::eval::{Environment, EvalResult};
use crate::logic::{Term, Var};

/// What the evaluator needs to know of a term's free variables.
pub(super) struct Variables {
    constants: Environment,
    places: Vec<(Var, Place)>,
}

impl Variables {
    pub fn of(term: Term, compiler: &Compiler, scope: &PlaceMap) -> Self {
        let (mut constants, mut places) = (Environment::default(), Vec::new());
        for var in term.free_vars() {
            match (scope.get(var), compiler.constants.get(var)) {
                (Some(place), _) => places.push((var, place)),
                (None, Some(datum)) => constants.bind(var, datum.clone()),
                (None, None) => {}
            }
        }
        Self { constants, places }
    }

    pub fn environment(&self, frame: &Frame) -> Environment {
        let mut environment = self.constants.clone();
        for (var, datum) in self.places.iter().filter_map(|(var, place)| Some((*var, frame.read(place)?))) {
            environment.bind(var, datum);
        }
        environment
    }
}

pub struct CompiledFormula {
    pub term: Term,
    pub(super) node: CompiledTerm,
    variables: Variables,
}

impl CompiledFormula {
    pub fn new(term: Term, compiler: &mut Compiler, scope: &PlaceMap) -> Self {
        Self { term, node: compiler.node(term, scope), variables: Variables::of(term, compiler, scope) }
    }

    pub fn environment(&self, frame: &Frame) -> Environment {
        self.variables.environment(frame)
    }

    #[inline]
    pub fn holds(&self, frame: &Frame) -> EvalResult<bool> {
        self.node.holds(frame).or_else(|_| frame.evaluator(&self.environment(frame)).holds(self.term))
    }

    /// `place` is one that always has a value.
    #[inline]
    pub fn assign(&self, frame: &Frame, place: &Place) -> EvalResult<()> {
        match self.node.get(frame) {
            Ok(handle) => frame.store(place, handle),
            Err(_) => _ = frame.put(place, frame.evaluator(&self.environment(frame)).evaluate(self.term)?)?,
        }
        Ok(())
    }
}

/// Finds the values of some variables that satisfy a predicate.
pub struct Solver {
    pub vars: Vec<Var>,
    pub places: Vec<Place>,
    pub predicate: Term,
    plan: Option<EnumerationPlan>,
    variables: Variables,
}

impl Solver {
    /// `vars` have their places in `scope`.
    pub fn new(vars: &[Var], predicate: Term, compiler: &mut Compiler, scope: &PlaceMap) -> Self {
        let mut variables = Variables::of(predicate, compiler, scope);
        variables.places.retain(|(var, _)| !vars.contains(var));
        let places = vars.iter().filter_map(|var| scope.get(*var)).collect();
        Self {
            vars: vars.to_vec(),
            places,
            predicate,
            plan: compiler.plan(vars, predicate, true, scope),
            variables,
        }
    }

    /// Calls `visit` with each solution in place. If it returns false, some are still to be found.
    #[inline]
    pub fn each_quickly(&self, frame: &Frame, visit: &mut dyn FnMut()) -> bool {
        let mut go_on = || {
            visit();
            Ok(false)
        };
        self.plan.as_ref().is_some_and(|plan| plan.run(frame, &mut go_on).is_ok())
    }

    /// The values of the predicate's other variables.
    pub fn environment(&self, frame: &Frame) -> Environment {
        self.variables.environment(frame)
    }
}
