//! Finding the overlaps of members that a run has made.

use foldhash::HashSet;
use purlin_core::{Entity, Finding, Store};

use crate::roles::overlaps;

/// The overlaps of some members, from before the fit has moved any.
pub(super) struct OldOverlaps {
    members: Vec<Entity>,
    /// Each two of them that overlap.
    pairs: HashSet<Vec<Entity>>,
}

impl OldOverlaps {
    pub(super) fn among(store: Store<'_>, members: Vec<Entity>) -> Self {
        let overlaps = overlaps(store, &members).into_iter();
        Self {
            pairs: overlaps.map(|overlap| overlap.entities).collect(),
            members,
        }
    }

    /// A warning for each two of the members that have come to overlap since.
    pub(super) fn new_ones(&self, store: Store<'_>) -> Vec<Finding> {
        let mut findings = overlaps(store, &self.members);
        findings.retain(|overlap| !self.pairs.contains(&overlap.entities));
        findings
    }
}
