//! The last step of a run: making what lies in a Face part of it, and one Face of those that then
//! coincide.
//!
//! An area is the scene's copy of a Face. To imprint it is to rebuild the Face around the Edges and
//! Vertices that lie in it.
//!
//! The run's marks say what may be joined. A mark is active if its element is selected to be
//! joined, as all are when there is no selection. An excluded element is to be left alone. Two
//! marks join if one is active, neither is excluded, and they are not on opposite sides of a
//! movement joint. The run's bans are the Faces and places at which joining broke a rule before.

use foldhash::{HashMap, HashSet};
use purlin_core::{
    Edge, ElementId, Extent, Face, Handle, Piece, Result, Store, Transaction, Vertex, View,
};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::marks::Marks;
use super::run::{Imprinted, Run};
use super::scene::{Area, Scene};
use crate::edit::imprint::Imprint;

/// The imprints are planned on all cores if the areas have more Vertices than this in all. A Vertex
/// counts once for each area that it is on.
const FEW_VERTICES: usize = 2_000;

/// What lies in an area and is not yet part of it.
pub(super) struct Newcomers {
    pub(super) edges: Vec<Handle<Edge>>,
    pub(super) vertices: Vec<Handle<Vertex>>,
}

impl Newcomers {
    /// Finds what is new to an area. A Vertex of `on_area` is taken if it is inside the area, and
    /// more than half the tolerance from its boundary. An Edge is taken if it lies in the area, and
    /// each of its ends is such a Vertex or one of the Face's own.
    pub(super) fn in_area(
        store: Store<'_>,
        area: &Area,
        on_area: &[Handle<Vertex>],
        marks: &Marks,
        tolerance: f64,
    ) -> Result<Self> {
        let extent = store.extent(area.handle)?;
        let region = &area.region;
        let mut vertices = Vec::new();
        for &vertex in on_area {
            if extent.contains(vertex) {
                continue;
            }
            let flat = region.plane.flatten(store.get(vertex)?.point);
            // The clearance is the distance from the boundary, measured in the plane.
            if region.encloses(flat) && region.clearance(flat) > 0.5 * tolerance {
                vertices.push(vertex);
            }
        }
        let edges = new_edges(store, area, &extent, &vertices, marks, tolerance)?;
        Ok(Self { edges, vertices })
    }
}

/// The Edges that lie in an area, are not yet part of its Face, and may be joined to it by their
/// marks. `extent` is the Face's present topology. Both ends of each Edge are in that extent or
/// among the new Vertices.
fn new_edges(
    store: Store<'_>,
    area: &Area,
    extent: &Extent,
    new_vertices: &[Handle<Vertex>],
    marks: &Marks,
    tolerance: f64,
) -> Result<Vec<Handle<Edge>>> {
    let region = &area.region;
    let vertices = || extent.vertices.iter().chain(new_vertices).copied();
    let possible_ends: HashSet<Handle<Vertex>> = vertices().collect();
    let mut edges = Vec::new();
    for vertex in vertices() {
        // Each Edge is met once, from its start.
        for edge in store.get(vertex)?.users::<Edge>() {
            if edge.start != vertex || !possible_ends.contains(&edge.end) || extent.contains(edge) {
                continue;
            }
            // Once all Edges are joined, none crosses the boundary, so the middle of one tells
            // whether it is inside.
            let curve = edge.curve()?;
            // Both ends lie in the area, so a straight Edge lies in its plane.
            let is_in_plane =
                curve.is_line() || region.plane.heights([&curve]).furthest() <= tolerance;
            if marks.of(edge).joins(&area.mark)
                && is_in_plane
                && region.encloses(region.plane.flatten(curve.middle()))
            {
                edges.push(edge.handle());
            }
        }
    }
    Ok(edges)
}

impl Run<'_> {
    /// Imprints every area, and then merges the Faces that coincide. For each area, `on_area` lists
    /// the Vertices in or on it, and `has_coplanar_neighbour` says whether another could overlap
    /// it.
    ///
    /// The pieces of each area take on its mark, and are recorded in `self.imprinted`.
    pub(super) fn imprint_all(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        on_area: &[Vec<Handle<Vertex>>],
        has_coplanar_neighbour: &[bool],
    ) -> Result<()> {
        // Rebuilding a Face changes no Edge or Vertex, so all can be planned beforehand.
        let store = tx.store();
        let plan = |area: usize| {
            self.plan_imprint(
                store,
                &scene.areas[area],
                &on_area[area],
                has_coplanar_neighbour[area],
            )
        };
        let vertex_count: usize = on_area.iter().map(Vec::len).sum();
        let plans: Vec<Result<Option<Imprint>>> = if vertex_count > FEW_VERTICES {
            (0..on_area.len()).into_par_iter().map(plan).collect()
        } else {
            (0..on_area.len()).map(plan).collect()
        };

        let mut may_coincide = Vec::new();
        for (place, (area, plan)) in scene.areas.iter().zip(plans).enumerate() {
            let pieces = match plan? {
                Some(imprint) => imprint.apply(tx)?,
                None => vec![area.handle],
            };
            for piece in &pieces {
                self.marks.add(*piece, &area.mark);
            }
            if has_coplanar_neighbour[place] {
                may_coincide.extend_from_slice(&pieces);
            }
            self.imprinted.push(Imprinted {
                face: area.handle,
                pieces,
            });
        }
        self.share_faces(tx, may_coincide)
    }

    /// The plan for rebuilding one area. `None` if it is to stay as it is.
    fn plan_imprint(
        &self,
        store: Store<'_>,
        area: &Area,
        on_area: &[Handle<Vertex>],
        has_coplanar_neighbour: bool,
    ) -> Result<Option<Imprint>> {
        if area.mark.excluded || self.bans.faces.contains(&area.handle) {
            return Ok(None);
        }
        let newcomers = Newcomers::in_area(store, area, on_area, &self.marks, self.reach)?;
        let face = store.get(area.handle)?;
        let mut edges = Vec::with_capacity(newcomers.edges.len());
        for edge in newcomers.edges {
            if !self.bans.cover_edge(store, edge, self.reach)? {
                edges.push(edge);
            }
        }
        // A Face with holes, inner Wires or inner Vertices may need rebuilding even with no
        // newcomers. Welding can have put one of them on its boundary, and a Face that is to be
        // shared must be split in the same way as its twin.
        let has_contents =
            !face.wires.is_empty() || !face.vertices.is_empty() || !face.holes.is_empty();
        // The run has a joint for each place at which it has welded, moved or cut something.
        let may_be_untidy = has_contents && (has_coplanar_neighbour || !self.joints.is_empty());
        if may_be_untidy || !edges.is_empty() || !newcomers.vertices.is_empty() {
            Imprint::plan(face, &edges, &newcomers.vertices)
        } else {
            Ok(None)
        }
    }

    /// Merges each Face into the first before it that has the same Edges and inner Vertices, and
    /// that the marks let it join.
    fn share_faces(&mut self, tx: &mut Transaction, faces: Vec<Handle<Face>>) -> Result<()> {
        let mut kept_by_parts: HashMap<Vec<Option<ElementId>>, SmallVec<[Handle<Face>; 1]>> =
            HashMap::default();
        for face in faces {
            let view = tx.get(face)?;
            let mark = self.marks.of(face);
            let alike = kept_by_parts.entry(ids_of_parts(view)?).or_default();
            let Some(&twin) = alike
                .iter()
                .find(|other| mark.joins(&self.marks.of(**other)))
            else {
                alike.push(face);
                continue;
            };
            let reversed = view.normal()?.dot(tx.get(twin)?.normal()?) < 0.0;
            // The flag of each part says whether it runs against the result. The merge removes
            // `face`.
            tx.follow_merge(
                &[Piece::whole(twin, false), Piece::whole(face, reversed)],
                twin,
            )?;
            self.marks.add(twin, &mark);
        }
        Ok(())
    }
}

/// The ids of the Edges and the inner Vertices of a Face, in rising order.
fn ids_of_parts(face: View<'_, Face>) -> Result<Vec<Option<ElementId>>> {
    let store = face.store();
    let edges = face.paths()?.into_iter().flat_map(|path| path.edges());
    let mut ids: Vec<Option<ElementId>> = edges.map(|used| store.id(used.edge)).collect();
    ids.extend(face.vertices.iter().map(|vertex| store.id(*vertex)));
    ids.sort_unstable();
    Ok(ids)
}
