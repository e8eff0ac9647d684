//! Slabs, walls and the like.

pub(crate) mod change_of_axes;
mod internal_edge;
pub(crate) mod overhang;
pub(crate) mod region;
pub(crate) mod shared_type;
pub(crate) mod stray_opening;
mod surface_type;

use bevy_ecs::component::Component;
use glam::{DVec2, DVec3};
use purlin_core::internal::{Saved, is_default};
use purlin_core::{
    Context, Element, Follow, Handle, Links, Mirror, Motion, Result, Sheet, validate_point,
};
use serde::{Deserialize, Serialize, Serializer};

pub use self::internal_edge::{InternalEdge, Rib};
pub use self::region::{SurfaceMemberModifier, SurfaceMemberOpening};
pub use self::shared_type::SharedSurfaceType;
pub use self::surface_type::{DeckProfile, SurfaceType};
use crate::value::{direction, finite};

/// What a surface member is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum SurfaceMemberClass {
    #[default]
    Unset,
    Slab,
    Wall,
    Cladding,
    Footing,
    SpreadFooting,
    PileCap,
}

/// A level in the thickness of a surface. Top is towards +T.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the schema's names")]
pub enum PlacementSurface {
    Top,
    #[default]
    Middle,
    Bottom,
}

/// What Purlin's other crates need of a [`PlacementSurface`], and hosts do not.
pub trait PlacementSurfaceInternals {
    /// How far above the middle it is, as a share of the thickness.
    fn level(self) -> f64;
}

impl PlacementSurfaceInternals for PlacementSurface {
    fn level(self) -> f64 {
        match self {
            Self::Top => 0.5,
            Self::Middle => 0.0,
            Self::Bottom => -0.5,
        }
    }
}

/// What a surface member or a modifier is made of, and where that lies: the schema's
/// IStructuralSurface.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Body {
    /// Its thickness and material, if they are known. With a `shared_type`, this is always a copy
    /// of that: setting it to another value leaves the shared type, and a finding says so.
    pub surface_type: Option<SurfaceType>,
    /// The named type that it has in common with others. Setting it sets `surface_type` too.
    pub shared_type: Option<Handle<SharedSurfaceType>>,
    /// The level that lies on the Sheet, before the offset.
    pub placement: PlacementSurface,
    /// How far that level is from the Sheet, along T.
    pub offset: f64,
    /// The angle in radians from R to the direction of its ribs or main span, anticlockwise about
    /// T.
    pub layout_angle: f64,
}

/// A file states a shared type once, and not again in each body that has a copy of it.
impl Serialize for Body {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(rename = "Body")]
        struct Fields<'a> {
            #[serde(skip_serializing_if = "is_default")]
            surface_type: Option<&'a SurfaceType>,
            #[serde(skip_serializing_if = "is_default")]
            shared_type: Option<Handle<SharedSurfaceType>>,
            #[serde(skip_serializing_if = "is_default")]
            placement: PlacementSurface,
            #[serde(skip_serializing_if = "is_default")]
            offset: f64,
            #[serde(skip_serializing_if = "is_default")]
            layout_angle: f64,
        }
        let is_stated_elsewhere = self.shared_type.is_some() && Saved::is_in_a_whole_model();
        let fields = Fields {
            surface_type: if is_stated_elsewhere {
                None
            } else {
                self.surface_type.as_ref()
            },
            shared_type: self.shared_type,
            placement: self.placement,
            offset: self.offset,
            layout_angle: self.layout_angle,
        };
        fields.serialize(serializer)
    }
}

impl From<SurfaceType> for Body {
    fn from(surface_type: SurfaceType) -> Self {
        Self {
            surface_type: Some(surface_type),
            ..Self::default()
        }
    }
}

impl Body {
    /// Declares the links to its materials and its shared type.
    fn links(&mut self, links: &mut Links) {
        if let Some(surface_type) = &mut self.surface_type {
            surface_type.links(links);
        }
        if let Some(shared_type) = &mut self.shared_type {
            links.uses(shared_type);
        }
    }

    /// The body for a mirror image, whose S is the opposite of the image of the old S.
    fn mirrored(&self) -> Self {
        let mut image = self.clone();
        // Subtracting from zero, unlike negating, never gives -0.
        image.layout_angle = 0.0 - self.layout_angle;
        let points: &mut [(DVec2, f64)] = match &mut image.surface_type {
            Some(SurfaceType::Tapered { points, .. }) => points,
            Some(SurfaceType::Radial { points, .. }) => points,
            // The other types are the same all over.
            _ => &mut [],
        };
        for (place, _) in points {
            place.y = 0.0 - place.y;
        }
        image
    }

    /// Refuses numbers that are not finite, and sizes that make no surface.
    fn validate(&self) -> Result<()> {
        finite("an offset or angle", [self.offset, self.layout_angle])?;
        if let Some(surface_type) = &self.surface_type {
            surface_type.validate()?;
        }
        Ok(())
    }
}

/// What Purlin's other crates need of a [`Body`], and hosts do not.
pub trait BodyInternals {
    /// How far one of its levels is from the Sheet along T, at a place given along R and S. `None`
    /// if that needs a thickness and there is none.
    fn height_of(&self, level: PlacementSurface, at: DVec2) -> Option<f64>;
}

impl BodyInternals for Body {
    fn height_of(&self, level: PlacementSurface, at: DVec2) -> Option<f64> {
        let share_of_thickness = level.level() - self.placement.level();
        let above_placement = if share_of_thickness == 0.0 {
            0.0
        } else {
            // This is the overall thickness, which for a deck includes its ribs.
            share_of_thickness * self.surface_type.as_ref()?.thickness_at(at)
        };
        Some(self.offset + above_placement)
    }
}

/// A member that is thin and flat. T is the normal of its Sheet, R lies in its plane, and S is
/// T × R.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceMember {
    /// Its location, which it owns. The Faces of its openings are among these.
    pub sheet: Handle<Sheet>,
    /// What it is made of, except where a modifier says otherwise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub body: Body,
    /// What it is for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub class: SurfaceMemberClass,
    /// Places on it, such as those of loads, are measured along R and S from where this point
    /// projects on to its plane.
    pub origin: DVec3,
    /// R is the part of this vector that lies in its plane.
    pub r_axis: DVec3,
}

impl SurfaceMember {
    /// A member of no type yet.
    pub fn new(sheet: Handle<Sheet>, origin: DVec3, r_axis: DVec3) -> Self {
        Self {
            sheet,
            body: Body::default(),
            class: SurfaceMemberClass::Unset,
            origin,
            r_axis,
        }
    }
}

impl Element for SurfaceMember {
    const KIND: &'static str = "SurfaceMember";
}

impl Follow for SurfaceMember {
    fn links(&mut self, links: &mut Links) {
        links.owns(&mut self.sheet);
        self.body.links(links);
    }

    fn validate(&self) -> Result<()> {
        self.body.validate()?;
        validate_point("the origin", self.origin)?;
        direction("the R axis", self.r_axis)
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: mirror.point(self.origin),
            r_axis: mirror.vector(self.r_axis),
            body: self.body.mirrored(),
            ..self.clone()
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            origin: motion.point(self.origin),
            r_axis: motion.vector(self.r_axis),
            ..self.clone()
        }))
    }
}
