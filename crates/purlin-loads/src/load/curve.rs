use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{MotionInternals, is_default};
use purlin_core::{
    AnyHandle, Context, Element, Entity, Event, Follow, Links, Motion, Piece, Result,
};
use purlin_structure::DefinedSurface;
use purlin_structure::internal::DefinedSurfaceInternals;
use serde::{Deserialize, Serialize};

use super::{
    CURVES, Eccentricity, Load, SURFACES, part_of, reshape, reversed_span, share_out,
    spans_on_pieces, validate_span,
};
use crate::internal::CurveVariationInternals;
use crate::trace::{spans_on, stretch_of, without};
use crate::{CoordinateSystem, CurveVariation, Trace};

/// Where on its host a curve load acts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CurveLocation {
    /// Between two fractions of the length of a curve member or support.
    Curve(f64, f64),
    /// Along a line on a surface member, support or panel. It acts where that line is on the
    /// surface.
    Surface(Trace<DVec2>),
}

/// The whole length of a curve.
impl Default for CurveLocation {
    fn default() -> Self {
        Self::Curve(0.0, 1.0)
    }
}

/// A load along a line.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CurveLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// What it is on.
    pub host: AnyHandle,
    /// Where on that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: CurveLocation,
    /// Its values, for each metre.
    pub value: CurveVariation,
    /// The axes of its values.
    #[serde(default, skip_serializing_if = "is_default")]
    pub system: CoordinateSystem,
    /// Where across the host.
    #[serde(default, skip_serializing_if = "is_default")]
    pub eccentricity: Eccentricity,
}

impl CurveLoad {
    /// A load along the whole of a curve, in the model's axes.
    pub fn new(
        case: impl Into<Entity>,
        host: impl Into<Entity>,
        value: impl Into<CurveVariation>,
    ) -> Self {
        let (case, host, (at, system, eccentricity)) = (
            AnyHandle::new(case.into()),
            AnyHandle::new(host.into()),
            Default::default(),
        );
        Self {
            case,
            host,
            at,
            value: value.into(),
            system,
            eccentricity,
        }
    }

    /// The same load somewhere else on its host.
    pub fn at(self, at: CurveLocation) -> Self {
        Self { at, ..self }
    }

    /// The same load with its values in other axes.
    pub fn in_system(self, system: CoordinateSystem) -> Self {
        Self { system, ..self }
    }

    /// A stretch on the cut goes to the first piece that has it, and one on no piece stays with the
    /// first of all.
    fn across_pieces(
        &self,
        trace: &Trace<DVec2>,
        pieces: &[Piece],
        cx: &Context,
    ) -> Result<Vec<(Self, f64)>> {
        let (chain, mut taken, mut homes) = (trace.chain()?, Vec::new(), Vec::new());
        for (piece, solid) in [true, false]
            .into_iter()
            .flat_map(|solid| pieces.iter().map(move |piece| (piece, solid)))
        {
            let surface = DefinedSurface::of(cx.tx.store(), piece.entity)?;
            let faces = if solid {
                surface.solid_faces()
            } else {
                surface.sheet.faces.to_vec()
            };
            let own = without(spans_on(&chain, &surface.flat_boundary(&faces)?), &taken);
            homes.extend(own.iter().map(|span| (AnyHandle::new(piece.entity), *span)));
            taken.extend(own);
        }
        homes.extend(
            without(vec![[0.0, chain.length()]], &taken)
                .into_iter()
                .map(|span| (self.host, span)),
        );
        homes.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        let share = |run: &[(AnyHandle, [f64; 2])]| {
            let span = [run[0].1[0], run[run.len() - 1].1[1]];
            let (at, value) = (
                CurveLocation::Surface(Trace::along(&stretch_of(&chain, span))),
                self.value.part(span.map(|end| end / chain.length())),
            );
            let whole = run.len() == homes.len();
            (
                if whole {
                    Self {
                        host: run[0].0,
                        ..self.clone()
                    }
                } else {
                    Self {
                        host: run[0].0,
                        at,
                        value,
                        ..self.clone()
                    }
                },
                span[1] - span[0],
            )
        };
        Ok(homes.chunk_by(|a, b| a.0 == b.0).map(share).collect())
    }
}

impl Element for CurveLoad {
    const KIND: &'static str = "CurveLoad";
}

impl Load for CurveLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)> {
        Some((
            self.host,
            if matches!(self.at, CurveLocation::Curve(..)) {
                CURVES
            } else {
                SURFACES
            },
            self.eccentricity,
        ))
    }
}

impl Follow for CurveLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value
            .validate()
            .and(self.system.validate())
            .and(self.eccentricity.validate())?;
        match &self.at {
            CurveLocation::Curve(from, to) => validate_span([*from, *to]),
            CurveLocation::Surface(trace) => trace.validate(false),
        }
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        let (system, turn) = self.system.moved(motion);
        Ok(motion.turns().then(|| Self {
            system,
            value: self.value.map(turn),
            ..self.clone()
        }))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let on = |host: AnyHandle, [from, to]: [f64; 2]| Self {
            host,
            at: CurveLocation::Curve(from, to),
            ..self.clone()
        };
        let shares = match (*event, &self.at) {
            (Event::Split { old, pieces, .. }, &CurveLocation::Curve(from, to))
                if old == self.host.entity() =>
            {
                let share = |(host, span, part): (_, _, [f64; 2])| {
                    (
                        Self {
                            value: self.value.part(part),
                            ..on(host, span)
                        },
                        part[1] - part[0],
                    )
                };
                spans_on_pieces([from, to], pieces)
                    .into_iter()
                    .map(share)
                    .collect()
            }
            (Event::Split { old, pieces, .. }, CurveLocation::Surface(trace))
                if old == self.host.entity() =>
            {
                self.across_pieces(trace, pieces, cx)?
            }
            (Event::Merge { parts, new, .. }, &CurveLocation::Curve(from, to))
                if let Some(part) = part_of(parts, self.host) =>
            {
                vec![(
                    on(
                        AnyHandle::new(new),
                        [from, to].map(|end| part.to_whole(end)),
                    ),
                    1.0,
                )]
            }
            (Event::Reverse(host), &CurveLocation::Curve(from, to))
                if host == self.host.entity() =>
            {
                let (value, eccentricity) = (
                    self.value.reversed().map(|v| self.system.reversed(v)),
                    self.eccentricity.reversed(),
                );
                vec![(
                    Self {
                        value,
                        eccentricity,
                        ..on(self.host, reversed_span([from, to]))
                    },
                    1.0,
                )]
            }
            (Event::Reshape { edges, .. }, CurveLocation::Surface(trace)) => {
                let at = CurveLocation::Surface(reshape::trace(edges, trace, false)?);
                return reshape::settle(Self { at, ..self.clone() }, cx);
            }
            _ => return cx.repoint(self, event),
        };
        share_out(shares, cx)
    }
}
