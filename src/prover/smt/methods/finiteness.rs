//! When a set that is given by a binder is finite.

use crate::logic::{Binder, Head, Op, Term, Type, Var};

/// It is finite if the variables can be put in an order in which each has finitely many values, given the earlier.
pub(super) fn lemma(set: Term) -> Option<Term> {
    let Head::Bind(binder @ (Binder::Comprehension | Binder::Lambda | Binder::Union), vars) = set.head()
    else {
        return None;
    };
    let (condition, mut demands) = (set.args()[0], Vec::new());
    let conjuncts = condition.conjuncts();
    let mut open: Vec<Var> = vars.iter().copied().filter(|var| !var.ty.is_finite()).collect();
    while !open.is_empty() {
        let (confined, bounds) = confined(&open, &conjuncts)?;
        open.retain(|var| !confined.contains(var));
        demands.push(Term::any(bounds.into_iter().map(|bound| Term::for_all(vars, bound))));
    }
    if *binder == Binder::Union {
        demands.push(Term::for_all(vars, condition.implies(set.args()[1].finite())));
    }
    Some(Term::all(demands).implies(set.finite()))
}

/// Some of the `open` variables, and conditions of which each leaves them finitely many values.
fn confined(open: &[Var], conjuncts: &[Term]) -> Option<(Vec<Var>, Vec<Term>)> {
    let is_known = |term: Term| !open.iter().any(|var| term.mentions(*var));
    let is_defined = |var: Var| {
        let mut equations = conjuncts.iter().flat_map(|conjunct| conjunct.equations());
        equations.any(|(own, value)| own == var && is_known(value))
    };
    if let Some(var) = open.iter().find(|var| is_defined(**var) || is_between(**var, conjuncts, &is_known)) {
        return Some((vec![*var], vec![Term::truth(true)]));
    }
    let memberships = conjuncts.iter().filter_map(|conjunct| {
        let typing = || conjunct.typing().map(|(var, set)| [var.term(), set]);
        let [pattern, set] = conjunct.operands(Op::Member).or_else(typing)?;
        let mut own = components_that_are_variables(pattern);
        own.retain(|var| open.contains(var));
        (is_known(set) && !own.is_empty()).then_some((own, set))
    });
    let memberships: Vec<(Vec<Var>, Term)> = memberships.collect();
    let (vars, _) = memberships.iter().min_by_key(|(_, set)| set.is_universe())?;
    let bounds = memberships.iter().filter(|(own, _)| vars.iter().all(|var| own.contains(var)));
    Some((vars.clone(), bounds.map(|(_, set)| set.finite()).collect()))
}

fn components_that_are_variables(pattern: Term) -> Vec<Var> {
    match pattern.operands::<2>(Op::Maplet) {
        Some(halves) => halves.into_iter().flat_map(components_that_are_variables).collect(),
        None => pattern.as_var().into_iter().collect(),
    }
}

/// Whether the conjuncts bound an integer variable from both sides.
fn is_between(var: Var, conjuncts: &[Term], is_known: &dyn Fn(Term) -> bool) -> bool {
    let (mut has_floor, mut has_ceiling) = (false, false);
    for (op, sides) in conjuncts.iter().filter_map(|conjunct| conjunct.as_op()) {
        match (op, sides) {
            (Op::Less | Op::LessEqual, &[below, above])
            | (Op::Greater | Op::GreaterEqual, &[above, below]) => {
                has_floor |= above == var.term() && is_known(below);
                has_ceiling |= below == var.term() && is_known(above);
            }
            (Op::Member, &[item, set]) if item == var.term() && is_known(set) => {
                has_floor |= set.is(Op::Natural) || set.is(Op::Natural1) || set.is(Op::Interval);
                has_ceiling |= set.is(Op::Interval);
            }
            _ => {}
        }
    }
    var.ty == Type::integer() && has_floor && has_ceiling
}
