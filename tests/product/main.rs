//! Tests through the `tappet` binary, one module for each topic.

mod obligations;
mod semantics;
mod support;
