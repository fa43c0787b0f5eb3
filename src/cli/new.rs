//! `tappet new`

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use include_dir::{Dir, include_dir};

use super::{ExitStatus, diagnostics, output};
use crate::proof::proof_path;
use crate::source::Diagnostic;

const CROSSING: [(&str, &[u8]); 2] = [
    ("Crossing.mch", include_bytes!("new/Crossing.mch")),
    ("Crossing_signal.ref", include_bytes!("new/Crossing_signal.ref")),
];
static MACHINES: Dir = include_dir!("$CARGO_MANIFEST_DIR/machines");
static PROOFS: Dir = include_dir!("$CARGO_MANIFEST_DIR/proofs");

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for it, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Copy this railway development, with its page, its data and its proofs
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(MACHINES.dirs().filter_map(|own| own.path().to_str())))]
    from: Option<String>,
}

pub fn run(Arguments { folder, from }: &Arguments) -> ExitStatus {
    let mut created = Vec::new();
    if let Err(error) = create(folder, from.as_deref(), &mut created) {
        // Half a development is of no use, and would stand in the way of a second try.
        created.iter().for_each(|path| _ = fs::remove_file(path));
        diagnostics::print(&[error]);
        return ExitStatus::BadInput;
    }
    if let Some(name) = from {
        let page = folder.join("README.md");
        let page = if created.contains(&page) {
            format!("\n\n{} describes it, and has more commands.", shell_word(&page))
        } else {
            String::new()
        };
        output::line(format_args!(
            "Created a copy of `{name}`. Prove it with:\n\n    tappet prove {}{page}",
            shell_word(folder)
        ));
        return ExitStatus::Success;
    }
    let [machine, refinement] = CROSSING.map(|(name, _)| shell_word(&folder.join(name)));
    output::line(format_args!(
        "Created a level crossing, {machine}, and its refinement, {refinement}.

Prove them, search their states, or step through them:

    tappet prove {}
    tappet explore {refinement}
    tappet animate {refinement}

To see a counterexample, delete `& barriers = lowered` from `enter` in the machine, and prove again.",
        shell_word(folder)
    ));
    ExitStatus::Success
}

/// Each with its place. `folder` exists, as that decides where its proofs are looked for.
fn files(folder: &Path, from: Option<&str>) -> Vec<(PathBuf, &'static [u8])> {
    let Some(name) = from else { return CROSSING.map(|(name, content)| (folder.join(name), content)).into() };
    let own = |all: &'static Dir| {
        let files = all.get_dir(name).into_iter().flat_map(Dir::files);
        files.map(|file| (folder.join(file.path().file_name().unwrap_or_default()), file.contents()))
    };
    own(&MACHINES).chain(own(&PROOFS).map(|(path, content)| (proof_path(&path, None), content))).collect()
}

fn create(folder: &Path, from: Option<&str>, created: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let failed = |path: &Path, error: io::Error| {
        Diagnostic::unlocated(format!("cannot create {}: {error}", path.display()))
    };
    fs::create_dir_all(folder).map_err(|error| failed(folder, error))?;
    for (path, content) in files(folder, from) {
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| failed(&path, error))?;
        let mut file = File::create_new(&path).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Diagnostic::unlocated(format!("{} already exists", path.display()))
                .with_help("nothing was changed; choose another folder"),
            _ => failed(&path, error),
        })?;
        created.push(path.clone());
        file.write_all(content).map_err(|error| failed(&path, error))?;
    }
    Ok(())
}

/// `path` as it must be typed in a shell.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = format!("{}{text}", if text.starts_with('-') { "./" } else { "" });
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
