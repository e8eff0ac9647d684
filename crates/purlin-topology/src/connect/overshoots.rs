//! Trimming the strip by which a surface member runs past something that it is joined to.
//!
//! A narrower connect leaves such a strip as a Face of its own, which the fit cannot close up.
//!
//! ```text
//!   +--------------+-+            +--------------+
//!   |     wall     | | rim   ->   |     wall     |
//!   +--------------+-+            +--------------+
//!                  ^ a cross wall or a column
//! ```

use glam::DVec3;
use purlin_core::internal::TopologyEvents;
use purlin_core::{
    Curve, Edge, Entity, Face, Finding, Handle, NEAR_MISS, OrientedFaceAspect, Result, SAME_POINT,
    Sheet, Store, Transaction, View, codes,
};

use super::run::Run;
use super::scene::Scene;
use crate::kernel::region::Region;
use crate::outline::{boundary, patches};
use crate::query::meeting_at;
use crate::roles::{role_of, surface_plane};
use crate::wording::describe_gap;

/// Some narrow Faces at the rim of a member, which adjoin each other.
struct Strip {
    member: Entity,
    sheet: Handle<Sheet>,
    faces: Vec<OrientedFaceAspect>,
    /// Each Edge of the rim, as it is and where it comes to lie.
    rim: Vec<[Curve; 2]>,
}

impl Run<'_> {
    /// Trims each strip that is within the scene's reach and a near miss, and that nothing needs.
    /// Returns whether there was any.
    pub(super) fn trim_overshoots(&self, tx: &mut Transaction, scene: &Scene) -> Result<bool> {
        let widest = scene.reach.min(NEAR_MISS);
        let store = tx.store();
        let mut narrow: Vec<(View<Sheet>, OrientedFaceAspect)> = Vec::new();
        for area in &scene.areas {
            let face = store.get(area.handle)?;
            let mut sheets = face.sheets();
            if area.mark.active
                && !area.mark.excluded
                && area.region.width() <= widest
                && let (Some(sheet), None) = (sheets.next(), sheets.next())
                && may_go(face, &area.region, widest)?
            {
                let uses = sheet.faces.iter().filter(|used| used.face == area.handle);
                narrow.extend(uses.map(|used| (sheet, *used)));
            }
        }
        narrow.sort_by_key(|(sheet, _)| sheet.id());

        let mut strips = Vec::new();
        for of_one_sheet in narrow.chunk_by(|a, b| a.0.id() == b.0.id()) {
            let faces: Vec<_> = of_one_sheet.iter().map(|(_, face)| *face).collect();
            for patch in patches(store, &faces, |_| false)? {
                strips.extend(Strip::of(of_one_sheet[0].0, patch, widest)?);
            }
        }
        let mut has_trimmed = false;
        for strip in strips {
            // A strip that the member cannot do without stays, and `check` reports it.
            has_trimmed |= tx.attempt(|tx| strip.trim(tx)).is_ok();
        }
        Ok(has_trimmed)
    }
}

/// Whether a narrow Face holds nothing, and either has a long side that is free or is only the
/// corner between two strips.
fn may_go(face: View<'_, Face>, region: &Region, widest: f64) -> Result<bool> {
    let store = face.store();
    if !face.holes.is_empty() || !face.wires.is_empty() || !face.vertices.is_empty() {
        return Ok(false);
    }
    let is_corner = region.boundary.iter().all(|side| side.length() <= widest);
    let mut has_free_side = false;
    for used in &store.get(face.outer)?.edges {
        let edge = store.get(used.edge)?;
        has_free_side |= is_free(edge) && edge.curve()?.length() > widest;
    }
    Ok(is_corner || has_free_side)
}

/// Whether only one Loop runs along an Edge.
fn is_free(edge: View<'_, Edge>) -> bool {
    edge.paths().count() == 1
}

impl Strip {
    /// `None` unless all the rim of these Faces is near the rest of a member, and what meets the
    /// rim meets that too.
    fn of(
        sheet: View<'_, Sheet>,
        faces: Vec<OrientedFaceAspect>,
        widest: f64,
    ) -> Result<Option<Self>> {
        let store = sheet.store();
        let is_member = |owner: &Entity| role_of(store, *owner).is_member();
        let Some(member) = store.parents(sheet.entity()).find(is_member) else {
            return Ok(None);
        };
        let rim_of_member = boundary(store, &sheet.faces)?;
        let (rim, inner): (Vec<_>, Vec<_>) =
            (boundary(store, &faces)?.into_iter()).partition(|side| rim_of_member.contains(side));
        let mut inner_curves = Vec::new();
        let mut joined_within = Vec::new();
        for side in inner {
            inner_curves.push(side.curve(store)?);
            joined_within.extend(elements_at_ends(store, side.edge)?);
        }
        let inward = |point: DVec3| {
            let places = inner_curves.iter().map(|curve| curve.closest_point(point));
            let nearest = places.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)));
            nearest.filter(|place| place.distance(point) <= widest)
        };

        let mut strip = Self {
            member,
            sheet: sheet.handle(),
            faces,
            rim: Vec::new(),
        };
        for side in rim {
            let curve = side.curve(store)?;
            let (Some(start), Some(end)) = (inward(curve.start()), inward(curve.end())) else {
                return Ok(None);
            };
            let is_needed = (curve.length() > widest && !is_free(store.get(side.edge)?))
                || (elements_at_ends(store, side.edge)?.iter())
                    .any(|element| !joined_within.contains(element));
            if is_needed || !curve.is_line() {
                return Ok(None);
            }
            if start.distance(end) > SAME_POINT {
                strip.rim.push([curve, Curve::line(start, end)]);
            }
        }
        Ok((!strip.rim.is_empty()).then_some(strip))
    }

    /// Takes the strip out of its member. The loads along its rim come to the new rim.
    fn trim(&self, tx: &mut Transaction) -> Result<()> {
        tx.update(self.sheet, |sheet| {
            sheet.faces.retain(|used| !self.faces.contains(used));
        })?;
        tx.clear_unused(self.faces.iter().map(|used| used.face))?;
        if let Some(plane) = surface_plane(tx.store(), self.member) {
            let flatten =
                |curves: &[Curve; 2]| curves.each_ref().map(|curve| plane.flatten_curve(curve));
            let moved: Vec<[Curve; 2]> = self.rim.iter().map(flatten).collect();
            tx.follow_reshape(self.member, &moved)?;
        }
        let store = tx.store();
        let [old_rim, new_rim] = &self.rim[0];
        let width = old_rim.middle().distance(new_rim.middle());
        let message = format!(
            "{} is trimmed by the {} that it runs past a joint",
            store.describe(self.member),
            describe_gap(width)
        );
        let note = Finding::info(codes::GAP_CLOSED, message).about(store, self.member);
        tx.report(note.at(new_rim.middle()).measuring(width));
        tx.check()
    }
}

/// The members, supports and the like at either end of an Edge.
fn elements_at_ends(store: Store<'_>, edge: Handle<Edge>) -> Result<Vec<Entity>> {
    let ends = store.get(edge)?.ends();
    Ok(ends.map(|end| meeting_at(store, end.entity())).concat())
}
