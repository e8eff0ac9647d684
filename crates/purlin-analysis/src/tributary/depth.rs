//! Where the solid of a curve member lies, across the plane of a surface. A solid is the box round
//! its section, with its offsets.

use glam::{DVec2, DVec3};
use purlin_core::{Entity, NEAR_MISS, Result, SAME_POINT};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedCurve, DefinedSurface, PhysicalOffsets, PlacementPoint};

/// The heights of a solid above the plane of a surface, in metres along the surface's T.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    low: f64,
    high: f64,
}

/// The corners of a member's section, where it is closest to a point. A section that has no shape
/// is only the point of the member's line.
pub(super) fn section_corners(
    surface: &DefinedSurface,
    member: Entity,
    near: DVec3,
) -> Result<[DVec3; 4]> {
    let store = surface.sheet.store();
    let line = DefinedCurve::of(store, member)?;
    let at = line.chain.closest(near);
    let drawn = store.cast::<PhysicalOffsets>(member);
    let drawn = drawn.map_or(DVec2::ZERO, |offsets| offsets.0.at(at / line.length()));
    let [first, second] = [PlacementPoint::LeftTop, PlacementPoint::RightBottom]
        .map(|corner| line.eccentricity(at, corner).unwrap_or_default() + drawn);
    let point = line.chain.point_at(at);
    let axes = line.axes_at(at);
    let corners = [
        first,
        first.with_x(second.x),
        second,
        first.with_y(second.y),
    ];
    Ok(corners.map(|corner| point + axes.s() * corner.x + axes.t() * corner.y))
}

impl Depth {
    /// That of a member's section, where it is closest to a point.
    pub(super) fn of(surface: &DefinedSurface, member: Entity, near: DVec3) -> Result<Self> {
        let corners = section_corners(surface, member, near)?;
        let heights = corners.map(|corner| surface.plane().height(corner));
        Ok(Self {
            low: heights.into_iter().fold(f64::MAX, f64::min),
            high: heights.into_iter().fold(f64::MIN, f64::max),
        })
    }

    /// The air between it and the plane. It is below zero if the plane passes through it.
    pub(super) fn air(self) -> f64 {
        self.low.max(-self.high)
    }

    pub(super) fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    fn size(self) -> f64 {
        self.high - self.low
    }

    /// Whether the two lie one on the other, and this one has the sheeting on it. In a floor that
    /// is the upper one, unless a shallower one hangs below with the plane in it. In a wall it is
    /// the shallower one. `rise` is the upward part of the surface's T, and is zero for a wall.
    pub(super) fn is_in_front_of(self, other: Self, rise: f64) -> bool {
        let overlap = -(self.low - other.high).max(other.low - self.high);
        if overlap > NEAR_MISS.min(0.5 * self.size().min(other.size())) + SAME_POINT {
            return false;
        }
        let is_shallower = |one: Self, another: Self| one.size() < another.size() - SAME_POINT;
        let hangs =
            |lower: Self, upper: Self| is_shallower(lower, upper) && lower.air() < -SAME_POINT;
        if rise == 0.0 {
            is_shallower(self, other)
        } else if (self.middle() - other.middle()) * rise > 0.0 {
            !hangs(other, self)
        } else {
            hangs(self, other)
        }
    }
}
