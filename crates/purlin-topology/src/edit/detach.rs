//! Giving some elements a Vertex of their own.
//!
//! ```text
//! -----o-----               -----o-----
//!      |         becomes         o          (both Vertices are at the same point)
//!      |                         |
//! ```
//!
//! Vertices, Edges and Faces are shared. A Path, which is a Wire or a Loop, and a Sheet each have
//! one owner, and are its `children`. A Face owns its Loops and inner Wires. `relink` points the
//! links of one element at a new target in place of an old one, and changes no other element.

use foldhash::{HashMap, HashSet};
use purlin_core::internal::TopologyEvents;
use purlin_core::{
    Edge, Entity, Extent, Face, Handle, Loop, OrientedEdgeAspect, Path, Result, Sheet, Transaction,
    Vertex, Wire, codes,
};

use crate::query::meeting_at;

/// The Vertex that the owners leave, and the one that they get in its place.
#[derive(Clone, Copy)]
struct Swap {
    old: Handle<Vertex>,
    new: Handle<Vertex>,
}

impl Swap {
    /// Gives the new Vertex in place of the old one, and any other Vertex unchanged.
    fn apply(self, vertex: Handle<Vertex>) -> Handle<Vertex> {
        if vertex == self.old { self.new } else { vertex }
    }
}

/// Gives the owners a new Vertex at the same point as `vertex`, and returns it. They also get
/// copies of the Edges and Faces there that they share with other elements. It is refused unless
/// they own a Wire or Sheet, reach the Vertex, and share it with some other element.
pub fn detach(
    tx: &mut Transaction,
    owners: &[Entity],
    vertex: Handle<Vertex>,
) -> Result<Handle<Vertex>> {
    let store = tx.store();
    let view = tx.get(vertex)?;
    // The extent holds all the Vertices, Edges and Faces on which the owners lie.
    let mut extent = Extent::default();
    for owner in owners {
        extent.add(store, *owner)?;
    }
    // The Wires and Sheets of the owners.
    let private: Vec<Entity> = owners
        .iter()
        .flat_map(|owner| store.children(*owner))
        .collect();
    // `meeting_at` gives the members, supports and the like that have the Vertex in their topology.
    // Loads do not count.
    let has_other_users = meeting_at(store, vertex.entity())
        .iter()
        .any(|element| !owners.contains(element));
    if private.is_empty() || !extent.contains(vertex) || !has_other_users {
        let fault = "is not shared between that element and another";
        return Err(view.error(codes::NOT_SHARED, fault).into());
    }
    let edges: Vec<Handle<Edge>> = view
        .edges()
        .map(|edge| edge.handle())
        .filter(|edge| extent.contains(*edge))
        .collect();
    // A Face is at a Vertex that is on one of its Loops or inner Wires, or is an inner Vertex.
    let faces: Vec<Handle<Face>> = view
        .faces()
        .iter()
        .map(|face| face.handle())
        .filter(|face| extent.contains(*face))
        .collect();
    let point = view.point;

    tx.attempt(|tx| {
        let swap = Swap {
            old: vertex,
            new: tx.add(Vertex::at(point))?,
        };
        // All that may be changed in place: the private topology, and the Paths of its Faces.
        let mut theirs: HashSet<Entity> = private.iter().copied().collect();
        for face in faces {
            let face = unshared_face(tx, face, &private)?;
            tx.update(face, |face| {
                // These are only the inner Vertices. The corners move with the Edges below.
                for inner in &mut face.vertices {
                    *inner = swap.apply(*inner);
                }
            })?;
            theirs.extend(tx.store().children(face));
        }
        move_edges(tx, &edges, &theirs, swap)?;
        for owner in owners {
            tx.relink(*owner, swap.old, swap.new)?;
        }
        Ok(swap.new)
    })
}

/// The Face if only the Sheets in `private` hold it, and otherwise a copy that they hold in its
/// place. The copy has Loops and Wires of its own, along the same Edges.
fn unshared_face(
    tx: &mut Transaction,
    face: Handle<Face>,
    private: &[Entity],
) -> Result<Handle<Face>> {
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
    for sheet in sheets {
        if private.contains(&sheet.entity()) {
            tx.relink(sheet, face, copy)?;
        }
    }
    Ok(copy)
}

/// Makes the Paths in `theirs` reach the new Vertex along these Edges. An Edge that only they use
/// is changed in place. An Edge that another Path uses too stays as it is, and the Paths in
/// `theirs` get a changed copy.
fn move_edges(
    tx: &mut Transaction,
    edges: &[Handle<Edge>],
    theirs: &HashSet<Entity>,
    swap: Swap,
) -> Result<()> {
    let mut copies = HashMap::default();
    let mut paths_with_copies = Vec::new();
    for &edge in edges {
        let view = tx.get(edge)?;
        let moved = Edge::new(
            swap.apply(view.start),
            swap.apply(view.end),
            view.shape.clone(),
        );
        if view.paths().all(|path| theirs.contains(&path.entity())) {
            tx.set(edge, moved)?;
        } else {
            let paths = view.paths().map(Path::entity);
            paths_with_copies.extend(paths.filter(|path| theirs.contains(path)));
            copies.insert(edge, tx.add(moved)?);
        }
    }
    for path in paths_with_copies {
        use_copies(tx, path, &copies)?;
    }
    Ok(())
}

/// Makes a Wire or Loop run along the copy of each of its Edges that has one.
fn use_copies(
    tx: &mut Transaction,
    path: Entity,
    copies: &HashMap<Handle<Edge>, Handle<Edge>>,
) -> Result<()> {
    let store = tx.store();
    let with_copy = |used: &OrientedEdgeAspect| OrientedEdgeAspect {
        edge: copies.get(&used.edge).copied().unwrap_or(used.edge),
        forward: used.forward,
    };
    // The caller found `path` among the Paths of an Edge, so the empty default is never taken.
    let old_edges = Path::of(store, path).map(Path::edges).unwrap_or_default();
    let edges: Vec<OrientedEdgeAspect> = old_edges.iter().map(with_copy).collect();
    if store.cast::<Wire>(path).is_some() {
        tx.set(path, Wire::new(edges))
    } else {
        tx.set(path, Loop::new(edges))
    }
}
