//! A Sheet has at least one Face.

use purlin_core::{Result, Sheet, View};

pub(super) fn check(sheet: View<'_, Sheet>) -> Result<()> {
    if sheet.faces.is_empty() { Err(sheet.error("empty-sheet", "has no Faces").into()) } else { Ok(()) }
}
