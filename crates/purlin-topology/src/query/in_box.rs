//! The elements that have a point in a box.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use glam::DVec3;
use purlin_core::internal::DerivedIndexes;
use purlin_core::{Bounds, Curve, Entity, MAX_COORDINATE, SAME_POINT, Store};

use super::hit::Geometry;
use super::index::SpatialIndex;
use crate::kernel::chord::{Chord, Span};
use crate::kernel::region::Region;

/// A chord stands for its curve once the curve strays from it by no more than this, in metres. A
/// curve that passes a box about this closely may therefore count as in it.
const FLAT_ENOUGH: f64 = 10.0 * SAME_POINT;

/// The Vertices, Edges and Faces that have a point in a box, in order of id.
pub(super) fn in_box(store: Store<'_>, bounds: Bounds) -> Vec<Entity> {
    // This fails for a box that is inside out, and for one with a NaN.
    let is_a_box = bounds.min.cmple(bounds.max).all();
    if !is_a_box {
        return Vec::new();
    }
    // An infinite box is cut down to one that still holds every Vertex, and has finite corners.
    let limit = DVec3::splat(2.0 * MAX_COORDINATE);
    let bounds = Bounds {
        min: bounds.min.clamp(-limit, limit),
        max: bounds.max.clamp(-limit, limit),
    };
    let is_in_box = |element: &Entity| match Geometry::of(store, *element) {
        None => false,
        Some(Geometry::Point(point)) => bounds.contains(point),
        Some(Geometry::Curve(curve)) => curve_enters(&curve, Chord::whole(&curve), bounds),
        Some(Geometry::Region(region)) => region_enters(&region, bounds),
    };
    let mut found: Vec<Entity> = store
        .derived::<SpatialIndex>()
        .meeting(bounds)
        .filter(is_in_box)
        .collect();
    found.sort_by_key(|element| store.id(*element));
    found
}

/// The values of t, within some limits, for which `origin + t * direction` is in a box. `None` if
/// there are none. This is the slab method: the line is clipped by each pair of walls in turn.
pub(super) fn clip_line(
    bounds: Bounds,
    origin: DVec3,
    direction: DVec3,
    limits: Span,
) -> Option<Span> {
    let Span { mut from, mut to } = limits;
    for axis in 0..3 {
        let to_low_wall = bounds.min[axis] - origin[axis];
        let to_high_wall = bounds.max[axis] - origin[axis];
        if direction[axis] != 0.0 {
            let at_low_wall = to_low_wall / direction[axis];
            let at_high_wall = to_high_wall / direction[axis];
            from = from.max(at_low_wall.min(at_high_wall));
            to = to.min(at_low_wall.max(at_high_wall));
        } else if to_low_wall > 0.0 || to_high_wall < 0.0 {
            // The line runs along these walls, and is not between them.
            return None;
        }
    }
    if from <= to {
        Some(Span { from, to })
    } else {
        None
    }
}

/// Whether the stretch of a curve that a chord spans has a point in a box. The chord is halved
/// until it is clear of the box, starts in it, or stands for the curve.
fn curve_enters(curve: &Curve, chord: Chord, bounds: Bounds) -> bool {
    // The slack is the furthest that the curve can stray from the chord. It is zero for a line.
    let slack = chord.slack(curve);
    let start_to_end = Span { from: 0.0, to: 1.0 };
    if clip_line(
        bounds.grown(slack),
        chord.start,
        chord.end - chord.start,
        start_to_end,
    )
    .is_none()
    {
        return false;
    }
    if bounds.contains(chord.start) || slack <= FLAT_ENOUGH {
        return true;
    }
    chord
        .halves(curve)
        .into_iter()
        .any(|half| curve_enters(curve, half, bounds))
}

/// Whether a region has a point in a box.
///
/// Unless the boundary enters the box, the box's cut with the plane is wholly inside the region or
/// wholly outside. So it is enough to try one point of that cut, and the boundary. The boundary is
/// held in the plane's axes and is lifted into the model's, in which the box is given. A curve
/// whose shape does not fit its lifted points is passed over.
fn region_enters(region: &Region, bounds: Bounds) -> bool {
    let plane = &region.plane;
    let corner_towards =
        |direction: DVec3| DVec3::select(direction.cmpgt(DVec3::ZERO), bounds.max, bounds.min);
    let lowest_corner = corner_towards(-plane.normal());
    let highest_corner = corner_towards(plane.normal());
    let low = plane.height(lowest_corner);
    let high = plane.height(highest_corner);
    if low <= 0.0 && high >= 0.0 {
        // The line between those two corners passes through the plane at this fraction. If they are
        // equally high, both lie in it.
        let fraction = if high > low { low / (low - high) } else { 0.0 };
        if region.encloses(plane.flatten(lowest_corner.lerp(highest_corner, fraction))) {
            return true;
        }
    }
    region
        .boundary
        .iter()
        .filter_map(|flat| plane.lift_curve(flat).ok())
        .any(|curve| curve_enters(&curve, Chord::whole(&curve), bounds))
}
