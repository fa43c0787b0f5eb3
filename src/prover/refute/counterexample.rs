//! What a counterexample must satisfy, and the check that is the only way to make one.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::tables::{LONG_TABLE, evaluator};
use crate::eval::{Datum, Environment, Evaluator, Value};
use crate::logic::{Binder, FunctionSpace, Head, Hypotheses, Op, Symbol, Term, Type, Var};
use crate::runtime::Deadline;

/// Values that the evaluator has found to make every hypothesis true and the goal false.
#[derive(Clone, Debug)]
pub struct Counterexample {
    environment: Environment,
    variables: Vec<Var>,
    opened_in_goal: Vec<Var>,
    sizes: Vec<(Type, usize)>,
    /// The types of the sequences that the sequent speaks of.
    sequence_types: Vec<Type>,
}

impl Counterexample {
    /// The value of a term in B notation; `None` if it has none here. A long table is cut short.
    pub fn show(&self, term: Term) -> Option<String> {
        let mut evaluator = Evaluator::new(&self.environment).lenient();
        let datum = evaluator.evaluate(term).ok()?;
        if let Some(Value::Set(rows)) = datum.as_value().filter(|value| value.weight() > LONG_TABLE) {
            let first = Value::set(rows.iter().take(3).cloned()).show(term.ty());
            return Some(if rows.len() > 3 { format!("{first} and {} more", rows.len() - 3) } else { first });
        }
        let described = datum.show(term.ty());
        let listed = self.with_sequences(evaluator.settle(datum).to_open_term(term.ty())).to_string();
        // `0..255` reads better than its members.
        Some(if listed.len() > 60 && described.len() < listed.len() { described } else { listed })
    }

    /// Writes `{1 |-> a, 2 |-> b}` as `[a, b]`, where it has the type of a sequence.
    fn with_sequences(&self, value: Term) -> Term {
        let value = value.map_args(|part| self.with_sequences(part));
        let rows = value.args().iter().zip(1..).map(|(row, index)| {
            let [key, item] = row.operands(Op::Maplet)?;
            (key == Term::integer(index)).then_some(item)
        });
        let is_candidate = value.is(Op::SetOf) && self.sequence_types.contains(&value.ty());
        match (rows.collect::<Option<Vec<_>>>().filter(|_| is_candidate), value.ty().as_relation()) {
            (Some(items), Some((_, item))) if items.is_empty() => Term::empty_sequence(item),
            (Some(items), _) => Term::op(Op::SequenceOf, items),
            _ => value,
        }
    }

    pub fn value(&self, var: Var) -> Option<Datum> {
        Some(Evaluator::new(&self.environment).settle(self.environment.get(var)?.clone()))
    }

    /// The free variables, then the outermost quantified ones that needed a value.
    pub fn variables(&self) -> &[Var] {
        &self.variables
    }

    /// Those of them that the goal quantifies.
    pub fn opened_in_goal(&self) -> &[Var] {
        &self.opened_in_goal
    }

    /// The size of each deferred set.
    pub fn sizes(&self) -> &[(Type, usize)] {
        &self.sizes
    }
}

/// Predicates that together imply the hypotheses and the negation of the goal.
///
/// A variable that is in effect existential is made free, because the evaluator could not find
/// again a witness that lies in an infinite set.
pub(super) struct NegatedSequent {
    conjuncts: Vec<Term>,
    from_goal: usize,
    variables: Vec<Var>,
    opened_in_goal: Vec<Var>,
    names: FxHashSet<Symbol>,
}

impl NegatedSequent {
    const MOST_DEPTH: usize = 40;
    /// Opening a term unshares it.
    const LARGEST_OPENED: usize = 100_000;

    pub(super) fn new(hypotheses: &Hypotheses, goal: Term) -> Self {
        let variables = Term::free_vars_of(hypotheses.terms().chain([goal]));
        let names = variables.iter().map(|var| var.name).collect();
        let free = variables.len();
        let mut demands =
            Self { conjuncts: Vec::new(), from_goal: 0, variables, opened_in_goal: Vec::new(), names };
        demands.conjuncts = demands.open(goal, false, 0).conjuncts();
        demands.opened_in_goal = demands.variables[free..].to_vec();
        demands.from_goal = demands.conjuncts.len();
        for hypothesis in hypotheses.terms() {
            let opened = demands.open(hypothesis, true, 0);
            demands.conjuncts.extend(opened.conjuncts());
        }
        demands
    }

    /// Those that come from the goal are first, and their number is given.
    pub(super) fn conjuncts(&self) -> (&[Term], usize) {
        (&self.conjuncts, self.from_goal)
    }

    pub(super) fn variables(&self) -> &[Var] {
        &self.variables
    }

    /// A predicate that implies that `term` has the truth value `wanted`.
    fn open(&mut self, term: Term, wanted: bool, depth: usize) -> Term {
        let as_is = if wanted { term } else { term.negated() };
        if depth > Self::MOST_DEPTH || term.size() > Self::LARGEST_OPENED {
            return as_is;
        }
        let parts: Vec<Term> = match (term.head(), term.args()) {
            (Head::Op(Op::Not), &[inner]) => return self.open(inner, !wanted, depth + 1),
            (Head::Op(Op::And | Op::Or), parts) => {
                parts.iter().map(|part| self.open(*part, wanted, depth + 1)).collect()
            }
            (Head::Op(Op::Implies), &[condition, result]) => {
                vec![self.open(condition, !wanted, depth + 1), self.open(result, wanted, depth + 1)]
            }
            (Head::Bind(binder, vars), &[body]) if (*binder == Binder::Exists) == wanted => {
                let renaming: Vec<(Var, Term)> =
                    vars.iter().map(|var| (*var, self.free(*var).term())).collect();
                return self.open(body.substitute(renaming), wanted, depth + 1);
            }
            _ => return as_is,
        };
        if term.is(Op::And) == wanted { Term::all(parts) } else { Term::any(parts) }
    }

    fn free(&mut self, bound: Var) -> Var {
        let var = bound.fresh(|name| self.names.contains(&name));
        self.names.insert(var.name);
        self.variables.push(var);
        var
    }

    pub(super) fn confirm(&self, environment: Environment, deadline: Deadline) -> Option<Counterexample> {
        let roots = self.conjuncts.iter().copied().chain(self.variables.iter().map(|var| var.term()));
        let sizes = deferred_sets(roots)
            .into_iter()
            .map(|set| Some((set, environment.size(set)?)))
            .collect::<Option<_>>()?;
        let mut judge = evaluator(&environment, deadline);
        let is_typed = self.variables.iter().all(|var| {
            environment
                .get(*var)
                .is_some_and(|datum| datum.as_value().is_none_or(|value| environment.admits(value, var.ty)))
        });
        let is_confirmed =
            is_typed && self.conjuncts.iter().all(|conjunct| judge.holds(*conjunct) == Ok(true));
        is_confirmed.then(|| Counterexample {
            environment,
            variables: self.variables.clone(),
            opened_in_goal: self.opened_in_goal.clone(),
            sizes,
            sequence_types: Term::subterms(self.conjuncts.iter().copied())
                .filter_map(sequence_type)
                .collect(),
        })
    }
}

fn sequence_type(term: Term) -> Option<Type> {
    match term.as_op()? {
        (Op::SequenceOf, _) => Some(term.ty()),
        (op, _) => term.ty().element().filter(|_| FunctionSpace::of(op).is_some_and(|space| space.sequences)),
    }
}

/// The deferred sets in the types of the terms and of their parts.
pub(super) fn deferred_sets(terms: impl IntoIterator<Item = Term>) -> IndexSet<Type> {
    let mut found = Term::given_sets(terms);
    found.retain(|set| set.as_carrier().is_some_and(|carrier| carrier.elements.is_empty()));
    found.sort_by_key(|set| set.as_carrier().map(|carrier| carrier.name));
    found
}
