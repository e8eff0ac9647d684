//! A flat graph of strokes, each of which can be run in two directions.
//!
//! A stroke is an Edge with its curve. A flat point or curve is given in the axes of a plane, as x
//! and y with a z of zero.

use std::cmp::Ordering;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Entity};

use super::cycles::simple_cycles;
use super::groups::Groups;
use super::region::side;
use super::stroke::Stroke;

/// Two curves can leave a vertex with the same tangent, and separate only a little way out. So the
/// curved halves at a vertex are all compared at one short distance from it: the length of the
/// shortest stroke there, divided by this.
const PROBE_DIVISOR: f64 = 16.0;

/// A half-edge: a stroke, and a direction in which to run it.
#[derive(Clone, Copy)]
pub(crate) struct Half {
    /// Twice the place of the stroke, plus one if it is run backward.
    pub(super) index: usize,
}

impl Half {
    /// The half that runs a stroke forward.
    pub(super) fn forward(stroke: usize) -> Self {
        Self { index: 2 * stroke }
    }

    /// The place of its stroke.
    pub(crate) fn stroke(self) -> usize {
        self.index / 2
    }

    /// Whether it runs from the start of its stroke to the end.
    pub(crate) fn is_forward(self) -> bool {
        self.index.is_multiple_of(2)
    }

    /// The same stroke, run the other way.
    pub(super) fn twin(self) -> Self {
        Self {
            index: self.index ^ 1,
        }
    }
}

/// A half that leaves a vertex, with a point that shows its direction from there.
struct Spoke {
    towards: DVec3,
    half: Half,
}

/// Flat strokes that meet only at their ends, with their vertices numbered from 0.
pub(super) struct Graph<'a> {
    strokes: &'a [Stroke],
    /// By the index of each half, the number of the vertex that it leaves.
    origins: Vec<usize>,
    pub(super) vertex_count: usize,
}

impl<'a> Graph<'a> {
    /// Numbers the vertices in the order in which the strokes first reach them.
    pub(super) fn new(strokes: &'a [Stroke]) -> Self {
        let mut numbers: HashMap<Entity, usize> = HashMap::default();
        let mut origins = Vec::with_capacity(2 * strokes.len());
        for stroke in strokes {
            for vertex in [stroke.start, stroke.end] {
                let next_number = numbers.len();
                origins.push(*numbers.entry(vertex).or_insert(next_number));
            }
        }
        Self {
            strokes,
            origins,
            vertex_count: numbers.len(),
        }
    }

    /// Every half, in order of index.
    pub(super) fn halves(&self) -> impl Iterator<Item = Half> + use<> {
        (0..self.origins.len()).map(|index| Half { index })
    }

    /// The number of the vertex that a half leaves.
    pub(super) fn origin(&self, half: Half) -> usize {
        self.origins[half.index]
    }

    /// The curve of a half's stroke, in the direction of the stroke.
    pub(super) fn stroke_curve(&self, half: Half) -> &Curve {
        &self.strokes[half.stroke()].curve
    }

    /// The curve of a half, in the direction of the half.
    pub(super) fn curve(&self, half: Half) -> Curve {
        let curve = self.stroke_curve(half);
        if half.is_forward() {
            curve.clone()
        } else {
            curve.reversed()
        }
    }

    /// The point at a distance from the start of a half. Beyond its end, it is the end.
    fn point_along(&self, half: Half, distance: f64) -> DVec3 {
        let curve = self.stroke_curve(half);
        if half.is_forward() {
            curve.point_at(distance)
        } else {
            curve.point_at(curve.length() - distance)
        }
    }

    /// The point at which a half starts.
    pub(super) fn start(&self, half: Half) -> DVec3 {
        self.point_along(half, 0.0)
    }

    /// The area inside a cycle of one or more halves: positive if it runs anticlockwise.
    pub(super) fn area(&self, cycle: &[Half]) -> f64 {
        let origin = self.start(cycle[0]);
        let swept_area = |half: &Half| {
            let sign = if half.is_forward() { 1.0 } else { -1.0 };
            // The swept area is a vector by the right-hand rule, so its z is positive where the
            // stroke runs anticlockwise about the origin.
            self.stroke_curve(*half).swept_area(origin).z * sign
        };
        cycle.iter().map(swept_area).sum()
    }

    /// The sets of vertices that are connected by strokes.
    pub(super) fn connected_parts(&self) -> Groups {
        let mut parts = Groups::new(self.vertex_count);
        for half in (0..self.strokes.len()).map(Half::forward) {
            parts.join(self.origin(half), self.origin(half.twin()));
        }
        parts
    }

    /// By the index of each half, the half that follows it round the cell on its left.
    ///
    /// That is the sharpest turn to the left: at the vertex that a half reaches, its successor is
    /// the next half clockwise from its twin.
    ///
    /// ```text
    ///           ^
    ///    cell   | successor
    ///           |
    ///  -------> o ------->
    ///    half   |
    ///           v
    /// ```
    pub(super) fn successors(&self) -> Vec<Half> {
        let mut halves: Vec<Half> = self.halves().collect();
        halves.sort_by_key(|half| self.origin(*half));
        // Each half is the twin of exactly one spoke, so every entry is overwritten.
        let mut successors = vec![Half { index: 0 }; halves.len()];
        let mut spokes = Vec::new();
        for fan in halves.chunk_by(|a, b| self.origin(*a) == self.origin(*b)) {
            self.sort_anticlockwise(fan, &mut spokes);
            for (place, spoke) in spokes.iter().enumerate() {
                let next_clockwise = &spokes[(place + spokes.len() - 1) % spokes.len()];
                successors[spoke.half.twin().index] = next_clockwise.half;
            }
        }
        successors
    }

    /// Fills `spokes` with the halves that leave one vertex, in anticlockwise order from +x. `fan`
    /// holds those halves, and is not empty.
    fn sort_anticlockwise(&self, fan: &[Half], spokes: &mut Vec<Spoke>) {
        let lengths = fan.iter().map(|half| self.stroke_curve(*half).length());
        let probe = lengths.fold(f64::INFINITY, f64::min) / PROBE_DIVISOR;
        let spoke = |&half: &Half| {
            // The far end of a line gives its direction without rounding.
            let distance = if self.stroke_curve(half).is_line() {
                f64::INFINITY
            } else {
                probe
            };
            Spoke {
                towards: self.point_along(half, distance),
                half,
            }
        };
        spokes.clear();
        spokes.extend(fan.iter().map(spoke));
        let hub = self.start(fan[0]);
        spokes.sort_by(|a, b| compare_angles(hub, a.towards, b.towards));
    }

    /// Cuts a closed walk into cycles that each visit a vertex once.
    pub(super) fn cycles(&self, walk: &[Half]) -> Vec<Vec<Half>> {
        let ends_of = |half: &Half| {
            let Stroke { start, end, .. } = self.strokes[half.stroke()];
            if half.is_forward() {
                [start, end]
            } else {
                [end, start]
            }
        };
        let ends: Vec<[Entity; 2]> = walk.iter().map(ends_of).collect();
        // Each cycle comes as indexes into `ends`, head to tail, which are also places in the walk.
        simple_cycles(&ends)
            .into_iter()
            .map(|cycle| cycle.into_iter().map(|place| walk[place]).collect())
            .collect()
    }
}

/// Orders two flat points by their angle about a hub, anticlockwise from +x. It is exact, since it
/// computes no angle.
fn compare_angles(hub: DVec3, a: DVec3, b: DVec3) -> Ordering {
    // The angles from 180° on come after those below it.
    let is_past_half_turn = |point: DVec3| point.y < hub.y || (point.y == hub.y && point.x < hub.x);
    let by_half_turn = is_past_half_turn(a).cmp(&is_past_half_turn(b));
    // Within one half turn, `a` comes first if `b` is to its left, where `side` is positive. Only a
    // NaN would leave the two without an order.
    let by_side = 0.0.partial_cmp(&side(hub, a, b)).unwrap_or(Ordering::Equal);
    by_half_turn.then(by_side)
}
