//! Putting copies on the storeys that they have come to.

use glam::DVec3;
use purlin_core::internal::{Counterparts, NameLookups};
use purlin_core::{Element, Entity, Handle, JOIN, NEAR_MISS, Result, Store, Transaction, View};

use super::transform::Transform;
use crate::rules::MEMBERS;
use crate::storey::{self, OnStorey, Storey};

/// A transform keeps levels level if it turns the up axis by less than this, in radians.
const LEVEL: f64 = 1e-9;

/// Gives the copy of each original that is on a storey the storey that it has come to.
///
/// That is the one as far from the original's storey as the copy is from the original. If there is
/// none, and all the members of the storey are copied, it is added. Otherwise each copy is assigned
/// by its elevation.
pub(super) fn assign(
    tx: &mut Transaction,
    originals: &[Entity],
    counterparts: &Counterparts,
    transform: &Transform,
) -> Result<()> {
    let store = tx.store();
    let mut on_storeys: Vec<(Handle<Storey>, Entity)> = originals
        .iter()
        .filter_map(|at| Some((store.cast::<OnStorey>(*at)?.0, *counterparts.get(at)?)))
        .collect();
    on_storeys.sort_by_key(|(storey, _)| store.id(*storey));
    for of_one_storey in on_storeys.chunk_by(|a, b| a.0 == b.0) {
        let copies: Vec<Entity> = of_one_storey.iter().map(|(_, copy)| *copy).collect();
        match image_of(tx, of_one_storey[0].0, &copies, counterparts, transform)? {
            Some(image) => {
                for copy in copies {
                    tx.set(copy, OnStorey(image))?;
                }
            }
            None => storey::assign(tx, &copies)?,
        }
    }
    Ok(())
}

/// The storey for the copies of what is on `storey`, found or added. `None` if there is none.
/// `copies` are still assigned to `storey` itself.
fn image_of(
    tx: &mut Transaction,
    storey: Handle<Storey>,
    copies: &[Entity],
    counterparts: &Counterparts,
    transform: &Transform,
) -> Result<Option<Handle<Storey>>> {
    let store = tx.store();
    let up = store.structure()?.up.vector();
    if transform.vector(up).distance(up) > LEVEL {
        return Ok(None);
    }
    let rise = transform.point(DVec3::ZERO).dot(up);
    if rise.abs() <= JOIN {
        return Ok(Some(storey));
    }
    let view = store.get(storey)?;
    let elevation = view.elevation + rise;
    let gap = |other: &View<Storey>| (other.elevation - elevation).abs();
    let nearest = store
        .all::<Storey>()
        .min_by(|a, b| gap(a).total_cmp(&gap(b)));
    if let Some(there) = nearest.filter(|nearest| gap(nearest) <= NEAR_MISS) {
        return Ok(Some(there.handle()));
    }
    // Copies are newer than all else, and each is still on the old storey.
    let first_copy = copies.iter().map(|copy| store.id(*copy)).min().flatten();
    let is_left_behind = |user: Entity| {
        MEMBERS.contains(&store.kind(user))
            && store.id(user) < first_copy
            && !counterparts.contains_key(&user)
    };
    if store.users(storey).any(is_left_behind) {
        return Ok(None);
    }
    let name = next_name(store, view.name().unwrap_or(Storey::KIND));
    Ok(Some(tx.add_named(&name, Storey::at(elevation))?))
}

/// An unused name that counts on from another: "Level 3" after "Level 2", and "Roof.2" after
/// "Roof".
fn next_name(store: Store<'_>, name: &str) -> String {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    match name[stem.len()..].parse::<u32>() {
        Ok(number) => store.unused_name(stem, number as usize + 1),
        Err(_) => store.unused_name(&format!("{name}."), 2),
    }
}
