//! Tests through the `tappet` binary, one module for each topic.

mod animate;
mod check;
mod explore;
mod fmt;
mod infer;
mod lsp;
mod manual;
mod new;
mod obligations;
mod pog;
mod proofs;
mod prove;
mod railway;
mod repl;
mod report;
mod semantics;
mod station;
mod structure;
mod support;
mod tables;
mod terminal;
mod validate;
mod workbench;
mod workers;
