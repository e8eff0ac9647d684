//! Reading one element, written as `Kind(id: 1, name: "N1", fields of the kind, aspects)` in any
//! order.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, VariantAccess, Visitor};

use super::load::Part;
use super::reference::{Reference, collecting};
use crate::store::schema::{Role, TypeIndex};
use crate::{ElementId, Follow, Schema, Store};

/// An element that has been read, with its references not yet resolved.
pub struct Draft {
    pub(super) kind: TypeIndex,
    pub(super) id: Option<ElementId>,
    pub(super) parts: Vec<(TypeIndex, Box<dyn Part>)>,
    pub(super) references: Vec<Reference>,
    /// The address of the kind's name in the text, if the deserialiser lent it.
    pub address: Option<usize>,
    /// The line to name in findings.
    pub line: Option<usize>,
}

impl Draft {
    /// Takes out an aspect that has been read.
    pub fn take<T: 'static>(&mut self) -> Option<Box<T>> {
        let index = self
            .parts
            .iter()
            .position(|(_, part)| (&**part as &dyn Any).is::<T>())?;
        (self.parts.remove(index).1 as Box<dyn Any>).downcast().ok()
    }

    /// Adds an aspect that holds no handles.
    pub fn put<T: Follow>(&mut self, store: Store<'_>, aspect: T) -> crate::Result<()> {
        self.parts
            .push((store.state.schema.index_of::<T>()?, Box::new(aspect)));
        Ok(())
    }

    /// Reads the aspect that a host has registered under a key. False if none has.
    pub fn read_host_aspect<'de, D: Deserializer<'de>>(
        &mut self,
        store: Store<'_>,
        key: &str,
        from: D,
    ) -> Result<bool, D::Error> {
        let Some(ty) = store.state.schema.saved_as(key, true) else {
            return Ok(false);
        };
        let part;
        (part, self.references) = collecting(std::mem::take(&mut self.references), || {
            PartSeed(&store.state.schema, ty).deserialize(from)
        });
        self.parts.push((ty, part?));
        Ok(true)
    }
}

/// Reads a [`Draft`] of any kind that a model knows.
#[derive(Clone, Copy)]
pub struct DraftSeed<'w>(pub Store<'w>);

struct Word;

impl<'de> DeserializeSeed<'de> for Word {
    type Value = Cow<'de, str>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl<'de> Visitor<'de> for Word {
    type Value = Cow<'de, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a word")
    }

    fn visit_borrowed_str<E>(self, word: &'de str) -> Result<Self::Value, E> {
        Ok(word.into())
    }

    fn visit_str<E>(self, word: &str) -> Result<Self::Value, E> {
        Ok(word.to_owned().into())
    }
}

impl<'de> DeserializeSeed<'de> for DraftSeed<'_> {
    type Value = Draft;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Draft, D::Error> {
        let (draft, references) = collecting(Vec::new(), || {
            deserializer.deserialize_enum("Element", &[], self)
        });
        Ok(Draft {
            references,
            ..draft?
        })
    }
}

impl<'de> Visitor<'de> for DraftSeed<'_> {
    type Value = Draft;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an element, such as Vertex(point: (0, 0, 0))")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Draft, A::Error> {
        let (schema, (word, fields)) = (&self.0.state.schema, access.variant_seed(Word)?);
        let Some(kind) = schema
            .saved_as(&word, false)
            .filter(|ty| schema.types[*ty].role != Role::Aspect)
        else {
            let kinds: Vec<_> = schema
                .types
                .iter()
                .filter(|ty| ty.role != Role::Aspect)
                .map(|ty| ty.name)
                .collect();
            return Err(Error::custom(format!(
                "`{word}` is not a kind of element: expected `{}`",
                kinds.join("`, `")
            )));
        };
        let address = matches!(word, Cow::Borrowed(_)).then(|| word.as_ptr().addr());
        let draft = Draft {
            kind,
            id: None,
            parts: Vec::new(),
            references: Vec::new(),
            address,
            line: None,
        };
        fields.struct_variant(&[], Fields { schema, draft })
    }
}

struct Fields<'w> {
    schema: &'w Schema,
    draft: Draft,
}

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = Draft;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the fields of a {}",
            self.schema.types[self.draft.kind].name
        )
    }

    fn visit_map<A: MapAccess<'de>>(mut self, map: A) -> Result<Draft, A::Error> {
        let (schema, kind) = (self.schema, self.draft.kind);
        let value = PartSeed(schema, kind)
            .deserialize(MapAccessDeserializer::new(Sieve(map, &mut self)))?;
        self.draft.parts.insert(0, (kind, value));
        Ok(self.draft)
    }
}

struct PartSeed<'w>(&'w Schema, TypeIndex);

impl<'de> DeserializeSeed<'de> for PartSeed<'_> {
    type Value = Box<dyn Part>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let codec = self.0.types[self.1]
            .codec
            .ok_or_else(|| Error::custom("this type is not saved"))?;
        (codec.read)(&mut <dyn erased_serde::Deserializer>::erase(deserializer))
            .map_err(Error::custom)
    }
}

/// Takes the id and the aspects out of a map, and lets the fields of the kind through.
struct Sieve<'a, 'w, A>(A, &'a mut Fields<'w>);

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Sieve<'_, '_, A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        let Self(map, Fields { schema, draft }) = self;
        while let Some(key) = map.next_key_seed(Word)? {
            let repeated = match schema
                .saved_as(&key, false)
                .filter(|ty| schema.types[*ty].role == Role::Aspect)
            {
                Some(ty) => {
                    let repeated = draft.parts.iter().any(|(other, _)| *other == ty);
                    draft
                        .parts
                        .push((ty, map.next_value_seed(PartSeed(schema, ty))?));
                    repeated
                }
                None if key == "id" => draft.id.replace(map.next_value()?).is_some(),
                None => return seed.deserialize(StrDeserializer::new(&key)).map(Some),
            };
            if repeated {
                return Err(Error::custom(format!("`{key}` is given twice")));
            }
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.0.next_value_seed(seed)
    }
}
