//! The symbols for supports, hinges, loads and lone points. All lengths here are in symbol sizes.

use glam::DVec3;
use purlin_core::{Fixities, Fixity};

use crate::layer::Pen;

/// A level square of a support's symbol, centred below the supported point.
struct Square {
    /// How far below the point it is.
    depth: f64,
    /// Half the length of a side.
    half_side: f64,
}

impl Square {
    const BOX_TOP: Self = Self::new(0.0, 0.4);
    const BOX_FOOT: Self = Self::new(0.45, 0.4);
    const PYRAMID_TIP: Self = Self::new(0.0, 0.0);
    const PYRAMID_FOOT: Self = Self::new(0.8, 0.45);
    /// What a support slides on. It is below the foot of both the box and the pyramid.
    const SLIDING_PLATE: Self = Self::new(1.05, 0.5);

    const fn new(depth: f64, half_side: f64) -> Self {
        Self { depth, half_side }
    }

    /// The steps from the supported point to the four corners in turn, and to the first again.
    fn corners(&self, down: DVec3, scale: f64) -> [DVec3; 5] {
        let (u, v) = down.any_orthonormal_pair();
        [u + v, u - v, -u - v, v - u, u + v]
            .map(|corner| (corner * self.half_side + down * self.depth) * scale)
    }
}

/// Draws a support under a point, at `scale` times the full size. `down` is a unit vector.
///
/// It is a box if the support resists at least two of the three rotations, and otherwise a pyramid.
/// A plate below it says that a translation is not fixed.
///
/// ```text
///   ┌─•─┐        •          •
///   └───┘       /_\        /_\
///                         ─────
///  clamped     pinned    sliding
/// ```
pub(crate) fn support(pen: &mut Pen, at: DVec3, down: DVec3, fixities: Fixities, scale: f64) {
    // The fixities are in the support's own axes, but the symbol always stands along `down`. A
    // spring counts as resisting a rotation, and as not fixing a translation.
    let resisted_rotations = fixities
        .rotation
        .iter()
        .filter(|fixity| **fixity != Fixity::Released);
    let is_clamped = resisted_rotations.count() >= 2;
    let squares = if is_clamped {
        [Square::BOX_TOP, Square::BOX_FOOT]
    } else {
        [Square::PYRAMID_TIP, Square::PYRAMID_FOOT]
    };
    let [top, foot] = squares.map(|square| square.corners(down, scale));
    for side in 0..4 {
        pen.symbol_triangle(at, [top[side], foot[side], foot[side + 1]]);
        if is_clamped {
            // A box needs the other half of this side, and a quarter of its lid.
            pen.symbol_triangle(at, [top[side], foot[side + 1], top[side + 1]]);
            pen.symbol_triangle(at, [DVec3::ZERO, top[side], top[side + 1]]);
        }
    }
    if fixities.translation != [Fixity::Fixed; 3] {
        pen.symbol_line(at, Square::SLIDING_PLATE.corners(down, scale));
    }
}

/// Draws a small ball, as an octahedron, whose centre is a step away from a point.
pub(crate) fn hinge(pen: &mut Pen, at: DVec3, step: DVec3) {
    const RADIUS: f64 = 0.22;
    // Each of the eight faces has one corner on each axis.
    for z in [RADIUS, -RADIUS] {
        for y in [RADIUS, -RADIUS] {
            for x in [RADIUS, -RADIUS] {
                let octant = DVec3::new(x, y, z);
                pen.symbol_triangle(at, DVec3::AXES.map(|axis| step + axis * octant));
            }
        }
    }
}

/// Marks a point with a short stroke along each of the model's axes.
pub(crate) fn cross(pen: &mut Pen, at: DVec3) {
    const ARM: f64 = 0.15;
    for axis in DVec3::AXES {
        pen.symbol_line(at, [axis * -ARM, axis * ARM]);
    }
}

/// How many heads an arrow has.
#[derive(Clone, Copy)]
pub(crate) enum Heads {
    /// For a force or a translation.
    One = 1,
    /// For a moment or a rotation, which turns about the arrow by the right-hand rule.
    Two = 2,
}

/// Draws `vector` as an arrow whose tip is at a point. A vector with no direction draws nothing.
///
/// ```text
///  at − vector         at
///       ────────────>─>•
/// ```
pub(crate) fn arrow(pen: &mut Pen, at: DVec3, vector: DVec3, heads: Heads) {
    const HEAD_LENGTH: f64 = 0.3;
    const HEAD_HALF_WIDTH: f64 = 0.12;
    const HEAD_SPACING: f64 = 0.22;
    /// The heads spread square to this direction. It is roughly where the still picture of a model
    /// with Z up is seen from, so that they are not seen edge-on there.
    const TOWARDS_THE_EYE: DVec3 = DVec3::new(0.55, -0.83, 0.1);

    let Some(backwards) = (-vector).try_normalize() else {
        return;
    };
    // An arrow that lies along that direction spreads its heads any way square to itself.
    let sideways = backwards
        .cross(TOWARDS_THE_EYE)
        .try_normalize()
        .unwrap_or(backwards.any_orthonormal_vector());
    let half_width = sideways * HEAD_HALF_WIDTH;

    pen.symbol_line(at, [DVec3::ZERO, -vector]);
    for head in 0..heads as u8 {
        let tip = backwards * HEAD_SPACING * f64::from(head);
        let base = tip + backwards * HEAD_LENGTH;
        pen.symbol_line(at, [base + half_width, tip, base - half_width]);
    }
}
