//! Writing clauses as a person would: with inclusions and intersections where they serve, and like ones joined.

use indexmap::IndexMap;

use super::clause::{Clause, confines, opposite};
use super::names::bound_variables;
use super::site::Site;
use crate::logic::{Op, Term, Type, Var};

/// `!vars.(premises => conclusion)`
struct Statement {
    vars: Vec<Var>,
    premises: Vec<Term>,
    conclusion: Term,
}

/// The conjuncts that say what the clauses do, each with the positions of its clauses.
pub(super) fn conjuncts(site: &Site, clauses: &[&Clause]) -> Vec<(Term, Vec<usize>)> {
    let mut joined = IndexMap::<_, (Vec<Term>, Vec<usize>)>::new();
    for (position, clause) in clauses.iter().enumerate() {
        let plain = renamed(site, clause);
        let Statement { vars, premises, conclusion } =
            by_sets(&plain).or_else(|| by_uniqueness(&plain)).unwrap_or(plain);
        let converse =
            conclusion.operands(Op::Subset).map(|[left, right]| Term::op(Op::Subset, [right, left]));
        let has_converse = |own: &(Vec<Term>, _)| converse.is_some_and(|converse| own.0 == [converse]);
        let twin = joined.iter_mut().find(|((_, others, _), own)| *others == premises && has_converse(own));
        if let Some((_, (conclusions, positions))) = twin {
            conclusions[0] = conclusion.args()[1].equals(conclusion.args()[0]);
            positions.push(position);
            continue;
        }
        let apart = premises.is_empty().then_some(position);
        let (conclusions, positions) = joined.entry((vars, premises, apart)).or_default();
        conclusions.push(conclusion);
        positions.push(position);
    }
    let written = |((vars, premises, _), (conclusions, positions))| {
        (Statement { vars, premises, conclusion: Term::all(conclusions) }.term(), positions)
    };
    joined.into_iter().map(written).collect()
}

/// The clause as it is.
pub(super) fn plainly(site: &Site, clause: &Clause) -> Term {
    renamed(site, clause).term()
}

fn renamed(site: &Site, clause: &Clause) -> Statement {
    let mut parts = [&clause.premises[..], &[clause.conclusion]].concat();
    // A variable that a premise gives a value is not needed.
    let is_bound = |(var, value): &(Var, Term)| clause.vars.contains(var) && !value.mentions(*var);
    while let Some((position, equation)) =
        (0..parts.len() - 1).find_map(|nth| Some((nth, parts[nth].equations().find(is_bound)?)))
    {
        if !equation.1.well_defined().is(Op::Truth)
            && parts[..position].iter().any(|earlier| earlier.mentions(equation.0))
        {
            break;
        }
        parts.remove(position);
        parts.iter_mut().for_each(|part| *part = part.substitute([equation]));
    }
    let mut old = Term::free_vars_of(parts.iter().copied());
    old.retain(|var| clause.vars.contains(var));
    let vars = bound_variables(site, old.iter().map(|var| var.ty).collect());
    let rename = |term: &Term| term.substitute(old.iter().copied().zip(vars.iter().map(|var| var.term())));
    let mut premises: Vec<Term> = parts.iter().map(rename).collect();
    Statement { conclusion: premises.remove(parts.len() - 1), premises, vars }
}

impl Statement {
    /// B wants each bound variable to be given a type before it is used.
    fn term(&self) -> Term {
        let is_typed = |var: &&Var| {
            self.premises.iter().find(|one| one.mentions(**var)).is_some_and(|first| confines(*first, **var))
        };
        let typings = self
            .vars
            .iter()
            .filter(|var| !is_typed(var))
            .map(|var| var.term().member_of(Term::universe(var.ty)));
        Term::for_all(
            &self.vars,
            Term::all(typings.chain(self.premises.iter().copied())).implies(self.conclusion),
        )
    }

    /// The literals that cannot be true together: those without bound variables, and the others.
    fn cube(&self) -> (Vec<Term>, Vec<Term>) {
        let all = self.premises.iter().copied().chain([opposite(self.conclusion)]);
        all.partition(|literal| !self.vars.iter().any(|var| literal.mentions(*var)))
    }
}

/// `A /\ B <: C \/ D`, if each literal says that the same variables are in a set, or not in it.
fn by_sets(statement: &Statement) -> Option<Statement> {
    let (premises, literals) = statement.cube();
    let member = Term::tuple(statement.vars.iter().map(|var| var.term()))?;
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for literal in literals {
        let (sets, membership) =
            literal.operands(Op::Not).map_or((&mut inside, literal), |[denied]| (&mut outside, denied));
        let [own, set] = membership
            .operands(Op::Member)
            .filter(|[_, set]| !statement.vars.iter().any(|var| set.mentions(*var)))?;
        let is_inverse = own.operands(Op::Maplet).is_some_and(|[left, right]| right.maplet(left) == member);
        sets.push(if own == member { set } else { is_inverse.then(|| Term::op(Op::Inverse, [set]))? });
    }
    let join = |op, sets: Vec<Term>| sets.into_iter().reduce(|all, next| Term::op(op, [all, next]));
    let conclusion = match (join(Op::Intersection, inside), join(Op::Union, outside)) {
        (Some(part), Some(whole)) => Term::op(Op::Subset, [part, whole]),
        (Some(part), None) => part.equals(Term::empty_set(member.ty())),
        (None, whole) => whole?.equals(Term::universe(member.ty())),
    };
    let is_safe = premises.iter().all(|premise| premise.well_defined().is(Op::Truth));
    is_safe.then_some(Statement { vars: Vec::new(), premises, conclusion })
}

/// That a set has at most one member, or that a relation or its inverse is a function.
fn by_uniqueness(statement: &Statement) -> Option<Statement> {
    let [one, other] = statement.conclusion.operands(Op::Equal)?.map(Term::as_var);
    let (one, other) =
        one.zip(other).filter(|(one, other)| [one, other].iter().all(|var| statement.vars.contains(var)))?;
    let (premises, literals) = statement.cube();
    let &[first, second, _] = &literals[..] else { return None };
    let [member, set] =
        first.operands(Op::Member).filter(|[_, set]| !statement.vars.iter().any(|var| set.mentions(*var)))?;
    if first == second
        || first.substitute([(one, other.term()), (other, one.term())]) != second
        || !set.ty().is_finite()
    {
        return None;
    }
    let is_varied = |part: Term| part == one.term() || part == other.term();
    let is_shared =
        |part: Term| part.as_var().is_some_and(|var| statement.vars.contains(&var)) && !is_varied(part);
    let is_function = |relation: Term| {
        let (from, to): (Type, Type) = relation.ty().as_relation()?;
        Some(relation.member_of(Term::op(Op::PartialFunctions, [from, to].map(Term::universe))))
    };
    let conclusion = match member.operands(Op::Maplet) {
        None if is_varied(member) => Term::op(Op::LessEqual, [Term::op(Op::Card, [set]), Term::integer(1)]),
        Some([left, right]) if is_shared(left) && is_varied(right) => is_function(set)?,
        Some([left, right]) if is_varied(left) && is_shared(right) => {
            is_function(Term::op(Op::Inverse, [set]))?
        }
        _ => return None,
    };
    Some(Statement { vars: Vec::new(), premises, conclusion })
}
