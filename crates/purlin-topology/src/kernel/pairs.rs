//! Finding boxes that meet.
//!
//! This is a balanced tree laid out in two lists. On boxes in a grid, as a building's are, it is
//! several times quicker to build and to search than the R-tree that edits need.

use glam::DVec3;
use purlin_core::Bounds;

/// The most boxes in a leaf.
const LEAF: usize = 8;
/// From this many boxes on, the two halves are built on two cores.
const MANY: usize = 4_096;

/// A fixed list of boxes that can be searched.
pub struct Boxes {
    /// Each with its place in the list that was given. A node covers a range of them, and its
    /// children the halves.
    items: Vec<(Bounds, usize)>,
    /// The box of each node: the root, and then its two subtrees, which take the same room.
    nodes: Vec<Bounds>,
}

fn build(items: &mut [(Bounds, usize)], nodes: &mut [Bounds]) -> Bounds {
    let Some((root, below)) = nodes.split_first_mut() else {
        return Bounds::EMPTY;
    };
    *root = if below.is_empty() {
        items
            .iter()
            .fold(Bounds::EMPTY, |all, (own, _)| all.union(*own))
    } else {
        // Along the axis on which the boxes are furthest apart for their size.
        let spread = Bounds::around(items.iter().map(|(own, _)| own.min + own.max));
        let size = items
            .iter()
            .map(|(own, _)| own.max - own.min)
            .sum::<DVec3>()
            / items.len() as f64;
        let (axis, count) = ((spread.max - spread.min - size).max_position(), items.len());
        let middle = |(own, _): &(Bounds, usize)| own.min[axis] + own.max[axis];
        items.select_nth_unstable_by(count / 2, |a, b| middle(a).total_cmp(&middle(b)));
        let ((left, right), (first, second)) = (
            items.split_at_mut(count / 2),
            below.split_at_mut(below.len() / 2),
        );
        let (a, b) = match count {
            MANY.. => rayon::join(|| build(left, first), || build(right, second)),
            _ => (build(left, first), build(right, second)),
        };
        a.union(b)
    };
    *root
}

fn search(items: &[(Bounds, usize)], nodes: &[Bounds], bounds: &Bounds, found: &mut Vec<usize>) {
    match nodes {
        [] | [_] => found.extend(
            items
                .iter()
                .filter(|(own, _)| own.meets(*bounds))
                .map(|(_, place)| place),
        ),
        [_, below @ ..] => {
            let ((left, right), (first, second)) = (
                items.split_at(items.len() / 2),
                below.split_at(below.len() / 2),
            );
            for (items, nodes) in [(left, first), (right, second)] {
                if nodes[0].meets(*bounds) {
                    search(items, nodes, bounds, found);
                }
            }
        }
    }
}

impl Boxes {
    /// The tree over these boxes.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut items: Vec<(Bounds, usize)> = boxes.into_iter().zip(0..).collect();
        let leaves = if items.len() > 2 * LEAF {
            items.len().div_ceil(LEAF).next_power_of_two()
        } else {
            0
        };
        let mut nodes = vec![Bounds::EMPTY; (2 * leaves).saturating_sub(1)];
        build(&mut items, &mut nodes);
        Self { items, nodes }
    }

    /// Fills `found` with the places of the boxes that meet this one, in rising order.
    pub fn meeting(&self, bounds: Bounds, found: &mut Vec<usize>) {
        found.clear();
        search(&self.items, &self.nodes, &bounds, found);
        found.sort_unstable();
    }

    /// The first answer that `test` gives for two boxes that meet, the earlier one first.
    pub(crate) fn find_pair<T>(
        &self,
        mut test: impl FnMut(usize, usize) -> Option<T>,
    ) -> Option<T> {
        let (mut found, mut items) = (Vec::new(), self.items.clone());
        items.sort_unstable_by_key(|(_, place)| *place);
        items.into_iter().find_map(|(bounds, first)| {
            self.meeting(bounds, &mut found);
            found
                .iter()
                .filter(|second| **second > first)
                .find_map(|second| test(first, *second))
        })
    }
}
