//! For one list of bound variables: which literals are true, in each sample and at each value of the variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clause::{Clause, opposite};
use super::separate::{Row, Rows};
use super::site::Site;
use super::state::State;
use super::vocabulary::{Feature, Vocabulary};
use crate::eval::Value;
use crate::logic::{Op, Term, Type, Var};

/// Of one state. A larger one gives a random part of its rows.
const MOST_ROWS: usize = 400;
const MOST_ATOMS: usize = 900;

/// A feature's value at each value of its holes. A predicate has 0 or 1, and what is undefined has none.
type Values = Arc<[Option<i64>]>;

/// Computes the features in a state. Each depends on few variables, so most values are known from earlier states.
pub(super) struct Measurer {
    /// For each feature, the positions of the site's variables that it reads, and the types that it ranges over.
    inputs: Vec<(Vec<usize>, Vec<Type>)>,
    known: FxHashMap<(usize, u64), Values>,
}

pub(super) struct Measures {
    values: Vec<Values>,
    /// For each of the vocabulary's sorts.
    counts: Vec<usize>,
}

/// The digits of `index`, the first of which changes fastest.
fn digits(mut index: usize, counts: &[usize]) -> Vec<usize> {
    let next = |count: &usize| {
        let digit = index % count;
        index /= count;
        digit
    };
    counts.iter().map(next).collect()
}

impl Measurer {
    pub fn new(site: &Site, vocabulary: &Vocabulary) -> Measurer {
        let inputs = |feature: &Feature| {
            let read = (0..site.vars.len()).filter(|position| feature.term.mentions(site.vars[*position]));
            let holes = feature.holes.iter().map(|hole| hole.ty);
            (read.collect(), holes.chain(Term::given_sets([feature.term])).collect())
        };
        Measurer { inputs: vocabulary.features.iter().map(inputs).collect(), known: FxHashMap::default() }
    }

    pub fn measure(&mut self, vocabulary: &Vocabulary, state: &State) -> Measures {
        let values = vocabulary.features.iter().zip(&self.inputs).enumerate().map(
            |(index, (feature, (read, sorts)))| {
                Arc::clone(
                    self.known
                        .entry((index, state.digest(read, sorts)))
                        .or_insert_with(|| values(feature, state)),
                )
            },
        );
        Measures {
            values: values.collect(),
            counts: vocabulary.sorts.iter().map(|sort| state.count(*sort)).collect(),
        }
    }
}

fn values(Feature { term, holes, .. }: &Feature, state: &State) -> Values {
    let counts: Vec<usize> = holes.iter().map(|hole| state.count(hole.ty)).collect();
    let mut evaluator = state.evaluator();
    let at = |index| {
        let bindings = holes
            .iter()
            .zip(digits(index, &counts))
            .map(|(hole, nth)| (*hole, state.nth(hole.ty, nth).into()));
        match evaluator.with(bindings, |evaluator| evaluator.value(*term)).ok()? {
            Value::Bool(truth) => Some(i64::from(truth)),
            number => number.as_int().small(),
        }
    };
    (0..counts.iter().product()).map(at).collect()
}

/// A feature with one of the table's variables in each hole.
struct Instance {
    feature: usize,
    vars: Vec<usize>,
    term: Term,
}

/// The numbers are positions of instances, but for `Same`.
#[derive(Clone, Copy)]
enum Test {
    Holds(usize),
    /// Two bound variables are equal.
    Same(usize, usize),
    Equal(usize, usize),
    AtMost(usize, usize),
    /// `a + offset <= b`
    Clears(usize, usize, usize),
    /// `a <= b + offset`
    Within(usize, usize, usize),
}

struct Atom {
    test: Test,
    weight: u32,
    /// A bit for each bound variable in it.
    vars: u32,
    /// The variables of the state that it reads.
    reads: Vec<Var>,
}

/// Literal `2 * n` is atom `n`, and the next is its negation. Neither is true where the atom is undefined.
pub(super) struct Table {
    vars: Vec<Var>,
    /// The position of each variable's type among the sorts.
    sorts: Vec<usize>,
    instances: Vec<Instance>,
    atoms: Vec<Atom>,
    rows: Rows,
    /// How many samples are in the rows.
    samples: usize,
}

impl Table {
    pub fn new(site: &Site, vocabulary: &Vocabulary, sorts: Vec<usize>) -> Table {
        let vars =
            super::names::bound_variables(site, sorts.iter().map(|sort| vocabulary.sorts[*sort]).collect());
        let mut instances = Vec::new();
        for (feature, Feature { term, holes, .. }) in vocabulary.features.iter().enumerate() {
            let counts = vec![vars.len(); holes.len()];
            for own in (0..counts.iter().product()).map(|index| digits(index, &counts)) {
                let pairs = || holes.iter().zip(&own).map(|(hole, position)| (*hole, vars[*position]));
                if pairs().all(|(hole, var)| hole.ty == var.ty) {
                    let term = term.substitute(pairs().map(|(hole, var)| (hole, var.term())));
                    instances.push(Instance { feature, vars: own, term });
                }
            }
        }
        let mut atoms = atoms(site, vocabulary, &vars, &instances);
        atoms.sort_by_key(|atom| atom.weight);
        atoms.truncate(MOST_ATOMS);
        Table { rows: Rows::new(2 * atoms.len()), vars, sorts, instances, atoms, samples: 0 }
    }

    /// Takes in the samples that it has not seen.
    pub fn catch_up(&mut self, samples: &[Measures]) {
        for sample in &samples[std::mem::replace(&mut self.samples, samples.len())..] {
            self.rows_of(sample).into_iter().for_each(|row| self.rows.insert(row));
        }
    }

    fn rows_of(&self, measures: &Measures) -> Vec<Row> {
        let counts: Vec<usize> = self.sorts.iter().map(|sort| measures.counts[*sort]).collect();
        let total: usize = counts.iter().product();
        let mut random = fastrand::Rng::with_seed(self.rows.len() as u64);
        let mut values = Vec::new();
        let row = |index: usize| {
            let at = digits(if total > MOST_ROWS { random.usize(..total) } else { index }, &counts);
            values.clear();
            values.extend(self.instances.iter().map(|Instance { feature, vars, .. }| {
                measures.values[*feature][vars.iter().rfold(0, |index, var| index * counts[*var] + at[*var])]
            }));
            let sum = |one: usize, other: usize| values[one]?.checked_add(values[other]?);
            let truth = |test| match test {
                Test::Holds(one) => Some(values[one]? == 1),
                Test::Same(one, other) => Some(at[one] == at[other]),
                Test::Equal(one, other) => Some(values[one]? == values[other]?),
                Test::AtMost(one, other) => Some(values[one]? <= values[other]?),
                Test::Clears(one, offset, other) => Some(sum(one, offset)? <= values[other]?),
                Test::Within(one, offset, other) => Some(values[one]? <= sum(other, offset)?),
            };
            let literals = self.atoms.iter().enumerate();
            self.rows
                .row(literals.filter_map(|(index, atom)| Some(2 * index + usize::from(!truth(atom.test)?))))
        };
        (0..total.min(MOST_ROWS)).map(row).collect()
    }

    fn literal(&self, literal: usize) -> Term {
        let term = |instance: usize| self.instances[instance].term;
        let sum = |one: usize, offset: usize| match term(one) == Term::integer(0) {
            true => term(offset),
            false => Term::op(Op::Add, [term(one), term(offset)]),
        };
        let atom = match self.atoms[literal / 2].test {
            Test::Holds(one) => term(one),
            Test::Same(one, other) => self.vars[one].term().equals(self.vars[other].term()),
            Test::Equal(one, other) => term(one).equals(term(other)),
            Test::AtMost(one, other) => Term::op(Op::LessEqual, [term(one), term(other)]),
            Test::Clears(one, offset, other) => Term::op(Op::LessEqual, [sum(one, offset), term(other)]),
            Test::Within(one, offset, other) => Term::op(Op::LessEqual, [term(one), sum(other, offset)]),
        };
        if literal.is_multiple_of(2) { atom } else { opposite(atom) }
    }

    /// Clauses of `length` literals that are true of all the samples and false of `state`, each with its cost.
    /// Of the state's variables they read only the `allowed`.
    pub fn separating(
        &self,
        site: &Site,
        state: &Measures,
        length: usize,
        allowed: &[Var],
    ) -> Vec<(u64, Clause)> {
        let mut cubes: Vec<(u64, Vec<usize>)> = Vec::new();
        let is_allowed =
            |literal: &usize| self.atoms[literal / 2].reads.iter().all(|var| allowed.contains(var));
        let literals = self.rows.row((0..2 * self.atoms.len()).filter(is_allowed));
        for cube in self.rows.cubes(self.rows_of(state), &literals, length) {
            let atoms = || cube.iter().map(|literal| &self.atoms[literal / 2]);
            let vars = atoms().fold(0, |all, atom| all | atom.vars).count_ones();
            let says_unequal = |literal: &&usize| {
                literal.is_multiple_of(2) && matches!(self.atoms[**literal / 2].test, Test::Equal(..))
            };
            let weight = atoms().map(|atom| atom.weight).sum::<u32>()
                + 2 * vars
                + cube.iter().filter(says_unequal).count() as u32;
            // Of two clauses that read as easily, the one whose literals are more often true says more.
            let rarity: u64 = cube.iter().map(|literal| self.rows.rarity(*literal)).sum();
            cubes.push((u64::from(weight) << 24 | u64::from(vars) << 16 | rarity, cube));
        }
        cubes.sort();
        let clause = |(cost, cube): (u64, Vec<usize>)| {
            Some((
                cost,
                Clause::new(
                    site,
                    &self.vars,
                    cube.into_iter().map(|literal| self.literal(literal)).collect(),
                )?,
            ))
        };
        cubes.into_iter().filter_map(clause).take(8).collect()
    }
}

fn atoms(site: &Site, vocabulary: &Vocabulary, vars: &[Var], instances: &[Instance]) -> Vec<Atom> {
    let feature = |instance: usize| &vocabulary.features[instances[instance].feature];
    // It is mostly a special case of something better.
    let repeats = |instance: usize| matches!(instances[instance].vars[..], [one, other] if one == other);
    let atom = |test, weight: u32, parts: &[usize]| Atom {
        test,
        weight: weight
            + parts
                .iter()
                .map(|part| feature(*part).weight + if repeats(*part) { 3 } else { 0 })
                .sum::<u32>(),
        reads: site
            .moving
            .iter()
            .copied()
            .filter(|var| parts.iter().any(|part| instances[*part].term.mentions(*var)))
            .collect(),
        vars: parts.iter().flat_map(|part| &instances[*part].vars).fold(0, |all, var| all | 1 << var),
    };
    let (predicates, numbers): (Vec<usize>, Vec<usize>) =
        (0..instances.len()).partition(|one| instances[*one].term.is_predicate());
    let mut atoms: Vec<Atom> = predicates.into_iter().map(|one| atom(Test::Holds(one), 0, &[one])).collect();
    for (one, other) in (0..vars.len()).flat_map(|other| (0..other).map(move |one| (one, other))) {
        if vars[one].ty == vars[other].ty && vars[one].ty != Type::integer() {
            atoms.push(Atom {
                test: Test::Same(one, other),
                weight: 1,
                vars: 1 << one | 1 << other,
                reads: Vec::new(),
            });
        }
    }
    let offsets: Vec<usize> =
        numbers.iter().copied().filter(|one| vocabulary.offsets.contains(&instances[*one].feature)).collect();
    let is_fixed = |one: usize| instances[one].vars.is_empty() && !site.moves(instances[one].term);
    let is_zero = |one: usize| instances[one].term == Term::integer(0);
    let operands =
        || numbers.iter().copied().filter(|one| !(is_fixed(*one) && instances[*one].term.is(Op::Add)));
    for (one, other) in operands().flat_map(|one| operands().map(move |other| (one, other))) {
        let moves = site.moves(instances[one].term) || site.moves(instances[other].term);
        let is_idle = !moves
            && [one, other]
                .iter()
                .any(|side| is_fixed(*side) && (is_zero(*side) || is_fixed(one + other - side)));
        if one == other || is_idle || !vocabulary.are_comparable(feature(one), feature(other)) {
            continue;
        }
        atoms.push(atom(Test::AtMost(one, other), 3, &[one, other]));
        if (is_fixed(one), one) < (is_fixed(other), other) {
            atoms.push(atom(Test::Equal(one, other), 3, &[one, other]));
        }
        let are_plain =
            [one, other].iter().all(|side| !is_fixed(*side) || is_zero(*side) || site.at_loop.is_some());
        for offset in offsets.iter().copied().filter(|_| moves && are_plain) {
            let fits = [one, other]
                .iter()
                .all(|side| *side != offset && vocabulary.are_comparable(feature(*side), feature(offset)));
            if fits && instances[offset].term != Term::integer(1) {
                atoms.push(atom(Test::Clears(one, offset, other), 4, &[one, offset, other]));
            }
            atoms.extend(fits.then(|| atom(Test::Within(one, offset, other), 4, &[one, offset, other])));
        }
    }
    atoms
}
