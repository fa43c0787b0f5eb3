//! The clauses that may be tried at one site, and the states that they have to admit.

use rustc_hash::FxHashSet;

use super::clause::Clause;
use super::site::Site;
use super::state::State;
use super::table::{Measurer, Measures, Table};
use super::vocabulary::Vocabulary;
use crate::logic::{Term, Type, Var};
use crate::runtime::{Deadline, in_parallel};

const MOST_OF_ONE_SORT: usize = 3;
const MOST_TABLES: usize = 24;

/// How large a clause may be.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub variables: usize,
    pub literals: usize,
    /// Whether its vocabulary is.
    pub is_rich: bool,
    /// Whether it prefers the variables of the step that fails. Each way finds what the other misses.
    pub is_focused: bool,
}

pub(super) struct Language {
    vocabulary: Vocabulary,
    measurer: Measurer,
    samples: Vec<Measures>,
    /// For each number of variables, made when they are first needed.
    tables: Vec<Vec<Table>>,
    /// Clauses that turned out false or could not be proved.
    pub rejected: FxHashSet<Term>,
}

impl Language {
    pub fn new(site: &Site, samples: &[State], is_rich: bool) -> Language {
        let vocabulary = Vocabulary::of(site, samples, is_rich);
        let mut measurer = Measurer::new(site, &vocabulary);
        let samples = samples.iter().map(|state| measurer.measure(&vocabulary, state)).collect();
        Language { vocabulary, measurer, samples, tables: Vec::new(), rejected: FxHashSet::default() }
    }

    pub fn admit(&mut self, state: &State) {
        self.samples.push(self.measurer.measure(&self.vocabulary, state));
    }

    /// Each way to give that many variables a sort, or all the variables that there can be.
    fn signatures(&self, variables: usize) -> Vec<Vec<usize>> {
        let sorts = &self.vocabulary.sorts;
        let most = |sort: usize| if sorts[sort] == Type::integer() { 2 } else { MOST_OF_ONE_SORT };
        let mut found = vec![Vec::new()];
        for _ in 0..variables {
            let longer = |start: &Vec<usize>| {
                let later = start.last().copied().unwrap_or(0)..sorts.len();
                let open = later.filter(|sort| start.iter().filter(|own| *own == sort).count() < most(*sort));
                open.map(|sort| [&start[..], &[sort]].concat()).collect::<Vec<_>>()
            };
            found = found.iter().flat_map(longer).collect();
        }
        // Variables of different sorts have more to say of each other.
        found.sort_by_key(|signature| std::cmp::Reverse(signature.chunk_by(usize::eq).count()));
        found.truncate(MOST_TABLES);
        found
    }

    /// The simplest clause that the samples meet and `state` does not. One that reads only the `suspects` may be a literal longer.
    pub fn excluding(
        &mut self,
        site: &Site,
        state: &State,
        suspects: &[Var],
        shape: Shape,
        jobs: usize,
        deadline: Deadline,
    ) -> Option<Clause> {
        let measures = self.measurer.measure(&self.vocabulary, state);
        let mut attempts: Vec<(usize, &[Var])> =
            (1..=shape.literals).map(|literals| (literals, &site.moving[..])).collect();
        attempts.extend(
            (2..=shape.literals)
                .map(|literals| (literals, suspects))
                .filter(|_| shape.is_focused && suspects.len() < site.moving.len()),
        );
        attempts.sort_by_key(|(literals, allowed)| {
            2 * literals + if allowed.len() == suspects.len() || *literals == 1 { 0 } else { 3 }
        });
        for (literals, allowed) in attempts.into_iter().filter(|_| !deadline.has_passed()) {
            let variables = shape.variables.min(literals + 1);
            while self.tables.len() <= variables {
                let tables = in_parallel(&self.signatures(self.tables.len()), jobs, |sorts| {
                    let mut table = Table::new(site, &self.vocabulary, sorts.clone());
                    table.catch_up(&self.samples);
                    table
                });
                self.tables.push(tables);
            }
            self.tables[..=variables].iter_mut().flatten().for_each(|table| table.catch_up(&self.samples));
            let tables: Vec<&Table> = self.tables[..=variables].iter().flatten().collect();
            let mut found =
                in_parallel(&tables, jobs, |table| table.separating(site, &measures, literals, allowed))
                    .concat();
            found.sort_by_key(|(cost, _)| *cost);
            let is_fit = |clause: &Clause| !self.rejected.contains(&clause.term) && !state.meets(clause.term);
            if let Some(clause) = found.into_iter().map(|(_, clause)| clause).find(is_fit) {
                return Some(clause);
            }
        }
        None
    }
}
