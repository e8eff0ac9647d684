//! Fixities and vectors, put into other axes.

use glam::{DMat3, DVec3};
use purlin_core::internal::FixityInternals;
use purlin_core::{Axes, Fixities, Fixity};

/// Two axes count as square to each other if the cosine between them is below this, which is a
/// microradian off a right angle.
const SQUARE_COSINE: f64 = 1e-6;

/// A cosine this near to -1, 0 or 1 is taken to differ from it only by rounding.
const COSINE_ROUNDING: f64 = 1e-12;

/// Takes fixities along and about the axes `from`, and gives the same fixities in the axes `to`.
/// `None` unless each new axis is parallel to an old one, or mixes only old ones that have the same
/// linear law.
pub fn fixities_in_axes(fixities: Fixities, from: Axes, to: Axes) -> Option<Fixities> {
    let in_new_axes = |held: [Fixity; 3]| {
        let [r, s, t] = [to.r(), to.s(), to.t()].map(|axis| held_along(held, from.to_local(axis)));
        Some([r?, s?, t?])
    };
    Some(Fixities {
        translation: in_new_axes(fixities.translation)?,
        rotation: in_new_axes(fixities.rotation)?,
    })
}

/// How a new axis is held. `held` has the fixities of the three old axes, and `cosines` the cosines
/// between them and the new axis.
///
/// The new axis is held as the nearest old axis is, with tension and compression exchanged if it
/// points the other way. `None` if it also leans towards an axis that is held differently, or if it
/// is skew and the law is one-sided or nonlinear, since such laws do not add up as vectors.
fn held_along(held: [Fixity; 3], cosines: DVec3) -> Option<Fixity> {
    let nearest = cosines.abs().max_position();
    let fixity = held[nearest];
    let is_linear = !fixity.is_one_sided() && fixity != Fixity::Nonlinear;
    let agrees = |old: usize| {
        old == nearest || cosines[old].abs() < SQUARE_COSINE || (held[old] == fixity && is_linear)
    };
    if !(0..3).all(agrees) {
        return None;
    }
    if cosines[nearest] < 0.0 {
        Some(fixity.flipped())
    } else {
        Some(fixity)
    }
}

/// A function that takes a vector's parts along the axes `from`, and gives its parts along `to`.
/// A turn by right angles is exact, and no part is a negative zero.
pub fn change_of_axes(from: Axes, to: Axes) -> impl Fn(DVec3) -> DVec3 {
    // Each column is an old axis as seen in the new ones.
    let columns = [from.r(), from.s(), from.t()]
        .map(|axis| to.to_local(axis).to_array().map(snapped_to_whole));
    let turn = DMat3::from_cols_array_2d(&columns);
    move |vector| turn * vector + 0.0
}

/// A cosine, made exactly -1, 0 or 1 if it is one of those but for rounding.
fn snapped_to_whole(cosine: f64) -> f64 {
    if (cosine - cosine.round()).abs() < COSINE_ROUNDING {
        cosine.round()
    } else {
        cosine
    }
}

#[cfg(test)]
mod tests {
    use purlin_core::Fixity::{CompressionOnly, Fixed, Released, Spring, TensionOnly};

    use super::*;

    /// The model's axes, turned anticlockwise about Z.
    fn turned(degrees: f64) -> Axes {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        Axes::new(DVec3::new(cosine, sine, 0.0), DVec3::Z).unwrap()
    }

    /// A support with these translations, and free to turn, as seen in turned axes.
    fn translations_in(translation: [Fixity; 3], degrees: f64) -> Option<[Fixity; 3]> {
        let fixities = Fixities {
            translation,
            rotation: [Released; 3],
        };
        fixities_in_axes(fixities, Axes::GLOBAL, turned(degrees)).map(|new| new.translation)
    }

    #[test]
    fn a_quarter_turn_exchanges_two_freedoms() {
        // R is Y and S is -X.
        let new = translations_in([Fixed, Spring(5.0), Released], 90.0);
        assert_eq!(new, Some([Spring(5.0), Fixed, Released]));
    }

    #[test]
    fn a_half_turn_exchanges_tension_and_compression() {
        // R is -X, and T is still Z.
        let new = translations_in([CompressionOnly, Fixed, CompressionOnly], 180.0);
        assert_eq!(new, Some([TensionOnly, Fixed, CompressionOnly]));
    }

    #[test]
    fn skew_axes_may_mix_only_equal_linear_freedoms() {
        let alike = [Spring(5.0), Spring(5.0), Fixed];
        assert_eq!(translations_in(alike, 30.0), Some(alike));
        assert_eq!(translations_in([Fixed, Released, Fixed], 30.0), None);
        assert_eq!(translations_in([CompressionOnly; 3], 30.0), None);
    }

    #[test]
    fn a_quarter_turn_of_a_vector_is_exact_and_has_no_negative_zero() {
        // R is Y and S is -X, so (x, y, z) becomes (y, -x, z).
        let turn = change_of_axes(Axes::GLOBAL, turned(90.0));
        assert_eq!(turn(DVec3::new(1.0, 2.0, 3.0)), DVec3::new(2.0, -1.0, 3.0));
        assert_eq!(turn(DVec3::new(0.0, -2.0, -3.0)).y.to_bits(), 0);
    }

    #[test]
    fn a_vector_along_a_skew_axis_has_its_cosine_and_sine_as_parts() {
        let global = change_of_axes(turned(30.0), Axes::GLOBAL)(2.0 * DVec3::X);
        assert!(global.distance(DVec3::new(3.0_f64.sqrt(), 1.0, 0.0)) < 1e-14);
    }
}
