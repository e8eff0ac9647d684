//! Moving the nodes of slightly warped outlines into a plane.
//!
//! It is done before anything is built on the nodes, so all that the file connects to a node goes
//! with it. A surface that is nearly level or upright becomes exactly so, and as few nodes move as
//! can. A surface that cannot be flattened is left to be made of facets.

use std::collections::VecDeque;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, Heights};
use purlin_core::{
    Bounds, Curve, Finding, Handle, JOIN, Result, SAME_POINT, Store, Transaction, Vertex, codes,
};
use purlin_topology::internal::{Plane, Region, near};

use super::mend::{ListedNode, Mended, PathForm, mend};
use super::{Repairs, in_millimetres};

/// The furthest that a node is moved, in m. A surface that needs more is taken to be warped on
/// purpose, as a slab with a fall is.
const LARGEST_MOVE: f64 = 0.02;
/// Nor is a node moved by more than this share of the length of its outline.
const LARGEST_SHARE: f64 = 0.0025;
/// Planes are tried through this many nodes of an outline, spread evenly along it.
const MOST_TRIED_NODES: usize = 12;
/// An outline that strays less than this from its plane, in m, is flat on purpose, and flattening
/// another must not warp it.
const EXACTLY_FLAT: f64 = 0.01 * JOIN;

/// What a path is to the surfaces of its file.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The outline of a surface that should be flat.
    Surface,
    /// The outline of a surface that the file says is curved.
    Shell,
    /// A path that should lie in the surface whose path has this index.
    In(usize),
}

/// The nodes and the kinds of segment that a row lists.
pub struct ListedPath {
    /// Its nodes in order.
    pub nodes: Vec<Handle<Vertex>>,
    /// The kinds of its segments, with semicolons between.
    pub kinds: String,
    /// Whether it is closed.
    pub form: PathForm,
    /// What it is the path of.
    pub role: Role,
}

/// How far some curves are above and below a plane.
fn heights_of(curves: &[Curve], plane: &Plane) -> Heights {
    let heights = curves
        .iter()
        .map(|curve| curve.heights(plane.origin, plane.normal()));
    heights.fold(Heights::EMPTY, Heights::including)
}

/// How far an outline strays from its plane in m, as the rules measure it. `None` if it encloses
/// no area.
pub(crate) fn warp_of(outline: &[Curve]) -> Option<f64> {
    Some(0.5 * heights_of(outline, &Plane::of(outline)?).spread())
}

/// Whether an outline is flat enough for a Face. One that encloses nothing is left for the rules to
/// refuse, and so counts as flat, unless it leaves the plane of one of its curves. That is a wall
/// which goes right round, and whose areas cancel.
pub fn is_flat(outline: &[Curve]) -> bool {
    if let Some(warp) = warp_of(outline) {
        return warp <= JOIN;
    }
    let plane_of = |curve: &Curve| Plane::of([curve, &Curve::line(curve.end(), curve.start())]);
    let plane = outline.iter().find_map(plane_of);
    plane.is_none_or(|plane| 0.5 * heights_of(outline, &plane).spread() <= JOIN)
}

/// The new points of some Vertices, in order of id.
type Moves = Vec<(Handle<Vertex>, DVec3)>;

/// The paths of a file, and what is known of them so far.
struct Paths<'a> {
    paths: &'a [ListedPath],
    up: DVec3,
    /// Whether each is the outline of a surface that must stay flat.
    is_settled: Vec<bool>,
    /// The indices of the outlines of flat surfaces that list each Vertex.
    surfaces_at: HashMap<Handle<Vertex>, Vec<usize>>,
}

/// Flattens the surfaces that are warped by up to 20 mm, and brings the paths in a surface that
/// miss its plane by as much into it. Returns the findings, each with the index of its path.
pub fn flatten(
    tx: &mut Transaction,
    repairs: &mut Repairs,
    paths: &[ListedPath],
) -> Result<Vec<(usize, Finding)>> {
    let mut all = Paths {
        paths,
        up: tx.store().structure()?.up.vector(),
        is_settled: vec![false; paths.len()],
        surfaces_at: HashMap::default(),
    };
    let mut waiting = all.survey(tx.store());
    waiting.extend((0..paths.len()).filter(|index| matches!(paths[*index].role, Role::In(_))));
    let mut findings = Vec::new();
    while let Some(index) = waiting.pop_front() {
        let (moves, fault) = match paths[index].role {
            Role::In(host) => (
                all.moves_to_host(tx.store(), index, host),
                "the path misses the plane of its surface",
            ),
            _ => (
                all.moves_to_flatten(tx.store(), index),
                "the outline is warped",
            ),
        };
        let Some(moves) = moves else { continue };
        findings.push((index, describe(tx.store(), fault, &moves)?));
        all.is_settled[index] = paths[index].role == Role::Surface;
        for (vertex, point) in moves {
            let origin = tx.get(vertex)?.point;
            repairs.origins.entry(vertex).or_insert(origin);
            tx.set(vertex, Vertex::at(point))?;
            // A neighbour that was only roughly flat may now be warped in its turn.
            for neighbour in all.surfaces_at.get(&vertex).into_iter().flatten() {
                if !all.is_settled[*neighbour] {
                    waiting.push_front(*neighbour);
                }
            }
        }
    }
    Ok(findings)
}

/// The warning that names each Vertex that moves, with its distance.
fn describe(store: Store<'_>, fault: &str, moves: &Moves) -> Result<Finding> {
    let mut entries = Vec::new();
    let mut largest = 0.0;
    let mut place = DVec3::ZERO;
    for &(vertex, point) in moves {
        let distance = store.get(vertex)?.point.distance(point);
        entries.push(format!(
            "{} by {}",
            store.label(vertex),
            in_millimetres(distance)
        ));
        if distance > largest {
            largest = distance;
            place = point;
        }
    }
    let message = format!(
        "{fault}, and these nodes are moved to make it flat, with all that meets them: {}",
        entries.join(", ")
    );
    Ok(Finding::warning(codes::REPAIRED, message)
        .at(place)
        .measuring(largest))
}

impl Paths<'_> {
    /// Notes the surfaces at each Vertex and those that are exactly flat, and returns the others.
    fn survey(&mut self, store: Store<'_>) -> VecDeque<usize> {
        let mut others = VecDeque::new();
        for (index, path) in self.paths.iter().enumerate() {
            if path.role != Role::Surface {
                continue;
            }
            for node in &path.nodes {
                self.surfaces_at.entry(*node).or_default().push(index);
            }
            let warp = self
                .mended(store, index, &[])
                .and_then(|path| warp_of(&path.curves()));
            match warp {
                Some(warp) if warp < EXACTLY_FLAT => self.is_settled[index] = true,
                Some(_) => others.push_back(index),
                None => {}
            }
        }
        others
    }

    /// A path as it would be after some moves. `None` if it cannot be read.
    fn mended(
        &self,
        store: Store<'_>,
        index: usize,
        moves: &[(Handle<Vertex>, DVec3)],
    ) -> Option<Mended> {
        let path = &self.paths[index];
        let mut nodes = ListedNode::all(store, &path.nodes).ok()?;
        for node in &mut nodes {
            if let Some((_, point)) = moves.iter().find(|(moved, _)| Some(*moved) == node.vertex) {
                node.point = *point;
            }
        }
        mend(&nodes, &path.kinds, path.form, self.up).ok()
    }

    /// Whether a surface is flat after some moves.
    fn stays_flat(&self, store: Store<'_>, index: usize, moves: &Moves) -> bool {
        self.mended(store, index, moves)
            .is_some_and(|path| is_flat(&path.curves()))
    }

    /// Whether some moves leave all settled surfaces flat.
    fn are_harmless(&self, store: Store<'_>, moves: &Moves) -> bool {
        let surfaces = moves
            .iter()
            .filter_map(|(vertex, _)| self.surfaces_at.get(vertex));
        let mut settled = surfaces.flatten().filter(|index| self.is_settled[**index]);
        settled.all(|index| self.stays_flat(store, *index, moves))
    }

    /// The moves that flatten a warped surface. `None` if it is flat, or cannot be made so.
    fn moves_to_flatten(&self, store: Store<'_>, index: usize) -> Option<Moves> {
        let path = self.mended(store, index, &[])?;
        let outline = path.curves();
        if self.is_settled[index] || is_flat(&outline) {
            return None;
        }
        let length: f64 = outline.iter().map(Curve::length).sum();
        let limit = LARGEST_MOVE.min(LARGEST_SHARE * length) + SAME_POINT;
        let nodes = &self.paths[index].nodes;
        let places = path
            .sides
            .iter()
            .flat_map(|side| [&side.ends[..1], &side.controls].concat());
        let passed: Vec<Handle<Vertex>> = places.map(|place| nodes[place]).collect();
        let points: Vec<DVec3> = ListedNode::all(store, &passed)
            .ok()?
            .iter()
            .map(|node| node.point)
            .collect();
        let planes = planes_near(&points, Plane::of(&outline)?, self.up, limit);
        planes.iter().find_map(|plane| {
            // The nodes on the surface go with it, unless that would warp another.
            let with_inner = [passed.clone(), nodes_on(store, &outline, plane)].concat();
            [&with_inner, &passed]
                .into_iter()
                .map(|vertices| projected(store, vertices, plane))
                .find(|moves| {
                    self.stays_flat(store, index, moves) && self.are_harmless(store, moves)
                })
        })
    }

    /// The moves that bring a path into the plane of its surface. `None` if it lies there, or is
    /// too far off.
    fn moves_to_host(&self, store: Store<'_>, index: usize, host: usize) -> Option<Moves> {
        let outline = self.mended(store, host, &[])?.curves();
        let mut plane = Plane::of(&outline)?;
        let heights = heights_of(&outline, &plane);
        plane.origin += plane.normal() * 0.5 * (heights.low + heights.high);
        let gap = heights_of(&self.mended(store, index, &[])?.curves(), &plane).furthest();
        if !is_flat(&outline) || gap <= JOIN + SAME_POINT || gap > LARGEST_MOVE + SAME_POINT {
            return None;
        }
        let moves = projected(store, &self.paths[index].nodes, &plane);
        (!moves.is_empty() && self.are_harmless(store, &moves)).then_some(moves)
    }
}

/// The moves that put Vertices into a plane, for those that are not in it.
fn projected(store: Store<'_>, vertices: &[Handle<Vertex>], plane: &Plane) -> Moves {
    let mut moves: Moves = vertices
        .iter()
        .filter_map(|vertex| store.get(*vertex).ok())
        .filter(|vertex| plane.height(vertex.point).abs() > SAME_POINT)
        .map(|vertex| {
            (
                vertex.handle(),
                vertex.point - plane.normal() * plane.height(vertex.point),
            )
        })
        .collect();
    moves.sort_by_key(|(vertex, _)| store.id(*vertex));
    moves.dedup_by_key(|(vertex, _)| *vertex);
    moves
}

/// The Vertices that may lie on a warped surface: those within its outline that are no further
/// from a plane, on either side, than the outline is.
fn nodes_on(store: Store<'_>, outline: &[Curve], plane: &Plane) -> Vec<Handle<Vertex>> {
    let heights = heights_of(outline, plane);
    let between = heights.low - EXACTLY_FLAT..=heights.high + EXACTLY_FLAT;
    let region = Region {
        plane: *plane,
        boundary: outline
            .iter()
            .map(|curve| plane.flatten_curve(curve))
            .collect(),
    };
    let is_on = |point: DVec3| {
        let flat = plane.flatten(point);
        between.contains(&plane.height(point))
            && (region.encloses(flat) || region.clearance(flat) <= JOIN)
    };
    let bounds = outline
        .iter()
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()));
    near(store, bounds.grown(JOIN))
        .into_iter()
        .filter_map(|element| store.cast::<Vertex>(element))
        .filter(|vertex| is_on(vertex.point))
        .map(|vertex| vertex.handle())
        .collect()
}

/// The planes that no point is further from than `limit`, best first: level and upright ones, then
/// those that move the fewest points, then those that move them least. `mean` is the plane of the
/// outline through the points.
fn planes_near(points: &[DVec3], mean: Plane, up: DVec3, limit: f64) -> Vec<Plane> {
    let step = points.len().div_ceil(MOST_TRIED_NODES).max(1);
    let tried: Vec<DVec3> = points.iter().copied().step_by(step).collect();
    let mut planes = Vec::new();
    for (first, &a) in tried.iter().enumerate() {
        planes.extend(Plane::new(a, up));
        planes.extend(Plane::new(a, mean.normal()));
        for (second, &b) in tried.iter().enumerate().skip(first + 1) {
            planes.extend(Plane::new(a, (b - a).cross(up)));
            for &c in &tried[second + 1..] {
                planes.extend(Plane::new(a, (b - a).cross(c - a)));
            }
        }
    }
    let rank = |plane: &Plane| {
        let gaps = points.iter().map(|point| plane.height(*point).abs());
        let largest = gaps.clone().fold(0.0, f64::max);
        let rise = plane.normal().dot(up).abs();
        let is_tilted = rise != 0.0 && rise != 1.0;
        let moved_count = gaps.filter(|gap| *gap > SAME_POINT).count();
        (
            is_tilted,
            moved_count,
            (largest / SAME_POINT).round() as u64,
        )
    };
    planes.retain(|plane| {
        points
            .iter()
            .all(|point| plane.height(*point).abs() <= limit)
    });
    planes.sort_by_cached_key(rank);
    planes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best_plane(points: &[DVec3]) -> Option<Plane> {
        let following = points.iter().cycle().skip(1);
        let outline: Vec<Curve> = points
            .iter()
            .zip(following)
            .map(|(a, b)| Curve::line(*a, *b))
            .collect();
        planes_near(points, Plane::of(&outline)?, DVec3::Z, LARGEST_MOVE)
            .first()
            .copied()
    }

    fn slab(heights: [f64; 4]) -> Vec<DVec3> {
        let corners = [(0.0, 0.0), (6.0, 0.0), (6.0, 4.0), (0.0, 4.0)].into_iter();
        corners
            .zip(heights)
            .map(|((x, y), z)| DVec3::new(x, y, z))
            .collect()
    }

    #[test]
    fn a_nearly_level_slab_comes_to_the_level_of_most_of_its_corners() {
        let plane = best_plane(&slab([3.006, 3.0, 2.998, 3.0])).unwrap();
        assert_eq!((plane.normal(), plane.origin.z), (DVec3::Z, 3.0));
    }

    #[test]
    fn a_sloping_roof_keeps_three_of_its_corners() {
        let roof = slab([3.0, 3.0, 4.008, 4.0]);
        let plane = best_plane(&roof).unwrap();
        assert_eq!(
            roof.iter()
                .filter(|point| plane.height(**point).abs() < 1e-9)
                .count(),
            3
        );
    }

    #[test]
    fn no_plane_is_near_a_real_warp() {
        assert!(best_plane(&slab([3.0, 3.0, 3.1, 3.0])).is_none());
    }
}
