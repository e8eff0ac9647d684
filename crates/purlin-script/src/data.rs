//! Adding and changing elements of any kind, by way of their saved form.

use purlin_core::internal::{
    AddDrafts, DraftSeed, ErrorInternals, NameLookups, SaveElements, hint_from_serde,
};
use purlin_core::{Entity, Finding, Result, Store, Transaction, codes};
use serde::de::DeserializeSeed;
use serde_json::Value;

use crate::Data;

pub(crate) fn bad_data(error: impl std::fmt::Display) -> Finding {
    let finding = Finding::error(codes::BAD_SCRIPT, error.to_string());
    match &finding.message {
        text if text.contains("expected string or map") => {
            finding.hint("a choice goes here, such as Fraction(0.5), or in Rhai #{Fraction: 0.5}")
        }
        text if text.contains("expected a sequence") => {
            finding.hint("a list goes here, in square brackets")
        }
        _ => hint_from_serde(finding),
    }
}

/// The fields and aspects of an element, with each handle as `text` gives it, or else as an id.
pub fn fields_of(
    store: Store<'_>,
    element: Entity,
    text: &dyn Fn(Entity) -> Option<String>,
) -> Result<Data> {
    let fields = store.save_one(element, text, |saved| {
        let mut fields = match serde_json::to_value(saved.value)? {
            Value::Object(fields) => fields,
            _ => Data::new(),
        };
        for (key, value) in saved.aspects.iter().filter(|(key, _)| *key != "custom") {
            fields.insert((*key).into(), serde_json::to_value(value)?);
        }
        Ok::<_, serde_json::Error>(fields)
    });
    Ok(fields?.map_err(bad_data)?)
}

pub(crate) fn add(tx: &mut Transaction, element: &Data) -> Result<Entity> {
    if element.len() != 1 {
        return Err(bad_data(
            "an element is written as its kind with its fields, as in Vertex(point: (0, 0, 0))",
        )
        .into());
    }
    let draft = DraftSeed(tx.store())
        .deserialize(Value::Object(element.clone()))
        .map_err(bad_data)?;
    tx.add_draft(draft)
}

/// The name of an enum's variant starts with a capital, and that of a field does not.
fn variant(value: &Data) -> Option<&String> {
    value
        .keys()
        .next()
        .filter(|key| value.len() == 1 && key.starts_with(char::is_uppercase))
}

fn merge(own: &mut Data, values: &Data) {
    for (key, value) in values {
        match (own.get_mut(key), value) {
            (Some(Value::Object(inner)), Value::Object(new)) if variant(inner) == variant(new) => {
                merge(inner, new);
            }
            (Some(_), Value::Null) => drop(own.shift_remove(key)),
            _ => drop(own.insert(key.clone(), value.clone())),
        }
    }
}

/// Stated properties win over a section's shape, so a new shape would change nothing if the old
/// ones stayed.
fn drop_outdated(fields: &mut Data, values: &Data) -> Vec<&'static str> {
    let (Some(Value::Object(own)), Some(Value::Object(new))) =
        (fields.get_mut("profile"), values.get("profile"))
    else {
        return Vec::new();
    };
    let reshaped = new
        .get("shape")
        .is_some_and(|shape| !shape.is_null() && own.get("shape") != Some(shape));
    let keys = [
        ("designation", "designation"),
        ("stated", "stated properties"),
    ]
    .into_iter()
    .filter(|_| reshaped);
    keys.filter(|(key, _)| own.shift_remove(*key).is_some() && !new.contains_key(*key))
        .map(|(_, words)| words)
        .collect()
}

pub(crate) fn set(tx: &mut Transaction, element: Entity, values: &Data) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let (store, mut fields) = (tx.store(), fields_of(tx.store(), element, &|_| None)?);
    let dropped: Vec<&str> = values
        .iter()
        .filter(|(_, value)| value.is_null())
        .map(|(key, _)| key.as_str())
        .collect();
    let is_overridden = values.contains_key("section")
        && fields.contains_key("segments")
        && !values.contains_key("segments");
    let overridden = is_overridden.then(|| {
        let message = format!(
            "{} keeps the sections of its segments, and they count",
            store.describe(element)
        );
        Finding::warning(codes::ASSUMED, message)
            .about(store, element)
            .hint("set its segments too, or to None")
    });
    let outdated = drop_outdated(&mut fields, values);
    merge(&mut fields, values);
    // Any other key stays, so that a misspelt one is refused.
    fields
        .retain(|key, value| !(value.is_null() && store.aspect_keys().any(|aspect| aspect == key)));
    let whole = Value::Object(
        [(store.kind(element).to_owned(), Value::Object(fields))]
            .into_iter()
            .collect(),
    );
    let draft = DraftSeed(store)
        .deserialize(whole)
        .map_err(|error| purlin_core::Error::from(bad_data(error)).concerning(store, element))?;
    let finding = (!outdated.is_empty()).then(|| {
        let message = format!(
            "{} has a new shape, and loses the {} of the old one",
            store.describe(element),
            outdated.join(" and ")
        );
        Finding::warning(codes::LOST, message).about(store, element)
    });
    tx.apply_draft(element, draft, &dropped).map(|()| {
        finding
            .into_iter()
            .chain(overridden)
            .for_each(|finding| tx.report(finding));
    })
}

/// The data with the id of an element in place of every `"$"`.
pub(crate) fn substitute(data: &Data, id: u64) -> Data {
    fn within(value: &Value, id: u64) -> Value {
        match value {
            Value::String(text) if text == "$" => id.into(),
            Value::Array(items) => items.iter().map(|item| within(item, id)).collect(),
            Value::Object(fields) => substitute(fields, id).into(),
            other => other.clone(),
        }
    }
    data.iter()
        .map(|(key, value)| (key.clone(), within(value, id)))
        .collect()
}
