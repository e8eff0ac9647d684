//! The rounds of one run.
//!
//! Each round works on a scene, which is a fresh copy of the geometry with an area for each Face
//! that things can be joined to. A seam is an Edge that is drawn where two Faces meet.

use foldhash::HashSet;
use purlin_core::{Finding, Result, Transaction};

use super::plan::{Plan, plan};
use super::run::Run;
use super::scene::Scene;
use super::seams::Meetings;

/// From this round on, having closed a gap is no longer a reason for a further round.
const MOST_ROUNDS_FOR_GAPS: usize = 6;
/// From this round on, no more seams are drawn either, so it is the last.
const MOST_ROUNDS: usize = MOST_ROUNDS_FOR_GAPS + 2;

impl Run<'_> {
    /// Joins all that touches, and then runs the rules on what has changed.
    pub(super) fn join_and_check(&mut self, tx: &mut Transaction) -> Result<()> {
        self.join(tx)?;
        tx.check()
    }

    /// Joins all that touches, in as many rounds as that takes. The result may break a rule.
    ///
    /// The last round leaves the pieces of each Face in `self.imprinted`, and the warnings about
    /// what it could not join in `self.refusals`.
    pub(super) fn join(&mut self, tx: &mut Transaction) -> Result<()> {
        for round in 1..=MOST_ROUNDS {
            // Join the Vertices and Edges.
            let (scene, plan) = self.fit_and_plan(tx)?;
            let Plan {
                junctions,
                refusals,
            } = plan;
            // With a selected Face in the scene, welding may merge Edges that are not selected.
            self.has_active_area = scene.areas.iter().any(|area| area.mark.active);
            self.unsettled = false;
            let on_area = self.weld(tx, &scene, &junctions)?;
            // Welding sets `unsettled` if it closes a gap, which can bring new things within reach.
            if self.unsettled && round < MOST_ROUNDS_FOR_GAPS {
                continue;
            }

            // Draw Edges where Faces meet. They may cross others, which takes a further round.
            let meetings = Meetings::find(tx.store(), &scene, &on_area, self.reach)?;
            if !meetings.seams.is_empty() && round < MOST_ROUNDS {
                self.add_seams(tx, &scene, &meetings.seams)?;
                continue;
            }

            // Rebuild each Face around what lies in it, and merge the Faces that coincide.
            self.imprint_all(tx, &scene, &on_area, &meetings.has_coplanar_neighbour)?;
            self.refusals = without_repeats(refusals);
            break;
        }
        // A seam that neither Face took is of no use.
        let seams = self.marks.listed(tx.store(), |mark| mark.seam);
        tx.clear_unused(seams)
    }

    /// The scene and the plan of a round. If there is a gap, the fit precedes the first round.
    fn fit_and_plan(&mut self, tx: &mut Transaction) -> Result<(Scene, Plan)> {
        if std::mem::take(&mut self.may_fit) {
            if let Some(planned) = self.plan_if_exact(tx.store())? {
                return Ok(planned);
            }
            self.fit(tx)?;
        }
        let scene = Scene::gather(tx.store(), &self.marks, self.reach)?;
        let plan = plan(tx.store(), &scene, scene.touches(self.reach), self)?;
        Ok((scene, plan))
    }
}

/// The first finding with each message.
fn without_repeats(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut said = HashSet::default();
    findings.retain(|finding| said.insert(finding.message.clone()));
    findings
}
