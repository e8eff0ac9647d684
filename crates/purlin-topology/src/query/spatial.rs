//! The element nearest to a point, in a box, or on a ray.

use glam::DVec3;
use purlin_core::internal::{DerivedIndexes, ROUNDING};
use purlin_core::{Bounds, Curve, Edge, Entity, Face, MAX_COORDINATE, SAME_POINT, Store, Vertex};
use rstar::{AABB, SelectionFunction};

use super::index::{Boxed, SpatialIndex};
use crate::kernel::contact::{Chord, contacts};
use crate::kernel::region::Region;
use crate::roles::is_void;

/// A Vertex, Edge or Face that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The element.
    pub element: Entity,
    /// The point on it.
    pub point: DVec3,
    /// How far that is from the point that was asked for, or along the ray.
    pub distance: f64,
}

enum Geometry {
    Point(DVec3),
    Curve(Curve),
    Region(Region),
}

impl Geometry {
    /// `None` for an opening.
    fn of(store: Store<'_>, entity: Entity) -> Option<Self> {
        let point = || Some(Self::Point(store.cast::<Vertex>(entity)?.point));
        let curve = || Some(Self::Curve(store.cast::<Edge>(entity)?.curve().ok()?));
        let region = || {
            Some(Self::Region(
                Region::of_face(store.cast::<Face>(entity).filter(|f| !is_void(*f))?).ok()?,
            ))
        };
        point().or_else(curve).or_else(region)
    }

    fn dimension(&self) -> f64 {
        match self {
            Self::Point(_) => 0.0,
            Self::Curve(_) => 1.0,
            Self::Region(_) => 2.0,
        }
    }
}

/// Keeps the hit with the least score, and of equal ones the oldest element.
fn keep_best(store: Store<'_>, best: &mut Option<(f64, Hit)>, score: f64, hit: Hit) {
    if best.is_none_or(|(least, other)| {
        (score, store.id(hit.element)) < (least, store.id(other.element))
    }) {
        *best = Some((score, hit));
    }
}

pub(super) fn nearest(store: Store<'_>, to: DVec3, accept: impl Fn(Entity) -> bool) -> Option<Hit> {
    purlin_core::validate_point("the point", to).ok()?;
    let (index, mut best) = (store.derived::<SpatialIndex>(), None);
    for (item, squared) in index.tree.nearest_neighbor_iter_with_distance_2(to.into()) {
        if best.is_some_and(|(least, _)| squared.sqrt() > least) {
            break;
        }
        let Some(geometry) = accept(item.data)
            .then(|| Geometry::of(store, item.data))
            .flatten()
        else {
            continue;
        };
        let point = match &geometry {
            Geometry::Point(point) => *point,
            Geometry::Curve(curve) => curve.closest_point(to),
            Geometry::Region(region) => region.closest_point(to),
        };
        let hit = Hit {
            element: item.data,
            point,
            distance: point.distance(to),
        };
        keep_best(
            store,
            &mut best,
            hit.distance + geometry.dimension() * ROUNDING,
            hit,
        );
    }
    best.map(|(_, hit)| hit)
}

/// The parameters between which `origin + t * direction` is in the box, within these limits.
fn clip(
    bounds: Bounds,
    origin: DVec3,
    direction: DVec3,
    [mut enter, mut leave]: [f64; 2],
) -> Option<[f64; 2]> {
    for axis in 0..3 {
        let (low, high) = (
            bounds.min[axis] - origin[axis],
            bounds.max[axis] - origin[axis],
        );
        if direction[axis] != 0.0 {
            let (a, b) = (low / direction[axis], high / direction[axis]);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if low > 0.0 || high < 0.0 {
            return None;
        }
    }
    (enter <= leave).then_some([enter, leave])
}

fn enters(curve: &Curve, chord: Chord, bounds: Bounds) -> bool {
    let (slack, [a, b]) = (chord.slack(curve), chord.ends);
    clip(bounds.grown(slack), a, b - a, [0.0, 1.0]).is_some()
        && (bounds.contains(a)
            || slack <= 10.0 * SAME_POINT
            || chord
                .halves(curve)
                .into_iter()
                .any(|half| enters(curve, half, bounds)))
}

pub(super) fn in_box(store: Store<'_>, bounds: Bounds) -> Vec<Entity> {
    if !bounds.min.cmple(bounds.max).all() {
        return Vec::new();
    }
    let limit = DVec3::splat(2.0 * MAX_COORDINATE);
    let bounds = Bounds {
        min: bounds.min.clamp(-limit, limit),
        max: bounds.max.clamp(-limit, limit),
    };
    let touches = |entity: &Entity| match Geometry::of(store, *entity) {
        None => false,
        Some(Geometry::Point(point)) => bounds.contains(point),
        Some(Geometry::Curve(curve)) => enters(&curve, Chord::whole(&curve), bounds),
        Some(Geometry::Region(region)) => {
            let mut boundary = region
                .boundary
                .iter()
                .filter_map(|flat| region.plane.lift_curve(flat).ok());
            // With no boundary in the box, the box's cut with the plane is wholly inside the region
            // or wholly outside.
            let normal = region.plane.normal();
            let [low, high] = [-normal, normal]
                .map(|n| DVec3::select(n.cmpgt(DVec3::ZERO), bounds.max, bounds.min));
            let (below, above) = (region.plane.height(low), region.plane.height(high));
            let in_plane = low.lerp(
                high,
                if above > below {
                    below / (below - above)
                } else {
                    0.0
                },
            );
            (below <= 0.0 && above >= 0.0 && region.encloses(region.plane.flatten(in_plane)))
                || boundary.any(|curve| enters(&curve, Chord::whole(&curve), bounds))
        }
    };
    let mut found: Vec<Entity> = store
        .derived::<SpatialIndex>()
        .meeting(bounds)
        .filter(touches)
        .collect();
    found.sort_by_key(|entity| store.id(*entity));
    found
}

struct Ray {
    origin: DVec3,
    direction: DVec3,
    radius: f64,
}

impl Ray {
    fn through(&self, envelope: &AABB<[f64; 3]>) -> Option<[f64; 2]> {
        let bounds = Bounds {
            min: envelope.lower().into(),
            max: envelope.upper().into(),
        };
        clip(
            bounds.grown(self.radius),
            self.origin,
            self.direction,
            [0.0, f64::INFINITY],
        )
    }

    fn meets(&self, geometry: &Geometry, [enter, leave]: [f64; 2]) -> Option<DVec3> {
        let stretch = Curve::line(
            self.origin + self.direction * enter,
            self.origin + self.direction * leave,
        );
        match geometry {
            Geometry::Point(point) => {
                (stretch.distance_to(*point) <= self.radius).then_some(*point)
            }
            Geometry::Curve(curve) => contacts(&stretch, curve, self.radius)
                .first()
                .map(|c| curve.point_at(c.at[1])),
            Geometry::Region(region) => {
                let along =
                    -region.plane.height(self.origin) / self.direction.dot(region.plane.normal());
                let point = self.origin + self.direction * along;
                (along >= 0.0 && point.is_finite() && region.encloses(region.plane.flatten(point)))
                    .then_some(point)
            }
        }
    }
}

impl SelectionFunction<Boxed<Entity>> for &Ray {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.through(envelope).is_some()
    }
}

pub(super) fn pick(store: Store<'_>, origin: DVec3, direction: DVec3, radius: f64) -> Option<Hit> {
    purlin_core::validate_point("the ray", origin.abs().max(DVec3::splat(radius)))
        .ok()
        .filter(|()| origin.is_finite())?;
    let ray = Ray {
        origin,
        direction: direction.try_normalize()?,
        radius: radius.max(SAME_POINT),
    };
    let (index, mut best) = (store.derived::<SpatialIndex>(), None);
    for item in index.tree.locate_with_selection_function(&ray) {
        let Some(span) = ray.through(&rstar::RTreeObject::envelope(item)) else {
            continue;
        };
        let Some(geometry) = Geometry::of(store, item.data) else {
            continue;
        };
        if let Some(point) = ray.meets(&geometry, span) {
            let hit = Hit {
                element: item.data,
                point,
                distance: (point - origin).dot(ray.direction),
            };
            keep_best(
                store,
                &mut best,
                hit.distance + geometry.dimension() * 2.0 * ray.radius,
                hit,
            );
        }
    }
    best.map(|(_, hit)| hit)
}
