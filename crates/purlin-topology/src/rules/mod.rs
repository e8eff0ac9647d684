//! The schema's rules about topology, one to a file. An element's rules run in the order given
//! here, and each may count on those before it.

mod edge_has_length;
mod edge_is_simple;
mod face_contents_lie_inside;
mod face_edges_do_not_cross;
mod face_holes_lie_inside;
mod face_is_planar;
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

use glam::DVec3;
use purlin_core::{Edge, Face, Loop, Path, Result, Schema, Sheet, Vertex, View, Wire};

use crate::kernel::clash::Stroke;
use crate::kernel::region::Plane;

pub(crate) fn register(schema: &mut Schema) {
    schema
        .rule(ownership::shared::<Vertex>)
        .rule(ownership::shared::<Edge>)
        .rule(ownership::shared::<Face>);
    schema
        .rule(ownership::private::<Wire>)
        .rule(ownership::private::<Loop>)
        .rule(ownership::private::<Sheet>);
    schema
        .rule(edge)
        .rule(wire)
        .rule(closed_path)
        .rule(face)
        .rule(sheet);
}

fn edge(edge: View<'_, Edge>) -> Result<()> {
    let curve = edge.curve()?;
    edge_has_length::check(edge, &curve)?;
    edge_is_simple::check(edge, &curve)
}

fn path(path: Path<'_>) -> Result<Vec<Stroke>> {
    path_is_not_empty::check(path)?;
    let strokes = Stroke::all(path.store(), path.edges())?;
    path_is_continuous::check(path, &strokes)?;
    path_is_simple::check(path, &strokes)?;
    Ok(strokes)
}

fn wire(wire: View<'_, Wire>) -> Result<()> {
    path(wire.path()).map(drop)
}

fn closed_path(closed: View<'_, Loop>) -> Result<()> {
    loop_is_closed::check(closed, &path(closed.path())?)
}

/// A Face in the coordinates of its own plane.
struct FlatFace<'w> {
    face: View<'w, Face>,
    plane: Plane,
    /// The outer Loop, the holes, then the inner Wires.
    paths: Vec<Vec<Stroke>>,
    points: Vec<DVec3>,
}

impl FlatFace<'_> {
    fn loops(&self) -> &[Vec<Stroke>] {
        &self.paths[..=self.face.holes.len()]
    }
}

fn face(face: View<'_, Face>) -> Result<()> {
    let store = face.store();
    let paths: Vec<Vec<Stroke>> = face
        .paths()?
        .iter()
        .map(|p| Stroke::all(store, p.edges()))
        .collect::<Result<_>>()?;
    let points: Vec<DVec3> = face
        .vertices
        .iter()
        .map(|vertex| Ok(store.get(*vertex)?.point))
        .collect::<Result<_>>()?;
    let plane = face_is_planar::check(face, &paths, &points)?;
    // A lone Loop that is truly flat has been seen not to cross itself, and so cannot along the
    // normal.
    let is_flat = |stroke: &Stroke| {
        stroke.curve.is_line() && plane.height(stroke.curve.start()).abs() < 1e-12
    };
    if paths.len() == 1 && points.is_empty() && paths[0].iter().all(is_flat) {
        return Ok(());
    }
    let paths = paths
        .into_iter()
        .map(|strokes| plane.flatten_strokes(strokes))
        .collect();
    let flat = FlatFace {
        face,
        plane,
        paths,
        points: points
            .into_iter()
            .map(|point| plane.flatten(point))
            .collect(),
    };
    face_edges_do_not_cross::check(&flat)?;
    face_holes_lie_inside::check(&flat)?;
    face_contents_lie_inside::check(&flat)
}

fn sheet(sheet: View<'_, Sheet>) -> Result<()> {
    sheet_is_not_empty::check(sheet)?;
    if sheet.faces.len() == 1 {
        return Ok(());
    }
    let sides = crate::outline::sides(sheet.store(), &sheet.faces)?;
    sheet_is_connected::check(sheet, &sides)?;
    let plane = sheet_is_on_one_surface::check(sheet)?;
    sheet_is_oriented::check(sheet, &plane)?;
    sheet_faces_do_not_overlap::check(sheet, &plane, &sides)
}
