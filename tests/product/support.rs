//! Running the binary on files of a test's own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    fn of(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}\n{}", self.stdout, self.stderr))
    }
}

/// A folder that lasts as long as the value.
pub struct Project {
    files: TempDir,
    cache: TempDir,
}

impl Project {
    pub fn new() -> Self {
        Self { files: TempDir::new().unwrap(), cache: TempDir::new().unwrap() }
    }

    /// A file for each component, named after its header.
    pub fn of(components: &[&str]) -> Self {
        let project = Self::new();
        for text in components {
            let mut words = text.split([' ', '(', '\n']);
            let extension = match words.next() {
                Some("REFINEMENT") => "ref",
                Some("IMPLEMENTATION") => "imp",
                _ => "mch",
            };
            project.write(&format!("{}.{extension}", words.next().unwrap()), text);
        }
        project
    }

    /// A copy of the files in a folder of the repository.
    pub fn copy_of(folder: impl AsRef<Path>) -> Self {
        let project = Self::new();
        for entry in std::fs::read_dir(in_repository(folder)).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                std::fs::copy(entry.path(), project.path().join(entry.file_name())).unwrap();
            }
        }
        project
    }

    pub fn path(&self) -> &Path {
        self.files.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn cache(&self) -> &Path {
        self.cache.path()
    }

    /// `tappet` in the folder, with a cache of the project's own.
    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tappet"));
        command.args(arguments).current_dir(self.path()).env("TAPPET_CACHE_DIR", self.cache());
        command
    }

    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Run {
        Run::of(self.command(arguments).output().unwrap())
    }

    /// `tappet repl` with these lines as its input.
    pub fn repl(&self, arguments: &[&str], lines: &str) -> Run {
        let input = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&input, lines).unwrap();
        let mut command = self.command(&[&["repl"], arguments].concat());
        Run::of(command.stdin(input.reopen().unwrap()).output().unwrap())
    }

    /// Each obligation that `prove` reports, as `Component id`, with its status.
    pub fn statuses(&self, arguments: &[&str]) -> Vec<(String, String)> {
        let run = self.run(&[&["prove", "--no-cache", "--format", "json"], arguments].concat());
        assert!(matches!(run.code, Some(0 | 1)), "{}\n{}", run.stdout, run.stderr);
        let (report, mut found) = (run.json(), Vec::new());
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        for component in report["components"].as_array().unwrap() {
            for obligation in component["obligations"].as_array().unwrap() {
                let name = format!("{} {}", text(&component["name"]), text(&obligation["id"]));
                found.push((name, text(&obligation["status"])));
            }
        }
        found
    }
}

pub fn in_repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn assert_refused(run: &Run, words: &[&str]) {
    assert!(
        run.code == Some(2) && words.iter().all(|word| run.stderr.contains(word)),
        "{words:?}\n{}{}",
        run.stdout,
        run.stderr
    );
}
