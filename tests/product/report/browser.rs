//! The HTML report in headless Chromium.

use std::process::Command;

use serde_json::{Value, json};

use super::escaping::{SHOWN, awkward};
use super::{LIMITS, SIDING, SIDING_R, output_of};
use crate::support::Project;

const FLAGS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--dump-dom",
];

fn chromium() -> Command {
    let folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH").unwrap()).collect();
    let is_installed = |name: &&str| folders.iter().any(|folder| folder.join(name).is_file());
    let mut command = Command::new(
        ["chromium-browser", "google-chrome"].into_iter().find(is_installed).unwrap_or("chromium"),
    );
    // SAFETY: it takes nothing and cannot fail.
    let is_root = unsafe { libc::geteuid() } == 0;
    command.args(FLAGS).args(is_root.then_some("--no-sandbox"));
    command
}

/// What `script` leaves in the page's body, as JSON.
pub fn visit(project: &Project, page: &str, script: &str) -> Value {
    project.write("page.html", page.replace("</body>", &format!("<script>{script}</script></body>")));
    let profile = format!("--user-data-dir={}", project.path().join("profile").display());
    let dom = output_of(chromium().arg(profile).arg(project.path().join("page.html")));
    let (_, found) = dom.split_once("<body>").unwrap();
    let found = found
        .split("</body>")
        .next()
        .unwrap()
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&amp;", "&");
    serde_json::from_str(&found).expect(&found)
}

/// One start of the browser serves every check, since that is what takes the time.
#[test]
fn the_page_filters_links_prints_and_keeps_text_as_text() {
    let project = awkward();
    for (name, text) in [("Limits.mch", LIMITS), ("Siding.mch", SIDING), ("Siding_r.ref", SIDING_R)] {
        project.write(name, text);
    }
    let page = project.run(&["report", ".", "--format", "html"]).stdout;
    let expected = json!({
        "first": "10 of 12 obligations proved (83%), 2 disproved",
        "foreign": 0,
        "deadLinks": 0,
        "label": SHOWN,
        "boxes": ["M", "Limits", "Siding", "Siding_r"],
        "arrows": ["Siding sees Limits", "Siding_r refines Siding", "Siding_r sees Limits"],
        "atFirst": 12,
        "unproved": [format!("down/{SHOWN}/INV"), "overrun/bounded/INV"],
        "searched": ["enter/glued/INV", "overrun/glued/INV"],
        "count": "2 of 12 shown",
        "ofComponent": 3,
        "hiddenTargetRevealed": true,
        "line": "  /* @label bounded */ wagons <= most\n",
        "lineIsVisible": [false, true],
        "comment": "/* @label bounded */",
        "keyword": "MACHINE",
        "foldedInPrint": 0,
    });
    assert_eq!(visit(&project, &page, include_str!("visit.js")), expected);
}
