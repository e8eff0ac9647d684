//! The Vertices, Edges and Faces that an element covers.

use bevy_ecs::entity::Entity;
use foldhash::HashSet;

use crate::{AnyHandle, Edge, Face, Handle, Path, Result, Sheet, Store, Vertex, View};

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
    /// Everything that is in one of the three lists.
    listed: HashSet<Entity>,
}

impl Extent {
    /// Whether a Vertex, Edge or Face is among these.
    pub fn contains(&self, element: impl Into<Entity>) -> bool {
        self.listed.contains(&element.into())
    }

    /// Adds what one more element covers. See [`Store::extent`].
    pub fn add(&mut self, store: Store<'_>, element: impl Into<Entity>) -> Result<()> {
        let entity = store.get(AnyHandle::new(element.into()))?.entity();
        if let Some(vertex) = store.cast::<Vertex>(entity) {
            self.add_vertex(vertex.handle());
        } else if let Some(edge) = store.cast::<Edge>(entity) {
            self.add_edge(edge);
        } else if let Some(path) = Path::of(store, entity) {
            self.add_path(path)?;
        } else if let Some(face) = store.cast::<Face>(entity) {
            self.add_face(face)?;
        } else if let Some(sheet) = store.cast::<Sheet>(entity) {
            for used in &sheet.faces {
                self.add(store, used.face)?;
            }
        } else {
            // Any other element, such as a member, covers the places that it uses or owns.
            for used in store.used_by(entity) {
                if is_location(store, used) {
                    self.add(store, used)?;
                }
            }
        }
        Ok(())
    }

    /// Lists a Vertex, unless it is listed already.
    fn add_vertex(&mut self, vertex: Handle<Vertex>) {
        if self.listed.insert(vertex.entity()) {
            self.vertices.push(vertex);
        }
    }

    /// Lists an Edge and its ends, unless it is listed already.
    fn add_edge(&mut self, edge: View<'_, Edge>) {
        if self.listed.insert(edge.entity()) {
            self.edges.push(edge.handle());
            self.add_vertex(edge.start);
            self.add_vertex(edge.end);
        }
    }

    /// Lists the Edges of a Path, with their ends.
    fn add_path(&mut self, path: Path<'_>) -> Result<()> {
        for used in path.edges() {
            self.add(path.store(), used.edge)?;
        }
        Ok(())
    }

    /// Lists a Face, the Edges of its Loops and inner Wires, and its inner Vertices, unless it is
    /// listed already.
    fn add_face(&mut self, face: View<'_, Face>) -> Result<()> {
        if !self.listed.insert(face.entity()) {
            return Ok(());
        }
        self.faces.push(face.handle());
        for path in face.paths()? {
            self.add_path(path)?;
        }
        for vertex in &face.vertices {
            self.add(face.store(), *vertex)?;
        }
        Ok(())
    }
}

/// Whether an element can give another its place: whether it is a Vertex, a Path or a Sheet.
fn is_location(store: Store<'_>, entity: Entity) -> bool {
    store.cast::<Vertex>(entity).is_some()
        || store.cast::<Sheet>(entity).is_some()
        || Path::of(store, entity).is_some()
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
