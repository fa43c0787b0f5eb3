use rustc_hash::FxHashSet;

use super::lemma::SmtLemma;
use super::*;
use crate::kernel::read_statement;
use crate::prover::testing::soundness::{check_schema, formula};

#[test]
fn every_lemma_holds_on_small_universes() {
    let faults: Vec<_> = SmtLemma::all()
        .iter()
        .filter_map(|lemma| Some((lemma.name, check_schema(lemma.statement).err()?)))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_triggers_of_a_lemma_give_all_its_variables() {
    let mut names = FxHashSet::default();
    for lemma in SmtLemma::all() {
        let given = Term::free_vars_of(lemma.triggers().iter().copied());
        assert!(lemma.statement.free_vars().iter().all(|var| given.contains(var)), "{}", lemma.name);
        assert!(names.insert(lemma.name), "{}", lemma.name);
    }
}

#[test]
fn a_wrong_lemma_is_caught() {
    let wrong = [
        "finite(A) & finite(B) => card(A \\/ B) = card(A) + card(B)",
        "card(A) >= 0",
        "a mod b >= 0",
        "sequence(s) => size(tail(s)) = size(s) - 1",
    ];
    for text in wrong {
        assert!(check_schema(read_statement(text)).is_err(), "{text}");
    }
}

fn is_proved(hypotheses: &[&str], goal: &str) -> bool {
    let hypotheses: Vec<_> = hypotheses.iter().map(|text| formula(text)).collect();
    let attempt = SmtAttempt { resources: 600_000, ..SmtAttempt::STANDARD };
    match attempt.prove(&hypotheses, formula(goal), Deadline::after(Duration::from_secs(60))) {
        Err(Answer::Failed(why)) => panic!("{goal}: {why}"),
        result => result.is_ok(),
    }
}

#[test]
fn each_family_of_operators_is_encoded() {
    let cases: &[(&[&str], &str)] = &[
        (&["dr : DD +-> DD", "dx /: dom(dr)"], "dr \\/ {dx |-> dy} : DD +-> DD"),
        (&["dr : DD >-> DD", "dr(dx) = dr(dy)"], "dx = dy"),
        (&["dr : ds --> dt", "dx : ds"], "(dr <+ {dy |-> dx})(dx) : dt \\/ ds"),
        (&["is : FIN(NATURAL)", "ix /: is"], "card(is \\/ {ix}) = card(is) + 1"),
        (&["iq : 0..10 --> NATURAL"], "#bound.(!member.(member : ran(iq) => bound >= member))"),
        (&[], "#p.(p : 1..ix >->> 1..ix & (p ; dq) = 1..ix <| dq)"),
        (&["dx : ds"], "bool(ds /= {dx}) = bool(ds - {dx} /= {})"),
        (&["is <: 1..5"], "card(is) <= 5"),
        (&["is : FIN1(INTEGER)", "it <: is", "it /= {}"], "min(is) <= min(it)"),
        (&["dq : iseq(DD)", "dx /: ran(dq)"], "dq <- dx : iseq(DD)"),
        (&["dq : seq(ds)", "size(dq) > 1"], "first(tail(dq)) = dq(2)"),
        (&["dx |-> dy : dr", "dy |-> dx : dr"], "dx |-> dx : closure1(dr)"),
        (&["ix >= 0"], "SIGMA(i).(i : 0..ix + 1 | i) = SIGMA(i).(i : 0..ix | i) + ix + 1"),
        (&["ix > 0", "iy > 0"], "-ix / iy = -(ix / iy)"),
        (&[], "rec(lo : ix, hi : iy) : struct(lo : {ix}, hi : INTEGER)"),
    ];
    for (hypotheses, goal) in cases {
        assert!(is_proved(hypotheses, goal), "{goal}");
    }
}

#[test]
fn nothing_is_known_of_an_operator_outside_its_domain() {
    let goals = [
        "-1 / 0 = -(1 / 0)",
        "0 / ix = 0",
        "-7 mod 2 = 1",
        "{1 |-> 2, 1 |-> 3}(1) : {2, 3}",
        "{1 |-> 2}(5) = 2",
        "%i.(i : NATURAL | 0)(-1) = 0",
        "card(NATURAL) >= 0",
        "size({2 |-> 1}) >= 0",
        "max(NATURAL) : NATURAL",
        "2 ** -1 >= 0",
    ];
    for goal in goals {
        assert!(!is_proved(&[], goal), "{goal}");
    }
}

#[test]
fn a_bound_variable_is_not_mistaken_for_a_free_one() {
    assert!(!is_proved(&["dr : DD +-> DD"], "!dr.(dr : DD <-> DD => dr : DD +-> DD)"));
    assert!(!is_proved(&["is : FIN(is)"], "!is.(is <: INTEGER => is : FIN(is))"));
}

#[test]
fn an_encoding_that_was_cut_short_proves_nothing() {
    let wide = Term::any((0..2000).map(|value| formula("ix").equals(Term::integer(value))));
    assert!(SmtAttempt::STANDARD.encode(&[], wide, Deadline::after(Duration::ZERO)).is_none());
}

#[test]
fn a_proof_records_the_hypotheses_that_it_needs() {
    let hypotheses = ["ds = dt", "ix > 3", "dx : ds", "iy < 0"].map(formula);
    let theorem = SmtAttempt::STANDARD.prove(
        &hypotheses,
        formula("dx : dt & ix > 0"),
        Deadline::after(Duration::from_secs(60)),
    );
    let used: FxHashSet<_> = theorem.unwrap().used().iter().copied().collect();
    assert_eq!(used, hypotheses[..3].iter().copied().collect());
}
