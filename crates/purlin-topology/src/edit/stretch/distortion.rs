//! Saying what a stretch bends, tilts or pushes aside, beyond what it was asked to.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{
    Curve, Edge, Entity, Finding, Handle, JOIN, Result, Sheet, Store, Vertex, View, codes,
};

use super::lines::{Passage, StraightLines};
use super::moves::Moves;
use super::slide::{Outcome, Pushed};
use crate::query::meeting_at;
use crate::wording::listing;

/// A warning for each distortion of more than 1 mm. `given` are the moves that were asked for.
pub(super) fn findings(
    lines: &StraightLines<'_>,
    given: &Moves,
    outcome: &Outcome,
) -> Result<Vec<Finding>> {
    let mut survey = Survey {
        lines,
        moves: &outcome.moves,
        seen: HashSet::default(),
        findings: Vec::new(),
    };
    for &vertex in outcome.moves.vertices() {
        let vertex = lines.store.get(vertex)?;
        for passage in lines.passages(vertex)?.iter() {
            survey.look_for_bend(vertex, passage)?;
        }
        if !given.contains(vertex.handle()) {
            survey.look_for_leaning(vertex, given)?;
        }
        survey.look_at_arms(vertex, given);
    }
    for pushed in &outcome.pushed {
        survey.look_at_push(pushed)?;
    }
    Ok(survey.findings)
}

/// The search for distortions.
struct Survey<'a, 'w> {
    lines: &'a StraightLines<'w>,
    moves: &'a Moves,
    /// The Edges of the runs, the upright members and the links that have been looked at.
    seen: HashSet<Entity>,
    findings: Vec<Finding>,
}

impl<'w> Survey<'_, 'w> {
    /// The warning that `fault` happens by this many metres, at the new point of a Vertex.
    fn warning(&self, fault: String, by: f64, about: &[Entity], at: View<Vertex>) -> Finding {
        let message = format!("{fault} by {:.1} mm", by * 1e3);
        let finding = Finding::warning(codes::DISTORTED, message);
        let with_element = |finding: Finding, element: &Entity| finding.about(at.store(), *element);
        (about.iter().fold(finding, with_element))
            .at(self.moves.point(at))
            .measuring(by)
    }

    /// Warns if the whole run through a passage is no longer straight.
    fn look_for_bend(&mut self, joint: View<'w, Vertex>, passage: &Passage) -> Result<()> {
        if self.seen.contains(&passage.edges[0].entity()) {
            return Ok(());
        }
        let half = |edge: Handle<Edge>| self.lines.run_from(joint, edge, |_| false);
        let halves = [half(passage.edges[0])?, half(passage.edges[1])?];
        let [Some(&start), Some(&end)] = halves.each_ref().map(|half| half.vertices.last()) else {
            return Ok(());
        };
        let old = Curve::line(start.point, end.point);
        let new = Curve::line(self.moves.point(start), self.moves.point(end));
        let mut worst = (JOIN, None);
        for half in &halves {
            for (&vertex, &edge) in half.vertices.iter().zip(&half.edges) {
                self.seen.insert(edge.entity());
                let bow = new.distance_to(self.moves.point(vertex)) - old.distance_to(vertex.point);
                if bow > worst.0 {
                    worst = (bow, Some((vertex, edge)));
                }
            }
        }
        let (bow, Some((kink, edge))) = worst else {
            return Ok(());
        };
        let passages = self.lines.passages(kink)?;
        let bent = passages.iter().find(|bent| bent.edges.contains(&edge));
        let owners = &bent.unwrap_or(passage).owners;
        let fault = format!(
            "{} was straight, and is now bent",
            subject_of(self.lines.store, owners)
        );
        let finding = self.warning(fault, bow, owners, kink);
        let hint = "move its other joints too, or detach what holds it there";
        self.findings.push(finding.hint(hint));
        Ok(())
    }

    /// Warns if a joint that only follows has drawn an upright member out of plumb.
    fn look_for_leaning(&mut self, joint: View<'w, Vertex>, given: &Moves) -> Result<()> {
        for post in self.lines.posts_at(joint)? {
            let lean = self.relative_shift(joint, post.far_end);
            let lean = lean.reject_from_normalized(self.lines.up).length();
            let follows_sideways = self
                .moves
                .shift(joint.handle())
                .cross(self.lines.up)
                .length();
            let was_asked_for = given.contains(post.far_end.handle()) && follows_sideways <= JOIN;
            if lean > JOIN && !was_asked_for && self.seen.insert(post.member) {
                let member = self.lines.store.describe(post.member);
                let fault = format!("{member} was upright, and follows its joint out of plumb");
                let finding = self.warning(fault, lean, &[post.member], joint);
                self.findings
                    .push(finding.hint("stretch its other end too"));
            }
        }
        Ok(())
    }

    /// Warns if the far end of a short link cannot follow a Vertex.
    fn look_at_arms(&mut self, vertex: View<'w, Vertex>, given: &Moves) {
        for arm in self.lines.arms_at(vertex) {
            let change = self.relative_shift(vertex, arm.far_end).length();
            let was_asked_for =
                given.contains(vertex.handle()) && given.contains(arm.far_end.handle());
            if change > JOIN && !was_asked_for && self.seen.insert(arm.link) {
                let link = self.lines.store.describe(arm.link);
                let fault = format!("the ends of {link} cannot move alike, and its arm changes");
                let finding = self.warning(fault, change, &[arm.link], vertex);
                self.findings.push(finding.hint("stretch both of its ends"));
            }
        }
    }

    /// Warns of a joint that is pushed along its run, and names what goes with it.
    fn look_at_push(&mut self, pushed: &Pushed) -> Result<()> {
        let store = self.lines.store;
        let joint = store.get(pushed.joint)?;
        // A Vertex with nothing but its two Edges may be anywhere along them.
        if store.users(joint).nth(2).is_none() {
            return Ok(());
        }
        let mut carried = meeting_at(store, joint.entity());
        carried.retain(|element| !pushed.owners.contains(element));
        let names: Vec<String> = carried.iter().map(|other| store.label(*other)).collect();
        let joint_name = if names.is_empty() {
            "a joint".into()
        } else {
            format!("its joint with {}", listing(&names))
        };
        let subject = subject_of(store, &pushed.owners);
        let fault = format!("{subject} no longer reaches {joint_name}, which is pushed along it");
        let about = [&pushed.owners[..], &carried].concat();
        let finding = self.warning(fault, pushed.distance, &about, joint);
        let hint = "to cut a member back past its joints, use the edit ExtendMember";
        self.findings.push(finding.hint(hint));
        Ok(())
    }

    /// How far one Vertex moves from where it was beside another.
    fn relative_shift(&self, vertex: View<Vertex>, other: View<Vertex>) -> DVec3 {
        self.moves.shift(vertex.handle()) - self.moves.shift(other.handle())
    }
}

/// What a message calls a run: by the first of its owners that lies along it, or else as a side.
fn subject_of(store: Store<'_>, owners: &[Entity]) -> String {
    let is_surface = |owner: Entity| {
        let location = store.location(owner);
        location.is_some_and(|location| store.cast::<Sheet>(location).is_some())
    };
    if let Some(&member) = owners.iter().find(|owner| !is_surface(**owner)) {
        return store.describe(member);
    }
    let names: Vec<String> = owners.iter().map(|owner| store.describe(*owner)).collect();
    format!("a side of {}", listing(&names))
}
