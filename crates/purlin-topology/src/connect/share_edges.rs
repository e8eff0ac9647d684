//! Cutting Edges at the Vertices on them, and making one Edge of the pieces that coincide.
//!
//! ```text
//! a-----------c
//!       b-----------d     Two Edges that overlap ...
//!
//! a-----b-----c-----d     ... become three, and the one from b to c is part of both Paths.
//! ```
//!
//! The run's marks say what may be joined, and each piece or merged Edge takes on the marks of what
//! it stands for. A mark is active if its element is selected to be joined, as all are when there
//! is no selection. Two marks repel if either is excluded, or if they are on opposite sides of a
//! movement joint. The run's bans are the places at which joining broke a rule before, and its
//! tolerance is in metres.

use foldhash::{HashMap, HashMapExt};
use purlin_core::internal::{ROUNDING, SchemaLookups};
use purlin_core::{
    Curve, Edge, Finding, Handle, OrientedEdgeAspect, Result, Store, Transaction, Vertex, codes,
};
use smallvec::SmallVec;

use super::run::Run;
use super::scene::Line;
use crate::edit::merge_edges::merge_if_twins;
use crate::edit::split_edge::{Cut, SHORTEST_PIECE, cut, is_between_the_ends};
use crate::kernel::coincide::{Sense, same_curve};
use crate::wording::describe_gap;

/// The two Vertices of an Edge, whichever way it runs: the indexes of their entities, the lower
/// first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct VertexPair {
    lower: u32,
    higher: u32,
}

impl VertexPair {
    fn of(edge: &Edge) -> Self {
        let [start, end] = edge.ends().map(|vertex| vertex.entity().index_u32());
        Self {
            lower: start.min(end),
            higher: start.max(end),
        }
    }
}

/// The Edges that have been dealt with so far, by their Vertices. Those between one pair form a
/// chain, so that the table stays small enough for the cache.
struct EdgeTable {
    /// The place of the newest link in each chain.
    newest: HashMap<VertexPair, u32>,
    links: Vec<Link>,
}

/// An Edge in the chain of its pair of Vertices.
struct Link {
    edge: Handle<Edge>,
    /// The place of the link that was added to the chain before it.
    before: Option<u32>,
}

impl EdgeTable {
    fn with_capacity(capacity: usize) -> Self {
        Self {
            newest: HashMap::with_capacity(capacity),
            links: Vec::with_capacity(capacity),
        }
    }

    /// The Edges between two Vertices, the oldest first.
    fn between(&self, ends: VertexPair) -> SmallVec<[Handle<Edge>; 2]> {
        let mut edges = SmallVec::new();
        let mut next = self.newest.get(&ends).copied();
        // Every stored place is that of a link, so the walk ends only at the end of the chain.
        while let Some(place) = next
            && let Some(link) = self.links.get(place as usize)
        {
            edges.push(link.edge);
            next = link.before;
        }
        edges.reverse();
        edges
    }

    /// Adds an Edge as the newest between two Vertices.
    fn insert(&mut self, ends: VertexPair, edge: Handle<Edge>) {
        let before = self.newest.insert(ends, self.links.len() as u32);
        self.links.push(Link { edge, before });
    }
}

impl Run<'_> {
    /// Cuts each line at the Vertices that `on_line` lists for it, and shares what coincides. The
    /// lines that stay whole come first, so that they live on and the pieces of others give way.
    pub(super) fn cut_and_share_edges(
        &mut self,
        tx: &mut Transaction,
        lines: &[Line],
        on_line: &[Vec<Handle<Vertex>>],
    ) -> Result<()> {
        let most_pieces = lines.len() + on_line.iter().map(Vec::len).sum::<usize>();
        let mut table = EdgeTable::with_capacity(most_pieces);
        for (line, vertices) in lines.iter().zip(on_line) {
            if vertices.is_empty() {
                self.share(tx, line.handle, &mut table)?;
            }
        }
        for (line, vertices) in lines.iter().zip(on_line) {
            if !vertices.is_empty() {
                self.cut_and_share(tx, line.handle, vertices, &mut table)?;
            }
        }
        Ok(())
    }

    /// Whether the marks let two Edges become one. If any Face of the scene is selected, even two
    /// Edges that are not selected may become one, since that Face could need it.
    fn may_share(&self, first: Handle<Edge>, second: Handle<Edge>) -> bool {
        let first = self.marks.of(first);
        let second = self.marks.of(second);
        !first.repels(&second) && (first.active || second.active || self.has_active_area)
    }

    /// Merges an Edge into one along the same curve, or else lists it for those that come later.
    fn share(
        &mut self,
        tx: &mut Transaction,
        edge: Handle<Edge>,
        table: &mut EdgeTable,
    ) -> Result<()> {
        // `merge_if_twins` keeps `other` and removes `edge`, if their curves stay within the
        // tolerance of each other. An Edge that passes a banned place is not merged.
        let ends = VertexPair::of(tx.get(edge)?.value());
        for other in table.between(ends) {
            let curve = tx.get(edge)?.curve()?;
            if self.may_share(edge, other)
                && !self.bans.cover_edge(tx.store(), edge, self.reach)?
                && merge_if_twins(tx, other, edge, self.tolerance)?
            {
                report_bend(tx, &curve, other)?;
                self.marks.add(other, &self.marks.of(edge));
                return Ok(());
            }
        }
        table.insert(ends, edge);
        Ok(())
    }

    /// Cuts an Edge at some Vertices on or near it, and shares each piece that has a twin.
    fn cut_and_share(
        &mut self,
        tx: &mut Transaction,
        edge: Handle<Edge>,
        vertices: &[Handle<Vertex>],
        table: &mut EdgeTable,
    ) -> Result<()> {
        let curve = tx.get(edge)?.curve()?;
        let cuts = cuts_at(tx.store(), &curve, vertices)?;
        if cuts.is_empty() {
            return self.share(tx, edge, table);
        }
        // Only a merge carries the components of an Edge over to an existing Edge. So an Edge with
        // components has all its pieces added first, and merged with their twins afterwards. A bare
        // Edge has no components to carry, and uses existing Edges as its pieces at once.
        let is_bare = !tx.store().has_aspects(edge);
        let mut to_share = Vec::new();
        // `cut` asks the closure for the Edge that is to stand for each piece, and then removes the
        // whole Edge.
        let pieces = cut(tx, edge, &curve, &cuts, |tx, piece, piece_curve| {
            if is_bare {
                return self.twin_or_new(tx, edge, piece, piece_curve, table);
            }
            let added = tx.add(piece)?;
            to_share.push(added);
            Ok(added.into())
        })?;
        let mark = self.marks.of(edge);
        for piece in pieces {
            self.marks.add(piece.entity, &mark);
        }
        for piece in to_share {
            self.share(tx, piece, table)?;
        }
        Ok(())
    }

    /// The Edge that is to stand for a piece of `whole`, oriented as the piece runs: one from the
    /// table that runs along the piece's curve, or else the piece itself, added and listed.
    fn twin_or_new(
        &self,
        tx: &mut Transaction,
        whole: Handle<Edge>,
        piece: Edge,
        curve: &Curve,
        table: &mut EdgeTable,
    ) -> Result<OrientedEdgeAspect> {
        let ends = VertexPair::of(&piece);
        for other in table.between(ends) {
            if self.may_share(whole, other)
                && let Some(sense) = same_curve(curve, &tx.get(other)?.curve()?, self.tolerance)
            {
                report_bend(tx, curve, other)?;
                return Ok(OrientedEdgeAspect {
                    edge: other,
                    forward: sense == Sense::Same,
                });
            }
        }
        let added = tx.add(piece)?;
        table.insert(ends, added);
        Ok(added.into())
    }
}

/// The cuts of a curve at some Vertices, in order along it. A cut is left out if it would leave a
/// piece of 2 µm or less, at an end or after the cut before it.
fn cuts_at(store: Store<'_>, curve: &Curve, vertices: &[Handle<Vertex>]) -> Result<Vec<Cut>> {
    let mut cuts = Vec::with_capacity(vertices.len());
    for &vertex in vertices {
        cuts.push(Cut {
            distance: curve.closest(store.get(vertex)?.point),
            vertex,
        });
    }
    cuts.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    cuts.retain(|cut| is_between_the_ends(curve.length(), cut.distance));
    cuts.dedup_by(|later, earlier| later.distance - earlier.distance <= SHORTEST_PIECE);
    Ok(cuts)
}

/// Reports a closed gap if a curve has given way to an Edge that runs beside its middle.
fn report_bend(tx: &mut Transaction, given_up: &Curve, edge: Handle<Edge>) -> Result<()> {
    let store = tx.store();
    let kept = store.get(edge)?.curve()?;
    let gap = kept.distance_to(given_up.middle());
    // A gap of up to `ROUNDING`, 10 nm, is an error of arithmetic and not worth a note.
    if gap > ROUNDING {
        let message = format!(
            "a gap of {} is closed along {}",
            describe_gap(gap),
            store.describe(edge)
        );
        let finding = Finding::info(codes::GAP_CLOSED, message).about(store, edge);
        tx.report(finding.at(kept.middle()).measuring(gap));
    }
    Ok(())
}
