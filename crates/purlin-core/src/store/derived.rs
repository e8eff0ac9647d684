//! Indexes that upper crates derive from the model, built on first use and brought up to date on
//! the next.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, PoisonError};

use bevy_ecs::entity::Entity;

use crate::Store;

/// An index over the model, such as a spatial one. See [`Store::derived`].
pub trait Derived: Clone + Send + Sync + 'static {
    /// Builds it from nothing.
    fn build(store: Store<'_>) -> Self;

    /// Brings it up to date. Each of `changed` was created, removed or changed, and may be listed
    /// more than once.
    fn update(&mut self, store: Store<'_>, changed: &[Entity]);
}

struct Entry {
    type_id: TypeId,
    index: Arc<dyn Any + Send + Sync>,
    changed: Vec<Entity>,
    /// Past this many changes it is cheaper to build the index again.
    patience: usize,
}

#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Entry>>);

impl Cache {
    pub(crate) fn mark(&mut self, entity: Entity) {
        self.0
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .retain_mut(|entry| {
                entry.changed.push(entity);
                entry.changed.len() <= entry.patience
            });
    }
}

/// Gives the indexes that are derived from a model.
pub trait DerivedIndexes {
    /// The index as of now. An edit only notes what it touched; the cost of the update falls here.
    fn derived<I: Derived>(self) -> Arc<I>;
}

impl DerivedIndexes for Store<'_> {
    fn derived<I: Derived>(self) -> Arc<I> {
        let entries = || {
            self.state
                .cache
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let type_id = TypeId::of::<I>();
        // The lock is not held while the index is built, which may ask for another.
        let kept = {
            let mut entries = entries();
            match entries.iter().position(|entry| entry.type_id == type_id) {
                Some(at) if entries[at].changed.is_empty() => {
                    match entries[at].index.clone().downcast() {
                        Ok(index) => return index,
                        Err(_) => None,
                    }
                }
                at => at.map(|at| entries.swap_remove(at)),
            }
        };
        let index =
            match kept.and_then(|entry| Some((entry.index.downcast::<I>().ok()?, entry.changed))) {
                Some((mut index, changed)) => {
                    Arc::make_mut(&mut index).update(self, &changed);
                    index
                }
                None => Arc::new(I::build(self)),
            };
        let mut entries = entries();
        entries.retain(|entry| entry.type_id != type_id);
        entries.push(Entry {
            type_id,
            index: index.clone(),
            changed: Vec::new(),
            patience: 256 + self.state.len() / 4,
        });
        index
    }
}
