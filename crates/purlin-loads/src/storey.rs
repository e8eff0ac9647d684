//! The weights of storeys, and the forces that accelerations give them.

use glam::{DMat3, DVec3};
use purlin_core::{Entity, Finding, Handle, NEAR_MISS, Result, Store, Transaction, Vertex};
use purlin_structure::Storey;
use purlin_structure::internal::{MEMBERS, finite, require};
use purlin_topology::TopologyQueries;

use crate::resultant::{Scope, contents};
use crate::{Force, GRAVITY, LoadCase, LoadType, PointLoad, PointLocation, Resultants};

/// What a storey weighs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyWeight {
    /// The storey.
    pub storey: Handle<Storey>,
    /// The weight in N of its share of the members and of the chosen loads.
    pub computed: f64,
    /// The weight that the storey states.
    pub stated: Option<f64>,
    /// The centre of the computed weight, if there is any.
    pub centre: Option<DVec3>,
}

impl StoreyWeight {
    /// The computed weight, or the stated one if the storey has nothing to compute it from.
    pub fn weight(&self) -> f64 {
        if self.computed == 0.0 { self.stated.unwrap_or(0.0) } else { self.computed }
    }
}

impl Resultants<'_> {
    /// The weights from the lowest storey to the highest: that of the members, and the downward part of the loads of
    /// each case or group times its factor. The self-weight of a case is not counted again. Columns and walls are shared
    /// as in [`on`](Self::on).
    pub fn storey_weights(&mut self, loads: &[(Entity, f64)]) -> Result<Vec<StoreyWeight>> {
        finite("a factor", loads.iter().map(|(_, factor)| *factor))?;
        let (store, mut weights) = (self.store, self.mass(Scope::Storeys)?);
        let up = store.structure()?.up.vector();
        weights
            .iter_mut()
            .for_each(|mass| (mass.sum, mass.first_moment) = (mass.sum * GRAVITY, mass.first_moment * GRAVITY));
        for (container, share) in loads {
            for (load, factor) in contents(store, *container)?.1 {
                self.sample_load(load, Scope::Storeys, &mut |storey, at, force| {
                    weights[storey].add(at, -force.force.dot(up) * factor * share)
                })?;
            }
        }
        let weigh = |(storey, weight): (&Handle<Storey>, &crate::resultant::Weighted)| {
            let centre = Some(weight.first_moment / weight.sum).filter(|centre| centre.is_finite());
            Ok(StoreyWeight {
                storey: *storey,
                computed: weight.sum,
                stated: store.get(*storey)?.stated_weight,
                centre,
            })
        };
        self.storeys.iter().zip(&weights).map(weigh).collect()
    }
}

/// The force of inertia on one storey, and what it comes to with those above.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyForce {
    /// The storey.
    pub storey: Handle<Storey>,
    /// Its mass times its acceleration.
    pub force: DVec3,
    /// Where that acts: at the storey's level, above or below its centre of weight.
    pub at: Option<DVec3>,
    /// The sum of its force and all those above.
    pub shear: DVec3,
    /// The moment of the forces above about its level.
    pub overturning: DVec3,
}

/// The forces of inertia on all storeys.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyForces {
    /// From the lowest storey to the highest.
    pub storeys: Vec<StoreyForce>,
    /// The shear at the ground storey, or at the lowest if none is marked so. It includes that storey's own force.
    pub base_shear: DVec3,
    /// The overturning moment there.
    pub base_overturning: DVec3,
}

impl StoreyForces {
    /// From the weights of [`Resultants::storey_weights`], and an acceleration in m/s² for each.
    pub fn new(store: Store<'_>, weights: &[StoreyWeight], accelerations: &[DVec3]) -> Result<Self> {
        let one_each = !weights.is_empty() && weights.len() == accelerations.len();
        require(
            one_each,
            "the number of accelerations",
            accelerations.len(),
            &format!("that of the storeys, {}, and not zero", weights.len()),
        )?;
        finite("an acceleration", accelerations.iter().flat_map(|a| a.to_array()))?;
        let (up, mut storeys, mut above, mut base) = (store.structure()?.up.vector(), Vec::new(), None, None);
        for (weight, acceleration) in weights.iter().zip(accelerations).rev() {
            let (storey, force) = (store.get(weight.storey)?, acceleration * (weight.weight() / GRAVITY));
            let (level, shear, overturning) = above.unwrap_or((storey.elevation, DVec3::ZERO, DVec3::ZERO));
            let (overturning, shear) = (overturning + (up * (level - storey.elevation)).cross(shear), shear + force);
            let at = weight.centre.map(|centre| centre + up * (storey.elevation - centre.dot(up)));
            storeys.push(StoreyForce { storey: weight.storey, force, at, shear, overturning });
            above = Some((storey.elevation, shear, overturning));
            base = if storey.ground { Some((shear, overturning)) } else { base };
        }
        storeys.reverse();
        let (base_shear, base_overturning) = base.unwrap_or((storeys[0].shear, storeys[0].overturning));
        Ok(Self { storeys, base_shear, base_overturning })
    }

    /// Adds the forces as a load case. Each is spread over the members' Vertices at its storey's level, as a rigid floor
    /// would spread it, so that it acts through the centre of weight. Refused if a loaded storey has no such Vertex.
    pub fn add_case(&self, tx: &mut Transaction, name: &str) -> Result<Handle<LoadCase>> {
        let (store, mut loads) = (tx.store(), Vec::new());
        let up = store.structure()?.up.vector();
        let on_member =
            |vertex: Entity| store.meeting_at(vertex).iter().any(|owner| MEMBERS.contains(&store.kind(*owner)));
        for storey in self.storeys.iter().filter(|storey| storey.force != DVec3::ZERO) {
            let level = store.get(storey.storey)?.elevation;
            let at_level =
                store.all::<Vertex>().filter(|v| (v.point.dot(up) - level).abs() <= NEAR_MISS && on_member(v.entity()));
            let vertices: Vec<(Handle<Vertex>, DVec3)> =
                at_level.map(|vertex| (vertex.handle(), vertex.point)).collect();
            if vertices.is_empty() {
                let finding =
                    store.error(storey.storey, "not-found", "has no Vertex of a member at its level to take its force");
                return Err(Finding::hint(finding, "connect the model, or cut the columns at the storeys").into());
            }
            let points: Vec<DVec3> = vertices.iter().map(|(_, point)| *point).collect();
            loads.extend(vertices.iter().map(|(vertex, _)| *vertex).zip(spread(&points, storey.at, storey.force)));
        }
        tx.attempt(|tx| {
            let case = tx.add_named(name, LoadCase::new(LoadType::SeismicUnspecified))?;
            loads.into_iter().try_for_each(|(vertex, value)| {
                tx.add(PointLoad::new(case, vertex, PointLocation::Point, value)).map(drop)
            })?;
            Ok(case)
        })
    }
}

/// The least forces at these points that have the resultant of `force` acting at `at`. A moment that forces cannot
/// give, because the points lie on a line, is shared out as moments.
fn spread(points: &[DVec3], at: Option<DVec3>, force: DVec3) -> Vec<Force> {
    let count = points.len() as f64;
    let centre = points[0] + points.iter().map(|point| point - points[0]).sum::<DVec3>() / count;
    let moment = (at.unwrap_or(centre) - centre).cross(force);
    let inertia_of =
        |r: DVec3| DMat3::from_diagonal(DVec3::splat(r.length_squared())) - DMat3::from_cols(r * r.x, r * r.y, r * r.z);
    let inertia: DMat3 = points.iter().map(|point| inertia_of(point - centre)).sum();
    let softening = 1e-7 * (inertia.x_axis.x + inertia.y_axis.y + inertia.z_axis.z) + 1e-9;
    let inverse = (inertia + DMat3::from_diagonal(DVec3::splat(softening))).inverse();
    let turn = (0..2).fold(DVec3::ZERO, |turn, _| turn + inverse * (moment - inertia * turn));
    let rest = Some(moment - inertia * turn).filter(|rest| rest.length() > 1e-11 * force.length()).unwrap_or_default();
    points
        .iter()
        .map(|point| Force { force: force / count + turn.cross(point - centre), moment: rest / count })
        .collect()
}
