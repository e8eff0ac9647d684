//! Evenly spread places on a surface, for the symbols of its loads and supports.

use glam::DVec2;
use purlin_core::{Bounds, Curve};
use purlin_topology::internal::winding;

/// The fewest cells along each side of a grid, so that a small region too gets several symbols.
const FEWEST_CELLS: f64 = 2.0;
/// The most cells along each side of a grid, which limits the number of symbols on one region.
const MOST_CELLS: f64 = 12.0;

/// Divides the box around a region of the XY plane into equal cells about `spacing` metres wide,
/// and gives the middles that lie inside the region. `boundary` is the region's closed outlines,
/// with those of any holes running the other way. A thin or empty region may have no such middles.
pub(crate) fn cell_middles(boundary: &[Curve], spacing: f64) -> Vec<DVec2> {
    let bounds = boundary
        .iter()
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()));
    let extent = (bounds.max - bounds.min).truncate();
    let counts = (extent / spacing)
        .round()
        .clamp(DVec2::splat(FEWEST_CELLS), DVec2::splat(MOST_CELLS));

    let mut middles = Vec::new();
    for i in 0..counts.x as u32 {
        for j in 0..counts.y as u32 {
            let share_of_extent = (DVec2::new(i.into(), j.into()) + 0.5) / counts;
            let middle = bounds.min.truncate() + extent * share_of_extent;
            // The winding is the net number of turns that the boundary makes round a point.
            let is_inside = winding(boundary, middle.extend(0.0)) != 0;
            if is_inside {
                middles.push(middle);
            }
        }
    }
    middles
}
