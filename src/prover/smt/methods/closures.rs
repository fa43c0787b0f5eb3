//! Induction over a closure, for the claims that the sequent suggests.

use crate::kernel::{fresh, replaced};
use crate::logic::{Binder, Op, Term};

const MOST_CLOSURES: usize = 3;
const MOST_CLAIMS: usize = 6;

/// Something that may hold of the two ends of every path.
type Claim = Box<dyn Fn(Term, Term) -> Term>;

pub(super) fn lemmas(met: &[Term], written: &[Term]) -> Vec<Term> {
    let closures = met.iter().filter(|term| term.is(Op::Closure1)).take(MOST_CLOSURES);
    let lemmas = closures.flat_map(|closure| {
        let relation = closure.args()[0];
        let of_steps = written.iter().filter_map(|term| said_of_each_step(relation, *term));
        let of_sets = written.iter().filter_map(|term| keeping(relation, *term));
        of_steps.chain(of_sets).take(MOST_CLAIMS).map(|claim| induction(*closure, &claim)).collect::<Vec<_>>()
    });
    lemmas.collect()
}

fn induction(closure: Term, claim: &Claim) -> Term {
    let relation = closure.args()[0];
    let ty = relation.ty().as_relation().expect("a relation").0;
    let [sample] = fresh([ty], &[closure]);
    let [start, here, there] = fresh([ty; 3], &[closure, claim(sample, sample)]);
    let always = |predicate| Term::for_all(&Term::free_vars_of([start, here, there]), predicate);
    let along = |paths| always(start.maplet(here).member_of(paths).implies(claim(start, here)));
    let step =
        [start.maplet(here).member_of(closure), claim(start, here), here.maplet(there).member_of(relation)];
    along(relation).and(always(Term::all(step).implies(claim(start, there)))).implies(along(closure))
}

/// That no path leaves a set, or that each lies in another relation.
fn keeping(relation: Term, set: Term) -> Option<Claim> {
    let ty = relation.ty().as_relation()?.0;
    let member = set.ty().element().filter(|_| !set.is_universe() && !set.is_empty_set())?;
    if member == ty {
        return Some(Box::new(move |start, end| start.member_of(set).implies(end.member_of(set))));
    }
    let is_other = set.ty() == relation.ty() && set.as_var().is_some() && set != relation;
    is_other.then(|| Box::new(move |start: Term, end| start.maplet(end).member_of(set)) as Claim)
}

/// The `P` of `!(a, b).(a |-> b : r => P)`, or of `!a.(... => P)` where `P` speaks of `r(a)`.
fn said_of_each_step(relation: Term, predicate: Term) -> Option<Claim> {
    let (vars, body) = predicate.as_bound(Binder::ForAll)?;
    let [condition, claim] = body.operands(Op::Implies)?;
    let ty = relation.ty().as_relation()?.0;
    match *vars {
        [one, other] if one.ty == ty && other.ty == ty => {
            let steps = condition.conjuncts().into_iter().filter_map(|own| own.operands(Op::Member));
            let ends = steps.filter_map(|[pair, _]| pair.operands(Op::Maplet));
            let (from, to) = ends
                .filter_map(|[from, to]| Some((from.as_var()?, to.as_var()?)))
                .find(|ends| *ends == (one, other) || *ends == (other, one))?;
            Some(Box::new(move |start, end| claim.substitute([(from, start), (to, end)])))
        }
        [from] if from.ty == ty => {
            let next = relation.apply(from.term());
            let to =
                from.fresh(|name| name == from.name || claim.free_vars().iter().any(|var| var.name == name));
            let claim = Some(replaced(claim, next, to.term())).filter(|changed| *changed != claim)?;
            Some(Box::new(move |start, end| claim.substitute([(from, start), (to, end)])))
        }
        _ => None,
    }
}
