//! The optional behaviour aspects of members. The schema's `Unset` is the absence of the component.

use bevy_ecs::component::Component;
use purlin_core::{
    Context, Curve, Edge, Entity, Finding, Follow, OrientedEdgeAspect, Path, Piece, ReleaseAt,
    Result, Store, Vertex, View, codes,
};
use purlin_structure::internal::{Behaviors, finite};
use purlin_structure::{SurfaceMember, SurfaceType};
use purlin_topology::TopologyQueries;
use serde::{Deserialize, Serialize};

/// Two directions are opposite if the cosine of the angle between them is within this of -1. That
/// allows a kink of about 45 µrad.
const OPPOSITE_COSINE: f64 = 1e-9;

/// Two cambers that differ by no more than this fraction are the same.
const SAME_CAMBER: f64 = 1e-6;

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
    let store = vertex.store();
    // These are the members, supports and other elements that lie on the Vertex or on its Edges.
    // So a support or a third member makes a pin. A load is not among them, and does not.
    let owners = store.meeting_at(vertex);
    let is_axial = |owner: &Entity| store.cast::<AxialBehavior>(*owner).is_some();
    if owners.len() != 2 || !owners.iter().all(is_axial) {
        return false;
    }
    let towards_vertex = |edge: View<Edge>| OrientedEdgeAspect {
        edge: edge.handle(),
        forward: edge.end == vertex.handle(),
    };
    // Each Edge is turned to run towards the Vertex, so two that continue each other arrive from
    // opposite directions. An Edge whose shape does not fit its ends is left out.
    let arriving: Vec<Curve> = vertex
        .edges()
        .filter_map(|edge| towards_vertex(edge).curve(store).ok())
        .collect();
    let [first, second] = &arriving[..] else {
        return false;
    };
    let final_direction = |curve: &Curve| curve.tangent_at(curve.length());
    final_direction(first).dot(final_direction(second)) < OPPOSITE_COSINE - 1.0
}

/// One of the two ends of a curve member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberEnd {
    /// Where its Path starts.
    Start,
    /// Where its Path ends.
    End,
}

/// The Vertex at which a member starts or ends. `None` if the member is one bar with another there,
/// or if it does not lie on a Path.
pub fn pin(store: Store<'_>, member: Entity, end: MemberEnd) -> Option<View<'_, Vertex>> {
    let vertices = Path::of(store, store.location(member)?)?.vertices().ok()?;
    let vertex = match end {
        MemberEnd::Start => vertices.first()?,
        MemberEnd::End => vertices.last()?,
    };
    let vertex = store.get(*vertex).ok()?;
    if is_one_bar(vertex) {
        None
    } else {
        Some(vertex)
    }
}

impl Follow for AxialBehavior {
    /// Each piece is axial too, with a warning if that leaves a pin at the cut before it.
    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        // The piece must be axial before it can be seen to be one bar with the piece before.
        cx.tx.set(piece.entity, *self)?;
        let store = cx.tx.store();
        // The first piece is the one that starts where the whole does, so it has no cut before it.
        if !piece.is_first()
            && let Some(pin) = pin(store, piece.entity, MemberEnd::Start)
        {
            let member = store.describe(piece.entity);
            let message = format!("{member} is an axial member, so the cut makes a pin at {pin}");
            let warning = Finding::warning(codes::ASSUMED, message);
            cx.tx
                .report(warning.about(store, piece.entity).at(pin.point));
        }
        Ok(Some(*self))
    }

    /// Refused unless the parts behave alike, and have no pin between them.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let behavior = parts.first().and_then(|(_, behavior)| *behavior);
        if parts.iter().any(|(_, other)| *other != behavior) {
            return Err(cx
                .cannot_merge(parts, "they differ in AxialBehavior")
                .into());
        }
        // The joint is looked for on the parts that do not live on as the merged member. It is at
        // the end of the first part, and at the start of any other.
        let has_pin_at_joint = |part: &Piece| {
            let end = if part.is_first() {
                MemberEnd::End
            } else {
                MemberEnd::Start
            };
            part.entity != cx.entity() && pin(cx.tx.store(), part.entity, end).is_some()
        };
        if parts.iter().any(|(part, _)| has_pin_at_joint(part)) {
            let reason = "they are axial members, and the pin between them would be lost";
            return Err(cx.cannot_merge(parts, reason).into());
        }
        Ok(behavior)
    }
}

/// The rule that an axial member has no [`LoadResistance`].
pub(crate) fn excludes_resistance(axial: View<'_, AxialBehavior>) -> Result<()> {
    if axial.aspect::<LoadResistance>().is_some() {
        let fault = "cannot have both an axial behaviour and a load resistance";
        return Err(axial.error(codes::CONFLICTING_BEHAVIOR, fault).into());
    }
    Ok(())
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

/// Whether it is a steel deck, bare or with a filling.
pub fn is_deck(surface_type: Option<&SurfaceType>) -> bool {
    matches!(
        surface_type,
        Some(SurfaceType::SteelDeck { .. } | SurfaceType::CompositeDeck { .. })
    )
}

/// How a member bends. Unless it says, a deck spans along its ribs, and anything else both ways.
pub fn bending_of(member: View<'_, SurfaceMember>) -> BendingBehavior {
    let by_type = if is_deck(member.body.surface_type.as_ref()) {
        BendingBehavior::OneWay
    } else {
        BendingBehavior::TwoWay
    };
    member.aspect().copied().unwrap_or(by_type)
}

/// What these aspects mean for the joints between members.
pub(crate) const BEHAVIORS: Behaviors = Behaviors {
    is_non_structural: |store, member| {
        store.cast::<LoadResistance>(member).as_deref() == Some(&LoadResistance::NonStructural)
    },
    is_membrane: |member| {
        let bending = bending_of(member);
        matches!(bending, BendingBehavior::OneWay | BendingBehavior::Membrane)
            || matches!(
                member.body.surface_type,
                Some(SurfaceType::SteelDeck { .. })
            )
    },
    has_pin: |member, at| {
        let end = match at {
            ReleaseAt::Start => MemberEnd::Start,
            _ => MemberEnd::End,
        };
        member.aspect::<AxialBehavior>().is_some()
            && pin(member.store(), member.entity(), end).is_some()
    },
};

/// On a curve member: how far its middle is raised above its chord as it is made, in metres. The
/// shape is taken to be a parabola, so each half of a split member has a quarter of it.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct Camber(pub f64);

impl Follow for Camber {
    fn validate(&self) -> Result<()> {
        let Self(rise) = *self;
        finite("the camber", [rise])
    }

    /// The rise of a parabola above a chord goes with the square of the chord's length.
    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        let Self(rise) = self;
        Ok(Some(Self(rise * piece.share().powi(2))))
    }

    /// Each part implies a camber of the whole: its own camber, over the square of its share of the
    /// length. A part with no camber implies zero. Refused unless the implied cambers agree.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let mut implied_rises = parts.iter().map(|(part, camber)| {
            let rise = camber.map_or(0.0, |Self(rise)| rise);
            rise / part.share().powi(2)
        });
        let Some(first) = implied_rises.next() else {
            return Ok(None);
        };
        if implied_rises.any(|rise| (rise - first).abs() > SAME_CAMBER * first.abs()) {
            let reason = "their cambers are not parts of one curve";
            return Err(cx.cannot_merge(parts, reason).into());
        }
        Ok(Some(Self(first)))
    }
}
