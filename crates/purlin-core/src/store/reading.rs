//! Looking elements up, and naming them in messages.

use std::any::TypeId;
use std::fmt;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;

use super::schema::Role;
use super::state::State;
use crate::follow::{Bond, short_name};
use crate::internal::FindingInternals;
use crate::{Element, ElementId, ElementName, Finding, Handle, Result, Structure, View, codes};

/// A model, borrowed for reading. Everything that it lists comes in order of id.
#[derive(Clone, Copy)]
pub struct Store<'w> {
    pub(crate) world: &'w World,
    pub(crate) state: &'w State,
}

impl<'w> Store<'w> {
    /// The World that the model is in.
    pub fn world(self) -> &'w World {
        self.world
    }

    /// The element that stands for the model as a whole.
    pub fn structure(self) -> Result<View<'w, Structure>> {
        self.get(Handle::new(self.state.root))
    }

    /// The element behind a handle. It is an error if it is gone, or is not a `T`.
    #[inline]
    pub fn get<T: Component>(self, handle: Handle<T>) -> Result<View<'w, T>> {
        self.cast(handle.entity())
            .ok_or_else(|| self.not_a(handle.entity(), short_name::<T>()).into())
    }

    /// The entity as a `T`, if it is an element of the model and has one.
    #[inline]
    pub fn cast<T: Component>(self, entity: Entity) -> Option<View<'w, T>> {
        let id = self.state.live(entity)?.id;
        Some(View {
            store: self,
            entity,
            id,
            value: self.world.get(entity)?,
        })
    }

    /// Whether the entity is an element of the model now.
    pub fn contains(self, entity: impl Into<Entity>) -> bool {
        self.cast::<ElementId>(entity.into()).is_some()
    }

    /// All elements of a kind.
    pub fn all<T: Element>(self) -> impl Iterator<Item = View<'w, T>> + use<'w, T> {
        let kind = self
            .state
            .schema
            .index(TypeId::of::<T>())
            .map(|kind| &self.state.kinds[kind]);
        kind.into_iter()
            .flatten()
            .filter_map(move |(_, entity)| self.cast(*entity))
    }

    /// All elements, kind by kind.
    pub fn elements(self) -> impl Iterator<Item = Entity> + use<'w> {
        self.state.kinds.iter().flatten().map(|(_, entity)| *entity)
    }

    /// The kinds of element that the model knows.
    pub fn kinds(self) -> impl Iterator<Item = &'static str> + use<'w> {
        self.state
            .schema
            .types
            .iter()
            .filter(|ty| ty.role != Role::Aspect)
            .map(|ty| ty.name)
    }

    /// How many elements of a kind there are.
    pub fn count<T: Element>(self) -> usize {
        self.state
            .schema
            .index(TypeId::of::<T>())
            .map_or(0, |kind| self.state.kinds[kind].len())
    }

    /// The one element with a `T` that has this name, or this id if it is written as `#12`. Use
    /// [`ElementId`] for `T` to find an element of any kind.
    pub fn find<T: Component>(self, name: &str) -> Result<View<'w, T>> {
        let bearers = self.named(name);
        let mut found: Vec<View<T>> = bearers
            .iter()
            .filter_map(|entity| self.cast(*entity))
            .collect();
        let wanted = if TypeId::of::<T>() == TypeId::of::<ElementId>() {
            "element"
        } else {
            short_name::<T>()
        };
        if found.len() > 1 {
            found.sort_by_key(|view| view.id);
            let choices: Vec<String> = found
                .iter()
                .map(|v| format!("{} {}", self.kind(*v), v.id))
                .take(8)
                .collect();
            let message = format!(
                "\"{name}\" names more than one {wanted}: {}",
                choices.join(", ")
            );
            let finding = Finding::error(codes::AMBIGUOUS_NAME, message).about_name(name);
            return Err(finding
                .hint(format!(
                    "use the id in place of the name, as in \"{}\"",
                    found[0].id
                ))
                .into());
        }
        let by_id = || self.with_id(ElementId(name.strip_prefix('#')?.parse().ok()?));
        match (found.pop(), bearers.first().copied().or_else(by_id)) {
            (Some(view), _) => Ok(view),
            (None, Some(other)) => self.get(Handle::new(other)),
            (None, None) => {
                let names = self
                    .elements()
                    .filter_map(|entity| self.cast::<T>(entity)?.name());
                let finding = Finding::error(
                    codes::NOT_FOUND,
                    format!("there is no {wanted} named \"{name}\""),
                );
                Err(finding.about_name(name).suggesting(name, names).into())
            }
        }
    }

    /// The element with this id.
    pub fn with_id(self, id: ElementId) -> Option<Entity> {
        self.state
            .kinds
            .iter()
            .find_map(|kind| kind.get(&id).copied())
    }

    /// The id of an element, also of a removed one that history still holds.
    pub fn id(self, element: impl Into<Entity>) -> Option<ElementId> {
        self.state.record(element.into()).map(|record| record.id)
    }

    /// The name of an element.
    pub fn name(self, element: impl Into<Entity>) -> Option<&'w str> {
        self.world
            .get::<ElementName>(element.into())
            .map(ElementName::as_str)
    }

    /// The kind of an element, such as `Vertex`.
    pub fn kind(self, element: impl Into<Entity>) -> &'static str {
        self.state
            .record(element.into())
            .map_or("Element", |record| {
                self.state.schema.types[record.kind].name
            })
    }

    /// The elements that link to this one.
    pub fn users<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        let mut last = None;
        self.bonds(element.into())
            .map(|(user, _)| user)
            .filter(move |user| last.replace(*user) != Some(*user))
    }

    /// The elements that use or own this one: its users, less those that are only attached to it.
    pub fn holders<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        let mut last = None;
        let holders = self
            .bonds(element.into())
            .filter(|(_, bond)| *bond != Bond::Attached)
            .map(|(user, _)| user);
        holders.filter(move |user| last.replace(*user) != Some(*user))
    }

    /// The elements that own this one, once for each link. In a valid model there is at most one.
    pub fn parents<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        self.bonds(element.into())
            .filter(|(_, bond)| *bond == Bond::Owns)
            .map(|(user, _)| user)
    }

    /// The elements that this one uses or owns, in the order of its links.
    pub fn used_by(self, element: impl Into<Entity>) -> Vec<Entity> {
        let links = self.state.links(self.world, element.into());
        links
            .into_iter()
            .filter(|link| link.bond != Bond::Attached)
            .map(|link| link.target)
            .collect()
    }

    /// The elements that this one owns.
    pub fn children(self, element: impl Into<Entity>) -> Vec<Entity> {
        let links = self.state.links(self.world, element.into());
        links
            .into_iter()
            .filter(|link| link.bond == Bond::Owns)
            .map(|link| link.target)
            .collect()
    }

    /// The Wire or Sheet that gives a member, support or region its place: the first thing that its
    /// kind component owns.
    pub fn location(self, element: impl Into<Entity>) -> Option<Entity> {
        let entity = element.into();
        let links = (self.state.schema.types[self.state.live(entity)?.kind]
            .hooks
            .links)(self.world, entity);
        links
            .iter()
            .find(|link| link.bond == Bond::Owns)
            .map(|link| link.target)
    }

    pub(crate) fn bonds(self, entity: Entity) -> impl Iterator<Item = (Entity, Bond)> + use<'w> {
        self.state
            .records
            .users(entity)
            .into_iter()
            .flat_map(|users| users.iter())
    }

    /// The name of an element, or else its id, as in `#12`. [`find`](Self::find) takes either.
    pub fn label(self, element: impl Into<Entity>) -> String {
        let entity = element.into();
        let id = || {
            self.id(entity)
                .map_or_else(|| entity.to_string(), |id| id.to_string())
        };
        self.name(entity).map_or_else(id, str::to_owned)
    }

    /// An element as a message names it, such as `Vertex N1` or `Wire #7 of B1`.
    pub fn describe(self, element: impl Into<Entity>) -> String {
        let entity = element.into();
        let whole = self
            .named_whole(entity)
            .map(|whole| format!(" of {}", self.label(whole)));
        format!(
            "{} {}{}",
            self.kind(entity),
            self.label(entity),
            whole.unwrap_or_default()
        )
    }

    /// For an element without a name, a named one that it is part of.
    pub(crate) fn named_whole(self, entity: Entity) -> Option<Entity> {
        if self.name(entity).is_some() {
            return None;
        }
        let up = |entity: &Entity| {
            self.bonds(*entity)
                .find(|(_, bond)| *bond != Bond::Attached)
                .map(|(user, _)| user)
        };
        std::iter::successors(Some(entity), up)
            .take(8)
            .find(|entity| self.name(*entity).is_some())
    }

    /// An error about an element, whose message is the element's description followed by `what`.
    pub fn error(
        self,
        element: impl Into<Entity>,
        code: &'static str,
        what: impl fmt::Display,
    ) -> Finding {
        let entity = element.into();
        Finding::error(code, format!("{} {what}", self.describe(entity))).about(self, entity)
    }

    /// Why an entity is not the element that was wanted.
    pub(crate) fn not_a(self, entity: Entity, wanted: &str) -> Finding {
        let Some(record) = self.state.record(entity) else {
            return Finding::error(
                codes::NOT_FOUND,
                format!("entity {entity} is not an element of this model"),
            );
        };
        let kind = &self.state.schema.types[record.kind];
        if !record.alive {
            self.error(entity, codes::NOT_FOUND, "is no longer in the model")
        } else if self
            .world
            .get_entity(entity)
            .is_ok_and(|entity| entity.contains_type_id(kind.type_id))
        {
            self.error(entity, codes::WRONG_KIND, format!("is not a {wanted}"))
        } else {
            self.error(
                entity,
                codes::TAMPERED,
                "was despawned or stripped outside a transaction",
            )
        }
    }
}

/// Looks up the names of elements and the keys of aspects.
pub trait NameLookups<'w> {
    /// The keys under which Purlin's own aspects are saved.
    fn aspect_keys(self) -> impl Iterator<Item = &'static str> + use<'w, Self>;

    /// The elements with this name, in no order.
    fn named(self, name: &str) -> &'w [Entity];

    /// The prefix and the lowest number from `first` on that make a name which no element has.
    fn unused_name(self, prefix: &str, first: usize) -> String;
}

impl<'w> NameLookups<'w> for Store<'w> {
    fn aspect_keys(self) -> impl Iterator<Item = &'static str> + use<'w> {
        let types = self.state.schema.types.iter();
        types
            .filter(|ty| ty.role == Role::Aspect && ty.codec.is_some_and(|codec| !codec.host))
            .map(|ty| ty.name)
    }

    fn named(self, name: &str) -> &'w [Entity] {
        self.state.names.get(name).map_or(&[], |bearers| bearers)
    }

    fn unused_name(self, prefix: &str, first: usize) -> String {
        let candidates = (first..usize::MAX).map(|number| format!("{prefix}{number}"));
        candidates
            .into_iter()
            .find(|name| self.named(name).is_empty())
            .unwrap_or_default()
    }
}
