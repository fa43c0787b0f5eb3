//! `tappet station`, and track plans as `--data`.

mod control_tables;
mod mutation;
mod pictures;
mod plans;
mod upgrade;

use serde_json::Value;

use crate::support::{Project, Run, assert_refused};

const PLAN: &str = "Passing_loop.railml";
const TABLE: &str = "Passing_loop.csv";
const ROOT: &str = "Interlocking_signals.ref";

fn interlocking() -> Project {
    Project::copy_of("machines/interlocking")
}

fn run(project: &Project, line: &str) -> Run {
    project.run(&line.split(' ').collect::<Vec<_>>())
}

fn edit(project: &Project, file: &str, old: &str, new: &str) {
    let text = project.read(file);
    assert!(text.contains(old), "{file} has no `{old}`");
    project.write(file, text.replacen(old, new, 1));
}

fn texts<'v>(list: &'v Value, field: &str) -> Vec<&'v str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap_or_default()).collect()
}

/// The labels of the axioms that the data breaks, and the whole report.
fn broken(project: &Project, data: &str) -> (Vec<String>, Value) {
    let run = run(project, &format!("validate Layout.mch --format json --data {data}"));
    let report = run.json();
    assert!(matches!(run.code, Some(0 | 1)), "{report:#}");
    let labels: Vec<String> = texts(&report["findings"], "label").into_iter().map(str::to_owned).collect();
    assert_eq!((run.code == Some(0), &report["chosen"]), (labels.is_empty(), &0.into()), "{report:#}");
    (labels, report)
}

fn assert_valid(project: &Project, data: &str) {
    let (labels, report) = broken(project, data);
    assert!(labels.is_empty(), "{:#}", report["findings"]);
}
