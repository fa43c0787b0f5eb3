//! The railway developments are proved, and their proofs mean something.

mod interlocking;
mod interlocking_guards;
mod signal_boxes;
mod timed_station;
mod turnouts;
mod two_phase;

use serde_json::Value;

use crate::support::{Project, in_repository};

/// A copy of one folder of `machines/`, in which faults may be seeded.
struct Development {
    project: Project,
}

impl Development {
    fn new(name: &str) -> Self {
        Self { project: Project::copy_of(format!("machines/{name}")) }
    }

    /// The report of a command whose input is well formed.
    fn json(&self, arguments: &[&str]) -> Value {
        let run = self.project.run(&[arguments, &["--format", "json"]].concat());
        assert!(matches!(run.code, Some(0 | 1)), "{}\n{}", run.stdout, run.stderr);
        run.json()
    }

    fn explore(&self, root: &str, data: &str, options: &[&str]) -> Value {
        self.json(&[&["explore", root, "--data", data], options].concat())
    }

    /// The labels of the axioms that the data does not meet.
    fn broken_axioms(&self, root: &str, data: &str) -> Vec<String> {
        let report = self.json(&["validate", root, "--data", data]);
        let broken = labels(&report);
        assert_eq!(report["valid"], broken.is_empty(), "{report:#}");
        broken
    }

    fn assert_breaks_axiom(&self, root: &str, data: &str, axiom: &str) {
        let broken = self.broken_axioms(root, data);
        assert!(broken.iter().any(|label| label == axiom), "{axiom} is not among {broken:?}");
    }

    /// Replays a trace that has to be possible, and gives the listing of its steps.
    fn replays(&self, root: &str, data: &str, trace: &str) -> String {
        let run = self.project.run(&["animate", root, "--data", data, "--replay", trace]);
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""), "{}", run.stdout);
        run.stdout
    }

    fn assert_fires_every_operation(&self, machine: &str, listing: &str) {
        let text = self.project.read(machine);
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        // An operation's header is indented by two, and its name is not a keyword.
        let lines = text.split_once("\nOPERATIONS\n").unwrap().1.lines();
        let headers = lines.filter_map(|line| line.strip_prefix("  "));
        let names: Vec<&str> = headers
            .filter(|header| header.starts_with(char::is_lowercase))
            .filter_map(|header| header.split(|c| !is_in_name(c)).next())
            .collect();
        assert!(names.len() > 1, "no operations were found in {machine}");
        for name in names {
            assert!(listing.split(|c| !is_in_name(c)).any(|word| word == name), "`{name}` never fires");
        }
    }

    /// Puts `new` for the first `old` that comes after `after`.
    fn seed(&self, file: &str, after: &str, old: &str, new: &str) {
        let text = self.project.read(file);
        let find = |from: usize, part: &str| {
            from + text[from..].find(part).unwrap_or_else(|| panic!("{file} has no `{part}`"))
        };
        let start = find(find(0, after), old);
        self.project.write(file, [&text[..start], new, &text[start + old.len()..]].concat());
    }

    fn assert_disproved(&self, file: &str, id: &str) {
        let report = self.json(&["prove", file, "--only", id, "--no-cache", "--timeout", "120"]);
        let obligation = &report["components"][0]["obligations"][0];
        assert_eq!(obligation["status"], "disproved", "{obligation:#}");
        assert!(!obligation["counterexample"].as_array().unwrap().is_empty());
    }

    /// A search finds that `label` breaks, and the trace that it saves breaks it again.
    fn assert_reaches_fault(&self, root: &str, data: &str, label: &str) {
        let report = self.explore(root, data, &["--max-states", "200000", "--save", "fault.trace"]);
        assert!(labels(&report).iter().any(|found| found == label), "{report:#}");
        let run = self.project.run(&["animate", root, "--data", data, "--replay", "fault.trace"]);
        assert!(run.code == Some(1) && run.stdout.contains(label), "{}\n{}", run.stdout, run.stderr);
    }
}

/// Of the findings in a report.
fn labels(report: &Value) -> Vec<String> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|finding| finding["label"].as_str().unwrap_or_default().to_owned()).collect()
}

#[test]
fn every_development_is_strict_b() {
    let machines = in_repository("machines");
    let run = Project::new().run(&["check", "--strict", machines.to_str().unwrap()]);
    assert!(run.code == Some(0) && run.stdout.contains("0 errors, 0 warnings"), "{}", run.stderr);
}

#[test]
fn every_obligation_is_proved_and_only_the_tutorials_needs_a_script() {
    let machines = in_repository("machines");
    let run =
        Project::new().run(&["replay", machines.to_str().unwrap(), "--timeout", "120", "--format", "json"]);
    let report = run.json();
    assert_eq!(report["diagnostics"], serde_json::json!([]));
    let components = report["components"].as_array().unwrap().iter();
    let all: Vec<&Value> = components.flat_map(|part| part["obligations"].as_array().unwrap()).collect();
    let is_sound = |one: &Value| one["status"] == "proved" && one["failed_step"].is_null();
    let others: Vec<_> = all.iter().filter(|one| !is_sound(one)).collect();
    assert!(others.is_empty() && run.code == Some(0), "{others:#?}");
    let scripted: Vec<_> = all.iter().filter(|one| one["by"] == "script").map(|one| &one["id"]).collect();
    assert!(all.len() > 900 && scripted == ["ASSERTIONS/never_alone/THM"], "{scripted:?} of {}", all.len());
}

#[test]
fn each_rule_on_a_page_names_labels_that_the_model_has() {
    for (name, least) in [
        ("interlocking", 28),
        ("timed_station", 14),
        ("signal_boxes", 10),
        ("two_phase", 13),
        ("turnouts", 11),
    ] {
        let project = Development::new(name).project;
        let files = std::fs::read_dir(project.path()).unwrap().map(|entry| entry.unwrap().path());
        let model: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
        let page = project.read("README.md");
        let rows = page.lines().filter_map(|line| {
            let (number, rest) = line.strip_prefix("| ")?.split_once(" | ")?;
            Some((number.parse::<usize>().ok()?, rest))
        });
        assert!(rows.clone().count() >= least && rows.clone().count() == model.matches("/* Rule ").count());
        for (number, row) in rows {
            let labels: Vec<&str> = row.split('`').skip(1).step_by(2).collect();
            let from_rule = model.split_once(&format!("/* Rule {number}. ")).unwrap().1;
            let rule = from_rule.split("/* Rule ").next().unwrap();
            let is_there = |label: &&str| rule.contains(&format!("@label {label} "));
            assert!(!labels.is_empty() && labels.iter().all(is_there), "{name}, rule {number}");
        }
    }
}
