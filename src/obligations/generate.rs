//! Goes through a component's clauses and operations.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::code::Program;
use super::collector::Collector;
use super::constants::{constant_hypotheses, values_around};
use super::effect::{Effect, SymbolicState};
use super::execute::Executor;
use super::fact::{Fact, assuming};
use super::invariants::{InstanceInvariants, Invariants};
use super::names::FreshNames;
use super::point::{ExecutionMode, LocalPlaces, Point};
use super::postcondition::{Abstraction, Postcondition};
use super::structure::{VarSet, any_link, declared_names, instances, levels, precondition, state};
use super::vacuity::CONTRADICTORY_CONSTANTS;
use super::{Obligation, Observation, ValueRole};
use crate::logic::{Hypotheses, Symbol, Term, Var};
use crate::model::cells::cells_of;
use crate::model::{
    Component, FlowAnalysis, Link, Operation, SetAtCalls, Settings, Statement, StatementKind, VariableUse,
};

/// All that must be proved of `component`, given that what it refers to and refines is proved too.
pub fn generate(component: &Component, settings: &Settings) -> Vec<Obligation> {
    let program = component.is_implementation().then(|| Program::new(component, settings));
    survey(component, program.as_ref()).obligations
}

/// Without a `program`, an implementation is read as if it were a refinement.
pub(super) fn survey(component: &Component, program: Option<&Program>) -> Collector {
    let (declared, project) = (declared_names(component), component.project());
    let constants = project.iter().flat_map(|part| part.parameters.iter().chain(&part.constants));
    let constants: VarSet = constants.map(|constant| constant.var).collect();
    let variables: VarSet =
        project.iter().flat_map(|part| &part.variables).map(|variable| variable.var).collect();
    let initialised: VarSet =
        levels(component).iter().flat_map(|level| state(level, |link| link != Link::Sees)).collect();
    let mut collector = Collector::default();

    collector.observations = observe(ValueRole::Constant, &constants).collect();
    let fixed = constant_hypotheses(component, program, FreshNames::new(&declared), &mut collector);
    if fixed.iter().next().is_some() {
        let first = component.properties.first().or(component.constraints.first());
        collector.vacuity_checks.of_component(
            CONTRADICTORY_CONSTANTS,
            first.map_or(&component.span, |first| &first.span),
            &assuming(&fixed, &values_around(component)),
        );
    }
    let without_invariant = collector.vacuity_checks.depth();
    let seen = observe(ValueRole::Before, variables.difference(&initialised));
    let at_start = collector.observations.iter().copied().chain(seen).collect();
    let running: Arc<[_]> =
        collector.observations.iter().copied().chain(observe(ValueRole::Before, &variables)).collect();
    collector.observations = Arc::clone(&running);
    let invariants = Invariants::check(component, &fixed, &mut collector);

    let own_state = state(component, any_link);
    let kept = component.abstraction.as_ref().map(|above| &state(above, any_link) & &own_state);
    let mut flow = FlowAnalysis::of_component(component);
    let set_at_start =
        component.initialisation.as_ref().map(|start| flow.set_at_calls(start)).unwrap_or_default();
    let generator =
        Generator { component, program, declared, running, invariants, own_state, flow, set_at_start, kept };
    collector.observations = at_start;
    collector.vacuity_checks.begin_operation(without_invariant);
    let length = |context: &Hypotheses| Some(context.iter().count());
    collector.context = length(&generator.invariants.at_start);
    generator.initialisation(&mut collector);
    collector.context = length(&generator.invariants.complete);
    generator.operations(&mut collector);
    collector.context = length(&generator.invariants.of_instances);
    for (specification, implementation) in &component.local_operations {
        collector.vacuity_checks.begin_operation(without_invariant);
        generator.local_operation(specification, implementation, &mut collector);
    }
    collector
}

fn observe<'a>(
    role: ValueRole,
    vars: impl IntoIterator<Item = &'a Var>,
) -> impl Iterator<Item = Observation> {
    vars.into_iter().map(move |var| Observation { role, name: var.name, value: var.term() })
}

pub(super) struct Generator<'a> {
    pub component: &'a Component,
    program: Option<&'a Program>,
    declared: FxHashSet<Symbol>,
    running: Arc<[Observation]>,
    pub invariants: Invariants,
    own_state: VarSet,
    flow: FlowAnalysis,
    set_at_start: SetAtCalls,
    /// In a refinement, the variables that its abstraction has too.
    pub kept: Option<VarSet>,
}

/// The places of an operation's parameters and results, the same at every level.
struct HeaderPlaces {
    parameters: Vec<Var>,
    results: Vec<Var>,
}

impl HeaderPlaces {
    fn scope(&self, operation: &Operation) -> LocalPlaces {
        let parameters = operation.parameters.iter().zip(&self.parameters);
        parameters
            .chain(operation.results.iter().zip(&self.results))
            .map(|(name, place)| (*name, *place))
            .collect()
    }

    fn precondition(&self, operation: &Operation, clause: &str) -> Vec<Fact> {
        let places = self.parameters.iter().chain(&self.results).map(|var| var.term());
        precondition(operation, clause, &places.collect::<Vec<_>>())
    }

    fn abstraction(&self, operation: &Operation, kept: &VarSet) -> Abstraction {
        let free = operation
            .results
            .iter()
            .zip(operation.result_uses())
            .filter(|(_, used)| *used == VariableUse::Open);
        // Callers take a result that is left unset for any value, so the refinement may give any.
        let choices = free.map(|(result, _)| Statement {
            kind: StatementKind::BecomesSuch {
                targets: vec![*result],
                after: vec![Var::new("@any", result.ty)],
                predicate: Term::truth(true),
            },
            span: operation.span.clone(),
        });
        Abstraction {
            steps: choices.chain([operation.body.clone()]).collect(),
            scope: self.scope(operation),
            shared: kept.iter().chain(&self.results).copied().collect(),
        }
    }
}

impl Generator<'_> {
    /// For the component's own text.
    pub fn mode(&self) -> ExecutionMode {
        if self.program.is_some() { ExecutionMode::Code } else { ExecutionMode::Checked }
    }

    pub fn executor<'e>(
        &'e self,
        collector: &'e mut Collector,
        instances: &'e InstanceInvariants,
    ) -> Executor<'e> {
        Executor::new(collector, FreshNames::new(&self.declared), self.program, instances, self.flow.clone())
    }

    fn operations(&self, collector: &mut Collector) {
        // For each name, the levels that write the operation out, from this one up.
        let mut versions = indexmap::IndexMap::<Symbol, Vec<(usize, &Component, &Operation)>>::new();
        for (depth, level) in levels(self.component).into_iter().enumerate() {
            for operation in &level.operations {
                versions.entry(operation.name).or_default().push((depth, level, operation));
            }
        }
        for versions in versions.values() {
            collector.vacuity_checks.begin_operation(usize::MAX);
            self.operation(versions, collector);
        }
    }

    fn operation(&self, versions: &[(usize, &Component, &Operation)], collector: &mut Collector) {
        let (depth, owner, operation) = versions[0];
        let (is_inherited, mut executor) = (depth > 0, self.executor(collector, &self.invariants.instances));
        let header = self.begin(operation, &mut executor);
        executor.inputs.extend(&header.parameters);
        let mut hypotheses = self.invariants.complete.clone();
        // The first PRE is assumed by right, and each later one was proved from it.
        for (_, level, above) in versions.iter().rev().filter(|(depth, ..)| *depth > 0) {
            hypotheses = assuming(&hypotheses, &header.precondition(above, &format!("{}.pre", level.name)));
        }
        let (scope, mut store) = (header.scope(operation), SymbolicState::default());
        let above = versions.get(1).map(|(.., above)| *above).filter(|_| !is_inherited);
        let is_code = self.program.is_some_and(|program| {
            !operation.promoted || operation.body.callee().is_some_and(|callee| program.pastes(callee))
        });
        let (mut body, mut mode) = match (is_code, is_inherited) {
            (true, _) => (operation.code(), ExecutionMode::Code),
            (false, true) if self.program.is_none() => (&operation.body, ExecutionMode::Trusted),
            (false, _) => (&operation.body, ExecutionMode::Checked),
        };
        let unset = operation.unset_results(versions[versions.len() - 1].2);
        for (index, (result, used)) in operation.results.iter().zip(operation.result_uses()).enumerate() {
            let place = header.results[index];
            match (self.program.is_some(), unset.contains(result), used) {
                // An unset result is any value, so it is not the one that a PRE above speaks of.
                (false, _, VariableUse::Open) if above.is_some() => {
                    _ = store.insert(place, executor.names.fresh(place).term())
                }
                (true, false, _) => _ = executor.inputs.insert(place),
                (true, true, VariableUse::Read) if !is_code => _ = executor.watch(place),
                _ => {}
            }
        }
        if !is_inherited && versions.len() == 1 {
            (hypotheses, body, mode) =
                assume_precondition(operation, &header, &hypotheses, executor.collector);
        }
        let start = Point::start(&scope, &store, &hypotheses, mode);
        let paths = executor.run_body(body, &unset, &operation.span, &start);
        let paths = Effect { writes: store, ..Effect::default() }.then_each(paths);

        let (invariant, abstraction) = if is_inherited {
            // It may write, directly, variables that a machine imported since has taken over.
            let known: FxHashSet<Term> = instance_invariants(owner).iter().map(|fact| fact.term).collect();
            let taken_over =
                instance_invariants(self.component).into_iter().filter(|fact| !known.contains(&fact.term));
            (&self.invariants.to_keep.iter().cloned().chain(taken_over).collect(), None)
        } else {
            let abstraction = above.zip(self.kept.as_ref());
            (&self.invariants.to_keep, abstraction.map(|(above, kept)| header.abstraction(above, kept)))
        };
        let postcondition =
            Postcondition { invariant, held_before: true, span: &operation.span, abstraction };
        executor.establish(&postcondition, &hypotheses, &paths);
    }

    fn local_operation(&self, specification: &Operation, code: &Operation, collector: &mut Collector) {
        // The specification may write imported variables, so their invariants are in doubt all through it.
        // A machine that is only seen may rely on them too.
        let callees = instances(self.component, any_link);
        let invariant_of = |part: &Component| Fact::of_other(part, "invariant", &part.invariant);
        let in_doubt = InstanceInvariants::in_doubt(&callees, invariant_of);
        let mut executor = self.executor(collector, &in_doubt);
        let (header, store, span) = (self.begin(code, &mut executor), SymbolicState::default(), &code.span);
        let known = assuming(&self.invariants.of_instances, &self.typing(specification));
        let (hypotheses, body, mode) =
            assume_precondition(specification, &header, &known, executor.collector);

        let scope = header.scope(specification);
        let paths = executor.run_body(body, &[], span, &Point::start(&scope, &store, &hypotheses, mode));
        let invariant = &instance_invariants(self.component);
        executor.establish(
            &Postcondition { invariant, held_before: true, span, abstraction: None },
            &hypotheses,
            &paths,
        );

        executor.instances = &self.invariants.instances;
        let scope = header.scope(code);
        let start = Point::start(&scope, &store, &hypotheses, self.mode());
        let paths = executor.run_body(&code.body, &code.unset_results(specification), span, &start);
        let abstraction = Some(header.abstraction(specification, &self.own_state));
        executor.establish(
            &Postcondition { invariant: &[], held_before: true, span, abstraction },
            &hypotheses,
            &paths,
        );
    }

    /// What a local operation may assume of the variables: the typing of those that are set at every call.
    fn typing(&self, specification: &Operation) -> Vec<Fact> {
        let set = self.set_at_start.get(&std::ptr::from_ref(specification));
        let is_set =
            |var: Var| set.is_none_or(|set| cells_of(var.term()).iter().all(|cell| set.contains(cell)));
        self.program.map(|program| program.typing(is_set, &specification.span)).unwrap_or_default()
    }

    fn begin(&self, operation: &Operation, Executor { names, collector, .. }: &mut Executor) -> HeaderPlaces {
        let mut places = |vars: &[Var]| vars.iter().map(|var| names.fresh(*var)).collect();
        let header =
            HeaderPlaces { parameters: places(&operation.parameters), results: places(&operation.results) };
        collector.group = operation.name.to_string();
        collector.observations = Arc::clone(&self.running);
        if !header.parameters.is_empty() {
            collector.observations = self
                .running
                .iter()
                .copied()
                .chain(observe(ValueRole::Parameter, &header.parameters))
                .collect();
        }
        header
    }
}

/// Where an operation is first declared: the hypotheses with its PRE, and what is left to run.
fn assume_precondition<'a>(
    operation: &'a Operation,
    header: &HeaderPlaces,
    hypotheses: &Hypotheses,
    collector: &mut Collector,
) -> (Hypotheses, &'a Statement, ExecutionMode) {
    let facts = header.precondition(operation, "pre");
    let (hypotheses, body, mode) = match &operation.body.kind {
        _ if operation.promoted => (assuming(hypotheses, &facts), &operation.body, ExecutionMode::Trusted),
        StatementKind::Precondition { body, .. } => {
            (collector.assume_defined(hypotheses, &facts), &**body, ExecutionMode::Checked)
        }
        _ => (hypotheses.clone(), &operation.body, ExecutionMode::Checked),
    };
    if !facts.is_empty() {
        let message = format!("`{}` can never run: its precondition never holds", operation.name);
        collector.vacuity_checks.of_operation(&message, &operation.span, &hypotheses);
    }
    (hypotheses, body, mode)
}

fn instance_invariants(component: &Component) -> Vec<Fact> {
    instances(component, Link::owns)
        .iter()
        .flat_map(|part| Fact::of_other(part, "invariant", &part.invariant))
        .collect()
}
