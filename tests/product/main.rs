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
mod structure;
mod support;
mod terminal;
mod validate;
mod workbench;
mod workers;
