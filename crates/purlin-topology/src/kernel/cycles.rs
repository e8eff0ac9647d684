//! Sorting the edges of a graph into cycles and runs. An edge is given as its start and its end.

use foldhash::HashMap;
use purlin_core::Entity;

/// Sorts directed edges into cycles that each visit a vertex once. Each cycle is a list of indexes
/// into `edges`, head to tail. Edges that are part of no cycle are left out.
///
/// A walk leaves each vertex by its first unused edge. Whenever it comes back to a vertex that it
/// has left, the stretch since then is cut off as a cycle. This is right if every vertex is left as
/// often as it is reached, as on a boundary. Otherwise a walk that comes to a dead end can use up
/// edges that a cycle needed.
///
/// ```text
/// a       d
/// | \   / |     The walk a b c d e c a passes twice through c,
/// |   c   |     and gives the cycles c d e and a b c.
/// | /   \ |
/// b       e
/// ```
pub(crate) fn simple_cycles(edges: &[[Entity; 2]]) -> Vec<Vec<usize>> {
    // The unused edges that leave each vertex, with the first on top.
    let mut leaving: HashMap<Entity, Vec<usize>> = HashMap::default();
    for (edge, [start, _]) in edges.iter().enumerate().rev() {
        leaving.entry(*start).or_default().push(edge);
    }
    let mut cycles = Vec::new();
    for &[mut vertex, _] in edges {
        let mut walk = Vec::new();
        // For each vertex on the walk, the place in the walk of the edge that leaves it.
        let mut left_at: HashMap<Entity, usize> = HashMap::default();
        while let Some(edge) = leaving.get_mut(&vertex).and_then(Vec::pop) {
            left_at.insert(vertex, walk.len());
            walk.push(edge);
            let [_, end] = edges[edge];
            vertex = end;
            if let Some(&place) = left_at.get(&vertex) {
                let cycle = walk.split_off(place);
                for &edge in &cycle {
                    let [start, _] = edges[edge];
                    left_at.remove(&start);
                }
                cycles.push(cycle);
            }
        }
    }
    cycles
}

/// An edge, and the direction in which a run follows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    /// The place of the edge in the list that was given.
    pub(crate) edge: usize,
    /// Whether the run goes from the edge's start to its end.
    pub(crate) forward: bool,
}

impl Step {
    /// Along an edge forward, and along it backward.
    fn both_ways(edge: usize) -> [Self; 2] {
        [true, false].map(|forward| Self { edge, forward })
    }

    /// The vertex that the step leaves.
    fn origin(self, edges: &[[Entity; 2]]) -> Entity {
        let [start, end] = edges[self.edge];
        if self.forward { start } else { end }
    }

    /// The vertex that the step reaches.
    fn target(self, edges: &[[Entity; 2]]) -> Entity {
        let [start, end] = edges[self.edge];
        if self.forward { end } else { start }
    }
}

/// Sorts undirected edges into runs that pass only through vertices at which just two edges meet.
///
/// ```text
/// a --- b --- c --- d     The runs are a b c, c d and c e.
///             |
///             e
/// ```
pub(crate) fn runs(edges: &[[Entity; 2]]) -> Vec<Vec<Step>> {
    let all_steps = || (0..edges.len()).flat_map(Step::both_ways);
    let mut leaving: HashMap<Entity, Vec<Step>> = HashMap::default();
    for step in all_steps() {
        leaving.entry(step.origin(edges)).or_default().push(step);
    }
    // Every end of an edge is a key of `leaving`. A run stops at a free end, which one step leaves,
    // and at a fork, which three or more do.
    let step_after = |step: Step| match leaving[&step.target(edges)][..] {
        [one, other] => [one, other].into_iter().find(|next| next.edge != step.edge),
        _ => None,
    };

    // Runs start at forks and free ends. What is left after those is rings, which start anywhere.
    let from_a_fork_or_end = all_steps().filter(|step| leaving[&step.origin(edges)].len() != 2);
    let mut taken = vec![false; edges.len()];
    let mut runs = Vec::new();
    for first in from_a_fork_or_end.chain(all_steps()) {
        let mut run = Vec::new();
        let mut next = Some(first);
        while let Some(step) = next
            && !taken[step.edge]
        {
            taken[step.edge] = true;
            run.push(step);
            next = step_after(step);
        }
        if !run.is_empty() {
            runs.push(run);
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::entity;

    fn graph(edges: &[[usize; 2]]) -> Vec<[Entity; 2]> {
        edges.iter().map(|ends| ends.map(entity)).collect()
    }

    fn forward(edge: usize) -> Step {
        Step {
            edge,
            forward: true,
        }
    }

    fn backward(edge: usize) -> Step {
        Step {
            edge,
            forward: false,
        }
    }

    #[test]
    fn shuffled_edges_are_put_head_to_tail() {
        let square = graph(&[[0, 1], [2, 3], [3, 0], [1, 2]]);
        assert_eq!(simple_cycles(&square), [[0, 3, 1, 2]]);
    }

    #[test]
    fn a_figure_of_eight_is_cut_at_its_waist() {
        let eight = graph(&[[0, 1], [1, 2], [2, 3], [3, 4], [4, 2], [2, 0]]);
        assert_eq!(simple_cycles(&eight), [[2, 3, 4], [0, 1, 5]]);
    }

    #[test]
    fn a_closed_edge_is_a_cycle_and_a_tail_is_left_out() {
        assert_eq!(simple_cycles(&graph(&[[0, 1], [1, 1]])), [[1]]);
    }

    #[test]
    fn runs_end_at_a_fork_and_follow_edges_either_way() {
        let tee = graph(&[[0, 1], [2, 1], [2, 3], [4, 2]]);
        let expected = [
            vec![forward(0), backward(1)],
            vec![forward(2)],
            vec![forward(3)],
        ];
        assert_eq!(runs(&tee), expected);
    }

    #[test]
    fn a_ring_is_one_run() {
        let ring = graph(&[[0, 1], [0, 2], [1, 2]]);
        assert_eq!(runs(&ring), [[forward(0), forward(2), backward(1)]]);
    }
}
