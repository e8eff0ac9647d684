//! The component types and rules that a model knows.
//!
//! Saved names are in two key spaces, which a file keeps apart: Purlin's, for the kinds of element
//! and its own aspects, and the hosts', for the aspects that they register.

use std::any::{Any, TypeId};

use bevy_ecs::component::{Component, ComponentId};
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use smallvec::SmallVec;

use super::hooks::Hooks;
use crate::follow::short_name;
use crate::saving::{Codec, KeySpace};
use crate::{
    Carried, CarriedRow, ControlPoints, Edge, Element, ElementName, ExternalIds, Face, Finding,
    Follow, Loop, Releases, Result, Sheet, Store, StoredResults, Structure, Vertex, View, Wire,
    codes,
};

/// The position of a type in the schema.
pub(crate) type TypeIndex = usize;

/// The registered types that an element has.
pub(crate) type TypeList = SmallVec<[TypeIndex; 8]>;

/// Refuses an element that breaks the rule.
type Rule = Box<dyn Fn(Store<'_>, Entity) -> Result<()> + Send + Sync>;
/// Finds what is valid but suspicious in a whole model.
type Inspection = Box<dyn Fn(Store<'_>) -> Vec<Finding> + Send + Sync>;

/// Gives the text for people that an element has beside its name, if it has any.
type Description = Box<dyn Fn(&World, Entity) -> Option<&str> + Send + Sync>;

/// What a component type is to the elements that have it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It makes an entity an element. Each element has exactly one such component.
    Kind,
    /// It is a kind whose elements are cleared away when their last user is deleted.
    SharedKind,
    /// It can be put on an element, and taken off again.
    Aspect,
}

/// One component type that a model knows.
pub(crate) struct Registered {
    pub(crate) type_id: TypeId,
    /// The kind, or the key of the aspect.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    pub(crate) hooks: Hooks,
    /// `None` if it is not saved.
    pub(crate) codec: Option<Codec>,
    /// The rules for every element that has it.
    pub(crate) rules: Vec<Rule>,
    /// Makes the type known to a World, and gives its id there.
    register: fn(&mut World) -> ComponentId,
}

impl Registered {
    /// Whether this is an aspect, and not a kind of element.
    #[inline]
    pub(crate) fn is_aspect(&self) -> bool {
        self.role == Role::Aspect
    }

    /// Whether this is saved, and under a name of this key space.
    pub(crate) fn is_saved_in(&self, key_space: KeySpace) -> bool {
        self.codec.is_some_and(|codec| codec.key_space == key_space)
    }
}

/// The component types and rules that a model knows. Get at it through
/// [`ModelWorld::register`](crate::ModelWorld).
///
/// Registering the same type or the same function again does nothing. Register a kind after those
/// that it links to: files list kinds in this order, and rules run in it.
pub struct Schema {
    pub(crate) types: Vec<Registered>,
    pub(crate) inspections: Vec<Inspection>,
    pub(crate) descriptions: Vec<Description>,
    by_type: HashMap<TypeId, TypeIndex>,
    /// By the id that the World gives each type. It is filled by [`bind`](Self::bind).
    by_component: HashMap<ComponentId, TypeIndex>,
    /// The types of the rules and inspections that have been registered.
    functions: Vec<TypeId>,
    /// What upper crates have left for lower ones, by its type.
    provided: HashMap<TypeId, Box<dyn Any + Send + Sync>>,
    /// The findings about refused registrations. They wait here until `ModelWorld::register`
    /// returns them as its error.
    pub(crate) mistakes: Vec<Finding>,
}

impl Schema {
    /// The schema with the kinds and aspects of this crate, and no rules.
    pub(crate) fn new() -> Self {
        let mut schema = Self {
            types: Vec::new(),
            inspections: Vec::new(),
            descriptions: Vec::new(),
            by_type: HashMap::default(),
            by_component: HashMap::default(),
            functions: Vec::new(),
            provided: HashMap::default(),
            mistakes: Vec::new(),
        };
        schema
            .element::<Structure>()
            .element::<Vertex>()
            .element::<Edge>()
            .element::<Wire>()
            .element::<Loop>()
            .element::<Face>()
            .element::<Sheet>()
            .element::<CarriedRow>()
            .native_aspect::<ElementName>("name")
            .native_aspect::<Releases>("releases")
            .native_aspect::<ControlPoints>("control_points")
            .native_aspect::<ExternalIds>("external_ids")
            .native_aspect::<Carried>("carried")
            .native_aspect::<StoredResults>("stored_results")
            .description(Carried::description);
        schema
    }

    /// Registers a kind of element.
    pub fn element<T: Element>(&mut self) -> &mut Self {
        let role = if T::SHARED {
            Role::SharedKind
        } else {
            Role::Kind
        };
        self.insert::<T>(T::KIND, role, Some(Codec::of::<T>(KeySpace::Purlin)))
    }

    /// Registers a component that follows edits, and is saved under `key` on the element that has
    /// it. A program that does not know the key keeps what is saved under it.
    pub fn aspect<T: Follow + Serialize + DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> &mut Self {
        self.insert::<T>(key, Role::Aspect, Some(Codec::of::<T>(KeySpace::Host)))
    }

    /// Registers a component that follows edits and is not saved.
    pub fn follow<T: Follow>(&mut self) -> &mut Self {
        self.insert::<T>(short_name::<T>(), Role::Aspect, None)
    }

    /// Adds a rule for every element that has a `T`, which must be registered already.
    ///
    /// At commit it runs on the elements that were touched, and on all that link to one whose kind
    /// component changed, directly or through others. It is skipped where something linked to
    /// has already broken a rule.
    pub fn rule<T: Component, F>(&mut self, rule: F) -> &mut Self
    where
        F: Fn(View<'_, T>) -> Result<()> + Send + Sync + 'static,
    {
        match self.index_of::<T>() {
            Ok(index) => {
                if self.note_function::<F>() {
                    let on_entity = move |store: Store<'_>, entity| match store.cast::<T>(entity) {
                        Some(view) => rule(view),
                        // Rules run only on live elements that have a `T`, so this is not expected.
                        None => Ok(()),
                    };
                    self.types[index].rules.push(Box::new(on_entity));
                }
            }
            Err(error) => self.mistakes.extend(error.into_findings()),
        }
        self
    }

    /// Adds a search for what is valid but suspicious. It runs only in [`Store::check`], on a model
    /// that is valid.
    pub fn inspection<F>(&mut self, inspect: F) -> &mut Self
    where
        F: Fn(Store<'_>) -> Vec<Finding> + Send + Sync + 'static,
    {
        if self.note_function::<F>() {
            self.inspections.push(Box::new(inspect));
        }
        self
    }

    /// Notes that a function is being registered, and says whether it is new. A function is known
    /// by its type only if it has no size: pointers and capturing closures can share one, and so
    /// always count as new.
    fn note_function<F: 'static>(&mut self) -> bool {
        let is_new = size_of::<F>() > 0 || !self.functions.contains(&TypeId::of::<F>());
        self.functions.push(TypeId::of::<F>());
        is_new
    }

    /// Adds a type, unless it is there already. If it cannot be added, that is noted as a mistake.
    fn insert<T: Follow>(
        &mut self,
        name: &'static str,
        role: Role,
        codec: Option<Codec>,
    ) -> &mut Self {
        let type_id = TypeId::of::<T>();
        if self.by_type.contains_key(&type_id) {
            return self;
        }
        // The record of an element holds its kind in 16 bits.
        if self.types.len() > usize::from(u16::MAX) {
            return self.note_mistake(format!("{} is one type too many", short_name::<T>()));
        }
        if let Some(codec) = codec
            && !self.can_save_as(name, codec.key_space)
        {
            return self.note_mistake(format!(
                "{} cannot be saved as \"{name}\", which is taken or not a word",
                short_name::<T>()
            ));
        }
        self.by_type.insert(type_id, self.types.len());
        self.types.push(Registered {
            type_id,
            name,
            role,
            hooks: Hooks::of::<T>(),
            codec,
            rules: Vec::new(),
            register: World::register_component::<T>,
        });
        self
    }

    /// Notes that a registration is refused.
    fn note_mistake(&mut self, message: String) -> &mut Self {
        self.mistakes
            .push(Finding::error(codes::BAD_SCHEMA, message));
        self
    }

    /// Whether a name is free in a key space, and fit for it. Purlin's own names are written
    /// without quotes, and so must be words.
    fn can_save_as(&self, name: &str, key_space: KeySpace) -> bool {
        let is_word = name.starts_with(char::is_alphabetic)
            && name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        (is_word || key_space == KeySpace::Host) && self.saved_as(name, key_space).is_none()
    }

    /// Makes every type known to the World, and notes the id that it has there.
    pub(super) fn bind(&mut self, world: &mut World) {
        self.by_component.clear();
        for (index, registered) in self.types.iter().enumerate() {
            self.by_component
                .insert((registered.register)(world), index);
        }
    }

    /// The ids that the registered types have in the World, in no order.
    pub(super) fn components(&self) -> impl Iterator<Item = ComponentId> {
        self.by_component.keys().copied()
    }

    /// The position of the type that has this id in the World. `None` if it is not registered.
    pub(super) fn index_of_component(&self, component: ComponentId) -> Option<TypeIndex> {
        self.by_component.get(&component).copied()
    }

    /// The position of `T`. Refused if it is not registered.
    pub(crate) fn index_of<T: 'static>(&self) -> Result<TypeIndex> {
        self.index(TypeId::of::<T>()).ok_or_else(|| {
            let message = format!("{} is not registered", short_name::<T>());
            Finding::error(codes::BAD_SCHEMA, message)
                .hint("register it with Schema::follow or Schema::aspect")
                .into()
        })
    }

    /// The position of a type. `None` if it is not registered.
    pub(crate) fn index(&self, type_id: TypeId) -> Option<TypeIndex> {
        self.by_type.get(&type_id).copied()
    }

    /// What a message calls an element that has this type: its registered name, or else "element".
    pub(crate) fn name_of(&self, type_id: TypeId) -> &'static str {
        self.index(type_id)
            .map_or("element", |index| self.types[index].name)
    }

    /// The names of the kinds of element, in the order in which they were registered.
    pub(crate) fn kind_names(&self) -> impl Iterator<Item = &'static str> {
        self.types
            .iter()
            .filter(|registered| !registered.is_aspect())
            .map(|kind| kind.name)
    }

    /// The type that is saved under a name of a key space, if there is one.
    pub(crate) fn saved_as(&self, name: &str, key_space: KeySpace) -> Option<TypeIndex> {
        self.types
            .iter()
            .position(|registered| registered.name == name && registered.is_saved_in(key_space))
    }

    /// The kind of element that is saved under a name, if there is one.
    pub(crate) fn kind_saved_as(&self, name: &str) -> Option<TypeIndex> {
        self.saved_as(name, KeySpace::Purlin)
            .filter(|index| !self.types[*index].is_aspect())
    }

    /// The one of Purlin's own aspects that is saved under a key, if there is one.
    pub(crate) fn aspect_saved_as(&self, key: &str) -> Option<TypeIndex> {
        self.saved_as(key, KeySpace::Purlin)
            .filter(|index| self.types[*index].is_aspect())
    }

    /// The registered types that an entity has, in the schema's order, whoever put them there. An
    /// entity that has been despawned has none.
    pub(crate) fn types_on(&self, world: &World, entity: Entity) -> TypeList {
        let Ok(entity) = world.get_entity(entity) else {
            return TypeList::new();
        };
        let components = entity.archetype().iter_components();
        let mut types: TypeList = components
            .filter_map(|component| self.index_of_component(component))
            .collect();
        types.sort_unstable();
        types
    }
}

/// What Purlin's other crates need of a [`Schema`], and hosts do not.
pub trait SchemaInternals {
    /// Registers one of Purlin's own aspects, whose keys are apart from those of hosts.
    fn native_aspect<T: Follow + Serialize + DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> &mut Self;

    /// Leaves a value for [`SchemaLookups::provided`]: how an upper crate answers a question that
    /// a lower one asks.
    fn provide<T: Send + Sync + 'static>(&mut self, value: T) -> &mut Self;

    /// Says where a `T` holds a text for people, which messages give beside a name that is only a
    /// number.
    fn description<T: Component>(&mut self, read: fn(&T) -> Option<&str>) -> &mut Self;
}

impl SchemaInternals for Schema {
    /// Registers one of Purlin's own aspects, to be saved under `key`. That must be a word, and no
    /// host's key can clash with it.
    fn native_aspect<T: Follow + Serialize + DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> &mut Self {
        self.insert::<T>(key, Role::Aspect, Some(Codec::of::<T>(KeySpace::Purlin)))
    }

    fn description<T: Component>(&mut self, read: fn(&T) -> Option<&str>) -> &mut Self {
        let description: Description = Box::new(move |world, entity| read(world.get(entity)?));
        self.descriptions.push(description);
        self
    }

    /// Leaves a value for a lower crate to look up by its type, in place of any earlier one.
    fn provide<T: Send + Sync + 'static>(&mut self, value: T) -> &mut Self {
        self.provided.insert(TypeId::of::<T>(), Box::new(value));
        self
    }
}

/// Looks up what the schema of a model holds.
pub trait SchemaLookups<'w> {
    /// What was left with [`SchemaInternals::provide`].
    fn provided<T: 'static>(self) -> Option<&'w T>;

    /// Whether an element has a registered component besides that of its kind.
    fn has_aspects(self, element: impl Into<Entity>) -> bool;
}

impl<'w> SchemaLookups<'w> for Store<'w> {
    /// The `T` that an upper crate has left with the schema, if one has.
    fn provided<T: 'static>(self) -> Option<&'w T> {
        self.state
            .schema
            .provided
            .get(&TypeId::of::<T>())?
            .downcast_ref()
    }

    /// Whether an element has a registered component besides the one of its kind.
    fn has_aspects(self, element: impl Into<Entity>) -> bool {
        self.state.schema.types_on(self.world, element.into()).len() > 1
    }
}
