//! A Sheet has at least one Face.

use purlin_core::{Result, Sheet, View, codes};

pub(super) fn check(sheet: View<'_, Sheet>) -> Result<()> {
    if sheet.faces.is_empty() {
        Err(sheet.error(codes::EMPTY_SHEET, "has no Faces").into())
    } else {
        Ok(())
    }
}
