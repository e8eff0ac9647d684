//! A Path does not cross, touch or retrace itself, except that it may end where it starts.

use purlin_core::{Entity, Path, Result, codes};
use smallvec::SmallVec;

use crate::kernel::clash::{Stroke, first_clash};

pub(super) fn check(path: Path<'_>, strokes: &[Stroke]) -> Result<()> {
    let (store, [.., _, last]) = (path.store(), strokes) else {
        return Ok(());
    };
    let mut visits: SmallVec<[(Entity, usize); 8]> = strokes
        .iter()
        .enumerate()
        .map(|(i, s)| (s.ends[0], i))
        .collect();
    if last.ends[1] != strokes[0].ends[0] {
        visits.push((last.ends[1], strokes.len()));
    }
    visits.sort_unstable();
    let repeats = visits.array_windows().filter(|[a, b]| a.0 == b.0);
    if let Some([(vertex, first), _]) = repeats.min_by_key(|[a, _]| a.1) {
        let what = format!("passes twice through Vertex {}", store.label(*vertex));
        let finding = store
            .error(path.entity(), codes::PATH_CROSSES_ITSELF, what)
            .about(store, *vertex);
        return Err(finding.at(strokes[*first].curve.start()).into());
    }
    let Some(clash) = first_clash(&strokes.iter().collect::<SmallVec<[_; 8]>>()) else {
        return Ok(());
    };
    let [a, b] = clash.ids.map(|edge| store.label(edge));
    let finding = store.error(
        path.entity(),
        codes::PATH_CROSSES_ITSELF,
        format!("crosses itself at Edges {a} and {b}"),
    );
    Err(finding.at(clash.at).into())
}
