//! The places at which the solids of two members touch, though their axes or planes miss.

use glam::DVec3;
use purlin_core::{Curve, Entity, JOIN, NEAR_MISS};
use purlin_topology::internal::{Boxes, spans_within};

use super::solids::{Bar, Plate, Solids, between, range};

/// Two things run along each other if the sine of their angle is below this, which is about 3°.
pub(super) const ALONGSIDE_SINE: f64 = 0.05;

/// The part of a member that touches another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// The bar with this index: a stretch of a curve member, or of the rim of a surface.
    Bar(usize),
    /// The inside of the plate with this index.
    Plate(usize),
}

/// One of the two members at a touch.
#[derive(Clone, Copy)]
pub(super) struct Party {
    pub(super) member: Entity,
    pub(super) part: Part,
    /// Where the touch starts and ends, on the member's axis or plane. At a point they are the
    /// same.
    pub(super) ends: [DVec3; 2],
}

impl Party {
    pub(super) fn middle(&self) -> DVec3 {
        self.ends[0].midpoint(self.ends[1])
    }
}

/// A point or a straight line at which the solids of two members touch.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub(super) parties: [Party; 2],
    /// The air between the solids, in metres. It is zero or less unless they only nearly touch.
    pub(super) clearance: f64,
    /// How far the larger of the two sections reaches from its axis, in metres.
    pub(super) radius: f64,
}

impl Touch {
    /// The unit vector along a line. `None` at a point.
    pub(super) fn direction(&self) -> Option<DVec3> {
        let [start, end] = self.parties[0].ends;
        (end - start).try_normalize()
    }

    /// By how much the axes or planes miss, in metres. Along a line it is the most, since two
    /// lines that cross at a slight angle meet in the middle.
    pub(super) fn gap(&self) -> f64 {
        let [first, second] = self.parties;
        let [at_start, at_end] = [0, 1].map(|end| first.ends[end].distance(second.ends[end]));
        at_start.max(at_end)
    }

    /// The point of it that is a share of the way from its start to its end.
    pub(super) fn point_at(&self, share: f64) -> Self {
        let shrunk = |party: Party| Party {
            ends: [party.ends[0].lerp(party.ends[1], share); 2],
            ..party
        };
        Self {
            parties: self.parties.map(shrunk),
            ..*self
        }
    }

    /// The point half way between the two.
    pub(super) fn middle(&self) -> DVec3 {
        let [first, second] = self.parties;
        first.middle().midpoint(second.middle())
    }
}

impl Bar {
    /// Whether it is the rim of a surface that lies face to face with a plate beside a point.
    pub(super) fn lies_on(&self, plate: &Plate, point: DVec3) -> bool {
        let plane = &plate.region.plane;
        let just_inside = self.axis.closest_point(point) + self.axes.s() * NEAR_MISS;
        self.is_rim
            && self.axes.t().cross(plane.normal()).length() < ALONGSIDE_SINE
            && plate.region.encloses(plane.flatten(just_inside))
    }

    /// Whether a touch over this length of the bar is a line, and not where two corners meet. It is
    /// if it is longer than sections of this radius are wide, or if it is most of a narrow facet's
    /// side.
    fn is_line_of_touch(&self, length: f64, radius: f64) -> bool {
        length > 2.0 * radius || (self.is_rim && length > NEAR_MISS.max(0.5 * self.axis.length()))
    }
}

impl Solids<'_> {
    /// Every touch, whether or not the members are connected there. Solids that have at most
    /// `slack` of air between them, in metres, count as touching. Those with more, up to
    /// `most_air`, are listed too.
    pub(super) fn touches(&self, slack: f64, most_air: f64) -> Vec<Touch> {
        let bar_boxes = Boxes::new(self.bars.iter().map(Bar::bounds));
        let plate_boxes = Boxes::new(self.plates.iter().map(|plate| plate.bounds));
        let mut touches = Vec::new();
        let mut nearby = Vec::new();
        for (index, bar) in self.bars.iter().enumerate() {
            let bounds = bar.bounds().grown(most_air);
            bar_boxes.meeting(bounds, &mut nearby);
            for &other in nearby.iter().filter(|other| **other > index) {
                if self.bars[other].member != bar.member {
                    self.add_touches_of_bars([index, other], slack, &mut touches);
                }
            }
            plate_boxes.meeting(bounds, &mut nearby);
            for &plate in &nearby {
                if self.plates[plate].member.entity() != bar.member {
                    self.add_touches_with_plate(index, plate, slack, &mut touches);
                }
            }
        }
        touches.retain(|touch| touch.gap() > JOIN && touch.clearance <= most_air);
        touches
    }

    fn party(&self, bar: usize, ends: [DVec3; 2]) -> Party {
        Party {
            member: self.bars[bar].member,
            part: Part::Bar(bar),
            ends,
        }
    }

    /// Adds the touches of two bars. A rim touches what runs along it in a line. Two curve members
    /// that run side by side touch only where one of them ends, since each bends by itself.
    fn add_touches_of_bars(&self, indexes: [usize; 2], slack: f64, touches: &mut Vec<Touch>) {
        let [first, second] = indexes.map(|index| &self.bars[index]);
        let radius = first.radius().max(second.radius());
        let onto_both = |point: DVec3| {
            let on_second = second.axis.closest_point(first.axis.closest_point(point));
            [first.axis.closest_point(on_second), on_second]
        };
        // Each place is a point on the first bar and one on the second. Each stretch has two.
        let stretches = if first.axes.r().cross(second.axes.r()).length() < ALONGSIDE_SINE {
            let [from, to] = [second.axis.start(), second.axis.end()].map(onto_both);
            let length = from[0].distance(to[0]);
            let is_long = [first, second]
                .iter()
                .any(|bar| bar.is_line_of_touch(length, radius + 0.5 * slack));
            match (is_long, first.is_rim || second.is_rim) {
                (true, true) => vec![[from, to]],
                (true, false) => vec![[from; 2], [to; 2]],
                (false, _) => vec![[onto_both(from[0].midpoint(to[0])); 2]],
            }
        } else {
            vec![[onto_both(nearest_to_line(&first.axis, &second.axis)); 2]]
        };
        for [from, to] in stretches {
            let is_between_corners = first.is_rim && second.is_rim && from == to;
            let axes_meet = from[0].distance(from[1]).max(to[0].distance(to[1])) <= JOIN;
            if !is_between_corners && !axes_meet {
                touches.push(Touch {
                    parties: [0, 1].map(|side| self.party(indexes[side], [from[side], to[side]])),
                    clearance: first.clearance(second),
                    radius,
                });
            }
        }
    }

    /// Adds the lines along which a bar lies against a plate, or else its ends that stand on it.
    fn add_touches_with_plate(
        &self,
        index: usize,
        plate_index: usize,
        slack: f64,
        touches: &mut Vec<Touch>,
    ) {
        let bar = &self.bars[index];
        let plate = &self.plates[plate_index];
        let plane = &plate.region.plane;
        let [start, end] = [bar.axis.start(), bar.axis.end()];
        let [start_height, end_height] = [start, end].map(|end| plane.height(end));
        if start_height.abs().max(end_height.abs()) <= JOIN {
            return;
        }

        let mut stretches = Vec::new();
        if bar.axes.r().dot(plane.normal()).abs() < ALONGSIDE_SINE {
            let flat = plane.flatten_curve(&bar.axis);
            for span in spans_within(&flat, &plate.region.boundary) {
                let ends = span.map(|distance| start.lerp(end, distance / flat.length()));
                if bar.is_line_of_touch(ends[0].distance(ends[1]), bar.radius() + 0.5 * slack) {
                    stretches.push(ends);
                }
            }
        } else if !bar.is_rim && start_height * end_height > 0.0 {
            let nearer = if start_height.abs() < end_height.abs() {
                start
            } else {
                end
            };
            if plate.region.encloses(plane.flatten(nearer)) {
                stretches.push([nearer; 2]);
            }
        }
        for ends in stretches {
            let on_plate = Party {
                member: plate.member.entity(),
                part: Part::Plate(plate_index),
                ends: ends.map(|end| end - plane.normal() * plane.height(end)),
            };
            let [bottom, top] = plate.levels_at(ends[0]);
            touches.push(Touch {
                parties: [self.party(index, ends), on_plate],
                clearance: clearance_at(bar, ends[0], plate).max(clearance_at(bar, ends[1], plate)),
                radius: bar.radius().max(bottom.abs()).max(top.abs()),
            });
        }
    }
}

/// The air between the section of a bar at a point of its axis and the solid of a plate, in metres.
fn clearance_at(bar: &Bar, point: DVec3, plate: &Plate) -> f64 {
    let heights = bar
        .corners_at(point)
        .map(|corner| plate.region.plane.height(corner));
    between(range(heights.into_iter()), plate.levels_at(point))
}

/// The point of the endless line through `first` that is nearest to the one through `second`. The
/// two must be straight, and not parallel.
pub(super) fn nearest_to_line(first: &Curve, second: &Curve) -> DVec3 {
    let [along_first, along_second] = [first, second].map(|line| line.tangent_at(0.0));
    // That point lies in the plane that holds the second line and the normal to both.
    let normal = along_second.cross(along_first.cross(along_second));
    first.start()
        + along_first * (second.start() - first.start()).dot(normal) / along_first.dot(normal)
}
