//! The edits of members.

pub(crate) mod copy;
pub(crate) mod curve_members;
mod extend;
mod merge_members;
mod merge_supports;
pub(crate) mod merge_surfaces;
mod regions;
pub(crate) mod surface_members;

use glam::DVec3;
use purlin_core::internal::{Placings, Stretcher, Turner};
use purlin_core::{
    Along, AnyHandle, Entity, Handle, Mirror, Motion, OrientedEdgeAspect, Result, Transaction,
    Vertex,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::detach;

use self::curve_members::MemberSplit;
use crate::curve_member::CurveMember;
use crate::parts;
use crate::profile::MaterialProfile;
use crate::storey::{self, OnStorey};
use crate::structure_part::{self, StructurePart};
use crate::surface_member::{
    Body, InternalEdge, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening,
};

/// How the Vertices and Edges that have been set are made again, so that all else follows them.
pub(crate) const STRETCHER: Stretcher = Stretcher(stretch_to_placings);

/// How a curve member follows a turn of its Wire.
pub(crate) const TURNER: Turner = Turner(curve_members::follow_turn);

fn stretch_to_placings(tx: &mut Transaction, placings: &Placings) -> Result<()> {
    tx.stretch_to(&placings.points)?;
    for (edge, shape) in &placings.shapes {
        tx.reshape_edge(*edge, shape.clone())?;
    }
    Ok(())
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for purlin_core::Transaction<'_> {}
}

/// The edits of members, as methods of a [`Transaction`]. Each happens whole or not at all. What
/// they add gets an unused name, such as `B7`.
pub trait StructureEdits: sealed::Sealed {
    /// Adds a curve member in straight lines through these Vertices. Its T is up, or for a column,
    /// which may lean by 1 in 20, the first level axis.
    fn add_member(
        &mut self,
        through: &[Handle<Vertex>],
        section: impl Into<Option<Handle<MaterialProfile>>>,
    ) -> Result<Handle<CurveMember>>;

    /// Adds a curve member as [`add_member`](Self::add_member) does, along Edges of any shape.
    fn add_member_along(
        &mut self,
        edges: &[OrientedEdgeAspect],
        section: impl Into<Option<Handle<MaterialProfile>>>,
    ) -> Result<Handle<CurveMember>>;

    /// Cuts a curve member in two, and shares out its loads, releases, offsets and all else. The
    /// first piece keeps its entity, id and name. The two stay rigidly connected.
    fn split_member(&mut self, member: Handle<CurveMember>, at: Along) -> Result<MemberSplit>;

    /// Makes `other` part of `keep`, which it meets end to end. Refused, with the reason, if
    /// anything would be lost.
    fn merge_members(
        &mut self,
        keep: Handle<CurveMember>,
        other: Handle<CurveMember>,
    ) -> Result<()>;

    /// Turns a curve member end for end. Its section, releases and loads stay where they are in
    /// space.
    fn reverse_member(&mut self, member: Handle<CurveMember>) -> Result<()>;

    /// Adds a surface member with straight sides. Its T follows the corners by the right-hand rule,
    /// and its origin is the first of them.
    fn add_surface_member(
        &mut self,
        corners: &[Handle<Vertex>],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMember>>;

    /// Adds a surface member as [`add_surface_member`](Self::add_surface_member) does, within Edges
    /// of any shape.
    fn add_surface_member_within(
        &mut self,
        boundary: &[OrientedEdgeAspect],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMember>>;

    /// Cuts an opening. The outline may touch or cross the member's boundary and its other regions.
    /// What lies beyond the member is reported at commit: see [`cut_through`](Self::cut_through).
    fn add_opening(
        &mut self,
        member: Handle<SurfaceMember>,
        outline: &[OrientedEdgeAspect],
    ) -> Result<Handle<SurfaceMemberOpening>>;

    /// Marks out a region that is made differently. It takes priority over those that the member
    /// already has.
    fn add_modifier(
        &mut self,
        member: Handle<SurfaceMember>,
        outline: &[OrientedEdgeAspect],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMemberModifier>>;

    /// Cuts a surface member along Edges, which may reach beyond it, and shares out its regions,
    /// releases and loads. The first piece keeps its entity, id and name.
    fn split_surface_member(
        &mut self,
        member: Handle<SurfaceMember>,
        along: &[OrientedEdgeAspect],
    ) -> Result<Vec<Handle<SurfaceMember>>>;

    /// Makes `others` part of `keep`, which they adjoin in its plane. It keeps its origin and axes,
    /// and loads and regions stay where they are in space. Refused, with the reason, if anything
    /// would be lost.
    fn merge_surface_members(
        &mut self,
        keep: Handle<SurfaceMember>,
        others: &[Handle<SurfaceMember>],
    ) -> Result<()>;

    /// Cuts what an opening was drawn to have beyond its member out of the other members in that
    /// plane, and returns the openings that this adds to them.
    fn cut_through(
        &mut self,
        opening: Handle<SurfaceMemberOpening>,
    ) -> Result<Vec<Handle<SurfaceMemberOpening>>>;

    /// Puts members, supports, loads and the like in a part. They stay in any other parts.
    fn add_to_part(
        &mut self,
        part: Handle<StructurePart>,
        elements: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()>;

    /// Takes elements out of a part. One that is not in it is passed over.
    fn remove_from_part(
        &mut self,
        part: Handle<StructurePart>,
        elements: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()>;

    /// Gives a member a Vertex of its own in place of one that it shares, and returns it. Supports
    /// and loads at the Vertex stay with the others.
    fn detach_member(
        &mut self,
        member: impl Into<Entity>,
        vertex: Handle<Vertex>,
    ) -> Result<Handle<Vertex>>;

    /// Adds `count` copies of some elements, each moved on by `step` from the one before, and
    /// returns the copies of those elements. A [`Storey`](crate::Storey) stands for all that is on
    /// it.
    ///
    /// Loads, openings, releases and hosts' components are copied too, and so are the supports,
    /// links and load panels that lie wholly on the elements. Copies get unused names, no outside
    /// ids, and the storey that they have come to. They are joined to what they land on. A member
    /// is not copied on to one that is there already, nor a support on to the floor that its copy
    /// stands on.
    fn copy(&mut self, elements: &[Entity], step: Motion, count: u32) -> Result<Vec<Entity>>;

    /// Adds the mirror image of some elements, as [`copy`](Self::copy) adds a copy.
    fn mirror(&mut self, elements: &[Entity], mirror: Mirror) -> Result<Vec<Entity>>;

    /// Lengthens a member or cuts it back, so that it ends on another, and joins the two.
    ///
    /// A curve member runs on along its axis, and a surface member has one straight side stretched
    /// within its plane. That is the end or side nearest to `near`, or else the one that has least
    /// far to go.
    fn extend_member(
        &mut self,
        member: impl Into<Entity>,
        to: impl Into<Entity>,
        near: Option<DVec3>,
    ) -> Result<()>;

    /// Assigns every member and support that has no storey to the lowest one that is not more than
    /// 50 mm below its top, so that a column goes with the floor that it carries. What is above
    /// every storey goes to the highest. To assign one by hand, set its [`OnStorey`].
    fn assign_storeys(&mut self) -> Result<()>;
}

impl StructureEdits for Transaction<'_> {
    fn add_member(
        &mut self,
        through: &[Handle<Vertex>],
        section: impl Into<Option<Handle<MaterialProfile>>>,
    ) -> Result<Handle<CurveMember>> {
        self.attempt(|tx| {
            let edges = tx.polyline(through)?;
            tx.add_member_along(&edges, section)
        })
    }

    fn add_member_along(
        &mut self,
        edges: &[OrientedEdgeAspect],
        section: impl Into<Option<Handle<MaterialProfile>>>,
    ) -> Result<Handle<CurveMember>> {
        curve_members::add(self, edges, section.into())
    }

    fn split_member(&mut self, member: Handle<CurveMember>, at: Along) -> Result<MemberSplit> {
        self.attempt(|tx| curve_members::split(tx, member, at))
    }

    fn merge_members(
        &mut self,
        keep: Handle<CurveMember>,
        other: Handle<CurveMember>,
    ) -> Result<()> {
        merge_members::merge(self, keep, other)
    }

    fn reverse_member(&mut self, member: Handle<CurveMember>) -> Result<()> {
        curve_members::reverse(self, member)
    }

    fn add_surface_member(
        &mut self,
        corners: &[Handle<Vertex>],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMember>> {
        self.attempt(|tx| {
            let edges = tx.polygon(corners)?;
            tx.add_surface_member_within(&edges, body)
        })
    }

    fn add_surface_member_within(
        &mut self,
        boundary: &[OrientedEdgeAspect],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMember>> {
        surface_members::add(self, boundary, body.into())
    }

    fn add_opening(
        &mut self,
        member: Handle<SurfaceMember>,
        outline: &[OrientedEdgeAspect],
    ) -> Result<Handle<SurfaceMemberOpening>> {
        regions::add_opening(self, member, outline)
    }

    fn add_modifier(
        &mut self,
        member: Handle<SurfaceMember>,
        outline: &[OrientedEdgeAspect],
        body: impl Into<Body>,
    ) -> Result<Handle<SurfaceMemberModifier>> {
        regions::add_modifier(self, member, outline, body.into())
    }

    fn split_surface_member(
        &mut self,
        member: Handle<SurfaceMember>,
        along: &[OrientedEdgeAspect],
    ) -> Result<Vec<Handle<SurfaceMember>>> {
        surface_members::split(self, member, along)
    }

    fn merge_surface_members(
        &mut self,
        keep: Handle<SurfaceMember>,
        others: &[Handle<SurfaceMember>],
    ) -> Result<()> {
        merge_surfaces::merge(self, keep, others)
    }

    fn cut_through(
        &mut self,
        opening: Handle<SurfaceMemberOpening>,
    ) -> Result<Vec<Handle<SurfaceMemberOpening>>> {
        regions::cut_through(self, opening)
    }

    fn add_to_part(
        &mut self,
        part: Handle<StructurePart>,
        elements: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()> {
        structure_part::add(self, part, elements)
    }

    fn remove_from_part(
        &mut self,
        part: Handle<StructurePart>,
        elements: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()> {
        structure_part::remove(self, part, elements)
    }

    fn detach_member(
        &mut self,
        member: impl Into<Entity>,
        vertex: Handle<Vertex>,
    ) -> Result<Handle<Vertex>> {
        let member = self.get(AnyHandle::new(member.into()))?;
        // The regions and lines of a surface member go with it to the new Vertex.
        let mut owners = vec![member.entity()];
        owners.extend(member.users::<SurfaceMemberOpening>().map(Entity::from));
        owners.extend(member.users::<SurfaceMemberModifier>().map(Entity::from));
        owners.extend(member.users::<InternalEdge>().map(Entity::from));
        detach(self, &owners, vertex)
    }

    fn copy(&mut self, elements: &[Entity], step: Motion, count: u32) -> Result<Vec<Entity>> {
        copy::array(self, elements, step, count)
    }

    fn mirror(&mut self, elements: &[Entity], mirror: Mirror) -> Result<Vec<Entity>> {
        copy::mirror(self, elements, mirror)
    }

    fn extend_member(
        &mut self,
        member: impl Into<Entity>,
        to: impl Into<Entity>,
        near: Option<DVec3>,
    ) -> Result<()> {
        self.attempt(|tx| extend::extend(tx, member.into(), to.into(), near))
    }

    fn assign_storeys(&mut self) -> Result<()> {
        let store = self.store();
        let unassigned: Vec<Entity> = parts::members(store)
            .chain(parts::supports(store))
            .filter(|&element| store.cast::<OnStorey>(element).is_none())
            .collect();
        storey::assign(self, &unassigned)
    }
}
