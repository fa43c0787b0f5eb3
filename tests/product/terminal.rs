//! What every command owes its surroundings: no colour under NO_COLOR, and no panic at a closed pipe.

use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::process::Command;
use std::ptr::{null, null_mut};

use crate::support::Project;

const INITIALIZE: &str = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#;

/// A machine with a warning and a false obligation, so that there is much to say.
fn project() -> Project {
    let project = Project::of(&["MACHINE Gate VARIABLES nn INVARIANT nn : 0..1 INITIALISATION nn := 0
        OPERATIONS up = nn := nn + 1; never = SELECT nn > 5 THEN skip END END"]);
    project.write("Data.mch", "MACHINE Data END");
    project.write("Bad.mch", "MACHINE Bad VARIABLES END");
    project.write("lsp.input", format!("Content-Length: {}\r\n\r\n{INITIALIZE}", INITIALIZE.len()));
    project.write("input", "help\nlist\n1\nnonsense\nauto\nstate\n");
    project
}

/// Good and bad uses of each command that `--help` lists.
fn uses(project: &Project) -> Vec<Vec<String>> {
    let help = project.run(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"prove") && commands.contains(&"completions"), "{help}");
    let mut uses =
        vec!["--version".to_owned(), "nonsense".to_owned(), "animate Gate.mch --random 5".to_owned()];
    for command in commands {
        let good = match command {
            "new" => "crossing",
            "completions" => "bash",
            "validate" => "Gate.mch --data Data.mch",
            "fmt" => "--check Gate.mch",
            "lsp" | "help" => "",
            _ => "Gate.mch",
        };
        uses.extend([good, "Bad.mch", "--help"].map(|arguments| format!("{command} {arguments}")));
    }
    uses.iter().map(|line| line.split_whitespace().map(String::from).collect()).collect()
}

fn command(project: &Project, arguments: &[String]) -> Command {
    _ = std::fs::remove_dir_all(project.path().join("crossing"));
    let input = project.path().join(if arguments[0] == "lsp" { "lsp.input" } else { "input" });
    let mut command = project.command(arguments);
    command.stdin(File::open(input).unwrap()).env("TERM", "xterm-256color");
    command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// Whether the command sets any colour or weight on a terminal.
fn paints(mut command: Command) -> bool {
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: on success the two descriptors are open, and nothing else owns them.
    let (ours, theirs) = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null(), null()), 0);
        (File::from_raw_fd(ours), OwnedFd::from_raw_fd(theirs))
    };
    // Unlike the originals, the copies are not passed on to the processes that other tests start.
    let (mut ours, theirs) = ({ ours }.try_clone().unwrap(), { theirs }.try_clone().unwrap());
    let mut child = command.stdout(theirs.try_clone().unwrap()).stderr(theirs).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // A terminal whose other end has closed gives an error, not an end of file.
    _ = ours.read_to_end(&mut shown);
    child.wait().unwrap();
    assert!(!shown.is_empty());
    let shown = String::from_utf8_lossy(&shown);
    let is_parameter = |letter: char| letter.is_ascii_digit() || letter == ';';
    shown.split("\x1b[").skip(1).any(|rest| rest.trim_start_matches(is_parameter).starts_with('m'))
}

#[test]
fn no_color_is_honoured() {
    let project = project();
    for colourful in [["check", "Bad.mch"], ["repl", "Gate.mch"], ["prove", "--help"]] {
        assert!(paints(command(&project, &colourful.map(String::from))), "{colourful:?}");
    }
    for arguments in uses(&project) {
        let mut command = command(&project, &arguments);
        command.env("NO_COLOR", "1");
        assert!(!paints(command), "{arguments:?}");
    }
}

#[test]
fn a_closed_pipe_changes_neither_the_status_nor_the_messages() {
    let project = project();
    let closed = || std::io::pipe().unwrap().1;
    for arguments in uses(&project) {
        let usual = command(&project, &arguments).output().unwrap();
        assert!(!usual.stdout.contains(&0x1b) && !usual.stderr.contains(&0x1b), "{arguments:?}");
        for terminal in ["xterm", "dumb"] {
            let unread =
                command(&project, &arguments).env("TERM", terminal).stdout(closed()).output().unwrap();
            let [said, usually] = [&unread, &usual].map(|output| String::from_utf8_lossy(&output.stderr));
            assert_eq!((unread.status, said), (usual.status, usually), "{arguments:?} with TERM={terminal}");
        }
        let unheard = command(&project, &arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(unheard, usual.status, "{arguments:?}");
    }
}
