//! A curve of any shape, measured by its length.

mod build;
mod internals;
#[cfg(test)]
mod tests;

pub use internals::CurveInternals;

use glam::DVec3;

use super::arc::Arc;
use super::cubic::Cubics;
use super::{Axes, Bounds};

/// The geometry of an Edge. Every place on it is given as a distance from its start, and distances
/// beyond the ends are clamped.
///
/// ```
/// use purlin_core::{Curve, DVec3, Shape};
///
/// let arch = Curve::new(-DVec3::X, DVec3::X, &Shape::Arc { through: DVec3::Z })?;
/// assert!((arch.length() - std::f64::consts::PI).abs() < 1e-12);
/// assert!(arch.tangent_at(0.0).distance(DVec3::Z) < 1e-12);
/// # Ok::<(), purlin_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    start: DVec3,
    end: DVec3,
    form: Form,
}

/// How a curve runs between its ends. Forms hold offsets from the start, so that site coordinates
/// cost no digits.
#[derive(Clone, Debug, PartialEq)]
enum Form {
    Line,
    /// An arc or a full circle.
    Arc(Box<Arc>),
    /// A parabola, a Bézier curve or a spline.
    Cubics {
        cubics: Box<Cubics>,
        /// Whether it was given as a parabola, and so is to be written as one.
        parabola: bool,
    },
}

impl Curve {
    /// A straight line.
    #[inline]
    pub fn line(start: DVec3, end: DVec3) -> Self {
        Self {
            start,
            end,
            form: Form::Line,
        }
    }

    /// The first point.
    #[inline]
    pub fn start(&self) -> DVec3 {
        self.start
    }

    /// The last point.
    #[inline]
    pub fn end(&self) -> DVec3 {
        self.end
    }

    /// The point half way along.
    pub fn middle(&self) -> DVec3 {
        self.point_at(0.5 * self.length())
    }

    /// The centre, if the curve is an arc or a circle.
    pub fn centre(&self) -> Option<DVec3> {
        if let Form::Arc(arc) = &self.form {
            Some(self.start + arc.centre())
        } else {
            None
        }
    }

    /// Whether the curve is a straight line.
    #[inline]
    pub fn is_line(&self) -> bool {
        matches!(self.form, Form::Line)
    }

    /// Whether the curve was given as a parabola, or is a part of one that was.
    fn is_parabola(&self) -> bool {
        matches!(self.form, Form::Cubics { parabola: true, .. })
    }

    /// The length: exact for lines and arcs, and good to about 1e-12 otherwise.
    #[inline]
    pub fn length(&self) -> f64 {
        match &self.form {
            Form::Line => self.start.distance(self.end),
            Form::Arc(arc) => arc.length,
            Form::Cubics { cubics, .. } => cubics.length,
        }
    }

    /// The point at a distance from the start. At or beyond an end, it is exactly that end.
    #[inline]
    pub fn point_at(&self, distance: f64) -> DVec3 {
        let length = self.length();
        if distance <= 0.0 {
            return self.start;
        }
        if distance >= length {
            return self.end;
        }
        match &self.form {
            Form::Line => self.start + (self.end - self.start) / length * distance,
            Form::Arc(arc) => self.start + arc.point(distance),
            Form::Cubics { cubics, .. } => self.start + cubics.point(distance),
        }
    }

    /// The unit tangent at a distance from the start. It is zero on a line of no length.
    #[inline]
    pub fn tangent_at(&self, distance: f64) -> DVec3 {
        match &self.form {
            Form::Line => (self.end - self.start).normalize_or_zero(),
            Form::Arc(arc) => arc.tangent(distance.max(0.0).min(arc.length)),
            Form::Cubics { cubics, .. } => cubics.tangent(distance),
        }
    }

    /// The distance along the curve of the point closest to `point`.
    #[inline]
    pub fn closest(&self, point: DVec3) -> f64 {
        let offset = point - self.start;
        match &self.form {
            Form::Line => offset.dot(self.tangent_at(0.0)).max(0.0).min(self.length()),
            Form::Arc(arc) => arc.closest(offset),
            Form::Cubics { cubics, .. } => cubics.closest(offset),
        }
    }

    /// The point of the curve closest to `point`.
    #[inline]
    pub fn closest_point(&self, point: DVec3) -> DVec3 {
        self.point_at(self.closest(point))
    }

    /// How far `point` is from the curve.
    #[inline]
    pub fn distance_to(&self, point: DVec3) -> f64 {
        if !self.is_line() {
            return self.closest_point(point).distance(point);
        }
        // The foot of the perpendicular from the point, as a share of the chord.
        let chord = self.end - self.start;
        let offset = point - self.start;
        let foot = offset.dot(chord) / chord.length_squared();
        // On a line of no length the share is not a number, which this takes as 0.
        let nearest = if foot > 0.0 { foot.min(1.0) } else { 0.0 };
        (offset - chord * nearest).length()
    }

    /// The stretch between two distances: the same curve, not an approximation. If `to` is less
    /// than `from`, it has no length.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let from = from.max(0.0).min(self.length());
        let to = to.max(from).min(self.length());
        let form = match &self.form {
            Form::Line => Form::Line,
            Form::Arc(arc) => Form::Arc(Box::new(arc.part(from, to))),
            Form::Cubics { cubics, parabola } => Form::Cubics {
                cubics: Box::new(cubics.part(from, to)),
                parabola: *parabola,
            },
        };
        Self {
            start: self.point_at(from),
            end: self.point_at(to),
            form,
        }
    }

    /// The same curve from its end to its start.
    #[inline]
    pub fn reversed(&self) -> Self {
        let form = match &self.form {
            Form::Line => Form::Line,
            Form::Arc(arc) => Form::Arc(Box::new(arc.reversed())),
            Form::Cubics { cubics, parabola } => Form::Cubics {
                cubics: Box::new(cubics.reversed()),
                parabola: *parabola,
            },
        };
        Self {
            start: self.end,
            end: self.start,
            form,
        }
    }

    /// Takes the axes at the end of whatever comes before the curve, and carries them without twist
    /// to a distance along it, with R along the tangent. `None` on a line of no length, which has
    /// no direction.
    pub(super) fn carry(&self, mut axes: Axes, distance: f64) -> Option<Axes> {
        if let Form::Cubics { cubics, .. } = &self.form {
            return cubics.carry(axes, distance);
        }
        // In a plane, the shortest turn from tangent to tangent has no twist, as long as it is less
        // than a half turn. So an arc is taken from station to station: they start at 0, and it
        // turns by at most π/8 between two.
        let on_the_way = self.stations().take_while(|station| *station < distance);
        for station in on_the_way.chain([distance]) {
            // This is the shortest turn that takes R to the tangent. It is `None` for a zero
            // tangent.
            axes = axes.turned_to(self.tangent_at(station), 0.0)?;
        }
        Some(axes)
    }

    /// The smallest box around the curve.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        if self.is_line() {
            return Bounds {
                min: self.start.min(self.end),
                max: self.start.max(self.end),
            };
        }
        let along_axes = DVec3::AXES.map(|axis| self.heights(DVec3::ZERO, axis));
        Bounds {
            min: DVec3::from_array(along_axes.map(|heights| heights.low)),
            max: DVec3::from_array(along_axes.map(|heights| heights.high)),
        }
    }
}
