//! Flat shapes and an assertion for the tests of the kernels.

use glam::DVec3;
use purlin_core::{Curve, Entity, Shape};

pub(super) fn point(x: f64, y: f64) -> DVec3 {
    DVec3::new(x, y, 0.0)
}

pub(super) fn line(start: [f64; 2], end: [f64; 2]) -> Curve {
    Curve::line(point(start[0], start[1]), point(end[0], end[1]))
}

/// Lines from each corner to the next, and from the last back to the first.
pub(super) fn polygon(corners: &[[f64; 2]]) -> Vec<Curve> {
    let side = |i: usize| line(corners[i], corners[(i + 1) % corners.len()]);
    (0..corners.len()).map(side).collect()
}

/// An anticlockwise rectangle between its lowest and its highest corner.
pub(super) fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Vec<Curve> {
    polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

/// An anticlockwise circle that starts on the +x side of its centre.
pub(super) fn circle(centre: DVec3, radius: f64) -> Curve {
    let start = centre + radius * DVec3::X;
    let normal = DVec3::Z;
    Curve::new(start, start, &Shape::Circle { centre, normal }).unwrap()
}

pub(super) fn arc(start: DVec3, through: DVec3, end: DVec3) -> Curve {
    Curve::new(start, end, &Shape::Arc { through }).unwrap()
}

/// The same closed path, run the other way.
pub(super) fn reversed(path: &[Curve]) -> Vec<Curve> {
    path.iter().rev().map(Curve::reversed).collect()
}

/// An entity that only serves to tell one vertex or edge from another.
pub(super) fn entity(number: usize) -> Entity {
    Entity::from_raw_u32(number as u32).unwrap()
}

#[track_caller]
pub(super) fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}
