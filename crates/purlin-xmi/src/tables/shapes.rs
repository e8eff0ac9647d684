//! The shapes of sections, by name and parameters.
//!
//! All sizes are in metres. A shape that Purlin has no variant for becomes a polygon, whose corners
//! run anticlockwise with S to the right and T up, and have T = 0 at the bottom.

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

/// The sizes that are worked out from corners are rounded to a picometre, to be rid of the noise of
/// subtraction.
const STEPS_PER_METRE: f64 = 1e12;

/// Two corners are the same if their places and radii differ by less than this in all, in metres.
/// It allows for the rounding of the sizes.
const SAME_CORNER: f64 = 1e-11;

/// The shape of a name in [`SHAPES`], from its parameters in the order of their symbols. `None` if
/// their number does not fit.
#[expect(
    clippy::too_many_lines,
    reason = "one flat match, with an arm for each shape"
)]
pub(super) fn shape(name: &str, parameters: &[f64]) -> Option<ProfileShape> {
    use ProfileShape::{Angle, Channel, Circle, I, Pipe, Rectangle, Tee, Tube};
    // Depth is along T and width along S. A `Tee` has its flange on top, an `Angle` has its flange
    // at the bottom and towards +S, and a `Channel` opens towards +S.
    Some(match (name, parameters) {
        ("Rectangular" | "Flat Bar", &[depth, width]) => Rectangle { depth, width },
        ("Square Bar", &[side]) => Rectangle {
            depth: side,
            width: side,
        },
        // All the other shapes with one parameter are round.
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
        ("T Shape", &[depth, width, flange, web, radius]) => {
            filleted_tee(depth, width, flange, web, radius)
        }
        ("T Inverted", &[depth, width, flange, web]) => inverted_tee(depth, width, flange, web),
        ("L Shape", &[depth, width, flange, web]) => Angle {
            depth,
            width,
            flange,
            web,
        },
        ("L Inverted", &[depth, width, flange, web]) => inverted_angle(depth, width, flange, web),
        ("C Shape", &[depth, width, top_flange, bottom_flange, web]) => {
            uneven_channel(depth, width, top_flange, bottom_flange, web)
        }
        ("Trapezium", &[depth, top_width, bottom_width]) => {
            trapezium(depth, top_width, bottom_width)
        }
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
        ("Equal Angle", &[leg, thickness, root_radius, toe_radius]) => {
            rolled_angle(leg, leg, thickness, root_radius, toe_radius)
        }
        ("Unequal Angle", &[depth, width, thickness, root_radius, toe_radius]) => {
            rolled_angle(depth, width, thickness, root_radius, toe_radius)
        }
        _ => return None,
    })
}

/// A solid shape with these corners.
fn polygon<const N: usize>(corners: [Corner; N]) -> ProfileShape {
    ProfileShape::Polygons(vec![corners.into()])
}

/// A corner without a fillet.
fn sharp(s: f64, t: f64) -> Corner {
    Corner::new(s, t, 0.0)
}

/// A tee with its flange at the top, and fillets between that and the web.
fn filleted_tee(depth: f64, width: f64, flange: f64, web: f64, radius: f64) -> ProfileShape {
    let half_width = width / 2.0;
    let half_web = web / 2.0;
    let underside = depth - flange;
    polygon([
        sharp(-half_web, 0.0),
        sharp(half_web, 0.0),
        Corner::new(half_web, underside, radius),
        sharp(half_width, underside),
        sharp(half_width, depth),
        sharp(-half_width, depth),
        sharp(-half_width, underside),
        Corner::new(-half_web, underside, radius),
    ])
}

/// A tee with its flange at the bottom.
fn inverted_tee(depth: f64, width: f64, flange: f64, web: f64) -> ProfileShape {
    let half_width = width / 2.0;
    let half_web = web / 2.0;
    polygon([
        sharp(-half_width, 0.0),
        sharp(half_width, 0.0),
        sharp(half_width, flange),
        sharp(half_web, flange),
        sharp(half_web, depth),
        sharp(-half_web, depth),
        sharp(-half_web, flange),
        sharp(-half_width, flange),
    ])
}

/// An angle with its web on the left and its flange at the top.
fn inverted_angle(depth: f64, width: f64, flange: f64, web: f64) -> ProfileShape {
    polygon([
        sharp(0.0, 0.0),
        sharp(web, 0.0),
        sharp(web, depth - flange),
        sharp(width, depth - flange),
        sharp(width, depth),
        sharp(0.0, depth),
    ])
}

/// A channel with its web on the left, whose flanges each have their own thickness.
fn uneven_channel(
    depth: f64,
    width: f64,
    top_flange: f64,
    bottom_flange: f64,
    web: f64,
) -> ProfileShape {
    polygon([
        sharp(0.0, 0.0),
        sharp(width, 0.0),
        sharp(width, bottom_flange),
        sharp(web, bottom_flange),
        sharp(web, depth - top_flange),
        sharp(width, depth - top_flange),
        sharp(width, depth),
        sharp(0.0, depth),
    ])
}

/// A trapezium that is symmetric about T.
fn trapezium(depth: f64, top_width: f64, bottom_width: f64) -> ProfileShape {
    polygon([
        sharp(-bottom_width / 2.0, 0.0),
        sharp(bottom_width / 2.0, 0.0),
        sharp(top_width / 2.0, depth),
        sharp(-top_width / 2.0, depth),
    ])
}

/// An angle with its heel at the bottom left, a fillet at its root, and rounded inner edges at its
/// toes. The radius of a toe is at most the thickness.
fn rolled_angle(
    depth: f64,
    width: f64,
    thickness: f64,
    root_radius: f64,
    toe_radius: f64,
) -> ProfileShape {
    let toe_radius = toe_radius.min(thickness);
    polygon([
        sharp(0.0, 0.0),
        sharp(width, 0.0),
        Corner::new(width, thickness, toe_radius),
        Corner::new(thickness, thickness, root_radius),
        Corner::new(thickness, depth, toe_radius),
        sharp(0.0, depth),
    ])
}

/// A shape as XMI gives it.
pub(super) struct Spelt {
    pub(super) name: &'static str,
    /// In the order of their symbols.
    pub(super) parameters: Vec<f64>,
}

impl Spelt {
    fn new<const N: usize>(name: &'static str, parameters: [f64; N]) -> Self {
        Self {
            name,
            parameters: parameters.into(),
        }
    }

    /// The shape that it would be read as.
    pub(super) fn read_back(&self) -> Option<ProfileShape> {
        shape(self.name, &self.parameters)
    }

    /// Whether it would be read as a polygon with these corners, in this order.
    fn has_corners(&self, corners: &[Corner]) -> bool {
        let Some(ProfileShape::Polygons(rings)) = self.read_back() else {
            return false;
        };
        rings[0]
            .iter()
            .zip(corners)
            .all(|(a, b)| a.at.distance(b.at) + (a.radius - b.radius).abs() < SAME_CORNER)
    }
}

/// The name and parameters of a shape. `None` if XMI lacks it. A tube loses the radius of its
/// corners.
pub(super) fn spell(shape: &ProfileShape) -> Option<Spelt> {
    use ProfileShape::{Angle, Channel, Circle, I, Pipe, Polygons, Rectangle, Tee, Tube};
    Some(match *shape {
        Rectangle { depth, width } => Spelt::new("Rectangular", [depth, width]),
        Circle { diameter } => Spelt::new("Circular", [diameter]),
        Pipe { diameter, wall } => Spelt::new("Circular Hollow", [diameter, wall]),
        Tube {
            depth, width, wall, ..
        } => Spelt::new("Rectangular Hollow", [depth, width, wall]),
        I {
            depth,
            width,
            flange,
            web,
            radius,
        } => Spelt::new("I Shape", [depth, width, flange, web, radius]),
        Channel {
            depth,
            width,
            flange,
            web,
            radius,
        } => Spelt::new(
            "Parallel Flange Channel",
            [depth, width, flange, web, radius],
        ),
        Tee {
            depth,
            width,
            flange,
            web,
        } => Spelt::new("T Shape", [depth, width, flange, web]),
        Angle {
            depth,
            width,
            flange,
            web,
        } => Spelt::new("L Shape", [depth, width, flange, web]),
        // Left after this are a joist, and polygons with more than one outline.
        Polygons(ref rings) if let [corners] = &rings[..] => spell_corners(corners)?,
        _ => return None,
    })
}

/// The shape that is read as these very corners, if there is one.
fn spell_corners(corners: &[Corner]) -> Option<Spelt> {
    for mut candidate in candidates(corners) {
        for size in &mut candidate.parameters {
            *size = (*size * STEPS_PER_METRE).round() / STEPS_PER_METRE;
        }
        if candidate.has_corners(corners) {
            return Some(candidate);
        }
    }
    None
}

/// Each polygonal shape with so many corners, with the sizes that it would have. The indices of the
/// corners count from 0, in the order in which [`trapezium`] and the functions beside it list them.
fn candidates(corners: &[Corner]) -> Vec<Spelt> {
    let s = |index: usize| corners[index].at.x;
    let t = |index: usize| corners[index].at.y;
    let radius = |index: usize| corners[index].radius;
    match corners.len() {
        4 => vec![Spelt::new("Trapezium", [t(2), 2.0 * s(2), 2.0 * s(1)])],
        6 => vec![
            Spelt::new("L Inverted", [t(4), s(4), t(4) - t(3), s(1)]),
            Spelt::new("Unequal Angle", [t(5), s(1), t(2), radius(3), radius(2)]),
        ],
        8 => vec![
            Spelt::new(
                "T Shape",
                [t(4), 2.0 * s(4), t(4) - t(3), 2.0 * s(1), radius(2)],
            ),
            Spelt::new("T Inverted", [t(4), 2.0 * s(1), t(2), 2.0 * s(3)]),
            Spelt::new("C Shape", [t(6), s(1), t(6) - t(5), t(2), s(3)]),
        ],
        _ => Vec::new(),
    }
}
