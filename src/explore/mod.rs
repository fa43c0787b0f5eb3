//! Running a component: the model checker, the animator, and validation of data.

mod action;
mod animator;
mod bounds;
mod compiled;
mod constants;
mod ctl;
mod cut_sets;
mod explain;
mod fault;
mod graph;
mod model;
mod operation;
mod packing;
mod sampling;
mod search;
mod simulation;
mod solve;
mod stepper;
mod store;
mod system;
mod trace;
mod translate;
mod worker;

pub use animator::{Animator, LineError};
pub use bounds::{Bounds, SetSize};
pub use constants::{CheckedProperty, Constants, PropertyStatus};
pub use ctl::{Ctl, CtlAnswer};
pub use cut_sets::{CutSet, CutSets};
pub use fault::{Fault, FaultKind};
pub use model::FiniteModel;
pub use sampling::Snapshot;
pub use search::{Exploration, Finding, Progress, SearchOptions, StopReason, explore};
pub use stepper::{Stepper, Transition};
pub use system::System;
pub use trace::Trace;
