//! Curves and assertions that the tests of curves, chains and axes share.

use glam::{DVec3, dvec3};

use super::{Curve, Shape};

/// How far a result may be from its closed form. The curves are a few metres long, and their
/// lengths are good to about 1e-12.
const TOLERANCE: f64 = 1e-10;

/// Asserts that a number is within [`TOLERANCE`] of another.
#[track_caller]
pub(super) fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < TOLERANCE,
        "{actual} is not {expected}"
    );
}

/// Asserts that a point or vector is within [`TOLERANCE`] of another.
#[track_caller]
pub(super) fn assert_same_vector(actual: DVec3, expected: DVec3) {
    assert!(
        actual.distance(expected) < TOLERANCE,
        "{actual} is not {expected}"
    );
}

/// The arc through three points.
pub(super) fn arc(start: [f64; 3], through: [f64; 3], end: [f64; 3]) -> Curve {
    let shape = Shape::Arc {
        through: through.into(),
    };
    Curve::new(start.into(), end.into(), &shape).unwrap()
}

/// The curve (3t, 3t², 2t³), from t = 0 to 1, which lies in no plane. Its speed is 3 + 6t², so the
/// length to t is 3t + 2t³.
pub(super) fn twisted_cubic() -> Curve {
    let shape = Shape::Bezier {
        controls: [dvec3(1.0, 0.0, 0.0), dvec3(2.0, 1.0, 0.0)],
    };
    Curve::new(DVec3::ZERO, dvec3(3.0, 3.0, 2.0), &shape).unwrap()
}
