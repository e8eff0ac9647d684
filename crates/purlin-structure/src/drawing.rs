//! Polylines and triangles, for drawing.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{
    AnyHandle, Curve, Edge, Entity, Face, OrientedFaceAspect, Path, Result, Sheet, Store, View,
};
use purlin_topology::internal::{Plane, Region, outline};

use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::surface_member::SurfaceMemberOpening;
use crate::triangulation::Triangulation;
use crate::value::require;

/// The most chords between two stations of a curve, however small the tolerance.
const MOST_CHORDS: f64 = 256.0;

/// What an element looks like, in the model's coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// Its line, or the outlines of its surface and of the surface's openings. A closed one ends
    /// with its first point.
    pub polylines: Vec<Vec<DVec3>>,
    /// The corners of the triangles.
    pub points: Vec<DVec3>,
    /// Its surface, less any openings, as indices into `points`. They run anticlockwise about its
    /// normal.
    pub triangles: Vec<[u32; 3]>,
}

/// The distances along a curve whose chords stay within a tolerance of it, the ends included.
///
/// Its stations are distances from 0 to its length, between which it turns little. So between two
/// of them its rise above a chord falls with the square of the chord's length: n chords leave
/// 1 / n² of the rise of one.
fn chord_ends(curve: &Curve, tolerance: f64) -> Vec<f64> {
    let mut distances = vec![0.0];
    for (from, to) in curve.stations().zip(curve.stations().skip(1)) {
        let rise = if curve.is_line() {
            0.0
        } else {
            let chord = Curve::line(curve.point_at(from), curve.point_at(to));
            chord.distance_to(curve.point_at(0.5 * (from + to)))
        };
        let chords = (rise / tolerance).sqrt().ceil().clamp(1.0, MOST_CHORDS);
        for i in 1..=chords as u32 {
            distances.push(from + (to - from) * f64::from(i) / chords);
        }
    }
    distances
}

/// Points along curves that lie end to end, whose chords stay within a tolerance of them, in
/// metres.
pub fn polyline(curves: &[Curve], tolerance: f64) -> Vec<DVec3> {
    let mut points = Vec::new();
    for curve in curves {
        let mut distances = chord_ends(curve, tolerance);
        // The end of this curve is the start of the next.
        distances.pop();
        points.extend(
            distances
                .into_iter()
                .map(|distance| curve.point_at(distance)),
        );
    }
    if let Some(last) = curves.last() {
        points.push(last.end());
    }
    points
}

impl Drawing {
    /// Draws an Edge, a Face, or anything on a Wire or a Sheet, to within a tolerance in metres.
    /// For any other element the drawing is empty.
    pub(crate) fn of(store: Store<'_>, element: Entity, tolerance: f64) -> Result<Self> {
        require(tolerance > 0.0, "the tolerance", tolerance, "above zero")?;
        // This refuses an entity that is not an element of the model.
        store.get(AnyHandle::new(element))?;

        if let Some(edge) = store.cast::<Edge>(element) {
            return Ok(Self::of_curves(&[edge.curve()?], tolerance));
        }
        if let Some(face) = store.cast::<Face>(element) {
            let plane = Region::of_face(face)?.plane;
            return Self::of_faces(store, &[face.handle().into()], plane, tolerance);
        }
        // The location is the Wire or the Sheet that the element owns. An element that owns nothing
        // may itself be a Wire, a Loop or a Sheet.
        let location = store.location(element).unwrap_or(element);
        if let Some(path) = Path::of(store, location) {
            return Ok(Self::of_curves(path.chain()?.curves(), tolerance));
        }
        match store.cast::<Sheet>(location) {
            Some(sheet) => Self::of_surface(element, sheet, tolerance),
            None => Ok(Self::default()),
        }
    }

    /// One polyline along curves that lie end to end.
    fn of_curves(curves: &[Curve], tolerance: f64) -> Self {
        Self {
            polylines: vec![polyline(curves, tolerance)],
            ..Self::default()
        }
    }

    /// Draws an element that is this Sheet, or lies on it. A member is drawn without its openings,
    /// and an opening is only an outline.
    fn of_surface(element: Entity, sheet: View<'_, Sheet>, tolerance: f64) -> Result<Self> {
        let store = sheet.store();
        if let Ok(surface) = DefinedSurface::of(store, element) {
            return Self::of_faces(store, &surface.solid_faces(), *surface.plane(), tolerance);
        }
        // Only a member, a support or a load panel has axes of its own. An opening, a modifier or a
        // bare Sheet is drawn in the plane of its Faces.
        let plane = Region::of_sheet(sheet)?.plane;
        let filled = Self::of_faces(store, &sheet.faces, plane, tolerance)?;
        if store.cast::<SurfaceMemberOpening>(element).is_some() {
            return Ok(Self {
                polylines: filled.polylines,
                ..Self::default()
            });
        }
        Ok(filled)
    }

    /// The outlines round a set of Faces and round its holes, and triangles that fill the set. The
    /// triangles lie in `plane`, whose normal must be that of the Faces.
    fn of_faces(
        store: Store<'_>,
        faces: &[OrientedFaceAspect],
        plane: Plane,
        tolerance: f64,
    ) -> Result<Self> {
        let mut polylines = Vec::new();
        for cycle in outline(store, faces)? {
            let curves: Vec<Curve> = cycle
                .iter()
                .map(|used| used.curve(store))
                .collect::<Result<_>>()?;
            polylines.push(polyline(&curves, tolerance));
        }

        // `flatten` gives a point along the plane's R and S, and `lift` takes it back to the model.
        let flatten = |&point: &DVec3| plane.flatten(point).truncate();
        let lift = |place: DVec2| plane.lift(place.extend(0.0));
        let rings: Vec<Vec<DVec2>> = polylines
            .iter()
            .map(|points| points.iter().map(flatten).collect())
            .collect();
        // This fills what is on the left of the rings, each of which ends with its first point.
        let triangles = Triangulation::within(&rings).finish();
        Ok(Self {
            polylines,
            points: triangles.points.into_iter().map(lift).collect(),
            triangles: triangles
                .corners
                .into_iter()
                .map(|corners| corners.map(|corner| corner as u32))
                .collect(),
        })
    }
}
