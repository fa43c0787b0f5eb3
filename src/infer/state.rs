//! The values of a site's variables, from a sample or from a counterexample.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instances::Setup;
use super::site::Site;
use crate::eval::{Datum, Environment, Evaluator, Limits, Value};
use crate::explore::Snapshot;
use crate::logic::{Symbol, Term, Type, Var};
use crate::prover::Counterexample;

const MOST_INTEGERS: usize = 12;
const FUEL: usize = 100_000;

pub(super) struct State {
    values: Environment,
    /// What a bound integer ranges over.
    integers: Vec<Value>,
    /// A hash of the value of each of the site's variables.
    digests: Vec<u64>,
}

fn integers_in(value: &Value, found: &mut BTreeSet<Value>) {
    match value {
        Value::Int(_) => _ = found.insert(value.clone()),
        Value::Tuple(parts) => parts.iter().for_each(|part| integers_in(part, found)),
        Value::Set(members) => members.iter().take(100).for_each(|member| integers_in(member, found)),
        Value::Bool(_) | Value::Element(_) | Value::String(_) | Value::Real(_) => {}
    }
}

impl State {
    pub fn of_sample(site: &Site, sample: &Snapshot, sizes: &FxHashMap<Symbol, usize>) -> Option<State> {
        let value = |var: &Var| Some(sample.values.iter().rfind(|(own, _)| own.name == var.name)?.1.clone());
        let data = site.vars.iter().map(value).collect::<Option<_>>()?;
        State::new(site, data, &|set| sizes.get(&set.as_carrier()?.name).copied(), Vec::new())
    }

    /// `terms` has one for each of the site's variables.
    pub fn of_counterexample(site: &Site, found: &Counterexample, terms: &[Term]) -> Option<State> {
        let mut values = Environment::default();
        found.sizes().iter().for_each(|(set, size)| values.set_size(*set, *size));
        for var in found.variables() {
            values.bind(*var, found.value(*var)?);
        }
        let mut evaluator = Evaluator::new(&values).lenient();
        let data = terms.iter().map(|term| evaluator.evaluate(*term).ok()).collect::<Option<_>>()?;
        let witnesses = found.opened_in_goal().iter().filter(|var| var.ty == Type::integer());
        let witnesses = witnesses.filter_map(|var| values.get(*var)?.as_value().cloned()).collect();
        State::new(site, data, &|set| values.size(set), witnesses)
    }

    fn new(
        site: &Site,
        data: Vec<Datum>,
        size: &dyn Fn(Type) -> Option<usize>,
        witnesses: Vec<Value>,
    ) -> Option<State> {
        let (mut values, mut digests, mut held) = (Environment::default(), Vec::new(), BTreeSet::new());
        for set in Term::given_sets(site.vars.iter().map(|var| var.term())) {
            values.set_size(set, size(set).unwrap_or(1));
        }
        for (var, datum) in site.vars.iter().zip(data) {
            let datum = Evaluator::new(&values).settle(datum);
            match datum.as_value() {
                Some(value) if !values.admits(value, var.ty) => return None,
                Some(value) => {
                    digests.push(FxBuildHasher.hash_one(value));
                    var.ty.is_set().then(|| integers_in(value, &mut held));
                }
                None => digests.push(FxBuildHasher.hash_one(format!("{datum:?}"))),
            }
            values.bind(*var, datum);
        }
        let integers: BTreeSet<Value> = witnesses.into_iter().chain(held).take(MOST_INTEGERS).collect();
        let integers =
            if integers.is_empty() { vec![Value::integer(0)] } else { integers.into_iter().collect() };
        Some(State { values, integers, digests })
    }

    /// Its sets, and those of its `constants` that can be written out.
    pub fn setup(&self, site: &Site, constants: &[Var]) -> Setup {
        let sets = Term::given_sets(site.vars.iter().map(|var| var.term()));
        let deferred = sets
            .into_iter()
            .filter(|set| set.as_carrier().is_some_and(|carrier| carrier.elements.is_empty()));
        let values: Vec<(&Var, &Value)> =
            constants.iter().filter_map(|var| Some((var, self.values.get(*var)?.as_value()?))).collect();
        let mut numbers = BTreeSet::new();
        values.iter().for_each(|(_, value)| integers_in(value, &mut numbers));
        Setup {
            sizes: deferred.map(|set| (set, self.count(set))).collect(),
            constants: values
                .into_iter()
                .map(|(var, value)| (var.name.as_str(), value.show(var.ty)))
                .collect(),
            largest_number: numbers.last().and_then(|number| number.as_int().small()).unwrap_or(0),
        }
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::with_limits(&self.values, Limits { fuel: FUEL, ..Limits::default() }).lenient()
    }

    pub fn meets(&self, predicate: Term) -> bool {
        self.evaluator().holds(predicate) == Ok(true)
    }

    /// How many values a bound variable of this type takes.
    pub fn count(&self, sort: Type) -> usize {
        if sort == Type::integer() { self.integers.len() } else { self.values.size(sort).unwrap_or(1) }
    }

    pub fn nth(&self, sort: Type, index: usize) -> Value {
        if sort == Type::integer() { self.integers[index].clone() } else { Value::Element(index) }
    }

    /// It is the same for states that agree on the variables at these positions, and on what these types range over.
    pub fn digest(&self, positions: &[usize], sorts: &[Type]) -> u64 {
        let values: Vec<u64> = positions.iter().map(|position| self.digests[*position]).collect();
        let sizes: Vec<usize> = sorts.iter().map(|sort| self.count(*sort)).collect();
        FxBuildHasher.hash_one((values, sizes, sorts.contains(&Type::integer()).then_some(&self.integers)))
    }
}
