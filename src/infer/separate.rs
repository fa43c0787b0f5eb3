//! Finding a few literals that are true together in one row, and in none of a set of others.
//!
//! Each other row lacks some of the row's literals, so this asks for a small hitting set. The rows to be hit are
//! brought in one at a time, as candidates fail.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

const MOST_STEPS: usize = 6_000;
const MOST_CUBES: usize = 40;
const MOST_ROWS_TRIED: usize = 40;

/// A bit for each literal.
pub(super) type Row = Box<[u64]>;

pub(super) struct Rows {
    rows: IndexSet<Row, FxBuildHasher>,
    /// For each literal, a bit for each row.
    columns: Vec<Vec<u64>>,
}

fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, word)| {
        let rests = std::iter::successors(Some(*word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|rest| *rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

fn has(row: &[u64], literal: usize) -> bool {
    row[literal / 64] >> (literal % 64) & 1 == 1
}

fn count_beyond(row: &[u64], other: &[u64]) -> u32 {
    row.iter().zip(other).map(|(own, other)| (own & !other).count_ones()).sum()
}

impl Rows {
    pub fn new(literals: usize) -> Rows {
        Rows { rows: IndexSet::default(), columns: vec![Vec::new(); literals] }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, literals: impl Iterator<Item = usize>) -> Row {
        let mut row = vec![0; self.columns.len().div_ceil(64)];
        literals.for_each(|literal| row[literal / 64] |= 1 << (literal % 64));
        row.into()
    }

    pub fn insert(&mut self, row: Row) {
        let (index, true) = self.rows.insert_full(row) else { return };
        if index % 64 == 0 {
            self.columns.iter_mut().for_each(|column| column.push(0));
        }
        members(&self.rows[index]).for_each(|literal| self.columns[literal][index / 64] |= 1 << (index % 64));
    }

    /// In how many rows of a thousand the literal is not true.
    pub fn rarity(&self, literal: usize) -> u64 {
        let count: u32 = self.columns[literal].iter().map(|word| word.count_ones()).sum();
        1000 - 1000 * u64::from(count) / self.rows.len().max(1) as u64
    }

    /// Some sets of at most `length` of the `allowed` literals, each of which is part of one of `targets` and of no row.
    pub fn cubes(&self, targets: Vec<Row>, allowed: &[u64], length: usize) -> Vec<Vec<usize>> {
        let narrowed = |target: Row| target.iter().zip(allowed).map(|(own, allowed)| own & allowed).collect();
        let targets: IndexSet<Row> =
            targets.into_iter().filter(|target| !self.rows.contains(target)).map(narrowed).collect();
        let mut found = IndexSet::new();
        for target in fastrand::Rng::with_seed(0).choose_multiple(targets, MOST_ROWS_TRIED) {
            let mut search = Search { rows: self, obstacles: Vec::new(), steps: 0, cubes: Vec::new() };
            search.extend(&mut Vec::new(), target, length);
            found.extend(search.cubes);
        }
        found.into_iter().collect()
    }

    /// Of the rows that have all of `cube`, one that lacks the fewest of `allowed`.
    fn nearest_with(&self, cube: &[usize], allowed: &[u64]) -> Option<usize> {
        let word =
            |index: usize| cube.iter().fold(u64::MAX, |all, literal| all & self.columns[*literal][index]);
        let words: Vec<u64> = (0..self.rows.len().div_ceil(64)).map(word).collect();
        let matching = members(&words).take_while(|row| *row < self.rows.len());
        matching.min_by_key(|row| count_beyond(allowed, &self.rows[*row]))
    }
}

struct Search<'r> {
    rows: &'r Rows,
    /// The rows that have stood in the way so far.
    obstacles: Vec<usize>,
    steps: usize,
    cubes: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Adds at most `left` of the `allowed` literals.
    fn extend(&mut self, cube: &mut Vec<usize>, mut allowed: Row, left: usize) {
        self.steps += 1;
        let rows = &self.rows.rows;
        let unmet = self
            .obstacles
            .iter()
            .copied()
            .filter(|row| cube.iter().all(|literal| has(&rows[*row], *literal)));
        let unmet: Vec<usize> = unmet.collect();
        if left == 1 {
            // The last literal has to deal with all of them.
            unmet
                .iter()
                .for_each(|row| allowed.iter_mut().zip(&rows[*row]).for_each(|(own, other)| *own &= !other));
        }
        let known = unmet.into_iter().min_by_key(|row| count_beyond(&allowed, &rows[*row]));
        let found = || self.rows.nearest_with(cube, &allowed).inspect(|row| self.obstacles.push(*row));
        let Some(obstacle) = known.or_else(found) else {
            let mut cube = cube.clone();
            cube.sort_unstable();
            return self.cubes.extend((!cube.is_empty()).then_some(cube));
        };
        let choices: Vec<usize> =
            members(&allowed).filter(|literal| left > 0 && !has(&rows[obstacle], *literal)).collect();
        for literal in choices {
            if self.steps > MOST_STEPS || self.cubes.len() >= MOST_CUBES {
                return;
            }
            allowed[literal / 64] &= !(1 << (literal % 64));
            cube.push(literal);
            self.extend(cube, allowed.clone(), left - 1);
            cube.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cubes_are_just_the_least_that_no_row_has() {
        let mut separated = 0;
        for seed in 0..200 {
            let (mut random, mut rows) = (fastrand::Rng::with_seed(seed), Rows::new(8));
            let (target, all) = (random.u8(..), Vec::from_iter((0..12).map(|_| random.u8(..))));
            all.iter().for_each(|row| rows.insert([u64::from(*row)].into()));
            let separates = |cube: &u8| cube & !target == 0 && all.iter().all(|row| cube & !row != 0);
            let Some(length) = (1..=u8::MAX).filter(separates).map(u8::count_ones).min() else { continue };
            let expected: Vec<u8> =
                (1..=u8::MAX).filter(|cube| separates(cube) && cube.count_ones() == length).collect();
            let cubes = rows.cubes(vec![[u64::from(target)].into()], &[u64::MAX], length as usize);
            let mut found: Vec<u8> =
                cubes.iter().map(|cube| cube.iter().map(|literal| 1 << literal).sum()).collect();
            found.sort_unstable();
            assert_eq!(found, expected);
            separated += 1;
        }
        assert!(separated > 50);
    }
}
