//! Finding boxes that meet.
//!
//! This is a balanced tree laid out in two lists. On boxes in a grid, as a building's are, it is
//! several times quicker to build and to search than the R-tree that edits need.
//!
//! Two boxes meet if they have a point in common, so those that only touch meet too.
//! `Bounds::EMPTY` meets no finite box, and adds nothing to a union.

use glam::DVec3;
use purlin_core::Bounds;

/// The most boxes in a leaf.
const LEAF: usize = 8;
/// From this many boxes on, the two halves are built on two cores.
const MANY: usize = 4_096;

/// One of the boxes that were given.
#[derive(Clone, Copy)]
struct Entry {
    bounds: Bounds,
    /// Its place, that is its index, in the list that was given.
    place: usize,
}

impl Entry {
    /// Twice the centre of the box, which orders boxes as the centre does and needs no division.
    fn twice_the_centre(&self) -> DVec3 {
        self.bounds.min + self.bounds.max
    }
}

/// A fixed list of boxes that can be searched.
pub struct Boxes {
    /// In the order of the tree: a node covers a range of them, and its children the two halves.
    entries: Vec<Entry>,
    /// The box of each node: the root, and then its two subtrees, which take the same room. It is
    /// empty if there are so few entries that all are simply tried in turn.
    nodes: Vec<Bounds>,
}

impl Boxes {
    /// The tree over these boxes.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut entries: Vec<Entry> = boxes
            .into_iter()
            .enumerate()
            .map(|(place, bounds)| Entry { bounds, place })
            .collect();
        let node_count = if entries.len() > 2 * LEAF {
            let leaves = entries.len().div_ceil(LEAF).next_power_of_two();
            2 * leaves - 1
        } else {
            0
        };
        let mut nodes = vec![Bounds::EMPTY; node_count];
        build(&mut entries, &mut nodes);
        Self { entries, nodes }
    }

    /// Fills `found` with the places of the boxes that meet this one, in rising order.
    pub fn meeting(&self, bounds: Bounds, found: &mut Vec<usize>) {
        found.clear();
        search(&self.entries, &self.nodes, &bounds, found);
        found.sort_unstable();
    }

    /// Passes `test` the places of each two boxes that meet, the lower place first and the pairs in
    /// rising order, until it gives an answer.
    pub(crate) fn find_pair<T>(
        &self,
        mut test: impl FnMut(usize, usize) -> Option<T>,
    ) -> Option<T> {
        let mut as_given = self.entries.clone();
        as_given.sort_unstable_by_key(|entry| entry.place);
        let mut found = Vec::new();
        for first in as_given {
            self.meeting(first.bounds, &mut found);
            for &second in &found {
                if second > first.place
                    && let Some(answer) = test(first.place, second)
                {
                    return Some(answer);
                }
            }
        }
        None
    }
}

/// Orders the entries of one subtree and fills in its nodes. Returns the box of its root. A tree of
/// few entries has no nodes, and its entries stay as they are.
fn build(entries: &mut [Entry], nodes: &mut [Bounds]) -> Bounds {
    let Some((root, below)) = nodes.split_first_mut() else {
        return Bounds::EMPTY;
    };
    if below.is_empty() {
        *root = entries
            .iter()
            .fold(Bounds::EMPTY, |leaf, entry| leaf.union(entry.bounds));
        return *root;
    }

    // Divide the entries at the median of their centres.
    let count = entries.len();
    let axis = dividing_axis(entries);
    let position = |entry: &Entry| entry.bounds.min[axis] + entry.bounds.max[axis];
    entries.select_nth_unstable_by(count / 2, |a, b| position(a).total_cmp(&position(b)));
    let (left_entries, right_entries) = entries.split_at_mut(count / 2);
    let (left_nodes, right_nodes) = below.split_at_mut(below.len() / 2);

    *root = if count >= MANY {
        let (left, right) = rayon::join(
            || build(left_entries, left_nodes),
            || build(right_entries, right_nodes),
        );
        left.union(right)
    } else {
        build(left_entries, left_nodes).union(build(right_entries, right_nodes))
    };
    *root
}

/// The axis on which some boxes are furthest apart for their size: 0, 1 or 2 for x, y or z.
fn dividing_axis(entries: &[Entry]) -> usize {
    let spread = Bounds::around(entries.iter().map(Entry::twice_the_centre));
    let sizes = entries
        .iter()
        .map(|entry| entry.bounds.max - entry.bounds.min);
    let mean_size = sizes.sum::<DVec3>() / entries.len() as f64;
    (spread.max - spread.min - mean_size).max_position()
}

/// Adds to `found` the places of the entries of one subtree that meet a box. A tree with no nodes
/// is searched as one leaf.
fn search(entries: &[Entry], nodes: &[Bounds], bounds: &Bounds, found: &mut Vec<usize>) {
    let is_leaf = nodes.len() <= 1;
    if is_leaf {
        let meeting = entries.iter().filter(|entry| entry.bounds.meets(*bounds));
        found.extend(meeting.map(|entry| entry.place));
        return;
    }
    let below = &nodes[1..];
    let (left_entries, right_entries) = entries.split_at(entries.len() / 2);
    let (left_nodes, right_nodes) = below.split_at(below.len() / 2);
    if left_nodes[0].meets(*bounds) {
        search(left_entries, left_nodes, bounds, found);
    }
    if right_nodes[0].meets(*bounds) {
        search(right_entries, right_nodes, bounds, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Boxes with whole coordinates, so that many only touch, and some are flat or are points.
    fn random_boxes(count: usize, seed: u64) -> Vec<Bounds> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut vector = |limit: u8| DVec3::from([0; 3].map(|_| f64::from(random.u8(..limit))));
        let random_box = |_| {
            let min = vector(16);
            Bounds {
                min,
                max: min + vector(5),
            }
        };
        (0..count).map(random_box).collect()
    }

    #[test]
    fn a_search_finds_what_trying_every_box_finds() {
        // The counts lie on both sides of those at which a tree is built, and built on two cores.
        for count in [0, 1, 2 * LEAF, 2 * LEAF + 1, 100, MANY + 1] {
            let boxes = random_boxes(count, 1);
            let tree = Boxes::new(boxes.iter().copied());
            let mut found = Vec::new();
            for wanted in random_boxes(50, 2) {
                tree.meeting(wanted, &mut found);
                let expected = (0..count).filter(|place| boxes[*place].meets(wanted));
                assert_eq!(found, Vec::from_iter(expected));
            }
        }
    }

    #[test]
    fn the_pairs_are_those_that_trying_every_pair_finds() {
        let boxes = random_boxes(200, 3);
        let mut expected = Vec::new();
        for first in 0..boxes.len() {
            for second in first + 1..boxes.len() {
                if boxes[first].meets(boxes[second]) {
                    expected.push([first, second]);
                }
            }
        }
        let tree = Boxes::new(boxes);
        let mut tried = Vec::new();
        let answer: Option<()> = tree.find_pair(|first, second| {
            tried.push([first, second]);
            None
        });
        assert_eq!(answer, None);
        assert_eq!(tried, expected);
        assert_eq!(
            tree.find_pair(|first, second| Some([first, second])),
            Some(expected[0])
        );
    }
}
