//! What a transaction records as it goes: how to take each change back, and what the rules must
//! look at.

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use smallvec::SmallVec;

use super::schema::TypeIndex;
use super::state::State;
use crate::Follow;

/// A component value, or the lack of one, that is out of the World, to be swapped back in.
pub(crate) trait Held: Send + Sync {
    /// Exchanges this with what the entity has of the same type, and keeps the indexes right.
    fn swap(&mut self, state: &mut State, world: &mut World, entity: Entity);

    /// Whether a swap would change the entity.
    fn differs(&self, world: &World, entity: Entity) -> bool;
}

impl<T: Follow> Held for Option<T> {
    fn swap(&mut self, state: &mut State, world: &mut World, entity: Entity) {
        state.swap(world, entity, self);
    }

    fn differs(&self, world: &World, entity: Entity) -> bool {
        self.as_ref() != world.get(entity)
    }
}

/// One entry of the journal.
pub(crate) enum Entry {
    /// The element was added.
    Spawned(Entity),
    /// The element was removed, and is disabled in the World.
    Retired(Entity),
    /// An element gained, lost or changed a component.
    Swapped(Swap),
    /// An element was split or merged. This is only for the change set, and has nothing to undo.
    Replaced(Replacement),
    /// A swap stood here that no rollback needs.
    Dropped,
}

/// What an element had of one component type before a change.
pub(crate) struct Swap {
    pub(crate) entity: Entity,
    pub(crate) component: TypeIndex,
    pub(crate) held: Box<dyn Held>,
}

/// One element that a split or a merge has replaced.
pub(crate) struct Replacement {
    pub(crate) old: Entity,
    /// What took its place, in order. That can include itself.
    pub(crate) new: SmallVec<[Entity; 2]>,
}

/// An element that the rules must look at.
#[derive(Clone, Copy)]
pub(crate) struct Touch {
    pub(crate) entity: Entity,
    pub(crate) cause: Cause,
}

/// Why the rules must look at an element.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// It is new, has a new parent, or an aspect of it changed. What links to it is not affected.
    Itself,
    /// Its kind component changed, so the rules must also look at all that depends on it.
    Reshaped,
    /// Its parent let go of it. Unless another adopts it, it dies.
    Disowned,
    /// It stands for the given element now, and counts as reshaped if the given element did.
    Heir(Entity),
}

/// Whether the rules must look at an element again after one of its components is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recheck {
    Needed,
    /// The writer promises that the new value describes the same thing as the old.
    NotNeeded,
}

/// A moment in a transaction that it can be rolled back to.
#[derive(Clone, Copy)]
pub(crate) struct Savepoint {
    /// The length of the journal.
    pub(crate) journal: usize,
    /// How many touches there were.
    pub(crate) touched: usize,
    /// How many of those had passed the rules.
    pub(crate) checked: usize,
    /// How many findings there were.
    pub(crate) findings: usize,
    /// [`State::counter`]. Exactly the elements with a lower id are older than this moment.
    pub(crate) counter: u64,
    /// [`State::next_id`].
    pub(crate) next_id: u64,
}
