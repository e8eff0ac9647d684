//! One entity or relationship, and the wrapper that some files put around its attributes:
//!
//! ```text
//! {"id": "n1", "label": "N1", "type": "XmiStructuralPointConnection", "attributes": {...}}
//! ```

use purlin_exchange::same_word;
use serde_json::Value;

use super::WRAPPER;
use crate::attributes::{ENTITY_TYPE, ID, NAME, SOURCE, TARGET, stem};
use crate::document::{Object, Record, find, text_of};

/// Which of a file's two lists something is in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Entity,
    Relationship,
}

impl Role {
    /// The role that some cells show: a relationship has a source and a target.
    pub(super) fn of(cells: &Object) -> Self {
        if find(cells, &SOURCE).is_some() && find(cells, &TARGET).is_some() {
            Self::Relationship
        } else {
            Self::Entity
        }
    }
}

/// An entity or a relationship.
pub(super) struct Item {
    /// Its place in its list, from 1.
    pub(super) number: usize,
    /// As the file has it.
    pub(super) raw: Object,
    /// Its attributes, without any wrapper.
    pub(super) cells: Object,
    /// Its type as the file spells it, or `untyped` if it has none.
    pub(super) kind: String,
}

impl Item {
    /// The item of a record from the list for this role.
    pub(super) fn new(record: Record, role: Role) -> Self {
        let cells = unwrapped(record.cells.clone(), role);
        Self {
            number: record.number,
            kind: find(&cells, &ENTITY_TYPE).map_or("untyped".into(), text_of),
            raw: record.cells,
            cells,
        }
    }

    /// Whether its type has this stem, such as `point3d` for XmiPoint3D.
    pub(super) fn is(&self, type_stem: &str) -> bool {
        stem(&self.kind) == type_stem
    }

    /// Whether it only gives the geometry of other entities.
    pub(super) fn is_geometry(&self) -> bool {
        ["point3d", "line3d", "arc3d", "segment"].contains(&&*stem(&self.kind))
    }

    /// Its id, or null if it has none.
    pub(super) fn id(&self) -> Value {
        find(&self.cells, &ID).cloned().unwrap_or_default()
    }

    /// Its first cell of this name that is not null, whatever the case and punctuation.
    pub(super) fn field(&self, name: &str) -> Option<&Value> {
        self.cells
            .iter()
            .find(|(title, value)| same_word(title, name) && !value.is_null())
            .map(|(_, value)| value)
    }

    /// Whether its cell of this name holds a word, whatever the case and punctuation.
    pub(super) fn field_is(&self, name: &str, word: &str) -> bool {
        self.field(name)
            .is_some_and(|value| same_word(&text_of(value), word))
    }
}

/// The attributes of an item, whether or not they are wrapped. The wrapper supplies the id, name,
/// type, source and target where the attributes lack them. It is kept in a cell of its own, unless
/// [`wrapper_of`] would make it again.
fn unwrapped(mut outer: Object, role: Role) -> Object {
    let Some(Value::Object(mut cells)) = outer.shift_remove("attributes") else {
        return outer;
    };
    // The label of a relationship is its type, which leaves no key for its name.
    let [name_key, type_key] = match role {
        Role::Entity => ["label", "type"],
        Role::Relationship => ["", "label"],
    };
    let keys = [
        (&ID, "id"),
        (&NAME, name_key),
        (&ENTITY_TYPE, type_key),
        (&SOURCE, "source"),
        (&TARGET, "target"),
    ];
    for (attribute, key) in keys {
        if let Some(value) = outer.get(key)
            && find(&cells, attribute).is_none()
        {
            cells.insert(attribute.name_in_graphs().into(), value.clone());
        }
    }
    if outer != wrapper_of(&cells) {
        cells.insert(WRAPPER.into(), outer.into());
    }
    cells
}

/// The reverse of [`unwrapped`]. A wrapper that was kept keeps its keys and, for an entity, its
/// values. The values in the wrapper of a relationship follow its cells, since its ends may have
/// new ids.
pub(super) fn wrapped(mut cells: Object, role: Role) -> Object {
    // `WRAPPER` is the title of the cell in which `unwrapped` keeps an unusual wrapper.
    let kept = cells.shift_remove(WRAPPER);
    let computed = wrapper_of(&cells);
    let mut wrapper = match kept.map(serde_json::from_value::<Object>) {
        Some(Ok(mut kept)) => {
            if role == Role::Relationship {
                for (key, value) in computed {
                    if let Some(kept_value) = kept.get_mut(&key) {
                        *kept_value = value;
                    }
                }
            }
            kept
        }
        // No wrapper was kept, or what was kept is not an object.
        _ => computed,
    };
    if role == Role::Relationship {
        cells.retain(|title, _| !SOURCE.is_called(title) && !TARGET.is_called(title));
    }
    wrapper.insert("attributes".into(), cells.into());
    wrapper
}

/// What usually stands around these attributes of a node or an edge.
fn wrapper_of(cells: &Object) -> Object {
    let keys: &[_] = match Role::of(cells) {
        Role::Entity => &[("id", &ID), ("label", &NAME), ("type", &ENTITY_TYPE)],
        Role::Relationship => &[
            ("id", &ID),
            ("label", &ENTITY_TYPE),
            ("source", &SOURCE),
            ("target", &TARGET),
        ],
    };
    keys.iter()
        .filter_map(|(key, attribute)| Some(((*key).into(), find(cells, attribute)?.clone())))
        .collect()
}
