//! Lines and outlines that belong to a load, and are not topology.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Chain, Curve, Finding, Result, SAME_POINT, Shape, codes, validate_point};
use purlin_topology::internal::{Plane, crosses_itself, signed_area};
use serde::{Deserialize, Serialize};

/// Keeps other crates from implementing [`TracePoint`].
mod sealed {
    pub trait Sealed {}
    impl Sealed for glam::DVec2 {}
    impl Sealed for glam::DVec3 {}
}

/// A point of a [`Trace`]: a `DVec2` along a surface's R and S, or a `DVec3` in the model.
pub trait TracePoint: sealed::Sealed + Copy + PartialEq {
    /// The point with three coordinates.
    fn spatial(self) -> DVec3;
    /// The point from three coordinates.
    fn from_spatial(point: DVec3) -> Self;
}

impl TracePoint for DVec2 {
    fn spatial(self) -> DVec3 {
        self.extend(0.0)
    }

    fn from_spatial(point: DVec3) -> Self {
        point.truncate()
    }
}

impl TracePoint for DVec3 {
    fn spatial(self) -> DVec3 {
        self
    }

    fn from_spatial(point: DVec3) -> Self {
        point
    }
}

/// A line through points. As an outline, it closes with a straight side if it does not end where it
/// starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Trace<P> {
    /// The points.
    pub points: Vec<P>,
    /// How it runs from each point to the next. Where the list has ended, it runs straight. On a
    /// surface, the points of a shape have a third coordinate of zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shapes: Vec<Shape>,
}

/// What a [`Trace`] stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TraceKind {
    /// A line from its first point to its last.
    Line,
    /// The boundary of an area.
    Outline,
}

impl<P: TracePoint> Trace<P> {
    /// Straight from each point to the next.
    pub fn through(points: impl IntoIterator<Item = impl Into<P>>) -> Self {
        Self {
            points: points.into_iter().map(Into::into).collect(),
            shapes: Vec::new(),
        }
    }

    /// Along curves that lie end to end.
    pub fn along(curves: &[Curve]) -> Self {
        let starts = curves.iter().map(Curve::start);
        let points = starts.chain(curves.last().map(Curve::end));
        // Straight stretches at the end need no shapes.
        let last_curved = curves.iter().rposition(|curve| !curve.is_line());
        let shape_count = last_curved.map_or(0, |index| index + 1);
        Self {
            points: points.map(P::from_spatial).collect(),
            shapes: curves[..shape_count].iter().map(Curve::shape).collect(),
        }
    }

    /// The geometry, less any stretches of no length. Refused if that leaves none, or if a shape
    /// does not fit its points.
    pub fn chain(&self) -> Result<Chain> {
        let shapes = self.shapes.iter().chain(std::iter::repeat(&Shape::Line));
        let stretches = self.points.array_windows().zip(shapes);
        let mut curves: Vec<Curve> = stretches
            .map(|([start, end], shape)| Curve::new(start.spatial(), end.spatial(), shape))
            .collect::<Result<_>>()?;
        curves.retain(|curve| curve.length() > 0.0);
        Chain::new(curves).ok_or_else(|| {
            let message = "the line of a load needs two points that are apart";
            Finding::error(codes::BAD_VALUE, message).into()
        })
    }

    /// The geometry as an outline, with a straight side back to the start if it ends more than 1 µm
    /// from there. It has at least one curve.
    pub fn closed(&self) -> Result<Vec<Curve>> {
        // A chain is never empty.
        let mut curves = self.chain()?.curves().to_vec();
        let closing = Curve::line(curves[curves.len() - 1].end(), curves[0].start());
        if closing.length() > SAME_POINT {
            curves.push(closing);
        }
        Ok(curves)
    }

    /// The geometry, with a closing side if it is an outline that needs one.
    pub(crate) fn curves(&self, kind: TraceKind) -> Result<Vec<Curve>> {
        match kind {
            TraceKind::Line => Ok(self.chain()?.curves().to_vec()),
            TraceKind::Outline => self.closed(),
        }
    }

    /// Refuses bad points and shapes, a trace on a surface that curves out of it, and an outline
    /// that crosses itself or encloses nothing.
    pub(crate) fn validate(&self, kind: TraceKind) -> Result<()> {
        for point in &self.points {
            validate_point("a point of the load", point.spatial())?;
        }
        for shape in &self.shapes {
            shape.validate()?;
        }
        let curves = self.curves(kind)?;
        // Curves that enclose no area have no plane.
        let bounds_an_area = || !crosses_itself(&curves) && Plane::of(&curves).is_some();
        let fault = if self.shapes.len() >= self.points.len() {
            "has more shapes than stretches"
        } else if !curves.iter().all(Self::can_hold) {
            "leaves its surface"
        } else if kind == TraceKind::Outline && !bounds_an_area() {
            "must close round an area without crossing itself"
        } else {
            return Ok(());
        };
        Err(Finding::error(codes::BAD_VALUE, format!("the line of the load {fault}")).into())
    }

    /// Whether the points of a curve can be given as a `P`. Any point can be a `DVec3`, but a
    /// `DVec2` needs a third coordinate within 1 µm of zero. The curve is tested at its ends, and
    /// at steps between them over which it turns little.
    fn can_hold(curve: &Curve) -> bool {
        let mut points = curve.stations().map(|at| curve.point_at(at));
        points.all(|point| P::from_spatial(point).spatial().distance(point) <= SAME_POINT)
    }
}

/// What Purlin's other crates need of a [`Trace`], and hosts do not.
pub trait TraceInternals {
    /// The outline, anticlockwise.
    fn outline(&self) -> Result<Vec<Curve>>;
}

impl TraceInternals for Trace<DVec2> {
    fn outline(&self) -> Result<Vec<Curve>> {
        let curves = self.closed()?;
        let is_clockwise = signed_area(&curves) < 0.0;
        if is_clockwise {
            Ok(curves.iter().rev().map(Curve::reversed).collect())
        } else {
            Ok(curves)
        }
    }
}
