//! Tracing findings back to the lines of a script.

use std::collections::HashMap;

use purlin_core::internal::TransactionInternals;
use purlin_core::{Entity, Finding, Result, Store, Transaction};
use purlin_topology::internal::Leeway;

use crate::Edit;

/// Remembers the line that last changed each element, so that a rule that is broken at the end can
/// name a line.
pub(crate) struct Blame {
    line_of: HashMap<Entity, usize>,
    /// When a `Stretch` may detach what it moves.
    leeway: Leeway,
    /// Whether any edit so far was a `Stretch`.
    pub(crate) has_stretched: bool,
}

impl Blame {
    pub(crate) fn new(leeway: Leeway) -> Self {
        Self {
            line_of: HashMap::new(),
            leeway,
            has_stretched: false,
        }
    }

    /// Makes an edit, puts its line on all its findings, and remembers what it has touched. Returns
    /// what the edit added, or the pieces that it left.
    pub(crate) fn apply(
        &mut self,
        tx: &mut Transaction,
        edit: &Edit,
        line: usize,
    ) -> Result<Vec<Entity>> {
        let mark = tx.mark();
        self.has_stretched |= matches!(edit, Edit::Stretch { .. });
        let made = edit
            .apply_with(tx, self.leeway)
            .map_err(|error| error.map(|finding| finding.on_line(line)))?;
        self.line_of
            .extend(tx.touched_since(mark).map(|entity| (entity, line)));
        for finding in tx.findings_since(mark) {
            *finding = finding.clone().on_line(line);
        }
        Ok(made)
    }

    /// Runs the model's rules, and puts on each refusal the line that is most likely its cause.
    pub(crate) fn check(&self, tx: &mut Transaction) -> Result<()> {
        let Err(error) = tx.check() else {
            return Ok(());
        };
        Err(
            error.map(|finding| match self.last_line_about(tx.store(), &finding) {
                Some(line) => finding.on_line(line),
                None => finding,
            }),
        )
    }

    /// The last line that changed any element of a finding, or any of their Vertices and Edges.
    /// `None` if the script has changed none of them.
    fn last_line_about(&self, store: Store<'_>, finding: &Finding) -> Option<usize> {
        let mut suspects = finding.entities.clone();
        for &element in &finding.entities {
            // An element that has been deleted has no extent, and is a suspect only itself.
            // A load is only attached to its host, so its extent is empty.
            if let Ok(extent) = store.extent(element) {
                suspects.extend(extent.vertices.into_iter().map(Entity::from));
                suspects.extend(extent.edges.into_iter().map(Entity::from));
            }
        }
        let lines = suspects
            .iter()
            .filter_map(|suspect| self.line_of.get(suspect));
        lines.max().copied()
    }
}
