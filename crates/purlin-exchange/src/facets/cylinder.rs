//! The facets of an outline of any shape on a circular cylinder: a round wall or a barrel vault.
//!
//! The cylinder is unrolled, and cut into strips along its rulings. There is a ruling through each
//! corner and each node on the cylinder, so every side crosses a strip from edge to edge, and the
//! sides in a strip pair off into facets.
//!
//! ```text
//!    +--+--+--+--+--+
//!    |  |  +--+  |  |       a wall with a door in its outline
//!    +--+--+  +--+--+
//! ```

use std::f64::consts::TAU;

use glam::DVec3;
use purlin_core::{Curve, JOIN, SAME_POINT};

use super::Polygon;
use super::stations::{LARGEST_SAG, SAME_STATION, divided, merged};

/// How far a point may be from a cylinder and still lie on it, in m.
const ON_CYLINDER: f64 = 0.5 * JOIN;
/// A side is looked at in this many steps, so that it turns far less than half a circle in one.
const STEPS: usize = 32;
/// Halving a step this often leaves only rounding.
const HALVINGS: usize = 48;

struct Cylinder {
    centre: DVec3,
    /// A unit vector.
    axis: DVec3,
    radius: f64,
}

impl Cylinder {
    /// The cylinder that an arc is a section of.
    fn about(arc: &Curve) -> Option<Self> {
        let centre = arc.centre()?;
        let axis = (arc.start() - centre)
            .cross(arc.tangent_at(0.0))
            .try_normalize()?;
        Some(Self {
            centre,
            axis,
            radius: centre.distance(arc.start()),
        })
    }

    fn radial(&self, point: DVec3) -> DVec3 {
        (point - self.centre).reject_from_normalized(self.axis)
    }

    fn holds(&self, point: DVec3) -> bool {
        (self.radial(point).length() - self.radius).abs() <= ON_CYLINDER
    }

    fn height(&self, point: DVec3) -> f64 {
        (point - self.centre).dot(self.axis)
    }

    /// How far one point is round the cylinder from another, the short way, in m.
    fn round(&self, from: DVec3, to: DVec3) -> f64 {
        let [from, to] = [from, to].map(|point| self.radial(point));
        from.cross(to).dot(self.axis).atan2(from.dot(to)) * self.radius
    }
}

/// A side on the unrolled cylinder.
struct Unrolled<'a> {
    curve: &'a Curve,
    /// How far round it is from the start of the outline, in m, at each of its steps.
    rounds: Vec<f64>,
}

impl<'a> Unrolled<'a> {
    /// `None` if the side leaves the cylinder, or turns back round it.
    fn new(cylinder: &Cylinder, curve: &'a Curve, start: f64) -> Option<Self> {
        let mut side = Self {
            curve,
            rounds: vec![start],
        };
        let mut travelled = 0.0;
        for step in 0..STEPS {
            let [from, to] = [step, step + 1].map(|step| side.point(step as f64));
            if !cylinder.holds(to) {
                return None;
            }
            let round = cylinder.round(from, to);
            travelled += round.abs();
            side.rounds.push(side.rounds[step] + round);
        }
        (travelled <= (side.end() - start).abs() + SAME_STATION).then_some(side)
    }

    fn point(&self, steps: f64) -> DVec3 {
        self.curve
            .point_at(self.curve.length() * steps / STEPS as f64)
    }

    fn end(&self) -> f64 {
        self.rounds[STEPS]
    }

    fn passes(&self, station: f64) -> bool {
        (self.rounds[0] < station) != (self.end() < station)
    }

    /// Its point on the ruling at a station, by bisection.
    fn at(&self, cylinder: &Cylinder, station: f64) -> DVec3 {
        if (station - self.rounds[0]).abs() <= SAME_STATION {
            return self.curve.start();
        }
        if (station - self.end()).abs() <= SAME_STATION {
            return self.curve.end();
        }
        let is_before = |round: f64| (round < station) == (self.rounds[0] < station);
        let step = self
            .rounds
            .iter()
            .rposition(|round| is_before(*round))
            .unwrap_or(0);
        let mut before = step as f64;
        let mut after = before + 1.0;
        let origin = self.point(before);
        for _ in 0..HALVINGS {
            let middle = before.midpoint(after);
            if is_before(self.rounds[step] + cylinder.round(origin, self.point(middle))) {
                before = middle;
            } else {
                after = middle;
            }
        }
        self.point(before)
    }
}

/// The facets within an outline. `None` unless it lies on the cylinder of one of its arcs. Each of
/// the `nodes` that is on that cylinder, at whatever height, gets a ruling.
pub(super) fn facets(
    outline: &[Curve],
    nodes: impl Iterator<Item = DVec3>,
) -> Option<Vec<Polygon>> {
    let (cylinder, sides) = outline
        .iter()
        .filter_map(Cylinder::about)
        .find_map(|cylinder| {
            let mut sides: Vec<Unrolled> = Vec::new();
            for curve in outline {
                sides.push(Unrolled::new(
                    &cylinder,
                    curve,
                    sides.last().map_or(0.0, Unrolled::end),
                )?);
            }
            // An outline that winds right round bounds no part of the cylinder.
            (sides.last()?.end().abs() <= SAME_STATION).then_some((cylinder, sides))
        })?;
    let corners: Vec<f64> = sides.iter().map(|side| side.rounds[0]).collect();
    let lap = TAU * cylinder.radius;
    let wished = nodes
        .filter(|node| cylinder.holds(*node))
        .map(|node| cylinder.round(outline[0].start(), node))
        .flat_map(|round| [round - lap, round, round + lap]);
    // An arc of length l strays l² / 8r from its chord.
    let widest = (8.0 * cylinder.radius * LARGEST_SAG).sqrt();
    let stations = divided(&merged(&corners, wished, SAME_STATION), |from, to| {
        to - from <= widest + SAME_POINT
    })?;
    let mut quads = Vec::new();
    for (strip, &[from, to]) in stations.array_windows().enumerate() {
        let crossing = sides.iter().filter(|side| side.passes(from.midpoint(to)));
        let mut spans: Vec<[DVec3; 2]> = crossing
            .map(|side| [from, to].map(|end| side.at(&cylinder, end)))
            .collect();
        let level = |[a, b]: &[DVec3; 2]| cylinder.height(a.midpoint(*b));
        spans.sort_by(|a, b| level(a).total_cmp(&level(b)));
        quads.extend(spans.chunks_exact(2).map(|pair| Quad {
            strip,
            low: pair[0],
            high: pair[1],
        }));
    }
    Some(
        quads
            .iter()
            .map(|quad| quad.polygon(&cylinder, &quads))
            .collect(),
    )
}

/// A facet between two sides, each given by its points on the first and the second ruling.
struct Quad {
    strip: usize,
    low: [DVec3; 2],
    high: [DVec3; 2],
}

impl Quad {
    /// Its corners, and those that the facets in the next strips have on its rulings.
    fn polygon(&self, cylinder: &Cylinder, all: &[Self]) -> Polygon {
        let on_ruling = |end: usize| {
            let neighbours = all
                .iter()
                .filter(move |other| other.strip + 1 == self.strip + 2 * end);
            let between =
                cylinder.height(self.low[end]) + JOIN..cylinder.height(self.high[end]) - JOIN;
            neighbours
                .flat_map(move |other| [other.low[1 - end], other.high[1 - end]])
                .filter(move |point| between.contains(&cylinder.height(*point)))
        };
        let mut corners = self.low.to_vec();
        corners.extend(on_ruling(1));
        corners.extend([self.high[1], self.high[0]]);
        corners.extend(on_ruling(0).rev());
        corners
    }
}
