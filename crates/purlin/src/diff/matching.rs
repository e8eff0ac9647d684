//! Deciding which element of one model is which of the other.

use std::hash::Hash;

use foldhash::HashMap;
use purlin_core::internal::NameLookups;
use purlin_core::{Entity, ExternalIds, Result};

use super::compare;
use super::describe::Side;

struct Matcher<'a, 'w> {
    sides: &'a mut [Side<'w>; 2],
    /// The elements of one kind that are not matched yet.
    left: [Vec<Entity>; 2],
    pairs: Vec<(Entity, Entity)>,
}

/// Kind by kind, so that what an element refers to is matched before it is.
pub(super) fn pair_up(sides: &mut [Side; 2], tolerance: f64) -> Result<Vec<(Entity, Entity)>> {
    let mut kinds: Vec<&str> = sides[0].store.kinds().collect();
    kinds.sort_by_key(|kind| *kind == "CarriedRow");
    let mut matcher = Matcher {
        sides,
        left: Default::default(),
        pairs: Vec::new(),
    };
    for kind in kinds {
        let of_kind = |side: &Side| {
            side.elements
                .iter()
                .copied()
                .filter(|entity| side.store.kind(*entity) == kind)
                .collect()
        };
        matcher.left = matcher.sides.each_ref().map(of_kind);
        matcher.match_kind(tolerance)?;
    }
    Ok(matcher.pairs)
}

impl Matcher<'_, '_> {
    fn match_kind(&mut self, tolerance: f64) -> Result<()> {
        let outside = |side: &Side, entity: Entity| {
            side.store
                .cast::<ExternalIds>(entity)
                .map(|ids| ids.value().clone())
        };
        self.by_key(
            |side, entity| outside(side, entity).and_then(|ids| ids.saf.or(ids.xmi)),
            false,
            |_, _| true,
        );
        self.by_key(
            |side, entity| outside(side, entity)?.ifc,
            false,
            |_, _| true,
        );
        // Each import numbers its elements afresh, so an id counts only if no name speaks against
        // it.
        let id = |side: &Side, entity: Entity| side.store.id(entity);
        self.by_key(id, false, |[a, b], [old, new]| {
            let (Some(before), Some(after)) = (a.store.name(old), b.store.name(new)) else {
                return false;
            };
            before == after
                || (b.store.named(before).is_empty()
                    && a.store.named(after).is_empty()
                    && a.anchor(old) == b.anchor(new)
                    && a.anchor(old).is_some())
        });
        let table = |side: &Side, entity: Entity| {
            side.store
                .cast::<purlin_core::CarriedRow>(entity)
                .map(|row| row.table.clone())
        };
        self.by_key(
            |side, entity| Some((side.store.name(entity)?.to_owned(), table(side, entity))),
            true,
            |_, _| true,
        );
        self.by_place(tolerance)?;
        let content = |side: &Side, entity: Entity| {
            let mut fields = side.describe(entity).ok()?;
            fields.shift_remove("name");
            serde_json::to_string(&fields).ok()
        };
        self.by_key(content, true, |_, _| true);
        self.by_key(id, false, |[a, b], [old, new]| {
            a.store.name(old).is_none()
                && b.store.name(new).is_none()
                && table(a, old) == table(b, new)
        });
        Ok(())
    }

    fn pair(&mut self, found: Vec<[Entity; 2]>) {
        for pair in found {
            for (side, entity) in self.sides.iter_mut().zip(pair) {
                side.pairs.insert(entity, self.pairs.len());
                side.paired.push(entity);
            }
            self.pairs.push((pair[0], pair[1]));
        }
        self.left
            .iter_mut()
            .zip(&*self.sides)
            .for_each(|(left, side)| left.retain(|entity| !side.pairs.contains_key(entity)));
    }

    /// With `repeats`, elements that share a key are paired in order; without, they are left.
    fn by_key<K: Hash + Eq>(
        &mut self,
        key: impl Fn(&Side, Entity) -> Option<K>,
        repeats: bool,
        accept: impl Fn(&[Side; 2], [Entity; 2]) -> bool,
    ) {
        if self.left.iter().any(Vec::is_empty) {
            return;
        }
        let mut groups: HashMap<K, [Vec<Entity>; 2]> = HashMap::default();
        for (index, side) in self.sides.iter().enumerate() {
            self.left[index].iter().for_each(|entity| {
                key(side, *entity)
                    .into_iter()
                    .for_each(|key| groups.entry(key).or_default()[index].push(*entity));
            });
        }
        let usable = groups
            .into_values()
            .filter(|[a, b]| repeats || a.len().max(b.len()) == 1);
        let mut found: Vec<[Entity; 2]> = usable
            .flat_map(|[a, b]| a.into_iter().zip(b).map(<[Entity; 2]>::from))
            .filter(|pair| accept(self.sides, *pair))
            .collect();
        found.sort_by_key(|[old, _]| self.sides[0].store.id(*old));
        self.pair(found);
    }

    /// Of the elements in one place, those that differ least are paired.
    fn by_place(&mut self, tolerance: f64) -> Result<()> {
        let skew = glam::DVec3::new(0.78, 0.53, 0.33).normalize();
        let mut placed: Vec<_> = self.left[1]
            .iter()
            .filter_map(|new| Some((self.sides[1].anchor(*new)?, Some(*new))))
            .collect();
        placed.sort_by(|a, b| a.0.dot(skew).total_cmp(&b.0.dot(skew)));
        let mut found = Vec::new();
        for (old, anchor) in self.left[0]
            .iter()
            .filter(|_| !self.left[1].is_empty())
            .filter_map(|old| Some((*old, self.sides[0].anchor(*old)?)))
        {
            let [from, to] = [-1.0, 1.0].map(|side| {
                placed.partition_point(|(at, _)| {
                    at.dot(skew) < anchor.dot(skew) + side * (tolerance + 1e-8)
                })
            });
            let mut best: Option<(usize, usize, Entity)> = None;
            for (index, new) in (from..to)
                .filter_map(|i| {
                    Some((
                        i,
                        placed[i]
                            .1
                            .filter(|_| placed[i].0.distance(anchor) <= tolerance)?,
                    ))
                })
                .take(64)
            {
                let changes = compare(self.sides, [old, new], tolerance)?.len();
                best = best
                    .filter(|(least, ..)| *least <= changes)
                    .or(Some((changes, index, new)));
            }
            if let Some((_, index, new)) = best {
                placed[index].1 = None;
                found.push([old, new]);
            }
        }
        self.pair(found);
        Ok(())
    }
}
