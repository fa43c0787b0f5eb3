//! A counterexample in the model's terms: which values it has, and which of them matter.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Outcome;
use crate::logic::{Term, Var};
use crate::obligations::{Obligation, ObligationKind, Observation, ValueRole};
use crate::prover::Counterexample;

/// One line of a counterexample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CounterexampleLine {
    /// `data`, `sets`, `constants`, `before`, `parameters`, `loop`, `after` or `values`.
    pub role: String,
    pub name: String,
    pub value: String,
    /// Neither the goal nor the operation's conditions depend on it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub incidental: bool,
}

pub(super) fn lines(found: &Counterexample, obligation: &Obligation) -> Vec<CounterexampleLine> {
    let (mattering, in_goal) = (variables_that_matter(found, obligation), Term::subterms([obligation.goal]));
    let in_goal: FxHashSet<Term> = in_goal.collect();
    let observations = distinct(&obligation.observations);
    let mut values: Vec<(&str, String, Term, bool)> = Vec::new();
    for Observation { role, name, value } in &observations {
        let (role, matters) = match (role, value.free_vars().iter().any(|var| mattering.contains(var))) {
            (ValueRole::Constant, matters) => ("constants", matters),
            (ValueRole::Before, matters) => ("before", matters),
            (ValueRole::Parameter, matters) => ("parameters", matters),
            (ValueRole::LoopHead, matters) => ("loop", matters),
            (ValueRole::After, matters) => {
                ("after", in_goal.contains(value) || (matters && value.as_var().is_some()))
            }
        };
        values.push((role, name.to_string(), *value, matters));
    }
    let is_observed = |var: &&Var| observations.iter().any(|observation| observation.value == var.term());
    let others = found.variables().iter().filter(|var| !is_observed(var));
    values.extend(others.map(|var| ("values", var.name.to_string(), var.term(), mattering.contains(var))));
    let shown = values.iter().filter(|(.., matters)| *matters).map(|(_, _, value, _)| *value);
    let sets_shown = Term::given_sets(shown.chain([obligation.goal]));
    let sets = found
        .sizes()
        .iter()
        .map(|(ty, _)| ("sets", ty.to_string(), Term::universe(*ty), sets_shown.contains(ty)));
    let line = |(role, name, value, matters): (&str, String, Term, bool)| {
        Some(CounterexampleLine {
            role: role.to_owned(),
            name,
            value: found.show(value)?,
            incidental: !matters,
        })
    };
    sets.chain(values).filter_map(line).collect()
}

/// By role. Of several loops the latest counts, and what has not changed since is not shown again.
fn distinct(observations: &[Observation]) -> Vec<Observation> {
    let at_head: IndexMap<_, _> = observations
        .iter()
        .filter(|one| one.role == ValueRole::LoopHead)
        .map(|one| (one.name, one.value))
        .collect();
    let mut seen = FxHashSet::default();
    let is_news = |one: &&Observation| match one.role {
        ValueRole::LoopHead => at_head[&one.name] == one.value,
        ValueRole::After => at_head.get(&one.name) != Some(&one.value),
        _ => true,
    };
    let kept = observations.iter().filter(is_news).filter(|one| seen.insert((one.role, one.name, one.value)));
    let mut kept: Vec<Observation> = kept.copied().collect();
    kept.sort_by_key(|one| one.role);
    kept
}

/// Those of the goal and of the operation's own hypotheses, and those from which equations compute them.
fn variables_that_matter(found: &Counterexample, obligation: &Obligation) -> FxHashSet<Var> {
    let own = obligation.hypotheses.terms().skip(obligation.context);
    // A bare typing rules out nothing that would help the goal.
    let conditions = own.filter(|term| term.typing().is_none_or(|(_, set)| !set.free_vars().is_empty()));
    let mut pending = Term::free_vars_of(conditions.chain([obligation.goal]));
    pending.extend(found.opened_in_goal());
    let equations: Vec<(Var, Term)> = obligation.hypotheses.terms().flat_map(Term::equations).collect();
    let mut mattering = FxHashSet::default();
    while let Some(var) = pending.pop() {
        if mattering.insert(var) {
            let values = equations.iter().filter(|(defined, _)| *defined == var).map(|(_, value)| *value);
            pending.extend(Term::free_vars_of(values));
        }
    }
    mattering
}

impl Outcome {
    /// What the user may do about it.
    pub fn advice(&self, obligation: &Obligation) -> Option<&'static str> {
        let has = |role: &str| self.counterexample.iter().any(|line| line.role == role);
        Some(match obligation.kind {
            _ if self.counterexample.is_empty() => return None,
            ObligationKind::LoopEntry => {
                "The loop's invariant is false when the loop starts. Correct the code before the loop, or weaken that conjunct."
            }
            ObligationKind::LoopStep => {
                "One turn from this state breaks the loop's invariant. If the loop can reach it, correct the body; if not, strengthen the loop's invariant."
            }
            ObligationKind::VariantNatural => {
                "The variant is negative in this state. Choose a larger variant, or bound it in the loop's invariant."
            }
            ObligationKind::VariantDecreases => {
                "One turn from this state does not lower the variant. Correct the body, or choose a variant that every turn lowers."
            }
            _ if has("loop") => {
                "The loop's invariant allows this state. If the loop can reach it, correct the code; if not, strengthen the loop's invariant."
            }
            ObligationKind::WellDefined if obligation.group == "INVARIANT" => {
                "The conjuncts before this one allow these values. Add one that rules them out, or a condition to this one."
            }
            _ if has("before") && obligation.group == "ASSERTIONS" => {
                "This state meets the invariant. If it is reachable, correct the assertion; if not, strengthen the invariant."
            }
            _ if has("before") => {
                "The state before meets the invariant. If it is reachable, correct the operation; if not, strengthen the invariant."
            }
            _ => return None,
        })
    }
}
