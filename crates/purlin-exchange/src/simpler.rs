//! Loads and surfaces in simpler forms that come to the same.

use glam::{DVec2, DVec3};
use purlin_core::internal::Losses;
use purlin_core::{Chain, Entity};
use purlin_loads::Force;
use purlin_loads::internal::stretch_of;
use purlin_structure::SurfaceType;

/// How many straight parts stand for a parabola, or for a curve under a projection that a format
/// lacks.
pub const STEPS: u32 = 8;

/// Projected values for each metre of the line itself: exact on straight stretches, and by chords
/// on curves.
pub fn along_length(
    chain: &Chain,
    [from, to]: [f64; 2],
    parts: &[([f64; 2], [Force; 2])],
    along: DVec3,
) -> Vec<([f64; 2], [Force; 2])> {
    let mut result = Vec::new();
    for &([start, end], [first, second]) in parts {
        let mut reached = start;
        for curve in stretch_of(chain, [start, end].map(|share| from + (to - from) * share)) {
            let steps = if curve.is_line() { 1 } else { STEPS };
            for step in 0..steps {
                let ([a, b], share) = (
                    [step, step + 1].map(|i| curve.length() * f64::from(i) / f64::from(steps)),
                    curve.length() / f64::from(steps) / (to - from),
                );
                let seen = (curve.point_at(b) - curve.point_at(a))
                    .cross(along)
                    .length()
                    / (b - a);
                result.push((
                    [reached, reached + share],
                    [reached, reached + share].map(|at| {
                        (first + (second - first) * ((at - start) / (end - start))) * seen
                    }),
                ));
                reached += share;
            }
        }
    }
    result
}

/// The thickness of a plain slab that weighs what a deck does, or else the thickness at a place.
pub fn plain_thickness(
    losses: &mut Losses,
    made_of: &SurfaceType,
    place: DVec2,
    owner: Entity,
) -> f64 {
    if !matches!(
        made_of,
        SurfaceType::SteelDeck { .. } | SurfaceType::CompositeDeck { .. }
    ) {
        return made_of.thickness_at(place);
    }
    losses.lose_behaviour(
        "a deck, which is written as a plain slab of the same weight",
        owner,
    );
    let density = made_of
        .material()
        .and_then(|material| losses.store().get(material).ok()?.density)
        .filter(|density| *density > 0.0);
    made_of
        .mass_at(losses.store(), place)
        .zip(density)
        .map_or(made_of.thickness_at(place), |(mass, density)| {
            mass / density
        })
}
