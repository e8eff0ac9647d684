//! Repairing the geometry that a file gives, for every format alike.
//!
//! Before anything is built on the nodes, [`flatten`] moves those of slightly warped outlines into
//! a plane. Each path is then read by [`Repairs::draw`], which mends it and welds the nodes that
//! become one, so that all that the file connects to either stays connected.

mod flatten;
mod mend;

use std::cell::{Cell, RefCell};

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Finding, Handle, Result, SAME_POINT, Sheet, Store, Transaction, Vertex, codes};
use purlin_structure::internal::imprint;
use purlin_topology::TopologyEdits;

pub(crate) use self::flatten::warp_of;
pub use self::flatten::{ListedPath, Role, flatten, is_flat};
use self::mend::Mend;
pub use self::mend::{ListedNode, Mended, PathForm, mend};
use crate::path::Side;

/// A length in m as a message gives it.
fn in_millimetres(length: f64) -> String {
    format!("{:.1} mm", length * 1e3)
}

impl ListedNode {
    /// The entries of a list of Vertices.
    pub fn all(store: Store<'_>, vertices: &[Handle<Vertex>]) -> Result<Vec<Self>> {
        let listed = |vertex: &Handle<Vertex>| {
            let view = store.get(*vertex)?;
            Ok(Self {
                point: view.point,
                vertex: Some(*vertex),
                edge_count: view.edges().take(BUSY).count(),
            })
        };
        vertices.iter().map(listed).collect()
    }
}

/// Edges at a node are counted up to this many, since thousands can meet at the hub of a dome.
const BUSY: usize = 4;

impl Mended {
    /// A warning for each thing that has been mended in the path through these nodes.
    pub fn findings(&self, store: Store<'_>, nodes: &[ListedNode]) -> Vec<Finding> {
        let label = |place: usize| match nodes[place].vertex {
            Some(vertex) => store.label(vertex),
            None => format!("point {}", place + 1),
        };
        let finding = |mend: &Mend| {
            let (place, distance, message) = match *mend {
                Mend::Repeat { node } => (
                    node,
                    0.0,
                    format!("{} is repeated, and counts once", label(node)),
                ),
                Mend::Weld { kept, gone } => {
                    let gap = nodes[kept].point.distance(nodes[gone].point);
                    let [kept_label, gone_label] = [kept, gone].map(label);
                    let apart = in_millimetres(gap);
                    (
                        gone,
                        gap,
                        format!("{gone_label} is {apart} from {kept_label}, and is merged into it"),
                    )
                }
                Mend::Retrace { tip, length } => {
                    let by = in_millimetres(length);
                    let fate = if self.loose.contains(&tip) {
                        "that spike is left out"
                    } else {
                        "that stretch counts once"
                    };
                    (
                        tip,
                        length,
                        format!(
                            "the path doubles back by {by} at {}, and {fate}",
                            label(tip)
                        ),
                    )
                }
            };
            Finding::warning(codes::REPAIRED, message)
                .at(nodes[place].point)
                .measuring(distance)
        };
        self.mends.iter().map(finding).collect()
    }

    /// Whether the path is just as its row lists it.
    pub fn is_as_listed(&self) -> bool {
        self.mends.is_empty()
    }
}

/// A mended path, whose nodes have been welded.
pub struct Drawing {
    /// The Vertex for each entry of the row's list.
    pub nodes: Vec<Handle<Vertex>>,
    /// Each with its ends as indices into `nodes`.
    pub sides: Vec<Side>,
    /// The tips of the spikes that are left out. Those inside a surface are still to be joined to
    /// it.
    pub loose: Vec<Handle<Vertex>>,
    /// What has been repaired.
    pub findings: Vec<Finding>,
}

/// What the repairs of one file have done to its nodes.
#[derive(Default)]
pub struct Repairs {
    /// The Vertex that each has been welded to. An entry is void while its Vertex is in the model,
    /// as it is again once a row has been taken back.
    heirs: RefCell<HashMap<Handle<Vertex>, Handle<Vertex>>>,
    /// Where the file has each Vertex that has been moved.
    origins: HashMap<Handle<Vertex>, DVec3>,
    has_mended: Cell<bool>,
}

impl Repairs {
    /// The Vertex that stands for a node: its own, unless a repair has welded it to another.
    pub fn heir(&self, store: Store<'_>, mut vertex: Handle<Vertex>) -> Handle<Vertex> {
        let heirs = self.heirs.borrow();
        for _ in 0..heirs.len() {
            match heirs.get(&vertex) {
                Some(heir) if !store.contains(vertex) => vertex = *heir,
                _ => break,
            }
        }
        vertex
    }

    /// Whether any path differs from what its row lists.
    pub fn has_mended(&self) -> bool {
        self.has_mended.get()
    }

    /// How far a Vertex has been moved to flatten a surface, in m.
    pub fn distance_moved(&self, store: Store<'_>, vertex: Handle<Vertex>) -> f64 {
        match (self.origins.get(&vertex), store.get(vertex)) {
            (Some(origin), Ok(now)) => origin.distance(now.point),
            _ => 0.0,
        }
    }

    /// The oldest Vertex that the file has at a point, and that has been moved from there.
    pub fn moved_from(&self, store: Store<'_>, point: DVec3) -> Option<Handle<Vertex>> {
        let moved = self
            .origins
            .iter()
            .filter(|(_, origin)| origin.distance(point) <= SAME_POINT);
        let vertices = moved.map(|(vertex, _)| self.heir(store, *vertex));
        vertices.min_by_key(|vertex| store.id(*vertex))
    }

    /// Welds the nodes that mending a path has made one. `nodes` are those that it was mended
    /// with, and entries without a Vertex are passed over.
    pub fn draw(&self, tx: &mut Transaction, nodes: &[ListedNode], mended: &Mended) -> Drawing {
        let mut findings = mended.findings(tx.store(), nodes);
        if !mended.is_as_listed() {
            self.has_mended.set(true);
        }
        for mend in &mended.mends {
            if let Mend::Weld { kept, gone } = *mend
                && let (Some(kept), Some(gone)) = (nodes[kept].vertex, nodes[gone].vertex)
                && let Err(error) = self.weld(tx, kept, gone)
                && let Some(cause) = error.findings().first()
            {
                let [kept, gone] = [kept, gone].map(|vertex| tx.store().label(vertex));
                let message = format!(
                    "the path passes {kept} in place of {gone}, but the two stay apart: {}",
                    cause.message
                );
                findings.push(Finding::warning(codes::NOT_JOINED, message));
            }
        }
        let present = |node: &ListedNode| Some(self.heir(tx.store(), node.vertex?));
        Drawing {
            nodes: nodes.iter().filter_map(present).collect(),
            sides: mended.sides.clone(),
            loose: mended
                .loose
                .iter()
                .filter_map(|place| present(&nodes[*place]))
                .collect(),
            findings,
        }
    }

    fn weld(&self, tx: &mut Transaction, kept: Handle<Vertex>, gone: Handle<Vertex>) -> Result<()> {
        let [kept, gone] = [kept, gone].map(|vertex| self.heir(tx.store(), vertex));
        if kept == gone {
            return Ok(());
        }
        tx.attempt(|tx| {
            tx.merge_vertices(kept, gone)?;
            tx.check()
        })?;
        self.heirs.borrow_mut().insert(gone, kept);
        Ok(())
    }
}

/// Joins those of the tips of spikes that lie in a Sheet to it, so that what meets them stays
/// connected. One that cannot be joined stays loose, as the finding on its spike has said.
pub fn join_loose(tx: &mut Transaction, sheet: Handle<Sheet>, loose: &[Handle<Vertex>]) {
    for vertex in loose {
        let _stays_loose = tx.attempt(|tx| {
            imprint(tx, sheet, &[], &[*vertex])?;
            tx.check()
        });
    }
}
