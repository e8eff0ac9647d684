//! Telling components of an edit: the driving side of [`Follow`].

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use smallvec::SmallVec;

use super::schema::{Role, TypeIndex};
use super::transaction::{Cause, Op, Touch};
use crate::follow::{Bond, LinkList, links_of};
use crate::{
    AnyHandle, Context, Event, Finding, Follow, Handle, Motion, Piece, Result, Transaction, codes,
};

/// The methods of one [`Follow`] type, without the type.
#[derive(Clone, Copy)]
pub(crate) struct Hooks {
    pub(crate) links: fn(&World, Entity) -> LinkList,
    pub(crate) validate: fn(&World, Entity) -> Result<()>,
    pub(crate) delete: fn(&mut Transaction, Entity) -> Result<()>,
    pub(crate) unset: fn(&mut Transaction, Entity) -> Result<()>,
    split: fn(&mut Transaction, Entity, &[Piece]) -> Result<()>,
    merge: fn(&mut Transaction, &[Piece], Entity) -> Result<()>,
    reverse: fn(&mut Transaction, Entity) -> Result<()>,
    moved: fn(&mut Transaction, Entity, &Motion) -> Result<()>,
    relink: fn(&mut Transaction, Entity, &Event) -> Result<()>,
    follow_link: fn(&mut Transaction, Entity, &Event, &[Entity]) -> Result<()>,
}

/// Calls a function on a copy of the entity's `T`, if it has one.
fn with<T: Follow>(
    tx: &mut Transaction,
    entity: Entity,
    call: impl FnOnce(T, &mut Context) -> Result<()>,
) -> Result<()> {
    let value = tx.store().cast::<T>(entity).map(|view| view.value.clone());
    value.map_or(Ok(()), |value| call(value, &mut Context { tx, entity }))
}

fn turned<T: Follow>(value: Option<T>, piece: &Piece, tx: &mut Transaction) -> Result<Option<T>> {
    match value {
        Some(value) if piece.reversed => value
            .reverse(&mut Context {
                tx,
                entity: piece.entity,
            })
            .map(Some),
        value => Ok(value),
    }
}

impl Hooks {
    pub(crate) fn of<T: Follow>() -> Self {
        Self {
            links: |world, entity| {
                world
                    .get::<T>(entity)
                    .map(|v| links_of(&mut v.clone()))
                    .unwrap_or_default()
            },
            validate: |world, entity| world.get::<T>(entity).map_or(Ok(()), T::validate),
            delete: |tx, entity| with::<T>(tx, entity, |value, cx| value.delete(cx)),
            unset: |tx, entity| tx.unset::<T>(entity),
            split: |tx, old, pieces| {
                with::<T>(tx, old, |value, Context { tx, .. }| {
                    pieces.iter().try_for_each(|piece| {
                        let share = value.split(
                            piece,
                            &mut Context {
                                tx,
                                entity: piece.entity,
                            },
                        )?;
                        let share = turned(share, piece, tx)?;
                        tx.write(piece.entity, share, false)
                    })
                })
            },
            merge: |tx, parts, new| {
                let mut values = Vec::with_capacity(parts.len());
                for part in parts {
                    values.push((
                        part.clone(),
                        turned(tx.world.get::<T>(part.entity).cloned(), part, tx)?,
                    ));
                }
                let merged = T::merge(&values, &mut Context { tx, entity: new })?;
                tx.write(new, merged, false)
            },
            reverse: |tx, entity| {
                with::<T>(tx, entity, |value, cx| {
                    value.reverse(cx).and_then(|value| cx.tx.set(entity, value))
                })
            },
            moved: |tx, entity, motion| {
                with::<T>(tx, entity, |value, cx| {
                    value
                        .moved(motion, cx)?
                        .map_or(Ok(()), |v| cx.tx.set(entity, v))
                })
            },
            relink: |tx, entity, event| {
                with::<T>(tx, entity, |value, cx| cx.repoint(&value, event))
            },
            follow_link: |tx, user, event, subjects| {
                with::<T>(tx, user, |mut value, cx| {
                    let concerned = links_of(&mut value)
                        .iter()
                        .any(|link| subjects.contains(&link.target));
                    if concerned {
                        value.follow_link(event, cx)
                    } else {
                        Ok(())
                    }
                })
            },
        }
    }
}

/// These are for writing a new kind of edit. The edit builds the new elements, and then calls one
/// of them so that all else follows.
impl Transaction<'_> {
    /// Shares out the components of `old` among its pieces, and tells all that links to it. Unless
    /// `old` is one of the pieces, it is then removed with what it owns.
    pub fn follow_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()> {
        self.split(old.into(), pieces, false)
    }

    fn split(&mut self, old: Entity, pieces: &[Piece], exact: bool) -> Result<()> {
        self.require_alike(old, pieces)?;
        self.attempt(|tx| {
            for ty in tx.aspects_on([old]) {
                (tx.state.schema.types[ty].hooks.split)(tx, old, pieces)?;
            }
            tx.notify(&Event::Split { old, pieces, exact }, &[old])?;
            let owned = tx
                .state
                .links(tx.world, old)
                .into_iter()
                .filter(|link| link.bond == Bond::Owns);
            let gone = owned.map(|link| link.target).chain([old]);
            tx.touched.extend(gone.map(|old| Touch {
                entity: pieces[0].entity,
                cause: Cause::Heir(old),
            }));
            tx.journal.push(Op::Replaced(
                old,
                pieces.iter().map(|piece| piece.entity).collect(),
            ));
            if pieces.iter().any(|piece| piece.entity == old) {
                Ok(())
            } else {
                tx.discard(&[old])
            }
        })
    }

    /// Gathers the components of the parts on `new`, and tells all that links to them. The parts
    /// other than `new` are then removed with what they own.
    pub fn follow_merge(&mut self, parts: &[Piece], new: impl Into<Entity>) -> Result<()> {
        let new = new.into();
        self.require_alike(new, parts)?;
        let mut entities: SmallVec<[Entity; 4]> = parts.iter().map(|part| part.entity).collect();
        self.attempt(|tx| {
            for ty in tx.aspects_on(entities.iter().copied()) {
                (tx.state.schema.types[ty].hooks.merge)(tx, parts, new)?;
            }
            tx.notify(&Event::Merge { parts, new }, &entities)?;
            entities.retain(|entity| *entity != new);
            tx.touched.extend(entities.iter().map(|old| Touch {
                entity: new,
                cause: Cause::Heir(*old),
            }));
            tx.journal.extend(
                entities
                    .iter()
                    .map(|old| Op::Replaced(*old, [new].into_iter().collect())),
            );
            tx.discard(&entities)
        })
    }

    /// Tells the components of an element, and all that links to it, that it has been turned end
    /// for end.
    pub fn follow_reverse(&mut self, element: impl Into<Entity>) -> Result<()> {
        let entity = self.get(AnyHandle::new(element.into()))?.entity;
        self.attempt(|tx| {
            for ty in tx.aspects_on([entity]) {
                (tx.state.schema.types[ty].hooks.reverse)(tx, entity)?;
            }
            tx.notify(&Event::Reverse(entity), &[entity])
        })
    }

    /// Moves or turns the whole model, with every component that holds a position or a direction.
    pub fn move_model(&mut self, motion: Motion) -> Result<()> {
        motion.validate()?;
        if motion == Motion::default() {
            return Ok(());
        }
        self.attempt(|tx| {
            tx.store()
                .elements()
                .collect::<Vec<_>>()
                .into_iter()
                .try_for_each(|entity| tx.carry(entity, &motion))
        })
    }

    fn carry(&mut self, entity: Entity, motion: &Motion) -> Result<()> {
        let types = self.state.schema.types_on(self.world, entity);
        types
            .into_iter()
            .try_for_each(|ty| (self.state.schema.types[ty].hooks.moved)(self, entity, motion))
    }

    /// Tells each component that links to one of the subjects, once.
    pub(crate) fn notify(&mut self, event: &Event, subjects: &[Entity]) -> Result<()> {
        let store = self.store();
        let mut users: SmallVec<[Entity; 8]> = subjects
            .iter()
            .flat_map(|subject| store.users(*subject))
            .collect();
        if subjects.len() > 1 {
            users.sort_by_key(|user| store.id(*user));
            users.dedup();
        }
        for user in users {
            for ty in self.state.schema.types_on(self.world, user) {
                (self.state.schema.types[ty].hooks.follow_link)(self, user, event, subjects)?;
            }
        }
        Ok(())
    }

    fn aspects_on(&self, entities: impl IntoIterator<Item = Entity>) -> SmallVec<[TypeIndex; 8]> {
        let schema = &self.state.schema;
        let all = entities
            .into_iter()
            .flat_map(|entity| schema.types_on(self.world, entity));
        let mut aspects: SmallVec<[TypeIndex; 8]> = all
            .filter(|ty| schema.types[*ty].role == Role::Aspect)
            .collect();
        aspects.sort_unstable();
        aspects.dedup();
        aspects
    }

    fn require_alike(&self, whole: Entity, pieces: &[Piece]) -> Result<()> {
        let store = self.store();
        let kind = store.kind(store.get(AnyHandle::new(whole))?);
        if pieces.is_empty() || whole == self.state.root {
            return Err(Finding::error(
                codes::BAD_VALUE,
                format!("a {kind} cannot be split or merged like this"),
            )
            .into());
        }
        match pieces
            .iter()
            .find(|piece| !store.contains(piece.entity) || store.kind(piece.entity) != kind)
        {
            Some(piece) => Err(store.not_a(piece.entity, kind).into()),
            None => Ok(()),
        }
    }
}

/// The events that only the edits of topology send.
pub trait TopologyEvents {
    /// The same, with the caller's word that every Path or Sheet that was valid stays valid.
    fn follow_exact_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()>;

    /// Tells all that links to a surface that some of its Edges have moved within it.
    fn follow_reshape(&mut self, element: Entity, edges: &[[crate::Curve; 2]]) -> Result<()>;

    /// Points the links of one element that lead to `old` at `new`. Nothing else is told.
    fn relink<T>(
        &mut self,
        element: impl Into<Entity>,
        old: Handle<T>,
        new: Handle<T>,
    ) -> Result<()>;

    /// Tells the components of one element that it has moved as a whole.
    fn follow_move(&mut self, element: impl Into<Entity>, motion: Motion) -> Result<()>;
}

impl TopologyEvents for Transaction<'_> {
    fn follow_exact_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()> {
        self.split(old.into(), pieces, true)
    }

    fn follow_reshape(&mut self, element: Entity, edges: &[[crate::Curve; 2]]) -> Result<()> {
        self.attempt(|tx| tx.notify(&Event::Reshape { element, edges }, &[element]))
    }

    fn relink<T>(
        &mut self,
        element: impl Into<Entity>,
        old: Handle<T>,
        new: Handle<T>,
    ) -> Result<()> {
        let (entity, parts) = (
            self.get(AnyHandle::new(element.into()))?.entity,
            [Piece::whole(old, false)],
        );
        let event = Event::Merge {
            parts: &parts,
            new: new.entity(),
        };
        self.attempt(|tx| {
            let types = tx.state.schema.types_on(tx.world, entity);
            types
                .into_iter()
                .try_for_each(|ty| (tx.state.schema.types[ty].hooks.relink)(tx, entity, &event))
        })
    }

    fn follow_move(&mut self, element: impl Into<Entity>, motion: Motion) -> Result<()> {
        motion.validate()?;
        let entity = self.get(AnyHandle::new(element.into()))?.entity;
        self.attempt(|tx| tx.carry(entity, &motion))
    }
}
