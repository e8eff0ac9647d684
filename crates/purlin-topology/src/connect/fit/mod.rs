//! Closing gaps as an engineer would, by moving Vertices until what is near touches exactly.
//!
//! Nothing is joined here: the welds that follow do that, and find no gap. A round has these steps.
//!
//! 1. The [`survey`] finds the [`contacts`], and the [`carriers`] that must keep their form.
//! 2. The [`choice`] sorts the contacts into [`joints`], nearest first.
//! 3. The carriers agree on a [`datum`], and [`settle`] in an [`order`] in which beams and slabs
//!    come to supports, columns and walls.
//! 4. If that has [`faults`], steps 2 and 3 are tried again with their [`lessons`]. Then the
//!    [`moves`] are made.
//!
//! Moves can bring further things within the tolerance, so there are a few such [`round`]s.

mod carriers;
mod choice;
mod contacts;
mod datum;
mod faults;
mod freedom;
mod joints;
mod layout;
mod lessons;
mod moves;
mod order;
mod refusals;
mod rivals;
mod round;
mod settle;
mod stubs;
mod survey;

use purlin_core::{Result, Transaction};

use self::round::Round;
use super::overlaps::OldOverlaps;
use super::run::Run;
use super::scene::Scene;

/// The most rounds. Each leaves about a hundredth of what the one before had to do.
const MOST_ROUNDS: usize = 5;

impl Run<'_> {
    /// Closes the gaps within the tolerance. It reports each move, and leaves the warnings about
    /// gaps that stay open in `self.open_gaps`.
    pub(super) fn fit(&mut self, tx: &mut Transaction) -> Result<()> {
        for tolerance in std::mem::take(&mut self.narrower_fits) {
            self.fit_within(tx, tolerance)?;
        }
        self.fit_within(tx, self.tolerance)
    }

    /// The same for a tolerance that may be narrower than that of the run.
    fn fit_within(&mut self, tx: &mut Transaction, tolerance: f64) -> Result<()> {
        for number in 1..=MOST_ROUNDS {
            let mut scene = Scene::gather(tx.store(), &self.marks, tolerance)?;
            if number == 1 && self.trim_overshoots(tx, &scene)? {
                scene = Scene::gather(tx.store(), &self.marks, tolerance)?;
            }
            let round = Round::plan(tx.store(), self, &scene)?;
            self.open_gaps = round.open_gaps;
            if round.moves.is_empty() {
                break;
            }
            if self.old_overlaps.is_none() {
                let members = scene.members(tx.store());
                self.first_shapes.note(tx.store(), &members)?;
                self.old_overlaps = Some(OldOverlaps::among(tx.store(), members));
            }
            round.moves.apply(tx, self)?;
        }
        Ok(())
    }
}
