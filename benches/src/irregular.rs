//! A building with nothing square in it, so that no code is tuned to the tower alone.

use purlin::prelude::*;

use crate::Loose;

impl Loose {
    /// A skew grid of this many uneven bays each way and uneven storeys, turned about a skew axis.
    /// It has braces that cross, walls with doors, slabs with openings, and a row of curved
    /// balconies.
    pub fn irregular(bays: usize, storeys: usize) -> Self {
        let (bays, mut random, mut loose) =
            (bays.max(2), fastrand::Rng::with_seed(7), Self::default());
        let mut lines = |count: usize, least: f64| -> Vec<f64> {
            (0..=count)
                .scan(0.0, |reached, _| {
                    Some(std::mem::replace(
                        reached,
                        *reached + least * (1.0 + 0.6 * random.f64()),
                    ))
                })
                .collect()
        };
        let (xs, ys, zs) = (lines(bays, 4.5), lines(bays, 4.0), lines(storeys, 3.0));
        // A place between grid lines is given as a line's number and a share of the next bay.
        let between = |lines: &[f64], at: f64| {
            lines[at as usize] + at.fract() * (lines[at.ceil() as usize] - lines[at as usize])
        };
        let point = |i: f64, j: f64, k: f64| {
            let (x, y) = (between(&xs, i), between(&ys, j));
            DVec3::new(x + 0.3 * y, y, between(&zs, k))
        };
        let (last, grid) = (bays as f64, || (0..=bays).map(|line| line as f64));
        loose
            .lines
            .extend(grid().flat_map(|i| {
                grid().map(move |j| [point(i, j, 0.0), point(i, j, storeys as f64)])
            }));
        for k in (1..=storeys).map(|level| level as f64) {
            loose.lines.extend(grid().flat_map(|own| {
                [
                    [point(0.0, own, k), point(last, own, k)],
                    [point(own, 0.0, k), point(own, last, k)],
                ]
            }));
            let slab = loose.polygons.len();
            loose.polygons.push(
                [(0.0, 0.0), (last, 0.0), (last, last), (0.0, last)]
                    .map(|(i, j)| point(i, j, k))
                    .into(),
            );
            for (bay, i) in grid().enumerate().take(bays) {
                let balcony = point(i + 0.5, 0.0, k) - 1.2 * DVec3::Y;
                loose
                    .arcs
                    .push([point(i, 0.0, k), balcony, point(i + 1.0, 0.0, k)]);
                if bay % 3 == 0 {
                    let shaft = [(0.2, 0.3), (0.7, 0.2), (0.8, 0.7), (0.3, 0.8)]
                        .map(|(u, v)| point(i + u, i + v, k));
                    loose.openings.push((slab, shaft.into()));
                    loose.lines.extend(
                        [(0.0, 1.0), (1.0, 0.0)]
                            .map(|(a, b)| [point(i + a, last, k - 1.0), point(i + b, last, k)]),
                    );
                } else if bay % 3 == 1 {
                    let in_wall = |corners: [(f64, f64); 4]| {
                        corners
                            .map(|(along, up)| point(i, i + along, k - 1.0 + up))
                            .to_vec()
                    };
                    loose.openings.push((
                        loose.polygons.len(),
                        in_wall([(0.3, 0.1), (0.6, 0.1), (0.6, 0.7), (0.3, 0.7)]),
                    ));
                    loose
                        .polygons
                        .push(in_wall([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]));
                }
            }
        }
        let turn = Motion::rotation(DVec3::ZERO, DVec3::new(0.1, 0.2, 1.0), 0.7);
        loose.map(|point| turn.point(point))
    }
}
