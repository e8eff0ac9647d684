//! Loads that are placed in space, and act on whatever surfaces they meet.

use bevy_ecs::component::Component;
use glam::{DVec2, DVec3};
use purlin_core::internal::{CurveInternals, ShapeInternals, is_default};
use purlin_core::{
    AnyHandle, Axes, Bounds, Chain, Context, Curve, Element, Entity, Face, Follow, JOIN, Links,
    MAX_COORDINATE, Motion, Result, SAME_POINT, Shape, Store, validate_point,
};
use purlin_structure::internal::{DefinedSurfaceInternals, direction, finite, require};
use purlin_structure::{DefinedSurface, LoadPanel, SurfaceMember};
use purlin_topology::internal::{Plane, intersection, near, signed_area};
use serde::{Deserialize, Serialize};

use super::{Eccentricity, Load};
use crate::internal::{CurveVariationInternals, TraceInternals};
use crate::sampling::strip;
use crate::trace::{rests_on, spans_on, stretch_of, without};
use crate::{
    CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Force, PointLoad, PointLocation,
    SurfaceLoad, SurfaceVariation, Trace,
};

/// The place and values of a free load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum FreeShape {
    /// At a point, on the surface that is there.
    Point(DVec3, Force),
    /// Along a line, on the surfaces that it lies in.
    Line(Trace<DVec3>, CurveVariation),
    /// Within a plane outline, cast along its normal on to the surfaces within reach.
    Area {
        /// The outline.
        outline: Trace<DVec3>,
        /// T is the normal. The places of the values are along R and S from the outline's first
        /// point.
        axes: Axes,
        /// The least and the greatest distance along T at which it acts. Two zeros mean its own
        /// plane.
        reach: [f64; 2],
        /// The values, for each square metre of the surface that they fall on.
        value: SurfaceVariation,
    },
}

/// A load with no host. Edits leave it as it is, and [`resolve`](Self::resolve) finds what it acts
/// on now.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FreeLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// Its place and values.
    pub shape: FreeShape,
    /// The axes of its values. Local axes are those of each surface that it falls on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub system: CoordinateSystem,
}

/// A load with a host, which need not be in the model.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum HostedLoad {
    Point(PointLoad),
    Curve(CurveLoad),
    Surface(SurfaceLoad),
}

impl HostedLoad {
    /// What it is on.
    pub fn host(&self) -> AnyHandle {
        match self {
            Self::Point(load) => load.host,
            Self::Curve(load) => load.host,
            Self::Surface(load) => load.host,
        }
    }
}

/// The surface members and load panels near a box, each with the boundary of its solid part.
fn targets(
    store: Store<'_>,
    bounds: Bounds,
) -> Result<Vec<(Entity, DefinedSurface<'_>, Vec<Curve>)>> {
    let faces = near(store, bounds.grown(JOIN))
        .into_iter()
        .filter_map(|face| store.cast::<Face>(face));
    let mut owners: Vec<Entity> = faces
        .flat_map(|face| face.sheets())
        .filter_map(|sheet| sheet.parent())
        .collect();
    owners.retain(|owner| [SurfaceMember::KIND, LoadPanel::KIND].contains(&store.kind(*owner)));
    owners.sort_by_key(|owner| store.id(*owner));
    owners.dedup();
    let with_boundary = |owner| {
        let surface = DefinedSurface::of(store, owner)?;
        let solid = surface.flat_boundary(&surface.solid_faces())?;
        Ok((owner, surface, solid))
    };
    owners.into_iter().map(with_boundary).collect()
}

fn bounds_of(curves: &[Curve]) -> Bounds {
    curves
        .iter()
        .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()))
}

/// Sorts curves into closed runs by their ends.
pub fn rings(mut curves: Vec<Curve>) -> Vec<Vec<Curve>> {
    let mut rings = Vec::new();
    while let Some(first) = curves.pop() {
        let mut ring = vec![first];
        while ring[0].start().distance(ring[ring.len() - 1].end()) > 10.0 * SAME_POINT {
            let gap = |index: &usize| curves[*index].start().distance(ring[ring.len() - 1].end());
            let Some(next) = (0..curves.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                break;
            };
            ring.push(curves.swap_remove(next));
        }
        rings.push(ring);
    }
    rings
}

impl FreeLoad {
    /// A load in the model's axes.
    pub fn new(case: impl Into<Entity>, shape: FreeShape) -> Self {
        Self {
            case: AnyHandle::new(case.into()),
            shape,
            system: CoordinateSystem::Global,
        }
    }

    /// The loads that it comes to on the surface members and load panels that it meets. On a
    /// boundary between two, a point or a line acts once.
    pub fn resolve(&self, store: Store<'_>) -> Result<Vec<HostedLoad>> {
        match &self.shape {
            FreeShape::Point(point, value) => {
                let mut met = targets(store, Bounds::around([*point]))?.into_iter();
                let on = met.find(|(_, s, solid)| {
                    s.plane().height(*point).abs() <= JOIN
                        && rests_on(solid, s.plane().flatten(*point))
                });
                let load = on.map(|(host, s, _)| {
                    PointLoad::new(
                        self.case,
                        host,
                        PointLocation::Surface(s.place_of(*point)),
                        *value,
                    )
                });
                Ok(load
                    .map(|load| {
                        HostedLoad::Point(PointLoad {
                            system: self.system,
                            ..load
                        })
                    })
                    .into_iter()
                    .collect())
            }
            FreeShape::Line(trace, value) => self.along(store, &trace.chain()?, value),
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => self.within(store, &outline.closed()?, *axes, *reach, value),
        }
    }

    fn along(
        &self,
        store: Store<'_>,
        chain: &Chain,
        value: &CurveVariation,
    ) -> Result<Vec<HostedLoad>> {
        let (mut loads, mut before) = (Vec::new(), 0.0);
        for curve in chain.curves() {
            let mut taken = Vec::new();
            for (host, surface, solid) in targets(store, curve.bounds())? {
                let (low, high) = curve.extent(surface.plane().origin, surface.axes().t());
                let Some(flat) = Chain::new([surface.plane().flatten_curve(curve)])
                    .filter(|_| high.max(-low) <= JOIN)
                else {
                    continue;
                };
                for span in without(spans_on(&flat, &solid), &taken) {
                    let load = CurveLoad::new(
                        self.case,
                        host,
                        value.part(span.map(|end| ((before + end) / chain.length()).min(1.0))),
                    );
                    let at = CurveLocation::Surface(Trace::along(&stretch_of(&flat, span)));
                    loads.push(HostedLoad::Curve(load.at(at).in_system(self.system)));
                    taken.push(span);
                }
            }
            before += curve.length();
        }
        Ok(loads)
    }

    fn within(
        &self,
        store: Store<'_>,
        outline: &[Curve],
        axes: Axes,
        reach: [f64; 2],
        value: &SurfaceVariation,
    ) -> Result<Vec<HostedLoad>> {
        let (own, flat) = (
            Plane {
                origin: outline[0].start(),
                axes,
            },
            bounds_of(outline),
        );
        let swept =
            reach.map(|distance| axes.t() * distance.clamp(-MAX_COORDINATE, MAX_COORDINATE));
        let mut loads = Vec::new();
        for (host, surface, solid) in targets(
            store,
            Bounds::around(
                swept
                    .into_iter()
                    .flat_map(|by| [flat.min + by, flat.max + by]),
            ),
        )? {
            let slant = surface.axes().t().dot(axes.t());
            if slant.abs() < 1e-3 {
                continue;
            }
            let cast = |point: DVec3| {
                surface
                    .plane()
                    .flatten(point - axes.t() * surface.plane().height(point) / slant)
            };
            let mut shadow = Vec::new();
            for curve in outline {
                // Cast on to a slope, an arc is an ellipse. A spline through close points stands
                // for it.
                let shape = match curve.shape() {
                    Shape::Arc { .. } | Shape::Circle { .. } if slant.abs() < 1.0 - 1e-12 => {
                        Shape::spline_through(
                            &(0..=64)
                                .map(|i| cast(curve.point_at(curve.length() * f64::from(i) / 64.0)))
                                .collect::<Vec<_>>(),
                        )?
                    }
                    shape => shape.mapped(cast, |normal| {
                        DVec3::Z * normal.dot(surface.axes().t()).signum()
                    }),
                };
                shadow.push(Curve::new(cast(curve.start()), cast(curve.end()), &shape)?);
            }
            let shadow = Trace::<DVec2>::along(&shadow).outline()?;
            // A surface that is parallel counts as within reach to the join length; on a slope the
            // limits are exact.
            let height = |place: DVec2| own.height(surface.point_at(place));
            let margin = if slant.abs() > 1.0 - 1e-6 { JOIN } else { 0.0 };
            let Some(band) = strip(
                height,
                [reach[0] - margin, reach[1] + margin],
                bounds_of(&shadow),
            ) else {
                continue;
            };
            let value = value.map(
                |place| cast(own.lift(place.extend(0.0))).truncate(),
                |value| value,
            );
            for ring in rings(intersection(&shadow, &band))
                .iter()
                .filter(|ring| signed_area(&intersection(ring, &solid)) > 1e-9)
            {
                let load =
                    SurfaceLoad::new(self.case, host, value.clone()).within(Trace::along(ring));
                loads.push(HostedLoad::Surface(load.in_system(self.system)));
            }
        }
        Ok(loads)
    }
}

impl Element for FreeLoad {
    const KIND: &'static str = "FreeLoad";
}

impl Load for FreeLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)> {
        None
    }
}

impl Follow for FreeLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
    }

    fn validate(&self) -> Result<()> {
        self.system.validate()?;
        match &self.shape {
            FreeShape::Point(point, value) => {
                validate_point("the point of the load", *point).and(value.validate())
            }
            FreeShape::Line(trace, value) => trace.validate(false).and(value.validate()),
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => {
                outline
                    .validate(true)
                    .and(value.validate())
                    .and(direction("the normal", axes.t()))
                    .and(axes.validate())?;
                finite("the reach", *reach).and(require(
                    reach[0] <= reach[1],
                    "the reach",
                    reach,
                    "rising",
                ))?;
                let curves = outline.closed()?;
                let warp = curves
                    .iter()
                    .map(|c| c.extent(curves[0].start(), axes.t()))
                    .map(|(low, high)| high.max(-low))
                    .fold(0.0, f64::max);
                require(
                    warp <= 2.0 * JOIN,
                    "the outline's distance from its plane",
                    warp,
                    "at most 2 mm",
                )
            }
        }
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        let (system, turn) = self.system.moved(motion);
        let carry = |trace: &Trace<DVec3>| Trace {
            points: trace
                .points
                .iter()
                .map(|point| motion.point(*point))
                .collect(),
            shapes: trace
                .shapes
                .iter()
                .map(|shape| shape.moved(motion))
                .collect(),
        };
        let shape = match &self.shape {
            FreeShape::Point(point, value) => FreeShape::Point(motion.point(*point), turn(*value)),
            FreeShape::Line(trace, value) => FreeShape::Line(carry(trace), value.map(turn)),
            FreeShape::Area {
                outline,
                axes,
                reach,
                value,
            } => FreeShape::Area {
                outline: carry(outline),
                axes: axes.moved(motion),
                reach: *reach,
                value: value.map(|place| place, turn),
            },
        };
        Ok(Some(Self {
            case: self.case,
            shape,
            system,
        }))
    }
}
