//! One of the two models that are compared, and which of its elements are matched so far.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::is_readers_note;
use purlin_core::{Bounds, CarriedRow, ElementId, Entity, Store};
use purlin_loads::internal::hosted_loads;
use purlin_loads::is_load;
use serde_json::Value;

/// The control character that sets a reference apart from other text.
const REFERENCE_MARK: char = '\u{1}';

/// One of the two models. Two elements that are matched form a pair, and pairs are numbered from 0
/// in the order in which they are found, alike on both sides.
pub(super) struct Side<'w> {
    pub(super) store: Store<'w>,
    /// What is compared in its own right.
    pub(super) elements: Vec<Entity>,
    /// The number of the pair that each matched element is in.
    pair_numbers: HashMap<Entity, usize>,
    /// This side's element of each pair.
    paired: Vec<Entity>,
}

impl<'w> Side<'w> {
    /// A model of which nothing is matched yet.
    pub(super) fn new(store: Store<'w>) -> Self {
        let elements = store
            .elements()
            .filter(|element| is_compared_itself(store, *element));
        Self {
            store,
            elements: elements.collect(),
            pair_numbers: HashMap::default(),
            paired: Vec::new(),
        }
    }

    /// Makes an element this side's half of the next pair.
    pub(super) fn add_to_next_pair(&mut self, element: Entity) {
        self.pair_numbers.insert(element, self.paired.len());
        self.paired.push(element);
    }

    /// The number of the pair that an element is in. `None` if it is not matched.
    pub(super) fn pair_number(&self, element: Entity) -> Option<usize> {
        self.pair_numbers.get(&element).copied()
    }

    /// The text that stands for an element in a description. After the mark comes the number of its
    /// pair, so that matched elements read the same on both sides; or else `-` and its id.
    pub(super) fn reference(&self, element: Entity) -> String {
        if let Some(number) = self.pair_number(element) {
            return format!("{REFERENCE_MARK}{number}");
        }
        // Only an entity that is no element has no id, and a valid model refers to none.
        let ElementId(id) = self.store.id(element).unwrap_or(ElementId(0));
        format!("{REFERENCE_MARK}-{id}")
    }

    /// The element that a [`reference`](Self::reference) stands for. `None` for any other text.
    pub(super) fn referred_to(&self, text: &str) -> Option<Entity> {
        let after_mark = text.strip_prefix(REFERENCE_MARK)?;
        if let Some(id) = after_mark.strip_prefix('-') {
            return self.store.with_id(ElementId(id.parse().ok()?));
        }
        let pair_number: usize = after_mark.parse().ok()?;
        self.paired.get(pair_number).copied()
    }

    /// Puts names in the place of all the references within a value, for people to read. In a
    /// description, a reference is always a whole string, and never a key or part of a longer text.
    pub(super) fn name_references(&self, value: &mut Value) {
        match value {
            Value::String(text) => {
                if let Some(element) = self.referred_to(text) {
                    *text = self.store.label(element);
                }
            }
            Value::Array(entries) => {
                for entry in entries {
                    self.name_references(entry);
                }
            }
            Value::Object(fields) => {
                for field in fields.values_mut() {
                    self.name_references(field);
                }
            }
            // A number, a flag or null holds no reference.
            _ => {}
        }
    }

    /// A point that says where an element is: the middle of the box round its Vertices. A load with
    /// a force takes the Vertices of its first host.
    ///
    /// `None` if there are no such Vertices, as for a material, a thermal load, a displacement of a
    /// support, or a free load that meets no surface.
    pub(super) fn anchor(&self, element: Entity) -> Option<DVec3> {
        let store = self.store;
        // A load has no Vertices of its own. Its hosts are the elements that it acts on.
        let located = if is_load(store, element) {
            hosted_loads(store, element).ok()?.first()?.host().entity()
        } else {
            element
        };
        let vertices = store.extent(located).ok()?.vertices;
        if vertices.is_empty() {
            return None;
        }
        // In a valid model every Vertex of an extent exists, so none is skipped.
        let points = vertices
            .iter()
            .filter_map(|vertex| Some(store.get(*vertex).ok()?.point));
        let bounds = Bounds::around(points);
        Some(bounds.min.midpoint(bounds.max))
    }
}

/// Whether an element is compared in its own right. Topology other than Vertices is compared as
/// part of what lies on it, unless it is an Edge or a Face that has a name or is part of nothing. A
/// carried row that is only a reader's note on the form of its file is not compared at all.
fn is_compared_itself(store: Store<'_>, element: Entity) -> bool {
    match store.kind(element) {
        "Wire" | "Loop" | "Sheet" => false,
        "Edge" | "Face" => store.name(element).is_some() || store.holders(element).next().is_none(),
        _ => store
            .cast::<CarriedRow>(element)
            .is_none_or(|row| !is_readers_note(&row)),
    }
}
