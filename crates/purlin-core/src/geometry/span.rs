//! One cubic Bézier span, as a function of its parameter.

use glam::DVec3;

use super::numerics::{GAUSS_RULE, integral};

/// A span counts as plane if the triple product of the legs of its control polygon is at most this
/// share of the cube of its chord, which is no more than rounding.
const PLANE_TOLERANCE: f64 = 1e-15;

/// The cubic Bézier span `P(t) = (1-t)³ a + 3 (1-t)² t b + 3 (1-t) t² c + t³ d`.
///
/// The parameter `t` runs from 0 at `a` to 1 at `d`, and is not proportional to length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    /// The control points `a`, `b`, `c` and `d`.
    pub(super) controls: [DVec3; 4],
}

impl Span {
    pub(super) fn new(controls: [DVec3; 4]) -> Self {
        Self { controls }
    }

    /// The point `P(t)`.
    pub(super) fn point(&self, t: f64) -> DVec3 {
        self.blossom([t; 3])
    }

    /// De Casteljau's algorithm, with a separate parameter for each of its three levels.
    fn blossom(&self, [first, second, third]: [f64; 3]) -> DVec3 {
        let [a, b, c, d] = self.controls;
        let ab = a.lerp(b, first);
        let bc = b.lerp(c, first);
        let cd = c.lerp(d, first);
        let abc = ab.lerp(bc, second);
        let bcd = bc.lerp(cd, second);
        abc.lerp(bcd, third)
    }

    /// The span that follows the same polynomial from the parameter `u` to `v`. They may lie
    /// outside 0 to 1, which extends the span.
    pub(super) fn portion(&self, u: f64, v: f64) -> Self {
        let parameters = [[u, u, u], [u, u, v], [u, v, v], [v, v, v]];
        Self::new(parameters.map(|levels| self.blossom(levels)))
    }

    /// The same span from its end to its start.
    pub(super) fn reversed(&self) -> Self {
        let [a, b, c, d] = self.controls;
        Self::new([d, c, b, a])
    }

    /// The same span, with its points given as offsets from `origin`.
    pub(super) fn relative_to(&self, origin: DVec3) -> Self {
        Self::new(self.controls.map(|control| control - origin))
    }

    /// The same span, moved by an offset.
    pub(super) fn shifted(&self, by: DVec3) -> Self {
        Self::new(self.controls.map(|control| control + by))
    }

    /// The derivative `P'(t)`: three times the quadratic Bézier curve of the legs `b - a`, `c - b`
    /// and `d - c`.
    pub(super) fn velocity(&self, t: f64) -> DVec3 {
        let [a, b, c, d] = self.controls;
        let early = (b - a).lerp(c - b, t);
        let late = (c - b).lerp(d - c, t);
        3.0 * early.lerp(late, t)
    }

    /// The second derivative `P''(t)`, which is linear in `t`.
    fn acceleration(&self, t: f64) -> DVec3 {
        let [a, b, c, d] = self.controls;
        6.0 * (c - 2.0 * b + a).lerp(d - 2.0 * c + b, t)
    }

    /// The arc length `∫ |P'| dt` between two parameters. It takes one Gauss rule, so it is
    /// accurate only over a short stretch.
    pub(super) fn length(&self, from: f64, to: f64) -> f64 {
        integral(|t| self.velocity(t).length(), from, to)
    }

    /// Whether the four control points, and so the whole span, lie in one plane.
    pub(super) fn is_plane(&self) -> bool {
        let [a, b, c, d] = self.controls;
        let triple_product = (b - a).cross(c - b).dot(d - c);
        triple_product.abs() <= PLANE_TOLERANCE * a.distance(d).powi(3)
    }

    /// How far axes that are carried along a short stretch without twist end up turned about the
    /// tangent, against axes that take the shortest turn. It is in radians, and right-handed.
    ///
    /// It is the solid angle between the path of the unit tangent and the great circle from
    /// `first_tangent`, the unit tangent at `from`. With `e` for `first_tangent`:
    ///
    /// ```text
    /// angle = ∫ e · (P' × P'') / (|P'|² + |P'| e · P') dt
    /// ```
    ///
    /// The divisor vanishes at a cusp, and where the tangent is opposite to `e`. If that leaves the
    /// integral without a finite value, the angle is taken as 0.
    pub(super) fn twist(&self, from: f64, to: f64, first_tangent: DVec3) -> f64 {
        let rate = |t| {
            let velocity = self.velocity(t);
            first_tangent.dot(velocity.cross(self.acceleration(t)))
                / (velocity.length_squared() + velocity.length() * first_tangent.dot(velocity))
        };
        let angle = integral(rate, from, to);
        if angle.is_finite() { angle } else { 0.0 }
    }

    /// The points at which the span runs square to a direction, and then its end.
    ///
    /// With `p`, `q` and `r` as the legs of the control polygon along the direction, the height of
    /// the span is stationary where `a t² + 2 b t + p = 0`, with `a = p - 2 q + r` and `b = q - p`.
    pub(super) fn extremes(&self, direction: DVec3) -> impl Iterator<Item = DVec3> {
        let leg = |i: usize| (self.controls[i + 1] - self.controls[i]).dot(direction);
        let [p, q, r] = [0, 1, 2].map(leg);
        let a = p - 2.0 * q + r;
        let b = q - p;
        // The roots are k / a and p / k. This form of the quadratic formula still gives the one
        // root when `a` vanishes. A root that is not real is not a number, and is filtered out.
        let k = -(b + b.signum() * (b * b - a * p).sqrt());
        [k / a, p / k, 1.0]
            .into_iter()
            .filter(|t| (0.0..=1.0).contains(t))
            .map(|t| self.point(t))
    }

    /// The terms of the Gauss sum for `½ ∫ P × P' dt`, the vector area that a line from the origin
    /// sweeps as it follows the span. The integrand has at most degree 5, so their sum is exact.
    pub(super) fn swept_area_terms(&self) -> [DVec3; 5] {
        // The rule has five nodes between -1 and 1, and is exact up to degree 9.
        GAUSS_RULE.map(|sample| {
            let t = 0.5 + 0.5 * sample.node;
            // One half is that of the formula, and the other scales the rule's interval to 0 to 1.
            0.25 * sample.weight * self.point(t).cross(self.velocity(t))
        })
    }

    /// The one span that this and `next` would have been cut from. The caller must check that it
    /// does follow them. `None` if the result is not finite, as when neither leg at the joint has
    /// any length.
    ///
    /// A cut at the parameter `t` leaves legs on either side of the joint whose lengths are as
    /// `t` to `1 - t`, so those legs tell where the cut was.
    ///
    /// ```text
    ///    self.c ----- joint ---------- next.b
    ///             t           1 - t
    /// ```
    pub(super) fn fused_with(&self, next: &Self) -> Option<Self> {
        let leg_before = self.controls[2].distance(self.controls[3]);
        let leg_after = next.controls[0].distance(next.controls[1]);
        let cut = leg_before / (leg_before + leg_after);
        // The larger part is extended over the smaller, which magnifies rounding the least.
        let whole = if cut >= 0.5 {
            self.portion(0.0, 1.0 / cut)
        } else {
            next.portion(-cut / (1.0 - cut), 1.0)
        };
        if !whole.controls.iter().all(|control| control.is_finite()) {
            return None;
        }
        let [_, b, c, _] = whole.controls;
        Some(Self::new([self.controls[0], b, c, next.controls[3]]))
    }
}
