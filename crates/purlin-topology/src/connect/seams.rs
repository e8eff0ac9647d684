//! The lines along which two Faces meet.
//!
//! Once all Edges are joined, such a line begins and ends at Vertices that lie on both Faces. So it
//! is enough to put those Vertices in order along the line, and to try each stretch between two.
//!
//! ```text
//!       +-------+
//!       | wall  |
//! ======o.......o======     A wall passes through a slab, which is seen edge on. Its upright
//!       |       |           Edges are cut where they pierce the slab, and the seam runs between
//!       +-------+           the cuts.
//! ```
//!
//! An area is the scene's copy of a Face, and the tolerance is in metres. Two marks join if one is
//! active, neither is excluded, and they are not on opposite sides of a movement joint.

use foldhash::HashSet;
use purlin_core::{Edge, ElementId, Handle, Result, Store, Transaction, Vertex, View};

use super::marks::Mark;
use super::run::Run;
use super::scene::{Area, Scene};

/// A stretch of the line along which two areas meet, on which there is no Edge yet.
pub(super) struct Seam {
    pub(super) ends: [Handle<Vertex>; 2],
    /// The places of the two areas in the scene.
    pub(super) areas: [usize; 2],
}

/// How the areas of a scene meet each other.
pub(super) struct Meetings {
    pub(super) seams: Vec<Seam>,
    /// For each area, whether another in its plane touches it, and so could overlap it.
    pub(super) has_coplanar_neighbour: Vec<bool>,
}

/// A Vertex that lies in or on an area.
struct Visit {
    vertex: Handle<Vertex>,
    vertex_id: Option<ElementId>,
    /// The place of the area in the scene.
    area: usize,
}

/// A Vertex that lies on two areas whose planes meet in a line.
#[derive(Clone, Copy)]
struct CommonVertex {
    /// The places of the areas in the scene, the lower first.
    areas: [usize; 2],
    /// A number that grows along that line.
    position: f64,
    vertex: Handle<Vertex>,
}

impl Meetings {
    /// Finds the seams, and the areas that touch another in their own plane. `on_area` lists the
    /// Vertices that lie in or on each area of the scene. Two areas count only if their marks let
    /// them be joined.
    pub(super) fn find(
        store: Store<'_>,
        scene: &Scene,
        on_area: &[Vec<Handle<Vertex>>],
        tolerance: f64,
    ) -> Result<Self> {
        let mut has_coplanar_neighbour = vec![false; scene.areas.len()];
        let mut common = Vec::new();
        for at_one_vertex in visits(store, on_area).chunk_by(|a, b| a.vertex_id == b.vertex_id) {
            for (place, visit) in at_one_vertex.iter().enumerate() {
                for later in &at_one_vertex[place + 1..] {
                    let first = &scene.areas[visit.area];
                    let second = &scene.areas[later.area];
                    if !first.mark.joins(&second.mark) {
                        continue;
                    }
                    // The cross product of the unit normals runs along the line in which the planes
                    // meet, and its length is the sine of their angle. The planes count as one if,
                    // across the smaller area, they part by no more than twice the tolerance.
                    let direction = first
                        .region
                        .plane
                        .normal()
                        .cross(second.region.plane.normal());
                    let parting = direction.length() * diagonal(first).min(diagonal(second));
                    if parting <= 2.0 * tolerance {
                        has_coplanar_neighbour[visit.area] = true;
                        has_coplanar_neighbour[later.area] = true;
                    } else {
                        common.push(CommonVertex {
                            areas: [visit.area, later.area],
                            position: store.get(visit.vertex)?.point.dot(direction),
                            vertex: visit.vertex,
                        });
                    }
                }
            }
        }
        let seams = seams_between(store, scene, common, tolerance)?;
        Ok(Self {
            seams,
            has_coplanar_neighbour,
        })
    }
}

/// The length of the diagonal of an area's box, in metres.
fn diagonal(area: &Area) -> f64 {
    area.bounds.min.distance(area.bounds.max)
}

/// Each Vertex on each area, in order of the Vertex's id and then of the area.
fn visits(store: Store<'_>, on_area: &[Vec<Handle<Vertex>>]) -> Vec<Visit> {
    let mut visits = Vec::new();
    for (area, vertices) in on_area.iter().enumerate() {
        for &vertex in vertices {
            visits.push(Visit {
                vertex,
                vertex_id: store.id(vertex),
                area,
            });
        }
    }
    visits.sort_unstable_by_key(|visit| (visit.vertex_id, visit.area));
    visits
}

/// The seams between Vertices that follow each other on the line of two areas. A stretch is a seam
/// if it is longer than the tolerance, has no Edge yet, and has its middle on both areas. Where
/// more than two areas meet along one stretch, only the first pair gives a seam.
fn seams_between(
    store: Store<'_>,
    scene: &Scene,
    mut common: Vec<CommonVertex>,
    tolerance: f64,
) -> Result<Vec<Seam>> {
    common.sort_by(|a, b| {
        a.areas
            .cmp(&b.areas)
            .then(a.position.total_cmp(&b.position))
    });
    let mut seams = Vec::new();
    let mut drawn = HashSet::default();
    for [from, to] in common.array_windows() {
        if from.areas != to.areas {
            continue;
        }
        let start = store.get(from.vertex)?;
        let end = store.get(to.vertex)?;
        let middle = start.point.midpoint(end.point);
        let runs_along_stretch = |edge: View<'_, Edge>| {
            edge.ends().contains(&to.vertex)
                && edge.curve().is_ok_and(|curve| {
                    curve.distance_to(middle) <= tolerance.max(purlin_core::JOIN)
                })
        };
        let holds_middle =
            |area: &usize| scene.areas[*area].region.distance_to(middle) <= tolerance;
        let is_seam = start.point.distance(end.point) > tolerance
            && !start.edges().any(runs_along_stretch)
            && from.areas.iter().all(holds_middle);
        if is_seam && drawn.insert([start.id().min(end.id()), start.id().max(end.id())]) {
            seams.push(Seam {
                ends: [from.vertex, to.vertex],
                areas: from.areas,
            });
        }
    }
    Ok(seams)
}

impl Run<'_> {
    /// Adds a straight Edge along each seam. It is marked as a seam, and also takes on the marks of
    /// both its areas.
    pub(super) fn add_seams(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        seams: &[Seam],
    ) -> Result<()> {
        for seam in seams {
            let [start, end] = seam.ends;
            let edge = tx.add(Edge::line(start, end))?;
            let mut mark = Mark::seam();
            for area in seam.areas {
                mark.absorb(&scene.areas[area].mark);
            }
            self.marks.add(edge, &mark);
        }
        Ok(())
    }
}
