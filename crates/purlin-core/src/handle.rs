//! Typed handles to edit with, and borrowed views to walk with.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;

use crate::{ElementId, Finding, Store};

/// An `Entity` that is expected to be a `T`. Every use is checked: once the element is gone, the
/// handle gives an error, and never some other element.
///
/// Handles serialise only while Purlin saves or loads a model, when they become names or ids.
pub struct Handle<T> {
    entity: Entity,
    /// It is a function type, so that a handle is `Send` and `Sync` whatever `T` is.
    kind: PhantomData<fn() -> T>,
}

/// A handle to an element of any kind.
pub type AnyHandle = Handle<ElementId>;

impl<T> Handle<T> {
    /// The handle of an entity, such as one from a `Query`.
    pub fn new(entity: Entity) -> Self {
        Self {
            entity,
            kind: PhantomData,
        }
    }

    /// The entity in the World.
    pub fn entity(self) -> Entity {
        self.entity
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.entity == other.entity
    }
}

impl<T> Eq for Handle<T> {}

impl<T> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.entity.hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Handle({})", self.entity)
    }
}

impl<T> From<Handle<T>> for Entity {
    fn from(handle: Handle<T>) -> Self {
        handle.entity
    }
}

/// An element, borrowed from the model. It dereferences to its component `T`, and leads on to its
/// neighbours.
///
/// Steps down, such as from an Edge to its Vertices, return a `Result`, because a host can despawn
/// any entity.
pub struct View<'w, T> {
    pub(crate) store: Store<'w>,
    pub(crate) entity: Entity,
    pub(crate) id: ElementId,
    pub(crate) value: &'w T,
}

impl<'w, T> View<'w, T> {
    /// The model that the element is in.
    pub fn store(self) -> Store<'w> {
        self.store
    }

    /// The handle to edit the element with.
    pub fn handle(self) -> Handle<T> {
        Handle::new(self.entity)
    }

    /// The entity in the World.
    pub fn entity(self) -> Entity {
        self.entity
    }

    /// The component, for as long as the model is borrowed.
    pub fn value(self) -> &'w T {
        self.value
    }

    /// The stable id.
    pub fn id(self) -> ElementId {
        self.id
    }

    /// The name, if it has one.
    pub fn name(self) -> Option<&'w str> {
        self.store.name(self.entity)
    }

    /// Another component of this element.
    pub fn aspect<A: Component>(self) -> Option<&'w A> {
        self.store.world.get(self.entity)
    }

    /// The elements with a `U` that link to this one, in order of id.
    pub fn users<U: Component>(self) -> impl Iterator<Item = View<'w, U>> + use<'w, T, U> {
        let store = self.store;
        store
            .users(self.entity)
            .filter_map(move |user| store.cast(user))
    }

    /// An error about this element, whose message is the element's description followed by
    /// `fault`, such as "has no Edges".
    pub fn error(self, code: &'static str, fault: impl fmt::Display) -> Finding {
        self.store.error(self.entity, code, fault)
    }
}

impl<T> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for View<'_, T> {}

impl<T> Deref for View<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

impl<T> From<View<'_, T>> for Entity {
    fn from(view: View<'_, T>) -> Self {
        view.entity
    }
}

/// The element as a message would name it, such as `Wire #7 of B1`.
impl<T> fmt::Display for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.store.describe(self.entity))
    }
}

impl<T: fmt::Debug> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}: {:?}", self.value)
    }
}
