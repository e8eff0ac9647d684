//! The weights of storeys, and the forces that accelerations give them.

mod force;
mod vertices;
mod weight;

pub use force::{StoreyForce, StoreyForces};
pub use weight::StoreyWeight;
