//! Goes through a component's clauses and operations.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::constants::constant_hypotheses;
use super::effect::Store;
use super::execute::{Executor, Mode, Point, Scope};
use super::fact::{Fact, assuming};
use super::invariants::Invariants;
use super::ledger::Ledger;
use super::names::Names;
use super::refine::{Abstraction, Aim};
use super::structure::{
    VarSet, any_link, declared_names, initialisation_order, instances, levels, mentions_any, owns,
    precondition, project, state,
};
use super::{Obligation, Observation, Role};
use crate::logic::{Hypotheses, Symbol, Term, Var};
use crate::model::{Component, ComponentKind, Link, Operation, Settings, Statement, StatementKind};

/// All that must be proved of `component`, given that what it refers to and refines is proved too.
pub fn generate(component: &Component, settings: &Settings) -> Vec<Obligation> {
    let is_program = component.kind == ComponentKind::Implementation;
    survey(component, settings.bounded("INT").filter(|_| is_program)).obligations
}

pub(super) fn survey(component: &Component, machine_integers: Option<Term>) -> Ledger {
    let (declared, project) = (declared_names(component), project(component));
    let constants = project.iter().flat_map(|part| part.parameters.iter().chain(&part.constants));
    let constants: VarSet = constants.map(|constant| constant.var).collect();
    let variables: VarSet =
        project.iter().flat_map(|part| &part.variables).map(|variable| variable.var).collect();
    let initialised: VarSet =
        levels(component).iter().flat_map(|level| state(level, |link| link != Link::Sees)).collect();
    let mut ledger = Ledger::default();

    ledger.observations = observe(Role::Constant, &constants).collect();
    let fixed = constant_hypotheses(component, machine_integers, Names::new(&declared), &mut ledger);
    if fixed.iter().next().is_some() {
        let first = component.properties.first().or(component.constraints.first());
        let message = "the CONSTRAINTS and PROPERTIES in force are contradictory, so everything is proved for no reason";
        ledger.suspects.of_component(message, first.map_or(&component.span, |first| &first.span), &fixed);
    }
    let without_invariant = ledger.suspects.depth();
    let seen = observe(Role::Before, variables.difference(&initialised));
    let at_start = ledger.observations.iter().copied().chain(seen).collect();
    let running: Arc<[_]> =
        ledger.observations.iter().copied().chain(observe(Role::Before, &variables)).collect();
    ledger.observations = Arc::clone(&running);
    let invariants = Invariants::check(component, &fixed, &mut ledger);

    let own_state = state(component, any_link);
    let kept = component.abstraction.as_ref().map(|above| &state(above, any_link) & &own_state);
    let generator = Generator { component, machine_integers, declared, running, invariants, own_state, kept };
    ledger.observations = at_start;
    ledger.suspects.begin_operation(without_invariant);
    generator.initialisation(&mut ledger);
    generator.operations(&mut ledger);
    for (specification, implementation) in &component.local_operations {
        ledger.suspects.begin_operation(without_invariant);
        generator.local_operation(specification, implementation, &mut ledger);
    }
    ledger
}

fn observe<'a>(role: Role, vars: impl IntoIterator<Item = &'a Var>) -> impl Iterator<Item = Observation> {
    vars.into_iter().map(move |var| Observation { role, name: var.name, value: var.term() })
}

struct Generator<'a> {
    component: &'a Component,
    machine_integers: Option<Term>,
    declared: FxHashSet<Symbol>,
    running: Arc<[Observation]>,
    invariants: Invariants,
    own_state: VarSet,
    /// In a refinement, the variables that its abstraction has too.
    kept: Option<VarSet>,
}

/// The places of an operation's parameters and results, the same at every level.
struct Header {
    parameters: Vec<Var>,
    results: Vec<Var>,
}

impl Header {
    fn scope(&self, operation: &Operation) -> Scope {
        let parameters = operation.parameters.iter().zip(&self.parameters);
        parameters
            .chain(operation.results.iter().zip(&self.results))
            .map(|(name, place)| (*name, *place))
            .collect()
    }

    fn precondition(&self, operation: &Operation, clause: &str) -> Vec<Fact> {
        precondition(operation, clause, &self.parameters.iter().map(|var| var.term()).collect::<Vec<_>>())
    }

    fn abstraction<'a>(&self, operation: Option<&'a Operation>, kept: &VarSet) -> Abstraction<'a> {
        let results = operation.iter().flat_map(|_| &self.results);
        Abstraction {
            steps: operation.iter().map(|operation| &operation.body).collect(),
            scope: operation.map(|operation| self.scope(operation)).unwrap_or_default(),
            shared: kept.iter().chain(results).copied().collect(),
        }
    }
}

impl Generator<'_> {
    fn initialisation(&self, ledger: &mut Ledger) {
        fn steps(root: &Component) -> impl Iterator<Item = (&Statement, Mode)> {
            let mode = move |part| if std::ptr::eq(part, root) { Mode::Checked } else { Mode::Trusted };
            initialisation_order(root)
                .into_iter()
                .filter_map(move |part| Some((part.initialisation.as_ref()?, mode(part))))
        }
        let component = self.component;
        ledger.group = "INITIALISATION".into();
        let mut executor = Executor::new(ledger, Names::new(&self.declared), self.machine_integers);
        let (scope, store, hypotheses) = (Scope::default(), Store::default(), &self.invariants.at_start);
        let start = Point::start(&scope, &store, hypotheses, Mode::Checked);
        let ways = executor.sequence(&steps(component).collect::<Vec<_>>(), &start);
        let abstraction =
            component.abstraction.as_deref().zip(self.kept.clone()).map(|(above, shared)| Abstraction {
                steps: steps(above).map(|(step, _)| step).collect(),
                scope: Scope::default(),
                shared,
            });
        let span = component.initialisation.as_ref().map_or(&component.span, |statement| &statement.span);
        let aim = Aim { invariant: &self.invariants.to_keep, held_before: false, span, abstraction };
        executor.reach(&aim, hypotheses, &ways);
    }

    fn operations(&self, ledger: &mut Ledger) {
        // For each name, the levels that write the operation out, from this one up.
        let mut versions = indexmap::IndexMap::<Symbol, Vec<(usize, &Component, &Operation)>>::new();
        for (depth, level) in levels(self.component).into_iter().enumerate() {
            for operation in &level.operations {
                versions.entry(operation.name).or_default().push((depth, level, operation));
            }
        }
        for versions in versions.values() {
            ledger.suspects.begin_operation(usize::MAX);
            self.operation(versions, ledger);
        }
    }

    fn operation(&self, versions: &[(usize, &Component, &Operation)], ledger: &mut Ledger) {
        let (depth, owner, operation) = versions[0];
        let (is_inherited, (mut executor, header)) = (depth > 0, self.begin(operation, ledger));
        let mut hypotheses = self.invariants.complete.clone();
        // The first PRE is assumed by right, and each later one was proved from it.
        for (depth, level, above) in versions.iter().rev().filter(|(depth, ..)| *depth > 0) {
            let mut facts = header.precondition(above, &format!("{}.pre", level.name));
            facts.retain(|fact| !mentions_any(fact.term, &self.invariants.reused[*depth]));
            hypotheses = assuming(&hypotheses, &facts);
        }
        let (scope, store) = (header.scope(operation), Store::default());
        let (mut body, mut mode) =
            (&operation.body, if is_inherited { Mode::Trusted } else { Mode::Checked });
        if !is_inherited && versions.len() == 1 {
            (hypotheses, body, mode) = assume_precondition(operation, &header, &hypotheses, executor.ledger);
        }
        let ways = executor.run(body, &Point::start(&scope, &store, &hypotheses, mode));

        let (invariant, abstraction) = if is_inherited {
            // It may write, directly, variables that a machine imported since has taken over.
            let known: FxHashSet<Term> = instance_invariants(owner).iter().map(|fact| fact.term).collect();
            let taken_over =
                instance_invariants(self.component).into_iter().filter(|fact| !known.contains(&fact.term));
            (&self.invariants.to_keep.iter().cloned().chain(taken_over).collect(), None)
        } else {
            let above = versions.get(1).map(|(.., above)| *above);
            (&self.invariants.to_keep, self.kept.as_ref().map(|kept| header.abstraction(above, kept)))
        };
        let aim = Aim { invariant, held_before: true, span: &operation.span, abstraction };
        executor.reach(&aim, &hypotheses, &ways);
    }

    fn local_operation(&self, specification: &Operation, implementation: &Operation, ledger: &mut Ledger) {
        let (mut executor, header) = self.begin(implementation, ledger);
        let (hypotheses, body, mode) =
            assume_precondition(specification, &header, &self.invariants.of_instances, executor.ledger);
        let (store, span) = (Store::default(), &implementation.span);

        executor.machine_integers = None;
        let ways = executor.run(body, &Point::start(&header.scope(specification), &store, &hypotheses, mode));
        let invariant = &instance_invariants(self.component);
        executor.reach(&Aim { invariant, held_before: true, span, abstraction: None }, &hypotheses, &ways);

        executor.machine_integers = self.machine_integers;
        let scope = header.scope(implementation);
        let ways =
            executor.run(&implementation.body, &Point::start(&scope, &store, &hypotheses, Mode::Checked));
        let abstraction = Some(header.abstraction(Some(specification), &self.own_state));
        executor.reach(&Aim { invariant: &[], held_before: true, span, abstraction }, &hypotheses, &ways);
    }

    fn begin<'e>(&'e self, operation: &Operation, ledger: &'e mut Ledger) -> (Executor<'e>, Header) {
        let mut names = Names::new(&self.declared);
        let mut places = |vars: &[Var]| vars.iter().map(|var| names.fresh(*var)).collect();
        let header =
            Header { parameters: places(&operation.parameters), results: places(&operation.results) };
        ledger.group = operation.name.to_string();
        ledger.observations = Arc::clone(&self.running);
        if !header.parameters.is_empty() {
            ledger.observations =
                self.running.iter().copied().chain(observe(Role::Parameter, &header.parameters)).collect();
        }
        (Executor::new(ledger, names, self.machine_integers), header)
    }
}

/// Where an operation is first declared: the hypotheses with its PRE, and what is left to run.
fn assume_precondition<'a>(
    operation: &'a Operation,
    header: &Header,
    hypotheses: &Hypotheses,
    ledger: &mut Ledger,
) -> (Hypotheses, &'a Statement, Mode) {
    let facts = header.precondition(operation, "pre");
    let (hypotheses, body, mode) = match &operation.body.kind {
        _ if operation.promoted => (assuming(hypotheses, &facts), &operation.body, Mode::Trusted),
        StatementKind::Precondition { body, .. } => {
            (ledger.admit(hypotheses, &facts), &**body, Mode::Checked)
        }
        _ => (hypotheses.clone(), &operation.body, Mode::Checked),
    };
    if !facts.is_empty() {
        let message = format!("`{}` can never run: its precondition never holds", operation.name);
        ledger.suspects.of_operation(&message, &operation.span, &hypotheses);
    }
    (hypotheses, body, mode)
}

fn instance_invariants(component: &Component) -> Vec<Fact> {
    instances(component, owns)
        .iter()
        .flat_map(|part| Fact::of_other(part, "invariant", &part.invariant))
        .collect()
}
