//! The first element on a ray.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use glam::DVec3;
use purlin_core::internal::DerivedIndexes;
use purlin_core::{Bounds, Curve, SAME_POINT, Store, validate_point};
use rstar::{AABB, RTreeObject, SelectionFunction};

use super::hit::{Candidate, Geometry, Hit};
use super::in_box::clip_line;
use super::index::{Leaf, SpatialIndex};
use crate::kernel::chord::Span;
use crate::kernel::contact::contacts;

/// The first Vertex, Edge or Face that a ray meets. `None` if it meets nothing, if it has no
/// direction, or if its origin or radius is out of range.
pub(super) fn pick(store: Store<'_>, origin: DVec3, direction: DVec3, radius: f64) -> Option<Hit> {
    validate_point("the ray", origin.abs().max(DVec3::splat(radius))).ok()?;
    // The test above takes the greater of each coordinate and the radius, which can hide a
    // coordinate that is NaN.
    if !origin.is_finite() {
        return None;
    }
    let ray = Ray {
        origin,
        direction: direction.try_normalize()?,
        radius: radius.max(SAME_POINT),
    };
    let index = store.derived::<SpatialIndex>();
    let mut best = None;
    for leaf in index.tree.locate_with_selection_function(&ray) {
        let element = leaf.data;
        if let Some(span) = ray.span_through(&leaf.envelope())
            && let Some(geometry) = Geometry::of(store, element)
            && let Some(point) = ray.meets(&geometry, span)
        {
            let distance = (point - origin).dot(ray.direction);
            // A handicap of the ray's diameter for each dimension lets a Vertex or an Edge win over
            // what it bounds.
            let score = distance + geometry.dimension() * 2.0 * ray.radius;
            let candidate = Candidate {
                hit: Hit {
                    element,
                    point,
                    distance,
                },
                score,
            };
            if candidate.beats(store, best) {
                best = Some(candidate);
            }
        }
    }
    best.map(|best| best.hit)
}

/// A half line with a thickness, in the model's coordinates.
struct Ray {
    origin: DVec3,
    /// A unit vector.
    direction: DVec3,
    /// How closely the ray must pass a Vertex or an Edge to meet it, in metres.
    radius: f64,
}

impl Ray {
    /// The point at a distance from the origin.
    fn point_at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// The stretch of the ray that is in a box grown by the radius. `None` if it misses the box.
    fn span_through(&self, envelope: &AABB<[f64; 3]>) -> Option<Span> {
        let bounds = Bounds {
            min: envelope.lower().into(),
            max: envelope.upper().into(),
        };
        let ahead = Span {
            from: 0.0,
            to: f64::INFINITY,
        };
        clip_line(
            bounds.grown(self.radius),
            self.origin,
            self.direction,
            ahead,
        )
    }

    /// The point of some geometry at which the ray first meets it, if it does. `span` is the
    /// stretch of the ray that passes through the geometry's box.
    fn meets(&self, geometry: &Geometry, span: Span) -> Option<DVec3> {
        let stretch = Curve::line(self.point_at(span.from), self.point_at(span.to));
        match geometry {
            Geometry::Point(point) if stretch.distance_to(*point) <= self.radius => Some(*point),
            Geometry::Point(_) => None,
            Geometry::Curve(curve) => {
                // The contacts come in order along the stretch, so the first is the nearest.
                let contacts = contacts(&stretch, curve, self.radius);
                Some(curve.point_at(contacts.first()?.along_second))
            }
            Geometry::Region(region) => {
                // The height over the plane is h₀ + t (direction · normal), and is zero at this t.
                // A ray parallel to the plane gives no finite point.
                let plane = &region.plane;
                let distance = -plane.height(self.origin) / self.direction.dot(plane.normal());
                let point = self.point_at(distance);
                if distance >= 0.0 && point.is_finite() && region.encloses(plane.flatten(point)) {
                    Some(point)
                } else {
                    None
                }
            }
        }
    }
}

/// A search of the tree opens only the nodes whose boxes the ray passes through.
impl SelectionFunction<Leaf> for &Ray {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.span_through(envelope).is_some()
    }
}
