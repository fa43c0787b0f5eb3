//! `tappet repl`, from a pipe and on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::ptr::{null, null_mut};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::proofs::{LAST_TRAIN, PROOFS, line};
use crate::support::{Project, in_repository};

const OPENING: [&str; 4] = [".", LAST_TRAIN, "--timeout", "0.2"];

/// A REPL that is still running.
struct Dialogue {
    child: Child,
    keyboard: Box<dyn Write>,
    screen: Receiver<u8>,
}

impl Dialogue {
    fn command(project: &Project) -> Command {
        let mut command = project.command(&[&["repl"], &OPENING[..]].concat());
        command.env("XDG_STATE_HOME", project.path().join("state")).env("TERM", "xterm").env("NO_COLOR", "1");
        command
    }

    fn new(child: Child, keyboard: impl Write + 'static, output: impl Read + Send + 'static) -> Dialogue {
        let (shown, screen) = channel();
        let bytes = std::io::BufReader::new(output).bytes().map_while(Result::ok);
        std::thread::spawn(move || bytes.for_each(|byte| _ = shown.send(byte)));
        let mut dialogue = Dialogue { child, keyboard: Box::new(keyboard), screen };
        dialogue.wait_for("|-  ");
        dialogue
    }

    fn piped(project: &Project) -> Dialogue {
        let mut child = Self::command(project).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        Dialogue::new(child, input, output)
    }

    fn on_a_terminal(project: &Project) -> Dialogue {
        Self::on_a_terminal_called("xterm", project)
    }

    fn on_a_terminal_called(name: &str, project: &Project) -> Dialogue {
        let (mut ours, mut theirs) = (0, 0);
        assert_eq!(unsafe { libc::openpty(&mut ours, &mut theirs, null_mut(), null(), null()) }, 0);
        let [ours, theirs] = [ours, theirs].map(|end| unsafe { File::from_raw_fd(end) }.try_clone().unwrap());
        let mut command = Self::command(project);
        command.env("TERM", name);
        command.stdin(theirs.try_clone().unwrap()).stdout(theirs.try_clone().unwrap()).stderr(theirs);
        let take_the_terminal = || {
            unsafe { (libc::setsid(), libc::ioctl(0, libc::TIOCSCTTY, 0)) };
            Ok(())
        };
        let child = unsafe { command.pre_exec(take_the_terminal) }.spawn().unwrap();
        Dialogue::new(child, ours.try_clone().unwrap(), ours)
    }

    fn wait_for(&mut self, text: &str) {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let byte = self.screen.recv_timeout(Duration::from_secs(60));
            seen.push(byte.unwrap_or_else(|_| panic!("no `{text}` in {}", String::from_utf8_lossy(&seen))));
        }
    }

    fn send(&mut self, keys: impl AsRef<[u8]>, answer: &str) {
        self.keyboard.write_all(keys.as_ref()).unwrap();
        self.wait_for(answer);
    }

    fn at_the_prompt(&mut self, keys: impl AsRef<[u8]>, answer: &str) {
        self.wait_for("tappet> ");
        self.send(keys, answer);
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn the_tutorial_is_a_true_transcript() {
    let manual = std::fs::read_to_string(in_repository("docs/proving.md")).unwrap();
    let blocks = manual.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let transcript: String = blocks.collect();
    let (command, shown) = transcript.split_once('\n').unwrap();
    let arguments: Vec<&str> = command.strip_prefix("$ tappet repl ").unwrap().split(' ').collect();
    let typed: String =
        shown.split_inclusive('\n').filter_map(|line| line.strip_prefix("tappet> ")).collect();
    let (project, model) = (Project::new(), "machines/branch_line/Line.mch");
    project.write(model, std::fs::read(in_repository(model)).unwrap());
    let run = project.repl(&arguments, &typed);
    assert_eq!((run.stdout.as_str(), run.code), (shown, Some(0)), "{}", run.stdout);
    let stored = project.read("mine/branch_line/Line.proof");
    assert_eq!(stored, std::fs::read_to_string(in_repository("proofs/branch_line/Line.proof")).unwrap());
    assert!(manual.contains(&stored));
}

#[test]
fn a_proof_made_on_a_terminal_replays_after_the_model_changes() {
    let project = line();
    let mut repl = Dialogue::on_a_terminal(&project);
    repl.at_the_prompt("auto hard\r", "\n");
    std::thread::sleep(Duration::from_millis(200));
    repl.send("\x03", "error: interrupted");
    repl.at_the_prompt("half a line\x03", "\n");
    repl.at_the_prompt("induc\t trai\t\r", "|-  departure(0)");
    repl.at_the_prompt("auto\r", "induction");
    repl.at_the_prompt("\x1b[A\r", "is proved");
    repl.at_the_prompt("save\r", "Saved in proofs/Line.proof");
    repl.at_the_prompt("quit\r", "\n");
    assert_eq!(repl.child.wait().unwrap().code(), Some(0));
    assert!(project.read("state/tappet/history").contains("induction trains"));

    let model = project.read("Line.mch").replace("PROPERTIES", "PROPERTIES trains < 99 &");
    project.write("Line.mch", model.replace("last_train", "late_enough"));
    let run = project.run(&["replay", ".", "--only", "*/late_enough/THM"]);
    assert!(run.stdout.ends_with("(100%); 1 proved by script\n"), "{}", run.stdout);
}

#[test]
fn a_change_of_the_source_is_noticed_and_the_work_is_kept() {
    let project = line();
    let (model, mut repl) = (project.read("Line.mch"), Dialogue::piped(&project));
    repl.send("induction trains; finish\n", "THM is proved");
    project.write("Line.mch", model.replace("ASSERTIONS", "ASSERTIONS ("));
    repl.send("list all\n", "nothing is proved of it");
    project.write("Line.mch", model.replace("3 * trains", "4 * trains"));
    repl.send("list\n", "disproved  ASSERTIONS/last_train/THM");
    let file = File::options().write(true).open(project.path().join("Line.mch")).unwrap();
    let time = file.metadata().unwrap().modified().unwrap();
    project.write("Line.mch", model.replace("3 * trains", "2 * trains"));
    file.set_modified(time).unwrap();
    repl.send("list all\n", "proved     ASSERTIONS/last_train/THM  (by script)");
}

#[test]
fn lines_typed_ahead_are_all_taken() {
    let project = line();
    Dialogue::on_a_terminal(&project).at_the_prompt("induction trains\rauto\rauto\r", "THM is proved");
}

#[test]
fn a_byte_that_is_not_utf8_is_read_as_latin1() {
    for terminal in [None, Some("xterm"), Some("dumb")] {
        let project = line();
        let mut repl = match terminal {
            Some(name) => Dialogue::on_a_terminal_called(name, &project),
            None => Dialogue::piped(&project),
        };
        repl.send(b"induction trains\nforget caf\xe9 cr\xe8me\xe9\nauto\n", "called `café crèmeé`");
        repl.send(b"\xff\nforget \xe2\x88\x88\n", "called `∈`");
        repl.send("auto\n", "THM is proved");
    }
}

#[test]
fn keys_are_decoded_one_at_a_time_and_in_long_pastes() {
    let project = line();
    let mut repl = Dialogue::on_a_terminal(&project);
    repl.at_the_prompt(b"forget caf\xe9", "é");
    repl.send("s\r", "called `cafés`");
    let paste = [b"\x1b[200~", &b"// \xe9t\xe9\r".repeat(3000)[..], b"induction trains; finish\x1b[201~\r"];
    repl.at_the_prompt(paste.concat(), "THM is proved");
    repl.at_the_prompt("\x04", "\n");
    assert_eq!(repl.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_kill_while_saving_loses_no_earlier_proof() {
    let project = line();
    let earlier =
        format!("tappet proofs 1\n{}\nproof PROPERTIES/rising/WD\n  auto\n", "// padding\n".repeat(5000));
    project.write(PROOFS, &earlier);
    for round in 0..12 {
        let mut repl = Dialogue::piped(&project);
        // Each of these lines saves.
        repl.send("contradiction\nundo\n".repeat(1000), "bfalse");
        std::thread::sleep(Duration::from_micros(1700 * round));
        assert!(project.read(PROOFS).starts_with(&earlier));
        drop(repl);
        assert!(project.read(PROOFS).starts_with(&earlier));
    }
    let run = project.run(&["replay", ".", "--only", "PROPERTIES"]);
    assert!(run.stdout.ends_with("; 1 proved by script\n") && run.stderr.is_empty(), "{}", run.stderr);
}

#[test]
fn two_repls_keep_each_others_work() {
    let project = line();
    let (mut first, mut second) = (Dialogue::piped(&project), Dialogue::piped(&project));
    first.send("induction trains; finish\n", "is proved");
    second.send("define one: 1 = 1\nuse one; induction trains; finish\n", "is proved");
    first.send("define two: 2 = 2\n", "LEMMAS/two/THM");
    let stored = project.read(PROOFS);
    assert_eq!((stored.matches("\nproof ").count(), stored.matches("\nlemma ").count()), (2, 2), "{stored}");
}

#[test]
fn two_repls_cannot_give_one_name_to_two_lemmas() {
    let project = line();
    let (mut first, mut second) = (Dialogue::piped(&project), Dialogue::piped(&project));
    first.send("define one: 1 = 1\ndefine same: 3 = 3\n", "LEMMAS/same/THM");
    // This save takes in the file, but not yet its lemmas.
    second.send("induction trains\n", "|-  departure(0)");
    let before = project.read(PROOFS);
    second.send(
        "define one: 2 = 2\n",
        "`one` has been saved there, `1 = 1`; give yours another name: `define NAME: 2 = 2`",
    );
    assert_eq!(project.read(PROOFS), before);
    second.send("define two: 2 = 2\nfinish\n", "is proved, and saved");
    first.send("define two: 4 = 4\n", "`two` has been saved there, `2 = 2`");
    first.send("lemmas\n", "LEMMAS/two/THM");
    assert_eq!(project.read(PROOFS).matches("\nlemma ").count(), 3);
    let run = project.run(&["replay", ".", "--only", &format!("LEMMAS,{LAST_TRAIN}")]);
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
}

#[test]
fn a_late_save_does_not_give_one_name_to_two_lemmas() {
    let project = line();
    let theirs = "tappet proofs 1\n\nlemma one\n  1 = 1\n";
    project.write("other/Line.proof", theirs);
    project.write("proofs", "a file where the folder would be");
    let typed = "define one: 2 = 2\ninduction trains; finish\nsave other\n";
    let run = project.repl(&OPENING, typed);
    assert!(
        run.stdout.contains("another lemma called `one`") && run.stdout.contains("lemma one\n  2 = 2"),
        "{}",
        run.stdout
    );
    assert_eq!((run.code, project.read("other/Line.proof").as_str()), (Some(2), theirs));
    assert_eq!(project.repl(&OPENING, &format!("{typed}forget one\ndefine two: 2 = 2\n")).code, Some(0));
    let stored = project.read("other/Line.proof");
    assert!(
        stored.starts_with(theirs) && stored.contains("lemma two") && stored.contains("\nproof "),
        "{stored}"
    );
    assert_eq!(stored.matches("lemma one").count(), 1);
}

#[test]
fn unfinished_work_resumes_and_saving_keeps_what_it_does_not_know() {
    let project = line();
    let foreign = "// mine\ntappet proofs 1\n\nnote for later\n   anything\n\nproof gone/old/INV @0\n  auto\n\n// why\n";
    project.write(PROOFS, format!("{foreign}proof {LAST_TRAIN}\n  // how\n  split\n"));
    let run = project.repl(&OPENING, "induction trains\nauto\n");
    assert!(
        run.stdout.contains("The stored script stops here") && run.stdout.contains("unfinished"),
        "{}",
        run.stdout
    );
    assert!(
        run.stderr.contains("not understood") && run.stderr.contains("no obligation has"),
        "{}",
        run.stderr
    );
    assert!(project.read(PROOFS).contains("  split\n"));
    assert_eq!(project.repl(&OPENING, "auto\n").code, Some(0));
    let stored = project.read(PROOFS);
    assert!(stored.starts_with(foreign), "{stored}");
    assert!(stored.ends_with("\n  // how\n  induction trains\n    auto\n    auto\n"), "{stored}");
}

#[test]
fn work_that_cannot_be_saved_is_not_dropped() {
    let project = line();
    project.write("proofs", "a file where the folder would be");
    let run = project.repl(&OPENING, "induction trains; finish\nquit\n");
    assert_eq!(run.code, Some(2));
    assert!(
        run.stdout.contains("NOT saved") && run.stdout.contains("  induction trains\n    auto\n"),
        "{}",
        run.stdout
    );
    assert_eq!(project.repl(&OPENING, "induction trains; finish\nquit\nsave other\nquit\n").code, Some(0));
    assert_eq!(project.run(&["replay", ".", "--proofs", "other", "--only", LAST_TRAIN]).code, Some(0));
}

#[test]
fn a_lemma_is_assumed_until_it_is_proved() {
    let typed = "define sum: !(nn, ff).(nn : NATURAL & ff : NATURAL --> NATURAL & \
        !(tt, uu).(tt : NATURAL1 & uu = tt - 1 => ff(tt) > ff(uu)) => ff(nn) >= nn)
        use sum; induction trains; finish
        go LEMMAS/sum/THM
        define helper: A \\/ A = A
        use helper
        everywhere intro; induction nn; finish
        list all
        forget sum
        list";
    let shown = line().repl(&OPENING, typed).stdout;
    let mut rest = shown.as_str();
    let wanted = [
        "open       LEMMAS/sum/THM",
        "is assumed",
        "assumes: lemma sum",
        "(for finite types)",
        "LEMMAS/sum/THM is proved",
        "proved     ASSERTIONS/last_train/THM  (by script)",
        "open       ASSERTIONS/last_train/THM  (its script fails)",
    ];
    for text in wanted {
        rest = rest.split_once(text).unwrap_or_else(|| panic!("no `{text}` in {shown}")).1;
    }
    assert!(!shown.contains("error"), "{shown}");
}

#[test]
fn a_bad_line_says_why_and_changes_nothing() {
    let project = line();
    let lines = [
        "indution trains",
        "have",
        "have trains",
        "have (",
        "cases SECTION in",
        "witness 1",
        "rewrite",
        "rewrite 99",
        "instantiate headway with ahead",
        "instantiate 0 with 1",
        "induction",
        "undo",
        "undo x",
        "go [",
        "go nothing",
        "define",
        "define 1: 1 = 1",
        "define wrong: 1",
        "forget it",
        "ph()",
        "eh(,)",
        "ääh",
        ")",
        "smt nothing",
        "show 99",
    ];
    let run = project.repl(&OPENING, &lines.join("\n"));
    assert_eq!(run.stdout.matches("\nerror: ").count(), lines.len(), "{}", run.stdout);
    assert!(run.stdout.contains("did you mean `induction`?") && run.stderr.is_empty(), "{}", run.stderr);
    assert!(!project.path().join(PROOFS).exists());
    assert_eq!(project.repl(&[".", "nothing"], "").code, Some(2));
}
