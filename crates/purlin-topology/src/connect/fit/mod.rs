//! Closing gaps as an engineer would, by moving Vertices until what is near touches exactly.
//!
//! Nothing is joined here: the welds that follow do that, and find no gap. A round has these steps.
//!
//! 1. The [`survey`] finds the [`contacts`], and the [`carriers`] that must keep their form.
//! 2. The [`choice`] sorts the contacts into [`joints`], nearest first.
//! 3. The carriers agree on a [`datum`], and [`settle`] in an [`order`] in which beams and slabs
//!    come to supports, columns and walls.
//! 4. If that has [`faults`], steps 2 and 3 are tried again with what they teach. Then the
//!    [`moves`] are made.
//!
//! Moves can bring further things within the tolerance, so there are a few such [`round`]s. Where
//! not every gap can be closed, the rounds climb a [`ladder`] of tolerances.

mod carriers;
mod choice;
mod contacts;
mod datum;
mod distortion;
mod faults;
mod freedom;
mod joints;
mod ladder;
mod layout;
mod moves;
mod order;
mod refusals;
mod rivals;
mod round;
mod settle;
mod stubs;
mod survey;

use purlin_core::{Result, Transaction};

use self::distortion::Before;
use self::ladder::Ladder;
use self::round::Round;
use super::run::Run;

/// The most rounds on one rung. Each leaves about a hundredth of what the one before had to do.
const MOST_ROUNDS: usize = 5;

impl Run<'_> {
    /// Closes the gaps within the tolerance. It reports each move and each member that it bends or
    /// tilts, and leaves the warnings about gaps that stay open in `self.open_gaps`.
    pub(super) fn fit(&mut self, tx: &mut Transaction) -> Result<()> {
        let first_shift = self.shifts.len();
        let mut before = None;
        let (ladder, first_round) = Ladder::of(tx.store(), self)?;
        let mut planned = Some(first_round);
        for step in ladder.steps() {
            for _ in 0..MOST_ROUNDS {
                let round = match planned.take() {
                    Some(round) => round,
                    None => Round::plan(tx.store(), self, step)?,
                };
                self.open_gaps = round.open_gaps;
                if round.moves.is_empty() {
                    break;
                }
                before.get_or_insert_with(|| Before::of(tx.store(), &round.scene));
                round.moves.apply(tx, self)?;
            }
        }
        if let Some(before) = before {
            for finding in before.harm_done(tx.store(), &self.shifts[first_shift..])? {
                tx.report(finding);
            }
        }
        Ok(())
    }
}
