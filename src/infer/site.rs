//! The invariants that may be strengthened, and what each can speak of.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::explore::Snapshot;
use crate::logic::{FunctionSpace, Symbol, Term, Var};
use crate::model::{Component, Conjunct, Footprint, Link, Operation, Statement, StatementKind};
use crate::source::Span;

/// The component's invariant, or a loop's.
pub(super) struct Site {
    /// The condition of the loop.
    pub at_loop: Option<Span>,
    /// The conjuncts that it has.
    pub stated: Vec<Conjunct>,
    /// What a new conjunct may mention.
    pub vars: Vec<Var>,
    /// Those of them that change while it holds.
    pub moving: Vec<Var>,
    /// The variables of seen machines, of which only a loop may speak.
    seen: Vec<Var>,
    /// The formulas of the model that bear on it. An assignment is an equation.
    pub formulas: Vec<Term>,
    /// Each operation's guards and preconditions.
    pub guards: Vec<Vec<Term>>,
    /// What holds already.
    pub facts: Vec<Term>,
    /// The names that a bound variable cannot have.
    pub taken: FxHashSet<Symbol>,
}

fn terms<'c>(conjuncts: impl IntoIterator<Item = &'c Conjunct>) -> Vec<Term> {
    conjuncts.into_iter().flat_map(|conjunct| conjunct.term.conjuncts()).collect()
}

/// It and what it calls.
fn with_callees(body: &Statement) -> Vec<&Statement> {
    let mut found = vec![body];
    for index in 0..10_000 {
        let Some(next) = found.get(index) else { break };
        found.extend(next.parts_or_callee());
    }
    found
}

fn formulas(body: &Statement) -> Vec<Term> {
    let of = |statement: &Statement| match &statement.kind {
        StatementKind::Assign(pairs) => pairs.iter().map(|(var, value)| var.term().equals(*value)).collect(),
        _ => [statement.computed(), statement.annotations()].concat(),
    };
    with_callees(body).into_iter().flat_map(of).collect()
}

fn guards(body: &Statement) -> Vec<Term> {
    let of = |statement: &Statement| match &statement.kind {
        StatementKind::Precondition { condition: guard, .. } | StatementKind::Any { guard, .. } => {
            terms(guard)
        }
        StatementKind::Select { branches, .. } => terms(branches.iter().flat_map(|(guard, _)| guard)),
        _ => Vec::new(),
    };
    body.descendants().flat_map(of).collect()
}

impl Site {
    /// A loop speaks only of the variables that have a value in each of its `samples`.
    pub fn all_of(component: &Component, samples: &[&Snapshot]) -> Vec<Site> {
        let whole = Site::of_component(component);
        let local = component.local_operations.iter().map(|(specified, code)| (Some(&**specified), &**code));
        let specified = |name| {
            component
                .levels()
                .skip(1)
                .flat_map(|level| &level.operations)
                .find(|own| own.name == name)
                .map(|own| &**own)
        };
        let operations = component.operations.iter().map(|own| (specified(own.name), &**own)).chain(local);
        let bodies = operations.map(|(above, own): (_, &Operation)| {
            (&own.body, own.header(), above.map(|own: &Operation| &own.body))
        });
        let start = component.initialisation.iter().map(|body| {
            (body, Vec::new(), component.abstraction.as_ref().and_then(|above| above.initialisation.as_ref()))
        });
        let mut sites = Vec::new();
        for (body, header, above) in start.chain(bodies) {
            sites.extend(
                body.descendants().filter_map(|one| whole.of_loop(one, body, &header, above, samples)),
            );
        }
        sites.extend((!whole.moving.is_empty()).then_some(whole));
        sites
    }

    fn of_component(component: &Component) -> Site {
        let levels: Vec<&Component> = component.levels().collect();
        let owned: Vec<&Component> =
            levels.iter().take(2).flat_map(|level| level.reach(Link::owns)).collect();
        let moving: IndexSet<Var> =
            owned.iter().flat_map(|part| &part.variables).map(|own| own.var).collect();
        let named = component.references.iter().flat_map(|reference| reference.instance.reach(Link::owns));
        let visible = levels.iter().flat_map(|level| level.reach(Link::owns)).chain(named);
        let constants = visible.flat_map(|part| &part.constants).chain(&component.machine().parameters);
        let vars: IndexSet<Var> = moving.iter().copied().chain(constants.map(|own| own.var)).collect();

        let project = component.project();
        let facts = terms(
            project.iter().flat_map(|part| [&part.constraints, &part.properties, &part.invariant]).flatten(),
        );
        let bodies = || {
            let operations =
                levels.iter().flat_map(|level| &level.operations).map(|operation| &operation.body);
            operations.chain(levels.iter().flat_map(|level| &level.initialisation))
        };
        let stated = terms(component.invariant.iter().chain(&component.assertions));
        let declared =
            project.iter().flat_map(|part| [&part.parameters, &part.constants, &part.variables]).flatten();
        let mut taken: FxHashSet<Symbol> = declared.map(|own| own.var.name).collect();
        let carriers = project.iter().flat_map(|part| &part.carriers).filter_map(|set| set.as_carrier());
        taken.extend(carriers.flat_map(|carrier| carrier.elements.iter().copied().chain([carrier.name])));
        taken.extend(project.iter().flat_map(|part| &part.operations).map(|operation| operation.name));
        taken.extend(component.definitions.iter().map(|definition| Symbol::new(&definition.name)));
        let named = component.references.iter().flat_map(|reference| &reference.instance.variables);
        Site {
            seen: named.map(|own| own.var).filter(|var| !vars.contains(var)).collect(),
            at_loop: None,
            stated: component.invariant.clone(),
            vars: vars.into_iter().collect(),
            moving: moving.into_iter().collect(),
            formulas: stated
                .into_iter()
                .chain(bodies().flat_map(formulas))
                .chain(facts.iter().copied())
                .collect(),
            guards: bodies().map(guards).collect(),
            facts,
            taken,
        }
    }

    /// `statement` is in `body`, which refines `above`.
    fn of_loop(
        &self,
        statement: &Statement,
        body: &Statement,
        header: &[Var],
        above: Option<&Statement>,
        samples: &[&Snapshot],
    ) -> Option<Site> {
        let (condition, invariant) = statement.as_loop()?;
        let around =
            body.descendants().filter(|outer| outer.descendants().any(|own| std::ptr::eq(own, statement)));
        let locals: Vec<Var> = header.iter().chain(around.flat_map(Statement::declared)).copied().collect();
        let own: Vec<Term> = [body].into_iter().chain(above).flat_map(formulas).collect();
        let mut mentioned = Term::free_vars_of(own.iter().copied());
        let related = self.facts.iter().filter(|fact| mentioned.iter().any(|var| fact.mentions(*var)));
        let related: Vec<Term> = related.copied().collect();
        mentioned.extend(Term::free_vars_of(related.iter().copied()));
        let changed = Footprint::of_statement(body).changed;
        let at_start = self.moving.iter().filter(|var| changed.contains(*var));
        let at_start = at_start.map(|var| Var::new(format!("{}$0", var.name).as_str(), var.ty));
        let globals = self.vars.iter().chain(&self.seen).filter(|var| mentioned.contains(var));
        let mut site = Site {
            at_loop: Some(condition.span.clone()),
            stated: invariant.to_vec(),
            vars: locals.iter().chain(globals).copied().chain(at_start).collect(),
            moving: Vec::new(),
            seen: Vec::new(),
            formulas: [own, related].concat(),
            guards: Vec::new(),
            facts: [
                self.facts.clone(),
                terms(invariant),
                guards(body),
                above.map(guards).unwrap_or_default(),
            ]
            .concat(),
            taken: self.taken.iter().copied().chain(locals.iter().map(|var| var.name)).collect(),
        };
        let samples: Vec<_> = samples.iter().filter(|sample| site.has(sample)).collect();
        let annotated = Term::all(terms(invariant)).and(condition.term);
        site.vars.retain(|var| match samples.is_empty() {
            true => annotated.mentions(*var) || self.vars.contains(var),
            false => samples.iter().all(|sample| sample.values.iter().any(|(own, _)| own.name == var.name)),
        });
        statement.add_written(&|var| Some(var).filter(|var| site.vars.contains(var)), &mut site.moving);
        site.moving = site.vars.iter().copied().filter(|var| site.moving.contains(var)).collect();
        Some(site)
    }

    /// Whether this is the loop with that condition, in any reading of the file, or else the component.
    pub fn is_at(&self, condition: Option<&Span>) -> bool {
        let place = |span: &Span| (span.file.path().to_owned(), span.start, span.end);
        self.at_loop.as_ref().map(place) == condition.map(place)
    }

    pub fn has(&self, sample: &Snapshot) -> bool {
        self.is_at(sample.at_loop.as_ref())
    }

    pub fn moves(&self, term: Term) -> bool {
        self.moving.iter().any(|var| term.mentions(*var))
    }

    /// If it is known for a function: its domain, where that is known too.
    pub fn function(&self, function: Term) -> Option<Option<Term>> {
        let own =
            self.facts.iter().filter_map(|fact| fact.typing()).filter(|(var, _)| var.term() == function);
        let spaces = own.filter_map(|(_, set)| Some((FunctionSpace::of(set.as_op()?.0)?, set)));
        let domains = spaces
            .filter(|(space, _)| space.functional)
            .map(|(space, set)| space.total.then(|| set.args()[0]));
        domains.reduce(Option::or)
    }
}
