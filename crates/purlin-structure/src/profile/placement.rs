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

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Low,
    Middle,
    High,
    Centroid,
    Shear,
}

impl PlacementPoint {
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

    pub(crate) fn needs_shear_centre(self) -> bool {
        self.levels().contains(&Level::Shear)
    }

    /// The point with left and right exchanged.
    pub fn mirrored(self) -> Self {
        let pairs = [
            (Self::LeftBottom, Self::RightBottom),
            (Self::LeftMiddle, Self::RightMiddle),
            (Self::LeftTop, Self::RightTop),
            (Self::LeftCentroid, Self::RightCentroid),
            (Self::LeftShear, Self::RightShear),
        ];
        pairs
            .into_iter()
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .find(|(a, _)| *a == self)
            .map_or(self, |(_, b)| b)
    }
}

impl Profile {
    /// Where a point of the section is, from the centroid, along S and T. `None` if that needs a
    /// shape and there is none.
    pub fn point(&self, point: PlacementPoint, mirrored: bool) -> Option<DVec2> {
        let levels = if mirrored { point.mirrored() } else { point }.levels();
        if levels == [Level::Centroid; 2] {
            return Some(DVec2::ZERO);
        }
        let (low, high) = match self.shape.as_ref()? {
            ProfileShape::Joist { depth } => (DVec2::Y * -0.5 * depth, DVec2::Y * 0.5 * depth),
            shape => {
                let figure = shape.figure()?;
                (
                    figure.bounds().min.truncate() - figure.centroid,
                    figure.bounds().max.truncate() - figure.centroid,
                )
            }
        };
        let shear = if levels.contains(&Level::Shear) {
            self.shape.as_ref()?.shear_centre()?
        } else {
            DVec2::ZERO
        };
        let [s, t] = levels.map(|level| match level {
            Level::Low => low,
            Level::Middle => 0.5 * (low + high),
            Level::High => high,
            Level::Centroid => DVec2::ZERO,
            Level::Shear => shear,
        });
        Some(DVec2::new(if mirrored { -s.x } else { s.x }, t.y))
    }
}
