//! Beams, columns, braces and the like.

pub(crate) mod edit;
mod offsets;
mod rigid_zones;
pub(crate) mod segments;

use bevy_ecs::component::Component;
use glam::DVec3;
pub use offsets::{Offsets, PhysicalOffsets};
use purlin_core::internal::is_default;
use purlin_core::{Context, Element, Follow, Handle, Links, Motion, Result, View, Wire};
pub use rigid_zones::RigidZones;
pub use segments::{Segment, Segments};
use serde::{Deserialize, Serialize};

use crate::value::direction;
use crate::{DefinedCurve, MaterialProfile, PlacementPoint};

/// What a curve member is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum CurveMemberClass {
    #[default]
    Unset,
    Beam,
    Column,
    HorizontalBrace,
    VerticalBrace,
    StripFooting,
    Pedestal,
    Pile,
}

/// A member that is long and slender. R runs along its Wire, T is the top of its section, and S is
/// T × R.
///
/// Its optional aspects are [`Releases`](purlin_core::Releases), [`Offsets`], [`RigidZones`] and
/// [`Segments`].
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CurveMember {
    /// Its location, which it owns.
    pub wire: Handle<Wire>,
    /// Its section, if that is known.
    #[serde(default, skip_serializing_if = "is_default")]
    pub section: Option<Handle<MaterialProfile>>,
    /// T at the start is the part of this vector that is square to R. From there it follows the
    /// Wire without twist.
    pub orientation: DVec3,
    /// What it is for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub class: CurveMemberClass,
    /// The point of the section that lies on the Wire, before any offset.
    #[serde(default, skip_serializing_if = "is_default")]
    pub placement: PlacementPoint,
    /// Whether the profile is mirrored about T.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mirrored: bool,
}

impl CurveMember {
    /// A member with no section yet.
    pub fn new(wire: Handle<Wire>, orientation: DVec3) -> Self {
        let (class, placement) = Default::default();
        Self {
            wire,
            section: None,
            orientation,
            class,
            placement,
            mirrored: false,
        }
    }
}

impl Element for CurveMember {
    const KIND: &'static str = "CurveMember";
}

impl Follow for CurveMember {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.wire);
        self.section
            .iter_mut()
            .for_each(|section| links.uses(section));
    }

    fn validate(&self) -> Result<()> {
        direction("the orientation", self.orientation)
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            orientation: motion.vector(self.orientation),
            ..self.clone()
        }))
    }
}

/// The orientation gives a T, so it does not lie along the start of the Wire.
pub(crate) fn has_axes(member: View<'_, CurveMember>) -> Result<()> {
    let Some(first) = member.store().get(member.wire)?.value().edges.first() else {
        return Ok(());
    };
    DefinedCurve::start_axes(
        member.store(),
        member.entity(),
        &first.curve(member.store())?,
        member.orientation,
    )
    .map(drop)
}
