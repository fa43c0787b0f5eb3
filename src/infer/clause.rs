//! A candidate for an invariant: that some literals are never true together.

use indexmap::IndexSet;

use super::site::Site;
use crate::logic::{Op, Term, Type, Var};

#[derive(Clone)]
pub(super) struct Clause {
    pub vars: Vec<Var>,
    /// In an order in which each is well defined.
    pub premises: Vec<Term>,
    pub conclusion: Term,
    /// `!vars.(premises => conclusion)`
    pub term: Term,
}

/// The negation, as a person would write it.
pub(super) fn opposite(literal: Term) -> Term {
    let other_value = |value: Term| match value.ty().as_carrier().map(|carrier| carrier.elements.len()) {
        Some(2) => [0, 1]
            .into_iter()
            .find(|index| value == Term::element(value.ty(), 1 - index))
            .map(|index| Term::element(value.ty(), index)),
        _ => [true, false].into_iter().find(|truth| value == Term::boolean(!truth)).map(Term::boolean),
    };
    match literal.as_op() {
        Some((Op::LessEqual, &[left, right])) => Term::op(Op::Less, [right, left]),
        Some((Op::Less, &[left, right])) => Term::op(Op::LessEqual, [right, left]),
        Some((Op::GreaterEqual, &[left, right])) => Term::op(Op::Less, [left, right]),
        Some((Op::Greater, &[left, right])) => Term::op(Op::LessEqual, [left, right]),
        Some((Op::Equal, &[left, right])) => {
            other_value(right).map_or(literal.negated(), |other| left.equals(other))
        }
        _ => literal.negated(),
    }
}

/// Whether the predicate confines `var` to the members of a set, and so gives it a type.
pub(super) fn confines(predicate: Term, var: Var) -> bool {
    fn is_part(var: Var, tuple: Term) -> bool {
        tuple == var.term() || (tuple.is(Op::Maplet) && tuple.args().iter().any(|half| is_part(var, *half)))
    }
    predicate.operands(Op::Member).is_some_and(|[member, set]| is_part(var, member) && !set.mentions(var))
}

fn is_whole_type(set: Term) -> bool {
    set.is_universe() || (set.is(Op::Product) && set.args().iter().all(|side| is_whole_type(*side)))
}

fn is_sequences(set: Term) -> bool {
    [Op::Sequences, Op::Sequences1, Op::InjectiveSequences, Op::InjectiveSequences1]
        .iter()
        .any(|op| set.is(*op))
}

fn is_typed_as_sequence(site: &Site, term: Term) -> bool {
    site.facts
        .iter()
        .filter_map(|fact| fact.typing())
        .any(|(var, set)| var.term() == term && is_sequences(set))
}

/// What has to be said for `literal` to be well defined, beyond what the site's types say.
fn conditions(site: &Site, literal: Term) -> Vec<Term> {
    let needed = |condition: Term| {
        let Some([member, set]) = condition.operands(Op::Member) else { return Some(condition) };
        let is_finite = member.ty().element().is_some_and(Type::is_finite) || !member.bound_vars().is_empty();
        if (set.is(Op::Fin) && is_finite) || (is_sequences(set) && is_typed_as_sequence(site, member)) {
            return None;
        } else if condition
            == Term::try_op(Op::Domain, vec![member]).map_or(Term::truth(true), |_| member.functional())
        {
            return site.function(member).is_none().then_some(condition);
        }
        match set.operands(Op::Domain).and_then(|[function]| site.function(function)?) {
            Some(domain) => (!is_whole_type(domain)).then(|| member.member_of(domain)),
            None => Some(condition),
        }
    };
    // A quantifier comes whole from the model's text, where it is well defined.
    let all =
        literal.well_defined().conjuncts().into_iter().filter(|condition| condition.bound_vars().is_empty());
    all.filter_map(needed).collect()
}

/// How well its negation reads as the conclusion.
fn aptness(site: &Site, literal: Term) -> (u8, usize) {
    let denied = literal.operands(Op::Not).map(|[denied]| denied);
    let is_numeric =
        denied.unwrap_or(literal).args().first().is_some_and(|side| side.ty() == Type::integer());
    let rank = match denied {
        Some(denied) if denied.is(Op::Member) || !denied.bound_vars().is_empty() => 5,
        _ if is_numeric && !literal.is(Op::Member) && !literal.is(Op::Equal) => {
            3 + u8::from(site.moves(literal) || site.at_loop.is_some())
        }
        Some(denied) => 2 - u8::from(site.vars.iter().any(|var| denied.mentions(*var))),
        None => 0,
    };
    (rank, if is_numeric { literal.size() } else { 0 })
}

impl Clause {
    /// That no values of `vars` make all of `cube` true. `None` if it says nothing of the state, or ranges over all integers.
    pub fn new(site: &Site, vars: &[Var], mut cube: Vec<Term>) -> Option<Clause> {
        let vars: Vec<Var> =
            vars.iter().copied().filter(|var| cube.iter().any(|one| one.mentions(*var))).collect();
        let last = (0..cube.len()).max_by_key(|index| aptness(site, cube[*index]))?;
        let last = cube.remove(last);
        cube.sort_by_key(|literal| !vars.iter().any(|var| confines(*literal, *var)));
        let guarded =
            cube.iter().flat_map(|literal| conditions(site, *literal).into_iter().chain([*literal]));
        let premises: IndexSet<Term> = guarded.chain(conditions(site, last)).collect();
        let is_confined =
            |var: &Var| var.ty != Type::integer() || premises.iter().any(|one| confines(*one, *var));
        let (is_fit, premises) = (vars.iter().all(is_confined), Vec::from_iter(premises));
        let term = Term::for_all(&vars, Term::all(premises.iter().copied()).implies(opposite(last)));
        (is_fit && site.moves(term)).then(|| Clause { vars, premises, conclusion: opposite(last), term })
    }
}
