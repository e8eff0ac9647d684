//! Curves that run along each other.
//!
//! A reach is a distance in metres. A place on a curve is given as the distance from its start.

use purlin_core::Curve;
use purlin_core::internal::CurveInternals;

/// How one curve runs along another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sense {
    /// From the same start to the same end.
    Same,
    /// From the end of the other to its start.
    Opposite,
}

/// Whether `part` stays within reach of `other`, as judged at its middle and at its stations. Those
/// are evenly spaced from its start to its end, and a line has only its two ends.
pub(crate) fn lies_along(part: &Curve, other: &Curve, reach: f64) -> bool {
    part.stations()
        .chain([0.5 * part.length()])
        .all(|distance| other.distance_to(part.point_at(distance)) <= reach)
}

/// For two curves between the same Vertices: how the second runs along the first, or `None` if they
/// part by more than the reach.
pub(crate) fn same_curve(first: &Curve, second: &Curve, reach: f64) -> Option<Sense> {
    let coincide = (first.is_line() && second.is_line())
        || (lies_along(first, second, reach) && lies_along(second, first, reach));
    if !coincide {
        return None;
    }
    // The ends of a closed curve cannot tell its direction, but its quarter points can.
    let quarter = first.point_at(0.25 * first.length());
    let to_quarter = quarter.distance_squared(second.point_at(0.25 * second.length()));
    let to_three_quarters = quarter.distance_squared(second.point_at(0.75 * second.length()));
    Some(if to_quarter > to_three_quarters {
        Sense::Opposite
    } else {
        Sense::Same
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{arc, circle, line, point};

    #[test]
    fn the_sense_of_a_closed_curve_is_found() {
        let rim = circle(point(0.0, 0.0), 1.0);
        assert_eq!(same_curve(&rim, &rim, 1e-6), Some(Sense::Same));
        assert_eq!(
            same_curve(&rim, &rim.reversed(), 1e-6),
            Some(Sense::Opposite)
        );
    }

    #[test]
    fn an_arc_is_its_chord_only_if_its_rise_is_within_reach() {
        let chord = line([0.0, 0.0], [2.0, 0.0]);
        let bow = arc(chord.start(), point(1.0, 0.01), chord.end());
        assert_eq!(same_curve(&chord, &bow, 0.011), Some(Sense::Same));
        assert_eq!(same_curve(&chord, &bow, 0.009), None);
    }
}
