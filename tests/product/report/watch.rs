//! `prove --watch`

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::{LIMITS, SIDING, words};
use crate::support::Project;

struct Watcher {
    child: Child,
    lines: Receiver<String>,
}

impl Watcher {
    fn start(project: &Project, arguments: &str) -> Watcher {
        let ((reader, writer), (sender, lines)) = (std::io::pipe().unwrap(), channel());
        let child = project
            .command(&words(arguments))
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().try_for_each(|line| sender.send(line.ok()?).ok())
        });
        Watcher { child, lines }
    }

    /// Reads up to the end of the first round that has `text`, and returns all that it read.
    fn wait_for(&self, text: &str) -> String {
        let mut seen = String::new();
        loop {
            let line = self
                .lines
                .recv_timeout(Duration::from_secs(60))
                .unwrap_or_else(|_| panic!("no {text} in {seen}"));
            if line.starts_with("Watching") && seen.contains(text) {
                return seen;
            }
            seen += &line;
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn it_follows_sources_missing_components_and_proof_files() {
    let project = Project::of(&[SIDING]);
    let watcher = Watcher::start(&project, "prove Siding.mch --watch");
    watcher.wait_for("cannot find the file `Limits.mch`");
    project.write("Limits.mch", LIMITS);
    watcher.wait_for("5 of 6 obligations proved");
    project.write("saved", SIDING.replace("overrun = wagons := wagons + 1;", ""));
    std::fs::rename(project.path().join("saved"), project.path().join("Siding.mch")).unwrap();
    watcher.wait_for("4 of 4 obligations proved");
    project.write("proofs/Siding.proof", "tappet proofs 1\n\nproof enter/bounded/INV\n  auto\n");
    watcher.wait_for("1 proved by script");
    std::fs::remove_file(project.path().join("Limits.mch")).unwrap();
    watcher.wait_for("cannot find the file `Limits.mch`");
}

#[test]
fn a_change_ends_a_long_attempt_and_its_result_is_not_shown() {
    let fermat = "MACHINE M ASSERTIONS !(aa, bb, cc).(aa > 0 & bb > 0 & cc > 0 => aa * aa * aa + bb * bb * bb /= cc * cc * cc) END";
    let project = Project::of(&[fermat]);
    let watcher = Watcher::start(&project, "prove . --watch --timeout 1000");
    std::thread::sleep(Duration::from_millis(300));
    project.write("M.mch", "MACHINE M ASSERTIONS 1 < 2 END");
    assert!(!watcher.wait_for("1 of 1 obligations proved").contains("0 of 1"));
}
