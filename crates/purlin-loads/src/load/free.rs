//! Loads that are placed in space, and act on whatever surfaces they meet.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, is_default};
use purlin_core::{
    AnyHandle, Axes, Context, Element, Entity, Follow, JOIN, Links, Mirror, Motion, Result, Shape,
    validate_point,
};
use purlin_structure::internal::{direction, finite, require};
use serde::{Deserialize, Serialize};

use super::hosting::{Hosting, Load};
use super::mirror::{mirrored_place, value_mirror};
use crate::trace::TraceKind;
use crate::{CoordinateSystem, CurveVariation, Force, SurfaceVariation, Trace};

/// The place and values of a free load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum FreeShape {
    /// At a point, on the surface that is there.
    Point(DVec3, Force),
    /// Along a line, on the surfaces that it lies in.
    Line(Trace<DVec3>, CurveVariation),
    /// Within a plane outline, cast along its normal on to the surfaces within reach.
    Area {
        /// The outline.
        outline: Trace<DVec3>,
        /// T is the normal. The places of the values are along R and S from the outline's first
        /// point.
        axes: Axes,
        /// The least and the greatest distance along T at which it acts. Two zeros mean its own
        /// plane.
        reach: [f64; 2],
        /// The values, for each square metre of the surface that they fall on.
        value: SurfaceVariation,
    },
}

/// A load with no host. Edits leave it as it is, and [`resolve`](Self::resolve) finds what it acts
/// on now.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FreeLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// Its place and values.
    pub shape: FreeShape,
    /// The axes of its values. Local axes are those of each surface that it falls on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub system: CoordinateSystem,
}

impl FreeLoad {
    /// A load in the model's axes.
    pub fn new(case: impl Into<Entity>, shape: FreeShape) -> Self {
        Self {
            case: AnyHandle::new(case.into()),
            shape,
            system: CoordinateSystem::Global,
        }
    }
}

impl Element for FreeLoad {
    const KIND: &'static str = "FreeLoad";
}

impl Load for FreeLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<Hosting> {
        None
    }
}

impl Follow for FreeLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
    }

    fn validate(&self) -> Result<()> {
        self.system.validate()?;
        match &self.shape {
            FreeShape::Point(point, value) => {
                validate_point("the point of the load", *point)?;
                value.validate()
            }
            FreeShape::Line(trace, value) => {
                trace.validate(TraceKind::Line)?;
                value.validate()
            }
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => {
                outline.validate(TraceKind::Outline)?;
                value.validate()?;
                direction("the normal", axes.t())?;
                axes.validate()?;
                finite("the reach", *reach)?;
                require(reach[0] <= reach[1], "the reach", reach, "rising")?;
                validate_flatness(outline, axes.t())
            }
        }
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        let image_of = value_mirror(cx.tx.store(), None, self.system, mirror);
        let line_image = |trace| {
            mapped(
                trace,
                |point| mirror.point(point),
                |shape| shape.mirrored(mirror),
            )
        };
        let shape = match &self.shape {
            FreeShape::Point(point, value) => {
                FreeShape::Point(mirror.point(*point), image_of(*value))
            }
            FreeShape::Line(trace, value) => {
                FreeShape::Line(line_image(trace), value.map(image_of))
            }
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => FreeShape::Area {
                outline: line_image(outline),
                // The images of two unit vectors at a right angle always give axes.
                axes: Axes::new(mirror.vector(axes.r()), mirror.vector(axes.t())).unwrap_or(*axes),
                reach: *reach,
                value: value.map(mirrored_place, image_of),
            },
        };
        Ok(Some(Self {
            case: self.case,
            shape,
            system: self.system.mirrored(mirror),
        }))
    }

    /// It has no host to carry it, so its points move as well as its values.
    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        // Values in local axes stay as they are, and all others turn with the motion.
        let turn = |value| self.system.moved_value(value, motion);
        let moved = |trace| {
            mapped(
                trace,
                |point| motion.point(point),
                |shape| shape.moved(motion),
            )
        };
        let shape = match &self.shape {
            FreeShape::Point(point, value) => FreeShape::Point(motion.point(*point), turn(*value)),
            FreeShape::Line(trace, value) => FreeShape::Line(moved(trace), value.map(turn)),
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => FreeShape::Area {
                outline: moved(outline),
                axes: axes.moved(motion),
                reach: *reach,
                value: value.map(|place| place, turn),
            },
        };
        Ok(Some(Self {
            case: self.case,
            shape,
            system: self.system.moved(motion),
        }))
    }
}

/// Refuses an outline that strays by more than 2 mm, twice the join length, from the plane that has
/// this unit normal and passes through its first point.
fn validate_flatness(outline: &Trace<DVec3>, normal: DVec3) -> Result<()> {
    // A closed trace has at least one curve.
    let curves = outline.closed()?;
    // The heights of a curve are its least and greatest signed distances from the plane, between
    // its ends as well as at them. `furthest` is the greater without its sign.
    let warp = curves
        .iter()
        .map(|curve| curve.heights(curves[0].start(), normal).furthest())
        .fold(0.0, f64::max);
    require(
        warp <= 2.0 * JOIN,
        "the outline's distance from its plane",
        warp,
        "at most 2 mm",
    )
}

/// A trace with each of its points and shapes replaced by its image.
fn mapped(
    trace: &Trace<DVec3>,
    point: impl Fn(DVec3) -> DVec3,
    shape: impl Fn(&Shape) -> Shape,
) -> Trace<DVec3> {
    Trace {
        points: trace.points.iter().copied().map(point).collect(),
        shapes: trace.shapes.iter().map(shape).collect(),
    }
}
