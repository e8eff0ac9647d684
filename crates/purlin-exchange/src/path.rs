//! A line or an outline as a list of nodes and a list of the kinds of its segments.

use glam::DVec3;
use purlin_core::{
    ControlPoints, Curve, Edge, Handle, OrientedEdgeAspect, Result, Shape, Transaction, Vertex,
};
use purlin_topology::TopologyEdits;

use crate::{Words, items, meaning};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Arc,
    Parabola,
    Bezier,
    /// With its number of steps from node to node, or 0 for all that the others leave.
    Spline(usize),
    CentreAndPoint,
    ThreePoints,
}

const KINDS: Words<Kind> = &[
    ("Line", Kind::Line),
    ("Circular Arc", Kind::Arc),
    ("Circle arc", Kind::Arc),
    ("Parabolic Arc", Kind::Parabola),
    ("Bezier", Kind::Bezier),
    ("Spline", Kind::Spline(0)),
    ("Circle and Point", Kind::CentreAndPoint),
    ("Circle by 3 points", Kind::ThreePoints),
];

/// One segment, with the places of its points in the list.
pub struct Side {
    /// Its start and its end.
    pub ends: [usize; 2],
    controls: Vec<usize>,
    /// Its geometry.
    pub curve: Curve,
}

/// The segments through some points. The error is the end of a sentence about the list of segments.
pub fn sides(points: &[DVec3], kinds: &str, closed: bool, up: DVec3) -> Result<Vec<Side>, String> {
    let kind = |word: &str| {
        let count = word
            .rsplit_once(['-', ' '])
            .filter(|(stem, _)| meaning(KINDS, stem) == Some(Kind::Spline(0)));
        let counted = || {
            Some(Kind::Spline(
                count?
                    .1
                    .trim()
                    .parse::<usize>()
                    .ok()
                    .filter(|count| (2..=points.len() + 1).contains(count))?
                    - 1,
            ))
        };
        meaning(KINDS, word)
            .or_else(counted)
            .ok_or_else(|| format!("holds \"{word}\", which is not a kind of segment"))
    };
    let mut kinds: Vec<Kind> = items(kinds).map(kind).collect::<Result<_, _>>()?;
    let build = |ends: [usize; 2], controls: Vec<usize>, shape: Result<Shape>| {
        let curve = shape.and_then(|shape| Curve::new(points[ends[0]], points[ends[1]], &shape));
        curve
            .map(|curve| Side {
                ends,
                controls,
                curve,
            })
            .map_err(|error| format!("does not fit the nodes: {}", error.findings()[0].message))
    };
    match (&kinds[..], points) {
        ([Kind::CentreAndPoint], &[centre, _]) => {
            return Ok(vec![build(
                [1, 1],
                vec![0],
                Ok(Shape::Circle { centre, normal: up }),
            )?]);
        }
        ([Kind::ThreePoints], &[a, b, c]) => {
            let (u, v, normal) = (b - a, c - a, (b - a).cross(c - a));
            let centre = a
                + (v * u.length_squared() - u * v.length_squared()).cross(normal)
                    / (2.0 * normal.length_squared());
            return Ok(vec![build(
                [0, 0],
                vec![1, 2],
                Ok(Shape::Circle {
                    centre,
                    normal: normal.normalize(),
                }),
            )?]);
        }
        _ => {}
    }
    let repeats = points.len() > 2 && points.first() == points.last();
    let available = if closed && !repeats {
        points.len()
    } else {
        points.len().saturating_sub(1)
    };
    if kinds.is_empty() {
        kinds = vec![Kind::Line; available];
    }
    let steps = |kind: &Kind| match kind {
        Kind::Line => 1,
        Kind::Arc | Kind::Parabola => 2,
        Kind::Bezier => 3,
        Kind::Spline(steps) => *steps,
        Kind::CentreAndPoint | Kind::ThreePoints => points.len() + 1,
    };
    let spare = available.saturating_sub(kinds.iter().map(steps).sum());
    kinds
        .iter_mut()
        .filter(|kind| **kind == Kind::Spline(0))
        .take(1)
        .for_each(|kind| *kind = Kind::Spline(spare));
    if available == 0
        || kinds.iter().map(steps).sum::<usize>() != available
        || kinds.contains(&Kind::Spline(0))
    {
        return Err(format!(
            "does not match the number of nodes, which is {}",
            points.len()
        ));
    }
    let mut from = 0;
    let side = |kind: &Kind| {
        let places: Vec<usize> = (from..=from + steps(kind))
            .map(|place| {
                if closed && place == available {
                    0
                } else {
                    place
                }
            })
            .collect();
        let at: Vec<DVec3> = places.iter().map(|place| points[*place]).collect();
        from += steps(kind);
        let shape = match kind {
            Kind::Arc => Ok(Shape::Arc { through: at[1] }),
            Kind::Parabola => Ok(Shape::Parabola { through: at[1] }),
            Kind::Bezier => Ok(Shape::Bezier {
                controls: [at[1], at[2]],
            }),
            Kind::Spline(_) => Shape::spline_through(&at),
            _ => Ok(Shape::Line),
        };
        build(
            [places[0], places[places.len() - 1]],
            places[1..places.len() - 1].to_vec(),
            shape,
        )
    };
    kinds.iter().map(side).collect()
}

/// The kinds of some curves that lie end to end, and their points: the first of each, and its
/// control points. The middle of an arc comes with the place of its curve, since any point on that
/// would do.
pub fn spell(curves: &[Curve], closed: bool) -> (Vec<&'static str>, Vec<(DVec3, Option<usize>)>) {
    let (mut kinds, mut points) = (Vec::new(), Vec::new());
    for (index, curve) in curves.iter().enumerate() {
        let at = |share: f64| curve.point_at(share * curve.length());
        points.push((curve.start(), None));
        let (kind, count, inner) = match curve.shape() {
            Shape::Circle { .. } if closed => ("Circle by 3 points", 1, vec![at(0.25), at(0.5)]),
            Shape::Circle { .. } => ("Circular Arc", 2, vec![at(0.25), at(0.5), at(0.75)]),
            Shape::Arc { through } => ("Circular Arc", 1, vec![through]),
            Shape::Parabola { through } => ("Parabolic Arc", 1, vec![through]),
            Shape::Bezier { controls } => ("Bezier", 1, controls.into()),
            Shape::Spline { controls } => ("Bezier", controls.len().div_ceil(3), controls),
            _ => ("Line", 1, Vec::new()),
        };
        kinds.extend(std::iter::repeat_n(kind, count));
        points.extend(inner.into_iter().map(|point| {
            (
                point,
                (kind == "Circular Arc" && count == 1).then_some(index),
            )
        }));
    }
    points.extend(
        curves
            .last()
            .filter(|_| !closed)
            .map(|last| (last.end(), None)),
    );
    (kinds, points)
}

/// The Edges of some sides, each with the nodes that only shape it as its control points.
pub fn edges_along(
    tx: &mut Transaction,
    nodes: &[Handle<Vertex>],
    sides: &[Side],
) -> Result<Vec<OrientedEdgeAspect>> {
    let edge = |side: &Side| {
        let used = tx.edge_between(Edge::new(
            nodes[side.ends[0]],
            nodes[side.ends[1]],
            side.curve.shape(),
        ))?;
        if !side.controls.is_empty() {
            let mut points = tx
                .get(used.edge)?
                .aspect::<ControlPoints>()
                .map_or(Vec::new(), |points| points.0.clone());
            let new: Vec<_> = side
                .controls
                .iter()
                .map(|place| nodes[*place])
                .filter(|node| !points.contains(node))
                .collect();
            points.extend(new);
            tx.set(used.edge, ControlPoints(points))?;
        }
        Ok(used)
    };
    sides.iter().map(edge).collect()
}
