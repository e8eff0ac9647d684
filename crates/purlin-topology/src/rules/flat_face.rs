//! The form in which the rules look at a Face.
//!
//! To flatten is to project along the plane's normal, and to give the result in the plane's axes as
//! x and y with a z of zero. A stroke is an Edge with its curve, in the direction of its Path.

use glam::DVec3;
use purlin_core::{Face, View};

use crate::kernel::plane::Plane;
use crate::kernel::stroke::Stroke;

/// A Face in the coordinates of its own plane.
pub(super) struct FlatFace<'w> {
    pub(super) face: View<'w, Face>,
    pub(super) plane: Plane,
    /// The outer Loop, the holes, then the inner Wires.
    pub(super) paths: Vec<Vec<Stroke>>,
    /// The inner Vertices.
    pub(super) points: Vec<DVec3>,
}

impl<'w> FlatFace<'w> {
    /// Flattens the Paths and the inner Vertices of a Face, given in the model's coordinates.
    pub(super) fn new(
        face: View<'w, Face>,
        plane: Plane,
        paths: Vec<Vec<Stroke>>,
        points: Vec<DVec3>,
    ) -> Self {
        Self {
            face,
            plane,
            paths: paths
                .into_iter()
                .map(|strokes| plane.flatten_strokes(strokes))
                .collect(),
            points: points
                .into_iter()
                .map(|point| plane.flatten(point))
                .collect(),
        }
    }

    /// The outer Loop, then the holes.
    pub(super) fn loops(&self) -> &[Vec<Stroke>] {
        &self.paths[..=self.face.holes.len()]
    }

    /// The inner Wires.
    pub(super) fn wires(&self) -> &[Vec<Stroke>] {
        &self.paths[self.loops().len()..]
    }
}
