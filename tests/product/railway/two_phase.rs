//! Reservation by two-phase commit, on the network and the scenario of its study.

use super::{Development, labels};

const MACHINE: &str = "TwoPhase.mch";
const PROTOCOL: &str = "TwoPhase_messages.ref";
const ROOT: &str = "TwoPhase_timetable.ref";
const NETWORK: &str = "Apennines.mch";
const DATA: &str = "Scenario.mch";

fn development() -> Development {
    Development::new("two_phase")
}

#[test]
fn the_eighteen_routes_and_the_scenario_meet_the_axioms() {
    let development = development();
    assert_eq!(development.broken_axioms(ROOT, DATA), [""; 0]);
    development
        .project
        .write("size.trace", "assert card(ROUTE) = 18 & card(ran(path)) = 18 & card(NODE) = 9");
    development.replays(ROOT, DATA, "size.trace");
}

#[test]
fn a_wrong_table_row_breaks_an_axiom() {
    for (file, after, old, new, axiom) in [
        (NETWORK, "switch_table = ", "Fi1 |-> reverse", "Fi1 |-> normal", "setting_matches_leg"),
        (NETWORK, "path = ", "[firenze, Fi1, pisa]", "[firenze, Fi1, prato]", "route_follows_track"),
        (DATA, "timetable = ", "2 |-> firenze_prato,", "2 |-> firenze_pisa,", "stages_join_up"),
    ] {
        let development = development();
        development.seed(file, after, old, new);
        development.assert_breaks_axiom(ROOT, DATA, axiom);
    }
}

#[test]
fn the_saved_journey_uses_every_operation() {
    let development = development();
    development.assert_fires_every_operation(MACHINE, &development.replays(ROOT, DATA, "journey.trace"));
}

#[test]
fn the_scenario_has_the_three_properties_but_can_end_head_on() {
    let formulas = [
        ("AG {card(ran(position)) = card(dom(position))}", "holds"),
        ("AG {positioning /: state[ran(position)]}", "holds"),
        ("EF AG {stages_run = stages & cancelled = cancellations}", "holds"),
        ("AG (deadlock => {stages_run = stages})", "holds"),
        ("AG EF {stages_run = stages}", "fails"),
        (
            "AG (EF {stages_run = stages} or EF AG {position = {train_1 |-> bologna, train_2 |-> firenze}})",
            "holds",
        ),
    ];
    let mut options = vec!["--allow-deadlock"];
    options.extend(formulas.iter().flat_map(|(formula, _)| ["--ctl", formula]));
    let report = development().explore(ROOT, DATA, &options);
    assert!(report["complete"] == true && report["invariant"] == "holds", "{:?}", labels(&report));
    for (index, (formula, result)) in formulas.into_iter().enumerate() {
        assert_eq!(report["ctl"][index]["result"], result, "{formula}");
    }
}

#[test]
fn a_dropped_guard_is_disproved() {
    for (file, label, guard, id) in [
        (
            MACHINE,
            "nodes_free",
            "reserved_for[route_nodes[{rr}]] <: {tt}",
            "grant/one_reservation_per_node/INV",
        ),
        (MACHINE, "on_circuit", "position(tt) /: switches", "cancel_route/no_stop_on_switch/INV"),
        (
            MACHINE,
            "not_reserved",
            "nn /: dom(reserved_for)",
            "switch_checks/no_train_on_unsettled_switch/INV",
        ),
        (PROTOCOL, "node_free", "state(nn) = free", "req_passed_on/held_to_end_once_acknowledged/INV"),
        (PROTOCOL, "in_place", "lie(nn) = setting(rr, nn)", "switch_agrees/agreed_switch_in_place/INV"),
    ] {
        let development = development();
        development.seed(file, &format!("@label {label} "), guard, "0 = 0");
        development.assert_disproved(file, id);
    }
}

#[test]
fn a_fault_in_the_protocol_is_reached_in_the_scenario() {
    for (after, old, new, label) in [
        ("@label in_place", "lie(nn) = setting(rr, nn)", "0 = 0", "agreed_switch_in_place"),
        ("release_passed_back(", "state(nn) := free ||", "", "free_unless_held"),
        ("switch_fails(", "disagree_onward(ny) := rr", "skip", "disagree_is_coming"),
    ] {
        let development = development();
        development.seed(PROTOCOL, after, old, new);
        development.assert_reaches_fault(ROOT, DATA, label);
    }
}
