//! Making one Face of several that adjoin.
//!
//! ```text
//! +-----+-----+               +-----+-----+
//! |  A  |  B  |    becomes    |     C     |
//! +-----+-----+               +-----+-----+
//! ```

use foldhash::HashSet;
use purlin_core::{
    Edge, Entity, Error, Extent, Face, Finding, Handle, Loop, OrientedEdgeAspect,
    OrientedFaceAspect, Path, Piece, Result, Store, Transaction, Vertex, Wire, codes,
};

use crate::outline::{outline, patches, runs, sides};

/// Replaces Faces that are joined along Edges by one, which has the normal of the first.
pub(crate) fn merge_faces(tx: &mut Transaction, faces: &[Handle<Face>]) -> Result<Handle<Face>> {
    let store = tx.store();
    let refuse = |why: &str| Err(refusal(store, faces, why));
    let distinct: HashSet<&Handle<Face>> = faces.iter().collect();
    if faces.len() < 2 || distinct.len() < faces.len() {
        return refuse("it takes two or more different ones");
    }

    // Take each Face in the direction that agrees with the first.
    // A Face's area vector is its area, less its holes, times its unit normal.
    let normal = store.get(faces[0])?.normal()?;
    let mut oriented = Vec::new();
    let mut areas = Vec::new();
    for &face in faces {
        let area = store.get(face)?.area_vector()?;
        oriented.push(OrientedFaceAspect {
            face,
            forward: area.dot(normal) > 0.0,
        });
        areas.push((face.entity(), area.length()));
    }
    if have_a_side_twice(store, &oriented)? {
        return refuse("they overlap or fold back");
    }
    // A patch is a set of Faces that are joined along Edges. No Edge is to divide patches here.
    if patches(store, &oriented, |_| false)?.len() > 1 {
        return refuse("they are not joined along Edges");
    }
    // The closed paths of the outline come largest first, so the first is the outer one. Each runs
    // with the Faces on its left, so the new Face has the normal of the first.
    let boundary = outline(store, &oriented)?;
    let Some((outer, holes)) = boundary.split_first() else {
        return refuse("they have no boundary");
    };
    let contents = Contents::kept(store, faces, &boundary)?;
    // Each part gets its share of the area, and is reversed if its normal is against the first's.
    let mut parts = Piece::in_a_row(&areas);
    for (part, used) in parts.iter_mut().zip(&oriented) {
        part.reversed = !used.forward;
    }

    tx.attempt(|tx| {
        let mut face = Face::new(tx.add(Loop::new(outer.iter().copied()))?);
        for hole in holes {
            face.holes.push(tx.add(Loop::new(hole.iter().copied()))?);
        }
        for wire in contents.wires {
            face.wires.push(tx.add(Wire::new(wire))?);
        }
        face.vertices = contents.vertices;
        let merged = tx.add(face)?;
        // The new Face takes over the components of the parts and the links to them. The parts are
        // removed with their Loops and Wires.
        tx.follow_merge(&parts, merged)?;
        Ok(merged)
    })
}

/// The error that says why some Faces cannot be merged.
fn refusal(store: Store<'_>, faces: &[Handle<Face>], why: &str) -> Error {
    let message = format!("the Faces cannot be merged: {why}");
    let mut finding = Finding::error(codes::CANNOT_MERGE, message);
    for face in faces {
        finding = finding.about(store, *face);
    }
    finding.into()
}

/// Whether two of the Faces run along one Edge the same way, and so lie on the same side of it.
fn have_a_side_twice(store: Store<'_>, faces: &[OrientedFaceAspect]) -> Result<bool> {
    let mut seen = HashSet::default();
    // A side is one use of an Edge by a Loop. `used` is the Edge with the direction that has the
    // Face on its left, when the Face is taken as it is oriented here.
    for side in sides(store, faces)? {
        if !seen.insert(side.used) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The inner Wires and inner Vertices of a merged Face.
struct Contents {
    wires: Vec<Vec<OrientedEdgeAspect>>,
    vertices: Vec<Handle<Vertex>>,
}

impl Contents {
    /// What stays inside the boundary of some Faces when they are merged.
    ///
    /// An Edge between them is dropped if only their own Loops use it, and otherwise stays in an
    /// inner Wire. A Vertex that no remaining Edge reaches stays as an inner Vertex if anything
    /// other than a dropped Edge uses it.
    fn kept(
        store: Store<'_>,
        faces: &[Handle<Face>],
        boundary: &[Vec<OrientedEdgeAspect>],
    ) -> Result<Self> {
        // The extent lists each Edge and Vertex of the Faces once, the inner ones included.
        let mut extent = Extent::default();
        for face in faces {
            extent.add(store, *face)?;
        }
        let is_their_loop = |path: Path<'_>| {
            path.parent()
                .is_some_and(|parent| faces.contains(&Handle::new(parent)))
                && store.cast::<Loop>(path.entity()).is_some()
        };
        let bounding: HashSet<Handle<Edge>> =
            boundary.iter().flatten().map(|used| used.edge).collect();

        let mut inner_edges = Vec::new();
        let mut dropped: HashSet<Entity> = HashSet::default();
        let mut reached: HashSet<Handle<Vertex>> = HashSet::default();
        for &handle in &extent.edges {
            let edge = store.get(handle)?;
            if bounding.contains(&handle) {
                reached.extend(edge.ends());
            } else if edge.paths().all(is_their_loop) {
                dropped.insert(edge.entity());
            } else {
                reached.extend(edge.ends());
                inner_edges.push(handle);
            }
        }
        // The users of a Vertex are all that link to it. A Face that has it as an inner Vertex is
        // one, so such a Vertex stays.
        let stays_inside = |vertex: &Handle<Vertex>| {
            !reached.contains(vertex) && store.users(*vertex).any(|user| !dropped.contains(&user))
        };
        let vertices = extent
            .vertices
            .iter()
            .copied()
            .filter(stays_inside)
            .collect();
        Ok(Self {
            // The Edges are put head to tail, in runs that end wherever they fork.
            wires: runs(store, &inner_edges)?,
            vertices,
        })
    }
}
