//! A Path has at least one Edge.

use purlin_core::{Path, Result, codes};

/// Refuses a Path that has no Edges.
pub(super) fn check(path: Path<'_>) -> Result<()> {
    if path.edges().is_empty() {
        let finding = path
            .store()
            .error(path.entity(), codes::EMPTY_PATH, "has no Edges");
        return Err(finding.into());
    }
    Ok(())
}
