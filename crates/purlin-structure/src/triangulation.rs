//! Constrained Delaunay triangles in a plane region.

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{
    AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation as _,
};

/// Triangles under construction. Points are numbered in the order of adding; one added again keeps
/// its number.
#[derive(Default)]
pub struct Triangulation {
    cdt: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// The sides of the region, with the inside on their left.
    sides: Vec<[usize; 2]>,
}

impl Triangulation {
    /// The region inside closed rings, each with the inside on its left and its first point again
    /// at its end.
    pub fn within(rings: &[Vec<DVec2>]) -> Self {
        let mut triangulation = Self::default();
        let numbered: Vec<Vec<usize>> = rings
            .iter()
            .map(|ring| {
                ring.iter()
                    .map(|place| triangulation.add_point(*place))
                    .collect()
            })
            .collect();
        numbered
            .iter()
            .flat_map(|ring| ring.array_windows())
            .for_each(|ends| _ = triangulation.add_side(*ends));
        triangulation
    }

    /// Adds a point, which must be finite, and returns its number.
    pub fn add_point(&mut self, place: DVec2) -> usize {
        let point = spade::mitigate_underflow(Point2::new(place.x, place.y));
        self.cdt.insert(point).map_or(0, |vertex| vertex.index())
    }

    /// Makes the triangles follow a line between two points. False if it crosses another, or passes
    /// a third point.
    pub fn add_line(&mut self, ends: [usize; 2]) -> bool {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        from != to
            && ends.iter().all(|end| *end < self.cdt.num_vertices())
            && self.cdt.try_add_constraint(from, to).len() == 1
    }

    /// The same, for a side of the region that has the inside on its left.
    pub fn add_side(&mut self, ends: [usize; 2]) -> bool {
        let added = self.add_line(ends);
        self.sides.extend(added.then_some(ends));
        added
    }

    /// Adds up to `most` points to do away with sharp triangles, though none on the lines and
    /// sides.
    pub fn improve(&mut self, most: usize, least_area: f64) {
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(22.0))
            .keep_constraint_edges();
        self.cdt.refine(
            parameters
                .with_min_required_area(least_area)
                .with_max_additional_vertices(most),
        );
    }

    /// All the points, and the triangles in the region, anticlockwise.
    pub fn finish(self) -> (Vec<DVec2>, Vec<[usize; 3]>) {
        let cdt = &self.cdt;
        let edge = |ends: &[usize; 2]| {
            cdt.get_edge_from_neighbors(
                FixedVertexHandle::from_index(ends[0]),
                FixedVertexHandle::from_index(ends[1]),
            )
        };
        let (mut is_side, mut inside) = (
            vec![false; cdt.num_undirected_edges()],
            vec![false; cdt.num_all_faces()],
        );
        let mut pending: Vec<_> = self.sides.iter().filter_map(edge).collect();
        pending
            .iter()
            .for_each(|side| is_side[side.as_undirected().fix().index()] = true);
        while let Some(entry) = pending.pop() {
            if !entry.face().is_outer()
                && !std::mem::replace(&mut inside[entry.face().fix().index()], true)
            {
                let onward = [entry, entry.next(), entry.prev()].into_iter();
                pending.extend(
                    onward
                        .filter(|e| !is_side[e.as_undirected().fix().index()])
                        .map(|e| e.rev()),
                );
            }
        }
        let faces = cdt.inner_faces().filter(|face| inside[face.fix().index()]);
        let triangles = faces
            .map(|face| face.vertices().map(|vertex| vertex.fix().index()))
            .collect();
        (
            cdt.vertices()
                .map(|vertex| DVec2::new(vertex.position().x, vertex.position().y))
                .collect(),
            triangles,
        )
    }
}
