//! The optional behaviour aspects of members. The schema's `Unset` is the absence of the component.

use bevy_ecs::component::Component;
use purlin_core::{
    Context, Curve, Edge, Entity, Finding, Follow, OrientedEdgeAspect, Path, Piece, Result, Store,
    Vertex, View, codes,
};
use purlin_structure::internal::finite;
use purlin_topology::TopologyQueries;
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

/// On a curve member: it carries axial force alone, and of these signs. It excludes a
/// [`LoadResistance`].
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[allow(missing_docs, reason = "the schema's names")]
#[non_exhaustive]
pub enum AxialBehavior {
    CompressionAndTension,
    CompressionOnly,
    TensionOnly,
}

/// Whether two axial members only continue each other at a Vertex, so that they are one bar with no
/// pin there.
fn is_one_bar(vertex: View<'_, Vertex>) -> bool {
    let (store, owners) = (vertex.store(), vertex.store().meeting_at(vertex));
    let towards = |edge: View<Edge>| OrientedEdgeAspect {
        edge: edge.handle(),
        forward: edge.end == vertex.handle(),
    };
    let curves: Vec<Curve> = vertex
        .edges()
        .filter_map(|edge| towards(edge).curve(store).ok())
        .collect();
    owners.len() == 2
        && owners
            .iter()
            .all(|owner| store.cast::<AxialBehavior>(*owner).is_some())
        && matches!(&curves[..], [a, b] if a.tangent_at(a.length()).dot(b.tangent_at(b.length())) < 1e-9 - 1.0)
}

/// The Vertex at which a member starts or ends, unless it is one bar with another there.
pub fn pin(store: Store<'_>, member: Entity, at_start: bool) -> Option<View<'_, Vertex>> {
    let vertices = Path::of(store, store.location(member)?)?.vertices().ok()?;
    store
        .get(*if at_start {
            vertices.first()
        } else {
            vertices.last()
        }?)
        .ok()
        .filter(|end| !is_one_bar(*end))
}

impl Follow for AxialBehavior {
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        cx.tx.set(piece.entity, *self)?;
        let store = cx.tx.store();
        if let Some(pin) = pin(store, piece.entity, true).filter(|_| !piece.is_first()) {
            let message = format!(
                "{} is an axial member, so the cut makes a pin at {pin}",
                store.describe(piece.entity)
            );
            cx.tx.report(
                Finding::warning(codes::ASSUMED, message)
                    .about(store, piece.entity)
                    .at(pin.point),
            );
        }
        Ok(Some(*self))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let has_pin = |(part, _): &(Piece, _)| {
            part.entity != cx.entity()
                && pin(cx.tx.store(), part.entity, !part.is_first()).is_some()
        };
        match parts.first().and_then(|(_, own)| *own) {
            own if parts.iter().any(|(_, other)| *other != own) => Err(cx
                .cannot_merge(parts, "they differ in AxialBehavior")
                .into()),
            _ if parts.iter().any(has_pin) => Err(cx
                .cannot_merge(
                    parts,
                    "they are axial members, and the pin between them would be lost",
                )
                .into()),
            own => Ok(own),
        }
    }
}

pub(crate) fn excludes_resistance(axial: View<'_, AxialBehavior>) -> Result<()> {
    match axial.aspect::<LoadResistance>() {
        Some(_) => Err(axial
            .error(
                codes::CONFLICTING_BEHAVIOR,
                "cannot have both an axial behaviour and a load resistance",
            )
            .into()),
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
    /// It does not bend at all, and carries load only in its plane. This one is SAF's, not the
    /// schema's.
    Membrane,
}

impl Follow for BendingBehavior {}

/// On a curve member: how far its middle is raised above its chord as it is made, in metres. The
/// shape is taken to be a parabola, so each half of a split member has a quarter of it.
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
        let wholes: Vec<f64> = parts
            .iter()
            .map(|(part, own)| own.map_or(0.0, |own| own.0) / part.share().powi(2))
            .collect();
        if wholes
            .iter()
            .any(|whole| (whole - wholes[0]).abs() > 1e-6 * wholes[0].abs())
        {
            return Err(cx
                .cannot_merge(parts, "their cambers are not parts of one curve")
                .into());
        }
        Ok(wholes.first().copied().map(Self))
    }
}
