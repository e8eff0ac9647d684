//! The element nearest to a point.

use glam::DVec3;
use purlin_core::internal::{DerivedIndexes, ROUNDING};
use purlin_core::{Entity, Store, validate_point};

use super::hit::{Candidate, Geometry, Hit};
use super::index::SpatialIndex;

/// The Vertex, Edge or Face that is nearest to a point, of those that `accept` takes. `None` if
/// there is none, or if the point is not finite or is out of range.
pub(super) fn nearest(store: Store<'_>, to: DVec3, accept: impl Fn(Entity) -> bool) -> Option<Hit> {
    validate_point("the point", to).ok()?;
    // The index is an R-tree of the boxes of all Vertices, Edges and Faces, kept up to date by the
    // store. Each leaf has its element as `data`.
    let index = store.derived::<SpatialIndex>();
    let mut best: Option<Candidate> = None;
    for (leaf, squared_box_distance) in index.tree.nearest_neighbor_iter_with_distance_2(to.into())
    {
        // The boxes come nearest first, and no element is nearer than its box.
        if best.is_some_and(|best| squared_box_distance.sqrt() > best.score) {
            break;
        }
        let element = leaf.data;
        if !accept(element) {
            continue;
        }
        // Openings and load panels have no geometry here, and are seen through.
        let Some(geometry) = Geometry::of(store, element) else {
            continue;
        };
        let point = match &geometry {
            Geometry::Point(point) => *point,
            Geometry::Curve(curve) => curve.closest_point(to),
            Geometry::Region(region) => region.closest_point(to),
        };
        let distance = point.distance(to);
        // A handicap of 10 nm for each dimension lets a Vertex win a tie with an Edge, and an Edge
        // with a Face.
        let score = distance + geometry.dimension() * ROUNDING;
        let candidate = Candidate {
            hit: Hit {
                element,
                point,
                distance,
            },
            score,
        };
        // The lower score wins, and of equal scores the element with the lower id.
        if candidate.beats(store, best) {
            best = Some(candidate);
        }
    }
    best.map(|best| best.hit)
}
