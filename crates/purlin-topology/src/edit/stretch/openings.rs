//! Keeping the size of an opening, such as a door, that stands on a side of a wall that moves.

use glam::DVec3;
use purlin_core::{Edge, Entity, Finding, JOIN, Result, Sheet, Store, Vertex, View, codes};

use super::lines::StraightLines;
use super::moves::Moves;
use super::reach::{Aim, Reached, common_shift};
use crate::query::meeting_at;
use crate::roles::{Role, is_void, role_of, surface_plane};

/// Moves the other corners of each such opening along with that side. Gives a warning for each
/// opening that changes its size all the same, or is drawn along its wall.
pub(super) fn keep_sizes<'w>(
    lines: &StraightLines<'w>,
    aim: &Aim<'_>,
    reached: &[Reached<'w>],
    moves: &mut Moves,
) -> Result<Vec<Finding>> {
    let store = lines.store;
    let mut findings = Vec::new();
    for opening in reached {
        let Some(wall) = host_of_opening(store, opening) else {
            continue;
        };
        let (moved, left): (Vec<_>, Vec<_>) = (opening.vertices.iter().copied())
            .partition(|vertex| moves.shift(vertex.handle()) != DVec3::ZERO);
        if aim.asks_for(opening) || moved.iter().all(is_free_corner) {
            continue;
        }
        if opening.is_level(lines.up) {
            // A shaft in a floor is meant to follow the walls or beams round it.
            if opening.vertices.iter().any(is_free_corner) {
                findings.extend(change_of_size(store, opening.element, moves)?);
            }
            continue;
        }
        if let Some(by) = common_shift(moves, &moved)
            && !left.is_empty()
            && left.iter().all(is_free_corner)
            && has_room(store, wall, opening.element, &left, by, moves)?
        {
            for corner in &left {
                moves.insert(*corner, corner.point + by);
            }
            // A door is meant to rise with its floor, but not to travel along it.
            let travel = by.reject_from_normalized(lines.up).length();
            if travel > JOIN {
                let finding = warning(store, opening.element, "is drawn along its wall", travel);
                findings.push(finding.at(moves.point(left[0])));
            }
        }
        findings.extend(change_of_size(store, opening.element, moves)?);
    }
    Ok(findings)
}

/// The member that an element is an opening in. `None` if it is no opening.
fn host_of_opening(store: Store<'_>, reached: &Reached<'_>) -> Option<Entity> {
    if reached.role != Role::Other {
        return None;
    }
    let sheet = store.cast::<Sheet>(store.location(reached.element)?)?;
    let face = store.get(sheet.faces.first()?.face).ok()?;
    // A load panel is void too, but has a plane of its own.
    if !is_void(face) || surface_plane(store, reached.element).is_some() {
        return None;
    }
    let mut owners = face.sheets().filter_map(|sheet| sheet.parent());
    owners.find(|host| role_of(store, *host).is_member())
}

/// Whether a corner of an opening belongs to nothing but that and its member.
fn is_free_corner(corner: &View<'_, Vertex>) -> bool {
    corner.edges().count() == 2 && meeting_at(corner.store(), corner.entity()).len() == 2
}

/// Whether some corners of an opening can move by a vector, and stay clear of all else in its wall.
/// Only boxes are compared, and curves count as in the way, so it errs towards no.
fn has_room(
    store: Store<'_>,
    wall: Entity,
    opening: Entity,
    corners: &[View<'_, Vertex>],
    by: DVec3,
    moves: &Moves,
) -> Result<bool> {
    let swept = corners.iter().flat_map(|at| [at.point, at.point + by]);
    let low = swept.clone().fold(DVec3::INFINITY, DVec3::min) - JOIN;
    let high = swept.fold(DVec3::NEG_INFINITY, DVec3::max) + JOIN;
    let is_in_the_way = |[start, end]: [DVec3; 2]| {
        start.min(end).cmple(high).all() && start.max(end).cmpge(low).all()
    };
    let [wall, hole] = [store.extent(wall)?, store.extent(opening)?];
    for &edge in &wall.edges {
        let edge = store.get(edge)?;
        if !edge.shape.is_line() || (!hole.contains(edge) && is_in_the_way(new_ends(edge, moves)?))
        {
            return Ok(false);
        }
    }
    for &vertex in &wall.vertices {
        if !hole.contains(vertex) && is_in_the_way([moves.point(store.get(vertex)?); 2]) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn new_ends(edge: View<'_, Edge>, moves: &Moves) -> Result<[DVec3; 2]> {
    Ok(edge.vertices()?.map(|end| moves.point(end)))
}

/// A warning if a side of an opening changes its length by more than 1 mm.
fn change_of_size(store: Store<'_>, opening: Entity, moves: &Moves) -> Result<Option<Finding>> {
    let mut most = JOIN;
    let mut place = None;
    for edge in store.extent(opening)?.edges {
        let edge = store.get(edge)?;
        let [old_start, old_end] = edge.vertices()?.map(|end| end.point);
        let [start, end] = new_ends(edge, moves)?;
        let change = (start.distance(end) - old_start.distance(old_end)).abs();
        if change > most {
            (most, place) = (change, Some(start.midpoint(end)));
        }
    }
    Ok(place.map(|place| warning(store, opening, "changes its size", most).at(place)))
}

/// The warning that `fault` happens to an opening by this many metres.
fn warning(store: Store<'_>, opening: Entity, fault: &str, by: f64) -> Finding {
    let message = format!(
        "{} stands on something that moves, and {fault} by {:.1} mm",
        store.describe(opening),
        by * 1e3
    );
    Finding::warning(codes::DISTORTED, message)
        .about(store, opening)
        .measuring(by)
        .hint("stretch it to the place and the size that it should have")
}
