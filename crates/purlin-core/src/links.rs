//! The links by which one element refers to another.

use std::any::TypeId;

use bevy_ecs::entity::Entity;
use smallvec::SmallVec;

use crate::Handle;

/// Collects the handles in a component. See [`Follow::links`](crate::Follow::links).
pub struct Links<'a> {
    visitor: &'a mut dyn FnMut(&mut Link),
}

/// One handle in a component, without its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) target: Entity,
    pub(crate) bond: Bond,
    /// The component that the target must have.
    pub(crate) expects: TypeId,
}

/// The links of one component or element.
pub(crate) type LinkList = SmallVec<[Link; 4]>;

/// What a link means for the lives of the two elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bond {
    /// The target cannot be deleted while the link is there.
    Uses,
    /// The target is deleted with the element that links to it.
    Owns,
    /// The element that links to the target is deleted with it.
    Attached,
}

impl<'a> Links<'a> {
    /// Passes each link to `visitor`, which may point it at another target.
    pub(crate) fn visited_by(visitor: &'a mut dyn FnMut(&mut Link)) -> Self {
        Self { visitor }
    }

    /// The target cannot be deleted while this component links to it.
    pub fn uses<T: 'static>(&mut self, handle: &mut Handle<T>) {
        self.visit(handle, Bond::Uses);
    }

    /// The target is private to this element. It is deleted with it, and when the link is dropped.
    pub fn owns<T: 'static>(&mut self, handle: &mut Handle<T>) {
        self.visit(handle, Bond::Owns);
    }

    /// This element is deleted with the target, and a finding says so.
    pub fn attached_to<T: 'static>(&mut self, handle: &mut Handle<T>) {
        self.visit(handle, Bond::Attached);
    }

    /// Shows the visitor a handle as a link, and writes back the target that it leaves.
    fn visit<T: 'static>(&mut self, handle: &mut Handle<T>, bond: Bond) {
        let mut link = Link {
            target: handle.entity(),
            bond,
            expects: TypeId::of::<T>(),
        };
        (self.visitor)(&mut link);
        *handle = Handle::new(link.target);
    }
}
