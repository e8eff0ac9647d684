use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{MotionInternals, TransactionInternals, is_default};
use purlin_core::{
    AnyHandle, Context, Curve, Element, Entity, Event, Finding, Follow, Links, Motion, NEAR_MISS,
    Result, codes,
};
use serde::{Deserialize, Serialize};

use super::{Eccentricity, Load, SURFACES, pieces_under, reshape, share_out};
use crate::{CoordinateSystem, SurfaceVariation, Trace};

/// A load over an area. It acts where its host is: not in openings, and not beyond the boundary.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// The surface member, support or panel that it is on.
    pub host: AnyHandle,
    /// Its outline along the host's R and S, unless it covers all of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub within: Option<Trace<DVec2>>,
    /// Its values, for each square metre.
    pub value: SurfaceVariation,
    /// The axes of its values.
    #[serde(default, skip_serializing_if = "is_default")]
    pub system: CoordinateSystem,
    /// Where in the host's thickness.
    #[serde(default, skip_serializing_if = "is_default")]
    pub eccentricity: Eccentricity,
}

impl SurfaceLoad {
    /// A load over the whole of a surface, in the model's axes.
    pub fn new(
        case: impl Into<Entity>,
        host: impl Into<Entity>,
        value: impl Into<SurfaceVariation>,
    ) -> Self {
        let (case, host, (within, system, eccentricity)) = (
            AnyHandle::new(case.into()),
            AnyHandle::new(host.into()),
            Default::default(),
        );
        Self {
            case,
            host,
            within,
            value: value.into(),
            system,
            eccentricity,
        }
    }

    /// The same load, kept within an outline.
    pub fn within(self, outline: Trace<DVec2>) -> Self {
        Self {
            within: Some(outline),
            ..self
        }
    }

    /// The same load with its values in other axes.
    pub fn in_system(self, system: CoordinateSystem) -> Self {
        Self { system, ..self }
    }
}

impl Element for SurfaceLoad {
    const KIND: &'static str = "SurfaceLoad";
}

impl Load for SurfaceLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)> {
        Some((self.host, SURFACES, self.eccentricity))
    }
}

impl Follow for SurfaceLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value
            .validate()
            .and(self.system.validate())
            .and(self.eccentricity.validate())?;
        self.within
            .iter()
            .try_for_each(|outline| outline.validate(true))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        let (system, turn) = self.system.moved(motion);
        Ok(motion.turns().then(|| Self {
            system,
            value: self.value.map(|place| place, turn),
            ..self.clone()
        }))
    }

    /// The pieces of a surface keep its origin and axes, so the load goes to each unchanged.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { old, pieces, .. } if old == self.host.entity() => {
                let under = pieces_under(cx.tx.store(), self.within.as_ref(), pieces)?;
                share_out(
                    under
                        .into_iter()
                        .map(|(host, area)| {
                            (
                                Self {
                                    host,
                                    ..self.clone()
                                },
                                area,
                            )
                        })
                        .collect(),
                    cx,
                )
            }
            Event::Reshape { edges, .. } => {
                let is_far =
                    |[old, new]: &[Curve; 2]| old.middle().distance(new.middle()) > NEAR_MISS;
                if !matches!(self.value, SurfaceVariation::Uniform(_)) && edges.iter().any(is_far) {
                    let (store, what) = (
                        cx.tx.store(),
                        "keeps its values at their places, and runs on beyond them",
                    );
                    let message = format!(
                        "{} {what}, though its surface has changed",
                        store.describe(cx.entity())
                    );
                    cx.tx.report_once(
                        Finding::warning(codes::ASSUMED, message).about(store, cx.entity()),
                    );
                }
                let Some(outline) = &self.within else {
                    return Ok(());
                };
                reshape::settle(
                    Self {
                        within: Some(reshape::trace(edges, outline, true)?),
                        ..self.clone()
                    },
                    cx,
                )
            }
            _ => cx.repoint(self, event),
        }
    }
}
