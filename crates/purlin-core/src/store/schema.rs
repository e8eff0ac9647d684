//! The component types and rules that a model knows.

use std::any::{Any, TypeId};

use bevy_ecs::component::{Component, ComponentId};
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use smallvec::SmallVec;

use super::events::Hooks;
use crate::follow::short_name;
use crate::saving::Codec;
use crate::{
    Carried, CarriedRow, ControlPoints, Edge, Element, ElementName, ExternalIds, Face, Finding,
    Follow, Loop, Releases, Result, Sheet, Store, Structure, Vertex, View, Wire, codes,
};

/// The position of a type in the schema.
pub(crate) type TypeIndex = usize;

type Rule = Box<dyn Fn(Store<'_>, Entity) -> Result<()> + Send + Sync>;
type Inspection = Box<dyn Fn(Store<'_>) -> Vec<Finding> + Send + Sync>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Kind { shared: bool },
    Aspect,
}

pub(crate) struct Registered {
    pub(crate) type_id: TypeId,
    /// The kind, or the key of the aspect.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    pub(crate) hooks: Hooks,
    pub(crate) codec: Option<Codec>,
    pub(crate) rules: Vec<Rule>,
    register: fn(&mut World) -> ComponentId,
}

/// The component types and rules that a model knows. Get at it through
/// [`ModelWorld::register`](crate::ModelWorld).
///
/// Registering the same type or the same function again does nothing. Register a kind after those
/// that it links to: files list kinds in this order, and rules run in it.
pub struct Schema {
    pub(crate) types: Vec<Registered>,
    pub(crate) inspections: Vec<Inspection>,
    by_type: HashMap<TypeId, TypeIndex>,
    by_component: HashMap<ComponentId, TypeIndex>,
    functions: Vec<TypeId>,
    provided: HashMap<TypeId, Box<dyn Any + Send + Sync>>,
    pub(crate) mistakes: Vec<Finding>,
}

impl Schema {
    pub(crate) fn new() -> Self {
        let mut schema = Self {
            types: Vec::new(),
            inspections: Vec::new(),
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
            .element::<Loop>();
        schema
            .element::<Face>()
            .element::<Sheet>()
            .element::<CarriedRow>();
        schema
            .native_aspect::<ElementName>("name")
            .native_aspect::<Releases>("releases")
            .native_aspect::<ControlPoints>("control_points");
        schema
            .native_aspect::<ExternalIds>("external_ids")
            .native_aspect::<Carried>("carried");
        schema.native_aspect::<crate::StoredResults>("stored_results");
        schema
    }

    /// Registers a kind of element.
    pub fn element<T: Element>(&mut self) -> &mut Self {
        self.insert::<T>(
            T::KIND,
            Role::Kind { shared: T::SHARED },
            Some(Codec::of::<T>()),
        )
    }

    /// Registers a component that follows edits, and is saved under `key` on the element that has
    /// it. A program that does not know the key keeps what is saved under it.
    pub fn aspect<T: Follow + Serialize + DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> &mut Self {
        self.insert::<T>(
            key,
            Role::Aspect,
            Some(Codec {
                host: true,
                ..Codec::of::<T>()
            }),
        )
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
            Ok(index) if self.is_new::<F>() => {
                self.types[index].rules.push(Box::new(move |store, entity| {
                    store.cast(entity).map_or(Ok(()), &rule)
                }));
            }
            Ok(_) => {}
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
        if self.is_new::<F>() {
            self.inspections.push(Box::new(inspect));
        }
        self
    }

    /// A function is known by its type only if it has no size: pointers and capturing closures can
    /// share one.
    fn is_new<F: 'static>(&mut self) -> bool {
        let new = size_of::<F>() > 0 || !self.functions.contains(&TypeId::of::<F>());
        self.functions.push(TypeId::of::<F>());
        new
    }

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
        let word = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if self.types.len() > usize::from(u16::MAX) {
            self.mistakes.push(Finding::error(
                codes::BAD_SCHEMA,
                format!("{} is one type too many", short_name::<T>()),
            ));
            return self;
        }
        if codec
            .is_some_and(|codec| !(word || codec.host) || self.saved_as(name, codec.host).is_some())
        {
            let message = format!(
                "{} cannot be saved as \"{name}\", which is taken or not a word",
                short_name::<T>()
            );
            self.mistakes
                .push(Finding::error(codes::BAD_SCHEMA, message));
            return self;
        }
        self.by_type.insert(type_id, self.types.len());
        let (hooks, register) = (Hooks::of::<T>(), World::register_component::<T>);
        self.types.push(Registered {
            type_id,
            name,
            role,
            hooks,
            codec,
            rules: Vec::new(),
            register,
        });
        self
    }

    pub(crate) fn bind(&mut self, world: &mut World) {
        self.by_component = self
            .types
            .iter()
            .enumerate()
            .map(|(i, ty)| ((ty.register)(world), i))
            .collect();
    }

    pub(crate) fn components(&self) -> impl Iterator<Item = ComponentId> {
        self.by_component.keys().copied()
    }

    pub(crate) fn index_of_component(&self, component: ComponentId) -> Option<TypeIndex> {
        self.by_component.get(&component).copied()
    }

    pub(crate) fn index_of<T: 'static>(&self) -> Result<TypeIndex> {
        self.index(TypeId::of::<T>()).ok_or_else(|| {
            let finding = Finding::error(
                codes::BAD_SCHEMA,
                format!("{} is not registered", short_name::<T>()),
            );
            finding
                .hint("register it with Schema::follow or Schema::aspect")
                .into()
        })
    }

    pub(crate) fn index(&self, type_id: TypeId) -> Option<TypeIndex> {
        self.by_type.get(&type_id).copied()
    }

    pub(crate) fn saved_as(&self, name: &str, host: bool) -> Option<TypeIndex> {
        self.types
            .iter()
            .position(|ty| ty.name == name && ty.codec.is_some_and(|codec| codec.host == host))
    }

    /// The registered types that an entity has, in the schema's order, whoever put them there.
    pub(crate) fn types_on(&self, world: &World, entity: Entity) -> SmallVec<[TypeIndex; 8]> {
        let Ok(entity) = world.get_entity(entity) else {
            return SmallVec::new();
        };
        let components = entity.archetype().iter_components();
        let mut types: SmallVec<[TypeIndex; 8]> = components
            .filter_map(|c| self.by_component.get(&c).copied())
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

    /// Leaves a value for [`Store::provided`]: how an upper crate answers a question that a lower
    /// one asks.
    fn provide<T: Send + Sync + 'static>(&mut self, value: T) -> &mut Self;
}

impl SchemaInternals for Schema {
    fn native_aspect<T: Follow + Serialize + DeserializeOwned>(
        &mut self,
        key: &'static str,
    ) -> &mut Self {
        self.insert::<T>(key, Role::Aspect, Some(Codec::of::<T>()))
    }

    fn provide<T: Send + Sync + 'static>(&mut self, value: T) -> &mut Self {
        self.provided.insert(TypeId::of::<T>(), Box::new(value));
        self
    }
}

/// Looks up what the schema of a model holds.
pub trait SchemaLookups<'w> {
    /// What was left with [`Schema::provide`].
    fn provided<T: 'static>(self) -> Option<&'w T>;

    /// Whether an element has a registered component besides that of its kind.
    fn has_aspects(self, element: impl Into<Entity>) -> bool;
}

impl<'w> SchemaLookups<'w> for Store<'w> {
    fn provided<T: 'static>(self) -> Option<&'w T> {
        self.state
            .schema
            .provided
            .get(&TypeId::of::<T>())?
            .downcast_ref()
    }

    fn has_aspects(self, element: impl Into<Entity>) -> bool {
        self.state.schema.types_on(self.world, element.into()).len() > 1
    }
}
