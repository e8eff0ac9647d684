//! Planning one round of the fit, by trying until a settlement has no fault.

use purlin_core::{Finding, Result, Store};

use super::choice::{Choice, Objection};
use super::faults::Trial;
use super::layout::Layout;
use super::lessons::Lessons;
use super::moves::Moves;
use super::settle::settle;
use super::survey::Survey;
use crate::connect::run::Run;
use crate::connect::scene::Scene;

/// After this many tries, each further try leaves the wider half of the gaps open, so that the
/// round comes to an end.
const MOST_TRIES: usize = 100;

/// What one round is to do.
pub(super) struct Round {
    pub(super) moves: Moves,
    /// The warnings about gaps that stay open between things that are not connected close by.
    pub(super) open_gaps: Vec<Finding>,
}

impl Round {
    /// Plans a round on the model as it now is.
    pub(super) fn plan(store: Store<'_>, run: &Run, scene: &Scene) -> Result<Self> {
        let mut moves = Moves::default();
        let mut open_gaps = Vec::new();
        if let Some(survey) = Survey::of(store, run, scene)? {
            let choice;
            (choice, moves) = try_until_good(&survey);
            open_gaps = survey.refusals(&choice);
        }
        Ok(Self { moves, open_gaps })
    }
}

/// The first choice of gaps that can be closed without a fault, and the moves that close them. Each
/// try teaches a further lesson, so at worst no gap is left.
fn try_until_good(survey: &Survey) -> (Choice, Moves) {
    let mut lessons = Lessons::default();
    loop {
        lessons.tries += 1;
        let choice = survey.choose(&lessons.ruled_out);
        let closures = choice.joints.all.iter().flat_map(|joint| &joint.closures);
        let Some(widest) = closures.map(|closure| closure.contact).max() else {
            return (choice, Moves::default());
        };
        let layout = Layout::new(survey, &choice.joints, &lessons.favoured);
        let trial = Trial {
            survey,
            joints: &choice.joints,
            layout: &layout,
            settlement: &settle(survey, &choice.joints, &layout, &lessons),
        };
        if !trial.teach(&mut lessons) {
            let moves = trial.moves();
            return (choice, moves);
        }
        if lessons.tries >= MOST_TRIES {
            let contacts = &survey.contacts.all;
            let limit = 0.5 * contacts[widest].width;
            for wide in (0..contacts.len()).filter(|place| contacts[*place].width >= limit) {
                lessons.ruled_out.entry(wide).or_insert(Objection::TooFar);
            }
        }
    }
}
