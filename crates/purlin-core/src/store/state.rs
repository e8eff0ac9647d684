//! The indexes derived from the World, and the primitive changes that keep them: enter, retire,
//! revive and swap.
//!
//! The indexes hold the ids, names and links of exactly the live elements. Each primitive keeps
//! that true on its own, so they can be replayed in any order.
//!
//! `Cache::mark` notes that an element has changed, so that derived indexes, such as a spatial one,
//! are brought up to date when they are next used.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::entity::Entity;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::world::{EntityWorldMut, World};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::derived::Cache;
use super::history::History;
use super::records::{Record, Records};
use super::revision::Revisions;
use super::schema::{Schema, TypeIndex};
use crate::follow::links_of;
use crate::links::{Link, LinkList};
use crate::{ElementId, ElementName, Follow};

/// All that a model is, apart from the components of its elements, which are in the World.
pub(crate) struct State {
    pub(crate) schema: Schema,
    /// The id, kind and users of each element, live or retired.
    pub(crate) records: Records,
    /// The live elements of each kind, by type index.
    pub(crate) kinds: Vec<BTreeMap<ElementId, Entity>>,
    /// The live elements that have each name, in no order. No list is empty.
    pub(crate) names: HashMap<Arc<str>, SmallVec<[Entity; 1]>>,
    /// The entity of the Structure.
    pub(crate) root: Entity,
    /// The id for the next element. An undo leaves it, so that the ids of undone elements are not
    /// used again.
    pub(crate) counter: u64,
    /// The next id as it is saved. An undo takes it back, so that the saved bytes are those from
    /// before.
    pub(crate) next_id: u64,
    pub(super) history: History,
    pub(super) cache: Cache,
    pub(crate) revisions: Revisions,
}

impl State {
    /// The state of a model with no elements, not even its Structure. Id 0 is kept for that.
    pub(crate) fn new() -> Self {
        Self {
            schema: Schema::new(),
            records: Records::default(),
            kinds: Vec::new(),
            names: HashMap::default(),
            root: Entity::PLACEHOLDER,
            counter: 1,
            next_id: 1,
            history: History::default(),
            cache: Cache::default(),
            revisions: Revisions::default(),
        }
    }

    /// Gives each type that the schema has gained its place in `kinds`.
    pub(super) fn make_room_for_kinds(&mut self) {
        self.kinds
            .resize_with(self.schema.types.len(), BTreeMap::new);
    }

    /// The record of an element, live or retired. `None` for any other entity.
    #[inline]
    pub(crate) fn record(&self, entity: Entity) -> Option<Record> {
        self.records.get(entity)
    }

    /// The record of an element that is in the model now.
    #[inline]
    pub(crate) fn live(&self, entity: Entity) -> Option<Record> {
        self.record(entity).filter(|record| record.alive)
    }

    /// Whether the entity is an element that has not been retired. The World is not asked.
    #[inline]
    pub(super) fn is_live(&self, entity: Entity) -> bool {
        self.live(entity).is_some()
    }

    /// The record of an element that has been removed, and can still be brought back.
    fn retired(&self, entity: Entity) -> Option<Record> {
        self.record(entity).filter(|record| !record.alive)
    }

    /// How many live elements there are.
    pub(crate) fn len(&self) -> usize {
        self.kinds.iter().map(BTreeMap::len).sum()
    }

    /// Makes a newly spawned entity a live element with these links.
    pub(crate) fn enter(&mut self, entity: Entity, id: ElementId, kind: TypeIndex, links: &[Link]) {
        self.records.enter(entity, id, kind);
        self.kinds[kind].insert(id, entity);
        self.relink(entity, id, &[], links);
        self.cache.mark(entity);
    }

    /// Takes a live element out of the indexes, and disables its entity. It keeps all its
    /// components, the host's too. Any other entity is left alone.
    pub(super) fn retire(&mut self, world: &mut World, entity: Entity) {
        let Some(Record { id, kind, .. }) = self.live(entity) else {
            return;
        };
        self.records.set_alive(entity, false);
        self.kinds[kind].remove(&id);
        let links = self.links(world, entity);
        self.relink(entity, id, &links, &[]);
        if let Some(name) = world.get::<ElementName>(entity) {
            self.remove_name(entity, name);
        }
        self.cache.mark(entity);
        if let Ok(mut in_world) = world.get_entity_mut(entity) {
            in_world.insert(Disabled);
        }
    }

    /// Puts a retired element back into the indexes, and enables its entity. Any other entity is
    /// left alone.
    pub(super) fn revive(&mut self, world: &mut World, entity: Entity) {
        let Some(Record { id, kind, .. }) = self.retired(entity) else {
            return;
        };
        self.records.set_alive(entity, true);
        self.kinds[kind].insert(id, entity);
        let links = self.links(world, entity);
        self.relink(entity, id, &[], &links);
        if let Some(name) = world.get::<ElementName>(entity) {
            self.add_name(entity, name);
        }
        self.cache.mark(entity);
        if let Ok(mut in_world) = world.get_entity_mut(entity) {
            in_world.remove::<Disabled>();
        }
    }

    /// Despawns a retired element. A live one is left alone.
    pub(super) fn forget(&mut self, world: &mut World, entity: Entity) {
        if self.retired(entity).is_some() {
            self.records.remove(entity);
            // This fails only if the host has despawned it first, which does no harm.
            world.try_despawn(entity).ok();
        }
    }

    /// Exchanges `held` with the entity's `T`, where `None` stands for having none. It does nothing
    /// if the entity has been despawned.
    pub(super) fn swap<T: Follow>(
        &mut self,
        world: &mut World,
        entity: Entity,
        held: &mut Option<T>,
    ) -> SwappedLinks {
        let Ok(mut in_world) = world.get_entity_mut(entity) else {
            return SwappedLinks::default();
        };
        // `held` has the new value before the exchange and the old value after it. `None` has no
        // links.
        let new_links = held.as_mut().map(links_of).unwrap_or_default();
        let new_name = as_name(held).cloned();
        exchange(&mut in_world, held);
        let old_links = held.as_mut().map(links_of).unwrap_or_default();

        if let Some(Record { id, .. }) = self.live(entity) {
            self.relink(entity, id, &old_links, &new_links);
            if let Some(old_name) = as_name(held) {
                self.remove_name(entity, old_name);
            }
            if let Some(new_name) = &new_name {
                self.add_name(entity, new_name);
            }
            self.cache.mark(entity);
        }
        SwappedLinks {
            old: old_links,
            new: new_links,
        }
    }

    /// The links of all the entity's registered components.
    pub(crate) fn links(&self, world: &World, entity: Entity) -> LinkList {
        let components = self.schema.types_on(world, entity);
        components
            .into_iter()
            .flat_map(|component| (self.schema.types[component].hooks.links)(world, entity))
            .collect()
    }

    /// Updates the users of the targets, when the links of `user`, whose id is `id`, change from
    /// `old` to `new`. A target that has no record is passed over: it has been despawned, or the
    /// link is about to be refused.
    fn relink(&mut self, user: Entity, id: ElementId, old: &[Link], new: &[Link]) {
        let change = LinkChange::between(old, new);
        for link in change.dropped {
            if let Some(users) = self.records.users_mut(link.target) {
                users.remove(id, link.bond);
            }
        }
        for link in change.added {
            if let Some(users) = self.records.users_mut(link.target) {
                users.insert(id, link.bond, user);
            }
        }
    }

    /// Lists an element under a name in the index of names.
    fn add_name(&mut self, entity: Entity, ElementName(name): &ElementName) {
        self.names.entry(name.clone()).or_default().push(entity);
    }

    /// Takes an element from under a name in the index of names. It is not listed there if it was
    /// named outside a transaction, and then nothing changes.
    fn remove_name(&mut self, entity: Entity, ElementName(name): &ElementName) {
        let Some(bearers) = self.names.get_mut(name) else {
            return;
        };
        // From the end, since a rollback takes the newest first.
        if let Some(index) = bearers.iter().rposition(|bearer| *bearer == entity) {
            bearers.swap_remove(index);
        }
        if bearers.is_empty() {
            self.names.remove(name);
        }
    }
}

/// Exchanges `held` with the entity's `T` in the World alone, where `None` stands for having none.
fn exchange<T: Follow>(entity: &mut EntityWorldMut, held: &mut Option<T>) {
    if let Some(value) = held
        && entity.contains::<T>()
    {
        entity.modify_component(|present| std::mem::swap(present, value));
    } else if let Some(value) = held.take() {
        entity.insert(value);
    } else {
        *held = entity.take::<T>();
    }
}

/// The value as a name, if there is one and `T` is [`ElementName`].
fn as_name<T: Follow>(value: &Option<T>) -> Option<&ElementName> {
    (value as &dyn Any)
        .downcast_ref::<Option<ElementName>>()?
        .as_ref()
}

/// The links of a component before and after a swap.
#[derive(Default)]
pub(super) struct SwappedLinks {
    pub(super) old: LinkList,
    pub(super) new: LinkList,
}

/// The stretch in which two lists of links differ. A link in the middle of it may be in both.
pub(super) struct LinkChange<'a> {
    pub(super) dropped: &'a [Link],
    pub(super) added: &'a [Link],
}

impl<'a> LinkChange<'a> {
    /// The two lists without the start and the end that they have in common.
    pub(super) fn between(old: &'a [Link], new: &'a [Link]) -> Self {
        let common_start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let old = &old[common_start..];
        let new = &new[common_start..];
        let from_the_end = old.iter().rev().zip(new.iter().rev());
        let common_end = from_the_end.take_while(|(a, b)| a == b).count();
        Self {
            dropped: &old[..old.len() - common_end],
            added: &new[..new.len() - common_end],
        }
    }
}
