//! Loads and surfaces in simpler forms that come to the same.

use glam::{DVec2, DVec3};
use purlin_core::internal::Losses;
use purlin_core::{Chain, Curve, Entity};
use purlin_loads::internal::{StraightPart, stretch_of};
use purlin_structure::SurfaceType;

/// How many straight parts stand for a parabola, or for a curve under a projection that a format
/// lacks.
pub const STRAIGHT_PARTS_PER_CURVE: u32 = 8;

/// Turns a projected line load into values for each metre of the line itself.
///
/// The load acts between the distances `from` and `to` along the chain. The spans of its `parts`,
/// and of the result, are fractions of that stretch. The values of `parts` are for each metre as
/// seen along the unit vector `along`.
///
/// A piece of length l with the chord c is seen as |c × along| long, so its values are scaled by
/// |c × along| / l. That is exact on a straight stretch. A curve is cut into
/// [`STRAIGHT_PARTS_PER_CURVE`] pieces.
pub fn along_length(
    chain: &Chain,
    [from, to]: [f64; 2],
    parts: &[StraightPart],
    along: DVec3,
) -> Vec<StraightPart> {
    let mut pieces = Vec::new();
    for part in parts {
        let [start, end] = part.span;
        let [at_start, at_end] = part.values;
        let value_at =
            |fraction: f64| at_start + (at_end - at_start) * ((fraction - start) / (end - start));
        let distances = [start, end].map(|fraction| from + (to - from) * fraction);
        let mut reached = start;
        // These are the curves of the chain in order, cut off at the two distances.
        for curve in stretch_of(chain, distances) {
            let steps = if curve.is_line() {
                1
            } else {
                STRAIGHT_PARTS_PER_CURVE
            };
            let fraction_per_step = curve.length() / f64::from(steps) / (to - from);
            for step in 0..steps {
                let on_curve =
                    [step, step + 1].map(|i| curve.length() * f64::from(i) / f64::from(steps));
                let seen = share_seen(&curve, on_curve, along);
                let span = [reached, reached + fraction_per_step];
                let values = span.map(|fraction| value_at(fraction) * seen);
                pieces.push(StraightPart { span, values });
                reached += fraction_per_step;
            }
        }
    }
    pieces
}

/// The length of the chord between two distances on a curve, as seen along a unit vector, for each
/// metre of the curve between them.
fn share_seen(curve: &Curve, [from, to]: [f64; 2], along: DVec3) -> f64 {
    let chord = curve.point_at(to) - curve.point_at(from);
    chord.cross(along).length() / (to - from)
}

/// The thickness in metres to write for a surface, at a place along its R and S.
///
/// For a deck it is that of a plain slab of the same weight: the mass for each square metre over
/// the density of its material. The deck is reported as lost, at its `owner`. Any other surface,
/// and a deck for which a density is zero or not known, gives its overall thickness.
pub fn plain_thickness(
    losses: &mut Losses,
    made_of: &SurfaceType,
    place: DVec2,
    owner: Entity,
) -> f64 {
    let is_deck = matches!(
        made_of,
        SurfaceType::SteelDeck { .. } | SurfaceType::CompositeDeck { .. }
    );
    if !is_deck {
        return made_of.thickness_at(place);
    }
    losses.lose_behaviour(
        "a deck, which is written as a plain slab of the same weight",
        owner,
    );
    let store = losses.store();
    // The material of a composite deck is its filling, while its mass includes the steel too.
    if let Some(material) = made_of.material()
        && let Ok(material) = store.get(material)
        && let Some(density) = material.density
        && density > 0.0
        && let Some(mass_per_area) = made_of.mass_at(store, place)
    {
        mass_per_area / density
    } else {
        made_of.thickness_at(place)
    }
}
