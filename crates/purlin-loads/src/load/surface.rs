//! Loads over areas.

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{MotionInternals, TransactionInternals, is_default};
use purlin_core::{
    AnyHandle, Context, Curve, Element, Entity, Event, Finding, Follow, Links, Mirror, Motion,
    NEAR_MISS, Result, codes,
};
use serde::{Deserialize, Serialize};

use super::eccentricity::Eccentricity;
use super::hosting::{Hosting, Load, SURFACES};
use super::merging::SurfaceMerge;
use super::mirror::{mirrored_place, mirrored_trace, value_mirror};
use super::reshape::{moved_trace, set_and_warn_of_a_miss, warn_of_new_overhang};
use super::sharing::{share_out, shares_by_area};
use crate::trace::TraceKind;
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
        Self {
            case: AnyHandle::new(case.into()),
            host: AnyHandle::new(host.into()),
            within: None,
            value: value.into(),
            system: CoordinateSystem::Global,
            eccentricity: Eccentricity::None,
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

    /// Follows the Edges of its surface, each given as its old and its new curve along R and S. The
    /// outline goes with the Edges that it lies along. The values stay at their places. That draws
    /// a warning if they vary, and the middle of an Edge has moved by more than the near-miss
    /// length, 50 mm.
    fn follow_edges(&self, edges: &[[Curve; 2]], cx: &mut Context) -> Result<()> {
        let varies = !matches!(self.value, SurfaceVariation::Uniform(_));
        let has_moved_far =
            |[old, new]: &[Curve; 2]| old.middle().distance(new.middle()) > NEAR_MISS;
        if varies && edges.iter().any(has_moved_far) {
            let store = cx.tx.store();
            let message = format!(
                "{} keeps its values at their places, and runs on beyond them, though its surface \
                 has changed",
                store.describe(cx.entity())
            );
            let warning = Finding::warning(codes::ASSUMED, message).about(store, cx.entity());
            cx.tx.report_once(warning);
        }
        let Some(outline) = &self.within else {
            return Ok(());
        };
        // The outline stays as it is if moving it would not give a valid one. The load misses only
        // if no solid part of the surface is within its outline.
        let moved = moved_trace(edges, outline, TraceKind::Outline)?;
        warn_of_new_overhang(self.host.entity(), edges, [outline, &moved], cx);
        let within = Some(moved);
        set_and_warn_of_a_miss(
            Self {
                within,
                ..self.clone()
            },
            cx,
        )
    }
}

impl Element for SurfaceLoad {
    const KIND: &'static str = "SurfaceLoad";
}

impl Load for SurfaceLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<Hosting> {
        Some(Hosting {
            host: self.host,
            kinds: SURFACES,
            eccentricity: self.eccentricity,
        })
    }
}

impl Follow for SurfaceLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value.validate()?;
        self.system.validate()?;
        self.eccentricity.validate()?;
        if let Some(outline) = &self.within {
            outline.validate(TraceKind::Outline)?;
        }
        Ok(())
    }

    /// Its place is given on its host, so only a turn changes anything: its values and its system.
    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        if !motion.turns() {
            return Ok(None);
        }
        let turn = |value| self.system.moved_value(value, motion);
        Ok(Some(Self {
            system: self.system.moved(motion),
            value: self.value.map(|place| place, turn),
            ..self.clone()
        }))
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        let image_of = value_mirror(cx.tx.store(), Some(self.host.entity()), self.system, mirror);
        Ok(Some(Self {
            within: self.within.as_ref().map(mirrored_trace),
            value: self.value.map(mirrored_place, image_of),
            system: self.system.mirrored(mirror),
            ..self.clone()
        }))
    }

    /// The pieces of a surface keep its origin and axes, so the load goes to each unchanged.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { old, pieces, .. } if old == self.host.entity() => {
                let load_on = |host| Self {
                    host,
                    ..self.clone()
                };
                // A piece gets a share only if the outline covers some of it, openings included.
                // With no outline, every piece does. The first share takes the load's place, and
                // the others become new loads. With no shares, the load stays as it is.
                let shares = shares_by_area(cx.tx.store(), self.within.as_ref(), pieces, load_on)?;
                share_out(shares, cx)
            }
            Event::Merge { parts, new, .. }
                if let Some(merge) = SurfaceMerge::of(parts, new, self.host.entity()) =>
            {
                merge.carry_area(self, cx)
            }
            Event::Reshape { edges, .. } => self.follow_edges(edges, cx),
            // Any other merge points the links at the merged element. Any other event changes
            // nothing.
            _ => cx.repoint(self, event),
        }
    }
}
