//! An operation or the initialisation, compiled together with what it refines.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::FaultKind;
use super::action::{Action, Guard};
use super::compiled::{Place, PlaceMap};
use super::simulation::Simulation;
use super::system::{RefinementLevel, StateLayout, StateVariable};
use super::translate::{Translator, conjunction, differing, primed};
use crate::logic::{Symbol, Var};
use crate::model::{Conjunct, Operation, Statement, StatementKind};
use crate::source::Span;

pub(super) struct CompiledOperation {
    pub name: Symbol,
    pub span: Span,
    pub parameters: Vec<(Var, Place)>,
    pub results: Vec<(Var, Place)>,
    pub guard: Guard,
    pub body: Vec<Action>,
    pub abstractions: Vec<Simulation>,
    /// Where it leaves each variable of the state.
    pub after: Vec<Place>,
}

/// Moves the SELECT and ANY guards at the start of `body` into `guard`, which then narrows the parameters.
fn open_guards<'s>(mut body: &'s Statement, vars: &mut Vec<Var>, guard: &mut Vec<Conjunct>) -> &'s Statement {
    loop {
        let (conjuncts, inner) = match &body.kind {
            StatementKind::Select { branches, otherwise: None } if branches.len() == 1 => {
                (&branches[0].0, &branches[0].1)
            }
            StatementKind::Any { variables, guard: own, body }
                if !variables.iter().any(|var| vars.contains(var) || conjunction(guard).mentions(*var)) =>
            {
                vars.extend(variables);
                (own, &**body)
            }
            _ => return body,
        };
        guard.extend(conjuncts.iter().cloned());
        body = inner;
    }
}

impl Translator {
    fn initialise(&mut self, level: &RefinementLevel, scope: &mut PlaceMap) -> Vec<Action> {
        let mut seen = FxHashSet::default();
        let parts = level.parts.iter().filter(|part| seen.insert(part.name));
        parts
            .filter_map(|part| part.initialisation.as_ref())
            .flat_map(|statement| self.statement(statement, scope))
            .collect()
    }

    pub fn initialisation(&mut self, layout: &StateLayout) -> CompiledOperation {
        let before: Vec<Place> =
            layout.slots.iter().map(|slot| self.compiler.empty_place(slot.var.ty)).collect();
        let root = layout.levels[0].component;
        let span = root.initialisation.as_ref().map_or(&root.span, |statement| &statement.span);
        let mut scope = layout.scope(0, &before);
        let guard = self.choice(&[], &[], span, &scope);
        let body = self.initialise(&layout.levels[0], &mut scope);
        let (name, span, after) = ("INITIALISATION".into(), span.clone(), before.clone());
        let mut step = CompiledOperation {
            name,
            span,
            parameters: Vec::new(),
            results: Vec::new(),
            guard,
            body,
            abstractions: Vec::new(),
            after,
        };
        self.abstractions(&mut step, layout, &before, &scope, None);
        step
    }

    /// `versions` has the operation in force at each level. With `given`, the parameters are not chosen.
    pub fn operation(
        &mut self,
        layout: &StateLayout,
        versions: &[&Arc<Operation>],
        given: bool,
    ) -> CompiledOperation {
        let (mut step, end) = self.own_step(layout, versions, given, &layout.scope(0, &layout.places()));
        self.abstractions(&mut step, layout, &layout.places(), &end, Some(versions));
        step
    }

    /// An operation of a seen machine, which changes that machine's variables at every level.
    pub fn seen_operation(
        &mut self,
        layout: &StateLayout,
        name: Symbol,
        operation: &Arc<Operation>,
        given: bool,
    ) -> CompiledOperation {
        let start = layout.whole_scope();
        let (step, end) = self.own_step(layout, &[operation], given, &start);
        let after = |slot: &StateVariable| {
            Some(end.globals[&slot.var])
                .filter(|place| *place != start.globals[&slot.var])
                .unwrap_or(slot.place)
        };
        CompiledOperation { name, after: layout.slots.iter().map(after).collect(), ..step }
    }

    /// The step of the first of `versions`, and the scope in which it ends.
    fn own_step(
        &mut self,
        layout: &StateLayout,
        versions: &[&Arc<Operation>],
        given: bool,
        start: &PlaceMap,
    ) -> (CompiledOperation, PlaceMap) {
        let (own, top) = (versions[0].behind_promotions(), versions[versions.len() - 1]);
        let arguments: Vec<Place> = own.parameters.iter().map(|var| self.compiler.place(var.ty)).collect();
        // The header of a promoted operation may hide names that the precondition above it reads.
        let aliases: Vec<(Var, Var)> = own
            .header()
            .into_iter()
            .filter(|var| !top.behind_promotions().parameters.contains(var))
            .map(|var| (var, primed(var, "'''")))
            .collect();
        let mut globals = layout.whole_scope().globals;
        for (var, alias) in &aliases {
            if let Some(place) = globals.get(var).copied() {
                globals.insert(*alias, place);
            } else if let Some(datum) = self.compiler.constants.get(*var).cloned() {
                self.compiler.constants.bind(*alias, datum);
            }
        }
        let renaming = || {
            let parameters =
                top.behind_promotions().parameters.iter().copied().zip(own.parameters.iter().copied());
            parameters.chain(aliases.iter().copied()).map(|(old, new)| (old, new.term()))
        };
        let renamed =
            |conjunct: &Conjunct| Conjunct { term: conjunct.term.substitute(renaming()), ..conjunct.clone() };
        let mut conditions = match &top.behind_promotions().body.kind {
            StatementKind::Precondition { condition, .. } => condition.iter().map(renamed).collect(),
            _ => Vec::new(),
        };
        let body = if Arc::ptr_eq(versions[0], top) { own.below_precondition() } else { &own.body };
        let mut vars = own.parameters.clone();
        let body = open_guards(body, &mut vars, &mut conditions);

        let scope = self.entered(own, &arguments, start);
        let mut scope = self.compiler.declare(&vars[arguments.len()..], &scope);
        let guard_scope = PlaceMap { globals, locals: scope.locals.clone() };
        let guard = self.choice(
            &vars[if given { arguments.len() } else { 0 }..],
            &conditions,
            &versions[0].span,
            &guard_scope,
        );
        let body = self.statement(body, &mut scope);
        let step = CompiledOperation {
            name: versions[0].name,
            span: versions[0].span.clone(),
            parameters: own.parameters.iter().copied().zip(arguments).collect(),
            results: own.results.iter().map(|var| (*var, scope.locals[var])).collect(),
            guard,
            body,
            abstractions: Vec::new(),
            after: layout.places(),
        };
        (step, scope)
    }

    fn abstractions(
        &mut self,
        step: &mut CompiledOperation,
        layout: &StateLayout,
        before: &[Place],
        end: &PlaceMap,
        versions: Option<&[&Arc<Operation>]>,
    ) {
        layout.levels[0].slots.iter().for_each(|(var, slot)| step.after[*slot] = end.globals[var]);
        let arguments: Vec<Place> = step.parameters.iter().map(|(_, place)| *place).collect();
        for (depth, level) in layout.levels.iter().enumerate().skip(1) {
            let below = &layout.levels[depth - 1];
            let (kept, dropped): (Vec<_>, Vec<_>) =
                level.slots.iter().partition(|(var, _)| below.slots.contains_key(*var));
            let mut scope = layout.scope(depth, before);
            let mut targets: Vec<(Var, Place)> =
                kept.iter().map(|(var, slot)| (**var, step.after[**slot])).collect();
            let body = match versions {
                None => {
                    if level.parts.iter().filter(|part| part.initialisation.is_some()).count() == 1 {
                        self.targets.extend(targets.iter().copied());
                    }
                    self.initialise(level, &mut scope)
                }
                Some(versions) if Arc::ptr_eq(versions[depth], versions[depth - 1]) => {
                    targets.clear();
                    Vec::new()
                }
                Some(versions) => {
                    let above = versions[depth].behind_promotions();
                    scope = self.entered(above, &arguments, &scope);
                    targets.extend(
                        above.results.iter().zip(&step.results).map(|(var, (_, place))| (*var, *place)),
                    );
                    self.targets.extend(targets.iter().copied());
                    let is_top = Arc::ptr_eq(versions[depth], versions[versions.len() - 1]);
                    self.statement(if is_top { above.below_precondition() } else { &above.body }, &mut scope)
                }
            };
            self.targets = FxHashMap::default();
            let same = differing(targets, kept.len()..usize::MAX, &scope);
            dropped.iter().for_each(|(var, slot)| step.after[**slot] = scope.globals[*var]);
            let (start, end) = (layout.scope(depth - 1, before), layout.scope(depth - 1, &step.after));
            let touched = below
                .gluing
                .iter()
                .filter(|one| one.term.free_vars().iter().any(|var| start.get(*var) != end.get(*var)));
            let gluing: Vec<_> =
                touched.map(|conjunct| self.check(FaultKind::Refinement, conjunct, &end)).collect();
            if !(body.is_empty() && same.is_empty() && gluing.is_empty()) {
                step.abstractions.push(Simulation {
                    name: level.component.name.to_string(),
                    is_local: false,
                    span: step.span.clone(),
                    body,
                    same,
                    gluing,
                });
            }
        }
    }
}
