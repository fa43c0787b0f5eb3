//! Searching small instances of a model, for samples of its states and for faults.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::explore::{
    Animator, Bounds, Exploration, Fault, FaultKind, Finding, FiniteModel, SearchOptions, SetSize, Snapshot,
    Stepper, StopReason, System, Trace, explore,
};
use crate::logic::{Op, Symbol, Term, Type};
use crate::model::{Component, DataInput, Link, Loader, Settings, StatementKind};
use crate::runtime::Deadline;
use crate::source::SourceFile;

/// More would leave the search no room to go beyond the initial states.
const MOST_SETUPS: usize = 60;
const SAMPLES: usize = 700;
const TIME_TO_CONFIRM: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scale {
    pub set_size: usize,
    pub maxint: i64,
    pub most_states: usize,
}

/// A trace to a fault, which has been replayed under the model's own MAXINT and MININT.
pub struct Violation {
    pub fault: Fault,
    pub trace: Trace,
    /// The options with which `animate` replays it.
    pub options: Vec<String>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub samples: Vec<Snapshot>,
    /// Of every given set, by its name.
    pub sizes: FxHashMap<Symbol, usize>,
    pub violations: Vec<Violation>,
    pub states: usize,
}

/// What the search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    FirstFaultOrSamples,
    AllFaults,
    Samples,
}

/// The sizes of the deferred sets and the values of the constants.
#[derive(PartialEq)]
pub(super) struct Setup {
    pub sizes: Vec<(Type, usize)>,
    pub constants: Vec<(&'static str, String)>,
    pub largest_number: i64,
}

pub(super) struct Instances<'a> {
    pub component: &'a Arc<Component>,
    pub settings: &'a Settings,
    pub data: Option<&'a DataInput>,
}

impl Instances<'_> {
    /// Without those that differ from an earlier one only in what the model lacks.
    pub fn distinct(&self, scales: impl IntoIterator<Item = Scale>) -> Vec<Scale> {
        let parts = self.component.project();
        let mut carriers = parts.iter().flat_map(|part| &part.carriers).filter_map(|set| set.as_carrier());
        let has_sets = carriers.any(|carrier| carrier.elements.is_empty());
        let has_bounds = Term::subterms(self.formulas()).any(|part| part.is(Op::MaxInt));
        let mut found = Vec::new();
        for Scale { set_size, maxint, most_states } in scales {
            let maxint = if has_bounds { maxint.min(self.settings.maxint) } else { self.settings.maxint };
            let scale = Scale { set_size: if has_sets { set_size } else { 1 }, maxint, most_states };
            found.extend((!found.contains(&scale)).then_some(scale));
        }
        found
    }

    pub fn largest_number(&self) -> i64 {
        let numbers =
            Term::subterms(self.formulas()).filter_map(|part| i64::try_from(part.as_integer()?).ok());
        numbers.filter(|number| *number < self.settings.maxint).max().unwrap_or(0)
    }

    fn formulas(&self) -> Vec<Term> {
        let of_part = |part: &Component| -> Vec<Term> {
            let clauses = [&part.constraints, &part.properties, &part.invariant].into_iter().flatten();
            let in_code = part.statements().flat_map(|one| [one.computed(), one.annotations()].concat());
            clauses.map(|conjunct| conjunct.term).chain(in_code).collect()
        };
        self.component.project().into_iter().flat_map(of_part).collect()
    }

    fn up_to(&self, maxint: i64) -> Settings {
        let maxint = maxint.min(self.settings.maxint);
        Settings { maxint, minint: self.settings.minint.max(-maxint), ..self.settings.clone() }
    }

    /// With these values for some of the constants.
    fn model(&self, sizes: &[SetSize], settings: Settings, values: &[(&str, String)]) -> Option<FiniteModel> {
        let file = &self.component.span.file;
        let loader = Loader::new(&settings).with_text(file.path(), file.text());
        let root = loader.load_one(file.path(), &mut Vec::new(), &mut Vec::new())?;
        let bounds = Bounds { sizes, ..Bounds::default() };
        let model = FiniteModel::of(&root, self.data, settings, bounds, &mut Vec::new())?.firing_seen(true);
        let equations =
            values.iter().map(|(name, value)| model.predicate(&format!("{name} = ({value})")).ok());
        let equations: Vec<Term> = equations.collect::<Option<_>>()?;
        Some(model.assuming(equations))
    }

    pub fn search(&self, scale: Scale, purpose: Purpose, jobs: usize, deadline: Deadline) -> Findings {
        let model = self.model(&[SetSize::usual(scale.set_size)], self.up_to(scale.maxint), &[]);
        model.map(|model| self.search_in(model, scale, purpose, jobs, deadline)).unwrap_or_default()
    }

    /// Samples of the instance that has the sets and the constants of a counterexample.
    pub fn sample(&self, setup: &Setup, deadline: Deadline) -> Findings {
        let sizes: Vec<SetSize> = setup.sizes.iter().map(|(set, size)| SetSize::of(*set, *size)).collect();
        let scale = Scale {
            set_size: 0,
            maxint: setup.largest_number.max(self.largest_number()).max(2).saturating_add(2),
            most_states: 3_000,
        };
        let model =
            self.model(&sizes, self.up_to(scale.maxint), &setup.constants).filter(|_| self.data.is_none());
        model.map(|model| self.search_in(model, scale, Purpose::Samples, 1, deadline)).unwrap_or_default()
    }

    fn search_in(
        &self,
        model: FiniteModel,
        scale: Scale,
        purpose: Purpose,
        jobs: usize,
        deadline: Deadline,
    ) -> Findings {
        let mut system = System::new(model, &[], false, deadline.within(deadline.remaining() / 2));
        system.keep_setups(MOST_SETUPS);
        let search = |keep_going| {
            let options = SearchOptions {
                keep_going,
                allows_deadlock: true,
                goal: None,
                keeps_graph: false,
                most_states: scale.most_states,
                most_bytes: 512 << 20,
                deadline: deadline.within(deadline.remaining() / 2),
                jobs,
            };
            explore(&system, &options, &|_| {})
        };
        let mut found = search(purpose != Purpose::FirstFaultOrSamples);
        let mut violations =
            if purpose == Purpose::Samples { Vec::new() } else { self.violations(&system, &found, scale) };
        let is_cut_short = found.stop == Some(StopReason::Fault);
        if is_cut_short && violations.is_empty() {
            found = search(true);
            violations = self.violations(&system, &found, scale);
        }
        let carriers = system.model.root.project().into_iter().flat_map(|part| &part.carriers);
        let in_scope =
            system.model.scope.names().filter_map(|name| system.model.scope.get(name)?.ty().element());
        let carriers = carriers.copied().chain(in_scope).filter_map(|set| set.as_carrier());
        let is_sampled = purpose != Purpose::AllFaults && violations.is_empty();
        Findings {
            samples: if is_sampled { found.sample(SAMPLES, deadline) } else { Vec::new() },
            sizes: carriers
                .map(|carrier| (carrier.name, carrier.elements.len()))
                .filter(|(_, size)| *size > 0)
                .collect(),
            violations,
            states: found.states(),
        }
    }

    fn violations(&self, system: &System, found: &Exploration, scale: Scale) -> Vec<Violation> {
        let violation = |Finding { fault, state, .. }: &Finding| {
            let path = state.map(|state| found.path_to(state)).unwrap_or_default();
            let trace = Trace::of(&mut Stepper::new(system), &path).ending_with(fault, system);
            let fault = self.confirm(&trace, fault, scale)?;
            Some(Violation { fault, trace, options: self.options(&system.model) })
        };
        found
            .findings
            .iter()
            .filter(|finding| self.is_telling(&finding.fault))
            .filter_map(violation)
            .collect()
    }

    /// Whether no invariant could mend it.
    fn is_telling(&self, fault: &Fault) -> bool {
        match fault.kind {
            _ if !fault.is_error() => false,
            FaultKind::Property | FaultKind::Setup | FaultKind::Deadlock => false,
            _ if self.leaves_abstract_state_open() => false,
            FaultKind::Step => fault.failure.is_some(),
            _ => true,
        }
    }

    /// A weak gluing invariant then lets the search follow a choice of the abstraction that a stronger one rules out.
    pub fn leaves_abstract_state_open(&self) -> bool {
        let own = self.component.reach(|_| true).into_iter().flat_map(|part| &part.variables);
        let own: Vec<_> = own.map(|declared| declared.var).collect();
        let above: Vec<_> =
            self.component.levels().skip(1).flat_map(|level| level.reach(Link::owns)).collect();
        let chooses = |kind: &StatementKind| match kind {
            StatementKind::Select { branches, .. } => branches.len() > 1,
            StatementKind::BecomesMember { .. } | StatementKind::BecomesSuch { .. } => true,
            StatementKind::Any { .. } | StatementKind::Choice(_) => true,
            _ => false,
        };
        above.iter().flat_map(|part| &part.variables).any(|declared| !own.contains(&declared.var))
            && above.iter().flat_map(|part| part.statements()).any(|statement| chooses(&statement.kind))
    }

    /// A small MAXINT can itself break an invariant, so the trace has to go wrong under the real one too.
    fn confirm(&self, trace: &Trace, fault: &Fault, scale: Scale) -> Option<Fault> {
        let chosen: Vec<_> = trace.steps.first()?.constants.clone().into_iter().collect();
        let model = self.model(&[SetSize::usual(scale.set_size)], self.settings.clone(), &chosen)?;
        let system = System::new(model, &[], true, Deadline::after(TIME_TO_CONFIRM));
        let mut animator = Animator::new(&system);
        _ = animator.replay(&SourceFile::new("<trace>", trace.script()));
        let is_same = |other: &Fault| {
            (other.name(), other.span.file.path(), other.span.start)
                == (fault.name(), fault.span.file.path(), fault.span.start)
        };
        animator.faults.into_iter().find(is_same).filter(|_| !system.constants.are_in_doubt())
    }

    fn options(&self, model: &FiniteModel) -> Vec<String> {
        let mut options: Vec<String> =
            model.sizes.iter().map(|(set, size)| format!("--set-size={set}={size}")).collect();
        if Term::subterms(self.formulas()).any(|part| part.is(Op::MaxInt)) {
            options.push(format!("--maxint={}", model.settings.maxint));
            options.push(format!("--minint={}", model.settings.minint));
        }
        options.extend(
            self.data.iter().flat_map(|data| &data.paths).map(|path| format!("--data={}", path.display())),
        );
        options.extend(
            self.settings.include_folders.iter().map(|folder| format!("--include={}", folder.display())),
        );
        options.extend(model.has_seen_operations().then(|| "--fire-seen".to_owned()));
        options
    }
}
