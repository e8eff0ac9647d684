//! Planning the welds at once where there is no gap to close, so that an exact model does not pay
//! for the fit.

use purlin_core::{Result, SAME_POINT, Store};

use super::junction::Junction;
use super::plan::{Plan, plan};
use super::run::Run;
use super::scene::Scene;
use crate::kernel::batches::in_order;
use crate::kernel::grid::Grid;

impl Run<'_> {
    /// The scene and the plan of a round, if all that is within the tolerance touches exactly and
    /// no Edge is as short as a gap.
    pub(super) fn plan_if_exact(&self, store: Store<'_>) -> Result<Option<(Scene, Plan)>> {
        let mut scene = Scene::gather(store, &self.marks, self.tolerance)?;
        if (scene.lines.iter()).any(|line| line.curve.length() <= self.tolerance) {
            return Ok(None);
        }
        let mut touches = scene.touches(self.reach);
        if touches.iter().any(|touch| touch.gap > SAME_POINT) {
            return Ok(None);
        }

        let reaches_further = self.tolerance > self.reach;
        scene.reach = self.reach;
        // Seen with a wider reach, two shallow crossings of a curve are one.
        if reaches_further && scene.lines.iter().any(|line| !line.curve.is_line()) {
            touches = scene.touches(self.reach);
        }
        let plan = plan(store, &scene, touches, self)?;

        let junctions = &plan.junctions;
        let has_gap = junctions.iter().any(|junction| junction.gap > SAME_POINT)
            || (reaches_further
                && (any_near_another(junctions, self.tolerance)
                    || any_near_an_area(junctions, &scene, self.tolerance)));
        Ok((!has_gap).then_some((scene, plan)))
    }
}

/// Whether two junctions are within a distance of each other, and not at the same point.
fn any_near_another(junctions: &[Junction], distance: f64) -> bool {
    let mut earlier = Grid::new(distance);
    let mut found = Vec::new();
    for junction in junctions {
        earlier.near(junction.at, &mut found);
        let is_apart = |other: &usize| junctions[*other].at.distance(junction.at) > SAME_POINT;
        if found.iter().any(is_apart) {
            return true;
        }
        earlier.push(junction.at);
    }
    false
}

/// Whether a junction is within a distance of an area that it is not joined to.
fn any_near_an_area(junctions: &[Junction], scene: &Scene, distance: f64) -> bool {
    let near_misses = in_order(junctions.len(), |index, found, near_misses| {
        let junction = &junctions[index];
        scene.areas_within(distance, junction.at, found);
        if found.iter().any(|area| !junction.areas.contains(area)) {
            near_misses.push(index);
        }
    });
    !near_misses.is_empty()
}
