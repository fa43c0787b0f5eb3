//! From statements to actions. A scope says where each variable's latest value is.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::FaultKind;
use super::action::{Action, Check, Guard, Loop, Transfer};
use super::compiled::{CompiledFormula, Compiler, Place, PlaceMap, Solver};
use super::simulation::Simulation;
use super::solve::Attempts;
use crate::logic::{Op, Term, Var};
use crate::model::{Conjunct, Operation, Statement, StatementKind};
use crate::source::Span;

pub(super) struct Translator {
    pub compiler: Compiler,
    /// Each local operation's specification, with the code that is run in its place.
    pub local_operations: Vec<(Arc<Operation>, Arc<Operation>)>,
    /// While an abstraction is matched to a concrete step: the values that it must end with.
    pub targets: FxHashMap<Var, Place>,
}

/// A variable, and whether it is local.
type ScopedVar = (Var, bool);

fn slot(scope: &mut PlaceMap, (var, is_local): ScopedVar) -> &mut Place {
    if is_local { &mut scope.locals } else { &mut scope.globals }.get_mut(&var).expect("a variable in scope")
}

fn assign(scope: &mut PlaceMap, var: Var, place: Place) {
    if scope.locals.contains_key(&var) { &mut scope.locals } else { &mut scope.globals }.insert(var, place);
}

fn changed(before: &PlaceMap, after: &PlaceMap) -> Vec<(ScopedVar, Place)> {
    let mut found = Vec::new();
    for (old, new, is_local) in
        [(&before.globals, &after.globals, false), (&before.locals, &after.locals, true)]
    {
        let moved = new.iter().filter(|(var, place)| old.get(*var).is_some_and(|old| old != *place));
        found.extend(moved.map(|(var, place)| ((*var, is_local), *place)));
    }
    found
}

/// A variable that no B text can name.
pub(super) fn primed(var: Var, primes: &str) -> Var {
    Var::new(format!("{}{primes}", var.name).as_str(), var.ty)
}

/// The `targets` that are somewhere else at the end of a specification, each with that place.
/// Those at the positions `results` are local. The others are variables, which a local name must not hide.
pub(super) fn differing(
    targets: Vec<(Var, Place)>,
    results: Range<usize>,
    end: &PlaceMap,
) -> Vec<(Var, Place, Place)> {
    let other = |(index, (var, concrete))| {
        let own = if results.contains(&index) { &end.locals } else { &end.globals }.get(&var).copied();
        Some((var, concrete, own.filter(|own| *own != concrete)?))
    };
    targets.into_iter().enumerate().filter_map(other).collect()
}

pub(super) fn conjunction(conjuncts: &[Conjunct]) -> Term {
    Term::all(conjuncts.iter().map(|conjunct| conjunct.term))
}

impl Translator {
    pub fn check(&mut self, kind: FaultKind, conjunct: &Conjunct, scope: &PlaceMap) -> Check {
        Check {
            kind,
            conjunct: conjunct.clone(),
            formula: CompiledFormula::new(conjunct.term, &mut self.compiler, scope),
        }
    }

    fn checks(&mut self, kind: FaultKind, conjuncts: &[Conjunct], scope: &PlaceMap) -> Vec<Action> {
        conjuncts.iter().map(|conjunct| Action::Check(self.check(kind, conjunct, scope))).collect()
    }

    pub fn choice(&mut self, vars: &[Var], guard: &[Conjunct], span: &Span, scope: &PlaceMap) -> Guard {
        let solver = Solver::new(vars, conjunction(guard), &mut self.compiler, scope);
        Guard { solver, conjuncts: guard.into(), span: span.clone(), attempts: Attempts::default() }
    }

    /// Chooses `vars`, of which `copies` go to other variables. Gives the scope that holds them.
    fn choose(
        &mut self,
        vars: &[Var],
        guard: &[Conjunct],
        copies: &[(Var, Var)],
        span: &Span,
        scope: &PlaceMap,
    ) -> (Action, PlaceMap) {
        let inner = self.compiler.declare(vars, scope);
        let (mut aimed, mut aims) = (inner.clone(), Vec::new());
        for (target, chosen) in copies.iter().filter(|(_, chosen)| vars.contains(chosen)) {
            if let Some(place) = self.targets.get(target).filter(|place| place.flag.is_none()) {
                aimed.locals.insert(primed(*target, "''"), *place);
                aims.push(Conjunct {
                    label: None,
                    term: chosen.term().equals(primed(*target, "''").term()),
                    span: span.clone(),
                });
            }
        }
        (Action::Choose(self.choice(vars, &[&aims, guard].concat(), span, &aimed)), inner)
    }

    fn value(&mut self, term: Term, span: &Span, scope: &PlaceMap, actions: &mut Vec<Action>) -> Place {
        let place = self.compiler.place(term.ty());
        actions.push(Action::Assign(
            place,
            CompiledFormula::new(term, &mut self.compiler, scope),
            span.clone(),
        ));
        place
    }

    /// For what may be followed by another assignment, so that the targets do not apply.
    fn midway<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let targets = std::mem::take(&mut self.targets);
        let result = work(self);
        self.targets = targets;
        result
    }

    pub fn statement(&mut self, Statement { kind, span }: &Statement, scope: &mut PlaceMap) -> Vec<Action> {
        use StatementKind as S;
        let mut actions = Vec::new();
        match kind {
            S::Skip => {}
            S::Assign(pairs) => {
                let places: Vec<_> =
                    pairs.iter().map(|(_, value)| self.value(*value, span, scope, &mut actions)).collect();
                pairs.iter().zip(places).for_each(|((var, _), place)| assign(scope, *var, place));
            }
            S::BecomesMember { targets, set } => {
                let after: Vec<Var> = targets.iter().map(|var| primed(*var, "'")).collect();
                let predicate =
                    Term::tuple(after.iter().map(|var| var.term())).expect("a target").member_of(*set);
                let kind = S::BecomesSuch { targets: targets.clone(), after, predicate };
                return self.statement(&Statement { kind, span: span.clone() }, scope);
            }
            S::BecomesSuch { targets, after, predicate } => {
                let copies: Vec<_> = targets.iter().copied().zip(after.iter().copied()).collect();
                let guard = [Conjunct { label: None, term: *predicate, span: span.clone() }];
                let (action, inner) = self.choose(after, &guard, &copies, span, scope);
                copies.iter().for_each(|(target, chosen)| assign(scope, *target, inner.locals[chosen]));
                actions.push(action);
            }
            S::Precondition { condition, body } | S::Assert { condition, body } => {
                let kind = if matches!(kind, S::Assert { .. }) {
                    FaultKind::Assert
                } else {
                    FaultKind::Precondition
                };
                actions = self.checks(kind, condition, scope);
                actions.extend(self.statement(body, scope));
            }
            S::If { branches, otherwise } => {
                let tests: Vec<_> =
                    branches.iter().map(|(test, _)| self.check(FaultKind::Step, test, scope)).collect();
                let mut bodies =
                    self.branches(branches.iter().map(|(_, body)| body).chain([&**otherwise]), span, scope);
                let otherwise = bodies.pop().unwrap_or_default();
                actions.push(Action::If(tests.into_iter().zip(bodies).collect(), otherwise));
            }
            S::Select { branches, otherwise } => {
                let guard = |(guard, _): &(Vec<Conjunct>, _)| self.choice(&[], guard, span, scope);
                let guards: Vec<_> = branches.iter().map(guard).collect();
                let mut bodies = self.branches(
                    branches.iter().map(|(_, body)| body).chain(otherwise.as_deref()),
                    span,
                    scope,
                );
                let otherwise = otherwise.as_ref().and_then(|_| bodies.pop());
                actions.push(Action::Select(guards.into_iter().zip(bodies).collect(), otherwise));
            }
            S::Choice(parts) => actions.push(Action::Any(self.branches(parts.iter(), span, scope))),
            S::Any { variables, guard, body } => {
                let (action, inner) = self.choose(variables, guard, &body.copies(), span, scope);
                actions.push(action);
                actions.extend(self.within(variables, inner, body, scope));
            }
            S::Local { variables, body } => {
                let mut inner = scope.clone();
                inner.locals.extend(variables.iter().map(|var| (*var, self.compiler.empty_place(var.ty))));
                actions = self.midway(|this| this.within(variables, inner, body, scope));
            }
            S::Sequence(parts) => {
                actions =
                    self.midway(|this| parts.iter().flat_map(|part| this.statement(part, scope)).collect())
            }
            S::Parallel(parts) => {
                let (before, mut sides) = (scope.clone(), Vec::new());
                for part in parts {
                    let mut after = before.clone();
                    sides.push(self.statement(part, &mut after));
                    changed(&before, &after).into_iter().for_each(|(key, place)| *slot(scope, key) = place);
                }
                for mut side in sides.into_iter().rev() {
                    actions = if !actions.is_empty() && side.iter().any(Action::may_block) {
                        vec![Action::Parallel(side, actions)]
                    } else {
                        side.append(&mut actions);
                        side
                    };
                }
            }
            S::While { condition, body, invariant, variant, variant_span } => {
                let variant = Conjunct { label: None, term: *variant, span: variant_span.clone() };
                actions.push(Action::While(
                    self.midway(|this| this.repeat(condition, body, invariant, &variant, scope)).into(),
                ));
            }
            S::Call { callee, arguments, results } => {
                let places: Vec<_> = arguments
                    .iter()
                    .map(|argument| self.value(*argument, span, scope, &mut actions))
                    .collect();
                actions.extend(self.call(callee, &places, results, scope));
            }
        }
        actions
    }

    fn call(
        &mut self,
        callee: &Arc<Operation>,
        arguments: &[Place],
        results: &[Var],
        scope: &mut PlaceMap,
    ) -> Vec<Action> {
        let code = self.local_operations.iter().find(|(specification, _)| Arc::ptr_eq(specification, callee));
        let code = code.map(|(_, code)| Arc::clone(code));
        let precondition = match &callee.body.kind {
            StatementKind::Precondition { condition, .. } => &condition[..],
            _ => &[],
        };
        // A result of which the precondition speaks starts with the value that the caller's variable has.
        let is_given = |index: &usize| {
            callee.given_above.contains(index) || conjunction(precondition).mentions(callee.results[*index])
        };
        let start = |this: &mut Self, operation: &Operation| {
            let mut inner = this.entered(operation, arguments, scope);
            let given = (0..results.len()).filter(is_given);
            inner.locals.extend(
                given.filter_map(|index| Some((operation.results[index], scope.get(results[index])?))),
            );
            inner
        };
        let run = code.as_ref().unwrap_or(callee);
        let (mut end, mut actions) = (start(self, run), Vec::new());
        let specified = code.is_some().then(|| start(self, callee));
        // The abstraction of a local operation is its specification, which starts at the call.
        let olds =
            scope.globals.iter().filter(|_| code.is_some()).map(|(var, place)| (primed(*var, "$0"), *place));
        end.locals.extend(olds);
        actions.extend(
            specified.iter().flat_map(|start| self.checks(FaultKind::Precondition, precondition, start)),
        );
        actions.extend(self.midway(|this| this.statement(&run.body, &mut end)));
        actions.extend(
            specified.map(|start| Action::Conform(self.specification(callee, start, run, &end).into())),
        );
        scope.globals = end.globals;
        results
            .iter()
            .zip(&run.results)
            .for_each(|(target, result)| assign(scope, *target, end.locals[result]));
        actions
    }

    /// The specification of a local operation from the scope `start`, which must be able to end as its `code` did.
    fn specification(
        &mut self,
        operation: &Operation,
        mut start: PlaceMap,
        code: &Operation,
        end: &PlaceMap,
    ) -> Simulation {
        let results =
            operation.results.iter().zip(&code.results).map(|(own, theirs)| (*own, end.locals[theirs]));
        let mut variables: Vec<(Var, Place)> =
            end.globals.iter().map(|(var, place)| (*var, *place)).collect();
        variables.sort_by_key(|(var, _)| var.name.as_str());
        let targets: Vec<_> = results.chain(variables).collect();
        let outer = std::mem::replace(&mut self.targets, targets.iter().copied().collect());
        let body = self.statement(operation.below_precondition(), &mut start);
        self.targets = outer;
        Simulation {
            name: format!("the specification of `{}`", operation.name),
            span: code.span.clone(),
            body,
            same: differing(targets, 0..operation.results.len(), &start),
            is_local: true,
            gluing: Vec::new(),
        }
    }

    /// The scope at the start of an operation's body.
    pub fn entered(&mut self, operation: &Operation, arguments: &[Place], caller: &PlaceMap) -> PlaceMap {
        let results = operation.results.iter().map(|var| (*var, self.compiler.empty_place(var.ty)));
        let locals =
            operation.parameters.iter().copied().zip(arguments.iter().copied()).chain(results).collect();
        PlaceMap { globals: caller.globals.clone(), locals }
    }

    fn within(
        &mut self,
        declared: &[Var],
        mut inner: PlaceMap,
        body: &Statement,
        scope: &mut PlaceMap,
    ) -> Vec<Action> {
        let actions = self.statement(body, &mut inner);
        let kept = changed(scope, &inner)
            .into_iter()
            .filter(|((var, is_local), _)| !(*is_local && declared.contains(var)));
        kept.for_each(|(key, place)| *slot(scope, key) = place);
        actions
    }

    fn place_like(&mut self, var: Var, may_be_empty: bool) -> Place {
        if may_be_empty { self.compiler.empty_place(var.ty) } else { self.compiler.place(var.ty) }
    }

    /// The bodies, each ending with its variables in the same places.
    fn branches<'s>(
        &mut self,
        bodies: impl Iterator<Item = &'s Statement>,
        span: &Span,
        scope: &mut PlaceMap,
    ) -> Vec<Vec<Action>> {
        let translated = |body| {
            let mut after = scope.clone();
            (self.statement(body, &mut after), after, Vec::new())
        };
        let mut branches: Vec<_> = bodies.map(translated).collect();
        let keys: IndexSet<ScopedVar> =
            branches.iter().flat_map(|(_, after, _)| changed(scope, after)).map(|(key, _)| key).collect();
        for key in keys {
            let may_be_empty = branches.iter_mut().any(|(_, after, _)| slot(after, key).flag.is_some());
            let to = self.place_like(key.0, may_be_empty);
            for (_, after, transfers) in &mut branches {
                transfers.push(Transfer { var: key.0, from: *slot(after, key), to });
            }
            *slot(scope, key) = to;
        }
        let joined = |(actions, _, transfers): (Vec<Action>, _, _)| {
            actions.into_iter().chain([Action::Transfer(transfers, span.clone())]).collect()
        };
        branches.into_iter().map(joined).collect()
    }

    fn repeat(
        &mut self,
        condition: &Conjunct,
        body: &Statement,
        invariant: &[Conjunct],
        variant: &Conjunct,
        scope: &mut PlaceMap,
    ) -> Loop {
        // A first translation shows which variables the body changes.
        let mut trial = scope.clone();
        self.statement(body, &mut trial);
        let (keys, mut enter) = (changed(scope, &trial), Vec::new());
        for (key, _) in &keys {
            let from = *slot(scope, *key);
            *slot(scope, *key) = self.place_like(key.0, from.flag.is_some());
            enter.push(Transfer { var: key.0, from, to: *slot(scope, *key) });
        }
        let about = |term| [Conjunct { term, ..variant.clone() }];
        let mut invariant = self.checks(FaultKind::LoopInvariant, invariant, scope);
        invariant.extend(self.checks(
            FaultKind::Variant,
            &about(Term::op(Op::GreaterEqual, [variant.term, Term::integer(0)])),
            scope,
        ));
        let (mut actions, mut after, earlier) =
            (Vec::new(), scope.clone(), Var::new("variant'", variant.term.ty()));
        let measured = self.value(variant.term, &variant.span, scope, &mut actions);
        actions.extend(self.statement(body, &mut after));
        after.locals.insert(earlier, measured);
        actions.extend(self.checks(
            FaultKind::Variant,
            &about(Term::op(Op::Less, [variant.term, earlier.term()])),
            &after,
        ));
        let repeat = keys.iter().map(|(key, _)| Transfer {
            var: key.0,
            from: *slot(&mut after, *key),
            to: *slot(scope, *key),
        });
        Loop {
            enter,
            repeat: repeat.collect(),
            scope: scope.globals.iter().chain(&scope.locals).map(|(var, place)| (*var, *place)).collect(),
            invariant,
            condition: self.check(FaultKind::Step, condition, scope),
            body: actions,
        }
    }
}
