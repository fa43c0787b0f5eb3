//! The rules that only a script applies.

use super::{CLOSED, check, formula, sequent};
use crate::kernel::{Assumption, Induction, Lemma, Rule, Theorem, read_statement};
use crate::logic::{Term, Type, Var};

fn accepts(rule: Rule, text: &str, premises: &[&str]) {
    check(&rule, &[(text, Some(premises))]);
}

fn rejects(rule: Rule, text: &str) {
    check(&rule, &[(text, None)]);
}

fn values(texts: &[&str]) -> Vec<Option<Term>> {
    texts.iter().map(|text| (*text != "_").then(|| formula(text))).collect()
}

fn variable(name: &str) -> Var {
    formula(name).as_var().unwrap()
}

#[test]
fn cut_and_cases() {
    let claim = formula("x / y > 0");
    accepts(Rule::Cut(claim), "|- x > 0", &["|- y /= 0", "|- x / y > 0", "x / y > 0 |- x > 0"]);
    accepts(Rule::Cases(claim), "|- x > 0", &["|- y /= 0", "x / y > 0 |- x > 0", "not(x / y > 0) |- x > 0"]);
    rejects(Rule::Cut(formula("x")), "|- x > 0");
    rejects(Rule::Cases(formula("A")), "|- x > 0");
}

#[test]
fn either() {
    let rule = |text| Rule::Either(formula(text));
    accepts(rule("x = 1 or x = 2"), "(x = 1 or x = 2) |- x > 0", &["x = 1 |- x > 0", "x = 2 |- x > 0"]);
    rejects(rule("x = 1 or x = 2"), "|- x > 0");
    rejects(rule("x = 1"), "x = 1 |- x > 0");
}

#[test]
fn modus_ponens() {
    let rule = |text| Rule::ModusPonens(formula(text));
    accepts(rule("x > 0 => y > 0"), "(x > 0 => y > 0) |- y = 1", &["|- x > 0", "y > 0 |- y = 1"]);
    rejects(rule("x > 0 => y > 0"), "(y > 0 => x > 0) |- y = 1");
    rejects(rule("x > 0"), "x > 0 |- y = 1");
}

#[test]
fn a_disjunction_follows_from_its_first_side() {
    accepts(Rule::FirstSide, "|- x = 1 or y = 1 or x = y", &["|- x = 1"]);
    rejects(Rule::FirstSide, "|- x = 1 & y = 1");
    rejects(Rule::FirstSide, "|- x = 1 => y = 1");
}

#[test]
fn contradiction_denial_and_reverting() {
    accepts(Rule::Contradiction, "|- x = y", &["x /= y |- bfalse"]);
    accepts(Rule::Deny(formula("x = 1")), "x = 1 |- y = 1", &["|- x /= 1"]);
    accepts(Rule::Revert(formula("x = 1")), "x = 1 |- y = 1", &["|- x = 1 => y = 1"]);
    rejects(Rule::Deny(formula("x = 1")), "x = 2 |- y = 1");
    rejects(Rule::Revert(formula("x = 1")), "x = 2 |- y = 1");
    let unrelated = Theorem::infer(&sequent("x = 1 |- x = 1"), &Rule::Evident, &[]).unwrap();
    assert!(Theorem::infer(&sequent("x = 1 |- x = y"), &Rule::Contradiction, &[unrelated]).is_err());
}

#[test]
fn instantiate() {
    let (all, text) = (formula("!(i, y).(i < y)"), "!(i, y).(i < y) |- bfalse");
    let rule = |texts: &[&str]| Rule::Instantiate(all, values(texts));
    accepts(rule(&["y", "1 / x"]), text, &["|- x /= 0", "y < 1 / x |- bfalse"]);
    accepts(rule(&["y", "_"]), text, &["|- btrue", "!y$1.(y < y$1) |- bfalse"]);
    rejects(rule(&["A", "1"]), text);
    rejects(rule(&["1"]), text);
    rejects(rule(&["1", "2"]), "|- bfalse");
    rejects(Rule::Instantiate(formula("#i.(i > x)"), values(&["x"])), "#i.(i > x) |- bfalse");
}

#[test]
fn witness() {
    let rule = |text| Rule::Witness(values(&[text]));
    accepts(rule("x / y"), "|- #i.(i > x)", &["|- y /= 0", "|- x / y > x"]);
    accepts(rule("1 / 0"), "|- #i.(i > x)", &["|- 0 /= 0", "|- 1 / 0 > x"]);
    accepts(rule("y"), "|- #i.(!y.(i >= y))", &["|- btrue", "|- !y$1.(y >= y$1)"]);
    rejects(rule("A"), "|- #i.(i > x)");
    rejects(rule("x > 0"), "|- #i.(i > x)");
    rejects(rule("x"), "|- !i.(i >= x)");
}

#[test]
fn obtain() {
    let rule = |text| Rule::Obtain(formula(text));
    accepts(rule("#i.(i > y)"), "#i.(i > y) |- x > y", &["i > y |- x > y"]);
    accepts(rule("#x.(x > y)"), "#x.(x > y) |- x > y", &["x$1 > y |- x > y"]);
    accepts(rule("#x.(x > y)"), "x = y & #x.(x > y) |- bfalse", &["x$1 > y |- bfalse"]);
    rejects(rule("#i.(i > y)"), "|- x > y");
    rejects(rule("!i.(i > y)"), "!i.(i > y) |- x > y");
}

#[test]
fn replace() {
    let rule = |backwards, within: Option<&str>| Rule::Replace {
        equation: formula("x = y"),
        backwards,
        within: within.map(formula),
    };
    accepts(rule(false, None), "x = y |- x > 0 & !x.(x > 1)", &["|- y > 0 & !x.(x > 1)"]);
    accepts(rule(false, None), "x = y |- #y.(y > x)", &["|- #y$1.(y$1 > y)"]);
    accepts(rule(true, Some("y > 0")), "x = y & y > 0 |- bfalse", &["x > 0 |- bfalse"]);
    rejects(rule(false, None), "x = y |- !x.(x = y)");
    rejects(rule(false, None), "|- x > 0");
    rejects(rule(true, Some("y > 0")), "x = y |- bfalse");
    rejects(Rule::Replace { equation: formula("x < y"), backwards: false, within: None }, "x < y |- x > 0");
}

#[test]
fn unfolding_and_extensionality() {
    accepts(Rule::Unfold(None), "|- !i.(i /: A \\/ B)", &["|- !i.(not(i : A or i : B))"]);
    accepts(Rule::Unfold(Some(formula("x : A /\\ B"))), "x : A /\\ B |- bfalse", &["x : A x : B |- bfalse"]);
    rejects(Rule::Unfold(Some(formula("x : A /\\ B"))), "|- bfalse");
    rejects(Rule::Unfold(None), "|- x : A");
    let functional = "|- !(elt, elt$1, elt$2).(elt |-> elt$1 : f & elt |-> elt$2 : f => elt$1 = elt$2)";
    accepts(Rule::Unfold(None), "|- f : INTEGER +-> INTEGER", &[functional]);
    rejects(Rule::Unfold(None), "|- f : seq(INTEGER)");
    accepts(Rule::Extensionality, "|- A = B", &["|- !elt.((elt : A) <=> (elt : B))"]);
    rejects(Rule::Extensionality, "|- x = y");
    rejects(Rule::Extensionality, "|- A <: B");
}

#[test]
fn induction_on_naturals() {
    let rule = || Rule::Induction(Induction::Natural, variable("x"));
    // The hypothesis about `x` says nothing of the step's variable.
    let step = "x$1 : NATURAL x$1 < x x$1 < y |- x$1 + 1 < y";
    accepts(rule(), "x = 5 |- x < y", &["|- x : NATURAL", "|- 0 < y", step]);
    let step = "x : NATURAL !i.(x > i => x > y) |- !i.(x + 1 > i => x + 1 > y)";
    let applies = "|- !(x, i).(x > i => x : NATURAL)";
    accepts(rule(), "|- !(x, i).(x > i => x > y)", &[applies, "|- !i.(0 > i => 0 > y)", step]);
    let step = "x$1 : NATURAL x$1 < 9 |- x$1 + 1 < 9";
    accepts(rule(), "x = 0 |- !x.(x < 9)", &["|- !x.(x : NATURAL)", "|- 0 < 9", step]);
    rejects(rule(), "x = 5 |- y > 0");
    rejects(Rule::Induction(Induction::Natural, variable("A")), "|- A = B");
}

#[test]
fn induction_on_finite_sets_and_sequences() {
    let step = "A$1 : FIN(A$1) elt /: A$1 A$1 <: A elt : A x : A$1 |- x : A$1 \\/ {elt}";
    accepts(
        Rule::Induction(Induction::FiniteSet, variable("A")),
        "|- x : A",
        &["|- A : FIN(A)", "|- x : {}", step],
    );
    let step = "f$1 : seq(INTEGER) f$1 <- elt <: f f$1 = g |- f$1 <- elt = g";
    let premises = ["|- f : seq(ran(f))", "|- [] = g", step];
    accepts(Rule::Induction(Induction::Sequence, variable("f")), "|- f = g", &premises);
    rejects(Rule::Induction(Induction::FiniteSet, variable("x")), "|- x : A");
    rejects(Rule::Induction(Induction::Sequence, variable("A")), "|- x : A");
}

#[test]
fn induction_on_a_closure() {
    let rule = |text| Rule::ClosureInduction(formula(text));
    let step = "x |-> here : closure1(f) here |-> there : f x < here |- x < there";
    let premises = ["x |-> here : f |- x < here", step];
    accepts(rule("x |-> y : closure1(f)"), "x |-> y : closure1(f) |- x < y", &premises);
    let step = "here : closure(f)[A] here |-> there : f here : B |- there : B";
    accepts(rule("y : closure(f)[A]"), "y : closure(f)[A] |- y : B", &["here : A |- here : B", step]);
    rejects(rule("x |-> y : closure1(f)"), "|- x < y");
    rejects(rule("x |-> y : f"), "x |-> y : f |- x < y");
}

#[test]
fn a_lemma_holds_at_finite_types_only() {
    let statement = read_statement("!S.(S : FIN(S))");
    let open = statement.bound_vars()[0].ty.element().unwrap();
    let rule =
        |statement, from, to| Rule::Lemma(Lemma { name: "finite".into(), statement }, vec![(from, to)]);
    accepts(rule(statement, open, Type::bool()), "|- bfalse", &["!S.(S : FIN(S)) |- bfalse"]);
    rejects(rule(statement, open, Type::integer()), "|- bfalse");
    rejects(rule(statement, open, Type::set(Type::integer())), "|- bfalse");
    let deferred = Type::given("TRAIN".into(), Vec::new());
    rejects(rule(statement.map_carriers(&mut |_| deferred), deferred, Type::bool()), "|- bfalse");
}

#[test]
fn a_theorem_keeps_its_assumptions_and_then_proves_nothing() {
    check(&Rule::Admit, &[("|- bfalse", CLOSED)]);
    let conclusion = sequent("|- x > 0");
    let rule = Rule::Lemma(Lemma { name: "wrong".into(), statement: formula("y > 0") }, Vec::new());
    let admitted = Theorem::infer(&rule.premises(&conclusion).unwrap()[0], &Rule::Admit, &[]).unwrap();
    let theorem = Theorem::infer(&conclusion, &rule, &[admitted]).unwrap();
    assert_eq!(
        theorem.assumptions(),
        [Assumption::Lemma("wrong".into()), Assumption::Admitted(conclusion.goal)]
    );
    assert!(theorem.concludes(&conclusion) && !theorem.proves(&conclusion));
}
