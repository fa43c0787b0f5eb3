//! Counts of outcomes.

use indexmap::IndexMap;

use crate::proof::{Outcome, Proved, Status};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub obligations: usize,
    pub proved: usize,
    pub disproved: usize,
    pub open: usize,
    pub assumed: usize,
}

impl Tally {
    pub fn of<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Tally {
        let mut tally = Tally::default();
        outcomes.into_iter().for_each(|outcome| tally.count(outcome));
        tally
    }

    /// In the order in which the groups first appear.
    pub fn by_group(proved: &Proved) -> IndexMap<&str, Tally> {
        let mut groups: IndexMap<&str, Tally> = IndexMap::new();
        for (task, outcome) in proved.results() {
            groups.entry(&task.obligation.group).or_default().count(outcome);
        }
        groups
    }

    fn count(&mut self, outcome: &Outcome) {
        self.obligations += 1;
        *match outcome.status {
            Status::Proved => &mut self.proved,
            Status::Disproved => &mut self.disproved,
            Status::Open => &mut self.open,
            Status::Assumed => &mut self.assumed,
        } += 1;
    }

    /// Rounded down, so that 100 means all.
    pub fn percent(self) -> usize {
        (100 * self.proved).checked_div(self.obligations).unwrap_or(100)
    }

    pub fn is_all_proved(self) -> bool {
        self.proved == self.obligations
    }
}
