//! `tappet obligations`, and developments that are right or wrong by one detail.

use serde_json::json;

use crate::support::{Project, in_repository};

const COUNTER: &str = "MACHINE Counter VARIABLES xx
INVARIANT /* @label bounded */ xx : 0..3 & xx /= 2
INITIALISATION xx := 0
OPERATIONS up(nn) = PRE nn : 1..2 THEN xx := xx + 2 / nn END END";

#[test]
fn each_right_development_is_proved_and_its_wrong_twin_is_not() {
    let pairs: Vec<_> = std::fs::read_dir(in_repository("tests/product/pairs")).unwrap().collect();
    assert!(pairs.len() >= 10);
    for pair in pairs.into_iter().map(|entry| entry.unwrap().path()) {
        for (version, code) in [("right", 0), ("wrong", 1)] {
            let run = Project::copy_of(pair.join(version)).run(&["prove", "--no-cache", "."]);
            assert_eq!(run.code, Some(code), "{} {version}\n{}{}", pair.display(), run.stdout, run.stderr);
        }
    }
}

#[test]
fn text_gives_shared_hypotheses_once() {
    let run = Project::of(&[COUNTER]).run(&["obligations", "Counter.mch", "--only", "up/*/INV"]);
    let expected = "\
Counter (Counter.mch): 2 obligations

H1 stands for
  bounded: xx : 0..3
  invariant.2: xx /= 2
  pre.1: nn : 1..2

4. up/bounded/INV  (Counter.mch:2:32)
  H1
  |- xx + 2 / nn : 0..3

5. up/invariant.2/INV  (Counter.mch:2:44)
  H1
  |- xx + 2 / nn /= 2

";
    assert_eq!((run.code, run.stdout.as_str()), (Some(0), expected));
}

#[test]
fn json_gives_origin_hypotheses_and_goal() {
    let run = Project::of(&[COUNTER]).run(&["obligations", "Counter.mch", "--only", "3", "--format", "json"]);
    let expected = json!([{
        "index": 3, "id": "up/xx/WD", "group": "up", "kind": "WD", "goal": "nn /= 0", "context": null,
        "source": {"path": "Counter.mch", "line": 4, "column": 40},
        "hypotheses": [
            {"label": "bounded", "text": "xx : 0..3"},
            {"label": "invariant.2", "text": "xx /= 2"},
            {"label": "pre.1", "text": "nn : 1..2"},
        ],
    }]);
    assert_eq!(run.json()["components"][0]["obligations"], expected);
}

#[test]
fn smt2_writes_a_file_for_each_obligation() {
    let project = Project::of(&[COUNTER]);
    let run = project.run(&["obligations", "Counter.mch", "--format", "smt2", "-o", "goals"]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(0), "wrote 5 files in goals\n"));
    assert!(project.read("goals/Counter-4-up-bounded-INV.smt2").ends_with("(check-sat)\n"));
}

#[test]
fn bad_usage_is_refused() {
    let project = Project::of(&[COUNTER]);
    let misuses: [&[&str]; 4] = [
        &["--only", "down"],
        &["--format", "smt2"],
        &["-o", "goals"],
        &["--format", "smt2", "-o", "Counter.mch"],
    ];
    for misuse in misuses {
        let run = project.run(&[&["obligations", "Counter.mch"], misuse].concat());
        assert!(run.code == Some(2) && run.stderr.contains("error"), "{misuse:?}: {}", run.stderr);
    }
}
