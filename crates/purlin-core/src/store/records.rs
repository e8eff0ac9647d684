//! What is known of each element, live or retired, by the index of its entity.

use bevy_ecs::entity::{Entity, EntityGeneration};

use super::schema::TypeIndex;
use super::users::Users;
use crate::ElementId;

/// The place of an entity in a table that is indexed by entities. Another entity may get the same
/// place once this one is despawned.
#[inline]
pub(crate) fn index_of(entity: Entity) -> usize {
    entity.index_u32() as usize
}

/// What is known of one element without a look into the World.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub(crate) id: ElementId,
    pub(crate) kind: TypeIndex,
    /// False if it is retired: removed from the model, but kept in the World for history.
    pub(crate) alive: bool,
}

/// A [`Record`] as it is stored. Every step of a walk reads one of these, so they are small, and
/// apart from the users.
#[derive(Clone, Copy)]
struct Slot {
    id: ElementId,
    /// It tells the element from other entities that have had or will have its index.
    generation: EntityGeneration,
    /// The schema holds no more types than this can count.
    kind: u16,
    alive: bool,
}

/// Two tables of one length, both by the index of the entity.
#[derive(Default)]
pub(crate) struct Records {
    slots: Vec<Option<Slot>>,
    users: Vec<Users>,
}

impl Records {
    /// The length of the tables, which is more than the index of any element's entity.
    pub(crate) fn index_count(&self) -> usize {
        self.slots.len()
    }

    /// The record of an element, live or retired. `None` for any other entity.
    #[inline]
    pub(crate) fn get(&self, entity: Entity) -> Option<Record> {
        let slot = (*self.slots.get(index_of(entity))?)?;
        if slot.generation != entity.generation() {
            return None;
        }
        Some(Record {
            id: slot.id,
            kind: slot.kind.into(),
            alive: slot.alive,
        })
    }

    /// Starts a live element with no users.
    pub(crate) fn enter(&mut self, entity: Entity, id: ElementId, kind: TypeIndex) {
        let index = index_of(entity);
        if self.slots.len() <= index {
            self.slots.resize(index + 1, None);
            self.users.resize_with(index + 1, Users::default);
        }
        self.slots[index] = Some(Slot {
            id,
            generation: entity.generation(),
            kind: kind as u16,
            alive: true,
        });
        self.users[index] = Users::default();
    }

    /// Marks an element as live or retired. The entity must have a record.
    pub(super) fn set_alive(&mut self, entity: Entity, alive: bool) {
        if let Some(slot) = &mut self.slots[index_of(entity)] {
            slot.alive = alive;
        }
    }

    /// Forgets an element and its users. The entity must have a record.
    pub(super) fn remove(&mut self, entity: Entity) {
        let index = index_of(entity);
        self.slots[index] = None;
        self.users[index] = Users::default();
    }

    /// The links that point at an element. `None` if the entity has no record.
    #[inline]
    pub(super) fn users(&self, entity: Entity) -> Option<&Users> {
        self.get(entity)?;
        self.users.get(index_of(entity))
    }

    /// The links that point at an element, to change. `None` if the entity has no record.
    #[inline]
    pub(super) fn users_mut(&mut self, entity: Entity) -> Option<&mut Users> {
        self.get(entity)?;
        self.users.get_mut(index_of(entity))
    }
}
