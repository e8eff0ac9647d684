//! The facets of a warped outline with many corners, as a plate that is folded between them.
//!
//! The outline is cut along the diagonal that leaves the flattest two parts, and each part again
//! until it is flat. So a real fold, such as a ridge, is found, and there are few facets.

use purlin_core::{Curve, JOIN};
use purlin_topology::internal::{Plane, crosses_itself, signed_area};

use super::Polygon;
use crate::repair::{is_flat, warp_of};

/// An outline with more sides than this is not tried, since the work grows with their fourth power.
const MOST_SIDES: usize = 64;

/// The two outlines that a diagonal leaves, from the start of one side to that of a later one.
fn halves(outline: &[Curve], [from, to]: [usize; 2]) -> [Vec<Curve>; 2] {
    let diagonal = Curve::line(outline[to].start(), outline[from].start());
    let back = diagonal.reversed();
    [
        [&outline[from..to], &[diagonal]].concat(),
        [&outline[to..], &outline[..from], &[back]].concat(),
    ]
}

/// Whether an outline runs anticlockwise round an area, as seen square to a plane.
fn is_simple_in(plane: &Plane, outline: &[Curve]) -> bool {
    let flat: Vec<Curve> = outline
        .iter()
        .map(|curve| plane.flatten_curve(curve))
        .collect();
    let length: f64 = flat.iter().map(Curve::length).sum();
    signed_area(&flat) > JOIN * length && !crosses_itself(&flat)
}

/// The facets within an outline. `None` if it cannot be cut into flat parts.
pub(super) fn facets(outline: &[Curve]) -> Option<Vec<Polygon>> {
    let plane = Plane::of(outline)?;
    if is_flat(outline) {
        return Some(vec![outline.iter().map(Curve::start).collect()]);
    }
    let count = outline.len();
    if count > MOST_SIDES {
        return None;
    }
    let diagonals = (0..count).flat_map(|from| (from + 2..count).map(move |to| [from, to]));
    let mut diagonals: Vec<[usize; 2]> = diagonals
        .filter(|[from, to]| to - from < count - 1)
        .collect();
    // Warps count in whole join lengths, and of equally good diagonals the shortest is taken.
    diagonals.sort_by_cached_key(|&[from, to]| {
        let warps = halves(outline, [from, to]).map(|half| warp_of(&half).unwrap_or_default());
        let length = outline[from].start().distance(outline[to].start());
        [warps[0] + warps[1], length].map(|size| (size / JOIN) as u64)
    });
    let [first, second] = diagonals
        .into_iter()
        .map(|diagonal| halves(outline, diagonal))
        .find(|parts| parts.iter().all(|part| is_simple_in(&plane, part)))?;
    Some([facets(&first)?, facets(&second)?].concat())
}
