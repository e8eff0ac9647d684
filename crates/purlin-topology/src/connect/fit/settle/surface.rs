//! Laying a flat surface through its joints.

use glam::{DVec3, DVec4};
use purlin_core::JOIN;
use purlin_core::internal::ROUNDING;

use super::{Miss, STEPS, Settler};
use crate::connect::fit::carriers::Carrier;
use crate::connect::fit::layout::Stop;
use crate::kernel::equations::{Equation, Equations};
use crate::kernel::plane::Plane;

/// A surface that misses a joint by no more than this, in metres, is warped to reach it. That takes
/// up coordinates that are rounded to millimetres, and is within what a Face may stray.
const SLIGHT_WARP: f64 = 0.9 * JOIN;

impl Settler<'_> {
    /// Lays a surface through its joints, and notes those that it cannot reach and stay flat.
    pub(super) fn settle_surface(&mut self, carrier: &Carrier, mut plane: Plane, stops: &[Stop]) {
        for _ in 0..STEPS {
            match self.plane_nearer_to_joints(carrier, plane, stops) {
                Some(nearer) => plane = nearer,
                None => break,
            }
        }
        for &stop in stops {
            let at = self.freedoms[stop.joint].at;
            let place = self.slide_to_surface(&plane, &stop).unwrap_or(at);
            let by = plane.normal() * plane.height(place - stop.offset);
            if by.length() > SLIGHT_WARP {
                self.misses.push(Miss { stop, by });
            }
            self.hold(stop.joint, place, &[plane.normal()]);
        }
    }

    /// The nearest place in a surface that is open to one of its joints. `None` if there is none
    /// within the joint's reach.
    fn slide_to_surface(&self, plane: &Plane, stop: &Stop) -> Option<DVec3> {
        let freedom = &self.freedoms[stop.joint];
        let meeting =
            freedom.meeting_plane(plane.height(freedom.at - stop.offset), plane.normal())?;
        let is_free = freedom.held.0.is_empty();
        (is_free || self.may_slide(stop.joint, meeting)).then_some(meeting)
    }

    /// One step towards the plane that meets the joints that cannot slide to it; then, as far as
    /// that leaves it free, keeps its slope, and keeps its direction. `None` if it meets them all.
    fn plane_nearer_to_joints(
        &self,
        carrier: &Carrier,
        plane: Plane,
        stops: &[Stop],
    ) -> Option<Plane> {
        let normal = plane.normal();
        let level = (normal.cross(self.survey.carriers.up).try_normalize())
            .unwrap_or(plane.axes.r())
            .reject_from_normalized(normal)
            .normalize();
        let rising = normal.cross(level);

        // The unknowns are the move along the normal at the origin, and how much that grows over
        // half the size of the surface, along the level and up the slope.
        let half_size = 0.5 * carrier.size;
        let demand = |stop: &Stop| {
            let place = self.freedoms[stop.joint].at - stop.offset;
            let arm = (place - plane.origin) / half_size;
            Equation {
                row: DVec4::new(1.0, arm.dot(level), arm.dot(rising), 0.0),
                value: plane.height(place),
            }
        };
        let held = stops
            .iter()
            .filter(|stop| self.slide_to_surface(&plane, stop).is_none());
        let demands: Vec<Equation> = held.map(demand).collect();
        if demands.iter().all(|demand| demand.value.abs() <= ROUNDING) {
            return None;
        }
        let mut equations = Equations::default();
        equations.add(&demands);
        for row in [DVec4::Z, DVec4::Y] {
            equations.add(&[Equation { row, value: 0.0 }]);
        }
        let moves = equations.solution();
        let turn = (level * moves.y + rising * moves.z) / half_size;
        Plane::new(plane.origin + normal * moves.x, normal - turn)
    }
}
