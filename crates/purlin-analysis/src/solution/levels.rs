//! What belongs to each storey: its supports, its nodes, and the nodes that its drift is measured
//! between. A node is on a level if it is within [`NEAR_MISS`], 50 mm, of the level's elevation.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Handle, NEAR_MISS, Store, Vertex, View};
use purlin_structure::{CurveMember, OnStorey, Storey, StructureQueries};

use crate::frame::Frame;

/// The share of a cell by which the grid on plan is shifted. It is not a round number, to keep
/// round coordinates away from the borders of the cells.
const GRID_SHIFT: f64 = 0.381_966;

/// Two nodes on neighbouring levels, between which a drift is measured.
pub(super) struct DriftPair {
    pub(super) upper: usize,
    pub(super) lower: usize,
}

/// One storey.
pub(super) struct Level {
    pub(super) storey: Handle<Storey>,
    pub(super) elevation: f64,
    /// The places of its supports.
    pub(super) supports: Vec<usize>,
    /// The nodes of the Vertices on it, in rising order.
    nodes: Vec<usize>,
    /// Its nodes, each paired with the node of the level below that is plumb under it, or else with
    /// each node of that level to which a member leads.
    pub(super) pairs: Vec<DriftPair>,
}

/// The storeys of a frame.
pub(super) struct Levels {
    /// The direction in which elevations are measured.
    pub(super) up: DVec3,
    /// From the lowest to the highest.
    pub(super) levels: Vec<Level>,
}

/// A node, and the place of the level that it is on. They are ordered by level first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NodeOnLevel {
    level: usize,
    node: usize,
}

impl Levels {
    /// The model's storeys, with the supports and nodes of the frame that belong to each.
    pub(super) fn new(store: Store<'_>, frame: &Frame, up: DVec3) -> Self {
        let empty_level = |storey: &View<Storey>| Level {
            storey: storey.handle(),
            elevation: storey.elevation,
            supports: Vec::new(),
            nodes: Vec::new(),
            pairs: Vec::new(),
        };
        let mut levels = Self {
            up,
            // The storeys come from the lowest to the highest.
            levels: store.storeys().iter().map(empty_level).collect(),
        };
        if !levels.levels.is_empty() {
            levels.assign_supports(store, frame);
            levels.assign_nodes(frame);
            levels.pair_plumb_nodes(frame);
            levels.pair_along_members(store, frame);
        }
        levels
    }

    /// The place of the lowest level that is not more than [`NEAR_MISS`] below a point. For a point
    /// above all levels, it is that of the highest. There must be a level.
    fn at_or_above(&self, point: DVec3) -> usize {
        let height = point.dot(self.up);
        self.levels
            .partition_point(|level| level.elevation < height - NEAR_MISS)
            .min(self.levels.len() - 1)
    }

    /// Gives each support to the storey that it is said to be on, or else to the one at or above
    /// it.
    fn assign_supports(&mut self, store: Store<'_>, frame: &Frame) {
        for (place, support) in frame.supports.iter().enumerate() {
            let stated = store.cast::<OnStorey>(support.entity).and_then(|on| {
                let OnStorey(storey) = *on;
                self.levels.iter().position(|level| level.storey == storey)
            });
            // A support along a line or under a surface is `at` the middle of that.
            let level = stated.unwrap_or_else(|| self.at_or_above(support.at));
            self.levels[level].supports.push(place);
        }
    }

    /// Gives each level the nodes of the Vertices that are on it.
    fn assign_nodes(&mut self, frame: &Frame) {
        for &node in frame.vertices.values() {
            let point = frame.points[node];
            let place = self.at_or_above(point);
            let level = &mut self.levels[place];
            if (point.dot(self.up) - level.elevation).abs() <= NEAR_MISS {
                level.nodes.push(node);
            }
        }
        for level in &mut self.levels {
            level.nodes.sort_unstable();
        }
    }

    /// Pairs each node with one of the level below that is in the same cell of a grid on plan,
    /// whose cells are [`NEAR_MISS`] wide.
    fn pair_plumb_nodes(&mut self, frame: &Frame) {
        let cell_of = |node: usize| {
            let on_plan = frame.points[node].reject_from_normalized(self.up);
            let cell = (on_plan / NEAR_MISS + GRID_SHIFT).floor();
            cell.to_array().map(|index| index as i64)
        };
        let mut below_by_cell = HashMap::default();
        for level in &mut self.levels {
            for &upper in &level.nodes {
                if let Some(&lower) = below_by_cell.get(&cell_of(upper)) {
                    level.pairs.push(DriftPair { upper, lower });
                }
            }
            let nodes = level.nodes.iter();
            below_by_cell = nodes.map(|&node| (cell_of(node), node)).collect();
        }
    }

    /// Pairs each node that has no node plumb below it with the nodes of the level below that curve
    /// members join it to, as a leaning column does.
    fn pair_along_members(&mut self, store: Store<'_>, frame: &Frame) {
        let mut level_of_node = HashMap::default();
        let mut plumb = HashSet::default();
        for (place, level) in self.levels.iter().enumerate() {
            level_of_node.extend(level.nodes.iter().map(|&node| (node, place)));
            plumb.extend(level.pairs.iter().map(|pair| pair.upper));
        }
        let on_level = |vertex: Handle<Vertex>| {
            let node = *frame.vertices.get(&vertex.entity())?;
            let level = *level_of_node.get(&node)?;
            Some(NodeOnLevel { level, node })
        };
        for member in store.all::<CurveMember>() {
            let wire = store.get(member.wire);
            let vertices = wire.and_then(|wire| wire.path().vertices());
            // A member whose Wire cannot be read gives no pairs. Vertices that are on no level are
            // passed over, so that a column may have Vertices between two levels.
            let vertices = vertices.unwrap_or_default().into_iter();
            let stops: Vec<NodeOnLevel> = vertices.filter_map(on_level).collect();
            for &[a, b] in stops.array_windows() {
                let lower = a.min(b);
                let upper = a.max(b);
                if upper.level == lower.level + 1 && !plumb.contains(&upper.node) {
                    self.levels[upper.level].pairs.push(DriftPair {
                        upper: upper.node,
                        lower: lower.node,
                    });
                }
            }
        }
    }
}
