//! The order of elimination.

use std::collections::BinaryHeap;

use crate::Matrix;
use crate::dissection::dissect;
use crate::lists::Lists;

pub(crate) const NONE: u32 = u32::MAX;
const WORTH_HALVING: usize = 1_500;
/// The separator is held as a full matrix.
const WIDEST_SEPARATOR: usize = 5_000;

/// The same elimination with each subtree of the elimination tree kept together, after Liu, The
/// Role of Elimination Trees in Sparse Factorization. Unknowns that exact zeros keep apart, such as
/// those of bending and stretching in a slab, then form supernodes of their own.
///
/// It comes with the size of the subtree that ends at each place.
fn postorder(matrix: &Matrix, order: Vec<usize>) -> Vec<(usize, usize)> {
    let places = places(&order, 6 * matrix.nodes());
    let earlier = Lists::gather(order.len(), |add| {
        matrix.below_diagonal(|row, column, _| {
            let (a, b) = (places[row], places[column]);
            if a != NONE && b != NONE {
                add(a.max(b), a.min(b));
            }
        });
    });
    let root = order.len();
    let (mut parents, mut ancestors) = (vec![root; root], vec![root; root]);
    for column in 0..root {
        for mut at in earlier.list(column).iter().map(|row| *row as usize) {
            while at < column {
                let next = std::mem::replace(&mut ancestors[at], column);
                if next == root {
                    parents[at] = column;
                }
                at = next;
            }
        }
    }
    let mut sizes = vec![1; root + 1];
    (0..root).for_each(|column| sizes[parents[column]] += sizes[column]);
    // Each subtree takes the last places that are left in its parent's.
    let (mut ends, mut result) = (vec![root; root + 1], vec![(0, 0); root]);
    for column in (0..root).rev() {
        ends[column] = ends[parents[column]] - 1;
        ends[parents[column]] -= sizes[column];
        result[ends[column]] = (order[column], sizes[column]);
    }
    result
}

/// The place of each unknown in an order.
pub(crate) fn places(order: &[usize], unknowns: usize) -> Vec<u32> {
    let mut places = vec![NONE; unknowns];
    order
        .iter()
        .zip(0..)
        .for_each(|(unknown, place)| places[*unknown] = place);
    places
}

/// The places of the roots of the subtrees that fill a range of places.
fn roots(tree: &[(usize, usize)], start: usize, end: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(end.checked_sub(1), |root| root.checked_sub(tree[*root].1))
        .take_while(move |root| *root >= start)
}

/// Takes roots off the elimination tree until what is left falls into two sets of subtrees of about
/// one size.
fn halve(tree: &[(usize, usize)]) -> Option<(Vec<Vec<usize>>, Vec<usize>)> {
    let sized = |root: usize| (tree[root].1, root);
    let (mut subtrees, mut separator): (BinaryHeap<_>, _) =
        (roots(tree, 0, tree.len()).map(sized).collect(), Vec::new());
    while 100 * subtrees.peek()?.0 > 62 * (tree.len() - separator.len()) {
        let (size, root) = subtrees
            .pop()
            .filter(|_| separator.len() < WIDEST_SEPARATOR)?;
        subtrees.extend(roots(tree, root + 1 - size, root).map(sized));
        separator.push(root);
    }
    let mut halves = vec![Vec::new(); 2];
    while let Some((size, root)) = subtrees.pop() {
        let smaller = usize::from(halves[1].len() < halves[0].len());
        halves[smaller].extend(
            tree[root + 1 - size..=root]
                .iter()
                .map(|(unknown, _)| *unknown),
        );
    }
    separator.sort_unstable();
    Some((
        halves,
        separator.into_iter().map(|place| tree[place].0).collect(),
    ))
}

/// The unknowns that are wanted, in an order that keeps the factor sparse: one or two sets that
/// have no entries between them, and then the rest.
pub(crate) fn order(matrix: &Matrix, wanted: &[bool]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let unknowns = dissect(matrix)
        .into_iter()
        .flat_map(|node| 6 * node..6 * node + 6);
    let tree = postorder(
        matrix,
        unknowns
            .filter(|unknown| wanted.get(*unknown) == Some(&true))
            .collect(),
    );
    let halves = (tree.len() >= WORTH_HALVING)
        .then(|| halve(&tree))
        .flatten();
    halves.unwrap_or_else(|| {
        (
            vec![tree.iter().map(|(unknown, _)| *unknown).collect()],
            Vec::new(),
        )
    })
}
