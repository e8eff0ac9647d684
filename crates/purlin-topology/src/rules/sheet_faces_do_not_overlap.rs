//! The Faces of a Sheet do not overlap, and where two adjoin they share the Edge.
//!
//! Faces with one normal cover each point as often as their common boundary winds round it. So it
//! is enough that this boundary would make a valid Face.

use foldhash::HashSet;
use purlin_core::{OrientedEdgeAspect, Result, Sheet, View, codes};

use super::face_holes_lie_inside::fault;
use crate::kernel::clash::{Stroke, first_clash};
use crate::kernel::region::Plane;

pub(super) fn check(
    sheet: View<'_, Sheet>,
    plane: &Plane,
    sides: &[(usize, OrientedEdgeAspect)],
) -> Result<()> {
    let (store, mut seen) = (sheet.store(), HashSet::default());
    let refuse = |what: &str, at| Err(sheet.error(codes::SHEET_OVERLAPS, what).at(at).into());
    if let Some((_, used)) = sides.iter().find(|(_, used)| !seen.insert(*used)) {
        let what = format!(
            "has two Faces on the same side of Edge {}",
            store.label(used.edge)
        );
        return refuse(&what, used.curve(store)?.middle());
    }
    let flatten =
        |edges: &Vec<OrientedEdgeAspect>| Ok(plane.flatten_strokes(Stroke::all(store, edges)?));
    let loops: Vec<Vec<Stroke>> = crate::outline::outline(store, &sheet.faces)?
        .iter()
        .map(flatten)
        .collect::<Result<_>>()?;
    if let Some(clash) = first_clash(&loops.iter().flatten().collect::<Vec<_>>()) {
        let [a, b] = clash.ids.map(|edge| store.label(edge));
        return refuse(
            &format!("has Edges {a} and {b}, which cross or overlap"),
            plane.lift(clash.at),
        );
    }
    fault(&loops).map_or(Ok(()), |(.., at)| {
        refuse("has Faces that overlap", plane.lift(at))
    })
}
