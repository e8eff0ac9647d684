//! Storeys, and what is on them.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Entity, Event, Finding, Follow, Handle, Links, Motion, NEAR_MISS, Result,
    Store, Transaction, View, codes,
};
use serde::{Deserialize, Serialize};

use crate::value::finite;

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

impl Element for Storey {
    const KIND: &'static str = "Storey";
}

impl Follow for Storey {
    fn validate(&self) -> Result<()> {
        let reactions = [self.reaction_force, self.reaction_moment]
            .into_iter()
            .flatten()
            .flat_map(|sum| sum.to_array());
        finite(
            "a value of the storey",
            reactions.chain(self.stated_weight).chain([self.elevation]),
        )
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        let store = cx.tx.store();
        let up = store.structure()?.up.vector();
        let reaction_force = self.reaction_force.map(|force| motion.vector(force));
        let shifted = motion
            .point(DVec3::ZERO)
            .cross(reaction_force.unwrap_or_default());
        let reaction_moment = self
            .reaction_moment
            .map(|moment| motion.vector(moment) + shifted);
        if motion.vector(up).distance(up) > 1e-9 {
            let message = format!(
                "{} keeps its elevation, though the model is tilted",
                store.describe(cx.entity())
            );
            cx.tx
                .report(Finding::warning(codes::STOREY_TILTED, message).about(store, cx.entity()));
            return Ok(Some(Self {
                reaction_force,
                reaction_moment,
                ..self.clone()
            }));
        }
        let elevation = motion.point(up * self.elevation).dot(up);
        Ok(Some(Self {
            elevation,
            reaction_force,
            reaction_moment,
            ..self.clone()
        }))
    }
}

pub(crate) fn one_ground(storey: View<'_, Storey>) -> Result<()> {
    let store = storey.store();
    match store
        .all::<Storey>()
        .find(|other| storey.ground && other.ground && other.id() != storey.id())
    {
        Some(other) => Err(storey
            .error(
                codes::TWO_GROUNDS,
                format!("is the ground storey, and so is {other}"),
            )
            .into()),
        None => Ok(()),
    }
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

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let (store, Event::Delete(storey)) = (cx.tx.store(), *event) else {
            return cx.repoint(self, event);
        };
        let message = format!(
            "{} is no longer on {}",
            store.describe(cx.entity()),
            store.describe(storey)
        );
        cx.tx.report(
            Finding::info(codes::DELETED_WITH, message)
                .about(store, cx.entity())
                .about(store, storey),
        );
        cx.tx.unset::<Self>(cx.entity())
    }
}

/// The storeys from the lowest to the highest.
pub(crate) fn in_order(store: Store<'_>) -> Vec<View<'_, Storey>> {
    let mut storeys: Vec<_> = store.all::<Storey>().collect();
    storeys.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
    storeys
}

pub(crate) fn assign(tx: &mut Transaction, elements: &[Entity]) -> Result<()> {
    let store = tx.store();
    let (storeys, up) = (in_order(store), store.structure()?.up.vector());
    let mut assignments = Vec::with_capacity(elements.len());
    for &element in elements {
        let mut top = f64::NEG_INFINITY;
        for vertex in store.extent(element)?.vertices {
            top = top.max(store.get(vertex)?.point.dot(up));
        }
        let above = storeys.partition_point(|storey| storey.elevation < top - NEAR_MISS);
        let storey = storeys.get(above).or(storeys.last());
        let storey = storey.ok_or_else(|| {
            Finding::error(codes::NOT_FOUND, "the model has no storeys to assign to")
        })?;
        assignments.push((element, OnStorey(storey.handle())));
    }
    tx.attempt(|tx| {
        assignments
            .into_iter()
            .try_for_each(|(element, storey)| tx.set(element, storey))
    })
}
