use bevy_ecs::entity::Entity;
use foldhash::HashSet;

use crate::{Edge, Face, Handle, Path, Result, Sheet, Store, Vertex};

/// All the shared topology that something covers. Each list is in the order of a walk, without
/// repeats.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extent {
    /// The Vertices, inner ones included.
    pub vertices: Vec<Handle<Vertex>>,
    /// The Edges, those of inner Wires included.
    pub edges: Vec<Handle<Edge>>,
    /// The Faces.
    pub faces: Vec<Handle<Face>>,
    all: HashSet<Entity>,
}

impl Extent {
    /// Whether a Vertex, Edge or Face is among these.
    pub fn contains(&self, element: impl Into<Entity>) -> bool {
        self.all.contains(&element.into())
    }

    /// Adds what one more element covers. See [`Store::extent`].
    pub fn add(&mut self, store: Store<'_>, element: impl Into<Entity>) -> Result<()> {
        let entity = store.get(crate::AnyHandle::new(element.into()))?.entity();
        if let Some(vertex) = store.cast::<Vertex>(entity) {
            self.vertices
                .extend(self.all.insert(entity).then(|| vertex.handle()));
        } else if let Some(edge) = store.cast::<Edge>(entity) {
            if self.all.insert(entity) {
                self.edges.push(edge.handle());
                self.vertices.extend(
                    edge.ends()
                        .into_iter()
                        .filter(|end| self.all.insert(end.entity())),
                );
            }
        } else if let Some(path) = Path::of(store, entity) {
            path.edges()
                .iter()
                .try_for_each(|used| self.add(store, used.edge))?;
        } else if let Some(face) = store.cast::<Face>(entity) {
            if self.all.insert(entity) {
                self.faces.push(face.handle());
                face.paths()?
                    .iter()
                    .flat_map(|path| path.edges())
                    .try_for_each(|used| self.add(store, used.edge))?;
                face.vertices
                    .iter()
                    .try_for_each(|vertex| self.add(store, *vertex))?;
            }
        } else if let Some(sheet) = store.cast::<Sheet>(entity) {
            sheet
                .faces
                .iter()
                .try_for_each(|used| self.add(store, used.face))?;
        } else {
            let is_place = |used: &Entity| {
                store.cast::<Vertex>(*used).is_some()
                    || store.cast::<Sheet>(*used).is_some()
                    || Path::of(store, *used).is_some()
            };
            store
                .used_by(entity)
                .into_iter()
                .filter(is_place)
                .try_for_each(|used| self.add(store, used))?;
        }
        Ok(())
    }
}

impl Store<'_> {
    /// The shared topology that an element is, or covers through the Vertices, Wires and Sheets
    /// that it links to.
    pub fn extent(self, element: impl Into<Entity>) -> Result<Extent> {
        let mut extent = Extent::default();
        extent.add(self, element)?;
        Ok(extent)
    }
}
