//! Doing a command's work again whenever its files change.
//!
//! It polls, which also works on network drives and with editors that save by renaming.

use std::collections::{BTreeMap, BTreeSet};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::thread::{scope, sleep};
use std::time::Duration;

use super::subjects::{Inputs, Request};
use super::{ExitStatus, output};
use crate::model::{has_extension, list_files};
use crate::runtime::Interrupt;
use crate::source::{FileState, large_stack_thread};

const INTERVAL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";
/// Of the files that Tappet may read.
pub const INPUT_EXTENSIONS: &[&str] = &["mch", "ref", "imp", "sys", "def", "pog", "pmm", "proof"];

/// Those that exist.
type Snapshot = BTreeMap<PathBuf, FileState>;

/// `files`, the inputs under each PATH, and those beside a PATH or in a `-I` folder, where a missing
/// component may turn up.
fn snapshot(request: &Request, files: &BTreeSet<PathBuf>) -> Snapshot {
    let parents = request.paths.iter().filter(|path| !path.is_dir()).filter_map(|path| path.parent());
    let folders: BTreeSet<&Path> =
        parents.chain(request.settings.include_folders.iter().map(PathBuf::as_path)).collect();
    let entries =
        folders.into_iter().flat_map(|folder| std::fs::read_dir(folder.join("."))).flatten().flatten();
    let beside = entries.map(|entry| entry.path()).filter(|path| has_extension(path, INPUT_EXTENSIONS));
    let (under, _) = list_files(&request.paths, INPUT_EXTENSIONS);
    let stamped = |path: PathBuf| FileState::of(&path).map(|state| (path, state));
    files.iter().cloned().chain(under).chain(beside).filter_map(stamped).collect()
}

/// The files of a request, as they were when it was last read.
pub struct Watched {
    request: Request,
    files: BTreeSet<PathBuf>,
    seen: Snapshot,
    /// The REPL writes the proof files itself.
    pub ignores_proofs: bool,
}

impl Watched {
    pub fn new(request: Request) -> Self {
        Self { request, files: BTreeSet::new(), seen: Snapshot::new(), ignores_proofs: false }
    }

    fn snapshot(&self) -> Snapshot {
        let mut snapshot = snapshot(&self.request, &self.files);
        snapshot.retain(|path, _| !(self.ignores_proofs && has_extension(path, &["proof"])));
        snapshot
    }

    pub fn has_changed(&self) -> bool {
        self.snapshot() != self.seen
    }

    pub fn read(&mut self) -> Inputs {
        loop {
            // Taken before reading, so that no change can fall between the two.
            self.seen = self.snapshot();
            let inputs = self.request.read();
            self.files.extend(inputs.sources.iter().map(|file| file.path().to_path_buf()));
            self.files.extend(inputs.script_paths.iter().cloned());
            if self.snapshot().keys().eq(self.seen.keys()) {
                return inputs;
            }
        }
    }
}

/// Ends when stdout is closed. A change interrupts `work`, so that no result is older than the files.
pub fn run(request: Request, work: impl Fn(Inputs) -> ExitStatus + Sync) -> ExitStatus {
    let mut watched = Watched::new(request);
    loop {
        let inputs = watched.read();
        if std::io::stdout().is_terminal() && std::env::var_os("TERM").is_some_and(|name| name != "dumb") {
            output::line(CLEAR_SCREEN);
        }
        let round = || {
            let outcome = work(inputs);
            if !Interrupt::is_raised() && !output::is_closed() {
                output::note("Watching for changes; Ctrl-C ends it.");
            }
            outcome
        };
        let outcome = scope(|threads| {
            let worker = large_stack_thread().spawn_scoped(threads, round).ok()?;
            while !output::is_closed() && !watched.has_changed() {
                sleep(INTERVAL);
            }
            Interrupt::raise();
            worker.join().ok()
        });
        Interrupt::clear();
        match outcome {
            Some(outcome) if output::is_closed() => return outcome,
            // An editor may take several steps to save.
            Some(_) => sleep(INTERVAL),
            None => {
                output::note("error: the provers could not run");
                return ExitStatus::BadInput;
            }
        }
    }
}
