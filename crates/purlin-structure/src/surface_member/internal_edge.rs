//! Lines in a surface member: internal edges and ribs.

use bevy_ecs::component::Component;
use purlin_core::{
    Context, Edge, Element, Event, Finding, Follow, Handle, Links, Piece, Result, Store, View,
    Wire, codes,
};
use serde::{Deserialize, Serialize};

use super::SurfaceMember;
use crate::CurveMember;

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
}

/// Whether a surface member has an Edge.
pub(crate) fn holds(store: Store<'_>, member: Handle<SurfaceMember>, edge: Handle<Edge>) -> bool {
    let (Ok(member), Ok(edge)) = (store.get(member), store.get(edge)) else {
        return false;
    };
    edge.faces().any(|face| {
        store
            .holders(face)
            .any(|sheet| sheet == member.sheet.entity())
    })
}

impl InternalEdge {
    pub(crate) fn lies_in_member(line: View<'_, Self>) -> Result<()> {
        let store = line.store();
        let Some(stray) = store
            .get(line.wire)?
            .value()
            .edges
            .iter()
            .find(|used| !holds(store, line.member, used.edge))
        else {
            return Ok(());
        };
        let finding = line.error(
            codes::REGION_OUTSIDE,
            format!("does not lie in {}", store.describe(line.member)),
        );
        Err(finding
            .about(store, line.member)
            .at(stray.curve(store)?.middle())
            .into())
    }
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
        let (store, entity, Event::Split { pieces, .. }) = (cx.tx.store(), cx.entity(), *event)
        else {
            return cx.repoint(self, event);
        };
        let home = |edge| {
            pieces
                .iter()
                .map(|piece| Handle::new(piece.entity))
                .find(|piece| holds(store, *piece, edge))
        };
        let runs = store
            .get(self.wire)?
            .value()
            .edges
            .chunk_by(|a, b| home(a.edge) == home(b.edge));
        let shares: Vec<_> = runs
            .map(|run| {
                (
                    home(run[0].edge).unwrap_or(self.member),
                    Wire::new(run.iter().copied()),
                )
            })
            .collect();
        let mut sizes = Vec::new();
        for (member, wire) in shares {
            let (heir, wire) = if sizes.is_empty() {
                cx.tx.set(self.wire, wire)?;
                cx.tx.set(entity, Self::new(member, self.wire))?;
                (entity, self.wire)
            } else {
                let wire = cx.tx.add(wire)?;
                (cx.tx.add(Self::new(member, wire))?.entity(), wire)
            };
            sizes.push((heir, cx.tx.get(wire)?.path().chain()?.length()));
        }
        if sizes.len() > 1 {
            cx.tx.follow_split(entity, &Piece::in_a_row(&sizes))
        } else {
            Ok(())
        }
    }
}

/// On a curve member: the surface member that it stiffens. The two are connected by their topology,
/// not by this.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Rib(pub Handle<SurfaceMember>);

impl Follow for Rib {
    fn links(&mut self, links: &mut Links) {
        links.uses(&mut self.0);
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let (store, entity) = (cx.tx.store(), cx.entity());
        match *event {
            Event::Split { pieces, .. } => {
                let edges = &store
                    .get(store.get::<CurveMember>(Handle::new(entity))?.wire)?
                    .value()
                    .edges;
                let held = |piece: &Handle<SurfaceMember>| {
                    edges
                        .iter()
                        .filter(|used| holds(store, *piece, used.edge))
                        .count()
                };
                let home = pieces
                    .iter()
                    .rev()
                    .map(|piece| Handle::new(piece.entity))
                    .max_by_key(held);
                cx.tx.set(entity, Self(home.unwrap_or(self.0)))
            }
            Event::Delete(surface) => {
                let message = format!(
                    "{} is no longer a rib of {}",
                    store.describe(entity),
                    store.describe(surface)
                );
                cx.tx.report(
                    Finding::warning(codes::DELETED_WITH, message)
                        .about(store, entity)
                        .about(store, surface),
                );
                cx.tx.unset::<Self>(entity)
            }
            _ => cx.repoint(self, event),
        }
    }
}
