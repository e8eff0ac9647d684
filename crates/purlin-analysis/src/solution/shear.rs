//! A thin plate's shear, which is the slope of its moments:
//!
//! ```text
//! qr = ∂mr/∂r + ∂mrs/∂s        qs = ∂mrs/∂r + ∂ms/∂s
//! ```
//!
//! The slope between neighbouring nodes is off by a fifth at a support, however fine the mesh. So
//! it is taken from a quadratic that is fitted to the triangles around each node, after Zienkiewicz
//! and Zhu's patch recovery (1992).

use glam::{DVec2, DVec3};
use purlin_sparse::Block;

use crate::six;

/// The least number of triangles in a patch, where the Face has that many.
const PATCH: usize = 24;
/// These are added to the diagonal of the normal equations for the two linear terms and for the
/// three quadratic terms. Where the patch is too narrow to determine a term, that term then comes
/// out as zero.
const SLOPE_DAMPING: f64 = 1e-9;
const CURVE_DAMPING: f64 = 1e-6;

/// A triangle, and the moments at its centroid.
pub(super) struct Sample {
    /// Along R and S.
    pub(super) corners: [DVec2; 3],
    pub(super) area: f64,
    /// mr, ms and mrs.
    pub(super) moments: DVec3,
}

/// The shears qr and qs at a place, from the samples whose places are in `patch`. `None` if they
/// cannot be fitted.
///
/// Each moment is fitted by c₀ + c₁ x + c₂ y + c₃ x² + c₄ x y + c₅ y², by least squares with the
/// areas as weights. x and y count from the place, in units of the root of the patch's area.
fn fitted_shear(at: DVec2, patch: &[usize], samples: &[Sample]) -> Option<DVec2> {
    let in_patch = || patch.iter().map(|place| &samples[*place]);
    let area: f64 = in_patch().map(|sample| sample.area).sum();
    let unit = area.sqrt();
    let mut normal_matrix = Block::default();
    let mut right_sides = [DVec3::ZERO; 6];
    for sample in in_patch() {
        let centroid = sample.corners.iter().sum::<DVec2>() / 3.0;
        let DVec2 { x, y } = (centroid - at) / unit;
        let terms = [1.0, x, y, x * x, x * y, y * y];
        let weight = sample.area / area;
        for (i, term) in terms.iter().enumerate() {
            right_sides[i] += sample.moments * (weight * term);
            for (entry, other) in normal_matrix[i].iter_mut().zip(terms) {
                *entry += weight * term * other;
            }
        }
    }
    for (k, row) in normal_matrix.iter_mut().enumerate().skip(1) {
        row[k] += if k < 3 { SLOPE_DAMPING } else { CURVE_DAMPING };
    }
    let inverse = six::inverse(normal_matrix)?;
    // c₁ and c₂ are the slopes of all three moments at the place.
    let [along_r, along_s] = [1, 2].map(|k| {
        let products = inverse[k].iter().zip(right_sides);
        products.map(|(entry, side)| side * *entry).sum::<DVec3>() / unit
    });
    Some(DVec2::new(along_r.x + along_s.z, along_r.z + along_s.y))
}

/// Gathers the triangles around one node after another.
struct PatchFinder<'a> {
    triangles: &'a [[u32; 3]],
    /// The triangles at each node.
    at_node: Vec<Vec<usize>>,
    /// For each triangle, the last node whose patch it was put in.
    taken_for: Vec<usize>,
    patch: Vec<usize>,
}

impl<'a> PatchFinder<'a> {
    fn new(triangles: &'a [[u32; 3]], node_count: usize) -> Self {
        let mut at_node = vec![Vec::new(); node_count];
        for (triangle, nodes) in triangles.iter().enumerate() {
            for node in nodes {
                at_node[*node as usize].push(triangle);
            }
        }
        Self {
            triangles,
            at_node,
            taken_for: vec![usize::MAX; triangles.len()],
            patch: Vec::new(),
        }
    }

    /// The triangles at a node, and whole rings of further ones until there are enough or no more.
    /// Each node may be asked for only once.
    fn around(&mut self, node: usize) -> &[usize] {
        self.patch.clone_from(&self.at_node[node]);
        for triangle in &self.patch {
            self.taken_for[*triangle] = node;
        }
        // Where the outermost ring is in the patch.
        let mut ring = 0..self.patch.len();
        while self.patch.len() < PATCH && !ring.is_empty() {
            for index in ring.clone() {
                for corner in self.triangles[self.patch[index]] {
                    for &neighbour in &self.at_node[corner as usize] {
                        if self.taken_for[neighbour] != node {
                            self.taken_for[neighbour] = node;
                            self.patch.push(neighbour);
                        }
                    }
                }
            }
            ring = ring.end..self.patch.len();
        }
        &self.patch
    }
}

/// The shears qr and qs at each node of a mesh that has a sample for each triangle, in N/m. They
/// are zero at a node where the fit fails, which the damping leaves possible only for a patch with
/// no area or with values that are not finite.
pub(super) fn shears(triangles: &[[u32; 3]], samples: &[Sample], node_count: usize) -> Vec<DVec2> {
    if samples.iter().all(|sample| sample.moments == DVec3::ZERO) {
        return vec![DVec2::ZERO; node_count];
    }
    let mut places = vec![DVec2::ZERO; node_count];
    for (nodes, sample) in triangles.iter().zip(samples) {
        for (node, corner) in nodes.iter().zip(sample.corners) {
            places[*node as usize] = corner;
        }
    }
    let mut patches = PatchFinder::new(triangles, node_count);
    (0..node_count)
        .map(|node| fitted_shear(places[node], patches.around(node), samples).unwrap_or_default())
        .collect()
}
