//! The variants of [`Edit`] and their fields, as `serde` knows them, so that a new edit needs no
//! code here.

use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error as _, VariantAccess, Visitor};

use crate::Edit;

/// The names of an enum's variants, or of a variant's fields, in the order of their declaration.
type Names = &'static [&'static str];

/// How scripts call one kind of edit.
pub(super) struct Signature {
    /// The name of its function, such as `split_member`.
    pub(super) function: String,
    /// The name of its variant, such as `SplitMember`.
    pub(super) variant: &'static str,
    /// The names of its fields. There are none if it is not a struct variant.
    pub(super) fields: Names,
}

/// The signature of each edit.
pub(super) fn signatures() -> impl Iterator<Item = Signature> {
    probe_names(None).iter().map(|&variant| Signature {
        function: snake_case(variant),
        variant,
        fields: probe_names(Some(variant)),
    })
}

/// A name such as `SplitMember` as `split_member`.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// The names of the fields of one variant of [`Edit`]. Given `None`, the names of all the variants.
fn probe_names(variant: Option<&'static str>) -> Names {
    let mut names: Names = &[];
    let _always_refused = Edit::deserialize(Probe {
        variant,
        names: &mut names,
    });
    names
}

/// A deserialiser that only notes the names that it is asked for: those of the variants, or of one
/// variant's fields. It never gives a value.
struct Probe<'a> {
    /// The variant that it claims to hold. With `None` it notes the names of the variants instead.
    variant: Option<&'static str>,
    /// Where it notes the names.
    names: &'a mut Names,
}

/// Ends the deserialisation, with an error that nobody reads.
fn stop<T>() -> Result<T, Error> {
    Err(Error::custom(""))
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        stop()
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
        stop()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'de> EnumAccess<'de> for Probe<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        // `deserialize_enum` comes here only if there is a variant.
        let name = StrDeserializer::new(self.variant.unwrap_or_default());
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'de> VariantAccess<'de> for Probe<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        stop()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, _: S) -> Result<S::Value, Error> {
        stop()
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Result<V::Value, Error> {
        stop()
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, _: V) -> Result<V::Value, Error> {
        *self.names = fields;
        stop()
    }
}
