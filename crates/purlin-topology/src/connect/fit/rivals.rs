//! Members that lie side by side, and would overlap if they were brought together.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Curve, JOIN, SAME_POINT};

use super::carriers::Carriers;
use super::contacts::mean;
use super::freedom::PARALLEL_SINE;
use super::joints::{Indexes, Joint};
use crate::connect::scene::Scene;
use crate::kernel::clip::intersection;
use crate::kernel::overlap::overlap;
use crate::kernel::pairs::Boxes;
use crate::kernel::region::{Region, signed_area};

/// Surfaces are side by side only if the cosine between their normals is at least this, either way.
/// That is about 6°.
const PARALLEL_COSINE: f64 = 0.995;
/// Surfaces that are at most this far apart, in metres, are in one plane.
const SAME_PLANE: f64 = 4.0 * JOIN;

/// Pairs of members that do not overlap, and could come to. Each has the lower index first.
#[derive(Default)]
pub(super) struct Rivals {
    /// Lines of curve members that are close, and near to parallel.
    pub(super) lines: Vec<[usize; 2]>,
    /// Areas of surface members that are close, and near to parallel.
    pub(super) areas: Vec<[usize; 2]>,
    /// Those of the lines that are abreast for more than an overshoot, which no joint may have both
    /// of.
    twin_lines: HashSet<[usize; 2]>,
    /// The same for the areas, as the indexes of their carriers.
    twin_planes: HashSet<[usize; 2]>,
}

/// Two indexes, the lower first.
fn pair(first: usize, second: usize) -> [usize; 2] {
    [first.min(second), first.max(second)]
}

impl Rivals {
    /// Finds the rivals of a scene. Each of two may move by the reach.
    pub(super) fn find(scene: &Scene, carriers: &Carriers) -> Self {
        let mut rivals = Self::default();
        rivals.add_lines(scene, carriers);
        rivals.add_areas(scene, carriers);
        rivals
    }

    fn add_lines(&mut self, scene: &Scene, carriers: &Carriers) {
        let reach = scene.reach;
        let bounds = |line: usize| scene.lines[line].curve.bounds().grown(reach);
        let boxes = Boxes::new((0..scene.lines.len()).map(bounds));
        let mut nearby = Vec::new();
        for (line, member) in carriers
            .member_along
            .iter()
            .enumerate()
            .filter(|(_, member)| member.is_some())
        {
            boxes.meeting(bounds(line), &mut nearby);
            for &other in nearby.iter().filter(|other| **other > line) {
                let curves = [line, other].map(|line| &scene.lines[line].curve);
                if carriers.member_along[other].is_some_and(|other| Some(other) != *member)
                    && could_align(curves, reach)
                    && !overlap(curves)
                {
                    self.lines.push([line, other]);
                    let shorter = curves[0].length().min(curves[1].length());
                    let overshoot = (2.0 * reach).min(0.5 * shorter);
                    if length_abreast(curves, reach).is_some_and(|length| length > overshoot) {
                        self.twin_lines.insert([line, other]);
                    }
                }
            }
        }
    }

    fn add_areas(&mut self, scene: &Scene, carriers: &Carriers) {
        let mut nearby = Vec::new();
        let mut laps: HashMap<[usize; 2], Vec<Lap>> = HashMap::default();
        for (place, area) in scene.areas.iter().enumerate() {
            scene
                .area_boxes
                .meeting(area.bounds.grown(scene.reach), &mut nearby);
            for &other in nearby.iter().filter(|other| **other > place) {
                let planes = pair(carriers.of_area[place], carriers.of_area[other]);
                if planes[0] != planes[1]
                    && planes
                        .iter()
                        .all(|plane| carriers.all[*plane].role.is_member())
                    && let Some(lap) = Lap::of(&area.region, &scene.areas[other].region)
                    && !lap.is_overlap()
                {
                    self.areas.push([place, other]);
                    laps.entry(planes).or_default().push(lap);
                }
            }
        }
        let is_wide = |lap: &Lap| {
            lap.gap <= scene.reach && (lap.width > 2.0 * scene.reach || lap.share > 0.5)
        };
        laps.retain(|_, laps| laps.iter().any(is_wide));
        self.twin_planes = laps.into_keys().collect();
    }

    /// Whether one of two joints lies on the twin of something that the other lies on.
    pub(super) fn divide(&self, scene: &Scene, carriers: &Carriers, sides: [&Joint; 2]) -> bool {
        let has_twins = |twins: &HashSet<[usize; 2]>, [first, second]: [Indexes; 2]| {
            (first.iter()).any(|one| {
                second
                    .iter()
                    .any(|other| twins.contains(&pair(*one, *other)))
            })
        };
        (!self.twin_lines.is_empty()
            && has_twins(
                &self.twin_lines,
                sides.map(|joint| carriers.lines_of(scene, joint)),
            ))
            || (!self.twin_planes.is_empty()
                && has_twins(
                    &self.twin_planes,
                    sides.map(|joint| carriers.at(scene, joint)),
                ))
    }
}

/// Whether two curves are so near to parallel where they are closest that moving their ends by the
/// reach could make them so.
fn could_align([first, second]: [&Curve; 2], reach: f64) -> bool {
    let along_first = first.closest(second.middle());
    let along_second = second.closest(first.point_at(along_first));
    let sine = first
        .tangent_at(along_first)
        .cross(second.tangent_at(along_second))
        .length();
    sine <= 2.0 * reach * (1.0 / first.length() + 1.0 / second.length()) + PARALLEL_SINE
}

/// The length over which two curves are abreast of each other. `None` if they are nowhere so, or
/// are further apart than `gap` at the ends or the middle of that stretch.
fn length_abreast([first, second]: [&Curve; 2], gap: f64) -> Option<f64> {
    let [shorter, longer] = if first.length() <= second.length() {
        [first, second]
    } else {
        [second, first]
    };
    let abreast = |end: DVec3| shorter.closest(longer.closest_point(end));
    let from = abreast(shorter.start());
    let to = abreast(shorter.end());
    let is_near = |distance: f64| longer.distance_to(shorter.point_at(distance)) <= gap;
    let is_abreast =
        to - from > SAME_POINT && [from, 0.5 * (from + to), to].into_iter().all(is_near);
    is_abreast.then_some(to - from)
}

/// The part of one region that lies over a parallel one.
#[derive(Default)]
pub(super) struct Lap {
    /// Its width in metres, if it is taken as a strip.
    width: f64,
    /// The share of the smaller region that it covers.
    share: f64,
    /// The distance between the two there, in metres.
    gap: f64,
}

impl Lap {
    /// `None` if the regions are not parallel.
    pub(super) fn of(one: &Region, other: &Region) -> Option<Self> {
        let cosine = one.plane.normal().dot(other.plane.normal());
        if cosine.abs() < PARALLEL_COSINE {
            return None;
        }
        let mut outline = Vec::new();
        for flat in &other.boundary {
            let curve = other.plane.lift_curve(flat).ok()?;
            // The inside must stay on the left.
            let curve = if cosine < 0.0 {
                curve.reversed()
            } else {
                curve
            };
            outline.push(one.plane.flatten_curve(&curve));
        }
        let common = intersection(&one.boundary, &outline);
        if common.is_empty() {
            return Some(Self::default());
        }
        let on_both = one.plane.lift(mean(common.iter().map(Curve::middle)));
        let area = signed_area(&common);
        let strip = Region {
            plane: one.plane,
            boundary: common,
        };
        Some(Self {
            width: strip.width(),
            share: area / signed_area(&one.boundary).min(signed_area(&outline)),
            gap: other.plane.height(on_both).abs(),
        })
    }

    /// Whether the two are in one plane, and have more in common than the strip where they meet.
    pub(super) fn is_overlap(&self) -> bool {
        self.gap <= SAME_PLANE && self.width > 2.0 * JOIN
    }
}
