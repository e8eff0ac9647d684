//! Edges that meet anywhere but at a Vertex that they share.
//!
//! A stroke is an Edge with its curve and the ids of its two Vertices. Two curves meet where they
//! come within [`SAME_POINT`], 1 µm, of each other.

use glam::DVec3;
use purlin_core::{Curve, SAME_POINT};

use super::coincide::lies_along;
use super::contact::contacts;
use super::pairs::Boxes;
use super::stroke::Stroke;

/// Up to this many strokes, every pair is tried, without a look at their boxes first.
const FEW: usize = 4;

/// Two strokes that cross, touch or overlap.
pub(crate) struct Clash<Id> {
    /// The ids of the two, in the order in which they were given.
    pub(crate) ids: [Id; 2],
    /// A point that is on both.
    pub(crate) at: DVec3,
}

/// The first two strokes that cross, touch or overlap, if there are any.
pub(crate) fn first_clash<Id: Copy + PartialEq>(strokes: &[&Stroke<Id>]) -> Option<Clash<Id>> {
    let clash_of = |i: usize, j: usize| {
        let at = clash_point(strokes[i], strokes[j])?;
        Some(Clash {
            ids: [strokes[i].id, strokes[j].id],
            at,
        })
    };
    let count = strokes.len();
    if count <= FEW {
        return (0..count).find_map(|i| (i + 1..count).find_map(|j| clash_of(i, j)));
    }
    let boxes = strokes
        .iter()
        .map(|stroke| stroke.curve.bounds().grown(SAME_POINT));
    // This tries the pairs whose boxes meet, in the same order as above, up to the first clash.
    Boxes::new(boxes).find_pair(clash_of)
}

/// A point at which two strokes meet, other than a Vertex that they share.
fn clash_point<Id: Copy + PartialEq>(first: &Stroke<Id>, second: &Stroke<Id>) -> Option<DVec3> {
    let shares_start = second.has_end(first.start);
    let shares_end = second.has_end(first.end);
    if shares_start || shares_end {
        // If two strokes leave a shared Vertex along each other, their one contact includes that
        // Vertex, and the loop below would pass it. So overlaps are looked for here: either one
        // stroke ends on the other, or both are the same curve.
        if let Some(end) = loose_end_on(first, second).or_else(|| loose_end_on(second, first)) {
            return Some(end);
        }
        // `lies_along` tests sample points of the first curve for their distance from the second.
        if shares_start && shares_end && lies_along(&first.curve, &second.curve, SAME_POINT) {
            return Some(first.curve.middle());
        }
        // Two lines cannot part and meet again.
        if first.curve.is_line() && second.curve.is_line() {
            return None;
        }
    }
    let curve = &first.curve;
    // A contact is an unbroken stretch over which the two curves meet. `includes` tells whether a
    // point of `curve` is in that stretch, and `along_first` is the distance along `curve` at which
    // the two are closest.
    for contact in contacts(curve, &second.curve, SAME_POINT) {
        let is_at_shared_vertex = (shares_start
            && contact.includes(curve, curve.start(), SAME_POINT))
            || (shares_end && contact.includes(curve, curve.end(), SAME_POINT));
        if !is_at_shared_vertex {
            return Some(curve.point_at(contact.along_first));
        }
    }
    None
}

/// An end of `stroke` that lies on `other`, although it is not one of the Vertices of `other`.
fn loose_end_on<Id: Copy + PartialEq>(stroke: &Stroke<Id>, other: &Stroke<Id>) -> Option<DVec3> {
    let ends = [
        (stroke.start, stroke.curve.start()),
        (stroke.end, stroke.curve.end()),
    ];
    for (vertex, point) in ends {
        if !other.has_end(vertex) && other.curve.distance_to(point) <= SAME_POINT {
            return Some(point);
        }
    }
    None
}

/// Whether a closed run of curves crosses or touches itself.
pub fn crosses_itself(outline: &[Curve]) -> bool {
    // Curve i runs from corner i to the next, and the last runs back to corner 0.
    let stroke = |(i, curve): (usize, &Curve)| Stroke {
        id: i,
        start: i,
        end: (i + 1) % outline.len(),
        curve: curve.clone(),
    };
    let strokes: Vec<Stroke<usize>> = outline.iter().enumerate().map(stroke).collect();
    first_clash(&Vec::from_iter(&strokes)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{arc, line, point, polygon};

    #[test]
    fn a_simple_outline_does_not_cross_itself() {
        let ell = [
            [0.0, 0.0],
            [2.0, 0.0],
            [2.0, 1.0],
            [1.0, 1.0],
            [1.0, 2.0],
            [0.0, 2.0],
        ];
        assert!(!crosses_itself(&polygon(&ell)));
        let bow = arc(point(1.0, 0.0), point(0.0, 1.0), point(-1.0, 0.0));
        assert!(!crosses_itself(&[line([-1.0, 0.0], [1.0, 0.0]), bow]));
    }

    #[test]
    fn an_outline_may_not_cross_touch_or_retrace_itself() {
        let bow_tie = [[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]];
        let corner_on_a_side = [[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [2.0, 0.0], [0.0, 2.0]];
        let there_and_back = [[0.0, 0.0], [1.0, 0.0]];
        assert!(crosses_itself(&polygon(&bow_tie)));
        assert!(crosses_itself(&polygon(&corner_on_a_side)));
        assert!(crosses_itself(&polygon(&there_and_back)));
    }
}
