//! Plane regions bounded by curves.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, ShapeInternals};
use purlin_core::{Axes, Bounds, Curve, Face, Result, SAME_POINT, Shape, Sheet, View, codes};
use robust::{Coord, orient2d};

use super::clash::Stroke;
use super::contact::Chord;

/// A plane with axes. Flattened geometry is in its R and S, with a third coordinate of zero.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// A point in the plane.
    pub origin: DVec3,
    /// T is the normal.
    pub axes: Axes,
}

impl Plane {
    /// The plane through a point with this normal. Its R is a model axis where it can be, which
    /// costs no rounding.
    pub fn new(origin: DVec3, normal: DVec3) -> Option<Self> {
        let normal = normal.try_normalize()?;
        let r = DVec3::AXES[normal.abs().min_position()].reject_from_normalized(normal);
        Some(Self {
            origin,
            axes: Axes::new(r, normal)?,
        })
    }

    /// The plane in which a closed path encloses its area. `None` if that is next to nothing.
    pub fn of<'a>(outline: impl IntoIterator<Item = &'a Curve>) -> Option<Self> {
        let mut outline = outline.into_iter().peekable();
        let origin = outline.peek()?.start();
        let add = |(area, length), curve: &Curve| {
            (area + curve.swept_area(origin), length + curve.length())
        };
        let (area, length): (DVec3, f64) = outline.fold((DVec3::ZERO, 0.0), add);
        Self::new(origin, area).filter(|_| area.length() > 0.1 * SAME_POINT * length)
    }

    /// The unit normal.
    pub fn normal(&self) -> DVec3 {
        self.axes.t()
    }

    /// How far a point is above the plane.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.axes.t())
    }

    /// A point of the model, flattened.
    #[inline]
    pub fn flatten(&self, point: DVec3) -> DVec3 {
        self.axes.to_local(point - self.origin).with_z(0.0)
    }

    /// A flat point, in the model.
    #[inline]
    pub fn lift(&self, flat: DVec3) -> DVec3 {
        self.origin + self.axes.to_global(flat)
    }

    /// A curve that lies in or near the plane, flattened.
    #[inline]
    pub fn flatten_curve(&self, curve: &Curve) -> Curve {
        let (start, end) = (self.flatten(curve.start()), self.flatten(curve.end()));
        if curve.is_line() {
            return Curve::line(start, end);
        }
        let shape = curve.shape().mapped(
            |p| self.flatten(p),
            |normal| DVec3::Z * normal.dot(self.normal()).signum(),
        );
        Curve::new(start, end, &shape).unwrap_or_else(|_| Curve::line(start, end))
    }

    /// A flat curve, in the model.
    pub fn lift_curve(&self, flat: &Curve) -> Result<Curve> {
        let shape: Shape = flat.shape().mapped(
            |point| self.lift(point),
            |vector| self.axes.to_global(vector),
        );
        Curve::new(self.lift(flat.start()), self.lift(flat.end()), &shape)
    }

    /// The least and greatest height of some curves.
    pub(crate) fn heights<'a>(&self, curves: impl IntoIterator<Item = &'a Curve>) -> (f64, f64) {
        let extents = curves
            .into_iter()
            .map(|curve| curve.extent(self.origin, self.normal()));
        extents.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| {
            (all.0.min(one.0), all.1.max(one.1))
        })
    }

    pub(crate) fn flatten_strokes(&self, mut strokes: Vec<Stroke>) -> Vec<Stroke> {
        strokes
            .iter_mut()
            .for_each(|stroke| stroke.curve = self.flatten_curve(&stroke.curve));
        strokes
    }
}

/// Positive if `c` is to the left of the line from `a` to `b`. The sign is exact.
#[inline]
pub(crate) fn side(a: DVec3, b: DVec3, c: DVec3) -> f64 {
    let [a, b, c] = [a, b, c].map(|point| Coord {
        x: point.x,
        y: point.y,
    });
    orient2d(a, b, c)
}

/// The area that flat curves enclose: positive if they run anticlockwise.
pub fn signed_area<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> f64 {
    let mut curves = curves.into_iter().peekable();
    let origin = curves.peek().map_or(DVec3::ZERO, |curve| curve.start());
    curves.map(|curve| curve.swept_area(origin).z).sum()
}

/// How often closed flat curves run anticlockwise round a flat point that is not on them.
pub fn winding<'a>(curves: impl IntoIterator<Item = &'a Curve>, point: DVec3) -> i32 {
    curves
        .into_iter()
        .map(|curve| crossings(curve, Chord::whole(curve), point))
        .sum()
}

/// Sunday's crossing rule. A chord stands for its curve once the point is outside the ellipse that
/// holds the curve.
fn crossings(curve: &Curve, chord: Chord, point: DVec3) -> i32 {
    let [a, b] = chord.ends;
    if !curve.is_line()
        && point.distance(a) + point.distance(b) <= chord.length() + 1e-12
        && chord.length() > 1e-7
    {
        return chord
            .halves(curve)
            .into_iter()
            .map(|half| crossings(curve, half, point))
            .sum();
    }
    match (a.y <= point.y, b.y <= point.y) {
        (true, false) => i32::from(side(a, b, point) > 0.0),
        (false, true) => -i32::from(side(a, b, point) < 0.0),
        _ => 0,
    }
}

/// The geometry of a Face or a Sheet.
#[derive(Clone, Debug)]
pub struct Region {
    /// Its plane.
    pub plane: Plane,
    /// Its boundary, flattened, with the inside on the left.
    pub boundary: Vec<Curve>,
}

impl Region {
    /// The region inside closed paths. `None` if they enclose nothing.
    pub fn bounded_by(boundary: &[Curve]) -> Option<Self> {
        let plane = Plane::of(boundary)?;
        Some(Self {
            plane,
            boundary: boundary
                .iter()
                .map(|curve| plane.flatten_curve(curve))
                .collect(),
        })
    }

    /// The region of a Face.
    pub fn of_face(face: View<'_, Face>) -> Result<Self> {
        let edges = face.loops()?.into_iter().flat_map(|path| path.edges());
        let curves: Vec<Curve> = edges
            .map(|used| used.curve(face.store()))
            .collect::<Result<_>>()?;
        Self::bounded_by(&curves).ok_or_else(|| {
            face.error(codes::FACE_DEGENERATE, "encloses no area")
                .into()
        })
    }

    /// The region of a Sheet.
    pub fn of_sheet(sheet: View<'_, Sheet>) -> Result<Self> {
        let edges = crate::outline::boundary(sheet.store(), &sheet.faces)?.into_iter();
        let curves: Vec<Curve> = edges
            .map(|used| used.curve(sheet.store()))
            .collect::<Result<_>>()?;
        Self::bounded_by(&curves).ok_or_else(|| {
            sheet
                .error(codes::FACE_DEGENERATE, "encloses no area")
                .into()
        })
    }

    /// Whether a flat point is inside. On the boundary the answer may be either.
    pub fn encloses(&self, flat: DVec3) -> bool {
        winding(&self.boundary, flat) != 0
    }

    /// How far a flat point is from the boundary.
    pub fn clearance(&self, flat: DVec3) -> f64 {
        self.boundary
            .iter()
            .map(|curve| curve.distance_to(flat))
            .fold(f64::INFINITY, f64::min)
    }

    /// The point of the region that is closest to a point of the model.
    pub fn closest_point(&self, point: DVec3) -> DVec3 {
        let flat = self.plane.flatten(point);
        let on_boundary = self.boundary.iter().map(|curve| curve.closest_point(flat));
        let nearest = || {
            on_boundary.min_by(|a, b| {
                a.distance_squared(flat)
                    .total_cmp(&b.distance_squared(flat))
            })
        };
        self.plane.lift(if self.encloses(flat) {
            flat
        } else {
            nearest().unwrap_or(flat)
        })
    }

    /// How far a point of the model is from the region.
    pub fn distance_to(&self, point: DVec3) -> f64 {
        let (flat, height) = (self.plane.flatten(point), self.plane.height(point));
        if self.encloses(flat) {
            height.abs()
        } else {
            self.clearance(flat).hypot(height)
        }
    }

    /// A point of the model that is well inside the region.
    pub fn inner_point(&self) -> DVec3 {
        let Some(longest) = self
            .boundary
            .iter()
            .max_by(|a, b| a.length().total_cmp(&b.length()))
        else {
            return self.plane.origin;
        };
        let (foot, inward) = (
            longest.middle(),
            DVec3::Z.cross(longest.tangent_at(0.5 * longest.length())),
        );
        let mut steps = (1..48).map(|halvings| longest.length() * 0.5_f64.powi(halvings));
        let clear = |step: &f64| {
            self.encloses(foot + inward * step) && self.clearance(foot + inward * step) > 0.5 * step
        };
        self.plane
            .lift(foot + inward * steps.find(clear).unwrap_or(0.0))
    }

    /// The box around the flattened boundary.
    pub fn flat_bounds(&self) -> Bounds {
        self.boundary
            .iter()
            .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()))
    }
}
