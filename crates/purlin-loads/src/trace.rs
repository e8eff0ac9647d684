//! Lines and outlines that belong to a load, and are not topology.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Chain, Curve, Finding, JOIN, Result, SAME_POINT, Shape, codes, validate_point};
use purlin_topology::internal::{covers, crosses_itself, signed_area, spans_within};
use serde::{Deserialize, Serialize};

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
        let points = curves
            .iter()
            .map(Curve::start)
            .chain(curves.last().map(Curve::end))
            .map(P::from_spatial);
        let curved = curves
            .iter()
            .rposition(|curve| !curve.is_line())
            .map_or(0, |last| last + 1);
        Self {
            points: points.collect(),
            shapes: curves[..curved].iter().map(Curve::shape).collect(),
        }
    }

    /// The geometry.
    pub fn chain(&self) -> Result<Chain> {
        let shapes = self.shapes.iter().chain(std::iter::repeat(&Shape::Line));
        let curves = self
            .points
            .array_windows()
            .zip(shapes)
            .map(|([a, b], shape)| Curve::new(a.spatial(), b.spatial(), shape));
        let mut curves: Vec<Curve> = curves.collect::<Result<_>>()?;
        curves.retain(|curve| curve.length() > 0.0);
        Chain::new(curves).ok_or_else(|| {
            Finding::error(
                codes::BAD_VALUE,
                "the line of a load needs two points that are apart",
            )
            .into()
        })
    }

    /// The geometry as an outline.
    pub fn closed(&self) -> Result<Vec<Curve>> {
        let mut curves = self.chain()?.curves().to_vec();
        let closing = Curve::line(curves[curves.len() - 1].end(), curves[0].start());
        curves.extend((closing.length() > SAME_POINT).then_some(closing));
        Ok(curves)
    }

    pub(crate) fn validate(&self, closed: bool) -> Result<()> {
        self.points
            .iter()
            .try_for_each(|point| validate_point("a point of the load", point.spatial()))?;
        self.shapes.iter().try_for_each(Shape::validate)?;
        let curves = if closed {
            self.closed()?
        } else {
            self.chain()?.curves().to_vec()
        };
        let holds = |point: DVec3| P::from_spatial(point).spatial().distance(point) <= SAME_POINT;
        let why = match () {
            () if self.shapes.len() >= self.points.len() => "has more shapes than stretches",
            () if !curves
                .iter()
                .all(|curve| curve.stations().all(|at| holds(curve.point_at(at)))) =>
            {
                "leaves its surface"
            }
            () if closed
                && (crosses_itself(&curves)
                    || purlin_topology::internal::Plane::of(&curves).is_none()) =>
            {
                "must close round an area without crossing itself"
            }
            () => return Ok(()),
        };
        Err(Finding::error(codes::BAD_VALUE, format!("the line of the load {why}")).into())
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
        Ok(if signed_area(&curves) < 0.0 {
            curves.iter().rev().map(Curve::reversed).collect()
        } else {
            curves
        })
    }
}

/// The stretch of a chain between two distances.
pub fn stretch_of(chain: &Chain, [from, to]: [f64; 2]) -> Vec<Curve> {
    let mut reached = 0.0;
    let part = |curve: &Curve| {
        let start = reached;
        reached += curve.length();
        (to.min(reached) - from.max(start) > 1e-11).then(|| curve.part(from - start, to - start))
    };
    chain.curves().iter().filter_map(part).collect()
}

/// Whether a flat point is in a region, or within the join length of it.
pub(crate) fn rests_on(boundary: &[Curve], point: DVec3) -> bool {
    covers(boundary, point) || boundary.iter().any(|side| side.distance_to(point) <= JOIN)
}

/// The stretches of a flat curve that lie in a region, or run beside its boundary within the join
/// length.
fn spans_of(curve: &Curve, boundary: &[Curve]) -> Vec<[f64; 2]> {
    let (mut spans, reach) = (spans_within(curve, boundary), curve.bounds().grown(JOIN));
    let sides: Vec<&Curve> = boundary
        .iter()
        .filter(|side| side.bounds().meets(reach))
        .collect();
    let runs_beside = |at: f64| {
        let (point, tangent) = (curve.point_at(at), curve.tangent_at(at));
        let is_parallel =
            |side: &Curve| side.tangent_at(side.closest(point)).cross(tangent).length() < 5e-3;
        sides
            .iter()
            .any(|side| side.distance_to(point) <= JOIN && is_parallel(side))
    };
    for [from, to] in without(vec![[0.0, curve.length()]], &spans) {
        let corners = sides.iter().flat_map(|side| [side.start(), side.end()]);
        let cuts = corners
            .filter(|corner| curve.distance_to(*corner) <= JOIN)
            .map(|corner| curve.closest(corner));
        let mut cuts: Vec<f64> = cuts
            .filter(|at| *at > from + JOIN && *at < to - JOIN)
            .chain([from, to])
            .collect();
        cuts.sort_by(f64::total_cmp);
        let is_beside = |[a, b]: &[f64; 2]| {
            b > a
                && [0.01, 0.5, 0.99]
                    .iter()
                    .all(|at| runs_beside(a + (b - a) * at))
        };
        spans.extend(cuts.array_windows().copied().filter(is_beside));
    }
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans
}

/// The unbroken stretches of a flat chain, as distances, that lie in a region or along its
/// boundary.
pub fn spans_on(chain: &Chain, boundary: &[Curve]) -> Vec<[f64; 2]> {
    let (mut spans, mut reached): (Vec<[f64; 2]>, f64) = (Vec::new(), 0.0);
    for curve in chain.curves() {
        for [from, to] in spans_of(curve, boundary) {
            match spans.last_mut() {
                Some(last) if last[1] == reached + from => last[1] = reached + to,
                _ => spans.push([reached + from, reached + to]),
            }
        }
        reached += curve.length();
    }
    spans
}

/// What is left of some spans when others are taken away.
pub fn without(spans: Vec<[f64; 2]>, taken: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let cut = |spans: Vec<[f64; 2]>, [a, b]: &[f64; 2]| {
        let rest = spans
            .into_iter()
            .flat_map(|[from, to]| [[from, to.min(*a)], [from.max(*b), to]]);
        rest.filter(|[from, to]| to - from > 1e-10).collect()
    };
    taken.iter().fold(spans, cut)
}
