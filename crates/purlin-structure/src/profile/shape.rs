use std::f64::consts::PI;

use glam::DVec2;
use purlin_core::internal::is_default;
use purlin_core::{Finding, Result, codes};
use purlin_topology::internal::{crosses_itself, winding};
use serde::{Deserialize, Serialize};

use super::contour::{Corner, Figure, curves};
use super::{SectionProperties, torsion};
use crate::value::{finite, positive, require};

/// The shape of a profile, in metres. `depth` is along T and `width` along S; `flange` and `web`
/// are thicknesses, and `radius` is that of the fillets between them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "the fields are explained once, above")]
#[non_exhaustive]
pub enum ProfileShape {
    /// A solid rectangle.
    Rectangle { depth: f64, width: f64 },
    /// A solid circle.
    Circle { diameter: f64 },
    /// A hollow circle.
    Pipe { diameter: f64, wall: f64 },
    /// A hollow rectangle, with `radius` on the outside of its corners and that less the wall on
    /// the inside.
    Tube {
        depth: f64,
        width: f64,
        wall: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        radius: f64,
    },
    /// An I with equal flanges.
    I {
        depth: f64,
        width: f64,
        flange: f64,
        web: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        radius: f64,
    },
    /// A channel that opens towards +S.
    Channel {
        depth: f64,
        width: f64,
        flange: f64,
        web: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        radius: f64,
    },
    /// A T with its flange on top.
    Tee {
        depth: f64,
        width: f64,
        flange: f64,
        web: f64,
    },
    /// An L with its flange at the bottom, pointing towards +S.
    Angle {
        depth: f64,
        width: f64,
        flange: f64,
        web: f64,
    },
    /// Any outlines that neither cross nor overlap: anticlockwise round matter, and clockwise round
    /// holes.
    Polygons(Vec<Vec<Corner>>),
    /// An open-web steel joist. It has a depth to be placed by, and only the properties that are
    /// stated.
    Joist { depth: f64 },
}

fn outline<const N: usize>(corners: [(f64, f64, f64); N]) -> Vec<Corner> {
    corners
        .into_iter()
        .map(|(s, t, radius)| Corner::new(s, t, radius))
        .collect()
}

fn rectangle(depth: f64, width: f64, r: f64) -> Vec<Corner> {
    let (s, t) = (0.5 * width, 0.5 * depth);
    outline([(-s, -t, r), (s, -t, r), (s, t, r), (-s, t, r)])
}

fn hollow(depth: f64, width: f64, wall: f64, radius: f64) -> Vec<Vec<Corner>> {
    let mut hole = rectangle(
        depth - 2.0 * wall,
        width - 2.0 * wall,
        (radius - wall).max(0.0),
    );
    hole.reverse();
    vec![rectangle(depth, width, radius), hole]
}

impl ProfileShape {
    /// The outlines, as [`Polygons`](Self::Polygons) would hold them. A joist has none.
    pub fn contours(&self) -> Vec<Vec<Corner>> {
        match *self {
            Self::Rectangle { depth, width } => vec![rectangle(depth, width, 0.0)],
            Self::Circle { diameter } => vec![rectangle(diameter, diameter, 0.5 * diameter)],
            Self::Pipe { diameter, wall } => hollow(diameter, diameter, wall, 0.5 * diameter),
            Self::Tube {
                depth,
                width,
                wall,
                radius,
            } => hollow(depth, width, wall, radius),
            Self::I {
                depth,
                width,
                flange,
                web,
                radius: r,
            } => {
                let (s, w, t, f) = (0.5 * width, 0.5 * web, 0.5 * depth, 0.5 * depth - flange);
                let right = outline([
                    (s, -t, 0.0),
                    (s, -f, 0.0),
                    (w, -f, r),
                    (w, f, r),
                    (s, f, 0.0),
                    (s, t, 0.0),
                ]);
                vec![
                    right
                        .iter()
                        .copied()
                        .chain(right.iter().map(|c| Corner { at: -c.at, ..*c }))
                        .collect(),
                ]
            }
            Self::Channel {
                depth: d,
                width: b,
                flange: f,
                web: w,
                radius: r,
            } => {
                let sharp = |s, t| (s, t, 0.0);
                let lower = [sharp(0.0, 0.0), sharp(b, 0.0), sharp(b, f), (w, f, r)];
                vec![
                    [
                        outline(lower),
                        outline([(w, d - f, r), sharp(b, d - f), sharp(b, d), sharp(0.0, d)]),
                    ]
                    .concat(),
                ]
            }
            Self::Tee {
                depth: d,
                width,
                flange,
                web,
            } => {
                let (s, w, f) = (0.5 * width, 0.5 * web, d - flange);
                let points = [
                    (-w, 0.0),
                    (w, 0.0),
                    (w, f),
                    (s, f),
                    (s, d),
                    (-s, d),
                    (-s, f),
                    (-w, f),
                ];
                vec![outline(points.map(|(s, t)| (s, t, 0.0)))]
            }
            Self::Angle {
                depth: d,
                width: b,
                flange: f,
                web: w,
            } => {
                vec![outline(
                    [(0.0, 0.0), (b, 0.0), (b, f), (w, f), (w, d), (0.0, d)]
                        .map(|(s, t)| (s, t, 0.0)),
                )]
            }
            Self::Polygons(ref contours) => contours.clone(),
            Self::Joist { .. } => Vec::new(),
        }
    }

    /// The outlines as lines and arcs, with S and T as their x and y.
    pub fn outlines(&self) -> Vec<Vec<purlin_core::Curve>> {
        self.figure()
            .map(|figure| figure.contours)
            .unwrap_or_default()
    }

    pub(super) fn figure(&self) -> Option<Figure> {
        Figure::new(
            self.contours()
                .iter()
                .map(|contour| curves(contour))
                .collect::<Option<_>>()?,
        )
    }

    /// The properties of the shape. Those of area are exact, and so is the torsion constant of a
    /// rectangle, circle or pipe; other torsion and warping constants come from finite
    /// elements, to about half a per cent.
    pub fn properties(&self) -> SectionProperties {
        let plane = self.plane_properties();

        let (torsion, warping) = match *self {
            Self::Circle { .. } | Self::Pipe { .. } => {
                (plane.inertia_s.map(|inertia| 2.0 * inertia), Some(0.0))
            }
            Self::Rectangle { depth, width } => (Some(rectangle_torsion(depth, width)), None),
            _ => self
                .in_torsion()
                .map(|solution| (solution.constant, solution.warping))
                .unzip(),
        };
        SectionProperties {
            torsion,
            warping,
            ..plane
        }
    }

    /// The last few answers are kept, since each takes finite elements and is asked for at every
    /// point of a member.
    fn in_torsion(&self) -> Option<torsion::Torsion> {
        thread_local!(static KNOWN: std::cell::RefCell<Vec<(ProfileShape, Option<torsion::Torsion>)>> = Default::default());
        KNOWN.with_borrow_mut(|known| {
            known
                .iter()
                .find(|(shape, _)| shape == self)
                .map(|(_, answer)| *answer)
                .unwrap_or_else(|| {
                    let answer = self.figure().and_then(|figure| torsion::solve(&figure));
                    known.truncate(15);
                    known.insert(0, (self.clone(), answer));
                    answer
                })
        })
    }

    /// Where the shear centre is, from the centroid.
    pub(super) fn shear_centre(&self) -> Option<DVec2> {
        match self {
            Self::Channel { .. } | Self::Tee { .. } | Self::Angle { .. } | Self::Polygons(_) => {
                Some(self.in_torsion()?.shear_centre)
            }
            _ => Some(DVec2::ZERO),
        }
    }

    fn dimensions_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Circle { diameter: a } | Self::Joist { depth: a } => vec![a],
            Self::Rectangle { depth: a, width: b }
            | Self::Pipe {
                diameter: a,
                wall: b,
            } => vec![a, b],
            Self::Tube {
                depth,
                width,
                wall,
                radius,
            } => vec![depth, width, wall, radius],
            Self::Tee {
                depth,
                width,
                flange,
                web,
            }
            | Self::Angle {
                depth,
                width,
                flange,
                web,
            } => {
                vec![depth, width, flange, web]
            }
            Self::I {
                depth,
                width,
                flange,
                web,
                radius,
            }
            | Self::Channel {
                depth,
                width,
                flange,
                web,
                radius,
            } => {
                vec![depth, width, flange, web, radius]
            }
            Self::Polygons(contours) => contours
                .iter_mut()
                .flatten()
                .flat_map(|c| [&mut c.at.x, &mut c.at.y, &mut c.radius])
                .collect(),
        }
    }

    /// `None` unless the two have the same corners.
    pub(super) fn blend(&self, other: &Self, fraction: f64) -> Option<Self> {
        let counts = |shape: &Self| shape.contours().iter().map(Vec::len).collect::<Vec<_>>();
        let [mut blend, mut other] =
            match std::mem::discriminant(self) == std::mem::discriminant(other) {
                _ if counts(self) != counts(other) => return None,
                true => [self.clone(), other.clone()],
                false => [self, other].map(|shape| Self::Polygons(shape.contours())),
            };
        for (own, other) in blend
            .dimensions_mut()
            .into_iter()
            .zip(other.dimensions_mut())
        {
            *own += (*other - *own) * fraction;
        }
        Some(blend)
    }

    /// Refuses dimensions that make no shape.
    pub fn validate(&self) -> Result<()> {
        finite(
            "a dimension of the profile",
            self.clone()
                .dimensions_mut()
                .into_iter()
                .map(|value| *value),
        )?;
        let within = |what, inner: f64, outer: f64| {
            positive(what, inner)?;
            require(inner < outer, what, inner, &format!("less than {outer}"))
        };
        match *self {
            Self::Joist { depth } => return positive("the depth", depth),
            Self::Circle { diameter } => positive("the diameter", diameter)?,
            Self::Rectangle { depth, width } => {
                positive("the depth", depth).and(positive("the width", width))?;
            }
            Self::Pipe { diameter, wall } => within("the wall", wall, 0.5 * diameter)?,
            Self::Tube {
                depth, width, wall, ..
            } => within("the wall", wall, 0.5 * depth.min(width))?,
            Self::I {
                depth,
                width,
                flange,
                web,
                ..
            }
            | Self::Channel {
                depth,
                width,
                flange,
                web,
                ..
            } => {
                within("the flange", flange, 0.5 * depth).and(within("the web", web, width))?;
            }
            Self::Tee {
                depth,
                width,
                flange,
                web,
            }
            | Self::Angle {
                depth,
                width,
                flange,
                web,
            } => {
                within("the flange", flange, depth).and(within("the web", web, width))?;
            }
            Self::Polygons(_) => {}
        }
        let sized = self
            .contours()
            .iter()
            .flatten()
            .all(|c| c.radius >= 0.0 && c.at.abs().max_element() < 1e4);
        let why = match self.figure().filter(|_| sized) {
            None => {
                "its outlines must run anticlockwise round an area, with fillets that fit on their \
                 sides"
            }
            Some(figure) if matches!(self, Self::Polygons(_)) && !is_sound(&figure) => {
                "its outlines cross or overlap"
            }
            Some(_) => return Ok(()),
        };
        Err(Finding::error(
            codes::BAD_VALUE,
            format!("the profile is not a shape: {why}"),
        )
        .into())
    }
}

/// What Purlin's other crates need of a [`ProfileShape`], and hosts do not.
pub trait ProfileShapeInternals {
    /// The area and the moments of area alone, which take no time.
    fn plane_properties(&self) -> SectionProperties;

    /// Whether its mirror image about T is the same shape.
    fn is_symmetric(&self) -> bool;
}

impl ProfileShapeInternals for ProfileShape {
    fn plane_properties(&self) -> SectionProperties {
        let Some(Figure { area, inertia, .. }) = self.figure() else {
            return SectionProperties::default();
        };
        let product = if inertia.z.abs() < 1e-12 * (inertia.x + inertia.y) {
            0.0
        } else {
            inertia.z
        };
        let [area, inertia_s, inertia_t, inertia_st] =
            [area, inertia.x, inertia.y, product].map(Some);
        SectionProperties {
            area,
            inertia_s,
            inertia_t,
            inertia_st,
            ..SectionProperties::default()
        }
    }

    fn is_symmetric(&self) -> bool {
        let (Some(figure), contours) = (self.figure(), self.contours()) else {
            return true;
        };
        let has = |wanted: DVec2, radius| {
            contours
                .iter()
                .flatten()
                .any(|c| c.at.distance(wanted) < 1e-9 && c.radius == radius)
        };
        contours
            .iter()
            .flatten()
            .all(|c| has(c.at.with_x(2.0 * figure.centroid.x - c.at.x), c.radius))
    }
}

/// No outline crosses itself, and on either side of each there is matter once or not at all.
/// Outlines may touch.
fn is_sound(figure: &Figure) -> bool {
    let all = || figure.contours.iter().flatten();
    let step = 1e-7 * figure.area.sqrt();
    let covers_once = |curve: &purlin_core::Curve| {
        let across = glam::DVec3::Z.cross(curve.tangent_at(0.5 * curve.length())) * step;
        [across, -across]
            .into_iter()
            .all(|side| (0..=1).contains(&winding(all(), curve.middle() + side)))
    };
    !figure
        .contours
        .iter()
        .any(|contour| crosses_itself(contour))
        && all().all(covers_once)
}

/// The series of Timoshenko and Goodier, Theory of Elasticity, chapter 10.
fn rectangle_torsion(depth: f64, width: f64) -> f64 {
    let (a, b) = (depth.max(width), depth.min(width));
    let series: f64 = (1..1000)
        .step_by(2)
        .map(f64::from)
        .map(|n| (0.5 * n * PI * a / b).tanh() / n.powi(5))
        .sum();
    a * b.powi(3) / 3.0 * (1.0 - 192.0 / PI.powi(5) * b / a * series)
}
