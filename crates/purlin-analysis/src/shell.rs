//! A flat triangle with six freedoms at each corner.
//!
//! In its plane it is the optimal ANDES triangle of Felippa, A Study of Optimal Membrane Triangles
//! with Drilling Freedoms (2003). Across it, it is the discrete Kirchhoff triangle of Batoz, Bathe
//! and Ho (1980), which is a thin plate. Both have linear strains, so three points on the middles
//! of the sides integrate them exactly.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Entity, Store};
use purlin_loads::Force;
use purlin_sparse::Block;
use purlin_structure::{PlateFactors, SurfaceType};

use crate::six::Strains;

#[derive(Clone, Copy)]
pub(crate) struct Material {
    elastic: f64,
    poisson: f64,
    shear: f64,
    pub(crate) expansion: Option<f64>,
}

impl Material {
    /// `None` unless it is known and could exist.
    pub(crate) fn of(store: Store<'_>, surface_type: &SurfaceType) -> Option<Self> {
        let material = store.get(surface_type.material()?).ok()?;
        let (elastic, shear) = (material.elastic_modulus?, material.shear()?);
        let poisson = material
            .poisson_ratio
            .unwrap_or(0.5 * elastic / shear - 1.0);
        let sound = elastic > 0.0 && shear > 0.0 && (-0.99..=0.5).contains(&poisson);
        sound.then_some(Self {
            elastic,
            poisson,
            shear,
            expansion: material.thermal_expansion,
        })
    }

    /// The bending stiffness of a plate of this thickness.
    pub(crate) fn rigidity(self, thickness: f64) -> f64 {
        self.elastic * thickness.powi(3) / (12.0 * (1.0 - self.poisson.powi(2)))
    }

    fn plane_stress(self, factors: DVec3) -> DMat3 {
        let (along, scale) = (
            self.elastic / (1.0 - self.poisson.powi(2)),
            DMat3::from_diagonal(factors.map(f64::sqrt)),
        );
        let across = along * self.poisson;
        scale
            * DMat3::from_cols_array(&[
                along, across, 0.0, across, along, 0.0, 0.0, 0.0, self.shear,
            ])
            * scale
    }
}

/// What the triangles of one zone of a member have in common.
pub(crate) struct Plate {
    pub(crate) member: Entity,
    /// From R, S and T to the model's axes.
    pub(crate) turn: DMat3,
    pub(crate) material: Material,
    stretching: DMat3,
    /// `None` for a membrane.
    bending: Option<DMat3>,
}

impl Plate {
    /// `twist_free` is the angle from R of the two directions between which there is no twisting
    /// moment.
    pub(crate) fn new(
        member: Entity,
        turn: DMat3,
        material: Material,
        by: PlateFactors,
        bends: bool,
        twist_free: Option<f64>,
    ) -> Self {
        let factors = DVec3::new(by.bending_r, by.bending_s, by.twist);
        let strips = |angle: f64| {
            let strip =
                |d: DVec2| DVec3::new(d.x * d.x, d.y * d.y, d.x * d.y) * factors.map(f64::sqrt);
            let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z) * material.elastic;
            outer(strip(DVec2::from_angle(angle))) + outer(strip(DVec2::from_angle(angle).perp()))
        };
        let bending =
            bends.then(|| twist_free.map_or_else(|| material.plane_stress(factors), strips));
        Self {
            member,
            turn,
            material,
            stretching: material.plane_stress(DVec3::new(by.stretch_r, by.stretch_s, by.shear)),
            bending,
        }
    }

    pub(crate) fn bends(&self) -> bool {
        self.bending.is_some()
    }
}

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

/// Three strains for a unit of each freedom of each corner, in R, S and T.
type Operator = [[DVec3; 6]; 3];

fn sum(terms: &[(&Operator, f64)]) -> Operator {
    std::array::from_fn(|corner| {
        std::array::from_fn(|k| {
            terms
                .iter()
                .map(|(own, factor)| own[corner][k] * factor)
                .sum()
        })
    })
}

impl Shell {
    pub(crate) fn area(&self) -> f64 {
        0.5 * self.side(0).perp_dot(self.side(1))
    }

    fn side(&self, from: usize) -> DVec2 {
        self.corners[(from + 1) % 3] - self.corners[from % 3]
    }

    /// The gradient of each area coordinate.
    fn gradients(&self) -> [DVec2; 3] {
        [1, 2, 0].map(|opposite| self.side(opposite).perp() / (2.0 * self.area()))
    }

    /// The mean strain, and the rest of it at the middle of each side.
    fn membrane(&self, poisson: f64) -> (Operator, [Operator; 3]) {
        let (area, gradients, mut mean) = (self.area(), self.gradients(), Operator::default());
        for (i, g) in gradients.into_iter().enumerate() {
            (mean[i][0], mean[i][1]) = (DVec3::new(g.x, 0.0, g.y), DVec3::new(0.0, g.y, g.x));
            let normal = if self.on_edge[i] {
                DVec2::ZERO
            } else {
                self.side(i).perp()
            };
            let bulge = DVec3::new(
                normal.x * normal.x,
                normal.y * normal.y,
                2.0 * normal.x * normal.y,
            ) * (1.5 / (12.0 * area));
            mean[i][5] -= bulge;
            mean[(i + 1) % 3][5] += bulge;
        }
        // From the stretches along the sides, each times the square of the side's length, to R and
        // S.
        let natural = [0, 1, 2].map(|side| {
            let (a, b) = (gradients[side], gradients[(side + 1) % 3]);
            -DVec3::new(a.x * b.x, a.y * b.y, a.x * b.y + a.y * b.x)
        });
        const BETA: [[f64; 3]; 3] = [[1.0, 2.0, 1.0], [0.0, 1.0, -1.0], [-1.0, -1.0, -2.0]];
        let scale = 1.5 * (0.5 - 2.0 * poisson * poisson).max(0.01).sqrt() * area / 3.0;
        let at_middle = |from: usize| {
            let beta = |at: usize, side: usize, turned: usize| {
                BETA[(side + 3 - at % 3) % 3][(turned + 3 - at % 3) % 3]
            };
            let strain = |turned| {
                (0..3)
                    .map(|s| natural[s] * (beta(from, s, turned) + beta(from + 1, s, turned)))
                    .sum::<DVec3>()
                    * scale
            };
            let strains = [0, 1, 2].map(strain);
            // Each corner's turn counts against the mean turn of the triangle.
            let (all, zero) = (strains.iter().sum::<DVec3>(), DVec3::ZERO);
            [0, 1, 2].map(|i| {
                [
                    all * (0.5 * gradients[i].y),
                    all * (-0.5 * gradients[i].x),
                    zero,
                    zero,
                    zero,
                    strains[i],
                ]
            })
        };
        (mean, [0, 1, 2].map(at_middle))
    }

    /// The curvatures at the middle of each side.
    fn curvatures(&self) -> [Operator; 3] {
        let gradients = self.gradients();
        let symmetric = |g: DVec2, slope: DVec2| {
            DVec3::new(g.x * slope.x, g.y * slope.y, g.y * slope.x + g.x * slope.y)
        };
        let at_middle = |from: usize| {
            let shares: [f64; 3] =
                std::array::from_fn(|i| if i == (from + 2) % 3 { 0.0 } else { 0.5 });
            let mut operator = Operator::default();
            for (i, j) in [(0, 1), (1, 2), (2, 0)] {
                let (of_corner, of_side) = (
                    gradients[i] * (4.0 * shares[i] - 1.0),
                    4.0 * (gradients[i] * shares[j] + gradients[j] * shares[i]),
                );
                let (along, length) = self.side(i).normalize_and_length();
                let lifted = symmetric(of_side, along * (1.5 / length));
                operator[i][2] += lifted;
                operator[j][2] -= lifted;
                // The slope of the normal for a unit turn about R, and about S.
                for (k, slope) in [(3, -DVec2::Y), (4, DVec2::X)] {
                    let midway =
                        symmetric(of_side, 0.5 * slope - along * (0.75 * along.dot(slope)));
                    operator[i][k] += symmetric(of_corner, slope) + midway;
                    operator[j][k] += midway;
                }
            }
            operator
        };
        [0, 1, 2].map(at_middle)
    }

    /// The stiffness of the section: forces and moments for strains and curvatures.
    pub(crate) fn rigidity(&self, plate: &Plate) -> [DMat3; 2] {
        [
            plate.stretching * self.thickness,
            plate.bending.unwrap_or(DMat3::ZERO) * (self.thickness.powi(3) / 12.0),
        ]
    }

    /// The strains of the middle of the thickness and the curvatures, at the middle of each side.
    pub(crate) fn strains(&self, plate: &Plate) -> [Strains<3>; 3] {
        let (mean, rest) = self.membrane(plate.material.poisson);
        let curvatures = if plate.bends() {
            self.curvatures()
        } else {
            Default::default()
        };
        // The offset acts on the mean curvature. The membrane could not follow the rest, and would
        // lock it.
        let third = self.offset / 3.0;
        let mean = sum(&[
            (&mean, 1.0),
            (&curvatures[0], third),
            (&curvatures[1], third),
            (&curvatures[2], third),
        ]);
        let (rigidity, mut stiffness) = (self.rigidity(plate), Block::default());
        for (i, j) in (0..6).flat_map(|i| (i / 3 * 3..i / 3 * 3 + 3).map(move |j| (i, j))) {
            stiffness[i][j] = rigidity[i / 3].col(j % 3)[i % 3] * self.area() / 3.0;
        }
        [0, 1, 2].map(|point| {
            let both = [sum(&[(&mean, 1.0), (&rest[point], 1.0)]), curvatures[point]];
            let row = |strain: usize| {
                [0, 1, 2].map(|corner| {
                    let local = Force::from_array(
                        both[strain / 3][corner].map(|column| column[strain % 3]),
                    );
                    local
                        .at_arm(DVec3::Z * -self.heights[corner])
                        .map(|vector| plate.turn * vector)
                })
            };
            Strains {
                nodes: self.nodes,
                rows: std::array::from_fn(row),
                stiffness,
            }
        })
    }
}
