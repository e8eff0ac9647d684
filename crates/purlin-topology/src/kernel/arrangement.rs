//! The regions into which Edges divide a Face: one planar arrangement, traced along half-edges.
//!
//! ```text
//! +--------+-----------------+
//! |        |                 |     Three cells: A, B and C.
//! |   A    +-----    B       |     B has a bridge, which divides nothing.
//! |        |       +-----+   |     The outline of C is an island, which
//! |        |       |  C  |   |     touches nothing else and is a hole in B.
//! |        |       +-----+   |
//! +--------+-----------------+
//! ```
//!
//! A stroke is an Edge with its curve, and a half is a stroke run in one of its two directions. A
//! flat point or curve is given in the axes of a plane, as x and y with a z of zero. The place of a
//! stroke, point or cell is its index in its list.
//!
//! The twin of a half is the same stroke run the other way, and its successor is the next half
//! round the cell on its left. The area of a cycle is positive if it runs anticlockwise. The
//! winding number of closed curves counts their turns round a point, and is zero outside them.

use glam::DVec3;
use purlin_core::{Bounds, Curve};

use super::groups::Groups;
use super::half_edges::{Graph, Half};
use super::pairs::Boxes;
use super::region::{bounds_around, winding};
use super::stroke::Stroke;

/// The walk number of a half or vertex that no walk has reached yet.
const NO_WALK: usize = usize::MAX;

/// One region of the arrangement. Its cycles all have it on their left.
#[derive(Default)]
pub(crate) struct Cell {
    /// The anticlockwise cycle round it. While walks are being traced, the walk round the outside
    /// of an island has no such cycle, and leaves this list empty.
    pub(crate) outer: Vec<Half>,
    /// The clockwise cycles within it.
    pub(crate) holes: Vec<Vec<Half>>,
    /// The places of the strokes that have this cell on both sides.
    pub(crate) bridges: Vec<usize>,
    /// The places of the points that lie in it.
    pub(crate) points: Vec<usize>,
    /// Its area less that of its holes, in m².
    pub(crate) area: f64,
}

/// The cells into which strokes divide a Face, each with the points that lie in it.
///
/// `strokes` are flat and meet only at their ends. The first `bounding` of them have the Face on
/// their left, and the other strokes and the flat `points` lie in the Face. The error is a flat
/// point at which a stroke or point turns out to lie outside the Face, or across its boundary.
pub(crate) fn arrange(
    strokes: &[Stroke],
    bounding: usize,
    points: &[DVec3],
) -> Result<Vec<Cell>, DVec3> {
    let graph = Graph::new(strokes);
    let traced = Tracer::new(&graph, bounding).trace_all()?;
    let (mut cells, islands): (Vec<Cell>, Vec<Cell>) =
        traced.into_iter().partition(|cell| !cell.outer.is_empty());
    if islands.is_empty() && points.is_empty() {
        return Ok(cells);
    }

    let mut locator = Locator::new(&graph, &cells);
    for island in islands {
        // Any stroke of the island shows where it lies. Every walk runs along some stroke, which is
        // in a hole or is a bridge, so no island is skipped.
        let stroke = match (island.holes.first(), island.bridges.first()) {
            (Some(hole), _) => hole[0].stroke(),
            (None, Some(bridge)) => *bridge,
            (None, None) => continue,
        };
        let cell = &mut cells[locator.cell_around_island(&graph, Half::forward(stroke))?];
        cell.holes.extend(island.holes);
        cell.bridges.extend(island.bridges);
        // The cycles round an island are clockwise, so its area is negative or zero.
        cell.area += island.area;
    }
    for (index, point) in points.iter().enumerate() {
        cells[locator.innermost_cell(*point, None)?]
            .points
            .push(index);
    }
    Ok(cells)
}

/// The halves that are met in going once round a cell, with the cell on the left.
struct Walk {
    /// The index of its first half, which also serves as its number.
    number: usize,
    halves: Vec<Half>,
    /// Whether it passes through no vertex twice.
    is_simple: bool,
}

/// Follows each half to its successor, and keeps track of where it has been.
struct Tracer<'a> {
    graph: &'a Graph<'a>,
    /// How many of the first strokes have the Face on their left only.
    bounding: usize,
    /// By the index of each half, the one that follows it.
    successors: Vec<Half>,
    /// By the index of each half, the number of the walk that it is part of.
    walk_of_half: Vec<usize>,
    /// For each vertex, the number of the last walk that passed through it.
    last_walk_at_vertex: Vec<usize>,
}

impl<'a> Tracer<'a> {
    fn new(graph: &'a Graph<'a>, bounding: usize) -> Self {
        let successors = graph.successors();
        Self {
            graph,
            bounding,
            walk_of_half: vec![NO_WALK; successors.len()],
            last_walk_at_vertex: vec![NO_WALK; graph.vertex_count],
            successors,
        }
    }

    /// Whether what is on the left of a half is not part of the Face.
    fn is_outside(&self, half: Half) -> bool {
        half.stroke() < self.bounding && !half.is_forward()
    }

    /// Each closed walk within the Face, as a cell. A walk round the outside of an island gives a
    /// cell with no outer cycle. The error is a flat point at which the strokes do not fit the
    /// Face.
    fn trace_all(mut self) -> Result<Vec<Cell>, DVec3> {
        let mut cells = Vec::new();
        for first in self.graph.halves() {
            if !self.is_outside(first) && self.walk_of_half[first.index] == NO_WALK {
                let walk = self.walk_from(first)?;
                cells.push(self.cell_of(walk)?);
            }
        }
        Ok(cells)
    }

    /// Goes round the cell on the left of a half. The error is the point at which the walk comes
    /// upon the outside of the Face.
    fn walk_from(&mut self, first: Half) -> Result<Walk, DVec3> {
        let mut walk = Walk {
            number: first.index,
            halves: Vec::with_capacity(4),
            is_simple: true,
        };
        let mut half = first;
        while self.walk_of_half[half.index] == NO_WALK {
            if self.is_outside(half) {
                return Err(self.graph.start(half));
            }
            let vertex = self.graph.origin(half);
            if self.last_walk_at_vertex[vertex] == walk.number {
                walk.is_simple = false;
            }
            self.last_walk_at_vertex[vertex] = walk.number;
            self.walk_of_half[half.index] = walk.number;
            walk.halves.push(half);
            half = self.successors[half.index];
        }
        Ok(walk)
    }

    /// Sorts the halves of a walk into bridges, holes and an outer cycle. The error is a point on a
    /// second anticlockwise cycle, which no cell can have.
    fn cell_of(&self, mut walk: Walk) -> Result<Cell, DVec3> {
        // A walk runs along both sides of a bridge.
        let is_bridge = |half: &Half| self.walk_of_half[half.twin().index] == walk.number;
        let bridges = walk
            .halves
            .iter()
            .filter(|half| is_bridge(half) && half.is_forward());
        let mut cell = Cell {
            bridges: bridges.map(|half| half.stroke()).collect(),
            ..Cell::default()
        };
        walk.halves.retain(|half| !is_bridge(half));

        let cycles = if walk.is_simple && cell.bridges.is_empty() {
            vec![walk.halves]
        } else {
            self.graph.cycles(&walk.halves)
        };
        for cycle in cycles {
            let area = self.graph.area(&cycle);
            cell.area += area;
            let is_anticlockwise = area > 0.0;
            if !is_anticlockwise {
                cell.holes.push(cycle);
            } else if cell.outer.is_empty() {
                cell.outer = cycle;
            } else {
                return Err(self.graph.start(cycle[0]));
            }
        }
        Ok(cell)
    }
}

/// The outer cycle of a cell.
struct Outline {
    curves: Vec<Curve>,
    /// The connected part of the graph that it belongs to.
    part: usize,
    /// The area inside it, holes included.
    area: f64,
}

/// Finds the cell that holds a point or an island.
struct Locator {
    /// The sets of vertices that are connected by strokes.
    parts: Groups,
    /// One for each cell.
    outlines: Vec<Outline>,
    /// The boxes of the outlines.
    boxes: Boxes,
    /// Room for the results of a search of the boxes.
    found: Vec<usize>,
}

impl Locator {
    /// Every one of the cells must have an outer cycle.
    fn new(graph: &Graph, cells: &[Cell]) -> Self {
        let mut parts = graph.connected_parts();
        let outline_of = |cell: &Cell| Outline {
            curves: cell.outer.iter().map(|half| graph.curve(*half)).collect(),
            part: parts.find(graph.origin(cell.outer[0])),
            area: graph.area(&cell.outer),
        };
        let outlines: Vec<Outline> = cells.iter().map(outline_of).collect();
        let boxes = Boxes::new(
            outlines
                .iter()
                .map(|outline| bounds_around(&outline.curves)),
        );
        Self {
            parts,
            outlines,
            boxes,
            found: Vec::new(),
        }
    }

    /// The place of the cell that surrounds the island of which this half is a part. The island's
    /// own cells are passed over. The error is a point of the island, if no cell surrounds it.
    fn cell_around_island(&mut self, graph: &Graph, half: Half) -> Result<usize, DVec3> {
        let island = self.parts.find(graph.origin(half));
        self.innermost_cell(graph.stroke_curve(half).middle(), Some(island))
    }

    /// The place of the cell with the smallest outline round a flat point, leaving out the cells of
    /// one connected part if that is given. The error is the point, if there is no such cell.
    fn innermost_cell(&mut self, point: DVec3, except_part: Option<usize>) -> Result<usize, DVec3> {
        self.boxes.meeting(Bounds::around([point]), &mut self.found);
        let outlines = &self.outlines;
        let surrounds_point = |cell: &usize| {
            let outline = &outlines[*cell];
            Some(outline.part) != except_part && winding(&outline.curves, point) != 0
        };
        self.found
            .iter()
            .copied()
            .filter(surrounds_point)
            .min_by(|a, b| outlines[*a].area.total_cmp(&outlines[*b].area))
            .ok_or(point)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::kernel::testing::{arc, assert_close, entity, line, point, rectangle, reversed};

    /// Arranges curves within a boundary, and sorts the cells by rising area. Ends that are at one
    /// point share a vertex.
    fn cells(boundary: &[Curve], inner: &[Curve], points: &[DVec3]) -> Result<Vec<Cell>, DVec3> {
        let curves = [boundary, inner].concat();
        let ends: Vec<DVec3> = curves
            .iter()
            .flat_map(|curve| [curve.start(), curve.end()])
            .collect();
        let vertex_at = |at: DVec3| entity(ends.iter().position(|end| *end == at).unwrap());
        let stroke = |(place, curve): (usize, Curve)| Stroke {
            id: entity(place),
            start: vertex_at(curve.start()),
            end: vertex_at(curve.end()),
            curve,
        };
        let strokes: Vec<Stroke> = curves.into_iter().enumerate().map(stroke).collect();
        let mut cells = arrange(&strokes, boundary.len(), points)?;
        cells.sort_by(|a, b| a.area.total_cmp(&b.area));
        Ok(cells)
    }

    fn areas(cells: &[Cell]) -> Vec<f64> {
        cells.iter().map(|cell| cell.area).collect()
    }

    fn square() -> Vec<Curve> {
        rectangle([0.0, 0.0], [10.0, 10.0])
    }

    #[test]
    fn spokes_from_the_corners_cut_a_square_into_four_triangles() {
        // Each has a base of 10, and its height is the distance of the hub (1, 3) from that base.
        let hub = point(1.0, 3.0);
        let spokes = Vec::from_iter(square().iter().map(|side| Curve::line(side.start(), hub)));
        let cells = cells(&square(), &spokes, &[]).unwrap();
        assert_eq!(areas(&cells), [5.0, 15.0, 35.0, 45.0]);
        assert!(cells.iter().all(|cell| cell.outer.len() == 3));
    }

    #[test]
    fn lines_that_divide_nothing_are_bridges() {
        let from_a_corner = line([0.0, 0.0], [2.0, 2.0]);
        let afloat = line([5.0, 5.0], [6.0, 5.0]);
        let cells = cells(&square(), &[from_a_corner, afloat], &[]).unwrap();
        assert_eq!(areas(&cells), [100.0]);
        assert_eq!(cells[0].bridges, [4, 5]);
    }

    #[test]
    fn a_line_from_the_boundary_to_a_hole_leaves_the_hole_a_hole() {
        let boundary = [square(), reversed(&rectangle([4.0, 4.0], [6.0, 6.0]))].concat();
        let cells = cells(&boundary, &[line([0.0, 0.0], [4.0, 4.0])], &[]).unwrap();
        assert_eq!(areas(&cells), [96.0]);
        assert_eq!(cells[0].holes.len(), 1);
        assert_eq!(cells[0].bridges, [8]);
    }

    #[test]
    fn islands_and_points_go_to_the_innermost_cell_round_them() {
        // Squares of 10, 8 and 2, one within the other.
        let rings = [
            rectangle([1.0, 1.0], [9.0, 9.0]),
            rectangle([4.0, 4.0], [6.0, 6.0]),
        ]
        .concat();
        let points = [point(5.0, 5.0), point(0.5, 5.0), point(2.0, 5.0)];
        let cells = cells(&square(), &rings, &points).unwrap();
        assert_eq!(areas(&cells), [4.0, 100.0 - 64.0, 64.0 - 4.0]);
        for (place, cell) in cells.iter().enumerate() {
            assert_eq!(cell.points, [place]);
        }
    }

    #[test]
    fn an_arc_that_leaves_along_the_sides_cuts_off_a_corner() {
        // A quarter circle of radius 10 about the origin, which is tangent to two of the sides.
        let quarter = arc(point(10.0, 0.0), point(6.0, 8.0), point(0.0, 10.0));
        let cells = cells(&square(), &[quarter], &[]).unwrap();
        assert_eq!(cells.len(), 2);
        assert_close(cells[0].area, 100.0 - 25.0 * PI, 1e-10);
        assert_close(cells[1].area, 25.0 * PI, 1e-10);
    }

    #[test]
    fn what_lies_outside_is_refused_with_its_place() {
        let outside = point(11.0, 5.0);
        assert_eq!(cells(&square(), &[], &[outside]).err(), Some(outside));
        let sticking_out = line([10.0, 10.0], [12.0, 12.0]);
        assert_eq!(
            cells(&square(), &[sticking_out], &[]).err(),
            Some(point(10.0, 10.0))
        );
    }
}
