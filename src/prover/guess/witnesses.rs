//! Sets that may be the one which a goal says exists. Z3 finds witnesses of the other types itself.

use indexmap::IndexSet;

use crate::kernel::Sequent;
use crate::logic::{Binder, Op, Term};

const MOST_SOURCES: usize = 2;
const MOST_WRITTEN: usize = 2;

pub(super) fn witnesses(sequent: &Sequent) -> IndexSet<Term> {
    let goal = sequent.goal;
    let Some((&[wanted], body)) = goal.as_bound(Binder::Exists).filter(|(vars, _)| vars[0].ty.is_set())
    else {
        return IndexSet::new();
    };
    let free = goal.free_vars();
    let written: Vec<Term> =
        Term::subterms([body]).filter(|part| part.free_vars().iter().all(|var| free.contains(var))).collect();
    // A witness of an earlier existential is one that the goal does not mention.
    let typed = sequent.hypotheses.terms().rev().filter_map(|hypothesis| hypothesis.typing());
    let earlier = typed.map(|(var, _)| var).filter(|var| var.ty == wanted.ty && !free.contains(var));
    let earlier: Vec<Term> =
        earlier.map(|var| var.term()).collect::<IndexSet<_>>().into_iter().take(MOST_SOURCES).collect();
    let identity = body.conjuncts().into_iter().find_map(|conjunct| {
        let (_, arrow) = conjunct.typing().filter(|(var, _)| *var == wanted)?;
        Term::try_op(Op::Identity, vec![*arrow.args().first()?]).ok().filter(|own| own.ty() == wanted.ty)
    });
    let mut found = IndexSet::new();
    if let Some(updated) = written.iter().find(|part| part.is(Op::Override)) {
        found.extend(earlier.iter().chain(&identity).filter_map(|source| updated_alike(*updated, *source)));
    }
    found.extend(&earlier);
    if let [newer, older] = earlier[..] {
        let composed =
            [[newer, older], [older, newer]].map(|both| Term::try_op(Op::Compose, both.into()).ok());
        found.extend(composed.into_iter().flatten());
    }
    found.extend(earlier.iter().filter_map(|source| Term::try_op(Op::Inverse, vec![*source]).ok()));
    found.extend(written.iter().filter(|part| part.ty() == wanted.ty).take(MOST_WRITTEN));
    found.retain(|value| value.ty() == wanted.ty);
    found
}

/// `source` with its values moved about as `updated` moves those of another function: a swap gives a swap.
fn updated_alike(updated: Term, source: Term) -> Option<Term> {
    let Some([base, changes]) = updated.operands(Op::Override) else { return Some(source) };
    let changes = changes.is(Op::SetOf).then(|| changes.args())?.iter().map(|change| {
        let [key, value] = change.operands(Op::Maplet)?;
        let [function, from] = value.operands(Op::Apply)?;
        Some(key.maplet(Term::try_op(Op::Apply, vec![updated_alike(function, source)?, from]).ok()?))
    });
    let changes =
        Term::try_op(Op::SetOf, changes.collect::<Option<_>>().filter(|own: &Vec<_>| !own.is_empty())?)
            .ok()?;
    Term::try_op(Op::Override, vec![updated_alike(base, source)?, changes]).ok()
}
