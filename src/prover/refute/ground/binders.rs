//! Binders, expanded over the candidates that their predicates give for their variables.

use super::{Grounder, List, MOST_MEMBERS, Symbolic};
use crate::logic::{Binder, Head, Op, Term, Type, Var};
use crate::prover::refute::circuit::{Expr, Gate};

/// Shares the nested pairs of `tuple` among the variables.
pub(super) fn spread(vars: &[Var], tuple: &Symbolic) -> Vec<(Var, Symbolic)> {
    match vars.split_last() {
        Some((last, others)) if !others.is_empty() => {
            [spread(others, &tuple.part(0)), vec![(*last, tuple.part(1))]].concat()
        }
        _ => vec![(vars[0], tuple.clone())],
    }
}

/// Binds the open variables in a pattern of maplets. Its other parts go to `others`, with what they have to equal.
fn unpack(
    pattern: Term,
    value: &Symbolic,
    open: &[Var],
    bindings: &mut Vec<(Var, Symbolic)>,
    others: &mut Vec<(Term, Symbolic)>,
) {
    match pattern.as_var() {
        Some(var) if open.contains(&var) && bindings.iter().all(|(bound, _)| *bound != var) => {
            bindings.push((var, value.clone()));
        }
        None if pattern.is(Op::Maplet) || *pattern.head() == Head::Record => {
            let parts = pattern.args().iter().enumerate();
            parts.for_each(|(index, part)| unpack(*part, &value.part(index), open, bindings, others));
        }
        _ => others.push((pattern, value.clone())),
    }
}

fn binds(pattern: Term, open: &[Var]) -> bool {
    let is_tuple = pattern.is(Op::Maplet) || *pattern.head() == Head::Record;
    pattern.as_var().is_some_and(|var| open.contains(&var))
        || (is_tuple && pattern.args().iter().any(|part| binds(*part, open)))
}

/// Values for a pattern, and the conjunct that they are known to meet.
struct CandidateSource {
    pattern: Term,
    values: List,
    conjunct: Option<usize>,
}

/// What is the same all through one expansion.
struct BinderExpansion {
    probing: bool,
    /// Made for each solution.
    result: Term,
    found: Vec<(Expr, Symbolic)>,
}

impl Grounder<'_> {
    pub(super) fn scalar_binder(&mut self, binder: Binder, term: Term) -> Option<Expr> {
        let (vars, predicate) = (term.bound_vars(), term.args()[0]);
        if let Binder::ForAll | Binder::Exists = binder {
            let mut conjuncts = Vec::new();
            let mut rest = predicate;
            while let (Binder::ForAll, Some([condition, result])) = (binder, rest.operands(Op::Implies)) {
                conjuncts.extend(condition.conjuncts());
                rest = result;
            }
            conjuncts.extend(if binder == Binder::ForAll { rest.negated() } else { rest }.conjuncts());
            let solutions = self.expand(vars, Term::all(conjuncts), Term::truth(true), true)?;
            let some = self.inhabited(&solutions);
            return Some(self.circuit.is(some, binder == Binder::Exists));
        }
        let graph = self.list(Term::bind(Binder::Lambda, vars, term.args()))?;
        let unit = self.circuit.number(i64::from(binder == Binder::Product));
        let items: Vec<Expr> = self
            .without_repeats(&graph)?
            .iter()
            .map(|(guard, pair)| self.circuit.ite(guard, pair.part(1).scalar(), unit))
            .collect();
        Some(match binder {
            Binder::Product => {
                items.into_iter().fold(unit, |all, item| self.circuit.arithmetic(Gate::Multiply, all, item))
            }
            _ => self.circuit.sum(items),
        })
    }

    pub(super) fn set_binder(&mut self, binder: Binder, term: Term, probing: bool) -> Option<List> {
        let (vars, args) = (term.bound_vars(), term.args());
        if let Binder::Union | Binder::Intersection = binder {
            let family = self.expand(vars, args[0], args[1], probing)?;
            return self.fold_sets(&family, binder == Binder::Union);
        }
        let member = Term::tuple(vars.iter().map(|var| var.term()).chain(args.get(1).copied()))?;
        self.expand(vars, args[0], member, probing)
    }

    /// The values of `result` for the solutions of `predicate`.
    fn expand(&mut self, vars: &[Var], predicate: Term, result: Term, probing: bool) -> Option<List> {
        let (mut vars, mut conjuncts) = (vars.to_vec(), Vec::new());
        for conjunct in predicate.conjuncts() {
            match conjunct.as_bound(Binder::Exists) {
                // The outer variables may take their candidates from inside, as in `{y | #x.(x : S & y = x + 1)}`.
                Some((inner, body))
                    if vars.iter().any(|var| !var.ty.is_finite())
                        && inner.iter().all(|var| {
                            !vars.contains(var) && !predicate.mentions(*var) && !result.mentions(*var)
                        }) =>
                {
                    vars.extend(inner);
                    conjuncts.extend(body.conjuncts());
                }
                _ => conjuncts.push(conjunct),
            }
        }
        let mut expansion = BinderExpansion { probing, result, found: Vec::new() };
        self.branch(&vars, &conjuncts, Expr::TRUE, &mut expansion)?;
        self.collect(expansion.found)
    }

    fn branch(
        &mut self,
        open: &[Var],
        conjuncts: &[Term],
        guard: Expr,
        expansion: &mut BinderExpansion,
    ) -> Option<()> {
        let ready =
            conjuncts.iter().take_while(|conjunct| !open.iter().any(|var| conjunct.mentions(*var))).count();
        let met = self.under(guard, |this| {
            this.conjunction(conjuncts[..ready].iter().map(|conjunct| (*conjunct, true)))
        })?;
        let (guard, conjuncts) = (self.circuit.and(guard, met), &conjuncts[ready..]);
        self.step().filter(|()| expansion.found.len() <= 8 * MOST_MEMBERS)?;
        if guard == Expr::FALSE {
            return Some(());
        }
        if open.is_empty() {
            expansion.found.push((guard, self.under(guard, |this| this.value(expansion.result))?));
            return Some(());
        }
        let source = self.under(guard, |this| {
            this.source(open, conjuncts, false)
                .or_else(|| expansion.probing.then(|| this.source(open, conjuncts, true))?)
        })?;
        for (further, value) in source.values.iter() {
            let (mut bindings, mut others) = (Vec::new(), Vec::new());
            unpack(source.pattern, value, open, &mut bindings, &mut others);
            let still_open: Vec<Var> =
                open.iter().copied().filter(|var| bindings.iter().all(|(bound, _)| bound != var)).collect();
            // Comparing the known parts with this one candidate is far smaller than a test of membership.
            let is_known = |(part, _): &(Term, Symbolic)| {
                part.as_var().is_some_and(|var| !still_open.contains(&var) && !var.ty.is_set())
            };
            let (is_exact, mut rest) = (others.iter().all(is_known), conjuncts.to_vec());
            if let Some(index) = source.conjunct.filter(|_| is_exact) {
                rest.remove(index);
            }
            let mut guard = self.circuit.and(guard, further);
            self.with(bindings, |this| {
                for (part, wanted) in others.iter().filter(|_| is_exact && source.conjunct.is_some()) {
                    let own = this.value(*part)?;
                    let same = this.same(&own, wanted)?;
                    guard = this.circuit.and(guard, same);
                }
                if guard == Expr::FALSE {
                    return Some(());
                }
                this.deeper(|this| this.branch(&still_open, &rest, guard, expansion))
            })?;
        }
        Some(())
    }

    fn source(&mut self, open: &[Var], conjuncts: &[Term], probing: bool) -> Option<CandidateSource> {
        let is_known = |term: Term| !open.iter().any(|var| term.mentions(*var));
        let mut offers: Vec<(usize, Term, Term)> = Vec::new();
        for (index, conjunct) in conjuncts.iter().enumerate() {
            let equalities =
                conjunct.equations().map(|(var, value)| (var.term(), Term::op(Op::SetOf, [value])));
            let membership = conjunct
                .operands(Op::Member)
                .map(|[item, set]| (item, set))
                .or_else(|| conjunct.typing().map(|(var, set)| (var.term(), set)));
            let usable =
                equalities.chain(membership).filter(|(pattern, set)| binds(*pattern, open) && is_known(*set));
            offers.extend(usable.map(|(pattern, set)| (index, pattern, set)));
        }
        // Listing an interval may confine its ends, so it comes last.
        offers.sort_by_key(|(index, _, set)| {
            (!conjuncts[*index].is(Op::Equal), set.is_universe(), set.is(Op::Interval))
        });
        let bounded = open.iter().filter_map(|var| Some((var.term(), bounds(*var, conjuncts, is_known)?)));
        let offers = offers.into_iter().map(|(index, pattern, set)| {
            (Some(index).filter(|index| !conjuncts[*index].is(Op::StrictSubset)), pattern, set)
        });
        let by_type = open.iter().map(|var| (var.term(), Term::universe(var.ty)));
        offers.chain(bounded.chain(by_type).map(|(pattern, set)| (None, pattern, set))).find_map(
            |(conjunct, pattern, set)| {
                Some(CandidateSource { pattern, values: self.members(set, probing)?, conjunct })
            },
        )
    }
}

/// An interval that comparisons among the conjuncts keep an integer variable in.
fn bounds(var: Var, conjuncts: &[Term], is_known: impl Fn(Term) -> bool) -> Option<Term> {
    let (mut low, mut high) = (None, None);
    let own = Some(var.term()).filter(|_| var.ty == Type::integer())?;
    for (op, sides) in conjuncts.iter().filter_map(|conjunct| conjunct.as_op()) {
        match (op, sides) {
            (Op::Less | Op::LessEqual, &[below, above])
            | (Op::Greater | Op::GreaterEqual, &[above, below]) => {
                high = Some(above).filter(|_| below == own && is_known(above)).or(high);
                low = Some(below).filter(|_| above == own && is_known(below)).or(low);
            }
            (Op::Member, &[item, set]) if item == own && is_known(set) => match set.as_op() {
                Some((Op::Natural | Op::Natural1, _)) => low = low.or(Some(Term::integer(0))),
                Some((Op::Interval, &[from, to])) => (low, high) = (low.or(Some(from)), high.or(Some(to))),
                _ => {}
            },
            _ => {}
        }
    }
    Some(Term::op(Op::Interval, [low?, high?]))
}
