//! The same thing in other axes.

use glam::DVec3;
use purlin_core::internal::FixityInternals;
use purlin_core::{Axes, Fixities};

/// The same fixities in other axes, if they can be put so: each new axis must mix only old ones
/// that are held alike.
pub fn express(fixities: Fixities, from: Axes, to: Axes) -> Option<Fixities> {
    let along = |held: [purlin_core::Fixity; 3]| {
        let [r, s, t] = [to.r(), to.s(), to.t()].map(|axis| {
            let shares = from.to_local(axis);
            let main = shares.abs().max_position();
            let alone = |old: usize| old == main || shares[old].abs() < 1e-6;
            let alike = |old: usize| {
                held[old] == held[main]
                    && !held[main].is_one_sided()
                    && held[main] != purlin_core::Fixity::Nonlinear
            };
            (0..3).all(|old| alone(old) || alike(old)).then(|| {
                if shares[main] < 0.0 {
                    held[main].flipped()
                } else {
                    held[main]
                }
            })
        });
        Some([r?, s?, t?])
    };
    Some(Fixities {
        translation: along(fixities.translation)?,
        rotation: along(fixities.rotation)?,
    })
}

/// A vector that is given in some axes, in others.
pub fn between(from: Axes, to: Axes) -> impl Fn(DVec3) -> DVec3 {
    let exact = |share: f64| {
        if (share - share.round()).abs() < 1e-12 {
            share.round()
        } else {
            share
        }
    };
    let turn = glam::DMat3::from_cols_array_2d(
        &[from.r(), from.s(), from.t()].map(|axis| to.to_local(axis).to_array().map(exact)),
    );
    move |vector| turn * vector + 0.0
}
