//! The README's transcript, and the links between pages.

use std::path::Path;
use std::process::Command;

use crate::support::{Project, in_repository};

#[test]
fn the_transcript_is_real() {
    let readme = std::fs::read_to_string(in_repository("README.md")).unwrap();
    let transcript = readme.split("```console\n").nth(1).unwrap().split("```").next().unwrap();
    let (commands, expected): (Vec<_>, Vec<_>) = transcript.lines().partition(|line| line.starts_with("$ "));
    let script = format!("tappet() {{ \"$0\" \"$@\"; }}\n{}", commands.join("\n").replace("$ ", ""));
    let project = Project::new();
    let output = Command::new("bash")
        .args(["-c", &script, env!("CARGO_BIN_EXE_tappet")])
        .current_dir(project.path())
        .env("TAPPET_CACHE_DIR", project.cache())
        .output()
        .unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap().lines().collect::<Vec<_>>(), expected);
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
