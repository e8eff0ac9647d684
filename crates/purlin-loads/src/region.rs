//! Building the boundaries of flat regions. Flat geometry has x and y along a surface's R and S,
//! and a z of zero.

use glam::DVec2;
use purlin_core::{Bounds, Curve, SAME_POINT};

/// A height that changes by no more than this, in metres for each metre, is level.
const LEVEL_SLOPE: f64 = 1e-9;

/// A strip no wider than this, in metres, is empty.
const LEAST_WIDTH: f64 = 1e-9;

/// A ring is closed if it ends this near to its start, in metres: 10 µm. Cuts that count as one
/// point can lie a micrometre apart.
const CLOSING_GAP: f64 = 10.0 * SAME_POINT;

/// The smallest box around some curves.
pub(crate) fn bounds_of(curves: &[Curve]) -> Bounds {
    curves
        .iter()
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()))
}

/// The part of a plane in which a linear function lies between two limits, which may be infinite.
/// It is an anticlockwise rectangle, cut off well clear of the box `to_cover`. `None` if none of it
/// is near that box.
///
/// ```text
///   height = low     height = high
///         +--------------+
///         |        +-----|---+
///         |        |  box|   |     ---> uphill
///         |        +-----|---+
///         +--------------+
/// ```
pub(crate) fn strip(
    height: impl Fn(DVec2) -> f64,
    [low, high]: [f64; 2],
    to_cover: Bounds,
) -> Option<Vec<Curve>> {
    let centre = to_cover.min.midpoint(to_cover.max).truncate();
    // The box's whole diagonal and a metre more, so that the cut-off sides are well clear of it.
    let radius = to_cover.min.distance(to_cover.max) + 1.0;
    let centre_height = height(centre);
    let slope_along = |axis: DVec2| (height(centre + axis * radius) - centre_height) / radius;
    let slope = DVec2::from(DVec2::AXES.map(slope_along));

    // The direction across the strip, and the distances of its two sides from the centre.
    let (uphill, [from, to]) = if slope.length() > LEVEL_SLOPE
        && let Some(uphill) = slope.try_normalize()
    {
        let distance_to = |limit: f64| (limit - centre_height) / slope.length();
        let sides = [low, high].map(|limit| distance_to(limit).clamp(-radius, radius));
        (uphill, sides)
    } else if (low..=high).contains(&centre_height) {
        // A level plane is wholly between the limits, or not at all.
        (DVec2::X, [-radius, radius])
    } else {
        return None;
    };

    let corners = [(from, -radius), (to, -radius), (to, radius), (from, radius)]
        .map(|(across, along)| (centre + uphill * across + uphill.perp() * along).extend(0.0));
    let sides = (0..4).map(|i| Curve::line(corners[i], corners[(i + 1) % 4]));
    if to - from > LEAST_WIDTH {
        Some(sides.collect())
    } else {
        None
    }
}

/// Sorts curves into closed runs by their ends.
///
/// A run goes on with whichever curve starts nearest to its end, however far that is, until it is
/// back at its start. No curve is turned round. If the curves run out, the last run is left open.
pub fn rings(mut curves: Vec<Curve>) -> Vec<Vec<Curve>> {
    let mut rings = Vec::new();
    while let Some(first) = curves.pop() {
        let start = first.start();
        let mut end = first.end();
        let mut ring = vec![first];
        while start.distance(end) > CLOSING_GAP {
            let gap = |index: &usize| curves[*index].start().distance(end);
            let Some(nearest) = (0..curves.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                break;
            };
            let next = curves.swap_remove(nearest);
            end = next.end();
            ring.push(next);
        }
        rings.push(ring);
    }
    rings
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use purlin_topology::internal::{intersection, signed_area};

    use super::*;
    use crate::Trace;

    /// An anticlockwise square with its lowest corner on the x axis.
    fn square(left: f64, side: f64) -> Vec<Curve> {
        let right = left + side;
        let corners = [[left, 0.0], [right, 0.0], [right, side], [left, side]];
        Trace::<DVec2>::through(corners).closed().unwrap()
    }

    #[test]
    fn a_strip_holds_what_lies_between_two_heights() {
        // 2y is between 2 and 5 where y is between 1 and 2.5: 1.5 m by 4 m of the square.
        let region = square(0.0, 4.0);
        let band = strip(|place| 2.0 * place.y, [2.0, 5.0], bounds_of(&region)).unwrap();
        assert!((signed_area(&intersection(&region, &band)) - 6.0).abs() < 1e-12);
    }

    #[test]
    fn a_level_plane_is_in_a_strip_wholly_or_not_at_all() {
        let region = square(0.0, 4.0);
        let band = strip(|_| 3.0, [2.0, f64::INFINITY], bounds_of(&region)).unwrap();
        assert!((signed_area(&intersection(&region, &band)) - 16.0).abs() < 1e-12);
        assert!(strip(|_| 1.0, [2.0, 5.0], Bounds::around([DVec3::ZERO])).is_none());
    }

    #[test]
    fn the_mixed_sides_of_two_squares_make_two_rings() {
        let pairs = square(0.0, 1.0).into_iter().zip(square(5.0, 2.0));
        let mixed = pairs.flat_map(|(small, large)| [small, large]).collect();
        let mut areas: Vec<f64> = rings(mixed).iter().map(signed_area).collect();
        areas.sort_by(f64::total_cmp);
        assert_eq!(areas, [1.0, 4.0]);
    }
}
