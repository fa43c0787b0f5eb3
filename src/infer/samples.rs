//! The states that each site is known to reach.

use std::time::Duration;

use super::instances::{Findings, Instances, Setup};
use super::site::Site;
use super::state::State;
use super::vocabulary::holds_integers;
use crate::logic::Var;
use crate::runtime::Deadline;

const MOST_SETUPS: usize = 16;
const TIME_FOR_A_SETUP: Duration = Duration::from_millis(400);

pub(super) struct Samples<'a> {
    sites: &'a [Site],
    instances: &'a Instances<'a>,
    /// For each site.
    pub states: Vec<Vec<State>>,
    /// Those of counterexamples that have been sampled.
    setups: Vec<Setup>,
}

impl<'a> Samples<'a> {
    pub fn new(sites: &'a [Site], instances: &'a Instances) -> Self {
        Samples { sites, instances, states: sites.iter().map(|_| Vec::new()).collect(), setups: Vec::new() }
    }

    pub fn add(&mut self, Findings { samples, sizes, .. }: &Findings) {
        for (site, own) in self.sites.iter().zip(&mut self.states) {
            own.extend(
                samples
                    .iter()
                    .filter(|one| site.has(one))
                    .filter_map(|one| State::of_sample(site, one, sizes)),
            );
        }
    }

    pub fn lack_the_size_of(&self, site: usize, state: &State) -> bool {
        let sizes = state.setup(&self.sites[site], &[]).sizes;
        sizes.into_iter().any(|(set, size)| self.states[site].iter().all(|sample| sample.count(set) < size))
    }

    /// A search can try few of the values that constants may have, so this one takes those of `state`.
    pub fn add_like(&mut self, site: usize, state: &State, deadline: Deadline) {
        let parts = self.instances.component.project();
        let constants =
            parts.iter().flat_map(|part| part.parameters.iter().chain(&part.constants)).map(|own| own.var);
        let constants: Vec<Var> = constants.filter(|var| self.sites[site].vars.contains(var)).collect();
        // Where there is a structure, the numbers that go with it are left to vary.
        let structure: Vec<Var> = constants.iter().copied().filter(|var| !holds_integers(var.ty)).collect();
        let constants = if structure.is_empty() { constants } else { structure };
        let setup = state.setup(&self.sites[site], &constants);
        if self.setups.len() < MOST_SETUPS && !self.setups.contains(&setup) {
            self.add(&self.instances.sample(&setup, deadline.within(TIME_FOR_A_SETUP)));
            self.setups.push(setup);
        }
    }
}
