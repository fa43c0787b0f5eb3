//! The search for small counterexamples. Only `counterexample` is trusted; the rest makes guesses.

mod circuit;
mod counterexample;
mod ground;
mod groups;
mod solve;
mod tables;
mod templates;
#[cfg(test)]
mod tests;

pub use counterexample::Counterexample;
use counterexample::NegatedSequent;

use crate::eval::{Environment, Evaluator, Limits};
use crate::logic::{Hypotheses, Term};
use crate::runtime::Deadline;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Only a search of long tables that are written out, which the other engines would be slow to read.
    Tables,
    /// One small scope, which is all that most false goals need.
    Quick,
    /// Ever larger scopes, until the deadline.
    Thorough,
}

/// Values under which all the hypotheses hold and the goal does not.
pub fn refute(
    hypotheses: &Hypotheses,
    goal: Term,
    effort: Effort,
    deadline: Deadline,
) -> Option<Counterexample> {
    let is_long = |term: Term| term.size() > tables::LONG_TABLE && term.equations().next().is_some();
    if effort == Effort::Tables && !hypotheses.terms().any(is_long) {
        return None;
    }
    let demands = NegatedSequent::new(hypotheses, goal);
    if effort != Effort::Quick {
        let share =
            if effort == Effort::Tables { deadline } else { deadline.within(deadline.remaining() * 3 / 4) };
        let found = tables::search(&demands, share).and_then(|values| demands.confirm(values, deadline));
        if found.is_some() || effort == Effort::Tables {
            return found;
        }
    }
    let plan = groups::Decomposition::new(&demands, deadline);
    let mut model = solve::Model::default();
    for group in &plan.groups {
        model.extend(solve::solve(group, effort, deadline)?);
    }
    demands.confirm(plan.complete(model, deadline)?, deadline)
}

/// An evaluator that stops by the deadline.
fn evaluator(environment: &Environment, fuel: usize, deadline: Deadline) -> Evaluator<'_> {
    Evaluator::with_limits(environment, Limits { fuel, members: fuel / 8, deadline: Some(deadline) })
        .lenient()
}
