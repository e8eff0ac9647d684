//! Surfaces that only pass load on.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{
    Context, Element, Event, Follow, Handle, Links, Mirror, Motion, Result, Sheet, validate_point,
};
use serde::{Deserialize, Serialize};

use crate::curve_member::CurveMember;
use crate::follow_list::follow_list;
use crate::value::direction;

/// What a load panel passes its load to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PanelBearing {
    /// The Vertices of its boundary.
    Vertices,
    /// Its boundary.
    Edges,
    /// Its boundary, and the curve members that lie in it.
    #[default]
    MembersAndEdges,
}

/// The way in which a load panel spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PanelSpan {
    /// To whatever is nearest.
    #[default]
    TwoWay,
    /// Along R, on to what runs across it.
    AlongR,
    /// Along S.
    AlongS,
}

/// A surface without weight or stiffness that takes loads and passes them on, such as a roof sheet.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadPanel {
    /// Its location, which it owns. T is the Sheet's normal.
    pub sheet: Handle<Sheet>,
    /// The origin of places on it.
    pub origin: DVec3,
    /// R is the part of this vector that lies in its plane.
    pub r_axis: DVec3,
    /// What it passes its load to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bearing: PanelBearing,
    /// The way in which it spans.
    #[serde(default, skip_serializing_if = "is_default")]
    pub span: PanelSpan,
    /// If not empty, the only members inside it that take load.
    #[serde(default, skip_serializing_if = "is_default")]
    pub members: Vec<Handle<CurveMember>>,
}

impl LoadPanel {
    /// A panel that spans two ways, on to its boundary and all members in it.
    pub fn new(sheet: Handle<Sheet>, origin: DVec3, r_axis: DVec3) -> Self {
        Self {
            sheet,
            origin,
            r_axis,
            bearing: PanelBearing::default(),
            span: PanelSpan::default(),
            members: Vec::new(),
        }
    }
}

impl Element for LoadPanel {
    const KIND: &'static str = "LoadPanel";
}

impl Follow for LoadPanel {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.sheet);
        for member in &mut self.members {
            links.uses(member);
        }
    }

    fn validate(&self) -> Result<()> {
        validate_point("the origin", self.origin)?;
        direction("the R axis", self.r_axis)
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: motion.point(self.origin),
            r_axis: motion.vector(self.r_axis),
            ..self.clone()
        }))
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: mirror.point(self.origin),
            r_axis: mirror.vector(self.r_axis),
            ..self.clone()
        }))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        // The pieces of a split member, or a merged member, take its place. A deleted one drops
        // out.
        let members = follow_list(&self.members, "loads", event, cx);
        // An empty list means that every member takes load. So a panel whose listed members have
        // all been deleted bears on its boundary alone.
        let has_lost_all = members.is_empty() && !self.members.is_empty();
        let bearing = if has_lost_all && self.bearing == PanelBearing::MembersAndEdges {
            PanelBearing::Edges
        } else {
            self.bearing
        };
        let panel = Self {
            members,
            bearing,
            ..self.clone()
        };
        cx.tx.set(cx.entity(), panel)
    }
}
