//! Generators of the models that Purlin's benchmarks and tests use, and the edits that they time.

mod building;
mod building_blocks;
mod coarse_grid;
mod edits;
mod irregular;
mod loose;
mod tower;

pub use building::{Bracing, Building, BuildingPiece, Floors, Imperfection, PieceKind, Scheme};
pub use edits::{EDITS, EditTimes, NamedEdit, Subject, Timed, time_edit};
pub use loose::Loose;
pub use tower::Tower;
