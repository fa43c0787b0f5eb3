//! The command line.

use std::process::ExitCode;

use clap::Parser;

/// A refinement proof workbench for the B method.
#[derive(Parser)]
#[command(name = "tappet", version, arg_required_else_help = true)]
struct Arguments {}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Arguments::parse();
    ExitCode::SUCCESS
}
