//! Tests through the `tappet` binary, one module for each topic.

mod check;
mod fmt;
mod obligations;
mod pog;
mod proofs;
mod prove;
mod railway;
mod repl;
mod semantics;
mod support;
mod workers;
