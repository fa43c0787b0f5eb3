//! Cardinality, by the regions of a Venn diagram: the size of each set is the sum of those of its regions.
//!
//! A region's size is tied to its members, so Z3 can tell by membership which regions are empty or single.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::lists::small_type_members;
use super::{Census, at_most, compares_sizes, sum};
use crate::kernel::fresh;
use crate::logic::{Op, Term, Type};
use crate::prover::smt::lower::domain;

const MOST_REGIONS: usize = 16;
/// Sets that are not built by `\/`, `/\` and `-`.
const MOST_ATOMS: usize = 8;
const MOST_DIAGRAMS: usize = 4;
const MOST_FUNCTIONS: usize = 4;
const MOST_SETS_OF_KNOWN_SIZE: usize = 4;
/// Each member that is told apart in each region is a term on which Z3 tries every quantifier.
const MOST_MEMBERS: usize = 32;

fn card(set: Term) -> Term {
    Term::op(Op::Card, [set])
}

/// Sets to count though the sequent does not: the sides of injections and surjections, and sets of known size.
pub(super) fn further_sets(written: &[Term]) -> Vec<Term> {
    let typings = written.iter().filter_map(|term| term.operands(Op::Member));
    let typings = typings.filter(|[_, space]| compares_sizes(*space)).take(MOST_FUNCTIONS);
    let mut sets = Vec::new();
    for [function, space] in typings {
        sets.extend([domain(function), Term::op(Op::Range, [function])].iter().chain(space.args()));
    }
    let counted = written.iter().filter_map(|term| term.operands(Op::Card)).map(|[set]| set);
    let types: IndexSet<Type> = counted.chain(sets.iter().copied()).map(Term::ty).collect();
    let has_known_size = |set: &Term| set.is(Op::Interval) || (set.is(Op::SetOf) && set.args().len() > 2);
    let known = written.iter().copied().filter(|set| types.contains(&set.ty()) && has_known_size(set));
    sets.extend(known.take(MOST_SETS_OF_KNOWN_SIZE));
    sets
}

pub(super) fn lemmas(met: &[Term]) -> Vec<Term> {
    let mut by_type = IndexMap::<Type, Vec<Term>>::new();
    for [set] in met.iter().filter_map(|term| term.operands(Op::Card)) {
        by_type.entry(set.ty()).or_default().push(set);
    }
    // The size of a set of few possible members is already a sum over those.
    by_type.retain(|ty, _| ty.element().and_then(small_type_members).is_none_or(|all| all.len() > 8));
    by_type.values().flat_map(|sets| diagrams(sets)).flat_map(|diagram| diagram.lemmas()).collect()
}

/// Each has the first set, which is the nearest to the goal, and as many of the rest as fit.
fn diagrams(sets: &[Term]) -> Vec<Diagram> {
    let (mut diagrams, mut left) = (Vec::new(), sets[1..].to_vec());
    while diagrams.len() < MOST_DIAGRAMS {
        let Some(mut diagram) = Diagram::of(vec![sets[0]]) else { break };
        left.retain(|set| {
            Diagram::of([&diagram.sets[..], &[*set]].concat()).map(|own| diagram = own).is_none()
        });
        if diagram.sets.len() == 1 && !diagrams.is_empty() {
            break;
        }
        diagrams.push(diagram);
    }
    diagrams
}

struct Diagram {
    sets: Vec<Term>,
    /// For each region that the sets' forms allow, which of them it lies in.
    regions: BTreeSet<Vec<bool>>,
}

/// Whether a point is in `set`, if it is in just those `atoms` whose bits are set in `choice`. Adds new atoms.
fn lies_in(set: Term, atoms: &mut IndexSet<Term>, choice: usize) -> bool {
    match set.as_op() {
        Some((op @ (Op::Union | Op::Intersection | Op::Difference), &[left, right])) => {
            let (left, right) = (lies_in(left, atoms, choice), lies_in(right, atoms, choice));
            if op == Op::Union { left || right } else { left && right == (op == Op::Intersection) }
        }
        _ if set.is_universe() || set.is_empty_set() => set.is_universe(),
        _ => {
            let bit = atoms.insert_full(set).0;
            bit < MOST_ATOMS && choice >> bit & 1 == 1
        }
    }
}

impl Diagram {
    fn of(sets: Vec<Term>) -> Option<Diagram> {
        let mut atoms = IndexSet::new();
        sets.iter().for_each(|set| _ = lies_in(*set, &mut atoms, 0));
        let count = Some(atoms.len()).filter(|count| *count <= MOST_ATOMS)?;
        let region = |choice| sets.iter().map(|set| lies_in(*set, &mut atoms, choice)).collect();
        let regions: BTreeSet<Vec<bool>> =
            (0..1 << count).map(region).filter(|own: &Vec<bool>| own.contains(&true)).collect();
        (regions.len() <= MOST_REGIONS).then_some(Diagram { sets, regions })
    }

    fn sets_of(&self, region: &[bool], side: bool) -> impl Iterator<Item = Term> {
        self.sets.iter().zip(region).filter(move |(_, is_in)| **is_in == side).map(|(set, _)| *set)
    }

    fn as_set(&self, region: &[bool]) -> Term {
        let within = self.sets_of(region, true).reduce(|all, set| Term::op(Op::Intersection, [all, set]));
        let within = within.expect("a region lies in a set");
        self.sets_of(region, false).fold(within, |all, set| Term::op(Op::Difference, [all, set]))
    }

    fn lemmas(&self) -> Vec<Term> {
        let sums = self.sets.iter().enumerate().map(|(index, set)| {
            let own = self.regions.iter().filter(|region| region[index]);
            set.finite().implies(card(*set).equals(sum(own.map(|region| card(self.as_set(region))))))
        });
        let most = (MOST_MEMBERS / self.regions.len().max(1)).clamp(2, 4) - 1;
        let sizes = self.regions.iter().map(|region| {
            let set = self.as_set(region);
            let [point] = fresh([set.ty().element().expect("a set")], &[set]);
            let census = Census {
                point,
                is_counted: &|point| point.member_of(set),
                if_all: &|members| card(set).equals(Term::integer(members.len())),
                if_more: at_most(Term::integer(most + 1), card(set)),
                likely: &[],
                most,
            };
            Term::any(self.sets_of(region, true).map(Term::finite)).implies(census.claim(&[]))
        });
        sums.chain(sizes).collect()
    }
}
