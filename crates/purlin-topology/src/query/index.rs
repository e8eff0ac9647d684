//! The R-tree over all Vertices, Edges and Faces.

use foldhash::{HashMap, HashSet};
use purlin_core::internal::{Derived, DerivedIndexes};
use purlin_core::{Bounds, Edge, Entity, Face, Path, Store, Vertex};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// A leaf of the tree: a box, with its element as `data`.
pub(super) type Leaf = GeomWithData<Rectangle<[f64; 3]>, Entity>;

/// A box in the form that the tree takes.
fn envelope(bounds: Bounds) -> AABB<[f64; 3]> {
    AABB::from_corners(bounds.min.into(), bounds.max.into())
}

/// The leaf that stands for an element with this box.
fn leaf(bounds: Bounds, element: Entity) -> Leaf {
    GeomWithData::new(Rectangle::from_aabb(envelope(bounds)), element)
}

/// The boxes of all Vertices, Edges and Faces. The store builds it when it is first asked for, and
/// from then on brings it up to date.
#[derive(Clone)]
pub(crate) struct SpatialIndex {
    pub(super) tree: RTree<Leaf>,
    /// The box with which each element is in the tree, without which it could not be taken out.
    boxes: HashMap<Entity, Bounds>,
}

/// The box around a Vertex, Edge or Face. `None` for anything else, and for what has no geometry.
/// The box of a Face goes around those Edges of its outer Loop whose curves can be made, which in a
/// valid model is all of them.
pub(crate) fn bounds_of(store: Store<'_>, element: Entity) -> Option<Bounds> {
    if let Some(vertex) = store.cast::<Vertex>(element) {
        return Some(Bounds::around([vertex.point]));
    }
    if let Some(edge) = store.cast::<Edge>(element) {
        return Some(edge.curve().ok()?.bounds());
    }
    let face = store.cast::<Face>(element)?;
    let outer = store.get(face.outer).ok()?;
    outer
        .edges
        .iter()
        .filter_map(|used| bounds_of(store, used.edge.entity()))
        .reduce(Bounds::union)
}

impl SpatialIndex {
    /// The elements whose boxes meet this one, in no order.
    pub(crate) fn meeting(&self, bounds: Bounds) -> impl Iterator<Item = Entity> {
        self.tree
            .locate_in_envelope_intersecting(envelope(bounds))
            .map(|leaf| leaf.data)
    }

    /// Gives an element this box in the tree, or takes it out if the box is `None`.
    fn set_box(&mut self, element: Entity, bounds: Option<Bounds>) {
        if self.boxes.get(&element) == bounds.as_ref() {
            return;
        }
        if let Some(old) = self.boxes.remove(&element) {
            self.tree.remove(&leaf(old, element));
        }
        if let Some(new) = bounds {
            self.tree.insert(leaf(new, element));
            self.boxes.insert(element, new);
        }
    }
}

impl Derived for SpatialIndex {
    fn build(store: Store<'_>) -> Self {
        let vertices = store.all::<Vertex>().map(Entity::from);
        let edges = store.all::<Edge>().map(Entity::from);
        let faces = store.all::<Face>().map(Entity::from);
        // An element with no box, which a valid model does not have, is left out of the tree.
        let boxes: Vec<(Entity, Bounds)> = vertices
            .chain(edges)
            .chain(faces)
            .filter_map(|element| Some((element, bounds_of(store, element)?)))
            .collect();
        let leaves = boxes.iter().map(|&(element, bounds)| leaf(bounds, element));
        Self {
            tree: RTree::bulk_load(leaves.collect()),
            boxes: boxes.into_iter().collect(),
        }
    }

    /// Renews the boxes of the changed elements, and of those whose geometry depends on them.
    fn update(&mut self, store: Store<'_>, changed: &[Entity]) {
        // A change passes from a Vertex to the Edges that end at it, from an Edge to the Faces that
        // have it on a Loop or an inner Wire, and from a Path to its owner, which has a box only if
        // it is a Face.
        let mut pending = changed.to_vec();
        let mut seen = HashSet::default();
        while let Some(element) = pending.pop() {
            if !seen.insert(element) {
                continue;
            }
            if let Some(vertex) = store.cast::<Vertex>(element) {
                pending.extend(vertex.edges().map(Entity::from));
            } else if let Some(edge) = store.cast::<Edge>(element) {
                pending.extend(edge.faces().map(Entity::from));
            } else if let Some(path) = Path::of(store, element)
                && let Some(parent) = path.parent()
            {
                pending.push(parent);
            }
            // An element that has been removed has no box, and so leaves the tree.
            self.set_box(element, bounds_of(store, element));
        }
    }
}

/// The Vertices, Edges and Faces whose boxes meet this one, in order of id.
pub fn near(store: Store<'_>, bounds: Bounds) -> Vec<Entity> {
    let mut found: Vec<Entity> = store.derived::<SpatialIndex>().meeting(bounds).collect();
    found.sort_by_key(|element| store.id(*element));
    found
}
