//! Reading one element, written as `Kind(id: 1, name: "N1", fields of the kind, aspects)` in any
//! order.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, Error, MapAccess, VariantAccess, Visitor};

use super::KeySpace;
use super::load::Part;
use super::reference::{Reference, collect_references};
use crate::store::schema::TypeIndex;
use crate::{ElementId, Follow, Schema, Store};

/// An element that has been read, with its references not yet resolved.
pub struct Draft {
    pub(super) kind: TypeIndex,
    /// `None` if the text gives none.
    pub(super) id: Option<ElementId>,
    /// The kind component, and then the aspects in the order in which they were read.
    pub(super) parts: Vec<TypedPart>,
    /// What the handles in the parts refer to. Each handle holds its place in this list.
    pub(super) references: Vec<Reference>,
    /// The address of the kind's name in the text, if the deserialiser lent it.
    pub address: Option<usize>,
    /// The line to name in findings.
    pub line: Option<usize>,
}

/// One component of a draft, with its position in the schema.
pub(super) struct TypedPart {
    component: TypeIndex,
    pub(super) value: Box<dyn Part>,
}

impl Draft {
    /// Takes out an aspect that has been read. `None` if the draft has no `T`.
    pub fn take<T: 'static>(&mut self) -> Option<Box<T>> {
        let index = self
            .parts
            .iter()
            .position(|part| (&*part.value as &dyn Any).is::<T>())?;
        let value: Box<dyn Any> = self.parts.remove(index).value;
        // The part was found by its type, so this cannot fail.
        value.downcast().ok()
    }

    /// Adds an aspect that holds no handles.
    pub fn put<T: Follow>(&mut self, store: Store<'_>, aspect: T) -> crate::Result<()> {
        let component = store.state.schema.index_of::<T>()?;
        self.parts.push(TypedPart {
            component,
            value: Box::new(aspect),
        });
        Ok(())
    }

    /// Reads the aspect that a host has registered under a key into the draft. It gives false, and
    /// reads nothing, if no host has registered that key.
    pub fn read_host_aspect<'de, D: Deserializer<'de>>(
        &mut self,
        store: Store<'_>,
        key: &str,
        from: D,
    ) -> Result<bool, D::Error> {
        let schema = &store.state.schema;
        let Some(component) = schema.saved_as(key, KeySpace::Host) else {
            return Ok(false);
        };
        // Each handle that is read adds its name or id to the draft's references, to be resolved
        // later.
        let seed = PartSeed { schema, component };
        let part = collect_references(&mut self.references, || seed.deserialize(from))?;
        self.parts.push(part);
        Ok(true)
    }
}

/// Reads a [`Draft`] of any kind that a model knows.
#[derive(Clone, Copy)]
pub struct DraftSeed<'w>(pub Store<'w>);

/// Reads the name of a kind or of a field, and borrows it from the text if it can.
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
        let mut references = Vec::new();
        // An element reads as a variant of an enum, whose name is its kind.
        let read = || deserializer.deserialize_enum("Element", &[], self);
        let draft = collect_references(&mut references, read)?;
        Ok(Draft {
            references,
            ..draft
        })
    }
}

impl<'de> Visitor<'de> for DraftSeed<'_> {
    type Value = Draft;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an element, such as Vertex(point: (0, 0, 0))")
    }

    /// Reads the name of a kind, and then the fields in its brackets. An unknown kind is refused in
    /// serde's own style, from which a spelling can be suggested.
    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Draft, A::Error> {
        let Self(store) = self;
        let schema = &store.state.schema;
        let (word, fields) = access.variant_seed(Word)?;
        let Some(kind) = schema.kind_saved_as(&word) else {
            let kinds: Vec<&str> = schema.kind_names().collect();
            return Err(Error::custom(format!(
                "`{word}` is not a kind of element: expected `{}`",
                kinds.join("`, `")
            )));
        };
        let address = match word {
            Cow::Borrowed(in_text) => Some(in_text.as_ptr().addr()),
            Cow::Owned(_) => None,
        };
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

/// Reads what stands in the brackets after the kind, into a draft that has only its kind so far.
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

    /// Reads the kind component through a [`Sieve`], which puts the id and the aspects into the
    /// draft on the way. The kind component then goes before the aspects.
    fn visit_map<A: MapAccess<'de>>(mut self, map: A) -> Result<Draft, A::Error> {
        let schema = self.schema;
        let seed = PartSeed {
            schema,
            component: self.draft.kind,
        };
        let sieve = Sieve {
            map,
            schema,
            draft: &mut self.draft,
        };
        let kind_part = seed.deserialize(MapAccessDeserializer::new(sieve))?;
        self.draft.parts.insert(0, kind_part);
        Ok(self.draft)
    }
}

/// Reads one component of a registered type.
struct PartSeed<'w> {
    schema: &'w Schema,
    component: TypeIndex,
}

impl<'de> DeserializeSeed<'de> for PartSeed<'_> {
    type Value = TypedPart;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<TypedPart, D::Error> {
        let Self { schema, component } = self;
        let Some(codec) = schema.types[component].codec else {
            return Err(Error::custom("this type is not saved"));
        };
        let mut source = <dyn erased_serde::Deserializer>::erase(deserializer);
        let value = (codec.read)(&mut source).map_err(Error::custom)?;
        Ok(TypedPart { component, value })
    }
}

/// The fields of an element, as the kind component sees them. The id and the aspects are taken out
/// on the way, and put into the draft.
struct Sieve<'a, A> {
    /// All the fields.
    map: A,
    schema: &'a Schema,
    draft: &'a mut Draft,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Sieve<'_, A> {
    type Error = A::Error;

    /// Reads the id and aspects into the draft until it meets a key that is neither, and gives that
    /// key. Refused if the id or an aspect comes twice.
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        let Self { map, schema, draft } = self;
        while let Some(key) = map.next_key_seed(Word)? {
            let is_repeated;
            if let Some(component) = schema.aspect_saved_as(&key) {
                is_repeated = draft.parts.iter().any(|part| part.component == component);
                draft
                    .parts
                    .push(map.next_value_seed(PartSeed { schema, component })?);
            } else if key == "id" {
                is_repeated = draft.id.is_some();
                draft.id = Some(map.next_value()?);
            } else {
                return seed.deserialize(StrDeserializer::new(&key)).map(Some);
            }
            if is_repeated {
                return Err(Error::custom(format!("`{key}` is given twice")));
            }
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}
