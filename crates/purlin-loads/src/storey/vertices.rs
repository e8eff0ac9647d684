//! Storey forces as point loads on the Vertices of each level.
//!
//! A `StoreyForce` has its `force` in N in the model's axes, and acts `at` a point on the storey's
//! level. Its `parts` are the weights on its hosts, each with a `sum` in N and a `first_moment`,
//! which is the sum of each weight times its point. `spread` gives one force and moment for each
//! point, in order, and together they have the resultant of the load.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, Handle, NEAR_MISS, Result, Store, Transaction, Vertex, View, codes};
use purlin_structure::{CurveMember, Storey, SurfaceMember, SurfaceMemberClass, SurfaceType};
use purlin_topology::TopologyQueries;

use super::force::{StoreyForce, StoreyForces};
use crate::spreading::{WeightedPoint, spread};
use crate::{Force, LoadCase, LoadResistance, LoadType, PointLoad, PointLocation};

/// The share of a storey's weight that every Vertex starts with. If no host adds to any share, the
/// Vertices take the force equally.
const LEAST_SHARE: f64 = 1e-12;

/// A force or a moment at a Vertex that is no more than this fraction of its storey's force is only
/// rounding.
const NEGLIGIBLE: f64 = 1e-11;

impl StoreyForces {
    /// Adds the forces as a load case. The share of each member goes to its own Vertices at the
    /// storey's level, and the whole acts through the centre of weight. Refused if a loaded
    /// storey has no Vertex of a member with stiffness.
    pub fn add_case(&self, tx: &mut Transaction, name: &str) -> Result<Handle<LoadCase>> {
        let mut loads = Vec::new();
        for storey in &self.storeys {
            if storey.force != DVec3::ZERO {
                loads.extend(loads_at_vertices(tx.store(), storey)?);
            }
        }
        tx.attempt(|tx| {
            let case = tx.add_named(name, LoadCase::new(LoadType::SeismicUnspecified))?;
            for VertexLoad { vertex, value, .. } in loads {
                if value != Force::ZERO {
                    tx.add(PointLoad::new(case, vertex, PointLocation::Point, value))?;
                }
            }
            Ok(case)
        })
    }
}

/// A Vertex on a storey's level, with what it has been given of the storey's force.
struct VertexLoad {
    vertex: Handle<Vertex>,
    point: DVec3,
    /// In the model's axes, with the moment about the Vertex.
    value: Force,
    /// The fraction of the storey's weight that it stands for.
    share: f64,
}

/// Loads on the Vertices of a storey's level that together are its force, acting through its centre
/// of weight. Some may be zero.
fn loads_at_vertices(store: Store<'_>, storey_force: &StoreyForce) -> Result<Vec<VertexLoad>> {
    let up = store.structure()?.up.vector();
    let storey = store.get(storey_force.storey)?;
    let mut loads = unloaded_vertices(storey, up)?;
    add_forces_of_hosts(&mut loads, storey_force, storey, up)?;
    add_remainder(&mut loads, storey_force);

    let negligible = NEGLIGIBLE * storey_force.force.length();
    let tidied = |vector: DVec3| {
        if vector.length() > negligible {
            vector
        } else {
            DVec3::ZERO
        }
    };
    for load in &mut loads {
        load.value = load.value.map(tidied);
    }
    Ok(loads)
}

/// The Vertices of members with stiffness that are within the near-miss length, 50 mm, of a
/// storey's level, each with no load yet. Refused if there are none.
fn unloaded_vertices(storey: View<'_, Storey>, up: DVec3) -> Result<Vec<VertexLoad>> {
    let store = storey.store();
    let is_held = |vertex: &View<Vertex>| {
        let owners = store.meeting_at(*vertex);
        owners.iter().any(|owner| has_stiffness(store, *owner))
    };
    let loads: Vec<VertexLoad> = store
        .all::<Vertex>()
        .filter(|vertex| (vertex.point.dot(up) - storey.elevation).abs() <= NEAR_MISS)
        .filter(is_held)
        .map(|vertex| VertexLoad {
            vertex: vertex.handle(),
            point: vertex.point,
            value: Force::ZERO,
            share: LEAST_SHARE,
        })
        .collect();
    if loads.is_empty() {
        let fault = "has no Vertex of a member at its level to take its force";
        let hint = "connect the model, or cut the columns at the storeys";
        return Err(storey.error(codes::NOT_FOUND, fault).hint(hint).into());
    }
    Ok(loads)
}

/// Spreads each host's share of a storey's force over those of its own Vertices that are in
/// `loads`. The share is in proportion to the host's weight, and acts on the level, above or below
/// the host's centre of weight.
///
/// Only forces are given. A moment that they cannot balance, and the share of a host with no Vertex
/// on the level, are left for [`add_remainder`].
fn add_forces_of_hosts(
    loads: &mut [VertexLoad],
    storey_force: &StoreyForce,
    storey: View<'_, Storey>,
    up: DVec3,
) -> Result<()> {
    let total_weight: f64 = storey_force.parts.iter().map(|part| part.weight.sum).sum();
    // A storey with only a stated weight has no hosts to share by. All its force is remainder.
    if total_weight == 0.0 {
        return Ok(());
    }
    let index_of: HashMap<Handle<Vertex>, usize> =
        loads.iter().map(|load| load.vertex).zip(0..).collect();
    for part in storey_force
        .parts
        .iter()
        .filter(|part| part.weight.sum != 0.0)
    {
        let vertices = storey.store().extent(part.host)?.vertices;
        // The host's Vertices that are not in `loads` are left out. If that is all of them,
        // `spread` gives nothing.
        let indices: Vec<usize> = vertices
            .iter()
            .filter_map(|vertex| index_of.get(vertex).copied())
            .collect();
        let equally_weighted: Vec<WeightedPoint> = indices
            .iter()
            .map(|&index| WeightedPoint {
                point: loads[index].point,
                weight: 1.0,
            })
            .collect();

        let centre = part.weight.first_moment / part.weight.sum;
        let at_level = centre + up * (storey.elevation - centre.dot(up));
        let share = part.weight.sum / total_weight;
        let values = spread(
            &equally_weighted,
            at_level,
            Force::new(storey_force.force * share),
        );
        for (&index, value) in indices.iter().zip(values) {
            loads[index].value.force += value.force;
            loads[index].share += share.abs() / indices.len() as f64;
        }
    }
    Ok(())
}

/// Spreads what the loads still lack of a storey's force and its moment over all of them, by their
/// shares. A storey with no centre of weight has its force at the mean of the Vertices.
fn add_remainder(loads: &mut [VertexLoad], storey_force: &StoreyForce) {
    let mean_point = || loads.iter().map(|load| load.point).sum::<DVec3>() / loads.len() as f64;
    let centre = storey_force.at.unwrap_or_else(mean_point);
    // `at_arm` adds arm × force to the moment, so this total is about the centre.
    let placed: Force = loads
        .iter()
        .map(|load| load.value.at_arm(load.point - centre))
        .sum();
    let remainder = Force::new(storey_force.force) - placed;
    let points: Vec<WeightedPoint> = loads
        .iter()
        .map(|load| WeightedPoint {
            point: load.point,
            weight: load.share,
        })
        .collect();
    for (load, extra) in loads.iter_mut().zip(spread(&points, centre, remainder)) {
        load.value += extra;
    }
}

/// Whether an element can take a force at its Vertices: it is a member, and not cladding, a bare
/// steel deck or non-structural.
fn has_stiffness(store: Store<'_>, element: Entity) -> bool {
    let is_stiff = |surface: View<SurfaceMember>| {
        let is_bare_deck = matches!(
            surface.body.surface_type,
            Some(SurfaceType::SteelDeck { .. })
        );
        surface.class != SurfaceMemberClass::Cladding && !is_bare_deck
    };
    let is_stiff_member = store.cast::<CurveMember>(element).is_some()
        || store.cast::<SurfaceMember>(element).is_some_and(is_stiff);
    let is_structural = store
        .cast::<LoadResistance>(element)
        .is_none_or(|resistance| *resistance != LoadResistance::NonStructural);
    is_stiff_member && is_structural
}
