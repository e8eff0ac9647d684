//! The values that an analysis gives, and how a solver hands them over.

use glam::{DVec2, DVec3};
use purlin_core::{Along, Axes, Entity, Handle};
use purlin_structure::Storey;

use crate::Force;

/// How far something has moved and turned, in the model's axes, in metres and radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Displacement {
    /// How far it has moved.
    pub translation: DVec3,
    /// How far it has turned about each axis.
    pub rotation: DVec3,
}

impl Displacement {
    /// Translations, then rotations.
    pub fn to_array(self) -> [f64; 6] {
        let along = self.translation;
        let about = self.rotation;
        [along.x, along.y, along.z, about.x, about.y, about.z]
    }
}

/// What a support puts on the structure, in the model's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The support's point, or the middle of its line or surface.
    pub at: DVec3,
    /// The force, and the moment about that point.
    pub value: Force,
}

/// The results at one section of a curve member.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MemberStation {
    /// The distance from the member's start. Where the forces jump, two stations have the same.
    pub distance: f64,
    /// The point on the Wire.
    pub point: DVec3,
    /// R, S and T there.
    pub axes: Axes,
    /// What the rest of the member puts on the part before the section, at its centroid, along and
    /// about R, S and T. So tension is positive, and a positive moment about S stretches the
    /// top.
    pub force: Force,
    /// The displacement of the point.
    pub displacement: Displacement,
}

/// The results at one node of a surface member's mesh. Forces are for each metre, in the member's
/// axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceNode {
    /// Where it is.
    pub point: DVec3,
    /// Its displacement.
    pub displacement: Displacement,
    /// The forces in the plane: along R, along S, and the shear. Tension is positive.
    pub membrane: DVec3,
    /// The moments of those stresses about the middle of the thickness. A positive one stretches
    /// the top.
    pub bending: DVec3,
    /// The forces along T on the cuts that face R and S.
    pub shear: DVec2,
}

/// The results of a surface member.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SurfaceMesh {
    /// The nodes. Each Face has its own, since forces can jump at an Edge.
    pub nodes: Vec<SurfaceNode>,
    /// The corners of each triangle as indices into `nodes`, anticlockwise about T.
    pub triangles: Vec<[u32; 3]>,
    /// False if the member works only in its plane, so that its movement across that is not known.
    pub bends: bool,
}

/// The results of one storey, in the model's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoreyResult {
    /// The storey.
    pub storey: Handle<Storey>,
    /// The six sums of the reactions of its supports, with moments about the origin.
    pub reaction: Force,
    /// The force that the structure below its level must carry: all that comes down to the level,
    /// and all that is applied on it.
    pub shear: DVec3,
    /// Along each axis, the greatest movement of a Vertex on its level against the one below it on
    /// the level below. `None` if no two are above each other or on one member.
    pub drift: Option<DVec3>,
}

/// What Purlin's other crates need of a [`StoreyResult`], and hosts do not.
pub trait StoreyResultInternals {
    /// The results of a storey.
    fn new(storey: Handle<Storey>, reaction: Force, shear: DVec3, drift: Option<DVec3>) -> Self;
}

impl StoreyResultInternals for StoreyResult {
    fn new(storey: Handle<Storey>, reaction: Force, shear: DVec3, drift: Option<DVec3>) -> Self {
        Self {
            storey,
            reaction,
            shear,
            drift,
        }
    }
}

/// The least and the greatest of one value, each with the case or combination that gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extremes {
    /// The least.
    pub min: (f64, Entity),
    /// The greatest.
    pub max: (f64, Entity),
}

/// What a solver leaves. A loading is given by its index among the cases and combinations that were
/// solved, and `None` says that the element took no part.
pub trait Solution: Send + Sync {
    /// How a Vertex moves.
    fn displacement(&self, vertex: Entity, loading: usize) -> Option<Displacement>;
    /// What a support does to the structure.
    fn reaction(&self, support: Entity, loading: usize) -> Option<Reaction>;
    /// The results of a curve member at the place `at`. With no place, they are at every tenth, on
    /// both sides of each joint and point load, and where a bending moment peaks.
    fn member(
        &self,
        member: Entity,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>>;
    /// The mesh of a surface member, with its values.
    fn surface(&self, member: Entity, loading: usize) -> Option<SurfaceMesh>;
    /// The sums of each storey.
    fn storeys(&self, loading: usize) -> Vec<StoreyResult>;
    /// The index of the same loading with the signs of its ABS and SRSS terms reversed. `None` if
    /// it has no such terms.
    fn opposite(&self, loading: usize) -> Option<usize>;
    /// The Vertices, members and supports that took part.
    fn elements(&self) -> Vec<Entity>;
}
