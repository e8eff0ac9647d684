//! Elements as `serde` data, for the native format and for scripts.

mod draft;
pub(crate) mod load;
mod reference;

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
pub use draft::{Draft, DraftSeed};
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use smallvec::SmallVec;

use crate::store::schema::Role;
use crate::{ElementId, Follow, Result, Store};

/// How one registered type is written and read.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub(crate) host: bool,
    pub(crate) write: fn(&World, Entity) -> Option<&dyn erased_serde::Serialize>,
    pub(crate) read:
        fn(&mut dyn erased_serde::Deserializer) -> erased_serde::Result<Box<dyn load::Part>>,
}

impl Codec {
    pub(crate) fn of<T: Follow + Serialize + DeserializeOwned>() -> Self {
        Self {
            host: false,
            write: |world, entity| Some(world.get::<T>(entity)?),
            read: |source| Ok(Box::new(erased_serde::deserialize::<T>(source)?)),
        }
    }
}

/// One component, ready to be serialised.
#[derive(Clone, Copy)]
pub struct Value<'w>(&'w dyn erased_serde::Serialize);

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        erased_serde::serialize(self.0, serializer)
    }
}

/// One element, ready to be serialised.
pub struct Saved<'a, 'w> {
    /// The element.
    pub entity: Entity,
    /// Its kind.
    pub kind: &'static str,
    /// Its id.
    pub id: ElementId,
    /// Its kind component, which is a struct.
    pub value: Value<'w>,
    /// Its saved aspects, by key.
    pub aspects: &'a [(&'static str, Value<'w>)],
    /// Those that hosts have registered.
    pub host_aspects: &'a [(&'static str, Value<'w>)],
}

impl<'w> Store<'w> {
    fn saved<T>(self, entity: Entity, write: impl FnOnce(Saved<'_, 'w>) -> T) -> Result<T> {
        let (schema, record) = (
            &self.state.schema,
            self.state
                .live(entity)
                .ok_or_else(|| self.not_a(entity, "element"))?,
        );
        let value = |ty: usize| Some(Value((schema.types[ty].codec?.write)(self.world, entity)?));
        let mut lists: [SmallVec<[(&str, Value); 4]>; 2] = Default::default();
        for ty in schema
            .types_on(self.world, entity)
            .into_iter()
            .filter(|ty| schema.types[*ty].role == Role::Aspect)
        {
            let host = schema.types[ty].codec.is_some_and(|codec| codec.host);
            lists[usize::from(host)].extend(value(ty).map(|value| (schema.types[ty].name, value)));
        }
        // By key, so that the order in which types were registered does not show.
        lists
            .iter_mut()
            .for_each(|list| list.sort_by_key(|(key, _)| *key));
        let kind = schema.types[record.kind].name;
        let value = value(record.kind).ok_or_else(|| self.not_a(entity, kind))?;
        Ok(write(Saved {
            entity,
            kind,
            id: record.id,
            value,
            aspects: &lists[0],
            host_aspects: &lists[1],
        }))
    }
}

/// Gives out elements as `serde` data.
pub trait SaveElements<'w> {
    /// The id that a saved model gives to its next element.
    fn next_id(self) -> u64;

    /// Passes every element to `write`, kind by kind. During the call, handles serialise as names
    /// or ids.
    fn save_each(self, write: impl FnMut(Saved<'_, 'w>) -> Result<()>) -> Result<()>;

    /// Passes one element to `write`. During the call, its handles serialise as `text` gives them,
    /// or else as ids.
    fn save_one<T>(
        self,
        entity: Entity,
        text: &dyn Fn(Entity) -> Option<String>,
        write: impl FnOnce(Saved<'_, 'w>) -> T,
    ) -> Result<T>;
}

impl<'w> SaveElements<'w> for Store<'w> {
    fn next_id(self) -> u64 {
        self.state.next_id
    }

    fn save_each(self, mut write: impl FnMut(Saved<'_, 'w>) -> Result<()>) -> Result<()> {
        let _labels = reference::Labels::install(self);
        self.elements()
            .try_for_each(|entity| self.saved(entity, &mut write)?)
    }

    fn save_one<T>(
        self,
        entity: Entity,
        text: &dyn Fn(Entity) -> Option<String>,
        write: impl FnOnce(Saved<'_, 'w>) -> T,
    ) -> Result<T> {
        let _labels = reference::Labels::install_for(self, entity, text);
        self.saved(entity, write)
    }
}
