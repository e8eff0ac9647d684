//! Beams, columns, braces and the like.

mod offsets;
mod rigid_zones;
pub(crate) mod segments;

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Finding, Follow, Handle, Links, Mirror, Motion, Resize, Result, Vertex, View,
    Wire, codes,
};
use serde::{Deserialize, Serialize};

pub use self::offsets::{Offsets, PhysicalOffsets};
pub use self::rigid_zones::{RigidZones, ZoneMeasure};
pub use self::segments::{Segment, Segments};
use crate::profile::{MaterialProfile, PlacementPoint};
use crate::value::direction;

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
    /// A member with no section or class yet, which is placed by its centroid.
    pub fn new(wire: Handle<Wire>, orientation: DVec3) -> Self {
        Self {
            wire,
            section: None,
            orientation,
            class: CurveMemberClass::default(),
            placement: PlacementPoint::default(),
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
        if let Some(section) = &mut self.section {
            links.uses(section);
        }
    }

    fn validate(&self) -> Result<()> {
        direction("the orientation", self.orientation)
    }

    /// S becomes the opposite of its image, so left and right change places in the section.
    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            orientation: mirror.vector(self.orientation),
            placement: self.placement.mirrored(),
            mirrored: !self.mirrored,
            ..self.clone()
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            orientation: motion.vector(self.orientation),
            ..self.clone()
        }))
    }
}

/// The Vertices at which a member starts and ends. `None` if its Wire has no Edges.
pub(crate) fn end_vertices(member: View<'_, CurveMember>) -> Result<Option<[Handle<Vertex>; 2]>> {
    let vertices = member.store().get(member.wire)?.path().vertices()?;
    Ok(match (vertices.first(), vertices.last()) {
        (Some(&start), Some(&end)) => Some([start, end]),
        _ => None,
    })
}

/// Warns that a member is too short for the lengths of its rigid zones or segments, which `parts`
/// names, so that they keep their fractions.
fn warn_of_too_little_room(parts: &str, resize: Resize, cx: &mut Context) {
    let store = cx.tx.store();
    let message = format!(
        "{} is now {:.3} m long, which is too short for the lengths of its {parts}, so they shrink \
         with it",
        store.describe(cx.entity()),
        resize.after
    );
    let finding = Finding::warning(codes::ASSUMED, message).about(store, cx.entity());
    cx.tx.report(finding.measuring(resize.after));
}
