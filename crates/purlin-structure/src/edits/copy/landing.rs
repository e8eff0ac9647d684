//! What is already there, where a copy is to land.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{Counterparts, SaveElements};
use purlin_core::{
    Bounds, ElementId, Entity, Extent, Handle, JOIN, Path, Result, Sheet, Store, Vertex, View,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Region, near};

use super::transform::Transform;

/// Two surfaces with the same box are the same if their areas differ by less than this share.
const SAME_AREA: f64 = 1e-3;

/// What the earlier copies of an array have made.
pub(super) struct Earlier {
    /// The id of the first element that they have added.
    first_new: ElementId,
    /// The counterparts in the last copy.
    last: Counterparts,
    /// The counterparts in all of them.
    all: HashSet<Entity>,
}

impl Earlier {
    /// The state before the first copy.
    pub(super) fn none(store: Store<'_>) -> Self {
        Self {
            first_new: ElementId(store.next_id()),
            last: Counterparts::default(),
            all: HashSet::default(),
        }
    }

    pub(super) fn remember(&mut self, counterparts: Counterparts) {
        self.all.extend(counterparts.values());
        self.last = counterparts;
    }
}

/// The Vertices that are at the place of a Vertex's copy.
pub(super) enum Found {
    None,
    One(Handle<Vertex>),
    /// There are several that are not joined, and nothing says which is meant.
    Several,
}

/// The model before one copy is made, as seen from the originals.
pub(super) struct Landing<'a, 'w> {
    pub(super) store: Store<'w>,
    transform: &'a Transform,
    earlier: &'a Earlier,
    /// The topology of the given elements.
    originals: Extent,
    up: DVec3,
}

impl<'a, 'w> Landing<'a, 'w> {
    pub(super) fn new(
        store: Store<'w>,
        transform: &'a Transform,
        earlier: &'a Earlier,
        elements: &[Entity],
    ) -> Result<Self> {
        let mut originals = Extent::default();
        for &element in elements {
            originals.add(store, element)?;
        }
        Ok(Self {
            store,
            transform,
            earlier,
            originals,
            up: store.structure()?.up.vector(),
        })
    }

    /// The Vertices within 1 mm of a point, in order of id.
    fn vertices_at(&self, point: DVec3) -> Vec<View<'w, Vertex>> {
        let near = near(self.store, Bounds::around([point]).grown(JOIN)).into_iter();
        let vertices = near.filter_map(|topology| self.store.cast::<Vertex>(topology));
        vertices
            .filter(|vertex| vertex.point.distance(point) <= JOIN)
            .collect()
    }

    /// Whether there are Vertices that are not joined at the point of an original, or of its copy.
    pub(super) fn has_twins(&self, original: View<'w, Vertex>) -> bool {
        let points = [original.point, self.transform.point(original.point)];
        points.iter().any(|at| self.vertices_at(*at).len() > 1)
    }

    /// The Vertex that a copy takes for its own. Of several, as at a movement joint, it is the one
    /// on the same member as the copy before, so that each column stands on its own predecessor.
    pub(super) fn vertex_for(&self, original: View<'w, Vertex>) -> Found {
        let mut there = self.vertices_at(self.transform.point(original.point));
        there.retain(|vertex| vertex.is_control_point() == original.is_control_point());
        if there.iter().any(|vertex| vertex.id() == original.id()) {
            return Found::One(original.handle());
        }
        if there.len() > 1 {
            let before = self.earlier.last.get(&original.entity());
            let members = self.store.meeting_at(*before.unwrap_or(&original.entity()));
            there.retain(|vertex| {
                let others = self.store.meeting_at(*vertex);
                others.iter().any(|other| members.contains(other))
            });
            if there.len() != 1 {
                return Found::Several;
            }
        }
        there
            .first()
            .map_or(Found::None, |only| Found::One(only.handle()))
    }

    /// Whether an element is part of an earlier copy, and so is no original.
    pub(super) fn is_a_copy(&self, element: Entity) -> bool {
        self.store.id(element) >= Some(self.earlier.first_new)
    }

    /// Whether a Vertex belongs to the originals, or to an earlier copy of them.
    pub(super) fn is_of_the_array(&self, vertex: Entity) -> bool {
        self.originals.contains(vertex) || self.earlier.all.contains(&vertex)
    }

    /// Whether the copy of a point is at another level, and on something that is there already.
    fn comes_to_rest(&self, point: DVec3) -> bool {
        let image = self.transform.point(point);
        (image - point).dot(self.up).abs() > JOIN
            && (self.store.nearest(image)).is_some_and(|hit| hit.distance <= JOIN)
    }

    /// Whether the copy of an element is at another level, and all of it on what is there already.
    pub(super) fn rests_on_the_model(&self, element: Entity) -> Result<bool> {
        let extent = self.store.extent(element)?;
        let mut points = self.points_of(&extent)?;
        for &edge in &extent.edges {
            points.push(self.store.get(edge)?.curve()?.middle());
        }
        for &face in &extent.faces {
            points.push(Region::of_face(self.store.get(face)?)?.inner_point());
        }
        Ok(points.into_iter().all(|point| self.comes_to_rest(point)))
    }

    /// Whether a Vertex is the foot of a column or a wall whose copy stands on something. What is
    /// at such a Vertex belongs to the floor below.
    pub(super) fn is_a_standing_foot(&self, vertex: View<'w, Vertex>) -> Result<bool> {
        let mut has_edge_up = false;
        for edge in vertex.edges() {
            if self.originals.contains(edge) {
                let rise = (edge.curve()?.middle() - vertex.point).dot(self.up);
                if rise < -JOIN {
                    return Ok(false);
                }
                has_edge_up |= rise > JOIN;
            }
        }
        Ok(has_edge_up && self.comes_to_rest(vertex.point))
    }

    /// The element of the same kind that already takes up the very place of an element's copy.
    pub(super) fn double_of(&self, element: Entity) -> Result<Option<Entity>> {
        let store = self.store;
        let points = self.points_of(&store.extent(element)?)?;
        let Some(&first) = points.first() else {
            return Ok(None);
        };
        for vertex in self.vertices_at(self.transform.point(first)) {
            for other in store.meeting_at(vertex) {
                if store.kind(other) == store.kind(element)
                    && self.covers(other, element, &points)?
                {
                    return Ok(Some(other));
                }
            }
        }
        Ok(None)
    }

    /// Whether `other` is where the copy of an element with these Vertices would be: they have the
    /// same box, and the same ends and middle or the same area.
    fn covers(&self, other: Entity, element: Entity, points: &[DVec3]) -> Result<bool> {
        let store = self.store;
        let image = |point: DVec3| self.transform.point(point);
        let is_same = |a: DVec3, b: DVec3| a.distance(b) <= JOIN;
        let other_points = self.points_of(&store.extent(other)?)?;
        let bounds = Bounds::around(points.iter().copied().map(image));
        let other_bounds = Bounds::around(other_points.iter().copied());
        if !is_same(bounds.min, other_bounds.min) || !is_same(bounds.max, other_bounds.max) {
            return Ok(false);
        }
        let path_of = |owner| Path::of(store, store.location(owner)?);
        let sheet_of = |owner| store.cast::<Sheet>(store.location(owner)?);
        if let (Some(path), Some(other_path)) = (path_of(element), path_of(other)) {
            let [chain, other_chain] = [path.chain()?, other_path.chain()?];
            let is_on_other = |share: f64| {
                let point = image(chain.point_at(share * chain.length()));
                is_same(point, other_chain.point_at(other_chain.closest(point)))
            };
            let is_as_long = (chain.length() - other_chain.length()).abs() <= JOIN;
            return Ok(is_as_long && [0.0, 0.5, 1.0].into_iter().all(is_on_other));
        }
        if let (Some(sheet), Some(other_sheet)) = (sheet_of(element), sheet_of(other)) {
            let region = Region::of_sheet(other_sheet)?;
            let is_as_large = (sheet.area()? / other_sheet.area()? - 1.0).abs() <= SAME_AREA;
            let is_on_other = |point: &DVec3| region.distance_to(image(*point)) <= JOIN;
            return Ok(is_as_large && points.iter().all(is_on_other));
        }
        let is_shared = |point: &DVec3| other_points.iter().any(|at| is_same(*at, image(*point)));
        Ok(points.iter().all(is_shared))
    }

    fn points_of(&self, extent: &Extent) -> Result<Vec<DVec3>> {
        let point_of = |&vertex: &Handle<Vertex>| Ok(self.store.get(vertex)?.point);
        extent.vertices.iter().map(point_of).collect()
    }
}
