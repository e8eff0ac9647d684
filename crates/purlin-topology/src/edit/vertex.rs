//! Merging and moving Vertices.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{ShapeInternals, TopologyEvents};
use purlin_core::{
    ControlPoints, Edge, Entity, Handle, Motion, Piece, Result, SAME_POINT, Transaction, Vertex,
    codes, validate_point,
};

use super::merge_edges::merge_if_twins;
use super::reshape::reshaping;
use crate::query::meeting_at;

pub(crate) fn merge_vertices(
    tx: &mut Transaction,
    keep: Handle<Vertex>,
    other: Handle<Vertex>,
) -> Result<()> {
    let (store, view) = (tx.store(), tx.get(other)?);
    let between = view.edges().find(|edge| edge.ends().contains(&keep));
    if keep == other || between.is_some() {
        let why = between.map_or("they are the same".into(), |edge| {
            format!("{edge} would collapse")
        });
        let what = format!("and {} cannot be merged: {why}", store.describe(keep));
        return Err(view
            .error(codes::CANNOT_MERGE, what)
            .about(store, keep)
            .into());
    }
    tx.attempt(|tx| {
        reshaping(tx, [other], |tx| {
            tx.follow_merge(
                &[Piece::whole(keep, false), Piece::whole(other, false)],
                keep,
            )
        })?;
        let far_end = |[start, end]: [Handle<Vertex>; 2]| if start == keep { end } else { start };
        let edges: Vec<_> = tx
            .get(keep)?
            .edges()
            .map(|edge| (far_end(edge.ends()), edge.handle()))
            .collect();
        for (index, (end, twin)) in edges.iter().enumerate() {
            for (_, first) in edges[..index].iter().filter(|(other, _)| other == end) {
                if tx.store().contains(*first) && merge_if_twins(tx, *first, *twin, SAME_POINT)? {
                    break;
                }
            }
        }
        Ok(())
    })
}

/// Moves a Vertex, and bends the curved Edges at it to match.
pub(crate) fn shift(tx: &mut Transaction, vertex: Handle<Vertex>, to: DVec3) -> Result<()> {
    let view = tx.get(vertex)?;
    let by = |end: Handle<Vertex>| {
        if end == vertex {
            to - view.point
        } else {
            DVec3::ZERO
        }
    };
    let bend = |edge: &Edge| {
        Edge::new(
            edge.start,
            edge.end,
            edge.shape.stretched(by(edge.start), by(edge.end)),
        )
    };
    let bent: Vec<_> = view
        .edges()
        .filter(|edge| !edge.shape.is_line())
        .map(|edge| (edge.handle(), bend(&edge)))
        .collect();
    tx.set(vertex, Vertex::at(to))?;
    bent.into_iter()
        .try_for_each(|(edge, value)| tx.set(edge, value))
}

pub(crate) fn stretch(tx: &mut Transaction, vertices: &[Handle<Vertex>], by: DVec3) -> Result<()> {
    validate_point("the move", by)?;
    let (store, mut moving, mut order) = (tx.store(), HashSet::default(), Vec::new());
    for vertex in vertices {
        order.extend(
            moving
                .insert(store.get(*vertex)?.handle())
                .then_some(*vertex),
        );
    }
    let (mut edges, mut owners, mut seen) = (Vec::new(), Vec::<Entity>::new(), HashSet::default());
    for vertex in order.clone() {
        owners.extend(
            meeting_at(store, vertex.entity())
                .into_iter()
                .filter(|owner| seen.insert(*owner)),
        );
        for edge in store
            .get(vertex)?
            .edges()
            .filter(|edge| !edge.shape.is_line() && seen.insert(edge.entity()))
        {
            let [start_by, end_by] = edge.ends().map(|end| {
                if moving.contains(&end) {
                    by
                } else {
                    DVec3::ZERO
                }
            });
            edges.push((
                edge.handle(),
                Edge::new(edge.start, edge.end, edge.shape.stretched(start_by, end_by)),
            ));
            let controls = edge
                .aspect::<ControlPoints>()
                .into_iter()
                .flat_map(|points| &points.0)
                .copied();
            let idle = controls.filter(|c| {
                start_by == end_by && store.get(*c).is_ok_and(|c| c.is_control_point())
            });
            order.extend(idle.filter(|control| moving.insert(*control)));
        }
    }
    owners.retain(|owner| {
        store
            .extent(*owner)
            .is_ok_and(|all| all.vertices.iter().all(|vertex| moving.contains(vertex)))
    });
    let all_of_it = |tx: &mut Transaction| {
        order
            .iter()
            .try_for_each(|vertex| tx.update(*vertex, |vertex| vertex.point += by))?;
        edges
            .into_iter()
            .try_for_each(|(edge, value)| tx.set(edge, value))?;
        owners
            .into_iter()
            .try_for_each(|owner| tx.follow_move(owner, Motion::translation(by)))
    };
    tx.attempt(|tx| reshaping(tx, order.iter().copied(), all_of_it))
}
