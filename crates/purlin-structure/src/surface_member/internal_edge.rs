//! Lines in a surface member: internal edges and ribs.

use bevy_ecs::component::Component;
use purlin_core::{
    Context, Edge, Element, Entity, Event, Follow, Handle, Links, Piece, Result, Severity, Store,
    View, Wire, codes,
};
use serde::{Deserialize, Serialize};

use super::SurfaceMember;
use crate::curve_member::CurveMember;
use crate::follow_list::report_lost_link;

/// A named line in a surface member, to be loaded, supported or meshed along. It is deleted with
/// the member.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct InternalEdge {
    /// The member.
    pub member: Handle<SurfaceMember>,
    /// Its location, which it owns. Every Edge of it is an Edge of the member.
    pub wire: Handle<Wire>,
}

impl InternalEdge {
    /// A line along Edges that the member already has.
    pub fn new(member: Handle<SurfaceMember>, wire: Handle<Wire>) -> Self {
        Self { member, wire }
    }

    /// The rule that every Edge of a line is an Edge of its member.
    pub(crate) fn lies_in_member(line: View<'_, Self>) -> Result<()> {
        let store = line.store();
        for used in &store.get(line.wire)?.edges {
            if !has_edge(store, line.member, used.edge) {
                let message = format!("does not lie in {}", store.describe(line.member));
                let finding = line
                    .error(codes::REGION_OUTSIDE, message)
                    .about(store, line.member)
                    .at(used.curve(store)?.middle());
                return Err(finding.into());
            }
        }
        Ok(())
    }

    /// Makes a line of each run of Edges that lies in one piece of its split member. This line
    /// becomes the first of them. An Edge on the cut goes with the first piece that has it.
    fn divide(&self, pieces: &[Piece], cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let entity = cx.entity();
        let member_with = |edge| {
            let mut members = pieces.iter().map(|piece| Handle::new(piece.entity));
            members.find(|&member| has_edge(store, member, edge))
        };
        let edges = &store.get(self.wire)?.edges;
        let mut shares = Vec::new();
        for run in edges.chunk_by(|a, b| member_with(a.edge) == member_with(b.edge)) {
            // A run that no piece has stays with the old member, for `lies_in_member` to refuse.
            let member = member_with(run[0].edge).unwrap_or(self.member);
            shares.push((member, Wire::new(run.iter().copied())));
        }

        let mut lengths = Vec::new();
        for (index, (member, share)) in shares.into_iter().enumerate() {
            if index == 0 {
                cx.tx.set(self.wire, share)?;
                cx.tx.set(entity, Self::new(member, self.wire))?;
                lengths.push((entity, cx.tx.get(self.wire)?.path().chain()?.length()));
            } else {
                let wire = cx.tx.add(share)?;
                let line = cx.tx.add(Self::new(member, wire))?;
                lengths.push((line.entity(), cx.tx.get(wire)?.path().chain()?.length()));
            }
        }
        // If it has become several lines, share out its aspects and tell all that links to it.
        if lengths.len() > 1 {
            cx.tx.follow_split(entity, &Piece::in_a_row(&lengths))?;
        }
        Ok(())
    }
}

/// Whether an Edge belongs to a Face of a surface member. False if either is not in the model.
fn has_edge(store: Store<'_>, member: Handle<SurfaceMember>, edge: Handle<Edge>) -> bool {
    let (Ok(member), Ok(edge)) = (store.get(member), store.get(edge)) else {
        return false;
    };
    // The elements that use a Face include each Sheet that has it.
    let mut sheets = edge.faces().flat_map(|face| store.holders(face));
    sheets.any(|sheet| sheet == member.sheet.entity())
}

impl Element for InternalEdge {
    const KIND: &'static str = "InternalEdge";
}

impl Follow for InternalEdge {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.wire);
        links.attached_to(&mut self.member);
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { pieces, .. } => self.divide(pieces, cx),
            // After a merge, this points the links at the merged element. It ignores other events.
            _ => cx.repoint(self, event),
        }
    }
}

/// On a curve member: the surface member that it stiffens. The two are connected by their topology,
/// not by this.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Rib(pub Handle<SurfaceMember>);

impl Rib {
    /// Ties the rib to the piece of its split surface that has most of its Edges, or to the first
    /// of those that have equally many.
    fn follow_split(&self, pieces: &[Piece], cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let member = store.get::<CurveMember>(Handle::new(cx.entity()))?;
        let edges = &store.get(member.wire)?.edges;
        let edges_in = |&surface: &Handle<SurfaceMember>| {
            let shared = edges
                .iter()
                .filter(|used| has_edge(store, surface, used.edge));
            shared.count()
        };
        // Of equals, `max_by_key` takes the last, so the pieces go backwards. Only if there were no
        // pieces would the rib keep its old surface.
        let surfaces = pieces.iter().rev().map(|piece| Handle::new(piece.entity));
        let rib = surfaces.max_by_key(edges_in).map_or(*self, Self);
        cx.tx.set(cx.entity(), rib)
    }

    /// Makes the rib an ordinary member, with a warning, since its surface is being deleted.
    fn follow_deletion(surface: Entity, cx: &mut Context) -> Result<()> {
        report_lost_link(Severity::Warning, "is no longer a rib of", surface, cx);
        cx.tx.unset::<Self>(cx.entity())
    }
}

impl Follow for Rib {
    fn links(&mut self, links: &mut Links) {
        links.uses(&mut self.0);
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { pieces, .. } => self.follow_split(pieces, cx),
            Event::Delete(surface) => Self::follow_deletion(surface, cx),
            // After a merge, this points the rib at the merged surface. It ignores other events.
            _ => cx.repoint(self, event),
        }
    }
}
