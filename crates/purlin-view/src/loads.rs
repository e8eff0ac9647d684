//! The loads of a case, as arrows.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Bounds, Curve, Entity, Result, Store};
use purlin_loads::internal::{
    CoordinateSystemInternals, TraceInternals, contents, hosted, samples,
};
use purlin_loads::{
    CoordinateSystem, CurveLoad, CurveLocation, CurveThermalLoad, Force, HostedLoad,
    SupportDisplacement, SurfaceLoad, SurfaceThermalLoad,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedCurve, DefinedSurface, StructureQueries};
use purlin_topology::internal::{intersection, winding};

use crate::scene::{Ink, Layer, Pen, Scene};

/// The middles of the cells of a grid that lie in a flat region.
pub(crate) fn grid(region: &[Curve], spacing: f64) -> Vec<DVec2> {
    let bounds = region
        .iter()
        .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()));
    let extent = (bounds.max - bounds.min).truncate();
    let counts = (extent / spacing)
        .round()
        .clamp(DVec2::splat(2.0), DVec2::splat(12.0));
    let cells = (0..counts.x as u32).flat_map(|i| {
        (0..counts.y as u32).map(move |j| (DVec2::new(i.into(), j.into()) + 0.5) / counts)
    });
    cells
        .map(|cell| bounds.min.truncate() + extent * cell)
        .filter(|place| winding(region, place.extend(0.0)) != 0)
        .collect()
}

fn along(store: Store<'_>, load: &CurveLoad, spacing: f64) -> Result<Vec<(DVec3, Force)>> {
    let steps = |length: f64| {
        let count = (length / spacing).ceil().clamp(1.0, 16.0);
        (0..=count as u32).map(move |step| f64::from(step) / count)
    };
    let value = |share: f64, axes: Axes| load.system.resolve(load.value.at(share), axes, |_| 1.0);
    Ok(match &load.at {
        CurveLocation::Curve(from, to) => {
            let line = DefinedCurve::of(store, load.host)?;
            let at = |share: f64| (from + (to - from) * share) * line.length();
            steps((to - from) * line.length())
                .map(|share| {
                    (
                        line.chain.point_at(at(share)),
                        value(share, line.axes_at(at(share))),
                    )
                })
                .collect()
        }
        CurveLocation::Surface(trace) => {
            let (surface, chain) = (DefinedSurface::of(store, load.host)?, trace.chain()?);
            let arrow = |share: f64| {
                let tangent = Axes::new(
                    surface
                        .axes()
                        .to_global(chain.tangent_at(share * chain.length())),
                    surface.axes().t(),
                );
                let axes = tangent
                    .filter(|_| load.system == CoordinateSystem::Tangent)
                    .unwrap_or(surface.axes());
                (
                    surface.plane().lift(chain.point_at(share * chain.length())),
                    value(share, axes),
                )
            };
            steps(chain.length()).map(arrow).collect()
        }
        _ => Vec::new(),
    })
}

fn over(store: Store<'_>, load: &SurfaceLoad, spacing: f64) -> Result<Vec<(DVec3, Force)>> {
    let (surface, field) = (DefinedSurface::of(store, load.host)?, load.value.field()?);
    let mut region = surface.flat_boundary(&surface.solid_faces())?;
    if let Some(outline) = &load.within {
        region = intersection(&outline.outline()?, &region);
    }
    let arrow = |place: DVec2| {
        (
            surface.point_at(place),
            load.system
                .resolve(field.at(place), surface.axes(), |_| 1.0),
        )
    };
    Ok(grid(&region, spacing).into_iter().map(arrow).collect())
}

/// An arrow that ends at a point. One for a moment has two heads.
fn arrow(pen: &mut Pen, at: DVec3, vector: DVec3, heads: u8) {
    let Some(back) = (-vector).try_normalize() else {
        return;
    };
    let side = back
        .cross(DVec3::new(0.55, -0.83, 0.1))
        .try_normalize()
        .unwrap_or(back.any_orthonormal_vector())
        * 0.12;
    pen.symbol(at, [DVec3::ZERO, -vector]);
    for tip in (0..heads).map(|head| back * 0.22 * f64::from(head)) {
        pen.symbol(at, [tip + back * 0.3 + side, tip, tip + back * 0.3 - side]);
    }
}

/// The arrows of a case. Of each kind of load, the largest has the longest.
pub(crate) fn of_case(scene: &mut Scene, case: Entity) -> Result<Layer> {
    let (store, loads, mut layer) = (
        scene.store,
        contents(scene.store, case)?.1,
        Layer::default(),
    );
    let spacing = scene.symbol * if loads.len() > 5_000 { 1e3 } else { 1.6 };
    let (mut all, mut largest) = (Vec::new(), [[0.0_f64; 2]; 3]);
    for (load, factor) in loads {
        for part in hosted(store, load)? {
            let (kind, mut arrows) = match &part {
                HostedLoad::Point(_) => (0, samples(store, &part, &[])?),
                HostedLoad::Curve(own) => (1, along(store, own, spacing)?),
                HostedLoad::Surface(own) => (2, over(store, own, 2.0 * spacing)?),
            };
            for (_, force) in &mut arrows {
                *force = *force * factor;
                largest[kind] = [
                    largest[kind][0].max(force.force.length()),
                    largest[kind][1].max(force.moment.length()),
                ];
            }
            all.push((load, kind, arrows));
        }
        let heated = store
            .cast::<CurveThermalLoad>(load)
            .map(|own| own.host.entity())
            .or(store
                .cast::<SurfaceThermalLoad>(load)
                .map(|own| own.host.entity()));
        if let Some(host) = heated {
            let (lines, up) = (
                store.drawing(host, scene.tolerance)?.polylines,
                scene.upright.row(2),
            );
            let mut pen = scene.pen(&mut layer, Ink::Imposed, load);
            lines
                .iter()
                .for_each(|line| pen.through(line.iter().map(|point| (*point, (up + 0.3) * 0.15))));
        } else if let Some(own) = store.cast::<SupportDisplacement>(load) {
            let support = store.get(own.host)?;
            let (at, mut pen) = (
                store.get(support.vertex)?.point,
                scene.pen(&mut layer, Ink::Imposed, load),
            );
            [(own.translation, 1), (own.rotation, 2)]
                .into_iter()
                .for_each(|(by, heads)| {
                    arrow(
                        &mut pen,
                        at,
                        support.axes.to_global(by * factor).normalize_or_zero() * 2.0,
                        heads,
                    );
                });
        }
    }
    for (load, kind, arrows) in all {
        let mut pen = scene.pen(&mut layer, Ink::Load, load);
        let scaled = |vector: DVec3, which: usize| {
            vector.normalize_or_zero()
                * [2.6, 1.6, 1.2][kind]
                * (vector.length() / largest[kind][which]).clamp(0.25, 1.0)
        };
        for (at, force) in &arrows {
            [(force.force, 0), (force.moment, 1)]
                .into_iter()
                .filter(|own| own.0 != DVec3::ZERO)
                .for_each(|(vector, which)| {
                    arrow(&mut pen, *at, scaled(vector, which), 1 + which as u8);
                });
        }
        if kind == 1 && largest[kind][0] > 0.0 {
            pen.through(
                arrows
                    .iter()
                    .map(|(at, force)| (*at, -scaled(force.force, 0))),
            );
        }
    }
    Ok(layer)
}
