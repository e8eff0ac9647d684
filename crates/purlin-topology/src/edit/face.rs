//! Edits of one Face. Each replaces the Face, as the schema asks of shared topology.

use purlin_core::{
    Entity, Face, Handle, Loop, OrientedEdgeAspect, Piece, Result, Transaction, Vertex, Wire, codes,
};

use crate::kernel::region::Region;

/// Two Faces are square to each other if the cosine of the angle between their normals is smaller
/// than this.
const SQUARE_COSINE: f64 = 1e-6;

/// Replaces a Face by a changed copy, which adopts the Loops and Wires that it keeps.
fn revise(
    tx: &mut Transaction,
    face: Handle<Face>,
    change: impl FnOnce(&mut Face),
) -> Result<Handle<Face>> {
    let mut revised = tx.get(face)?.value().clone();
    change(&mut revised);
    tx.attempt(|tx| {
        let new = tx.add(revised)?;
        // The copy is the one piece of the old Face, and is not reversed. It takes over the
        // components and the links, and the old Face is removed.
        tx.follow_split(face, &[Piece::whole(new, false)])?;
        Ok(new)
    })
}

/// Gives a Face a further hole, whose Loop is turned if need be to run against the outer one.
pub(crate) fn add_hole(
    tx: &mut Transaction,
    face: Handle<Face>,
    edges: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let hole = tx.add(Loop::new(edges.iter().copied()))?;
        // This is the area times the normal by the right-hand rule. A Face's normal follows its
        // outer Loop by the same rule.
        let hole_area = tx.get(hole)?.path().chain()?.area_vector();
        let runs_with_the_face = hole_area.dot(tx.get(face)?.normal()?) > 0.0;
        if runs_with_the_face {
            tx.update(hole, |hole| *hole = hole.reversed())?;
        }
        revise(tx, face, |face| face.holes.push(hole))
    })
}

/// Gives a Face a further inner Wire. A Vertex that the Wire passes through is taken off the list
/// of inner Vertices.
pub(crate) fn add_inner_wire(
    tx: &mut Transaction,
    face: Handle<Face>,
    edges: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let wire = tx.add(Wire::new(edges.iter().copied()))?;
        let on_wire = tx.get(wire)?.path().vertices()?;
        revise(tx, face, |face| {
            face.wires.push(wire);
            face.vertices.retain(|vertex| !on_wire.contains(vertex));
        })
    })
}

/// Gives a Face a further inner Vertex.
pub(crate) fn add_inner_vertex(
    tx: &mut Transaction,
    face: Handle<Face>,
    vertex: Handle<Vertex>,
) -> Result<Handle<Face>> {
    revise(tx, face, |face| face.vertices.push(vertex))
}

/// Takes a hole, an inner Wire or an inner Vertex out of a Face.
pub(crate) fn remove_inner(
    tx: &mut Transaction,
    face: Handle<Face>,
    inner: Entity,
) -> Result<Handle<Face>> {
    let store = tx.store();
    let view = tx.get(face)?;
    // A Face uses its outer Loop, its holes, its inner Wires and its inner Vertices.
    if inner == view.outer.entity() || !store.used_by(face).contains(&inner) {
        let fault = format!(
            "has no hole, inner Wire or inner Vertex that is {}",
            store.describe(inner)
        );
        return Err(view.error(codes::NOT_FOUND, fault).into());
    }
    revise(tx, face, |face| {
        face.holes.retain(|hole| hole.entity() != inner);
        face.wires.retain(|wire| wire.entity() != inner);
        face.vertices.retain(|vertex| vertex.entity() != inner);
    })
}

/// Puts `new` in the place of `old` in every Sheet, and removes `old`. If their normals are
/// opposed, the Sheets hold `new` the other way round, and so keep their own normals.
pub(crate) fn replace(tx: &mut Transaction, old: Handle<Face>, new: Handle<Face>) -> Result<()> {
    // Both normals are unit vectors. A Face that encloses no area is an error.
    let old_normal = Region::of_face(tx.get(old)?)?.plane.normal();
    let new_normal = Region::of_face(tx.get(new)?)?.plane.normal();
    let cosine = old_normal.dot(new_normal);
    if old == new || cosine.abs() < SQUARE_COSINE {
        let fault = "cannot be replaced by itself, or by a Face square to it, which leaves its \
                     normal undecided";
        return Err(tx.store().error(old, codes::CANNOT_MERGE, fault).into());
    }
    let reversed = cosine < 0.0;
    // The flag of each part says whether it runs against the result. The merge removes `old`.
    tx.follow_merge(
        &[Piece::whole(new, false), Piece::whole(old, reversed)],
        new,
    )
}
