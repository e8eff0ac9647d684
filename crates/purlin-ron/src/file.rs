//! The outer value of a file, `Purlin(version: 2, next_id: 9, elements: [...])`, as serde reads it.

use std::fmt;

use purlin_core::Store;
use purlin_core::internal::{Draft, DraftSeed};
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::dialect::VERSION;

/// How the message about a newer version starts. Serde passes on only text, so this tells that
/// error from the others.
pub(crate) const NEWER_VERSION: &str = "the file is in version";

/// What a file holds.
pub(crate) struct Contents {
    /// The elements in the file's order, with their references not yet resolved.
    pub(crate) drafts: Vec<Draft>,
    /// The id of the next new element, or 1 if the file gives none.
    pub(crate) next_id: u64,
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    Version,
    NextId,
    Elements,
}

/// Reads a whole file.
pub(crate) struct FileSeed<'w> {
    /// Its schema says which kinds and aspects there are.
    pub(crate) store: Store<'w>,
}

impl<'de> DeserializeSeed<'de> for FileSeed<'_> {
    type Value = Contents;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_struct("Purlin", &["version", "next_id", "elements"], self)
    }
}

impl<'de> Visitor<'de> for FileSeed<'_> {
    type Value = Contents;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a model, written as Purlin(version: 2, elements: [...])")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut version = None;
        let mut next_id = None;
        let mut drafts = None;
        while let Some(key) = map.next_key()? {
            match key {
                Key::Version => set_once(&mut version, readable_version(map.next_value()?)?)?,
                Key::NextId => set_once(&mut next_id, map.next_value()?)?,
                Key::Elements => {
                    let seed = ElementsSeed { store: self.store };
                    set_once(&mut drafts, map.next_value_seed(seed)?)?;
                }
            }
        }
        if version.is_none() {
            return Err(Error::missing_field("version"));
        }
        Ok(Contents {
            drafts: drafts.ok_or_else(|| Error::missing_field("elements"))?,
            next_id: next_id.unwrap_or(1),
        })
    }
}

/// Keeps the value of a field, and refuses a second one.
fn set_once<T, E: Error>(field: &mut Option<T>, value: T) -> Result<(), E> {
    if field.is_some() {
        return Err(E::custom("this field is given twice"));
    }
    *field = Some(value);
    Ok(())
}

/// Passes a version that this program reads, and refuses any other.
fn readable_version<E: Error>(version: u32) -> Result<u32, E> {
    if version == 0 {
        return Err(E::custom("versions count from 1"));
    }
    if version > VERSION {
        return Err(E::custom(format!(
            "{NEWER_VERSION} {version} of the format, and this Purlin reads up to {VERSION}"
        )));
    }
    Ok(version)
}

/// Reads the list of elements.
struct ElementsSeed<'w> {
    store: Store<'w>,
}

impl<'de> DeserializeSeed<'de> for ElementsSeed<'_> {
    type Value = Vec<Draft>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for ElementsSeed<'_> {
    type Value = Vec<Draft>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of elements")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut drafts = Vec::new();
        while let Some(draft) = list.next_element_seed(DraftSeed(self.store))? {
            drafts.push(draft);
        }
        Ok(drafts)
    }
}
