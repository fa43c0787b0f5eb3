//! Tappet, a refinement proof workbench for the B method.
//!
//! The command line is the product's interface; `docs/architecture.md` describes the layers.

#[doc(hidden)]
pub mod atelier;
pub mod cli;
mod drawing;
#[doc(hidden)]
pub mod eval;
#[doc(hidden)]
pub mod explore;
mod infer;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod logic;
mod lsp;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod obligations;
#[doc(hidden)]
pub mod proof;
#[doc(hidden)]
pub mod prover;
mod repl;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod runtime;
mod sheet;
#[doc(hidden)]
pub mod source;
mod station;
#[doc(hidden)]
pub mod syntax;
