//! Saint-Venant torsion of any figure: the warping function by six-node triangles, after Pilkey,
//! Analysis and Design of Elastic Beams, chapters 5 and 6. The function is quadratic in a thin
//! strip, so a coarse mesh serves thin walls.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_topology::internal::winding;
use spade::{
    AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation,
};

use super::contour::Figure;

#[derive(Clone, Copy)]
pub(super) struct Torsion {
    pub(super) constant: f64,
    pub(super) warping: f64,
    /// From the centroid, by Trefftz's definition.
    pub(super) shear_centre: DVec2,
}

/// Corners anticlockwise, and the numbers of the nodes: the corners, then the middle of the side
/// opposite each.
struct Triangle {
    corners: [DVec2; 3],
    nodes: [usize; 6],
}

/// Dunavant's rule of degree 4, as area coordinates and weights.
fn rule() -> impl Iterator<Item = ([f64; 3], f64)> {
    let orbits = [
        (0.445_948_490_915_965, 0.223_381_589_678_011),
        (0.091_576_213_509_771, 0.109_951_743_655_322),
    ];
    let orbit = |(a, weight): (f64, f64)| {
        (0..3).map(move |odd| {
            (
                std::array::from_fn(|i| if i == odd { 1.0 - 2.0 * a } else { a }),
                weight,
            )
        })
    };
    orbits.into_iter().flat_map(orbit)
}

/// A point of the rule in one triangle, with the shape functions and their gradients there.
struct Sample {
    at: DVec2,
    weight: f64,
    values: [f64; 6],
    slopes: [DVec2; 6],
}

impl Triangle {
    fn samples(&self) -> impl Iterator<Item = Sample> {
        let [a, b, c] = self.corners;
        let doubled = (b - a).perp_dot(c - a);
        let g = [c - b, a - c, b - a].map(|side| side.perp() / doubled);
        rule().map(move |(l, weight)| {
            let function = |i: usize| match (i, (i + 1) % 3, (i + 2) % 3) {
                (0..3, ..) => (l[i] * (2.0 * l[i] - 1.0), g[i] * (4.0 * l[i] - 1.0)),
                (_, j, k) => (4.0 * l[j] * l[k], 4.0 * (g[j] * l[k] + g[k] * l[j])),
            };
            let (values, slopes) = (
                std::array::from_fn(|i| function(i).0),
                std::array::from_fn(|i| function(i).1),
            );
            Sample {
                at: a * l[0] + b * l[1] + c * l[2],
                weight: 0.5 * doubled * weight,
                values,
                slopes,
            }
        })
    }
}

/// The mesh about the centroid and scaled to unit area, and its number of nodes.
fn mesh(figure: &Figure) -> Option<(Vec<Triangle>, usize)> {
    let scale = figure.area.sqrt();
    let mut outline = Vec::new();
    for curve in figure.contours.iter().flatten() {
        let steps = if curve.is_line() {
            1
        } else {
            4 * (curve.stations().count() - 1)
        };
        // Rounded, so that outlines which touch do so at the same points.
        let at = |step: usize| {
            let point = curve.point_at(curve.length() * step as f64 / steps as f64)
                - figure.centroid.extend(0.0);
            (point / scale * 1e9).round() / 1e9
        };
        outline.extend((0..steps).map(|step| purlin_core::Curve::line(at(step), at(step + 1))));
    }
    let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut insert = |p: DVec3| cdt.insert(Point2::new(p.x, p.y)).ok();
    let ends: Vec<_> = outline
        .iter()
        .map(|side| insert(side.start()).zip(insert(side.end())))
        .collect::<Option<_>>()?;
    for (from, to) in ends.into_iter().filter(|(from, to)| from != to) {
        cdt.try_add_constraint(from, to);
    }
    // Outlines that touch make the parity of crossings useless, so the whole hull is meshed and
    // then sifted.
    let hull: f64 = cdt.inner_faces().map(|face| face.area()).sum();
    let parameters = RefinementParameters::new().with_angle_limit(AngleLimit::from_deg(25.0));
    let parameters = parameters
        .with_min_required_area(1e-6)
        .with_max_additional_vertices(20_000);
    cdt.refine(parameters.with_max_allowed_area((hull / 12_000.0).max(1.0 / 1200.0)));
    let (mut triangles, mut numbers) = (Vec::new(), HashMap::default());
    for face in cdt.inner_faces().filter(|face| face.area() > 1e-14) {
        let corners = face.positions().map(|p| DVec2::new(p.x, p.y));
        if winding(&outline, (corners.iter().sum::<DVec2>() / 3.0).extend(0.0)) > 0 {
            let [a, b, c] = face.vertices().map(|vertex| vertex.fix().index());
            let nodes = [(a, a), (b, b), (c, c), (b, c), (c, a), (a, b)].map(|(i, j)| {
                let next = numbers.len();
                *numbers.entry((i.min(j), i.max(j))).or_insert(next)
            });
            triangles.push(Triangle { corners, nodes });
        }
    }
    (!triangles.is_empty()).then_some((triangles, numbers.len()))
}

/// Iterations times triangles: a few seconds. A section that needs more has no known torsion
/// constant.
const MOST_WORK: usize = 100_000_000;

/// Conjugate gradients with the diagonal as preconditioner. The system is singular but consistent,
/// which they allow.
fn warping_function(triangles: &[Triangle], count: usize) -> Option<Vec<f64>> {
    let (mut residual, mut diagonal) = (vec![0.0; count], vec![0.0; count]);
    let mut matrices = vec![[[0.0; 6]; 6]; triangles.len()];
    for (triangle, matrix) in triangles.iter().zip(&mut matrices) {
        for Sample {
            at, weight, slopes, ..
        } in triangle.samples()
        {
            for (i, node) in triangle.nodes.into_iter().enumerate() {
                residual[node] -= weight * slopes[i].dot(at.perp());
                diagonal[node] += weight * slopes[i].length_squared();
                (0..6).for_each(|j| matrix[i][j] += weight * slopes[i].dot(slopes[j]));
            }
        }
    }
    let norm = |residual: &[f64]| {
        residual
            .iter()
            .zip(&diagonal)
            .map(|(r, d)| r * r / d)
            .sum::<f64>()
    };
    let (mut solution, mut direction, mut image) =
        (vec![0.0; count], vec![0.0; count], vec![0.0; count]);
    let (mut size, mut previous) = (norm(&residual), f64::INFINITY);
    for _ in 0..(10 * count).min(MOST_WORK / triangles.len()) {
        if size < 1e-16 || size.is_nan() {
            break;
        }
        (0..count).for_each(|i| {
            direction[i] = residual[i] / diagonal[i] + size / previous * direction[i];
        });
        image.fill(0.0);
        for (Triangle { nodes, .. }, matrix) in triangles.iter().zip(&matrices) {
            let local = nodes.map(|node| direction[node]);
            (0..6).for_each(|i| {
                image[nodes[i]] += (0..6).map(|j| matrix[i][j] * local[j]).sum::<f64>();
            });
        }
        let step = size
            / direction
                .iter()
                .zip(&image)
                .map(|(a, b)| a * b)
                .sum::<f64>();
        (0..count).for_each(|i| {
            (solution[i], residual[i]) = (
                solution[i] + step * direction[i],
                residual[i] - step * image[i],
            );
        });
        (previous, size) = (size, norm(&residual));
    }
    (size < 1e-8).then_some(solution)
}

pub(super) fn solve(figure: &Figure) -> Option<Torsion> {
    let (triangles, count) = mesh(figure)?;
    let omega = warping_function(&triangles, count)?;
    let mut pieces = purlin_topology::internal::Groups::new(count);
    triangles.iter().for_each(|t| {
        t.nodes
            .iter()
            .for_each(|node| _ = pieces.join(t.nodes[0], *node));
    });
    // Each sample with its piece, the warping function and the shear strain there.
    let field = |triangle: &Triangle, piece: usize| -> Vec<(usize, Sample, f64, DVec2)> {
        let local = triangle.nodes.map(|node| omega[node]);
        let evaluate = |s: Sample| {
            let value = (0..6).map(|i| s.values[i] * local[i]).sum();
            let strain = (0..6).map(|i| s.slopes[i] * local[i]).sum::<DVec2>() + s.at.perp();
            (piece, s, value, strain)
        };
        triangle.samples().map(evaluate).collect()
    };
    let samples: Vec<_> = triangles
        .iter()
        .flat_map(|t| field(t, pieces.find(t.nodes[0])))
        .collect();
    let mut means: HashMap<usize, DVec2> = HashMap::default();
    samples.iter().for_each(|(piece, s, value, _)| {
        *means.entry(*piece).or_default() += DVec2::new(*value, 1.0) * s.weight;
    });
    let (mut constant, mut squares, mut first, mut inertia) = (0.0, 0.0, DVec2::ZERO, DVec3::ZERO);
    for (piece, Sample { at, weight, .. }, value, strain) in &samples {
        let value = value - means[piece].x / means[piece].y;
        constant += weight * strain.length_squared();
        squares += weight * value * value;
        first += weight * value * at;
        inertia += weight * DVec3::new(at.x * at.x, at.y * at.y, at.x * at.y);
    }
    // The linear part of the warping function is a turn about the shear centre.
    let linear = glam::DMat2::from_cols_array(&[inertia.x, inertia.z, inertia.z, inertia.y])
        .inverse()
        * first;
    let (area, warping) = (figure.area, (squares - linear.dot(first)).max(0.0));
    let torsion = Torsion {
        constant: constant * area * area,
        warping: warping * area.powi(3),
        shear_centre: linear.perp() * area.sqrt(),
    };
    (torsion.constant.is_finite() && torsion.shear_centre.is_finite()).then_some(torsion)
}
