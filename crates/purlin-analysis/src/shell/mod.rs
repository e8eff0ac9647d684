//! A flat triangle with six freedoms at each corner.
//!
//! In its plane it is the optimal ANDES triangle of Felippa, A Study of Optimal Membrane Triangles
//! with Drilling Freedoms (2003). Across it, it is the discrete Kirchhoff triangle of Batoz, Bathe
//! and Ho (1980), which is a thin plate. Both have linear strains, so three points on the middles
//! of the sides integrate them exactly.
//!
//! ```text
//!   S              2
//!   ^             / \          Side i runs from corner i to the next.
//!   |     side 2 /   \ side 1  T points at the reader.
//!   |           0-----1
//!   +--> R       side 0
//! ```
//!
//! With the movements u, v and w along R, S and T, the strains in the plane are
//! (∂u/∂r, ∂v/∂s, ∂u/∂s + ∂v/∂r), and the curvatures are (−∂²w/∂r², −∂²w/∂s², −2 ∂²w/∂r∂s). The
//! fibre at a height z has the strains plus z times the curvatures, so a positive curvature
//! stretches the top.

mod plate;
#[cfg(test)]
mod tests;

use glam::{DMat3, DVec2, DVec3};
use purlin_core::Entity;
use purlin_loads::Force;
use purlin_sparse::Block;

pub(crate) use self::plate::{Bending, Material, Plate};
use crate::six::Strains;

// The places of a corner's freedoms.
const ALONG_R: usize = 0;
const ALONG_S: usize = 1;
const ALONG_T: usize = 2;
const ABOUT_R: usize = 3;
const ABOUT_S: usize = 4;
const ABOUT_T: usize = 5;

/// Felippa's α of the optimal triangle: how much the turns of its ends make a side bulge.
const ALPHA: f64 = 1.5;
/// Felippa's β₁ to β₉ of the optimal triangle. At corner 0, `BETA[side][corner]` weighs the stretch
/// along that side which a turn of that corner causes. At another corner, both indices count on
/// from that corner.
const BETA: [[f64; 3]; 3] = [[1.0, 2.0, 1.0], [0.0, 1.0, -1.0], [-1.0, -1.0, -2.0]];
/// The least β₀, which keeps some stiffness against the turns of the corners as ν comes to ½.
const LEAST_BETA_0: f64 = 0.01;

/// One triangle of a surface member. Lengths are in metres.
pub(crate) struct Shell {
    /// Its place among the plates.
    pub(crate) plate: usize,
    pub(crate) face: Entity,
    /// Anticlockwise about T.
    pub(crate) nodes: [usize; 3],
    /// The corners along R and S.
    pub(crate) corners: [DVec2; 3],
    /// How far each node is above the plane, which rigid arms make up for.
    pub(crate) heights: [f64; 3],
    /// Whether the side from each corner to the next lies on an Edge. Such a side stays straight,
    /// so that supports, loads and other members need only forces to follow it.
    pub(crate) on_edge: [bool; 3],
    pub(crate) thickness: f64,
    /// How far the middle of the thickness is above the plane.
    pub(crate) offset: f64,
}

/// The stiffness of a shell's section, for each metre of its width.
pub(crate) struct Rigidity {
    /// The forces for unit strains of the middle of the thickness, in N/m.
    pub(crate) stretching: DMat3,
    /// The moments for unit curvatures, in N·m.
    pub(crate) bending: DMat3,
}

/// Three strains or curvatures for a unit of each freedom of each corner, in R, S and T. It is
/// indexed by the corner and then by the freedom.
type Operator = [[DVec3; 6]; 3];

/// The sum of some operators, each times its factor.
fn weighted_sum(terms: &[(&Operator, f64)]) -> Operator {
    std::array::from_fn(|corner| {
        std::array::from_fn(|freedom| {
            terms
                .iter()
                .map(|(operator, factor)| operator[corner][freedom] * factor)
                .sum()
        })
    })
}

/// The three strains of the field N(r, s) a, for a constant vector a and the gradient of N.
fn strains_of_field(gradient: DVec2, a: DVec2) -> DVec3 {
    DVec3::new(
        gradient.x * a.x,
        gradient.y * a.y,
        gradient.y * a.x + gradient.x * a.y,
    )
}

impl Shell {
    /// Its area in m², which is positive since its corners run anticlockwise.
    pub(crate) fn area(&self) -> f64 {
        0.5 * self.side(0).perp_dot(self.side(1))
    }

    /// The vector from a corner to the next.
    fn side(&self, from: usize) -> DVec2 {
        self.corners[(from + 1) % 3] - self.corners[from % 3]
    }

    /// The gradient of the area coordinate of each corner, which is 1 there and 0 on the opposite
    /// side. It is that side turned inwards, over twice the area.
    fn gradients(&self) -> [DVec2; 3] {
        [1, 2, 0].map(|opposite| self.side(opposite).perp() / (2.0 * self.area()))
    }

    /// The mean strain in the plane: that of the constant-strain triangle, and that of its sides'
    /// bulges. `gradients` are those of the area coordinates.
    ///
    /// A side of length l from corner i to corner j bulges outwards in a parabola that adds the
    /// area α l² (θⱼ − θᵢ) / 12, where θ is the turn about T. Over the triangle's area, that is a
    /// mean stretch along the side's normal.
    fn mean_strain(&self, gradients: &[DVec2; 3]) -> Operator {
        let area = self.area();
        let mut mean = Operator::default();
        for (i, gradient) in gradients.iter().enumerate() {
            mean[i][ALONG_R] = DVec3::new(gradient.x, 0.0, gradient.y);
            mean[i][ALONG_S] = DVec3::new(0.0, gradient.y, gradient.x);
            if !self.on_edge[i] {
                // The normal n is as long as the side, and so brings in l².
                let n = self.side(i).perp();
                let stretch = DVec3::new(n.x * n.x, n.y * n.y, 2.0 * n.x * n.y);
                let bulge = stretch * (ALPHA / (12.0 * area));
                mean[i][ABOUT_T] -= bulge;
                mean[(i + 1) % 3][ABOUT_T] += bulge;
            }
        }
        mean
    }

    /// The strain in the plane at the middle of each side, less the mean strain.
    ///
    /// It comes from how far each corner turns about T against the triangle as a whole. At a
    /// corner, a unit of such a turn stretches a side of length l by (2 A / 3) β / l², with β from
    /// [`BETA`]. The middle of a side has the mean of its two corners, and all is scaled by 1.5
    /// √β₀, with β₀ = (1 − 4 ν²) / 2.
    fn higher_order_strains(&self, gradients: &[DVec2; 3], poisson_ratio: f64) -> [Operator; 3] {
        // The strains in R and S that stretch one side by 1 / l², and the other two not at all.
        let of_side_stretch =
            [0, 1, 2].map(|side| -strains_of_field(gradients[side], gradients[(side + 1) % 3]));
        let beta_0 = (0.5 - 2.0 * poisson_ratio * poisson_ratio).max(LEAST_BETA_0);
        // The sum of two corners is twice their mean, so A / 3 stands for 2 A / 3.
        let scale = 1.5 * beta_0.sqrt() * self.area() / 3.0;
        let beta = |at: usize, side: usize, turned: usize| {
            BETA[(side + 3 - at) % 3][(turned + 3 - at) % 3]
        };
        [(0, 1), (1, 2), (2, 0)].map(|(start, end)| {
            let of_turn = [0, 1, 2].map(|turned| {
                let sides = (0..3).map(|side| {
                    of_side_stretch[side] * (beta(start, side, turned) + beta(end, side, turned))
                });
                sides.sum::<DVec3>() * scale
            });
            // The turn of the whole, (∂v/∂r − ∂u/∂s) / 2, is taken off that of all three corners.
            let of_all_turns = of_turn.iter().sum::<DVec3>();
            let mut operator = Operator::default();
            for (corner, strains) in operator.iter_mut().enumerate() {
                strains[ALONG_R] = of_all_turns * (0.5 * gradients[corner].y);
                strains[ALONG_S] = of_all_turns * (-0.5 * gradients[corner].x);
                strains[ABOUT_T] = of_turn[corner];
            }
            operator
        })
    }

    /// The curvatures at the middle of a side.
    ///
    /// They are the strains of the tilt β of the normal, which moves the fibre at a height z by
    /// z β. It is quadratic, with the shape functions Lᵢ (2 Lᵢ − 1) for the corners and 4 Lᵢ Lⱼ for
    /// the middles of the sides, in the area coordinates L. Along a side of length l and direction
    /// e, w is cubic and e·β = −∂w/∂e, while the tilt across it is linear. So at its middle
    ///
    /// ```text
    /// β = (1.5 / l) (wᵢ − wⱼ) e + ½ (βᵢ + βⱼ) − ¾ e (e·(βᵢ + βⱼ))
    /// ```
    fn curvatures_at_middle(&self, side: usize, gradients: &[DVec2; 3]) -> Operator {
        let mut coordinates = [0.5; 3];
        coordinates[(side + 2) % 3] = 0.0;
        let mut operator = Operator::default();
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            // The gradients of the shape functions of corner i, and of the middle of side i.
            let of_corner = gradients[i] * (4.0 * coordinates[i] - 1.0);
            let of_middle = 4.0 * (gradients[i] * coordinates[j] + gradients[j] * coordinates[i]);
            let (along, length) = self.side(i).normalize_and_length();
            let from_lift = strains_of_field(of_middle, along * (1.5 / length));
            operator[i][ALONG_T] += from_lift;
            operator[j][ALONG_T] -= from_lift;
            // A turn about R tilts the normal towards −S, and one about S towards +R.
            for (freedom, tilt) in [(ABOUT_R, -DVec2::Y), (ABOUT_S, DVec2::X)] {
                let tilt_of_middle = 0.5 * tilt - along * (0.75 * along.dot(tilt));
                let from_middle = strains_of_field(of_middle, tilt_of_middle);
                operator[i][freedom] += strains_of_field(of_corner, tilt) + from_middle;
                operator[j][freedom] += from_middle;
            }
        }
        operator
    }

    /// The plate's moduli integrated over the thickness t: times t for stretching, and times t³ /
    /// 12 for bending. A membrane has a bending stiffness of zero.
    pub(crate) fn rigidity(&self, plate: &Plate) -> Rigidity {
        Rigidity {
            stretching: plate.stretching * self.thickness,
            bending: plate.bending.unwrap_or(DMat3::ZERO) * (self.thickness.powi(3) / 12.0),
        }
    }

    /// The stiffness against the three strains and then the three curvatures at the middle of one
    /// side, which stands for a third of the area.
    fn stiffness_of_third(&self, plate: &Plate) -> Block {
        let rigidity = self.rigidity(plate);
        let area = self.area();
        let mut stiffness = Block::default();
        for i in 0..3 {
            for j in 0..3 {
                stiffness[i][j] = rigidity.stretching.col(j)[i] * area / 3.0;
                stiffness[3 + i][3 + j] = rigidity.bending.col(j)[i] * area / 3.0;
            }
        }
        stiffness
    }

    /// One of an operator's three strains as a function of the movements of the nodes, in the
    /// model's axes. Each corner hangs on a rigid arm from its node.
    #[inline]
    fn row_in_model(&self, plate: &Plate, operator: &Operator, strain: usize) -> [Force; 3] {
        [0, 1, 2].map(|corner| {
            // A strain is written as the work of a force on the corner's movement. `at_arm` takes
            // that force about the node, given the arm from the node to the corner.
            let at_corner = Force::from_array(operator[corner].map(|strains| strains[strain]));
            at_corner
                .at_arm(DVec3::Z * -self.heights[corner])
                .map(|vector| plate.to_model * vector)
        })
    }

    /// At the middle of each side: the three strains of the middle of the thickness, and then the
    /// three curvatures. The curvatures of a membrane are zero.
    pub(crate) fn strains(&self, plate: &Plate) -> [Strains<3>; 3] {
        let gradients = self.gradients();
        let curvatures = if plate.bends() {
            [0, 1, 2].map(|side| self.curvatures_at_middle(side, &gradients))
        } else {
            Default::default()
        };
        // The offset acts only on the mean curvature. The strains in the plane could not follow the
        // varying part of the curvature, and would lock it.
        let third_of_offset = self.offset / 3.0;
        let mean = weighted_sum(&[
            (&self.mean_strain(&gradients), 1.0),
            (&curvatures[0], third_of_offset),
            (&curvatures[1], third_of_offset),
            (&curvatures[2], third_of_offset),
        ]);
        let higher_order = self.higher_order_strains(&gradients, plate.material.poisson_ratio);
        let stiffness = self.stiffness_of_third(plate);
        [0, 1, 2].map(|side| {
            let in_plane = weighted_sum(&[(&mean, 1.0), (&higher_order[side], 1.0)]);
            let rows = std::array::from_fn(|row| {
                let operator = if row < 3 {
                    &in_plane
                } else {
                    &curvatures[side]
                };
                self.row_in_model(plate, operator, row % 3)
            });
            Strains {
                nodes: self.nodes,
                rows,
                stiffness,
            }
        })
    }
}
