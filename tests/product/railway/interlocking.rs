//! The interlocking on its two-station loop.

use super::{Development, labels};
use crate::support::Project;

const ROOT: &str = "Interlocking_signals.ref";
const DATA: &str = "Two_stations.mch";

fn development() -> Development {
    Development::new("interlocking")
}

#[test]
fn the_loop_meets_the_axioms() {
    assert_eq!(development().broken_axioms(ROOT, DATA), [""; 0]);
}

#[test]
fn the_saved_journeys_use_every_operation() {
    let development = development();
    let data = ["--data", "Passing_loop.railml", "--data", "Passing_loop.csv"];
    let crossing =
        development.project.run(&[&["animate", ROOT, "--replay", "Passing_loop.trace"], &data[..]].concat());
    let listing = development.replays(ROOT, DATA, "journey.trace") + &crossing.stdout;
    development.assert_fires_every_operation("Interlocking.mch", &listing);
}

#[test]
fn a_search_with_two_trains_finds_no_fault() {
    let report = development().explore(ROOT, DATA, &["--max-states", "10000"]);
    assert!(report["states"] == 10000 && labels(&report).is_empty(), "{report:#}");
}

#[test]
fn a_wrong_row_of_the_control_table_is_named() {
    for (route, old, new, axiom) in [
        ("a2_in_cw", "p1 |-> reverse", "p1 |-> normal", "points_lead_along_route"),
        ("b1_in_cw", "p3b |-> normal", "", "route_sets_both_ends"),
        ("a1_out_cw", "ab3, ", "", "points_lead_along_route"),
        ("b1_out_acw", ", ab1], beyond: [ae_home]", "], beyond: [ab1]", "route_ends_at_a_signal"),
        ("a1_call_cw", "a1_w]", "a1_w, a1_e]", "call_on_stops_short"),
        ("b2_out_cw", "b2_east_sig", "b1_east_sig", "route_starts_at_its_signal"),
    ] {
        let development = development();
        development.seed(DATA, &format!("{route} |-> rec"), old, new);
        let report = development.json(&["validate", ROOT, "--data", DATA]);
        let position = labels(&report).iter().position(|label| label == axiom);
        let finding = &report["findings"][position.unwrap_or_else(|| panic!("{axiom}: {report:#}"))];
        assert!(finding["details"].to_string().contains(route), "{finding:#}");
    }
}

#[test]
fn a_dropped_guard_has_a_counterexample_and_a_trace() {
    for (file, guard, operation, invariant) in [
        ("Interlocking.mch", "tt /: dom(next_route)", "route_reservation_1", "one_route_at_a_time"),
        ("Interlocking_points.ref", "pp /: dom(paired)", "point_positioning_1", "pairs_agree"),
        (
            "Interlocking_points.ref",
            "reservation~[{rr}] <: {last_section(rr)}",
            "route_freeing",
            "locked_while_in_use",
        ),
    ] {
        let development = development();
        match file {
            "Interlocking.mch" => development.seed("Reserving.def", "no_route_waiting", guard, "0 = 0"),
            _ => development.seed(file, &format!("\n  {operation}("), guard, "0 = 0"),
        }
        development.assert_disproved(file, &format!("{operation}/{invariant}/INV"));
        development.assert_reaches_fault(file, DATA, invariant);
    }
}

#[test]
fn a_signal_that_stays_green_behind_a_train_is_caught() {
    let development = development();
    development.seed(ROOT, "put_back ==", "{signal} <<| indication", "indication");
    development.assert_disproved(ROOT, "front_move_1/red_once_passed.path1/INV");
}

#[test]
fn a_counterexample_is_found_on_the_real_layout() {
    let project = Project::copy_of("machines/interlocking");
    let machine = project.read("Reserving.def");
    let guard = machine.lines().find(|line| line.contains("@label sections_free")).unwrap();
    project.write("Reserving.def", machine.replacen(guard, "", 1));
    let goal = "route_reservation_1/one_route_per_section/INV";
    let run = project.run(&[
        "prove",
        "Interlocking.mch",
        "--data",
        "Two_stations.mch",
        "--only",
        goal,
        "--timeout",
        "120",
    ]);
    assert!(run.stdout.contains("layout = Two_stations") && run.stdout.contains("express"), "{}", run.stdout);
}
