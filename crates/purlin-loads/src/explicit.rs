//! Loads in simpler forms with the same resultant, for formats that lack the general ones.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Curve, Entity, Result, Store};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface, SurfaceMember, SurfaceType};
use purlin_topology::internal::{integrate_area, outline};

use crate::{
    CurveLoad, CurveLocation, CurveVariation, Field, Force, GRAVITY, HostedLoad, SurfaceLoad,
    SurfaceVariation, Trace,
};

/// The plane that has the resultant of a field over a flat region, force and moment: its
/// least-squares fit.
pub fn best_plane(field: &Field, region: &[Curve]) -> SurfaceVariation {
    let origin = region
        .first()
        .map_or(DVec2::ZERO, |curve| curve.start().truncate());
    let (mut gram, mut sums) = (DMat3::ZERO, [Force::ZERO; 3]);
    integrate_area(region, |place, weight| {
        let terms = (place.truncate() - origin).extend(1.0);
        gram += DMat3::from_cols(terms * terms.x, terms * terms.y, terms * terms.z) * weight;
        (0..3).for_each(|term| sums[term] += field.at(place.truncate()) * (terms[term] * weight));
    });
    let at = |offset: DVec2| {
        (
            origin + offset,
            (0..3)
                .map(|term| sums[term] * (gram.inverse() * offset.extend(1.0))[term])
                .sum(),
        )
    };
    SurfaceVariation::Plane(Box::new([DVec2::ZERO, DVec2::X, DVec2::Y].map(at)))
}

/// The weight of all members under an acceleration in multiples of g, as loads; and the members
/// whose weight is not known, or cannot be put so.
pub fn self_weight_loads(
    store: Store<'_>,
    case: Entity,
    vector: DVec3,
) -> Result<(Vec<HostedLoad>, Vec<Entity>)> {
    let (mut loads, mut left_out) = (Vec::new(), Vec::new());
    let weight = |mass: f64| Force::new(vector * (mass * GRAVITY));
    for member in store.all::<CurveMember>() {
        let line = DefinedCurve::of(store, member)?;
        let at = |fraction: f64| {
            line.section_at(fraction * line.length())
                .and_then(|s| Some(weight(s.profile.area()? * s.material?.density?)))
        };
        let spans: Vec<[f64; 2]> = member
            .aspect::<purlin_structure::Segments>()
            .map_or(vec![[0.0, 1.0]], |all| {
                all.iter().map(|(from, s)| [from, s.until]).collect()
            });
        for [from, to] in spans {
            // The area of a taper is quadratic. The ends are taken a little inside, clear of the
            // next segment.
            let value = match [from + 1e-8, 0.5 * (from + to), to - 1e-8].map(at) {
                [Some(a), Some(b), Some(c)] if a == b && b == c => CurveVariation::Uniform(a),
                [Some(a), Some(b), Some(c)] => CurveVariation::Parabola([a, b, c]),
                _ => {
                    left_out.push(member.entity());
                    continue;
                }
            };
            loads.push(HostedLoad::Curve(
                CurveLoad::new(case, member, value).at(CurveLocation::Curve(from, to)),
            ));
        }
    }
    for member in store.all::<SurfaceMember>() {
        let surface = DefinedSurface::of(store, member)?;
        let zones = surface.zones();
        for (body, faces) in &zones {
            let made_of = body
                .and_then(|body| body.surface_type.as_ref())
                .filter(|t| !matches!(t, SurfaceType::Radial { .. }));
            let value = match [DVec2::ZERO, DVec2::X, DVec2::Y]
                .map(|place| Some((place, weight(made_of?.mass_at(store, place)?))))
            {
                [Some(a), Some(b), Some(c)] if a.1 == b.1 && b.1 == c.1 => {
                    SurfaceVariation::Uniform(a.1)
                }
                [Some(a), Some(b), Some(c)] => SurfaceVariation::Plane(Box::new([a, b, c])),
                _ => {
                    left_out.push(member.entity());
                    continue;
                }
            };
            let load = SurfaceLoad::new(case, member, value);
            if zones.len() == 1 {
                loads.push(HostedLoad::Surface(load));
                continue;
            }
            // A hole in a zone is an outline with the load taken off again.
            for cycle in outline(store, faces)? {
                let curves: Vec<Curve> = cycle
                    .iter()
                    .map(|used| Ok(surface.plane().flatten_curve(&used.curve(store)?)))
                    .collect::<Result<_>>()?;
                let value = load.value.map(
                    |place| place,
                    |value| value * purlin_topology::internal::signed_area(&curves).signum(),
                );
                loads.push(HostedLoad::Surface(
                    SurfaceLoad {
                        value,
                        ..load.clone()
                    }
                    .within(Trace::along(&curves)),
                ));
            }
        }
    }
    Ok((loads, left_out))
}
