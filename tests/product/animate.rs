//! `tappet animate`, and the traces that it shares with `explore`.

use std::io::Write;
use std::process::Stdio;

use crate::support::Project;

const MACHINE: &str =
    "MACHINE M VARIABLES xx INVARIANT xx : NAT & xx /= 7 INITIALISATION xx :: 0..1 OPERATIONS
    put(nn) = PRE nn : NAT & /* @label rises */ nn > xx + 10 THEN xx := nn END;
    drift = SELECT xx < 9 THEN xx :: {xx + 2, xx + 3} END;
    rr <-- get = rr := xx END";

#[test]
fn replaying_gives_a_meaningful_status() {
    let project = Project::of(&[MACHINE]);
    for (trace, code, said) in [
        ("\u{feff}put(5000) // far\r\n\r\nget --> 5000\r\nassert xx = 5000\r\nrefuse drift", 0, ""),
        ("drift\ndrift where xx = 4\nback_to_front", 2, "T.trace:3"),
        ("INITIALISATION where xx = 0\ndrift\nget --> 3\nassert xx = 3", 0, ""),
        ("put(1000)\nput(1001)", 1, "rises"),
        ("drift\nassert xx = 2", 1, "T.trace:2"),
        ("refuse drift", 1, "enabled"),
        ("drift\ndrift", 1, "goes wrong"),
        ("put(1, 2)", 2, "parameters"),
        ("put(TRUE)", 2, "T.trace:1"),
    ] {
        project.write("T.trace", trace);
        let run = project.run(&["animate", "M.mch", "--replay", "T.trace"]);
        assert_eq!(run.code, Some(code), "{trace}\n{}{}", run.stdout, run.stderr);
        assert!(run.stderr.contains(said), "{trace}\n{}", run.stderr);
    }
}

#[test]
fn saved_traces_replay_to_the_same_state() {
    let project = Project::of(&[MACHINE]);
    assert_eq!(project.run(&["explore", "M.mch", "--maxint", "12", "--save", "fault.trace"]).code, Some(1));
    let run = project.run(&["animate", "M.mch", "--replay", "fault.trace"]);
    assert!(run.code == Some(1) && run.stdout.contains("the invariant is violated"), "{}", run.stdout);

    project.write("M.mch", MACHINE.replace("& xx /= 7", ""));
    let animate = |more: &[&str]| project.run(&[&["animate", "M.mch", "--maxint", "14"], more].concat());
    let wandered = animate(&["--random", "12", "--seed", "3", "--save", "random.trace"]);
    assert_eq!(wandered.code, Some(0), "{}", wandered.stderr);
    assert_eq!(animate(&["--replay", "random.trace"]).stdout, wandered.stdout);
    assert_eq!(animate(&["--random", "1", "--save", "M.mch"]).code, Some(2));
}

#[test]
fn commands_are_read_from_a_pipe() {
    let project = Project::of(&[MACHINE]);
    let mut command = project.command(&["animate", "M.mch", "--maxint", "12"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"2\nput(12)\nget\nundo\n? xx * 1000\nback\neval xx * 1000\nsave T.trace\n")
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && text.contains("12000\n") && text.contains("1000\n"), "{text}");
    assert_eq!(project.read("T.trace"), "// M\nINITIALISATION where xx = 1\n    // xx = 1\n");
}

#[test]
fn a_session_that_has_only_initialised_replays_a_saved_trace() {
    let project = Project::of(&[&MACHINE.replace("xx :: 0..1", "xx := 0")]);
    project.write("T.trace", "// M\nINITIALISATION\nput(20)\n");
    let succeeds = |commands: &str| {
        project.write("commands", commands);
        let input = std::fs::File::open(project.path().join("commands")).unwrap();
        project
            .command(&["animate", "M.mch", "--maxint", "30"])
            .stdin(input)
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(succeeds("replay T.trace\nassert xx = 20\n"));
    assert!(!succeeds("put(11)\nreplay T.trace\n"), "steps that were taken are never dropped");
}

fn replays(machine: &str, cases: &[(&str, i32, &str)]) {
    let project = Project::of(&[machine]);
    for (trace, code, said) in cases {
        project.write("T.trace", trace);
        let run = project.run(&["animate", "M.mch", "--replay", "T.trace"]);
        assert!(
            run.code == Some(*code) && run.stderr.contains(said),
            "{trace}\n{}{}",
            run.stdout,
            run.stderr
        );
    }
}

#[test]
fn a_replay_that_missed_outcomes_does_not_pass() {
    replays(
        "MACHINE M VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx := 0
         OPERATIONS pick = xx :: NAT; put(nn) = PRE nn : NAT THEN xx := nn END;
         rr <-- ask(nn) = PRE nn : NAT THEN rr := 1 / (nn - 500000) END END",
        &[
            ("put(1)\npick\nassert xx < 5", 1, "T.trace:2"),
            ("put", 1, "not every outcome"),
            ("pick where xx < 3", 1, "not every outcome"),
            ("pick where xx = 2", 1, "not every outcome"),
            ("put(2)\nassert xx = 2", 0, ""),
            ("ask", 1, "not every outcome"),
            ("pick where xx = 8", 1, "not among the outcomes that were followed"),
            ("refuse pick where xx = 8", 1, "may be enabled"),
        ],
    );
    replays(
        "MACHINE M CONSTANTS gap PROPERTIES gap : NAT END",
        &[("assert gap < 9", 1, "not every outcome"), ("INITIALISATION where gap = 2", 0, "")],
    );
}

#[test]
fn an_empty_trace_checks_the_initialisation() {
    let machine =
        |start| format!("MACHINE M VARIABLES xx INVARIANT xx : 0..1 INITIALISATION xx :: {start} END");
    replays(&machine("0..1"), &[("", 0, "")]);
    replays(&machine("0..2"), &[("", 1, "goes wrong"), ("// nothing\n", 1, "goes wrong")]);
}

#[test]
fn results_are_compared_as_values() {
    replays(
        r#"MACHINE M OPERATIONS ss <-- ask = ss := "a\" // b"; aa, bb <-- two = aa, bb := 1, {2, 3} END"#,
        &[
            (r#"ask --> "a\" // b""#, 0, ""),
            (r#"ask --> "why?""#, 1, "not possible"),
            ("two --> ?, 2..3", 0, ""),
            ("two --> 9, ?", 1, "not possible"),
        ],
    );
}

#[test]
fn a_byte_that_is_not_utf8_does_not_end_the_session() {
    let project = Project::of(&[MACHINE]);
    project.write("commands", b"// caf\xe9\neval 6 * 7\n");
    let input = std::fs::File::open(project.path().join("commands")).unwrap();
    let output = project.command(&["animate", "M.mch"]).stdin(input).output().unwrap();
    assert!(output.status.success() && output.stdout.ends_with(b"42\n"));
}

#[test]
fn a_replay_says_which_values_it_took_on_trust() {
    let project = Project::of(&[
        "MACHINE M VARIABLES xx INVARIANT xx : POW(NATURAL) INITIALISATION xx := {} OPERATIONS
        op = xx := {nn | nn : NATURAL & 1 / ((nn * nn * nn) mod 1000003 - 77) >= -1} END",
    ]);
    project.write("T.trace", "op");
    let run = project.run(&["animate", "M.mch", "--replay", "T.trace"]);
    assert!(run.stdout.contains("assumed: the definition of xx"), "{}", run.stdout);
}

#[test]
fn a_replay_checks_the_assertions_of_a_set_up_with_no_initial_state() {
    let project = Project::of(&["MACHINE M CONSTANTS cc PROPERTIES cc : 0..1 ASSERTIONS cc = 1
        VARIABLES xx INVARIANT xx : 0..1 INITIALISATION xx :: 1..cc END"]);
    project.write("T.trace", "");
    let run = project.run(&["animate", "M.mch", "--replay", "T.trace"]);
    assert!(run.code == Some(1) && run.stdout.contains("assertion"), "{}", run.stdout);
}

#[test]
fn a_saved_trace_keeps_its_fault_though_a_constant_is_named_like_an_element() {
    let project = Project::of(&["MACHINE M SETS TRAIN CONSTANTS TRAIN2 PROPERTIES TRAIN2 : TRAIN
        VARIABLES at INVARIANT at = TRAIN2 INITIALISATION at := TRAIN2
        OPERATIONS move(tt) = PRE tt : TRAIN THEN at := tt END END"]);
    assert_eq!(project.run(&["explore", "M.mch", "--save", "fault.trace"]).code, Some(1));
    let replayed = project.run(&["animate", "M.mch", "--replay", "fault.trace"]);
    assert!(
        replayed.code == Some(1) && replayed.stdout.contains("invariant is violated"),
        "{}",
        replayed.stdout
    );
}
