//! `tappet explore`

mod bounds;
mod constants;
mod scope;

use serde_json::{Value, json};

use crate::support::Project;

/// Explores the last of the components.
fn explore(components: &[&str], more: &[&str]) -> (Option<i32>, Value) {
    let (project, last) = (Project::of(components), components[components.len() - 1]);
    let extension = [("MACHINE", "mch"), ("REFINEMENT", "ref"), ("IMPLEMENTATION", "imp")]
        .into_iter()
        .find(|(kind, _)| last.starts_with(kind))
        .unwrap()
        .1;
    let file = format!("{}.{extension}", last.split([' ', '\n']).nth(1).unwrap());
    let run = project.run(&[&["explore", &file, "--format", "json"], more].concat());
    (run.code, run.json())
}

fn fields(report: &Value, names: &str) -> Value {
    names.split(' ').map(|name| report[name].clone()).collect()
}

fn calls(trace: &Value) -> Vec<&str> {
    trace.as_array().unwrap().iter().map(|step| step["call"].as_str().unwrap()).collect()
}

fn counter(invariant: &str, operations: &str) -> String {
    format!(
        "MACHINE M VARIABLES xx INVARIANT xx : INTEGER & {invariant} INITIALISATION xx := 0 OPERATIONS {operations} END"
    )
}

const CLIMB: &str = "up = SELECT xx < 5 THEN xx := xx + 1 END; leap = SELECT xx = 1 THEN xx := 4 END";

#[test]
fn counts_states_set_ups_and_transitions() {
    let machine = "MACHINE M SETS DD CONSTANTS first_one PROPERTIES first_one : DD VARIABLES xx INVARIANT xx <: DD
        INITIALISATION xx := {first_one}
        OPERATIONS add(dd) = PRE dd : DD THEN xx := xx \\/ {dd} END; never = SELECT xx = {} THEN skip END END";
    let (code, report) = explore(&[machine], &["--set-size", "3"]);
    assert_eq!(code, Some(0));
    assert_eq!(
        fields(&report, "complete states setups transitions invariant deadlock never_fired"),
        json!([true, 12, 3, 36, "holds", "no", ["never"]])
    );
}

#[test]
fn a_violation_has_a_shortest_trace_and_ends_the_search() {
    let machine = counter("/* @label below_five */ xx < 5", CLIMB);
    let (code, report) = explore(&[&machine], &[]);
    assert_eq!((code, fields(&report, "complete invariant")), (Some(1), json!([false, "violated"])));
    assert_eq!(report["findings"][0]["label"], "below_five");
    assert_eq!(calls(&report["findings"][0]["trace"]), ["INITIALISATION", "up", "leap", "up"]);
    assert_eq!(
        fields(&explore(&[&machine], &["--keep-going"]).1, "complete states deadlock"),
        json!([true, 6, "yes"])
    );
}

#[test]
fn each_kind_of_fault_is_found() {
    let looping = |invariant, variant| {
        format!(
            "op = VAR ii IN ii := 0; WHILE ii < 3 DO ii := ii + 1 INVARIANT {invariant} VARIANT {variant} END END"
        )
    };
    for (operation, kind) in [
        ("op = xx := 1 / xx", "undefined"),
        ("op(nn) = PRE nn : 0..1 & 1 / nn = 1 THEN skip END", "undefined"),
        ("op = BEGIN xx := 1; PRE xx = 0 THEN skip END END", "precondition"),
        ("op = ASSERT xx = 1 THEN skip END", "assert"),
        (&looping("ii : 0..2", "3 - ii"), "loop_invariant"),
        (&looping("ii : 0..3", "ii"), "variant"),
        ("op = SELECT xx = 1 THEN skip END", "deadlock"),
    ] {
        let (code, report) = explore(&[&counter("btrue", operation)], &[]);
        assert_eq!((code, &report["findings"][0]["kind"]), (Some(1), &json!(kind)), "{operation}");
    }
}

#[test]
fn a_search_that_was_cut_off_claims_nothing() {
    let unsettled = json!([false, "unknown", "unknown"]);
    let (code, report) = explore(
        &[&counter("xx >= 0", "up = xx := xx + 1")],
        &["--max-states", "50", "--ctl", "AG {xx >= 0}"],
    );
    assert_eq!(
        (code, &report["states"], &report["ctl"][0]["result"]),
        (Some(1), &json!(50), &json!("unknown"))
    );
    assert_eq!(fields(&report, "complete invariant deadlock"), unsettled);
    let (code, report) = explore(&[&counter("xx < 100", "pick = xx :: NATURAL")], &[]);
    assert_eq!((code, fields(&report, "complete invariant deadlock")), (Some(1), unsettled));
}

#[test]
fn the_result_does_not_depend_on_the_number_of_threads() {
    let machine = "MACHINE M SETS DD VARIABLES ss INVARIANT ss <: DD & card(ss) < 7 INITIALISATION ss := {}
        OPERATIONS add(dd) = PRE dd : DD - ss THEN ss := ss \\/ {dd} END END";
    let reports = ["1", "4"].map(|jobs| explore(&[machine], &["--set-size", "DD=13", "--jobs", jobs]).1);
    assert_eq!(reports[0], reports[1]);
    assert_eq!(calls(&reports[0]["findings"][0]["trace"]).len(), 8);
}

#[test]
fn constants_are_solved_without_trying_every_function_or_set() {
    let machine = "MACHINE M CONSTANTS ff, low, high PROPERTIES ff : 1..30 --> NATURAL & ff(1) : {1, 2} &
        !ii.(ii : 2..30 => ff(ii) = ff(ii - 1) + ii) & low = {1, 2} & low \\/ high = 1..5 & low /\\ high = {}
        ASSERTIONS ff(30) - ff(1) = 464 & high = 3..5 END";
    let (code, report) = explore(&[machine], &["--allow-deadlock"]);
    assert_eq!((code, fields(&report, "complete setups assertions")), (Some(0), json!([true, 2, "holds"])));
}

#[test]
fn sets_too_large_to_list_are_counted() {
    let invariant = "card(perm(1..xx + 15)) = PI(ii).(ii : 1..xx + 15 | ii) & card((0..xx) * (1..1000000)) = (xx + 1) * 1000000";
    assert_eq!(explore(&[&counter(invariant, CLIMB)], &["--allow-deadlock"]).1["invariant"], "holds");
}

#[test]
fn a_refinement_is_checked_against_its_abstraction() {
    let machine = "MACHINE M SETS DD VARIABLES ss INVARIANT ss <: DD INITIALISATION ss := {} OPERATIONS
        add = ANY dd WHERE dd : DD - ss THEN ss := ss \\/ {dd} END; nn <-- count = nn := card(ss) END";
    let refinement = |limit: u8, step: u8, answer: &str| {
        let text = format!(
            "REFINEMENT R REFINES M VARIABLES cc INVARIANT cc = card(ss) INITIALISATION cc := 0 OPERATIONS
             add = SELECT cc < {limit} THEN cc := cc + {step} END; nn <-- count = nn := {answer} END"
        );
        explore(&[machine, &text], &[])
    };
    let (code, report) = refinement(2, 1, "cc");
    assert_eq!(
        (code, fields(&report, "complete states transitions invariant")),
        (Some(0), json!([true, 3, 5, "holds"]))
    );
    for ((code, report), last) in
        [(refinement(2, 2, "cc"), "add"), (refinement(3, 1, "cc"), "add"), (refinement(2, 1, "0"), "count")]
    {
        assert_eq!(
            (code, &report["invariant"], &report["findings"][0]["kind"]),
            (Some(1), &json!("violated"), &json!("refinement"))
        );
        assert_eq!(calls(&report["findings"][0]["trace"]).pop(), Some(last));
    }
}

#[test]
fn a_kept_variable_must_change_as_its_abstraction_allows() {
    let machine = counter("xx >= 0", "op = xx :: NATURAL1");
    let refinement = |value| {
        format!(
            "REFINEMENT R REFINES M VARIABLES xx INITIALISATION xx := 0 OPERATIONS op = xx := {value} END"
        )
    };
    assert_eq!(explore(&[&machine, &refinement(77)], &[]).1["invariant"], "holds");
    assert_eq!(explore(&[&machine, &refinement(0)], &[]).1["invariant"], "violated");
}

#[test]
fn goals_are_reached_or_unreachable() {
    let machine = counter("btrue", CLIMB);
    let (code, report) = explore(&[&machine], &["--goal", "xx = 4"]);
    assert_eq!((code, calls(&report["goal"]["trace"])), (Some(0), vec!["INITIALISATION", "up", "leap"]));
    let (code, report) = explore(&[&machine], &["--goal", "xx = 6"]);
    assert_eq!((code, &report["goal"]["result"]), (Some(1), &json!("unreachable")));
    assert_eq!(explore(&[&machine], &["--goal", "yy = 6"]).0, Some(2));
}

#[test]
fn ctl_formulas_get_their_answers_and_paths() {
    let machine = counter("btrue", &format!("{CLIMB}; again = SELECT xx = 3 THEN xx := 2 END"));
    for (formula, result, steps) in [
        ("EF AG {xx = 5}", "holds", 4),
        ("AG EF {xx : {5}}", "holds", 0),
        ("AF {xx = 5}", "fails", 5),
        ("AG {xx /= 3}", "fails", 4),
        ("EG not deadlock", "holds", 5),
        ("AX EX {xx = 4}", "holds", 0),
        ("AG (e(leap) => {xx = 1} & e(up))", "holds", 0),
        ("A[{xx < 2} U {xx = 2} or {xx = 4}]", "holds", 0),
        ("E[{xx < 2} U {xx = 5}]", "fails", 1),
        ("AG (deadlock => EX {xx = 5})", "holds", 0),
    ] {
        let (code, report) = explore(&[&machine], &["--ctl", formula]);
        let answer = &report["ctl"][0];
        assert_eq!((code == Some(0), &answer["result"]), (result == "holds", &json!(result)), "{formula}");
        assert_eq!(answer["trace"].as_array().map_or(0, Vec::len), steps, "{formula}");
    }
    assert_eq!(explore(&[&machine], &["--ctl", "AF {xx = 5}"]).1["ctl"][0]["loops_to"], 2);
    for malformed in ["AG", "EF {xx = 1", "e(nothing)", "E[true U", "{xx}", "true true"] {
        assert_eq!(explore(&[&machine], &["--ctl", malformed]).0, Some(2), "{malformed}");
    }
}

#[test]
fn cut_sets_are_minimal_and_tell_arguments_apart() {
    let machine = "MACHINE M SETS LAMP = {main, spare, other} VARIABLES out, power INVARIANT out <: LAMP & power : BOOL
        INITIALISATION out, power := {}, TRUE OPERATIONS
        fail_lamp(ll) = PRE ll : LAMP THEN out := out \\/ {ll} END; fail_power = power := FALSE; mend = out := {} END";
    let (code, report) =
        explore(&[machine], &["--cut-sets", "fail_*", "--hazard", "{main, spare} <: out or power = FALSE"]);
    let sets: Vec<_> =
        report["cut_sets"]["sets"].as_array().unwrap().iter().map(|set| &set["failures"]).collect();
    assert_eq!(
        (code, json!(sets)),
        (Some(0), json!([["fail_power"], ["fail_lamp(main)", "fail_lamp(spare)"]]))
    );
}

#[test]
fn a_side_with_no_outcome_hides_no_fault_of_the_other() {
    let machine = "MACHINE M VARIABLES xx INVARIANT xx : 0..1 INITIALISATION xx := 0
        OPERATIONS op = BEGIN SELECT xx = 1 THEN skip END || xx := 1 / xx END; tick = xx := 1 - xx END";
    let (code, report) = explore(&[machine], &[]);
    assert_eq!((code, &report["findings"][0]["kind"]), (Some(1), &json!("undefined")));
}

#[test]
fn values_that_print_alike_are_different_states() {
    let of_types = "MACHINE M SETS SS = {s1, s2, s3} CONSTANTS aa, bb
        PROPERTIES aa : BOOL <-> BOOL & aa = {} & bb : SS <-> SS & bb = {}
        VARIABLES ff INVARIANT ff : INTEGER +-> INTEGER & ff(0) = 2
        INITIALISATION ff := %nn.(nn : NATURAL | nn + card(closure(aa)))
        OPERATIONS op = ff := %nn.(nn : NATURAL | nn + card(closure(bb))) END";
    assert_eq!(explore(&[of_types], &[]).1["invariant"], "violated");
    let data = "MACHINE D SETS SS = {aa, bb} CONSTANTS home PROPERTIES home = aa END";
    let of_names = "MACHINE M SETS SS CONSTANTS home PROPERTIES home : SS
        VARIABLES ff INVARIANT ff : INTEGER * SS +-> SS & !ss.(ss : SS => ff(0 |-> ss) = ss)
        INITIALISATION ff := %(nn, aa).(nn : NATURAL & aa : SS | aa)
        OPERATIONS op = ff := %(nn, aa).(nn : NATURAL & aa : SS | home) END";
    assert_eq!(explore(&[data, of_names], &["--data", "D.mch"]).1["invariant"], "violated");
}

#[test]
fn one_value_written_in_two_ways_is_one_state_or_the_search_is_not_complete() {
    let machine = |first: &str, second: &str| {
        format!(
            "MACHINE M VARIABLES vv INVARIANT vv = {first} INITIALISATION vv := {first} OPERATIONS op = vv := {second} END"
        )
    };
    let (_, pairs) = explore(&[&machine("((1..3) |-> NATURAL)", "({1, 2, 3} |-> NATURAL)")], &[]);
    assert_eq!(fields(&pairs, "complete states"), json!([true, 1]));
    let halves = "ran(%xx.(xx : 1..200000 | xx)) \\/ ran(%xx.(xx : 1..100001 | xx + 200000))";
    let (_, long) = explore(&[&machine("1..300001", halves)], &[]);
    assert!(long["states"] == 1 || long["complete"] == false, "{long:#}");
}

#[test]
fn cut_sets_are_not_complete_while_two_failures_may_be_one() {
    let machine = counter(
        "xx : 0..2",
        "fail(ss) = PRE ss <: NATURAL THEN
           SELECT xx = 0 & ss = {nn | nn : NATURAL & nn mod 2 = 0} THEN xx := 1
           WHEN xx = 1 & ss = {nn | nn : NATURAL & nn mod 2 /= 1} THEN xx := 2 END END",
    );
    let (code, report) =
        explore(&[&machine], &["--allow-deadlock", "--cut-sets", "fail", "--hazard", "{xx = 2}"]);
    assert_eq!((code, &report["cut_sets"]["complete"]), (Some(1), &json!(false)), "{report:#}");
}

#[test]
fn a_question_does_not_excuse_a_check_that_was_not_decided() {
    let machine = counter(
        "xx : 0..1",
        "op = ASSERT #(pp, qq).(pp : NATURAL1 & qq : NATURAL1 & pp * pp = 2 * qq * qq) THEN xx := 1 END",
    );
    assert_eq!(explore(&[&machine], &["--ctl", "EF {xx = 1}"]).0, Some(1));
}

#[test]
fn a_definition_that_two_machines_give_differently_is_refused_in_a_question() {
    let parts = ["MACHINE K DEFINITIONS Safe == 1 = 1 END", "MACHINE L DEFINITIONS Safe == 1 = 2 END"];
    let ask = |root| explore(&[parts[0], parts[1], root], &["--allow-deadlock", "--ctl", "AG {Safe}"]).0;
    assert_eq!(ask("MACHINE M INCLUDES L, K END"), Some(2));
    assert_eq!(ask("MACHINE M INCLUDES K, L DEFINITIONS Safe == 2 = 2 END"), Some(0));
}

#[test]
fn a_question_reads_a_definition_as_its_file_does() {
    let ask = |typing: &str, question: &str| {
        let machine = format!(
            r"MACHINE M DEFINITIONS LAST == 5 - 1; ALL == {{1}} \/ {{2}} VARIABLES xx INVARIANT xx : 0..9 {typing} INITIALISATION xx := LAST * 2 END"
        );
        explore(&[&machine], &["--allow-deadlock", "--ctl", &format!("AG {{{question}}}")]).0
    };
    let pairs = "& (1 |-> 2) : ALL * ALL";
    assert_eq!(ask(pairs, "xx = 8 & xx = LAST * 2"), Some(0));
    assert_eq!(ask("", "xx = 3 & xx = LAST * 2"), Some(0));
    assert_eq!(ask("", &format!("xx /= LAST * 2 {pairs}")), Some(2));
}

#[test]
fn a_question_cannot_use_a_definition_whose_names_would_be_captured() {
    let ask = |parts: &[&str], question| explore(parts, &["--allow-deadlock", "--ctl", question]).0;
    let library = "MACHINE Lib(TT) DEFINITIONS CAP == card(TT) VARIABLES nn INVARIANT nn = CAP INITIALISATION nn := CAP END";
    assert_eq!(
        ask(&[library, "MACHINE M SETS TT = {t1, t2, t3} INCLUDES Lib(BOOL) END"], "AG {nn /= CAP}"),
        Some(2)
    );
    let hidden = [
        "MACHINE Lib SETS CC = {red, green} DEFINITIONS STOP == red END",
        "MACHINE Mid SEES Lib END",
        "MACHINE M SEES Mid CONSTANTS red PROPERTIES red = 0 END",
    ];
    assert_eq!(ask(&hidden, "AG {STOP = 0}"), Some(2));
}

#[test]
fn the_header_of_a_promoted_operation_hides_no_name_of_another_level() {
    let library = "MACHINE Lib OPERATIONS put(level) = PRE level : 0..0 THEN skip END END";
    for data in [
        "VARIABLES level INVARIANT level : 0..3 INITIALISATION level := 2",
        "CONSTANTS level PROPERTIES level = 2",
    ] {
        let top = format!(
            "MACHINE Spec {data} OPERATIONS put(nn) = PRE nn : 0..3 & (nn = 0 or nn < level) THEN skip END END"
        );
        let (code, report) =
            explore(&[library, &top, "REFINEMENT Code REFINES Spec INCLUDES Lib PROMOTES put END"], &[]);
        assert!(code == Some(1) && report.to_string().contains("put(1)"), "{report:#}");
    }
    let state = "VARIABLES speed INVARIANT speed : 0..3 INITIALISATION speed := 0";
    for (body, code) in [("speed := nn", 1), ("skip", 0)] {
        let parts = [
            "MACHINE Log OPERATIONS note(speed) = PRE speed : 0..3 THEN skip END END",
            &format!("MACHINE Motor {state} OPERATIONS note(nn) = PRE nn : 0..3 THEN {body} END END"),
            &format!("MACHINE Spec INCLUDES Log PROMOTES note {state} END"),
            "REFINEMENT Ref REFINES Spec INCLUDES Motor PROMOTES note END",
        ];
        assert_eq!(explore(&parts, &[]).0, Some(code));
    }
}

#[test]
fn a_definition_wins_over_the_built_in_name_that_it_takes() {
    let machine = "MACHINE M DEFINITIONS floor(rr) == 3 VARIABLES vv INVARIANT vv : NAT INITIALISATION vv := floor(2.5) END";
    assert_eq!(explore(&[machine], &["--allow-deadlock", "--ctl", "AG {vv = floor(2.5)}"]).0, Some(0));
}

#[test]
fn data_that_sees_one_of_two_sets_of_a_name_gets_its_size() {
    let project = Project::of(&[
        "MACHINE D SEES L CONSTANTS cc PROPERTIES cc : 0..9 & cc = card(SS) END",
        "MACHINE K SETS SS END",
        "MACHINE L SETS SS PROPERTIES card(SS) = 4 END",
        "MACHINE N SEES L END",
        "MACHINE M SEES K, N CONSTANTS cc PROPERTIES cc < 4 END",
    ]);
    assert_eq!(project.run(&["validate", "M.mch", "--data", "D.mch"]).code, Some(1));
}

#[test]
fn a_replay_states_its_bounds_and_takes_no_element_for_a_variable() {
    let project = Project::of(&[
        "MACHINE D SETS PLACE = {away, home} END",
        "MACHINE A SETS PLACE VARIABLES home INVARIANT home : PLACE INITIALISATION home :: PLACE OPERATIONS go(xx) = PRE xx : PLACE THEN skip END END",
    ]);
    project.write("own.trace", "go(home)\n");
    let run = project.run(&["animate", "A.mch", "--replay", "own.trace"]);
    assert!(run.code == Some(0) && run.stdout.contains("PLACE has 2 elements"), "{}", run.stdout);
    let run = project.run(&["animate", "A.mch", "--data", "D.mch", "--replay", "own.trace"]);
    crate::support::assert_refused(&run, &["`home` is an element"]);
}

#[test]
fn a_parameter_captures_no_name_of_an_inner_definition() {
    let machine = "MACHINE M DEFINITIONS Now == level; Below(level) == Now < level VARIABLES level INVARIANT level : NAT INITIALISATION level := 1 END";
    assert_eq!(explore(&[machine], &["--allow-deadlock", "--ctl", "AG {Below(2)}"]).0, Some(0));
}

#[test]
fn a_name_of_two_other_machines_is_refused_in_a_question() {
    let ask = |parts: &[&str], question| explore(parts, &["--allow-deadlock", "--ctl", question]).0;
    let tank = "MACHINE Tank(cap) CONSTRAINTS cap : NAT DEFINITIONS Full == cap = 2 END";
    assert_eq!(
        ask(
            &[tank, "MACHINE Log DEFINITIONS Full == 1 = 2 END", "MACHINE M INCLUDES Tank(2), Log END"],
            "AG not {Full}"
        ),
        Some(2)
    );
    let gate = |name, value| {
        format!("MACHINE {name} VARIABLES open INVARIANT open : BOOL INITIALISATION open := {value} END")
    };
    let parts = [
        &gate("East", "FALSE"),
        &gate("West", "TRUE"),
        "MACHINE A SEES East END",
        "MACHINE B SEES West END",
        "MACHINE M INCLUDES A, B END",
    ];
    assert_eq!(ask(&parts, "AG {open = FALSE}"), Some(2));
    assert_eq!(ask(&parts, "AG {East.open = FALSE & West.open = TRUE}"), Some(0));
}
