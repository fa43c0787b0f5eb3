//! The collision guard of a model railway, and the two ways in which that of its study fails.

use std::process::Command;

use super::{Development, labels};

const MACHINE: &str = "Turnouts.mch";
const ROOT: &str = "Turnouts_guard.ref";
const DATA: &str = "ModelRailway.mch";
const LOOP: &str = "PassingLoop.mch";

fn development() -> Development {
    Development::new("turnouts")
}

#[test]
fn both_layouts_meet_the_axioms() {
    let development = development();
    assert_eq!(development.broken_axioms(ROOT, DATA), [""; 0]);
    assert_eq!(development.broken_axioms(ROOT, LOOP), [""; 0]);
    let size = "assert card(sections) = 15 & card(turnouts) = 6 & card(double_slips) = 1";
    development.project.write("size.trace", size);
    development.replays(ROOT, DATA, "size.trace");
}

#[test]
fn a_wrong_table_row_breaks_an_axiom() {
    for (after, old, new, axiom) in [
        ("divergents =", "T1 |-> S2", "T1 |-> S4", "branches_differ"),
        ("joints =", "S2 |-> S3", "S2 |-> S4", "keeper_type"),
        ("priority =", "T2 |-> 2", "T2 |-> 1", "priorities_differ"),
    ] {
        let development = development();
        development.seed(DATA, after, old, new);
        development.assert_breaks_axiom(ROOT, DATA, axiom);
    }
}

#[test]
fn the_saved_journey_uses_every_operation() {
    let development = development();
    development.assert_fires_every_operation(MACHINE, &development.replays(ROOT, DATA, "journey.trace"));
}

#[test]
fn the_passing_loop_is_safe_and_its_trains_can_pass() {
    let passed = "EF {location = {red_train |-> S5, blue_train |-> S1}}";
    let report = development().explore(ROOT, LOOP, &["--ctl", passed]);
    assert!(report["complete"] == true && labels(&report).is_empty(), "{report:#}");
    assert_eq!(report["ctl"][0]["result"], "holds");
}

#[test]
fn paced_trains_reach_the_double_slip_of_the_whole_layout() {
    let search = ["explore", "Turnouts_paced.ref", "--data", DATA, "--goal", "T3 : occupied"];
    let run = development().project.run(&search);
    assert!(run.stdout.contains("goal         reached"), "{}\n{}", run.stdout, run.stderr);
}

/// So none of the five assertions holds for want of a state that it speaks of.
#[test]
fn each_of_the_five_local_cases_arises() {
    let development = development();
    development.seed(LOOP, "TRAIN =", "blue_train", "blue_train, green_train");
    development.seed(LOOP, "home =", "blue_train |-> S5", "blue_train |-> S5, green_train |-> S3");
    for (lie, occupied, stopped) in [
        ("divergent", "S1, S2", "S1, S2"),
        ("straight", "S1, S4", "S1, S4"),
        ("straight", "S2", "S2"),
        ("divergent", "S1, S2, S4", "S1, S2, S4"),
        ("straight", "S1", ""),
    ] {
        let case = format!(
            "at_rest = TRUE & lie(T1) = {lie} & area[{{T1}}] /\\ occupied = {{{occupied}}} & \
             local_stop[{{T1}}] = {{{stopped}}}"
        );
        let run = development.project.run(&["explore", ROOT, "--data", LOOP, "--goal", &case]);
        assert!(run.stdout.contains("goal         reached"), "{case}\n{}\n{}", run.stdout, run.stderr);
    }
}

/// With `Unmended.mch`, which lacks every mend but `kept`.
fn unmended(kept: Option<&str>) -> Development {
    let development = development();
    if let Some(mend) = kept {
        development.seed("unmended.sed", "", &format!("s/{mend}"), "#");
    }
    let mut sed = Command::new("sed");
    let made = sed.args(["-f", "unmended.sed", ROOT]).current_dir(development.project.path()).output();
    development.project.write("Unmended.mch", made.unwrap().stdout);
    development
}

#[test]
fn the_guard_of_the_study_lets_trains_collide_where_the_mended_one_stops_them() {
    let study = unmended(None);
    study.assert_reaches_fault("Unmended.mch", LOOP, "no_collision");
    let failure = |development: &Development, root, trace| {
        let run = development.project.run(&["animate", root, "--data", DATA, "--replay", trace]);
        assert_eq!(run.code, Some(1), "{trace}");
        run.stdout + &run.stderr
    };
    for (trace, other_mend) in [("stale_go.trace", "MEND_2"), ("shared_section.trace", "MEND_1")] {
        assert!(failure(&study, "Unmended.mch", trace).contains("violated: no_collision"), "{trace}");
        let mended = failure(&study, ROOT, trace);
        assert!(mended.contains("the step is not possible") && !mended.contains("violated"), "{mended}");
        unmended(Some(other_mend)).assert_reaches_fault("Unmended.mch", LOOP, "no_collision");
    }
}

#[test]
fn the_proof_fails_without_either_mend() {
    for (after, old, id) in [
        ("MEND_1(xx) ==", "host(yy) = xx", "train_moves/clear_or_stopped_or_asking/INV"),
        ("MEND_2(xx, yy) ==", "to : occupied", "guard_rests/short_of_shared/GRD"),
    ] {
        let development = development();
        development.seed(ROOT, after, old, "0 = 1");
        development.assert_disproved(ROOT, id);
    }
}

#[test]
fn a_dropped_guard_is_disproved() {
    for (file, after, guard, id) in [
        (MACHINE, "@label has_power", "aa /: switched_off", "train_moves/no_collision/INV"),
        (MACHINE, "@label messages_outrun_trains", "at_rest = TRUE", "train_moves/no_collision/INV"),
        (MACHINE, "@label not_under_train", "tn /: occupied", "turnout_moves/way_off_turnout_free/INV"),
        (ROOT, "@label stop_outweighs_go", "not(reason_to_refuse)", "admit/go_only_if_clear/INV"),
    ] {
        let development = development();
        development.seed(file, after, guard, "0 = 0");
        development.assert_disproved(file, id);
    }
}

#[test]
fn a_local_decision_that_ignores_the_position_fails_the_third_case() {
    let development = development();
    development.seed(ROOT, "stops_locally(tn, ss) ==", "not(connected(tn, ss))", "0 = 1");
    development.assert_disproved(ROOT, "ASSERTIONS/case_3_against_position/THM");
}
