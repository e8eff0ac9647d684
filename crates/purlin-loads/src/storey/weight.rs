//! The weights of storeys.

use std::sync::Arc;

use glam::DVec3;
use purlin_core::{Entity, Handle, Result, View};
use purlin_structure::Storey;
use purlin_structure::internal::finite;

use crate::load::{FactoredLoad, case_contents};
use crate::resultant::{Scope, Weighted, all_members};
use crate::{GRAVITY, Resultants};

/// What a storey weighs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyWeight {
    /// The storey.
    pub storey: Handle<Storey>,
    /// The weight in N of its share of the members and of the chosen loads.
    pub computed: f64,
    /// The weight in N that the storey states.
    pub stated: Option<f64>,
    /// The centre of the computed weight, if there is any.
    pub centre: Option<DVec3>,
    /// The computed weight on each member or other host, which may be listed more than once.
    pub(super) parts: Arc<[HostWeight]>,
}

/// Some of a storey's weight, all on one member or other host.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct HostWeight {
    pub(super) host: Entity,
    /// In N, downward.
    pub(super) weight: Weighted,
}

impl StoreyWeight {
    /// The sum and the centre of the weights on a storey's hosts.
    fn new(storey: View<'_, Storey>, parts: Vec<HostWeight>) -> Self {
        // Unlike `sum`, this gives 0 and not -0 for a storey with no parts.
        let computed = parts.iter().fold(0.0, |sum, part| sum + part.weight.sum);
        // A first moment is the sum of each weight times its point in the model.
        let first_moment: DVec3 = parts.iter().map(|part| part.weight.first_moment).sum();
        // With a weight of zero this is not finite, and there is no centre.
        let centre = first_moment / computed;
        Self {
            storey: storey.handle(),
            computed,
            stated: storey.stated_weight,
            centre: if centre.is_finite() {
                Some(centre)
            } else {
                None
            },
            parts: parts.into(),
        }
    }

    /// The computed weight in N. If that is zero, it is the stated weight, or zero if none is
    /// stated.
    pub fn weight(&self) -> f64 {
        if self.computed == 0.0 {
            self.stated.unwrap_or(0.0)
        } else {
            self.computed
        }
    }
}

impl Resultants<'_> {
    /// The weight of each storey, from the lowest to the highest. It is the weight of the members,
    /// plus the downward part of the loads of each case or group in `loads`, times its factor. A
    /// model without storeys gives an empty list. The self-weight of a case is not counted again.
    /// Columns and walls are shared as in [`on`](Self::on).
    pub fn storey_weights(&mut self, loads: &[(Entity, f64)]) -> Result<Vec<StoreyWeight>> {
        finite("a factor", loads.iter().map(|(_, factor)| *factor))?;
        let store = self.store;
        let up = store.structure()?.up.vector();
        // There is a slice for each storey, in the order of `self.storeys`. A model without storeys
        // has one slice, which the `zip` at the end drops. Masses are in kg.
        let mut parts_by_storey = vec![Vec::new(); self.slice_count(Scope::Storeys)];
        for member in all_members(store) {
            self.sample_mass(member, Scope::Storeys, |storey, point, mass| {
                add_weight(&mut parts_by_storey[storey], member, point, mass * GRAVITY);
            })?;
        }
        for &(container, container_factor) in loads {
            // `factor` is the factor with which a case takes the load's group, or else 1. Samples
            // are in the model's axes, and a sample's slice is the index of its storey.
            for FactoredLoad { load, factor } in case_contents(store, container)?.loads {
                self.sample_load(load, Scope::Storeys, &mut |host, sample| {
                    let downward = -sample.force.force.dot(up);
                    let weight = downward * factor * container_factor;
                    add_weight(
                        &mut parts_by_storey[sample.slice],
                        host,
                        sample.point,
                        weight,
                    );
                })?;
            }
        }
        self.storeys
            .iter()
            .zip(parts_by_storey)
            .map(|(storey, parts)| Ok(StoreyWeight::new(store.get(*storey)?, parts)))
            .collect()
    }
}

/// Adds a weight in N at a point to the last of a storey's parts if that is on the same host, and
/// otherwise to a new one.
fn add_weight(parts: &mut Vec<HostWeight>, host: Entity, point: DVec3, weight: f64) {
    if let Some(last) = parts.last_mut()
        && last.host == host
    {
        last.weight.add(point, weight);
    } else {
        let mut part = HostWeight {
            host,
            weight: Weighted::default(),
        };
        part.weight.add(point, weight);
        parts.push(part);
    }
}
