//! Connecting chosen Edges and Vertices to chosen Faces, and to nothing else.
//!
//! Marks tell a run what to join: two things are joined only if one of them is marked as active. In
//! the scope `MarkedOnly`, all that has no mark is left alone.

use purlin_core::{
    Edge, Face, Handle, JOIN, OrientedEdgeAspect, Result, Transaction, Vertex, codes,
};

use super::bans::Bans;
use super::marks::{Mark, Marks, Scope};
use super::options::ConnectOptions;
use super::passes::Progress;
use super::run::Run;

/// What [`embed`] leaves.
#[non_exhaustive]
pub struct Embedded {
    /// The Faces that stand for those given.
    pub faces: Vec<Handle<Face>>,
    /// The Edges that stand for those given, whether or not they lie in a Face.
    pub edges: Vec<Handle<Edge>>,
}

/// Connects some Edges and Vertices to some Faces and to each other, and to nothing else.
///
/// It is a single run of connect at the default tolerance of 1 mm, and it also joins braces that
/// cross. The rules are left to the commit, and nothing is tried again.
pub fn embed(
    tx: &mut Transaction,
    faces: &[Handle<Face>],
    edges: &[Handle<Edge>],
    vertices: &[Handle<Vertex>],
) -> Result<Embedded> {
    // The Faces take part but are not active, so they are not joined to each other.
    let mut marks = Marks::new(Scope::MarkedOnly);
    marks.cover(
        tx.store(),
        faces.iter().map(|face| face.entity()),
        &Mark::default(),
    )?;
    let new_edges = edges.iter().map(|edge| edge.entity());
    let new_vertices = vertices.iter().map(|vertex| vertex.entity());
    marks.cover(tx.store(), new_edges.chain(new_vertices), &Mark::active())?;

    let options = ConnectOptions {
        tolerance: JOIN,
        join_braces: true,
        ..ConnectOptions::default()
    };
    let no_bans = Bans::new();
    let mut run = Run::new(&options, &Progress::new(marks), &no_bans);
    tx.attempt(|tx| run.join(tx))?;
    for finding in run.refusals {
        tx.report(finding);
    }

    let store = tx.store();
    // The run lists the pieces of each Face before it merges those that coincide, so some may be
    // gone.
    let pieces = run.imprinted.iter().flat_map(|imprinted| &imprinted.pieces);
    // Marks pass to what replaces an element, so the active Edges stand for those given. The other
    // active elements are Vertices, and are passed over.
    let active = run.marks.listed(store, |mark| mark.active);
    Ok(Embedded {
        faces: pieces
            .copied()
            .filter(|piece| store.contains(*piece))
            .collect(),
        edges: active
            .into_iter()
            .filter_map(|element| store.cast::<Edge>(element))
            .map(|edge| edge.handle())
            .collect(),
    })
}

/// Cuts a Face along Edges, and returns the pieces. Stretches of the Edges that lie outside it, and
/// that nothing else uses, are cleared away. It is refused if no stretch lies in the Face.
pub(crate) fn split_face(
    tx: &mut Transaction,
    face: Handle<Face>,
    along: &[OrientedEdgeAspect],
) -> Result<Vec<Handle<Face>>> {
    tx.attempt(|tx| {
        let edges: Vec<Handle<Edge>> = along.iter().map(|used| used.edge).collect();
        let embedded = embed(tx, &[face], &edges, &[])?;
        let store = tx.store();
        let is_in_a_piece = |edge: &Handle<Edge>| {
            // `embed` returns only Edges that exist, so this does not fail.
            let Ok(edge) = store.get(*edge) else {
                return false;
            };
            edge.faces()
                .any(|face| embedded.faces.contains(&face.handle()))
        };
        if !embedded.edges.iter().any(is_in_a_piece) {
            let fault = "cannot be split along Edges that do not lie in it";
            return Err(store.error(face, codes::NOT_INSIDE_FACE, fault).into());
        }
        tx.clear_unused(embedded.edges)?;
        Ok(embedded.faces)
    })
}
