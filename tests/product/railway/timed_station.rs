//! The timed station, in its small case and its large one.

use super::{Development, labels};

const ROOT: &str = "Station_clocks.ref";
const SMALL: &str = "Small_case.mch";
const LARGE: &str = "Large_case.mch";

fn development() -> Development {
    Development::new("timed_station")
}

/// The whole large case, with times short enough for a test.
fn hurried() -> Development {
    let development = development();
    for (old, new) in [("= 4 ", "= 1 "), ("= 21", "= 3"), ("= 150", "= 4"), ("= 10", "= 2")] {
        development.seed(LARGE, "step_limit =", old, new);
    }
    development
}

fn assert_all_hold(development: &Development, data: &str, formulas: &[&str]) {
    let options: Vec<&str> = formulas.iter().flat_map(|formula| ["--ctl", formula]).collect();
    let report = development.explore(ROOT, data, &options);
    assert!(report["complete"] == true && labels(&report).is_empty(), "{report:#}");
    assert_eq!(report["deadlock"], "no");
    for (index, formula) in formulas.iter().enumerate() {
        assert_eq!(report["ctl"][index]["result"], "holds", "{formula}");
    }
}

#[test]
fn every_case_meets_the_axioms() {
    for data in [SMALL, "Small_case_as_stated.mch", LARGE] {
        assert_eq!(development().broken_axioms(ROOT, data), [""; 0]);
    }
}

#[test]
fn the_saved_journey_uses_every_operation() {
    let development = development();
    development
        .assert_fires_every_operation("Station.mch", &development.replays(ROOT, LARGE, "journey.trace"));
}

#[test]
fn locking_green_and_the_end_of_the_table_can_always_be_reached() {
    let formulas =
        ["AG EF {locked /= {}}", "AG EF {green /= {}}", "AG EF {ran(status) = {outside}}", "AG AF e(tick)"];
    assert_all_hold(&development(), SMALL, &formulas);
    assert_all_hold(&hurried(), LARGE, &formulas);
}

#[test]
fn the_deadlines_conflict_if_entry_is_timed_from_the_green_light() {
    let (development, data) = (development(), "Small_case_as_stated.mch");
    assert_eq!(development.explore(ROOT, data, &[])["deadlock"], "yes");
    development.replays(ROOT, data, "conflict.trace");
}

#[test]
fn a_train_that_obeys_any_green_light_follows_another_on_to_its_track() {
    let development = development();
    development.seed("Station.mch", "\n  see_green(", "signal(tt) |-> tt : granted", "0 = 0");
    development.assert_disproved("Station.mch", "see_green/admitted_on_own_green/INV");
    let collision =
        ["--keep-going", "--max-states", "2000", "--goal", "card(dom(occupant)) < card(occupant)"];
    development.assert_reaches_fault("Station.mch", LARGE, "admitted_on_own_green");
    assert_eq!(development.explore("Station.mch", LARGE, &collision)["goal"]["result"], "reached");
}

#[test]
fn a_train_that_looks_too_soon_is_caught() {
    let development = development();
    development.seed(ROOT, "\n  see_green(", "train_clock(tt) = look_after", "0 = 0");
    development.assert_disproved(ROOT, "see_green/no_early_entry/INV");
    development.assert_reaches_fault(ROOT, SMALL, "no_early_entry");
}

#[test]
fn a_wrong_row_of_the_route_table_is_named() {
    let development = development();
    development.seed(LARGE, "next_signal =", "R1 |-> S2 |-> S5", "R1 |-> S2 |-> S3");
    assert_eq!(development.broken_axioms(ROOT, LARGE), ["route_goes_on_green"]);
}

#[test]
fn a_repeated_step_stops_where_it_is_refused() {
    let project = development().project;
    for (line, code, message) in [
        ("repeat 3 tick", 0, "5 operations, and no fault"),
        ("repeat 9 tick", 1, "after 3 of 9 times, the step is not possible"),
        ("repeat tick", 2, "expected `repeat N STEP`"),
        ("repeat 100001 tick", 2, "N from 1 to 100000"),
        ("repeat 2 repeat 2 tick", 2, "expected `repeat N STEP`"),
    ] {
        project.write("wait.trace", format!("choose_route(train1, R1)\nrequest(train1)\n{line}\n"));
        let run = project.run(&["animate", ROOT, "--data", SMALL, "--replay", "wait.trace"]);
        let said = run.stdout + &run.stderr;
        assert!(run.code == Some(code) && said.contains(message), "{line}: {said}");
    }
}
