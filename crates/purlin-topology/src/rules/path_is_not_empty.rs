//! A Path has at least one Edge.

use purlin_core::{Path, Result, codes};

pub(super) fn check(path: Path<'_>) -> Result<()> {
    if path.edges().is_empty() {
        Err(path
            .store()
            .error(path.entity(), codes::EMPTY_PATH, "has no Edges")
            .into())
    } else {
        Ok(())
    }
}
