//! The schema's rules about topology, one to a file. An element's rules run in the order given
//! here, and each may count on those before it.
//!
//! A stroke is an Edge with its curve, in the direction in which a Path runs along it.

mod edge_has_length;
mod edge_is_simple;
mod face_contents_lie_inside;
mod face_edges_do_not_cross;
mod face_holes_lie_inside;
mod face_is_planar;
mod flat_face;
mod loop_is_closed;
mod ownership;
mod path_is_continuous;
mod path_is_not_empty;
mod path_is_simple;
mod sheet_faces_do_not_overlap;
mod sheet_is_connected;
mod sheet_is_not_empty;
mod sheet_is_on_one_surface;
mod sheet_is_oriented;

use flat_face::FlatFace;
use glam::DVec3;
use purlin_core::{Edge, Face, Loop, Path, Result, Schema, Sheet, Vertex, View, Wire};

use crate::kernel::stroke::Stroke;
use crate::outline::sides;

/// A point is in a plane but for rounding if it is closer to it than this, in metres.
const TRULY_FLAT: f64 = 1e-12;

/// Adds every rule of topology to a schema.
pub(crate) fn register(schema: &mut Schema) {
    schema
        .rule(ownership::check_shared::<Vertex>)
        .rule(ownership::check_shared::<Edge>)
        .rule(ownership::check_shared::<Face>);
    schema
        .rule(ownership::check_private::<Wire>)
        .rule(ownership::check_private::<Loop>)
        .rule(ownership::check_private::<Sheet>);
    schema
        .rule(check_edge)
        .rule(check_wire)
        .rule(check_loop)
        .rule(check_face)
        .rule(check_sheet);
}

/// Runs the rules of an Edge, and stops at the first that is broken.
fn check_edge(edge: View<'_, Edge>) -> Result<()> {
    let curve = edge.curve()?;
    edge_has_length::check(edge, &curve)?;
    edge_is_simple::check(edge, &curve)
}

/// The rules that Wires and Loops have in common. Returns the strokes of the Path.
fn check_path(path: Path<'_>) -> Result<Vec<Stroke>> {
    path_is_not_empty::check(path)?;
    let strokes = Stroke::all(path.store(), path.edges())?;
    path_is_continuous::check(path, &strokes)?;
    path_is_simple::check(path, &strokes)?;
    Ok(strokes)
}

/// Runs the rules of a Wire, and stops at the first that is broken.
fn check_wire(wire: View<'_, Wire>) -> Result<()> {
    check_path(wire.path())?;
    Ok(())
}

/// Runs the rules of a Loop, and stops at the first that is broken.
fn check_loop(closed: View<'_, Loop>) -> Result<()> {
    let strokes = check_path(closed.path())?;
    loop_is_closed::check(closed, &strokes)
}

/// Runs the rules of a Face, and stops at the first that is broken.
fn check_face(face: View<'_, Face>) -> Result<()> {
    let store = face.store();
    // The Paths are the outer Loop, the holes, and then the inner Wires. The points are the inner
    // Vertices.
    let paths: Vec<Vec<Stroke>> = face
        .paths()?
        .iter()
        .map(|path| Stroke::all(store, path.edges()))
        .collect::<Result<_>>()?;
    let points: Vec<DVec3> = face
        .vertices
        .iter()
        .map(|vertex| Ok(store.get(*vertex)?.point))
        .collect::<Result<_>>()?;
    // This is the plane of the outer Loop, and `height` is the signed distance from it.
    let plane = face_is_planar::check(face, &paths, &points)?;

    // The rules of a Loop see that it does not cross itself in space. If it is truly flat, it does
    // not cross itself when seen along the normal either. So a Face that has only such a Loop needs
    // no further rule.
    let is_truly_flat = |stroke: &Stroke| {
        stroke.curve.is_line() && plane.height(stroke.curve.start()).abs() < TRULY_FLAT
    };
    if let [outer] = &paths[..]
        && points.is_empty()
        && outer.iter().all(is_truly_flat)
    {
        return Ok(());
    }
    let flat = FlatFace::new(face, plane, paths, points);
    face_edges_do_not_cross::check(&flat)?;
    face_holes_lie_inside::check(&flat)?;
    face_contents_lie_inside::check(&flat)
}

/// Runs the rules of a Sheet, and stops at the first that is broken.
fn check_sheet(sheet: View<'_, Sheet>) -> Result<()> {
    sheet_is_not_empty::check(sheet)?;
    // The other rules are about how Faces fit together.
    if sheet.faces.len() == 1 {
        return Ok(());
    }
    // A side is one use of an Edge by a Loop of one of the Faces.
    let sides = sides(sheet.store(), &sheet.faces)?;
    sheet_is_connected::check(sheet, &sides)?;
    let plane = sheet_is_on_one_surface::check(sheet)?;
    sheet_is_oriented::check(sheet, &plane)?;
    sheet_faces_do_not_overlap::check(sheet, &plane, &sides)
}
