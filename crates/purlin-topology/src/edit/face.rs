//! Edits of Faces. Each replaces the Face, as the schema asks of shared topology.

use foldhash::HashSet;
use purlin_core::{
    Edge, Entity, Face, Finding, Handle, Loop, OrientedEdgeAspect, OrientedFaceAspect, Piece,
    Result, SAME_POINT, Transaction, Vertex, Wire, codes,
};

use crate::connect::embed;
use crate::kernel::region::Region;
use crate::outline::{outline, patches, runs, sides};

/// Replaces a Face by a changed copy, which adopts the Loops and Wires that it keeps.
pub(crate) fn revise(
    tx: &mut Transaction,
    face: Handle<Face>,
    change: impl FnOnce(&mut Face),
) -> Result<Handle<Face>> {
    let mut value = tx.get(face)?.value().clone();
    change(&mut value);
    tx.attempt(|tx| {
        let new = tx.add(value)?;
        tx.follow_split(face, &[Piece::whole(new, false)])?;
        Ok(new)
    })
}

pub(crate) fn add_hole(
    tx: &mut Transaction,
    face: Handle<Face>,
    edges: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let hole = tx.add(Loop::new(edges.iter().copied()))?;
        if tx
            .get(hole)?
            .path()
            .chain()?
            .area_vector()
            .dot(tx.get(face)?.normal()?)
            > 0.0
        {
            tx.update(hole, |hole| *hole = hole.reversed())?;
        }
        revise(tx, face, |face| face.holes.push(hole))
    })
}

pub(crate) fn add_wire(
    tx: &mut Transaction,
    face: Handle<Face>,
    edges: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let wire = tx.add(Wire::new(edges.iter().copied()))?;
        let reached = tx.get(wire)?.path().vertices()?;
        revise(tx, face, |face| {
            face.wires.push(wire);
            face.vertices.retain(|vertex| !reached.contains(vertex));
        })
    })
}

/// Takes a hole, an inner Wire or an inner Vertex out of a Face.
pub(crate) fn remove(
    tx: &mut Transaction,
    face: Handle<Face>,
    inner: Entity,
) -> Result<Handle<Face>> {
    let view = tx.get(face)?;
    if inner == view.outer.entity() || !tx.store().used_by(face).contains(&inner) {
        let what = format!(
            "has no hole, inner Wire or inner Vertex that is {}",
            tx.store().describe(inner)
        );
        return Err(view.error(codes::NOT_FOUND, what).into());
    }
    revise(tx, face, |face| {
        face.holes.retain(|hole| hole.entity() != inner);
        face.wires.retain(|wire| wire.entity() != inner);
        face.vertices.retain(|vertex| vertex.entity() != inner);
    })
}

pub(crate) fn split(
    tx: &mut Transaction,
    face: Handle<Face>,
    along: &[OrientedEdgeAspect],
) -> Result<Vec<Handle<Face>>> {
    tx.attempt(|tx| {
        let edges: Vec<Handle<Edge>> = along.iter().map(|used| used.edge).collect();
        let embedded = embed(tx, &[face], &edges, &[])?;
        let store = tx.store();
        let lies_in = |edge: &Handle<Edge>| {
            store
                .get(*edge)
                .is_ok_and(|e| e.faces().any(|f| embedded.faces.contains(&f.handle())))
        };
        if !embedded.edges.iter().any(lies_in) {
            return Err(store
                .error(
                    face,
                    codes::NOT_INSIDE_FACE,
                    "cannot be split along Edges that do not lie in it",
                )
                .into());
        }
        tx.clear_unused(embedded.edges)?;
        Ok(embedded.faces)
    })
}

pub(crate) fn merge(tx: &mut Transaction, faces: &[Handle<Face>]) -> Result<Handle<Face>> {
    let store = tx.store();
    let refuse = |why: &str| {
        let finding = Finding::error(
            codes::CANNOT_MERGE,
            format!("the Faces cannot be merged: {why}"),
        );
        Err(faces
            .iter()
            .fold(finding, |finding, face| finding.about(store, *face))
            .into())
    };
    if faces.len() < 2 || faces.iter().collect::<HashSet<_>>().len() < faces.len() {
        return refuse("it takes two or more different ones");
    }
    let (normal, mut oriented, mut sizes) =
        (store.get(faces[0])?.normal()?, Vec::new(), Vec::new());
    for &face in faces {
        let area = store.get(face)?.area_vector()?;
        oriented.push(OrientedFaceAspect {
            face,
            forward: area.dot(normal) > 0.0,
        });
        sizes.push((face.entity(), area.length()));
    }
    let mut seen = HashSet::default();
    if !sides(store, &oriented)?
        .into_iter()
        .all(|(_, used)| seen.insert(used))
    {
        return refuse("they overlap or fold back");
    }
    if patches(store, &oriented, |_| false)?.len() > 1 {
        return refuse("they are not joined along Edges");
    }
    let cycles = outline(store, &oriented)?;
    let (Some((outer, holes)), mut inside) = (cycles.split_first(), purlin_core::Extent::default())
    else {
        return refuse("they have no boundary");
    };
    faces.iter().try_for_each(|face| inside.add(store, *face))?;

    // What other things are connected through stays as an inner Wire or an inner Vertex.
    let is_theirs =
        |face: Option<Entity>| face.is_some_and(|face| faces.contains(&Handle::new(face)));
    let bounding: HashSet<Handle<Edge>> = cycles.iter().flatten().map(|used| used.edge).collect();
    let (mut lines, mut dropped, mut on_edges) =
        (Vec::new(), HashSet::default(), HashSet::default());
    for edge in &inside.edges {
        let edge = store.get(*edge)?;
        if bounding.contains(&edge.handle()) {
            on_edges.extend(edge.ends());
        } else if edge
            .paths()
            .all(|path| is_theirs(path.parent()) && store.cast::<Loop>(path.entity()).is_some())
        {
            dropped.insert(edge.entity());
        } else {
            on_edges.extend(edge.ends());
            lines.push(edge.handle());
        }
    }
    let is_needed = |vertex: &Handle<Vertex>| {
        !on_edges.contains(vertex) && store.users(*vertex).any(|u| !dropped.contains(&u))
    };
    let (vertices, wires) = (
        inside.vertices.iter().copied().filter(is_needed).collect(),
        runs(store, &lines)?,
    );
    let mut parts = Piece::in_a_row(&sizes);
    parts
        .iter_mut()
        .zip(&oriented)
        .for_each(|(part, used)| part.reversed = !used.forward);
    tx.attempt(|tx| {
        let mut face = Face::new(tx.add(Loop::new(outer.iter().copied()))?);
        face.holes = holes
            .iter()
            .map(|hole| tx.add(Loop::new(hole.iter().copied())))
            .collect::<Result<_>>()?;
        face.wires = wires
            .into_iter()
            .map(|run| tx.add(Wire::new(run)))
            .collect::<Result<_>>()?;
        face.vertices = vertices;
        let new = tx.add(face)?;
        tx.follow_merge(&parts, new)?;
        Ok(new)
    })
}

pub(crate) fn replace(tx: &mut Transaction, old: Handle<Face>, new: Handle<Face>) -> Result<()> {
    let (before, after) = (
        Region::of_face(tx.get(old)?)?,
        Region::of_face(tx.get(new)?)?,
    );
    let alignment = before.plane.normal().dot(after.plane.normal());
    if old == new || alignment.abs() < SAME_POINT {
        let what = "cannot be replaced by itself, or by a Face square to it, which leaves its \
                    normal undecided";
        return Err(tx.store().error(old, codes::CANNOT_MERGE, what).into());
    }
    tx.follow_merge(
        &[Piece::whole(new, false), Piece::whole(old, alignment < 0.0)],
        new,
    )
}
