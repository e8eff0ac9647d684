//! What is known of each element, live or retired, by the index of its entity.

use bevy_ecs::entity::{Entity, EntityGeneration};

use super::schema::TypeIndex;
use super::users::Users;
use crate::ElementId;

#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub(crate) id: ElementId,
    pub(crate) kind: TypeIndex,
    pub(crate) alive: bool,
}

/// Every step of a walk reads one of these, so they are small, and apart from the users.
#[derive(Clone, Copy)]
struct Slot {
    id: ElementId,
    generation: EntityGeneration,
    kind: u16,
    alive: bool,
}

#[derive(Default)]
pub(crate) struct Records {
    slots: Vec<Option<Slot>>,
    users: Vec<Users>,
}

impl Records {
    /// One more than the highest index of an element's entity.
    pub(crate) fn indexes(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(crate) fn get(&self, entity: Entity) -> Option<Record> {
        let slot = (*self.slots.get(entity.index_u32() as usize)?)
            .filter(|slot| slot.generation == entity.generation())?;
        Some(Record {
            id: slot.id,
            kind: slot.kind.into(),
            alive: slot.alive,
        })
    }

    /// Starts a live element with no users.
    pub(crate) fn enter(&mut self, entity: Entity, id: ElementId, kind: TypeIndex) {
        let index = entity.index_u32() as usize;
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

    /// The entity must have a record.
    pub(crate) fn set_alive(&mut self, entity: Entity, alive: bool) {
        self.slots[entity.index_u32() as usize]
            .iter_mut()
            .for_each(|slot| slot.alive = alive);
    }

    /// The entity must have a record.
    pub(crate) fn remove(&mut self, entity: Entity) {
        let index = entity.index_u32() as usize;
        (self.slots[index], self.users[index]) = Default::default();
    }

    #[inline]
    pub(crate) fn users(&self, entity: Entity) -> Option<&Users> {
        self.get(entity)
            .and(self.users.get(entity.index_u32() as usize))
    }

    #[inline]
    pub(crate) fn users_mut(&mut self, entity: Entity) -> Option<&mut Users> {
        self.get(entity)
            .and(self.users.get_mut(entity.index_u32() as usize))
    }
}
