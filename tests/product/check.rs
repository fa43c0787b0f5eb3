//! `tappet check`

use std::process::{Command, Stdio};

use crate::support::Project;

#[test]
fn an_error_shows_its_place_and_its_line() {
    let project =
        Project::of(&["MACHINE M\nCONSTANTS speed\nPROPERTIES speed : NAT & /* é */ sped > 0\nEND"]);
    let run = project.run(&["check", "M.mch"]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(2), "0 components passed; 1 error, 0 warnings\n"));
    for expected in ["unknown name `sped`", "M.mch:3:34", "PROPERTIES speed : NAT", "did you mean `speed`?"] {
        assert!(run.stderr.contains(expected), "{}", run.stderr);
    }
    assert!(!run.stderr.contains('\x1b'));
    let run = project.run(&["check", "--format", "json", "."]);
    let error = &run.json()["diagnostics"][0];
    assert_eq!([&error["line"], &error["column"], &error["end_column"]], [3, 34, 38]);
    assert_eq!((run.code, run.stderr.as_str()), (Some(2), ""));
}

#[test]
fn files_are_found_and_read_however_they_were_saved() {
    let project = Project::new();
    for folder in ["my models", "library", "my models/.backup"] {
        std::fs::create_dir(project.path().join(folder)).unwrap();
    }
    let wide = "\u{feff}MACHINE Top\r\nSEES\u{a0}Context /* 信号 */\r\nASSERTIONS most ∈ ℕ\r\nEND\r\n";
    project.write("my models/Top.MCH", wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.write("my models/.backup/Top.mch", "broken");
    project.write(
        "library/CONTEXT.Mch",
        b"MACHINE Context // d\xe9j\xe0\rCONSTANTS most\rPROPERTIES most = 1\rEND\x1a",
    );
    let alone = project.run(&["check", "my models"]);
    assert!(
        alone.code == Some(2) && alone.stderr.contains("cannot find the file `Context.mch`"),
        "{}",
        alone.stderr
    );
    let run = project.run(&["check", "my models", "-I", "library", "--format", "json"]);
    assert_eq!(run.code, Some(0), "{}", run.stdout);
    assert_eq!(run.json()["passed"][0]["name"], "Top");
}

#[test]
fn missing_empty_and_huge_input_is_refused() {
    let project = Project::new();
    let refused = |path: &str, expected: &str| {
        let run = project.run(&["check", path]);
        assert!(run.code == Some(2) && run.stderr.contains(expected), "{}", run.stderr);
    };
    refused(".", "there is no .mch");
    refused("M.mch", "cannot read M.mch");
    std::fs::File::create(project.path().join("M.mch")).unwrap().set_len(65 << 20).unwrap();
    refused("M.mch", "limit of 64 MiB");
}

#[test]
fn strict_refuses_what_only_prob_accepts() {
    let project = Project::of(&["MODEL M END"]);
    assert_eq!(project.run(&["check", "."]).code, Some(0));
    assert_eq!(project.run(&["check", "--strict", "."]).code, Some(2));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let project = Project::of(&["MACHINE M END"]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_tappet"));
    let output =
        command.arg("check").arg(project.path()).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
