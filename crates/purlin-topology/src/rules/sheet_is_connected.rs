//! The Faces of a Sheet are joined along Edges that they share.

use foldhash::HashMap;
use purlin_core::{OrientedEdgeAspect, Result, Sheet, View, codes};

use crate::kernel::cycles::Groups;

pub(super) fn check(sheet: View<'_, Sheet>, sides: &[(usize, OrientedEdgeAspect)]) -> Result<()> {
    let (store, mut groups, mut first_face) = (
        sheet.store(),
        Groups::new(sheet.faces.len()),
        HashMap::default(),
    );
    for (face, used) in sides {
        groups.join(*face, *first_face.entry(used.edge).or_insert(*face));
    }
    let Some(apart) = (0..sheet.faces.len()).find(|face| groups.find(*face) != 0) else {
        return Ok(());
    };
    let [first, apart] = [0, apart].map(|index| sheet.faces[index].face);
    let what = format!(
        "is in pieces: no shared Edges lead from Face {} to Face {}",
        store.label(first),
        store.label(apart)
    );
    Err(sheet
        .error(codes::SHEET_IN_PIECES, what)
        .about(store, apart)
        .into())
}
