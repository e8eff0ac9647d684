//! Closed walks through a graph, and its connected parts.

use foldhash::HashMap;
use purlin_core::Entity;

/// Sorts directed edges, given by their ends, into cycles that each visit a vertex once. Returns
/// places in `edges`. Edges that are part of no cycle are left out.
pub(crate) fn simple_cycles(edges: &[[Entity; 2]]) -> Vec<Vec<usize>> {
    let mut leaving: HashMap<Entity, Vec<usize>> = HashMap::default();
    for (index, [from, _]) in edges.iter().enumerate().rev() {
        leaving.entry(*from).or_default().push(index);
    }
    let mut cycles = Vec::new();
    for [start, _] in edges {
        let (mut walk, mut places, mut at) = (Vec::new(), HashMap::default(), *start);
        while let Some(next) = leaving.get_mut(&at).and_then(Vec::pop) {
            places.insert(at, walk.len());
            walk.push(next);
            at = edges[next][1];
            if let Some(place) = places.get(&at) {
                let cycle = walk.split_off(*place);
                cycle
                    .iter()
                    .for_each(|index| _ = places.remove(&edges[*index][0]));
                cycles.push(cycle);
            }
        }
    }
    cycles
}

/// Disjoint sets of the numbers below a limit. Each set is known by its least number.
pub struct Groups(Vec<usize>);

impl Groups {
    /// Each number in a set of its own.
    pub fn new(limit: usize) -> Self {
        Self((0..limit).collect())
    }

    /// The least number in the same set.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    /// Joins two sets. False if they were one already.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }
}

/// Sorts undirected edges into runs that pass only through vertices with two of them. Each edge
/// comes as its place and whether the run follows it forward.
pub(crate) fn runs(edges: &[[Entity; 2]]) -> Vec<Vec<(usize, bool)>> {
    let mut leaving: HashMap<Entity, Vec<(usize, bool)>> = HashMap::default();
    for (index, [start, end]) in edges.iter().enumerate() {
        leaving.entry(*start).or_default().push((index, true));
        leaving.entry(*end).or_default().push((index, false));
    }
    let (mut taken, mut runs) = (vec![false; edges.len()], Vec::new());
    let halves = || (0..edges.len()).flat_map(|index| [(index, true), (index, false)]);
    let from_a_fork = halves()
        .filter(|(index, forward)| leaving[&edges[*index][usize::from(!forward)]].len() != 2);
    for first in from_a_fork.chain(halves()) {
        let (mut run, mut next) = (Vec::new(), Some(first));
        while let Some((index, forward)) = next.filter(|(index, _)| !taken[*index]) {
            taken[index] = true;
            run.push((index, forward));
            let onward = &leaving[&edges[index][usize::from(forward)]];
            next = onward
                .iter()
                .copied()
                .find(|(other, _)| onward.len() == 2 && *other != index);
        }
        runs.extend((!run.is_empty()).then_some(run));
    }
    runs
}
