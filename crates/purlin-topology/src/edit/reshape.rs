//! Letting what lies along the Edges of a surface follow them when Vertices move.

use foldhash::HashMap;
use purlin_core::internal::{ROUNDING, TopologyEvents};
use purlin_core::{Curve, Edge, Entity, Handle, Result, SAME_POINT, Store, Transaction, Vertex};

use crate::kernel::region::Plane;
use crate::query::meeting_at;
use crate::roles::plane;

/// A surface that has something on it, as it was before an edit.
struct Before {
    surface: Entity,
    plane: Plane,
    /// Its Edges at the Vertices that move.
    edges: Vec<(Handle<Edge>, Curve)>,
}

fn surfaces_at(
    store: Store<'_>,
    vertices: impl IntoIterator<Item = Handle<Vertex>>,
) -> Result<Vec<Before>> {
    let mut edges = Vec::new();
    for vertex in vertices {
        for edge in store.get(vertex)?.edges() {
            let used = meeting_at(store, edge.entity())
                .into_iter()
                .filter(|own| store.users(*own).next().is_some());
            edges.extend(used.map(|owner| (owner, edge)));
        }
    }
    edges.sort_by_key(|(owner, edge)| (store.id(*owner), store.id(*edge)));
    edges.dedup_by_key(|(owner, edge)| (*owner, edge.handle()));
    let surfaces = edges.chunk_by(|a, b| a.0 == b.0).filter_map(|own| {
        let edges = own
            .iter()
            .filter_map(|(_, edge)| Some((edge.handle(), edge.curve().ok()?)));
        Some(Before {
            surface: own[0].0,
            plane: plane(store, own[0].0)?,
            edges: edges.collect(),
        })
    });
    Ok(surfaces.collect())
}

impl Before {
    /// Each Edge that has moved along the surface's R and S, as it was and as it is.
    fn moved_edges(mut self, store: Store<'_>) -> Result<Vec<[Curve; 2]>> {
        let Some(plane) = plane(store, self.surface) else {
            return Ok(Vec::new());
        };
        let curve = |edge: Handle<Edge>| store.get(edge).ok()?.curve().ok();
        // If the axes have moved, so have the places of Edges that stood still.
        let [old, new] = [self.plane, plane].map(|own| [own.axes.r(), own.axes.t()]);
        let turn = old[0].distance(new[0]).max(old[1].distance(new[1]));
        if turn > 1e-4 * SAME_POINT || plane.flatten(self.plane.origin).length() > ROUNDING {
            let mut known: HashMap<_, _> = self.edges.into_iter().collect();
            let all = store.extent(self.surface)?.edges.into_iter();
            self.edges = all
                .filter_map(|edge| Some((edge, known.remove(&edge).or_else(|| curve(edge))?)))
                .collect();
        }
        let flat = |(edge, old): &(_, Curve)| {
            Some([
                self.plane.flatten_curve(old),
                plane.flatten_curve(&curve(*edge)?),
            ])
        };
        let has_moved = |[old, new]: &[Curve; 2]| {
            old.start()
                .distance(new.start())
                .max(old.end().distance(new.end()))
                > 0.1 * SAME_POINT
        };
        Ok(self
            .edges
            .iter()
            .filter_map(flat)
            .filter(has_moved)
            .collect())
    }
}

/// Runs an edit that moves some Vertices and keeps their Edges, and then tells all that is on the
/// surfaces at them.
pub(crate) fn reshaping(
    tx: &mut Transaction,
    vertices: impl IntoIterator<Item = Handle<Vertex>>,
    edit: impl FnOnce(&mut Transaction) -> Result<()>,
) -> Result<()> {
    let surfaces = surfaces_at(tx.store(), vertices)?;
    edit(tx)?;
    surfaces.into_iter().try_for_each(|before| {
        let (surface, moved) = (before.surface, before.moved_edges(tx.store())?);
        if moved.is_empty() {
            Ok(())
        } else {
            tx.follow_reshape(surface, &moved)
        }
    })
}
