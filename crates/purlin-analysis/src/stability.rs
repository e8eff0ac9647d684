//! Finding the motions that have no stiffness, and saying what they are.

use glam::DVec3;
use purlin_core::internal::ErrorInternals;
use purlin_core::{Entity, Finding, Result, Store, codes};

use crate::frame::Frame;
use crate::scope::{Notes, naming};
use crate::six::{self, carried};
use crate::system::{Demand, Spring, State, System};

/// Numbers from 0.5 to 1.5 of either sign, the same on every run, that follow no pattern a
/// structure could have.
fn irregular(index: usize) -> f64 {
    let bits = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ (bits >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11;
    (0.5 + (bits >> 1) as f64 / (1_u64 << 52) as f64) * if bits & 1 == 0 { 1.0 } else { -1.0 }
}

/// A motion without stiffness, by what it does to the members.
struct Motion {
    /// Those that move, the furthest first; and those that only spin about their own axes.
    moving: Vec<Entity>,
    spinning: Vec<Entity>,
    /// The Vertices that move or turn.
    vertices: Vec<Entity>,
    /// The point that moves furthest, and its way; or one that turns most, and its axis.
    peak: (DVec3, DVec3),
}

fn direction(vector: DVec3) -> String {
    let unit = vector.normalize_or_zero();
    match unit.abs().max_element() > 0.999 {
        true => ["X", "Y", "Z"][unit.abs().max_position()].into(),
        false => format!(
            "({:.2}, {:.2}, {:.2})",
            unit.x + 0.0,
            unit.y + 0.0,
            unit.z + 0.0
        ),
    }
}

impl Motion {
    fn of(store: Store<'_>, frame: &Frame, movements: &[f64]) -> Self {
        let of = |node: usize| six::displacement(six::at(movements, node));
        let size = |node: usize| of(node).translation.length() + of(node).rotation.length();
        let least = 1e-6 * (0..frame.points.len()).map(size).fold(0.0, f64::max);
        let (mut points, mut spinning) = (Vec::<(Entity, DVec3, DVec3)>::new(), Vec::new());
        for beam in &frame.beams {
            let (start, node) = (of(beam.nodes[0]), frame.points[beam.nodes[0]]);
            let centroids = [0.0, 0.5, 1.0]
                .map(|share| beam.centroid(&beam.cut(share * beam.length, share < 1.0)));
            points.extend(
                centroids
                    .map(|point| (beam.member, point, carried(start, point - node).translation)),
            );
            spinning.extend((start.rotation.length() > least).then_some(beam.member));
        }
        for (shell, plate) in frame
            .shells
            .iter()
            .map(|shell| (shell, &frame.plates[shell.plate]))
        {
            for (node, height) in shell.nodes.into_iter().zip(shell.heights) {
                let way = carried(of(node), plate.turn.z_axis * -height).translation;
                points.push((
                    plate.member,
                    frame.points[node],
                    if plate.bends() {
                        way
                    } else {
                        way.reject_from_normalized(plate.turn.z_axis)
                    },
                ));
            }
        }
        points.retain(|(.., way)| way.length() > least);
        points.sort_by(|a, b| b.2.length().total_cmp(&a.2.length()));
        let mut seen = foldhash::HashSet::default();
        let moving: Vec<Entity> = points
            .iter()
            .map(|(member, ..)| *member)
            .filter(|member| seen.insert(*member))
            .collect();
        spinning.dedup();
        let mut vertices: Vec<Entity> = frame
            .vertices
            .iter()
            .filter(|(_, node)| size(**node) > least)
            .map(|(vertex, _)| *vertex)
            .collect();
        vertices.sort_by_key(|vertex| store.id(*vertex));
        let most = (0..frame.points.len())
            .max_by(|a, b| size(*a).total_cmp(&size(*b)))
            .unwrap_or(0);
        let turn = if of(most).rotation.length() > least {
            of(most).rotation
        } else {
            of(most).translation
        };
        Self {
            moving,
            spinning,
            vertices,
            peak: points
                .first()
                .map_or((frame.points[most], turn), |(_, point, way)| (*point, *way)),
        }
    }

    /// The members at its Vertices, or else those.
    fn joints(&self, store: Store<'_>) -> Vec<Entity> {
        let members = self
            .vertices
            .iter()
            .flat_map(|vertex| purlin_topology::TopologyQueries::meeting_at(store, *vertex));
        let mut seen = foldhash::HashSet::default();
        self.vertices
            .iter()
            .copied()
            .chain(members.take(100))
            .filter(|element| seen.insert(*element))
            .collect()
    }

    /// `cause` begins the sentence.
    fn refusal(&self, store: Store<'_>, cause: &str) -> Finding {
        let (at, way) = (self.peak.0, direction(self.peak.1));
        let (what, elements) = match (&self.moving[..], &self.spinning[..]) {
            ([], []) => (
                format!("nothing resists a joint moving along or turning about {way}"),
                self.joints(store),
            ),
            ([], spinning) => (
                format!("nothing resists a spin about the members' own axis, {way}"),
                spinning.to_vec(),
            ),
            (moving, _) => (
                format!("nothing resists a motion of these members, the largest along {way}"),
                moving.to_vec(),
            ),
        };
        let hint = "add a support or a brace, take out a release, or connect what only touches";
        naming(
            store,
            Finding::error(codes::MECHANISM, format!("{cause}{what}"))
                .at(at)
                .hint(hint),
            &elements,
        )
    }
}

/// The motion that stretches these holds, and nothing else.
fn motion_of<'a>(
    store: Store<'_>,
    system: &System,
    holds: impl Iterator<Item = (&'a Spring, f64)>,
) -> Motion {
    let mut demand = Demand {
        forces: vec![0.0; system.scales.len()],
        settlements: Default::default(),
    };
    for (hold, stretch) in holds {
        hold.terms.iter().for_each(|(unknown, value)| {
            demand.forces[*unknown] += hold.stiffness * stretch * value;
        });
    }
    let state = system
        .solve(&[&demand], 4)
        .ok()
        .and_then(|mut states| states.pop());
    Motion::of(
        store,
        system.frame,
        &state.map_or(demand.forces, |state| state.movements),
    )
}

/// The system, with all in it that is without stiffness held. Refused if any of that would let a
/// member move.
///
/// `meanwhile` is what the caller will do first with the system, and is done while that is being
/// tried.
pub(crate) fn stable_system<'f, T: Send>(
    store: Store<'_>,
    mut system: System<'f>,
    meanwhile: impl Fn(&System) -> T + Sync,
) -> Result<(System<'f>, T)> {
    let (frame, mut held) = (system.frame, Vec::new());
    loop {
        let forces = system
            .scales
            .iter()
            .enumerate()
            .map(|(index, scale)| irregular(index) * scale)
            .collect();
        let ((movements, share), done) =
            rayon::join(|| system.probe(forces), || meanwhile(&system));
        let size = |unknown: &usize| (movements[*unknown] * system.scales[*unknown]).abs();
        let missed = (0..movements.len())
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .filter(|most| size(most) > 0.0 && !(0.7..1.3).contains(&share));
        if let Some(unknown) = missed {
            let motion = Motion::of(store, frame, &movements);
            // With a pivot that is only rounding, the probe is that motion to within a trace of the
            // others.
            if held.len() == 40 || (held.len() >= 6 && !motion.moving.is_empty()) {
                return Err(motion.refusal(store, "").into());
            }
            held.push(unknown);
            let open = system.open.clone();
            drop(system);
            system = System::new(frame, open, &held)?;
            continue;
        }
        let all = system
            .holds
            .iter()
            .enumerate()
            .map(|(index, hold)| (hold, irregular(index)));
        let motion = (!system.holds.is_empty())
            .then(|| motion_of(store, &system, all))
            .filter(|motion| !motion.moving.is_empty());
        let Some(together) = motion else {
            return Ok((system, done));
        };
        // One motion at a time is easier to picture than all at once.
        let each = system.holds[system.local..]
            .iter()
            .rev()
            .chain(&system.holds[..system.local])
            .take(12);
        let mut findings: Vec<Finding> = Vec::new();
        for motion in each
            .map(|hold| motion_of(store, &system, [(hold, 1.0)].into_iter()))
            .filter(|motion| !motion.moving.is_empty())
        {
            let finding = motion.refusal(store, "");
            findings.extend(
                findings
                    .iter()
                    .all(|other| other.message != finding.message)
                    .then_some(finding),
            );
        }
        findings.truncate(4);
        let is_named = |member: &Entity| {
            findings
                .iter()
                .any(|finding| finding.entities.contains(member))
        };
        findings.extend(
            (!together.moving.iter().take(50).all(is_named)).then(|| together.refusal(store, "")),
        );
        return purlin_core::Error::if_any(findings).map(|()| (system, done));
    }
}

/// Mentions the harmless motions that are held.
pub(crate) fn note_holds(store: Store<'_>, system: &System, notes: &mut Notes) {
    if system.holds.is_empty() {
        return;
    }
    let motion = motion_of(
        store,
        system,
        system
            .holds
            .iter()
            .enumerate()
            .map(|(index, hold)| (hold, irregular(index))),
    );
    let turned: foldhash::HashSet<&Entity> = motion.vertices.iter().collect();
    for member in &motion.spinning {
        // A spin that takes both ends' joints with it is a fault of the supports, and not a matter
        // of pins.
        let ends = store
            .extent(*member)
            .map(|extent| extent.vertices)
            .unwrap_or_default();
        let is_bare = store.cast::<purlin_core::Releases>(*member).is_none()
            && store.cast::<purlin_loads::AxialBehavior>(*member).is_none();
        let finding = if is_bare && ends.iter().all(|end| turned.contains(&end.entity())) {
            Finding::warning(
                codes::MECHANISM,
                "nothing resists a spin of these members about their own axis, which is held \
                 since no load turns it",
            )
            .hint("hold the rotation about that axis at one support")
        } else {
            Finding::info(
                codes::HELD,
                "pinned members are free to spin about their own axis, which is held since no \
                 load turns it",
            )
        };
        notes.add(finding, *member);
    }
    let finding = Finding::info(
        codes::HELD,
        "joints at which every member is released are held in the freedoms that nothing resists \
         or loads",
    );
    motion
        .vertices
        .iter()
        .for_each(|vertex| notes.add(finding.clone(), *vertex));
}

/// Refuses a state that leans on a hold or on a tie that is open.
pub(crate) fn check_state(
    store: Store<'_>,
    system: &System,
    state: &State,
    loading: Entity,
) -> Result<()> {
    let cause = format!("under {}, ", store.label(loading));
    let strain = |hold: &Spring| (hold.stiffness.sqrt() * hold.stretch(&state.movements)).abs();
    if let Some(hold) = system
        .holds
        .iter()
        .max_by(|a, b| strain(a).total_cmp(&strain(b)))
        .filter(|hold| strain(hold) > 1e-6 * state.size)
    {
        return Err(motion_of(store, system, [(hold, 1.0)].into_iter())
            .refusal(store, &cause)
            .about(store, loading)
            .into());
    }
    if state.residual <= 1e-6 {
        return Ok(());
    }
    let motion = Motion::of(store, system.frame, &state.movements);
    if system.soft.is_empty() {
        let message = format!(
            "{cause}the equations cannot be solved to better than {:.0e} of the load",
            state.residual
        );
        let finding = Finding::error(codes::INACCURATE, message)
            .hint("look for stiffnesses that differ by many orders of magnitude");
        return Err(finding.about(store, loading).at(motion.peak.0).into());
    }
    Err(motion
        .refusal(
            store,
            &(cause + "once one-sided supports have lifted off and members gone slack, "),
        )
        .about(store, loading)
        .into())
}
