//! Reflection in a plane.

use glam::DVec3;

use super::{Axes, SAME_DIRECTION, validate_point};
use crate::{Finding, Result, codes};

/// A reflection in a plane.
///
/// Local axes stay right-handed. The R and T of a member or a surface become their mirror images,
/// and S becomes the opposite of its image. So whatever is measured along S changes its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mirror {
    origin: DVec3,
    /// A unit vector.
    normal: DVec3,
}

impl Mirror {
    /// The reflection in the plane through a point that is square to `normal`. Refused if the point
    /// is out of range, or the normal is zero or not finite.
    pub fn new(point: DVec3, normal: DVec3) -> Result<Self> {
        validate_point("the point of the mirror", point)?;
        let Some(normal) = normal.try_normalize() else {
            let message = format!("the normal of the mirror is {normal}, but must be a direction");
            return Err(Finding::error(codes::BAD_VALUE, message).into());
        };
        Ok(Self {
            origin: point,
            normal,
        })
    }

    /// The image of a point.
    pub fn point(&self, point: DVec3) -> DVec3 {
        point - self.normal * (2.0 * (point - self.origin).dot(self.normal))
    }

    /// The image of a direction, a force or a translation.
    pub fn vector(&self, vector: DVec3) -> DVec3 {
        vector - self.normal * (2.0 * vector.dot(self.normal))
    }

    /// The image of a moment or a rotation. Its sense of turning is mirrored too, so it is the
    /// opposite of the image of a plain vector.
    pub fn moment(&self, moment: DVec3) -> DVec3 {
        // Subtracting from zero, unlike negating, never gives -0.
        DVec3::ZERO - self.vector(moment)
    }
}

/// What Purlin's other crates need of a [`Mirror`], and hosts do not.
pub trait MirrorInternals {
    /// The axes for the image of a support or a link. If the mirror is square to one of them they
    /// stay as they are, so that what is in the model's axes remains so.
    fn axes(&self, axes: Axes) -> Axes;

    /// For each of the [`axes`](Self::axes) of an image, 1 if it is the image of the original's
    /// axis, and -1 if it is the opposite. The axes of either of the two may be given.
    fn signs(&self, axes: Axes) -> DVec3;
}

impl Mirror {
    /// The index of the axis that is square to the mirror, if one is.
    fn square_axis(&self, axes: Axes) -> Option<usize> {
        [axes.r(), axes.s(), axes.t()]
            .iter()
            .position(|axis| axis.cross(self.normal).length() < SAME_DIRECTION)
    }
}

impl MirrorInternals for Mirror {
    fn axes(&self, axes: Axes) -> Axes {
        if self.square_axis(axes).is_some() {
            return axes;
        }
        // The images of two unit vectors at a right angle always give axes.
        Axes::new(self.vector(axes.r()), self.vector(axes.t())).unwrap_or(axes)
    }

    fn signs(&self, axes: Axes) -> DVec3 {
        const S: usize = 1;
        let mut signs = DVec3::ONE;
        signs[self.square_axis(axes).unwrap_or(S)] = -1.0;
        signs
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;
    use crate::geometry::testing::assert_same_vector;

    #[test]
    fn the_image_of_a_moment_is_the_moment_of_the_images() {
        let mirror = Mirror::new(dvec3(1.0, 2.0, 3.0), dvec3(1.0, -2.0, 0.5)).unwrap();
        let arm = dvec3(3.0, 1.0, -2.0);
        let force = dvec3(0.5, 4.0, 1.0);
        let of_images = mirror.vector(arm).cross(mirror.vector(force));
        assert_same_vector(mirror.moment(arm.cross(force)), of_images);
    }

    #[test]
    fn signs_take_a_local_vector_to_its_image() {
        let local = dvec3(1.0, 2.0, 3.0);
        for normal in [DVec3::X, DVec3::Z, dvec3(1.0, 2.0, 0.0)] {
            let mirror = Mirror::new(DVec3::ZERO, normal).unwrap();
            let image = mirror.axes(Axes::GLOBAL);
            let signed = local * mirror.signs(image);
            assert_same_vector(image.to_global(signed), mirror.vector(local));
        }
    }
}
