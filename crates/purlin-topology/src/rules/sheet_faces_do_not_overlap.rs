//! The Faces of a Sheet do not overlap, and where two adjoin they share the Edge.
//!
//! Faces with one normal cover each point as often as their common boundary winds round it. So it
//! is enough that this boundary would make a valid Face.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Result, Sheet, View, codes};

use super::face_holes_lie_inside::first_bad_hole;
use crate::kernel::clash::first_clash;
use crate::kernel::plane::Plane;
use crate::kernel::stroke::Stroke;
use crate::outline::{Side, outline};

/// Refuses a Sheet whose Faces overlap. `plane` is the Sheet's plane. `sides` has each use of an
/// Edge by a Loop of its Faces, run with the Face on the left.
pub(super) fn check(sheet: View<'_, Sheet>, plane: &Plane, sides: &[Side]) -> Result<()> {
    let store = sheet.store();
    let refuse =
        |fault: &str, at: DVec3| Err(sheet.error(codes::SHEET_OVERLAPS, fault).at(at).into());

    let mut seen = HashSet::default();
    for Side { used, .. } in sides {
        if !seen.insert(*used) {
            let edge = store.label(used.edge);
            let fault = format!("has two Faces on the same side of Edge {edge}");
            return refuse(&fault, used.curve(store)?.middle());
        }
    }

    // The outline has the largest closed path first, which is taken for the outer one. Its paths
    // are made of the Edges that only one Face uses, run with that Face on the left. They are
    // flattened into the plane's axes, from which `lift` takes a point back to the model's.
    let mut loops = Vec::new();
    for edges in outline(store, &sheet.faces)? {
        loops.push(plane.flatten_strokes(Stroke::all(store, &edges)?));
    }
    let strokes: Vec<&Stroke> = loops.iter().flatten().collect();
    // Two Edges clash if they overlap, or come within 1 µm away from a Vertex that they share.
    if let Some(clash) = first_clash(&strokes) {
        let [first, second] = clash.ids.map(|edge| store.label(edge));
        let fault = format!("has Edges {first} and {second}, which cross or overlap");
        return refuse(&fault, plane.lift(clash.at));
    }
    // A path after the first is a bad hole if it runs anticlockwise, lies outside the first or
    // inside another hole, or touches other paths so as to cut the region in pieces.
    if let Some(hole) = first_bad_hole(&loops) {
        return refuse("has Faces that overlap", plane.lift(hole.at));
    }
    Ok(())
}
