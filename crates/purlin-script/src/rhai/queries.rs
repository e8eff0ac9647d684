//! What a script can ask of the model.

use purlin_core::internal::{ErrorInternals, NameLookups};
use purlin_core::{Edge, ElementId, Entity, Face, Result, Store, Vertex, codes};
use purlin_loads::Resultants;
use purlin_structure::{DefinedCurve, DefinedSurface, StructureQueries};
use purlin_topology::TopologyQueries;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Select;
use crate::data::{bad_data, fields_of};

pub(super) type Query = fn(Store<'_>, Value) -> Result<Value>;

/// Each function's name, and whether it takes a selector.
pub(super) const QUERIES: [(&str, bool, Query); 6] = [
    ("select", true, |store, which| {
        Ok(references(store, selector(which)?.entities(store)?))
    }),
    ("element", true, |store, which| {
        element(store, one(store, which)?)
    }),
    ("meeting_at", true, |store, which| {
        Ok(references(store, store.meeting_at(one(store, which)?)))
    }),
    ("resultant", true, resultant),
    ("storeys", false, |store, _| {
        Ok(references(
            store,
            store.storeys().into_iter().map(Entity::from).collect(),
        ))
    }),
    ("findings", false, |store, _| Ok(json!(store.check()))),
];

fn selector(value: Value) -> Result<Select> {
    Ok(Select::deserialize(value).map_err(bad_data)?)
}

fn one(store: Store<'_>, which: Value) -> Result<Entity> {
    Ok(selector(which)?.one::<ElementId>(store)?.entity())
}

fn text_for(store: Store<'_>, entity: Entity) -> Option<String> {
    let name = store
        .name(entity)
        .filter(|name| store.named(name).len() == 1);
    name.map(Into::into)
        .or_else(|| store.id(entity).map(|id| id.to_string()))
}

/// An element as a script holds it: its name if no other has that, and otherwise `#id`.
pub(super) fn reference(store: Store<'_>, entity: Entity) -> Value {
    text_for(store, entity).into()
}

fn references(store: Store<'_>, entities: Vec<Entity>) -> Value {
    entities
        .into_iter()
        .map(|entity| reference(store, entity))
        .collect()
}

/// A total with something left out is refused, since a script would go on to compute with it.
fn resultant(store: Store<'_>, which: Value) -> Result<Value> {
    let mut resultants = Resultants::new(store);
    let total = resultants.of(one(store, which)?)?;
    purlin_core::Error::if_any(
        resultants
            .findings()
            .iter()
            .filter(|f| f.code == codes::MISSING_PROPERTY)
            .cloned()
            .map(|mut finding| {
                finding.severity = purlin_core::Severity::Error;
                finding
            })
            .collect(),
    )?;
    Ok(json!({"force": total.force, "moment": total.moment}))
}

/// Its fields and aspects, and what can be measured of it.
fn element(store: Store<'_>, entity: Entity) -> Result<Value> {
    let mut fields = Value::from(fields_of(store, entity, &|target| text_for(store, target))?);
    (fields["id"], fields["element_kind"]) = (json!(store.id(entity)), store.kind(entity).into());
    let vertices: Vec<Entity> = store
        .extent(entity)?
        .vertices
        .into_iter()
        .map(Entity::from)
        .collect();
    fields["points"] = vertices
        .iter()
        .filter_map(|v| Some(json!(store.cast::<Vertex>(*v)?.point)))
        .collect();
    if store.cast::<Face>(entity).is_none() {
        fields["vertices"] = references(store, vertices);
    }
    if let Ok(line) = DefinedCurve::of(store, entity) {
        fields["length"] = line.length().into();
    } else if let Some(edge) = store.cast::<Edge>(entity) {
        fields["length"] = edge.curve()?.length().into();
    } else if let Ok(surface) = DefinedSurface::of(store, entity) {
        (fields["area"], fields["normal"]) = (surface.area()?.into(), json!(surface.axes().t()));
    } else if let Some(face) = store.cast::<Face>(entity) {
        (fields["area"], fields["normal"]) = (face.area()?.into(), json!(face.normal()?));
    }
    Ok(fields)
}
