//! The weights of storeys, and the forces that accelerations give them.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat3, DVec3};
use purlin_core::{Entity, Handle, NEAR_MISS, Result, Store, Transaction, Vertex, View, codes};
use purlin_structure::internal::{finite, require};
use purlin_structure::{CurveMember, Storey, SurfaceMember, SurfaceMemberClass, SurfaceType};
use purlin_topology::TopologyQueries;

use crate::resultant::{Scope, Weighted, contents};
use crate::{
    Force, GRAVITY, LoadCase, LoadResistance, LoadType, PointLoad, PointLocation, Resultants,
};

/// What a storey weighs.
#[derive(Clone, Debug, PartialEq)]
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
    /// The computed weight on each member or other host.
    parts: Parts,
}

type Parts = Arc<[(Entity, Weighted)]>;

impl StoreyWeight {
    /// The computed weight, or the stated one if the storey has nothing to compute it from.
    pub fn weight(&self) -> f64 {
        if self.computed == 0.0 {
            self.stated.unwrap_or(0.0)
        } else {
            self.computed
        }
    }
}

impl Resultants<'_> {
    /// The weights from the lowest storey to the highest: that of the members, and the downward
    /// part of the loads of each case or group times its factor. The self-weight of a case is
    /// not counted again. Columns and walls are shared as in [`on`](Self::on).
    pub fn storey_weights(&mut self, loads: &[(Entity, f64)]) -> Result<Vec<StoreyWeight>> {
        finite("a factor", loads.iter().map(|(_, factor)| *factor))?;
        let (store, mut parts) = (
            self.store,
            vec![Vec::<(Entity, Weighted)>::new(); self.storeys.len().max(1)],
        );
        let up = store.structure()?.up.vector();
        let mut add = |host: Entity, storey: usize, at: DVec3, weight: f64| {
            let own = &mut parts[storey];
            own.extend(
                own.last()
                    .is_none_or(|(last, _)| *last != host)
                    .then_some((host, Weighted::default())),
            );
            own.last_mut()
                .into_iter()
                .for_each(|(_, sum)| sum.add(at, weight));
        };
        let members = store
            .all::<CurveMember>()
            .map(Entity::from)
            .chain(store.all::<SurfaceMember>().map(Entity::from));
        for member in members {
            let emit =
                &mut |storey, at, mass: Force| add(member, storey, at, mass.force.x * GRAVITY);
            self.sample(member, Scope::Storeys, emit, |sampler| sampler.mass(member))?;
        }
        for (container, share) in loads {
            for (load, factor) in contents(store, *container)?.1 {
                self.sample_load(load, Scope::Storeys, &mut |host, storey, at, force| {
                    add(host, storey, at, -force.force.dot(up) * factor * share);
                })?;
            }
        }
        let weigh = |(storey, parts): (&Handle<Storey>, Vec<(Entity, Weighted)>)| {
            let computed = parts.iter().fold(0.0, |sum, (_, part)| sum + part.sum);
            let centre = parts
                .iter()
                .map(|(_, part)| part.first_moment)
                .sum::<DVec3>()
                / computed;
            let (centre, stated) = (
                centre.is_finite().then_some(centre),
                store.get(*storey)?.stated_weight,
            );
            Ok(StoreyWeight {
                storey: *storey,
                computed,
                stated,
                centre,
                parts: parts.into(),
            })
        };
        self.storeys.iter().zip(parts).map(weigh).collect()
    }
}

/// The force of inertia on one storey, and what it comes to with those above.
#[derive(Clone, Debug, PartialEq)]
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
    parts: Parts,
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
    /// From the weights of [`Resultants::storey_weights`], and an acceleration in m/s² for each.
    pub fn new(
        store: Store<'_>,
        weights: &[StoreyWeight],
        accelerations: &[DVec3],
    ) -> Result<Self> {
        let one_each = !weights.is_empty() && weights.len() == accelerations.len();
        require(
            one_each,
            "the number of accelerations",
            accelerations.len(),
            &format!("that of the storeys, {}, and not zero", weights.len()),
        )?;
        finite(
            "an acceleration",
            accelerations.iter().flat_map(|a| a.to_array()),
        )?;
        let (up, mut storeys, mut above, mut base) =
            (store.structure()?.up.vector(), Vec::new(), None, None);
        for (weight, acceleration) in weights.iter().zip(accelerations).rev() {
            let (storey, force) = (
                store.get(weight.storey)?,
                acceleration * (weight.weight() / GRAVITY),
            );
            let (level, shear, overturning) =
                above.unwrap_or((storey.elevation, DVec3::ZERO, DVec3::ZERO));
            let (overturning, shear) = (
                overturning + (up * (level - storey.elevation)).cross(shear),
                shear + force,
            );
            let at = weight
                .centre
                .map(|centre| centre + up * (storey.elevation - centre.dot(up)));
            storeys.push(StoreyForce {
                storey: weight.storey,
                force,
                at,
                shear,
                overturning,
                parts: weight.parts.clone(),
            });
            above = Some((storey.elevation, shear, overturning));
            base = if storey.ground {
                Some((shear, overturning))
            } else {
                base
            };
        }
        storeys.reverse();
        let (base_shear, base_overturning) =
            base.unwrap_or((storeys[0].shear, storeys[0].overturning));
        Ok(Self {
            storeys,
            base_shear,
            base_overturning,
        })
    }

    /// Adds the forces as a load case. The share of each member goes to its own Vertices at the
    /// storey's level, and the whole acts through the centre of weight. Refused if a loaded
    /// storey has no Vertex of a member with stiffness.
    pub fn add_case(&self, tx: &mut Transaction, name: &str) -> Result<Handle<LoadCase>> {
        let mut loads = Vec::new();
        for storey in self
            .storeys
            .iter()
            .filter(|storey| storey.force != DVec3::ZERO)
        {
            loads.extend(
                storey
                    .at_vertices(tx.store())?
                    .into_iter()
                    .filter(|(_, value)| *value != Force::ZERO),
            );
        }
        tx.attempt(|tx| {
            let case = tx.add_named(name, LoadCase::new(LoadType::SeismicUnspecified))?;
            loads.into_iter().try_for_each(|(vertex, value)| {
                tx.add(PointLoad::new(case, vertex, PointLocation::Point, value))
                    .map(drop)
            })?;
            Ok(case)
        })
    }
}

impl StoreyForce {
    fn at_vertices(&self, store: Store<'_>) -> Result<Vec<(Handle<Vertex>, Force)>> {
        let (up, level) = (
            store.structure()?.up.vector(),
            store.get(self.storey)?.elevation,
        );
        let is_held = |vertex: &View<Vertex>| {
            store
                .meeting_at(*vertex)
                .iter()
                .any(|owner| has_stiffness(store, *owner))
        };
        let at_level = store
            .all::<Vertex>()
            .filter(|vertex| (vertex.point.dot(up) - level).abs() <= NEAR_MISS);
        let vertices: Vec<View<Vertex>> = at_level.filter(is_held).collect();
        if vertices.is_empty() {
            let finding = store.error(
                self.storey,
                codes::NOT_FOUND,
                "has no Vertex of a member at its level to take its force",
            );
            return Err(finding
                .hint("connect the model, or cut the columns at the storeys")
                .into());
        }
        let places: HashMap<Handle<Vertex>, usize> = vertices
            .iter()
            .map(|vertex| vertex.handle())
            .zip(0..)
            .collect();
        let whole: f64 = self.parts.iter().map(|(_, part)| part.sum).sum();
        let (mut shares, mut forces) = (
            vec![1e-12; vertices.len()],
            vec![Force::ZERO; vertices.len()],
        );
        for (host, part) in self
            .parts
            .iter()
            .filter(|(_, part)| whole != 0.0 && part.sum != 0.0)
        {
            let own: Vec<usize> = store
                .extent(*host)?
                .vertices
                .iter()
                .filter_map(|v| places.get(v).copied())
                .collect();
            let (points, centre) = (
                Vec::from_iter(own.iter().map(|at| (vertices[*at].point, 1.0))),
                part.first_moment / part.sum,
            );
            let (centre, share) = (centre + up * (level - centre.dot(up)), part.sum / whole);
            for (at, force) in
                own.iter()
                    .zip(spread(&points, centre, Force::new(self.force * share)))
            {
                forces[*at].force += force.force;
                shares[*at] += share.abs() / own.len() as f64;
            }
        }
        // What has no Vertex at the level goes to all, by their weights.
        let points: Vec<(DVec3, f64)> = vertices
            .iter()
            .map(|vertex| vertex.point)
            .zip(shares)
            .collect();
        let centre = self.at.unwrap_or_else(|| {
            points.iter().map(|(point, _)| point).sum::<DVec3>() / points.len() as f64
        });
        let placed: Force = points
            .iter()
            .zip(&forces)
            .map(|((point, _), force)| force.at_arm(point - centre))
            .sum();
        let rest = spread(&points, centre, Force::new(self.force) - placed);
        let tidied = |force: Force| {
            force.map(|own| {
                if own.length() > 1e-11 * self.force.length() {
                    own
                } else {
                    DVec3::ZERO
                }
            })
        };
        Ok(vertices
            .iter()
            .zip(forces)
            .zip(rest)
            .map(|((at, own), rest)| (at.handle(), tidied(own + rest)))
            .collect())
    }
}

fn has_stiffness(store: Store<'_>, element: Entity) -> bool {
    let is_stiff = |surface: View<SurfaceMember>| {
        surface.class != SurfaceMemberClass::Cladding
            && !matches!(
                surface.body.surface_type,
                Some(SurfaceType::SteelDeck { .. })
            )
    };
    (store.cast::<CurveMember>(element).is_some() || store.cast(element).is_some_and(is_stiff))
        && store
            .cast::<LoadResistance>(element)
            .is_none_or(|own| *own != LoadResistance::NonStructural)
}

/// The least forces, for the weights of these points, that have the resultant of `load` acting at
/// `at`. A moment that forces cannot give, because the points lie on a line, is shared out as
/// moments.
pub fn spread(points: &[(DVec3, f64)], at: DVec3, load: Force) -> impl Iterator<Item = Force> {
    let sum: f64 = points.iter().map(|(_, weight)| weight).sum();
    let centre = points
        .iter()
        .map(|(point, weight)| (point - at) * (weight / sum))
        .sum::<DVec3>();
    let (load, arm) = (load.at_arm(-centre), move |point: &DVec3| {
        point - at - centre
    });
    let inertia_of = |r: DVec3| {
        DMat3::from_diagonal(DVec3::splat(r.length_squared()))
            - DMat3::from_cols(r * r.x, r * r.y, r * r.z)
    };
    let inertia: DMat3 = points
        .iter()
        .map(|(point, weight)| inertia_of(arm(point)) * (weight / sum))
        .sum();
    let softening = 1e-6 * (inertia.x_axis.x + inertia.y_axis.y + inertia.z_axis.z) + 1e-4;
    let inverse = (inertia + DMat3::from_diagonal(DVec3::splat(softening))).inverse();
    let turn = (0..12).fold(DVec3::ZERO, |turn, _| {
        turn + inverse * (load.moment - inertia * turn)
    });
    let rest = load.moment - inertia * turn;
    points.iter().map(move |(point, weight)| {
        Force {
            force: load.force + turn.cross(arm(point)),
            moment: rest,
        } * (weight / sum)
    })
}
