//! The R-tree over all Vertices, Edges and Faces.

use foldhash::{HashMap, HashSet};
use purlin_core::internal::{Derived, DerivedIndexes};
use purlin_core::{Bounds, Edge, Entity, Face, Path, Store, Vertex};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

pub(crate) type Boxed<T> = GeomWithData<Rectangle<[f64; 3]>, T>;

fn envelope(bounds: Bounds) -> AABB<[f64; 3]> {
    AABB::from_corners(bounds.min.into(), bounds.max.into())
}

fn boxed<T>(bounds: Bounds, data: T) -> Boxed<T> {
    GeomWithData::new(Rectangle::from_aabb(envelope(bounds)), data)
}

#[derive(Clone)]
pub(crate) struct SpatialIndex {
    pub(crate) tree: RTree<Boxed<Entity>>,
    boxes: HashMap<Entity, Bounds>,
}

/// The box around a Vertex, Edge or Face.
pub(crate) fn bounds_of(store: Store<'_>, entity: Entity) -> Option<Bounds> {
    if let Some(vertex) = store.cast::<Vertex>(entity) {
        Some(Bounds::around([vertex.point]))
    } else if let Some(edge) = store.cast::<Edge>(entity) {
        Some(edge.curve().ok()?.bounds())
    } else {
        let outer = store.get(store.cast::<Face>(entity)?.outer).ok()?.value();
        outer
            .edges
            .iter()
            .filter_map(|used| bounds_of(store, used.edge.entity()))
            .reduce(Bounds::union)
    }
}

impl SpatialIndex {
    /// The elements whose boxes meet this one, in no order.
    pub(crate) fn meeting(&self, bounds: Bounds) -> impl Iterator<Item = Entity> {
        self.tree
            .locate_in_envelope_intersecting(envelope(bounds))
            .map(|item| item.data)
    }
}

impl Derived for SpatialIndex {
    fn build(store: Store<'_>) -> Self {
        let all = store
            .all::<Vertex>()
            .map(Entity::from)
            .chain(store.all::<Edge>().map(Entity::from));
        let all = all.chain(store.all::<Face>().map(Entity::from));
        let items: Vec<(Entity, Bounds)> = all
            .filter_map(|entity| Some((entity, bounds_of(store, entity)?)))
            .collect();
        let tree = RTree::bulk_load(
            items
                .iter()
                .map(|(entity, bounds)| boxed(*bounds, *entity))
                .collect(),
        );
        Self {
            tree,
            boxes: items.into_iter().collect(),
        }
    }

    fn update(&mut self, store: Store<'_>, changed: &[Entity]) {
        let (mut pending, mut seen) = (changed.to_vec(), HashSet::default());
        while let Some(entity) = pending.pop() {
            if !seen.insert(entity) {
                continue;
            }
            if let Some(vertex) = store.cast::<Vertex>(entity) {
                pending.extend(vertex.edges().map(Entity::from));
            } else if let Some(edge) = store.cast::<Edge>(entity) {
                pending.extend(edge.faces().map(Entity::from));
            } else if let Some(path) = Path::of(store, entity) {
                pending.extend(path.parent());
            }
            let new = bounds_of(store, entity);
            if self.boxes.get(&entity) != new.as_ref() {
                if let Some(old) = self.boxes.remove(&entity) {
                    self.tree.remove(&boxed(old, entity));
                }
                if let Some(new) = new {
                    self.tree.insert(boxed(new, entity));
                    self.boxes.insert(entity, new);
                }
            }
        }
    }
}

/// The Vertices, Edges and Faces whose boxes meet this one, in order of id.
pub fn near(store: Store<'_>, bounds: Bounds) -> Vec<Entity> {
    let mut found: Vec<Entity> = store.derived::<SpatialIndex>().meeting(bounds).collect();
    found.sort_by_key(|entity| store.id(*entity));
    found
}
