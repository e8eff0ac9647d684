//! The edits that move elements, or copy them to another place.

use glam::DVec3;
use purlin_core::internal::{LinkLookups, MotionInternals};
use purlin_core::{
    Entity, Extent, Finding, Handle, Motion, Result, SAME_POINT, Store, Transaction, Vertex, codes,
    validate_point,
};
use purlin_structure::Storey;
use purlin_topology::internal::{self as topology, Leeway};

use crate::floors::Floor;
use crate::select::with_storeys_opened;
use crate::{Alignment, Select, Turn};

/// What a selection gives a stretch to move.
struct Moving {
    /// The elements for whose sake the Vertices move.
    subjects: Vec<Entity>,
    /// Each comes once.
    vertices: Vec<Handle<Vertex>>,
    /// The storeys whose floors rise or fall.
    storeys: Vec<Handle<Storey>>,
}

impl Moving {
    /// In a move that is level, a storey stands for its elements, and in any other for its floor.
    fn of(store: Store<'_>, elements: &[Entity], direction: DVec3) -> Result<Self> {
        let up = store.structure()?.up.vector();
        let mut subjects = Vec::new();
        let mut storeys = Vec::new();
        let mut extent = Extent::default();
        for &element in elements {
            if let Some(storey) = store.cast::<Storey>(element)
                && direction.dot(up).abs() > SAME_POINT
            {
                let floor = Floor::of(storey, up)?;
                subjects.extend(floor.elements);
                for head in floor.heads {
                    extent.add(store, head)?;
                }
                storeys.push(storey.handle());
            } else {
                subjects.extend(with_storeys_opened(store, vec![element]));
            }
        }
        for &subject in &subjects {
            extent.add(store, subject)?;
        }
        Ok(Self {
            subjects,
            vertices: extent.vertices,
            storeys,
        })
    }
}

/// Warns of what a selection names that is nowhere, such as a load without its host, or else if
/// none of its `elements` is anywhere.
pub(crate) fn warn_of_placeless(
    tx: &mut Transaction,
    select: &Select,
    elements: &[Entity],
) -> Result<()> {
    let store = tx.store();
    let has_place = |element: &Entity| {
        let placed = with_storeys_opened(store, vec![*element]);
        (placed.iter()).any(|one| store.extent(*one).is_ok_and(|of| !of.vertices.is_empty()))
    };
    let is_idle = |element: &Entity| {
        let goes_along = |host: &Entity| elements.contains(host) && has_place(host);
        !has_place(element) && !store.attachments(*element).iter().any(goes_along)
    };
    let mut findings = Vec::new();
    for element in select.named_outright(store)?.into_iter().filter(is_idle) {
        let hint = if store.cast::<Storey>(element).is_some() {
            "put members on it, as the edit AssignStoreys does"
        } else {
            "select members, supports or Vertices, and give a load its place with the edit Set"
        };
        let name = store.describe(element);
        let message = format!("{name} has no Vertices for the edit to act on");
        let finding = Finding::warning(codes::NOTHING_SELECTED, message);
        findings.push(finding.about(store, element).hint(hint));
    }
    if findings.is_empty() && !elements.is_empty() && !elements.iter().any(has_place) {
        let message = format!("{select} selects nothing that has Vertices");
        findings.push(Finding::warning(codes::NOTHING_SELECTED, message));
    }
    for finding in findings {
        tx.report(finding);
    }
    Ok(())
}

/// Moves the Vertices of some elements by one vector, and the levels of the storeys among them.
pub(crate) fn stretch(
    tx: &mut Transaction,
    elements: &[Entity],
    by: DVec3,
    leeway: Leeway,
) -> Result<()> {
    let moving = Moving::of(tx.store(), elements, by)?;
    topology::stretch(tx, &moving.vertices, &moving.subjects, by, leeway)?;
    let rise = by.dot(tx.store().structure()?.up.vector());
    for storey in moving.storeys {
        tx.update(storey, |storey| storey.elevation += rise)?;
    }
    Ok(())
}

/// The motion from one copy to the next: any turn, and then the shift.
pub(crate) fn step_of(by: DVec3, turn: Option<Turn>) -> Motion {
    match turn {
        Some(Turn { about, axis, angle }) => Motion::rotation(about, axis, angle).shifted(by),
        None => Motion::translation(by),
    }
}

/// Moves the Vertices of some elements on to a plane. With `within`, only those that are at most so
/// many metres from it move, and a warning says if there are none. The storeys among them that
/// are as near to a level plane take its level.
pub(crate) fn align(
    tx: &mut Transaction,
    elements: &[Entity],
    to: &Alignment,
    within: Option<f64>,
) -> Result<()> {
    let store = tx.store();
    let up = store.structure()?.up.vector();
    let (point, normal) = match to {
        Alignment::Level(elevation) => (up * *elevation, up),
        Alignment::Storey(name) => (up * store.find::<Storey>(name)?.elevation, up),
        Alignment::Plane { point, normal } => (*point, *normal),
    };
    validate_point("the point of the plane", point)?;
    let reach = within.unwrap_or(f64::INFINITY);
    if reach.is_nan() || reach < 0.0 {
        let message = format!("`within` is {reach} m, but must not be negative");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let moving = Moving::of(store, elements, normal.normalize_or_zero())?;
    let mut vertices = Vec::new();
    for &vertex in &moving.vertices {
        let height = (store.get(vertex)?.point - point).dot(normal.normalize_or_zero());
        if height.abs() <= reach {
            vertices.push(vertex);
        }
    }
    if vertices.is_empty() && !moving.vertices.is_empty() {
        let message = "what is selected has no Vertex within reach of the plane";
        tx.report(Finding::warning(codes::NOTHING_SELECTED, message));
    }
    topology::align(tx, &vertices, &moving.subjects, point, normal)?;
    let is_level = normal.normalize_or_zero().cross(up).length() <= SAME_POINT;
    let level = point.dot(up);
    for storey in moving.storeys {
        if is_level && (tx.get(storey)?.elevation - level).abs() <= reach {
            tx.update(storey, |storey| storey.elevation = level)?;
        }
    }
    Ok(())
}
