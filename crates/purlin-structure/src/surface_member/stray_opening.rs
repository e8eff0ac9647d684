//! Saying which opening is at fault when an edit would take one out of its member.
//!
//! An opening is made of its member's own Faces. So if either is stretched past the other, what
//! breaks is a rule of topology, which speaks only of Loops and Edges.

use purlin_core::internal::NameLookups;
use purlin_core::{Entity, Face, Finding, JOIN, Path, Store, View, codes};

use super::{SurfaceMember, SurfaceMemberOpening};

/// The rules that break when one boundary passes over another.
const CROSSINGS: [&str; 3] = [
    codes::FACE_CROSSES_ITSELF,
    codes::HOLE_OUTSIDE,
    codes::PATH_CROSSES_ITSELF,
];

/// Names the opening in a finding about boundaries that cross, if they do so on that of an opening.
pub(crate) fn explain(store: Store<'_>, mut finding: Finding) -> Finding {
    if !CROSSINGS.contains(&finding.code) {
        return finding;
    }
    if let Some(opening) = opening_at_fault(store, &finding) {
        finding.message += &format!(
            ": the opening {} would leave {}, or run into another of its edges",
            store.caption(opening),
            store.caption(opening.member)
        );
        let hint = "delete the opening and add it where it is to be; CutThrough then cuts it out \
                    of the neighbours too";
        return finding.about_name(store.label(opening)).hint(hint);
    }
    finding
}

/// An opening with an Edge at the place of a finding, in a member that has the Face or the Loop
/// that the finding is about.
fn opening_at_fault<'w>(
    store: Store<'w>,
    finding: &Finding,
) -> Option<View<'w, SurfaceMemberOpening>> {
    let at = finding.at?;
    let subject: Entity = *finding.entities.first()?;
    let face = match Path::of(store, subject) {
        Some(path) => store.cast::<Face>(path.parent()?)?,
        None => store.cast::<Face>(subject)?,
    };
    let passes_there = |opening: &View<'w, SurfaceMemberOpening>| {
        let edges = store.extent(*opening).map(|extent| extent.edges);
        let mut curves = edges
            .into_iter()
            .flatten()
            .filter_map(|edge| store.get(edge).ok()?.curve().ok());
        curves.any(|curve| curve.distance_to(at) <= JOIN)
    };
    face.sheets()
        .filter_map(|sheet| store.cast::<SurfaceMember>(sheet.parent()?))
        .flat_map(View::users::<SurfaceMemberOpening>)
        .find(passes_there)
}
