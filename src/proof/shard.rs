//! Dividing obligations among runs that know nothing of each other.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Subject;
use super::digest::Digest;

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    /// The shard that takes the item at `position`, from 0. Each round of `count` items is dealt from a
    /// scattered start, so that goals which are hard at a regular interval do not all fall to one shard.
    pub fn owner(position: usize, count: usize) -> Shard {
        let start = ((position / count) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        Shard { index: (position + start as usize) % count + 1, count }
    }

    pub fn takes(self, position: usize) -> bool {
        Shard::owner(position, self.count) == self
    }

    /// Leaves out the tasks of other shards.
    pub fn select(self, subjects: &mut [Subject]) {
        let mut positions = 0..;
        for subject in subjects {
            subject.keep(|_| positions.next().is_some_and(|position| self.takes(position)));
        }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = |(index, count): (&str, &str)| {
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(read);
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N, as in 2/8")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Equal in two runs only if they have the same goals under the same hypotheses, in the same order.
pub fn obligations_digest(subjects: &[Subject]) -> String {
    let obligations = subjects.iter().flat_map(|subject| &subject.tasks).map(|task| &task.obligation);
    let digest = obligations.fold(Digest::default(), |digest, own| {
        digest.text(&own.id).terms(own.hypotheses.terms().chain([own.goal]))
    });
    digest.finish().to_string()
}

#[cfg(test)]
mod tests {
    use super::Shard;

    #[test]
    fn shards_are_even_and_break_up_periods() {
        for count in 1..20 {
            for index in 1..=count {
                let taken = |step| {
                    (0..1000 * count).step_by(step).filter(|at| Shard { index, count }.takes(*at)).count()
                };
                assert_eq!(taken(1), 1000);
                assert!(taken(count) <= 2000 / count, "{index}/{count}");
            }
        }
    }
}
