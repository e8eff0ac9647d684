//! The one mechanism by which components follow edits, Purlin's own and a host's alike.

use std::any::type_name;
use std::fmt;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use glam::{DVec3, Vec3Swizzles};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::links::{Link, LinkList};
use crate::saving::KeySpace;
use crate::store::journal::Recheck;
use crate::{Curve, Finding, Links, Mirror, Motion, Piece, Resize, Result, Transaction, codes};

/// The pivot and the axis of the turn that shows whether a component holds a place or a direction.
/// It lies along no axis of the model, and so changes both.
const SKEW: DVec3 = DVec3::new(0.31, 0.57, 0.76);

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
    /// Passes every handle in the component to `links`. The store uses this to keep the upward
    /// links, to refuse dangling links, and to repoint handles.
    fn links(&mut self, _links: &mut Links) {}

    /// Refuses a value that is wrong in itself, such as one that is not finite. It runs whenever a
    /// value is added to the model or changed.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// The value for one piece of a split element, in the direction of the whole:
    /// [`reverse`](Self::reverse) is applied afterwards if the piece runs against it. `None` leaves
    /// the piece without this component. By default each piece gets a copy.
    fn split(&self, _piece: &Piece, _cx: &mut Context) -> Result<Option<Self>> {
        Ok(Some(self.clone()))
    }

    /// The value for an element merged from these parts, with [`reverse`](Self::reverse) already
    /// applied to those that ran against it. `None` stands for a part, or a merged element, without
    /// this component. By default the values must be equal, and together cover the whole.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let mut present = parts
            .iter()
            .filter_map(|(part, value)| Some((part, value.as_ref()?)));
        let Some((first_part, first_value)) = present.next() else {
            return Ok(None);
        };
        // Parts that coincide each cover the whole, so it is enough that one of them has a value.
        // A part's share is the fraction of the whole that it covers.
        let covers_the_whole =
            first_part.share() == 1.0 || parts.iter().all(|(_, value)| value.is_some());
        if covers_the_whole && present.all(|(_, value)| value == first_value) {
            return Ok(Some(first_value.clone()));
        }
        let reason = format!("they differ in {}", cx.words_for::<Self>());
        Err(cx.cannot_merge(parts, &reason).into())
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

    /// The value for the mirror image of its element, or `None` if it stays as it is.
    ///
    /// By default it stays. But if [`moved`](Self::moved) would change it, then it holds a place or
    /// a direction, and the edit is refused. If [`reverse`](Self::reverse) would change it, then it
    /// may have a left and a right, and a warning says so.
    fn mirrored(&self, _mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        cx.check_needs_no_mirroring(self)?;
        Ok(None)
    }

    /// The value after the Wire of its element has changed its length, or `None`, the default, if
    /// it stays as it is.
    fn resized(&self, _resize: Resize, _cx: &mut Context) -> Result<Option<Self>> {
        Ok(None)
    }

    /// The value for a copy of its element, which is then [`moved`](Self::moved) or
    /// [`mirrored`](Self::mirrored). Its links already lead to the other copies. `None` leaves the
    /// copy without this component. By default it is the same. It is not called on an [`Element`].
    fn copied(&self, _cx: &mut Context) -> Result<Option<Self>> {
        Ok(Some(self.clone()))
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
    /// It lies along a Wire, whose length has changed.
    #[non_exhaustive]
    Resize {
        /// The member or support.
        element: Entity,
        /// Its old and its new length.
        resize: Resize,
    },
}

/// What a [`Follow`] method works with.
pub struct Context<'a, 'w> {
    /// The transaction that the edit is part of.
    pub tx: &'a mut Transaction<'w>,
    entity: Entity,
    /// Whether the rules must look again at a Path or Sheet that follows an [`Event::Split`]. They
    /// need not if the pieces are known to cover exactly what the split element covered.
    pub(crate) recheck_after_split: Recheck,
}

impl<'a, 'w> Context<'a, 'w> {
    /// The context for a component of `entity`.
    pub(crate) fn new(tx: &'a mut Transaction<'w>, entity: Entity) -> Self {
        Self {
            tx,
            entity,
            recheck_after_split: Recheck::Needed,
        }
    }

    /// The element that the component is on; in a merge, the merged element.
    pub fn entity(&self) -> Entity {
        self.entity
    }

    /// The default of [`Follow::follow_link`]: after a merge, points the links of `value` at the
    /// merged element, and gives the result to the component's element. After any other event it
    /// does nothing.
    pub fn repoint<T: Follow>(&mut self, value: &T, event: &Event) -> Result<()> {
        let Event::Merge { parts, new } = *event else {
            return Ok(());
        };
        let mut value = value.clone();
        value.links(&mut Links::visited_by(&mut |link: &mut Link| {
            if parts.iter().any(|part| part.entity == link.target) {
                link.target = new;
            }
        }));
        self.tx.set(self.entity, value)
    }

    /// What a message calls a component: one of Purlin's own by its key in a file, such as
    /// "storey", and a host's by the name of its type.
    fn words_for<T: Follow>(&self) -> String {
        let schema = &self.tx.state.schema;
        match schema.index_of::<T>().map(|index| &schema.types[index]) {
            Ok(native) if native.is_saved_in(KeySpace::Purlin) => native.name.replace('_', " "),
            _ => short_name::<T>().into(),
        }
    }

    /// The default of [`Follow::mirrored`]. It tries a motion and a reversal on a value, and takes
    /// both back, to see whether a mirror would matter to it.
    fn check_needs_no_mirroring<T: Follow>(&mut self, value: &T) -> Result<()> {
        let entity = self.entity;
        let name = short_name::<T>();
        let turn = Motion::rotation(SKEW, SKEW.zxy(), 1.0);
        let (moved, _) = self
            .tx
            .trial(|tx| value.moved(&turn, &mut Context::new(tx, entity)));
        if moved?.is_some_and(|moved| moved != *value) {
            let fault = format!("cannot be mirrored, since its {name} does not say how");
            let hint = format!("implement Follow::mirrored for {name}");
            return Err(self.refusal(codes::BAD_SCHEMA, fault).hint(hint).into());
        }
        let (reversed, has_reported) = self
            .tx
            .trial(|tx| value.reverse(&mut Context::new(tx, entity)));
        if has_reported || !reversed.is_ok_and(|reversed| reversed == *value) {
            let store = self.tx.store();
            let message = format!(
                "{} is mirrored, but its {} stays as it is, though it may have a left and a right",
                store.describe(entity),
                self.words_for::<T>()
            );
            self.tx
                .report(Finding::warning(codes::ASSUMED, message).about(store, entity));
        }
        Ok(())
    }

    /// An error about the component's element. Its message is the element's description followed by
    /// `fault`, such as "has no Edges".
    pub(crate) fn refusal(&self, code: &'static str, fault: impl fmt::Display) -> Finding {
        self.tx.store().error(self.entity, code, fault)
    }

    /// The finding that refuses a merge of these parts, for a reason such as "they differ in
    /// section".
    pub fn cannot_merge<T>(&self, parts: &[(Piece, T)], reason: &str) -> Finding {
        let store = self.tx.store();
        let names: Vec<String> = parts
            .iter()
            .map(|(part, _)| store.describe(part.entity))
            .collect();
        let message = format!("{} cannot be merged: {reason}", names.join(" and "));
        Finding::error(codes::CANNOT_MERGE, message)
            .about_each(store, parts.iter().map(|(part, _)| part.entity))
    }
}

/// The links of a component, in the order in which it lists them. The component is not changed.
pub(crate) fn links_of<T: Follow>(value: &mut T) -> LinkList {
    let mut list = LinkList::new();
    value.links(&mut Links::visited_by(&mut |link| list.push(*link)));
    list
}

/// The name of a type without its path or its generic arguments.
pub(crate) fn short_name<T>() -> &'static str {
    // A split always gives at least one stretch, so neither fallback is taken.
    let path = type_name::<T>().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}
