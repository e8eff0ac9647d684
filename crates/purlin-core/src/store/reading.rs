//! Looking elements up, and following their links.
//!
//! A link's bond is `Uses` if the target must stay while the link does, `Owns` if the target is
//! deleted with the element that holds the link, and `Attached` if that element is deleted with the
//! target, as a load is with its member.

use std::any::TypeId;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;

use super::state::State;
use super::users::{UpwardLink, Users};
use crate::follow::short_name;
use crate::links::{Bond, Link};
use crate::{Element, ElementId, Handle, Result, Structure, View};

/// A model, borrowed for reading. It lists elements in order of id, unless a method names another
/// order.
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
        let kind = self.state.schema.index(TypeId::of::<T>());
        // A kind that is not registered has no elements. A cast fails only for an element that was
        // despawned or stripped outside a transaction, or is still being loaded.
        let by_id = kind.map(|kind| &self.state.kinds[kind]);
        by_id
            .into_iter()
            .flatten()
            .filter_map(move |(_, entity)| self.cast(*entity))
    }

    /// All elements, kind by kind in the order of the schema, and in order of id within each kind.
    pub fn elements(self) -> impl Iterator<Item = Entity> + use<'w> {
        self.state.kinds.iter().flatten().map(|(_, entity)| *entity)
    }

    /// The kinds of element that the model knows.
    pub fn kinds(self) -> impl Iterator<Item = &'static str> + use<'w> {
        self.state.schema.kind_names()
    }

    /// How many elements of a kind there are. It is 0 for a kind that is not registered.
    pub fn count<T: Element>(self) -> usize {
        self.state
            .schema
            .index(TypeId::of::<T>())
            .map_or(0, |kind| self.state.kinds[kind].len())
    }

    /// The element with this id.
    pub fn with_id(self, id: ElementId) -> Option<Entity> {
        self.state
            .kinds
            .iter()
            .find_map(|of_one_kind| of_one_kind.get(&id).copied())
    }

    /// The id of an element, also of a removed one that history still holds.
    pub fn id(self, element: impl Into<Entity>) -> Option<ElementId> {
        self.state.record(element.into()).map(|record| record.id)
    }

    /// The kind of an element, such as `Vertex`. It is `Element` for an entity that the model does
    /// not know.
    pub fn kind(self, element: impl Into<Entity>) -> &'static str {
        match self.state.record(element.into()) {
            Some(record) => self.state.schema.types[record.kind].name,
            None => "Element",
        }
    }

    /// The elements that link to this one, each once.
    pub fn users<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        distinct_users(self.upward_links(element.into()))
    }

    /// The elements that use or own this one: its users, less those that are only attached to it.
    pub fn holders<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        let links = self.upward_links(element.into());
        distinct_users(links.filter(|link| link.bond != Bond::Attached))
    }

    /// The elements that own this one, once for each link. In a valid model there is at most one.
    pub fn parents<E: Into<Entity>>(self, element: E) -> impl Iterator<Item = Entity> + use<'w, E> {
        self.upward_links(element.into())
            .filter(|link| link.bond == Bond::Owns)
            .map(|link| link.user)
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

    /// The elements that this one owns, in the order of its links.
    pub fn children(self, element: impl Into<Entity>) -> Vec<Entity> {
        let links = self.state.links(self.world, element.into());
        links
            .into_iter()
            .filter(|link| link.bond == Bond::Owns)
            .map(|link| link.target)
            .collect()
    }

    /// The Wire or Sheet that gives a member, support or region its place: the first thing that its
    /// kind component owns. `None` if that component owns nothing, or the element is not in the
    /// model.
    pub fn location(self, element: impl Into<Entity>) -> Option<Entity> {
        let entity = element.into();
        let kind = &self.state.schema.types[self.state.live(entity)?.kind];
        let links = (kind.hooks.links)(self.world, entity);
        let first_owned = links.iter().find(|link| link.bond == Bond::Owns)?;
        Some(first_owned.target)
    }

    /// Every link that points at an element, in order of the user's id. There are none for an
    /// entity that is no element.
    pub(super) fn upward_links(self, entity: Entity) -> impl Iterator<Item = UpwardLink> + use<'w> {
        self.state
            .records
            .users(entity)
            .into_iter()
            .flat_map(Users::iter)
    }

    /// Refuses a link to what is not there, or is not of the kind that the handle says.
    pub(super) fn verify(self, link: &Link) -> Result<()> {
        let schema = &self.state.schema;
        if let Some(record) = self.state.live(link.target)
            && let Ok(target) = self.world.get_entity(link.target)
        {
            // A handle mostly names a kind, but may name any component of its target.
            let is_of_kind = schema.types[record.kind].type_id == link.expects;
            if is_of_kind || target.contains_type_id(link.expects) {
                return Ok(());
            }
        }
        Err(self.not_a(link.target, schema.name_of(link.expects)).into())
    }
}

/// The users that hold these links, each once. The links of one user must come together.
fn distinct_users(links: impl Iterator<Item = UpwardLink>) -> impl Iterator<Item = Entity> {
    let mut previous = None;
    links.map(|link| link.user).filter(move |&user| {
        let is_another = previous != Some(user);
        previous = Some(user);
        is_another
    })
}
