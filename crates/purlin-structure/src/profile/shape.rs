//! The shapes of profiles: their outlines, their blends, and which dimensions make one.

use std::mem::discriminant;

use purlin_core::internal::is_default;
use purlin_core::{Curve, Finding, Result, codes};
use serde::{Deserialize, Serialize};

use super::contour::{Corner, curves_round};
use super::figure::Figure;
use super::outlines::{Flanged, hollow, rectangle};
use crate::value::{finite, positive, require};

/// No corner of a profile is this far from its origin, in metres along S or T.
const FARTHEST_CORNER: f64 = 1e4;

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

impl ProfileShape {
    /// The outlines, as [`Polygons`](Self::Polygons) would hold them. A joist has none.
    pub fn contours(&self) -> Vec<Vec<Corner>> {
        let flanged = |depth, width, flange, web| Flanged {
            depth,
            width,
            flange,
            web,
        };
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
                radius,
            } => vec![flanged(depth, width, flange, web).i_section(radius)],
            Self::Channel {
                depth,
                width,
                flange,
                web,
                radius,
            } => vec![flanged(depth, width, flange, web).channel(radius)],
            Self::Tee {
                depth,
                width,
                flange,
                web,
            } => vec![flanged(depth, width, flange, web).tee()],
            Self::Angle {
                depth,
                width,
                flange,
                web,
            } => vec![flanged(depth, width, flange, web).angle()],
            Self::Polygons(ref contours) => contours.clone(),
            Self::Joist { .. } => Vec::new(),
        }
    }

    /// The outlines as lines and arcs, with S and T as their x and y. There are none for a joist,
    /// or for outlines that enclose nothing or whose fillets do not fit.
    pub fn outlines(&self) -> Vec<Vec<Curve>> {
        self.figure()
            .map(|figure| figure.contours)
            .unwrap_or_default()
    }

    /// The outlines with their moments of area. `None` for a joist, and for outlines that enclose
    /// nothing or whose fillets do not fit.
    pub(super) fn figure(&self) -> Option<Figure> {
        let contours = self
            .contours()
            .iter()
            .map(|corners| curves_round(corners))
            .collect::<Option<_>>()?;
        Figure::new(contours)
    }

    /// Every number in the shape, in an order that is the same for all shapes of its kind.
    fn dimensions_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Circle { diameter } => vec![diameter],
            Self::Joist { depth } => vec![depth],
            Self::Rectangle { depth, width } => vec![depth, width],
            Self::Pipe { diameter, wall } => vec![diameter, wall],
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
            } => vec![depth, width, flange, web],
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
            } => vec![depth, width, flange, web, radius],
            Self::Polygons(contours) => contours
                .iter_mut()
                .flatten()
                .flat_map(|corner| [&mut corner.at.x, &mut corner.at.y, &mut corner.radius])
                .collect(),
        }
    }

    /// The number of corners in each outline.
    fn corner_counts(&self) -> Vec<usize> {
        self.contours().iter().map(Vec::len).collect()
    }

    /// The shape a fraction of the way from this to `other`. Shapes of one kind blend dimension by
    /// dimension, and others corner by corner. `None` unless their outlines have the same numbers
    /// of corners.
    pub(super) fn blend(&self, other: &Self, fraction: f64) -> Option<Self> {
        if self.corner_counts() != other.corner_counts() {
            return None;
        }
        let [mut blend, mut target] = if discriminant(self) == discriminant(other) {
            [self, other].map(Self::clone)
        } else {
            [self, other].map(|shape| Self::Polygons(shape.contours()))
        };
        let targets = target.dimensions_mut();
        for (dimension, target) in blend.dimensions_mut().into_iter().zip(targets) {
            *dimension += (*target - *dimension) * fraction;
        }
        Some(blend)
    }

    /// Refuses dimensions that make no shape.
    pub fn validate(&self) -> Result<()> {
        let mut copy = self.clone();
        let dimensions = copy.dimensions_mut().into_iter().map(|value| *value);
        finite("a dimension of the profile", dimensions)?;
        self.validate_proportions()?;
        // A joist has no outlines to check.
        if matches!(self, Self::Joist { .. }) {
            return Ok(());
        }
        let Some(fault) = self.fault_in_outlines() else {
            return Ok(());
        };
        let message = format!("the profile is not a shape: {fault}");
        Err(Finding::error(codes::BAD_VALUE, message).into())
    }

    /// Refuses a size that is not above zero, and a wall, flange or web that fills the section.
    fn validate_proportions(&self) -> Result<()> {
        match *self {
            Self::Joist { depth } => positive("the depth", depth),
            Self::Circle { diameter } => positive("the diameter", diameter),
            Self::Rectangle { depth, width } => {
                positive("the depth", depth)?;
                positive("the width", width)
            }
            Self::Pipe { diameter, wall } => thinner_than("the wall", wall, 0.5 * diameter),
            Self::Tube {
                depth, width, wall, ..
            } => thinner_than("the wall", wall, 0.5 * depth.min(width)),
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
                thinner_than("the flange", flange, 0.5 * depth)?;
                thinner_than("the web", web, width)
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
                thinner_than("the flange", flange, depth)?;
                thinner_than("the web", web, width)
            }
            Self::Polygons(_) => Ok(()),
        }
    }

    /// Why the outlines make no section, as the end of a sentence. `None` if they make one.
    fn fault_in_outlines(&self) -> Option<&'static str> {
        // A corner is `at` a place along S and T, and its `radius` is that of its fillet, or zero.
        let is_in_range = |corner: &Corner| {
            corner.radius >= 0.0 && corner.at.abs().max_element() < FARTHEST_CORNER
        };
        if self.contours().iter().flatten().all(is_in_range)
            && let Some(figure) = self.figure()
        {
            // The standard shapes are sound by their proportions.
            let is_unsound = matches!(self, Self::Polygons(_)) && !figure.is_sound();
            return is_unsound.then_some("its outlines cross or overlap");
        }
        Some(
            "its outlines must run anticlockwise round an area, with fillets that fit on their \
             sides",
        )
    }
}

/// Refuses a thickness unless it is above zero and below the limit. `subject` names it in the
/// message.
fn thinner_than(subject: &str, thickness: f64, limit: f64) -> Result<()> {
    positive(subject, thickness)?;
    let must_be = format!("less than {limit}");
    require(thickness < limit, subject, thickness, &must_be)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A unit square, anticlockwise from its corner at (s, t).
    fn square_at(s: f64, t: f64) -> Vec<Corner> {
        let steps = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        steps
            .map(|[ds, dt]| Corner::new(s + ds, t + dt, 0.0))
            .to_vec()
    }

    #[test]
    fn outlines_may_touch_but_not_overlap_or_run_clockwise() {
        let beside = |s, t| ProfileShape::Polygons(vec![square_at(0.0, 0.0), square_at(s, t)]);
        assert!(beside(1.0, 0.0).validate().is_ok());
        assert!(beside(0.25, 0.25).validate().is_err());

        let clockwise = square_at(0.0, 0.0).into_iter().rev().collect();
        assert!(ProfileShape::Polygons(vec![clockwise]).validate().is_err());
    }

    #[test]
    fn the_wall_of_a_pipe_must_leave_a_bore() {
        let pipe = |wall| ProfileShape::Pipe {
            diameter: 0.2,
            wall,
        };
        assert!(pipe(0.09).validate().is_ok());
        assert!(pipe(0.1).validate().is_err());
        assert!(pipe(0.0).validate().is_err());
    }

    #[test]
    fn shapes_blend_only_if_they_have_the_same_corners() {
        let beam = |depth| ProfileShape::Rectangle { depth, width: 0.25 };
        let pipe = ProfileShape::Pipe {
            diameter: 0.2,
            wall: 0.01,
        };
        assert_eq!(beam(1.0).blend(&beam(2.0), 0.25), Some(beam(1.25)));
        assert_eq!(beam(1.0).blend(&pipe, 0.25), None);
    }
}
