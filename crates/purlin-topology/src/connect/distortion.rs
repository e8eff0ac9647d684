//! Telling the user which members connect has bent or tilted.
//!
//! A member is measured before its first move and after its last, so that small moves add up and a
//! move that is taken back does not count.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, Finding, JOIN, Result, Sheet, Store, Wire, codes};

use crate::kernel::plane::Plane;
use crate::outline::outline;
use crate::wording::describe_gap;

/// A Wire has a corner where its direction changes by at least this, in radians.
const LEAST_CORNER: f64 = 0.01;

/// The points of some members, from before connect moved any of them.
#[derive(Clone, Default)]
pub(super) struct FirstShapes(HashMap<Entity, Shape>);

#[derive(Clone)]
enum Shape {
    /// The Vertices along a Wire.
    Wire(Vec<DVec3>),
    /// The Vertices round a surface.
    Rim(Vec<DVec3>),
}

/// How far something is from being true, in metres.
struct Deviation {
    off_straight: f64,
    /// Where it is furthest from being straight.
    bend_at: DVec3,
    off_level: f64,
    off_plumb: f64,
    middle: DVec3,
}

impl FirstShapes {
    /// Notes the shape of each of these members that has not been noted yet.
    pub(super) fn note(&mut self, store: Store<'_>, members: &[Entity]) -> Result<()> {
        for &member in members {
            if !self.0.contains_key(&member)
                && let Some(shape) = Shape::of(store, member)?
            {
                self.0.insert(member, shape);
            }
        }
        Ok(())
    }

    /// A warning for each way in which a member is further from being straight, level or plumb than
    /// it was, by more than the millimetre to which coordinates are often rounded.
    pub(super) fn distortions(&self, store: Store<'_>) -> Result<Vec<Finding>> {
        let up = store.structure()?.up.vector();
        let mut members: Vec<Entity> = self.0.keys().copied().collect();
        members.sort_by_key(|member| store.id(*member));
        let mut findings = Vec::new();
        for member in members {
            let changes = match (&self.0[&member], Shape::of(store, member)?) {
                (Shape::Wire(before), Some(Shape::Wire(after))) => legs(before, &after)
                    .into_iter()
                    .map(|leg| leg.map(|points| Deviation::of_leg(points, up)))
                    .collect(),
                (Shape::Rim(before), Some(Shape::Rim(after))) => {
                    vec![[before, &after].map(|rim| Deviation::of_rim(rim, up))]
                }
                _ => Vec::new(),
            };
            for change in changes {
                if let [Some(before), Some(after)] = change {
                    findings.extend(warnings(store, member, &before, &after));
                }
            }
        }
        Ok(findings)
    }
}

impl Shape {
    /// `None` for a member that has neither a Wire nor a Sheet.
    fn of(store: Store<'_>, member: Entity) -> Result<Option<Self>> {
        let location = store.location(member).unwrap_or(member);
        let mut points = Vec::new();
        if let Some(wire) = store.cast::<Wire>(location) {
            for vertex in wire.path().vertices()? {
                points.push(store.get(vertex)?.point);
            }
            return Ok(Some(Self::Wire(points)));
        }
        if let Some(sheet) = store.cast::<Sheet>(location)
            && let Some(rim) = outline(store, &sheet.faces)?.first()
        {
            for used in rim {
                points.push(store.get(used.ends(store)?[0])?.point);
            }
            return Ok(Some(Self::Rim(points)));
        }
        Ok(None)
    }
}

/// Each stretch of a Wire that was straight, as it was and as it is. The Wire may have gained and
/// lost Vertices, so a corner is now at the Vertex that is nearest to where it was.
fn legs<'a>(before: &'a [DVec3], after: &'a [DVec3]) -> Vec<[&'a [DVec3]; 2]> {
    let mut legs = Vec::new();
    let mut old_start = 0;
    let mut new_start = 0;
    for (place, [from, corner, to]) in before.array_windows().enumerate() {
        let into = (*corner - *from).normalize_or_zero();
        let onward = (*to - *corner).normalize_or_zero();
        if into.distance(onward) < LEAST_CORNER {
            continue;
        }
        let distance = |vertex: &usize| after[*vertex].distance(*corner);
        let nearest = (new_start..after.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(new_end) = nearest {
            legs.push([&before[old_start..=place + 1], &after[new_start..=new_end]]);
            old_start = place + 1;
            new_start = new_end;
        }
    }
    legs.push([&before[old_start..], &after[new_start..]]);
    legs
}

impl Deviation {
    /// That of a stretch of a Wire. `None` if it has no length.
    fn of_leg(points: &[DVec3], up: DVec3) -> Option<Self> {
        let (first, last) = (*points.first()?, *points.last()?);
        let chord = last - first;
        let along = chord.try_normalize()?;
        let off_chord = |point: &DVec3| (*point - first).cross(along).length();
        let bend_at = (points.iter()).max_by(|a, b| off_chord(a).total_cmp(&off_chord(b)))?;
        Some(Self {
            off_straight: off_chord(bend_at),
            bend_at: *bend_at,
            off_level: chord.dot(up).abs(),
            off_plumb: chord.cross(up).length(),
            middle: first.midpoint(last),
        })
    }

    /// That of a surface. `None` if its rim has no area.
    fn of_rim(rim: &[DVec3], up: DVec3) -> Option<Self> {
        let origin = *rim.first()?;
        let arms: Vec<DVec3> = rim.iter().map(|point| *point - origin).collect();
        let area = arms.array_windows().map(|[from, to]| from.cross(*to)).sum();
        let normal = Plane::new(origin, area)?.normal();
        let heights = || arms.iter().map(|arm| arm.dot(up));
        let height = heights().fold(0.0, f64::max) - heights().fold(0.0, f64::min);
        Some(Self {
            off_straight: 0.0,
            bend_at: origin,
            off_level: height,
            // Over its height, a wall leans by that height times the tangent of its tilt.
            off_plumb: height * normal.dot(up).abs() / normal.cross(up).length(),
            middle: origin,
        })
    }
}

/// The warnings about one leg or surface. Only what was level or plumb can be tilted out of that.
fn warnings(
    store: Store<'_>,
    member: Entity,
    before: &Deviation,
    after: &Deviation,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut warn = |what: &str, amount: f64, at: DVec3| {
        if amount > JOIN {
            let message = format!(
                "{} is {what} by {}, to close a gap",
                store.describe(member),
                describe_gap(amount)
            );
            let finding = Finding::warning(codes::DISTORTED, message)
                .about(store, member)
                .hint("move what it meets into line, or connect with a narrower tolerance");
            findings.push(finding.at(at).measuring(amount));
        }
    };
    warn(
        "bent",
        after.off_straight - before.off_straight,
        after.bend_at,
    );
    if before.off_level <= JOIN {
        warn(
            "tilted out of level",
            after.off_level - before.off_level,
            after.middle,
        );
    } else if before.off_plumb <= JOIN {
        warn(
            "tilted out of plumb",
            after.off_plumb - before.off_plumb,
            after.middle,
        );
    }
    findings
}
