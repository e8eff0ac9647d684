//! The shapes of sections, by name and parameters.

use purlin_structure::{Corner, ProfileShape};

/// Each shape with the symbols of its parameters, in order. Those after a bar may be left out.
pub(super) const SHAPES: &[(&str, &str)] = &[
    ("Rectangular", "H B"),
    ("Circular", "D"),
    ("Round Bar", "D"),
    ("Deformed Bar", "D"),
    ("Flat Bar", "B t"),
    ("Square Bar", "a"),
    ("I Shape", "D B T t | r"),
    ("T Shape", "H B T t | r"),
    ("T Inverted", "H B T t"),
    ("L Shape", "H B T t"),
    ("L Inverted", "H B T t"),
    ("C Shape", "H B T1 T2 t"),
    ("Trapezium", "H BTop BBot"),
    ("Circular Hollow", "D t"),
    ("Square Hollow", "D t"),
    ("Rectangular Hollow", "D B t"),
    ("Parallel Flange Channel", "D B T t | r1"),
    ("Tapered Flange Channel", "D B T t"),
    ("Plain Channel", "D B t"),
    ("Equal Angle", "A t | r1 r2"),
    ("Unequal Angle", "A B t | r1 r2"),
];

fn polygon(corners: &[(f64, f64, f64)]) -> ProfileShape {
    ProfileShape::Polygons(vec![
        corners
            .iter()
            .map(|(s, t, radius)| Corner::new(*s, *t, *radius))
            .collect(),
    ])
}

fn sharp(corners: &[(f64, f64)]) -> ProfileShape {
    polygon(
        &corners
            .iter()
            .map(|(s, t)| (*s, *t, 0.0))
            .collect::<Vec<_>>(),
    )
}

pub(super) fn shape(name: &str, parameters: &[f64]) -> Option<ProfileShape> {
    use ProfileShape::*;
    Some(match (name, parameters) {
        ("Rectangular" | "Flat Bar", &[depth, width]) => Rectangle { depth, width },
        ("Square Bar", &[side]) => Rectangle {
            depth: side,
            width: side,
        },
        (_, &[diameter]) => Circle { diameter },
        ("I Shape", &[depth, width, flange, web, radius]) => I {
            depth,
            width,
            flange,
            web,
            radius,
        },
        ("T Shape", &[depth, width, flange, web] | &[depth, width, flange, web, 0.0]) => Tee {
            depth,
            width,
            flange,
            web,
        },
        ("T Shape", &[h, b, f, w, r]) => {
            let (b, w, f) = (b / 2., w / 2., h - f);
            polygon(&[
                (-w, 0., 0.),
                (w, 0., 0.),
                (w, f, r),
                (b, f, 0.),
                (b, h, 0.),
                (-b, h, 0.),
                (-b, f, 0.),
                (-w, f, r),
            ])
        }
        ("T Inverted", &[h, b, f, w]) => {
            let (b, w) = (b / 2., w / 2.);
            sharp(&[
                (-b, 0.),
                (b, 0.),
                (b, f),
                (w, f),
                (w, h),
                (-w, h),
                (-w, f),
                (-b, f),
            ])
        }
        ("L Shape", &[depth, width, flange, web]) => Angle {
            depth,
            width,
            flange,
            web,
        },
        ("L Inverted", &[h, b, f, w]) => {
            sharp(&[(0., 0.), (w, 0.), (w, h - f), (b, h - f), (b, h), (0., h)])
        }
        ("C Shape", &[h, b, top, low, w]) => sharp(&[
            (0., 0.),
            (b, 0.),
            (b, low),
            (w, low),
            (w, h - top),
            (b, h - top),
            (b, h),
            (0., h),
        ]),
        ("Trapezium", &[h, top, low]) => sharp(&[
            (-low / 2., 0.),
            (low / 2., 0.),
            (top / 2., h),
            (-top / 2., h),
        ]),
        ("Circular Hollow", &[diameter, wall]) => Pipe { diameter, wall },
        ("Square Hollow", &[side, wall]) => Tube {
            depth: side,
            width: side,
            wall,
            radius: 0.0,
        },
        ("Rectangular Hollow", &[depth, width, wall]) => Tube {
            depth,
            width,
            wall,
            radius: 0.0,
        },
        ("Parallel Flange Channel", &[depth, width, flange, web, radius]) => Channel {
            depth,
            width,
            flange,
            web,
            radius,
        },
        ("Tapered Flange Channel", &[depth, width, flange, web]) => Channel {
            depth,
            width,
            flange,
            web,
            radius: 0.0,
        },
        ("Plain Channel", &[depth, width, wall]) => Channel {
            depth,
            width,
            flange: wall,
            web: wall,
            radius: 0.0,
        },
        ("Equal Angle", &[a, t, root, toe]) => shape("Unequal Angle", &[a, a, t, root, toe])?,
        ("Unequal Angle", &[h, b, t, root, toe]) => polygon(&[
            (0., 0., 0.),
            (b, 0., 0.),
            (b, t, toe.min(t)),
            (t, t, root),
            (t, h, toe.min(t)),
            (0., h, 0.),
        ]),
        _ => return None,
    })
}

/// The shape that is read as these very corners.
fn spell_corners(corners: &[Corner]) -> Option<(&'static str, Vec<f64>)> {
    let (s, t) = (|k: usize| corners[k].at.x, |k: usize| corners[k].at.y);
    let guesses = match corners.len() {
        4 => vec![("Trapezium", vec![t(2), 2.0 * s(2), 2.0 * s(1)])],
        6 => vec![
            ("L Inverted", vec![t(4), s(4), t(4) - t(3), s(1)]),
            (
                "Unequal Angle",
                vec![t(5), s(1), t(2), corners[3].radius, corners[2].radius],
            ),
        ],
        8 => vec![
            (
                "T Shape",
                vec![t(4), 2.0 * s(4), t(4) - t(3), 2.0 * s(1), corners[2].radius],
            ),
            ("T Inverted", vec![t(4), 2.0 * s(1), t(2), 2.0 * s(3)]),
            ("C Shape", vec![t(6), s(1), t(6) - t(5), t(2), s(3)]),
        ],
        _ => return None,
    };
    let tidied = |(name, sizes): (_, Vec<f64>)| {
        (
            name,
            sizes
                .into_iter()
                .map(|x| (x * 1e12).round() / 1e12)
                .collect::<Vec<_>>(),
        )
    };
    guesses.into_iter().map(tidied).find(|(name, sizes)| {
        let is_alike = |(a, b): (&Corner, &Corner)| a.at.distance(b.at) + (a.radius - b.radius).abs() < 1e-11;
        matches!(shape(name, sizes), Some(ProfileShape::Polygons(own)) if own[0].iter().zip(corners).all(is_alike))
    })
}

/// The name and parameters of a shape that XMI has.
pub(super) fn spell(shape: &ProfileShape) -> Option<(&'static str, Vec<f64>)> {
    use ProfileShape::*;
    Some(match *shape {
        Rectangle { depth, width } => ("Rectangular", vec![depth, width]),
        Circle { diameter } => ("Circular", vec![diameter]),
        Pipe { diameter, wall } => ("Circular Hollow", vec![diameter, wall]),
        Tube {
            depth, width, wall, ..
        } => ("Rectangular Hollow", vec![depth, width, wall]),
        I {
            depth,
            width,
            flange,
            web,
            radius,
        } => ("I Shape", vec![depth, width, flange, web, radius]),
        Channel {
            depth,
            width,
            flange,
            web,
            radius,
        } => (
            "Parallel Flange Channel",
            vec![depth, width, flange, web, radius],
        ),
        Tee {
            depth,
            width,
            flange,
            web,
        } => ("T Shape", vec![depth, width, flange, web]),
        Angle {
            depth,
            width,
            flange,
            web,
        } => ("L Shape", vec![depth, width, flange, web]),
        Polygons(ref rings) if let [corners] = &rings[..] => spell_corners(corners)?,
        _ => return None,
    })
}
