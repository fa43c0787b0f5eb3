//! The ring of signal boxes, and what it takes to stop it.

use super::{Development, labels};

const ROOT: &str = "Ring_replicas.ref";
const DATA: &str = "Four_stations.mch";

fn development() -> Development {
    Development::new("signal_boxes")
}

#[test]
fn four_stations_meet_the_axioms_and_two_rings_do_not() {
    let development = development();
    assert_eq!(development.broken_axioms(ROOT, DATA), [""; 0]);
    development.seed(DATA, "after =", "east |-> south", "east |-> north");
    development.seed(DATA, "after =", "west |-> north", "west |-> south");
    assert_eq!(development.broken_axioms(ROOT, DATA), ["one_ring"]);
}

#[test]
fn the_saved_journey_uses_every_operation() {
    let development = development();
    development.assert_fires_every_operation("Ring.mch", &development.replays(ROOT, DATA, "journey.trace"));
}

#[test]
fn with_no_failure_a_train_can_always_go_round() {
    let formula = "AG (EF {place(train1) = north} & EF {place(train1) = south})";
    let report = development().explore("Ring_messages.ref", DATA, &["--ctl", formula]);
    assert!(report["complete"] == true && labels(&report).is_empty(), "{report:#}");
    assert_eq!(report["ctl"][0]["result"], "holds");
}

#[test]
fn a_cut_set_is_an_active_copy_with_its_shadow_or_with_the_supervisor() {
    let development = development();
    development.seed(DATA, "TRAIN =", ", train2", "");
    development.seed(DATA, "home =", ", train2 |-> east", "");
    let hazard = "AG {north /: place[berth~[{channel}]]}";
    let report = development.explore(ROOT, DATA, &["--cut-sets", "fail*", "--hazard", hazard]);
    let mut expected = Vec::new();
    for place in ["east", "north", "south", "west"] {
        for unit in ["box", "station"] {
            let copy = |name| format!("fail({place}, {unit}, {name})");
            expected
                .extend([[copy("copy_a"), copy("copy_b")], [copy("copy_a"), "fail_supervisor".to_owned()]]);
        }
    }
    let found: Vec<_> =
        report["cut_sets"]["sets"].as_array().unwrap().iter().map(|set| &set["failures"]).collect();
    assert_eq!(serde_json::json!(found), serde_json::json!(expected));
    assert_eq!(report["cut_sets"]["complete"], true);
}

#[test]
fn a_box_that_ignores_its_block_is_caught() {
    let (development, file) = (development(), "Ring_messages.ref");
    development.seed(file, "\n  pass_bit2(", "ss /: blocked", "0 = 0");
    development.assert_disproved(file, "pass_bit2/bit2_means_empty/INV");
    development.assert_reaches_fault(file, DATA, "bit2_means_empty");
}

#[test]
fn a_repair_that_does_not_restore_the_memory_is_caught() {
    let development = development();
    development.seed(ROOT, "\n  repair(", "uu = box", "0 = 1");
    development.assert_disproved(ROOT, "repair/copies_agree.path2/INV");
    development.assert_reaches_fault(ROOT, DATA, "copies_agree");
}
