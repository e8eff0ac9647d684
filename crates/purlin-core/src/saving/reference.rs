//! Handles in files. `serde` has no way to pass a context down, so the tables are thread-local.

use std::any::TypeId;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use bevy_ecs::entity::Entity;
use foldhash::HashMap;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::store::records::index_of;
use crate::{ElementId, Handle, Store};

thread_local! {
    /// While a model is being written, how each element that a handle can refer to is written.
    static LABELS: RefCell<Labels> = RefCell::default();
    /// While an element is being read, the references that have been met in it so far.
    static REFERENCES: RefCell<Option<Vec<Reference>>> = const { RefCell::new(None) };
}

/// How a handle to one element is written.
#[derive(Clone)]
struct Label {
    entity: Entity,
    id: ElementId,
    /// The type of the element's kind component.
    kind: TypeId,
    /// `None` if it has no name, or another element of its kind has the same.
    name: Option<Name>,
}

/// A name that no other element of the same kind has.
#[derive(Clone)]
struct Name {
    text: Arc<str>,
    /// Whether no element of any other kind has it either.
    is_unique_in_model: bool,
}

impl Label {
    /// The name, if a reader can tell from it which element a `Handle<T>` refers to.
    fn name_for<T: 'static>(&self) -> Option<&str> {
        let name = self.name.as_ref()?;
        let is_unambiguous = name.is_unique_in_model || self.kind == TypeId::of::<T>();
        if is_unambiguous {
            Some(&name.text)
        } else {
            None
        }
    }
}

/// The labels of the elements that handles can refer to.
enum Labels {
    /// By the index of the entity. Elements mostly link to their neighbours there, which a hash
    /// would scatter.
    WholeModel(Vec<Option<Label>>),
    /// Only those that one element links to.
    Few(HashMap<Entity, Label>),
}

/// No labels, so that no handle can be written.
impl Default for Labels {
    fn default() -> Self {
        Self::WholeModel(Vec::new())
    }
}

impl Labels {
    /// The label of an element. `None` if no handle to it can be written.
    fn get(&self, entity: Entity) -> Option<&Label> {
        match self {
            Self::WholeModel(labels) => {
                let at_index = labels.get(index_of(entity))?.as_ref();
                // The handle may be to an entity that had this index before.
                at_index.filter(|label| label.entity == entity)
            }
            Self::Few(labels) => labels.get(&entity),
        }
    }
}

/// Whether a whole model is being written on this thread, and not a single element.
pub(super) fn is_writing_a_model() -> bool {
    LABELS.with_borrow(|labels| matches!(labels, Labels::WholeModel(all) if !all.is_empty()))
}

/// While this lives, handles can be serialised on this thread.
pub(super) struct InstalledLabels {
    /// The labels from before, which are put back when this is dropped.
    outer: Labels,
}

impl InstalledLabels {
    /// Installs a label for every element of a model.
    pub(super) fn for_model(store: Store<'_>) -> Self {
        let mut labels = vec![None; store.state.records.index_count()];
        // `kinds` holds the live elements of each type, in the order of the schema's types.
        for (elements, kind) in store.state.kinds.iter().zip(&store.state.schema.types) {
            for (&id, &entity) in elements {
                // The table is as long as the records, so every element has a slot.
                if let Some(slot) = labels.get_mut(index_of(entity)) {
                    *slot = Some(Label {
                        entity,
                        id,
                        kind: kind.type_id,
                        name: None,
                    });
                }
            }
        }
        for (name, bearers) in &store.state.names {
            label_by_name(store, name, bearers, &mut labels);
        }
        Self {
            outer: LABELS.replace(Labels::WholeModel(labels)),
        }
    }

    /// Installs labels for the handles of one element alone, in a time that depends only on how
    /// many links it has. `text` gives the name that a target is written as, or `None` for its id.
    pub(super) fn for_links_of(
        store: Store<'_>,
        entity: Entity,
        text: &dyn Fn(Entity) -> Option<String>,
    ) -> Self {
        let mut labels = HashMap::default();
        for link in store.state.links(store.world, entity) {
            // A target that is no element gets no label, so writing its handle is an error.
            let Some(record) = store.state.record(link.target) else {
                continue;
            };
            let as_name = |text: String| Name {
                text: text.into(),
                is_unique_in_model: true,
            };
            let label = Label {
                entity: link.target,
                id: record.id,
                kind: store.state.schema.types[record.kind].type_id,
                name: text(link.target).map(as_name),
            };
            labels.insert(link.target, label);
        }
        Self {
            outer: LABELS.replace(Labels::Few(labels)),
        }
    }
}

impl Drop for InstalledLabels {
    fn drop(&mut self) {
        LABELS.set(std::mem::take(&mut self.outer));
    }
}

/// Puts a name into the label of each element that has it, unless another element of the same kind
/// has it too. `labels` is by the index of the entity.
fn label_by_name(
    store: Store<'_>,
    name: &Arc<str>,
    bearers: &[Entity],
    labels: &mut [Option<Label>],
) {
    let mut by_kind: Vec<(&str, Entity)> = bearers
        .iter()
        .map(|&bearer| (store.kind(bearer), bearer))
        .collect();
    by_kind.sort_unstable();
    for of_one_kind in by_kind.chunk_by(|(a, _), (b, _)| a == b) {
        // The World is asked too, in case the name was changed outside a transaction.
        if let &[(_, only)] = of_one_kind
            && let Some(Some(label)) = labels.get_mut(index_of(only))
            && label.entity == only
            && store.name(only) == Some(name)
        {
            label.name = Some(Name {
                text: name.clone(),
                is_unique_in_model: bearers.len() == 1,
            });
        }
    }
}

/// A handle is written as the name of its element where that is unambiguous, and otherwise as its
/// id.
impl<T: 'static> Serialize for Handle<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LABELS.with_borrow(|labels| {
            let Some(label) = labels.get(self.entity()) else {
                let message = "a handle refers to no element of the model that is being saved";
                return Err(ser::Error::custom(message));
            };
            match label.name_for::<T>() {
                Some(name) => serializer.serialize_str(name),
                None => serializer.serialize_u64(label.id.0),
            }
        })
    }
}

/// A handle as a file has it.
pub(super) enum Reference {
    Id(ElementId),
    Name(String),
}

impl Reference {
    /// The id, also if it is written as `"#12"`.
    pub(super) fn id(&self) -> Option<ElementId> {
        match self {
            Self::Id(id) => Some(*id),
            Self::Name(name) => ElementId::from_label(name),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(f),
            Self::Name(name) => write!(f, "\"{name}\""),
        }
    }
}

/// Runs a deserialiser, and adds the references that it meets to `references`. Each handle that it
/// reads holds its place among them, as the index of a made-up entity.
pub(super) fn collect_references<T>(
    references: &mut Vec<Reference>,
    read: impl FnOnce() -> T,
) -> T {
    let outer = REFERENCES.replace(Some(std::mem::take(references)));
    let value = read();
    // The list is the one that was put in above, since a nested call puts it back.
    *references = REFERENCES.replace(outer).unwrap_or_default();
    value
}

/// Adds a reference to those that are being collected, and gives the made-up entity that holds its
/// place. `None` if none are being collected.
fn placeholder_for(reference: Reference) -> Option<Entity> {
    REFERENCES.with_borrow_mut(|references| {
        let references = references.as_mut()?;
        let place = references.len();
        references.push(reference);
        Entity::from_raw_u32(u32::try_from(place).ok()?)
    })
}

/// Reads a text as a name, and a number as an id.
struct ReferenceVisitor;

impl Visitor<'_> for ReferenceVisitor {
    type Value = Reference;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of an element in quotes, or its id")
    }

    fn visit_u64<E>(self, id: u64) -> Result<Reference, E> {
        Ok(Reference::Id(ElementId(id)))
    }

    fn visit_str<E>(self, name: &str) -> Result<Reference, E> {
        Ok(Reference::Name(name.into()))
    }

    fn visit_i64<E: de::Error>(self, id: i64) -> Result<Reference, E> {
        match u64::try_from(id) {
            Ok(id) => self.visit_u64(id),
            Err(_) => Err(E::custom("an id cannot be negative")),
        }
    }
}

/// A handle is read as a placeholder, which is resolved once every element that it may refer to is
/// known.
impl<'de, T> Deserialize<'de> for Handle<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let reference = deserializer.deserialize_any(ReferenceVisitor)?;
        match placeholder_for(reference) {
            Some(placeholder) => Ok(Handle::new(placeholder)),
            None => Err(de::Error::custom(
                "a handle can be read only as part of a model",
            )),
        }
    }
}
