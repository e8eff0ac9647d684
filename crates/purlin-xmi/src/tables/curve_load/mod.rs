//! StructuralCurveAction: sizes at distances along a member, or along nodes on a surface, and
//! straight between them.

mod read;
mod write;

use super::load::Action;
use crate::attributes::{Attribute, LINE_FORCE, LINE_MOMENT};

pub(super) use read::read;
pub(super) use write::write;

/// The cell for the sizes of a force or of a moment. They share a column, but not a unit.
fn sizes_cell(action: Action) -> &'static Attribute {
    match action {
        Action::Force => &LINE_FORCE,
        Action::Moment => &LINE_MOMENT,
    }
}
