//! Telling the user which members the fit has bent, tilted or laid on others.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Entity, Finding, Handle, JOIN, Result, Store, Vertex, Wire, codes};

use super::freedom::PARALLEL_SINE;
use crate::connect::run::Shift;
use crate::connect::scene::Scene;
use crate::kernel::plane::Plane;
use crate::outline::outline;
use crate::query::meeting_at;
use crate::roles::{overlaps, role_of};
use crate::wording::describe_gap;

/// The members of a scene before the fit has moved any.
pub(super) struct Before {
    members: Vec<Entity>,
    /// Each two of them that overlap.
    overlaps: HashSet<Vec<Entity>>,
}

impl Before {
    pub(super) fn of(store: Store<'_>, scene: &Scene) -> Self {
        let members = members_at(store, scene.points.iter().map(|point| point.handle));
        let overlaps = overlaps(store, &members).into_iter();
        Self {
            overlaps: overlaps.map(|overlap| overlap.entities).collect(),
            members,
        }
    }

    /// A warning for each member that these moves have bent or tilted, and for each new overlap.
    pub(super) fn harm_done(&self, store: Store<'_>, shifts: &[Shift]) -> Result<Vec<Finding>> {
        let mut origins = HashMap::default();
        for shift in shifts {
            origins.entry(shift.vertex).or_insert(shift.from);
        }
        let mut findings = Vec::new();
        for member in members_at(
            store,
            origins
                .keys()
                .copied()
                .filter(|vertex| store.contains(*vertex)),
        ) {
            findings.extend(distortions(store, member, &origins)?);
        }
        for mut overlap in overlaps(store, &self.members) {
            if !self.overlaps.contains(&overlap.entities) {
                overlap.message += ", now that a gap is closed";
                findings.push(overlap);
            }
        }
        Ok(findings)
    }
}

/// The members that have any of these Vertices, in order of id.
fn members_at(store: Store<'_>, vertices: impl Iterator<Item = Handle<Vertex>>) -> Vec<Entity> {
    let mut members: Vec<Entity> = vertices
        .flat_map(|vertex| meeting_at(store, vertex.entity()))
        .filter(|element| role_of(store, *element).is_member())
        .collect();
    members.sort_by_key(|member| store.id(*member));
    members.dedup();
    members
}

/// A Vertex before the fit and after it.
#[derive(Clone, Copy)]
struct Track {
    before: DVec3,
    after: DVec3,
}

/// One way in which a member has been put out of shape.
struct Distortion {
    /// What has happened to it, as in "bent".
    what: &'static str,
    /// In metres.
    amount: f64,
    at: DVec3,
}

/// A warning for each way in which a member is further from being straight, level or plumb than it
/// was, by more than the millimetre to which coordinates are often rounded. `origins` has the first
/// place of each Vertex that has moved.
fn distortions(
    store: Store<'_>,
    member: Entity,
    origins: &HashMap<Handle<Vertex>, DVec3>,
) -> Result<Vec<Finding>> {
    let up = store.structure()?.up.vector();
    let track = |vertex: Handle<Vertex>| -> Result<Track> {
        let after = store.get(vertex)?.point;
        let before = origins.get(&vertex).copied().unwrap_or(after);
        Ok(Track { before, after })
    };
    let mut found = Vec::new();
    let location = store.location(member).unwrap_or(member);
    if let Some(wire) = store.cast::<Wire>(location) {
        let vertices = wire.path().vertices()?.into_iter();
        let tracks: Vec<Track> = vertices.map(track).collect::<Result<_>>()?;
        for leg in straight_legs(&tracks) {
            found.extend(bend_of(leg));
            found.extend(tilt_of_leg(leg, up));
        }
    } else if let Some(sheet) = store.cast::<purlin_core::Sheet>(location)
        && let Some(rim) = outline(store, &sheet.faces)?.first()
    {
        let starts = rim.iter().map(|used| track(used.ends(store)?[0]));
        found.extend(tilt_of_surface(&starts.collect::<Result<Vec<_>>>()?, up));
    }

    found.retain(|distortion| distortion.amount > JOIN);
    let warning = |distortion: Distortion| {
        let message = format!(
            "{} is {} by {}, to close a gap",
            store.describe(member),
            distortion.what,
            describe_gap(distortion.amount)
        );
        Finding::warning(codes::DISTORTED, message)
            .about(store, member)
            .at(distortion.at)
            .measuring(distortion.amount)
            .hint("move what it meets into line, or connect with a narrower tolerance")
    };
    Ok(found.into_iter().map(warning).collect())
}

/// The stretches of a Wire that were straight. Each shares its last Vertex with the next.
fn straight_legs(tracks: &[Track]) -> Vec<&[Track]> {
    let mut legs = Vec::new();
    let mut start = 0;
    for (place, [from, corner, to]) in tracks.array_windows().enumerate() {
        let into = (corner.before - from.before).normalize_or_zero();
        let onward = (to.before - corner.before).normalize_or_zero();
        if into.distance(onward) >= PARALLEL_SINE {
            legs.push(&tracks[start..=place + 1]);
            start = place + 1;
        }
    }
    legs.push(&tracks[start..]);
    legs
}

/// How much further from the chord of a leg any of its Vertices has come.
fn bend_of(leg: &[Track]) -> Option<Distortion> {
    let (first, last) = (leg.first()?, leg.last()?);
    let off_chord = |start: DVec3, end: DVec3, point: DVec3| {
        (point - start)
            .cross((end - start).normalize_or_zero())
            .length()
    };
    let bend_at = |track: &Track| Distortion {
        what: "bent",
        amount: off_chord(first.after, last.after, track.after)
            - off_chord(first.before, last.before, track.before),
        at: track.after,
    };
    leg.iter()
        .map(bend_at)
        .max_by(|a, b| a.amount.total_cmp(&b.amount))
}

/// How much further out of level or plumb a leg has come, if it was level or plumb.
fn tilt_of_leg(leg: &[Track], up: DVec3) -> Option<Distortion> {
    let (first, last) = (leg.first()?, leg.last()?);
    let [before, after] = [last.before - first.before, last.after - first.after];
    let off_level = [before, after].map(|span| span.dot(up).abs());
    let off_plumb = [before, after].map(|span| span.cross(up).length());
    tilt(off_level, off_plumb, first.after.midpoint(last.after))
}

/// How much further out of level or plumb a surface with this rim has come, if it was either.
fn tilt_of_surface(rim: &[Track], up: DVec3) -> Option<Distortion> {
    let measure = |place: fn(&Track) -> DVec3| -> Option<[f64; 2]> {
        let origin = place(rim.first()?);
        let arms: Vec<DVec3> = rim.iter().map(|track| place(track) - origin).collect();
        let area = arms.array_windows().map(|[from, to]| from.cross(*to)).sum();
        let normal = Plane::new(origin, area)?.normal();
        let heights = || arms.iter().map(|arm| arm.dot(up));
        let height = heights().fold(0.0, f64::max) - heights().fold(0.0, f64::min);
        // Over its height, a wall leans by that height times the tangent of its tilt.
        Some([
            height,
            height * normal.dot(up).abs() / normal.cross(up).length(),
        ])
    };
    let [level_before, plumb_before] = measure(|track| track.before)?;
    let [level_after, plumb_after] = measure(|track| track.after)?;
    tilt(
        [level_before, level_after],
        [plumb_before, plumb_after],
        rim.first()?.after,
    )
}

/// The tilt of something that is this far out of level and of plumb, each before and after, in
/// metres. `None` if it was neither level nor plumb to within [`JOIN`].
fn tilt(off_level: [f64; 2], off_plumb: [f64; 2], at: DVec3) -> Option<Distortion> {
    let ways = [
        ("tilted out of level", off_level),
        ("tilted out of plumb", off_plumb),
    ];
    let (what, [before, after]) = ways.into_iter().find(|(_, [before, _])| *before <= JOIN)?;
    let amount = after - before;
    Some(Distortion { what, amount, at })
}
