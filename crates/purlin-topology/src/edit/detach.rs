//! Giving some elements a Vertex of their own.

use foldhash::{HashMap, HashSet};
use purlin_core::internal::TopologyEvents;
use purlin_core::{
    Edge, Entity, Extent, Face, Handle, Loop, OrientedEdgeAspect, Path, Result, Sheet, Store,
    Transaction, Vertex, Wire, codes,
};

/// The owners get a new Vertex at the same point, and copies of the Edges and Faces at it that they
/// share with others.
pub fn detach(
    tx: &mut Transaction,
    owners: &[Entity],
    vertex: Handle<Vertex>,
) -> Result<Handle<Vertex>> {
    let (store, view) = (tx.store(), tx.get(vertex)?);
    let mut extent = Extent::default();
    owners
        .iter()
        .try_for_each(|owner| extent.add(store, *owner))?;
    let private: Vec<Entity> = owners
        .iter()
        .flat_map(|owner| store.children(*owner))
        .collect();
    let others = crate::query::meeting_at(store, vertex.entity())
        .into_iter()
        .any(|other| !owners.contains(&other));
    if private.is_empty() || !extent.contains(vertex) || !others {
        return Err(view
            .error(
                codes::NOT_SHARED,
                "is not shared between that element and another",
            )
            .into());
    }
    let edges: Vec<Handle<Edge>> = view
        .edges()
        .map(|edge| edge.handle())
        .filter(|e| extent.contains(*e))
        .collect();
    let faces: Vec<Handle<Face>> = view
        .faces()
        .iter()
        .map(|face| face.handle())
        .filter(|f| extent.contains(*f))
        .collect();
    let point = view.point;
    tx.attempt(|tx| {
        let new = tx.add(Vertex::at(point))?;
        let mut theirs: HashSet<Entity> = private.iter().copied().collect();
        for face in faces {
            let face = own_face(tx, face, &private)?;
            tx.update(face, |face| {
                face.vertices
                    .iter_mut()
                    .filter(|inner| **inner == vertex)
                    .for_each(|inner| *inner = new);
            })?;
            theirs.extend(tx.store().children(face));
        }
        let (mut copies, mut paths) = (HashMap::default(), Vec::new());
        for edge in edges {
            let view = tx.get(edge)?;
            let [start, end] = view.ends().map(|end| if end == vertex { new } else { end });
            let moved = Edge::new(start, end, view.shape.clone());
            if view.paths().all(|path| theirs.contains(&path.entity())) {
                tx.set(edge, moved)?;
            } else {
                paths.extend(
                    view.paths()
                        .map(Path::entity)
                        .filter(|path| theirs.contains(path)),
                );
                copies.insert(edge, tx.add(moved)?);
            }
        }
        for path in paths {
            let swap = |used: &OrientedEdgeAspect| OrientedEdgeAspect {
                edge: *copies.get(&used.edge).unwrap_or(&used.edge),
                ..*used
            };
            let edges: Vec<_> = Path::of(tx.store(), path)
                .into_iter()
                .flat_map(Path::edges)
                .map(swap)
                .collect();
            if is_wire(tx.store(), path) {
                tx.set(path, Wire::new(edges))?;
            } else {
                tx.set(path, Loop::new(edges))?;
            }
        }
        owners
            .iter()
            .try_for_each(|owner| tx.relink(*owner, vertex, new))?;
        Ok(new)
    })
}

fn is_wire(store: Store<'_>, path: Entity) -> bool {
    store.cast::<Wire>(path).is_some()
}

/// The Face if only these Sheets hold it, and otherwise a copy that they hold in its place.
fn own_face(tx: &mut Transaction, face: Handle<Face>, private: &[Entity]) -> Result<Handle<Face>> {
    let view = tx.get(face)?;
    let sheets: Vec<Handle<Sheet>> = view.sheets().map(|sheet| sheet.handle()).collect();
    if sheets.iter().all(|sheet| private.contains(&sheet.entity())) {
        return Ok(face);
    }
    let mut copy = view.value().clone();
    for closed in copy.holes.iter_mut().chain([&mut copy.outer]) {
        *closed = tx.add(tx.get(*closed)?.value().clone())?;
    }
    for wire in &mut copy.wires {
        *wire = tx.add(tx.get(*wire)?.value().clone())?;
    }
    let copy = tx.add(copy)?;
    let mut theirs = sheets
        .into_iter()
        .filter(|sheet| private.contains(&sheet.entity()));
    theirs
        .try_for_each(|sheet| tx.relink(sheet, face, copy))
        .map(|()| copy)
}
