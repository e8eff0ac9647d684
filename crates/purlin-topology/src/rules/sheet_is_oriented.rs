//! All Faces of a Sheet, each taken in its direction, have the same normal.

use purlin_core::{Result, Sheet, View, codes};

use crate::kernel::plane::Plane;

/// Refuses a Sheet that holds a Face the wrong way round for the normal of the Sheet's plane. That
/// normal is the mean of the Faces' normals, on the side of the first Face as the Sheet holds it.
pub(super) fn check(sheet: View<'_, Sheet>, plane: &Plane) -> Result<()> {
    let store = sheet.store();
    for used in &sheet.faces {
        // The area vector points along the Face's own normal, whichever way the Sheet holds it.
        let agrees_with_plane = store.get(used.face)?.area_vector()?.dot(plane.normal()) > 0.0;
        // A Face that the Sheet holds backward must have its own normal against the plane's.
        if agrees_with_plane != used.forward {
            let face = store.label(used.face);
            let fault = format!("holds Face {face} with its normal opposite to that of the first");
            let finding = sheet
                .error(codes::SHEET_ORIENTATION, fault)
                .about(store, used.face);
            return Err(finding
                .hint("exchange Forward and Backward for that Face")
                .into());
        }
    }
    Ok(())
}
