//! The samples of a member's mass.
//!
//! Samples go to the sampler's `emit` callback. `known_or_zero` gives zero for `None`, and records
//! in the sampler what was not known, for a warning about the member.

use glam::DVec3;
use purlin_core::{Entity, Result};
use purlin_structure::internal::{
    BodyInternals, DefinedCurveInternals, DefinedSurfaceInternals, SurfaceZone,
};
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface, PlacementSurface};

use super::area_rule::Pressure;
use super::line_rule::{Integrand, stations};
use super::sampler::{Sampler, Unknown};
use crate::force::PointForce;
use crate::{Eccentricity, Force};

/// The mass of a curve member in kg/m, at a distance along it. `None` if its section, the section's
/// area, its material or the material's density is not known.
pub(crate) fn mass_per_metre(line: &DefinedCurve, at: f64) -> Option<f64> {
    let section = line.section_at(at)?;
    Some(section.profile.area()? * section.material?.density?)
}

impl Sampler<'_, '_> {
    /// Emits the mass of a curve or surface member. Each sample carries its mass, in kg, as a force
    /// along X. A mass that is not known counts as zero, and is noted.
    pub(crate) fn sample_mass(&mut self, member: Entity) -> Result<()> {
        if self.store.cast::<CurveMember>(member).is_some() {
            self.mass_of_curve_member(member)
        } else {
            self.mass_of_surface_member(member)
        }
    }

    /// Emits the mass at the centroid of each section, as a force along X.
    fn mass_of_curve_member(&mut self, member: Entity) -> Result<()> {
        let line = DefinedCurve::of(self.store, member)?;
        // A plain member has straight Edges and no segments, so its one section need be measured
        // only once.
        let is_plain = line.is_plain();
        let plain_mass = if is_plain {
            mass_per_metre(&line, 0.0)
        } else {
            None
        };
        let mut per_metre = |sampler: &mut Self, at: f64| {
            let mass = if is_plain {
                plain_mass
            } else {
                mass_per_metre(&line, at)
            };
            let mass = sampler.known_or_zero(mass, Unknown::Weight);
            // Where there is no mass, it is not worth a warning that the centroid is not known.
            let to_centroid = if mass == 0.0 {
                DVec3::ZERO
            } else {
                sampler.arm_in_section(&line, at, line.axes_at(at), Eccentricity::None)
            };
            PointForce {
                point: line.chain.point_at(at) + to_centroid,
                force: Force::new(DVec3::X * mass),
            }
        };
        // The rule runs from the least of these distances to the greatest, and is cut at each. The
        // stations include both ends of the member, and between them it turns little.
        let mut breaks = line.breaks();
        breaks.extend(stations(&line.chain));
        let axis = |at| line.chain.point_at(at);
        self.integrate_along(breaks, Integrand::along(&line), &axis, &mut per_metre);
        Ok(())
    }

    /// Emits the mass in the middle of the thickness, as a force along X. Openings have none.
    fn mass_of_surface_member(&mut self, member: Entity) -> Result<()> {
        let store = self.store;
        let surface = DefinedSurface::of(store, member)?;
        for SurfaceZone { body, faces } in surface.zones() {
            // A zone is the solid Faces that have one body. Its mass is in kg/m², at a place along
            // R and S, and heights are along T from the Sheet.
            let boundary = surface.flat_boundary(&faces)?;
            self.integrate_over(&surface, &boundary, body, &mut |sampler, place| {
                let mass = body.and_then(|body| body.surface_type.as_ref()?.mass_at(store, place));
                let mass = sampler.known_or_zero(mass, Unknown::Weight);
                // The height is unknown only if there is no thickness. The mass is then zero, so
                // the height does not matter.
                let middle = body.and_then(|body| body.height_of(PlacementSurface::Middle, place));
                Pressure {
                    height: middle.unwrap_or(0.0),
                    value: Force::new(DVec3::X * mass),
                }
            });
        }
        Ok(())
    }
}
