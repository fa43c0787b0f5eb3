//! The minimal sets of failures with which a hazard can be reached.
//!
//! A state is reached with a set of failures; smaller sets go first, and one that holds another
//! already known for that state, or a cut set, goes no further.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};

use super::ctl::Checker;
use super::graph::Edge;
use super::{Ctl, Exploration, Stepper, Transition};
use crate::logic::Symbol;

/// How many pairs of a state and a set of failures are kept, at about 40 bytes each.
const MOST_ARRIVALS: usize = 50_000_000;

pub struct CutSet {
    /// Each an operation with its arguments.
    pub failures: Vec<String>,
    pub path: Vec<Transition>,
}

pub struct CutSets {
    pub sets: Vec<CutSet>,
    /// If not, there may be more, and those found may not be minimal.
    pub is_complete: bool,
}

#[derive(Clone, Copy)]
struct Arrival {
    /// For an initial state, only the target counts.
    edge: Edge,
    failures: u32,
    from: Option<u32>,
}

fn is_within(inner: &[usize], outer: &[usize]) -> bool {
    inner.iter().all(|failure| outer.contains(failure))
}

impl CutSets {
    /// The search must have kept its graph.
    pub fn find(found: &Exploration, failures: &[Symbol], hazard: &Ctl) -> CutSets {
        let (checker, stepper, mut names) =
            (Checker::new(found), Stepper::new(found.system), IndexMap::new());
        let is_hazard = checker.states(&hazard.0, false);
        let mut are_distinct = true;
        let failure_of = |label| {
            let (operation, bytes) = found.graph.label(label);
            failures.contains(&found.system.operations[operation as usize].name).then(|| {
                let taken = Transition { operation: Some(operation), label: bytes.into(), state: Vec::new() };
                let (arguments, is_sure) = stepper.arguments(&taken);
                are_distinct &= is_sure;
                names.insert_full((operation, arguments), stepper.describe_call(&taken)).0
            })
        };
        let events: Vec<Option<usize>> = (0..found.graph.label_count()).map(failure_of).collect();

        let mut sets: IndexSet<Vec<usize>> = IndexSet::from([Vec::new()]);
        let mut known: Vec<Vec<u32>> = vec![Vec::new(); found.store.len()];
        let (mut arrivals, mut cuts): (Vec<Arrival>, Vec<Arrival>) = Default::default();
        let start = |target| Arrival { edge: Edge { label: 0, target }, failures: 0, from: None };
        let (mut pending, mut larger): (VecDeque<_>, _) =
            ((0..found.initial).map(start).collect(), VecDeque::new());
        while arrivals.len() + pending.len() + larger.len() < MOST_ARRIVALS {
            if pending.is_empty() {
                std::mem::swap(&mut pending, &mut larger);
            }
            let Some(arrival) = pending.pop_front() else { break };
            let (state, own) = (arrival.edge.target as usize, sets[arrival.failures as usize].clone());
            let mut smaller = known[state].iter().copied().chain(cuts.iter().map(|cut| cut.failures));
            if smaller.any(|other| is_within(&sets[other as usize], &own)) {
                continue;
            } else if is_hazard[state] {
                cuts.push(arrival);
                continue;
            }
            known[state].push(arrival.failures);
            for edge in found.graph.edges(arrival.edge.target) {
                let next =
                    Arrival { edge: *edge, failures: arrival.failures, from: Some(arrivals.len() as u32) };
                match events[edge.label as usize].filter(|event| !own.contains(event)) {
                    None => pending.push_back(next),
                    Some(event) => {
                        let mut more = [&own[..], &[event]].concat();
                        more.sort_unstable();
                        larger.push_back(Arrival { failures: sets.insert_full(more).0 as u32, ..next });
                    }
                }
            }
            arrivals.push(arrival);
        }

        let cut_set = |cut: &Arrival| {
            let back =
                std::iter::successors(Some(*cut), |arrival| arrival.from.map(|from| arrivals[from as usize]));
            let mut edges: Vec<Edge> = back.map(|arrival| arrival.edge).collect();
            edges.reverse();
            let mut failures: Vec<String> =
                sets[cut.failures as usize].iter().map(|event| names[*event].clone()).collect();
            failures.sort();
            CutSet { failures, path: found.path(edges[0].target, &edges[1..]) }
        };
        let mut listed: Vec<CutSet> = cuts.iter().map(cut_set).collect();
        listed.sort_by(|one, other| {
            (one.failures.len(), &one.failures).cmp(&(other.failures.len(), &other.failures))
        });
        let is_settled = found.is_complete() && are_distinct && checker.states(&hazard.0, true) == is_hazard;
        CutSets { sets: listed, is_complete: is_settled && pending.is_empty() && larger.is_empty() }
    }
}
