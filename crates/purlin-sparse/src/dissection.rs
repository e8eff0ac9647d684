//! Nested dissection of the graph of the nodes.
//!
//! A separator is a set of nodes without which a part of the graph falls apart. Its nodes are
//! eliminated after the pieces, which are cut in their turn, so the factor gets no entries between
//! one piece and another.
//!
//! ```text
//!     a - a - S - b - b
//!     |   |   |   |   |      the order: all of a, all of b, and then S
//!     a - a - S - b - b
//! ```
//!
//! It is first done by the levels of a breadth-first search, after George and Liu, An Automatic
//! Nested Dissection Algorithm for Irregular Finite Element Problems (1978). That is quick, and in
//! a frame it finds the diagonal cuts that halve the work. Where much work is left, multilevel
//! partitioning is tried too, which does better on slabs between columns.

use feral_metis::{CscPattern, MetisOptions, metis_order_full};

use crate::lists::Lists;
use crate::matrix::{Matrix, PlacedBlock};
use crate::places::{NO_PLACE, places_in};

/// The neighbours of each node. They are `i32` because `feral_metis` takes them so.
type Graph = Lists<i32>;

/// Below this [`work`] for each node, the factorisation takes only a few times what a second
/// dissection would.
const LITTLE_WORK: f64 = 10_000.0;
/// How often the searches may visit each node, on average. Cuts that only peel the graph would take
/// quadratic time.
const MOST_VISITS: usize = 400;
/// A part with no more nodes than this is not cut.
const LARGEST_UNCUT_PART: usize = 3;
/// How much the cost of a cut favours pieces of one size. At 0 the smallest cut would win, however
/// little it took off.
const BALANCE_EXPONENT: f64 = 0.85;
/// How far from even multilevel partitioning may leave the two sides of a cut, as a fraction.
const MULTILEVEL_IMBALANCE: f64 = 0.1;

/// The mark of a node that has its place in the order.
const PLACED: usize = 0;
/// The mark of every node before the first search.
const UNSEARCHED: usize = 1;

/// The nodes of a matrix in the order of their elimination. Those that are joined to no other come
/// first.
pub(crate) fn dissect(matrix: &Matrix) -> Vec<usize> {
    // The matrix holds only its lower triangle, so each pair of joined nodes comes once.
    let joints = || matrix.blocks().filter(joins_two_nodes);

    // The graph has only the nodes that are joined to another, numbered afresh from 0. They are
    // first all given the number 0, to tell them from the rest.
    let mut numbers = vec![NO_PLACE; matrix.node_count()];
    for block in joints() {
        numbers[block.row] = 0;
        numbers[block.column] = 0;
    }
    let (alone, joined): (Vec<usize>, Vec<usize>) =
        (0..matrix.node_count()).partition(|&node| numbers[node] == NO_PLACE);
    for (&node, number) in joined.iter().zip(0..) {
        numbers[node] = number;
    }
    // `add` takes the number of a list, and an item to put in it.
    let graph = Lists::gather(joined.len(), |add| {
        for block in joints() {
            add(numbers[block.row], numbers[block.column] as i32);
            add(numbers[block.column], numbers[block.row] as i32);
        }
    });

    let order = match best_order(&graph) {
        Some(order) => order.into_iter().map(|number| joined[number]).collect(),
        // Any order gives the right answer, if more slowly.
        None => joined,
    };
    [alone, order].concat()
}

/// Whether a block is off the diagonal, and has an entry that is not zero.
fn joins_two_nodes(block: &PlacedBlock<'_>) -> bool {
    let entries = block.entries.as_flattened();
    block.row != block.column && entries.iter().any(|&entry| entry != 0.0)
}

/// The order by levels if that leaves little work, and otherwise whichever of the two methods
/// leaves less. `None` if both fail.
fn best_order(graph: &Graph) -> Option<Vec<usize>> {
    let by_levels = order_by_levels(graph);
    let levels_leave_at_most = |limit: f64| {
        by_levels
            .as_ref()
            .is_some_and(|order| work(graph, order, limit) <= limit)
    };
    if levels_leave_at_most(LITTLE_WORK * (graph.count() + 1) as f64) {
        return by_levels;
    }
    let Some(multilevel) = multilevel_order(graph) else {
        return by_levels;
    };
    if levels_leave_at_most(work(graph, &multilevel, f64::MAX)) {
        by_levels
    } else {
        Some(multilevel)
    }
}

/// A measure of the arithmetic that an order takes: the sum of the squares of the numbers of
/// entries below the diagonal in the factor's columns, with one unknown to a node. The count stops
/// early, at some sum above `limit`, once it has passed that.
///
/// A row of the factor has an entry in every column on the paths that lead up the elimination tree
/// from the row's entries in the matrix. The tree is built along the way.
fn work(graph: &Graph, order: &[usize], limit: f64) -> f64 {
    let count = order.len();
    // For each node, its index in the order, which is its row and its column in the factor.
    let places = places_in(order, count);
    // For each column: the first and the latest row in which it has an entry, or else `count`.
    let mut parents = vec![count; count];
    let mut latest_rows = vec![count; count];
    let mut lengths = vec![0.0; count];
    let mut sum = 0.0;
    for (row, &node) in order.iter().enumerate() {
        for &neighbour in graph.list(node) {
            let mut column = places[neighbour as usize] as usize;
            while column < row && latest_rows[column] != row {
                latest_rows[column] = row;
                // The column grows by one entry, and (n + 1)² = n² + 2n + 1.
                sum = sum + 2.0 * lengths[column] + 1.0;
                lengths[column] += 1.0;
                parents[column] = parents[column].min(row);
                column = parents[column];
            }
        }
        if sum > limit {
            break;
        }
    }
    sum
}

/// Nested dissection by multilevel partitioning. `None` if `feral_metis` refuses the graph.
fn multilevel_order(graph: &Graph) -> Option<Vec<usize>> {
    let starts: Vec<i32> = graph.starts.iter().map(|&start| start as i32).collect();
    let pattern = CscPattern::new(graph.count(), &starts, &graph.items)?;
    let options = MetisOptions {
        dense_quotient_enabled: true,
        max_imbalance: MULTILEVEL_IMBALANCE,
        ..MetisOptions::default()
    };
    let (order, ..) = metis_order_full(&pattern, &options).ok()?;
    Some(order.into_iter().map(|node| node as usize).collect())
}

/// A node from which a part that is still to be cut may be found.
struct Seed {
    node: usize,
    /// The node's mark when it was put aside. If it has another, its part has been cut since.
    mark: usize,
}

/// Nested dissection with the levels of breadth-first searches as separators. `None` if the
/// searches take too long.
fn order_by_levels(graph: &Graph) -> Option<Vec<usize>> {
    let count = graph.count();
    let mut search = Search::new(graph);
    // The order is built backwards, since a separator is found before the pieces that it leaves.
    let mut order = Vec::with_capacity(count);
    let mark = UNSEARCHED;
    let mut pending: Vec<Seed> = (0..count).map(|node| Seed { node, mark }).collect();
    while let Some(seed) = pending.pop() {
        if search.marks[seed.node] != seed.mark {
            continue;
        }
        let part = search.spread_from(seed.node);
        let separator = if part.len() > LARGEST_UNCUT_PART {
            let farthest = part[part.len() - 1];
            search.best_separator(farthest)
        } else {
            Vec::new()
        };

        // A part that is not cut takes its places whole.
        let placed = if separator.is_empty() {
            &part
        } else {
            &separator
        };
        for &node in placed {
            search.marks[node] = PLACED;
            order.push(node);
        }

        // Each piece that the cut leaves has one of these nodes. The nodes that have just been
        // placed no longer have this mark, so they will be skipped.
        let mark = search.latest_mark;
        pending.extend(part.into_iter().map(|node| Seed { node, mark }));
        if search.visits > MOST_VISITS * count {
            return None;
        }
    }
    order.reverse();
    Some(order)
}

/// Breadth-first searches in the parts of a graph. A part is a connected set of nodes that have
/// one mark.
struct Search<'g> {
    graph: &'g Graph,
    /// For each node: [`UNSEARCHED`], the mark of the last search that reached it, or [`PLACED`].
    marks: Vec<usize>,
    /// For each node, the number of steps in which the last search that reached it did so.
    levels: Vec<usize>,
    /// The mark of the latest search. Each search has a new one.
    latest_mark: usize,
    /// The number of nodes that all the searches together have reached.
    visits: usize,
}

impl<'g> Search<'g> {
    fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            marks: vec![UNSEARCHED; graph.count()],
            levels: vec![0; graph.count()],
            latest_mark: UNSEARCHED,
            visits: 0,
        }
    }

    /// Searches the part that `start` is in, and gives its nodes a new mark and their levels.
    /// Returns them level by level, so the last is as far from `start` as any.
    fn spread_from(&mut self, start: usize) -> Vec<usize> {
        let old_mark = self.marks[start];
        self.latest_mark += 1;
        self.marks[start] = self.latest_mark;
        self.levels[start] = 0;

        let mut queue = vec![start];
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            for &neighbour in self.graph.list(node) {
                let neighbour = neighbour as usize;
                if self.marks[neighbour] == old_mark {
                    self.marks[neighbour] = self.latest_mark;
                    self.levels[neighbour] = self.levels[node] + 1;
                    queue.push(neighbour);
                }
            }
            next += 1;
        }
        self.visits += queue.len();
        queue
    }

    /// Whether a node has a neighbour in the next level of the latest search.
    fn leads_on(&self, node: usize) -> bool {
        self.graph.list(node).iter().any(|&neighbour| {
            let neighbour = neighbour as usize;
            self.marks[neighbour] == self.latest_mark && self.levels[neighbour] > self.levels[node]
        })
    }

    /// The cheapest cut of the part that `start` is at one end of, in searches from there and from
    /// the other end. It is empty if no level has nodes on both sides of it.
    ///
    /// The cut at a level is the set of its nodes that have a neighbour in the next level. With
    /// `before` and `beyond` nodes on its two sides, it costs
    /// size / (before · beyond)^[`BALANCE_EXPONENT`].
    fn best_separator(&mut self, mut start: usize) -> Vec<usize> {
        let mut least_cost = f64::MAX;
        let mut separator = Vec::new();
        for _end in 0..2 {
            let part = self.spread_from(start);
            let mut reached = 0;
            for level in part.chunk_by(|&a, &b| self.levels[a] == self.levels[b]) {
                let cut = || level.iter().copied().filter(|&node| self.leads_on(node));
                let size = cut().count();
                reached += level.len();
                let before = (reached - size) as f64;
                let beyond = (part.len() - reached) as f64;
                // With nothing on one side the cost is infinite or not a number, and never less.
                let cost = size as f64 / (before * beyond).powf(BALANCE_EXPONENT);
                if cost < least_cost {
                    least_cost = cost;
                    separator = cut().collect();
                }
            }
            start = part[part.len() - 1];
        }
        separator
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::samples::{grid_pairs, is_permutation, springs_between};

    fn graph_of(nodes: usize, pairs: &[[u32; 2]]) -> Graph {
        let mut sorted = pairs.to_vec();
        sorted.sort_unstable();
        Lists::gather(nodes, |add| {
            for &[a, b] in &sorted {
                add(a, b as i32);
                add(b, a as i32);
            }
        })
    }

    #[test]
    fn both_methods_give_a_permutation_that_takes_less_work_than_row_by_row() {
        let graph = graph_of(900, &grid_pairs(30, 30));
        let row_by_row: Vec<usize> = (0..900).collect();
        let banded_work = work(&graph, &row_by_row, f64::MAX);
        for order in [order_by_levels(&graph), multilevel_order(&graph)] {
            let order = order.unwrap();
            assert!(work(&graph, &order, f64::MAX) < banded_work);
            assert!(is_permutation(order, 900));
        }
    }

    #[test]
    fn the_middle_of_a_chain_is_eliminated_last() {
        let order = order_by_levels(&graph_of(9, &grid_pairs(1, 9))).unwrap();
        assert_eq!(order.last(), Some(&4));
    }

    #[test]
    fn the_work_of_a_star_depends_on_when_its_hub_is_eliminated() {
        let star = graph_of(5, &[[0, 1], [0, 2], [0, 3], [0, 4]]);
        // With the hub last, each other column has one entry.
        assert_eq!(work(&star, &[1, 2, 3, 4, 0], f64::MAX), 4.0);
        // With the hub first, the factor is full: 4² + 3² + 2² + 1².
        assert_eq!(work(&star, &[0, 1, 2, 3, 4], f64::MAX), 30.0);
    }

    #[test]
    fn nodes_that_are_joined_to_nothing_come_first_in_a_permutation() {
        let order = dissect(&springs_between(6, &[[0, 2], [3, 5]], 1.0));
        assert_eq!(order[..2], [1, 4]);
        assert!(is_permutation(order, 6));
    }
}
