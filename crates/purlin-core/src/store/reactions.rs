//! What upper crates do when a component is written, and say when a transaction commits. They
//! leave these functions with [`SchemaInternals::provide`](crate::internal::SchemaInternals).

use bevy_ecs::entity::Entity;

use crate::internal::SchemaLookups;
use crate::{Finding, Follow, Result, Store, Transaction};

/// Runs after an element's `T` has been added or written, to keep copies of its values in step. It
/// is given the element, and the `T` that it had before. Undo and redo do not run it.
pub struct Reaction<T>(pub fn(&mut Transaction, Entity, Option<&T>) -> Result<()>);

/// What a commit says of an element that the transaction has added or changed. By then the model
/// is valid, and the element has its final name.
pub struct Remark(pub fn(Store<'_>, Entity) -> Option<Finding>);

/// Adds to a broken rule what it means in the terms of an upper crate. It leaves the code and the
/// entities as they are, since edits that recover from a refusal go by those.
pub struct Explanation(pub fn(Store<'_>, Finding) -> Finding);

impl Transaction<'_> {
    /// Runs `write`, which gives an element a `T` and returns that element, and then the
    /// [`Reaction`] of `T`, if it has one. `existing` is the element, unless `write` adds it.
    pub(super) fn with_reaction<T: Follow>(
        &mut self,
        existing: Option<Entity>,
        write: impl FnOnce(&mut Self) -> Result<Entity>,
    ) -> Result<Entity> {
        let Some(&Reaction(react)) = self.store().provided::<Reaction<T>>() else {
            return write(self);
        };
        let before = existing.and_then(|entity| self.world.get::<T>(entity).cloned());
        self.attempt(|tx| {
            let entity = write(tx)?;
            react(tx, entity, before.as_ref())?;
            Ok(entity)
        })
    }

    /// Reports the [`Remark`] on each element that has been touched, in order of id.
    pub(super) fn report_remarks(&mut self) {
        let store = self.store();
        let Some(&Remark(remark_on)) = store.provided() else {
            return;
        };
        let touched = self.touched.iter().map(|touch| touch.entity);
        let mut remarks: Vec<_> = touched
            .filter_map(|entity| Some((store.id(entity)?, remark_on(store, entity)?)))
            .collect();
        remarks.sort_by_key(|(id, _)| *id);
        remarks.dedup_by_key(|(id, _)| *id);
        self.findings
            .extend(remarks.into_iter().map(|(_, finding)| finding));
    }
}
