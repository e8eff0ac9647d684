//! Nested dissection of the graph of the nodes.
//!
//! It is first done by the levels of a breadth-first search, after George and Liu, An Automatic
//! Nested Dissection Algorithm for Irregular Finite Element Problems (1978). That is quick, and in
//! a frame it finds the diagonal cuts that halve the work. Where much work is left, multilevel
//! partitioning is tried too, which does better on slabs between columns.

use feral_metis::{CscPattern, MetisOptions, metis_order_full};

use crate::Matrix;
use crate::lists::Lists;
use crate::order::NONE;

type Graph = Lists<i32>;

/// Below this work for each node, the factorisation takes only a few times what a second dissection
/// would.
const LITTLE_WORK: f64 = 10_000.0;
/// How often the searches may visit each node. Cuts that only peel the graph would take quadratic
/// time.
const VISITS: usize = 400;

struct Search<'g> {
    graph: &'g Graph,
    /// The number of the last search that reached each node, or 0 once it has its place. A part
    /// has one number.
    parts: Vec<usize>,
    levels: Vec<usize>,
    searches: usize,
    visits: usize,
}

impl Search<'_> {
    /// The part that a node is in, level by level.
    fn from(&mut self, start: usize) -> Vec<usize> {
        let (part, mut queue, mut next) = (self.parts[start], vec![start], 0);
        self.searches += 1;
        (self.parts[start], self.levels[start]) = (self.searches, 0);
        while let Some(&node) = queue.get(next) {
            for other in self.graph.list(node).iter().map(|other| *other as usize) {
                if self.parts[other] == part {
                    (self.parts[other], self.levels[other]) =
                        (self.searches, self.levels[node] + 1);
                    queue.push(other);
                }
            }
            next += 1;
        }
        self.visits += queue.len();
        queue
    }

    /// The level that is smallest for the sizes of what it parts, in searches from both ends of a
    /// part.
    fn separator(&mut self, mut start: usize) -> Vec<usize> {
        let mut best = (f64::MAX, Vec::new());
        for _ in 0..2 {
            let (queue, mut reached) = (self.from(start), 0);
            let leads_on = |node: &&usize| {
                let is_beyond = |other: usize| {
                    self.parts[other] == self.searches && self.levels[other] > self.levels[**node]
                };
                self.graph
                    .list(**node)
                    .iter()
                    .any(|other| is_beyond(*other as usize))
            };
            for level in queue.chunk_by(|a, b| self.levels[*a] == self.levels[*b]) {
                let size = level.iter().filter(leads_on).count();
                reached += level.len();
                let cost = size as f64
                    / ((reached - size) as f64 * (queue.len() - reached) as f64).powf(0.85);
                if cost < best.0 {
                    best = (cost, level.iter().filter(leads_on).copied().collect());
                }
            }
            start = queue[queue.len() - 1];
        }
        best.1
    }
}

fn by_levels(graph: &Graph) -> Option<Vec<usize>> {
    let count = graph.starts.len() - 1;
    let mut search = Search {
        graph,
        parts: vec![1; count],
        levels: vec![0; count],
        searches: 1,
        visits: 0,
    };
    let (mut order, mut pending) = (
        Vec::with_capacity(count),
        Vec::from_iter((0..count).map(|node| (node, 1))),
    );
    while let Some((node, part)) = pending.pop() {
        if search.parts[node] != part {
            continue;
        }
        let nodes = search.from(node);
        let separator = if nodes.len() > 3 {
            search.separator(nodes[nodes.len() - 1])
        } else {
            Vec::new()
        };
        for node in if separator.is_empty() {
            &nodes
        } else {
            &separator
        } {
            search.parts[*node] = 0;
            order.push(*node);
        }
        pending.extend(nodes.into_iter().map(|node| (node, search.searches)));
        if search.visits > VISITS * count {
            return None;
        }
    }
    order.reverse();
    Some(order)
}

fn multilevel(graph: &Graph) -> Option<Vec<usize>> {
    let starts: Vec<i32> = graph.starts.iter().map(|start| *start as i32).collect();
    let options = MetisOptions {
        dense_quotient_enabled: true,
        max_imbalance: 0.1,
        ..MetisOptions::default()
    };
    let (order, ..) = metis_order_full(
        &CscPattern::new(starts.len() - 1, &starts, &graph.items)?,
        &options,
    )
    .ok()?;
    Some(order.into_iter().map(|node| node as usize).collect())
}

/// The sum of the squares of the lengths of the factor's columns, as far as the limit.
fn work(graph: &Graph, order: &[usize], limit: f64) -> f64 {
    let (places, count) = (crate::order::places(order, order.len()), order.len());
    let (mut parents, mut marks, mut lengths, mut work) = (
        vec![count; count],
        vec![count; count],
        vec![0.0; count],
        0.0,
    );
    for (row, node) in order.iter().enumerate() {
        for mut column in graph
            .list(*node)
            .iter()
            .map(|other| places[*other as usize] as usize)
        {
            while column < row && std::mem::replace(&mut marks[column], row) != row {
                (work, lengths[column]) =
                    (work + 2.0 * lengths[column] + 1.0, lengths[column] + 1.0);
                parents[column] = parents[column].min(row);
                column = parents[column];
            }
        }
        if work > limit {
            break;
        }
    }
    work
}

fn best(graph: &Graph) -> Option<Vec<usize>> {
    let (first, little) = (by_levels(graph), LITTLE_WORK * graph.starts.len() as f64);
    if first
        .as_ref()
        .is_some_and(|order| work(graph, order, little) <= little)
    {
        return first;
    }
    let Some(second) = multilevel(graph) else {
        return first;
    };
    let most = work(graph, &second, f64::MAX);
    first
        .filter(|order| work(graph, order, most) <= most)
        .or(Some(second))
}

/// The nodes in the order of their elimination.
pub(crate) fn dissect(matrix: &Matrix) -> Vec<usize> {
    let joined = || {
        matrix.blocks().filter(|(row, column, block)| {
            row != column && block.as_flattened().iter().any(|x| *x != 0.0)
        })
    };
    let mut numbers = vec![NONE; matrix.nodes()];
    joined().for_each(|(row, column, _)| (numbers[row], numbers[column]) = (0, 0));
    let (alone, linked): (Vec<usize>, Vec<usize>) =
        (0..matrix.nodes()).partition(|node| numbers[*node] == NONE);
    linked
        .iter()
        .zip(0..)
        .for_each(|(node, number)| numbers[*node] = number);
    let graph = Lists::gather(linked.len(), |add| {
        for (row, column, _) in joined() {
            add(numbers[row], numbers[column] as i32);
            add(numbers[column], numbers[row] as i32);
        }
    });
    // Any order gives the right answer.
    let order = best(&graph).map_or(linked.clone(), |order| {
        order.into_iter().map(|number| linked[number]).collect()
    });
    [alone, order].concat()
}
