//! What stands, and what comes to it: the order in which carriers are settled.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::SAME_POINT;

use super::carriers::{Carrier, Carriers, Form, Lie};
use super::contacts::TieBreak;
use super::datum::Seat;
use super::freedom::{Directions, PARALLEL_SINE};
use super::layout::Stop;
use super::survey::Survey;
use crate::roles::Role;

/// The turn of a carrier. An earlier one stands, and a later one comes to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Fixed,
    /// A surface that could not stay flat in its usual turn.
    FavouredSurface,
    Column,
    Wall,
    Support,
    Slab,
    /// An upright member that is not known to be a column, such as the post of a truss, and a run
    /// that could not stay straight in its usual turn.
    PostOrFavouredRun,
    Beam,
    /// What is slightly out of plumb or level is itself sloppy, so it comes to what is true.
    AskewColumnOrWall,
    Panel,
    AskewSlab,
    AskewBeam,
    Side,
    Brace,
    AskewPanel,
    Other,
}

impl Rank {
    fn of(carrier: &Carrier, seat: &Seat, is_favoured: bool) -> Self {
        let is_surface = matches!(carrier.form, Form::Plane(_));
        let is_askew = carrier.lie == Lie::Askew && !is_favoured;
        let usual = match carrier.role {
            Role::Fixed => Self::Fixed,
            Role::Column | Role::Post | Role::Wall if is_askew => Self::AskewColumnOrWall,
            Role::Column => Self::Column,
            Role::Post if seat.is_grounded => Self::Column,
            Role::Post => Self::PostOrFavouredRun,
            Role::Wall => Self::Wall,
            Role::Support => Self::Support,
            Role::Slab if is_askew => Self::AskewSlab,
            Role::Slab => Self::Slab,
            Role::Beam if is_askew => Self::AskewBeam,
            Role::Beam => Self::Beam,
            Role::Side => Self::Side,
            Role::Brace => Self::Brace,
            Role::Link | Role::Other if is_surface && is_askew => Self::AskewPanel,
            Role::Link | Role::Other if is_surface => Self::Panel,
            Role::Link | Role::Other => Self::Other,
        };
        match (is_favoured, is_surface) {
            // Beams may come to a load panel, but no wall does.
            (true, true) if usual == Self::Panel => Self::Slab,
            (true, true) => Self::FavouredSurface,
            (true, false) => usual.min(Self::PostOrFavouredRun),
            (false, _) => usual,
        }
    }
}

/// A carrier's place in the queue. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    rank: Rank,
    /// The number of its joints that are held across it. The more there are, the less choice it
    /// has, and the sooner it must claim its other joints.
    held_joints: Reverse<usize>,
    /// Its place when all carriers are ordered by [`firmest_first`].
    seniority: usize,
    carrier: usize,
}

/// The carriers that are still to be settled.
pub(super) struct Queue<'a> {
    carriers: &'a Carriers,
    /// The present ticket of each carrier. `None` once it has left the queue.
    tickets: Vec<Option<Ticket>>,
    /// Every ticket that was handed out, among them some that are out of date.
    heap: BinaryHeap<Reverse<Ticket>>,
}

impl<'a> Queue<'a> {
    /// A queue of all the carriers, in which the `favoured` ones come early.
    pub(super) fn new(survey: &'a Survey, seats: &[Seat], favoured: &HashSet<usize>) -> Self {
        let carriers = &survey.carriers;
        let mut by_seniority: Vec<usize> = (0..carriers.all.len()).collect();
        by_seniority.sort_by(|a, b| {
            let is_favoured = favoured.contains(b).cmp(&favoured.contains(a));
            is_favoured.then_with(|| {
                firmest_first(
                    &carriers.all[*a],
                    &carriers.all[*b],
                    survey.contacts.tie_break,
                )
            })
        });
        let mut tickets = vec![None; carriers.all.len()];
        for (seniority, carrier) in by_seniority.into_iter().enumerate() {
            tickets[carrier] = Some(Ticket {
                rank: Rank::of(
                    &carriers.all[carrier],
                    &seats[carrier],
                    favoured.contains(&carrier),
                ),
                held_joints: Reverse(0),
                seniority,
                carrier,
            });
        }
        let heap = tickets.iter().flatten().copied().map(Reverse).collect();
        Self {
            carriers,
            tickets,
            heap,
        }
    }

    /// Takes the next carrier out of the queue.
    pub(super) fn pop(&mut self) -> Option<usize> {
        while let Some(Reverse(ticket)) = self.heap.pop() {
            if self.tickets[ticket.carrier] == Some(ticket) {
                self.tickets[ticket.carrier] = None;
                return Some(ticket.carrier);
            }
        }
        None
    }

    /// Moves up the carriers at a joint that are newly held across there. `stops` are the joint's,
    /// and `before` and `after` the directions in which it is held.
    pub(super) fn note_hold(&mut self, stops: &[Stop], before: &Directions, after: &Directions) {
        for stop in stops {
            let carrier = &self.carriers.all[stop.carrier];
            let is_held = |held: &Directions| is_held_across(carrier, held, self.carriers.up);
            if let Some(ticket) = &mut self.tickets[stop.carrier]
                && !is_held(before)
                && is_held(after)
            {
                ticket.held_joints.0 += 1;
                self.heap.push(Reverse(*ticket));
            }
        }
    }
}

/// Whether a joint that is held in these directions decides where a carrier must pass. The height
/// of a level run does not count, since a vote has settled it.
fn is_held_across(carrier: &Carrier, held: &Directions, up: DVec3) -> bool {
    match carrier.form {
        Form::Point(_) => false,
        Form::Plane(plane) => {
            (plane.normal() - held.part_of(plane.normal())).length() < PARALLEL_SINE
        }
        Form::Line([start, end]) => {
            let along = (end - start).normalize();
            // Sliding along the run meets one of the held directions.
            let by_sliding = usize::from(held.part_of(along).length() >= PARALLEL_SINE);
            let holds_height = (up - held.part_of(up)).length() < PARALLEL_SINE;
            let by_vote = usize::from(carrier.lie == Lie::Level && holds_height);
            held.0.len() > by_sliding + by_vote
        }
    }
}

/// Orders carriers: those whose direction is meant, then the larger, and then the lower.
fn firmest_first(a: &Carrier, b: &Carrier, tie_break: TieBreak) -> Ordering {
    let micrometres = |carrier: &Carrier| (carrier.size / SAME_POINT).round();
    (b.is_square.cmp(&a.is_square))
        .then(micrometres(b).total_cmp(&micrometres(a)))
        .then_with(|| tie_break.order(a.form.middle(), b.form.middle()))
}
