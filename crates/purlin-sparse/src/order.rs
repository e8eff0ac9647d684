//! The order of elimination, and its division into two halves and a separator.
//!
//! In the elimination tree, the parent of a column is the first row below the diagonal in which the
//! factor has an entry. Two subtrees of which neither holds the other have no entries between them,
//! so they can be factorised at the same time.
//!
//! ```text
//!          8         separator: 7 and 8
//!          |
//!          7
//!        /   \
//!       3     6      one half: 0 to 3
//!      / \   / \     the other: 4 to 6
//!     1   2 4   5
//!     |
//!     0
//! ```

use std::collections::BinaryHeap;
use std::iter::successors;
use std::ops::Range;

use crate::dissection::dissect;
use crate::lists::Lists;
use crate::matrix::Matrix;
use crate::places::{NO_PLACE, places_in};

/// A system with fewer unknowns than this is factorised in one piece.
const WORTH_HALVING: usize = 1_500;
/// The most unknowns in the separator, which is held as a full matrix.
const WIDEST_SEPARATOR: usize = 5_000;
/// The two halves are near enough to one size once no subtree holds more than this percentage of
/// the unknowns outside the separator.
const LARGEST_SUBTREE_PERCENT: usize = 62;

/// The unknowns in the order of their elimination.
pub(crate) struct Order {
    /// Two sets of unknowns that have no entries between them, or one set if the system is not
    /// halved.
    pub(crate) halves: Vec<Vec<usize>>,
    /// The rest, which are eliminated last. There are none if the system is not halved.
    pub(crate) separator: Vec<usize>,
}

/// One place of an elimination tree in postorder, in which each subtree fills a range of places
/// that ends with its root.
#[derive(Clone, Copy, Default)]
struct TreeNode {
    /// The unknown that is eliminated at this place.
    unknown: usize,
    /// The number of places in the subtree of which this is the root, itself included.
    subtree_size: usize,
}

/// A subtree of a tree in postorder. Subtrees compare by size first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Subtree {
    size: usize,
    /// The place of its root, which is its last.
    root: usize,
}

impl Subtree {
    fn first_place(self) -> usize {
        self.root + 1 - self.size
    }
}

/// The unknowns that are wanted, in an order that keeps the factor sparse. An unknown beyond the
/// end of `wanted` is not wanted.
pub(crate) fn elimination_order(matrix: &Matrix, wanted: &[bool]) -> Order {
    // The dissection orders the nodes, and the six unknowns of each node stay together.
    let unknowns = dissect(matrix)
        .into_iter()
        .flat_map(|node| 6 * node..6 * node + 6)
        .filter(|&unknown| wanted.get(unknown) == Some(&true))
        .collect();
    let tree = postorder(matrix, unknowns);
    if tree.len() >= WORTH_HALVING
        && let Some(halved) = halve(&tree)
    {
        return halved;
    }
    Order {
        halves: vec![tree.iter().map(|node| node.unknown).collect()],
        separator: Vec::new(),
    }
}

/// The same elimination with each subtree of the elimination tree kept together, after Liu, The
/// Role of Elimination Trees in Sparse Factorization. Unknowns that exact zeros keep apart, such as
/// those of bending and stretching in a slab, then form supernodes of their own.
fn postorder(matrix: &Matrix, order: Vec<usize>) -> Vec<TreeNode> {
    let parents = elimination_tree(matrix, &order);
    // A place beyond the last is the parent of every root, and so makes one tree of a forest.
    let count = order.len();

    // A child comes before its parent, so its size is complete when it is added.
    let mut sizes = vec![1; count + 1];
    for column in 0..count {
        sizes[parents[column]] += sizes[column];
    }

    // Each subtree takes the last places that are still free in its parent's, with its root at the
    // very last. What is free in a subtree ends just before `free_ends`.
    let mut free_ends = vec![count; count + 1];
    let mut tree = vec![TreeNode::default(); count];
    for column in (0..count).rev() {
        let parent = parents[column];
        let place = free_ends[parent] - 1;
        free_ends[parent] -= sizes[column];
        free_ends[column] = place;
        tree[place] = TreeNode {
            unknown: order[column],
            subtree_size: sizes[column],
        };
    }
    tree
}

/// For each place in an order of unknowns, the place of its parent in the elimination tree, or
/// `order.len()` for a root. This is Liu's algorithm with path compression.
fn elimination_tree(matrix: &Matrix, order: &[usize]) -> Vec<usize> {
    let places = places_in(order, matrix.unknown_count());
    // `add(later, earlier)` puts a place in the list of a later one that shares an entry with it.
    let earlier_neighbours = Lists::gather(order.len(), |add| {
        // An unknown that is not wanted has no place in the order.
        matrix.visit_below_diagonal(|row, column, _| {
            let [a, b] = [places[row], places[column]];
            if a != NO_PLACE && b != NO_PLACE {
                add(a.max(b), a.min(b));
            }
        });
    });

    let no_parent = order.len();
    let mut parents = vec![no_parent; order.len()];
    // For each place, one further up its tree: a short cut towards the root.
    let mut ancestors = vec![no_parent; order.len()];
    for column in 0..order.len() {
        for &neighbour in earlier_neighbours.list(column) {
            // Climb to the root of the neighbour's tree so far, and hang that from this column.
            let mut place = neighbour as usize;
            while place < column {
                let next = ancestors[place];
                ancestors[place] = column;
                if next == no_parent {
                    parents[place] = column;
                }
                place = next;
            }
        }
    }
    parents
}

/// The subtrees that lie side by side and fill a range of places, from the last to the first.
fn subtrees_in(tree: &[TreeNode], places: Range<usize>) -> impl Iterator<Item = Subtree> {
    let last_root = places.end.checked_sub(1);
    let root_before = |&root: &usize| root.checked_sub(tree[root].subtree_size);
    successors(last_root, root_before)
        .take_while(move |&root| root >= places.start)
        .map(|root| Subtree {
            size: tree[root].subtree_size,
            root,
        })
}

/// Takes roots off the elimination tree, into the separator, until what is left falls into two sets
/// of subtrees of about one size. `None` if the separator would be too wide, or would take all.
fn halve(tree: &[TreeNode]) -> Option<Order> {
    // The heap gives the largest subtree first. Without its root, that falls into its children.
    let mut subtrees: BinaryHeap<Subtree> = subtrees_in(tree, 0..tree.len()).collect();
    let mut separator = Vec::new();
    while 100 * subtrees.peek()?.size > LARGEST_SUBTREE_PERCENT * (tree.len() - separator.len()) {
        if separator.len() >= WIDEST_SEPARATOR {
            return None;
        }
        let largest = subtrees.pop()?;
        subtrees.extend(subtrees_in(tree, largest.first_place()..largest.root));
        separator.push(largest.root);
    }

    // From the largest down, each subtree goes to the half that has fewer unknowns so far.
    let mut first_half = Vec::new();
    let mut second_half = Vec::new();
    while let Some(subtree) = subtrees.pop() {
        let smaller_half = if second_half.len() < first_half.len() {
            &mut second_half
        } else {
            &mut first_half
        };
        let nodes = &tree[subtree.first_place()..=subtree.root];
        smaller_half.extend(nodes.iter().map(|node| node.unknown));
    }

    separator.sort_unstable();
    let unknown_at = |place: usize| tree[place].unknown;
    Some(Order {
        halves: vec![first_half, second_half],
        separator: separator.into_iter().map(unknown_at).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::samples::{grid_pairs, is_permutation, springs_between};

    #[test]
    fn the_elimination_tree_of_a_star_hangs_from_its_hub() {
        // Nodes 0, 1 and 2 are joined only to node 3, which comes last.
        let matrix = springs_between(4, &[[0, 3], [1, 3], [2, 3]], 1.0);
        assert_eq!(elimination_tree(&matrix, &[0, 6, 12, 18]), [3, 3, 3, 4]);
        // To eliminate the hub first joins all the others, so the tree is a chain.
        assert_eq!(elimination_tree(&matrix, &[18, 0, 6, 12]), [1, 2, 3, 4]);
    }

    #[test]
    fn a_postorder_brings_the_unknowns_of_a_subtree_together() {
        // Unknowns 0 and 6 are joined, and so are 1 and 7.
        let matrix = springs_between(2, &[[0, 1]], 1.0);
        let tree = postorder(&matrix, vec![0, 1, 6, 7]);
        let unknowns: Vec<usize> = tree.iter().map(|node| node.unknown).collect();
        let sizes: Vec<usize> = tree.iter().map(|node| node.subtree_size).collect();
        assert_eq!(unknowns, [0, 6, 1, 7]);
        assert_eq!(sizes, [1, 2, 1, 2]);
    }

    #[test]
    fn a_small_system_is_one_permutation_without_a_separator() {
        let matrix = springs_between(20, &grid_pairs(4, 5), 1.0);
        let order = elimination_order(&matrix, &[true; 120]);
        assert_eq!(order.halves.len(), 1);
        assert!(order.separator.is_empty());
        assert!(is_permutation(order.halves.concat(), 120));
    }

    #[test]
    fn only_the_wanted_unknowns_are_ordered() {
        let matrix = springs_between(2, &[[0, 1]], 1.0);
        let mut unknowns = elimination_order(&matrix, &[false, true, false, true])
            .halves
            .concat();
        unknowns.sort_unstable();
        assert_eq!(unknowns, [1, 3]);
    }

    #[test]
    fn a_large_system_is_a_permutation_in_two_halves_with_no_entries_between_them() {
        // Entries within each node make one tree of the six that the springs give.
        let mut matrix = springs_between(400, &grid_pairs(20, 20), 1.0);
        for node in 0..400 {
            for k in 1..6 {
                matrix.block_mut(node, node).unwrap()[k][k - 1] = 0.1;
            }
        }
        let Order { halves, separator } = elimination_order(&matrix, &[true; 2400]);
        assert_eq!(halves.len(), 2);
        assert!(!separator.is_empty());
        assert!(is_permutation([halves.concat(), separator].concat(), 2400));

        let [in_first, in_second] = [0, 1].map(|half| places_in(&halves[half], 2400));
        matrix.visit_below_diagonal(|row, column, _| {
            assert!(in_first[row] == NO_PLACE || in_second[column] == NO_PLACE);
            assert!(in_second[row] == NO_PLACE || in_first[column] == NO_PLACE);
        });
    }

    #[test]
    fn a_tree_that_is_one_chain_cannot_be_halved() {
        let chain: Vec<TreeNode> = (0..10)
            .map(|unknown| TreeNode {
                unknown,
                subtree_size: unknown + 1,
            })
            .collect();
        assert!(halve(&chain).is_none());
    }
}
