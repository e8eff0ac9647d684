//! Loads in simpler forms with the same resultant, for formats that lack the general ones.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Curve, Entity, OrientedFaceAspect, Result, Store, View};
use purlin_structure::internal::{DefinedSurfaceInternals, SurfaceZone};
use purlin_structure::{
    Body, CurveMember, DefinedCurve, DefinedSurface, Segments, SurfaceMember, SurfaceType,
};
use purlin_topology::internal::{integrate_area, outline, signed_area};

use crate::sampling::mass_per_metre;
use crate::{
    CurveLoad, CurveLocation, CurveVariation, Field, Force, GRAVITY, HostedLoad, SurfaceLoad,
    SurfaceVariation, Trace,
};

/// How far inside the ends of a segment its section is taken, as a fraction of the member's length,
/// to be clear of the next segment.
const SEGMENT_INSET: f64 = 1e-8;

/// Three places along R and S, in metres, whose values fix a plane.
const UNIT_TRIANGLE: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];

/// The plane that has the resultant of a field over a flat region, force and moment: its
/// least-squares fit.
///
/// With b = (x, y, 1), the plane is c · b, where c solves the normal equations G c = m. Here G = ∫
/// b bᵀ dA, and m = ∫ q b dA for the field q. These say that the plane has the same integral and
/// first moments as the field. The region must have some area, or G has no inverse. `region` is its
/// boundary along the surface's R and S.
pub fn best_plane(field: &Field, region: &[Curve]) -> SurfaceVariation {
    // x and y are measured from a point of the region, so that no digits are lost far from the
    // surface's origin. An empty region has no such point, and gives values that are not finite.
    let origin = region
        .first()
        .map_or(DVec2::ZERO, |curve| curve.start().truncate());
    let mut gram = DMat3::ZERO;
    let mut moments = [Force::ZERO; 3];
    // The rule gives each of its points with the area in m² that the point stands for.
    integrate_area(region, |place, area| {
        let basis = (place.truncate() - origin).extend(1.0);
        gram += DMat3::from_cols(basis * basis.x, basis * basis.y, basis * basis.z) * area;
        let value = field.at(place.truncate());
        for (i, moment) in moments.iter_mut().enumerate() {
            *moment += value * (basis[i] * area);
        }
    });

    // G is symmetric, so the value c · b at a place is m · (G⁻¹ b).
    let inverse = gram.inverse();
    let points = UNIT_TRIANGLE.map(|offset| {
        let weights = inverse * offset.extend(1.0);
        let value: Force = (0..3).map(|i| moments[i] * weights[i]).sum();
        (origin + offset, value)
    });
    SurfaceVariation::Plane(Box::new(points))
}

/// The weight of the members of a model, as loads.
pub struct SelfWeightLoads {
    /// The loads on curve members, and then those on surface members.
    pub loads: Vec<HostedLoad>,
    /// The members whose weight is not known, or cannot be put as a load. A member is listed once
    /// for each segment or zone of it that is left out.
    pub left_out: Vec<Entity>,
}

/// The weight of all members under an acceleration in multiples of g, as loads of a case or group.
pub fn self_weight_loads(
    store: Store<'_>,
    case: Entity,
    acceleration: DVec3,
) -> Result<SelfWeightLoads> {
    let mut self_weight = SelfWeight {
        store,
        case,
        acceleration,
        loads: Vec::new(),
        left_out: Vec::new(),
    };
    for member in store.all::<CurveMember>() {
        self_weight.add_curve_member(member)?;
    }
    for member in store.all::<SurfaceMember>() {
        self_weight.add_surface_member(member)?;
    }
    Ok(SelfWeightLoads {
        loads: self_weight.loads,
        left_out: self_weight.left_out,
    })
}

/// Gathers the weights of members as loads.
struct SelfWeight<'w> {
    store: Store<'w>,
    /// The case or group that the loads belong to.
    case: Entity,
    /// In multiples of g, in the model's axes.
    acceleration: DVec3,
    loads: Vec<HostedLoad>,
    /// The members of which some weight is not in `loads`.
    left_out: Vec<Entity>,
}

impl SelfWeight<'_> {
    /// The force in N on a mass in kg.
    fn weight_of(&self, mass: f64) -> Force {
        Force::new(self.acceleration * (mass * GRAVITY))
    }

    /// Adds a load for each segment of a member, or one for the whole if it has none.
    fn add_curve_member(&mut self, member: View<'_, CurveMember>) -> Result<()> {
        let line = DefinedCurve::of(self.store, member)?;
        // The start and the end of each segment, as fractions of the member's length.
        let spans: Vec<[f64; 2]> = match member.aspect::<Segments>() {
            Some(segments) => segments
                .iter()
                .map(|(from, segment)| [from, segment.until])
                .collect(),
            None => vec![[0.0, 1.0]],
        };
        for [from, to] in spans {
            if let Some(value) = self.weight_along(&line, [from, to]) {
                let load =
                    CurveLoad::new(self.case, member, value).at(CurveLocation::Curve(from, to));
                self.loads.push(HostedLoad::Curve(load));
            } else {
                self.left_out.push(member.entity());
            }
        }
        Ok(())
    }

    /// The weight for each metre of a segment, which lies between two fractions of a member. The
    /// area of a taper is quadratic, so three values fix it. `None` if the mass is not known.
    fn weight_along(&self, line: &DefinedCurve, [from, to]: [f64; 2]) -> Option<CurveVariation> {
        let weight_at = |fraction: f64| {
            // The mass is in kg/m, at a distance in metres from the member's start.
            mass_per_metre(line, fraction * line.length()).map(|mass| self.weight_of(mass))
        };
        let start = weight_at(from + SEGMENT_INSET)?;
        let middle = weight_at(0.5 * (from + to))?;
        let end = weight_at(to - SEGMENT_INSET)?;
        if start == middle && middle == end {
            Some(CurveVariation::Uniform(start))
        } else {
            Some(CurveVariation::Parabola([start, middle, end]))
        }
    }

    /// Adds loads for each zone of a member, which is all its solid Faces that have one body. A
    /// zone whose weight is not known, or is radial, puts the member in `left_out`.
    fn add_surface_member(&mut self, member: View<'_, SurfaceMember>) -> Result<()> {
        let surface = DefinedSurface::of(self.store, member)?;
        let zones = surface.zones();
        for SurfaceZone { body, faces } in &zones {
            let Some(value) = body.and_then(|body| self.weight_over(body)) else {
                self.left_out.push(member.entity());
                continue;
            };
            let load = SurfaceLoad::new(self.case, member, value);
            if zones.len() == 1 {
                self.loads.push(HostedLoad::Surface(load));
            } else {
                self.add_on_faces(&load, &surface, faces)?;
            }
        }
        Ok(())
    }

    /// The weight of a body for each square metre. `None` if its mass is not known, or if its
    /// thickness is radial, which no plane can follow.
    fn weight_over(&self, body: &Body) -> Option<SurfaceVariation> {
        let surface_type = body.surface_type.as_ref()?;
        if matches!(surface_type, SurfaceType::Radial { .. }) {
            return None;
        }
        // Every other type has a mass that is constant or linear, so three places fix it.
        // Each mass is in kg/m², and is `None` if a density is not known.
        let [first, second, third] =
            UNIT_TRIANGLE.map(|place| surface_type.mass_at(self.store, place));
        let weights = [first?, second?, third?].map(|mass| self.weight_of(mass));
        if weights[0] == weights[1] && weights[1] == weights[2] {
            return Some(SurfaceVariation::Uniform(weights[0]));
        }
        let points = std::array::from_fn(|i| (UNIT_TRIANGLE[i], weights[i]));
        Some(SurfaceVariation::Plane(Box::new(points)))
    }

    /// Adds a load on some Faces of its surface alone, as a copy within each closed path that
    /// bounds them. A path round a hole runs clockwise, and its copy takes the load off again.
    fn add_on_faces(
        &mut self,
        load: &SurfaceLoad,
        surface: &DefinedSurface,
        faces: &[OrientedFaceAspect],
    ) -> Result<()> {
        // Each path runs with the Faces on its left, and is flattened to the surface's R and S. A
        // load acts within its outline whichever way that runs, so the sign goes on the values.
        for path in outline(self.store, faces)? {
            let curves: Vec<Curve> = path
                .iter()
                .map(|edge| Ok(surface.plane().flatten_curve(&edge.curve(self.store)?)))
                .collect::<Result<_>>()?;
            // The area is positive for a path that runs anticlockwise about T.
            let sign = signed_area(&curves).signum();
            self.loads.push(HostedLoad::Surface(SurfaceLoad {
                within: Some(Trace::along(&curves)),
                value: load.value.map(|place| place, |value| value * sign),
                ..*load
            }));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_plane_of_a_parabola_has_its_integral_and_first_moment() {
        // Over the unit square, x - 1/6 has the integral of x², 1/3, and its first moment, 1/4.
        let places = [
            [0.0, 0.0],
            [2.0, 0.0],
            [0.0, 2.0],
            [1.0, 0.0],
            [1.0, 1.0],
            [0.0, 1.0],
        ];
        let points = places.map(|[x, y]| (DVec2::new(x, y), Force::new([0.0, 0.0, x * x])));
        let parabola = SurfaceVariation::Parabola(Box::new(points))
            .field()
            .unwrap();
        let square = Trace::<DVec2>::through([[1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);

        let plane = best_plane(&parabola, &square.closed().unwrap())
            .field()
            .unwrap();
        for place in UNIT_TRIANGLE {
            assert!((plane.at(place).force.z - (place.x - 1.0 / 6.0)).abs() < 1e-12);
        }
    }
}
