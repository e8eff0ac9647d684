//! SAF's parametric shapes, from the drawings in its annex. Those that Purlin has no name for
//! become polygons.

use purlin_exchange::same_word;
use std::f64::consts::TAU;

use purlin_structure::{Corner, ProfileShape};

fn sharp(points: &[(f64, f64)]) -> Vec<Corner> {
    points
        .iter()
        .map(|(s, t)| Corner::new(*s, *t, 0.0))
        .collect()
}

fn round(corners: &[(f64, f64, f64)]) -> Vec<Corner> {
    corners
        .iter()
        .map(|(s, t, radius)| Corner::new(*s, *t, *radius))
        .collect()
}

/// A right half from the bottom up, with its mirror image.
fn both_halves(right: Vec<Corner>) -> Vec<Corner> {
    right
        .iter()
        .copied()
        .chain(
            right
                .iter()
                .rev()
                .map(|c| Corner::new(-c.at.x, c.at.y, c.radius)),
        )
        .collect()
}

/// A half with its image turned half round about the origin.
fn half_turned(half: Vec<Corner>) -> Vec<Corner> {
    half.iter()
        .copied()
        .chain(half.iter().map(|c| Corner::new(-c.at.x, -c.at.y, c.radius)))
        .collect()
}

fn block(centre: f64, width: f64, depth: f64, r: f64) -> Vec<Corner> {
    let (left, right, top) = (centre - 0.5 * width, centre + 0.5 * width, 0.5 * depth);
    round(&[
        (left, -top, r),
        (right, -top, r),
        (right, top, r),
        (left, top, r),
    ])
}

fn hole(mut corners: Vec<Corner>) -> Vec<Corner> {
    corners.reverse();
    corners
}

/// `None` if the shape is not known, or does not take this many parameters.
pub(super) fn shape(name: &str, parameters: &[f64], imperial: bool) -> Option<ProfileShape> {
    use ProfileShape::*;
    let (is, one) = (
        |known: &str| same_word(known, name),
        |contour| Polygons(vec![contour]),
    );
    Some(match *parameters {
        [diameter] if is("Circle") => Circle { diameter },
        [depth, width] if is("Rectangle") => Rectangle { depth, width },
        [diameter, wall] if is("Pipe") => Pipe { diameter, wall },
        [depth, width, flange, web] if is("T Section") => Tee {
            depth,
            width,
            flange,
            web,
        },
        [depth, width, flange, web] if is("L Section") => Angle {
            depth,
            width,
            flange,
            web,
        },
        [depth, width, flange, web] if is("U Section") => Channel {
            depth,
            width,
            flange,
            web,
            radius: 0.0,
        },
        [depth, width, flange, web, radius] if is("Channel") => Channel {
            depth,
            width,
            flange,
            web,
            radius,
        },
        [depth, width, flange, web, radius] if is("I rolled") => I {
            depth,
            width,
            flange,
            web,
            radius,
        },
        [depth, width, wall, radius, inner]
            if is("Tube") && (inner - (radius - wall).max(0.0)).abs() < 1e-9 =>
        {
            Tube {
                depth,
                width,
                wall,
                radius,
            }
        }
        [h, b, s, outer, inner] if is("Tube") => Polygons(vec![
            block(0.0, b, h, outer),
            hole(block(0.0, b - 2.0 * s, h - 2.0 * s, inner)),
        ]),
        [depth, width, other, flange, top, web]
            if is("I Section") && width == other && flange == top =>
        {
            I {
                depth,
                width,
                flange,
                web,
                radius: 0.0,
            }
        }
        [h, top, bottom, ts, th, s] if is("I Section") => shape(
            "I rolled asymmetric",
            &[h, s, top, bottom, th, ts, 0.0],
            imperial,
        )?,
        [h, s, bt, bb, tt, tb, r] if is("I rolled asymmetric") => one(both_halves(round(&[
            (bb / 2., 0., 0.),
            (bb / 2., tb, 0.),
            (s / 2., tb, r),
            (s / 2., h - tt, r),
            (bt / 2., h - tt, 0.),
            (bt / 2., h, 0.),
        ]))),
        [h, b, ta, s, ts, th] if is("I Section with haunch") => {
            let lower = [
                (b / 2., 0.),
                (b / 2., ta),
                (s / 2. + th, ta),
                (s / 2., ta + ts),
            ];
            one(both_halves(sharp(
                &lower
                    .into_iter()
                    .chain(lower.into_iter().rev().map(|(s, t)| (s, h - t)))
                    .collect::<Vec<_>>(),
            )))
        }
        [h, bt, tt, tth, bb, tb, tbh, s] if is("I Section with haunch Asymmetric") => {
            one(both_halves(sharp(&[
                (bb / 2., 0.),
                (bb / 2., tb),
                (s / 2., tb + tbh),
                (s / 2., h - tt - tth),
                (bt / 2., h - tt),
                (bt / 2., h),
            ])))
        }
        [h, bh, bs, bw, th] if is("T Section with haunch") => one(both_halves(sharp(&[
            (bs / 2., 0.),
            (bs / 2. + bw, h - th),
            (bh / 2., h - th),
            (bh / 2., h),
        ]))),
        [h, b, t, s, r] if is("T tee") => one(both_halves(round(&[
            (b / 2., 0., 0.),
            (b / 2., t, 0.),
            (s / 2., t, r),
            (s / 2., h, 0.),
        ]))),
        [h, top, bottom] if is("Trapezoid") => {
            one(both_halves(sharp(&[(bottom / 2., 0.), (top / 2., h)])))
        }
        [h, b, th, sh] if is("L Section opposite") => one(sharp(&[
            (0., 0.),
            (sh, 0.),
            (sh, h - th),
            (b, h - th),
            (b, h),
            (0., h),
        ])),
        [h, b, t, r, toe] if is("Angle") => one(round(&[
            (0., 0., 0.),
            (b, 0., 0.),
            (b, t, toe.min(t)),
            (t, t, r),
            (t, h, toe.min(t)),
            (0., h, 0.),
        ])),
        [a, web, lip, b, flange, lip_depth] if is("C Section") => {
            let lower = [
                (0., 0.),
                (a, 0.),
                (a, lip_depth),
                (a - lip, lip_depth),
                (a - lip, flange),
                (web, flange),
            ];
            one(sharp(
                &lower
                    .into_iter()
                    .chain(lower.into_iter().rev().map(|(s, t)| (s, b - t)))
                    .collect::<Vec<_>>(),
            ))
        }
        [h, b] if is("Oval") => one(block(0.0, b + h, h, 0.5 * h)),
        [r, sides] if is("Polygon") => {
            // The number of sides has come through the conversion of millimetres, or of inches.
            let count = Some(sides / crate::book::unit::MM.size(imperial))
                .filter(|n| (n - n.round()).abs() < 1e-6 && (3.0..=256.0).contains(n))?
                .round();
            one((0..count as u32)
                .map(|i| (TAU * f64::from(i) / count).sin_cos())
                .map(|(sin, cos)| Corner::new(r * cos, r * sin, 0.0))
                .collect())
        }
        [a, tha, b, thb] if is("X Section") => cross(tha, b, a, thb),
        [tha, ba, thb, bb] if is("Rectangle with plates") => cross(tha, ba, tha + 2.0 * thb, bb),
        [a, web, b, lower, upper, c] if is("Z Section") => one(sharp(&[
            (0., 0.),
            (a, 0.),
            (a, lower),
            (web, lower),
            (web, b),
            (web - c, b),
            (web - c, b - upper),
            (0., b - upper),
        ])),
        [h, b, t, s, r, toe] if is("Z zee") => {
            let (w, low) = (s / 2., -h / 2.);
            one(half_turned(round(&[
                (-w, low, 0.),
                (b - w, low, 0.),
                (b - w, low + t, toe.min(t)),
                (w, low + t, r),
            ])))
        }
        [h, b, s, r] if is("Cold formed Zee") => one(half_turned(round(&[
            (-s / 2., -h / 2., r + s),
            (b / 2., -h / 2., 0.),
            (b / 2., s - h / 2., 0.),
            (s / 2., s - h / 2., r),
        ]))),
        [h, b, s, r] if is("Cold formed Channel") => {
            cold_channel(h, &[(0., 0., r + s), (b, 0., 0.), (b, s, 0.), (s, s, r)])
        }
        [h, b, s, r, c] if is("Cold formed Channel with lips") => cold_channel(
            h,
            &[
                (0., 0., r + s),
                (b, 0., r + s),
                (b, c, 0.),
                (b - s, c, 0.),
                (b - s, s, r),
                (s, s, r),
            ],
        ),
        [a, web, b, lower, upper] if is("Box") => {
            let (outer, inner) = (a / 2., a / 2. - web);
            Polygons(vec![
                both_halves(sharp(&[(outer, 0.), (outer, b)])),
                hole(both_halves(sharp(&[(inner, lower), (inner, b - upper)]))),
            ])
        }
        [ba, ha, bb, hb] if is("Double box") => {
            let cell = |side: f64| hole(block(side * (ba + bb) / 2., bb, ha - 2.0 * hb, 0.0));
            Polygons(vec![
                block(0.0, 3.0 * ba + 2.0 * bb, ha, 0.0),
                cell(-1.0),
                cell(1.0),
            ])
        }
        [t, h, gap] if is("Double rectangle") => {
            Polygons([-0.5, 0.5].map(|n| block(n * (t + gap), t, h, 0.0)).into())
        }
        [t, h, gap] if is("Triple rectangle") => Polygons(
            [-1.0, 0.0, 1.0]
                .map(|n| block(n * (t + gap), t, h, 0.0))
                .into(),
        ),
        [ba, ha, bb, hb] if is("Double rectangle with plates") => {
            let (edges, a, b) = ([ba / 2., ba / 2. + bb, 1.5 * ba + bb], ha / 2., hb / 2.);
            let lower = [
                (edges[0], -a),
                (edges[0], -b),
                (edges[1], -b),
                (edges[1], -a),
                (edges[2], -a),
            ];
            one(both_halves(sharp(
                &lower
                    .into_iter()
                    .chain(lower.into_iter().rev().map(|(s, t)| (s, -t)))
                    .collect::<Vec<_>>(),
            )))
        }
        _ => return None,
    })
}

fn cross(stem: f64, depth: f64, width: f64, arm: f64) -> ProfileShape {
    let (s, t, w, a) = (stem / 2., depth / 2., width / 2., arm / 2.);
    ProfileShape::Polygons(vec![both_halves(sharp(&[
        (s, -t),
        (s, -a),
        (w, -a),
        (w, a),
        (s, a),
        (s, t),
    ]))])
}

fn cold_channel(depth: f64, lower: &[(f64, f64, f64)]) -> ProfileShape {
    let upper = lower
        .iter()
        .rev()
        .map(|(s, t, radius)| (*s, depth - t, *radius));
    ProfileShape::Polygons(vec![round(
        &lower.iter().copied().chain(upper).collect::<Vec<_>>(),
    )])
}

/// The name and parameters of a shape that SAF has.
pub(super) fn parameters(shape: &ProfileShape) -> Option<(&'static str, Vec<f64>)> {
    Some(match *shape {
        ProfileShape::Circle { diameter } => ("Circle", vec![diameter]),
        ProfileShape::Rectangle { depth, width } => ("Rectangle", vec![depth, width]),
        ProfileShape::Pipe { diameter, wall } => ("Pipe", vec![diameter, wall]),
        ProfileShape::Tee {
            depth,
            width,
            flange,
            web,
        } => ("T Section", vec![depth, width, flange, web]),
        ProfileShape::Angle {
            depth,
            width,
            flange,
            web,
        } => ("L Section", vec![depth, width, flange, web]),
        ProfileShape::Channel {
            depth,
            width,
            flange,
            web,
            radius,
        } => ("Channel", vec![depth, width, flange, web, radius]),
        ProfileShape::I {
            depth,
            width,
            flange,
            web,
            radius,
        } => ("I rolled", vec![depth, width, flange, web, radius]),
        ProfileShape::Tube {
            depth,
            width,
            wall,
            radius,
        } => (
            "Tube",
            vec![depth, width, wall, radius, (radius - wall).max(0.0)],
        ),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use purlin_structure::Profile;

    /// Each area is summed by hand from the rectangles, triangles and fillets of the drawing, in
    /// mm².
    #[test]
    fn every_shape_of_the_annex_has_the_area_of_its_drawing() {
        let fillet = |r: f64| r * r * (1.0 - PI / 4.0);
        let cases: &[(&str, &[f64], f64)] = &[
            ("Double rectangle", &[50., 200., 10.], 20_000.),
            ("Triple rectangle", &[50., 200., 10.], 30_000.),
            ("Rectangle with plates", &[50., 200., 20., 100.], 14_000.),
            (
                "Double rectangle with plates",
                &[20., 100., 50., 200.],
                26_000.,
            ),
            (
                "I Section",
                &[300., 100., 200., 20., 10., 8.],
                4000. + 1000. + 270. * 8.,
            ),
            (
                "I Section with haunch",
                &[300., 100., 10., 8., 6., 4.],
                2000. + 280. * 8. + 48.,
            ),
            (
                "I Section with haunch Asymmetric",
                &[300., 100., 10., 20., 200., 15., 30., 10.],
                1000. + 1100. + 3000. + 3150. + 2250.,
            ),
            (
                "T Section with haunch",
                &[300., 400., 100., 50., 100.],
                40_000. + 30_000.,
            ),
            (
                "C Section",
                &[100., 10., 5., 200., 8., 30.],
                2000. + 2. * 90. * 8. + 2. * 5. * 22.,
            ),
            ("L Section opposite", &[200., 100., 20., 10.], 2000. + 1800.),
            ("U Section", &[200., 100., 20., 10.], 4000. + 1600.),
            ("Oval", &[100., 200.], 20_000. + 2500. * PI),
            ("Polygon", &[100., 6.], 1.5 * 3.0_f64.sqrt() * 1e4),
            ("Trapezoid", &[200., 300., 100.], 40_000.),
            ("X Section", &[200., 10., 300., 20.], 3000. + 190. * 20.),
            (
                "Z Section",
                &[100., 10., 200., 8., 6., 80.],
                2000. + 90. * 8. + 70. * 6.,
            ),
            ("Box", &[100., 10., 200., 20., 30.], 20_000. - 80. * 150.),
            (
                "Double box",
                &[10., 200., 50., 20.],
                130. * 200. - 2. * 50. * 160.,
            ),
            (
                "I rolled asymmetric",
                &[300., 8., 100., 200., 10., 20., 12.],
                1000. + 4000. + 270. * 8. + 4. * fillet(12.),
            ),
            (
                "Tube",
                &[200., 100., 9., 6., 12.],
                20_000. - 182. * 82. - 4. * fillet(6.) + 4. * fillet(12.),
            ),
            (
                "Angle",
                &[100., 80., 10., 12., 6.],
                1700. + fillet(12.) - 2. * fillet(6.),
            ),
            (
                "T tee",
                &[100., 80., 10., 8., 6.],
                800. + 720. + 2. * fillet(6.),
            ),
            (
                "Z zee",
                &[200., 80., 10., 8., 6., 4.],
                1600. + 2. * 720. + 2. * fillet(6.) - 2. * fillet(4.),
            ),
            (
                "Cold formed Channel",
                &[200., 80., 2., 4.],
                400. + 2. * 156. + 2. * (fillet(4.) - fillet(6.)),
            ),
            (
                "Cold formed Channel with lips",
                &[200., 80., 2., 4., 20.],
                400. + 2. * 156. + 72. + 4. * (fillet(4.) - fillet(6.)),
            ),
            (
                "Cold formed Zee",
                &[200., 160., 2., 4.],
                400. + 2. * 158. + 2. * (fillet(4.) - fillet(6.)),
            ),
        ];
        for (name, millimetres, area) in cases {
            let shape = super::shape(
                name,
                &millimetres.iter().map(|mm| mm / 1e3).collect::<Vec<_>>(),
                false,
            )
            .unwrap();
            shape
                .validate()
                .unwrap_or_else(|error| panic!("{name}: {error}"));
            let computed = Profile::from(shape).area().unwrap() * 1e6;
            assert!(
                (computed - area).abs() < 1e-9 * area,
                "{name}: {computed} is not {area}"
            );
        }
    }
}
