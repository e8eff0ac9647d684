//! Cross-sections. Coordinates in a profile are along a member's S and T: x is S, and y is T, which
//! is up.

mod contour;
mod placement;
pub(crate) mod properties;
pub(crate) mod shape;
mod torsion;

use bevy_ecs::component::Component;
pub use contour::Corner;
pub use placement::PlacementPoint;
pub use properties::SectionProperties;
use purlin_core::internal::is_default;
use purlin_core::{Element, Follow, Handle, Links, Result};
use serde::{Deserialize, Serialize};
pub use shape::ProfileShape;

use crate::Material;
use crate::internal::ProfileShapeInternals;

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

    /// The properties, each as stated or else from the shape. For an open or irregular shape, the
    /// torsion constants take some milliseconds.
    pub fn properties(&self) -> SectionProperties {
        self.stated.or(self
            .shape
            .as_ref()
            .map(ProfileShape::properties)
            .unwrap_or_default())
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
        match fraction {
            _ if fraction <= 0.0 || self == other => self.clone(),
            1.0.. => other.clone(),
            _ => {
                let shape = self
                    .shape
                    .as_ref()
                    .zip(other.shape.as_ref())
                    .and_then(|(a, b)| a.blend(b, fraction));
                let [a, b] = [self, other].map(|end| match &end.shape {
                    Some(own) if shape.is_none() || self.stated != other.stated => {
                        end.stated.or(own.plane_properties())
                    }
                    _ => end.stated,
                });
                let stated = a.blend(&b, fraction);
                let stated = if shape.is_some() {
                    stated.where_given(&self.stated.or(other.stated))
                } else {
                    stated
                };
                Self {
                    designation: None,
                    shape,
                    stated,
                }
            }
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
        self.material
            .iter_mut()
            .for_each(|material| links.uses(material));
    }

    fn validate(&self) -> Result<()> {
        self.profile
            .shape
            .iter()
            .try_for_each(ProfileShape::validate)?;
        self.profile.stated.validate()
    }
}
