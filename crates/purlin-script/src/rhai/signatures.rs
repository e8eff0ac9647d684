//! The variants of [`Edit`] and their fields, as `serde` knows them, so that a new edit needs no
//! code here.

use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error as _, VariantAccess, Visitor};

use crate::Edit;

type Names = &'static [&'static str];

/// A deserialiser that only notes the names that it is asked for: those of the variants, or of one
/// variant's fields.
struct Probe<'a> {
    variant: Option<&'static str>,
    names: &'a mut Names,
}

fn done<T>() -> Result<T, Error> {
    Err(Error::custom(""))
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        done()
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if self.variant.is_some() {
            return visitor.visit_enum(self);
        }
        *self.names = variants;
        done()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'de> EnumAccess<'de> for Probe<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((
            seed.deserialize(StrDeserializer::new(self.variant.unwrap_or_default()))?,
            self,
        ))
    }
}

impl<'de> VariantAccess<'de> for Probe<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        done()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, _: S) -> Result<S::Value, Error> {
        done()
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Result<V::Value, Error> {
        done()
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, _: V) -> Result<V::Value, Error> {
        *self.names = fields;
        done()
    }
}

fn names(variant: Option<&'static str>) -> Names {
    let mut names: Names = &[];
    let _always_refused = Edit::deserialize(Probe {
        variant,
        names: &mut names,
    });
    names
}

/// For each edit: the name of its function, its own name, and its fields.
pub(super) fn all() -> impl Iterator<Item = (String, &'static str, Names)> {
    names(None).iter().map(|variant| {
        let letters = variant.chars().flat_map(|c| {
            c.is_uppercase()
                .then_some('_')
                .into_iter()
                .chain(c.to_lowercase())
        });
        (letters.skip(1).collect(), *variant, names(Some(variant)))
    })
}
