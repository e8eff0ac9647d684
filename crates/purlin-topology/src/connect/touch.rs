//! Where Edges come within reach of Vertices, other Edges and Faces.
//!
//! The scene's points, lines and areas are its Vertices, Edges and Faces, and its reach is a
//! distance in metres. A line's `ends` are indexes of points. A contact is a place at which two
//! curves come within reach: `gap` is their distance there, and `along_first` how far along the
//! first it is.

use glam::DVec3;
use purlin_core::{Bounds, Result, Store};
use smallvec::SmallVec;

use super::piercing::piercings;
use super::scene::{Line, Scene};
use crate::kernel::batches::in_order;
use crate::kernel::contact::{Contact, contacts};
use crate::kernel::pairs::Boxes;
use crate::roles;

/// What an Edge touches, by its index in the scene.
#[derive(Clone, Copy)]
pub(super) enum Touched {
    Point(usize),
    Line(usize),
    Area(usize),
}

/// A place at which an Edge comes within reach of something.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    /// The index of the Edge among the scene's lines.
    pub(super) line: usize,
    /// The point on the Edge.
    pub(super) at: DVec3,
    pub(super) touched: Touched,
    /// How far apart the two are, in metres. It is zero for a Face.
    pub(super) gap: f64,
}

impl Scene {
    /// Every touch, with the touches of Vertices first. A crossing of two Edges is left out if an
    /// end of one comes as close to the other, give or take `margin`, since the Vertex there has
    /// its own touch. A piercing is left out if it is within `margin` of the Face's boundary, since
    /// the Edge then touches that boundary.
    pub(super) fn touches(&self, margin: f64) -> Vec<Touch> {
        let line_boxes = Boxes::new(
            self.lines
                .iter()
                .map(|line| line.curve.bounds().grown(self.reach)),
        );
        let mut touches = in_order(self.points.len(), |point, nearby, touches| {
            line_boxes.meeting(Bounds::around([self.points[point].at]), nearby);
            self.add_touches_of_point(point, nearby, touches);
        });
        touches.extend(in_order(self.lines.len(), |line, nearby, touches| {
            let bounds = self.lines[line].curve.bounds();
            line_boxes.meeting(bounds, nearby);
            self.add_crossings(line, nearby, margin, touches);
            self.area_boxes.meeting(bounds, nearby);
            self.add_piercings(line, nearby, margin, touches);
        }));
        touches
    }

    /// Adds a touch for each of these lines that passes within reach of a point, and does not end
    /// at it.
    fn add_touches_of_point(&self, point: usize, lines: &[usize], touches: &mut Vec<Touch>) {
        let position = self.points[point].at;
        for &line in lines {
            if self.lines[line].ends.contains(&point) {
                continue;
            }
            let at = self.lines[line].curve.closest_point(position);
            let gap = at.distance(position);
            if gap <= self.reach {
                touches.push(Touch {
                    line,
                    at,
                    touched: Touched::Point(point),
                    gap,
                });
            }
        }
    }

    /// Adds a touch for each crossing of a line with one of the others. Only those later in the
    /// scene are tried, so that each pair comes once.
    fn add_crossings(&self, line: usize, others: &[usize], margin: f64, touches: &mut Vec<Touch>) {
        let first = &self.lines[line];
        for &other in others.iter().filter(|other| **other > line) {
            for contact in crossings(first, &self.lines[other], self.reach, margin) {
                touches.push(Touch {
                    line,
                    at: first.curve.point_at(contact.along_first),
                    touched: Touched::Line(other),
                    gap: contact.gap,
                });
            }
        }
    }

    /// Adds a touch for each place at which a line passes through one of these areas, or grazes it.
    fn add_piercings(&self, line: usize, areas: &[usize], margin: f64, touches: &mut Vec<Touch>) {
        for &area in areas {
            for at in piercings(&self.lines[line].curve, &self.areas[area].region, margin) {
                touches.push(Touch {
                    line,
                    at,
                    touched: Touched::Area(area),
                    gap: 0.0,
                });
            }
        }
    }

    /// Whether two Edges that cross at a point are meant to pass each other. They cannot if both
    /// lie in the plane of a Face that is there.
    pub(super) fn lines_pass(
        &self,
        store: Store<'_>,
        first: &Line,
        second: &Line,
        at: DVec3,
    ) -> Result<bool> {
        // `roles::may_pass` is a quick test of one Edge, which the line remembers. `roles::pass`
        // decides for the pair, and is true of two braces, for example.
        let may_pass = |line: &Line| {
            *line
                .may_pass
                .get_or_init(|| store.get(line.handle).is_ok_and(roles::may_pass))
        };
        let are_meant_to_pass = may_pass(first)
            && may_pass(second)
            && roles::pass(store.get(first.handle)?, store.get(second.handle)?);
        if !are_meant_to_pass {
            return Ok(false);
        }
        let mut areas = Vec::new();
        self.areas_at(at, &mut areas);
        let holds_both = |area: &usize| {
            let plane = &self.areas[*area].region.plane;
            // `furthest` is the greatest distance of any point of the curves from the plane.
            plane.heights([&first.curve, &second.curve]).furthest() <= self.reach
        };
        Ok(!areas.iter().any(holds_both))
    }
}

/// The contacts of two lines, less those that are at an end of either. A contact is at an end if it
/// includes that end, and the end is within reach of the other line and at most `margin` further
/// from it than the contact's gap.
fn crossings(first: &Line, second: &Line, reach: f64, margin: f64) -> SmallVec<[Contact; 1]> {
    // Two straight lines have only one contact, so an end that is close is always part of it.
    let are_straight = first.curve.is_line() && second.curve.is_line();
    if are_straight && first.ends.iter().any(|end| second.ends.contains(end)) {
        return SmallVec::new();
    }
    let first = &first.curve;
    let second = &second.curve;
    let is_at_an_end = |contact: &Contact| {
        let limit = (contact.gap + margin).min(reach);
        let ends = [
            (first.start(), second),
            (first.end(), second),
            (second.start(), first),
            (second.end(), first),
        ];
        ends.into_iter().any(|(end, other_curve)| {
            other_curve.distance_to(end) <= limit
                && (are_straight || contact.includes(first, end, reach))
        })
    };
    let mut crossings = contacts(first, second, reach);
    crossings.retain(|contact| !is_at_an_end(contact));
    crossings
}
