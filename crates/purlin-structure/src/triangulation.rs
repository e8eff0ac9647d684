//! Constrained Delaunay triangles in a plane region.

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{
    AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation as _,
};

/// Improving the triangles aims to leave no angle sharper than this, in degrees.
const SHARPEST_ANGLE: f64 = 22.0;

/// The triangles that cover a region.
pub struct Triangles {
    /// All the points, by their numbers. Some may be in no triangle.
    pub points: Vec<DVec2>,
    /// For each triangle, the numbers of its corners, anticlockwise.
    pub corners: Vec<[usize; 3]>,
}

/// Triangles under construction. Points are numbered in the order of adding; one added again keeps
/// its number.
#[derive(Default)]
pub struct Triangulation {
    /// Triangles over the whole convex hull of the points.
    hull: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// The sides of the region, from one point to another, with the inside on their left.
    sides: Vec<[usize; 2]>,
}

impl Triangulation {
    /// The region inside closed rings, each with the inside on its left and its first point again
    /// at its end. A side that [`add_side`](Self::add_side) refuses is left out.
    pub fn within(rings: &[Vec<DVec2>]) -> Self {
        let mut triangulation = Self::default();
        let mut numbered_rings: Vec<Vec<usize>> = Vec::with_capacity(rings.len());
        for ring in rings {
            let numbers = ring.iter().map(|&place| triangulation.add_point(place));
            numbered_rings.push(numbers.collect());
        }
        for ring in &numbered_rings {
            for &ends in ring.array_windows() {
                triangulation.add_side(ends);
            }
        }
        triangulation
    }

    /// Adds a point, and returns its number. One that is not finite, or is too large for `spade`,
    /// is not added, and gives 0.
    pub fn add_point(&mut self, place: DVec2) -> usize {
        let point = spade::mitigate_underflow(Point2::new(place.x, place.y));
        self.hull.insert(point).map_or(0, |vertex| vertex.index())
    }

    /// Makes the triangles follow a line between two points. False, with nothing changed, if it
    /// crosses another line, or if its ends are not two different points that have been added. It
    /// is false too if it passes through a third point, though the triangles then do follow it.
    pub fn add_line(&mut self, ends: [usize; 2]) -> bool {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        if from == to || ends.iter().any(|&end| end >= self.hull.num_vertices()) {
            return false;
        }
        let edges_along_line = self.hull.try_add_constraint(from, to);
        edges_along_line.len() == 1
    }

    /// Adds a line as [`add_line`](Self::add_line) does, and makes it a side of the region, with
    /// the inside on its left.
    pub fn add_side(&mut self, ends: [usize; 2]) -> bool {
        let added = self.add_line(ends);
        if added {
            self.sides.push(ends);
        }
        added
    }

    /// Adds up to `most_points` points to do away with sharp triangles, though none on the lines
    /// and sides. A triangle with less than `least_area` is left as it is.
    pub fn improve(&mut self, most_points: usize, least_area: f64) {
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SHARPEST_ANGLE))
            .keep_constraint_edges()
            .with_min_required_area(least_area)
            .with_max_additional_vertices(most_points);
        self.hull.refine(parameters);
    }

    /// The triangles that are in the region.
    pub fn finish(self) -> Triangles {
        let is_inside = self.faces_inside();
        let corners = self
            .hull
            .inner_faces()
            .filter(|face| is_inside[face.fix().index()])
            .map(|face| face.vertices().map(|vertex| vertex.fix().index()))
            .collect();
        let points = self
            .hull
            .vertices()
            .map(|vertex| DVec2::new(vertex.position().x, vertex.position().y))
            .collect();
        Triangles { points, corners }
    }

    /// For each face of the hull, whether it is in the region. This is a flood fill that starts on
    /// the left of every side, and crosses any edge that is not a side.
    fn faces_inside(&self) -> Vec<bool> {
        // Directed edges, each of which has a face of the region on its left. A side is no longer
        // one edge only if a point was added on it later, and then it is left out.
        let mut pending: Vec<_> = self
            .sides
            .iter()
            .filter_map(|ends| {
                let [from, to] = ends.map(FixedVertexHandle::from_index);
                self.hull.get_edge_from_neighbors(from, to)
            })
            .collect();
        let mut is_side = vec![false; self.hull.num_undirected_edges()];
        for side in &pending {
            is_side[side.as_undirected().fix().index()] = true;
        }

        let mut is_inside = vec![false; self.hull.num_all_faces()];
        while let Some(entrance) = pending.pop() {
            let face = entrance.face();
            if face.is_outer() || is_inside[face.fix().index()] {
                continue;
            }
            is_inside[face.fix().index()] = true;
            for edge in [entrance, entrance.next(), entrance.prev()] {
                if !is_side[edge.as_undirected().fix().index()] {
                    // The same edge the other way round has the neighbouring face on its left.
                    pending.push(edge.rev());
                }
            }
        }
        is_inside
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(corners: &[[f64; 2]]) -> Vec<DVec2> {
        let closed = corners.iter().chain(corners.first());
        closed.map(|&corner| DVec2::from(corner)).collect()
    }

    fn square() -> Vec<DVec2> {
        ring(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]])
    }

    /// Asserts that the triangles all run anticlockwise and add up to an area, and counts them.
    #[track_caller]
    fn count_covering(triangulation: Triangulation, area: f64) -> usize {
        let triangles = triangulation.finish();
        let mut total = 0.0;
        for corners in &triangles.corners {
            let [a, b, c] = corners.map(|corner| triangles.points[corner]);
            let signed_area = 0.5 * (b - a).perp_dot(c - a);
            assert!(signed_area > 0.0);
            total += signed_area;
        }
        assert!((total - area).abs() < 1e-12, "they cover {total}");
        triangles.corners.len()
    }

    // By Euler's formula, a polygon with n corners and h holes has n + 2h − 2 triangles, and two
    // more for each point inside it.

    #[test]
    fn the_notch_of_an_l_is_left_out() {
        let corners = [
            [0.0, 0.0],
            [3.0, 0.0],
            [3.0, 1.0],
            [1.0, 1.0],
            [1.0, 4.0],
            [0.0, 4.0],
        ];
        assert_eq!(
            count_covering(Triangulation::within(&[ring(&corners)]), 6.0),
            4
        );
    }

    #[test]
    fn a_clockwise_ring_is_a_hole() {
        let hole = ring(&[[1.0, 1.0], [1.0, 2.0], [3.0, 2.0], [3.0, 1.0]]);
        assert_eq!(
            count_covering(Triangulation::within(&[square(), hole]), 14.0),
            8
        );
    }

    #[test]
    fn a_point_that_is_added_again_keeps_its_number() {
        let mut triangulation = Triangulation::within(&[square()]);
        assert_eq!(triangulation.add_point(DVec2::new(4.0, 4.0)), 2);
        assert_eq!(triangulation.add_point(DVec2::new(1.0, 2.0)), 4);
        assert_eq!(count_covering(triangulation, 16.0), 4);
    }

    #[test]
    fn a_line_needs_two_points_and_may_not_cross_another() {
        let mut triangulation = Triangulation::within(&[square()]);
        assert!(!triangulation.add_line([1, 1]));
        assert!(!triangulation.add_line([1, 9]));
        assert!(triangulation.add_line([0, 2]));
        assert!(!triangulation.add_line([1, 3]));

        let triangles = triangulation.finish().corners;
        assert_eq!(triangles.len(), 2);
        assert!(
            triangles
                .iter()
                .all(|corners| corners.contains(&0) && corners.contains(&2))
        );
    }

    #[test]
    fn improving_adds_no_more_points_than_it_may_and_covers_the_same_region() {
        // Sides of 1 leave room for new points, and two points close together call for them.
        let outline = square()
            .array_windows()
            .flat_map(|&[from, to]| [0.0, 0.25, 0.5, 0.75].map(|part| from.lerp(to, part)))
            .chain([DVec2::ZERO])
            .collect();
        let mut triangulation = Triangulation::within(&[outline]);
        triangulation.add_point(DVec2::new(2.0, 2.0));
        triangulation.add_point(DVec2::new(2.05, 2.0));
        triangulation.improve(3, 1e-6);
        let count = count_covering(triangulation, 16.0);
        assert!(count > 18 && count <= 18 + 2 * 3, "there are {count}");
    }
}
