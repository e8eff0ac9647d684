//! Taking away the Edges and Vertices that were there only for a joint that is gone.
//!
//! ```text
//! +-----o-------+               +-------------+
//! |     |  o--o |    becomes    |             |
//! +-----o-------+               +-------------+
//! ```

use foldhash::HashSet;
use purlin_core::{
    Edge, Entity, Extent, Face, Handle, OrientedFaceAspect, Result, Store, Transaction, Vertex,
    View, Wire,
};

use crate::edit::merge_edges::merge_edges;
use crate::edit::merge_faces::merge_faces;
use crate::outline::{patches, runs};

/// Heals what lies between these Vertices, some of which may be gone. What anything still needs
/// stays, and so does what refuses to be merged.
pub(super) fn heal(tx: &mut Transaction, vertices: &[Handle<Vertex>]) -> Result<()> {
    let former_joints: HashSet<Handle<Vertex>> = vertices.iter().copied().collect();
    let store = tx.store();
    let faces = faces_at(store, vertices).into_iter();
    let faces: Vec<OrientedFaceAspect> = faces.map(Into::into).collect();
    let is_needed = |edge| {
        !store
            .get(edge)
            .is_ok_and(|edge| is_scar(edge, &former_joints))
    };
    for patch in patches(store, &faces, is_needed)? {
        let patch: Vec<Handle<Face>> = patch.iter().map(|used| used.face).collect();
        if patch.len() > 1 {
            // Faces that cannot be merged are as good as one.
            let _refusal = merge_faces(tx, &patch);
        }
    }
    for face in faces_at(tx.store(), vertices) {
        drop_inner_wires(tx, face, &former_joints)?;
        drop_inner_vertices(tx, face, &former_joints)?;
    }
    for &vertex in vertices {
        let edges = tx.get(vertex).into_iter().flat_map(|vertex| vertex.edges());
        let edges: Vec<Handle<Edge>> = edges.map(|edge| edge.handle()).collect();
        if let [first, second] = edges[..] {
            // This is refused at a corner, and wherever anything needs the Vertex.
            let _refusal = merge_edges(tx, first, second);
        }
    }
    Ok(())
}

/// The Faces at those of some Vertices that are still there, in order of id.
fn faces_at(store: Store<'_>, vertices: &[Handle<Vertex>]) -> Vec<Handle<Face>> {
    let live = vertices.iter().filter_map(|vertex| store.get(*vertex).ok());
    let mut faces: Vec<Handle<Face>> = live
        .flat_map(|vertex| vertex.faces())
        .map(|face| face.handle())
        .collect();
    faces.sort_by_key(|face| store.id(*face));
    faces.dedup();
    faces
}

/// Whether an Edge between two former joints does no more than lie within one Face, or divide two
/// that belong to the same Sheets.
fn is_scar(edge: View<'_, Edge>, former_joints: &HashSet<Handle<Vertex>>) -> bool {
    let store = edge.store();
    if !edge.ends().iter().all(|end| former_joints.contains(end)) {
        return false;
    }
    let face_of = |path: Entity| store.cast::<Face>(store.parents(path).next()?);
    let is_wire = |path: Entity| store.cast::<Wire>(path).is_some();
    let sheets_of = |path: Entity| -> Option<Vec<Entity>> {
        Some(face_of(path)?.sheets().map(Entity::from).collect())
    };
    match store.users(edge).collect::<Vec<_>>()[..] {
        [path] => is_wire(path) && face_of(path).is_some(),
        [first, second] if !is_wire(first) && !is_wire(second) => {
            sheets_of(first).is_some() && sheets_of(first) == sheets_of(second)
        }
        _ => false,
    }
}

/// Takes the scars out of the inner Wires of a Face. Their ends stay as inner Vertices.
fn drop_inner_wires(
    tx: &mut Transaction,
    face: Handle<Face>,
    former_joints: &HashSet<Handle<Vertex>>,
) -> Result<()> {
    let store = tx.store();
    let mut healed = store.get(face)?.value().clone();
    let mut old_wires = Vec::new();
    let mut kept = Vec::new();
    let mut scars = Extent::default();
    for &wire in &healed.wires {
        let (gone, left): (Vec<Handle<Edge>>, Vec<Handle<Edge>>) = (store.get(wire)?.edges.iter())
            .map(|used| used.edge)
            .partition(|edge| {
                store
                    .get(*edge)
                    .is_ok_and(|edge| is_scar(edge, former_joints))
            });
        if !gone.is_empty() {
            old_wires.push(wire);
            kept.extend(left);
        }
        for edge in gone {
            scars.add(store, edge)?;
        }
    }
    if old_wires.is_empty() {
        return Ok(());
    }
    for &vertex in &scars.vertices {
        let stays_in_face = |edge: View<'_, Edge>| {
            !scars.contains(edge) && edge.faces().any(|other| other.handle() == face)
        };
        if !store.get(vertex)?.edges().any(stays_in_face) {
            healed.vertices.push(vertex);
        }
    }
    healed.wires.retain(|wire| !old_wires.contains(wire));
    for run in runs(store, &kept)? {
        healed.wires.push(tx.add(Wire::new(run))?);
    }
    tx.set(face, healed)?;
    tx.delete_all(old_wires)
}

/// Takes the former joints that nothing else needs off the inner Vertices of a Face.
fn drop_inner_vertices(
    tx: &mut Transaction,
    face: Handle<Face>,
    former_joints: &HashSet<Handle<Vertex>>,
) -> Result<()> {
    let store = tx.store();
    let mut idle = store.get(face)?.vertices.to_vec();
    idle.retain(|vertex| former_joints.contains(vertex) && store.users(*vertex).nth(1).is_none());
    if idle.is_empty() {
        return Ok(());
    }
    tx.update(face, |face| face.vertices.retain(|at| !idle.contains(at)))?;
    tx.clear_unused(idle)
}
