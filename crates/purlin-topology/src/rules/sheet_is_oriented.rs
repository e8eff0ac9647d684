//! All Faces of a Sheet, each taken in its direction, have the same normal.

use purlin_core::{Result, Sheet, View, codes};

use crate::kernel::region::Plane;

pub(super) fn check(sheet: View<'_, Sheet>, plane: &Plane) -> Result<()> {
    let store = sheet.store();
    for used in &sheet.faces {
        if (store.get(used.face)?.area_vector()?.dot(plane.normal()) > 0.0) != used.forward {
            let what = format!(
                "holds Face {} with its normal opposite to that of the first",
                store.label(used.face)
            );
            let finding = sheet
                .error(codes::SHEET_ORIENTATION, what)
                .about(store, used.face);
            return Err(finding
                .hint("exchange Forward and Backward for that Face")
                .into());
        }
    }
    Ok(())
}
