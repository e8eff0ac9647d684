//! Adding and changing elements of any kind, by way of their saved form.

use purlin_core::internal::{
    AddDrafts, DraftSeed, ErrorInternals, HOST_ASPECTS_KEY, NameLookups, SaveElements,
    hint_from_serde,
};
use purlin_core::{Entity, Error, Finding, Result, Store, Transaction, codes};
use serde::Deserialize;
use serde::de::DeserializeSeed;
use serde_json::{Value, json};

use crate::{Data, Edit, lengths};

/// The finding for data that serde cannot read or write, with a hint where its message allows one.
pub(crate) fn bad_data(error: impl std::fmt::Display) -> Finding {
    let finding = Finding::error(codes::BAD_SCRIPT, error.to_string());
    if finding.message.contains("expected string or map") {
        finding.hint("a choice goes here, such as Fraction(0.5), or in Rhai #{Fraction: 0.5}")
    } else if finding.message.contains("expected a sequence") {
        finding.hint("a list goes here, in square brackets")
    } else {
        hint_from_serde(finding)
    }
}

/// An edit from plain data.
pub(crate) fn edit_from(value: Value) -> Result<Edit, Box<Finding>> {
    // An edit all of whose fields are optional may be written as a bare word.
    let mut value = match value {
        Value::String(word) => json!({ word: {} }),
        other => other,
    };
    // `Connect(solids: true)` is the variant `ConnectSolids`, since a further field of `Connect`
    // would break the hosts that build it.
    if let Some(Value::Object(fields)) = value.get_mut("Connect")
        && let Some(&Value::Bool(solids)) = fields.get("solids")
    {
        fields.shift_remove("solids");
        if solids {
            value = json!({ "ConnectSolids": fields });
        }
    }
    Edit::deserialize(value).map_err(|error| Box::new(bad_data(error)))
}

/// The fields and aspects of an element, with each handle as `text_of` gives it, or else as an id.
/// The aspect `custom`, which holds the components of hosts, is left out.
pub fn fields_of(
    store: Store<'_>,
    element: Entity,
    text_of: &dyn Fn(Entity) -> Option<String>,
) -> Result<Data> {
    let fields = store.save_one(element, text_of, |saved| {
        let mut fields = match serde_json::to_value(saved.value)? {
            Value::Object(fields) => fields,
            // An element that is not saved as a map has no named fields.
            _ => Data::new(),
        };
        for (key, value) in saved
            .aspects
            .iter()
            .filter(|(key, _)| *key != HOST_ASPECTS_KEY)
        {
            fields.insert((*key).into(), serde_json::to_value(value)?);
        }
        Ok::<_, serde_json::Error>(fields)
    });
    Ok(fields?.map_err(bad_data)?)
}

/// Adds an element that is given as a map with one key: its kind, with its fields as the value.
pub(crate) fn add(tx: &mut Transaction, element: &Data) -> Result<Entity> {
    if element.len() != 1 {
        let message =
            "an element is written as its kind with its fields, as in Vertex(point: (0, 0, 0))";
        return Err(bad_data(message).into());
    }
    let mut element = element.clone();
    for fields in element.values_mut().filter_map(Value::as_object_mut) {
        lengths::rewrite(tx.store(), None, fields)?;
    }
    // A draft is an element that has been read but is not yet in the model. Adding it is refused if
    // it gives an id of its own, or is a second Structure.
    let draft = DraftSeed(tx.store())
        .deserialize(Value::Object(element))
        .map_err(bad_data)?;
    tx.add_draft(draft)
}

/// Sets some fields and aspects of an element, by merging them into its saved form and reading that
/// back. A null takes an aspect away, or puts a field back to its default.
pub(crate) fn set(tx: &mut Transaction, element: Entity, values: &Data) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let store = tx.store();
    // Handles are written as ids, which read back as the same elements.
    let mut fields = fields_of(store, element, &|_| None)?;
    let warnings = [
        remove_outdated_properties(store, element, &mut fields, values),
        overridden_section(store, element, &fields, values),
    ];

    merge(&mut fields, values);
    lengths::rewrite(store, Some(element), &mut fields)?;
    // A null is left over where there was nothing to take away. If its key names an aspect, that is
    // no fault and it is dropped. Any other null stays, so that a misspelt key is refused.
    let is_aspect = |key: &str| store.aspect_keys().any(|aspect| aspect == key);
    fields.retain(|key, value| !(value.is_null() && is_aspect(key)));

    let saved_form = Data::from_iter([(store.kind(element).to_owned(), Value::Object(fields))]);
    let draft = DraftSeed(store)
        .deserialize(Value::Object(saved_form))
        .map_err(|error| Error::from(bad_data(error)).concerning(store, element))?;
    let keys_taken_away: Vec<&str> = values
        .iter()
        .filter(|(_, value)| value.is_null())
        .map(|(key, _)| key.as_str())
        .collect();
    // Of these keys, the ones that name aspects are taken off the element. The rest are ignored.
    tx.apply_draft(element, draft, &keys_taken_away)?;
    for warning in warnings.into_iter().flatten() {
        tx.report(warning);
    }
    Ok(())
}

/// If `values` give a profile another shape, takes its designation and its stated properties out of
/// `fields`. Stated properties win over a shape, so a new one would change nothing if they stayed.
///
/// Returns a warning if that loses anything which `values` do not give anew.
fn remove_outdated_properties(
    store: Store<'_>,
    element: Entity,
    fields: &mut Data,
    values: &Data,
) -> Option<Finding> {
    let profile = fields.get_mut("profile")?.as_object_mut()?;
    let changes = values.get("profile")?.as_object()?;
    let new_shape = changes.get("shape")?;
    if new_shape.is_null() || profile.get("shape") == Some(new_shape) {
        return None;
    }
    let mut lost = Vec::new();
    for (key, words) in [
        ("designation", "designation"),
        ("stated", "stated properties"),
    ] {
        let was_there = profile.shift_remove(key).is_some();
        if was_there && !changes.contains_key(key) {
            lost.push(words);
        }
    }
    if lost.is_empty() {
        return None;
    }
    let message = format!(
        "{} has a new shape, and loses the {} of the old one",
        store.describe(element),
        lost.join(" and ")
    );
    Some(Finding::warning(codes::LOST, message).about(store, element))
}

/// A warning if `values` set the section of a member and leave its segments, whose sections win.
fn overridden_section(
    store: Store<'_>,
    element: Entity,
    fields: &Data,
    values: &Data,
) -> Option<Finding> {
    let keeps_segments = fields.contains_key("segments") && !values.contains_key("segments");
    if !(values.contains_key("section") && keeps_segments) {
        return None;
    }
    let member = store.describe(element);
    let message = format!("{member} keeps the sections of its segments, and they count");
    let warning = Finding::warning(codes::ASSUMED, message).about(store, element);
    Some(warning.hint("set its segments too, or to None"))
}

/// Merges new values into fields. A struct is merged with the struct that is there, and a variant
/// with the same variant. A null removes a field that is there, and anything else is put in whole.
fn merge(fields: &mut Data, values: &Data) {
    for (key, value) in values {
        match (fields.get_mut(key), value) {
            (Some(Value::Object(old)), Value::Object(new))
                if variant_name(old) == variant_name(new) =>
            {
                merge(old, new);
            }
            (Some(_), Value::Null) => {
                fields.shift_remove(key);
            }
            _ => {
                fields.insert(key.clone(), value.clone());
            }
        }
    }
}

/// The name of the enum's variant that a map stands for, or `None` if it is a struct. A variant is
/// a map with one key that starts with a capital. The name of a field never starts with one.
fn variant_name(map: &Data) -> Option<&String> {
    let key = map.keys().next()?;
    if map.len() == 1 && key.starts_with(char::is_uppercase) {
        Some(key)
    } else {
        None
    }
}

/// The data with the id of an element in place of every `"$"`.
pub(crate) fn substitute(data: &Data, id: u64) -> Data {
    data.iter()
        .map(|(key, value)| (key.clone(), substitute_in_value(value, id)))
        .collect()
}

/// The value with the id of an element in place of every `"$"`, however deep that lies.
fn substitute_in_value(value: &Value, id: u64) -> Value {
    match value {
        Value::String(text) if text == "$" => id.into(),
        Value::Array(list) => list
            .iter()
            .map(|entry| substitute_in_value(entry, id))
            .collect(),
        Value::Object(fields) => substitute(fields, id).into(),
        other => other.clone(),
    }
}
