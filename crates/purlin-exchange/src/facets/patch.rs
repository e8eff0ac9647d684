//! The facets of a patch with three or four sides, such as a cone or a hyperbolic paraboloid.
//!
//! The surface is the bilinearly blended Coons patch of its sides, each taken by its length. If two
//! opposite sides are straight, that is the ruled surface between the other two. It is cut into a
//! grid of cells, and a cell that is not flat into two triangles.

use glam::{DVec2, DVec3};
use purlin_core::{Chain, Curve, JOIN};

use super::stations::{LARGEST_SAG, SAME_STATION, divided, merged};
use super::{MOST_FACETS, Polygon};

/// An outline has a corner where it turns by more than this, in radians: 20°.
const CORNER: f64 = 0.35;
/// A side needs a station where it turns by more than this, in radians.
const KINK: f64 = 1e-3;
/// How far the middle of a cell may be from its facets, in m. It is a small part of any thickness.
const LARGEST_GAP: f64 = 0.01;
/// A cell is one facet if its fourth corner is within this of the plane of the others, in m.
const FLAT_CELL: f64 = 0.2 * JOIN;
/// An inner node that is within this of the patch, in m, becomes a corner of its facets.
const ON_PATCH: f64 = 0.05;
/// The search for a point's place looks at this many steps each way, and then closes in.
const SEARCH_STEPS: i32 = 4;
/// How often it halves its reach: down to a millionth of the patch.
const SEARCH_ROUNDS: i32 = 20;

/// One of the four sides, from 0 to 1.
struct Rail {
    /// `None` at the apex of a patch with three sides.
    chain: Option<Chain>,
    start: DVec3,
}

impl Rail {
    fn length(&self) -> f64 {
        self.chain.as_ref().map_or(0.0, Chain::length)
    }

    fn at(&self, share: f64) -> DVec3 {
        self.chain
            .as_ref()
            .map_or(self.start, |chain| chain.point_at(share * chain.length()))
    }

    fn reversed(&self) -> Self {
        let curves = self
            .chain
            .iter()
            .flat_map(|chain| chain.curves().iter().rev());
        Self {
            chain: Chain::new(curves.map(Curve::reversed)),
            start: self.at(1.0),
        }
    }

    /// The shares at which it has a kink, or passes one of the nodes and is not straight.
    fn stations(&self, nodes: &[DVec3]) -> Vec<f64> {
        let Some(chain) = &self.chain else {
            return Vec::new();
        };
        let kinks = chain
            .curves()
            .array_windows()
            .filter(|[a, b]| turn(a, b) > KINK);
        let mut points: Vec<DVec3> = kinks.map(|[_, after]| after.start()).collect();
        for curve in chain.curves().iter().filter(|curve| !curve.is_line()) {
            points.extend(
                nodes
                    .iter()
                    .filter(|node| curve.distance_to(**node) <= JOIN),
            );
        }
        points
            .iter()
            .map(|point| chain.closest(*point) / chain.length())
            .collect()
    }

    fn is_straight_between(&self, from: f64, to: f64) -> bool {
        let chord = Curve::line(self.at(from), self.at(to));
        let sag = |share: f64| chord.distance_to(self.at(from + (to - from) * share));
        self.chain.is_none()
            || [0.25, 0.5, 0.75]
                .into_iter()
                .all(|share| sag(share) <= LARGEST_SAG)
    }
}

/// The angle by which an outline turns from one side into the next, in radians.
fn turn(before: &Curve, after: &Curve) -> f64 {
    before
        .tangent_at(before.length())
        .angle_between(after.tangent_at(0.0))
}

/// The indices of the sides that start at the four corners of a curve that is swept along a line,
/// however many kinks it has.
fn corners_of_sweep(outline: &[Curve]) -> Option<[usize; 4]> {
    let count = outline.len();
    let half = count / 2;
    if !count.is_multiple_of(2) || outline.iter().all(Curve::is_line) {
        return None;
    }
    let is_swept_along = |index: &usize| {
        let sweep = outline[*index].end() - outline[*index].start();
        let is_copy = |step: usize| {
            let copy = outline[(index + step) % count].middle();
            copy.distance(outline[(index + count - step) % count].middle() + sweep) <= JOIN
        };
        outline[*index].is_line() && outline[index + half].is_line() && (1..half).all(is_copy)
    };
    let index = (0..half).find(is_swept_along)?;
    Some([index, index + 1, index + half, index + half + 1])
}

/// The indices of the sides that start at the four corners, in rising order. The apex of a patch
/// with three sides comes twice, and is opposite the side that is most curved.
fn corners_of(outline: &[Curve]) -> Option<[usize; 4]> {
    let count = outline.len();
    let is_corner =
        |index: &usize| turn(&outline[(index + count - 1) % count], &outline[*index]) > CORNER;
    match (0..count).filter(is_corner).collect::<Vec<_>>()[..] {
        [a, b, c, d] => Some([a, b, c, d]),
        [a, b, c] => {
            let bulge = |[from, to, ..]: &[usize; 4]| {
                let length: f64 = (*from..*to)
                    .map(|index| outline[index % count].length())
                    .sum();
                length
                    - outline[from % count]
                        .start()
                        .distance(outline[to % count].start())
            };
            let [d, e] = [a + count, b + count];
            let choices = [[a, b, c, c], [b, c, d, d], [c, d, e, e]];
            choices
                .into_iter()
                .max_by(|x, y| bulge(x).total_cmp(&bulge(y)))
        }
        _ => corners_of_sweep(outline),
    }
}

/// A surface over the unit square.
struct Patch {
    /// The two sides along which the first coordinate rises, and the two for the second.
    rails: [[Rail; 2]; 2],
}

impl Patch {
    fn of(outline: &[Curve]) -> Option<Self> {
        let count = outline.len();
        let [a, b, c, d] = corners_of(outline)?;
        let rail = |from: usize, to: usize| Rail {
            chain: Chain::new((from..to).map(|index| outline[index % count].clone())),
            start: outline[from % count].start(),
        };
        let rails = [
            [rail(a, b), rail(c, d).reversed()],
            [rail(d, a + count).reversed(), rail(b, c)],
        ];
        Some(Self { rails })
    }

    fn at(&self, place: DVec2) -> DVec3 {
        let [[bottom, top], [left, right]] = &self.rails;
        let ruled = |share: f64| bottom.at(share).lerp(top.at(share), place.y);
        let bulge = (left.at(place.y) - ruled(0.0)).lerp(right.at(place.y) - ruled(1.0), place.x);
        ruled(place.x) + bulge
    }

    /// The place of the point of the patch that is nearest to a point.
    fn place_of(&self, point: DVec3) -> DVec2 {
        let mut best = DVec2::splat(0.5);
        for round in 1..=SEARCH_ROUNDS {
            let step = 0.5_f64.powi(round) / f64::from(SEARCH_STEPS);
            let steps = || (-SEARCH_STEPS..=SEARCH_STEPS).map(f64::from);
            let offsets = steps().flat_map(|x| steps().map(move |y| DVec2::new(x, y) * step));
            let places = offsets.map(|offset| (best + offset).clamp(DVec2::ZERO, DVec2::ONE));
            let gaps = places.map(|place| (self.at(place).distance(point), place));
            best = gaps
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(best, |(_, place)| place);
        }
        best
    }

    /// The stations of one coordinate, for at least `least` cells.
    fn stations(&self, axis: usize, wished: &[f64], least: usize) -> Option<Vec<f64>> {
        let rails = &self.rails[axis];
        let length = rails[0].length().max(rails[1].length());
        let stations = merged(&[0.0, 1.0], wished.iter().copied(), SAME_STATION / length);
        divided(&stations, |from, to| {
            (to - from) * least as f64 <= 1.0 + f64::from(f32::EPSILON)
                && rails.iter().all(|rail| rail.is_straight_between(from, to))
        })
    }

    /// Whether the middle of each cell of a grid is close to both its diagonals.
    fn is_close_to(&self, xs: &[f64], ys: &[f64]) -> bool {
        let is_close = |[x0, x1]: [f64; 2], [y0, y1]: [f64; 2]| {
            let [a, b, c, d] =
                [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|place| self.at(place.into()));
            0.25 * twist([a, b, c, d]) <= LARGEST_GAP
        };
        xs.array_windows()
            .all(|x| ys.array_windows().all(|y| is_close(*x, *y)))
    }
}

/// How far one corner of a cell is from the plane of the others, in m: twice the gap between its
/// diagonals.
fn twist([a, b, c, d]: [DVec3; 4]) -> f64 {
    2.0 * (b - a).dot((c - a).cross(d - b).normalize_or_zero()).abs()
}

/// The facets within an outline. `None` unless it has three or four corners, or is a swept curve.
/// The grid passes through the `nodes` that lie on a curved side, and through the `inner` points.
pub(super) fn facets(outline: &[Curve], nodes: &[DVec3], inner: &[DVec3]) -> Option<Vec<Polygon>> {
    let patch = Patch::of(outline)?;
    let inner: Vec<(DVec2, DVec3)> = inner
        .iter()
        .filter(|point| outline.iter().all(|side| side.distance_to(**point) > JOIN))
        .map(|point| (patch.place_of(*point), *point))
        .filter(|(place, point)| patch.at(*place).distance(*point) <= ON_PATCH)
        .collect();
    let wished = [0, 1].map(|axis| {
        let on_rails = patch.rails[axis]
            .iter()
            .flat_map(|rail| rail.stations(nodes));
        on_rails
            .chain(inner.iter().map(|(place, _)| place[axis]))
            .collect::<Vec<f64>>()
    });
    let [xs, ys] = (1..=MOST_FACETS.isqrt())
        .map_while(|least| {
            Some([
                patch.stations(0, &wished[0], least)?,
                patch.stations(1, &wished[1], least)?,
            ])
        })
        .take_while(|[xs, ys]| (xs.len() - 1) * (ys.len() - 1) <= MOST_FACETS)
        .find(|[xs, ys]| patch.is_close_to(xs, ys))?;
    let corner = |column: usize, row: usize| {
        let point = patch.at(DVec2::new(xs[column], ys[row]));
        let is_inside = (1..xs.len() - 1).contains(&column) && (1..ys.len() - 1).contains(&row);
        let is_here =
            |(place, _): &&(DVec2, DVec3)| patch.at(*place).distance(point) <= 2.0 * SAME_STATION;
        match inner.iter().find(is_here) {
            Some((_, node)) if is_inside => *node,
            _ => point,
        }
    };
    let mut polygons = Vec::new();
    for column in 0..xs.len() - 1 {
        for row in 0..ys.len() - 1 {
            let cell = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| corner(column + x, row + y));
            let [a, b, c, d] = cell;
            // The diagonals alternate, so that the shell is no stiffer one way than the other.
            if twist(cell) <= FLAT_CELL {
                polygons.push(cell.to_vec());
            } else if (column + row).is_multiple_of(2) {
                polygons.extend([vec![a, b, c], vec![a, c, d]]);
            } else {
                polygons.extend([vec![a, b, d], vec![b, c, d]]);
            }
        }
    }
    Some(polygons)
}
