//! Giving each property and assertion of the constants its verdict.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::definitions::{Equation, KnownConstants, partial_sets};
use super::requirements::{PredicateRole, StaticPredicate};
use super::setups::{Setups, groups};
use super::{CheckedProperty, PropertyStatus, claims};
use crate::eval::{Environment, Failure};
use crate::explore::{Fault, FaultKind, FiniteModel};
use crate::logic::{Op, Term, Var, connected};
use crate::model::Conjunct;
use crate::source::Diagnostic;

/// A predicate that cannot be searched for a counterexample is tried on so many set-ups.
const MOST_SETUPS_TRIED: usize = 1_000;

pub(super) struct Judge<'m> {
    pub model: &'m FiniteModel,
    pub known: KnownConstants,
    /// The constants whose values Tappet chose, and those that are computed from them.
    pub chosen: FxHashSet<Var>,
    /// Those that the data leaves several values, of which an equation of the model picks one.
    pub picked: Vec<Var>,
    /// The others that an equation of the model gives.
    pub derived: Vec<Var>,
    /// The requirements that mention an open constant.
    pub pending: Vec<StaticPredicate>,
    pub judgements: Vec<CheckedProperty>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn conjuncts<'r>(requirements: impl IntoIterator<Item = &'r StaticPredicate>) -> Vec<Conjunct> {
    requirements.into_iter().map(|one| one.conjunct.clone()).collect()
}

impl Judge<'_> {
    /// Computes what equations give, and what the data leaves only one value.
    pub fn define(&mut self, equations: &[Equation], given: &[Conjunct]) {
        let of_data: FxHashSet<Term> = given.iter().flat_map(|conjunct| conjunct.term.conjuncts()).collect();
        let own: Vec<Equation> =
            equations.iter().filter(|one| of_data.contains(&one.whole)).cloned().collect();
        self.known.define(&own);
        self.spread_choice();
        for group in groups(given, &self.known.open).into_iter().filter(|group| !group.members.is_empty()) {
            let found = self.known.query(&group.vars, group.predicate, 1).solve();
            if let ([row], None) = (&found.rows[..], found.cut_off) {
                self.chosen.extend(
                    group.vars.iter().filter(|_| self.is_by_choice(group.predicate)).collect::<Vec<_>>(),
                );
                group.vars.iter().zip(row).for_each(|(var, datum)| self.known.bind(*var, datum.clone()));
            }
        }
        let loose = groups(given, &self.known.open);
        self.known.define(equations);
        // An equation of the data that only passes a value on confines nothing.
        let confines = |fact: &Term| !fact.is(Op::Truth) && !self.known.used.contains_key(fact);
        let loose = loose.into_iter().filter(|group| group.predicate.conjuncts().iter().any(confines));
        let confined: FxHashSet<Var> = loose.flat_map(|group| group.vars).collect();
        for equation in self.known.used.values() {
            let is_of_model = !of_data.contains(&equation.whole);
            let is_picked = is_of_model && confined.contains(&equation.var);
            self.picked.extend(is_picked.then_some(equation.var));
            self.derived.extend((is_of_model && !is_picked).then_some(equation.var));
            self.chosen.extend(is_picked.then_some(equation.var));
        }
        self.spread_choice();
    }

    /// To all that equations compute from what was chosen. Recursive ones take more than one pass.
    fn spread_choice(&mut self) {
        let mut before = None;
        while before.replace(self.chosen.len()) != Some(self.chosen.len()) {
            for equation in self.known.used.values() {
                if self.is_by_choice(equation.value) {
                    self.chosen.insert(equation.var);
                }
            }
        }
    }

    /// Whether its value rests on a size or a constant that Tappet chose.
    fn is_by_choice(&self, term: Term) -> bool {
        let sizes = &self.model.sizes;
        term.free_vars().iter().any(|var| self.chosen.contains(var))
            || (!sizes.is_empty() && Term::given_sets([term]).iter().any(|set| sizes.contains_key(set)))
    }

    fn is_open(&self, term: Term) -> bool {
        let vars = term.free_vars();
        vars.iter().any(|var| self.known.open.contains(var))
            && !vars.iter().any(|var| self.known.undefined.contains(var))
    }

    fn closed(&mut self, kind: FaultKind, conjunct: &Conjunct) -> PropertyStatus {
        match self.known.judge(kind, conjunct) {
            PropertyStatus::Holds if self.is_by_choice(conjunct.term) => PropertyStatus::Solved,
            verdict => verdict,
        }
    }

    fn record(&mut self, StaticPredicate { conjunct, standing }: StaticPredicate, verdict: PropertyStatus) {
        let is_dull =
            matches!(verdict, PropertyStatus::Holds | PropertyStatus::Solved | PropertyStatus::Unchecked(_));
        if standing != PredicateRole::Given || !is_dull {
            self.judgements.push(CheckedProperty { conjunct, kind: FaultKind::Property, verdict });
        }
    }

    pub fn requirement(&mut self, requirement: StaticPredicate) {
        if self.is_open(requirement.conjunct.term) {
            return self.pending.push(requirement);
        }
        let verdict = self.closed(FaultKind::Property, &requirement.conjunct);
        self.record(requirement, verdict);
    }

    pub fn solve(&mut self, equations: &[Equation], unvalued: &FxHashSet<Var>) -> Setups {
        let setups = self.known.setups(&conjuncts(&self.pending), equations, &self.model.root.span);
        let verdict = |index| match (setups.unsolved.contains(&index), setups.assumed.contains(&index)) {
            (true, _) => PropertyStatus::Unsolved,
            (_, true) => PropertyStatus::Assumed,
            _ => PropertyStatus::Solved,
        };
        let mut verdicts: Vec<PropertyStatus> = (0..self.pending.len()).map(verdict).collect();
        self.check_claims(unvalued, &mut verdicts);
        for (index, verdict) in verdicts.iter_mut().enumerate() {
            if matches!(verdict, PropertyStatus::Solved)
                && let Some(fault) =
                    self.undefined_fault(index, &setups).or_else(|| self.unlisted_fault(index, &setups))
            {
                *verdict = PropertyStatus::Faulty(fault.into());
            }
        }
        let partial =
            self.pending.iter().map(|one| &one.conjunct).find(|one| !one.term.well_defined().is(Op::Truth));
        self.warnings.extend(partial.filter(|_| setups.rows.len() > MOST_SETUPS_TRIED).map(|conjunct| {
            let message =
                format!("well-definedness was checked in only the first {MOST_SETUPS_TRIED} set-ups");
            Diagnostic::warning(&conjunct.span, message).with_help("`tappet prove` checks it in all")
        }));
        self.pending.clone().into_iter().zip(verdicts).for_each(|(one, verdict)| self.record(one, verdict));
        setups
    }

    /// Solving lets one part of a requirement decide it though an earlier part is undefined.
    fn undefined_fault(&self, index: usize, setups: &Setups) -> Option<Fault> {
        let conjunct =
            Some(&self.pending[index].conjunct).filter(|one| !one.term.well_defined().is(Op::Truth))?;
        setups.choices().take(MOST_SETUPS_TRIED).find_map(|choice| {
            let mut known = self.known.with(choice.clone(), IndexSet::new());
            let failure = known.evaluator().holds(conjunct.term).err()?;
            let failure =
                match if failure.is_undefined() { None } else { known.is_well_defined(conjunct.term) } {
                    Some(true) => return None,
                    Some(false) => Failure::Undefined(conjunct.term),
                    None => failure,
                };
            Some(self.known.fault_at(FaultKind::Property, conjunct, Some(failure), choice))
        })
    }

    /// Solving looks at a set that is too large to list only where it is used, so this looks at the rest of it.
    fn unlisted_fault(&self, index: usize, setups: &Setups) -> Option<Fault> {
        let conjunct = &self.pending[index].conjunct;
        partial_sets(conjunct.term).next()?;
        let mut choices = setups.choices().take(MOST_SETUPS_TRIED);
        choices.find(|choice| {
            self.known.with(choice.clone(), IndexSet::new()).has_unlisted_part(conjunct.term)
        })?;
        let others = conjuncts(self.pending[..index].iter().chain(&self.pending[index + 1..]));
        match self.known.counterexample(&others, conjunct.term.well_defined()) {
            Ok(choice) => choice.map(|choice| {
                let values = self.known.with(choice, IndexSet::new()).values().clone();
                Fault::of(FaultKind::Property, conjunct, Some(Failure::Undefined(conjunct.term)), values)
            }),
            Err(failure) => Some(Fault::new(FaultKind::Property, &conjunct.span, Some(failure))),
        }
    }

    /// The set-ups meet every requirement. This looks for values that were passed over only because of a claim.
    fn check_claims(&mut self, unvalued: &FxHashSet<Var>, verdicts: &mut [PropertyStatus]) {
        let granted = conjuncts(self.pending.iter().filter(|one| one.is_granted()));
        let is_free =
            |var: &Var| unvalued.contains(var) && !granted.iter().any(|one| one.term.mentions(*var));
        let free: IndexSet<Var> = self.known.open.iter().copied().filter(is_free).collect();
        let claims: Vec<usize> =
            (0..self.pending.len()).filter(|index| !self.pending[*index].is_granted()).collect();
        let linked = |index: &usize| {
            self.pending[*index].conjunct.term.free_vars().into_iter().filter(|var| free.contains(var))
        };
        let links: Vec<Vec<Var>> = claims.iter().map(|index| linked(index).collect()).collect();
        for group in connected(&links) {
            let vars: IndexSet<Var> = group.iter().flat_map(|nth| links[*nth].clone()).collect();
            let (first, all) =
                (claims[group[0]], group.iter().map(|nth| self.pending[claims[*nth]].conjunct.term));
            let StaticPredicate { conjunct, standing } = &self.pending[first];
            let claim =
                Conjunct { term: Term::exists(&Vec::from_iter(vars), Term::all(all)), ..conjunct.clone() };
            if !self.is_open(claim.term) {
                continue;
            }
            let fault = match (self.known.counterexample(&granted, claim.term), standing) {
                (Ok(None), _) => None,
                (found, PredicateRole::Demanded) => {
                    let example = found
                        .ok()
                        .flatten()
                        .map(|choice| format!("it is false {}", claims::describe(&choice)));
                    let message =
                        "this was assumed: only the implementations of other machines can make it true";
                    self.warnings
                        .push(Diagnostic { help: example, ..Diagnostic::warning(&claim.span, message) });
                    None
                }
                (Ok(Some(choice)), _) => Some(self.known.fault_of(FaultKind::Property, &claim, choice)),
                (Err(failure), _) => {
                    Some(Fault::of(FaultKind::Property, &claim, Some(failure), Environment::default()))
                }
            };
            if let Some(fault) = fault {
                // The set-ups that break the claim, if there are any, are missing.
                verdicts[first] = PropertyStatus::Faulty(fault.losing_states().into());
            }
        }
    }

    pub fn assertion(&mut self, conjunct: &Conjunct, constants: &IndexSet<Var>, setups: &Setups) {
        let kind = FaultKind::Assertion;
        let verdict = if !conjunct.term.free_vars().iter().all(|var| constants.contains(var)) {
            PropertyStatus::Unchecked("they speak of variables".to_owned())
        } else if !self.is_open(conjunct.term) {
            self.closed(kind, conjunct)
        } else if setups.rows.is_empty() {
            PropertyStatus::Unchecked("no values were found for the constants".to_owned())
        } else {
            let under = |choice| self.known.fault_under(kind, conjunct, choice);
            let faults: Vec<Fault> = match self.known.counterexample(&conjuncts(&self.pending), conjunct.term)
            {
                Ok(choice) => {
                    choice.map(|choice| self.known.fault_of(kind, conjunct, choice)).into_iter().collect()
                }
                Err(failure) => {
                    let choices = setups.choices().take(MOST_SETUPS_TRIED);
                    let is_whole = setups.troubles.is_empty() && setups.rows.len() <= MOST_SETUPS_TRIED;
                    let doubt = (!is_whole).then(|| Fault::new(kind, &conjunct.span, Some(failure)));
                    choices.filter_map(under).take(3).chain(doubt).collect()
                }
            };
            match faults.iter().find(|fault| fault.is_error()) {
                Some(error) => PropertyStatus::Faulty(error.clone().into()),
                None if faults.is_empty() => PropertyStatus::Solved,
                None if self.known.deadline.has_passed() => PropertyStatus::Faulty(faults[0].clone().into()),
                None => PropertyStatus::Unchecked(
                    "the constants that were left out have too many values".to_owned(),
                ),
            }
        };
        self.judgements.push(CheckedProperty { conjunct: conjunct.clone(), kind, verdict });
    }
}
