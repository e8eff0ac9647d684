//! Indexes that upper crates derive from the model, built on first use and brought up to date on
//! the next.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy_ecs::entity::Entity;

use crate::Store;

/// An index is updated after at most this many changes, and one more for every
/// [`ELEMENTS_PER_CHANGE`] elements of the model. Past that it is cheaper to build it again.
const CHANGES_ALWAYS_FOLLOWED: usize = 256;
/// See [`CHANGES_ALWAYS_FOLLOWED`].
const ELEMENTS_PER_CHANGE: usize = 4;

/// An index over the model, such as a spatial one. See [`DerivedIndexes::derived`].
pub trait Derived: Clone + Send + Sync + 'static {
    /// Builds it from nothing.
    fn build(store: Store<'_>) -> Self;

    /// Brings it up to date. Each of `changed` was created, removed or changed, and may be listed
    /// more than once.
    fn update(&mut self, store: Store<'_>, changed: &[Entity]);
}

/// One index, with the changes that it has not yet followed.
struct Entry {
    type_id: TypeId,
    index: Arc<dyn Any + Send + Sync>,
    changed: Vec<Entity>,
    /// Past this many changes the index is dropped, to be built again when it is asked for.
    most_changes: usize,
}

/// The derived indexes of one model. They are behind a lock, since reading the model builds them.
#[derive(Default)]
pub(super) struct Cache {
    entries: Mutex<Vec<Entry>>,
}

/// What the cache has of one index.
enum Cached<I> {
    Current(Arc<I>),
    /// These elements have changed since it was last brought up to date.
    Stale {
        index: Arc<I>,
        changed: Vec<Entity>,
    },
    Missing,
}

impl Cache {
    /// Notes for every index that an element was created, removed or changed.
    pub(super) fn mark(&mut self, entity: Entity) {
        let entries = self
            .entries
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner);
        entries.retain_mut(|entry| {
            entry.changed.push(entity);
            entry.changed.len() <= entry.most_changes
        });
    }

    /// The entries, also after a panic in a thread that held them.
    fn lock(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shares an index that is current. One that is stale is taken out of the cache, so that it can
    /// be updated without a copy.
    fn fetch<I: Derived>(&self) -> Cached<I> {
        let mut entries = self.lock();
        let Some(position) = entries
            .iter()
            .position(|entry| entry.type_id == TypeId::of::<I>())
        else {
            return Cached::Missing;
        };
        // The entry was found by the type of its index, so neither downcast can fail.
        if entries[position].changed.is_empty() {
            let shared = entries[position].index.clone();
            return shared.downcast().map_or(Cached::Missing, Cached::Current);
        }
        let Entry { index, changed, .. } = entries.swap_remove(position);
        match index.downcast() {
            Ok(index) => Cached::Stale { index, changed },
            Err(_) => Cached::Missing,
        }
    }

    /// Keeps an index that is current for a model of `element_count` elements, in place of any that
    /// another thread has made meanwhile.
    fn keep<I: Derived>(&self, index: Arc<I>, element_count: usize) {
        let type_id = TypeId::of::<I>();
        let mut entries = self.lock();
        entries.retain(|entry| entry.type_id != type_id);
        entries.push(Entry {
            type_id,
            index,
            changed: Vec::new(),
            most_changes: CHANGES_ALWAYS_FOLLOWED + element_count / ELEMENTS_PER_CHANGE,
        });
    }
}

/// Gives the indexes that are derived from a model.
pub trait DerivedIndexes {
    /// The index as of now. An edit only notes what it touched; the cost of the update falls here.
    fn derived<I: Derived>(self) -> Arc<I>;
}

impl DerivedIndexes for Store<'_> {
    /// The index as of now: from the cache, brought up to date, or built afresh. The cache is not
    /// locked during that work, which may ask for another index.
    fn derived<I: Derived>(self) -> Arc<I> {
        let cache = &self.state.cache;
        let index = match cache.fetch::<I>() {
            Cached::Current(index) => return index,
            Cached::Stale { mut index, changed } => {
                Arc::make_mut(&mut index).update(self, &changed);
                index
            }
            Cached::Missing => Arc::new(I::build(self)),
        };
        cache.keep(index.clone(), self.state.len());
        index
    }
}
