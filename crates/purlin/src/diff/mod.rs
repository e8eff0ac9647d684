//! What differs between two models.

mod compare;
mod describe;
mod matching;
mod side;

pub use compare::FieldChange;
use compare::{changed_fields, changed_topology};
use matching::pair_up;
use purlin_core::{Entity, Finding, Result, Store, codes};
use serde::Serialize;
use side::Side;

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

impl Difference {
    /// A difference that names an element as the model of `side` does.
    fn new(change: Change, side: &Side, element: Entity, fields: Vec<FieldChange>) -> Self {
        Self {
            change,
            kind: side.store.kind(element),
            element: side.store.label(element),
            fields,
        }
    }
}

/// What must be added to, removed from and changed in `a` to give `b`.
///
/// Elements are matched by id, then by name, then by place. Points within `tolerance` metres of
/// each other count as the same, and so do other numbers that agree to nine digits. A Wire or a
/// Sheet counts as a field of its owner.
pub fn diff(a: Store<'_>, b: Store<'_>, tolerance: f64) -> Result<Vec<Difference>> {
    if !(0.0..=1.0).contains(&tolerance) {
        let message = format!("the tolerance is {tolerance} m, but must be from 0 to 1 m");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let mut sides = [Side::new(a), Side::new(b)];
    let pairs = pair_up(&mut sides, tolerance)?;
    let [before, after] = &sides;

    let mut differences = Vec::new();
    for [old, new] in pairs {
        let fields = changed_fields(&sides, [old, new], tolerance)?;
        if !fields.is_empty() {
            differences.push(Difference::new(Change::Changed, before, old, fields));
        }
    }
    for (change, side) in [(Change::Removed, before), (Change::Added, after)] {
        for &element in &side.elements {
            // An element has no pair number if nothing in the other model was matched with it.
            if side.pair_number(element).is_none() {
                differences.push(Difference::new(change, side, element, Vec::new()));
            }
        }
    }

    // Two members may share one Edge in one model, and lie on two coincident Edges in the other.
    // Then no element differs, but the counts of Edges do. The same goes for Faces.
    if differences.is_empty() {
        let structure = before.store.structure()?.entity();
        let fields = changed_topology(&sides, tolerance);
        if !fields.is_empty() {
            differences.push(Difference::new(Change::Changed, before, structure, fields));
        }
    }
    Ok(differences)
}
