//! Connections between things that share no topology.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{FixityInternals, is_default};
use purlin_core::{
    Axes, Context, Element, Event, Fixities, Follow, Handle, Links, Motion, Result, Store, Vertex,
    Wire,
};
use purlin_topology::internal::closest_approach;
use serde::{Deserialize, Serialize};

use crate::{CurveMember, DefinedCurve};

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
        let apart = self.sides[0] != self.sides[1];
        crate::value::require(apart, "the second side of the link", "the first", "another")?;
        self.fixities.validate().and(self.axes.validate())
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
        let [a, b] = self.members.map(|member| DefinedCurve::of(store, member));
        Ok(closest_approach(a?.chain.curves(), b?.chain.curves()))
    }
}

impl Element for RigidCross {
    const KIND: &'static str = "RigidCross";
}

impl Follow for RigidCross {
    fn links(&mut self, links: &mut Links) {
        self.members
            .iter_mut()
            .for_each(|member| links.attached_to(member));
    }

    fn validate(&self) -> Result<()> {
        crate::value::require(
            self.members[0] != self.members[1],
            "the second member of the cross",
            "the first",
            "another",
        )?;
        self.fixities.validate()
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let mut cross = self.clone();
        match *event {
            Event::Split { old, pieces, .. } => {
                let (side, mut nearest) =
                    (usize::from(self.members[1].entity() == old), f64::INFINITY);
                for piece in pieces {
                    let mut candidate = self.clone();
                    candidate.members[side] = Handle::new(piece.entity);
                    let [a, b] = candidate.points(cx.tx.store())?;
                    if a.distance(b) < nearest {
                        (cross, nearest) = (candidate, a.distance(b));
                    }
                }
            }
            // The member's axis turns round, and so does the normal.
            Event::Reverse(member) => [usize::from(self.members[1].entity() == member), 2]
                .into_iter()
                .for_each(|axis| {
                    cross.fixities.translation[axis] = cross.fixities.translation[axis].flipped();
                }),
            _ => return cx.repoint(self, event),
        }
        cx.tx.set(cx.entity(), cross)
    }
}
