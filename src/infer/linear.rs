//! The equations that some numbers meet in every sample, found by Gaussian elimination.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{One, Signed, Zero};

use super::site::Site;
use super::state::State;
use crate::logic::{Op, Term};

const MOST_ROWS: usize = 300;
const MOST_NUMBERS: usize = 30;
const MOST_MULTIPLIED: usize = 7;
const MOST_SUMMANDS: usize = 6;

type Row = Vec<Ratio<BigInt>>;

/// Linear ones, and then some with products of two variables.
pub(super) fn equations(site: &Site, numbers: &[Term], samples: &[State]) -> Vec<Term> {
    let value =
        |state: &State, term: Term| state.evaluator().value(term).ok().map(|value| value.as_int().big());
    let samples = fastrand::Rng::with_seed(0).choose_multiple(samples, MOST_ROWS);
    let mut columns: Vec<Term> = numbers.iter().copied().take(MOST_NUMBERS).collect();
    columns.retain(|term| samples.iter().all(|state| value(state, *term).is_some()));
    // Each equation gives a later column in terms of earlier ones.
    columns.sort_by_key(|term| (site.moves(*term), term.as_var().is_none()));
    columns.insert(0, Term::integer(1));
    let solve = |columns: &[Term]| {
        let row = |state: &&State| columns.iter().map(|term| value(state, *term)).collect::<Option<Vec<_>>>();
        let rows: IndexSet<Vec<BigInt>> = samples.iter().filter_map(row).collect();
        dependencies(columns, rows)
    };
    let linear = solve(&columns);
    let is_free = |term: &Term| linear.iter().all(|(dependent, _)| dependent != term);
    columns.retain(is_free);
    let factors: Vec<Term> = columns.iter().copied().filter(|term| term.as_var().is_some()).collect();
    let pairs = (0..factors.len()).flat_map(|second| (0..=second).map(move |first| [second, first]));
    let products = pairs.map(|pair| Term::op(Op::Multiply, pair.map(|index| factors[index])));
    columns.extend(products.filter(|_| factors.len() <= MOST_MULTIPLIED && site.at_loop.is_some()));
    let all = linear.iter().cloned().chain(solve(&columns));
    all.filter_map(|(_, equation)| equation).filter(|equation| site.moves(*equation)).collect()
}

/// Each column that is a combination of earlier ones, with the equation if it is short.
fn dependencies(columns: &[Term], rows: IndexSet<Vec<BigInt>>) -> Vec<(Term, Option<Term>)> {
    let mut reduced: Vec<(usize, Row)> = Vec::new();
    let eliminate = |row: &mut Row, (pivot, other): (usize, &Row)| {
        let factor = row[pivot].clone();
        row.iter_mut()
            .zip(other)
            .filter(|_| !factor.is_zero())
            .for_each(|(own, other)| *own -= &factor * other);
    };
    for row in rows {
        let mut row: Row = row.into_iter().map(Ratio::from).collect();
        reduced.iter().for_each(|(pivot, other)| eliminate(&mut row, (*pivot, other)));
        let Some(pivot) = row.iter().position(|entry| !entry.is_zero()) else { continue };
        let row: Row = row.iter().map(|entry| entry / &row[pivot]).collect();
        reduced.iter_mut().for_each(|(_, other)| eliminate(other, (pivot, &row)));
        reduced.push((pivot, row));
    }
    reduced.sort_by_key(|(pivot, _)| std::cmp::Reverse(*pivot));
    let is_dependent =
        |column: &usize| !reduced.is_empty() && reduced.iter().all(|(pivot, _)| pivot != column);
    let combination = |column: usize| {
        let others = reduced.iter().map(|(pivot, row)| (-row[column].clone(), columns[*pivot]));
        let summands = [(Ratio::one(), columns[column])].into_iter().chain(others);
        (columns[column], equation(summands.filter(|(factor, _)| !factor.is_zero()).collect()))
    };
    (0..columns.len()).filter(is_dependent).map(combination).collect()
}

/// That the sum is zero, written with no minus sign.
fn equation(summands: Vec<(Ratio<BigInt>, Term)>) -> Option<Term> {
    let scale = summands.iter().fold(BigInt::one(), |scale, (factor, _)| scale.lcm(factor.denom()));
    let side = |is_positive: bool| {
        let own = summands.iter().filter(|(factor, _)| factor.is_positive() == is_positive);
        let multiples = own.map(|(factor, term)| match (factor * &scale).to_integer().abs() {
            factor if term.as_integer().is_some() => Term::integer(factor),
            factor if factor.is_one() => *term,
            factor => Term::op(Op::Multiply, [Term::integer(factor), *term]),
        });
        multiples.reduce(|sum, next| Term::op(Op::Add, [sum, next])).unwrap_or(Term::integer(0))
    };
    let (left, right) = (side(true), side(false));
    let (left, right) =
        if right.as_var().is_some() && left.as_var().is_none() { (right, left) } else { (left, right) };
    (summands.len() <= MOST_SUMMANDS).then(|| left.equals(right))
}
