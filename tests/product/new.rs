//! `tappet new` and `tappet completions`.

use std::process::{Command, Stdio};

use crate::support::Project;

#[test]
fn a_new_development_is_clean_and_its_advice_works() {
    let project = Project::new();
    let folder = "-lines/Tom's crossing";
    let run = project.run(&["new", "--", folder]);
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    for check in [&["prove", "--strict"], &["fmt", "--check"]] {
        let checked = project.run(&[check[0], check[1], "--", folder]);
        assert!(checked.code == Some(0) && !checked.stderr.contains("warning"), "{}", checked.stderr);
    }

    let commands: Vec<_> = run.stdout.lines().filter_map(|line| line.strip_prefix("    tappet ")).collect();
    assert_eq!(commands.len(), 3);
    for command in commands {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("\"$0\" {command}"), env!("CARGO_BIN_EXE_tappet")]).stdin(Stdio::null());
        let output =
            shell.current_dir(project.path()).env("TAPPET_CACHE_DIR", project.cache()).output().unwrap();
        assert!(output.status.success(), "{command}: {output:?}");
    }

    let (machine, guard) = (format!("{folder}/Crossing.mch"), run.stdout.split('`').nth(1).unwrap());
    project.write(&machine, project.read(&machine).replacen(guard, "", 1));
    assert!(
        project.run(&["prove", "--", folder]).stdout.contains("disproved: Crossing enter/road_closed/INV")
    );
}

#[test]
fn nothing_is_overwritten_or_left_half_made() {
    let project = Project::new();
    project.write("Crossing_signal.ref", "mine");
    for folder in [".", "Crossing_signal.ref"] {
        let run = project.run(&["new", folder]);
        assert!(run.code == Some(2) && run.stderr.contains("Crossing_signal.ref"), "{}", run.stderr);
    }
    assert_eq!(project.read("Crossing_signal.ref"), "mine");
    assert_eq!(project.path().read_dir().unwrap().count(), 1);
}

#[test]
fn bash_completes_commands_options_and_values() {
    let project = Project::new();
    project.write("tappet.bash", project.run(&["completions", "bash"]).stdout);
    let complete = |words: &str| {
        let script = format!(
            "source tappet.bash; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _tappet tappet \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo -n \"${{COMPREPLY[*]}}\""
        );
        let output = Command::new("bash").args(["-c", &script]).current_dir(project.path()).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(complete("tappet pro"), "prove");
    assert_eq!(complete("tappet prove --time"), "--timeout");
    assert_eq!(complete("tappet check --format j"), "json");
    assert_eq!(complete("tappet z"), "");
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        let script = project.run(&["completions", shell]).stdout;
        assert!(script.contains("no-cache") && !script.contains("z3-worker"), "{shell}");
    }
}

#[test]
fn a_development_is_copied_whole_with_its_proofs_where_they_are_looked_for() {
    let project = Project::new();
    for folder in ["copy", "machines/copy"] {
        assert_eq!(project.run(&["new", folder, "--from", "branch_line"]).code, Some(0));
        let proved = project.run(&["replay", folder]);
        assert!(proved.code == Some(0) && proved.stdout.contains("1 proved by script"), "{}", proved.stdout);
    }
    assert_eq!(project.run(&["new", "station", "--from", "interlocking"]).code, Some(0));
    for entry in
        std::fs::read_dir(crate::support::in_repository("machines/interlocking")).unwrap().map(Result::unwrap)
    {
        let copy = project.read(&format!("station/{}", entry.file_name().display()));
        assert_eq!(copy, std::fs::read_to_string(entry.path()).unwrap());
    }
    let unknown = project.run(&["new", "other", "--from", "nothing"]);
    assert!(unknown.code == Some(2) && unknown.stderr.contains("two_phase"), "{}", unknown.stderr);
}
