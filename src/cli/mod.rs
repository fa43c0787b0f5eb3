//! The command line.

mod animate;
mod check;
mod checked_data;
mod completions;
mod diagnostics;
mod explore;
mod explore_report;
mod fmt;
mod infer;
mod lsp;
mod model_options;
mod new;
mod obligations;
mod options;
mod output;
mod prove;
mod prover_options;
mod repl;
mod report;
mod station;
mod subjects;
mod validate;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A refinement proof workbench for the B method.
#[derive(Parser)]
#[command(name = "tappet", version, arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start a small development that proves, or copy a railway one.
    New(new::Arguments),
    /// Check syntax, types, visibility and architecture.
    Check(check::Arguments),
    /// Lay out files in the standard way, changing only white space.
    Fmt(fmt::Arguments),
    /// Discharge the proof obligations, or show counterexamples.
    Prove(prove::Arguments),
    /// Check every proof again, stored scripts too, with no cache.
    Replay(prove::Arguments),
    /// Prove, and write an account of it for an assessor or for CI.
    Report(report::Arguments),
    /// Prove open proof obligations step by step.
    Repl(repl::Arguments),
    /// Find the conjuncts that an invariant lacks, or a trace that breaks it.
    Infer(infer::Arguments),
    /// Answer queries on standard input; the provers start this themselves.
    #[command(hide = true)]
    Z3Worker,
    /// Print the proof obligations.
    Obligations(obligations::Arguments),
    /// Search the reachable states for faults, a goal, or the answer to a CTL formula.
    Explore(explore::Arguments),
    /// Take steps by hand or at random, or replay a trace.
    Animate(animate::Arguments),
    /// Check the PROPERTIES against concrete data.
    Validate(validate::Arguments),
    /// Derive, compare, import and draw the control table and track plan of a station.
    #[command(subcommand)]
    Station(station::Command),
    /// Serve an editor, by the Language Server Protocol.
    Lsp(lsp::Arguments),
    /// Print a script that lets a shell complete these commands.
    Completions(completions::Arguments),
}

/// How a command ended, which is its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ExitStatus {
    Success = 0,
    /// Something is open, assumed, disproved, violated or not fully explored.
    Incomplete = 1,
    BadInput = 2,
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let outcome = crate::source::with_large_stack(|| match command {
        Command::New(arguments) => new::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Prove(arguments) => prove::run(&arguments),
        Command::Replay(arguments) => prove::run(&arguments.without_cache()),
        Command::Report(arguments) => report::run(&arguments),
        Command::Repl(arguments) => repl::run(arguments),
        Command::Infer(arguments) => infer::run(&arguments),
        Command::Z3Worker => crate::prover::solver::serve(),
        Command::Obligations(arguments) => obligations::run(&arguments),
        Command::Explore(arguments) => explore::run(&arguments),
        Command::Animate(arguments) => animate::run(&arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Station(command) => station::run(&command),
        Command::Lsp(arguments) => lsp::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments),
    });
    ExitCode::from(outcome.max(output::finish()) as u8)
}
