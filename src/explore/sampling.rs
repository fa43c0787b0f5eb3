//! A spread of the reachable states, and of those that loops pass through.

use std::cell::RefCell;

use fastrand::Rng;
use indexmap::IndexSet;

use super::{Exploration, Stepper, System};
use crate::eval::Datum;
use crate::logic::Var;
use crate::runtime::Deadline;
use crate::source::Span;

/// In the steps from one state.
pub(super) const MOST_LOOP_HEADS: usize = 2_000;
const LONGEST_WALK: usize = 60;

pub struct Snapshot {
    /// The condition of the loop at whose head it was taken, if it was not taken between two steps.
    pub at_loop: Option<Span>,
    /// The constants too. Of two variables with one name, the later hides the earlier.
    pub values: Vec<(Var, Datum)>,
}

impl System {
    /// Leaves so many of them, chosen at random. A search then covers only a part of the model.
    pub fn keep_setups(&mut self, most: usize) {
        self.constants.setups =
            Rng::with_seed(0).choose_multiple(std::mem::take(&mut self.constants.setups), most);
    }
}

impl Exploration<'_> {
    /// About `most` states that meet the invariant, and as many at the heads of loops.
    pub fn sample(&self, most: usize, deadline: Deadline) -> Vec<Snapshot> {
        let (mut random, mut stepper) = (Rng::with_seed(0), Stepper::new(self.system).until(deadline));
        let stored = if self.stop.is_none() { most } else { most / 3 };
        let chosen = random.choose_multiple(0..self.store.len() as u32, stored);
        let mut states: IndexSet<Vec<u8>> =
            chosen.into_iter().map(|state| self.store.get(state).to_vec()).collect();
        // A search that was cut short has seen only what lies near the start.
        for _ in (0..most / 8).filter(|_| self.stop.is_some() && self.initial > 0) {
            if states.len() < most && !deadline.has_passed() {
                let start = self.store.get(random.u32(..self.initial)).to_vec();
                let path = walk(&mut stepper, start, &mut random);
                states.extend(path.into_iter().filter(|_| random.u8(..4) == 0));
            }
        }
        let constants = &self.system.constants;
        let fixed = constants.all.iter().filter_map(|var| Some((*var, constants.fixed.get(*var)?.clone())));
        let fixed: Vec<(Var, Datum)> = fixed.collect();
        let (mut snapshots, mut heads) = (Vec::new(), Vec::new());
        let has_loops = self.system.model.root.statements().any(|statement| statement.as_loop().is_some());
        stepper.runner.loop_heads = has_loops.then(RefCell::default);
        let sources = states.iter().map(|state| Some(&state[..])).chain([None]);
        for state in sources.filter(|_| !deadline.has_passed()) {
            if let Some(state) = state {
                let values = stepper.values(state).into_iter().rev();
                if !stepper.check(u64::MAX, |_| false) {
                    continue;
                }
                snapshots
                    .push(Snapshot { at_loop: None, values: fixed.iter().cloned().chain(values).collect() });
            }
            if has_loops && heads.len() < 20 * most {
                stepper.transitions(state);
                heads.extend(stepper.runner.loop_heads.iter().flat_map(RefCell::take));
            }
        }
        let with_constants =
            |head: Snapshot| Snapshot { values: [&fixed[..], &head.values].concat(), ..head };
        snapshots.extend(random.choose_multiple(heads, most).into_iter().map(with_constants));
        snapshots
    }
}

/// Picks an enabled operation at each step, then one of its transitions.
fn walk(stepper: &mut Stepper, start: Vec<u8>, random: &mut Rng) -> Vec<Vec<u8>> {
    let step = |state: &Vec<u8>| {
        let mut transitions = stepper.transitions(Some(state));
        transitions.retain(|taken| taken.state != *state);
        let operations: Vec<_> = transitions.chunk_by(|one, next| one.operation == next.operation).collect();
        let transitions = random.choice(operations)?;
        Some(random.choice(transitions)?.state.clone())
    };
    std::iter::successors(Some(start), step).take(LONGEST_WALK).collect()
}
