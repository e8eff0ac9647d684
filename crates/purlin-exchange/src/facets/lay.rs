//! Laying lines and outlines on the facets of a surface.
//!
//! A path that lies on the facets is cut where it passes from one to the next. Any other, such as
//! the chord that stands for the head of a window, goes to the nearest points of the facets.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::ShapeInternals;
use purlin_core::{
    Bounds, Curve, Edge, Entity, Finding, Handle, JOIN, OrientedEdgeAspect, OrientedFaceAspect,
    Result, Store, Transaction, Vertex, codes,
};
use purlin_structure::SurfaceMember;
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Region, boundary, embed, near, outline, patches};

use crate::walk::FOLLOWING_GAP;

/// A curve is looked at in this many steps for the facets that it passes.
const STEPS: usize = 16;
/// A step is halved this often to find the passage from one facet to the next: to 10⁻¹⁰ of it.
const HALVINGS: usize = 34;
/// A point is as near to one facet as to another if the distances differ by less than this, in m.
const EQUALLY_NEAR: f64 = 1e-9;
/// The nodes of a path may be this far from the plane of the nearest facet, in m. Facets stray up
/// to 10 mm from a twisted surface.
const LARGEST_GAP: f64 = 0.05;

/// The geometry of the facets of a surface.
struct Regions(Vec<Region>);

impl Regions {
    fn of(store: Store<'_>, facets: &[Entity]) -> Result<Self> {
        let region = |facet: &Entity| {
            let member = store.get::<SurfaceMember>(Handle::new(*facet))?;
            Region::of_sheet(store.get(member.sheet)?)
        };
        Ok(Self(facets.iter().map(region).collect::<Result<_>>()?))
    }

    /// The index of the first of the facets that are nearest to a point.
    fn nearest(&self, point: DVec3) -> usize {
        let gaps = self
            .0
            .iter()
            .map(|region| region.distance_to(point))
            .enumerate();
        gaps.min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index)
    }

    /// A point itself if it lies on a facet, and otherwise the nearest point of the facet.
    fn onto(&self, facet: usize, point: DVec3) -> DVec3 {
        let nearest = self.0[facet].closest_point(point);
        if nearest.distance(point) <= JOIN {
            point
        } else {
            nearest
        }
    }

    fn holds(&self, facet: usize, curve: &Curve) -> bool {
        let gap = |step: usize| {
            self.0[facet].distance_to(curve.point_at(curve.length() * step as f64 / 4.0))
        };
        (0..=4).all(|step| gap(step) <= JOIN)
    }

    /// The distances along a curve at which it is to be cut, each with its point on the facets.
    fn cuts(&self, curve: &Curve) -> Vec<(f64, DVec3)> {
        let mut facet = self.nearest(curve.start());
        let mut cuts = vec![(0.0, self.onto(facet, curve.start()))];
        let mut reached: f64 = 0.0;
        for step in 1..=STEPS {
            let goal = curve.length() * step as f64 / STEPS as f64;
            // A line along a ruling is as near to one facet as to the next, and stays with its own.
            let stays = |facet: usize, distance: f64| {
                let point = curve.point_at(distance);
                let least = self.0[self.nearest(point)].distance_to(point);
                self.0[facet].distance_to(point) <= least + EQUALLY_NEAR
            };
            while !stays(facet, goal) {
                let mut beyond = goal;
                for _ in 0..HALVINGS {
                    let middle = reached.midpoint(beyond);
                    if stays(facet, middle) {
                        reached = middle;
                    } else {
                        beyond = middle;
                    }
                }
                let point = curve.point_at(beyond);
                let next = self.nearest(point);
                cuts.push((beyond, self.onto(next, self.onto(facet, point))));
                facet = next;
                reached = beyond;
            }
            reached = goal;
            // A curve that is off the facets is followed by chords.
            let point = curve.point_at(goal);
            let on_facet = self.onto(facet, point);
            if step == STEPS || (!curve.is_line() && on_facet != point) {
                cuts.push((goal, on_facet));
            }
        }
        cuts
    }
}

/// The facet that is nearest to a point. There must be at least one.
pub fn nearest_facet(store: Store<'_>, facets: &[Entity], point: DVec3) -> Result<Entity> {
    Ok(facets[Regions::of(store, facets)?.nearest(point)])
}

/// A stretch of a path on one facet.
pub struct Laid {
    /// The surface member.
    pub facet: Entity,
    /// Where the stretch lies.
    pub curve: Curve,
}

impl Laid {
    /// The stretches of a path on some facets, in order. Refused if it is far from them.
    pub fn along(store: Store<'_>, facets: &[Entity], path: &[Curve]) -> Result<Vec<Self>> {
        let regions = Regions::of(store, facets)?;
        let mut laid = Vec::new();
        for curve in path {
            for end in [curve.start(), curve.end()] {
                let gap = regions.0[regions.nearest(end)].plane.height(end).abs();
                if gap > LARGEST_GAP {
                    let message = format!("the path is {:.0} mm off its curved surface", gap * 1e3);
                    return Err(Finding::error(codes::REGION_OUTSIDE, message)
                        .at(end)
                        .into());
                }
            }
            let mut cuts = regions.cuts(curve);
            let last = cuts[cuts.len() - 1];
            cuts.dedup_by(|later, earlier| later.1.distance(earlier.1) <= FOLLOWING_GAP);
            if let [_, .., end] = &mut cuts[..] {
                *end = last;
            }
            for &[(from, start), (to, end)] in cuts.array_windows() {
                let facet = regions.nearest(start.midpoint(end));
                let part = curve.part(from, to);
                let curve = if regions.holds(facet, &part) {
                    let shape = part
                        .shape()
                        .stretched(start - part.start(), end - part.end());
                    Curve::new(start, end, &shape)?
                } else {
                    Curve::line(start, end)
                };
                laid.push(Self {
                    facet: facets[facet],
                    curve,
                });
            }
        }
        Ok(laid)
    }
}

/// All Faces of some facets.
fn faces_of(store: Store<'_>, facets: &[Entity]) -> Result<Vec<OrientedFaceAspect>> {
    let mut faces = Vec::new();
    for facet in facets {
        let member = store.get::<SurfaceMember>(Handle::new(*facet))?;
        faces.extend(store.get(member.sheet)?.faces.iter());
    }
    Ok(faces)
}

/// The Vertex for an end of a stretch: one of the path's `nodes` or of the facets, or a new one.
fn vertex_at(
    tx: &mut Transaction,
    facet: Entity,
    nodes: &mut Vec<Handle<Vertex>>,
    point: DVec3,
) -> Result<Handle<Vertex>> {
    let store = tx.store();
    let extent = store.extent(facet)?;
    let close_by = near(store, Bounds::around([point]).grown(JOIN)).into_iter();
    let mut vertices: Vec<_> = close_by
        .filter_map(|element| store.cast::<Vertex>(element))
        .map(|vertex| vertex.handle())
        .collect();
    vertices.retain(|vertex| nodes.contains(vertex) || extent.contains(*vertex));
    if let Some(vertex) = vertices.iter().min_by_key(|vertex| !nodes.contains(vertex)) {
        return Ok(*vertex);
    }
    // A point that is only just beside an Edge goes on to it, so that the Edge need not bend.
    let mut on_edges = Vec::new();
    for edge in extent.edges {
        on_edges.push(store.get(edge)?.curve()?.closest_point(point));
    }
    let nearest = on_edges
        .into_iter()
        .min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)));
    let place = nearest
        .filter(|on_edge| on_edge.distance(point) <= JOIN)
        .unwrap_or(point);
    let vertex = tx.add(Vertex::at(place))?;
    nodes.push(vertex);
    Ok(vertex)
}

/// Imprints a path through some nodes on facets. Returns the Edges that it has become, each with
/// the first facet that has it.
pub fn lay_on(
    tx: &mut Transaction,
    facets: &[Entity],
    nodes: &[Handle<Vertex>],
    path: &[Curve],
) -> Result<Vec<(Entity, Handle<Edge>)>> {
    let laid = Laid::along(tx.store(), facets, path)?;
    let mut nodes = nodes.to_vec();
    let mut edges = Vec::new();
    for Laid { facet, curve } in &laid {
        let start = vertex_at(tx, *facet, &mut nodes, curve.start())?;
        let end = vertex_at(tx, *facet, &mut nodes, curve.end())?;
        if start != end {
            edges.push(tx.edge_between(Edge::new(start, end, curve.shape()))?.edge);
        }
    }
    let mut passed = facets.to_vec();
    passed.retain(|facet| laid.iter().any(|stretch| stretch.facet == *facet));
    let faces: Vec<_> = faces_of(tx.store(), &passed)?
        .iter()
        .map(|used| used.face)
        .collect();
    let embedded = embed(tx, &faces, &edges, &[])?;
    tx.clear_unused(embedded.edges)?;
    let store = tx.store();
    let mut found = Vec::new();
    for facet in passed {
        for edge in store.extent(facet)?.edges {
            let curve = store.get(edge)?.curve()?;
            let is_on_path = |point: DVec3| {
                laid.iter()
                    .any(|stretch| stretch.curve.distance_to(point) <= FOLLOWING_GAP)
            };
            let is_new = found.iter().all(|(_, other)| *other != edge);
            if is_new
                && [curve.start(), curve.middle(), curve.end()]
                    .into_iter()
                    .all(is_on_path)
            {
                found.push((facet, edge));
            }
        }
    }
    Ok(found)
}

/// Imprints an outline through some nodes on facets. Returns each part of a facet that lies within
/// it, with the Edges round that part.
pub fn mark_out(
    tx: &mut Transaction,
    facets: &[Entity],
    nodes: &[Handle<Vertex>],
    path: &[Curve],
) -> Result<Vec<(Handle<SurfaceMember>, Vec<OrientedEdgeAspect>)>> {
    let cut: HashSet<Handle<Edge>> = lay_on(tx, facets, nodes, path)?
        .into_iter()
        .map(|(_, edge)| edge)
        .collect();
    let store = tx.store();
    // A patch is within the outline if the outline is all of its boundary.
    let mut inside = HashSet::default();
    for patch in patches(store, &faces_of(store, facets)?, |edge| cut.contains(&edge))? {
        if boundary(store, &patch)?
            .iter()
            .all(|used| cut.contains(&used.edge))
        {
            inside.extend(patch.iter().map(|used| used.face));
        }
    }
    let mut parts = Vec::new();
    for &facet in facets {
        let mut faces = faces_of(store, &[facet])?;
        faces.retain(|used| inside.contains(&used.face));
        for patch in patches(store, &faces, |_| false)? {
            let outer = outline(store, &patch)?.into_iter().next();
            parts.extend(outer.map(|edges| (Handle::new(facet), edges)));
        }
    }
    if parts.is_empty() {
        let message = "the outline marks out no part of its curved surface";
        return Err(Finding::error(codes::REGION_OUTSIDE, message).into());
    }
    Ok(parts)
}
