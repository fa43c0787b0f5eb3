//! What makes a stubborn goal pleasant to work on: definitions, labels and short counterexamples.

use crate::support::Project;

const YARD: &str = "MACHINE Yard SETS TRACK CONSTANTS colour PROPERTIES colour : 0..1
    DEFINITIONS free == TRACK - busy; room(nn) == card(busy) + nn <= 3
    VARIABLES busy, queue, lamp
    INVARIANT busy <: TRACK & /* @label fits */ room(0) & queue : seq(TRACK) &
        /* @label short */ size(queue) <= 1 & lamp : BOOL
    INITIALISATION busy := {} || queue := [] || lamp := FALSE
    OPERATIONS
        take(tt) = PRE tt : free THEN busy := busy \\/ {tt} END;
        wait(tt) = PRE tt : TRACK THEN queue := queue <- tt END
    END";

#[track_caller]
fn shows_in_order(text: &str, parts: &[&str]) {
    parts
        .iter()
        .fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in {text}")).1);
}

#[test]
fn definitions_are_read_and_shown_by_name() {
    let project = Project::of(&[YARD]);
    let run = project.repl(&["Yard.mch", "fits", "--jobs", "1"], "have room(1)\nshow goal\ngo short\n");
    shows_in_order(
        &run.stdout,
        &["tt : free", "|-  room(1)", "|-  card(busy) + 1 <= 3", "Yard wait/short/INV"],
    );
    let run = project.run(&["explore", "Yard.mch", "--goal", "free = {}", "--format", "json"]);
    assert_eq!(run.json()["goal"]["result"], "reached");
    project.write("steps.trace", "take(TRACK1)\nassert free = {TRACK2} & room(2) & not(room(3))\n");
    assert_eq!(project.run(&["animate", "Yard.mch", "--replay", "steps.trace"]).code, Some(0));
}

#[test]
fn a_counterexample_shows_what_matters_and_the_rest_on_request() {
    let project = Project::of(&[YARD]);
    let short = project.run(&["prove", ".", "--only", "short"]).stdout;
    shows_in_order(&short, &["queue = [TRACK1]", "queue = [TRACK1, TRACK1]", "and 3 more"]);
    assert!(!short.contains("lamp = "), "{short}");
    assert!(project.run(&["prove", ".", "--only", "short", "--all-values"]).stdout.contains("lamp = "));
    let report = project.run(&["prove", ".", "--only", "wait/short/INV", "--format", "json"]).json();
    let values = report["components"][0]["obligations"][0]["counterexample"].as_array().unwrap();
    let incidental: Vec<_> =
        values.iter().filter(|one| one["incidental"] == true).map(|one| &one["name"]).collect();
    assert_eq!(incidental, ["colour", "busy", "lamp"]);
}

#[test]
fn a_loop_has_its_own_state_and_advice() {
    let project = Project::of(&[
        "MACHINE Sum OPERATIONS rr <-- count(nn) = PRE nn : 0..1 THEN rr := nn END END",
        "IMPLEMENTATION Sum_i REFINES Sum OPERATIONS rr <-- count(nn) = VAR ii IN ii := 0; rr := 1;
         WHILE ii < nn DO ii := ii + 1; rr := rr + 2 INVARIANT ii : 0..nn & rr = ii VARIANT ii - 1 END END END",
    ]);
    let expected = [
        "/ENTRY",
        "false when the loop starts",
        "/NAT",
        "goal        ii - 1 >= 0",
        "loop        ii = 0",
        "The variant is negative",
        "/LOOP",
        "loop        ii = 0",
        "rr = 2",
        "breaks the loop's invariant",
        "/VAR",
        "does not lower the variant",
    ];
    shows_in_order(&project.run(&["prove", "Sum_i.imp"]).stdout, &expected);
}

#[test]
fn a_goal_that_only_lacks_definedness_says_so() {
    let project = Project::of(&["MACHINE Berths SETS TRAIN VARIABLES berth, last_berth
        INVARIANT berth : TRAIN +-> 1..9 & /* @label known */ last_berth : 1..9
        INITIALISATION berth := {} || last_berth := 1
        OPERATIONS look(tt) = PRE tt : TRAIN THEN last_berth := berth(tt) END END"]);
    let run = project.run(&["prove", ".", "--only", "look/known/INV"]);
    let reason = "open: Berths look/known/INV (it holds where it is well defined, but look/last_berth/WD is disproved)";
    assert!(run.stdout.contains(reason) && run.code == Some(1), "{}", run.stdout);
}

#[test]
fn a_conjunct_that_is_not_well_defined_is_named() {
    let project = Project::of(&[
        "MACHINE Queue VARIABLES queue INVARIANT queue : seq(NATURAL) & /* @label head */ first(queue) > 0
        INITIALISATION queue := [1] OPERATIONS clear = queue := [] END",
    ]);
    let run = project.run(&["prove", ".", "--timeout", "1"]);
    shows_in_order(
        &run.stdout,
        &["Add one that rules them out", "not well defined: INVARIANT/head/WD is disproved"],
    );
}

#[test]
fn a_folded_goal_means_what_its_text_would_in_the_source() {
    let project = Project::of(&["MACHINE Fold CONSTANTS aa, kk, ff PROPERTIES aa : 0..3 & kk : 0..3 & ff : 1..3 --> 0..3
        DEFINITIONS gap(zz) == zz - kk; twice(zz) == zz * 2 + kk; top(vv) == (!xx.(xx : 1..3 => ff(xx) <= ff((vv))))
        ASSERTIONS /* @label captured */ !xx.(xx : 1..3 => !yy.(yy : 1..3 => ff(yy) <= ff(xx))); top(1);
            /* @label pasted */ gap(aa) * 2 = aa - kk * 2; /* @label grouped */ (gap(aa)) * 2 = twice((aa + 1)) END"]);
    let run = project.run(&["prove", "."]);
    shows_in_order(
        &run.stdout,
        &["goal        !xx.(xx : 1..3 => !yy.", "goal        (gap(aa)) * 2 = twice((aa + 1))"],
    );
    let typed = project.repl(&["Fold.mch", "grouped"], "restart\nhave gap(aa) * 3 = aa - kk * 3\nauto\n");
    assert!(
        !typed.stdout.contains("error: the goal") && typed.stdout.contains("  have  "),
        "{}",
        typed.stdout
    );
}
