//! Positions along a member that a script gives as lengths.
//!
//! A model holds each such position as a fraction, with the [`Measure`] that it keeps. This module
//! rewrites `at: FromStart(1, 3)` and its like into that saved form.

use purlin_core::{ElementId, Entity, Finding, Measure, Result, SAME_POINT, Store, codes};
use purlin_structure::DefinedCurve;
use serde_json::{Value, json};

use crate::data::bad_data;
use crate::{Data, Select};

/// Rewrites the lengths among the fields of an element, if there are any. `element` is `None` for
/// one that is being added.
pub(crate) fn rewrite(store: Store<'_>, element: Option<Entity>, fields: &mut Data) -> Result<()> {
    for key in ["at", "span"] {
        if let Some((measure, distances)) = fields.get(key).and_then(lengths_in) {
            let ruler = Ruler::of(store, host_of(store, fields)?, measure)?;
            place_load(&ruler, key, &distances, fields)?;
        }
    }
    if let Some(member) = element {
        rewrite_rigid_zones(store, member, fields)?;
        rewrite_segments(store, member, fields)?;
    }
    Ok(())
}

/// The measure and the contents of a value such as `FromStart(1, 3)`. `None` for any other value.
fn lengths_in(value: &Value) -> Option<(Measure, Value)> {
    let (name, contents) = value.as_object()?.iter().next()?;
    match name.as_str() {
        "FromStart" => Some((Measure::FromStart, contents.clone())),
        "FromEnd" => Some((Measure::FromEnd, contents.clone())),
        _ => None,
    }
}

/// The element that the field `host` names.
fn host_of(store: Store<'_>, fields: &Data) -> Result<Entity> {
    let Some(host) = fields.get("host") else {
        return Err(bad_data("a position that is a length needs a `host`").into());
    };
    let host: Select = serde_json::from_value(host.clone()).map_err(bad_data)?;
    Ok(host.one::<ElementId>(store)?.entity())
}

/// Turns distances from one end of a curve into fractions.
struct Ruler<'w> {
    store: Store<'w>,
    curve: Entity,
    length: f64,
    measure: Measure,
}

impl<'w> Ruler<'w> {
    fn of(store: Store<'w>, curve: Entity, measure: Measure) -> Result<Self> {
        Ok(Self {
            store,
            curve,
            length: DefinedCurve::of(store, curve)?.length(),
            measure,
        })
    }

    /// The fraction from the start that a distance comes to. Refused unless it is on the curve.
    fn fraction(&self, distance: &Value) -> Result<f64> {
        let Some(distance) = distance.as_f64() else {
            return Err(bad_data(format!("{distance} is not a length")).into());
        };
        if !(0.0..=self.length + SAME_POINT).contains(&distance) {
            return Err(self.too_short_for(distance).into());
        }
        Ok(self.measure.fraction(distance, self.length).clamp(0.0, 1.0))
    }

    fn too_short_for(&self, distance: f64) -> Finding {
        let fault = format!(
            "is {:.6} m long, and has no place at {distance} m",
            self.length
        );
        self.store.error(self.curve, codes::BAD_POSITION, fault)
    }
}

/// Sets the field `key` of a load, and its measure, from one distance or from two.
fn place_load(ruler: &Ruler, key: &str, distances: &Value, fields: &mut Data) -> Result<()> {
    let place = if let Value::Array(ends) = distances {
        let mut span: Vec<f64> = (ends.iter())
            .map(|end| ruler.fraction(end))
            .collect::<Result<_>>()?;
        if ruler.measure == Measure::FromEnd {
            span.reverse();
        }
        json!(span)
    } else {
        json!(first_of_row(ruler, distances, fields)?)
    };
    let place = match key {
        "at" => json!({ "Curve": place }),
        _ => place,
    };
    fields.insert(key.into(), place);
    fields.insert("measure".into(), json!(ruler.measure));
    Ok(())
}

/// The fraction at which a point load lies. If it repeats every so many metres, as in `(count: 3,
/// every: 0.5)`, the row runs away from the end that it is measured from. That is rewritten as a
/// spacing, and the fraction is that of the copy that is nearest to the start.
fn first_of_row(ruler: &Ruler, distance: &Value, fields: &mut Data) -> Result<f64> {
    let first = ruler.fraction(distance)?;
    let Some(Value::Object(repeat)) = fields.get_mut("repeat") else {
        return Ok(first);
    };
    let Some(every) = repeat.shift_remove("every") else {
        return Ok(first);
    };
    let count = repeat.get("count").and_then(Value::as_f64);
    let (Some(distance), Some(every), Some(count)) = (distance.as_f64(), every.as_f64(), count)
    else {
        return Err(bad_data("a row of loads needs numbers for `count` and `every`").into());
    };
    repeat.insert("spacing".into(), json!(every / ruler.length));
    let last = ruler.fraction(&json!(distance + (count - 1.0) * every))?;
    Ok(first.min(last))
}

/// Rewrites `rigid_zones: Lengths(start: 0.3, end: 0.2)`.
fn rewrite_rigid_zones(store: Store<'_>, member: Entity, fields: &mut Data) -> Result<()> {
    let lengths = fields
        .get("rigid_zones")
        .and_then(|zones| zones.get("Lengths"));
    let Some(Value::Object(lengths)) = lengths else {
        return Ok(());
    };
    let ruler = Ruler::of(store, member, Measure::FromStart)?;
    let mut zones = Data::new();
    for (end, length) in lengths {
        zones.insert(end.clone(), json!(ruler.fraction(length)?));
    }
    fields.insert("rigid_zones".into(), zones.into());
    fields.insert("zone_measure".into(), "Lengths".into());
    Ok(())
}

/// Rewrites each `until: FromStart(1.2)` or `until: FromEnd(1.2)` among the segments of a member.
fn rewrite_segments(store: Store<'_>, member: Entity, fields: &mut Data) -> Result<()> {
    let aspect = fields.get_mut("segments");
    let Some(Value::Array(segments)) = aspect.and_then(|aspect| aspect.get_mut("segments")) else {
        return Ok(());
    };
    for segment in segments.iter_mut().filter_map(Value::as_object_mut) {
        if let Some((measure, distance)) = segment.get("until").and_then(lengths_in) {
            let until = Ruler::of(store, member, measure)?.fraction(&distance)?;
            segment.insert("until".into(), json!(until));
            segment.insert("measure".into(), json!(measure));
        }
    }
    Ok(())
}
