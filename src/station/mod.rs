//! Track plans and control tables, read into data for the interlocking's `Layout`.
//!
//! Nothing here is trusted. It writes a data machine, which `validate` checks like any other.

mod compare;
mod conflicts;
mod cutting;
mod import;
mod listing;
mod machine;
mod plan;
mod protection;
mod railml2;
mod railml3;
mod routes;
mod sections;
mod table;
mod tabled_routes;
mod track;
mod upgrade;

pub use compare::differences;
pub use import::{Import, PLAN_EXTENSIONS, read_data};
pub use listing::ListedRoute;
pub use plan::{POSITIONS, SignalKind};
pub use sections::{Name, Station};
pub use track::{EndKind, Hand, Port, Track, Vertex, VertexKind, Way, Xy, shape_length};
pub use upgrade::upgrade;
