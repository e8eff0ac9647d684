//! Making one support of those that lie under the parts of a merged surface member.

use foldhash::HashSet;
use purlin_core::{Face, Handle, OrientedFaceAspect, Piece, Result, Sheet, Transaction, View};

use crate::support::SurfaceSupport;
use crate::surface_member::change_of_axes::ChangeOfAxes;

/// Merges the supports of a Sheet into the oldest, if they hold alike and cover it exactly once.
pub(super) fn merge_supports_under(tx: &mut Transaction, sheet: Handle<Sheet>) -> Result<()> {
    let store = tx.store();
    let mut uncovered: HashSet<Handle<Face>> = HashSet::default();
    let mut supports: Vec<View<'_, SurfaceSupport>> = Vec::new();
    for used in &store.get(sheet)?.faces {
        uncovered.insert(used.face);
        let sheets = store.get(used.face)?.sheets();
        supports.extend(sheets.filter_map(|sheet| store.cast::<SurfaceSupport>(sheet.parent()?)));
    }
    supports.sort_by_key(|support| support.id());
    supports.dedup_by_key(|support| support.id());
    let [keep, _, ..] = supports[..] else {
        return Ok(());
    };
    let mut faces: Vec<OrientedFaceAspect> = Vec::new();
    let mut areas = Vec::new();
    for support in &supports {
        let under = store.get(support.sheet)?;
        let change = ChangeOfAxes::between(store, support.entity(), keep.entity())?;
        let is_alike = support.translation == keep.translation && change.keeps_axes();
        if !is_alike || !under.faces.iter().all(|used| uncovered.remove(&used.face)) {
            return Ok(());
        }
        faces.extend(under.faces.iter().copied());
        areas.push((support.entity(), under.area()?));
    }
    if uncovered.is_empty() {
        let (keep, kept_sheet) = (keep.handle(), keep.sheet);
        let merged = tx.attempt(|tx| {
            tx.set(kept_sheet, Sheet::new(faces))?;
            tx.follow_merge(&Piece::in_a_row(&areas), keep)
        });
        // A refusal changes nothing, and the member is sound on several supports.
        merged.ok();
    }
    Ok(())
}
