//! Telling components of an edit: the driving side of [`Follow`](crate::Follow).
//!
//! An aspect is a registered component other than that of an element's kind, and `hooks` gives a
//! component type's `Follow` methods. `attempt` takes its edits back if they fail.
//! `Entry::Replaced` in the journal only tells the change set what stands for what. `discard`
//! removes elements with what they own, and refuses if anything still links to them.

use bevy_ecs::entity::Entity;
use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::hooks::Notice;
use super::journal::{Cause, Entry, Recheck, Replacement, Touch};
use super::schema::TypeList;
use crate::links::Bond;
use crate::{
    Curve, Edge, Event, Finding, Handle, Mirror, Motion, Piece, Resize, Result, Transaction,
    Vertex, codes,
};

/// These are for writing a new kind of edit. The edit builds the new elements, and then calls one
/// of them so that all else follows.
impl Transaction<'_> {
    /// Shares out the components of `old` among its pieces, and tells all that links to it. Unless
    /// `old` is one of the pieces, it is then removed with what it owns.
    pub fn follow_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()> {
        self.split(old.into(), pieces, Recheck::Needed)
    }

    /// The work of [`follow_split`](Self::follow_split). `recheck` says whether the rules must look
    /// again at the Paths and Sheets that take in the pieces.
    fn split(&mut self, old: Entity, pieces: &[Piece], recheck: Recheck) -> Result<()> {
        self.require_same_kind(old, pieces)?;
        self.attempt(|tx| {
            for aspect in tx.aspects_on([old]) {
                (tx.hooks(aspect).split)(tx, old, pieces)?;
            }
            tx.notify(&Notice {
                event: Event::Split { old, pieces },
                subjects: &[old],
                recheck_after_split: recheck,
            })?;

            // If `old` or what it owns was reshaped earlier in the transaction, the rules must
            // still look at what depends on it. So the first piece is noted as its heir. There is a
            // first piece, since `require_same_kind` refuses an empty list.
            let first_piece = pieces[0].entity;
            for link in tx.state.links(tx.world, old) {
                if link.bond == Bond::Owns {
                    tx.note_heir(first_piece, link.target);
                }
            }
            tx.note_heir(first_piece, old);

            let new = pieces.iter().map(|piece| piece.entity).collect();
            tx.journal.push(Entry::Replaced(Replacement { old, new }));
            let lives_on = pieces.iter().any(|piece| piece.entity == old);
            if lives_on { Ok(()) } else { tx.discard(&[old]) }
        })
    }

    /// Gathers the components of the parts on `new`, and tells all that links to them. The parts
    /// other than `new` are then removed with what they own.
    pub fn follow_merge(&mut self, parts: &[Piece], new: impl Into<Entity>) -> Result<()> {
        let new = new.into();
        self.require_same_kind(new, parts)?;
        let subjects: SmallVec<[Entity; 4]> = parts.iter().map(|part| part.entity).collect();
        self.attempt(|tx| {
            for aspect in tx.aspects_on(subjects.iter().copied()) {
                (tx.hooks(aspect).merge)(tx, parts, new)?;
            }
            tx.notify(&Notice::new(Event::Merge { parts, new }, &subjects))?;

            let mut replaced = subjects;
            replaced.retain(|part| *part != new);
            for &old in &replaced {
                tx.note_heir(new, old);
                tx.journal.push(Entry::Replaced(Replacement {
                    old,
                    new: smallvec![new],
                }));
            }
            tx.discard(&replaced)
        })
    }

    /// Tells the components of an element, and all that links to it, that it has been turned end
    /// for end.
    pub fn follow_reverse(&mut self, element: impl Into<Entity>) -> Result<()> {
        let entity = self.require_element(element.into())?;
        self.attempt(|tx| {
            for aspect in tx.aspects_on([entity]) {
                (tx.hooks(aspect).reverse)(tx, entity)?;
            }
            tx.notify(&Notice::new(Event::Reverse(entity), &[entity]))
        })
    }

    /// Moves or turns the whole model, with every component that holds a position or a direction.
    pub fn move_model(&mut self, motion: Motion) -> Result<()> {
        motion.validate()?;
        if motion == Motion::default() {
            return Ok(());
        }
        self.attempt(|tx| {
            let elements: Vec<Entity> = tx.store().elements().collect();
            for entity in elements {
                tx.move_components(entity, &motion)?;
            }
            Ok(())
        })
    }

    /// Replaces the whole model by its mirror image, with its sections, supports and loads.
    pub fn mirror_model(&mut self, mirror: Mirror) -> Result<()> {
        self.attempt(|tx| {
            let elements: Vec<Entity> = tx.store().elements().collect();
            for entity in elements {
                tx.follow_mirror(entity, &mirror)?;
            }
            Ok(())
        })
    }

    /// Lets every registered component of one element follow a rigid motion.
    fn move_components(&mut self, entity: Entity, motion: &Motion) -> Result<()> {
        for component in self.types_on(entity) {
            (self.hooks(component).moved)(self, entity, motion)?;
        }
        Ok(())
    }

    /// Tells each component that links to one of the subjects of a notice, once, in order of the id
    /// of its element.
    pub(super) fn notify(&mut self, notice: &Notice) -> Result<()> {
        let store = self.store();
        let mut users: SmallVec<[Entity; 8]> = notice
            .subjects
            .iter()
            .flat_map(|subject| store.users(*subject))
            .collect();
        // The users of a single subject are in order already, and each comes once.
        if notice.subjects.len() > 1 {
            users.sort_by_key(|user| store.id(*user));
            users.dedup();
        }
        for user in users {
            for component in self.types_on(user) {
                (self.hooks(component).follow_link)(self, user, notice)?;
            }
        }
        Ok(())
    }

    /// Notes for the rules that `heir` stands for `old` from here on.
    fn note_heir(&mut self, heir: Entity, old: Entity) {
        self.touched.push(Touch {
            entity: heir,
            cause: Cause::Heir(old),
        });
    }

    /// The aspects that any of these elements has, each once, in the schema's order.
    fn aspects_on(&self, entities: impl IntoIterator<Item = Entity>) -> TypeList {
        let mut aspects: TypeList = entities
            .into_iter()
            .flat_map(|entity| self.types_on(entity))
            .filter(|index| self.state.schema.types[*index].is_aspect())
            .collect();
        aspects.sort_unstable();
        aspects.dedup();
        aspects
    }

    /// Refuses a split or merge unless there is at least one piece, and each is a live element of
    /// the kind of the whole. The Structure can be neither split nor merged.
    fn require_same_kind(&self, whole: Entity, pieces: &[Piece]) -> Result<()> {
        let store = self.store();
        let kind = store.kind(self.require_element(whole)?);
        if pieces.is_empty() || whole == self.state.root {
            let message = format!("a {kind} cannot be split or merged like this");
            return Err(Finding::error(codes::BAD_VALUE, message).into());
        }
        for piece in pieces {
            if !store.contains(piece.entity) || store.kind(piece.entity) != kind {
                return Err(store.not_a(piece.entity, kind).into());
            }
        }
        Ok(())
    }
}

/// The events that only the edits of topology send.
pub trait TopologyEvents {
    /// Does as [`Transaction::follow_split`], with the caller's word that every Path or Sheet that
    /// was valid stays valid.
    fn follow_exact_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()>;

    /// Tells all that links to a surface that some of its Edges have moved within it.
    fn follow_reshape(&mut self, element: Entity, edges: &[[Curve; 2]]) -> Result<()>;

    /// Points the links of one element that lead to `old` at `new`. Nothing else is told.
    fn relink<T>(
        &mut self,
        element: impl Into<Entity>,
        old: Handle<T>,
        new: Handle<T>,
    ) -> Result<()>;

    /// Tells the components of one element that it has moved as a whole.
    fn follow_move(&mut self, element: impl Into<Entity>, motion: Motion) -> Result<()>;

    /// Puts a Vertex at a point. Unlike [`Transaction::set`], this lets nothing follow.
    fn place_vertex(&mut self, vertex: Handle<Vertex>, point: DVec3) -> Result<()>;

    /// Gives an Edge a new value. Unlike [`Transaction::set`], this lets nothing follow.
    fn place_edge(&mut self, edge: Handle<Edge>, value: Edge) -> Result<()>;

    /// Tells the components of one element that it has been mirrored. What it links to, and what
    /// links to it, is not told.
    fn follow_mirror(&mut self, element: Entity, mirror: &Mirror) -> Result<()>;

    /// Tells the components of an element, and all that links to it, that the length of its Wire
    /// has changed.
    fn follow_resize(&mut self, element: Entity, resize: Resize) -> Result<()>;
}

impl TopologyEvents for Transaction<'_> {
    /// Follows a split whose pieces cover exactly what `old` covered, so that the rules need not
    /// look again at the Paths and Sheets that take them in.
    fn follow_exact_split(&mut self, old: impl Into<Entity>, pieces: &[Piece]) -> Result<()> {
        self.split(old.into(), pieces, Recheck::NotNeeded)
    }

    /// Tells all that links to a surface that some of its Edges have moved within it. `edges` holds
    /// the curve of each such Edge before and after the move, in the surface's R and S coordinates.
    fn follow_reshape(&mut self, element: Entity, edges: &[[Curve; 2]]) -> Result<()> {
        self.attempt(|tx| tx.notify(&Notice::new(Event::Reshape { element, edges }, &[element])))
    }

    /// Points the links of one element that lead to `old` at `new`, as a merge of the two would.
    /// Nothing else is told, and `old` stays.
    fn relink<T>(
        &mut self,
        element: impl Into<Entity>,
        old: Handle<T>,
        new: Handle<T>,
    ) -> Result<()> {
        let entity = self.require_element(element.into())?;
        // `old` is the only part of the merge, and is not reversed.
        let parts = [Piece::whole(old, false)];
        let merge = Event::Merge {
            parts: &parts,
            new: new.entity(),
        };
        self.attempt(|tx| {
            for component in tx.types_on(entity) {
                (tx.hooks(component).repoint)(tx, entity, &merge)?;
            }
            Ok(())
        })
    }

    /// Tells the components of one element that it has moved as a rigid body. What it links to, and
    /// what links to it, is not told.
    fn follow_move(&mut self, element: impl Into<Entity>, motion: Motion) -> Result<()> {
        motion.validate()?;
        let entity = self.require_element(element.into())?;
        self.attempt(|tx| tx.move_components(entity, &motion))
    }

    fn place_vertex(&mut self, vertex: Handle<Vertex>, point: DVec3) -> Result<()> {
        self.set_or_unset(vertex.entity(), Some(Vertex::at(point)))
    }

    fn place_edge(&mut self, edge: Handle<Edge>, value: Edge) -> Result<()> {
        self.set_or_unset(edge.entity(), Some(value))
    }

    fn follow_mirror(&mut self, element: Entity, mirror: &Mirror) -> Result<()> {
        self.attempt(|tx| {
            for component in tx.types_on(element) {
                (tx.hooks(component).mirrored)(tx, element, mirror)?;
            }
            Ok(())
        })
    }

    fn follow_resize(&mut self, element: Entity, resize: Resize) -> Result<()> {
        self.attempt(|tx| {
            for component in tx.types_on(element) {
                (tx.hooks(component).resized)(tx, element, resize)?;
            }
            tx.notify(&Notice::new(Event::Resize { element, resize }, &[element]))
        })
    }
}
