//! `tappet fmt`

use std::path::{Path, PathBuf};

use super::output::{self, count};
use super::{ExitStatus, diagnostics};
use crate::model::{self, Loader, Settings};
use crate::source::{self, Diagnostic, SourceFile};
use crate::syntax;

#[derive(clap::Args)]
pub struct Arguments {
    /// Components and definition files, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Also look here for definition files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let settings = Settings { include_folders: arguments.include_folders.clone(), ..Settings::default() };
    let (paths, mut errors) =
        model::list_files(&arguments.paths, &[model::COMPONENT_EXTENSIONS, &["def"]].concat());
    let (mut changed, mut unchanged) = (0, 0);
    for path in &paths {
        match format(path, &settings, arguments.check) {
            Ok(true) => {
                changed += 1;
                output::line(path.display());
            }
            Ok(false) => unchanged += 1,
            Err(found) => errors.extend(found),
        }
    }
    diagnostics::print(&errors);
    let verb = if arguments.check { "would change" } else { "changed" };
    output::note(format_args!("{} {verb}, {unchanged} already laid out", count(changed, "file")));
    if errors.iter().any(Diagnostic::is_error) {
        ExitStatus::BadInput
    } else if arguments.check && changed > 0 {
        ExitStatus::Incomplete
    } else {
        ExitStatus::Success
    }
}

/// Returns whether the layout differs from the file's.
fn format(path: &Path, settings: &Settings, check: bool) -> Result<bool, Vec<Diagnostic>> {
    let failed = |verb, reason: &dyn ToString| {
        vec![Diagnostic::unlocated(format!("cannot {verb} {}: {}", path.display(), reason.to_string()))]
    };
    let decoded = source::read(path).map_err(|error| failed("read", &error))?;
    if decoded.damaged {
        return Err(failed("lay out", &"some bytes do not fit its encoding, and would be lost"));
    }
    let file = SourceFile::new(path, &decoded.text);
    if !model::has_extension(path, &["def"]) {
        Loader::new(settings).check_syntax(&file)?;
    }
    let text = syntax::format(&file)?;
    if text != decoded.text && !check {
        source::replace(path, &decoded.encode_alike(&text)).map_err(|error| failed("write", &error))?;
    }
    Ok(text != decoded.text)
}
