//! Agreeing on one height for all that is level and joined, and on one place in plan for all that
//! is upright and stacked.
//!
//! If one beam of a floor is 10 mm high, that beam comes down, and the rest stay. So the carriers
//! vote: fixed points before supports, and supports before the rest, which count by their size.

use glam::DVec3;
use purlin_core::{Bounds, SAME_POINT};

use super::carriers::{Carrier, Form, Lie};
use super::contacts::{TieBreak, mean};
use super::layout::Layout;
use super::survey::Survey;
use crate::kernel::groups::Groups;
use crate::roles::Role;

/// The share of its size with which the side of a surface votes. It moves within its surface, and
/// so gives way to any member that would have to move sideways.
const SIDE_SHARE: f64 = 1e-3;

/// What is agreed on.
#[derive(Clone, Copy, PartialEq)]
enum Datum {
    Height,
    Plan,
}

/// Where the vote puts a carrier.
#[derive(Clone, Copy, Default)]
pub(super) struct Seat {
    /// How far it is to move as a whole.
    pub(super) shift: DVec3,
    /// Whether it is upright, and part of a stack that stands on a support.
    pub(super) is_grounded: bool,
}

/// The seat of each carrier.
pub(super) fn seats(survey: &Survey, layout: &Layout) -> Vec<Seat> {
    let mut seats = vec![Seat::default(); survey.carriers.all.len()];
    for datum in [Datum::Height, Datum::Plan] {
        Vote { survey, datum }.hold(layout, &mut seats);
    }
    seats
}

/// How much a carrier or a set of them counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Say {
    has_fixed_point: bool,
    has_support: bool,
    /// In whole micrometres, so that rounding breaks no tie.
    size: i64,
}

impl Say {
    fn of(carrier: &Carrier) -> Self {
        let is_surface = matches!(carrier.form, Form::Plane(_));
        let share = if is_surface || carrier.role < Role::Side {
            1.0
        } else {
            SIDE_SHARE
        };
        Self {
            has_fixed_point: carrier.role == Role::Fixed,
            has_support: carrier.role == Role::Support,
            size: (share * carrier.size / SAME_POINT).round() as i64,
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            has_fixed_point: self.has_fixed_point || other.has_fixed_point,
            has_support: self.has_support || other.has_support,
            size: self.size.saturating_add(other.size),
        }
    }
}

/// Carriers that agree already, and move together.
struct Block {
    carriers: Vec<usize>,
    /// Its height or its place in plan, as a vector.
    position: DVec3,
    say: Say,
}

/// Two carriers that meet at a joint and differ there.
struct Difference {
    carriers: [usize; 2],
    /// In metres.
    amount: f64,
}

struct Vote<'a> {
    survey: &'a Survey<'a>,
    datum: Datum,
}

impl Vote<'_> {
    /// The height of a point or its place in plan, as a vector.
    fn position(&self, point: DVec3) -> DVec3 {
        let up = self.survey.carriers.up;
        match self.datum {
            Datum::Height => up * up.dot(point),
            Datum::Plan => point - up * up.dot(point),
        }
    }

    /// Whether a carrier has a vote. A support that holds nothing yet comes to a column.
    fn takes_part(&self, carrier: &Carrier, lie: Lie) -> bool {
        let lines_at = &self.survey.carriers.lines_at;
        match (self.datum, carrier.form) {
            (Datum::Height, Form::Point(_)) => true,
            (Datum::Height, _) => lie == Lie::Level,
            (Datum::Plan, Form::Point(_)) => {
                carrier.role == Role::Fixed
                    || carrier
                        .points
                        .iter()
                        .any(|point| !lines_at[*point].is_empty())
            }
            (Datum::Plan, Form::Line(_)) => lie == Lie::Upright,
            (Datum::Plan, Form::Plane(_)) => false,
        }
    }

    /// Holds the vote in each group of blocks, and adds the outcome to the seats.
    fn hold(&self, layout: &Layout, seats: &mut [Seat]) {
        let (blocks, differences) = self.blocks(layout);
        for group in self.groups(&blocks, differences) {
            let blocks: Vec<&Block> = group.iter().map(|block| &blocks[*block]).collect();
            let winner = winner_among(&blocks, self.survey.contacts.tie_break);
            let is_grounded = blocks.iter().any(|block| block.say.has_support);
            for block in blocks {
                let shift = winner - block.position;
                for &carrier in &block.carriers {
                    if shift.length() > SAME_POINT {
                        seats[carrier].shift += shift;
                    }
                    seats[carrier].is_grounded |= is_grounded && self.datum == Datum::Plan;
                }
            }
        }
    }

    /// The blocks, and the differences between carriers that meet.
    fn blocks(&self, layout: &Layout) -> (Vec<Block>, Vec<Difference>) {
        let carriers = &self.survey.carriers.all;
        let voters: Vec<bool> = carriers
            .iter()
            .zip(&layout.lies)
            .map(|(carrier, lie)| self.takes_part(carrier, *lie))
            .collect();
        let mut agreeing = Groups::new(carriers.len());
        let mut differences = Vec::new();
        for stops in &layout.at_joint {
            for (place, one) in stops
                .iter()
                .enumerate()
                .filter(|(_, stop)| voters[stop.carrier])
            {
                for other in stops[..place].iter().filter(|stop| voters[stop.carrier]) {
                    let amount = self.position(one.at - other.at).length();
                    if amount <= SAME_POINT {
                        agreeing.join(one.carrier, other.carrier);
                    } else {
                        let carriers = [one.carrier, other.carrier];
                        differences.push(Difference { carriers, amount });
                    }
                }
            }
        }
        let block_of = |members: Vec<usize>| {
            let say_of = |carrier: usize| Say::of(&carriers[carrier]);
            let say = members
                .iter()
                .fold(Say::default(), |say, carrier| say.and(say_of(*carrier)));
            let firmest = members.iter().map(|carrier| say_of(*carrier)).max();
            let leaders = members
                .iter()
                .filter(|carrier| Some(say_of(**carrier)) == firmest);
            Block {
                position: self.position(mean(leaders.map(|leader| layout.forms[*leader].middle()))),
                carriers: members,
                say,
            }
        };
        let sets = agreeing.sets((0..carriers.len()).filter(|carrier| voters[*carrier]));
        (sets.into_iter().map(block_of).collect(), differences)
    }

    /// Sorts the blocks into groups that are each to agree. Blocks that meet are grouped, those
    /// that differ least first, so long as a group spreads no further than the tolerance.
    fn groups(&self, blocks: &[Block], mut differences: Vec<Difference>) -> Vec<Vec<usize>> {
        let mut block_of = vec![0; self.survey.carriers.all.len()];
        for (place, block) in blocks.iter().enumerate() {
            for &carrier in &block.carriers {
                block_of[carrier] = place;
            }
        }
        let mut groups = Groups::new(blocks.len());
        // The positions of the blocks in each group, kept under the least index in it.
        let mut positions: Vec<Vec<DVec3>> =
            blocks.iter().map(|block| vec![block.position]).collect();
        differences.sort_by(|a, b| a.amount.total_cmp(&b.amount));
        for Difference { carriers, .. } in differences {
            let [one, other] = carriers.map(|carrier| groups.find(block_of[carrier]));
            let is_near = |a: &DVec3| {
                (positions[other].iter())
                    .all(|b| a.distance(*b) <= self.survey.scene.reach + SAME_POINT)
            };
            if one != other && positions[one].iter().all(is_near) {
                groups.join(one, other);
                let mut joined = std::mem::take(&mut positions[one.max(other)]);
                joined.append(&mut positions[one.min(other)]);
                if self.datum == Datum::Height {
                    // The lowest and the highest stand for all, which keeps the list short.
                    let bounds = Bounds::around(joined);
                    joined = vec![bounds.min, bounds.max];
                }
                positions[one.min(other)] = joined;
            }
        }
        groups.sets(0..blocks.len())
    }
}

/// The position with the greatest say. Of positions with an equal say, that nearest to the mean
/// of all wins, and after that the lowest.
fn winner_among(blocks: &[&Block], tie_break: TieBreak) -> DVec3 {
    let mut sorted = blocks.to_vec();
    sorted.sort_by(|a, b| tie_break.order(a.position, b.position));
    let mean = mean(sorted.iter().map(|block| block.position));

    let mut winner = mean;
    let mut best = None;
    for alike in sorted.chunk_by(|a, b| a.position.distance(b.position) <= SAME_POINT) {
        let say = alike
            .iter()
            .fold(Say::default(), |say, block| say.and(block.say));
        let nearness = -(alike[0].position.distance(mean) / SAME_POINT).round();
        if Some((say, nearness)) > best {
            best = Some((say, nearness));
            winner = alike[0].position;
        }
    }
    winner
}
