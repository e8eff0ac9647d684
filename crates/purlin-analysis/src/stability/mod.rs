//! Finding the motions that have no stiffness, and saying what they are.
//!
//! The system holds each such motion with a spring of its own. That is harmless if no member moves
//! in it and no load drives it, as when a pinned bar spins. Anything else is refused.

mod motion;

use foldhash::HashSet;
use purlin_core::internal::ErrorInternals;
use purlin_core::{Entity, Error, Finding, Releases, Result, Store, codes};
use purlin_loads::AxialBehavior;

use self::motion::Motion;
use crate::notes::Notes;
use crate::system::{Demand, Probe, Spring, State, System};

/// The energy ratios of a probe that show the factor to be sound.
const SOUND_ENERGY_RATIOS: std::ops::Range<f64> = 0.7..1.3;
/// The most unknowns that are held one by one because the factorisation missed them.
const MOST_MISSED: usize = 40;
/// The most that are held in that way, if the motion that is found moves members.
const MOST_MISSED_MOVING: usize = 6;
/// The most rounds of solving for a motion, which is only described.
const MOTION_ROUNDS: usize = 4;
/// How many holds are tried one at a time to describe a mechanism.
const HOLDS_TRIED: usize = 12;
/// The most motions of single holds that a refusal lists.
const MOTIONS_LISTED: usize = 4;
/// How many of the members that move furthest a refusal sets out to name.
const MEMBERS_NAMED: usize = 50;
/// The share of a load that may be left out of balance, or be carried by a hold.
const NEGLIGIBLE: f64 = 1e-6;

/// What a finding says after its loading, when ties have opened.
pub(crate) const ONCE_TIES_OPEN: &str =
    "once one-sided supports have lifted off and members gone slack, ";

/// Numbers from 0.5 to 1.5 of either sign, the same on every run, that follow no pattern a
/// structure could have.
fn irregular(index: usize) -> f64 {
    // Multiplying and shifting scrambles the index into 53 bits: 52 for the size, one for the sign.
    let bits = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ (bits >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11;
    let size = 0.5 + (bits >> 1) as f64 / (1_u64 << 52) as f64;
    if bits & 1 == 0 { size } else { -size }
}

/// The motion that stretches each of these holds by its amount, and strains nothing else. It is
/// the answer to the forces that those stretches take.
fn motion_stretching<'a>(
    store: Store<'_>,
    system: &System,
    holds: impl IntoIterator<Item = (&'a Spring, f64)>,
) -> Motion {
    let mut demand = Demand::none(system.frame);
    for (hold, stretch) in holds {
        for term in &hold.terms {
            demand.forces[term.unknown] += hold.stiffness * stretch * term.coefficient;
        }
    }
    // Nothing settles, so ties cannot conflict, and there is always one state.
    let mut states = system.solve(&[&demand], MOTION_ROUNDS).unwrap_or_default();
    let movements = states.pop().map_or(demand.forces, |state| state.movements);
    Motion::of(store, system.frame, &movements)
}

/// The motion that one hold prevents.
fn motion_of_hold(store: Store<'_>, system: &System, hold: &Spring) -> Motion {
    motion_stretching(store, system, [(hold, 1.0)])
}

/// All the motions that the holds prevent, at once, in irregular amounts so that none cancel.
/// `None` if there are no holds.
fn motion_of_all_holds(store: Store<'_>, system: &System) -> Option<Motion> {
    if system.holds.is_empty() {
        return None;
    }
    let stretches = (0..).map(irregular);
    let holds = system.holds.iter().zip(stretches);
    Some(motion_stretching(store, system, holds))
}

/// The unknown to hold, if a probe shows that the factorisation took rounding for stiffness: the
/// one that moves most, for its stiffness.
fn missed_unknown(system: &System, probe: &Probe) -> Option<usize> {
    // The ratio is the energy that the probe's movements really have, over that which the factor
    // takes them to have. A scale is the root of an unknown's stiffness, or zero if it is not free.
    if SOUND_ENERGY_RATIOS.contains(&probe.energy_ratio) {
        return None;
    }
    let size = |unknown: usize| (probe.movements[unknown] * system.scales[unknown]).abs();
    (0..probe.movements.len())
        .max_by(|a, b| size(*a).total_cmp(&size(*b)))
        .filter(|unknown| size(*unknown) > 0.0)
}

/// The system, with a hold on every motion that has no stiffness. Refused if such a motion would
/// let a member move.
///
/// `meanwhile` is what the caller will do first with the system. It is done while the system is
/// being probed, and again whenever the system has to be made anew. Its last result is returned.
pub(crate) fn stable_system<'f, T: Send>(
    store: Store<'_>,
    mut system: System<'f>,
    meanwhile: impl Fn(&System) -> T + Sync,
) -> Result<(System<'f>, T)> {
    let frame = system.frame;
    let mut held = Vec::new();
    loop {
        let scales = system.scales.iter().enumerate();
        let forces = scales.map(|(unknown, scale)| irregular(unknown) * scale);
        let forces = forces.collect();
        let (probe, done) = rayon::join(|| system.probe(forces), || meanwhile(&system));
        let Some(unknown) = missed_unknown(&system, &probe) else {
            Error::if_any(mechanisms(store, &system))?;
            return Ok((system, done));
        };
        // With a pivot that is only rounding, the probe is that motion to within a trace of the
        // others.
        let motion = Motion::of(store, frame, &probe.movements);
        // A joint that only turns, or a member that only spins, does not count as moving members.
        if held.len() == MOST_MISSED || (held.len() >= MOST_MISSED_MOVING && motion.moves_members())
        {
            return Err(motion.refusal(store, "").into());
        }
        held.push(unknown);
        let open = system.open.clone();
        // One factor is freed before the next is made.
        drop(system);
        system = System::new(frame, open, &held)?;
    }
}

/// The errors that describe how members could move if the holds were not there. There are none if
/// no member could.
fn mechanisms(store: Store<'_>, system: &System) -> Vec<Finding> {
    let Some(together) = motion_of_all_holds(store, system).filter(Motion::moves_members) else {
        return Vec::new();
    };
    // One motion at a time is easier to picture than all at once.
    // The holds on single nodes that can move by themselves come first in the list.
    let (of_single_nodes, of_parts) = system.holds.split_at(system.single_node_holds);
    let mut findings: Vec<Finding> = Vec::new();
    for hold in of_parts
        .iter()
        .rev()
        .chain(of_single_nodes)
        .take(HOLDS_TRIED)
    {
        let motion = motion_of_hold(store, system, hold);
        if !motion.moves_members() {
            continue;
        }
        let finding = motion.refusal(store, "");
        if findings
            .iter()
            .all(|other| other.message != finding.message)
        {
            findings.push(finding);
        }
    }
    findings.truncate(MOTIONS_LISTED);
    let is_named = |member: &Entity| {
        findings
            .iter()
            .any(|finding| finding.entities.contains(member))
    };
    if !together.moving.iter().take(MEMBERS_NAMED).all(is_named) {
        findings.push(together.refusal(store, ""));
    }
    findings
}

/// Mentions the harmless motions that are held.
pub(crate) fn note_holds(store: Store<'_>, system: &System, notes: &mut Notes) {
    let Some(motion) = motion_of_all_holds(store, system) else {
        return;
    };
    let turning: HashSet<Entity> = motion.vertices.iter().copied().collect();
    for member in motion.spinning {
        notes.add(spin_finding(store, member, &turning), member);
    }
    let held_joint = Finding::info(
        codes::HELD,
        "joints at which every member is released are held in the freedoms that nothing resists \
         or loads",
    );
    for vertex in motion.vertices {
        notes.add(held_joint.clone(), vertex);
    }
}

/// What to say of a member that can spin, given the Vertices that can turn. A spin that takes all
/// its joints with it is a fault of the supports, and not a matter of pins.
fn spin_finding(store: Store<'_>, member: Entity, turning: &HashSet<Entity>) -> Finding {
    let joints = store.extent(member).map(|extent| extent.vertices);
    // A member whose Vertices cannot be read counts as taking all its joints with it.
    let joints = joints.unwrap_or_default();
    let has_pins =
        store.cast::<Releases>(member).is_some() || store.cast::<AxialBehavior>(member).is_some();
    if !has_pins && joints.iter().all(|joint| turning.contains(&joint.entity())) {
        Finding::warning(
            codes::MECHANISM,
            "nothing resists a spin of these members about their own axis, which is held since no \
             load turns it",
        )
        .hint("hold the rotation about that axis at one support")
    } else {
        Finding::info(
            codes::HELD,
            "pinned members are free to spin about their own axis, which is held since no load \
             turns it",
        )
    }
}

/// Refuses a state that leans on a hold or on a tie that is open, or that is not in balance.
pub(crate) fn check_state(
    store: Store<'_>,
    system: &System,
    state: &State,
    loading: Entity,
) -> Result<()> {
    let cause = format!("under {}, ", store.label(loading));
    // The force in a hold over the root of its stiffness, as the size of the load is measured.
    let carried = |hold: &Spring| (hold.stiffness.sqrt() * hold.stretch(&state.movements)).abs();
    let holds = system.holds.iter();
    if let Some(hold) = holds.max_by(|a, b| carried(a).total_cmp(&carried(b)))
        && carried(hold) > NEGLIGIBLE * state.load_size
    {
        let refusal = motion_of_hold(store, system, hold).refusal(store, &cause);
        return Err(refusal.about(store, loading).into());
    }
    // The residual is what is out of balance, as a share of the size of the load.
    if state.residual <= NEGLIGIBLE {
        return Ok(());
    }
    let motion = Motion::of(store, system.frame, &state.movements);
    // There is a soft spring for each open tie.
    if system.soft.is_empty() {
        let message = format!(
            "{cause}the equations cannot be solved to better than {:.0e} of the load",
            state.residual
        );
        let finding = Finding::error(codes::INACCURATE, message)
            .hint("look for stiffnesses that differ by many orders of magnitude");
        return Err(finding.about(store, loading).at(motion.peak).into());
    }
    // What is out of balance is carried by the soft springs of the open ties.
    let refusal = motion.refusal(store, &(cause + ONCE_TIES_OPEN));
    Err(refusal.about(store, loading).into())
}
