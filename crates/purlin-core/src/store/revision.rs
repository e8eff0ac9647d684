//! Telling whether a model is still as it was at some moment.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Store;

/// Each commit gives the model a number that it has never had, and an undo gives back the one from
/// before.
#[derive(Default)]
pub(crate) struct Revisions {
    /// The number of the model as it is. Every [`Revision`] of the model shares it.
    now: Arc<AtomicU64>,
    /// The highest number that has been given.
    highest: u64,
}

impl Revisions {
    /// Moves on to a new number, and returns the old one.
    pub(crate) fn advance(&mut self) -> u64 {
        self.highest += 1;
        self.swap(self.highest)
    }

    /// Gives the model this number, and returns the one that it had.
    pub(crate) fn swap(&mut self, number: u64) -> u64 {
        self.now.swap(number, Ordering::Relaxed)
    }
}

/// A moment in the life of a model. A result that is worked out from the model keeps the revision
/// of that moment, and can ask it later whether the model has changed. So an edit need not find the
/// results that it outdates.
#[derive(Clone, Debug)]
pub struct Revision {
    /// The number that the model had then.
    number: u64,
    /// The number that it has now.
    now: Arc<AtomicU64>,
}

impl Revision {
    /// Whether the model is as it was then.
    pub fn is_current(&self) -> bool {
        self.now.load(Ordering::Relaxed) == self.number
    }

    /// Whether this is the present moment of this very model.
    pub fn is_that_of(&self, store: Store<'_>) -> bool {
        Arc::ptr_eq(&self.now, &store.state.revisions.now) && self.is_current()
    }
}

/// Tells the state that a model is in.
pub trait CurrentRevision {
    /// The present moment.
    fn revision(self) -> Revision;
}

impl CurrentRevision for Store<'_> {
    /// The present moment of this model, which can tell later whether the model has changed.
    fn revision(self) -> Revision {
        let now = self.state.revisions.now.clone();
        Revision {
            number: now.load(Ordering::Relaxed),
            now,
        }
    }
}
