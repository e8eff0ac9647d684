//! Setting the point of a Vertex, or the shape of an Edge, is a stretch.
//!
//! Such a write takes effect at once, and is noted. Before the next change of anything else, and
//! before the rules run, all that are noted are taken back and made again as one stretch, so that
//! joints and loads follow. A host can therefore set several Vertices in any order.

use std::any::Any;

use bevy_ecs::entity::Entity;
use foldhash::HashSet;
use glam::DVec3;

use crate::internal::SchemaLookups;
use crate::{Edge, Follow, Handle, Result, Shape, Transaction, Vertex};

/// Points of Vertices and shapes of Edges.
#[derive(Clone, Default)]
pub struct Placings {
    /// Each Vertex with a point.
    pub points: Vec<(Handle<Vertex>, DVec3)>,
    /// Each Edge with a shape.
    pub shapes: Vec<(Handle<Edge>, Shape)>,
}

/// Makes some placings so that all else follows. The crate that knows how leaves it with
/// `Schema::provide`. Where none has, they are only written.
pub struct Stretcher(pub fn(&mut Transaction, &Placings) -> Result<()>);

/// Lets an element that lies along a Wire follow a turn of that Wire at its start. It is given the
/// unit vector along which the Wire started before. It is left with `Schema::provide` too.
pub struct Turner(pub fn(&mut Transaction, Entity, DVec3) -> Result<()>);

impl Transaction<'_> {
    /// Writes a component. If it only moves a Vertex or reshapes an Edge that something uses, the
    /// old value is noted. Any other value is written after the noted placings are settled.
    pub(super) fn set_or_place<T: Follow>(&mut self, entity: Entity, value: T) -> Result<()> {
        let store = self.store();
        let any: &dyn Any = &value;
        let is_used = || store.users(entity).next().is_some();
        if any.is::<Vertex>()
            && let Some(old) = store.cast::<Vertex>(entity)
        {
            let noted = is_used().then_some((old.handle(), old.point));
            self.write_now(entity, Some(value))?;
            self.unsettled.points.extend(noted);
        } else if let Some(edge) = any.downcast_ref::<Edge>()
            && let Some(old) = store.cast::<Edge>(entity)
            && old.ends() == edge.ends()
        {
            let noted = is_used().then(|| (old.handle(), old.shape.clone()));
            self.write_now(entity, Some(value))?;
            self.unsettled.shapes.extend(noted);
        } else {
            self.set_or_unset(entity, Some(value))?;
        }
        Ok(())
    }

    /// Makes the noted placings again, as one stretch. If that is refused they stay noted, so that
    /// the transaction cannot commit with them.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.unsettled.points.is_empty() && self.unsettled.shapes.is_empty() {
            return Ok(());
        }
        let old = std::mem::take(&mut self.unsettled);
        let Some(&Stretcher(stretch)) = self.store().provided() else {
            return Ok(());
        };
        let outcome = self.attempt(|tx| {
            let new = tx.take_back(&old)?;
            stretch(tx, &new)
        });
        if outcome.is_err() {
            self.unsettled = old;
        }
        outcome
    }

    /// Gives each Vertex and Edge the first of the old values that are noted for it, and returns
    /// the values that they had.
    fn take_back(&mut self, old: &Placings) -> Result<Placings> {
        let mut new = Placings::default();
        let mut seen: HashSet<Entity> = HashSet::default();
        for &(vertex, point) in &old.points {
            if seen.insert(vertex.entity()) {
                new.points.push((vertex, self.get(vertex)?.point));
                self.write_now(vertex.entity(), Some(Vertex::at(point)))?;
            }
        }
        for (edge, shape) in &old.shapes {
            if seen.insert(edge.entity()) {
                let present = self.get(*edge)?.value().clone();
                let before = Edge::new(present.start, present.end, shape.clone());
                self.write_now(edge.entity(), Some(before))?;
                new.shapes.push((*edge, present.shape));
            }
        }
        Ok(new)
    }
}
