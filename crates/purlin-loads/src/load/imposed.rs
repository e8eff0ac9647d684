//! Loads that impose a strain or a displacement, and so have no resultant.
//!
//! `share_out` puts the first share in the load's place, and adds the others as new loads. With no
//! shares, the load stays as it is. The size of a share is its part of the old load's aspects, and
//! does not scale its temperatures.

use bevy_ecs::component::Component;
use glam::{DVec2, DVec3};
use purlin_core::internal::{MirrorInternals, is_default};
use purlin_core::{
    AnyHandle, Context, Element, Entity, Event, Fixity, Follow, Handle, Links, Measure, Mirror,
    Result, View, codes,
};
use purlin_structure::internal::finite;
use purlin_structure::{CurveMember, PointSupport, SurfaceMember};
use serde::{Deserialize, Serialize};

use super::hosting::{Hosting, Load};
use super::merging::SurfaceMerge;
use super::mirror::{mirrored_local, mirrored_trace};
use super::reshape::{moved_trace, set_and_warn_of_a_miss};
use super::resize::follow_with_span;
use super::sharing::{
    Share, part_of, reversed_span, share_out, shares_by_area, spans_on_pieces, validate_span,
};
use crate::trace::TraceKind;
use crate::{Force, Trace};

/// A change of temperature of a curve member, in K, given at the four sides of its section.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CurveThermalLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// The member.
    pub host: Handle<CurveMember>,
    /// The fractions of its length between which the change acts.
    #[serde(default = "whole_length")]
    pub span: [f64; 2],
    /// What its place on a curve keeps when the curve gets longer or shorter.
    #[serde(default, skip_serializing_if = "is_default")]
    pub measure: Measure,
    /// At +T.
    pub top: f64,
    /// At -T.
    pub bottom: f64,
    /// At +S.
    pub left: f64,
    /// At -S.
    pub right: f64,
}

/// The span of all of a member, as fractions of its length.
fn whole_length() -> [f64; 2] {
    [0.0, 1.0]
}

impl CurveThermalLoad {
    /// The same change all through the member.
    pub fn new(case: impl Into<Entity>, host: Handle<CurveMember>, change: f64) -> Self {
        Self {
            case: AnyHandle::new(case.into()),
            host,
            span: whole_length(),
            measure: Measure::Fraction,
            top: change,
            bottom: change,
            left: change,
            right: change,
        }
    }

    /// The same change of temperature, on this member and between these fractions of its length.
    fn on(&self, member: Entity, span: [f64; 2]) -> Self {
        Self {
            host: Handle::new(member),
            span,
            ..*self
        }
    }
}

impl Follow for CurveThermalLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        finite(
            "a temperature",
            [self.top, self.bottom, self.left, self.right],
        )?;
        validate_span(self.span)
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            left: self.right,
            right: self.left,
            ..*self
        }))
    }

    /// Keeps the change where it was when its member is split, merged or reversed.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let host = self.host.entity();
        match *event {
            Event::Split { old, pieces, .. } if old == host => {
                let parts = spans_on_pieces(self.span, pieces);
                let shares = parts.iter().map(|part| Share {
                    load: self.on(part.piece, part.on_piece),
                    size: part.size(),
                });
                share_out(shares.collect(), cx)
            }
            Event::Merge { parts, new, .. } if let Some(part) = part_of(parts, host) => {
                // A member that ran against the merged one has been reversed before the merge.
                let span = self.span.map(|end| part.to_whole(end));
                cx.tx.set(cx.entity(), self.on(new, span))
            }
            Event::Reverse(reversed) if reversed == host => {
                // S turns round with R, and T stays.
                let mirrored = Self {
                    span: reversed_span(self.span),
                    measure: self.measure.reversed(),
                    left: self.right,
                    right: self.left,
                    ..*self
                };
                cx.tx.set(cx.entity(), mirrored)
            }
            Event::Resize { resize, .. } => {
                follow_with_span(self.span, self.measure, resize, cx, |kept| {
                    self.on(host, kept.on_curve)
                })
            }
            // Any other merge points the links at the merged element. Any other event changes
            // nothing.
            _ => cx.repoint(self, event),
        }
    }
}

/// A change of temperature of a surface member, in K, given at its two faces.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceThermalLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// The member.
    pub host: Handle<SurfaceMember>,
    /// Its outline along the member's R and S, unless it covers all of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub within: Option<Trace<DVec2>>,
    /// At +T.
    pub top: f64,
    /// At -T.
    pub bottom: f64,
}

impl SurfaceThermalLoad {
    /// A change all over the member.
    pub fn new(
        case: impl Into<Entity>,
        host: Handle<SurfaceMember>,
        top: f64,
        bottom: f64,
    ) -> Self {
        Self {
            case: AnyHandle::new(case.into()),
            host,
            within: None,
            top,
            bottom,
        }
    }
}

impl Follow for SurfaceThermalLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        finite("a temperature", [self.top, self.bottom])?;
        if let Some(outline) = &self.within {
            outline.validate(TraceKind::Outline)?;
        }
        Ok(())
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            within: self.within.as_ref().map(mirrored_trace),
            ..self.clone()
        }))
    }

    /// The pieces of a surface keep its origin and axes, so the load goes to each unchanged. Its
    /// outline goes with any moved Edges that it lies along.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { old, pieces, .. } if old == self.host.entity() => {
                let load_on = |piece: AnyHandle| Self {
                    host: Handle::new(piece.entity()),
                    ..self.clone()
                };
                // A piece gets a share only if the outline covers some of it, openings included.
                // With no outline, every piece does.
                let shares = shares_by_area(cx.tx.store(), self.within.as_ref(), pieces, load_on)?;
                share_out(shares, cx)
            }
            Event::Merge { parts, new, .. }
                if let Some(merge) = SurfaceMerge::of(parts, new, self.host.entity()) =>
            {
                merge.carry_area(self, cx)
            }
            Event::Reshape { edges, .. } if let Some(outline) = &self.within => {
                // The outline stays as it is if moving it would not give a valid one. A miss is
                // found only by way of a resultant, and a thermal load has none, so it draws no
                // warning.
                let within = Some(moved_trace(edges, outline, TraceKind::Outline)?);
                set_and_warn_of_a_miss(
                    Self {
                        within,
                        ..self.clone()
                    },
                    cx,
                )
            }
            // Any other merge points the links at the merged element. Any other event changes
            // nothing.
            _ => cx.repoint(self, event),
        }
    }
}

/// A settlement or rotation of a point support, in its own axes, in metres and radians.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SupportDisplacement {
    /// Its case or group.
    pub case: AnyHandle,
    /// The support.
    pub host: Handle<PointSupport>,
    /// Along R, S and T.
    #[serde(default, skip_serializing_if = "is_default")]
    pub translation: DVec3,
    /// About R, S and T.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: DVec3,
}

impl SupportDisplacement {
    /// A displacement of a support.
    pub fn new(
        case: impl Into<Entity>,
        host: Handle<PointSupport>,
        translation: DVec3,
        rotation: DVec3,
    ) -> Self {
        Self {
            case: AnyHandle::new(case.into()),
            host,
            translation,
            rotation,
        }
    }

    /// Translations, then rotations.
    pub fn to_array(&self) -> [f64; 6] {
        let along = self.translation;
        let about = self.rotation;
        [along.x, along.y, along.z, about.x, about.y, about.z]
    }
}

impl Follow for SupportDisplacement {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        finite("a displacement", self.to_array())
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        // A translation is mirrored as a force is, and a rotation as a moment is.
        let movement = Force {
            force: self.translation,
            moment: self.rotation,
        };
        let image = mirrored_local(movement, mirror.signs(cx.tx.get(self.host)?.axes));
        Ok(Some(Self {
            translation: image.force,
            rotation: image.moment,
            ..*self
        }))
    }
}

/// The rule that a support is moved only in directions in which it is not released.
pub(super) fn moves_what_is_held(load: View<'_, SupportDisplacement>) -> Result<()> {
    let support = load.store().get(load.host)?;
    // Both lists are along R, S and T of the support, and then about them.
    let mut freedoms = load.to_array().into_iter().zip(support.fixities.to_array());
    if freedoms.any(|(movement, fixity)| movement != 0.0 && fixity == Fixity::Released) {
        let fault = format!("moves {support} in a direction in which it is free");
        return Err(load.error(codes::BAD_VALUE, fault).into());
    }
    Ok(())
}

/// Makes each of these types a kind of element with its own name, and a [`Load`].
macro_rules! imposed_loads {
    ($($name:ident),*) => {$(
        impl Element for $name {
            const KIND: &'static str = stringify!($name);
        }

        impl Load for $name {
            fn case(&self) -> AnyHandle {
                self.case
            }

            /// The type of the handle already says what the host is.
            fn hosting(&self) -> Option<Hosting> {
                None
            }
        }
    )*};
}

imposed_loads!(CurveThermalLoad, SurfaceThermalLoad, SupportDisplacement);
