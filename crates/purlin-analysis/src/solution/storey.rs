//! Reaction sums, shear and drift by storey, in the model's axes.
//!
//! The shear of a storey is the sum of the loads at or above its level and the reactions above it:
//! the force that passes down through a cut just under the level.

use glam::DVec3;
use purlin_core::NEAR_MISS;
use purlin_loads::internal::StoreyResultInternals;
use purlin_loads::{Force, StoreyResult};

use super::Solved;
use super::levels::{Level, Levels};
use crate::beam::{Beam, BeamLoads, Side, load_beyond};
use crate::loading::{Factored, on_beam};
use crate::six;
use crate::system::State;

/// How often a panel of a beam is halved to find where it passes a level.
const BISECTIONS: usize = 45;
/// Distances along a beam at which it passes levels are one, if within this many metres.
const SAME_CROSSING: f64 = 1e-8;

/// The forces between each level and the next, added up.
struct Slices<'a> {
    levels: &'a [Level],
    up: DVec3,
    /// The first is for what is below all levels, and the last for what is at or above the highest.
    forces: Vec<DVec3>,
}

impl<'a> Slices<'a> {
    fn new(Levels { up, levels }: &'a Levels) -> Self {
        Self {
            levels,
            up: *up,
            forces: vec![DVec3::ZERO; levels.len() + 1],
        }
    }

    /// Adds a force at an elevation. One that is exactly on a level counts as above it.
    fn add(&mut self, height: f64, force: DVec3) {
        // The levels are in rising order of elevation.
        let slice = self
            .levels
            .partition_point(|level| level.elevation <= height);
        self.forces[slice] += force;
    }

    /// Adds the loads on a beam, each part at its own elevation. The load on a horizontal beam, and
    /// a point load at an end or where the beam passes a level, count as on a level if they are up
    /// to [`NEAR_MISS`], 50 mm, under it.
    fn add_beam(&mut self, beam: &Beam, loads: &BeamLoads) {
        let up = self.up;
        let height_at = |at: f64| beam.cut(at, Side::After).point.dot(up);
        let in_model = |force: Force| beam.force_to_model(force, beam.origin).force;
        let panels = beam.breaks(&[], [0.0, beam.length]);
        let is_level = panels
            .iter()
            .all(|at| (height_at(*at) - height_at(0.0)).abs() <= NEAR_MISS);
        let mut cuts = vec![0.0, beam.length];
        if !is_level {
            for panel in panels.array_windows() {
                cuts.extend(crossings(self.levels, *panel, &height_at));
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier < SAME_CROSSING);

        // `load_beyond` sums the loads from a distance to the end of the beam. It counts a point
        // load right at that distance for `Before`, and not for `After`.
        // The loads between the cuts.
        let lift = if is_level { NEAR_MISS } else { 0.0 };
        for &[from, to] in cuts.array_windows() {
            // The mean of two places, so that an arch which only touches a level stays below it.
            let height =
                0.5 * (height_at(0.75 * from + 0.25 * to) + height_at(0.25 * from + 0.75 * to));
            let between =
                load_beyond(loads, from, Side::After) - load_beyond(loads, to, Side::Before);
            self.add(height + lift, in_model(between));
        }
        // The point loads right at the cuts.
        for at in cuts {
            let at_cut = load_beyond(loads, at, Side::Before) - load_beyond(loads, at, Side::After);
            self.add(height_at(at) + NEAR_MISS, in_model(at_cut));
        }
    }

    /// For each level, the sum of all that is at or above it.
    fn sums_above(&self) -> Vec<DVec3> {
        (1..self.forces.len())
            .map(|lowest| self.forces[lowest..].iter().sum())
            .collect()
    }
}

/// The distance at which a line passes each level that its ends are on different sides of, by
/// bisection. `height_at` gives its elevation at a distance.
fn crossings(
    levels: &[Level],
    [from, to]: [f64; 2],
    height_at: &impl Fn(f64) -> f64,
) -> impl Iterator<Item = f64> {
    let start = height_at(from);
    let end = height_at(to);
    let elevations = levels.iter().map(|level| level.elevation);
    let passed = elevations.filter(move |elevation| (*elevation < start) != (*elevation < end));
    passed.map(move |elevation| {
        let starts_above = elevation < start;
        let mut before = from;
        let mut after = to;
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (before + after);
            if (elevation < height_at(middle)) == starts_above {
                before = middle;
            } else {
                after = middle;
            }
        }
        after
    })
}

/// The vector that has, in each component, whichever value of `a` and `b` is further from zero.
fn larger_components(a: DVec3, b: DVec3) -> DVec3 {
    DVec3::select(b.abs().cmpgt(a.abs()), b, a)
}

impl Solved {
    /// For each level, the loads at or above it and the reactions above it.
    fn storey_shears(&self, cases: &Factored, state: &State) -> Vec<DVec3> {
        let frame = &self.frame;
        let height_of = |node: usize| frame.points[node].dot(self.levels.up);
        let mut slices = Slices::new(&self.levels);
        // A load on a level counts as above it, and a reaction as below. Loads on nodes and
        // reactions are both in the model's axes.
        // So each is shifted by `NEAR_MISS`, 50 mm, which takes in nodes that just miss a level.
        for (case, factor) in cases {
            for load in &case.nodes {
                slices.add(height_of(load.node) + NEAR_MISS, load.force.force * factor);
            }
        }
        for tie in frame.support_ties() {
            let reaction = frame.reaction(tie..tie + 1, &state.tie_forces, DVec3::ZERO);
            let height = height_of(frame.ties[tie].follower());
            slices.add(height - NEAR_MISS, reaction.force);
        }
        for (place, beam) in frame.beams.iter().enumerate() {
            slices.add_beam(beam, &on_beam(cases, place));
        }
        slices.sums_above()
    }

    /// For each level, as vectors of three values: the force of its supports, their moment about
    /// the model's origin, its shear, and then the drift of each of its pairs of nodes.
    fn storey_values(&self, cases: &Factored, state: &State) -> Vec<f64> {
        let frame = &self.frame;
        let translation = |node: usize| six::displacement_of(&state.movements, node).translation;
        let reaction = |support: &usize| {
            let ties = frame.supports[*support].ties.clone();
            frame.reaction(ties, &state.tie_forces, DVec3::ZERO)
        };
        let shears = self.storey_shears(cases, state);
        let mut values = Vec::new();
        for (level, shear) in self.levels.levels.iter().zip(shears) {
            let reactions: Force = level.supports.iter().map(reaction).sum();
            values.extend(reactions.to_array());
            values.extend(shear.to_array());
            for pair in &level.pairs {
                values.extend((translation(pair.upper) - translation(pair.lower)).to_array());
            }
        }
        values
    }

    /// The results of each storey under the loading at a place. Each component of a drift is the
    /// one furthest from zero among the storey's pairs of nodes. A storey without pairs has no
    /// drift.
    pub(super) fn storey_results(&self, loading: usize) -> Vec<StoreyResult> {
        let values = self.values(loading, &|cases, state| self.storey_values(cases, state));
        let (vectors, _) = values.as_chunks::<3>();
        let mut vectors = vectors.iter().copied().map(DVec3::from);
        let mut results = Vec::with_capacity(self.levels.levels.len());
        for level in &self.levels.levels {
            // `storey_values` gives these three for every level, so no default is ever taken.
            let force = vectors.next().unwrap_or_default();
            let moment = vectors.next().unwrap_or_default();
            let shear = vectors.next().unwrap_or_default();
            let drifts = vectors.by_ref().take(level.pairs.len());
            let drift = drifts.reduce(larger_components);
            let reaction = Force { force, moment };
            results.push(StoreyResult::new(level.storey, reaction, shear, drift));
        }
        results
    }
}
