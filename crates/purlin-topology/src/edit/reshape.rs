//! Letting what lies on members and surfaces follow their Edges when Vertices move.
//!
//! R and S are a surface's unit axes in its plane, and T is its normal. To flatten is to give a
//! place along R and S from the plane's origin. `SAME_POINT` is 1 µm, and `ROUNDING` is 10 nm.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::{ROUNDING, SchemaLookups, TopologyEvents, Turner};
use purlin_core::{
    Curve, Edge, Entity, Handle, Path, Resize, Result, SAME_POINT, Shape, Store, Transaction,
    Vertex, View,
};

use crate::kernel::plane::Plane;
use crate::query::meeting_at;
use crate::roles::surface_plane;

/// The axes of a surface have turned if R or T has turned by more than this angle, in radians. Over
/// 100 m that moves a point by [`ROUNDING`].
const LEAST_TURN: f64 = 1e-4 * SAME_POINT;
/// An Edge has moved if an end or its middle has moved by more than this, in metres. This lies
/// between rounding and the distance at which two points are the same.
const LEAST_MOVE: f64 = 0.1 * SAME_POINT;

/// Runs an edit that moves some Vertices and keeps their Edges, and then tells the loads and other
/// elements on the surfaces at those Vertices which Edges have moved, so that they can follow. It
/// also tells the members and supports along Wires there of their new lengths.
///
/// One call must not be within the edit of another, or a new length would be told twice.
pub(crate) fn reshaping(
    tx: &mut Transaction,
    vertices: impl IntoIterator<Item = Handle<Vertex>>,
    edit: impl FnOnce(&mut Transaction) -> Result<()>,
) -> Result<()> {
    let owned_edges = owned_edges_at(tx.store(), vertices)?;
    let surfaces = surfaces_among(tx.store(), &owned_edges);
    let lines = lines_among(tx.store(), &owned_edges);
    edit(tx)?;
    for before in lines {
        before.follow(tx)?;
    }
    for before in surfaces {
        let surface = before.surface;
        let moved = before.moved_edges(tx.store())?;
        if !moved.is_empty() {
            tx.follow_reshape(surface, &moved)?;
        }
    }
    Ok(())
}

/// Gives an Edge another shape between its Vertices. The loads along it go with it.
pub(crate) fn reshape_edge(tx: &mut Transaction, edge: Handle<Edge>, shape: Shape) -> Result<()> {
    let ends @ [start, end] = tx.get(edge)?.ends();
    let reshaped = Edge::new(start, end, shape);
    tx.attempt(|tx| reshaping(tx, ends, |tx| tx.place_edge(edge, reshaped)))
}

/// A surface that has something on it, as it stands before an edit.
struct SurfaceBefore {
    surface: Entity,
    /// The plane in which places on it are given.
    plane: Plane,
    /// Its Edges at the Vertices that move.
    edges: Vec<EdgeBefore>,
}

/// An Edge, with the curve that it has before an edit.
struct EdgeBefore {
    edge: Handle<Edge>,
    curve: Curve,
}

/// An Edge, and one of the elements that lie on it.
struct OwnedEdge<'w> {
    owner: Entity,
    edge: View<'w, Edge>,
}

/// Each Edge at one of these Vertices with each element that lies on it, in order of the element's
/// id.
fn owned_edges_at(
    store: Store<'_>,
    vertices: impl IntoIterator<Item = Handle<Vertex>>,
) -> Result<Vec<OwnedEdge<'_>>> {
    let mut owned_edges = Vec::new();
    for vertex in vertices {
        for edge in store.get(vertex)?.edges() {
            for owner in meeting_at(store, edge.entity()) {
                owned_edges.push(OwnedEdge { owner, edge });
            }
        }
    }
    owned_edges.sort_by_key(|owned| (store.id(owned.owner), store.id(owned.edge)));
    owned_edges.dedup_by_key(|owned| (owned.owner, owned.edge.handle()));
    Ok(owned_edges)
}

/// An element that lies along a Wire, as it stands at one moment.
struct Line {
    element: Entity,
    length: f64,
    /// The unit vector along which it starts.
    direction: DVec3,
}

impl Line {
    /// `None` if the element has no Wire, or that has no length.
    fn of(store: Store<'_>, element: Entity) -> Option<Self> {
        let chain = Path::of(store, store.location(element)?)?.chain().ok()?;
        (chain.length() > SAME_POINT).then(|| Self {
            element,
            length: chain.length(),
            direction: chain.tangent_at(0.0),
        })
    }

    /// Tells the element how it has turned, and how its length has changed, since this moment.
    fn follow(self, tx: &mut Transaction) -> Result<()> {
        // A Wire without a length is refused at commit, and nothing can follow it until then.
        let Some(now) = Self::of(tx.store(), self.element) else {
            return Ok(());
        };
        if now.direction.distance(self.direction) > LEAST_TURN
            && let Some(&Turner(follow_turn)) = tx.store().provided()
        {
            follow_turn(tx, self.element, self.direction)?;
        }
        if (now.length - self.length).abs() > ROUNDING {
            tx.follow_resize(self.element, Resize::new(self.length, now.length))?;
        }
        Ok(())
    }
}

/// Those owners that lie along a Wire, each once.
fn lines_among(store: Store<'_>, owned_edges: &[OwnedEdge]) -> Vec<Line> {
    let owners = owned_edges.chunk_by(|a, b| a.owner == b.owner);
    owners
        .filter_map(|owned| Line::of(store, owned[0].owner))
        .collect()
}

/// Those owners that are surfaces, and to which something such as a load links.
fn surfaces_among(store: Store<'_>, owned_edges: &[OwnedEdge]) -> Vec<SurfaceBefore> {
    let mut surfaces = Vec::new();
    for of_one_owner in owned_edges.chunk_by(|a, b| a.owner == b.owner) {
        let surface = of_one_owner[0].owner;
        if store.users(surface).next().is_none() {
            continue;
        }
        // An owner that is not a surface, such as a beam, has no plane.
        let Some(plane) = surface_plane(store, surface) else {
            continue;
        };
        // An Edge whose shape does not fit its Vertices has no curve to follow, and is left out.
        let edges = of_one_owner.iter().filter_map(|owned| {
            let curve = owned.edge.curve().ok()?;
            Some(EdgeBefore {
                edge: owned.edge.handle(),
                curve,
            })
        });
        surfaces.push(SurfaceBefore {
            surface,
            plane,
            edges: edges.collect(),
        });
    }
    surfaces
}

impl SurfaceBefore {
    /// Each Edge that has moved along the surface's R and S, as two flat curves: the old curve in
    /// the surface's old axes, and the new curve in its new axes. There are none if the surface has
    /// no plane after the edit.
    fn moved_edges(self, store: Store<'_>) -> Result<Vec<[Curve; 2]>> {
        let Some(plane_after) = surface_plane(store, self.surface) else {
            return Ok(Vec::new());
        };
        // If the axes have moved, so have the places of Edges that stood still.
        let edges = if axes_have_moved(&self.plane, &plane_after) {
            all_edges_before(store, self.surface, self.edges)?
        } else {
            self.edges
        };
        let mut moved = Vec::new();
        for EdgeBefore { edge, curve } in edges {
            // Nothing can follow an Edge that is gone, or whose shape no longer fits its Vertices.
            let Some(curve_after) = present_curve(store, edge) else {
                continue;
            };
            let before = self.plane.flatten_curve(&curve);
            let after = plane_after.flatten_curve(&curve_after);
            let start_move = before.start().distance(after.start());
            let end_move = before.end().distance(after.end());
            let middle_move = before.middle().distance(after.middle());
            if start_move.max(end_move).max(middle_move) > LEAST_MOVE {
                moved.push([before, after]);
            }
        }
        Ok(moved)
    }
}

/// Whether a plane's axes have turned, or its origin has slid along it.
fn axes_have_moved(before: &Plane, after: &Plane) -> bool {
    let turn_of_r = before.axes.r().distance(after.axes.r());
    let turn_of_t = before.axes.t().distance(after.axes.t());
    turn_of_r.max(turn_of_t) > LEAST_TURN || after.flatten(before.origin).length() > ROUNDING
}

/// Every Edge of a surface with the curve that it had before the edit. An Edge that is not among
/// those `recorded` stood still, so its present curve is taken. If it has none, it is left out.
fn all_edges_before(
    store: Store<'_>,
    surface: Entity,
    recorded: Vec<EdgeBefore>,
) -> Result<Vec<EdgeBefore>> {
    let mut recorded: HashMap<Handle<Edge>, Curve> = recorded
        .into_iter()
        .map(|before| (before.edge, before.curve))
        .collect();
    let mut edges = Vec::new();
    for edge in store.extent(surface)?.edges {
        if let Some(curve) = recorded
            .remove(&edge)
            .or_else(|| present_curve(store, edge))
        {
            edges.push(EdgeBefore { edge, curve });
        }
    }
    Ok(edges)
}

/// `None` if the Edge is gone, or its shape does not fit its Vertices.
fn present_curve(store: Store<'_>, edge: Handle<Edge>) -> Option<Curve> {
    store.get(edge).ok()?.curve().ok()
}
