//! One step of computation on literals, at the root of a term.

use num_traits::{Signed, ToPrimitive, Zero};

use crate::logic::{Head, Op, Term};

const MOST_POWER_BITS: u64 = 4096;

pub fn fold(term: Term) -> Option<Term> {
    let args = term.args();
    let folded = match (term.head(), args) {
        (Head::Op(Op::And), _) => Term::all(args.iter().copied()),
        (Head::Op(Op::Or), _) => Term::any(args.iter().copied()),
        (Head::Op(Op::Not), [inner]) => inner.negated(),
        (Head::Op(Op::Implies), [assumed, goal]) if goal.is(Op::Falsity) => assumed.negated(),
        (Head::Op(Op::Implies), [assumed, goal]) => assumed.implies(*goal),
        (Head::Op(Op::Conditional), [test, value, _]) if test.is(Op::Truth) => *value,
        (Head::Op(Op::Conditional), [test, _, value]) if test.is(Op::Falsity) => *value,
        (Head::Op(Op::MaxInt | Op::MinInt), [value]) => *value,
        (Head::Op(Op::Negate), [value]) => Term::integer(-value.as_integer()?),
        (Head::Op(Op::Equal), [left, right]) if left == right => Term::truth(true),
        (Head::Op(Op::Equal), [left, right]) => differ(*left, *right).then(|| Term::truth(false))?,
        (Head::Op(Op::Member), [_, set]) if set.is_universe() => Term::truth(true),
        (Head::Op(Op::Member), [member, set]) if set.is(Op::SetOf) => {
            let found = set.args().contains(member);
            (found || set.args().iter().all(|other| differ(*member, *other))).then(|| Term::truth(found))?
        }
        (Head::Op(Op::Subset), [_, set]) if set.is_universe() => Term::truth(true),
        (Head::Op(Op::Size), [sequence]) if sequence.is(Op::SequenceOf) => {
            Term::integer(sequence.args().len())
        }
        (Head::Op(Op::Card), [set]) if set.is_universe() => {
            let count = set.ty().element()?.as_carrier()?.elements.len();
            (count > 0).then(|| Term::integer(count))?
        }
        (Head::Op(op), [left, right]) => arithmetic(*op, *left, *right)?,
        (Head::Field(name), [record]) if *record.head() == Head::Record => {
            record.args()[record.ty().fields()?.iter().position(|(own, _)| own == name)?]
        }
        _ => return None,
    };
    (folded != term).then_some(folded)
}

/// Whether the two are written as different values.
pub(super) fn differ(left: Term, right: Term) -> bool {
    let is_literal = |term: Term| {
        matches!(
            term.head(),
            Head::Integer(_) | Head::Element(_) | Head::String(_) | Head::Op(Op::True | Op::False)
        )
    };
    match (left.operands(Op::Maplet), right.operands(Op::Maplet)) {
        (Some([a, b]), Some([c, d])) => differ(a, c) || differ(b, d),
        _ => left != right && is_literal(left) && is_literal(right),
    }
}

fn arithmetic(op: Op, left: Term, right: Term) -> Option<Term> {
    let (a, b) = (left.as_integer()?, right.as_integer()?);
    Some(match op {
        Op::Add => Term::integer(a + b),
        Op::Subtract => Term::integer(a - b),
        Op::Multiply => Term::integer(a * b),
        // `BigInt` truncates towards zero, as B does.
        Op::Divide if !b.is_zero() => Term::integer(a / b),
        Op::Modulo if !a.is_negative() && b.is_positive() => Term::integer(a % b),
        Op::Power => {
            let exponent =
                b.to_u32().filter(|exponent| a.bits() * u64::from(*exponent) <= MOST_POWER_BITS)?;
            Term::integer(a.pow(exponent))
        }
        Op::Less => Term::truth(a < b),
        Op::LessEqual => Term::truth(a <= b),
        Op::Greater => Term::truth(a > b),
        Op::GreaterEqual => Term::truth(a >= b),
        _ => return None,
    })
}
