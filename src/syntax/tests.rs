//! Definitions, from the text of a component to its tree.

use super::{Definitions, Word, expand, parse_component, tokenize};
use crate::source::{Diagnostic, SourceFile};

/// The clauses of `component`, or its first error. Every definition file has the text `included`.
fn clauses_with(component: &str, included: &str) -> Result<Vec<Word>, Box<Diagnostic>> {
    let first = |mut errors: Vec<Diagnostic>| Box::new(errors.swap_remove(0));
    let mut tokens = tokenize(&SourceFile::new("M.mch", component)).map_err(first)?;
    let definitions = Definitions::extract(&mut tokens, &mut |name, _| Ok(SourceFile::new(name, included)))
        .map_err(first)?;
    let tree = parse_component(&expand(tokens, &definitions)?.textual).map_err(first)?;
    Ok(tree.clauses.keywords.iter().map(|(word, _)| *word).collect())
}

fn clauses(rest: &str) -> Result<Vec<Word>, Box<Diagnostic>> {
    clauses_with(&format!("MACHINE M DEFINITIONS {rest} END"), "")
}

#[test]
fn what_a_definition_would_hide_is_an_error_at_its_place() {
    for (text, place, message) in [
        ("D == IF x < 3 THEN inc INVARIANT x <= 3", "INVARIANT", "inside a definition"),
        ("D == WHILE x < 3 DO inc INVARIANT x <= 3 OPERATIONS a = skip", "INVARIANT", "inside a definition"),
        ("D == WHILE x < 3 DO inc INVARIANT x <= 3 END", "INVARIANT", "inside a definition"),
        (
            "D == WHILE x < 3 DO BEGIN inc INVARIANT x <= 3 VARIANT x END END",
            "INVARIANT",
            "inside a definition",
        ),
        ("D == WHILE p DO a INVARIANT q VARIANT x INVARIANT r END", "INVARIANT", "inside a definition"),
        ("D == BEGIN a INVARIANT x <= 3 OPERATIONS b = D END", "INVARIANT", "inside a definition"),
        ("D == 1 REFINEMENT R", "REFINEMENT", "inside a definition"),
        ("D == 1; f(x + 1) == 2", "==", "inside a definition"),
        ("Drop(x) == 1 PROPERTIES 1 = Drop(2 INVARIANT x > 0)", "INVARIANT", "inside a definition"),
        ("Id(x) == x PROPERTIES 1 = Id(1 INVARIANT x > 0)", "INVARIANT", "inside a definition"),
        ("Drop(x) == 1 PROPERTIES 1 = Drop(2 END", "(", "not closed"),
        ("Drop(x) == 1 PROPERTIES 1 = Drop(2 ASSERTION x > 0)", "ASSERTION", "neither a clause"),
        (
            "Drop(x) == 1; Via(x) == Drop(x) PROPERTIES 1 = Via(2 THEOREMS x > 0)",
            "THEOREMS",
            "neither a clause",
        ),
        ("Drop(x) == 1; D == 2 ASSERTION x > 0 PROPERTIES 1 = Drop(D)", "ASSERTION", "neither a clause"),
        ("E == D; D == 2 ASSERTION x > 0", "ASSERTION", "neither a clause"),
        ("D == 10; ASSERT x = 2 OPERATIONS a = skip", "ASSERT", "not closed"),
        ("D == 10; VARIANT x", "VARIANT", "no loop"),
        ("D == (10; PROPERTIES 1 = 1", "(", "not closed"),
        ("D == 10; THEOREMS (x = 2)", "THEOREMS", "neither a clause"),
        ("D == 10; axioms(f(x) = 2)", "axioms", "neither a clause"),
        ("D == 10; AXIOMS (x + 1) = 2", "AXIOMS", "neither a clause"),
        ("D == x > 0 & Invariant (x = 2)", "Invariant", "neither a clause"),
        ("D == 10; r <-- get(p) = r := p", "r", "neither a clause"),
        ("D == 10; Theorems ((x = 2))", "Theorems", "neither a clause"),
        ("D == 10; r <-- get = put(1) CONSTANTS r", "r", "neither a clause"),
        ("D == 10; get = put(1) CONSTANTS get", "get", "neither a clause"),
        ("D == 10; bad = (x :(x = 9))", "bad", "neither a clause"),
        ("D == 10; ASSERTION: x = 9", "ASSERTION", "neither a clause"),
        ("D == skip ELSE x := 1", "ELSE", "no block"),
        ("D == 1 OPERATIONS a = BEGIN skip DEFINITIONS E == 2 END", "DEFINITIONS", "still open"),
        ("D == 1 END DEFINITIONS E == 2", "DEFINITIONS", "follow the END"),
        ("D(a, a) == a", "D", "two parameters"),
        ("D == 10 FREETYPES L = nil", "FREETYPES", "neither a clause"),
    ] {
        let error = clauses(text).expect_err(text);
        assert!(error.message.contains(message), "{text}: {error:?}");
        assert_eq!(error.span.expect("a place").text(), place, "{text}");
    }
}

#[test]
fn a_misspelt_clause_is_refused_whatever_is_around_it() {
    let bodies = ["10", "x", "f(x)", "{1}", "r~", "\"text\"", "skip", "BEGIN skip END", "x > 0 &", ""];
    let predicates = ["x = 2", "(x = 2)", "-x < 0", "[1] = s", "{} = s", "not(x = 2)", "!y.(y > x)", "1 = 2"];
    let keywords = [("ASSERTION", "ASSERTIONS"), ("invariant", "INVARIANT"), ("Propreties", "PROPERTIES")];
    for (body, separator) in bodies.iter().flat_map(|body| [(body, ""), (body, ";")]) {
        for (predicate, (wrong, right)) in
            predicates.iter().flat_map(|text| keywords.map(|pair| (text, pair)))
        {
            let text = |keyword| format!("D == {body}{separator}\n{keyword} {predicate}");
            let error = clauses(&text(wrong)).expect_err(&text(wrong));
            assert_eq!(error.help, Some(format!("did you mean `{right}`?")), "{}", text(wrong));
            assert_eq!(clauses(&text(right)).unwrap()[0].spelling(), right);
        }
    }
}

#[test]
fn definitions_that_hide_nothing_are_read() {
    for text in [
        "D == WHILE x < 3 DO IF p THEN inc END INVARIANT x <= 3 VARIANT 3 - x END",
        "D == WHILE p DO WHILE q DO a VARIANT y INVARIANT r END INVARIANT x <= 3 VARIANT x END",
        "D == CASE x OF EITHER 1 THEN skip ELSE y := 2 END END; E == inc; set(1); DEC(2)",
        "D == x = 1; x = IF p THEN 1 ELSE 2 END; Sets == A = {a}; B = {b}",
        "D(invariant) == invariant(1); E == values (1) - 2; F == {x . x : NAT | rec(1, 2)}",
        "Drop(x) == 1; D == Drop(y := 1) ASSERTIONS Drop(WHILE p DO a INVARIANT q VARIANT x END) = 1",
        "Guard == PRE x > 0 THEN; Both(op) == 1 op 2 OPERATIONS a = Guard x := Both(+) END",
        "Not(p) == not(p); D == Not(x = 1) & f(bool(x = 1)) = g({y | y > 0})",
        "D == assertion(1) CONSTANTS assertion",
    ] {
        let found =
            clauses(&format!("{text} INVARIANT x > 0")).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        assert_eq!(found.last(), Some(&Word::Invariant), "{text}");
    }
}

#[test]
fn a_definition_file_hides_nothing_either() {
    for (included, message) in [
        ("DEFINITIONS D == 1 INVARIANT x > 0", "only definitions"),
        ("DEFINITIONS D == 1 ASSERTION x > 0", "neither a clause"),
        ("DEFINITIONS Own == 1 ASSERTION x > 0", "neither a clause"),
        ("DEFINITIONS D == BEGIN skip INVARIANT x > 0", "inside a definition"),
        ("MACHINE N DEFINITIONS D == 1 INVARIANT x > 0 END", "starts with `DEFINITIONS`"),
    ] {
        for entries in ["\"N.def\"; Own == 2", "Own == 2; \"N.def\""] {
            let component = format!("MACHINE M DEFINITIONS {entries} PROPERTIES Own = 2 END");
            let error = clauses_with(&component, included).expect_err(included);
            assert!(error.message.contains(message), "{included}: {error:?}");
        }
    }
}

#[test]
fn a_component_lends_its_definitions_and_nothing_else() {
    let component = "MACHINE M DEFINITIONS \"Units.mch\" ASSERTIONS Km(2) = 2000 END";
    let units = "MACHINE Units CONSTANTS gauge DEFINITIONS Km(x, y) == x PROPERTIES gauge = 1435 END";
    assert!(clauses_with(component, units).unwrap_err().message.contains("takes 2 argument"));
    assert_eq!(clauses_with(component, &units.replace("x, y", "x")).unwrap(), [Word::Assertions]);
}

#[test]
fn only_the_first_line_is_a_comment_for_starting_with_hash_bang() {
    assert_eq!(clauses_with("#! probcli\nMACHINE M PROPERTIES 1 = 1 END", "").unwrap(), [Word::Properties]);
    assert!(clauses_with("MACHINE M PROPERTIES\n#!y.(y < 0) &\n1 = 1 END", "").is_err());
}
