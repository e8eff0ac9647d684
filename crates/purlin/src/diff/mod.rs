//! What differs between two models.

mod describe;
mod matching;

use describe::Side;
use purlin_core::{Finding, Result, Store, codes};
use serde::Serialize;
use serde_json::Value;

/// What has happened to an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names say it all")]
#[non_exhaustive]
pub enum Change {
    Added,
    Removed,
    Changed,
}

/// One field that differs. A value that is absent is null.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FieldChange {
    /// The path to it, such as `body.offset`.
    pub field: String,
    /// Its value in the first model.
    pub before: Value,
    /// Its value in the second.
    pub after: Value,
}

/// One element that differs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// What has happened to it.
    pub change: Change,
    /// Its kind.
    pub kind: &'static str,
    /// Its name or `#id`: in the second model if it was added, and otherwise in the first.
    pub element: String,
    /// For a changed element, the fields that differ.
    pub fields: Vec<FieldChange>,
}

/// What must be added to, removed from and changed in `a` to give `b`.
///
/// Elements are matched by id, then by name, then by place. Points within `tolerance` of each other
/// count as the same, and so do other numbers that agree to nine digits. A Wire or a Sheet counts
/// as a field of its owner.
pub fn diff(a: Store<'_>, b: Store<'_>, tolerance: f64) -> Result<Vec<Difference>> {
    if !(0.0..=1.0).contains(&tolerance) {
        return Err(Finding::error(
            codes::BAD_VALUE,
            format!("the tolerance is {tolerance} m, but must be from 0 to 1 m"),
        )
        .into());
    }
    let (mut sides, mut differences) = ([Side::new(a), Side::new(b)], Vec::new());
    let pairs = matching::pair_up(&mut sides, tolerance)?;
    let [a, b] = &sides;
    let note = |change, side: &Side, entity, fields| Difference {
        change,
        kind: side.store.kind(entity),
        element: side.store.label(entity),
        fields,
    };
    for (old, new) in pairs {
        let fields = compare(&sides, [old, new], tolerance)?;
        differences.extend((!fields.is_empty()).then(|| note(Change::Changed, a, old, fields)));
    }
    for (change, side) in [(Change::Removed, a), (Change::Added, b)] {
        differences.extend(
            side.elements
                .iter()
                .filter(|e| !side.pairs.contains_key(*e))
                .map(|e| note(change, side, *e, Vec::new())),
        );
    }
    // Two members over one Edge, and over two alike, differ in nothing else.
    if differences.is_empty() {
        let (mut fields, [before, after]) = (Vec::new(), sides.each_ref().map(Side::topology));
        compare_values(&mut String::new(), &before, &after, tolerance, &mut fields);
        differences.extend((!fields.is_empty()).then_some(note(
            Change::Changed,
            a,
            a.store.structure()?.entity(),
            fields,
        )));
    }
    Ok(differences)
}

fn compare(
    [a, b]: &[Side; 2],
    [old, new]: [purlin_core::Entity; 2],
    tolerance: f64,
) -> Result<Vec<FieldChange>> {
    let (mut before, mut after, mut fields) = (a.describe(old)?, b.describe(new)?, Vec::new());
    // A format that needs names gives one to what had none.
    if !before.contains_key("name") || !after.contains_key("name") {
        [&mut before, &mut after]
            .into_iter()
            .for_each(|fields| drop(fields.shift_remove("name")));
    }
    compare_values(
        &mut String::new(),
        &before.into(),
        &after.into(),
        tolerance,
        &mut fields,
    );
    for field in &mut fields {
        a.name_references(&mut field.before);
        b.name_references(&mut field.after);
    }
    Ok(fields)
}

fn numbers(value: &Value) -> Option<Vec<f64>> {
    value
        .as_f64()
        .map(|number| vec![number])
        .or_else(|| value.as_array()?.iter().map(Value::as_f64).collect())
}

fn compare_values(
    path: &mut String,
    before: &Value,
    after: &Value,
    tolerance: f64,
    changes: &mut Vec<FieldChange>,
) {
    let mut descend = |step: &str, before: Option<&Value>, after: Option<&Value>| {
        let length = path.len();
        path.push_str(if length == 0 {
            step.trim_start_matches('.')
        } else {
            step
        });
        compare_values(
            path,
            before.unwrap_or(&Value::Null),
            after.unwrap_or(&Value::Null),
            tolerance,
            changes,
        );
        path.truncate(length);
    };
    let same = match (before, after, numbers(before).zip(numbers(after))) {
        _ if before == after => true,
        (_, _, Some((a, b))) if a.len() == b.len() => {
            let norm = |values: &mut dyn Iterator<Item = f64>| {
                values.map(|value| value * value).sum::<f64>().sqrt()
            };
            let (gap, size) = (
                norm(&mut a.iter().zip(&b).map(|(a, b)| a - b)),
                norm(&mut a.iter().copied()),
            );
            let is_place = path.rsplit('.').next().is_some_and(|field| {
                describe::PLACES
                    .iter()
                    .any(|place| field.starts_with(place))
            });
            gap <= if is_place {
                tolerance
            } else if path.contains("profile") {
                1e-9 * size
            } else {
                1e-9 * size + 1e-12
            }
        }
        (Value::Object(a), Value::Object(b), _)
            if a.keys().any(|key| b.contains_key(key)) || a.len() != 1 =>
        {
            a.keys()
                .chain(b.keys().filter(|key| !a.contains_key(*key)))
                .for_each(|key| descend(&format!(".{key}"), a.get(key), b.get(key)));
            true
        }
        (Value::Array(a), Value::Array(b), _) if a.len() == b.len() => {
            (0..a.len())
                .for_each(|index| descend(&format!("[{index}]"), a.get(index), b.get(index)));
            true
        }
        _ => false,
    };
    changes.extend((!same).then(|| FieldChange {
        field: path.clone(),
        before: before.clone(),
        after: after.clone(),
    }));
}
