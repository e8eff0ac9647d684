//! Restating what is given in the axes of one surface in those of another in the same plane.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use purlin_core::{Curve, Entity, Result, Store};
use purlin_topology::internal::Plane;

use super::{Body, PlacementSurface, SurfaceType};
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};

/// Two directions are parallel if the sine of the angle between them is below this. It is what a
/// millimetre does to a side of a metre.
const PARALLEL_SINE: f64 = 1e-3;
/// Axes whose unit vectors are this near each other differ only by rounding.
const ROUNDING: f64 = 1e-12;

/// From the origin and axes of one surface to those of another, which may face the other way.
#[derive(Clone, Copy)]
pub struct ChangeOfAxes {
    from: Plane,
    to: Plane,
}

impl ChangeOfAxes {
    /// The change between two surface members, supports or panels.
    pub fn between(store: Store<'_>, from: Entity, to: Entity) -> Result<Self> {
        Ok(Self {
            from: *DefinedSurface::of(store, from)?.plane(),
            to: *DefinedSurface::of(store, to)?.plane(),
        })
    }

    /// Whether the two face opposite ways.
    pub fn flips(&self) -> bool {
        self.from.normal().dot(self.to.normal()) < 0.0
    }

    /// Whether the old R lies across the new one, and neither along it nor against it.
    pub fn turns(&self) -> bool {
        !self.carries_direction(0.0, 0.0)
    }

    /// Whether a line at the angle `from` to the old R is parallel to one at `to` to the new R.
    pub fn carries_direction(&self, from: f64, to: f64) -> bool {
        (self.angle(from) - to).sin().abs() < PARALLEL_SINE
    }

    /// Whether R, S and T are the same, wherever the origins are.
    pub fn keeps_axes(&self) -> bool {
        let [from, to] = [self.from.axes, self.to.axes];
        from.r().distance(to.r()) <= ROUNDING && from.t().distance(to.t()) <= ROUNDING
    }

    /// Whether nothing changes, so that numbers can stay exactly as they are.
    fn is_none(&self) -> bool {
        self.keeps_axes() && self.from.origin.distance(self.to.origin) <= ROUNDING
    }

    /// A place along R and S.
    pub fn place(&self, place: DVec2) -> DVec2 {
        if self.is_none() {
            return place;
        }
        self.to
            .flatten(self.from.lift(place.extend(0.0)))
            .truncate()
    }

    /// A flat curve. If the change flips, what was on its left is then on its right.
    pub fn curve(&self, flat: &Curve) -> Result<Curve> {
        if self.is_none() {
            return Ok(flat.clone());
        }
        Ok(self.to.flatten_curve(&self.from.lift_curve(flat)?))
    }

    /// A vector along R, S and T.
    pub fn vector(&self, local: DVec3) -> DVec3 {
        if self.keeps_axes() {
            return local;
        }
        self.to.axes.to_local(self.from.axes.to_global(local))
    }

    /// The angle of a line to R, in radians. A line has no sense, so an angle that changes comes
    /// out from 0 to π.
    fn angle(&self, angle: f64) -> f64 {
        if self.keeps_axes() {
            return angle;
        }
        let along = self.vector(DVec2::from_angle(angle).extend(0.0));
        if along.y.abs() <= ROUNDING {
            0.0
        } else {
            along.truncate().to_angle().rem_euclid(PI)
        }
    }

    /// A level of the thickness, with a distance from it along T.
    pub fn level(&self, level: PlacementSurface, offset: f64) -> (PlacementSurface, f64) {
        if !self.flips() {
            return (level, offset);
        }
        let opposite = match level {
            PlacementSurface::Top => PlacementSurface::Bottom,
            PlacementSurface::Middle => PlacementSurface::Middle,
            PlacementSurface::Bottom => PlacementSurface::Top,
        };
        // Subtracting from zero, unlike negating, never gives -0.
        (opposite, 0.0 - offset)
    }

    /// The body that lies in space as this one does. A deck keeps its ribs towards -T, and so does
    /// not survive a flip.
    pub(crate) fn body(&self, body: &Body) -> Body {
        let mut body = body.clone();
        (body.placement, body.offset) = self.level(body.placement, body.offset);
        body.layout_angle = self.angle(body.layout_angle);
        let points: &mut [(DVec2, f64)] = match &mut body.surface_type {
            Some(SurfaceType::Tapered { points, .. }) => points,
            Some(SurfaceType::Radial { points, .. }) => points,
            _ => &mut [],
        };
        for (place, _) in points {
            *place = self.place(*place);
        }
        body
    }
}
