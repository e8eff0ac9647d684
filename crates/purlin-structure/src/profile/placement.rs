//! The points of a section by which it is placed on its member.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Profile, ProfileShape};

/// A point of a section. Left is towards +S and top towards +T, so they read true when looking
/// along the member. Left, middle, right, bottom and top are those of the box around the shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(
    missing_docs,
    reason = "the schema's names, each the place along S and then along T"
)]
pub enum PlacementPoint {
    LeftBottom,
    MiddleBottom,
    RightBottom,
    LeftMiddle,
    MiddleMiddle,
    RightMiddle,
    LeftTop,
    MiddleTop,
    RightTop,
    #[default]
    Centroid,
    CentroidBottom,
    LeftCentroid,
    RightCentroid,
    CentroidTop,
    ShearCenter,
    ShearBottom,
    LeftShear,
    RightShear,
    ShearTop,
}

/// A position along one axis of a section.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// The side of the box around the shape that has the least coordinate: its right, or its
    /// bottom.
    Low,
    /// The middle of that box.
    Middle,
    /// Its side with the greatest coordinate: its left, or its top.
    High,
    Centroid,
    /// The shear centre.
    Shear,
}

impl PlacementPoint {
    /// Its position along S, and then along T.
    fn levels(self) -> [Level; 2] {
        use Level::{Centroid, High, Low, Middle, Shear};
        match self {
            Self::LeftBottom => [High, Low],
            Self::MiddleBottom => [Middle, Low],
            Self::RightBottom => [Low, Low],
            Self::LeftMiddle => [High, Middle],
            Self::MiddleMiddle => [Middle, Middle],
            Self::RightMiddle => [Low, Middle],
            Self::LeftTop => [High, High],
            Self::MiddleTop => [Middle, High],
            Self::RightTop => [Low, High],
            Self::Centroid => [Centroid, Centroid],
            Self::CentroidBottom => [Centroid, Low],
            Self::LeftCentroid => [High, Centroid],
            Self::RightCentroid => [Low, Centroid],
            Self::CentroidTop => [Centroid, High],
            Self::ShearCenter => [Shear, Shear],
            Self::ShearBottom => [Shear, Low],
            Self::LeftShear => [High, Shear],
            Self::RightShear => [Low, Shear],
            Self::ShearTop => [Shear, High],
        }
    }

    /// Whether it is at the shear centre along either axis.
    pub(crate) fn needs_shear_centre(self) -> bool {
        self.levels().contains(&Level::Shear)
    }

    /// The point with left and right exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::LeftBottom => Self::RightBottom,
            Self::RightBottom => Self::LeftBottom,
            Self::LeftMiddle => Self::RightMiddle,
            Self::RightMiddle => Self::LeftMiddle,
            Self::LeftTop => Self::RightTop,
            Self::RightTop => Self::LeftTop,
            Self::LeftCentroid => Self::RightCentroid,
            Self::RightCentroid => Self::LeftCentroid,
            Self::LeftShear => Self::RightShear,
            Self::RightShear => Self::LeftShear,
            // The others are at the middle, the centroid or the shear centre along S.
            unchanged => unchanged,
        }
    }
}

impl Profile {
    /// Where a point of the section is, from the centroid, along S and T. `None` if that needs a
    /// shape and there is none, or a shear centre that cannot be found. If the profile is
    /// `mirrored` about T, the point is that of the mirror image.
    pub fn point(&self, point: PlacementPoint, mirrored: bool) -> Option<DVec2> {
        if point == PlacementPoint::Centroid {
            return Some(DVec2::ZERO);
        }
        let shape = self.shape.as_ref()?;
        let [low, high] = box_about_centroid(shape)?;
        // The shear centre is measured from the centroid too.
        let shear_centre = if point.needs_shear_centre() {
            shape.shear_centre()?
        } else {
            DVec2::ZERO
        };
        let position = |level| match level {
            Level::Low => low,
            Level::Middle => 0.5 * (low + high),
            Level::High => high,
            Level::Centroid => DVec2::ZERO,
            Level::Shear => shear_centre,
        };

        // The left of the mirror image is the image of the shape's right.
        let on_shape = if mirrored { point.mirrored() } else { point };
        let [level_s, level_t] = on_shape.levels();
        let s = position(level_s).x;
        let t = position(level_t).y;
        Some(DVec2::new(if mirrored { -s } else { s }, t))
    }
}

/// The lowest and the highest corner of the box around a shape, from its centroid along S and T. A
/// joist has no width, and its centroid is at half its depth. `None` if the outlines enclose
/// nothing.
fn box_about_centroid(shape: &ProfileShape) -> Option<[DVec2; 2]> {
    if let ProfileShape::Joist { depth } = *shape {
        return Some([DVec2::Y * -0.5 * depth, DVec2::Y * 0.5 * depth]);
    }
    let figure = shape.figure()?;
    let bounds = figure.bounds();
    Some([bounds.min, bounds.max].map(|corner| corner.truncate() - figure.centroid))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An upright leg of 4 by 1 and a toe of 2 by 1, whose centroid is at (1, 1.5) from the heel.
    fn angle() -> Profile {
        Profile::from(ProfileShape::Angle {
            depth: 4.0,
            width: 3.0,
            flange: 1.0,
            web: 1.0,
        })
    }

    #[track_caller]
    fn assert_at(found: Option<DVec2>, expected: [f64; 2]) {
        assert!(
            found.unwrap().distance(expected.into()) < 1e-12,
            "found {found:?}"
        );
    }

    #[test]
    fn left_is_towards_positive_s_and_top_towards_positive_t() {
        for (point, expected) in [
            (PlacementPoint::LeftTop, [2.0, 2.5]),
            (PlacementPoint::RightBottom, [-1.0, -1.5]),
            (PlacementPoint::MiddleMiddle, [0.5, 0.5]),
            (PlacementPoint::CentroidTop, [0.0, 2.5]),
            (PlacementPoint::RightCentroid, [-1.0, 0.0]),
        ] {
            assert_at(angle().point(point, false), expected);
        }
    }

    #[test]
    fn the_left_of_a_mirrored_angle_is_its_heel() {
        for (point, expected) in [
            (PlacementPoint::LeftBottom, [1.0, -1.5]),
            (PlacementPoint::RightTop, [-2.0, 2.5]),
            (PlacementPoint::MiddleMiddle, [-0.5, 0.5]),
        ] {
            assert_at(angle().point(point, true), expected);
        }
    }

    #[test]
    fn a_joist_has_a_top_but_no_width() {
        let joist = Profile::from(ProfileShape::Joist { depth: 0.6 });
        assert_at(joist.point(PlacementPoint::LeftTop, false), [0.0, 0.3]);
        assert_at(joist.point(PlacementPoint::ShearBottom, false), [0.0, -0.3]);
    }

    #[test]
    fn a_profile_without_a_shape_has_only_its_centroid() {
        let profile = Profile::default();
        assert_at(profile.point(PlacementPoint::Centroid, false), [0.0, 0.0]);
        assert_eq!(profile.point(PlacementPoint::MiddleTop, false), None);
    }
}
