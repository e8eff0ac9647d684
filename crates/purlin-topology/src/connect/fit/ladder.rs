//! Closing the narrow gaps first, where not all can be closed.
//!
//! If every gap within the tolerance can be closed, one step closes them all. If not, some must
//! give way, and it should be the wide ones. So the fit then climbs a ladder of tolerances. What
//! one rung has brought together touches exactly, and no later rung parts it.

use glam::DVec3;
use purlin_core::{Result, Store};

use super::round::{Round, Step};
use crate::connect::run::Run;
use crate::kernel::grid::Grid;

/// The tolerances below the user's at which the fit may stop on its way, in metres. They are those
/// that users choose, so that a wider connect goes through what a narrower one does.
const RUNGS: [f64; 15] = [
    0.002, 0.005, 0.01, 0.02, 0.025, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5,
];
/// A joint is at a gap that stays open if it is within this many tolerances of it.
const TOLERANCES_FROM_TROUBLE: f64 = 3.0;

/// The steps by which a run closes its gaps.
pub(super) struct Ladder {
    /// The tolerance of each step, in metres, in rising order. The last is the user's.
    rungs: Vec<f64>,
    /// The places at which one step to the user's tolerance would leave a gap open.
    trouble: Grid,
}

impl Ladder {
    /// The ladder of a run, and the first round on it. It starts from the widest tolerance at which
    /// every gap can be closed.
    pub(super) fn of(store: Store<'_>, run: &Run) -> Result<(Self, Round)> {
        let mut ladder = Self {
            rungs: vec![run.tolerance],
            trouble: Grid::new(TOLERANCES_FROM_TROUBLE * run.tolerance),
        };
        let in_one_step = |tolerance: f64| {
            let step = Step {
                tolerance,
                may_distort_near: None,
            };
            Round::plan(store, run, step)
        };
        let mut round = in_one_step(run.tolerance)?;
        for &place in &round.refused_at {
            ladder.trouble.push(place);
        }
        for &rung in RUNGS.iter().rev().filter(|rung| **rung < run.tolerance) {
            if round.refused_at.is_empty() {
                break;
            }
            ladder.rungs.insert(0, rung);
            round = in_one_step(rung)?;
        }
        Ok((ladder, round))
    }

    /// The steps, from the lowest.
    pub(super) fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        (0..self.rungs.len()).map(|rung| self.step(rung))
    }

    fn step(&self, rung: usize) -> Step<'_> {
        let is_between = rung > 0 && rung + 1 < self.rungs.len();
        Step {
            tolerance: self.rungs[rung],
            may_distort_near: is_between.then_some(&self.trouble),
        }
    }
}

impl Step<'_> {
    /// Whether a member that has a joint at one of these places may be bent or tilted. Between the
    /// first and the last step that is allowed only at trouble: elsewhere, the wider gaps may yet
    /// straighten it.
    pub(super) fn may_distort(&self, mut places: impl Iterator<Item = DVec3>) -> bool {
        let mut found = Vec::new();
        self.may_distort_near.is_none_or(|trouble| {
            places.any(|place| {
                trouble.near(place, &mut found);
                !found.is_empty()
            })
        })
    }
}
