//! A Path does not cross, touch or retrace itself, except that it may end where it starts.
//!
//! A stroke is an Edge as a Path runs along it: its curve, and the Vertices at its `start` and
//! `end`. A clash is a point at which two strokes meet, other than a Vertex that they share.

use purlin_core::{Entity, Path, Result, codes};
use smallvec::SmallVec;

use crate::kernel::clash::first_clash;
use crate::kernel::stroke::Stroke;

/// Refuses a Path that passes twice through a Vertex, or whose Edges meet anywhere else.
pub(super) fn check(path: Path<'_>, strokes: &[Stroke]) -> Result<()> {
    // Whether a single Edge crosses itself is checked by the rules of the Edge.
    if strokes.len() < 2 {
        return Ok(());
    }
    let store = path.store();
    let error = |fault: String| store.error(path.entity(), codes::PATH_CROSSES_ITSELF, fault);
    if let Some(visit) = first_repeated_visit(strokes) {
        let finding = error(format!(
            "passes twice through Vertex {}",
            store.label(visit.vertex)
        ));
        // The Path comes back later, so this visit is not the last, and a stroke starts there.
        let point = strokes[visit.place].curve.start();
        return Err(finding.about(store, visit.vertex).at(point).into());
    }
    let strokes: SmallVec<[&Stroke; 8]> = strokes.iter().collect();
    if let Some(clash) = first_clash(&strokes) {
        let [first, second] = clash.ids.map(|edge| store.label(edge));
        let finding = error(format!("crosses itself at Edges {first} and {second}"));
        return Err(finding.at(clash.at).into());
    }
    Ok(())
}

/// One passage of a Path through a Vertex. Visits sort by Vertex, and then along the Path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    vertex: Entity,
    /// How many strokes come before it.
    place: usize,
}

/// The earliest visit to a Vertex to which the Path comes back later. Ending at the start does not
/// count as coming back.
fn first_repeated_visit(strokes: &[Stroke]) -> Option<Visit> {
    let mut visits: SmallVec<[Visit; 8]> = strokes
        .iter()
        .enumerate()
        .map(|(place, stroke)| Visit {
            vertex: stroke.start,
            place,
        })
        .collect();
    let end = strokes.last()?.end;
    if end != strokes.first()?.start {
        visits.push(Visit {
            vertex: end,
            place: strokes.len(),
        });
    }
    visits.sort_unstable();
    visits
        .array_windows()
        .filter(|[earlier, later]| earlier.vertex == later.vertex)
        .map(|[earlier, _]| *earlier)
        .min_by_key(|visit| visit.place)
}
