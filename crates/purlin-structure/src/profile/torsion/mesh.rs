//! The mesh of a figure. It is made about the centroid and scaled to unit area, so that the numbers
//! here suit a section of any size.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::Curve;
use purlin_core::internal::CurveInternals;
use purlin_topology::internal::winding;
use spade::{
    AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation,
};

use super::triangle::Triangle;
use crate::profile::figure::Figure;

/// The chords for each step between the stations of an arc. Those are at most 22.5° apart.
const CHORDS_PER_STEP: usize = 4;
/// The points of the outline are rounded to a grid with this many lines in a unit of length, so
/// that outlines which touch do so at the same points.
const GRID_LINES: f64 = 1e9;
/// Refinement aims to leave no angle sharper than this, in degrees.
const SHARPEST_ANGLE: f64 = 25.0;
/// A triangle with less area than this is not refined for its angles.
const LEAST_AREA_TO_REFINE: f64 = 1e-6;
/// The most points that refinement adds.
const MOST_ADDED_POINTS: usize = 20_000;
/// A triangle has at most the area of the figure divided by this.
const TRIANGLES_IN_FIGURE: f64 = 1200.0;
/// A triangle may always have the area of the convex hull divided by this, even if that is more
/// than [`TRIANGLES_IN_FIGURE`] allows. This limits the mesh of a figure that is mostly air.
const TRIANGLES_IN_HULL: f64 = 12_000.0;
/// A triangle with no more area than this is a sliver left by rounding.
const SLIVER_AREA: f64 = 1e-14;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Six-node triangles that fill a figure. There is at least one.
pub(super) struct Mesh {
    pub(super) triangles: Vec<Triangle>,
    /// The nodes are numbered from 0 up to this.
    pub(super) node_count: usize,
}

impl Mesh {
    /// `None` if the figure cannot be meshed.
    pub(super) fn of(figure: &Figure) -> Option<Self> {
        // Outlines that touch make the parity of crossings useless, so the whole convex hull is
        // meshed, and then sifted by the winding of the outline round each triangle.
        let outline = scaled_outline(figure);
        let hull = mesh_hull(&outline)?;

        // A node is known by the two points that it is midway between: for a corner, one point
        // twice.
        let mut numbers = HashMap::default();
        let mut node_between = |[i, j]: [usize; 2]| {
            let unused = numbers.len();
            *numbers.entry((i.min(j), i.max(j))).or_insert(unused)
        };
        let mut triangles = Vec::new();
        for face in hull.inner_faces().filter(|face| face.area() > SLIVER_AREA) {
            let corners = face.positions().map(|point| DVec2::new(point.x, point.y));
            let centre = corners.iter().sum::<DVec2>() / 3.0;
            // The outline runs anticlockwise round matter, so it winds once round a point there,
            // and not at all round one in a hole or outside.
            if winding(&outline, centre.extend(0.0)) > 0 {
                let [a, b, c] = face.vertices().map(|vertex| vertex.fix().index());
                // The corners, anticlockwise, and then the middle of the side opposite each.
                let nodes = [[a, a], [b, b], [c, c], [b, c], [c, a], [a, b]].map(&mut node_between);
                triangles.push(Triangle { corners, nodes });
            }
        }
        if triangles.is_empty() {
            return None;
        }
        Some(Self {
            triangles,
            node_count: numbers.len(),
        })
    }
}

/// The contours as straight chords, about the centroid and scaled to unit area.
fn scaled_outline(figure: &Figure) -> Vec<Curve> {
    let scale = figure.area.sqrt();
    let mut outline = Vec::new();
    for curve in figure.curves() {
        let chords = if curve.is_line() {
            1
        } else {
            CHORDS_PER_STEP * (curve.stations().count() - 1)
        };
        let point = |i: usize| {
            let distance = curve.length() * i as f64 / chords as f64;
            let from_centroid = curve.point_at(distance) - figure.centroid.extend(0.0);
            (from_centroid / scale * GRID_LINES).round() / GRID_LINES
        };
        outline.extend((0..chords).map(|i| Curve::line(point(i), point(i + 1))));
    }
    outline
}

/// Fine Delaunay triangles over the convex hull of some chords, with sides along each chord. A
/// chord that crosses an earlier one gets no sides. `None` if the end of a chord is out of the
/// range that `spade` takes.
fn mesh_hull(chords: &[Curve]) -> Option<Delaunay> {
    let mut hull = Delaunay::new();
    let mut insert = |point: DVec3| hull.insert(Point2::new(point.x, point.y)).ok();
    let mut ends = Vec::new();
    for chord in chords {
        ends.push([insert(chord.start())?, insert(chord.end())?]);
    }
    for [from, to] in ends {
        if from != to {
            hull.try_add_constraint(from, to);
        }
    }

    let hull_area: f64 = hull.inner_faces().map(|face| face.area()).sum();
    let largest_area = (hull_area / TRIANGLES_IN_HULL).max(1.0 / TRIANGLES_IN_FIGURE);
    let parameters = RefinementParameters::new()
        .with_angle_limit(AngleLimit::from_deg(SHARPEST_ANGLE))
        .with_min_required_area(LEAST_AREA_TO_REFINE)
        .with_max_additional_vertices(MOST_ADDED_POINTS)
        .with_max_allowed_area(largest_area);
    hull.refine(parameters);
    Some(hull)
}
