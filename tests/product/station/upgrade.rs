//! Data and traces that were written for the `Layout` that described points by their legs.

use super::{ROOT, assert_refused, assert_valid, broken, edit, interlocking, run};
use crate::support::{Project, Run};

const UPGRADE: &str = "station upgrade Old.mch -o New.mch";
const HALT: &str = include_str!("../format1/interlocking/Halt2.mch");

#[test]
fn old_data_is_sent_to_the_upgrade_and_an_old_trace_then_replays() {
    let (project, old) = (interlocking(), include_str!("../format1/interlocking/Two_stations.mch"));
    project.write("Old.mch", old);
    project.write("old.trace", include_str!("../format1/interlocking/journey.trace"));
    assert_refused(&run(&project, "validate Layout.mch --data Old.mch"), &["tappet station upgrade Old.mch"]);
    let upgraded = run(&project, UPGRADE);
    assert!(
        upgraded.code == Some(0) && upgraded.stderr.contains("between ba5 and ba4, so a limit of shunt"),
        "{}",
        upgraded.stderr
    );
    assert_valid(&project, "New.mch");
    let replay = run(&project, &format!("animate {ROOT} --data New.mch --replay old.trace"));
    assert!(replay.code == Some(0) && project.read("Old.mch") == old, "{}", replay.stderr);
    assert_refused(&run(&project, "station upgrade New.mch"), &["needs no upgrade"]);
}

fn upgraded(edits: &[(&str, &str)]) -> (Project, Run) {
    let project = interlocking();
    project.write("Old.mch", HALT);
    edits.iter().for_each(|(old, new)| edit(&project, "Old.mch", old, new));
    let run = run(&project, UPGRADE);
    (project, run)
}

/// The routes into the halt also lock the points in their overlaps.
const LOCKED: [(&str, &str); 2] = [
    ("points: {P101 |-> normal}", "points: {P101 |-> normal, P102 |-> normal}"),
    ("points: {P101 |-> reverse}", "points: {P101 |-> reverse, P102 |-> reverse}"),
];

#[test]
fn unsafe_layouts_that_once_passed_are_refused() {
    let wrong_leg =
        [("P101 |-> reverse |-> T8", "P101 |-> reverse |-> T9"), ("{P101 |-> reverse,", "{P101 |-> normal,")];
    let no_point = [
        ("POINT = {P101, P102}", "POINT = {P102}"),
        ("points: {P101 |-> normal}", "points: {P102 |-> normal}"),
        ("points: {P101 |-> reverse}", "points: {P102 |-> reverse}"),
        ("P101 |-> T3, ", ""),
        ("P101 |-> normal |-> T4, P101 |-> reverse |-> T8, ", ""),
    ];
    for (edits, axiom) in [
        (Vec::new(), "overlap_sets_its_points"),
        ([LOCKED, wrong_leg].concat(), "track_forks_only_at_points"),
        (no_point.into(), "track_forks_only_at_points"),
    ] {
        assert_eq!(broken(&upgraded(&edits).0, "New.mch").0[0], axiom);
    }
}

#[test]
fn an_empty_table_needs_no_type_and_a_missing_row_is_named() {
    let untyped = ("paired : POINT +-> POINT & paired = {} & repeats : SIGNAL +-> SIGNAL &", "paired = {} &");
    assert_valid(&upgraded(&[LOCKED[0], LOCKED[1], untyped]).0, "New.mch");
    let row = HALT.lines().find(|line| line.contains("R1B |-> rec")).unwrap();
    assert_refused(&upgraded(&[(row, "")]).1, &["`control_table` has no value for R1B"]);
}

#[test]
fn routes_that_could_not_follow_each_other_are_named() {
    let (_, run) = upgraded(&[
        ("reverses_into = (last_section ; berth~) - runs_on", "reverses_into = {}"),
        (r"runs_on = (last_section ; berth~) /\ (direction ; direction~)", "runs_on = {R0 |-> R1A}"),
    ]);
    assert!(run.stderr.contains("may follow each other: R0 then R1B"), "{}", run.stderr);
}
