//! A line or an outline as a list of nodes and a list of the kinds of its segments.
//!
//! Each segment starts at the node where the last one ended, and takes as many further nodes as
//! its kind needs. A *step* leads from one node of the list to the next.
//!
//! ```text
//!                  2
//!                .-o-.
//!   o-----------o     o      "Line; Circular Arc" takes 1 + 2 steps
//!   0           1     3
//! ```

use glam::DVec3;
use purlin_core::{
    ControlPoints, Curve, Edge, Handle, OrientedEdgeAspect, Result, Shape, Transaction, Vertex,
};
use purlin_topology::TopologyEdits;

use crate::word::{Words, items, meaning};

/// A kind of segment.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Arc,
    Parabola,
    Bezier,
    /// A spline through its nodes, with its number of steps.
    Spline(usize),
    /// A whole circle, by its centre and a point on it.
    CentreAndPoint,
    /// A whole circle, by three points on it.
    ThreePoints,
}

/// A spline that does not say how many nodes it has, and takes all that the other segments leave.
const UNCOUNTED_SPLINE: Kind = Kind::Spline(0);

const KINDS: Words<Kind> = &[
    ("Line", Kind::Line),
    ("Circular Arc", Kind::Arc),
    ("Circle arc", Kind::Arc),
    ("Parabolic Arc", Kind::Parabola),
    ("Bezier", Kind::Bezier),
    ("Spline", UNCOUNTED_SPLINE),
    ("Circle and Point", Kind::CentreAndPoint),
    ("Circle by 3 points", Kind::ThreePoints),
];

impl Kind {
    /// The kind that a word names, in a path of `node_count` nodes. A spline may give its own
    /// number of nodes, as in `Spline-5`.
    fn parse(word: &str, node_count: usize) -> Option<Self> {
        if let Some(kind) = meaning(KINDS, word) {
            return Some(kind);
        }
        let (stem, count) = word.rsplit_once(['-', ' '])?;
        let count: usize = count.trim().parse().ok()?;
        // A closed spline counts its first node twice.
        let can_fit = (2..=node_count + 1).contains(&count);
        if meaning(KINDS, stem) == Some(UNCOUNTED_SPLINE) && can_fit {
            Some(Self::Spline(count - 1))
        } else {
            None
        }
    }

    /// How many steps it takes in a path of `node_count` nodes. A whole circle cannot be one
    /// segment among others, so it asks for more steps than any path has.
    fn steps(self, node_count: usize) -> usize {
        match self {
            Self::Line => 1,
            Self::Arc | Self::Parabola => 2,
            Self::Bezier => 3,
            Self::Spline(steps) => steps,
            Self::CentreAndPoint | Self::ThreePoints => node_count + 1,
        }
    }

    /// The shape of a segment of this kind. `points` has its start, its inner points and its end,
    /// and so one point more than the segment has steps.
    fn shape(self, points: &[DVec3]) -> Result<Shape> {
        match self {
            Self::Arc => Ok(Shape::Arc { through: points[1] }),
            Self::Parabola => Ok(Shape::Parabola { through: points[1] }),
            Self::Bezier => Ok(Shape::Bezier {
                controls: [points[1], points[2]],
            }),
            Self::Spline(_) => Shape::spline_through(points),
            // Only a line is left: a whole circle never gets here, since `fit_to_steps` refuses it.
            _ => Ok(Shape::Line),
        }
    }
}

/// One segment, with the places of its points in the list.
#[derive(Clone)]
pub struct Side {
    /// Its start and its end.
    pub ends: [usize; 2],
    /// The points that only shape it.
    pub(crate) controls: Vec<usize>,
    /// Its geometry.
    pub curve: Curve,
}

impl Side {
    /// A side that no points of the list shape, between those at two places.
    pub fn between(ends: [usize; 2], curve: Curve) -> Self {
        Self {
            ends,
            controls: Vec::new(),
            curve,
        }
    }

    /// The side of a shape between two of the `points`. The error is the end of a sentence about
    /// the list of segments.
    fn new(
        points: &[DVec3],
        ends: [usize; 2],
        controls: Vec<usize>,
        shape: Result<Shape>,
    ) -> Result<Self, String> {
        let [start, end] = ends;
        let curve = shape
            .and_then(|shape| Curve::new(points[start], points[end], &shape))
            .map_err(|error| format!("does not fit the nodes: {}", error.findings()[0].message))?;
        Ok(Self {
            ends,
            controls,
            curve,
        })
    }
}

/// The segments through some points. The error is the end of a sentence about the list of segments.
///
/// `kinds` has a word for each segment, with semicolons between, or is empty if all are straight. A
/// `closed` path returns to its first point, whether or not the list repeats that. A circle by its
/// centre and a point lies square to `up`.
pub fn sides(points: &[DVec3], kinds: &str, closed: bool, up: DVec3) -> Result<Vec<Side>, String> {
    let kind_of = |word: &str| {
        Kind::parse(word, points.len())
            .ok_or_else(|| format!("holds \"{word}\", which is not a kind of segment"))
    };
    let kinds: Vec<Kind> = items(kinds).map(kind_of).collect::<Result<_, _>>()?;
    match (&kinds[..], points) {
        ([Kind::CentreAndPoint], &[centre, _]) => {
            // A circle runs anticlockwise about its normal, and starts and ends at one point.
            let circle = Shape::Circle { centre, normal: up };
            Ok(vec![Side::new(points, [1, 1], vec![0], Ok(circle))?])
        }
        ([Kind::ThreePoints], &[first, second, third]) => {
            let circle = circle_through(first, second, third);
            Ok(vec![Side::new(points, [0, 0], vec![1, 2], Ok(circle))?])
        }
        _ => sides_end_to_end(points, kinds, closed),
    }
}

/// The circle that passes `a`, `b` and `c` in that order.
///
/// With u = b − a, v = c − a and n = u × v, its centre is the triangle's circumcentre,
/// a + ((|u|² v − |v|² u) × n) / (2 |n|²). That is not finite for points on one line.
fn circle_through(a: DVec3, b: DVec3, c: DVec3) -> Shape {
    let u = b - a;
    let v = c - a;
    let normal = u.cross(v);
    let to_centre = (v * u.length_squared() - u * v.length_squared()).cross(normal)
        / (2.0 * normal.length_squared());
    Shape::Circle {
        centre: a + to_centre,
        normal: normal.normalize(),
    }
}

/// Deals the points out to segments that follow one another. They must use up all the points.
fn sides_end_to_end(points: &[DVec3], kinds: Vec<Kind>, closed: bool) -> Result<Vec<Side>, String> {
    let node_count = points.len();
    let repeats_first = node_count > 2 && points.first() == points.last();
    let step_count = if closed && !repeats_first {
        node_count
    } else {
        node_count.saturating_sub(1)
    };
    let Some(kinds) = fit_to_steps(kinds, step_count, node_count) else {
        return Err(format!(
            "does not match the number of nodes, which is {node_count}"
        ));
    };
    // The last step of a closed path leads back to the first point.
    let wrapped = |place: usize| {
        if closed && place == step_count {
            0
        } else {
            place
        }
    };
    let mut sides = Vec::new();
    let mut start = 0;
    for kind in kinds {
        let end = start + kind.steps(node_count);
        let side_points: Vec<DVec3> = (start..=end).map(|place| points[wrapped(place)]).collect();
        let controls = (start + 1..end).collect();
        let shape = kind.shape(&side_points);
        sides.push(Side::new(points, [start, wrapped(end)], controls, shape)?);
        start = end;
    }
    Ok(sides)
}

/// Fills in what a list of kinds leaves open: an empty list is all lines, and the first uncounted
/// spline takes the steps that are left over. `None` unless the kinds then take exactly
/// `step_count` steps, and each at least one.
fn fit_to_steps(mut kinds: Vec<Kind>, step_count: usize, node_count: usize) -> Option<Vec<Kind>> {
    if kinds.is_empty() {
        kinds = vec![Kind::Line; step_count];
    }
    let steps_of =
        |kinds: &[Kind]| -> usize { kinds.iter().map(|kind| kind.steps(node_count)).sum() };
    let left_over = step_count.saturating_sub(steps_of(&kinds));
    if let Some(spline) = kinds.iter_mut().find(|kind| **kind == UNCOUNTED_SPLINE) {
        *spline = Kind::Spline(left_over);
    }
    if step_count == 0 || steps_of(&kinds) != step_count || kinds.contains(&UNCOUNTED_SPLINE) {
        return None;
    }
    Some(kinds)
}

/// One curve as segments of a file.
struct Spelling {
    /// The word for each of its segments.
    kind: &'static str,
    segment_count: usize,
    /// The points between its start and its end.
    inner_points: Vec<DVec3>,
}

impl Spelling {
    /// A whole circle is one segment in a `closed` path, and two half circles in an open one. A
    /// spline is a run of Bézier segments.
    fn of(curve: &Curve, closed: bool) -> Self {
        let at = |fraction: f64| curve.point_at(fraction * curve.length());
        let (kind, segment_count, inner_points) = match curve.shape() {
            Shape::Circle { .. } if closed => ("Circle by 3 points", 1, vec![at(0.25), at(0.5)]),
            Shape::Circle { .. } => ("Circular Arc", 2, vec![at(0.25), at(0.5), at(0.75)]),
            Shape::Arc { through } => ("Circular Arc", 1, vec![through]),
            Shape::Parabola { through } => ("Parabolic Arc", 1, vec![through]),
            Shape::Bezier { controls } => ("Bezier", 1, controls.into()),
            // A spline of n spans has 3n - 1 controls, which are its inner points in order: two for
            // each span, and a joint between one span and the next.
            Shape::Spline { controls } => ("Bezier", controls.len().div_ceil(3), controls),
            // `Shape::Line` is the only shape that is left.
            _ => ("Line", 1, Vec::new()),
        };
        Self {
            kind,
            segment_count,
            inner_points,
        }
    }
}

/// A path as a file gives it.
pub struct SpeltPath {
    /// The word for each of its segments, such as "Line".
    pub kinds: Vec<&'static str>,
    /// The start of each curve and then the points that shape it. The end of the last curve
    /// follows, unless the path is closed.
    pub points: Vec<SpeltPoint>,
}

impl SpeltPath {
    /// Where its points are, in order.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.points.iter().map(|point| point.position)
    }
}

/// One of the points of a [`SpeltPath`].
#[derive(Clone, Copy)]
pub struct SpeltPoint {
    /// In the coordinates of the curves.
    pub position: DVec3,
    /// If this is the one point between the ends of an arc, the index of that arc among the curves
    /// that were spelt. It tells a writer that any other point inside the arc would do as well,
    /// such as a node that the model already has. `None` for every other point.
    pub middle_of_arc: Option<usize>,
}

/// Some curves that lie end to end, as the segments and the points of a file. A `closed` path does
/// not repeat its first point at the end. No curves give two empty lists.
pub fn spell(curves: &[Curve], closed: bool) -> SpeltPath {
    let corner = |position: DVec3| SpeltPoint {
        position,
        middle_of_arc: None,
    };
    let mut kinds = Vec::new();
    let mut points = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        let spelling = Spelling::of(curve, closed);
        kinds.extend(std::iter::repeat_n(spelling.kind, spelling.segment_count));
        let is_one_arc = spelling.kind == "Circular Arc" && spelling.segment_count == 1;
        let middle_of_arc = is_one_arc.then_some(index);
        points.push(corner(curve.start()));
        points.extend(
            spelling
                .inner_points
                .into_iter()
                .map(|position| SpeltPoint {
                    position,
                    middle_of_arc,
                }),
        );
    }
    if !closed && let Some(last) = curves.last() {
        points.push(corner(last.end()));
    }
    SpeltPath { kinds, points }
}

/// Finds or adds the Edge of each side. The nodes that only shape a side become the control points
/// of its Edge. `nodes` are the Vertices at the points that the sides were made from, in the same
/// order.
pub fn edges_along(
    tx: &mut Transaction,
    nodes: &[Handle<Vertex>],
    sides: &[Side],
) -> Result<Vec<OrientedEdgeAspect>> {
    sides
        .iter()
        .map(|side| edge_along(tx, nodes, side))
        .collect()
}

/// Finds or adds the Edge of one side. An Edge that is there already keeps its control points, and
/// gains any control points of the side that it does not yet have.
pub(crate) fn edge_along(
    tx: &mut Transaction,
    nodes: &[Handle<Vertex>],
    side: &Side,
) -> Result<OrientedEdgeAspect> {
    let [start, end] = side.ends.map(|place| nodes[place]);
    // An Edge with the same ends and curve is found whichever way it runs. The result is oriented
    // from `start` to `end` all the same.
    let oriented = tx.edge_between(Edge::new(start, end, side.curve.shape()))?;
    if side.controls.is_empty() {
        return Ok(oriented);
    }
    let mut controls = match tx.get(oriented.edge)?.aspect::<ControlPoints>() {
        Some(ControlPoints(controls)) => controls.clone(),
        None => Vec::new(),
    };
    let missing: Vec<_> = side
        .controls
        .iter()
        .map(|place| nodes[*place])
        .filter(|node| !controls.contains(node))
        .collect();
    controls.extend(missing);
    tx.set(oriented.edge, ControlPoints(controls))?;
    Ok(oriented)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// The corners of a rectangle of 4 by 3.
    const RECTANGLE: [[f64; 2]; 4] = [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 3.0]];

    fn on_plan(places: &[[f64; 2]]) -> Vec<DVec3> {
        places
            .iter()
            .map(|[x, y]| DVec3::new(*x, *y, 0.0))
            .collect()
    }

    fn open(places: &[[f64; 2]], kinds: &str) -> Result<Vec<Side>, String> {
        sides(&on_plan(places), kinds, false, DVec3::Z)
    }

    fn closed(places: &[[f64; 2]], kinds: &str) -> Result<Vec<Side>, String> {
        sides(&on_plan(places), kinds, true, DVec3::Z)
    }

    fn ends(sides: Result<Vec<Side>, String>) -> Vec<[usize; 2]> {
        sides.unwrap().iter().map(|side| side.ends).collect()
    }

    #[test]
    fn without_kinds_the_points_are_joined_by_lines() {
        let sides = open(&RECTANGLE, "").unwrap();
        let lengths: Vec<f64> = sides.iter().map(|side| side.curve.length()).collect();
        assert_eq!(lengths, [4.0, 3.0, 4.0]);
    }

    #[test]
    fn an_outline_returns_to_its_first_point_whether_or_not_that_is_repeated() {
        let round = [[0, 1], [1, 2], [2, 3], [3, 0]];
        let repeated = [&RECTANGLE[..], &RECTANGLE[..1]].concat();
        assert_eq!(ends(closed(&RECTANGLE, "")), round);
        assert_eq!(ends(closed(&repeated, "")), round);
    }

    #[test]
    fn an_arc_passes_through_its_middle_node() {
        // Half a circle of radius 2 is 2π long.
        let places = [[-5.0, 0.0], [-2.0, 0.0], [0.0, 2.0], [2.0, 0.0]];
        let arc = &open(&places, "line; circular arc").unwrap()[1];
        assert_eq!(arc.ends, [1, 3]);
        assert_eq!(arc.controls, [2]);
        assert!((arc.curve.length() - 2.0 * PI).abs() < 1e-12);
    }

    #[test]
    fn a_circle_through_a_right_angled_triangle_has_the_hypotenuse_as_its_diameter() {
        // By Thales' theorem, the centre is at (2, 1.5) and the diameter is 5.
        let circle = &closed(&RECTANGLE[..3], "Circle by 3 points").unwrap()[0].curve;
        assert!(circle.centre().unwrap().distance(DVec3::new(2.0, 1.5, 0.0)) < 1e-12);
        assert!((circle.length() - 5.0 * PI).abs() < 1e-12);
    }

    #[test]
    fn a_circle_by_its_centre_starts_and_ends_at_its_second_point() {
        let circle = &closed(&RECTANGLE[..2], "Circle and Point").unwrap()[0];
        assert_eq!(circle.ends, [1, 1]);
        assert!((circle.curve.length() - 8.0 * PI).abs() < 1e-12);
    }

    #[test]
    fn a_spline_takes_the_nodes_that_it_counts_or_else_those_that_are_left() {
        let places = [[0.0, 0.0], [1.0, 1.0], [2.0, 0.0], [3.0, 1.0], [4.0, 0.0]];
        assert_eq!(ends(open(&places, "Spline;Line")), [[0, 3], [3, 4]]);
        assert_eq!(ends(open(&places, "Spline-3;Spline")), [[0, 2], [2, 4]]);
    }

    #[test]
    fn kinds_that_do_not_use_up_the_nodes_are_refused() {
        for kinds in [
            "Line",
            "Bezier;Line",
            "Spline;Spline",
            "Line;Circle and Point",
        ] {
            let why = open(&RECTANGLE, kinds).err().unwrap();
            assert_eq!(why, "does not match the number of nodes, which is 4");
        }
        assert!(open(&RECTANGLE[..1], "").is_err());
        assert!(closed(&[], "").is_err());
    }

    #[test]
    fn an_unknown_kind_is_named() {
        for kind in ["Helix", "Spline-1", "Spline-6", "Line-2"] {
            let why = open(&RECTANGLE, kind).err().unwrap();
            assert_eq!(
                why,
                format!("holds \"{kind}\", which is not a kind of segment")
            );
        }
    }

    #[test]
    fn a_path_is_spelt_with_the_kinds_and_points_that_it_was_read_from() {
        let sides = open(&RECTANGLE, "Line;Circular Arc").unwrap();
        let curves: Vec<Curve> = sides.into_iter().map(|side| side.curve).collect();
        let spelt = spell(&curves, false);
        assert_eq!(spelt.kinds, ["Line", "Circular Arc"]);
        let points: Vec<DVec3> = spelt.positions().collect();
        let arcs: Vec<_> = spelt
            .points
            .iter()
            .map(|point| point.middle_of_arc)
            .collect();
        assert_eq!(arcs, [None, None, Some(1), None]);
        let corners = on_plan(&RECTANGLE);
        assert_eq!([0, 1, 3].map(|i| points[i]), [0, 1, 3].map(|i| corners[i]));
        // The arc is on the circle round the rectangle, of radius 2.5.
        assert!((points[2].distance(DVec3::new(2.0, 1.5, 0.0)) - 2.5).abs() < 1e-12);
    }
}
