//! `tappet infer`, and the short search that `prove` makes.

use serde_json::{Value, json};

use crate::support::{Project, in_repository};

pub const SIGNALS: &str = "MACHINE Signals
SETS ROUTE
VARIABLES set, locked, clear
INVARIANT
  set <: ROUTE & locked <: ROUTE & clear <: ROUTE &
  /* @label safe */ clear <: set // the rule
INITIALISATION set, locked, clear := {}, {}, {}
OPERATIONS
  call(rr) = SELECT rr : ROUTE THEN set := set \\/ {rr} END;
  lock(rr) = SELECT rr : set THEN locked := locked \\/ {rr} END;
  pull(rr) = SELECT rr : locked THEN clear := clear \\/ {rr} END;
  drop(rr) = SELECT rr : ROUTE THEN set, locked, clear := set - {rr}, locked - {rr}, clear - {rr} END
END
";

fn infer(project: &Project, file: &str, more: &[&str]) -> (Value, Option<i32>) {
    let run = project.run(&[&["infer", file, "--format", "json"], more].concat());
    (run.json(), run.code)
}

/// The conjuncts that it writes, after which `prove` has to pass.
#[track_caller]
fn written(project: &Project, file: &str) -> Vec<String> {
    let (answer, code) = infer(project, file, &["--write"]);
    assert_eq!((&answer["result"], code), (&json!("safe"), Some(0)), "{answer}");
    let run = project.run(&["prove", file, "--no-cache"]);
    assert_eq!(run.code, Some(0), "{}{}", run.stdout, run.stderr);
    answer["conjuncts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["text"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_conjunct_is_named_justified_and_written_only_on_request() {
    let project = Project::of(&[SIGNALS]);
    let conjunct = json!({ "label": "locked_within_set", "text": "locked <: set", "loop": null, "needed_by": "pull/safe/INV" });
    assert_eq!(infer(&project, "Signals.mch", &[]).0["conjuncts"], json!([conjunct]));
    assert_eq!(project.read("Signals.mch"), SIGNALS);
    written(&project, "Signals.mch");
    let added = "clear <: set & // the rule\n  /* @label locked_within_set */ locked <: set";
    assert_eq!(project.read("Signals.mch"), SIGNALS.replace("clear <: set // the rule", added));
    assert!(written(&project, "Signals.mch").is_empty());
}

#[test]
fn a_file_keeps_its_encoding_and_is_never_damaged() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let (plain, project) = (Project::of(&[SIGNALS]), Project::new());
    project.write("Signals.mch", utf16(SIGNALS));
    assert_eq!(written(&project, "Signals.mch"), written(&plain, "Signals.mch"));
    assert_eq!(std::fs::read(project.path().join("Signals.mch")).unwrap(), utf16(&plain.read("Signals.mch")));
    let mixed = SIGNALS.replacen('\n', "\r\n", 1);
    project.write("Signals.mch", &mixed);
    assert_eq!(
        (infer(&project, "Signals.mch", &["--write"]).1, project.read("Signals.mch")),
        (Some(2), mixed)
    );
}

#[test]
fn an_invariant_that_is_an_implication_keeps_its_meaning() {
    let project = Project::of(&["MACHINE Gate VARIABLES aa, bb, cc INVARIANT cc = TRUE => aa = TRUE & bb : BOOL
        INITIALISATION aa, bb, cc := FALSE, FALSE, FALSE
        OPERATIONS one = aa := TRUE; two = SELECT aa = TRUE THEN bb := TRUE END; three = SELECT bb = TRUE THEN cc := TRUE END END"]);
    assert_eq!(written(&project, "Gate.mch").len(), 1);
    assert!(project.read("Gate.mch").contains("INVARIANT (cc = TRUE => aa = TRUE & bb : BOOL) &"));
}

#[test]
fn a_gluing_invariant_is_found_even_where_there_is_no_clause() {
    let project = Project::of(&[
        "MACHINE Siding SETS WAGON VARIABLES parked INVARIANT parked <: WAGON INITIALISATION parked := {} OPERATIONS
         add(ww) = PRE ww : WAGON - parked THEN parked := parked \\/ {ww} END; nn <-- count = nn := card(parked) END",
        "REFINEMENT Counter REFINES Siding VARIABLES total INVARIANT total : NATURAL INITIALISATION total := 0 OPERATIONS
         add(ww) = total := total + 1; nn <-- count = nn := total END",
        "MACHINE Pair CONCRETE_VARIABLES aa, bb INVARIANT aa : 0..3 & bb : 0..3 INITIALISATION aa, bb := 0, 0 OPERATIONS
         put(nn) = PRE nn : 0..3 THEN aa, bb := nn, nn END; nn <-- get = nn := aa END",
        "IMPLEMENTATION Pair_i REFINES Pair INITIALISATION aa := 0; bb := 0 OPERATIONS
         put(nn) = BEGIN aa := nn; bb := nn END; nn <-- get = nn := bb END",
    ]);
    assert_eq!(written(&project, "Counter.ref"), ["total = card(parked)"]);
    assert_eq!(written(&project, "Pair_i.imp").len(), 1);
}

#[test]
fn a_loop_gets_the_part_of_its_result_that_it_has_so_far() {
    let project = Project::of(&[
        "MACHINE Axles OPERATIONS total <-- weigh(load) = PRE load : 1..3 --> 0..2 THEN
         total := SIGMA(kk).(kk : 1..3 | load(kk)) END END",
        "IMPLEMENTATION Axles_i REFINES Axles OPERATIONS total <-- weigh(load) = VAR ii IN ii := 0; total := 0;
         WHILE ii < 3 DO ii := ii + 1; total := total + load(ii) INVARIANT ii : 0..3 & total : 0..2 * ii VARIANT 3 - ii END END END",
    ]);
    assert_eq!(written(&project, "Axles_i.imp"), ["total = SIGMA(kk).(kk : 1..ii | load(kk))"]);
}

#[test]
fn a_fault_that_needs_three_trains_comes_with_a_shortest_trace_that_replays() {
    let project = Project::of(&["MACHINE Loop SETS TRAIN CONSTANTS room PROPERTIES room : NAT & room > 1 VARIABLES inside
        INVARIANT inside <: TRAIN & /* @label fits */ card(inside) <= room INITIALISATION inside := {}
        OPERATIONS enter(tt) = SELECT tt : TRAIN & card(inside) <= room THEN inside := inside \\/ {tt} END END"]);
    let before = project.read("Loop.mch");
    let (answer, code) = infer(&project, "Loop.mch", &["--write", "--save", "fault.trace"]);
    assert_eq!(
        (&answer["result"], code, answer["trace"].as_array().unwrap().len()),
        (&json!("unsafe"), Some(1), 4)
    );
    let options = answer["options"].as_array().unwrap().iter().map(|option| option.as_str().unwrap());
    let run = project
        .run(&Vec::from_iter(["animate", "Loop.mch", "--replay", "fault.trace"].into_iter().chain(options)));
    assert!(run.code == Some(1) && run.stdout.contains("violated: fits"), "{}{}", run.stdout, run.stderr);
    assert_eq!(project.read("Loop.mch"), before);
}

#[test]
fn what_only_the_small_bounds_or_a_weak_gluing_break_is_not_called_unsafe() {
    let project = Project::of(&[
        "MACHINE Tick VARIABLES nn INVARIANT nn : NAT INITIALISATION nn := 0 OPERATIONS up = nn := nn + 1 END",
        "MACHINE Coin VARIABLES side INVARIANT side : BOOL INITIALISATION side :: BOOL OPERATIONS rr <-- look = rr := side END",
        "REFINEMENT Coin_r REFINES Coin VARIABLES face INVARIANT face : BOOL INITIALISATION face := TRUE
         OPERATIONS rr <-- look = rr := face END",
    ]);
    let (answer, code) = infer(&project, "Tick.mch", &["--timeout", "5", "--write"]);
    assert_eq!((&answer["result"], code), (&json!("unknown"), Some(1)), "{answer}");
    assert_eq!(answer["unproved"][0]["status"], "disproved");
    assert!(answer["reason"].is_string());
    assert_ne!(infer(&project, "Coin_r.ref", &["--timeout", "5"]).0["result"], "unsafe");
}

#[test]
fn a_model_that_contradicts_itself_is_not_safe() {
    let project = Project::of(&["MACHINE Void CONSTANTS cc PROPERTIES cc : NAT & cc < 0 END"]);
    let (answer, code) = infer(&project, "Void.mch", &[]);
    assert_eq!((&answer["result"], code), (&json!("unknown"), Some(1)));
    assert_eq!(infer(&project, "Absent.mch", &[]).1, Some(2));
}

#[test]
fn prove_says_whether_it_reached_the_fault() {
    let weak = Project::of(&[SIGNALS]).run(&["prove", "Signals.mch"]).stdout;
    assert!(weak.contains("did not reach this fault. `tappet infer Signals.mch`"), "{weak}");
    let wrong = Project::of(&[&SIGNALS.replace("SELECT rr : locked", "SELECT rr : ROUTE")]);
    let report = wrong.run(&["prove", "Signals.mch", "--only", "pull/safe/INV", "--format", "json"]).json();
    assert_eq!(
        report["components"][0]["obligations"][0]["reachability"]["trace"],
        json!(["INITIALISATION", "pull(ROUTE1)"])
    );
}

#[test]
fn the_repl_asks_for_the_conjuncts() {
    let shown = Project::of(&[SIGNALS]).repl(&["Signals.mch"], "infer\n").stdout;
    assert!(shown.contains("/* @label locked_within_set */ locked <: set"), "{shown}");
}

#[test]
fn the_signal_boxes_are_proved_again_from_their_types() {
    let project = Project::copy_of("machines/signal_boxes");
    let model = std::fs::read_to_string(in_repository("machines/signal_boxes/Ring_messages.ref")).unwrap();
    let (start, end) = (model.find(" &\n  /* Rule 3.").unwrap(), model.find("\nINITIALISATION").unwrap());
    project.write("Ring_messages.ref", [&model[..start], &model[end..]].concat());
    assert!(written(&project, "Ring_messages.ref").len() > 3);
}

#[test]
fn where_the_abstraction_chooses_equations_are_tried_and_no_fault_is_trusted() {
    let project = Project::of(&[
        "MACHINE Dial VARIABLES xx INVARIANT xx : 0..3 INITIALISATION xx :: 0..3 OPERATIONS
         turn = xx :: 0..3; rr <-- read = rr := xx END",
        "REFINEMENT Dial_r REFINES Dial VARIABLES yy INVARIANT yy : 0..3 INITIALISATION yy := 1 OPERATIONS
         turn = yy := 2; rr <-- read = ASSERT yy = xx THEN rr := yy END END",
    ]);
    let (answer, _) = infer(&project, "Dial_r.ref", &[]);
    assert!(
        answer["conjuncts"][0]["needed_by"].as_str().is_some_and(|id| id.starts_with("read/")),
        "{answer}"
    );
    assert_eq!(written(&project, "Dial_r.ref"), ["yy = xx"]);
}

#[test]
fn a_loop_may_speak_of_a_seen_variable() {
    let project = Project::of(&[
        "MACHINE Axles CONCRETE_VARIABLES vv INVARIANT vv : 0..5 INITIALISATION vv :: 0..5 END",
        "MACHINE Copy SEES Axles OPERATIONS oo <-- op = oo := vv END",
        "IMPLEMENTATION Copy_i REFINES Copy SEES Axles OPERATIONS oo <-- op = VAR ii IN ii := vv; oo := 0;
         WHILE ii > 0 DO ii := ii - 1; oo := oo + 1 INVARIANT ii : 0..5 VARIANT ii END END END",
    ]);
    assert!(written(&project, "Copy_i.imp").concat().contains("vv"));
}

#[test]
fn a_description_stays_with_its_conjunct() {
    let project = Project::of(&[&SIGNALS.replace("// the rule", "/*@desc the rule */")]);
    written(&project, "Signals.mch");
    assert!(project.read("Signals.mch").contains("clear <: set /*@desc the rule */ &\n  /* @label locked"));
}

#[test]
fn a_trace_is_shown_only_under_the_conjunct_and_the_operation_that_it_breaks() {
    let model = |invariant: &str, copy: &str| {
        format!(
            "MACHINE M DEFINITIONS both == (xx <= 1 & yy = 0) VARIABLES xx, yy, zz
             INVARIANT xx : 0..5 & yy : 0..5 & zz : 0..5 & {invariant} INITIALISATION xx, yy, zz := 0, 0, 0
             OPERATIONS up = SELECT xx < 5 THEN xx := xx + 1 END; cp = {copy} END"
        )
    };
    for text in [model("both", "yy := zz"), model("xx <= 1", "xx := zz")] {
        let shown = Project::of(&[&text]).run(&["prove", "M.mch", "--only", "cp"]).stdout;
        assert!(shown.contains("disproved: M cp/") && !shown.contains("  reachable  "), "{shown}");
    }
}
