//! SAF's parametric shapes, from the drawings in its annex. Those that Purlin has no name for
//! become polygons.
//!
//! Parameters are in m, in the order of the cell. A polygon is drawn along S, to the right, and T,
//! upwards, from any handy origin: anticlockwise, or clockwise for a hole. `web`, `flange` and
//! `wall` are thicknesses.

use std::f64::consts::TAU;

use purlin_exchange::same_word;
use purlin_structure::{Corner, ProfileShape};

use crate::book::unit::MM;

/// Two radii that differ by less than this, in m, are the same.
const SAME_RADIUS: f64 = 1e-9;
/// A number of sides this near to a whole one differs from it only by a conversion of units.
const WHOLE_NUMBER: f64 = 1e-6;
/// The most sides that a regular polygon may have.
const MAX_SIDES: f64 = 256.0;

/// The shape with a name and these parameters. `None` if it is not known, or does not take this
/// many parameters.
pub(super) fn shape(name: &str, parameters: &[f64], imperial: bool) -> Option<ProfileShape> {
    if let Some(shape) = named_shape(name, parameters) {
        return Some(shape);
    }
    let contour = solid_shape(name, parameters, imperial)
        .or_else(|| i_shape(name, parameters))
        .or_else(|| tee_or_cross(name, parameters))
        .or_else(|| angle_or_channel(name, parameters))
        .or_else(|| zed(name, parameters))
        .or_else(|| cold_formed(name, parameters));
    let contours = match contour {
        Some(contour) => vec![contour],
        None => hollow_shape(name, parameters).or_else(|| spaced_rectangles(name, parameters))?,
    };
    Some(ProfileShape::Polygons(contours))
}

/// The shapes that Purlin has names for.
#[expect(clippy::too_many_lines, reason = "one flat match of SAF's names")]
fn named_shape(name: &str, parameters: &[f64]) -> Option<ProfileShape> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [diameter] if is("Circle") => ProfileShape::Circle { diameter },
        [depth, width] if is("Rectangle") => ProfileShape::Rectangle { depth, width },
        [diameter, wall] if is("Pipe") => ProfileShape::Pipe { diameter, wall },
        // Purlin's tee has its flange on top. Its angle has the flange at the bottom, pointing
        // towards +S, and its channel opens towards +S.
        [depth, width, flange, web] if is("T Section") => ProfileShape::Tee {
            depth,
            width,
            flange,
            web,
        },
        [depth, width, flange, web] if is("L Section") => ProfileShape::Angle {
            depth,
            width,
            flange,
            web,
        },
        [depth, width, flange, web] if is("U Section") => ProfileShape::Channel {
            depth,
            width,
            flange,
            web,
            radius: 0.0,
        },
        [depth, width, flange, web, radius] if is("Channel") => ProfileShape::Channel {
            depth,
            width,
            flange,
            web,
            radius,
        },
        [depth, width, flange, web, radius] if is("I rolled") => ProfileShape::I {
            depth,
            width,
            flange,
            web,
            radius,
        },
        // Purlin's tube has only the outer radius. Any other inner one makes it polygons.
        [depth, width, wall, radius, inner_radius]
            if is("Tube") && (inner_radius - inner_radius_of(radius, wall)).abs() < SAME_RADIUS =>
        {
            ProfileShape::Tube {
                depth,
                width,
                wall,
                radius,
            }
        }
        [depth, width, bottom_width, flange, top_flange, web]
            if is("I Section") && width == bottom_width && flange == top_flange =>
        {
            ProfileShape::I {
                depth,
                width,
                flange,
                web,
                radius: 0.0,
            }
        }
        _ => return None,
    })
}

/// The inner radius of a tube whose wall keeps its thickness around the corners.
fn inner_radius_of(outer_radius: f64, wall: f64) -> f64 {
    (outer_radius - wall).max(0.0)
}

fn sharp(s: f64, t: f64) -> Corner {
    Corner::new(s, t, 0.0)
}

/// A corner whose sides would meet at S and T, rounded by a fillet of this radius.
fn round(s: f64, t: f64, radius: f64) -> Corner {
    Corner::new(s, t, radius)
}

/// A right half from the bottom up, and then its mirror image from the top down.
fn with_left_half(right: &[Corner]) -> Vec<Corner> {
    let left = right
        .iter()
        .rev()
        .map(|corner| round(-corner.at.x, corner.at.y, corner.radius));
    right.iter().copied().chain(left).collect()
}

/// The corners of a lower half, and then those of its mirror image in reverse order. `mirror` gives
/// the image of a height.
fn with_upper_half(lower: &[Corner], mirror: impl Fn(f64) -> f64) -> Vec<Corner> {
    let upper = lower
        .iter()
        .rev()
        .map(|corner| round(corner.at.x, mirror(corner.at.y), corner.radius));
    lower.iter().copied().chain(upper).collect()
}

/// A half, and then its image turned half round about the origin.
fn with_turned_half(half: &[Corner]) -> Vec<Corner> {
    let turned = half
        .iter()
        .map(|corner| round(-corner.at.x, -corner.at.y, corner.radius));
    half.iter().copied().chain(turned).collect()
}

/// A rectangle with its middle at `centre` on the S axis, and this radius at all its corners.
fn block(centre: f64, width: f64, depth: f64, radius: f64) -> Vec<Corner> {
    let left = centre - 0.5 * width;
    let right = centre + 0.5 * width;
    let top = 0.5 * depth;
    vec![
        round(left, -top, radius),
        round(right, -top, radius),
        round(right, top, radius),
        round(left, top, radius),
    ]
}

/// A polygon turned the other way, which makes it a hole.
fn hole(mut corners: Vec<Corner>) -> Vec<Corner> {
    corners.reverse();
    corners
}

/// A trapezium, a rectangle between two half circles, or a regular polygon.
fn solid_shape(name: &str, parameters: &[f64], imperial: bool) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    match *parameters {
        [depth, top_width, bottom_width] if is("Trapezoid") => Some(with_left_half(&[
            sharp(bottom_width / 2., 0.),
            sharp(top_width / 2., depth),
        ])),
        [depth, straight] if is("Oval") => Some(block(0.0, straight + depth, depth, 0.5 * depth)),
        // The number of sides has come through the conversion of millimetres, or of inches.
        [radius, sides] if is("Polygon") => regular_polygon(radius, sides / MM.size(imperial)),
        _ => None,
    }
}

/// A polygon with its corners on a circle, the first on the S axis. `None` unless `sides` is a
/// whole number from 3 to [`MAX_SIDES`].
fn regular_polygon(radius: f64, sides: f64) -> Option<Vec<Corner>> {
    let count = sides.round();
    let is_legal = (sides - count).abs() < WHOLE_NUMBER && (3.0..=MAX_SIDES).contains(&sides);
    if !is_legal {
        return None;
    }
    let corner = |index: u32| {
        let (sin, cos) = (TAU * f64::from(index) / count).sin_cos();
        sharp(radius * cos, radius * sin)
    };
    Some((0..count as u32).map(corner).collect())
}

/// A flange of an I.
struct Flange {
    width: f64,
    thickness: f64,
}

/// An I with unequal flanges, and fillets of this radius at the web.
fn unequal_i(depth: f64, web: f64, top: Flange, bottom: Flange, radius: f64) -> Vec<Corner> {
    with_left_half(&[
        sharp(bottom.width / 2., 0.),
        sharp(bottom.width / 2., bottom.thickness),
        round(web / 2., bottom.thickness, radius),
        round(web / 2., depth - top.thickness, radius),
        sharp(top.width / 2., depth - top.thickness),
        sharp(top.width / 2., depth),
    ])
}

/// An I with unequal flanges, or with haunches between its flanges and its web.
fn i_shape(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [
            depth,
            top_width,
            bottom_width,
            bottom_flange,
            top_flange,
            web,
        ] if is("I Section") => {
            let top = Flange {
                width: top_width,
                thickness: top_flange,
            };
            let bottom = Flange {
                width: bottom_width,
                thickness: bottom_flange,
            };
            unequal_i(depth, web, top, bottom, 0.0)
        }
        [
            depth,
            web,
            top_width,
            bottom_width,
            top_flange,
            bottom_flange,
            radius,
        ] if is("I rolled asymmetric") => {
            let top = Flange {
                width: top_width,
                thickness: top_flange,
            };
            let bottom = Flange {
                width: bottom_width,
                thickness: bottom_flange,
            };
            unequal_i(depth, web, top, bottom, radius)
        }
        _ => return haunched_i(name, parameters),
    })
}

/// An I with haunches: at the web alone, or from the tips of its flanges.
fn haunched_i(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [depth, width, flange, web, haunch_depth, haunch_width] if is("I Section with haunch") => {
            let lower_right = [
                sharp(width / 2., 0.),
                sharp(width / 2., flange),
                sharp(web / 2. + haunch_width, flange),
                sharp(web / 2., flange + haunch_depth),
            ];
            with_left_half(&with_upper_half(&lower_right, |height| depth - height))
        }
        [
            depth,
            top_width,
            top_flange,
            top_haunch,
            bottom_width,
            bottom_flange,
            bottom_haunch,
            web,
        ] if is("I Section with haunch Asymmetric") => with_left_half(&[
            sharp(bottom_width / 2., 0.),
            sharp(bottom_width / 2., bottom_flange),
            sharp(web / 2., bottom_flange + bottom_haunch),
            sharp(web / 2., depth - top_flange - top_haunch),
            sharp(top_width / 2., depth - top_flange),
            sharp(top_width / 2., depth),
        ]),
        _ => return None,
    })
}

/// A tee whose web widens upwards, a rolled tee that stands on its flange, and crosses.
fn tee_or_cross(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [depth, width, web, haunch_width, flange] if is("T Section with haunch") => {
            with_left_half(&[
                sharp(web / 2., 0.),
                sharp(web / 2. + haunch_width, depth - flange),
                sharp(width / 2., depth - flange),
                sharp(width / 2., depth),
            ])
        }
        [depth, width, flange, web, radius] if is("T tee") => with_left_half(&[
            sharp(width / 2., 0.),
            sharp(width / 2., flange),
            round(web / 2., flange, radius),
            sharp(web / 2., depth),
        ]),
        [width, stem, depth, arm] if is("X Section") => cross(stem, depth, width, arm),
        [core_width, depth, plate, plate_depth] if is("Rectangle with plates") => {
            cross(core_width, depth, core_width + 2.0 * plate, plate_depth)
        }
        [plate, plate_depth, core_width, core_depth] if is("Double rectangle with plates") => {
            // From the middle outwards: half a plate, a rectangle, and a whole plate.
            let inner_face = plate / 2.;
            let outer_face = plate / 2. + core_width;
            let lower_right = [
                sharp(inner_face, -(plate_depth / 2.)),
                sharp(inner_face, -(core_depth / 2.)),
                sharp(outer_face, -(core_depth / 2.)),
                sharp(outer_face, -(plate_depth / 2.)),
                sharp(1.5 * plate + core_width, -(plate_depth / 2.)),
            ];
            with_left_half(&with_upper_half(&lower_right, |height| -height))
        }
        _ => return None,
    })
}

/// A cross of an upright bar, `stem` thick and `depth` long, and a level one, `width` long and
/// `arm` thick.
fn cross(stem: f64, depth: f64, width: f64, arm: f64) -> Vec<Corner> {
    with_left_half(&[
        sharp(stem / 2., -(depth / 2.)),
        sharp(stem / 2., -(arm / 2.)),
        sharp(width / 2., -(arm / 2.)),
        sharp(width / 2., arm / 2.),
        sharp(stem / 2., arm / 2.),
        sharp(stem / 2., depth / 2.),
    ])
}

/// Angles and a channel with lips, all with the web on the left.
fn angle_or_channel(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [depth, width, flange, web] if is("L Section opposite") => vec![
            sharp(0., 0.),
            sharp(web, 0.),
            sharp(web, depth - flange),
            sharp(width, depth - flange),
            sharp(width, depth),
            sharp(0., depth),
        ],
        [depth, width, wall, root_radius, toe_radius] if is("Angle") => vec![
            sharp(0., 0.),
            sharp(width, 0.),
            round(width, wall, toe_radius.min(wall)),
            round(wall, wall, root_radius),
            round(wall, depth, toe_radius.min(wall)),
            sharp(0., depth),
        ],
        [width, web, lip, depth, flange, lip_depth] if is("C Section") => {
            let lower = [
                sharp(0., 0.),
                sharp(width, 0.),
                sharp(width, lip_depth),
                sharp(width - lip, lip_depth),
                sharp(width - lip, flange),
                sharp(web, flange),
            ];
            with_upper_half(&lower, |height| depth - height)
        }
        _ => return None,
    })
}

/// A zed, whose bottom flange points to the right.
fn zed(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [
            bottom_width,
            web,
            depth,
            bottom_flange,
            top_flange,
            top_width,
        ] if is("Z Section") => vec![
            sharp(0., 0.),
            sharp(bottom_width, 0.),
            sharp(bottom_width, bottom_flange),
            sharp(web, bottom_flange),
            sharp(web, depth),
            sharp(web - top_width, depth),
            sharp(web - top_width, depth - top_flange),
            sharp(0., depth - top_flange),
        ],
        [depth, width, flange, web, root_radius, toe_radius] if is("Z zee") => {
            let half_web = web / 2.;
            let bottom = -depth / 2.;
            with_turned_half(&[
                sharp(-half_web, bottom),
                sharp(width - half_web, bottom),
                round(width - half_web, bottom + flange, toe_radius.min(flange)),
                round(half_web, bottom + flange, root_radius),
            ])
        }
        _ => return None,
    })
}

/// A bent sheet. `radius` is that inside its bends, and the width of a zed is over both flanges.
fn cold_formed(name: &str, parameters: &[f64]) -> Option<Vec<Corner>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [depth, width, wall, radius] if is("Cold formed Zee") => with_turned_half(&[
            round(-wall / 2., -depth / 2., radius + wall),
            sharp(width / 2., -depth / 2.),
            sharp(width / 2., wall - depth / 2.),
            round(wall / 2., wall - depth / 2., radius),
        ]),
        [depth, width, wall, radius] if is("Cold formed Channel") => {
            let lower = [
                round(0., 0., radius + wall),
                sharp(width, 0.),
                sharp(width, wall),
                round(wall, wall, radius),
            ];
            with_upper_half(&lower, |height| depth - height)
        }
        [depth, width, wall, radius, lip_depth] if is("Cold formed Channel with lips") => {
            let lower = [
                round(0., 0., radius + wall),
                round(width, 0., radius + wall),
                sharp(width, lip_depth),
                sharp(width - wall, lip_depth),
                round(width - wall, wall, radius),
                round(wall, wall, radius),
            ];
            with_upper_half(&lower, |height| depth - height)
        }
        _ => return None,
    })
}

/// A tube with any two radii, and boxes of one or two cells: the outline, and then the holes.
fn hollow_shape(name: &str, parameters: &[f64]) -> Option<Vec<Vec<Corner>>> {
    let is = |word: &str| same_word(word, name);
    Some(match *parameters {
        [depth, width, wall, outer_radius, inner_radius] if is("Tube") => {
            let inside = block(0.0, width - 2.0 * wall, depth - 2.0 * wall, inner_radius);
            vec![block(0.0, width, depth, outer_radius), hole(inside)]
        }
        [width, web, depth, bottom_flange, top_flange] if is("Box") => {
            let outer = width / 2.;
            let inner = width / 2. - web;
            let outside = with_left_half(&[sharp(outer, 0.), sharp(outer, depth)]);
            let inside = with_left_half(&[
                sharp(inner, bottom_flange),
                sharp(inner, depth - top_flange),
            ]);
            vec![outside, hole(inside)]
        }
        [web, depth, cell_width, flange] if is("Double box") => {
            let cell = |side: f64| {
                let centre = side * (web + cell_width) / 2.;
                hole(block(centre, cell_width, depth - 2.0 * flange, 0.0))
            };
            let width = 3.0 * web + 2.0 * cell_width;
            vec![block(0.0, width, depth, 0.0), cell(-1.0), cell(1.0)]
        }
        _ => return None,
    })
}

/// Two or three equal rectangles side by side, with a gap between each two.
fn spaced_rectangles(name: &str, parameters: &[f64]) -> Option<Vec<Vec<Corner>>> {
    let [width, depth, gap] = *parameters else {
        return None;
    };
    // The centres, in pitches from the middle.
    let centres: &[f64] = if same_word("Double rectangle", name) {
        &[-0.5, 0.5]
    } else if same_word("Triple rectangle", name) {
        &[-1.0, 0.0, 1.0]
    } else {
        return None;
    };
    let pitch = width + gap;
    Some(
        centres
            .iter()
            .map(|centre| block(centre * pitch, width, depth, 0.0))
            .collect(),
    )
}

/// SAF's name and parameters for a shape. `None` for polygons and for a joist, which SAF has no
/// name for.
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
    #[expect(clippy::too_many_lines, reason = "a flat table of shapes")]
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
