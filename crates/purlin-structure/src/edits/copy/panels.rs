//! The load panels among some members. A panel is on no storey, and need not share the members'
//! topology, so it is found by its place.

use foldhash::HashSet;
use purlin_core::{Bounds, Element, Entity, Extent, Face, NEAR_MISS, Result, Store};
use purlin_topology::internal::near;

use crate::load_panel::LoadPanel;
use crate::rules::MEMBERS;
use crate::storey::OnStorey;

/// The panels that lie within the box of some members, in order of id. One that lies flat at the
/// bottom of that box is left out, since it belongs to the floor that the members stand on.
pub(super) fn panels_among(store: Store<'_>, members: &[Entity]) -> Result<Vec<Entity>> {
    if members.is_empty() || store.count::<LoadPanel>() == 0 {
        return Ok(Vec::new());
    }
    let up = store.structure()?.up.vector();
    let levels = |bounds: Bounds| {
        let [a, b] = [bounds.min.dot(up), bounds.max.dot(up)];
        a.min(b)..a.max(b)
    };
    let bounds = bounds_of(store, members)?;
    let room = bounds.grown(NEAR_MISS);
    let floor = levels(bounds).start + NEAR_MISS;
    let has_height = levels(bounds).end > floor;

    let faces = near(store, room).into_iter();
    let sheets = (faces.filter_map(|face| store.cast::<Face>(face))).flat_map(|face| face.sheets());
    let mut candidates: Vec<Entity> = sheets.filter_map(|sheet| sheet.parent()).collect();
    candidates.retain(|owner| store.kind(*owner) == LoadPanel::KIND);
    candidates.sort_by_key(|panel| store.id(*panel));
    candidates.dedup();
    let mut panels = Vec::new();
    for panel in candidates {
        let place = bounds_of(store, &[panel])?;
        let is_underfoot = has_height && levels(place).end <= floor;
        if room.contains(place.min) && room.contains(place.max) && !is_underfoot {
            panels.push(panel);
        }
    }
    Ok(panels)
}

/// Whether some members include all those of any one storey.
pub(super) fn fill_a_storey(store: Store<'_>, members: &[Entity]) -> bool {
    let given: HashSet<Entity> = members.iter().copied().collect();
    let storeys: HashSet<Entity> = (members.iter())
        .filter_map(|member| Some(store.cast::<OnStorey>(*member)?.0.entity()))
        .collect();
    let is_given = |user: Entity| given.contains(&user) || !MEMBERS.contains(&store.kind(user));
    storeys
        .into_iter()
        .any(|storey| store.users(storey).all(is_given))
}

/// The box around the Vertices of some elements.
fn bounds_of(store: Store<'_>, elements: &[Entity]) -> Result<Bounds> {
    let mut extent = Extent::default();
    for &element in elements {
        extent.add(store, element)?;
    }
    let points: Vec<_> = (extent.vertices.iter())
        .map(|vertex| Ok(store.get(*vertex)?.point))
        .collect::<Result<_>>()?;
    Ok(Bounds::around(points))
}
