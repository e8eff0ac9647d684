//! A copy of the geometry that one round of connect, or the check, looks at.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::DerivedIndexes;
use purlin_core::{Bounds, Curve, Edge, Entity, Extent, Face, Handle, Result, Store, Vertex};
use smallvec::SmallVec;

use super::marks::{Mark, Marks, Reach};
use crate::kernel::pairs::Boxes;
use crate::kernel::region::{Plane, Region};
use crate::query::index::{SpatialIndex, bounds_of};
use crate::roles::is_void;

pub(super) type Paths = SmallVec<[Entity; 4]>;

pub(super) struct Point {
    pub(super) handle: Handle<Vertex>,
    pub(super) at: DVec3,
    pub(super) mark: Mark,
    /// The Paths through it.
    pub(super) paths: Paths,
    /// The places among the scene's voids of those that it is on.
    pub(super) voids: SmallVec<[u32; 2]>,
}

pub(super) struct Line {
    pub(super) handle: Handle<Edge>,
    /// Places among the scene's points.
    pub(super) ends: [usize; 2],
    pub(super) curve: Curve,
    pub(super) mark: Mark,
    pub(super) paths: Paths,
    /// Whether it could be meant to pass another, once that has been asked.
    pub(super) may_pass: std::sync::OnceLock<bool>,
}

pub(super) struct Area {
    pub(super) handle: Handle<Face>,
    pub(super) region: Region,
    pub(super) bounds: Bounds,
    pub(super) mark: Mark,
    /// The places of its own Vertices, in rising order.
    pub(super) points: Vec<usize>,
}

impl Area {
    pub(super) fn has(&self, point: usize) -> bool {
        self.points.binary_search(&point).is_ok()
    }
}

/// Each list is in order of id. Openings and the control points of curves are left out.
pub(super) struct Scene {
    pub(super) points: Vec<Point>,
    pub(super) lines: Vec<Line>,
    pub(super) areas: Vec<Area>,
    /// The planes of the openings and load panels, which nothing is joined to but which must stay
    /// flat.
    pub(super) voids: Vec<Plane>,
    pub(super) area_boxes: Boxes,
    pub(super) reach: f64,
}

fn within_reach(store: Store<'_>, marks: &Marks, reach: f64) -> Result<Extent> {
    let mut extent = Extent::default();
    if marks.reach == Reach::Marked {
        marks
            .listed(store, |_| true)
            .into_iter()
            .try_for_each(|entity| extent.add(store, entity))?;
    } else {
        let index = store.derived::<SpatialIndex>();
        for bounds in marks
            .listed(store, |mark| mark.active)
            .into_iter()
            .filter_map(|entity| bounds_of(store, entity))
        {
            index
                .meeting(bounds.grown(2.0 * reach))
                .try_for_each(|entity| extent.add(store, entity))?;
        }
    }
    extent.vertices.sort_by_key(|vertex| store.id(*vertex));
    extent.edges.sort_by_key(|edge| store.id(*edge));
    extent.faces.sort_by_key(|face| store.id(*face));
    Ok(extent)
}

impl Scene {
    pub(super) fn gather(store: Store<'_>, marks: &Marks, reach: f64) -> Result<Self> {
        let (vertices, edges, faces) = if marks.reach == Reach::Whole {
            let vertices = store
                .all::<Vertex>()
                .map(|vertex| vertex.handle())
                .collect();
            (
                vertices,
                store.all::<Edge>().map(|e| e.handle()).collect(),
                store.all::<Face>().map(|f| f.handle()).collect(),
            )
        } else {
            let Extent {
                vertices,
                edges,
                faces,
                ..
            } = within_reach(store, marks, reach)?;
            (vertices, edges, faces)
        };
        let (mut points, mut places) = (Vec::with_capacity(vertices.len()), HashMap::default());
        for handle in vertices {
            let (vertex, mark) = (store.get(handle)?, marks.of(handle));
            if !vertex.is_control_point() || (marks.reach == Reach::Marked && !mark.excluded) {
                places.insert(handle, points.len());
                points.push(Point {
                    handle,
                    at: vertex.point,
                    mark,
                    paths: Paths::new(),
                    voids: SmallVec::new(),
                });
            }
        }
        let place = |vertex: Handle<Vertex>| places.get(&vertex).copied();
        let mut lines = Vec::with_capacity(edges.len());
        for handle in edges {
            let edge = store.get(handle)?;
            let (Some(start), Some(end)) = (place(edge.start), place(edge.end)) else {
                continue;
            };
            let paths: Paths = store.holders(handle).collect();
            for (path, end) in paths.iter().flat_map(|path| [(path, start), (path, end)]) {
                let through = &mut points[end].paths;
                through.extend((!through.contains(path)).then_some(*path));
            }
            let curve = Curve::new(points[start].at, points[end].at, &edge.shape)?;
            lines.push(Line {
                handle,
                ends: [start, end],
                curve,
                mark: marks.of(handle),
                paths,
                may_pass: Default::default(),
            });
        }
        let (mut areas, mut voids) = (Vec::with_capacity(faces.len()), Vec::new());
        for handle in faces {
            let face = store.get(handle)?;
            let mut own: Vec<usize> = face
                .vertices
                .iter()
                .filter_map(|vertex| place(*vertex))
                .collect();
            for path in face.paths()? {
                own.extend(path.vertices()?.into_iter().filter_map(place));
            }
            own.sort_unstable();
            own.dedup();
            if marks.reach != Reach::Marked && is_void(face) {
                own.into_iter()
                    .for_each(|point| points[point].voids.push(voids.len() as u32));
                voids.push(Region::of_face(face)?.plane);
                continue;
            }
            let bounds = bounds_of(store, handle.entity()).unwrap_or(Bounds::EMPTY);
            areas.push(Area {
                handle,
                region: Region::of_face(face)?,
                bounds,
                mark: marks.of(handle),
                points: own,
            });
        }
        let area_boxes = Boxes::new(areas.iter().map(|area| area.bounds.grown(reach)));
        Ok(Self {
            points,
            lines,
            areas,
            voids,
            area_boxes,
            reach,
        })
    }

    /// Fills `found` with the places of the areas within reach of a point.
    pub(super) fn areas_at(&self, point: DVec3, found: &mut Vec<usize>) {
        self.area_boxes.meeting(Bounds::around([point]), found);
        found.retain(|area| {
            let region = &self.areas[*area].region;
            region.plane.height(point).abs() <= self.reach
                && region.distance_to(point) <= self.reach
        });
    }
}
