//! A Sheet has at least one Face.

use purlin_core::{Result, Sheet, View, codes};

/// Refuses a Sheet that has no Faces.
pub(super) fn check(sheet: View<'_, Sheet>) -> Result<()> {
    if sheet.faces.is_empty() {
        return Err(sheet.error(codes::EMPTY_SHEET, "has no Faces").into());
    }
    Ok(())
}
