//! The optional behaviour aspects of members. The schema's `Unset` is the absence of the component.

use bevy_ecs::component::Component;
use purlin_core::{Context, Follow, Piece, Result, View};
use purlin_structure::internal::finite;
use serde::{Deserialize, Serialize};

/// On any member: the kinds of load that it resists.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum LoadResistance {
    GravityOnly,
    GravityAndLateral,
    LateralOnly,
    NonStructural,
}

impl Follow for LoadResistance {}

/// On a curve member: it carries axial force alone, and of these signs. It excludes a [`LoadResistance`].
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum AxialBehavior {
    CompressionAndTension,
    CompressionOnly,
    TensionOnly,
}

impl Follow for AxialBehavior {}

pub(crate) fn excludes_resistance(axial: View<'_, AxialBehavior>) -> Result<()> {
    match axial.aspect::<LoadResistance>() {
        Some(_) => {
            Err(axial.error("conflicting-behavior", "cannot have both an axial behaviour and a load resistance").into())
        }
        None => Ok(()),
    }
}

/// On a surface member: how it carries load across its plane.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[non_exhaustive]
pub enum BendingBehavior {
    /// It spans in its layout direction alone.
    OneWay,
    /// It is a plate.
    TwoWay,
    /// It is a plate that does not resist twisting.
    TwoWayTwistFree,
    /// It does not bend at all, and carries load only in its plane. This one is SAF's, not the schema's.
    Membrane,
}

impl Follow for BendingBehavior {}

/// On a curve member: how far its middle is raised above its chord as it is made, in metres. The shape is taken to be
/// a parabola, so each half of a split member has a quarter of it.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Camber(pub f64);

impl Follow for Camber {
    fn validate(&self) -> Result<()> {
        finite("the camber", [self.0])
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self(self.0 * piece.share().powi(2))))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let wholes: Vec<f64> =
            parts.iter().map(|(part, own)| own.map_or(0.0, |own| own.0) / part.share().powi(2)).collect();
        if wholes.iter().any(|whole| (whole - wholes[0]).abs() > 1e-6 * wholes[0].abs()) {
            return Err(cx.cannot_merge(parts, "their cambers are not parts of one curve").into());
        }
        Ok(wholes.first().copied().map(Self))
    }
}
