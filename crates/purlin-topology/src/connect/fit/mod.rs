//! Closing gaps as an engineer would, by moving Vertices until what is near touches exactly.
//!
//! Nothing is joined here: the welds that follow do that, and find no gap. A round has these steps.
//!
//! 1. The [`survey`] finds the [`contacts`], and the [`carriers`] that must keep their form.
//! 2. The [`choice`] sorts the contacts into [`joints`], nearest first. A wider tolerance only adds
//!    contacts to the end of that list, so it joins what a narrower one joins.
//! 3. The carriers agree on a [`datum`], and [`settle`] in an [`order`] in which beams and slabs
//!    come to supports, columns and walls.
//! 4. If that has [`faults`], steps 2 and 3 are tried again with what they teach. Then the
//!    [`moves`] are made.
//!
//! Moves can bring further things within the tolerance, so there are a few rounds.

mod carriers;
mod choice;
mod contacts;
mod datum;
mod distortion;
mod faults;
mod freedom;
mod joints;
mod layout;
mod moves;
mod order;
mod refusals;
mod rivals;
mod settle;
mod stubs;
mod survey;

use purlin_core::{Finding, Result, Transaction};

use self::choice::Objection;
use self::distortion::Before;
use self::faults::{Lessons, Trial, Verdict};
use self::layout::Layout;
use self::moves::Moves;
use self::survey::Survey;
use super::run::Run;
use super::scene::Scene;

/// The most rounds. Each leaves about a hundredth of what the one before had to do.
const MOST_ROUNDS: usize = 5;
/// After this many tries in one round, each further try leaves the wider half of the gaps open, so
/// that the round comes to an end.
const MOST_CAREFUL_TRIES: usize = 60;

impl Run<'_> {
    /// Closes the gaps within the tolerance. It reports each move and each member that it bends or
    /// tilts, and leaves the warnings about gaps that stay open in `self.open_gaps`.
    pub(super) fn fit(&mut self, tx: &mut Transaction) -> Result<()> {
        let mut before = None;
        let first_shift = self.shifts.len();
        for _ in 0..MOST_ROUNDS {
            let scene = Scene::gather(tx.store(), &self.marks, self.tolerance)?;
            let (moves, open_gaps) = match Survey::of(tx.store(), self, &scene)? {
                Some(survey) => plan_round(&survey),
                None => Default::default(),
            };
            self.open_gaps = open_gaps;
            if moves.is_empty() {
                break;
            }
            before.get_or_insert_with(|| Before::of(tx.store(), &scene));
            moves.apply(tx, self)?;
        }
        if let Some(before) = before {
            for finding in before.harm_done(tx.store(), &self.shifts[first_shift..])? {
                tx.report(finding);
            }
        }
        Ok(())
    }
}

/// The moves of one round, and the warnings about the gaps that it leaves open.
fn plan_round(survey: &Survey) -> (Moves, Vec<Finding>) {
    let mut lessons = Lessons::default();
    for number in 1.. {
        if std::env::var("DBG").is_ok() {
            eprintln!("DBG try {number}");
        }
        let choice = survey.choose(&lessons.ruled_out);
        let closures = choice.joints.all.iter().flat_map(|joint| &joint.closures);
        let Some(widest) = closures.map(|closure| closure.contact).max() else {
            return (Moves::default(), survey.refusals(&choice));
        };
        let layout = Layout::new(survey, &choice.joints);
        let trial = Trial {
            survey,
            joints: &choice.joints,
            layout: &layout,
            settlement: &settle::settle(survey, &choice.joints, &layout, &lessons.favoured),
        };
        match trial.judge(&mut lessons) {
            Verdict::Good => return (trial.moves(), survey.refusals(&choice)),
            Verdict::TryAgain if number < MOST_CAREFUL_TRIES => {}
            Verdict::TryAgain | Verdict::Hopeless => {
                let contacts = &survey.contacts.all;
                let limit = 0.5 * contacts[widest].width;
                for wide in (0..contacts.len()).filter(|place| contacts[*place].width >= limit) {
                    lessons.ruled_out.entry(wide).or_insert(Objection::TooFar);
                }
            }
        }
    }
    Default::default()
}
