//! The methods of a [`Follow`] type, in a form that can be called without naming the type.
//!
//! A method may edit the model, so it is called on a copy of the component, and what it gives is
//! then written back. A hook that takes such a copy does nothing if there is none: an earlier hook
//! of the same edit may have taken the component off, or deleted its element.

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;

use super::copying::Counterparts;
use super::journal::Recheck;
use crate::follow::links_of;
use crate::links::{Link, LinkList};
use crate::{
    Context, Event, Follow, Handle, Links, Mirror, Motion, Piece, Resize, Result, Transaction,
};

/// The functions of this module for one component type. Each field is the function of its name.
#[derive(Clone, Copy)]
pub(crate) struct Hooks {
    pub(crate) links: fn(&World, Entity) -> LinkList,
    pub(super) validate: fn(&World, Entity) -> Result<()>,
    pub(super) delete: fn(&mut Transaction, Entity) -> Result<()>,
    pub(crate) unset: fn(&mut Transaction, Entity) -> Result<()>,
    pub(super) split: fn(&mut Transaction, Entity, &[Piece]) -> Result<()>,
    pub(super) merge: fn(&mut Transaction, &[Piece], Entity) -> Result<()>,
    pub(super) reverse: fn(&mut Transaction, Entity) -> Result<()>,
    pub(super) moved: fn(&mut Transaction, Entity, &Motion) -> Result<()>,
    pub(super) mirrored: fn(&mut Transaction, Entity, &Mirror) -> Result<()>,
    pub(super) resized: fn(&mut Transaction, Entity, Resize) -> Result<()>,
    pub(super) add_copy: fn(&mut Transaction, Entity, &Counterparts) -> Result<Entity>,
    pub(super) copy: fn(&mut Transaction, Entity, Entity, &Counterparts) -> Result<()>,
    pub(super) repoint: fn(&mut Transaction, Entity, &Event) -> Result<()>,
    pub(super) follow_link: fn(&mut Transaction, Entity, &Notice) -> Result<()>,
}

impl Hooks {
    /// The hooks of the component type `T`.
    pub(super) fn of<T: Follow>() -> Self {
        Self {
            links: links::<T>,
            validate: validate::<T>,
            delete: delete::<T>,
            unset: unset::<T>,
            split: split::<T>,
            merge: merge::<T>,
            reverse: reverse::<T>,
            moved: moved::<T>,
            mirrored: mirrored::<T>,
            resized: resized::<T>,
            add_copy: add_copy::<T>,
            copy: copy::<T>,
            repoint: repoint::<T>,
            follow_link: follow_link::<T>,
        }
    }
}

/// An event, on its way to the components that link to the elements that it is about.
pub(super) struct Notice<'a> {
    pub(super) event: Event<'a>,
    /// The elements that the event is about.
    pub(super) subjects: &'a [Entity],
    /// Whether the rules must look again at a Path or Sheet that follows a split.
    pub(super) recheck_after_split: Recheck,
}

impl<'a> Notice<'a> {
    /// A notice with no promise that a split is exact, so that the rules look at every change.
    pub(super) fn new(event: Event<'a>, subjects: &'a [Entity]) -> Self {
        Self {
            event,
            subjects,
            recheck_after_split: Recheck::Needed,
        }
    }
}

/// A copy of the entity's `T`. `None` if it has none, or is no longer in the model.
fn copy_of<T: Follow>(tx: &Transaction, entity: Entity) -> Option<T> {
    Some(tx.store().cast::<T>(entity)?.value().clone())
}

/// The links of the entity's `T`. There are none if it has no `T`.
fn links<T: Follow>(world: &World, entity: Entity) -> LinkList {
    match world.get::<T>(entity) {
        Some(value) => links_of(&mut value.clone()),
        None => LinkList::new(),
    }
}

/// Refuses the entity's `T` if it is wrong in itself.
fn validate<T: Follow>(world: &World, entity: Entity) -> Result<()> {
    world.get::<T>(entity).map_or(Ok(()), T::validate)
}

/// Tells the entity's `T` that its element is about to be deleted.
fn delete<T: Follow>(tx: &mut Transaction, entity: Entity) -> Result<()> {
    let Some(value) = copy_of::<T>(tx, entity) else {
        return Ok(());
    };
    value.delete(&mut Context::new(tx, entity))
}

/// Takes the `T` off the entity.
fn unset<T: Follow>(tx: &mut Transaction, entity: Entity) -> Result<()> {
    tx.unset::<T>(entity)
}

/// Gives each piece its share of the `T` of `old`, reversed if the piece runs against `old`.
fn split<T: Follow>(tx: &mut Transaction, old: Entity, pieces: &[Piece]) -> Result<()> {
    let Some(whole) = copy_of::<T>(tx, old) else {
        return Ok(());
    };
    for piece in pieces {
        let share = whole.split(piece, &mut Context::new(tx, piece.entity))?;
        let share = reversed_if_against(share, piece, tx)?;
        tx.set_or_unset(piece.entity, share)?;
    }
    Ok(())
}

/// Merges the `T` of each part, turned to the direction of `new`, and gives the result to `new`. A
/// result of `None` leaves `new` without a `T`.
fn merge<T: Follow>(tx: &mut Transaction, parts: &[Piece], new: Entity) -> Result<()> {
    let mut values = Vec::with_capacity(parts.len());
    for part in parts {
        let value = tx.world.get::<T>(part.entity).cloned();
        values.push((part.clone(), reversed_if_against(value, part, tx)?));
    }
    let merged = T::merge(&values, &mut Context::new(tx, new))?;
    tx.set_or_unset(new, merged)
}

/// The value turned end for end if the piece runs against the whole, and otherwise as it is.
fn reversed_if_against<T: Follow>(
    value: Option<T>,
    piece: &Piece,
    tx: &mut Transaction,
) -> Result<Option<T>> {
    match value {
        Some(value) if piece.reversed => {
            Ok(Some(value.reverse(&mut Context::new(tx, piece.entity))?))
        }
        unchanged => Ok(unchanged),
    }
}

/// Turns the entity's `T` end for end.
fn reverse<T: Follow>(tx: &mut Transaction, entity: Entity) -> Result<()> {
    let Some(value) = copy_of::<T>(tx, entity) else {
        return Ok(());
    };
    let reversed = value.reverse(&mut Context::new(tx, entity))?;
    tx.set(entity, reversed)
}

/// Moves the entity's `T` with its element. A component that gives `None` stays as it is.
fn moved<T: Follow>(tx: &mut Transaction, entity: Entity, motion: &Motion) -> Result<()> {
    if let Some(value) = copy_of::<T>(tx, entity)
        && let Some(moved) = value.moved(motion, &mut Context::new(tx, entity))?
    {
        tx.set_or_unset(entity, Some(moved))?;
    }
    Ok(())
}

/// Mirrors the entity's `T` with its element. A component that gives `None` stays as it is.
fn mirrored<T: Follow>(tx: &mut Transaction, entity: Entity, mirror: &Mirror) -> Result<()> {
    if let Some(value) = copy_of::<T>(tx, entity)
        && let Some(image) = value.mirrored(mirror, &mut Context::new(tx, entity))?
    {
        tx.set_or_unset(entity, Some(image))?;
    }
    Ok(())
}

/// Tells the entity's `T` of its element's new length. One that gives `None` stays as it is.
fn resized<T: Follow>(tx: &mut Transaction, entity: Entity, resize: Resize) -> Result<()> {
    if let Some(value) = copy_of::<T>(tx, entity)
        && let Some(resized) = value.resized(resize, &mut Context::new(tx, entity))?
    {
        tx.set(entity, resized)?;
    }
    Ok(())
}

/// The `T` of an original, with each link to an element that has a counterpart pointed at that.
fn relinked<T: Follow>(tx: &Transaction, original: Entity, to: &Counterparts) -> Result<T> {
    let mut value = tx.get(Handle::<T>::new(original))?.value().clone();
    value.links(&mut Links::visited_by(&mut |link: &mut Link| {
        if let Some(&counterpart) = to.get(&link.target) {
            link.target = counterpart;
        }
    }));
    Ok(value)
}

/// Adds an element like `original`, whose kind is `T`, without its aspects.
fn add_copy<T: Follow>(
    tx: &mut Transaction,
    original: Entity,
    counterparts: &Counterparts,
) -> Result<Entity> {
    let value = relinked::<T>(tx, original, counterparts)?;
    Ok(tx.add_as(tx.store().kind(original), value)?.entity())
}

/// Gives a copy the `T` of its original.
fn copy<T: Follow>(
    tx: &mut Transaction,
    original: Entity,
    copy: Entity,
    counterparts: &Counterparts,
) -> Result<()> {
    let value = relinked::<T>(tx, original, counterparts)?;
    let schema = &tx.state.schema;
    if !schema.types[schema.index_of::<T>()?].is_aspect() {
        return tx.set_or_unset(copy, Some(value));
    }
    let copied = value.copied(&mut Context::new(tx, copy))?;
    tx.set_or_unset(copy, copied)
}

/// Points the links of the entity's `T` at the result of a merge, without asking the component.
fn repoint<T: Follow>(tx: &mut Transaction, entity: Entity, merge: &Event) -> Result<()> {
    let Some(value) = copy_of::<T>(tx, entity) else {
        return Ok(());
    };
    Context::new(tx, entity).repoint(&value, merge)
}

/// Tells the user's `T` of an event, if that very component links to one of its subjects.
fn follow_link<T: Follow>(tx: &mut Transaction, user: Entity, notice: &Notice) -> Result<()> {
    let Some(mut value) = copy_of::<T>(tx, user) else {
        return Ok(());
    };
    let is_concerned = links_of(&mut value)
        .iter()
        .any(|link| notice.subjects.contains(&link.target));
    if !is_concerned {
        return Ok(());
    }
    let mut cx = Context::new(tx, user);
    // A Path or Sheet reads this when it writes itself back after a split.
    cx.recheck_after_split = notice.recheck_after_split;
    value.follow_link(&notice.event, &mut cx)
}
