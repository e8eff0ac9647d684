use glam::DVec3;

/// The four control points of a cubic Bézier span.
pub(super) type Span = [DVec3; 4];

/// Five-point Gauss-Legendre nodes and weights on [-1, 1]; exact up to degree 9.
const GAUSS: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];
const PANELS_PER_SPAN: u32 = 16;

/// Cubic Bézier spans end to end, as offsets from the start, with a table of arc lengths.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cubics {
    pub(super) spans: Vec<Span>,
    panels: Vec<Panel>,
    pub(super) length: f64,
}

/// A stretch of one span, short enough for one Gauss rule to give its length to about 1e-13.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Panel {
    span: usize,
    from: f64,
    to: f64,
    /// The arc length before this panel.
    before: f64,
    /// The point at which it ends.
    end: DVec3,
}

fn point(span: &Span, t: f64) -> DVec3 {
    blossom(span, [t; 3])
}

/// De Casteljau's algorithm with a parameter of its own at each level.
fn blossom([a, b, c, d]: &Span, [u, v, w]: [f64; 3]) -> DVec3 {
    let (p, q, r) = (a.lerp(*b, u), b.lerp(*c, u), c.lerp(*d, u));
    p.lerp(q, v).lerp(q.lerp(r, v), w)
}

/// The same polynomial between two parameters, which may lie outside 0 to 1.
pub(super) fn portion(span: &Span, u: f64, v: f64) -> Span {
    [[u, u, u], [u, u, v], [u, v, v], [v, v, v]].map(|at| blossom(span, at))
}

fn velocity([a, b, c, d]: &Span, t: f64) -> DVec3 {
    3.0 * (b - a).lerp(c - b, t).lerp((c - b).lerp(d - c, t), t)
}

fn acceleration([a, b, c, d]: &Span, t: f64) -> DVec3 {
    6.0 * (c - 2.0 * b + a).lerp(d - 2.0 * c + b, t)
}

/// How far axes that are carried along a stretch without twist end up turned about the tangent,
/// against axes that take the shortest turn. It is the solid angle between the path of the tangent
/// and the great circle from `first`.
fn twist(span: &Span, from: f64, to: f64, first: DVec3) -> f64 {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    let rate = |t| {
        let way = velocity(span, t);
        first.dot(way.cross(acceleration(span, t)))
            / (way.length_squared() + way.length() * first.dot(way))
    };
    let angle = half
        * GAUSS
            .iter()
            .map(|(x, weight)| weight * rate(middle + half * x))
            .sum::<f64>();
    if angle.is_finite() { angle } else { 0.0 }
}

fn length(span: &Span, from: f64, to: f64) -> f64 {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    half * GAUSS
        .iter()
        .map(|(x, weight)| weight * velocity(span, middle + half * x).length())
        .sum::<f64>()
}

/// The root of a function that rises through zero between `low` and `high`, by the Illinois method.
fn root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let (mut below, mut above) = (f(low), f(high));
    if below >= 0.0 || above <= 0.0 {
        return if below >= 0.0 { low } else { high };
    }
    let (mut at, mut rose) = (low, None);
    for _ in 0..100 {
        at = (low * above - high * below) / (above - below);
        let value = f(at);
        if value == 0.0 || high - low < 1e-15 || at <= low || at >= high {
            break;
        }
        let damping = if rose == Some(value > 0.0) { 0.5 } else { 1.0 };
        if value > 0.0 {
            (high, above, below) = (at, value, below * damping);
        } else {
            (low, below, above) = (at, value, above * damping);
        }
        rose = Some(value > 0.0);
    }
    at
}

impl Cubics {
    /// `spans` must not be empty.
    pub(super) fn new(spans: Vec<Span>) -> Self {
        let mut cubics = Self {
            spans,
            panels: Vec::new(),
            length: 0.0,
        };
        let step = 1.0 / f64::from(PANELS_PER_SPAN);
        for span in 0..cubics.spans.len() {
            for i in 0..PANELS_PER_SPAN {
                cubics.tabulate(span, f64::from(i) * step, f64::from(i + 1) * step);
            }
        }
        cubics
    }

    fn tabulate(&mut self, span: usize, from: f64, to: f64) {
        let (controls, middle) = (&self.spans[span], 0.5 * (from + to));
        let whole = length(controls, from, to);
        let halves = length(controls, from, middle) + length(controls, middle, to);
        if (whole - halves).abs() > 1e-13 * halves + 1e-15 && to - from > 1e-4 {
            self.tabulate(span, from, middle);
            self.tabulate(span, middle, to);
        } else {
            self.panels.push(Panel {
                span,
                from,
                to,
                before: self.length,
                end: point(controls, to),
            });
            self.length += whole;
        }
    }

    /// The span and the parameter in it at a distance.
    fn locate(&self, distance: f64) -> (usize, f64) {
        let index = self
            .panels
            .partition_point(|panel| panel.before <= distance)
            .saturating_sub(1);
        let Panel {
            span,
            from,
            to,
            before,
            ..
        } = self.panels[index];
        let (controls, reach) = (
            &self.spans[span],
            self.panels
                .get(index + 1)
                .map_or(self.length, |next| next.before)
                - before,
        );
        let excess = |t| before + length(controls, from, t) - distance;
        // Newton's method doubles the digits with each step, except where the parameter stops.
        let mut t = from + (to - from) * ((distance - before) / reach).clamp(0.0, 1.0);
        for _ in 0..4 {
            let step = excess(t) / velocity(controls, t).length();
            t -= step;
            if step.abs() < 1e-8 * (to - from) {
                return (span, t.clamp(from, to));
            }
        }
        (span, root(excess, from, to))
    }

    pub(super) fn point(&self, distance: f64) -> DVec3 {
        let (span, t) = self.locate(distance);
        point(&self.spans[span], t)
    }

    pub(super) fn tangent(&self, distance: f64) -> DVec3 {
        let (span, t) = self.locate(distance);
        self.direction(&self.spans[span], t)
    }

    /// Short steps up to a distance, each as the tangent at its end and its [`twist`].
    pub(super) fn turns(
        &self,
        distance: f64,
        mut turn: impl FnMut(DVec3, f64) -> Option<()>,
    ) -> Option<()> {
        let (last, mut tangent) = (self.locate(distance), DVec3::X);
        for panel in self
            .panels
            .iter()
            .take_while(|panel| (panel.span, panel.from) <= last)
        {
            let span @ [a, b, c, d] = &self.spans[panel.span];
            if panel.from == 0.0 {
                tangent = self.direction(span, 0.0);
                turn(tangent, 0.0)?;
            }
            let to = if panel.span == last.0 {
                panel.to.min(last.1)
            } else {
                panel.to
            };
            let is_plane = (b - a).cross(c - b).dot(d - c).abs() <= 1e-15 * a.distance(*d).powi(3);
            let angle = if is_plane {
                0.0
            } else {
                twist(span, panel.from, to, tangent)
            };
            tangent = self.direction(span, to);
            turn(tangent, angle)?;
        }
        Some(())
    }

    fn direction(&self, span: &Span, t: f64) -> DVec3 {
        let exact = velocity(span, t);
        // A control point on an end stops the parameter there, though the curve still has a
        // direction.
        let stopped = exact.length() < 1e-7 * self.length;
        if stopped {
            velocity(span, t + 1e-5 * (0.5 - t).signum())
        } else {
            exact
        }
        .normalize_or(DVec3::X)
    }

    pub(super) fn closest(&self, target: DVec3) -> f64 {
        let mut best = (target.length_squared(), &self.panels[0], 0.0);
        let gap = |panel: &Panel| panel.end.distance(target);
        let nearest = self.panels.iter().map(gap).fold(target.length(), f64::min);
        for (index, panel) in self.panels.iter().enumerate() {
            // No point of a panel is further from its end than its length.
            if gap(panel)
                - (self
                    .panels
                    .get(index + 1)
                    .map_or(self.length, |next| next.before)
                    - panel.before)
                > nearest
            {
                continue;
            }
            let span = &self.spans[panel.span];
            let slope = |t| (point(span, t) - target).dot(velocity(span, t));
            let margin = 1e-9 * (panel.to - panel.from);
            for t in [
                root(slope, panel.from + margin, panel.to - margin),
                panel.to,
            ] {
                let gap = point(span, t).distance_squared(target);
                if gap < best.0 {
                    best = (gap, panel, t);
                }
            }
        }
        let (_, panel, t) = best;
        panel.before + length(&self.spans[panel.span], panel.from, t)
    }

    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let ((first, u), (last, v)) = (self.locate(from), self.locate(to));
        let origin = point(&self.spans[first], u);
        let range = |i| {
            (
                i,
                if i == first { u } else { 0.0 },
                if i == last { v } else { 1.0 },
            )
        };
        let mut ranges: Vec<_> = (first..=last)
            .map(range)
            .filter(|(_, u, v)| v - u > 1e-9)
            .collect();
        if ranges.is_empty() {
            ranges.push((first, u, u));
        }
        Self::new(
            ranges
                .into_iter()
                .map(|(i, u, v)| portion(&self.spans[i], u, v).map(|p| p - origin))
                .collect(),
        )
    }

    pub(super) fn reversed(&self) -> Self {
        let end = self.spans[self.spans.len() - 1][3];
        Self::new(
            self.spans
                .iter()
                .rev()
                .map(|[a, b, c, d]| [d, c, b, a].map(|p| p - end))
                .collect(),
        )
    }

    /// The points at which the curve runs square to a direction, and the joints between spans.
    pub(super) fn extremes(&self, direction: DVec3) -> impl Iterator<Item = DVec3> {
        self.spans.iter().flat_map(move |span| {
            let [p, q, r] = [0, 1, 2].map(|i| (span[i + 1] - span[i]).dot(direction));
            let (a, b) = (p - 2.0 * q + r, q - p);
            // This form of the quadratic formula still gives the one root when `a` vanishes.
            let k = -(b + b.signum() * (b * b - a * p).sqrt());
            [k / a, p / k, 1.0]
                .into_iter()
                .filter(|t| (0.0..=1.0).contains(t))
                .map(|t| point(span, t))
        })
    }

    /// The vector area between the curve and its chord. The integrand has degree 5, so the rule is
    /// exact.
    pub(super) fn segment_area(&self) -> DVec3 {
        let swept = |span, t| point(span, t).cross(velocity(span, t));
        self.spans
            .iter()
            .flat_map(|span| GAUSS.map(|(x, weight)| 0.25 * weight * swept(span, 0.5 + 0.5 * x)))
            .sum()
    }
}
