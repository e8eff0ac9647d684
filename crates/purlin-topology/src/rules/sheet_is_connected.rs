//! The Faces of a Sheet are joined along Edges that they share.

use purlin_core::{Result, Sheet, View, codes};

use crate::outline::{Side, joined_faces};

/// Refuses a Sheet in which some Face cannot be reached from the first across shared Edges. `sides`
/// has each use of an Edge by a Loop of its Faces.
pub(super) fn check(sheet: View<'_, Sheet>, sides: &[Side]) -> Result<()> {
    let mut groups = joined_faces(sheet.faces.len(), sides.iter().copied());
    // `find` gives the least index in a set of joined Faces, which is 0 for the first Face's set.
    let Some(place) = (0..sheet.faces.len()).find(|place| groups.find(*place) != 0) else {
        return Ok(());
    };
    let store = sheet.store();
    let apart = sheet.faces[place].face;
    let fault = format!(
        "is in pieces: no shared Edges lead from Face {} to Face {}",
        store.label(sheet.faces[0].face),
        store.label(apart)
    );
    Err(sheet
        .error(codes::SHEET_IN_PIECES, fault)
        .about(store, apart)
        .into())
}
