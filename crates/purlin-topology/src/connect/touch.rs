//! Where Edges come within reach of Vertices, other Edges and Faces.

use crate::kernel::batches::in_order;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Bounds, Curve, Result, Store};
use smallvec::SmallVec;

use super::scene::{Area, Line, Scene};
use crate::kernel::contact::contacts;
use crate::kernel::pairs::Boxes;

/// What an Edge touches, by its place in the scene.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Other {
    Point(usize),
    Line(usize),
    Area(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub(super) line: usize,
    /// The point on the Edge.
    pub(super) at: DVec3,
    pub(super) other: Other,
    pub(super) gap: f64,
}

impl Scene {
    /// Every touch, those of Vertices first. Where an end of an Edge comes within `margin` of being
    /// as close as a crossing, only the end counts; and a Face's boundary stands for the Face
    /// to that same distance.
    pub(super) fn touches(&self, margin: f64) -> Vec<Touch> {
        let boxes = Boxes::new(
            self.lines
                .iter()
                .map(|line| line.curve.bounds().grown(self.reach)),
        );
        let mut touches = in_order(self.points.len(), |index, found, touches| {
            let point = &self.points[index];
            boxes.meeting(Bounds::around([point.at]), found);
            for &line in found
                .iter()
                .filter(|line| !self.lines[**line].ends.contains(&index))
            {
                let at = self.lines[line].curve.closest_point(point.at);
                let touch = Touch {
                    line,
                    at,
                    other: Other::Point(index),
                    gap: at.distance(point.at),
                };
                touches.extend((touch.gap <= self.reach).then_some(touch));
            }
        });
        touches.extend(in_order(self.lines.len(), |line, found, touches| {
            let own = &self.lines[line];
            let bounds = own.curve.bounds();
            boxes.meeting(bounds, found);
            for &other in found.iter().filter(|other| **other > line) {
                for (at, gap) in crossings(own, &self.lines[other], self.reach, margin) {
                    touches.push(Touch {
                        line,
                        at,
                        other: Other::Line(other),
                        gap,
                    });
                }
            }
            self.area_boxes.meeting(bounds, found);
            for &area in &*found {
                for at in piercings(&own.curve, &self.areas[area], margin) {
                    touches.push(Touch {
                        line,
                        at,
                        other: Other::Area(area),
                        gap: 0.0,
                    });
                }
            }
        }));
        touches
    }

    /// Whether two Edges that cross are meant to pass each other. They cannot if a Face holds them
    /// both.
    pub(super) fn pass(&self, store: Store<'_>, [a, b]: [usize; 2], at: DVec3) -> Result<bool> {
        let (a, b) = (&self.lines[a], &self.lines[b]);
        let may_pass = |line: &Line| {
            *line
                .may_pass
                .get_or_init(|| store.get(line.handle).is_ok_and(crate::roles::may_pass))
        };
        if !(may_pass(a)
            && may_pass(b)
            && crate::roles::pass(store.get(a.handle)?, store.get(b.handle)?))
        {
            return Ok(false);
        }
        let mut found = Vec::new();
        self.areas_at(at, &mut found);
        let holds = |area: &Area| {
            let (low, high) = area.region.plane.heights([&a.curve, &b.curve]);
            high.max(-low) <= self.reach
        };
        Ok(!found.iter().any(|area| holds(&self.areas[*area])))
    }
}

fn crossings(a: &Line, b: &Line, reach: f64, margin: f64) -> SmallVec<[(DVec3, f64); 1]> {
    let straight = a.curve.is_line() && b.curve.is_line();
    if straight && a.ends.iter().any(|end| b.ends.contains(end)) {
        return SmallVec::new();
    }
    let (a, b) = (&a.curve, &b.curve);
    let mut found = contacts(a, b, reach);
    found.retain(|contact| {
        let ends = [(a.start(), b), (a.end(), b), (b.start(), a), (b.end(), a)];
        let limit = (contact.gap + margin).min(reach);
        !ends.into_iter().any(|(end, other)| {
            other.distance_to(end) <= limit && (straight || contact.includes(a, end, reach))
        })
    });
    found
        .into_iter()
        .map(|contact| (a.point_at(contact.at[0]), contact.gap))
        .collect()
}

/// The points at which a curve passes through an area, or grazes it, away from its own ends and the
/// area's boundary.
fn piercings(curve: &Curve, area: &Area, margin: f64) -> SmallVec<[DVec3; 1]> {
    let plane = &area.region.plane;
    let (low, high) = plane.heights([curve]);
    if low > margin || high < -margin || high.max(-low) <= margin {
        return SmallVec::new();
    }
    let mut points = SmallVec::new();
    if curve.is_line() {
        let (from, to) = (plane.height(curve.start()), plane.height(curve.end()));
        points.extend(
            (low < -margin && high > margin)
                .then(|| curve.start().lerp(curve.end(), from / (from - to))),
        );
    } else {
        points.extend(zeros(
            curve,
            |point| plane.height(point),
            plane.normal(),
            margin,
        ));
    }
    points.retain(|point: &mut DVec3| {
        let flat = plane.flatten(*point);
        area.region.encloses(flat) && area.region.clearance(flat) > margin
    });
    points
}

/// One point for each stretch over which the height of a curve stays within the margin, unless that
/// includes an end.
fn zeros(curve: &Curve, height: impl Fn(DVec3) -> f64, up: DVec3, margin: f64) -> Vec<DVec3> {
    let root = |f: &dyn Fn(f64) -> f64, mut from: f64, mut to: f64| {
        let below = f(from) < 0.0;
        for _ in 0..56 {
            *if (f(0.5 * (from + to)) < 0.0) == below {
                &mut from
            } else {
                &mut to
            } = 0.5 * (from + to);
        }
        from
    };
    let (level, slope) = (
        |at: f64| height(curve.point_at(at)),
        |at: f64| curve.tangent_at(at).dot(up),
    );
    // Between these the height only rises or only falls.
    let turns = curve
        .stations()
        .zip(curve.stations().skip(1))
        .filter(|(a, b)| (slope(*a) < 0.0) != (slope(*b) < 0.0));
    let marks: Vec<f64> = [0.0]
        .into_iter()
        .chain(turns.map(|(a, b)| root(&slope, a, b)))
        .chain([curve.length()])
        .collect();
    let mut points = Vec::new();
    for (index, &[from, to]) in marks.array_windows().enumerate() {
        let (before, after) = (level(from), level(to));
        if before.abs().min(after.abs()) > margin && (before < 0.0) != (after < 0.0) {
            points.push(curve.point_at(root(&level, from, to)));
        } else if before.abs() > margin
            && marks[index + 1..]
                .iter()
                .any(|at| level(*at).abs() > margin)
            && after.abs() <= margin
        {
            points.push(curve.point_at(to));
        }
    }
    points
}
