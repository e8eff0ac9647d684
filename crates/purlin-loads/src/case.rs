//! Load groups and cases.

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{Context, Element, Follow, Handle, Links, Mirror, Motion, Result};
use purlin_structure::internal::finite;
use serde::{Deserialize, Serialize};

/// Where the loads of a case or group come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum LoadType {
    #[default]
    Unset,
    Other,
    Blast,
    DeadUnspecified,
    DeadStructure,
    DeadSuperimposed,
    DeadConstruction,
    EarthPressureUnspecified,
    EarthPressureService,
    EarthPressureUltimate,
    Equipment,
    FloorUnspecified,
    FloorConstruction,
    FloorResidential,
    FloorOffice,
    FloorAssembly,
    FloorStorage,
    FloorRetail,
    FluidUnspecified,
    FluidContained,
    FluidUncontained,
    GroundWaterPressure,
    Hydrodynamic,
    Hydrostatic,
    Ice,
    MechanicalVibration,
    Notional,
    ParkingUnspecified,
    ParkingLight,
    ParkingHeavy,
    PostTensioning,
    PostTensioningRestraint,
    Hyperstatic,
    RoofUnspecified,
    RoofAccess,
    RoofRain,
    RoofSnowUnspecified,
    RoofSnowUniform,
    RoofSnowDrift,
    SeismicUnspecified,
    SeismicService,
    SeismicUltimate,
    Settlement,
    Shrinkage,
    Thermal,
    TimeHistory,
    WindUnspecified,
    WindService,
    WindUltimate,
}

/// Loads that can be part of several cases. Its loads are deleted with it.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadGroup {
    /// Where its loads come from.
    #[serde(skip_serializing_if = "is_default")]
    pub load_type: LoadType,
    /// The acceleration that acts on the mass of all members, in multiples of g.
    #[serde(skip_serializing_if = "is_default")]
    pub self_weight: DVec3,
}

impl Element for LoadGroup {
    const KIND: &'static str = "LoadGroup";
}

impl Follow for LoadGroup {
    fn validate(&self) -> Result<()> {
        finite("the self-weight", self.self_weight.to_array())
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: mirror.vector(self.self_weight),
            ..*self
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: motion.vector(self.self_weight),
            ..*self
        }))
    }
}

/// Loads that act together. Its loads are deleted with it.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadCase {
    /// Where its loads come from.
    #[serde(skip_serializing_if = "is_default")]
    pub load_type: LoadType,
    /// The acceleration that acts on the mass of all members, in multiples of g: (0, 0, -1) for
    /// self-weight if Z is up.
    #[serde(skip_serializing_if = "is_default")]
    pub self_weight: DVec3,
    /// The groups that it includes, each with a factor.
    #[serde(skip_serializing_if = "is_default")]
    pub groups: Vec<(Handle<LoadGroup>, f64)>,
}

impl LoadCase {
    /// A case with no self-weight.
    pub fn new(load_type: LoadType) -> Self {
        Self {
            load_type,
            ..Self::default()
        }
    }

    /// The weight of the structure, given the direction in which things fall.
    pub fn self_weight(down: impl Into<DVec3>) -> Self {
        Self {
            self_weight: down.into(),
            ..Self::new(LoadType::DeadStructure)
        }
    }
}

impl Element for LoadCase {
    const KIND: &'static str = "LoadCase";
}

impl Follow for LoadCase {
    fn links(&mut self, links: &mut Links) {
        for (group, _) in &mut self.groups {
            links.uses(group);
        }
    }

    fn validate(&self) -> Result<()> {
        let group_factors = self.groups.iter().map(|(_, factor)| *factor);
        finite("a factor", group_factors.chain(self.self_weight.to_array()))
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: mirror.vector(self.self_weight),
            ..self.clone()
        }))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            self_weight: motion.vector(self.self_weight),
            ..self.clone()
        }))
    }
}
