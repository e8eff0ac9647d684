//! Timing single edits, each with its commit, on elements from all over a model.

use std::time::{Duration, Instant};

use purlin::prelude::*;
use purlin::{Entity, Handle, Result, codes};

/// An edit, given an Edge.
pub type Timed = fn(&mut Transaction, Handle<Edge>) -> Result<()>;

/// Which of a tower's two models an edit is made on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The model of [`Tower::frame`](crate::Tower::frame).
    Frame,
    /// The model of [`Tower::connected`](crate::Tower::connected).
    Connected,
}

/// One of the edits that are timed.
#[derive(Clone, Copy)]
pub struct NamedEdit {
    /// What the reports call it.
    pub name: &'static str,
    /// The model that it is meant for.
    pub subject: Subject,
    /// Makes the edit.
    pub edit: Timed,
}

/// How long one edit took, and how long it took to take back.
#[derive(Clone, Copy)]
pub struct EditTimes {
    /// The edit, with its commit.
    pub edit: Duration,
    /// Its undo.
    pub undo: Duration,
}

/// The edits that are timed, in the order of the reports.
pub const EDITS: [NamedEdit; 8] = [
    NamedEdit {
        name: "split edge",
        subject: Subject::Connected,
        edit: split_edge,
    },
    NamedEdit {
        name: "connect a beam",
        subject: Subject::Connected,
        edit: connect_a_beam,
    },
    NamedEdit {
        name: "split and merge edges",
        subject: Subject::Connected,
        edit: split_and_merge_edges,
    },
    NamedEdit {
        name: "split member",
        subject: Subject::Frame,
        edit: split_member,
    },
    NamedEdit {
        name: "split and merge members",
        subject: Subject::Frame,
        edit: split_and_merge_members,
    },
    NamedEdit {
        name: "reverse member",
        subject: Subject::Frame,
        edit: reverse_member,
    },
    NamedEdit {
        name: "delete member",
        subject: Subject::Frame,
        edit: delete_member,
    },
    NamedEdit {
        name: "stretch",
        subject: Subject::Frame,
        edit: stretch,
    },
];

/// Where Edges and members are split.
const CUT: Along = Along::Fraction(0.4);

/// Makes an edit `count` times, each on a random one of `edges`, and undoes it before the next. It
/// gives the time of every edit and undo. `count` is also the seed, and `edges` must not be empty.
pub fn time_edit(
    model: &mut Model,
    edges: &[Handle<Edge>],
    count: u64,
    edit: Timed,
) -> Result<Vec<EditTimes>> {
    let mut random = fastrand::Rng::with_seed(count);
    let mut times = Vec::new();
    for _ in 0..count {
        let edge = edges[random.usize(..edges.len())];
        let start = Instant::now();
        model.edit(|tx| edit(tx, edge))?;
        let edit_time = start.elapsed();
        // The undo's change set is freed only after the clock is read.
        let _changes = model.undo()?;
        let undo_time = start.elapsed() - edit_time;
        times.push(EditTimes {
            edit: edit_time,
            undo: undo_time,
        });
    }
    Ok(times)
}

fn split_edge(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    tx.split_edge(edge, CUT)?;
    Ok(())
}

/// Adds a skew stub from the middle of an Edge, and joins it to whatever it touches.
fn connect_a_beam(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    let middle = tx.get(edge)?.curve()?.middle();
    let ends = tx.add_vertices([middle, middle + DVec3::new(1.0, 1.3, 0.9)])?;
    let stub = tx.add_member(&ends, None)?;
    let mut options = ConnectOptions::default();
    options.only = Some(vec![Entity::from(stub)]);
    tx.connect(&options)
}

/// Splits an Edge, and merges the two pieces again.
fn split_and_merge_edges(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    let [before_cut, after_cut] = tx.split_edge(edge, CUT)?.edges;
    tx.merge_edges(before_cut, after_cut)?;
    Ok(())
}

/// Splits the member that an Edge is part of.
fn split_member(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    tx.split_member(member_on(tx, edge)?, CUT)?;
    Ok(())
}

/// Splits the member that an Edge is part of, and merges the two pieces again.
fn split_and_merge_members(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    let [before_cut, after_cut] = tx.split_member(member_on(tx, edge)?, CUT)?.members;
    tx.merge_members(before_cut, after_cut)
}

/// Reverses the member that an Edge is part of.
fn reverse_member(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    tx.reverse_member(member_on(tx, edge)?)
}

/// Deletes the member that an Edge is part of.
fn delete_member(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    tx.delete(member_on(tx, edge)?)
}

/// Moves the end of an Edge by 0.1 m along each axis, and stretches all that meets there.
fn stretch(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    tx.stretch(&[tx.get(edge)?.end], DVec3::splat(0.1))
}

/// The first curve member that runs along an Edge. It is an error if there is none.
fn member_on(tx: &Transaction, edge: Handle<Edge>) -> Result<Handle<CurveMember>> {
    let member = tx
        .get(edge)?
        .paths()
        .find_map(|path| tx.store().cast::<CurveMember>(path.parent()?));
    match member {
        Some(member) => Ok(member.handle()),
        None => Err(Finding::error(codes::NOT_FOUND, "the Edge is part of no member").into()),
    }
}
