//! Integration over a flat region of a surface, slice by slice.
//!
//! The sampler's `slices` are level bands of the model, numbered from 0 at the bottom, with heights
//! measured along their unit vector `up`. Samples go to its `emit` callback.

use glam::DVec2;
use purlin_core::{Bounds, Curve};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{Body, DefinedSurface, SurfaceType};
use purlin_topology::internal::{closed_intersection, integrate_area};

use super::sampler::{Sample, Sampler, Slices};
use crate::Force;
use crate::region::{bounds_of, strip};

/// The number of pieces into which each side of a region with a radial thickness is cut.
const PIECES_OF_A_SIDE: u32 = 32;

/// A load at one place of a surface.
pub(super) struct Pressure {
    /// The distance along T from the Sheet to where it acts, in metres.
    pub(super) height: f64,
    /// Its value for each square metre, in the model's axes.
    pub(super) value: Force,
}

impl Sampler<'_, '_> {
    /// Emits samples for a load over a region of a surface that is made of `body`.
    ///
    /// `boundary` lies along the surface's R and S, with the inside on its left. `pressure_at`
    /// gives the load at a place, and must be smooth beyond the region too: the rule is a fan of
    /// signed sectors, so some samples can lie outside and be taken off again.
    pub(super) fn integrate_over(
        &mut self,
        surface: &DefinedSurface,
        boundary: &[Curve],
        body: Option<&Body>,
        pressure_at: &mut dyn FnMut(&mut Self, DVec2) -> Pressure,
    ) {
        if boundary.is_empty() {
            return;
        }
        let bounds = bounds_of(boundary);
        let [lowest, highest] = outermost_slices(self.slices, surface, bounds);
        for slice in lowest..=highest {
            // The part of the region that is in this slice.
            let mut part = if lowest == highest {
                boundary.to_vec()
            } else {
                let elevation = |place| surface.point_at(place).dot(self.slices.up);
                // The band is the strip of the surface's plane between the slice's two heights.
                // There is none if it has no width near the region.
                let Some(band) = strip(elevation, self.slices.heights_of(slice), bounds) else {
                    continue;
                };
                closed_intersection(boundary, &band)
            };
            if let Some(centre) = body.and_then(radial_centre) {
                part = fanned_from(centre, &part);
            }
            // Each place has x and y along R and S, and stands for a signed area in m². Lifting
            // takes coordinates along R, S and T into the model.
            integrate_area(&part, |place, area| {
                let pressure = pressure_at(self, place.truncate());
                (self.emit)(Sample {
                    slice,
                    point: surface.plane().lift(place.with_z(pressure.height)),
                    force: pressure.value * area,
                });
            });
        }
    }
}

/// The numbers of the lowest and the highest slice that a box along a surface's R and S reaches.
fn outermost_slices(slices: &Slices, surface: &DefinedSurface, bounds: Bounds) -> [usize; 2] {
    let corners = [
        bounds.min,
        bounds.max,
        bounds.min.with_x(bounds.max.x),
        bounds.max.with_x(bounds.min.x),
    ];
    let mut reached = corners.map(|corner| slices.index_at(surface.plane().lift(corner)));
    reached.sort_unstable();
    let [lowest, .., highest] = reached;
    [lowest, highest]
}

/// The place from which a body's thickness changes radially. `None` for any other body.
fn radial_centre(body: &Body) -> Option<DVec2> {
    match body.surface_type {
        Some(SurfaceType::Radial {
            points: [(centre, _), _],
            ..
        }) => Some(centre),
        _ => None,
    }
}

/// The same boundary, arranged for integrating a thickness that is a cone about `centre`.
///
/// [`integrate_area`] takes the start of the first curve as the apex of its fan, so a line of no
/// length at the centre goes first. From there the thickness is linear along each spoke, and short
/// sides keep it smooth across them.
fn fanned_from(centre: DVec2, boundary: &[Curve]) -> Vec<Curve> {
    let apex = centre.extend(0.0);
    let mut curves = vec![Curve::line(apex, apex)];
    for side in boundary {
        let start_of = |piece: u32| side.length() * f64::from(piece) / f64::from(PIECES_OF_A_SIDE);
        for piece in 0..PIECES_OF_A_SIDE {
            curves.push(side.part(start_of(piece), start_of(piece + 1)));
        }
    }
    curves
}
