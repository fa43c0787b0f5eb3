//! What a search covers, and what it says that it left out.

use serde_json::json;

use super::{calls, counter, explore, fields};
use crate::support::Project;

#[test]
fn a_local_operation_is_compared_with_its_specification() {
    let machine = "MACHINE M CONCRETE_VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0
        OPERATIONS rr <-- op = rr, xx :: (0..9) * (0..9) END";
    for (specification, code, verdict) in [
        ("ll :: NAT", "ll := 7", "holds"),
        ("ll :: 1..2 || xx :: NAT", "BEGIN ll := 2; xx := 5 END", "holds"),
        ("ll :: 1..2", "ll := 3", "violated"),
        ("ll := 1", "BEGIN ll := 1; xx := 1 END", "violated"),
        ("ll := 1 || xx := 2", "ll := 1", "violated"),
        ("SELECT xx > 0 THEN ll := 1 END", "ll := 1", "violated"),
    ] {
        let implementation = format!(
            "IMPLEMENTATION I REFINES M INITIALISATION xx := 0 LOCAL_OPERATIONS ll <-- part = BEGIN {specification} END
             OPERATIONS ll <-- part = {code}; rr <-- op = rr <-- part END"
        );
        assert_eq!(
            explore(&[machine, &implementation], &[]).1["invariant"],
            verdict,
            "{specification}, {code}"
        );
    }
}

#[test]
fn a_seen_machine_stands_still_unless_its_operations_may_fire() {
    let circuit = "MACHINE Circuit VARIABLES shunted INVARIANT shunted : BOOL INITIALISATION shunted := FALSE
        OPERATIONS step = shunted := TRUE END";
    let lamp = "MACHINE M SEES Circuit VARIABLES lit INVARIANT lit = FALSE INITIALISATION lit := FALSE
        OPERATIONS step = lit := shunted END";
    let refinement = "REFINEMENT R REFINES M SEES Circuit VARIABLES lit INITIALISATION lit := FALSE END";
    for components in [&[circuit, lamp][..], &[circuit, lamp, refinement]] {
        assert_eq!(
            fields(&explore(components, &[]).1, "states invariant held_still"),
            json!([1, "holds", ["Circuit"]])
        );
        let (code, report) = explore(components, &["--fire-seen"]);
        assert_eq!((code, &report["held_still"]), (Some(1), &json!([])));
        assert_eq!(calls(&report["findings"][0]["trace"]), ["INITIALISATION", "Circuit.step", "step"]);
    }
    assert_eq!(explore(&[circuit, "MACHINE M EXTENDS Circuit END"], &[]).1["held_still"], json!([]));
}

#[test]
fn a_state_in_which_nothing_can_change_gets_a_warning() {
    let (code, report) =
        explore(&[&counter("btrue", "up = SELECT xx < 2 THEN xx := xx + 1 END; wait = skip")], &[]);
    assert_eq!(
        (code, &report["deadlock"], &report["standstill"]["count"]),
        (Some(0), &json!("no"), &json!(1))
    );
    assert_eq!(calls(&report["standstill"]["trace"]), ["INITIALISATION", "up", "up"]);
    assert_eq!(
        explore(&[&counter("btrue", "flip = xx := 1 - xx; wait = skip")], &[]).1["standstill"],
        json!(null)
    );
}

#[test]
fn equal_infinite_sets_are_one_state_or_the_search_is_not_complete() {
    let run = |first: &str, second: &str| {
        let machine = format!(
            "MACHINE M VARIABLES ss INVARIANT ss <: INTEGER INITIALISATION ss := {first} OPERATIONS op = ss := {second} END"
        );
        fields(&explore(&[&machine], &[]).1, "complete states")
    };
    assert_eq!(run("NATURAL", "{nn | nn > 5} \\/ (0..5)"), json!([true, 1]));
    assert_eq!(run("NATURAL", "NATURAL1"), json!([true, 2]));
    assert_ne!(run("{nn | nn >= 0 & nn mod 2 = 0}", "{nn | nn >= 0 & nn mod 2 /= 1}"), json!([true, 2]));
    assert_ne!(run("{2}", "{nn | nn >= 0 & nn * nn = 4}"), json!([true, 2]));
}

#[test]
fn failures_are_told_apart_by_their_values() {
    let machine = r#"MACHINE M VARIABLES cut INVARIANT cut <: STRING INITIALISATION cut := {} OPERATIONS
        rr <-- fail(wire) = PRE wire : {"x --> y", "x --> z"} THEN cut := cut \/ {wire} || rr := card(cut) END END"#;
    let (_, report) = explore(&[machine], &["--cut-sets", "fail", "--hazard", "card(cut) = 2"]);
    assert_eq!(
        report["cut_sets"]["sets"][0]["failures"],
        json!([r#"fail("x --> y")"#, r#"fail("x --> z")"#])
    );
    assert_eq!(report["cut_sets"]["sets"].as_array().unwrap().len(), 1);
}

#[test]
fn an_abstraction_does_not_choose_how_a_machine_that_it_sees_starts() {
    for (start, code) in [("sv :: 0..1", 1), ("sv := 0", 0)] {
        let project = Project::of(&[
            &format!("MACHINE S VARIABLES sv INVARIANT sv : 0..1 INITIALISATION {start} END"),
            "MACHINE A SEES S VARIABLES aa INVARIANT aa : 0..1 INITIALISATION aa := sv END",
            "MACHINE M INCLUDES A OPERATIONS rr <-- get = rr := aa END",
            "REFINEMENT R REFINES M VARIABLES cc INVARIANT cc = aa INITIALISATION cc := 0
             OPERATIONS rr <-- get = rr := cc END",
        ]);
        let run = project.run(&["explore", "R.ref"]);
        assert_eq!(run.code, Some(code), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn in_a_local_operation_the_old_value_is_that_at_the_call() {
    for (claim, code) in [("xx$0 = xx", 0), ("xx$0 /= xx", 1)] {
        let project = Project::of(&[
            "MACHINE M CONCRETE_VARIABLES xx INVARIANT xx : 0..3 INITIALISATION xx := 0 OPERATIONS op = skip END",
            &format!(
                "IMPLEMENTATION R REFINES M INITIALISATION xx := 0 LOCAL_OPERATIONS lop = skip OPERATIONS
                 lop = ASSERT {claim} THEN skip END;
                 op = BEGIN xx := 1; lop; ASSERT xx$0 = 0 THEN xx := 0 END END END"
            ),
        ]);
        assert_eq!(project.run(&["explore", "R.imp"]).code, Some(code), "{claim}");
    }
}

#[test]
fn a_claim_does_not_size_the_set_of_another_machine() {
    let project = Project::of(&[
        "MACHINE Ctx SETS SS END",
        "MACHINE M SEES Ctx CONSTANTS cc PROPERTIES cc : NAT & card(SS) = cc OPERATIONS op = skip END",
        "IMPLEMENTATION R REFINES M SEES Ctx VALUES cc = 5 OPERATIONS op = skip END",
    ]);
    assert_eq!(project.run(&["explore", "R.imp"]).code, Some(1));
}

#[test]
fn a_guard_that_was_too_wide_to_check_is_owned_up_to() {
    let project = Project::of(&["MACHINE M OPERATIONS op(aa, bb) = SELECT aa : 1..200000 & bb : 1..200000 &
        100 / ((aa * bb) mod 1000003 - 999999) < 1000 & aa = 5 & bb = 7 THEN skip END END"]);
    let run = project.run(&["explore", "M.mch", "--format", "json"]);
    assert!(run.code == Some(1) || run.json()["sampled"].as_array().unwrap().len() == 1, "{}", run.stdout);
}
