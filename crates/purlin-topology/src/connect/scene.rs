//! A copy of the geometry that one round of connect, or the check, looks at.
//!
//! A scene has a point for each Vertex, a line for each Edge and an area for each Face. They refer
//! to each other by their places, that is their indexes, in its lists.
//!
//! Marks say what may be joined: an active element is selected, and an excluded one is left alone.
//! The scope `MarkedOnly` is that of an embedding, which joins chosen Edges and Vertices to chosen
//! Faces. In it, every element without a mark counts as excluded.

use std::sync::OnceLock;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{DerivedIndexes, ShapeInternals};
use purlin_core::{
    Bounds, Curve, Edge, Entity, Extent, Face, Handle, Result, Store, Vertex, View, Wire,
};
use smallvec::SmallVec;

use super::marks::{Mark, Marks, Scope};
use crate::kernel::pairs::Boxes;
use crate::kernel::plane::Plane;
use crate::kernel::region::Region;
use crate::query::index::{SpatialIndex, bounds_of};
use crate::query::meeting_at;
use crate::roles::{Role, has_links, is_void, role_of};

/// Some Wires and Loops. A link counts as a Path through both its sides, so that they stay two.
pub(super) type Paths = SmallVec<[Entity; 4]>;

/// Whether any Wire or Loop is in both lists.
pub(super) fn share_a_path(first: &Paths, second: &Paths) -> bool {
    first.iter().any(|path| second.contains(path))
}

/// Whether two Vertices are the two ends of an open Wire of two or more Edges.
pub(super) fn closes_wire(store: Store<'_>, path: Entity, ends: [Handle<Vertex>; 2]) -> bool {
    let Some(wire) = store.cast::<Wire>(path) else {
        return false;
    };
    // The list has one more Vertex than the Wire has Edges. If it cannot be read, the Wire is taken
    // not to close.
    match wire.path().vertices().unwrap_or_default()[..] {
        [first, _, .., last] => ends == [first, last] || ends == [last, first],
        _ => false,
    }
}

/// A Vertex.
pub(super) struct Point {
    pub(super) handle: Handle<Vertex>,
    pub(super) at: DVec3,
    pub(super) mark: Mark,
    /// The Paths through it.
    pub(super) paths: Paths,
    /// The voids that it is a Vertex of, as indexes into the scene's voids.
    pub(super) voids: SmallVec<[u32; 2]>,
}

/// An Edge, straight or curved.
pub(super) struct Line {
    pub(super) handle: Handle<Edge>,
    /// The places of its start and its end among the scene's points.
    pub(super) ends: [usize; 2],
    pub(super) curve: Curve,
    pub(super) mark: Mark,
    /// The Paths along it.
    pub(super) paths: Paths,
    /// Whether it could be meant to pass another, once that has been asked.
    pub(super) may_pass: OnceLock<bool>,
}

impl Line {
    /// Its curve if its start and its end were at these points. `None` if its shape would not fit.
    pub(super) fn between(&self, [start, end]: [DVec3; 2]) -> Option<Curve> {
        let curve = &self.curve;
        let shape = (curve.shape()).stretched(start - curve.start(), end - curve.end());
        Curve::new(start, end, &shape).ok()
    }
}

/// A Face of an opening or a load panel, which nothing is joined to but which must stay flat.
pub(super) struct Void {
    pub(super) handle: Handle<Face>,
    pub(super) plane: Plane,
    /// The places of its Vertices among the scene's points.
    pub(super) points: Vec<usize>,
}

/// A Face that things can be joined to.
pub(super) struct Area {
    pub(super) handle: Handle<Face>,
    pub(super) region: Region,
    /// The box around it, in the model's coordinates.
    pub(super) bounds: Bounds,
    pub(super) mark: Mark,
    /// The places of its Vertices among the scene's points, in rising order.
    pub(super) points: Vec<usize>,
    /// The links that tie any of those. What is at their other sides is not joined to it.
    pub(super) links: Paths,
}

impl Area {
    /// Whether a point of the scene is already a Vertex of this Face, on its boundary or inside it.
    pub(super) fn has(&self, point: usize) -> bool {
        self.points.binary_search(&point).is_ok()
    }
}

/// The points, lines and areas in scope, each list in order of id. Openings and load panels get no
/// areas, and the control points of curves get no points, unless they take part in an embedding.
pub(super) struct Scene {
    pub(super) points: Vec<Point>,
    pub(super) lines: Vec<Line>,
    pub(super) areas: Vec<Area>,
    pub(super) voids: Vec<Void>,
    /// The boxes of the areas, grown by the reach.
    pub(super) area_boxes: Boxes,
    /// How close two things must be to count as touching, in metres.
    pub(super) reach: f64,
}

/// The place of each Vertex among the points of a scene.
type PointPlaces = HashMap<Handle<Vertex>, usize>;

impl Scene {
    /// Copies the part of the model that the scope of the marks takes in.
    pub(super) fn gather(store: Store<'_>, marks: &Marks, reach: f64) -> Result<Self> {
        let Elements {
            vertices,
            edges,
            faces,
        } = Elements::in_scope(store, marks, reach)?;
        let mut scene = Self {
            points: Vec::with_capacity(vertices.len()),
            lines: Vec::with_capacity(edges.len()),
            areas: Vec::with_capacity(faces.len()),
            voids: Vec::new(),
            area_boxes: Boxes::new(std::iter::empty()),
            reach,
        };
        let mut places = PointPlaces::default();
        for vertex in vertices {
            scene.add_vertex(store.get(vertex)?, marks, &mut places);
        }
        for edge in edges {
            scene.add_edge(store.get(edge)?, marks, &places)?;
        }
        for face in faces {
            scene.add_face(store.get(face)?, marks, &places)?;
        }
        if has_links(store) {
            scene.add_links(store);
        }
        scene.area_boxes = Boxes::new(scene.areas.iter().map(|area| area.bounds.grown(reach)));
        Ok(scene)
    }

    /// Adds the point of a Vertex. A control point gets one only if it is being embedded.
    fn add_vertex(&mut self, vertex: View<'_, Vertex>, marks: &Marks, places: &mut PointPlaces) {
        let handle = vertex.handle();
        let mark = marks.of(handle);
        let is_being_embedded = marks.scope == Scope::MarkedOnly && !mark.excluded;
        if vertex.is_control_point() && !is_being_embedded {
            return;
        }
        places.insert(handle, self.points.len());
        self.points.push(Point {
            handle,
            at: vertex.point,
            mark,
            paths: Paths::new(),
            voids: SmallVec::new(),
        });
    }

    /// Adds the line of an Edge, and adds the Edge's Paths to the points at its two ends.
    fn add_edge(
        &mut self,
        edge: View<'_, Edge>,
        marks: &Marks,
        places: &PointPlaces,
    ) -> Result<()> {
        // The ends of an Edge are in scope with it and are never mere control points, so they have
        // points unless they are missing from the model.
        let (Some(&start), Some(&end)) = (places.get(&edge.start), places.get(&edge.end)) else {
            return Ok(());
        };
        let handle = edge.handle();
        // The holders of an Edge are the Wires and Loops that run along it.
        let paths: Paths = edge.store().holders(handle).collect();
        for path in &paths {
            for point in [start, end] {
                let through_point = &mut self.points[point].paths;
                if !through_point.contains(path) {
                    through_point.push(*path);
                }
            }
        }
        self.lines.push(Line {
            handle,
            ends: [start, end],
            curve: Curve::new(self.points[start].at, self.points[end].at, &edge.shape)?,
            mark: marks.of(handle),
            paths,
            may_pass: OnceLock::new(),
        });
        Ok(())
    }

    /// Adds a Face as an area, or as a void if nothing fills it. A Face in which something is being
    /// embedded is always an area.
    fn add_face(
        &mut self,
        face: View<'_, Face>,
        marks: &Marks,
        places: &PointPlaces,
    ) -> Result<()> {
        let points = points_of(face, places)?;
        let region = Region::of_face(face)?;
        // A Face is void if Sheets hold it but none fills it, as with an opening or a load panel.
        if marks.scope != Scope::MarkedOnly && is_void(face) {
            for &point in &points {
                self.points[point].voids.push(self.voids.len() as u32);
            }
            self.voids.push(Void {
                handle: face.handle(),
                plane: region.plane,
                points,
            });
        } else {
            self.areas.push(Area {
                handle: face.handle(),
                region,
                // A Face whose outer Loop has Edges with curves always has a box.
                bounds: bounds_of(face.store(), face.entity()).unwrap_or(Bounds::EMPTY),
                mark: marks.of(face),
                links: Paths::new(),
                points,
            });
        }
        Ok(())
    }

    /// Adds each link to the Paths of the points that it ties and of the lines there, and to the
    /// links of the areas there.
    fn add_links(&mut self, store: Store<'_>) {
        let is_link = |element: &Entity| role_of(store, *element) == Role::Link;
        let mut links_at = Vec::with_capacity(self.points.len());
        for point in &mut self.points {
            let owners = point.paths.iter().flat_map(|path| store.parents(*path));
            let links: Paths = owners
                .chain(store.holders(point.handle))
                .filter(is_link)
                .collect();
            point.paths.extend_from_slice(&links);
            links_at.push(links);
        }
        for line in &mut self.lines {
            line.paths
                .extend(line.ends.iter().flat_map(|end| links_at[*end].clone()));
        }
        for area in &mut self.areas {
            area.links.extend(
                area.points
                    .iter()
                    .flat_map(|point| links_at[*point].clone()),
            );
        }
    }

    /// The members that have any of its points, in order of id.
    pub(super) fn members(&self, store: Store<'_>) -> Vec<Entity> {
        let mut members: Vec<Entity> = (self.points.iter())
            .flat_map(|point| meeting_at(store, point.handle.entity()))
            .filter(|element| role_of(store, *element).is_member())
            .collect();
        members.sort_by_key(|member| store.id(*member));
        members.dedup();
        members
    }

    /// Fills `found` with the places of the areas within reach of a point, in rising order.
    pub(super) fn areas_at(&self, point: DVec3, found: &mut Vec<usize>) {
        self.areas_within(self.reach, point, found);
    }

    /// The same for another distance, which is at most the reach that the scene was gathered with.
    pub(super) fn areas_within(&self, distance: f64, point: DVec3, found: &mut Vec<usize>) {
        self.area_boxes.meeting(Bounds::around([point]), found);
        found.retain(|area| {
            // The height is much quicker to find than the distance, and is never more.
            let region = &self.areas[*area].region;
            region.plane.height(point).abs() <= distance && region.distance_to(point) <= distance
        });
    }
}

/// The places of the points of all the Vertices of a Face, each once and in rising order. All of
/// them have points, since they are in scope with the Face and are never mere control points.
fn points_of(face: View<'_, Face>, places: &PointPlaces) -> Result<Vec<usize>> {
    let place_of = |vertex: &Handle<Vertex>| places.get(vertex).copied();
    let mut points: Vec<usize> = face.vertices.iter().filter_map(place_of).collect();
    for path in face.paths()? {
        points.extend(path.vertices()?.iter().filter_map(place_of));
    }
    points.sort_unstable();
    points.dedup();
    Ok(points)
}

/// The topology from which a scene is made. Each list is in order of id.
struct Elements {
    vertices: Vec<Handle<Vertex>>,
    edges: Vec<Handle<Edge>>,
    faces: Vec<Handle<Face>>,
}

impl Elements {
    /// All that the scope of the marks takes in. With each Edge or Face come all its parts.
    fn in_scope(store: Store<'_>, marks: &Marks, reach: f64) -> Result<Self> {
        let mut extent = match marks.scope {
            Scope::WholeModel => return Ok(Self::all(store)),
            Scope::AroundActive => extent_around_active(store, marks, reach)?,
            Scope::MarkedOnly => extent_of_marked(store, marks)?,
        };
        extent.vertices.sort_by_key(|vertex| store.id(*vertex));
        extent.edges.sort_by_key(|edge| store.id(*edge));
        extent.faces.sort_by_key(|face| store.id(*face));
        Ok(Self {
            vertices: extent.vertices,
            edges: extent.edges,
            faces: extent.faces,
        })
    }

    /// Every Vertex, Edge and Face of the model.
    fn all(store: Store<'_>) -> Self {
        Self {
            vertices: store
                .all::<Vertex>()
                .map(|vertex| vertex.handle())
                .collect(),
            edges: store.all::<Edge>().map(|edge| edge.handle()).collect(),
            faces: store.all::<Face>().map(|face| face.handle()).collect(),
        }
    }
}

/// The topology of every element that has a mark.
fn extent_of_marked(store: Store<'_>, marks: &Marks) -> Result<Extent> {
    let mut extent = Extent::default();
    for element in marks.listed(store, |_| true) {
        extent.add(store, element)?;
    }
    Ok(extent)
}

/// The topology of every element whose box comes within twice the reach of an active element's box.
fn extent_around_active(store: Store<'_>, marks: &Marks, reach: f64) -> Result<Extent> {
    let index = store.derived::<SpatialIndex>();
    let mut extent = Extent::default();
    for active in marks.listed(store, |mark| mark.active) {
        // Only Vertices, Edges and Faces have marks, and each has a box if its geometry is valid.
        let Some(bounds) = bounds_of(store, active) else {
            continue;
        };
        for element in index.meeting(bounds.grown(2.0 * reach)) {
            extent.add(store, element)?;
        }
    }
    Ok(extent)
}
