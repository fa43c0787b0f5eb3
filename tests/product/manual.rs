//! The manual's examples, followed as a reader would follow them, and the links between pages.
//!
//! Each page is followed in a fresh folder. A fenced block is taken by its language:
//!
//! - `b` is a component, saved under the name in its header.
//! - `diff` is a list of edits. Each starts with `@@ FILE @@`, and its old lines must occur once in FILE.
//! - `console` has commands after `$ `, each with its output, where a line `...` stands for any lines.
//!
//! The session in `docs/proving.md` is interactive, and `repl.rs` follows it.

use std::path::Path;
use std::process::Command;

use crate::support::{Project, in_repository};

fn page(name: &str) -> String {
    std::fs::read_to_string(in_repository(name)).unwrap()
}

fn follow(name: &str, text: &str) {
    let project = Project::new();
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        match language {
            "b" => save_component(&project, body),
            "diff" => {
                for (header, lines) in sections(body, "@@ ") {
                    edit(&project, header.trim_end_matches(" @@"), &lines);
                }
            }
            "console" => {
                for (command, shown) in sections(body, "$ ") {
                    let output = shell(&project, command);
                    let real: Vec<&str> = output.trim_end().lines().collect();
                    assert!(fits(&shown, &real), "{name}: `{command}` printed\n{output}");
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands > 0, "{name} has no transcript");
}

/// Each line that starts with the mark, without the mark, and the lines up to the next such line.
fn sections<'a>(body: &'a str, mark: &str) -> Vec<(&'a str, Vec<&'a str>)> {
    let mut found: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in body.lines() {
        match line.strip_prefix(mark) {
            Some(header) => found.push((header, Vec::new())),
            None => found.last_mut().expect("a block starts with a command or a file").1.push(line),
        }
    }
    found
}

fn save_component(project: &Project, text: &str) {
    let mut words = text.split_whitespace();
    let extension = match words.next() {
        Some("REFINEMENT") => "ref",
        Some("IMPLEMENTATION") => "imp",
        _ => "mch",
    };
    project.write(&format!("{}.{extension}", words.next().unwrap()), format!("{text}\n"));
}

fn edit(project: &Project, file: &str, lines: &[&str]) {
    let without = |sign: char| -> String {
        let kept = lines.iter().filter(|line| !line.starts_with(sign));
        kept.map(|line| format!("{}\n", line.get(1..).unwrap_or(""))).collect()
    };
    let (old, new, text) = (without('+'), without('-'), project.read(file));
    assert_eq!(text.matches(old.as_str()).count(), 1, "{file} should have once:\n{old}");
    project.write(file, text.replace(old.as_str(), &new));
}

/// What a terminal would show: standard output and standard error together.
fn shell(project: &Project, command: &str) -> String {
    let script = format!("exec 2>&1\ntappet() {{ \"$0\" \"$@\"; }}\n{command}");
    let output = Command::new("bash")
        .args(["-c", script.as_str(), env!("CARGO_BIN_EXE_tappet")])
        .current_dir(project.path())
        .env("TAPPET_CACHE_DIR", project.cache())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

fn fits(shown: &[&str], real: &[&str]) -> bool {
    if shown.is_empty() {
        real.is_empty()
    } else if shown[0] == "..." {
        (0..=real.len()).any(|skipped| fits(&shown[1..], &real[skipped..]))
    } else {
        !real.is_empty() && shown[0] == real[0] && fits(&shown[1..], &real[1..])
    }
}

#[test]
fn the_readme_is_a_true_transcript() {
    follow("README.md", &page("README.md"));
}

#[test]
fn the_tutorial_is_a_true_transcript() {
    follow("docs/tutorial.md", &page("docs/tutorial.md"));
}

#[test]
fn each_reference_page_opens_with_a_true_transcript() {
    for topic in [
        "editors",
        "exploring",
        "inferring",
        "install",
        "language",
        "obligations",
        "provers",
        "reports",
        "rules",
        "stations",
        "tables",
    ] {
        let name = format!("docs/{topic}.md");
        follow(&name, page(&name).split("\n## ").next().unwrap());
    }
}

#[test]
fn only_dots_stand_for_lines_left_out() {
    assert!(fits(&["...", "b", "...", "d", "..."], &["a", "b", "c", "b", "d"]));
    assert!(!fits(&["a"], &["a", "b"]));
    assert!(!fits(&["b"], &["a", "b"]));
    assert!(!fits(&["...", "b", "...", "a"], &["a", "b"]));
}

#[test]
fn every_link_leads_to_a_file() {
    let entries = ["README.md", "docs", "machines"]
        .into_iter()
        .flat_map(|root| walkdir::WalkDir::new(in_repository(root)));
    let pages = entries
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    let mut links = 0;
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in
            targets.filter(|target| !target.contains("://") && Path::new(target).extension().is_some())
        {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 20);
}
