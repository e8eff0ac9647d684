//! Polylines and triangles, for drawing.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{AnyHandle, Curve, Edge, Entity, Face, OrientedFaceAspect, Path, Result, Store};
use purlin_topology::internal::{Plane, Region, outline};

use crate::internal::DefinedSurfaceInternals;
use crate::triangulation::Triangulation;
use crate::value::require;
use crate::{DefinedSurface, SurfaceMemberOpening};

/// What an element looks like, in the model's coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// Its line, or the outlines of its surface and of the openings in that. A closed one ends
    /// with its first point.
    pub polylines: Vec<Vec<DVec3>>,
    /// The corners of the triangles.
    pub points: Vec<DVec3>,
    /// Its surface, less any openings, as places among the points. They run anticlockwise about
    /// its normal.
    pub triangles: Vec<[u32; 3]>,
}

/// The distances along a curve whose chords stay within a tolerance of it, the ends included.
fn chords(curve: &Curve, tolerance: f64) -> Vec<f64> {
    let mut distances = vec![0.0];
    for (from, to) in curve.stations().zip(curve.stations().skip(1)) {
        let chord = Curve::line(curve.point_at(from), curve.point_at(to));
        let rise = if curve.is_line() {
            0.0
        } else {
            chord.distance_to(curve.point_at(0.5 * (from + to)))
        };
        // The rise falls with the square of the chord.
        let steps = (rise / tolerance).sqrt().ceil().clamp(1.0, 256.0);
        distances
            .extend((1..=steps as u32).map(|step| from + (to - from) * f64::from(step) / steps));
    }
    distances
}

/// Points along curves that lie end to end.
pub fn polyline(curves: &[Curve], tolerance: f64) -> Vec<DVec3> {
    let inner = |curve: &Curve| -> Vec<DVec3> {
        let distances = chords(curve, tolerance);
        distances[..distances.len() - 1]
            .iter()
            .map(|at| curve.point_at(*at))
            .collect()
    };
    curves
        .iter()
        .flat_map(inner)
        .chain(curves.last().map(Curve::end))
        .collect()
}

impl Drawing {
    fn fill(
        store: Store<'_>,
        faces: &[OrientedFaceAspect],
        plane: Plane,
        tolerance: f64,
    ) -> Result<Self> {
        let mut drawing = Self::default();
        for cycle in outline(store, faces)? {
            let curves: Vec<Curve> = cycle
                .iter()
                .map(|used| used.curve(store))
                .collect::<Result<_>>()?;
            drawing.polylines.push(polyline(&curves, tolerance));
        }
        let flat = |line: &Vec<DVec3>| {
            line.iter()
                .map(|point| plane.flatten(*point).truncate())
                .collect()
        };
        let rings: Vec<Vec<DVec2>> = drawing.polylines.iter().map(flat).collect();
        let (places, triangles) = Triangulation::within(&rings).finish();
        drawing.points = places
            .into_iter()
            .map(|place| plane.lift(place.extend(0.0)))
            .collect();
        drawing.triangles = triangles
            .into_iter()
            .map(|corners| corners.map(|corner| corner as u32))
            .collect();
        Ok(drawing)
    }

    pub(crate) fn of(store: Store<'_>, element: Entity, tolerance: f64) -> Result<Self> {
        require(tolerance > 0.0, "the tolerance", tolerance, "above zero")?;
        store.get(AnyHandle::new(element))?;
        let line = |curves: &[Curve]| Self {
            polylines: vec![polyline(curves, tolerance)],
            ..Self::default()
        };
        if let Some(edge) = store.cast::<Edge>(element) {
            return Ok(line(&[edge.curve()?]));
        }
        if let Some(face) = store.cast::<Face>(element) {
            return Self::fill(
                store,
                &[face.handle().into()],
                Region::of_face(face)?.plane,
                tolerance,
            );
        }
        let location = store.location(element).unwrap_or(element);
        if let Some(path) = Path::of(store, location) {
            return Ok(line(path.chain()?.curves()));
        }
        let Some(sheet) = store.cast::<purlin_core::Sheet>(location) else {
            return Ok(Self::default());
        };
        match DefinedSurface::of(store, element) {
            Ok(surface) => Self::fill(store, &surface.solid_faces(), *surface.plane(), tolerance),
            Err(_) => {
                let whole = Self::fill(
                    store,
                    &sheet.faces,
                    Region::of_sheet(sheet)?.plane,
                    tolerance,
                )?;
                let is_open = store.cast::<SurfaceMemberOpening>(element).is_some();
                Ok(if is_open {
                    Self {
                        polylines: whole.polylines,
                        ..Self::default()
                    }
                } else {
                    whole
                })
            }
        }
    }
}
