//! The one mechanism by which components follow edits, Purlin's own and a host's alike.

use std::any::{TypeId, type_name};
use std::ops::Range;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Curve, Finding, Handle, Motion, Result, Transaction, codes};

/// A component that says what becomes of it when its element is edited. Register it with a
/// [`Schema`](crate::Schema).
///
/// Every method has a default, and an error from any of them refuses the edit.
///
/// ```
/// use bevy_ecs::prelude::Component;
/// use purlin_core::{Context, Follow, Piece, Result};
///
/// /// Litres of paint, shared out by length.
/// #[derive(Component, Clone, PartialEq)]
/// struct Paint(f64);
///
/// impl Follow for Paint {
///     fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
///         Ok(Some(Paint(self.0 * piece.share())))
///     }
/// }
/// ```
pub trait Follow: Component + Clone + PartialEq {
    /// Passes every handle in the component to `links`. The store keeps the upward links from this,
    /// refuses dangling ones, and repoints handles through it.
    fn links(&mut self, _links: &mut Links) {}

    /// Refuses a value that is wrong in itself, such as one that is not finite. It runs on entry.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// The value for one piece of a split element. By default each piece gets a copy.
    fn split(&self, _piece: &Piece, _cx: &mut Context) -> Result<Option<Self>> {
        Ok(Some(self.clone()))
    }

    /// The value for an element merged from these parts, with [`reverse`](Self::reverse) already
    /// applied to those that ran against it. By default the values must be equal, and together
    /// cover the whole.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let mut present = parts
            .iter()
            .filter_map(|(part, value)| Some((part, value.as_ref()?)));
        let Some((first, value)) = present.next() else {
            return Ok(None);
        };
        let covered = first.share() == 1.0 || parts.iter().all(|(_, value)| value.is_some());
        if covered && present.all(|(_, other)| other == value) {
            return Ok(Some(value.clone()));
        }
        Err(cx
            .cannot_merge(parts, &format!("they differ in {}", short_name::<Self>()))
            .into())
    }

    /// The value after its element has been turned end for end. By default it stays as it is.
    fn reverse(&self, _cx: &mut Context) -> Result<Self> {
        Ok(self.clone())
    }

    /// The value after its element has moved as a rigid body, or `None`, the default, if it stays
    /// as it is.
    fn moved(&self, _motion: &Motion, _cx: &mut Context) -> Result<Option<Self>> {
        Ok(None)
    }

    /// Runs before the component's element is deleted.
    fn delete(&self, _cx: &mut Context) -> Result<()> {
        Ok(())
    }

    /// Runs when an element that this component links to is edited. By default, links to merged
    /// elements are repointed. A link that is left on an element that is gone refuses the edit.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        cx.repoint(self, event)
    }
}

/// A component that makes an entity an element of one kind. An edit builds this component for each
/// piece itself, so [`Follow::split`], [`Follow::merge`] and [`Follow::reverse`] are not called on
/// it.
pub trait Element: Follow + Serialize + DeserializeOwned {
    /// The name of the kind in files and messages.
    const KIND: &'static str;
    /// Whether this is shared topology, which is cleared away when its last user is deleted.
    const SHARED: bool = false;
}

/// One piece of a split element, or one part of a merged element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The piece or part.
    pub entity: Entity,
    /// Where it lies in the whole: fractions of the length of a curve, or a running share of the
    /// area of a surface. Parts that coincide each span 0 to 1.
    pub span: Range<f64>,
    /// Whether it runs against the whole.
    pub reversed: bool,
}

impl Piece {
    /// A piece that is the whole: a replacement, or one of several that coincide.
    pub fn whole(entity: impl Into<Entity>, reversed: bool) -> Self {
        Self {
            entity: entity.into(),
            span: 0.0..1.0,
            reversed,
        }
    }

    /// Pieces in a row, each as an entity and its length or area.
    pub fn in_a_row(sizes: &[(Entity, f64)]) -> Vec<Self> {
        let total: f64 = sizes.iter().map(|(_, size)| size).sum();
        let mut reached = 0.0;
        let piece = |&(entity, size): &(Entity, f64)| {
            let start = reached / total;
            reached += size;
            Self {
                entity,
                span: start..reached / total,
                reversed: false,
            }
        };
        sizes.iter().map(piece).collect()
    }

    /// The fraction of the whole that this is.
    pub fn share(&self) -> f64 {
        self.span.end - self.span.start
    }

    /// A fraction of the whole as a fraction of this piece. It is below 0 or above 1 if it lies
    /// beyond the piece.
    pub fn to_piece(&self, fraction: f64) -> f64 {
        tidy((fraction - self.span.start) / self.share())
    }

    /// A fraction of this piece as a fraction of the whole.
    pub fn to_whole(&self, fraction: f64) -> f64 {
        tidy(self.span.start + fraction * self.share())
    }

    /// Whether it begins where the whole begins.
    pub fn is_first(&self) -> bool {
        self.span.start == 0.0
    }

    /// Whether it ends where the whole ends.
    pub fn is_last(&self) -> bool {
        self.span.end == 1.0
    }
}

/// Rounds a fraction to 15 places, so that 1 - (1 - 0.3) is 0.3 again, and a zero has no sign.
pub fn tidy(fraction: f64) -> f64 {
    (fraction * 1e15).round() / 1e15 + 0.0
}

/// What is happening to an element that a component links to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// It is being split.
    #[non_exhaustive]
    Split {
        /// The element. It lives on only if it is one of the pieces.
        old: Entity,
        /// The pieces, in order.
        pieces: &'a [Piece],
        /// Whether the pieces are known to cover exactly what the element covered.
        #[doc(hidden)]
        exact: bool,
    },
    /// It is being merged with others, or replaced.
    #[non_exhaustive]
    Merge {
        /// The elements, in order. One lives on only if it is `new`.
        parts: &'a [Piece],
        /// What they become.
        new: Entity,
    },
    /// It has been turned end for end.
    Reverse(Entity),
    /// It is a surface, and some of its Edges have moved within it.
    #[non_exhaustive]
    Reshape {
        /// The surface.
        element: Entity,
        /// Each of those Edges as it was and as it is, along the surface's R and S.
        edges: &'a [[Curve; 2]],
    },
    /// It is about to be deleted.
    Delete(Entity),
}

/// What a [`Follow`] method works with.
pub struct Context<'a, 'w> {
    /// The transaction that the edit is part of.
    pub tx: &'a mut Transaction<'w>,
    pub(crate) entity: Entity,
}

impl Context<'_, '_> {
    /// The element that the component is on; in a merge, the merged element.
    pub fn entity(&self) -> Entity {
        self.entity
    }

    /// The default of [`Follow::follow_link`]: after a merge, points the links of `value` at the
    /// merged element.
    pub fn repoint<T: Follow>(&mut self, value: &T, event: &Event) -> Result<()> {
        let Event::Merge { parts, new } = *event else {
            return Ok(());
        };
        let mut value = value.clone();
        value.links(&mut Links(&mut |link| {
            if parts.iter().any(|part| part.entity == link.target) {
                link.target = new;
            }
        }));
        self.tx.set(self.entity, value)
    }

    /// The finding that refuses a merge of these parts, for a reason such as "they differ in
    /// section".
    pub fn cannot_merge<T>(&self, parts: &[(Piece, T)], reason: &str) -> Finding {
        let store = self.tx.store();
        let names: Vec<String> = parts
            .iter()
            .map(|(part, _)| store.describe(part.entity))
            .collect();
        let finding = Finding::error(
            codes::CANNOT_MERGE,
            format!("{} cannot be merged: {reason}", names.join(" and ")),
        );
        parts.iter().fold(finding, |finding, (part, _)| {
            finding.about(store, part.entity)
        })
    }
}

/// Collects the handles in a component. See [`Follow::links`].
pub struct Links<'a>(pub(crate) &'a mut dyn FnMut(&mut Link));

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) target: Entity,
    pub(crate) bond: Bond,
    /// The component that the target must have.
    pub(crate) expects: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bond {
    Uses,
    Owns,
    Attached,
}

impl Links<'_> {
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

    fn visit<T: 'static>(&mut self, handle: &mut Handle<T>, bond: Bond) {
        let mut link = Link {
            target: handle.entity(),
            bond,
            expects: TypeId::of::<T>(),
        };
        (self.0)(&mut link);
        *handle = Handle::new(link.target);
    }
}

pub(crate) type LinkList = smallvec::SmallVec<[Link; 4]>;

pub(crate) fn links_of<T: Follow>(value: &mut T) -> LinkList {
    let mut list = LinkList::new();
    value.links(&mut Links(&mut |link| list.push(*link)));
    list
}

/// The name of a type without its path.
pub(crate) fn short_name<T>() -> &'static str {
    let name = type_name::<T>().split('<').next().unwrap_or_default();
    name.rsplit("::").next().unwrap_or(name)
}
