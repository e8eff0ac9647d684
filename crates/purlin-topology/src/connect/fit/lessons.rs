//! Deciding what to do differently after a try that has faults.
//!
//! A carrier that cannot keep its form is first favoured, so that others come to it. If that does
//! not help, the gap that is most to blame stays open. Where no gap is to blame, the joints at the
//! fault are pinned. All lessons are drawn at the fault or on the carriers through it, so that one
//! bad joint does not cost a model its good ones. A member is bent or tilted only to join what
//! would otherwise be loose.

use foldhash::HashSet;
use purlin_core::SAME_POINT;

use super::carriers::Form;
use super::choice::{Objection, Objections};
use super::faults::{Fault, Trial};
use super::joints::Closure;
use super::settle::{Miss, NEGLIGIBLE};
use crate::roles::Role;

/// A gap is as much to blame as the worst if it is at least this share as wide.
const EQUAL_BLAME: f64 = 0.9;
/// After this many tries that share is [`HASTY_BLAME`], so that a crowded joint is soon dealt with.
const MOST_CAREFUL_TRIES: usize = 20;
const HASTY_BLAME: f64 = 0.3;
/// A gap that is no wider than this in the direction of a fault, in metres, is not to blame.
const LEAST_BLAME: f64 = 0.1 * NEGLIGIBLE;

/// What earlier tries have shown.
#[derive(Default)]
pub(super) struct Lessons {
    /// How many tries there have been.
    pub(super) tries: usize,
    /// The carriers that are to be settled early.
    pub(super) favoured: HashSet<usize>,
    pub(super) ruled_out: Objections,
    /// The nodes whose joints are to stay where they are.
    pub(super) pinned: HashSet<usize>,
}

/// What to do about a fault.
enum Remedy {
    /// Leave the gaps of these contacts open.
    LeaveOpen(Vec<usize>),
    /// Keep the joints of these nodes where they are.
    Pin(Vec<usize>),
}

impl Lessons {
    fn count(&self) -> usize {
        self.favoured.len() + self.ruled_out.len() + self.pinned.len()
    }
}

impl Trial<'_> {
    /// Adds what the trial teaches to the lessons. Returns whether that is anything new. If not,
    /// what faults it has are needed to join something, or were there before.
    pub(super) fn teach(&self, lessons: &mut Lessons) -> bool {
        let known = lessons.count();
        for miss in &self.settlement.misses {
            let carrier = &self.survey.carriers.all[miss.stop.carrier];
            let is_surface = matches!(carrier.form, Form::Plane(_));
            if is_surface || carrier.role.is_member() || carrier.role == Role::Support {
                lessons.favoured.insert(miss.stop.carrier);
            }
        }
        if lessons.count() > known {
            return true;
        }

        let mut pins = Vec::new();
        for fault in self.faults() {
            match self.remedy(&fault, lessons) {
                Remedy::LeaveOpen(contacts) => {
                    let objections = contacts
                        .into_iter()
                        .map(|contact| (contact, fault.objection));
                    lessons.ruled_out.extend(objections);
                }
                Remedy::Pin(nodes) => pins.extend(nodes),
            }
        }
        // A gap that now stays open may have been the cause of the other faults too.
        if lessons.count() == known {
            lessons.pinned.extend(pins);
        }
        lessons.count() > known
    }

    /// The mildest remedy that has not been tried: first at the joints of a fault, and then at
    /// those of the carriers through them.
    fn remedy(&self, fault: &Fault, lessons: &Lessons) -> Remedy {
        if fault.objection == Objection::Needless {
            let needless = self
                .closures_at(&fault.joints)
                .filter(|closure| closure.is_needless);
            return Remedy::LeaveOpen(self.culprits(fault, needless, lessons));
        }
        if let Some(remedy) = self.remedy_at(&fault.joints, fault, lessons) {
            return remedy;
        }
        // Nothing moves at the fault. Unless a carrier misses it, it was there before.
        let is_missed = |miss: &Miss| fault.joints == [miss.stop.joint];
        let misses = self.settlement.misses.iter().filter(|miss| is_missed(miss));
        let around: Vec<usize> = misses
            .flat_map(|miss| self.joints_on(miss.stop.carrier))
            .collect();
        (self.remedy_at(&around, fault, lessons)).unwrap_or(Remedy::LeaveOpen(Vec::new()))
    }

    /// What can be done about a fault at some joints. `None` if they have no gaps and stand still.
    fn remedy_at(&self, joints: &[usize], fault: &Fault, lessons: &Lessons) -> Option<Remedy> {
        let culprits = self.culprits(fault, self.closures_at(joints), lessons);
        if !culprits.is_empty() {
            return Some(Remedy::LeaveOpen(culprits));
        }
        let is_moved = |joint: &&usize| {
            self.settlement.places[**joint].distance(self.layout.homes[**joint]) > SAME_POINT
        };
        let nodes = joints
            .iter()
            .filter(is_moved)
            .flat_map(|joint| &self.joints.all[*joint].nodes);
        let pins: Vec<usize> = nodes
            .copied()
            .filter(|node| !lessons.pinned.contains(node))
            .collect();
        if !pins.is_empty() {
            return Some(Remedy::Pin(pins));
        }
        let all: Vec<usize> = self
            .closures_at(joints)
            .map(|closure| closure.contact)
            .collect();
        (!all.is_empty()).then_some(Remedy::LeaveOpen(all))
    }

    fn closures_at(&self, joints: &[usize]) -> impl Iterator<Item = &Closure> {
        joints
            .iter()
            .flat_map(|joint| &self.joints.all[*joint].closures)
    }

    /// The contacts of those suspects whose gaps are widest in the direction of a fault.
    fn culprits<'c>(
        &self,
        fault: &Fault,
        suspects: impl Iterator<Item = &'c Closure>,
        lessons: &Lessons,
    ) -> Vec<usize> {
        let direction = fault.direction.try_normalize();
        let blame = |contact: &usize| {
            let gap = self.survey.contacts.all[*contact].gap;
            direction.map_or(gap.length(), |direction| gap.dot(direction).abs())
        };
        let mut contacts: Vec<usize> = suspects.map(|closure| closure.contact).collect();
        let worst = contacts.iter().map(blame).fold(0.0, f64::max);
        let share = if lessons.tries <= MOST_CAREFUL_TRIES {
            EQUAL_BLAME
        } else {
            HASTY_BLAME
        };
        contacts.retain(|contact| blame(contact) > LEAST_BLAME && blame(contact) >= share * worst);
        contacts
    }
}
