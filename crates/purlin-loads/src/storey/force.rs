//! The forces of inertia on storeys, with the shears and overturning moments that they add up to.

use std::sync::Arc;

use glam::DVec3;
use purlin_core::{Handle, Result, Store};
use purlin_structure::Storey;
use purlin_structure::internal::{finite, require};

use super::weight::{HostWeight, StoreyWeight};
use crate::GRAVITY;

/// The force of inertia on one storey, with the shear and the overturning moment at its level. All
/// are in the model's axes, in N and Nm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyForce {
    /// The storey.
    pub storey: Handle<Storey>,
    /// Its mass times its acceleration.
    pub force: DVec3,
    /// Where the force acts: at the storey's level, above or below its centre of weight. `None` if
    /// the storey has no computed weight, and so no centre.
    pub at: Option<DVec3>,
    /// The sum of its force and all those above.
    pub shear: DVec3,
    /// The moment of the forces above about its level.
    pub overturning: DVec3,
    /// The weight on each member or other host, by which the force is shared out.
    pub(super) parts: Arc<[HostWeight]>,
}

/// The forces of inertia on all storeys.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyForces {
    /// From the lowest storey to the highest.
    pub storeys: Vec<StoreyForce>,
    /// The shear at the ground storey, or at the lowest if none is marked so. It includes that
    /// storey's own force.
    pub base_shear: DVec3,
    /// The overturning moment there.
    pub base_overturning: DVec3,
}

impl StoreyForces {
    /// From the weights of [`Resultants::storey_weights`](crate::Resultants::storey_weights), and
    /// an acceleration in m/s² for each. Both run from the lowest storey to the highest.
    pub fn new(
        store: Store<'_>,
        weights: &[StoreyWeight],
        accelerations: &[DVec3],
    ) -> Result<Self> {
        validate_accelerations(accelerations, weights.len())?;
        let up = store.structure()?.up.vector();

        // The forces are added up from the top down. Of several ground storeys, the lowest counts.
        let mut storeys = Vec::new();
        let mut carried: Option<Carried> = None;
        let mut at_ground = None;
        for (weight, acceleration) in weights.iter().zip(accelerations).rev() {
            let storey = store.get(weight.storey)?;
            // The weight in N, over g, is the mass in kg.
            let force = acceleration * (weight.weight() / GRAVITY);
            let above = carried.unwrap_or(Carried::nothing_at(storey.elevation));
            let here = above.down_to(storey.elevation, up, force);
            // This moves a point along `up`, a unit vector, to the storey's elevation.
            let at_level = |centre: DVec3| centre + up * (storey.elevation - centre.dot(up));
            storeys.push(StoreyForce {
                storey: weight.storey,
                force,
                at: weight.centre.map(at_level),
                shear: here.shear,
                overturning: here.overturning,
                parts: weight.parts.clone(),
            });
            carried = Some(here);
            if storey.ground {
                at_ground = Some(here);
            }
        }
        storeys.reverse();

        // The check of the accelerations has made sure that there is a storey.
        let lowest = &storeys[0];
        Ok(Self {
            base_shear: at_ground.map_or(lowest.shear, |ground| ground.shear),
            base_overturning: at_ground.map_or(lowest.overturning, |ground| ground.overturning),
            storeys,
        })
    }
}

/// Refuses accelerations unless there is at least one storey, and one finite acceleration for each.
fn validate_accelerations(accelerations: &[DVec3], storey_count: usize) -> Result<()> {
    require(
        storey_count > 0 && accelerations.len() == storey_count,
        "the number of accelerations",
        accelerations.len(),
        &format!("that of the storeys, {storey_count}, and not zero"),
    )?;
    finite(
        "an acceleration",
        accelerations.iter().flat_map(DVec3::to_array),
    )
}

/// The sum of the forces on a level and above it, with their moment about that level, in the
/// model's axes.
#[derive(Clone, Copy)]
struct Carried {
    /// The height of the level, in metres.
    elevation: f64,
    /// The sum of the forces, in N.
    shear: DVec3,
    /// Their moment about the level, in Nm. Only their heights give them arms, not their places on
    /// plan.
    overturning: DVec3,
}

impl Carried {
    fn nothing_at(elevation: f64) -> Self {
        Self {
            elevation,
            shear: DVec3::ZERO,
            overturning: DVec3::ZERO,
        }
    }

    /// What is carried at a lower level, on which one more force acts. The shear from above has the
    /// height between the levels as its arm, and the new force has none.
    fn down_to(self, elevation: f64, up: DVec3, force: DVec3) -> Self {
        let arm = up * (self.elevation - elevation);
        Self {
            elevation,
            shear: self.shear + force,
            overturning: self.overturning + arm.cross(self.shear),
        }
    }
}
