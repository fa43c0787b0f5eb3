//! The lives of Z3's worker processes, as `/proc` shows them.
#![cfg(target_os = "linux")]

use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::Project;

/// The first assertion is true, and beyond the provers.
const HARD_THEN_EASY: &str = "MACHINE Hard
CONSTANTS xx, yy, zz
PROPERTIES xx : NATURAL1 & yy : NATURAL1 & zz : NATURAL1
ASSERTIONS xx * xx * xx + yy * yy * yy /= zz * zz * zz; xx + yy > 1
END";

fn start(project: &Project, timeout: &str) -> Child {
    let arguments = [
        "prove",
        ".",
        "--only",
        "1,2",
        "--engine",
        "smt",
        "--jobs",
        "1",
        "--format",
        "json",
        "--timeout",
        timeout,
    ];
    project.command(&arguments).stdout(Stdio::piped()).spawn().unwrap()
}

fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> T {
    (0..3000)
        .find_map(|_| look().or_else(|| (std::thread::sleep(Duration::from_millis(10)), None).1))
        .expect("it never happened")
}

/// The state and the parent of a process.
fn status(process: i32) -> Option<(String, u32)> {
    let text = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = text.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.to_string(), fields.next()?.parse().ok()?))
}

/// A worker of `parent` that has capped its memory.
fn worker_of(parent: &Child) -> i32 {
    let is_capped = |process: &i32| {
        let limits = std::fs::read_to_string(format!("/proc/{process}/limits")).unwrap_or_default();
        limits.lines().any(|line| line.starts_with("Max data size") && line.contains("2147483648"))
    };
    eventually(|| {
        let processes = std::fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        processes
            .filter(|process| status(*process).is_some_and(|(_, own)| own == parent.id()))
            .find(is_capped)
    })
}

fn signal(process: i32, signal: i32) {
    // SAFETY: the process is this test's own child or grandchild.
    assert_eq!(unsafe { libc::kill(process, signal) }, 0);
}

fn statuses(child: Child) -> Vec<String> {
    let report: serde_json::Value =
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    let obligations = report["components"][0]["obligations"].as_array().unwrap();
    obligations.iter().map(|obligation| obligation["status"].as_str().unwrap().to_string()).collect()
}

#[test]
fn a_worker_that_dies_or_hangs_costs_one_goal_at_most() {
    for blow in [libc::SIGKILL, libc::SIGSTOP] {
        let project = Project::of(&[HARD_THEN_EASY]);
        let prover = start(&project, "3");
        signal(worker_of(&prover), blow);
        assert_eq!(statuses(prover), ["open", "proved"]);
    }
}

#[test]
fn no_worker_outlives_the_prover() {
    for blow in [libc::SIGINT, libc::SIGKILL] {
        let project = Project::of(&[HARD_THEN_EASY]);
        let mut prover = start(&project, "600");
        let worker = worker_of(&prover);
        signal(prover.id() as i32, blow);
        assert!(!prover.wait().unwrap().success());
        eventually(|| status(worker).is_none_or(|(state, _)| state == "Z").then_some(()));
    }
}
