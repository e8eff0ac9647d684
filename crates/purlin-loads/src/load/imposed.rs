//! Loads that impose a strain or a displacement, and so have no resultant.

use bevy_ecs::component::Component;
use glam::{DVec2, DVec3};
use purlin_core::internal::is_default;
use purlin_core::{
    AnyHandle, Context, Element, Entity, Event, Fixity, Follow, Handle, Links, Result, View, codes,
};
use purlin_structure::internal::finite;
use purlin_structure::{CurveMember, PointSupport, SurfaceMember};
use serde::{Deserialize, Serialize};

use super::{
    Eccentricity, Load, part_of, pieces_under, reshape, reversed_span, share_out, spans_on_pieces,
    validate_span,
};
use crate::Trace;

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
    /// At +T.
    pub top: f64,
    /// At -T.
    pub bottom: f64,
    /// At +S.
    pub left: f64,
    /// At -S.
    pub right: f64,
}

fn whole_length() -> [f64; 2] {
    [0.0, 1.0]
}

impl CurveThermalLoad {
    /// The same change all through the member.
    pub fn new(case: impl Into<Entity>, host: Handle<CurveMember>, change: f64) -> Self {
        let case = AnyHandle::new(case.into());
        Self {
            case,
            host,
            span: whole_length(),
            top: change,
            bottom: change,
            left: change,
            right: change,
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
        )
        .and(validate_span(self.span))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let on = |host: Entity, span| Self {
            host: Handle::new(host),
            span,
            ..*self
        };
        let shares = match *event {
            Event::Split { old, pieces, .. } if old == self.host.entity() => {
                spans_on_pieces(self.span, pieces)
                    .into_iter()
                    .map(|(host, span, [a, b])| (on(host.entity(), span), b - a))
                    .collect()
            }
            Event::Merge { parts, new, .. }
                if let Some(part) = part_of(parts, AnyHandle::new(self.host.entity())) =>
            {
                vec![(on(new, self.span.map(|end| part.to_whole(end))), 1.0)]
            }
            Event::Reverse(host) if host == self.host.entity() => {
                vec![(
                    Self {
                        left: self.right,
                        right: self.left,
                        ..on(host, reversed_span(self.span))
                    },
                    1.0,
                )]
            }
            _ => return cx.repoint(self, event),
        };
        share_out(shares, cx)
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
        self.within
            .iter()
            .try_for_each(|outline| outline.validate(true))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        match *event {
            Event::Split { old, pieces, .. } if old == self.host.entity() => {
                let under = pieces_under(cx.tx.store(), self.within.as_ref(), pieces)?.into_iter();
                share_out(
                    under
                        .map(|(host, area)| {
                            (
                                Self {
                                    host: Handle::new(host.entity()),
                                    ..self.clone()
                                },
                                area,
                            )
                        })
                        .collect(),
                    cx,
                )
            }
            Event::Reshape { edges, .. } if let Some(outline) = &self.within => reshape::settle(
                Self {
                    within: Some(reshape::trace(edges, outline, true)?),
                    ..self.clone()
                },
                cx,
            ),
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
        std::array::from_fn(|index| [self.translation, self.rotation][index / 3][index % 3])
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
}

pub(super) fn moves_what_is_held(load: View<'_, SupportDisplacement>) -> Result<()> {
    let support = load.store().get(load.host)?;
    if load
        .to_array()
        .into_iter()
        .zip(support.fixities.to_array())
        .any(|(value, held)| value != 0.0 && held == Fixity::Released)
    {
        return Err(load
            .error(
                codes::BAD_VALUE,
                format!("moves {support} in a direction in which it is free"),
            )
            .into());
    }
    Ok(())
}

macro_rules! imposed {
    ($($name:ident),*) => {$(
        impl Element for $name {
            const KIND: &'static str = stringify!($name);
        }

        impl Load for $name {
            fn case(&self) -> AnyHandle {
                self.case
            }

            /// The type of the handle already says what the host is.
            fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)> {
                None
            }
        }
    )*};
}

imposed!(CurveThermalLoad, SurfaceThermalLoad, SupportDisplacement);
