//! Each method's lemmas against the evaluator.

use super::*;
use crate::logic::{Binder, Type};
use crate::prover::smt::lower::as_opaque;
use crate::prover::smt::witness::sufficient_conditions;
use crate::prover::testing::soundness::{check_briefly, formula};

/// The evaluator cannot try every integer, and the random finite sets hold only small ones.
fn computable(term: Term) -> Term {
    let term = as_opaque(term).unwrap_or(term).map_args(computable);
    let integers = term.bound_vars().iter().filter(|var| var.ty == Type::integer());
    let is_small = || Term::all(integers.clone().map(|var| var.term().member_of(formula("-9..12"))));
    match (term.as_bound(Binder::ForAll), term.as_bound(Binder::Exists)) {
        (Some((_, body)), _) => term.with_args(vec![is_small().implies(body)]),
        (_, Some((_, body))) => term.with_args(vec![is_small().and(body)]),
        _ => term,
    }
}

#[track_caller]
fn all_hold(lemmas: impl IntoIterator<Item = Term>, at_least: usize) {
    let lemmas: Vec<Term> = lemmas.into_iter().collect();
    assert!(lemmas.len() >= at_least, "{}", lemmas.len());
    for lemma in lemmas {
        check_briefly(computable(lemma)).unwrap_or_else(|fault| panic!("{lemma}: {fault}"));
    }
}

fn terms(texts: &[&str]) -> Vec<Term> {
    texts.iter().map(|text| formula(text)).collect()
}

#[test]
fn lemmas_about_one_term_hold() {
    let terms = terms(&[
        "SIGMA(i).(i : ix..iy | i * i - ix)",
        "SIGMA(i).(i : ix..iy & i : is | iy)",
        "SIGMA(i).(i : is | ix * i)",
        "SIGMA(i).(i : is | i * ix)",
        "SIGMA(i).(i : is | -i)",
        "SIGMA(i, d).(i |-> d : dq | i + 1)",
        "PI(i).(i : ix..iy | i - 1)",
        "PI(i).(i : is | (i - 1) * ix)",
        "PI(i).(i : is | ix)",
        "INTER(d).(d : ds | dr[{d}])",
        "card({ix, iy, 2})",
        "card(es)",
        "[ix, iy]",
        "dq <- dx",
    ]);
    all_hold(terms.iter().flat_map(|term| lemmas_about(*term)), terms.len());
}

#[test]
fn totals_follow_the_way_that_a_sequence_is_built() {
    let sequences = [
        "[dx, dy]",
        "dq <- dx",
        "dx -> rev(dq)",
        "dq ^ [dy] ^ dq",
        "tail(dq) <- first(dq)",
        "front(dx -> dq)",
        "tail(front(dq))",
        "dq <+ {ix |-> dx}",
        "(dq <- dy) <+ {ix |-> dx, iy |-> dy}",
    ];
    let totals = [
        "SIGMA(i).(i : dom(#) | card(dr[{(#)(i)}]) - ix)",
        "PI(i).(i : 1..size(#) | card(dr[{(#)(i)}]))",
        "card((#)~[ds])",
    ];
    for (sequence, total) in sequences.iter().flat_map(|one| totals.map(|total| (one, total))) {
        all_hold(totals::lemma(formula(&total.replace('#', sequence))), 1);
    }
    for other in ["SIGMA(i).(i : dom(dq <- dx) | i)", "SIGMA(i).(i : 0..size(dq <- dx) | 1)", "card(dq~[ds])"]
    {
        assert_eq!(totals::lemma(formula(other)), None, "{other}");
    }
}

#[test]
fn lemmas_that_compare_folds_hold() {
    let groups = [
        &["SIGMA(i).(i : ix..iy | i)", "SIGMA(i).(i : 0..ix | i + 1)", "SIGMA(i).(i : is | i)", "card(it)"][..],
        &[
            "SIGMA(i).(i : 1..3 | 4 - i)",
            "SIGMA(i).(i : 1..iy | i)",
            "SIGMA(i).(i : dom([2, 3]) | [2, 3](i))",
        ],
        &[
            "SIGMA(d).(d : ds | ix)",
            "SIGMA(d).(d : dt | 1)",
            "SIGMA(d).(d : ds \\/ dt | 1)",
            "SIGMA(d).(d : ds - dt | iy)",
        ],
        &["PI(i).(i : ix..iy | i - 1)", "PI(i).(i : 0..iy | i)", "PI(i).(i : is | i)"],
    ];
    for group in groups.map(terms) {
        all_hold(sums::joint_lemmas(&group).into_iter().chain(lemma_relating(group[0], group[1])), 10);
    }
}

#[test]
fn lemmas_about_regions_hold() {
    let groups = [
        &["card(ds)", "card(dt)", "card(DD)", "card(ds \\/ {dx})", "card(dr[ds] - dt)"][..],
        &["card(is /\\ it)", "card(is)", "card(ix..iy)"],
        &["card(dr)", "card(dr~)"],
        &["card(1..ix)"],
    ];
    groups.map(terms).iter().for_each(|group| all_hold(regions::lemmas(group), group.len() + 1));
}

#[test]
fn inductions_over_a_closure_hold() {
    let written = terms(&[
        "!(a, b).(b |-> a : dr => a /= b & (a : ds => b : ds))",
        "!a.(a : dom(dr) => dr(a) : dt or a = dx)",
        "ds",
    ]);
    all_hold(closures::lemmas(&terms(&["closure1(dr)"]), &written), 3);
    all_hold(closures::lemmas(&terms(&["closure1(dr~)"]), &terms(&["dr"])), 1);
}

#[test]
fn a_binder_is_called_finite_only_if_each_variable_is_confined() {
    let finite = terms(&[
        "{i | i : is & i : it}",
        "{i | ix < i & i <= iy}",
        "{i, j | j = i + 1 & i : is}",
        "{i, d | i |-> d : dq}",
        "{i, j | i : 0..3 & j : NATURAL & j < i}",
        "%i.(i : is | NATURAL)",
        "UNION(i).(i : 1..2 | is)",
    ]);
    all_hold(finite.iter().filter_map(|set| finiteness::lemma(*set)), finite.len());
    for text in [
        "{i | ix < i}",
        "{i, j | i : 0..3 & j + 1 > j}",
        "{i, j | i = j + 0}",
        "{i, j | i : j..j}",
        "{i | i /: is}",
        "{i | i + 1 <= i + 2 & 0 <= i}",
    ] {
        assert_eq!(finiteness::lemma(formula(text)), None, "{text}");
    }
}

#[test]
fn positions_keep_the_meaning_of_each_sequence_operator() {
    let sequences = [
        "dq <- dx",
        "dx -> dq",
        "dq ^ [dx]",
        "[dy] ^ dq",
        "front(dq)",
        "tail(dq)",
        r"dq /|\ iy",
        r"dq \|/ iy",
        "rev(dq)",
    ];
    let (index, pair) = (formula("ix"), formula("ix |-> dy"));
    for term in terms(&sequences) {
        let (positions, same) = (Positions::of(term).unwrap(), |a, b| Term::op(Op::Equivalent, [a, b]));
        let has_index = index.member_of(Term::op(Op::Domain, [term]));
        let claims = [
            same(positions.membership(pair), pair.member_of(term)),
            same(positions.domain_membership(index), has_index),
            has_index.implies(positions.application(index).equals(term.apply(index))),
            positions.size().equals(Term::op(Op::Size, [term])),
        ];
        // The lemma says that its condition makes the term a sequence, so it is never undefined there.
        all_hold([term.well_defined().implies(Term::all(claims)), positions.lemma_on_name()], 2);
    }
}

#[test]
fn a_function_is_chosen_point_by_point_only_if_its_points_are_independent() {
    let texts = [
        "#f.(f : ds --> dt & f <: dr & ix > 0)",
        "#f.(f : ds +-> dt & f <: dr)",
        "#f.(f : ds --> DD & !d.(d : ds & d /= dx => d |-> f(d) : dr))",
        "#f.(f : DD --> DD & !d.(d : DD => !e.(e : DD & e /= d => f(d) /= f(e))) & f(dx) = dy & dx /= dy)",
        "#f.(f : ds --> DD & !d.(d : dt => d : dom(f)))",
        "#f.(f : ds >-> dt & f <: dr)",
    ];
    for existential in terms(&texts) {
        let reasons = sufficient_conditions(existential);
        all_hold([Term::any(reasons).negated().or(existential)], 1);
    }
}
