//! Cross-sections. Coordinates in a profile are along a member's S and T: x is S, and y is T, which
//! is up.

mod contour;
mod figure;
mod outlines;
mod placement;
pub(crate) mod properties;
mod shape;
pub(crate) mod shape_properties;
mod torsion;

use bevy_ecs::component::Component;
use purlin_core::internal::is_default;
use purlin_core::{Element, Follow, Handle, Links, Result};
use serde::{Deserialize, Serialize};

pub use self::contour::Corner;
pub use self::placement::PlacementPoint;
pub use self::properties::SectionProperties;
pub use self::shape::ProfileShape;
use self::shape_properties::ProfileShapeInternals;
use crate::material::Material;

/// A cross-section, known by any of its catalogue name, its shape and its stated properties.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    /// The name in a catalogue, such as `IPE300`. Purlin has no catalogue, and derives nothing
    /// from it.
    #[serde(skip_serializing_if = "is_default")]
    pub designation: Option<String>,
    /// The shape.
    #[serde(skip_serializing_if = "is_default")]
    pub shape: Option<ProfileShape>,
    /// Properties that were given. Each wins over the one computed from the shape.
    #[serde(skip_serializing_if = "is_default")]
    pub stated: SectionProperties,
}

impl From<ProfileShape> for Profile {
    fn from(shape: ProfileShape) -> Self {
        Self {
            shape: Some(shape),
            ..Self::default()
        }
    }
}

impl From<SectionProperties> for Profile {
    fn from(stated: SectionProperties) -> Self {
        Self {
            stated,
            ..Self::default()
        }
    }
}

impl Profile {
    /// The area, as stated or else from the shape.
    pub fn area(&self) -> Option<f64> {
        self.stated
            .area
            .or_else(|| Some(self.shape.as_ref()?.figure()?.area))
    }

    /// The properties, each as stated or else from the shape, if there is one. For a shape other
    /// than a rectangle, circle or pipe, the torsion constants take some milliseconds.
    pub fn properties(&self) -> SectionProperties {
        let of_shape = self.shape.as_ref().map(ProfileShape::properties);
        self.stated.or(of_shape.unwrap_or_default())
    }
}

/// What Purlin's other crates need of a [`Profile`], and hosts do not.
pub trait ProfileInternals {
    /// The profile a fraction of the way along a taper from this to `other`. Shapes of one kind
    /// blend dimension by dimension. Properties that the shapes cannot give blend as those of a
    /// section whose depth alone changes.
    fn blend(&self, other: &Self, fraction: f64) -> Self;
}

impl ProfileInternals for Profile {
    fn blend(&self, other: &Self, fraction: f64) -> Self {
        if fraction <= 0.0 || self == other {
            return self.clone();
        }
        if fraction >= 1.0 {
            return other.clone();
        }
        // Shapes blend only if both ends have one, and their outlines have equally many corners.
        let shape = match (&self.shape, &other.shape) {
            (Some(from), Some(to)) => from.blend(to, fraction),
            _ => None,
        };

        // A property blends only if both ends have it. So each end's shape fills in what that end
        // does not state, unless the shapes blend and the ends state the same.
        let needs_filling = shape.is_none() || self.stated != other.stated;
        let [from, to] = [self, other].map(|end| match &end.shape {
            Some(end_shape) if needs_filling => end.stated.or(end_shape.plane_properties()),
            _ => end.stated,
        });
        // Above and below, `a.or(b)` takes each property from `a`, or from `b` where `a` lacks it.
        let mut stated = from.blend(&to, fraction);

        // Keep only the properties that at least one end states. The blended shape gives the rest.
        if shape.is_some() {
            stated = stated.where_given(&self.stated.or(other.stated));
        }
        Self {
            designation: None,
            shape,
            stated,
        }
    }
}

/// A profile in a material: the section of a curve member.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MaterialProfile {
    /// The material, if it is known.
    #[serde(skip_serializing_if = "is_default")]
    pub material: Option<Handle<Material>>,
    /// The profile.
    pub profile: Profile,
}

impl MaterialProfile {
    /// A section of a known material.
    pub fn new(material: Handle<Material>, profile: impl Into<Profile>) -> Self {
        Self {
            material: Some(material),
            profile: profile.into(),
        }
    }
}

impl Element for MaterialProfile {
    const KIND: &'static str = "MaterialProfile";
}

impl Follow for MaterialProfile {
    fn links(&mut self, links: &mut Links) {
        if let Some(material) = &mut self.material {
            links.uses(material);
        }
    }

    fn validate(&self) -> Result<()> {
        if let Some(shape) = &self.profile.shape {
            shape.validate()?;
        }
        self.profile.stated.validate()
    }
}
