//! Carrying out a plan of junctions: weld Vertices, cut Edges, and share the pieces that coincide.

use foldhash::HashMap;
use purlin_core::internal::{ROUNDING, SchemaLookups};
use purlin_core::{
    Curve, Edge, Finding, Handle, Piece, Result, SAME_POINT, Transaction, Vertex, codes,
};
use smallvec::SmallVec;

use super::junction::Junction;
use super::scene::Scene;
use super::{Run, describe_gap};
use crate::edit::build::same_curve;
use crate::edit::merge_edges::merge_if_twins;
use crate::edit::reshape::reshaping;
use crate::edit::split_edge::cut;
use crate::edit::vertex::shift;

/// The Edges between each pair of Vertices, in chains, so that the table stays small enough for the
/// cache.
struct Twins {
    /// By the indexes of the Vertices' entities: the place of the newest, from 1.
    newest: HashMap<[u32; 2], u32>,
    /// Each with the place of the one before it, or 0.
    edges: Vec<(Handle<Edge>, u32)>,
}

impl Twins {
    fn key(edge: &Edge) -> [u32; 2] {
        let [a, b] = edge.ends().map(|end| end.entity().index_u32());
        [a.min(b), a.max(b)]
    }

    /// The oldest first.
    fn between(&self, key: [u32; 2]) -> SmallVec<[Handle<Edge>; 2]> {
        let at = |place: u32| self.edges.get(place.checked_sub(1)? as usize);
        let chain = std::iter::successors(
            self.newest.get(&key).and_then(|place| at(*place)),
            |(_, before)| at(*before),
        );
        let mut all: SmallVec<_> = chain.map(|(edge, _)| *edge).collect();
        all.reverse();
        all
    }

    fn push(&mut self, key: [u32; 2], edge: Handle<Edge>) {
        let before = self.newest.insert(key, self.edges.len() as u32 + 1);
        self.edges.push((edge, before.unwrap_or(0)));
    }
}

/// Says so if a curve has given way to an Edge that runs beside it.
fn report_bend(tx: &mut Transaction, curve: &Curve, edge: Handle<Edge>) -> Result<()> {
    let (store, other) = (tx.store(), tx.get(edge)?.curve()?);
    let gap = other.distance_to(curve.middle());
    if gap > ROUNDING {
        let message = format!(
            "a gap of {} is closed along {}",
            describe_gap(gap),
            store.describe(edge)
        );
        tx.report(
            Finding::info(codes::GAP_CLOSED, message)
                .about(store, edge)
                .at(other.middle())
                .measuring(gap),
        );
    }
    Ok(())
}

impl Run<'_> {
    /// Returns the Vertices that lie in or on each of the scene's areas.
    pub(super) fn weld(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        junctions: &[Junction],
    ) -> Result<Vec<Vec<Handle<Vertex>>>> {
        let mut on_area = vec![Vec::new(); scene.areas.len()];
        let mut cuts: Vec<Vec<Handle<Vertex>>> = vec![Vec::new(); scene.lines.len()];
        for junction in junctions
            .iter()
            .filter(|junction| !junction.points.is_empty() || !junction.lines.is_empty())
        {
            let vertex = self.make_vertex(tx, scene, junction)?;
            junction
                .lines
                .iter()
                .for_each(|line| cuts[*line].push(vertex));
            junction
                .areas
                .iter()
                .for_each(|area| on_area[*area].push(vertex));
        }
        let most = scene.lines.len() + cuts.iter().map(Vec::len).sum::<usize>();
        let newest = HashMap::with_capacity_and_hasher(most, Default::default());
        let mut twins = Twins {
            newest,
            edges: Vec::with_capacity(most),
        };
        for (line, _) in scene
            .lines
            .iter()
            .zip(&cuts)
            .filter(|(_, cuts)| cuts.is_empty())
        {
            self.share(tx, line.handle, &mut twins)?;
        }
        for (line, cuts) in scene
            .lines
            .iter()
            .zip(&cuts)
            .filter(|(_, cuts)| !cuts.is_empty())
        {
            self.cut_edge(tx, line.handle, cuts, &mut twins)?;
        }
        Ok(on_area)
    }

    fn make_vertex(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        junction: &Junction,
    ) -> Result<Handle<Vertex>> {
        let points = || junction.points.iter().map(|point| &scene.points[*point]);
        let keeper = points().min_by_key(|point| {
            (
                tx.store().name(point.handle).is_none(),
                tx.store().id(point.handle),
            )
        });
        let vertex = match keeper {
            Some(keeper) => keeper.handle,
            None => tx.add(Vertex::at(junction.at))?,
        };
        let inexact = junction.gap > SAME_POINT;
        if junction.points.len() > 1 || !junction.lines.is_empty() || junction.gap > 0.0 {
            self.acted.push((vertex, junction.seed, inexact));
            self.marks.add(vertex, &junction.mark);
        }
        if inexact {
            self.unsettled = true;
            let mut origins = SmallVec::new();
            points().for_each(|point| {
                origins.extend(
                    self.origins
                        .remove(&point.handle)
                        .unwrap_or([point.at][..].into()),
                );
            });
            self.origins.insert(vertex, origins);
        }
        if junction.gap > ROUNDING {
            let store = tx.store();
            let message = format!(
                "a gap of {} is closed at {}",
                describe_gap(junction.gap),
                store.describe(vertex)
            );
            let finding = points().fold(
                Finding::info(codes::GAP_CLOSED, message),
                |finding, point| finding.about(store, point.handle),
            );
            let finding = junction.lines.iter().fold(finding, |finding, line| {
                finding.about(store, scene.lines[*line].handle)
            });
            tx.report(finding.at(junction.at).measuring(junction.gap));
        }
        reshaping(
            tx,
            points().filter(|_| inexact).map(|point| point.handle),
            |tx| {
                if keeper.is_some_and(|keeper| keeper.at != junction.at) {
                    shift(tx, vertex, junction.at)?;
                }
                if junction.points.len() > 1 {
                    let parts: Vec<Piece> = points()
                        .map(|point| Piece::whole(point.handle, false))
                        .collect();
                    tx.follow_merge(&parts, vertex)
                        .map_err(|error| error.map(|finding| finding.at(junction.seed)))?;
                }
                Ok(())
            },
        )?;
        Ok(vertex)
    }

    fn may_share(&self, a: Handle<Edge>, b: Handle<Edge>) -> bool {
        let (a, b) = (self.marks.of(a), self.marks.of(b));
        !a.repels(&b) && (a.active || b.active || self.has_active_area)
    }

    /// Merges an Edge into one along the same curve, or else lists it for those that come later.
    fn share(&mut self, tx: &mut Transaction, edge: Handle<Edge>, twins: &mut Twins) -> Result<()> {
        let key = Twins::key(&*tx.get(edge)?);
        for other in twins.between(key) {
            let curve = tx.get(edge)?.curve()?;
            if self.may_share(edge, other)
                && !self.bans.stop(tx.store(), edge, self.tolerance)?
                && merge_if_twins(tx, other, edge, self.tolerance)?
            {
                report_bend(tx, &curve, other)?;
                self.marks.add(other, &self.marks.of(edge));
                return Ok(());
            }
        }
        twins.push(key, edge);
        Ok(())
    }

    fn cut_edge(
        &mut self,
        tx: &mut Transaction,
        edge: Handle<Edge>,
        vertices: &[Handle<Vertex>],
        twins: &mut Twins,
    ) -> Result<()> {
        let (curve, mark) = (tx.get(edge)?.curve()?, self.marks.of(edge));
        let mut cuts = vertices
            .iter()
            .map(|v| Ok((curve.closest(tx.get(*v)?.point), *v)))
            .collect::<Result<Vec<_>>>()?;
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.retain(|(at, _)| *at > 2.0 * SAME_POINT && *at < curve.length() - 2.0 * SAME_POINT);
        cuts.dedup_by(|a, b| a.0 - b.0 <= 2.0 * SAME_POINT);
        if cuts.is_empty() {
            return self.share(tx, edge, twins);
        }
        // The components of an Edge must go through a merge to reach one that is there already. A
        // bare Edge has none.
        let (bare, mut fresh) = (!tx.store().has_aspects(edge), Vec::new());
        let pieces = cut(tx, edge, &curve, &cuts, |tx, piece, actual| {
            let key = Twins::key(&piece);
            for other in twins
                .between(key)
                .into_iter()
                .filter(|other| bare && self.may_share(edge, *other))
            {
                if let Some(reversed) = same_curve(actual, &tx.get(other)?.curve()?, self.tolerance)
                {
                    return report_bend(tx, actual, other).map(|()| (other, reversed));
                }
            }
            let new = tx.add(piece)?;
            if bare {
                twins.push(key, new);
            } else {
                fresh.push(new);
            }
            Ok((new, false))
        })?;
        pieces
            .iter()
            .for_each(|piece| self.marks.add(piece.entity, &mark));
        fresh
            .into_iter()
            .try_for_each(|piece| self.share(tx, piece, twins))
    }
}
