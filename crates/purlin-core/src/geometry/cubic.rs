//! Cubic Bézier spans end to end, measured by their length.
//!
//! A `Span` is one cubic Bézier curve `P(t)`, with `t` from 0 to 1, and its velocity is `P'(t)`.
//! `rising_root` finds where a function rises through zero between two bounds. It gives the lower
//! bound if the function is not negative there, and else the upper if it is not positive there.

use glam::DVec3;

use super::Axes;
use super::numerics::rising_root;
use super::span::Span;

/// Each span starts as this many equal panels, which are then halved where they need it.
const PANELS_PER_SPAN: u32 = 16;
/// A panel is short enough when halving it changes its length by no more than this share of it,
/// plus [`LENGTH_FLOOR`].
const LENGTH_TOLERANCE: f64 = 1e-13;
/// A change of length, in metres, that is too small to halve a panel for, however short the panel.
const LENGTH_FLOOR: f64 = 1e-15;
/// A panel that covers no more of the parameter than this is not halved. That ends the halving at a
/// cusp, where the speed is not smooth.
const NARROWEST_PANEL: f64 = 1e-4;

/// How many steps Newton's method gets to find a parameter, before a bracketing method takes over.
const NEWTON_STEPS: usize = 4;
/// Newton's method ends with a step below this share of its panel. The error that is left is about
/// the square of that, which is rounding.
const NEWTON_TOLERANCE: f64 = 1e-8;

/// Where the speed `|P'|` is below this share of the whole length, the parameter has stopped, and
/// the velocity tells no direction.
const STOPPED_SPEED: f64 = 1e-7;
/// How far along the parameter from such a place the direction is read instead.
const STEP_FROM_STOP: f64 = 1e-5;

/// The search for the closest point stays this share of a panel away from its ends, where a
/// parameter that stops would give a false root.
const SEARCH_MARGIN: f64 = 1e-9;
/// A cut that leaves no more of a span's parameter than this is taken to be at the span's end.
const SLIVER: f64 = 1e-9;

/// Cubic Bézier spans end to end, with a table of arc lengths. Points are offsets from the start,
/// and distances are in metres along the curve from there.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cubics {
    /// There is at least one.
    pub(super) spans: Vec<Span>,
    /// The table of arc lengths, in order along the curve.
    panels: Vec<Panel>,
    pub(super) length: f64,
}

/// A stretch of one span, short enough for one Gauss rule to give its length to about 1e-13.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Panel {
    /// The index of the span.
    span: usize,
    /// The parameter at which it starts.
    from: f64,
    /// The parameter at which it ends.
    to: f64,
    /// The arc length of the curve before this panel.
    before: f64,
    /// The point at which it ends.
    end: DVec3,
}

/// A place on the curve. Places compare by their order along it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Place {
    /// The index of the span.
    span: usize,
    /// The parameter in that span.
    t: f64,
}

impl Panel {
    /// The place at a parameter of this panel's span.
    fn place(&self, t: f64) -> Place {
        Place { span: self.span, t }
    }
}

impl Cubics {
    /// Measures the spans, of which there must be at least one.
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

    /// Adds the stretch of a span between two parameters to the table and to the length.
    ///
    /// This is adaptive quadrature: the stretch is halved until it measures the same whole as it
    /// does in two halves.
    fn tabulate(&mut self, span_index: usize, from: f64, to: f64) {
        let span = &self.spans[span_index];
        let middle = 0.5 * (from + to);
        let whole = span.length(from, to);
        let halves = span.length(from, middle) + span.length(middle, to);
        let is_coarse = (whole - halves).abs() > LENGTH_TOLERANCE * halves + LENGTH_FLOOR;
        if is_coarse && to - from > NARROWEST_PANEL {
            self.tabulate(span_index, from, middle);
            self.tabulate(span_index, middle, to);
        } else {
            self.panels.push(Panel {
                span: span_index,
                from,
                to,
                before: self.length,
                end: span.point(to),
            });
            self.length += whole;
        }
    }

    /// The arc length of the panel with this index.
    fn panel_length(&self, index: usize) -> f64 {
        // The last panel ends where the curve does.
        let next = self.panels.get(index + 1);
        let at_end = next.map_or(self.length, |next| next.before);
        at_end - self.panels[index].before
    }

    /// The place at a distance. A distance beyond an end of the curve gives that end.
    ///
    /// The table gives the panel. In it, `t` solves `before + length(from, t) = distance`, and the
    /// derivative of that length is the speed `|P'(t)|`.
    fn locate(&self, distance: f64) -> Place {
        let started = self
            .panels
            .partition_point(|panel| panel.before <= distance);
        // No panel has started at a negative distance, and then the first is taken.
        let index = started.saturating_sub(1);
        let panel = &self.panels[index];
        let Panel {
            from, to, before, ..
        } = *panel;
        let span = &self.spans[panel.span];
        let overshoot = |t| before + span.length(from, t) - distance;

        // The first guess takes the speed to be constant over the panel.
        let share = (distance - before) / self.panel_length(index);
        let mut t = from + (to - from) * share.clamp(0.0, 1.0);
        // Newton's method doubles the digits with each step, except where the parameter stops.
        for _ in 0..NEWTON_STEPS {
            let step = overshoot(t) / span.velocity(t).length();
            t -= step;
            if step.abs() < NEWTON_TOLERANCE * (to - from) {
                return panel.place(t.clamp(from, to));
            }
        }
        panel.place(rising_root(overshoot, from, to))
    }

    /// The point at a distance.
    pub(super) fn point(&self, distance: f64) -> DVec3 {
        let place = self.locate(distance);
        self.spans[place.span].point(place.t)
    }

    /// The unit tangent at a distance.
    pub(super) fn tangent(&self, distance: f64) -> DVec3 {
        let place = self.locate(distance);
        self.tangent_of(&self.spans[place.span], place.t)
    }

    /// The unit tangent of one of the spans at a parameter. It is X if the span is a single point.
    fn tangent_of(&self, span: &Span, t: f64) -> DVec3 {
        let mut velocity = span.velocity(t);
        // A control point on an end stops the parameter there, though the curve still has a
        // direction. It is read a little way towards the middle of the span.
        if velocity.length() < STOPPED_SPEED * self.length {
            velocity = span.velocity(t + STEP_FROM_STOP * (0.5 - t).signum());
        }
        velocity.normalize_or(DVec3::X)
    }

    /// Carries axes without twist from the start to a distance, with R along the tangent. A turn
    /// gives `None` only for a tangent that is zero or not finite, which
    /// [`tangent_of`](Self::tangent_of) never gives.
    ///
    /// Over each panel the axes take the shortest turn to the new tangent. That is exact on a plane
    /// span. On any other span, a further turn about the tangent by [`Span::twist`] makes up the
    /// difference.
    pub(super) fn carry(&self, mut axes: Axes, distance: f64) -> Option<Axes> {
        let goal = self.locate(distance);
        let is_reached = |panel: &&Panel| panel.place(panel.from) <= goal;
        // The first panel starts a span, so this is set before it is read.
        let mut tangent = DVec3::X;
        for panel in self.panels.iter().take_while(is_reached) {
            let span = &self.spans[panel.span];
            // There may be a kink where a span starts.
            if panel.from == 0.0 {
                tangent = self.tangent_of(span, 0.0);
                axes = axes.turned_to(tangent, 0.0)?;
            }
            let to = if panel.span == goal.span {
                panel.to.min(goal.t)
            } else {
                panel.to
            };
            let twist = if span.is_plane() {
                0.0
            } else {
                span.twist(panel.from, to, tangent)
            };
            tangent = self.tangent_of(span, to);
            axes = axes.turned_to(tangent, twist)?;
        }
        Some(axes)
    }

    /// The distance along the curve of the point that is closest to `target`. Of points that are
    /// equally close, it is the first.
    ///
    /// The gap has a minimum where `(P - target) · P'` rises through zero. Each panel that could
    /// hold the closest point is searched for one such root, so a panel with two minima may give
    /// the wrong one. A minimum at the end of a panel may be missed by [`SEARCH_MARGIN`] of it.
    pub(super) fn closest(&self, target: DVec3) -> f64 {
        // The closest point is no further off than the start, or the end of any panel.
        let gap_at_end = |panel: &Panel| panel.end.distance(target);
        let upper_bound = self
            .panels
            .iter()
            .map(gap_at_end)
            .fold(target.length(), f64::min);

        // The start of the curve is the first candidate.
        let mut least_gap_squared = target.length_squared();
        let mut best_panel = &self.panels[0];
        let mut best_t = 0.0;
        for (index, panel) in self.panels.iter().enumerate() {
            // No point of a panel is further from its end than its length.
            if gap_at_end(panel) - self.panel_length(index) > upper_bound {
                continue;
            }
            let span = &self.spans[panel.span];
            let gap_slope = |t| (span.point(t) - target).dot(span.velocity(t));
            let margin = SEARCH_MARGIN * (panel.to - panel.from);
            // If the slope does not rise through zero here, this gives an end of the range.
            let minimum = rising_root(gap_slope, panel.from + margin, panel.to - margin);
            for t in [minimum, panel.to] {
                let gap_squared = span.point(t).distance_squared(target);
                if gap_squared < least_gap_squared {
                    least_gap_squared = gap_squared;
                    best_panel = panel;
                    best_t = t;
                }
            }
        }
        best_panel.before + self.spans[best_panel.span].length(best_panel.from, best_t)
    }

    /// The stretch between two distances, as offsets from its own start. If it has no length, it is
    /// one span whose control points coincide.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let first = self.locate(from);
        let last = self.locate(to);
        let origin = self.spans[first.span].point(first.t);
        let portion = |index: usize, u, v| self.spans[index].portion(u, v).relative_to(origin);
        let mut spans = Vec::with_capacity((last.span + 1).saturating_sub(first.span));
        for index in first.span..=last.span {
            let start_t = if index == first.span { first.t } else { 0.0 };
            let end_t = if index == last.span { last.t } else { 1.0 };
            if end_t - start_t > SLIVER {
                spans.push(portion(index, start_t, end_t));
            }
        }
        if spans.is_empty() {
            spans.push(portion(first.span, first.t, first.t));
        }
        Self::new(spans)
    }

    /// The same curve from its end to its start, as offsets from that end.
    pub(super) fn reversed(&self) -> Self {
        let [.., end] = self.spans[self.spans.len() - 1].controls;
        let backwards = self.spans.iter().rev();
        Self::new(
            backwards
                .map(|span| span.reversed().relative_to(end))
                .collect(),
        )
    }

    /// The points at which the curve runs square to a direction, and the end of each span. The
    /// curve reaches furthest along or against the direction at one of these points, or at its
    /// start.
    pub(super) fn extremes(&self, direction: DVec3) -> impl Iterator<Item = DVec3> {
        self.spans
            .iter()
            .flat_map(move |span| span.extremes(direction))
    }

    /// The vector area between the curve and its chord, by the right-hand rule along the curve and
    /// back along the chord. It is the area swept from the start, since the chord sweeps none.
    pub(super) fn segment_area(&self) -> DVec3 {
        self.spans.iter().flat_map(Span::swept_area_terms).sum()
    }
}
