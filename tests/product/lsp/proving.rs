//! Obligations in the editor: where they show, and that they are never stale.

use serde_json::{Value, json};

use super::client::{Client, range};
use crate::support::{Project, in_repository};

const COUNTER: &str = "MACHINE Counter
VARIABLES axles
INVARIANT /* @label bounded */ axles : 0..3
INITIALISATION axles := 0
OPERATIONS
    count = SELECT axles < 3 THEN axles := axles + 1 END
END
";
const REFINED: &str = "REFINEMENT Counter_r
REFINES Counter
VARIABLES axles
INITIALISATION axles := 0
OPERATIONS
    count = SELECT axles < 3 THEN axles := axles + 1 END
END
";
/// True, and beyond the provers.
const FERMAT: &str = "MACHINE Fermat
CONSTANTS aa, bb, cc
PROPERTIES aa : NATURAL1 & bb : NATURAL1 & cc : NATURAL1
ASSERTIONS aa * aa * aa + bb * bb * bb /= cc * cc * cc
END
";

#[test]
fn a_counterexample_comes_on_saving_and_goes_on_editing() {
    let project = Project::of(&[COUNTER]);
    let mut client = Client::new(&project, Value::Null);
    client.open("Counter.mch", COUNTER);
    assert_eq!(
        client.wait_for_text("Counter.mch", "2 of 2 obligations proved")["range"],
        range((0, 8), (0, 15))
    );
    let faulty = COUNTER.replace("< 3", "< 4");
    client.edit("Counter.mch", 2, &faulty);
    client.wait_for("Counter.mch", <[Value]>::is_empty);
    project.write("Counter.mch", &faulty);
    client.tell("didSave", "Counter.mch");
    client.wait_for_text("Counter.mch", "1 of 2 obligations proved");
    let notice = client.wait_for_text("Counter.mch", "disproved: count/bounded/INV");
    assert_eq!((&notice["range"], &notice["severity"]), (&range((2, 31), (2, 43)), &json!(1)));
    assert!(notice["message"].as_str().unwrap().contains("before: axles = 3\nafter: axles = 4"), "{notice}");
    assert_eq!(notice["relatedInformation"][0]["location"]["range"], range((5, 4), (5, 9)));
    client.edit("Counter.mch", 3, &format!("\n{faulty}"));
    client.wait_for("Counter.mch", <[Value]>::is_empty);
}

#[test]
fn a_refinement_follows_its_abstraction_in_a_buffer_and_on_disk() {
    let project = Project::of(&[COUNTER, REFINED]);
    let mut client = Client::new(&project, Value::Null);
    let is_all_proved = |all: &[Value]| all.len() == 1 && all[0]["severity"] == 4;
    client.open("Counter_r.ref", REFINED);
    client.wait_for("Counter_r.ref", is_all_proved);

    let stricter = COUNTER.replace("axles < 3", "axles <= 1");
    project.write("Counter.mch", &stricter);
    let notice = client.wait_for_text("Counter_r.ref", "disproved: count/guard.1/GRD");
    assert_eq!(notice["range"], range((5, 4), (5, 9)));
    let guard = json!({ "uri": client.uri("Counter.mch"), "range": range((5, 19), (5, 29)) });
    assert_eq!(notice["relatedInformation"][0]["location"], guard);

    client.open("Counter.mch", &stricter);
    client.edit("Counter.mch", 2, COUNTER);
    client.wait_for("Counter_r.ref", <[Value]>::is_empty);
    client.tell("didSave", "Counter.mch");
    client.wait_for("Counter_r.ref", is_all_proved);
}

#[test]
fn a_long_proof_holds_nothing_up_and_an_edit_ends_it() {
    let project = Project::new();
    let mut client = Client::new(&project, json!({ "timeout": 1000 }));
    client.open("Fermat.mch", FERMAT);
    client.wait_for_text("Fermat.mch", "proving...");
    assert_eq!(client.ask("hover", "Fermat.mch", (3, 11))["range"], range((3, 11), (3, 13)));
    client.edit("Fermat.mch", 2, &FERMAT.replace("/= cc * cc * cc", "> 0"));
    // There is one prover, so this ends only if the first proof was stopped.
    client.open("Counter.mch", COUNTER);
    client.wait_for_text("Counter.mch", "2 of 2 obligations proved");
    let since = client.history("Fermat.mch").iter().filter(|params| params["version"] == 2);
    assert_eq!(since.map(|params| &params["diagnostics"]).collect::<Vec<_>>(), [&json!([])]);
}

#[test]
fn stored_scripts_count_for_as_long_as_they_are_stored() {
    let project = Project::copy_of("machines/branch_line");
    let scripts = std::fs::read_to_string(in_repository("proofs/branch_line/Line.proof")).unwrap();
    project.write("kept/Line.proof", &scripts);
    let mut client = Client::new(&project, json!({ "proofs": "kept", "timeout": 2 }));
    client.open("Line.mch", &project.read("Line.mch"));
    client.wait_for("Line.mch", |all| all.len() == 1 && all[0]["severity"] == 4);
    assert!(project.cache().read_dir().unwrap().next().is_some());

    project.write("kept/Line.proof", scripts.replace("induction trains", "induction buses"));
    let open = client.wait_for_text("Line.mch", "open: ASSERTIONS/never_alone/THM");
    assert_eq!((&open["range"]["start"]["line"], &open["severity"]), (&json!(17), &json!(2)));
    client.wait_for_text("Line.mch", "Line.proof:5: the script for `ASSERTIONS/never_alone/THM` fails here");
}

#[test]
fn a_contradiction_is_shown_beside_the_proofs_that_it_makes_worthless() {
    let project = Project::new();
    let mut client = Client::new(&project, Value::Null);
    client.open("Fermat.mch", &FERMAT.replace("cc : NATURAL1", "cc : NATURAL1 & cc = 0"));
    client.wait_for_text("Fermat.mch", "1 of 1 obligations proved");
    assert_eq!(client.wait_for_text("Fermat.mch", "PROPERTIES")["severity"], 2);
}

#[test]
fn a_code_action_adds_the_conjuncts_that_the_invariant_lacks() {
    let project = Project::of(&[crate::infer::SIGNALS]);
    let mut client = Client::new(&project, Value::Null);
    client.open("Signals.mch", crate::infer::SIGNALS);
    client.wait_for_text("Signals.mch", "a code action adds what proves them all: locked_within_set");
    let uri = client.uri("Signals.mch");
    let actions =
        client.request("textDocument/codeAction", json!({ "textDocument": { "uri": uri } })).unwrap();
    let edit = |character: u32, text: &str| {
        let at = json!({ "line": 5, "character": character });
        json!({ "range": { "start": at, "end": at }, "newText": text })
    };
    let edits = [edit(32, " &"), edit(44, "\n  /* @label locked_within_set */ locked <: set")];
    assert_eq!(actions[0]["edit"]["changes"][&uri], json!(edits), "{actions}");
}
