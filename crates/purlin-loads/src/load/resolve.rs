//! Finding the hosted loads that a free load comes to. The join length, `JOIN`, is 1 mm.
//!
//! A surface's R and S lie in its plane, and T is its normal. A plane's `flatten` projects a point
//! of the model to coordinates along R and S, with a z of zero. Its `lift` takes such coordinates
//! into the model, and its `height` is a point's signed distance along T.

use glam::{DVec2, DVec3};
use purlin_core::internal::{CurveInternals, ShapeInternals};
use purlin_core::{
    Axes, Bounds, Chain, Curve, Element, Entity, Face, JOIN, MAX_COORDINATE, Result, Shape, Store,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, LoadPanel, SurfaceMember};
use purlin_topology::internal::{Plane, intersection, near, signed_area};

use super::curve::{CurveLoad, CurveLocation};
use super::free::{FreeLoad, FreeShape};
use super::hosted_load::HostedLoad;
use super::point::{PointLoad, PointLocation};
use super::surface::SurfaceLoad;
use crate::region::{bounds_of, rings, strip};
use crate::spans::{rests_on, spans_on, stretch_of, subtract_spans};
use crate::trace::TraceInternals;
use crate::variation::CurveVariationInternals;
use crate::{CurveVariation, Force, SurfaceVariation, Trace};

/// A surface is edge-on to an area load, and takes none of it, if the cosine of the angle between
/// their normals is less than this. That is within about 0.06° of square.
const EDGE_ON_COSINE: f64 = 1e-3;

/// A surface is parallel to an area load if the cosine of the angle between their normals is more
/// than this: within about 0.08°.
const PARALLEL_COSINE: f64 = 1.0 - 1e-6;

/// An arc that is cast on to a surface stays an arc unless the cosine of the angle between the
/// load's normal and the surface's is less than this.
const UNDISTORTED_COSINE: f64 = 1.0 - 1e-12;

/// The number of spans in the spline that stands for the shadow of an arc.
const SPLINE_SPANS: u32 = 64;

/// A shadow that covers no more than this of a surface, in m², only touches it.
const LEAST_LOADED_AREA: f64 = 1e-9;

/// A load as loads with hosts: itself, or what a free load comes to. A thermal load or a support
/// displacement has no resultant and gives none, nor does an element that is not a load.
pub fn hosted_loads(store: Store<'_>, load: Entity) -> Result<Vec<HostedLoad>> {
    if let Some(point) = store.cast::<PointLoad>(load) {
        Ok(vec![HostedLoad::Point(point.value().clone())])
    } else if let Some(curve) = store.cast::<CurveLoad>(load) {
        Ok(vec![HostedLoad::Curve(curve.value().clone())])
    } else if let Some(surface) = store.cast::<SurfaceLoad>(load) {
        Ok(vec![HostedLoad::Surface(surface.value().clone())])
    } else if let Some(free) = store.cast::<FreeLoad>(load) {
        free.resolve(store)
    } else {
        Ok(Vec::new())
    }
}

impl FreeLoad {
    /// The loads that it comes to on the surface members and load panels that it meets. On a
    /// boundary between two, a point or a line acts once.
    pub fn resolve(&self, store: Store<'_>) -> Result<Vec<HostedLoad>> {
        match &self.shape {
            FreeShape::Point(point, value) => self.resolve_point(store, *point, *value),
            FreeShape::Line(trace, value) => self.resolve_line(store, &trace.chain()?, value),
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => {
                let prism = Prism::new(outline, *axes, *reach)?;
                self.resolve_area(store, &prism, value)
            }
        }
    }

    /// A load on the first surface whose solid part is within the join length of a point, or none.
    fn resolve_point(
        &self,
        store: Store<'_>,
        point: DVec3,
        value: Force,
    ) -> Result<Vec<HostedLoad>> {
        for target in targets_near(store, Bounds::around([point]))? {
            let plane = target.surface.plane();
            if plane.height(point).abs() <= JOIN && rests_on(&target.solid, plane.flatten(point)) {
                let at = PointLocation::Surface(target.surface.place_of(point));
                let mut load = PointLoad::new(self.case, target.host, at, value);
                load.system = self.system;
                return Ok(vec![HostedLoad::Point(load)]);
            }
        }
        Ok(Vec::new())
    }

    /// A load for each stretch of a line that is on the solid part of a surface. A curve of the
    /// line counts only on surfaces whose plane is within the join length of all of it, and each
    /// stretch goes to the first that has it.
    fn resolve_line(
        &self,
        store: Store<'_>,
        line: &Chain,
        value: &CurveVariation,
    ) -> Result<Vec<HostedLoad>> {
        let mut loads = Vec::new();
        let mut curve_start = 0.0;
        for curve in line.curves() {
            let fraction_of_line = |at: f64| ((curve_start + at) / line.length()).min(1.0);
            let mut taken = Vec::new();
            for target in targets_near(store, curve.bounds())? {
                let Some(flat) = flattened_if_in_plane(curve, &target.surface) else {
                    continue;
                };
                // A span is two distances along the curve, in metres. `part` takes fractions of the
                // whole line, and gives the variation between them.
                for span in subtract_spans(spans_on(&flat, &target.solid), &taken) {
                    let part = value.part(span.map(fraction_of_line));
                    let load = CurveLoad::new(self.case, target.host, part)
                        .at(CurveLocation::Surface(Trace::along(&stretch_of(
                            &flat, span,
                        ))))
                        .in_system(self.system);
                    loads.push(HostedLoad::Curve(load));
                    taken.push(span);
                }
            }
            curve_start += curve.length();
        }
        Ok(loads)
    }

    /// A load for each region in which a prism meets a surface. One surface does not shelter
    /// another. The places of `value` are along R and S of the prism's base.
    fn resolve_area(
        &self,
        store: Store<'_>,
        prism: &Prism,
        value: &SurfaceVariation,
    ) -> Result<Vec<HostedLoad>> {
        let mut loads = Vec::new();
        for target in targets_near(store, prism.bounds())? {
            let Some(projection) = Projection::new(prism.base.axes.t(), &target.surface) else {
                continue;
            };
            let shadow = projection.outline(&prism.outline)?;
            let Some(in_reach) = prism.strip_in_reach(&projection, bounds_of(&shadow)) else {
                continue;
            };
            let on_surface = |place: DVec2| {
                projection
                    .point(prism.base.lift(place.extend(0.0)))
                    .truncate()
            };
            // The places at which the values are given move to their shadows. The values stay.
            let value = value.map(on_surface, |value| value);
            // `intersection` gives the boundary of the overlap, with the inside on its left and so
            // a positive area. `rings` sorts its curves into closed runs.
            for ring in rings(intersection(&shadow, &in_reach)) {
                if signed_area(&intersection(&ring, &target.solid)) > LEAST_LOADED_AREA {
                    let load = SurfaceLoad::new(self.case, target.host, value.clone())
                        .within(Trace::along(&ring))
                        .in_system(self.system);
                    loads.push(HostedLoad::Surface(load));
                }
            }
        }
        Ok(loads)
    }
}

/// A surface member or a load panel that a free load may act on.
struct Target<'w> {
    host: Entity,
    surface: DefinedSurface<'w>,
    /// Its boundary less its openings, along its R and S.
    solid: Vec<Curve>,
}

/// The surface members and load panels that have a Face whose box is within the join length of
/// `bounds`, in order of id.
fn targets_near(store: Store<'_>, bounds: Bounds) -> Result<Vec<Target<'_>>> {
    // `near` gives Vertices and Edges as well. The parent of a Sheet is the element that it
    // locates, which may also be a support, an opening or a modifier.
    let faces = near(store, bounds.grown(JOIN))
        .into_iter()
        .filter_map(|topology| store.cast::<Face>(topology));
    let mut hosts: Vec<Entity> = faces
        .flat_map(|face| face.sheets())
        .filter_map(|sheet| sheet.parent())
        .collect();
    hosts.retain(|host| [SurfaceMember::KIND, LoadPanel::KIND].contains(&store.kind(*host)));
    hosts.sort_by_key(|host| store.id(*host));
    hosts.dedup();
    let target = |host| {
        let surface = DefinedSurface::of(store, host)?;
        let solid = surface.flat_boundary(&surface.solid_faces())?;
        Ok(Target {
            host,
            surface,
            solid,
        })
    };
    hosts.into_iter().map(target).collect()
}

/// A curve of the model, in coordinates along a surface's R and S. `None` if any of it is further
/// than the join length from the surface's plane.
fn flattened_if_in_plane(curve: &Curve, surface: &DefinedSurface) -> Option<Chain> {
    let heights = curve.heights(surface.plane().origin, surface.axes().t());
    if heights.furthest() <= JOIN {
        Chain::new([surface.plane().flatten_curve(curve)])
    } else {
        None
    }
}

/// The space in which a free area load acts: its outline, swept along its normal.
struct Prism {
    /// The outline, closed, in the model.
    outline: Vec<Curve>,
    /// The plane of the outline, with its origin at the first point, and T as the normal.
    base: Plane,
    /// The least and the greatest distance along T from the base, in metres.
    reach: [f64; 2],
}

impl Prism {
    fn new(outline: &Trace<DVec3>, axes: Axes, reach: [f64; 2]) -> Result<Self> {
        // A closed trace has at least one curve.
        let outline = outline.closed()?;
        let base = Plane {
            origin: outline[0].start(),
            axes,
        };
        Ok(Self {
            outline,
            base,
            reach,
        })
    }

    /// A box around it, with the reach cut off at the greatest coordinate of a model, 1e8 m.
    fn bounds(&self) -> Bounds {
        let at_base = bounds_of(&self.outline);
        let corners = self.reach.into_iter().flat_map(|distance| {
            let shift = self.base.axes.t() * distance.clamp(-MAX_COORDINATE, MAX_COORDINATE);
            [at_base.min + shift, at_base.max + shift]
        });
        Bounds::around(corners)
    }

    /// The strip of a surface's plane that is within reach, along its R and S, and long enough to
    /// cover the box of the shadow. `None` if no such strip is near that box.
    ///
    /// A surface that is parallel counts as within reach to the join length; on a slope the limits
    /// are exact.
    fn strip_in_reach(&self, projection: &Projection, shadow: Bounds) -> Option<Vec<Curve>> {
        let height = |place: DVec2| self.base.height(projection.surface.point_at(place));
        let is_parallel = projection.cosine.abs() > PARALLEL_COSINE;
        let margin = if is_parallel { JOIN } else { 0.0 };
        let [least, greatest] = self.reach;
        strip(height, [least - margin, greatest + margin], shadow)
    }
}

/// Casts geometry of the model on to the plane of a surface, along one direction. What it gives has
/// x and y along the surface's R and S, and a z of zero.
///
/// ```text
///    o-------o    the outline
///    :       :
///    :      _o    | direction
///    : __--'      v
///    o'           its shadow on the surface
/// ```
struct Projection<'a, 'w> {
    /// A unit vector. Points move along it or against it, as they need to.
    direction: DVec3,
    surface: &'a DefinedSurface<'w>,
    /// The cosine of the angle between the direction and the surface's normal.
    cosine: f64,
}

impl<'a, 'w> Projection<'a, 'w> {
    /// `None` if the surface is edge-on to the direction.
    fn new(direction: DVec3, surface: &'a DefinedSurface<'w>) -> Option<Self> {
        let cosine = surface.axes().t().dot(direction);
        if cosine.abs() < EDGE_ON_COSINE {
            return None;
        }
        Some(Self {
            direction,
            surface,
            cosine,
        })
    }

    /// The shadow of a point. At a height h above the plane, it has h / cosine to go.
    fn point(&self, point: DVec3) -> DVec3 {
        let plane = self.surface.plane();
        plane.flatten(point - self.direction * plane.height(point) / self.cosine)
    }

    /// The shadow of a curve. Cast on to a slope, an arc is an ellipse, and a spline through close
    /// points stands for it.
    fn curve(&self, curve: &Curve) -> Result<Curve> {
        let shape = match curve.shape() {
            Shape::Arc { .. } | Shape::Circle { .. } if self.cosine.abs() < UNDISTORTED_COSINE => {
                let points: Vec<DVec3> = (0..=SPLINE_SPANS)
                    .map(|i| curve.length() * f64::from(i) / f64::from(SPLINE_SPANS))
                    .map(|at| self.point(curve.point_at(at)))
                    .collect();
                Shape::spline_through(&points)?
            }
            // Any other curve is cast exactly by casting the points that define it, and so is an
            // arc on a parallel surface. A circle's normal becomes +Z or -Z, as it is with or
            // against the surface's T.
            shape => shape.mapped(
                |point| self.point(point),
                |normal| DVec3::Z * normal.dot(self.surface.axes().t()).signum(),
            ),
        };
        Curve::new(self.point(curve.start()), self.point(curve.end()), &shape)
    }

    /// The shadow of a closed outline, anticlockwise.
    fn outline(&self, outline: &[Curve]) -> Result<Vec<Curve>> {
        let curves: Vec<Curve> = outline
            .iter()
            .map(|curve| self.curve(curve))
            .collect::<Result<_>>()?;
        Trace::<DVec2>::along(&curves).outline()
    }
}
