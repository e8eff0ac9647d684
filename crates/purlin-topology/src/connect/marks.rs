//! What a connect may touch. Marks pass from each element to what replaces it.

use foldhash::HashMap;
use purlin_core::{Entity, Result, Store};
use smallvec::SmallVec;

/// How far a connect looks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Whole,
    /// The active elements and whatever they touch.
    Around,
    /// The marked elements and nothing else.
    Marked,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Mark {
    /// Two things are joined only if one of them is active.
    pub(super) active: bool,
    /// Nothing is joined to it.
    pub(super) excluded: bool,
    /// It is a line that connect drew between two Faces.
    pub(super) seam: bool,
    /// The sides of movement joints that it is on. Sides `2n` and `2n + 1` stay apart.
    pub(super) sides: SmallVec<[u32; 2]>,
}

impl Mark {
    pub(super) fn repels(&self, other: &Self) -> bool {
        self.excluded
            || other.excluded
            || self
                .sides
                .iter()
                .any(|side| other.sides.contains(&(side ^ 1)))
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.active |= other.active;
        self.excluded |= other.excluded;
        self.seam |= other.seam;
        for side in &other.sides {
            if !self.sides.contains(side) {
                self.sides.push(*side);
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Marks {
    pub(super) reach: Reach,
    marks: HashMap<Entity, Mark>,
}

impl Marks {
    pub(super) fn new(reach: Reach) -> Self {
        Self {
            reach,
            marks: HashMap::default(),
        }
    }

    pub(super) fn of(&self, entity: impl Into<Entity>) -> Mark {
        let mark = if self.marks.is_empty() {
            None
        } else {
            self.marks.get(&entity.into()).cloned()
        };
        let mark = mark.unwrap_or_else(|| Mark {
            excluded: self.reach == Reach::Marked,
            ..Mark::default()
        });
        Mark {
            active: mark.active || self.reach == Reach::Whole,
            ..mark
        }
    }

    pub(super) fn add(&mut self, entity: impl Into<Entity>, mark: &Mark) {
        if self.reach != Reach::Whole || mark.excluded || mark.seam || !mark.sides.is_empty() {
            self.marks.entry(entity.into()).or_default().absorb(mark);
        }
    }

    /// Marks all the shared topology of some elements.
    pub(super) fn cover(
        &mut self,
        store: Store<'_>,
        elements: impl IntoIterator<Item = Entity>,
        mark: &Mark,
    ) -> Result<()> {
        let mut extent = purlin_core::Extent::default();
        elements
            .into_iter()
            .try_for_each(|element| extent.add(store, element))?;
        extent
            .vertices
            .iter()
            .for_each(|vertex| self.add(*vertex, mark));
        extent.edges.iter().for_each(|edge| self.add(*edge, mark));
        extent.faces.iter().for_each(|face| self.add(*face, mark));
        Ok(())
    }

    /// The live elements whose marks pass a test, in order of id.
    pub(super) fn listed(&self, store: Store<'_>, test: impl Fn(&Mark) -> bool) -> Vec<Entity> {
        let mut listed: Vec<Entity> = self
            .marks
            .iter()
            .filter(|(e, m)| test(m) && store.contains(**e))
            .map(|(e, _)| *e)
            .collect();
        listed.sort_by_key(|entity| store.id(*entity));
        listed
    }
}
