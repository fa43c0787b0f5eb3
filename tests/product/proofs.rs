//! Stored proofs, through `prove` and `replay`.

use serde_json::{Value, json};

use crate::support::{Project, in_repository};

pub const PROOFS: &str = "proofs/Line.proof";
pub const LAST_TRAIN: &str = "ASSERTIONS/last_train/THM";

pub fn line() -> Project {
    let project = Project::new();
    project.write("Line.mch", include_str!("Line.mch"));
    project
}

fn with_proofs(entries: &str) -> Project {
    let project = line();
    project.write(PROOFS, format!("tappet proofs 1\n{entries}"));
    project
}

/// What `prove` says of one obligation, and its exit status.
fn proving(project: &Project, id: &str) -> (Value, Option<i32>) {
    let run = project.run(&["prove", ".", "--timeout", "0.5", "--format", "json", "--only", id]);
    (run.json()["components"][0]["obligations"][0].clone(), run.code)
}

#[test]
fn the_tutorial_needs_its_script_and_it_replays() {
    let folder = in_repository("machines/branch_line");
    let (project, folder) = (Project::new(), folder.to_str().unwrap());
    let run = project.run(&["replay", folder]);
    assert!(run.stdout.ends_with("(100%); 1 proved by script\n") && run.stderr.is_empty(), "{}", run.stdout);
    assert_eq!(std::fs::read_dir(project.cache()).unwrap().count(), 0);
    let run = project.run(&["prove", folder, "--no-scripts", "--timeout", "3"]);
    assert!(run.stdout.ends_with(", 1 open\n"), "{}", run.stdout);
}

#[test]
fn format_1_opens_however_it_is_saved() {
    let text = include_str!("format1/Line.proof");
    let utf16: Vec<u8> =
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let project = Project::new();
        project.write("Line.mch", include_str!("format1/Line.mch"));
        project.write("kept/Line.proof", bytes);
        let run = project.run(&["replay", "Line.mch", "--proofs", "kept"]);
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""), "{}", run.stdout);
        assert!(run.stdout.ends_with("; 3 proved by script\n"), "{}", run.stdout);
    }
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let project = line();
    project.write(PROOFS, "tappet proofs 2\nanything");
    for run in [project.run(&["replay", "."]), project.repl(&["."], "admit\n")] {
        assert_eq!(run.code, Some(2));
        assert!(
            run.stderr.contains("in format 2") && run.stderr.contains("Line.proof:1:1"),
            "{}",
            run.stderr
        );
    }
    assert_eq!(project.read(PROOFS), "tappet proofs 2\nanything");
}

#[test]
fn a_false_script_does_not_replay() {
    let project = Project::of(&["MACHINE Wrong CONSTANTS nn PROPERTIES nn : 0..9 ASSERTIONS nn < 9 END"]);
    let scripts = [
        ("induction nn\n auto\n auto", json!("auto")),
        ("have nn < 5\n auto\n auto", json!("auto")),
        ("revert nn < 9\n auto", json!("revert nn < 9")),
        ("have nn < 9\n defer\n auto", Value::Null),
    ];
    for (script, step) in scripts {
        let text = format!("tappet proofs 1\nproof ASSERTIONS/assertions.1/THM\n {script}\n");
        let id = project.run(&["obligations", ".", "--no-scripts", "--format", "json"]).json();
        let id = id["components"][0]["obligations"][0]["id"].as_str().unwrap().to_string();
        let text = text.replace("ASSERTIONS/assertions.1/THM", &id);
        project.write("proofs/Wrong.proof", &text);
        let run = project.run(&["replay", ".", "--format", "json"]);
        let found = &run.json()["components"][0]["obligations"][0];
        assert_eq!(
            (run.code, &found["status"], &found["failed_step"]["step"]),
            (Some(1), &json!("disproved"), &step)
        );
        assert!(found["failed_step"]["line"].as_u64().unwrap() >= 3);
        assert_eq!(project.read("proofs/Wrong.proof"), text);
    }
}

#[test]
fn a_failed_script_is_reported_and_the_provers_get_their_turn() {
    let project = with_proofs("proof PROPERTIES/rising/WD\n  intro\n  revert gone\n");
    let run = project.run(&["replay", ".", "--only", "PROPERTIES"]);
    assert_eq!(run.code, Some(0));
    for part in ["Line.proof:4:3", "revert gone", "no hypothesis is labelled `gone`"] {
        assert!(run.stderr.contains(part), "{}", run.stderr);
    }
}

#[test]
fn what_leans_on_the_unproved_is_assumed_even_from_the_cache() {
    let using = format!("proof {LAST_TRAIN}\n  use absurd\n  auto\n");
    let circle = "lemma first\n  1 = 2\nproof LEMMAS/first/THM\n  use absurd\n  auto\n\
                  lemma absurd\n  2 = 3\nproof LEMMAS/absurd/THM\n  use first\n  auto\n";
    let cases = [
        (format!("proof {LAST_TRAIN}\n  admit\n"), "admit departure(trains) >= 3 * trains"),
        (format!("lemma absurd\n  1 = 2\n{using}"), "lemma absurd"),
        (
            format!("lemma absurd\n  1 = 2\nproof LEMMAS/absurd/THM\n  use absurd\n  auto\n{using}"),
            "lemma absurd",
        ),
        (format!("{circle}{using}"), "lemma absurd"),
    ];
    for (entries, assumption) in cases {
        let project = with_proofs(&entries);
        for _ in 0..2 {
            let (found, code) = proving(&project, LAST_TRAIN);
            assert_eq!(
                (&found["status"], &found["assumes"], code),
                (&json!("assumed"), &json!([assumption]), Some(1))
            );
        }
    }
}

#[test]
fn a_cached_proof_falls_with_its_lemma() {
    let lemma = "lemma steady\n  !(ff, nn).(nn : NATURAL & ff : 0..nn --> NATURAL & \
                 !(tt, uu).(tt : 1..nn & uu = tt - 1 => ff(tt) >= ff(uu) + 3) => ff(nn) >= 3 * nn)\n";
    let using =
        format!("tappet proofs 1\n{lemma}proof {LAST_TRAIN}\n  use steady with departure, trains\n  auto\n");
    let project = line();
    project
        .write(PROOFS, format!("{using}proof LEMMAS/steady/THM\n  intro\n  induction nn\n  auto\n  auto\n"));
    let (found, _) = proving(&project, LAST_TRAIN);
    assert_eq!((&found["status"], &found["by"]), (&json!("proved"), &json!("script")), "{found}");
    assert_eq!((&found["lemmas"], &found["script"][1]), (&json!(["steady"]), &json!("auto")));
    project.write(PROOFS, using);
    assert_eq!(proving(&project, LAST_TRAIN).0["status"], "assumed");
}

#[test]
fn a_lemma_about_any_set_says_nothing_of_infinite_ones() {
    let project = Project::of(&["MACHINE Big ASSERTIONS /* @label small */ NATURAL : FIN(NATURAL) END"]);
    let entries =
        "lemma finite\n  A : FIN(A)\nproof ASSERTIONS/small/THM\n  use finite with NATURAL\n  auto\n";
    project.write("proofs/Big.proof", format!("tappet proofs 1\n{entries}"));
    let (found, code) = proving(&project, "ASSERTIONS");
    assert_eq!(code, Some(1));
    assert!(found["failed_step"]["reason"].as_str().unwrap().contains("finite types only"), "{found}");
}

#[test]
fn scripts_follow_their_goals() {
    let project = line();
    let model =
        project.read("Line.mch").replace("/* @label last_train */", "").replace("/* @label no_loop */", "");
    project.write("Line.mch", &model);
    assert!(
        project
            .repl(&[".", "4", "--timeout", "0.2"], "induction trains; finish")
            .stdout
            .contains("is proved")
    );
    let shifted = model
        .replace("PROPERTIES", "PROPERTIES card(SECTION) > 1 &")
        .replace("ASSERTIONS", "ASSERTIONS trains > 0;")
        .replace("ss |-> ss /: closure1(ahead)", "milepost(ss) >= 0");
    for model in [shifted.clone(), shifted.replace("3 * trains", "2 * trains")] {
        project.write("Line.mch", model);
        let run = project.run(&["replay", ".", "--timeout", "1"]);
        assert!(run.stdout.ends_with("(100%); 1 proved by script\n"), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_user_pass_is_tried_and_a_step_that_we_lack_is_reported() {
    let project =
        Project::of(&["MACHINE Cantor SETS ITEM CONSTANTS ff PROPERTIES ff : NATURAL --> POW(NATURAL)
        ASSERTIONS /* @label missed */ #ss.(ss <: NATURAL & ss /: ran(ff)) END"]);
    assert_eq!(proving(&project, "*/THM").0["status"], "open");
    let pass = "\u{feff}THEORY Mine IS a == a END &\nTHEORY User_Pass IS /* ; END */\n\
        Operation(other) & ff(0) & se({}) & pr;\n\
        Operation(AssertionLemmas) & Pattern(#a.(b)) & dd & cts &\n se({xx | xx : NATURAL &\n xx /: ff(xx)}) & pp(rp.1)\nEND\n";
    project.write("Cantor.pmm", pass);
    let (found, _) = proving(&project, "*/THM");
    assert_eq!((&found["status"], &found["by"]), (&json!("proved"), &json!("user_pass")), "{found}");
    let warnings = project.run(&["prove", ".", "--timeout", "0.5"]).stderr;
    assert!(warnings.contains("has no step `cts`") && warnings.contains("Cantor.pmm:4:"), "{warnings}");
}

#[test]
fn a_user_pass_for_a_group_that_does_not_exist_is_reported() {
    let project = Project::of(&["MACHINE Idle OPERATIONS rest = skip END"]);
    let groups =
        ["rest", "Operation_rest", "WellDefinednessPrecondition_rest", "Initialisation", "rset", "rset"];
    let entries = groups.map(|group| format!("Operation({group}) & dcs(1 = 1 or 2 = 2) & pr")).join(";\n");
    project.write("Idle.pmm", format!("THEORY User_Pass IS // not the END\n{entries}\nEND"));
    let run = project.run(&["prove", ".", "--format", "json"]);
    let report = run.json();
    let [warning] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{report}") };
    assert!(warning["message"].as_str().unwrap().contains("no group of obligations `rset`"), "{warning}");
    assert_eq!((run.code, &warning["line"]), (Some(0), &json!(6)));
}

#[test]
fn a_lemma_has_the_bounds_that_the_run_has() {
    let project = Project::of(&["MACHINE Small END"]);
    let lemmas = ["nn = MAXINT => nn > 1000", "nn : NAT => nn <= 100", "nn = MININT => nn = -5"];
    let entries = lemmas.iter().zip(1..).map(|(text, number)| format!("lemma bound{number}\n  {text}\n"));
    project.write("proofs/Small.proof", format!("tappet proofs 1\n{}", entries.collect::<String>()));
    let statuses =
        |arguments| project.statuses(arguments).into_iter().map(|(_, status)| status).collect::<Vec<_>>();
    assert_eq!(statuses(&[".", "--maxint", "100", "--minint=-5"]), ["disproved", "proved", "proved"]);
    assert_eq!(statuses(&["."]), ["proved", "disproved", "disproved"]);
}
