//! Elements as `serde` data, for the native format and for scripts.

mod draft;
pub(crate) mod load;
mod reference;
mod resolve;

pub use draft::{Draft, DraftSeed};

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use smallvec::SmallVec;

use self::load::Part;
use self::reference::InstalledLabels;
use crate::store::schema::TypeIndex;
use crate::{ElementId, Follow, Result, Store};

/// The field of a saved element that holds the components of hosts. It is also the key of the
/// aspect that keeps the hosts' components which this program does not know.
pub const HOST_ASPECTS_KEY: &str = "custom";

/// Whose names a saved type is among. The two are kept apart in a file, so that a later Purlin can
/// take any name without clashing with a host.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum KeySpace {
    /// The kinds of element, and Purlin's own aspects.
    Purlin,
    /// The aspects that hosts register.
    Host,
}

/// How one registered type is written and read.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub(crate) key_space: KeySpace,
    /// The entity's component of this type, if it has one.
    write: fn(&World, Entity) -> Option<&dyn erased_serde::Serialize>,
    /// Reads a component of this type, whose handles are not yet resolved.
    read: fn(&mut dyn erased_serde::Deserializer) -> erased_serde::Result<Box<dyn Part>>,
}

impl Codec {
    /// The codec that writes and reads a `T` through its own `serde` implementations.
    pub(crate) fn of<T: Follow + Serialize + DeserializeOwned>(key_space: KeySpace) -> Self {
        Self {
            key_space,
            write: |world, entity| Some(world.get::<T>(entity)?),
            read: |source| Ok(Box::new(erased_serde::deserialize::<T>(source)?)),
        }
    }
}

/// One component, ready to be serialised.
#[derive(Clone, Copy)]
pub struct Value<'w> {
    component: &'w dyn erased_serde::Serialize,
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        erased_serde::serialize(self.component, serializer)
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
    /// Those of Purlin's own aspects that it has, sorted by key.
    pub aspects: &'a [(&'static str, Value<'w>)],
    /// Those of the hosts' saved aspects that it has, sorted by key.
    pub host_aspects: &'a [(&'static str, Value<'w>)],
}

impl Saved<'_, '_> {
    /// Whether the element that is being serialised is part of a whole model. It may then leave out
    /// a copy of what another element holds.
    pub fn is_in_a_whole_model() -> bool {
        reference::is_writing_a_model()
    }
}

/// The aspects of one element, each with its key.
type KeyedValues<'w> = SmallVec<[(&'static str, Value<'w>); 4]>;

impl<'w> Store<'w> {
    /// Passes a live element to `write`, and gives what that returns. The labels for its handles
    /// must be installed.
    fn with_saved<T>(self, entity: Entity, write: impl FnOnce(Saved<'_, 'w>) -> T) -> Result<T> {
        let schema = &self.state.schema;
        let record = self
            .state
            .live(entity)
            .ok_or_else(|| self.not_a(entity, "element"))?;

        let mut aspects = KeyedValues::new();
        let mut host_aspects = KeyedValues::new();
        for component in schema.types_on(self.world, entity) {
            let registered = &schema.types[component];
            // Every registered type but that of the element's kind is an aspect.
            if registered.is_aspect()
                && let Some(value) = self.saved_value(entity, component)
            {
                if registered.is_saved_in(KeySpace::Host) {
                    host_aspects.push((registered.name, value));
                } else {
                    aspects.push((registered.name, value));
                }
            }
        }
        // By key, so that the order in which types were registered does not show.
        aspects.sort_by_key(|(key, _)| *key);
        host_aspects.sort_by_key(|(key, _)| *key);

        let kind = schema.types[record.kind].name;
        let value = self
            .saved_value(entity, record.kind)
            .ok_or_else(|| self.not_a(entity, kind))?;
        Ok(write(Saved {
            entity,
            kind,
            id: record.id,
            value,
            aspects: &aspects,
            host_aspects: &host_aspects,
        }))
    }

    /// The entity's component of one type. `None` if it has none, or the type is not saved.
    fn saved_value(self, entity: Entity, component: TypeIndex) -> Option<Value<'w>> {
        let codec = self.state.schema.types[component].codec?;
        Some(Value {
            component: (codec.write)(self.world, entity)?,
        })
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
    /// The id that a saved model gives to its next element. An undo takes it back.
    fn next_id(self) -> u64 {
        self.state.next_id
    }

    /// Passes every element to `write`, kind by kind and in order of id, as far as the first error.
    /// During the call, a handle serialises as a name where that is unambiguous, and otherwise as
    /// an id.
    fn save_each(self, mut write: impl FnMut(Saved<'_, 'w>) -> Result<()>) -> Result<()> {
        let _labels = InstalledLabels::for_model(self);
        for entity in self.elements() {
            let written = self.with_saved(entity, &mut write)?;
            written?;
        }
        Ok(())
    }

    /// Passes one element to `write`, and gives what that returns. During the call, each of its
    /// handles serialises as `text` gives it, or as an id where that gives `None`.
    fn save_one<T>(
        self,
        entity: Entity,
        text: &dyn Fn(Entity) -> Option<String>,
        write: impl FnOnce(Saved<'_, 'w>) -> T,
    ) -> Result<T> {
        let _labels = InstalledLabels::for_links_of(self, entity, text);
        self.with_saved(entity, write)
    }
}
