//! What a script can ask of the model.

use purlin_core::internal::{ErrorInternals, NameLookups};
use purlin_core::{
    Edge, ElementId, Entity, Error, Face, Finding, Result, Severity, Store, Vertex, codes,
};
use purlin_loads::Resultants;
use purlin_structure::{DefinedCurve, DefinedSurface, StructureQueries};
use purlin_topology::TopologyQueries;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Select;
use crate::data::{bad_data, fields_of};

/// A function of scripts that reads the model.
#[derive(Clone, Copy)]
pub(super) struct Query {
    /// What scripts call it.
    pub(super) name: &'static str,
    /// 1 if it takes a selector, and otherwise 0.
    pub(super) argument_count: usize,
    /// Works out its value from that selector, or from null, and adds any warnings to the list.
    pub(super) answer: fn(Store<'_>, Value, &mut Vec<Finding>) -> Result<Value>,
}

pub(super) const QUERIES: [Query; 6] = [
    Query {
        name: "select",
        argument_count: 1,
        answer: select,
    },
    Query {
        name: "element",
        argument_count: 1,
        answer: element,
    },
    Query {
        name: "meeting_at",
        argument_count: 1,
        answer: meeting_at,
    },
    Query {
        name: "resultant",
        argument_count: 1,
        answer: resultant,
    },
    Query {
        name: "storeys",
        argument_count: 0,
        answer: storeys,
    },
    Query {
        name: "findings",
        argument_count: 0,
        answer: findings,
    },
];

/// The names or ids of all that a selector finds.
fn select(store: Store<'_>, selector: Value, _: &mut Vec<Finding>) -> Result<Value> {
    let selected = parse_selector(selector)?.entities(store)?;
    Ok(references(store, selected))
}

/// The fields and aspects of the one selected element, with its id, its kind, its points, and what
/// can be measured of it.
fn element(store: Store<'_>, selector: Value, _: &mut Vec<Finding>) -> Result<Value> {
    let entity = select_one(store, selector)?;
    let mut fields = Value::from(fields_of(store, entity, &|target| {
        name_or_id(store, target)
    })?);
    fields["id"] = json!(store.id(entity));
    fields["element_kind"] = store.kind(entity).into();

    // An extent lists only Vertices that are in the model, so the cast below leaves none out.
    let vertices = store.extent(entity)?.vertices;
    fields["points"] = vertices
        .iter()
        .filter_map(|vertex| store.cast::<Vertex>(vertex.entity()))
        .map(|vertex| json!(vertex.point))
        .collect();
    // A Face has a field of this name already, for its inner Vertices.
    if store.cast::<Face>(entity).is_none() {
        fields["vertices"] = references(store, vertices);
    }

    if let Ok(line) = DefinedCurve::of(store, entity) {
        fields["length"] = line.length().into();
    } else if let Some(edge) = store.cast::<Edge>(entity) {
        fields["length"] = edge.curve()?.length().into();
    } else if let Ok(surface) = DefinedSurface::of(store, entity) {
        // The area is in m², less any openings.
        fields["area"] = surface.area()?.into();
        fields["normal"] = json!(surface.axes().t());
    } else if let Some(face) = store.cast::<Face>(entity) {
        fields["area"] = face.area()?.into();
        fields["normal"] = json!(face.normal()?);
    }
    Ok(fields)
}

/// The names or ids of the members, supports and other elements that lie on the one selected
/// Vertex, Edge or Face.
fn meeting_at(store: Store<'_>, selector: Value, _: &mut Vec<Finding>) -> Result<Value> {
    let topology = select_one(store, selector)?;
    Ok(references(store, store.meeting_at(topology)))
}

/// The force in N, and the moment about the origin in Nm, of the one selected load, group, case or
/// combination. Both are in the model's axes. The total is refused if a section, thickness or
/// density that it needs is not known, since a script would go on to compute with it. Other
/// warnings, such as that a load misses its surface, are passed on.
fn resultant(store: Store<'_>, selector: Value, warnings: &mut Vec<Finding>) -> Result<Value> {
    let mut resultants = Resultants::new(store);
    let total = resultants.of(select_one(store, selector)?)?;
    let mut refusals = Vec::new();
    for finding in resultants.findings() {
        if finding.code == codes::MISSING_PROPERTY {
            let mut refusal = finding.clone();
            refusal.severity = Severity::Error;
            refusals.push(refusal);
        } else {
            warnings.push(finding.clone());
        }
    }
    Error::if_any(refusals)?;
    Ok(json!({"force": total.force, "moment": total.moment}))
}

/// The names or ids of the storeys, from the lowest to the highest.
fn storeys(store: Store<'_>, _: Value, _: &mut Vec<Finding>) -> Result<Value> {
    Ok(references(store, store.storeys()))
}

/// All that a check of the model finds, as it stands.
fn findings(store: Store<'_>, _: Value, _: &mut Vec<Finding>) -> Result<Value> {
    // If the model breaks a rule, only those errors come, and none of the inspections is run.
    Ok(json!(store.check()))
}

fn parse_selector(selector: Value) -> Result<Select> {
    Ok(Select::deserialize(selector).map_err(bad_data)?)
}

/// The element that a selector finds. Refused if there are more, or none.
fn select_one(store: Store<'_>, selector: Value) -> Result<Entity> {
    Ok(parse_selector(selector)?.one::<ElementId>(store)?.entity())
}

/// An element's name if no other has that, and otherwise `#id`. `None` if it is not in the model.
fn name_or_id(store: Store<'_>, entity: Entity) -> Option<String> {
    if let Some(name) = store.name(entity)
        && store.named(name).len() == 1
    {
        return Some(name.into());
    }
    store.id(entity).map(|id| id.to_string())
}

/// An element as a script holds it: its name if no other has that, and otherwise `#id`.
pub(super) fn reference(store: Store<'_>, entity: Entity) -> Value {
    name_or_id(store, entity).into()
}

/// A list with the name or id of each element.
fn references(store: Store<'_>, elements: impl IntoIterator<Item: Into<Entity>>) -> Value {
    elements
        .into_iter()
        .map(|element| reference(store, element.into()))
        .collect()
}
