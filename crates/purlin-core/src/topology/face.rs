//! Faces: plane regions, with holes and with lines and points of connection.

use bevy_ecs::component::Component;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::{
    Context, Element, Event, Follow, Handle, Links, Loop, Mirror, Path, Result, Sheet, Vertex,
    View, Wire,
};

/// A plane region. Only Sheets refer to Faces.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Face {
    /// The outer boundary, which gives the Face its normal.
    pub outer: Handle<Loop>,
    /// The holes, each with the opposite normal. Loops may touch at a shared Vertex.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Handle<Loop>>,
    /// Lines of connection inside the Face.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wires: Vec<Handle<Wire>>,
    /// Points of connection inside the Face.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vertices: Vec<Handle<Vertex>>,
}

impl Face {
    /// A Face with nothing inside its boundary.
    pub fn new(outer: Handle<Loop>) -> Self {
        Self {
            outer,
            holes: Vec::new(),
            wires: Vec::new(),
            vertices: Vec::new(),
        }
    }
}

impl Element for Face {
    const KIND: &'static str = "Face";
    const SHARED: bool = true;
}

impl Follow for Face {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.outer);
        for hole in &mut self.holes {
            links.owns(hole);
        }
        for wire in &mut self.wires {
            links.owns(wire);
        }
        for vertex in &mut self.vertices {
            links.uses(vertex);
        }
    }

    /// A mirror turns each Loop the other way round. It is turned back, so that the Face's normal
    /// is the image of the old one, and the top of a slab stays its top.
    fn mirrored(&self, _: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        for &ring in [&self.outer].into_iter().chain(&self.holes) {
            cx.tx.update(ring, |ring| *ring = ring.reversed())?;
        }
        Ok(None)
    }

    /// Inner Vertices that merge become one. An inner Vertex that merges with a Vertex of an Edge
    /// of this Face is not needed, and is dropped. No other event changes the Face.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Merge { parts, new } = *event else {
            return Ok(());
        };
        let is_merged =
            |vertex: Handle<Vertex>| parts.iter().any(|part| part.entity == vertex.entity());

        // The Face may hold the merged Vertex through one of its Edges, whether or not that Edge
        // has followed the merge yet.
        let mut is_held = false;
        for path in cx.tx.get::<Self>(Handle::new(cx.entity()))?.paths()? {
            let vertices = path.vertices()?;
            is_held |= vertices
                .iter()
                .any(|&vertex| is_merged(vertex) || vertex.entity() == new);
        }

        // If it does not, the first of the merged inner Vertices stays to hold it.
        let mut face = self.clone();
        face.vertices.retain(|&vertex| {
            if !is_merged(vertex) {
                return true;
            }
            let is_needed = !is_held;
            is_held = true;
            is_needed
        });
        // This points the merged Vertex that is left at `new`, and writes the Face back to the
        // model.
        cx.repoint(&face, event)
    }
}

impl<'w> View<'w, Face> {
    /// The outer Loop, then the holes.
    pub fn loops(self) -> Result<Vec<Path<'w>>> {
        [&self.outer]
            .into_iter()
            .chain(&self.holes)
            .map(|handle| Ok(self.store.get(*handle)?.path()))
            .collect()
    }

    /// The outer Loop, the holes, then the inner Wires.
    pub fn paths(self) -> Result<Vec<Path<'w>>> {
        let mut paths = self.loops()?;
        for wire in &self.wires {
            paths.push(self.store.get(*wire)?.path());
        }
        Ok(paths)
    }

    /// The Sheets that hold this Face.
    pub fn sheets(self) -> impl Iterator<Item = View<'w, Sheet>> {
        self.users()
    }

    /// The area, less the holes, times the unit normal. The holes run the other way round, so the
    /// plain sum over all the Loops takes them off.
    pub fn area_vector(self) -> Result<DVec3> {
        self.loops()?
            .into_iter()
            .map(|path| Ok(path.chain()?.area_vector()))
            .sum()
    }

    /// The area, less the holes. It is exact for every kind of curve.
    pub fn area(self) -> Result<f64> {
        Ok(self.area_vector()?.length())
    }

    /// The unit normal. It is zero if the Face has no area.
    pub fn normal(self) -> Result<DVec3> {
        Ok(self.area_vector()?.normalize_or_zero())
    }
}
