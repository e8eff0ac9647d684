//! Storeys, and what is on them.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Entity, Event, Finding, Follow, Handle, Links, MAX_COORDINATE, Mirror,
    Motion, NEAR_MISS, Result, Severity, Store, Transaction, View, codes,
};
use serde::{Deserialize, Serialize};

use crate::follow_list::report_lost_link;
use crate::value::finite;

/// A motion tilts the model if it turns the up axis by more than this, in radians.
const TILT: f64 = 1e-9;

/// A level of the building. Its outside ids are in [`ExternalIds`](purlin_core::ExternalIds).
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Storey {
    /// Its height above the origin, along the model's up axis.
    pub elevation: f64,
    /// Whether it is the level at which base shear is taken. At most one is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ground: bool,
    /// A description for people.
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: Option<String>,
    /// Its weight in N as another program gave it. It is kept beside the computed one, and never
    /// updated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stated_weight: Option<f64>,
    /// The sums of its reactions along X, Y and Z, in N, as a file gave them or an analysis
    /// recorded them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reaction_force: Option<DVec3>,
    /// The sums about X, Y and Z through the origin, in Nm.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reaction_moment: Option<DVec3>,
}

impl Storey {
    /// A storey at an elevation.
    pub fn at(elevation: f64) -> Self {
        Self {
            elevation,
            ..Self::default()
        }
    }
}

impl Storey {
    /// Its elevation after each point of the model has been passed through a function. If that does
    /// not keep the up axis, the elevation stays as it is, with a warning.
    fn elevation_after(&self, image_of: impl Fn(DVec3) -> DVec3, cx: &mut Context) -> Result<f64> {
        let store = cx.tx.store();
        let up = store.structure()?.up.vector();
        // A long arm keeps the rounding of site coordinates from looking like a tilt.
        let new_up = (image_of(up * MAX_COORDINATE) - image_of(DVec3::ZERO)) / MAX_COORDINATE;
        if new_up.distance(up) <= TILT {
            return Ok(image_of(up * self.elevation).dot(up));
        }
        let storey = store.describe(cx.entity());
        let message = format!("{storey} keeps its elevation, though the model is tilted");
        let finding = Finding::warning(codes::STOREY_TILTED, message).about(store, cx.entity());
        cx.tx.report(finding);
        Ok(self.elevation)
    }
}

impl Element for Storey {
    const KIND: &'static str = "Storey";
}

impl Follow for Storey {
    fn validate(&self) -> Result<()> {
        let sums = [self.reaction_force, self.reaction_moment]
            .into_iter()
            .flatten();
        let reactions = sums.flat_map(|sum| sum.to_array());
        let values = reactions.chain(self.stated_weight).chain([self.elevation]);
        finite("a value of the storey", values)
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        // The moment is then about the image of the origin, as it is after a motion.
        let reaction_force = self.reaction_force.map(|force| mirror.vector(force));
        let moment_of_force = mirror
            .point(DVec3::ZERO)
            .cross(reaction_force.unwrap_or_default());
        Ok(Some(Self {
            elevation: self.elevation_after(|point| mirror.point(point), cx)?,
            reaction_force,
            reaction_moment: self
                .reaction_moment
                .map(|moment| mirror.moment(moment) + moment_of_force),
            ..self.clone()
        }))
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        // The reactions turn with the model. Their moment is then about the point r that the origin
        // has moved to, and about the origin itself it is r × F more. A force that is not given
        // counts as zero.
        let reaction_force = self.reaction_force.map(|force| motion.vector(force));
        let moved_origin = motion.point(DVec3::ZERO);
        let moment_of_force = moved_origin.cross(reaction_force.unwrap_or_default());
        let reaction_moment = self
            .reaction_moment
            .map(|moment| motion.vector(moment) + moment_of_force);

        let elevation = self.elevation_after(|point| motion.point(point), cx)?;
        Ok(Some(Self {
            elevation,
            reaction_force,
            reaction_moment,
            ..self.clone()
        }))
    }
}

/// The rule that at most one storey is the ground storey.
pub(crate) fn one_ground(storey: View<'_, Storey>) -> Result<()> {
    let mut storeys = storey.store().all::<Storey>();
    if storey.ground
        && let Some(other) = storeys.find(|other| other.ground && other.id() != storey.id())
    {
        let message = format!("is the ground storey, and so is {other}");
        return Err(storey.error(codes::TWO_GROUNDS, message).into());
    }
    Ok(())
}

/// The storey that a member or support is assigned to.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct OnStorey(pub Handle<Storey>);

impl Follow for OnStorey {
    fn links(&mut self, links: &mut Links) {
        links.uses(&mut self.0);
    }

    /// When its storey is deleted, the element stays, and is on none.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Delete(storey) = *event else {
            // After a merge, this points at the merged storey. It ignores other events.
            return cx.repoint(self, event);
        };
        report_lost_link(Severity::Info, "is no longer on", storey, cx);
        cx.tx.unset::<Self>(cx.entity())
    }
}

/// The storeys from the lowest to the highest.
pub(crate) fn lowest_first(store: Store<'_>) -> Vec<View<'_, Storey>> {
    let mut storeys: Vec<_> = store.all::<Storey>().collect();
    storeys.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
    storeys
}

/// Puts each element on the lowest storey that is not below its top by more than [`NEAR_MISS`],
/// which is 50 mm. An element that is higher than that above every storey goes on the highest.
pub(crate) fn assign(tx: &mut Transaction, elements: &[Entity]) -> Result<()> {
    let store = tx.store();
    let storeys = lowest_first(store);
    let up = store.structure()?.up.vector();
    let mut assignments = Vec::with_capacity(elements.len());
    for &element in elements {
        let top = highest_vertex(store, element, up)?;
        let count_below = storeys.partition_point(|storey| storey.elevation < top - NEAR_MISS);
        let Some(storey) = storeys.get(count_below).or(storeys.last()) else {
            let message = "the model has no storeys to assign to";
            return Err(Finding::error(codes::NOT_FOUND, message).into());
        };
        assignments.push((element, OnStorey(storey.handle())));
    }
    tx.attempt(|tx| {
        for (element, on_storey) in assignments {
            tx.set(element, on_storey)?;
        }
        Ok(())
    })
}

/// The elevation of an element's highest Vertex, or minus infinity if it has none.
fn highest_vertex(store: Store<'_>, element: Entity, up: DVec3) -> Result<f64> {
    let mut top = f64::NEG_INFINITY;
    for vertex in store.extent(element)?.vertices {
        top = top.max(store.get(vertex)?.point.dot(up));
    }
    Ok(top)
}
