//! Schematic pictures of track, and pages that step through states on them.

mod coordinates;
mod diagram;
mod layout;
mod levels;
mod orientation;
mod page;
mod scene;
mod svg;

pub use diagram::Diagram;
pub use page::Frame;
pub use scene::{Scene, StateReader};
