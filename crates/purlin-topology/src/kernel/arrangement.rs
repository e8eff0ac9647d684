//! The regions into which Edges divide a Face: one planar arrangement, traced along half-edges.

use std::cmp::Ordering;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Bounds, Curve, Entity};

use super::clash::Stroke;
use super::cycles::{Groups, simple_cycles};
use super::pairs::Boxes;
use super::region::{side, winding};

/// A stroke and a direction: twice its place, plus one if it is run backward.
pub(crate) type Half = usize;

/// One region of the arrangement.
#[derive(Default)]
pub(crate) struct Cell {
    pub(crate) outer: Vec<Half>,
    pub(crate) holes: Vec<Vec<Half>>,
    /// The places of the strokes that have this cell on both sides.
    pub(crate) bridges: Vec<usize>,
    /// The places of the points that lie in it.
    pub(crate) points: Vec<usize>,
    pub(crate) area: f64,
}

struct Graph<'a> {
    strokes: &'a [Stroke],
    /// The number of the vertex that each half leaves.
    origins: Vec<usize>,
    vertices: usize,
}

/// `strokes` are flat and meet only at their ends. The first `bounding` of them have the Face on
/// their left, and the rest and the points lie in it. The error is a flat point at which that turns
/// out not to be so.
pub(crate) fn arrange(
    strokes: &[Stroke],
    bounding: usize,
    points: &[DVec3],
) -> Result<Vec<Cell>, DVec3> {
    let mut numbers: HashMap<Entity, usize> = HashMap::default();
    let mut number = |vertex| {
        let next = numbers.len();
        *numbers.entry(vertex).or_insert(next)
    };
    let origins: Vec<usize> = strokes
        .iter()
        .flat_map(|stroke| stroke.ends)
        .map(&mut number)
        .collect();
    let graph = Graph {
        strokes,
        vertices: numbers.len(),
        origins,
    };
    let (mut cells, islands): (Vec<Cell>, Vec<Cell>) = graph
        .walks(bounding)?
        .into_iter()
        .partition(|c| !c.outer.is_empty());
    if islands.is_empty() && points.is_empty() {
        return Ok(cells);
    }

    let mut parts = Groups::new(graph.vertices);
    graph
        .origins
        .chunks(2)
        .for_each(|ends| _ = parts.join(ends[0], ends[1]));
    let outlines: Vec<Vec<Curve>> = cells
        .iter()
        .map(|cell| cell.outer.iter().map(|h| graph.curve(*h)).collect())
        .collect();
    let boxes = Boxes::new(outlines.iter().map(|curves| {
        curves
            .iter()
            .fold(Bounds::EMPTY, |all, c| all.union(c.bounds()))
    }));
    let traits: Vec<(usize, f64)> = cells
        .iter()
        .map(|c| (parts.find(graph.origins[c.outer[0]]), graph.area(&c.outer)))
        .collect();
    let mut found = Vec::new();
    let mut innermost = |point: DVec3, own_part: Option<usize>| {
        boxes.meeting(Bounds::around([point]), &mut found);
        let around = found.iter().filter(|cell| {
            Some(traits[**cell].0) != own_part && winding(&outlines[**cell], point) != 0
        });
        around
            .copied()
            .min_by(|a, b| traits[*a].1.total_cmp(&traits[*b].1))
            .ok_or(point)
    };
    for island in islands {
        let Some(stroke) = island
            .holes
            .iter()
            .map(|hole| hole[0] / 2)
            .chain(island.bridges.first().copied())
            .next()
        else {
            continue;
        };
        let cell = &mut cells[innermost(
            strokes[stroke].curve.middle(),
            Some(parts.find(graph.origins[2 * stroke])),
        )?];
        cell.holes.extend(island.holes);
        cell.bridges.extend(island.bridges);
        cell.area += island.area;
    }
    for (index, point) in points.iter().enumerate() {
        cells[innermost(*point, None)?].points.push(index);
    }
    Ok(cells)
}

impl Graph<'_> {
    fn curve(&self, half: Half) -> Curve {
        let curve = &self.strokes[half / 2].curve;
        if half.is_multiple_of(2) {
            curve.clone()
        } else {
            curve.reversed()
        }
    }

    fn along(&self, half: Half, distance: f64) -> DVec3 {
        let curve = &self.strokes[half / 2].curve;
        curve.point_at(if half.is_multiple_of(2) {
            distance
        } else {
            curve.length() - distance
        })
    }

    fn area(&self, cycle: &[Half]) -> f64 {
        let origin = self.along(cycle[0], 0.0);
        let swept =
            |half: &Half| self.strokes[half / 2].curve.swept_area(origin).z * [1.0, -1.0][half % 2];
        cycle.iter().map(swept).sum()
    }

    /// For each half, the one that follows it round the cell on its left.
    fn successors(&self) -> Vec<Half> {
        let mut halves: Vec<Half> = (0..self.origins.len()).collect();
        halves.sort_by_key(|half| self.origins[*half]);
        let (mut next, mut spokes) = (vec![0; halves.len()], Vec::new());
        for fan in halves.chunk_by(|a, b| self.origins[*a] == self.origins[*b]) {
            // Curves that leave with one tangent part a little way out, so all are compared at the
            // same short distance.
            let curve = |half: &Half| &self.strokes[half / 2].curve;
            let short = fan
                .iter()
                .map(|half| curve(half).length())
                .fold(f64::INFINITY, f64::min)
                / 16.0;
            let towards = |half: &Half| {
                self.along(
                    *half,
                    if curve(half).is_line() {
                        f64::INFINITY
                    } else {
                        short
                    },
                )
            };
            let hub = self.along(fan[0], 0.0);
            spokes.clear();
            spokes.extend(fan.iter().map(|half| (towards(half), *half)));
            spokes.sort_by(|(a, _), (b, _)| {
                let lower = |p: &DVec3| p.y < hub.y || (p.y == hub.y && p.x < hub.x);
                lower(a).cmp(&lower(b)).then(
                    0.0.partial_cmp(&side(hub, *a, *b))
                        .unwrap_or(Ordering::Equal),
                )
            });
            for (place, (_, half)) in spokes.iter().enumerate() {
                next[half ^ 1] = spokes[(place + spokes.len() - 1) % spokes.len()].1;
            }
        }
        next
    }

    /// Each closed walk as a cell. One round the outside of a part that touches nothing else has no
    /// outer cycle.
    fn walks(&self, bounding: usize) -> Result<Vec<Cell>, DVec3> {
        let (next, outside) = (self.successors(), |half: Half| {
            half < 2 * bounding && half % 2 == 1
        });
        let (mut walk_of, mut cells) = (vec![usize::MAX; next.len()], Vec::new());
        let mut seen_in = vec![usize::MAX; self.vertices];
        for first in (0..next.len()).filter(|half| !outside(*half)) {
            let (mut walk, mut half, mut simple) = (Vec::with_capacity(4), first, true);
            while walk_of[half] == usize::MAX {
                if outside(half) {
                    return Err(self.along(half, 0.0));
                }
                simple &= std::mem::replace(&mut seen_in[self.origins[half]], first) != first;
                walk_of[half] = first;
                walk.push(half);
                half = next[half];
            }
            if walk.is_empty() {
                continue;
            }
            let is_bridge = |half: &Half| walk_of[half ^ 1] == first;
            let bridges = walk
                .iter()
                .filter(|half| is_bridge(half) && half.is_multiple_of(2))
                .map(|half| half / 2);
            let mut cell = Cell {
                bridges: bridges.collect(),
                ..Cell::default()
            };
            walk.retain(|half| !is_bridge(half));
            for cycle in if simple && cell.bridges.is_empty() {
                vec![walk]
            } else {
                self.cycles(&walk)
            } {
                let area = self.area(&cycle);
                cell.area += area;
                match area > 0.0 {
                    true if cell.outer.is_empty() => cell.outer = cycle,
                    true => return Err(self.along(cycle[0], 0.0)),
                    false => cell.holes.push(cycle),
                }
            }
            cells.push(cell);
        }
        Ok(cells)
    }

    fn cycles(&self, walk: &[Half]) -> Vec<Vec<Half>> {
        let ends: Vec<[Entity; 2]> = walk
            .iter()
            .map(|h| [h % 2, 1 - h % 2].map(|end| self.strokes[h / 2].ends[end]))
            .collect();
        simple_cycles(&ends)
            .into_iter()
            .map(|cycle| cycle.into_iter().map(|place| walk[place]).collect())
            .collect()
    }
}
