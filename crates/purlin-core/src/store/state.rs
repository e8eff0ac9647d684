//! The indexes derived from the World, and the three primitive changes that keep them: enter,
//! retire and swap.
//!
//! The indexes hold the ids, names and links of exactly the live elements. Each primitive keeps
//! that true on its own, so they can be replayed in any order.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::entity::Entity;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::world::World;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::derived::Cache;
use super::history::History;
use super::records::{Record, Records};
use super::revision::Revisions;
use super::schema::{Schema, TypeIndex};
use crate::follow::{Link, LinkList, links_of};
use crate::{ElementId, ElementName, Follow};

pub(crate) struct State {
    pub(crate) schema: Schema,
    pub(crate) records: Records,
    /// The live elements of each kind, by type index.
    pub(crate) kinds: Vec<BTreeMap<ElementId, Entity>>,
    pub(crate) names: HashMap<Arc<str>, SmallVec<[Entity; 1]>>,
    pub(crate) root: Entity,
    /// The id for the next element. An undo leaves it, so that the ids of undone elements are not
    /// used again.
    pub(crate) counter: u64,
    /// The next id as it is saved. An undo takes it back, so that the saved bytes are those from
    /// before.
    pub(crate) next_id: u64,
    pub(crate) history: History,
    pub(crate) cache: Cache,
    pub(crate) revisions: Revisions,
}

impl State {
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

    #[inline]
    pub(crate) fn record(&self, entity: Entity) -> Option<Record> {
        self.records.get(entity)
    }

    #[inline]
    pub(crate) fn live(&self, entity: Entity) -> Option<Record> {
        self.record(entity).filter(|record| record.alive)
    }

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

    /// Retires an element or brings it back. It keeps all its components, the host's too.
    pub(crate) fn set_alive(&mut self, world: &mut World, entity: Entity, alive: bool) {
        let Some(Record { id, kind, .. }) =
            self.record(entity).filter(|record| record.alive != alive)
        else {
            return;
        };
        self.records.set_alive(entity, alive);
        let (links, name) = (self.links(world, entity), world.get::<ElementName>(entity));
        if alive {
            self.kinds[kind].insert(id, entity);
            self.relink(entity, id, &[], &links);
            self.rename(entity, None, name);
        } else {
            self.kinds[kind].remove(&id);
            self.relink(entity, id, &links, &[]);
            self.rename(entity, name, None);
        }
        self.cache.mark(entity);
        match world.get_entity_mut(entity) {
            Ok(mut entity) if alive => drop(entity.remove::<Disabled>()),
            Ok(mut entity) => drop(entity.insert(Disabled)),
            Err(_) => {}
        }
    }

    /// Despawns a retired element.
    pub(crate) fn forget(&mut self, world: &mut World, entity: Entity) {
        if self.record(entity).is_some_and(|record| !record.alive) {
            self.records.remove(entity);
            // The host may have despawned it first.
            let _ = world.try_despawn(entity);
        }
    }

    /// Exchanges `held` with the entity's `T`, and returns the links that went and those that came.
    pub(crate) fn swap<T: Follow>(
        &mut self,
        world: &mut World,
        entity: Entity,
        held: &mut Option<T>,
    ) -> [LinkList; 2] {
        let Ok(mut target) = world.get_entity_mut(entity) else {
            return Default::default();
        };
        let as_name = |value: &Option<T>| {
            (value as &dyn Any)
                .downcast_ref::<Option<ElementName>>()
                .cloned()
                .flatten()
        };
        let (new_links, new_name) = (
            held.as_mut().map(links_of).unwrap_or_default(),
            as_name(held),
        );
        match held.as_mut() {
            Some(value) if target.contains::<T>() => {
                drop(target.modify_component(|old| std::mem::swap(old, value)));
            }
            Some(_) => drop(held.take().map(|value| target.insert(value))),
            None => *held = target.take::<T>(),
        }
        let old_links = held.as_mut().map(links_of).unwrap_or_default();
        if let Some(id) = self.live(entity).map(|record| record.id) {
            self.relink(entity, id, &old_links, &new_links);
            self.rename(entity, as_name(held).as_ref(), new_name.as_ref());
            self.cache.mark(entity);
        }
        [old_links, new_links]
    }

    /// The links of all the entity's registered components.
    pub(crate) fn links(&self, world: &World, entity: Entity) -> LinkList {
        let types = self.schema.types_on(world, entity);
        types
            .into_iter()
            .flat_map(|ty| (self.schema.types[ty].hooks.links)(world, entity))
            .collect()
    }

    fn relink(&mut self, user: Entity, id: ElementId, old: &[Link], new: &[Link]) {
        let [gone, come] = difference(old, new);
        for link in gone {
            if let Some(users) = self.records.users_mut(link.target) {
                users.remove(id, link.bond);
            }
        }
        for link in come {
            if let Some(users) = self.records.users_mut(link.target) {
                users.insert(id, link.bond, user);
            }
        }
    }

    fn rename(&mut self, entity: Entity, old: Option<&ElementName>, new: Option<&ElementName>) {
        if let Some(old) = old
            && let Some(bearers) = self.names.get_mut(&old.0)
        {
            // From the end, since a rollback takes the newest first.
            if let Some(index) = bearers.iter().rposition(|bearer| *bearer == entity) {
                bearers.swap_remove(index);
            }
            if bearers.is_empty() {
                self.names.remove(&old.0);
            }
        }
        if let Some(new) = new {
            self.names.entry(new.0.clone()).or_default().push(entity);
        }
    }
}

/// The two lists without the start and the end that they have in common.
pub(crate) fn difference<'a>(old: &'a [Link], new: &'a [Link]) -> [&'a [Link]; 2] {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[head..], &new[head..]);
    let tail = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    [&old[..old.len() - tail], &new[..new.len() - tail]]
}
