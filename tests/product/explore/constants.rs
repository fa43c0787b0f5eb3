//! Finding constants and parameters, and checking what is claimed of them.

use serde_json::{Value, json};

use super::{counter, explore, fields};

const SETTINGS: &str = "MACHINE Settings CONCRETE_CONSTANTS lanes PROPERTIES lanes : 0..3 END";

fn first_finding(report: &Value) -> Value {
    json!([report["findings"][0]["kind"], report["findings"][0]["details"][0]])
}

#[test]
fn values_are_checked_against_the_properties() {
    let run = |properties: &str, values: &str| {
        let machine = format!(
            "MACHINE M SEES Settings CONCRETE_CONSTANTS width ABSTRACT_CONSTANTS spare PROPERTIES {properties} END"
        );
        let code = format!("IMPLEMENTATION I REFINES M SEES Settings VALUES width = {values} END");
        explore(&[SETTINGS, &machine, &code], &["--allow-deadlock"])
    };
    for properties in
        ["width : 1..4 & spare : BOOL", "width = 2 & spare : BOOL", "width : NAT & spare : 1..width"]
    {
        let (code, report) = run(properties, "lanes");
        assert_eq!(code, Some(1), "{properties}");
        assert!(first_finding(&report)[1].as_str().unwrap().contains("lanes = 0"), "{report}");
    }
    let (code, report) = run("width : 1..4 & spare : 1..width", "lanes + 1");
    assert_eq!((code, &report["setups"]), (Some(0), &json!(10)));
}

#[test]
fn the_constraints_of_an_owned_machine_are_checked() {
    let pool = "MACHINE Pool(ITEM, most) CONSTRAINTS most : 1..9 & card(ITEM) >= 3 END";
    let run = |arguments: &str| {
        let owner = format!("MACHINE M SEES Settings INCLUDES Pool({arguments}) SETS DD END");
        explore(&[SETTINGS, pool, &owner], &["--allow-deadlock"])
    };
    assert_eq!(run("1..3, lanes + 1").0, Some(0));
    for arguments in ["1..3, lanes", "DD, 1", "1..lanes + 2, 1"] {
        let (code, report) = run(arguments);
        assert_eq!((code, &report["findings"][0]["kind"]), (Some(1), &json!("property")), "{arguments}");
    }
}

#[test]
fn a_demand_on_another_module_is_assumed_with_a_warning() {
    let machine = "MACHINE M SEES Settings PROPERTIES lanes > 0 END";
    let (code, report) =
        explore(&[SETTINGS, machine, "IMPLEMENTATION I REFINES M SEES Settings END"], &["--allow-deadlock"]);
    assert_eq!((code, &report["diagnostics"][0]["help"]), (Some(0), &json!("it is false with lanes = 0")));
}

fn setups(constants: &str, properties: &str, assertion: &str) -> Value {
    let machine =
        format!("MACHINE M CONSTANTS {constants} PROPERTIES {properties} ASSERTIONS {assertion} END");
    fields(&explore(&[&machine], &["--allow-deadlock"]).1, "complete setups assertions")
}

#[test]
fn constraints_find_what_enumeration_cannot() {
    let ring = "ring = %ii.(ii : 1..10 | ii mod 10 + 1) & order";
    for (constants, properties, assertion, count) in [
        (
            "ring, order",
            &format!("{ring} : perm(1..10) & (order ; ring) = (ring ; order)")[..],
            "order(2) = ring(order(1))",
            10,
        ),
        (
            "ring, order",
            &format!("{ring} : 1..10 >->> 1..10 & order[{{1}}] = {{4}} & (order~ ; ring ; order) <: ring~"),
            "order(2) = 3",
            1,
        ),
        (
            "aa, bb",
            "aa : NAT & bb : NAT & 3 * aa + 5 * bb = 1000003 & 2 * aa - 7 * bb = 666493",
            "bb = 17",
            1,
        ),
        ("ss", "ss <: 1..40 & !xx.(xx : 1..39 => (xx : ss <=> xx + 1 /: ss))", "card(ss) = 20", 2),
    ] {
        assert_eq!(setups(constants, properties, assertion), json!([true, count, "holds"]), "{properties}");
    }
}

#[test]
fn wide_parameters_are_solved_for() {
    for (guard, transitions) in
        [("near + far = 30001 & near - far > 29990", 5), ("2 * near = 3 * far + 59990", 2)]
    {
        let operation =
            format!("op(near, far) = PRE near : 0..30000 & far : 0..30000 & {guard} THEN skip END");
        assert_eq!(
            fields(&explore(&[&counter("btrue", &operation)], &[]).1, "complete transitions"),
            json!([true, transitions])
        );
    }
}

#[test]
fn recursive_constants_are_computed_on_demand() {
    let sum = "total = %nn.(nn : NATURAL | IF nn = 0 THEN 0 ELSE rate * nn + total(nn - 1) END)";
    for (constants, properties, assertion, count) in [
        (
            "total, rate",
            &format!("rate = 1 & total : NATURAL --> NATURAL & {sum}")[..],
            "total(3000) = 4501500",
            1,
        ),
        (
            "total, rate, far",
            &format!("rate : 1..3 & {sum} & far : NAT & far = total(4) & far > 10"),
            "far = 10 * rate",
            2,
        ),
        (
            "fib",
            "fib = {0 |-> 0, 1 |-> 1} \\/ %nn.(nn > 1 | fib(nn - 1) + fib(nn - 2))",
            "fib(60) = 1548008755920",
            1,
        ),
        (
            "even, odd",
            "even = %nn.(nn : 0..50 | IF nn = 0 THEN TRUE ELSE odd(nn - 1) END) & odd = %nn.(nn : 0..50 | IF nn = 0 THEN FALSE ELSE even(nn - 1) END)",
            "card(even |> {TRUE}) = 26",
            1,
        ),
    ] {
        assert_eq!(setups(constants, properties, assertion), json!([true, count, "holds"]), "{properties}");
    }
    let endless = "ff = %nn.(nn : NATURAL | ff(nn + 1) + 1)";
    assert_eq!(setups("ff", endless, "ff(0) >= 0")[2], "unknown");
    let machine = format!("MACHINE M CONSTANTS ff PROPERTIES {endless} END");
    assert_eq!(explore(&[&machine], &[]).1["assumed"], json!(["ff"]));
}

#[test]
fn too_big_points_at_the_conjunct_that_is() {
    let line = |machine: &str| explore(&[machine], &["--max-states", "1"]).1["findings"][0]["line"].clone();
    assert_eq!(line("MACHINE M CONSTANTS aa, bb PROPERTIES aa : 1..3 &\n bb : NAT &\n aa < bb END"), 2);
    let operation = "op(aa, bb) = PRE aa : BOOL &\n bb : NAT &\n aa = bool(bb > 1) THEN skip END";
    assert_eq!(line(&counter("btrue", operation)), 2);
}

#[test]
fn the_time_limit_covers_the_constants() {
    let machine = "MACHINE M CONSTANTS aa, bb, cc PROPERTIES aa : 1..9999 & bb : 1..9999 & cc : 1..9999 &
        aa * aa * aa + bb * bb * bb = cc * cc * cc END";
    let (code, report) = explore(&[machine], &["--timeout", "0.05"]);
    assert_eq!((code, fields(&report, "complete stopped")), (Some(1), json!([false, "time"])));
}

#[test]
fn a_trace_shows_the_constants_that_were_chosen() {
    for (properties, start) in
        [("gap : 0..9 & gap * gap = 16", "xx := gap"), ("gap : 3..4", "xx := 1 / (4 - gap)")]
    {
        let machine = format!(
            "MACHINE M CONSTANTS gap PROPERTIES {properties} VARIABLES xx INVARIANT xx : 0..3 INITIALISATION {start} END"
        );
        assert_eq!(
            explore(&[&machine], &[]).1["findings"][0]["trace"][0]["constants"],
            json!({ "gap": "4" })
        );
    }
}

#[test]
fn a_claim_that_cannot_be_checked_leaves_every_question_open() {
    let machine = "MACHINE M INCLUDES Pool(ff(3)) CONSTANTS cc, ff
        PROPERTIES cc : 1..9 & ff = %nn.(nn : NATURAL | IF nn = 0 THEN cc ELSE ff(nn - 1) END) END";
    let (code, report) =
        explore(&["MACHINE Pool(most) CONSTRAINTS most : 1..5 END", machine], &["--ctl", "AG {cc < 6}"]);
    assert_eq!(
        (code, &report["complete"], &report["ctl"][0]["result"]),
        (Some(1), &json!(false), &json!("unknown"))
    );
}

#[test]
fn an_undefined_equation_is_not_called_too_big() {
    let (_, report) = explore(&["MACHINE M CONSTANTS cc, dd PROPERTIES cc : 0..3 & dd = 6 / cc END"], &[]);
    assert_eq!(first_finding(&report), json!(["undefined", "with cc = 0"]));
}

#[test]
fn a_set_up_with_no_initial_state_is_checked_and_reported() {
    let run = |assertion: &str| {
        let machine = format!(
            "MACHINE M SETS DD CONSTANTS homes PROPERTIES homes <: DD VARIABLES at INVARIANT at : DD ASSERTIONS {assertion}
             INITIALISATION at :: homes END"
        );
        fields(&explore(&[&machine], &["--allow-deadlock"]).1, "assertions setups_without_state")
    };
    assert_eq!(run("card(homes) < 3"), json!(["holds", 1]));
    assert_eq!(run("homes /= {}"), json!(["violated", 1]));
}

#[test]
fn a_value_that_is_not_listed_must_still_be_well_defined() {
    for clauses in [
        "PROPERTIES cc : 0..3 & ff : 0..5 --> NAT & ff = %nn.(nn : 0..5 | IF nn = 0 THEN 3 / cc ELSE ff(nn - 1) END)",
        "PROPERTIES cc : 0..1 & ff = %nn.(nn : NATURAL | 100 / (nn - 50 - cc))",
        "PROPERTIES cc = 1 & ff = {1 |-> 1} & cc : {nn | nn : NATURAL1 & ff(nn) > 0}",
        "PROPERTIES cc = 1 & ff = 50 VARIABLES xx INVARIANT xx : INTEGER <-> INTEGER INITIALISATION xx := %nn.(nn : NATURAL | cc / (nn - ff))",
        "PROPERTIES cc = 1 & ff = 50 OPERATIONS rr <-- get = rr := %nn.(nn : NATURAL | cc / (nn - ff))",
    ] {
        let (code, report) =
            explore(&[&format!("MACHINE M CONSTANTS cc, ff {clauses} END")], &["--allow-deadlock"]);
        assert_eq!((code, &report["findings"][0]["kind"]), (Some(1), &json!("undefined")), "{clauses}");
    }
}

#[test]
fn each_set_up_keeps_its_own_recursive_function() {
    let machine = "MACHINE M CONSTANTS kk, ff PROPERTIES kk : 1..2 & ff : NATURAL --> INTEGER &
        ff = %nn.(nn : NATURAL | IF nn = 0 THEN kk ELSE ff(nn - 1) END)
        VARIABLES vv INVARIANT vv : INTEGER <-> INTEGER & vv(2) = 1 INITIALISATION vv := ff END";
    let (code, report) = explore(&[machine], &["--allow-deadlock"]);
    let findings = report["findings"].as_array().unwrap();
    assert!(code == Some(1) && findings.iter().any(|finding| finding["kind"] == "invariant"), "{report}");
}

#[test]
fn what_follows_an_undefined_part_does_not_hide_it() {
    for clauses in [
        "PROPERTIES cc = {1 |-> 5, 2 |-> 6} & dd = 9 & !ii.(ii : 1..1000 & cc(ii) > 0 & ii : dom(cc) => cc(ii) < dd)",
        "PROPERTIES cc = 0 & dd : 1..2 & (10 / cc > dd or dd > 0)",
        "PROPERTIES cc = 1 & dd = 3 OPERATIONS op(aa) = PRE aa : NAT & cc / (aa - 5000000) <= 100 & aa < dd THEN skip END",
    ] {
        let (code, report) =
            explore(&[&format!("MACHINE M CONSTANTS cc, dd {clauses} END")], &["--allow-deadlock"]);
        assert_eq!((code, &report["findings"][0]["kind"]), (Some(1), &json!("undefined")), "{clauses}");
    }
}

#[test]
fn no_question_is_answered_yes_while_a_property_is_unchecked() {
    let machine =
        "MACHINE M PROPERTIES !kk.(kk : NATURAL => kk * kk * kk /= 10 ** 21 + 3 * 10 ** 14 + 3 * 10 ** 7 + 1)
        VARIABLES xx INVARIANT xx : 0..1 INITIALISATION xx := 0 OPERATIONS op = xx := 1 - xx END";
    let (code, report) = explore(&[machine], &["--goal", "xx = 1"]);
    assert_eq!((code, &report["goal"]["result"]), (Some(1), &json!("unknown")));
    let (code, report) = explore(&[machine], &["--ctl", "EF {xx = 1}"]);
    assert_eq!((code, &report["ctl"][0]["result"]), (Some(1), &json!("unknown")));
}
