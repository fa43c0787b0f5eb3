//! The values of the constants and parameters, and whether they meet what is asked of them.

mod claims;
mod definitions;
mod judge;
mod requirements;
mod setups;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use definitions::{Equation, KnownConstants};
use judge::{Judge, conjuncts};
use requirements::{PredicateRole, StaticPredicate, data_requirements, requirements, unvalued};
pub(super) use requirements::{assumptions, data_assumptions};

use super::{Fault, FaultKind, FiniteModel};
use crate::eval::{Datum, Environment, Failure, Unknown};
use crate::logic::{Term, Var};
use crate::model::{Component, Conjunct};
use crate::runtime::Deadline;
use crate::source::Diagnostic;

pub enum PropertyStatus {
    Holds,
    /// It holds for the values or the sizes that Tappet chose.
    Solved,
    /// It speaks of constants for which no values were found.
    Unsolved,
    /// It defines or types a function that is too large to check.
    Assumed,
    /// With the reason.
    Unchecked(String),
    Faulty(Box<Fault>),
}

pub struct CheckedProperty {
    pub conjunct: Conjunct,
    /// `Property` or `Assertion`.
    pub kind: FaultKind,
    pub verdict: PropertyStatus,
}

pub struct Constants {
    pub(super) fixed: Environment,
    pub(super) all: Vec<Var>,
    /// Those that neither an equation nor the data gives a value.
    pub open: Vec<Var>,
    /// Those that the data leaves several values, of which an equation of the model picks one.
    pub picked: Vec<Var>,
    /// Those that an equation of the model gives, and that the data does not confine.
    pub derived: Vec<Var>,
    /// The values of the open ones, in each set-up.
    pub(super) setups: Vec<Vec<Datum>>,
    /// Those that are too large to list, and whose definitions are taken on trust.
    pub on_demand: Vec<Var>,
    /// The data's own conjuncts are listed only if they do not hold.
    pub judgements: Vec<CheckedProperty>,
    /// Why there is no solution, or may be more.
    pub troubles: Vec<Fault>,
    pub warnings: Vec<Diagnostic>,
    /// Whether the time ran out, so that some check may not have finished.
    pub is_cut_short: bool,
}

/// The equations that may give a constant its value. A claim must not choose what it is a claim about.
fn equations(requirements: &[StaticPredicate], unvalued: &FxHashSet<Var>) -> Vec<Equation> {
    let readings = requirements.iter().flat_map(|one| {
        let readings = Equation::readings(&one.conjunct)
            .filter(|equation| one.is_granted() || unvalued.contains(&equation.var));
        readings.take(if one.standing == PredicateRole::Valuation { 1 } else { usize::MAX })
    });
    readings.collect()
}

impl Constants {
    /// The data's assertions are always judged, and with `assertions` the model's are too.
    pub fn of(model: &FiniteModel, assertions: bool, deadline: Deadline) -> Constants {
        let mut all: Vec<_> = model.data.iter().flat_map(data_requirements).collect();
        let given = conjuncts(all.iter().filter(|one| one.is_granted()));
        let roots = model.data.iter().map(|data| &data.component).chain([&model.root]);
        let mut unvalued: FxHashSet<Var> = roots.flat_map(|root| unvalued(root)).collect();
        unvalued.retain(|var| !given.iter().any(|conjunct| conjunct.term.mentions(*var)));
        all.extend(requirements(&model.root));
        let parts: Vec<&Component> =
            model.data.iter().flat_map(|data| data.parts()).chain(model.root.project()).collect();
        let declared = parts.iter().flat_map(|part| part.parameters.iter().chain(&part.constants));
        let mentioned = Term::free_vars_of(all.iter().map(|one| one.conjunct.term));
        let constants: IndexSet<Var> = declared.map(|constant| constant.var).chain(mentioned).collect();

        let equations = equations(&all, &unvalued);
        let known = KnownConstants::new(Environment::default(), constants.clone(), deadline);
        let (chosen, picked, derived, pending, judgements, warnings) = Default::default();
        let mut judge = Judge { model, known, chosen, picked, derived, pending, judgements, warnings };
        judge.define(&equations, &given);
        all.into_iter().for_each(|requirement| judge.requirement(requirement));
        let mut setups = judge.solve(&equations, &unvalued);
        let mut seen = FxHashSet::default();
        let judged = if assertions {
            parts.clone()
        } else {
            model.data.iter().flat_map(|data| data.parts()).collect()
        };
        for assertion in judged.iter().flat_map(|part| &part.assertions).filter(|one| seen.insert(one.term)) {
            judge.assertion(assertion, &constants, &setups);
        }
        setups.on_demand.extend(judge.known.assumed());
        let of_data = Term::free_vars_of(given.iter().map(|conjunct| conjunct.term));
        let mut constants = Constants {
            derived: if model.data.is_some() { judge.derived } else { Vec::new() },
            fixed: judge.known.values().clone(),
            all: constants.into_iter().collect(),
            open: setups.vars,
            picked: judge.picked,
            setups: setups.rows,
            on_demand: setups.on_demand.into_iter().collect(),
            judgements: judge.judgements,
            troubles: setups.troubles,
            warnings: judge.warnings,
            is_cut_short: deadline.has_passed(),
        };
        if !assertions {
            constants.doubt_unchecked_assertions();
        }
        if let Some(usual) = &model.without_preferences {
            constants.compare(Constants::of(usual, true, deadline), usual, &of_data);
        }
        if constants.faults().any(|fault| fault.kind == FaultKind::Property && fault.is_error()) {
            constants.setups.clear();
        }
        constants
    }

    /// A search says that all assertions hold, so it cannot pass over one of the data's.
    fn doubt_unchecked_assertions(&mut self) {
        for CheckedProperty { conjunct, kind, verdict } in &mut self.judgements {
            if *kind == FaultKind::Assertion && matches!(verdict, PropertyStatus::Unchecked(_)) {
                *verdict = PropertyStatus::Faulty(
                    Fault::new(*kind, &conjunct.span, Some(Failure::Unknown(Unknown::TooBig))).into(),
                );
            }
        }
    }

    /// Adds what is wrong or in doubt about the data in the `usual` model, where no preference narrows NAT and INT.
    fn compare(&mut self, wider: Constants, usual: &FiniteModel, of_data: &[Var]) {
        let maxint = usual.settings.maxint;
        let error = self.faults().find(|fault| fault.is_error()).map(|fault| fault.span.clone());
        if let Some(span) = error {
            let message = format!(
                "this fails only under the bounds that the file prefers; `--maxint {maxint}` sets them aside"
            );
            let warning = (!wider.faults().any(Fault::is_error)).then(|| Diagnostic::warning(&span, message));
            return self.warnings.extend(warning);
        }
        let note = format!("data is checked with MAXINT = {maxint}, whatever the file prefers");
        let noted = |fault: Fault| Fault { note: Some(note.clone()), ..fault };
        for CheckedProperty { conjunct, kind, verdict } in wider.judgements {
            if let PropertyStatus::Faulty(fault) = verdict
                && (fault.is_error() || of_data.iter().any(|var| conjunct.term.mentions(*var)))
            {
                self.judgements.push(CheckedProperty {
                    conjunct,
                    kind,
                    verdict: PropertyStatus::Faulty(noted(*fault).into()),
                });
            }
        }
        self.troubles.extend(wider.troubles.into_iter().filter(Fault::is_error).map(noted));
    }

    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        let faulty = self.judgements.iter().filter_map(|judgement| match &judgement.verdict {
            PropertyStatus::Faulty(fault) => Some(&**fault),
            _ => None,
        });
        faulty.chain(&self.troubles)
    }

    /// Whether a property could not be checked, so that the set-ups may be none of the model's.
    pub fn are_in_doubt(&self) -> bool {
        self.faults().any(|fault| fault.kind == FaultKind::Property)
    }

    /// Those that could be computed, with the open ones as in the first set-up.
    pub fn values(&self) -> Environment {
        let mut values = self.fixed.clone();
        self.open
            .iter()
            .zip(self.setups.first().into_iter().flatten())
            .for_each(|(var, datum)| values.bind(*var, datum.clone()));
        values
    }

    /// The values of the open ones in a set-up, for a message.
    pub(super) fn describe(&self, setup: usize) -> String {
        claims::describe(&self.open.iter().copied().zip(self.setups[setup].iter().cloned()).collect())
    }

    /// How many valuations there are, counting none if there are neither constants nor PROPERTIES.
    pub fn count(&self) -> usize {
        if self.all.is_empty() && self.judgements.is_empty() { 0 } else { self.setups.len() }
    }
}
