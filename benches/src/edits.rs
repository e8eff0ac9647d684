//! Timing single edits, each with its commit, on elements from all over a model.

use std::time::{Duration, Instant};

use purlin::prelude::*;
use purlin::{Entity, Handle, Result};

/// An edit, given an Edge.
pub type Timed = fn(&mut Transaction, Handle<Edge>) -> Result<()>;

const CUT: Along = Along::Fraction(0.4);

fn member(tx: &Transaction, edge: Handle<Edge>) -> Result<Handle<CurveMember>> {
    let mut owners = tx
        .get(edge)?
        .paths()
        .filter_map(|path| tx.store().cast::<CurveMember>(path.parent()?));
    Ok(owners
        .next()
        .ok_or_else(|| Finding::error("not-found", "the Edge is part of no member"))?
        .handle())
}

/// A stub from the middle of an Edge, joined to whatever it touches.
fn connect_a_beam(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    let middle = tx.get(edge)?.curve()?.middle();
    let (ends, mut options) = (
        tx.add_vertices([middle, middle + DVec3::new(1.0, 1.3, 0.9)])?,
        ConnectOptions::default(),
    );
    options.only = Some(vec![Entity::from(tx.add_member(&ends, None)?)]);
    tx.connect(&options)
}

/// Each edit's name, whether it is made on the connected tower and not on the frame, and the edit.
pub const EDITS: [(&str, bool, Timed); 8] = [
    ("split edge", true, |tx, edge| {
        tx.split_edge(edge, CUT).map(drop)
    }),
    ("connect a beam", true, connect_a_beam),
    ("split and merge edges", true, |tx, edge| {
        tx.split_edge(edge, CUT)
            .and_then(|own| tx.merge_edges(own.edges[0], own.edges[1]))
            .map(drop)
    }),
    ("split member", false, |tx, edge| {
        tx.split_member(member(tx, edge)?, CUT).map(drop)
    }),
    ("split and merge members", false, |tx, edge| {
        tx.split_member(member(tx, edge)?, CUT)
            .and_then(|own| tx.merge_members(own.members[0], own.members[1]))
    }),
    ("reverse member", false, |tx, edge| {
        tx.reverse_member(member(tx, edge)?)
    }),
    ("delete member", false, |tx, edge| {
        tx.delete(member(tx, edge)?)
    }),
    ("stretch", false, |tx, edge| {
        tx.stretch(&[tx.get(edge)?.end], DVec3::splat(0.1))
    }),
];

/// The times of `count` edits on random Edges, and of their undos. Each is undone before the next.
pub fn time_edit(
    model: &mut Model,
    edges: &[Handle<Edge>],
    count: u64,
    edit: Timed,
) -> Result<Vec<[Duration; 2]>> {
    let mut random = fastrand::Rng::with_seed(count);
    let once = |_| {
        let (edge, start) = (edges[random.usize(..edges.len())], Instant::now());
        model.edit(|tx| edit(tx, edge))?;
        let made = start.elapsed();
        model.undo().map(|_| [made, start.elapsed() - made])
    };
    (0..count).map(once).collect()
}
