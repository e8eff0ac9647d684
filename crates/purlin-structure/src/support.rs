//! Supports at a point, along a line and over a surface.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{MirrorInternals, is_default, mirrored_translations};
use purlin_core::{
    AnyHandle, Axes, Context, Element, Event, Fixities, Fixity, Follow, Handle, Links, Mirror,
    Motion, Result, Sheet, Vertex, Wire, validate_point,
};
use serde::{Deserialize, Serialize};

use crate::follow_list::follow_list;
use crate::value::direction;

/// The signs of R, S and T in the mirror image of what lies along a Wire or over a Sheet: S is the
/// opposite of its image.
const S_TURNED: DVec3 = DVec3::new(1.0, -1.0, 1.0);

/// The fixities of a mirror image. `signs` has -1 for the axis that is the opposite of its image.
pub(crate) fn mirrored_fixities(fixities: Fixities, signs: DVec3) -> Fixities {
    Fixities {
        translation: mirrored_translations(fixities.translation, signs),
        ..fixities
    }
}

/// Holds a Vertex, in six degrees of freedom.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PointSupport {
    /// What it holds.
    pub vertex: Handle<Vertex>,
    /// How it holds it, in its own axes.
    pub fixities: Fixities,
    /// Its axes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub axes: Axes,
}

impl PointSupport {
    /// A support in the model's axes.
    pub fn new(vertex: Handle<Vertex>, fixities: Fixities) -> Self {
        Self {
            vertex,
            fixities,
            axes: Axes::GLOBAL,
        }
    }
}

impl Element for PointSupport {
    const KIND: &'static str = "PointSupport";
}

impl Follow for PointSupport {
    fn links(&mut self, links: &mut Links) {
        links.uses(&mut self.vertex);
    }

    fn validate(&self) -> Result<()> {
        self.fixities.validate()?;
        self.axes.validate()
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            axes: mirror.axes(self.axes),
            fixities: mirrored_fixities(self.fixities, mirror.signs(self.axes)),
            ..*self
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            axes: self.axes.moved(motion),
            ..*self
        }))
    }
}

/// The axes of a curve support.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CurveAxes {
    /// R follows the Wire, and T starts as near to this vector as it can, as on a curve member.
    Along(DVec3),
    /// The same axes everywhere.
    Fixed(Axes),
}

/// Holds everything along a Wire. Stiffnesses are for each metre of it.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CurveSupport {
    /// Its location, which it owns.
    pub wire: Handle<Wire>,
    /// How it holds. The schema has four degrees of freedom here; the rotations about S and T are
    /// for SAF.
    pub fixities: Fixities,
    /// Its axes.
    pub axes: CurveAxes,
}

impl CurveSupport {
    /// A support in the schema's four degrees of freedom: along R, S and T, and about the Wire.
    pub fn new(
        wire: Handle<Wire>,
        orientation: DVec3,
        translation: [Fixity; 3],
        rotation: Fixity,
    ) -> Self {
        let fixities = Fixities {
            translation,
            rotation: [rotation, Fixity::Released, Fixity::Released],
        };
        Self {
            wire,
            fixities,
            axes: CurveAxes::Along(orientation),
        }
    }

    /// A support in six degrees of freedom.
    pub fn in_axes(wire: Handle<Wire>, axes: CurveAxes, fixities: Fixities) -> Self {
        Self {
            wire,
            fixities,
            axes,
        }
    }
}

impl Element for CurveSupport {
    const KIND: &'static str = "CurveSupport";
}

impl Follow for CurveSupport {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.wire);
    }

    fn validate(&self) -> Result<()> {
        self.fixities.validate()?;
        match self.axes {
            CurveAxes::Along(orientation) => direction("the orientation", orientation),
            CurveAxes::Fixed(axes) => axes.validate(),
        }
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        let (axes, signs) = match self.axes {
            CurveAxes::Along(orientation) => {
                (CurveAxes::Along(mirror.vector(orientation)), S_TURNED)
            }
            CurveAxes::Fixed(axes) => (CurveAxes::Fixed(mirror.axes(axes)), mirror.signs(axes)),
        };
        Ok(Some(Self {
            axes,
            fixities: mirrored_fixities(self.fixities, signs),
            ..*self
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        let axes = match self.axes {
            CurveAxes::Along(orientation) => CurveAxes::Along(motion.vector(orientation)),
            CurveAxes::Fixed(axes) => CurveAxes::Fixed(axes.moved(motion)),
        };
        Ok(Some(Self { axes, ..*self }))
    }
}

/// Holds everything over a Sheet, in three translations. Stiffnesses are for each square metre of
/// it.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceSupport {
    /// Its location, which it owns. T is the Sheet's normal.
    pub sheet: Handle<Sheet>,
    /// How it holds along R, S and T.
    pub translation: [Fixity; 3],
    /// The origin of positions on it.
    pub origin: DVec3,
    /// R is the part of this vector that lies in its plane.
    pub r_axis: DVec3,
}

impl SurfaceSupport {
    /// A support with these axes.
    pub fn new(
        sheet: Handle<Sheet>,
        origin: DVec3,
        r_axis: DVec3,
        translation: [Fixity; 3],
    ) -> Self {
        Self {
            sheet,
            translation,
            origin,
            r_axis,
        }
    }
}

impl Element for SurfaceSupport {
    const KIND: &'static str = "SurfaceSupport";
}

impl Follow for SurfaceSupport {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.sheet);
    }

    fn validate(&self) -> Result<()> {
        // A surface support holds no rotations. `PINNED` only fills them in, as released, for the
        // check.
        let fixities = Fixities {
            translation: self.translation,
            ..Fixities::PINNED
        };
        fixities.validate()?;
        validate_point("the origin", self.origin)?;
        direction("the R axis", self.r_axis)
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: mirror.point(self.origin),
            r_axis: mirror.vector(self.r_axis),
            translation: mirrored_translations(self.translation, S_TURNED),
            ..*self
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: motion.point(self.origin),
            r_axis: motion.vector(self.r_axis),
            ..*self
        }))
    }
}

/// On a support: the members that it stands for, such as the piles under a column.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Represents(pub Vec<AnyHandle>);

impl Follow for Represents {
    fn links(&mut self, links: &mut Links) {
        let Self(members) = self;
        for member in members {
            links.uses(member);
        }
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Self(members) = self;
        // The pieces of a split member, or a merged member, take its place. A deleted one drops
        // out.
        let followed = follow_list(members, "stands for", event, cx);
        cx.tx.set(cx.entity(), Self(followed))
    }
}
