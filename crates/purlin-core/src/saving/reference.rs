//! Handles in files. `serde` has no way to pass a context down, so the tables are thread-local.

use std::any::TypeId;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use bevy_ecs::entity::Entity;
use foldhash::HashMap;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::{ElementId, Handle, Store};

thread_local! {
    static LABELS: RefCell<Table> = RefCell::default();
    static READ: RefCell<Option<Vec<Reference>>> = const { RefCell::new(None) };
}

#[derive(Clone)]
struct Label {
    entity: Entity,
    id: ElementId,
    kind: TypeId,
    /// The name, if no other element of the kind has it, and whether no other element at all does.
    name: Option<(Arc<str>, bool)>,
}

enum Table {
    /// By the index of the entity. Elements mostly link to their neighbours there, which a hash
    /// would scatter.
    All(Vec<Option<Label>>),
    Few(HashMap<Entity, Label>),
}

impl Default for Table {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

impl Table {
    fn get(&self, entity: Entity) -> Option<&Label> {
        match self {
            Self::All(labels) => labels
                .get(entity.index_u32() as usize)?
                .as_ref()
                .filter(|own| own.entity == entity),
            Self::Few(labels) => labels.get(&entity),
        }
    }
}

/// While this lives, the handles of one model can be serialised.
pub(super) struct Labels(Table);

impl Labels {
    pub(super) fn install(store: Store<'_>) -> Self {
        let mut labels = vec![None; store.state.records.indexes()];
        for (elements, kind) in store.state.kinds.iter().zip(&store.state.schema.types) {
            for (&id, &entity) in elements {
                if let Some(slot) = labels.get_mut(entity.index_u32() as usize) {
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
            let mut bearers: Vec<_> = bearers
                .iter()
                .map(|bearer| (store.kind(*bearer), *bearer))
                .collect();
            bearers.sort_unstable();
            for alike in bearers.chunk_by(|a, b| a.0 == b.0) {
                if let ([(_, only)], Some(Some(label))) =
                    (alike, labels.get_mut(alike[0].1.index_u32() as usize))
                    && label.entity == *only
                    && store.name(*only) == Some(name)
                {
                    label.name = Some((name.clone(), bearers.len() == 1));
                }
            }
        }
        Self(LABELS.replace(Table::All(labels)))
    }

    /// For the handles of one element alone, at the cost of what it links to.
    pub(super) fn install_for(
        store: Store<'_>,
        entity: Entity,
        text: &dyn Fn(Entity) -> Option<String>,
    ) -> Self {
        let label = |entity: Entity| {
            let record = store.state.record(entity)?;
            let kind = store.state.schema.types[record.kind].type_id;
            Some((
                entity,
                Label {
                    entity,
                    id: record.id,
                    kind,
                    name: text(entity).map(|text| (text.into(), true)),
                },
            ))
        };
        let links = store.state.links(store.world, entity);
        Self(LABELS.replace(Table::Few(
            links.iter().filter_map(|link| label(link.target)).collect(),
        )))
    }
}

impl Drop for Labels {
    fn drop(&mut self) {
        LABELS.set(std::mem::take(&mut self.0));
    }
}

impl<T: 'static> Serialize for Handle<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LABELS.with_borrow(|labels| match labels.get(self.entity()) {
            Some(Label {
                name: Some((name, unique)),
                kind,
                ..
            }) if *unique || *kind == TypeId::of::<T>() => serializer.serialize_str(name),
            Some(label) => serializer.serialize_u64(label.id.0),
            None => Err(ser::Error::custom(
                "a handle refers to no element of the model that is being saved",
            )),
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
            Self::Name(name) => name.strip_prefix('#')?.parse().ok().map(ElementId),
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

/// Runs a deserialiser, and adds the references that it meets to `known`. Each handle holds its
/// place among them.
pub(super) fn collecting<T>(
    known: Vec<Reference>,
    read: impl FnOnce() -> T,
) -> (T, Vec<Reference>) {
    let outer = READ.replace(Some(known));
    (read(), READ.replace(outer).unwrap_or_default())
}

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
        u64::try_from(id).map_or_else(
            |_| Err(E::custom("an id cannot be negative")),
            |id| self.visit_u64(id),
        )
    }
}

impl<'de, T> Deserialize<'de> for Handle<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let reference = deserializer.deserialize_any(ReferenceVisitor)?;
        let place = READ.with_borrow_mut(|read| {
            let read = read.as_mut()?;
            read.push(reference);
            Entity::from_raw_u32(u32::try_from(read.len() - 1).ok()?)
        });
        place
            .map(Handle::new)
            .ok_or_else(|| de::Error::custom("a handle can be read only as part of a model"))
    }
}
