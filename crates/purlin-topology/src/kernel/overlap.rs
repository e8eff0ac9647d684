//! Whether two curves have a stretch in common.

use glam::DVec3;
use purlin_core::{Curve, JOIN};

/// How far in from each end of a curve to look for another, in metres. It is more than [`JOIN`],
/// the 1 mm within which things count as touching, so a curve that only meets the end is not found.
const INSET: f64 = 3.0 * JOIN;

/// Two curves are parallel where the sine of the angle between them is below this.
const PARALLEL_SINE: f64 = 5e-3;

/// A point just inside an end of `curve` at which it runs along `other`. A stretch that two curves
/// have in common ends at an end of one of them, so asking both ways round finds any.
pub fn end_along(curve: &Curve, other: &Curve) -> Option<DVec3> {
    let inset = INSET.min(0.5 * curve.length());
    let distance = [inset, curve.length() - inset]
        .into_iter()
        .find(|distance| runs_along(curve, *distance, other))?;
    Some(curve.point_at(distance))
}

/// Whether two curves have a stretch in common.
pub(crate) fn overlap([first, second]: [&Curve; 2]) -> bool {
    end_along(first, second).is_some() || end_along(second, first).is_some()
}

/// Whether a curve, at a distance along it, lies on `other` and is parallel to it, away from the
/// ends of `other`.
fn runs_along(curve: &Curve, distance: f64, other: &Curve) -> bool {
    let point = curve.point_at(distance);
    // `closest` gives a distance along `other`.
    let along_other = other.closest(point);
    let to_nearer_end = along_other.min(other.length() - along_other);
    let sine = || {
        other
            .tangent_at(along_other)
            .cross(curve.tangent_at(distance))
            .length()
    };
    other.point_at(along_other).distance(point) <= JOIN
        && to_nearer_end > JOIN.min(0.25 * other.length())
        && sine() < PARALLEL_SINE
}
