//! `tappet prove`: its report, its engines and its cache.

use serde_json::Value;

use crate::support::{Project, Run, in_repository};

pub const COUNTER: &str = "MACHINE Counter
CONSTANTS limit
PROPERTIES /* @label roomy */ limit : 2..9
VARIABLES count, spare
INVARIANT /* @label bounded */ count : 0..limit & /* @label idle */ spare : 0..1
INITIALISATION count := 0 || spare := 0
OPERATIONS
  up = PRE /* @label room */ count < limit THEN count := count + 1 END;
  flip = spare := 1 - spare
END";

fn obligations(run: &Run) -> Vec<Value> {
    run.json()["components"][0]["obligations"].as_array().unwrap().clone()
}

fn with_id(run: &Run, id: &str) -> Value {
    obligations(run).into_iter().find(|obligation| obligation["id"] == id).unwrap()
}

#[test]
fn predicates_get_their_known_verdicts() {
    let table = std::fs::read_to_string(in_repository("tests/product/predicates.tsv")).unwrap();
    for (verdict, predicate) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
        let project = Project::of(&[&format!(
            "MACHINE Case\nSETS DD; EE = {{e1, e2, e3}}\nASSERTIONS {predicate}\nEND"
        )]);
        let run = project.run(&["prove", ".", "--timeout", if verdict == "true" { "30" } else { "0.5" }]);
        assert_eq!(run.code, Some(i32::from(verdict != "true")), "{predicate}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_proof_names_the_hypotheses_that_it_used() {
    let run = Project::of(&[COUNTER]).run(&["prove", ".", "--format", "json", "--engine", "smt"]);
    let proved = with_id(&run, "up/bounded/INV");
    assert_eq!((run.code, &proved["by"], &proved["line"]), (Some(0), &"smt".into(), &5.into()));
    assert_eq!(proved["used"], serde_json::json!(["bounded", "room"]));
}

#[test]
fn a_counterexample_is_shown_in_the_names_of_the_model() {
    let faulty = COUNTER.replace("count < limit", "count <= limit").replace("2..9", "{2}");
    let run = Project::of(&[&faulty]).run(&["prove", "."]);
    assert_eq!(run.code, Some(1));
    let expected = [
        "disproved: Counter up/bounded/INV",
        "Counter.mch:5:",
        "limit = 2",
        "before      count = 2",
        "after       count = 3",
        "a stronger invariant cannot help",
    ];
    for part in expected {
        assert!(run.stdout.contains(part), "{part}\n{}", run.stdout);
    }
}

#[test]
fn the_rewriter_alone_proves_by_its_laws_and_by_nothing_else() {
    let project = Project::of(&["MACHINE Laws\nSETS DD\nCONSTANTS rr, ss, nn
        PROPERTIES rr : DD <-> DD & ss : DD <-> DD & nn : 1..5
        ASSERTIONS dom((rr \\/ ss)~) = ran(ss) \\/ ran(rr); nn * nn < 26\nEND"]);
    let run = project.run(&["prove", ".", "--engine", "rewrite", "--format", "json"]);
    let verdicts: Vec<_> =
        obligations(&run).iter().map(|found| (found["status"].clone(), found["by"].clone())).collect();
    assert_eq!(verdicts, [("proved".into(), "rewrite".into()), ("open".into(), Value::Null)]);
}

#[test]
fn what_makes_proofs_empty_gets_one_warning() {
    let cases = [
        ("limit : 2..9", "limit : 2..9 & limit < 0", "contradict"),
        ("spare : 0..1", "spare : 0..1 & count > limit", "contradict"),
        ("count < limit", "count > limit", "never"),
        ("spare := 1 - spare", "spare :: 1..0", "empty"),
    ];
    for (right, wrong, word) in cases {
        let run = Project::of(&[&COUNTER.replace(right, wrong)]).run(&["prove", ".", "--format", "json"]);
        let warnings = run.json()["diagnostics"].as_array().unwrap().clone();
        assert!(
            warnings.len() == 1 && warnings[0]["message"].as_str().unwrap().contains(word),
            "{wrong}: {warnings:?}"
        );
    }
    assert_eq!(Project::of(&[COUNTER]).run(&["prove", "."]).stderr, "");
}

#[test]
fn a_selection_that_matches_nothing_is_an_error() {
    let run = Project::of(&[COUNTER]).run(&["prove", ".", "--only", "up/*,dwon"]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(2), ""));
    assert!(run.stderr.contains("no obligation matches `dwon`"));
}

fn proved_afresh(project: &Project, more: &[&str]) -> Vec<String> {
    let run = project.run(&[&["prove", ".", "--format", "json"], more].concat());
    let fresh = obligations(&run).into_iter().filter(|obligation| obligation["cached"] != true);
    fresh
        .map(|obligation| {
            format!("{} {}", obligation["id"].as_str().unwrap(), obligation["status"].as_str().unwrap())
        })
        .collect()
}

#[test]
fn an_edit_proves_again_only_what_it_touches() {
    let project = Project::of(&[COUNTER]);
    assert_eq!(proved_afresh(&project, &[]).len(), 4);
    assert_eq!(proved_afresh(&project, &[]), [""; 0]);
    assert_eq!(proved_afresh(&project, &["--no-cache"]).len(), 4);
    project.write("Counter.mch", COUNTER.replace("count < limit", "count <= limit"));
    assert_eq!(proved_afresh(&project, &[]), ["up/bounded/INV disproved"]);
    assert_eq!(proved_afresh(&project, &[]), [""; 0]);
}

#[test]
fn a_cached_proof_does_not_outlive_the_elements_of_a_set() {
    let machine = "MACHINE Two\nSETS EE = {e1, e2}\nASSERTIONS card(EE) = 2\nEND";
    let project = Project::of(&[machine]);
    assert_eq!(project.run(&["prove", "."]).code, Some(0));
    project.write("Two.mch", machine.replace("e2", "e2, e3"));
    assert_eq!(project.run(&["prove", "."]).code, Some(1));
}

#[test]
fn a_damaged_cache_is_a_miss() {
    let project = Project::of(&[&COUNTER.replace("count < limit", "count <= limit")]);
    let first = proved_afresh(&project, &[]);
    let damages: [fn(String) -> String; 2] = [
        |text| text.replace("disproved", "proved").replace("needs", "need"),
        |text| text[..text.len() / 2].to_string(),
    ];
    for damage in damages {
        for entry in walkdir::WalkDir::new(project.cache())
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file())
        {
            std::fs::write(entry.path(), damage(std::fs::read_to_string(entry.path()).unwrap())).unwrap();
        }
        assert_eq!(proved_afresh(&project, &[]), first);
    }
}

#[test]
fn runs_at_once_share_a_cache() {
    let project = Project::of(&[COUNTER]);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(project.run(&["prove", "."]).code, Some(0)));
        }
    });
    assert_eq!(proved_afresh(&project, &[]), [""; 0]);
}
