//! Connections between things that share no topology.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{FixityInternals, MirrorInternals, is_default};
use purlin_core::{
    Axes, Context, Element, Entity, Event, Fixities, Follow, Handle, Links, Mirror, Motion, Piece,
    Result, Store, Vertex, Wire,
};
use purlin_topology::internal::closest_approach;
use serde::{Deserialize, Serialize};

use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::support::mirrored_fixities;
use crate::value::require;

/// The index, among the axes of a [`RigidCross`], of the normal to both members.
const NORMAL: usize = 2;

/// One side of a [`RigidLink`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LinkSide {
    /// A Vertex.
    Vertex(Handle<Vertex>),
    /// All along a Wire, which the link owns.
    Wire(Handle<Wire>),
}

/// Ties a Vertex or a line to another, across the gap between them.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RigidLink {
    /// The side that leads, and the side that follows.
    pub sides: [LinkSide; 2],
    /// Whether `fixities` apply at each side. Where they do not, the link is rigid.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hinged: [bool; 2],
    /// What is held at a hinged side.
    pub fixities: Fixities,
    /// The axes of the fixities.
    #[serde(default, skip_serializing_if = "is_default")]
    pub axes: Axes,
}

impl RigidLink {
    /// A link that is rigid in every way.
    pub fn new(leader: LinkSide, follower: LinkSide) -> Self {
        Self {
            sides: [leader, follower],
            hinged: [false; 2],
            fixities: Fixities::FIXED,
            axes: Axes::GLOBAL,
        }
    }
}

impl Element for RigidLink {
    const KIND: &'static str = "RigidLink";
}

impl Follow for RigidLink {
    fn links(&mut self, links: &mut Links) {
        for side in &mut self.sides {
            match side {
                LinkSide::Vertex(vertex) => links.uses(vertex),
                LinkSide::Wire(wire) => links.owns(wire),
            }
        }
    }

    fn validate(&self) -> Result<()> {
        let [leader, follower] = self.sides;
        require(
            leader != follower,
            "the second side of the link",
            "the first",
            "another",
        )?;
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

/// Ties two curve members where they pass each other. It is deleted with either.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RigidCross {
    /// The members.
    pub members: [Handle<CurveMember>; 2],
    /// What is held: along and about the first member, the second, and the normal to both.
    pub fixities: Fixities,
}

impl RigidCross {
    /// A tie between two members.
    pub fn new(members: [Handle<CurveMember>; 2], fixities: Fixities) -> Self {
        Self { members, fixities }
    }

    /// The point on each member at which they are closest.
    pub fn points(&self, store: Store<'_>) -> Result<[DVec3; 2]> {
        let first = DefinedCurve::of(store, self.members[0])?;
        let second = DefinedCurve::of(store, self.members[1])?;
        Ok(closest_approach(
            first.chain.curves(),
            second.chain.curves(),
        ))
    }

    /// The index of one of its two members, which is also the index of the axis along that member.
    /// `member` must be one of them, as it is in any event that comes through the tie's links.
    fn index_of(&self, member: Entity) -> usize {
        if self.members[1].entity() == member {
            1
        } else {
            0
        }
    }

    /// The tie after one of its members is split. It is on the piece that comes nearest to the
    /// other member, or the first of those that come equally near.
    fn after_split(&self, member: Entity, pieces: &[Piece], store: Store<'_>) -> Result<Self> {
        let index = self.index_of(member);
        let mut nearest = self.clone();
        let mut least_gap = f64::INFINITY;
        for piece in pieces {
            let mut candidate = self.clone();
            candidate.members[index] = Handle::new(piece.entity);
            let [on_first, on_second] = candidate.points(store)?;
            let gap = on_first.distance(on_second);
            if gap < least_gap {
                nearest = candidate;
                least_gap = gap;
            }
        }
        Ok(nearest)
    }

    /// The tie after one of its members is reversed. The axis along that member turns round, and so
    /// does the normal, so tension and compression change places along both. A rotation cannot be
    /// one-sided, so the rotations stay as they are.
    fn after_reverse(&self, member: Entity) -> Self {
        let mut cross = self.clone();
        for axis in [self.index_of(member), NORMAL] {
            cross.fixities.translation[axis] = self.fixities.translation[axis].flipped();
        }
        cross
    }
}

impl Element for RigidCross {
    const KIND: &'static str = "RigidCross";
}

impl Follow for RigidCross {
    fn links(&mut self, links: &mut Links) {
        for member in &mut self.members {
            links.attached_to(member);
        }
    }

    fn validate(&self) -> Result<()> {
        let [first, second] = self.members;
        require(
            first != second,
            "the second member of the cross",
            "the first",
            "another",
        )?;
        self.fixities.validate()
    }

    /// The normal to the images of the members is the opposite of the image of their normal.
    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        let mut image = self.clone();
        image.fixities.translation[NORMAL] = self.fixities.translation[NORMAL].flipped();
        Ok(Some(image))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let cross = match *event {
            Event::Split { old, pieces, .. } => self.after_split(old, pieces, cx.tx.store())?,
            Event::Reverse(member) => self.after_reverse(member),
            // After a merge, this points the tie at the merged member. It ignores other events.
            _ => return cx.repoint(self, event),
        };
        cx.tx.set(cx.entity(), cross)
    }
}
