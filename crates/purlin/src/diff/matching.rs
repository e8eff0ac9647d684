//! Deciding which element of one model is which of the other.
//!
//! In every array of two here, the first is of the old model and the second of the new.
//!
//! A `Side` is one model, with the numbers of the pairs that its elements are in. Its `elements`
//! are those that are compared in their own right, in order of id within each kind. Wires, Loops
//! and Sheets are not among them, nor are Edges and Faces that have no name and are part of
//! something. A carried row is a row of a file that Purlin keeps and does not model.
//!
//! The anchor of an element is the middle of the box round its Vertices. A load with a force takes
//! the Vertices of its first host, and other loads have no anchor.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{CarriedRow, ElementId, Entity, ExternalIds, Result};

use super::compare::changed_fields;
use super::describe::describe;
use super::side::Side;

/// The most elements in one place that one element is compared with, so that a heap of them does
/// not take quadratic time in comparisons.
const MOST_CANDIDATES: usize = 64;
/// The direction along which elements are sorted to find those near a point. It is askew to the
/// axes, so that few points of a regular grid are equally far along it.
const SWEEP_DIRECTION: DVec3 = DVec3::new(0.78, 0.53, 0.33);
/// What the search along that direction adds to the tolerance, in metres, against rounding.
const SWEEP_SLACK: f64 = 1e-8;

/// Matches the elements of two models, records the pairs in both sides, and returns them.
///
/// It goes kind by kind in the order in which the kinds were registered: topology, then members and
/// supports, and then loads. So what an element refers to is, as a rule, matched before the element
/// is. Two elements count as being in one place if they are within `tolerance` metres.
pub(super) fn pair_up(sides: &mut [Side; 2], tolerance: f64) -> Result<Vec<[Entity; 2]>> {
    let [old_side, _] = &*sides;
    let mut kinds: Vec<&str> = old_side.store.kinds().collect();
    // A carried row can mention any kind, so those go last. The others keep their order.
    kinds.sort_by_key(|kind| *kind == "CarriedRow");

    let mut matcher = Matcher {
        sides,
        unmatched: Default::default(),
        pairs: Vec::new(),
    };
    for kind in kinds {
        matcher.match_kind(kind, tolerance)?;
    }
    Ok(matcher.pairs)
}

/// What to do when several elements of one model have the same key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SharedKeys {
    /// Pair the first with the first, the second with the second, and so on.
    PairInOrder,
    /// Leave them all unmatched.
    Skip,
}

/// The matching of two models, while it is under way.
struct Matcher<'a, 'w> {
    sides: &'a mut [Side<'w>; 2],
    /// The elements of the current kind that are not matched yet.
    unmatched: [Vec<Entity>; 2],
    /// All pairs so far.
    pairs: Vec<[Entity; 2]>,
}

impl Matcher<'_, '_> {
    /// Matches the elements of one kind by one test after another, the surest first. Each step sees
    /// only the elements that the earlier steps left unmatched.
    fn match_kind(&mut self, kind: &str, tolerance: f64) -> Result<()> {
        self.unmatched = self.sides.each_ref().map(|side| {
            let is_of_kind = |element: &Entity| side.store.kind(*element) == kind;
            side.elements.iter().copied().filter(is_of_kind).collect()
        });
        self.match_by_key(saf_or_xmi_id, SharedKeys::Skip);
        self.match_by_key(ifc_id, SharedKeys::Skip);
        self.match_by_id_if(names_allow_it);
        self.match_by_key(name_and_table, SharedKeys::PairInOrder);
        self.match_by_place(tolerance)?;
        self.match_by_key(content_without_name, SharedKeys::PairInOrder);
        self.match_by_id_if(are_nameless_in_one_table);
        Ok(())
    }

    /// Pairs the elements that have the same key. One whose key is `None` stays unmatched.
    fn match_by_key<K: Hash + Eq>(
        &mut self,
        key: impl Fn(&Side, Entity) -> Option<K>,
        shared_keys: SharedKeys,
    ) {
        let pairs = self.with_equal_keys(key, shared_keys);
        self.record(pairs);
    }

    /// Pairs the elements that have the same id and pass a further test. Each import numbers its
    /// elements afresh, so an id alone proves nothing.
    fn match_by_id_if(&mut self, test: fn(&[Side; 2], [Entity; 2]) -> bool) {
        let mut pairs = self.with_equal_keys(element_id, SharedKeys::Skip);
        pairs.retain(|pair| test(self.sides, *pair));
        self.record(pairs);
    }

    /// The pairs of unmatched elements that have the same key, in the order of their old ids.
    fn with_equal_keys<K: Hash + Eq>(
        &self,
        key: impl Fn(&Side, Entity) -> Option<K>,
        shared_keys: SharedKeys,
    ) -> Vec<[Entity; 2]> {
        if self.unmatched.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut by_key: HashMap<K, [Vec<Entity>; 2]> = HashMap::default();
        for (index, side) in self.sides.iter().enumerate() {
            for &element in &self.unmatched[index] {
                if let Some(key) = key(side, element) {
                    by_key.entry(key).or_default()[index].push(element);
                }
            }
        }

        let mut pairs = Vec::new();
        for [olds, news] in by_key.into_values() {
            let is_shared = olds.len() > 1 || news.len() > 1;
            if !is_shared || shared_keys == SharedKeys::PairInOrder {
                pairs.extend(olds.into_iter().zip(news).map(|(old, new)| [old, new]));
            }
        }
        // The order of the hash map must not show in the output.
        let [old_side, _] = &*self.sides;
        pairs.sort_by_key(|[old, _]| old_side.store.id(*old));
        pairs
    }

    /// Pairs elements whose anchors, the middles of the boxes round their Vertices, are within
    /// `tolerance` metres.
    ///
    /// Each old element in turn takes, of the new elements there that are still free, the one that
    /// differs from it in the fewest fields. On a tie it takes the first in the sweep. This is
    /// greedy, so the pairs need not have the fewest differences in all.
    fn match_by_place(&mut self, tolerance: f64) -> Result<()> {
        let [old_side, new_side] = &*self.sides;
        let [olds, news] = &self.unmatched;
        if news.is_empty() {
            return Ok(());
        }
        let mut sweep = Sweep::new(new_side, news);
        let mut pairs = Vec::new();
        for &old in olds {
            // An element without Vertices, such as a material, has no place to be matched by.
            let Some(anchor) = old_side.anchor(old) else {
                continue;
            };
            let mut best_index = None;
            let mut fewest_changes = usize::MAX;
            for index in sweep.free_near(anchor, tolerance).take(MOST_CANDIDATES) {
                let new = sweep.candidates[index].element;
                let changes = changed_fields(self.sides, [old, new], tolerance)?.len();
                if changes < fewest_changes {
                    best_index = Some(index);
                    fewest_changes = changes;
                }
            }
            if let Some(index) = best_index {
                let best = &mut sweep.candidates[index];
                best.is_taken = true;
                pairs.push([old, best.element]);
            }
        }
        self.record(pairs);
        Ok(())
    }

    /// Gives each new pair the next number on both sides, and removes its elements from the lists
    /// of unmatched elements.
    fn record(&mut self, pairs: Vec<[Entity; 2]>) {
        let [old_side, new_side] = &mut *self.sides;
        for [old, new] in pairs {
            old_side.add_to_next_pair(old);
            new_side.add_to_next_pair(new);
            self.pairs.push([old, new]);
        }
        let [olds, news] = &mut self.unmatched;
        olds.retain(|old| old_side.pair_number(*old).is_none());
        news.retain(|new| new_side.pair_number(*new).is_none());
    }
}

/// An element of the new model that may be matched by its place.
struct Candidate {
    element: Entity,
    /// The point that says where it is.
    anchor: DVec3,
    /// Whether an old element has been paired with it.
    is_taken: bool,
}

/// Elements sorted along one direction. Two points are no farther apart along it than they are in
/// space, so those near a point all lie in one short run.
struct Sweep {
    /// A unit vector.
    direction: DVec3,
    candidates: Vec<Candidate>,
}

impl Sweep {
    /// Sorts some elements of one side by their anchors. An element without an anchor is left out.
    fn new(side: &Side, elements: &[Entity]) -> Self {
        let direction = SWEEP_DIRECTION.normalize();
        let candidate = |&element: &Entity| {
            Some(Candidate {
                element,
                anchor: side.anchor(element)?,
                is_taken: false,
            })
        };
        let mut candidates: Vec<Candidate> = elements.iter().filter_map(candidate).collect();
        candidates.sort_by(|a, b| a.anchor.dot(direction).total_cmp(&b.anchor.dot(direction)));
        Self {
            direction,
            candidates,
        }
    }

    /// The indices of the candidates within `tolerance` metres of a point that are not taken.
    fn free_near(&self, point: DVec3, tolerance: f64) -> impl Iterator<Item = usize> {
        let run = self.run_around(point, tolerance + SWEEP_SLACK);
        run.filter(move |index| {
            let candidate = &self.candidates[*index];
            !candidate.is_taken && candidate.anchor.distance(point) <= tolerance
        })
    }

    /// The indices of the candidates that are within `reach` metres of a point along the direction.
    fn run_around(&self, point: DVec3, reach: f64) -> Range<usize> {
        let count_before = |limit: f64| {
            self.candidates
                .partition_point(|candidate| candidate.anchor.dot(self.direction) < limit)
        };
        let middle = point.dot(self.direction);
        count_before(middle - reach)..count_before(middle + reach)
    }
}

/// An element's id in its own model.
fn element_id(side: &Side, element: Entity) -> Option<ElementId> {
    side.store.id(element)
}

/// The id that a SAF file gave an element, or else the one that an XMI file did.
fn saf_or_xmi_id(side: &Side, element: Entity) -> Option<String> {
    let ids = side.store.cast::<ExternalIds>(element)?;
    ids.saf.as_ref().or(ids.xmi.as_ref()).cloned()
}

/// The IFC id of an element, if it has one.
fn ifc_id(side: &Side, element: Entity) -> Option<String> {
    side.store.cast::<ExternalIds>(element)?.ifc.clone()
}

/// The table of a carried row. `None` for any other element.
fn table_of(side: &Side, element: Entity) -> Option<Arc<str>> {
    Some(side.store.cast::<CarriedRow>(element)?.table.clone())
}

/// An element's name, with its table if it is a carried row, since rows of different tables may
/// share a name. `None` if it has no name.
fn name_and_table(side: &Side, element: Entity) -> Option<(String, Option<Arc<str>>)> {
    let name = side.store.name(element)?;
    Some((name.to_owned(), table_of(side, element)))
}

/// All that describes an element but its name, as text. `None` if it cannot be described.
fn content_without_name(side: &Side, element: Entity) -> Option<String> {
    // A description refers to a matched element by the number of its pair, so such a reference
    // reads the same on both sides.
    let mut fields = describe(side, element).ok()?;
    fields.shift_remove("name");
    serde_json::to_string(&fields).ok()
}

/// Whether the names of two elements allow them to be one element. Both must have a name. Then
/// either the names are the same, or the element looks renamed: neither name is in use in the other
/// model, and the two have exactly the same anchor.
fn names_allow_it([old_side, new_side]: &[Side; 2], [old, new]: [Entity; 2]) -> bool {
    let Some(old_name) = old_side.store.name(old) else {
        return false;
    };
    let Some(new_name) = new_side.store.name(new) else {
        return false;
    };
    if old_name == new_name {
        return true;
    }
    if !new_side.store.named(old_name).is_empty() || !old_side.store.named(new_name).is_empty() {
        return false;
    }
    let old_anchor = old_side.anchor(old);
    old_anchor.is_some() && old_anchor == new_side.anchor(new)
}

/// Whether neither element has a name, and, if they are carried rows, both are of the same table.
fn are_nameless_in_one_table([old_side, new_side]: &[Side; 2], [old, new]: [Entity; 2]) -> bool {
    old_side.store.name(old).is_none()
        && new_side.store.name(new).is_none()
        && table_of(old_side, old) == table_of(new_side, new)
}
