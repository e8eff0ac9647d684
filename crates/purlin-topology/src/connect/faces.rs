//! The part of connect that concerns Faces: the lines where they meet, what lies in them, and those
//! that coincide.

use foldhash::{HashMap, HashSet};
use purlin_core::{Edge, ElementId, Face, Handle, Piece, Result, Store, Transaction, Vertex};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::Run;
use super::marks::{Mark, Marks};
use super::scene::{Area, Scene};
use crate::edit::imprint::{Imprint, plan};

/// A stretch of the line along which two areas meet, on which there is no Edge yet.
pub(super) struct Seam {
    pub(super) ends: [Handle<Vertex>; 2],
    pub(super) areas: [usize; 2],
}

/// The seams, and for each area whether another in its plane touches it. Where two areas meet, the
/// line begins and ends at Vertices that lie on both, once all Edges are joined.
pub(super) fn seams(
    store: Store<'_>,
    scene: &Scene,
    on_area: &[Vec<Handle<Vertex>>],
    tolerance: f64,
) -> Result<(Vec<Seam>, Vec<bool>)> {
    let mut visits: Vec<_> = on_area
        .iter()
        .enumerate()
        .flat_map(|(area, all)| all.iter().map(move |v| (store.id(*v), area, *v)))
        .collect();
    visits.sort_unstable_by_key(|(id, area, _)| (*id, *area));
    let (mut common, mut has_neighbour) = (Vec::new(), vec![false; scene.areas.len()]);
    let line = |[a, b]: [usize; 2]| {
        scene.areas[a]
            .region
            .plane
            .normal()
            .cross(scene.areas[b].region.plane.normal())
    };
    for at_vertex in visits.chunk_by(|a, b| a.0 == b.0) {
        for (index, &(_, a, vertex)) in at_vertex.iter().enumerate() {
            for &(_, b, _) in &at_vertex[index + 1..] {
                let (first, second) = (&scene.areas[a], &scene.areas[b]);
                let size = |area: &Area| area.bounds.min.distance(area.bounds.max);
                if first.mark.repels(&second.mark) || !(first.mark.active || second.mark.active) {
                } else if line([a, b]).length() * size(first).min(size(second)) <= 2.0 * tolerance {
                    (has_neighbour[a], has_neighbour[b]) = (true, true);
                } else {
                    common.push(([a, b], store.get(vertex)?.point.dot(line([a, b])), vertex));
                }
            }
        }
    }
    common.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut seams, mut made) = (Vec::new(), HashSet::default());
    for &[(areas, _, from), (_, _, to)] in common.array_windows().filter(|[a, b]| a.0 == b.0) {
        let (start, end) = (store.get(from)?, store.get(to)?);
        let middle = start.point.midpoint(end.point);
        let runs_there = |edge: purlin_core::View<Edge>| {
            edge.ends().contains(&to)
                && edge
                    .curve()
                    .is_ok_and(|c| c.distance_to(middle) <= tolerance)
        };
        if start.point.distance(end.point) > tolerance
            && !start.edges().any(runs_there)
            && areas
                .iter()
                .all(|area| scene.areas[*area].region.distance_to(middle) <= tolerance)
            && made.insert([start.id().min(end.id()), start.id().max(end.id())])
        {
            seams.push(Seam {
                ends: [from, to],
                areas,
            });
        }
    }
    Ok((seams, has_neighbour))
}

/// What lies in an area and is not yet part of it.
pub(super) struct Newcomers {
    pub(super) edges: Vec<Handle<Edge>>,
    pub(super) vertices: Vec<Handle<Vertex>>,
}

pub(super) fn newcomers(
    store: Store<'_>,
    area: &Area,
    on_it: &[Handle<Vertex>],
    marks: &Marks,
    tolerance: f64,
) -> Result<Newcomers> {
    let (own, region) = (store.extent(area.handle)?, &area.region);
    let mut vertices = Vec::new();
    for vertex in on_it.iter().filter(|vertex| !own.contains(**vertex)) {
        let flat = region.plane.flatten(store.get(*vertex)?.point);
        vertices.extend(
            (region.encloses(flat) && region.clearance(flat) > 0.5 * tolerance).then_some(*vertex),
        );
    }
    let (ends, mut edges): (HashSet<_>, _) =
        (own.vertices.iter().chain(&vertices).collect(), Vec::new());
    for vertex in own.vertices.iter().chain(&vertices) {
        for edge in store
            .get(*vertex)?
            .users::<Edge>()
            .filter(|e| e.start == *vertex && ends.contains(&e.end) && !own.contains(*e))
        {
            let (mark, curve) = (marks.of(edge), edge.curve()?);
            let (low, high) = region.plane.heights([&curve]);
            let flat = curve.is_line() || high.max(-low) <= tolerance;
            let wanted = !mark.repels(&area.mark) && (mark.active || area.mark.active);
            edges.extend(
                (wanted && flat && region.encloses(region.plane.flatten(curve.middle())))
                    .then(|| edge.handle()),
            );
        }
    }
    Ok(Newcomers { edges, vertices })
}

impl Run<'_> {
    pub(super) fn add_seams(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        seams: &[Seam],
    ) -> Result<()> {
        for Seam {
            ends: [from, to],
            areas,
        } in seams
        {
            let (edge, mut mark) = (
                tx.add(Edge::line(*from, *to))?,
                Mark {
                    active: true,
                    seam: true,
                    ..Mark::default()
                },
            );
            areas
                .iter()
                .for_each(|area| mark.absorb(&scene.areas[*area].mark));
            self.marks.add(edge, &mark);
        }
        Ok(())
    }

    fn plan_area(
        &self,
        store: Store<'_>,
        area: &Area,
        on_it: &[Handle<Vertex>],
        has_neighbour: bool,
    ) -> Result<Option<Imprint>> {
        if area.mark.excluded || self.bans.faces.contains(&area.handle) {
            return Ok(None);
        }
        let Newcomers {
            edges: offered,
            vertices,
        } = newcomers(store, area, on_it, &self.marks, self.tolerance)?;
        let (face, mut edges) = (store.get(area.handle)?, Vec::with_capacity(offered.len()));
        for edge in offered {
            edges.extend((!self.bans.stop(store, edge, self.tolerance)?).then_some(edge));
        }
        // Welding can leave something inner on the boundary, and a Face to be shared must be split
        // as its twin is.
        let has_inner =
            !face.wires.is_empty() || !face.vertices.is_empty() || !face.holes.is_empty();
        let untidy = has_inner && (has_neighbour || !self.acted.is_empty());
        if untidy || !edges.is_empty() || !vertices.is_empty() {
            plan(face, &edges, &vertices)
        } else {
            Ok(None)
        }
    }

    /// Imprints every area, and then merges the Faces that coincide.
    pub(super) fn imprint_all(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        on_area: &[Vec<Handle<Vertex>>],
        has_neighbour: &[bool],
    ) -> Result<()> {
        let mut comparable = Vec::new();
        // Rebuilding a Face changes no Edge or Vertex, so all can be planned beforehand.
        let (store, many) = (
            tx.store(),
            on_area.iter().map(Vec::len).sum::<usize>() > 2_000,
        );
        let plan = |index: usize| {
            self.plan_area(
                store,
                &scene.areas[index],
                &on_area[index],
                has_neighbour[index],
            )
        };
        let plans: Vec<Result<Option<Imprint>>> = match many {
            true => (0..on_area.len()).into_par_iter().map(plan).collect(),
            false => (0..on_area.len()).map(plan).collect(),
        };
        for ((area, plan), has_neighbour) in scene.areas.iter().zip(plans).zip(has_neighbour) {
            let pieces = plan?.map_or(Ok(vec![area.handle]), |plan| plan.apply(tx))?;
            for piece in &pieces {
                self.marks.add(*piece, &area.mark);
            }
            comparable.extend(pieces.iter().copied().filter(|_| *has_neighbour));
            self.imprinted.push((area.handle, pieces));
        }
        self.share_faces(tx, comparable)
    }

    fn share_faces(&mut self, tx: &mut Transaction, faces: Vec<Handle<Face>>) -> Result<()> {
        let mut alike: HashMap<Vec<Option<ElementId>>, SmallVec<[Handle<Face>; 1]>> =
            HashMap::default();
        for face in faces {
            let (store, view) = (tx.store(), tx.get(face)?);
            let mut contents: Vec<_> = view
                .paths()?
                .iter()
                .flat_map(|path| path.edges())
                .map(|used| store.id(used.edge))
                .collect();
            contents.extend(view.vertices.iter().map(|vertex| store.id(*vertex)));
            contents.sort_unstable();
            let (others, mark) = (alike.entry(contents).or_default(), self.marks.of(face));
            let may_share = |other: &Mark| !mark.repels(other) && (mark.active || other.active);
            let Some(twin) = others
                .iter()
                .copied()
                .find(|other| may_share(&self.marks.of(*other)))
            else {
                others.push(face);
                continue;
            };
            let reversed = view.normal()?.dot(tx.get(twin)?.normal()?) < 0.0;
            tx.follow_merge(
                &[Piece::whole(twin, false), Piece::whole(face, reversed)],
                twin,
            )?;
            self.marks.add(twin, &mark);
        }
        Ok(())
    }
}
