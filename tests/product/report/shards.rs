//! `prove --shard` and `report --merge`.

use std::process::Command;

use serde_json::Value;

use super::{LIMITS, SIDING, SIDING_R, words, yard};
use crate::support::Project;

fn shard(project: &Project, file: &str, options: &str) {
    project.write(file, project.run(&words(&format!("prove . --format json {options}"))).stdout);
}

fn in_two_shards() -> Project {
    let project = yard();
    shard(&project, "1.json", "--shard 1/2");
    shard(&project, "2.json", "--shard 2/2");
    project
}

fn assert_refused(project: &Project, files: &str, message: &str) {
    let run = project.run(&words(&format!("report --merge {files}")));
    assert!(run.code == Some(2) && run.stderr.contains(message), "{message}: {}", run.stderr);
    assert!(run.stdout.contains("No results"), "{}", run.stdout);
}

fn without_times(mut report: Value) -> Value {
    report["made"].take();
    report["shards"].take();
    for component in report["components"].as_array_mut().unwrap() {
        component["obligations"].as_array_mut().unwrap().iter_mut().for_each(|own| {
            own["millis"].take();
            // Only `prove` makes that search.
            own.as_object_mut().unwrap().remove("reachability");
        });
    }
    report
}

#[test]
fn shards_run_by_gnu_parallel_merge_to_the_report_of_one_run() {
    let project = yard();
    let job = "\"$TAPPET\" prove . --no-cache --format json --shard {}/3 > {}.json; test $? -lt 2";
    let mut parallel = Command::new("parallel");
    parallel.args(["--plain", job, ":::", "1", "2", "3"]).current_dir(project.path());
    parallel
        .env("TAPPET", env!("CARGO_BIN_EXE_tappet"))
        .env("PARALLEL_HOME", project.cache())
        .env("PARALLEL_SHELL", "/bin/sh");
    super::output_of(&mut parallel);
    assert_eq!(project.read("2.json").matches("\"status\"").count(), 3);
    let merged = project.run(&words("report --format json --merge 3.json 1.json 2.json"));
    assert_eq!((merged.code, merged.json()["shards"].as_u64()), (Some(1), Some(3)), "{}", merged.stderr);
    assert_eq!(merged.json()["vacuity"].as_array().unwrap().len(), 1);
    assert_eq!(
        without_times(merged.json()),
        without_times(project.run(&words("report . --no-cache --format json")).json())
    );
}

#[test]
fn shards_that_do_not_make_one_run_are_refused() {
    let project = in_two_shards();
    assert_refused(&project, "2.json", "missing shards: 1/2");
    assert_refused(&project, "1.json 2.json 1.json", "are both shard 1/2");
    let others = [
        ("--shard 2/3", "shards 1/2 and 2/3"),
        ("--shard 2/2 --maxint 7", "maxint is 2147483647 in one and 7 in the other"),
        ("--shard 2/2 --only enter", "only is"),
        ("--shard 2/2 --timeout 9", "timeout is"),
        ("--shard 2/2 --only nothing", "failed: no obligation matches"),
        ("--no-scripts", "other.json is not a whole shard"),
    ];
    for (options, message) in others {
        shard(&project, "other.json", options);
        assert_refused(&project, "1.json other.json", message);
    }
    let second = project.read("2.json");
    project.write("other.json", &second[..second.len() / 2]);
    assert_refused(&project, "1.json other.json", "other.json is not a whole shard");
    project.write("other.json", second.replacen("/INV", "/WD", 1));
    assert_refused(&project, "1.json other.json", "other.json is damaged");
    project.write("other.json", second.replace("\"digest\": \"", "\"digest\": \"0"));
    assert_refused(&project, "1.json other.json", "the obligations differ");
    assert_eq!(project.run(&words("report --merge 1.json 2.json -o 2.json")).code, Some(2));
    assert_eq!(project.read("2.json"), second);
    for bad in ["0/2", "3/2", "1/0", "1", "a/b"] {
        assert_eq!(project.run(&["prove", ".", "--shard", bad]).code, Some(2));
    }
}

#[test]
fn shards_of_other_sources_or_proof_files_are_refused() {
    let project = in_two_shards();
    project.write("Siding.mch", SIDING.replace("<= most", "< most"));
    assert_refused(&project, "1.json 2.json", "do not match what is here now: ./Siding.mch differs");
    shard(&project, "other.json", "--shard 2/2");
    assert_refused(&project, "1.json other.json", "different runs: ./Siding.mch differs");
    project.write("Siding.mch", SIDING);
    project.write("proofs/Siding.proof", "tappet proofs 1\n\nproof enter/bounded/INV\n  auto\n");
    assert_refused(&project, "1.json 2.json", "proofs/Siding.proof was read by one");
    shard(&project, "other.json", "--shard 2/2");
    assert_refused(&project, "1.json other.json", "proofs/Siding.proof was read by one");
}

#[test]
fn shards_merge_in_another_checkout_and_may_be_empty() {
    let (project, elsewhere) = (yard(), Project::new());
    for index in 1..=4 {
        shard(&project, "part", &format!("--only enter --shard {index}/4"));
        elsewhere.write(&index.to_string(), project.read("part"));
    }
    for (name, text) in [("Limits.mch", LIMITS), ("Siding.mch", SIDING), ("Siding_r.ref", SIDING_R)] {
        elsewhere.write(&format!("moved/{name}"), text.replace('\n', "\r\n"));
    }
    let run = elsewhere.run(&words("report moved --merge 1 2 3 4"));
    assert!(run.code == Some(0) && run.stdout.contains("Partial report: 3 of 3"), "{}", run.stderr);
}
