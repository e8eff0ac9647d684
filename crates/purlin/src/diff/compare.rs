//! Finding the fields in which two matched elements differ.

use purlin_core::{Edge, Entity, Face, Result};
use purlin_script::Data;
use serde::Serialize;
use serde_json::{Value, json};

use super::describe::{POINT_FIELDS, describe};
use super::side::Side;

/// Numbers other than coordinates are the same if they differ by at most this share of their size.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// This is added to the relative tolerance, in the field's SI unit, so that a rounding error counts
/// as zero.
const ABSOLUTE_TOLERANCE: f64 = 1e-12;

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

/// The fields in which `old` of the first model differs from `new` of the second. Points count as
/// the same within `tolerance` metres.
pub(super) fn changed_fields(
    [old_side, new_side]: &[Side; 2],
    [old, new]: [Entity; 2],
    tolerance: f64,
) -> Result<Vec<FieldChange>> {
    // A description has the key `name` only if its element has a name. It refers to other elements
    // by the number of their pair, which `name_references` turns into a name or an id.
    let mut before = describe(old_side, old)?;
    let mut after = describe(new_side, new)?;
    // A format that needs names gives one to what had none, which is no change.
    if !before.contains_key("name") || !after.contains_key("name") {
        before.shift_remove("name");
        after.shift_remove("name");
    }
    let mut changes = changes_between(&before.into(), &after.into(), tolerance);
    for change in &mut changes {
        old_side.name_references(&mut change.before);
        new_side.name_references(&mut change.after);
    }
    Ok(changes)
}

/// How the two models differ in their counts of Edges and of Faces.
pub(super) fn changed_topology(sides: &[Side; 2], tolerance: f64) -> Vec<FieldChange> {
    let [before, after] = sides.each_ref().map(|side| {
        json!({
            "edges": side.store.count::<Edge>(),
            "faces": side.store.count::<Face>(),
        })
    });
    changes_between(&before, &after, tolerance)
}

/// The innermost fields in which two values differ.
fn changes_between(before: &Value, after: &Value, tolerance: f64) -> Vec<FieldChange> {
    let mut comparison = Comparison {
        point_tolerance: tolerance,
        path: String::new(),
        changes: Vec::new(),
    };
    comparison.compare(before, after);
    comparison.changes
}

/// A walk down two values side by side.
struct Comparison {
    /// How far apart two points may be and still count as the same, in metres.
    point_tolerance: f64,
    /// The way from the top to where the walk is, such as `wire.middles[0]`.
    path: String,
    /// What has differed so far.
    changes: Vec<FieldChange>,
}

impl Comparison {
    /// Compares the values at the current path: numbers and vectors within a tolerance, objects and
    /// lists of one shape part by part, and anything else as a whole.
    fn compare(&mut self, before: &Value, after: &Value) {
        if before == after {
            return;
        }
        if let Some(old) = as_vector(before)
            && let Some(new) = as_vector(after)
            && old.len() == new.len()
        {
            if !self.are_close(&old, &new) {
                self.record(before, after);
            }
            return;
        }
        match (before, after) {
            (Value::Object(old), Value::Object(new)) if !is_another_variant(old, new) => {
                let added_keys = new.keys().filter(|key| !old.contains_key(*key));
                for key in old.keys().chain(added_keys) {
                    // A field that is absent counts as null, which is what indexing gives.
                    self.descend(&format!(".{key}"), &before[key], &after[key]);
                }
            }
            (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
                for (index, (old, new)) in old.iter().zip(new).enumerate() {
                    self.descend(&format!("[{index}]"), old, new);
                }
            }
            // Texts, flags, lists of two lengths, two variants, or values of two types.
            _ => self.record(before, after),
        }
    }

    /// Compares two parts that lie one `step` down, such as `.offset` or `[2]`, and comes back up.
    fn descend(&mut self, step: &str, before: &Value, after: &Value) {
        let parent_length = self.path.len();
        if self.path.is_empty() {
            self.path.push_str(step.trim_start_matches('.'));
        } else {
            self.path.push_str(step);
        }
        self.compare(before, after);
        self.path.truncate(parent_length);
    }

    /// Whether |old − new| is within the tolerance of the field at the current path. The two lists
    /// are of one length.
    ///
    /// A field whose name starts with one of [`POINT_FIELDS`] (`point`, `middles`, `place` or
    /// `centre`) gets the tolerance for points. That goes by the name alone, so it covers every
    /// number in such a field. Any other field gets a tolerance in proportion to |old|.
    fn are_close(&self, old: &[f64], new: &[f64]) -> bool {
        let gap = norm(old.iter().zip(new).map(|(old, new)| old - new));
        let size = norm(old.iter().copied());
        // Splitting always gives at least one part, so the default is never used.
        let field = self.path.rsplit('.').next().unwrap_or_default();
        let allowed = if POINT_FIELDS.iter().any(|start| field.starts_with(start)) {
            self.point_tolerance
        } else if self.path.contains("profile") {
            // In SI, the properties of a section can be as small as the absolute tolerance.
            RELATIVE_TOLERANCE * size
        } else {
            RELATIVE_TOLERANCE * size + ABSOLUTE_TOLERANCE
        };
        gap <= allowed
    }

    /// Notes that the field at the current path differs.
    fn record(&mut self, before: &Value, after: &Value) {
        self.changes.push(FieldChange {
            field: self.path.clone(),
            before: before.clone(),
            after: after.clone(),
        });
    }
}

/// Whether two objects look like different variants of an enum, which have no parts to compare.
/// Serde writes a variant with data as an object whose one key is the variant's name.
fn is_another_variant(old: &Data, new: &Data) -> bool {
    old.len() == 1 && !old.keys().any(|key| new.contains_key(key))
}

/// The parts of a list of numbers, or a number as a list of one. `None` for anything else.
fn as_vector(value: &Value) -> Option<Vec<f64>> {
    match value {
        Value::Array(parts) => parts.iter().map(Value::as_f64).collect(),
        _ => Some(vec![value.as_f64()?]),
    }
}

/// The Euclidean length of a vector.
fn norm(parts: impl Iterator<Item = f64>) -> f64 {
    parts.map(|part| part * part).sum::<f64>().sqrt()
}
