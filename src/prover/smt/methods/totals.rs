//! Sums, products and counts over the items of a sequence, by the way that the sequence is built.

use super::either;
use super::sums::is_fold;
use crate::kernel::replaced;
use crate::logic::{Binder, Head, Op, Term, Var};

/// A total to which each item of a sequence gives a share that depends on the item alone.
struct Total {
    op: Op,
    /// The total, where `sequence` stands for the sequence.
    whole: Term,
    sequence: Var,
    /// The share, where `item` stands for the item.
    share: Term,
    item: Var,
}

/// Under the conditions, a total together with what was removed makes up what was added.
#[derive(Default)]
struct Account {
    conditions: Vec<Term>,
    added: Vec<Term>,
    removed: Vec<Term>,
}

pub(super) fn lemma(term: Term) -> Option<Term> {
    let ((total, sequence), mut account) = (Total::of(term)?, Account::default());
    total.enter(sequence, &mut account);
    let combined = |terms: Vec<Term>| {
        let all = terms.into_iter().reduce(|all, next| Term::op(total.op, [all, next]));
        all.unwrap_or(Term::integer(u8::from(total.op == Op::Multiply)))
    };
    let Account { conditions, added, removed } = account;
    let is_built = conditions != [sequence.sequential()];
    is_built.then(|| {
        Term::all(conditions).implies(combined([vec![term], removed].concat()).equals(combined(added)))
    })
}

impl Total {
    /// With the sequence that `term` is the total of.
    fn of(term: Term) -> Option<(Total, Term)> {
        let own = Total::sequence_in(term)?;
        let (_, item) = own.ty().as_relation().filter(|(index, _)| *index == term.ty())?;
        let taken: Vec<Var> = Term::subterms([term])
            .flat_map(|part| [part.free_vars(), part.bound_vars().to_vec()].concat())
            .collect();
        let hole = |name, ty| Var::new(name, ty).fresh(|name| taken.iter().any(|var| var.name == name));
        let (sequence, item) = (hole("items", own.ty()), hole("item", item));
        if let Some([points]) = term.operands(Op::Card) {
            let counted = points.args()[1];
            let whole = Term::op(
                Op::Card,
                [Term::op(Op::Image, [Term::op(Op::Inverse, [sequence.term()]), counted])],
            );
            let share = either(item.term().member_of(counted), Term::integer(1), Term::integer(0));
            return Some((Total { op: Op::Add, whole, sequence, share, item }, own));
        }
        let (index, [condition, body]) = (term.bound_vars()[0], [term.args()[0], term.args()[1]]);
        let share = Some(replaced(body, own.apply(index.term()), item.term()))
            .filter(|share| !share.mentions(index))?;
        let body = share.substitute([(item, sequence.term().apply(index.term()))]);
        let whole = term.with_args(vec![replaced(condition, own, sequence.term()), body]);
        let op = if matches!(term.head(), Head::Bind(Binder::Sum, _)) { Op::Add } else { Op::Multiply };
        Some((Total { op, whole, sequence, share, item }, own))
    }

    /// The `s` of `card(s~[A])`, or of a fold over `dom(s)` or `1..size(s)`.
    fn sequence_in(term: Term) -> Option<Term> {
        if let Some([points]) = term.operands(Op::Card) {
            return Some(points.operands::<2>(Op::Image)?[0].operands::<1>(Op::Inverse)?[0]);
        }
        let &[index] = term.bound_vars() else { return None };
        let [member, range] = term.args().first().filter(|_| is_fold(term))?.operands(Op::Member)?;
        let up_to_size = || {
            range.operands(Op::Interval).filter(|[low, _]| *low == Term::integer(1))?[1].operands(Op::Size)
        };
        let [sequence] = range.operands(Op::Domain).or_else(up_to_size)?;
        (member == index.term() && !sequence.mentions(index)).then_some(sequence)
    }

    fn enter(&self, sequence: Term, account: &mut Account) {
        let share = |item: Term| self.share.substitute([(self.item, item)]);
        match sequence.as_op() {
            Some((Op::SequenceOf, items)) => account.added.extend(items.iter().copied().map(share)),
            Some((Op::Append, &[rest, item]) | (Op::Prepend, &[item, rest])) => {
                self.enter(rest, account);
                account.added.push(share(item));
            }
            Some((Op::Concatenate | Op::Reverse, parts)) => {
                parts.iter().for_each(|part| self.enter(*part, account))
            }
            Some((op @ (Op::Tail | Op::Front), &[longer])) => {
                self.enter(longer, account);
                account.conditions.push(longer.equals(Term::empty_sequence(self.item.ty)).negated());
                account
                    .removed
                    .push(share(Term::op(if op == Op::Tail { Op::First } else { Op::Last }, [longer])));
            }
            Some((Op::Override, &[old, changes])) if changes.is(Op::SetOf) => {
                self.enter(old, account);
                let changes: Vec<(Term, Term)> =
                    changes.args().iter().map(|change| change.halves()).collect();
                for (nth, &(index, item)) in changes.iter().enumerate() {
                    account.conditions.push(index.member_of(Term::op(Op::Domain, [old])));
                    account
                        .conditions
                        .extend(changes[..nth].iter().map(|(other, _)| other.equals(index).negated()));
                    account.removed.push(share(old.apply(index)));
                    account.added.push(share(item));
                }
            }
            _ => {
                account.conditions.push(sequence.sequential());
                account.added.push(self.whole.substitute([(self.sequence, sequence)]));
            }
        }
    }
}
