//! Lists, small types and INTER, which no pattern can describe.

use super::{either, sum};
use crate::kernel::{SetProperty, fresh};
use crate::logic::{Binder, Head, Op, Term, Type};
use crate::prover::smt::lower::opaque;

const LONGEST_LIST: usize = 40;

pub(super) fn lemma(term: Term) -> Option<Term> {
    let one_if = |test| either(test, Term::integer(1), Term::integer(0));
    match (term.head(), term.args()) {
        (Head::Bind(Binder::Intersection, vars), &[condition, part]) => {
            let [x] = fresh([term.ty().element()?], &[term, condition, part]);
            let in_every = Term::for_all(vars, condition.implies(x.member_of(part)));
            let definition = Term::op(Op::Equivalent, [x.member_of(term), in_every]);
            Some(Term::exists(vars, condition).implies(Term::for_all(&x.free_vars(), definition)))
        }
        (Head::Op(Op::Card), [set]) if set.is(Op::SetOf) && set.args().len() <= LONGEST_LIST => {
            let members = set.args();
            let counts = members.iter().enumerate().map(|(index, member)| {
                one_if(Term::any(members[..index].iter().map(|earlier| member.equals(*earlier))).negated())
            });
            Some(term.equals(sum(counts)))
        }
        (Head::Op(Op::Card), [set]) => {
            let members = small_type_members(set.ty().element()?)?;
            Some(term.equals(sum(members.into_iter().map(|member| one_if(member.member_of(*set))))))
        }
        (Head::Op(Op::SequenceOf), items) => {
            let size = Term::op(Op::Size, [opaque(term)]);
            Some(SetProperty::Sequential.of(term).and(size.equals(Term::integer(items.len()))))
        }
        _ => None,
    }
}

pub(super) fn small_type_members(ty: Type) -> Option<Vec<Term>> {
    if ty == Type::bool() {
        return Some(vec![Term::boolean(false), Term::boolean(true)]);
    }
    let count = ty.as_carrier()?.elements.len();
    (1..=LONGEST_LIST).contains(&count).then(|| (0..count).map(|index| Term::element(ty, index)).collect())
}
