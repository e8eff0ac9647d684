//! Loads along lines.
//!
//! `share_out` puts the first share in the load's place, and adds the others as new loads. With no
//! shares, the load stays as it is. The size of a share is its part of the old load's aspects, and
//! does not scale its values.

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{MotionInternals, is_default};
use purlin_core::{
    AnyHandle, Chain, Context, Element, Entity, Event, Follow, Links, Measure, Mirror, Motion,
    Piece, Result, Store,
};
use serde::{Deserialize, Serialize};

use super::eccentricity::Eccentricity;
use super::hosting::{CURVES, Hosting, Load, SURFACES};
use super::merging::SurfaceMerge;
use super::mirror::{mirrored_trace, value_mirror};
use super::reshape::{moved_trace, set_and_warn_of_a_miss};
use super::resize::follow_with_span;
use super::sharing::{
    Share, footprint, part_of, reversed_span, share_out, solid_boundary, spans_on_pieces,
    validate_span,
};
use crate::spans::{spans_on, stretch_of, subtract_spans};
use crate::trace::TraceKind;
use crate::variation::CurveVariationInternals;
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
    /// Where on its host it acts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: CurveLocation,
    /// What its place on a curve keeps when the curve gets longer or shorter.
    #[serde(default, skip_serializing_if = "is_default")]
    pub measure: Measure,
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
        Self {
            case: AnyHandle::new(case.into()),
            host: AnyHandle::new(host.into()),
            at: CurveLocation::default(),
            measure: Measure::Fraction,
            value: value.into(),
            system: CoordinateSystem::Global,
            eccentricity: Eccentricity::None,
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

    /// The same load between two fractions of a curve member or support.
    fn on_curve(&self, host: Entity, [from, to]: [f64; 2]) -> Self {
        Self {
            host: AnyHandle::new(host),
            at: CurveLocation::Curve(from, to),
            ..self.clone()
        }
    }

    /// The load that acts as before when its curve has been reversed. `span` is where the load was,
    /// as fractions of the curve's length. Reversing turns R and S round and leaves T, so values in
    /// local axes and the eccentricity are turned to match.
    fn on_reversed_curve(&self, span: [f64; 2]) -> Self {
        Self {
            value: self
                .value
                .reversed()
                .map(|value| self.system.reversed_value(value)),
            eccentricity: self.eccentricity.reversed(),
            measure: self.measure.reversed(),
            ..self.on_curve(self.host.entity(), reversed_span(span))
        }
    }

    /// A load for each piece of a split curve that the load's span reaches, with its part of the
    /// values. `span` is in fractions of the whole curve.
    fn on_split_curve(&self, span: [f64; 2], pieces: &[Piece]) -> Vec<Share<Self>> {
        let mut shares = Vec::new();
        // `on_piece` is in fractions of the piece, and `of_load` in fractions of the load's span,
        // as the places of its values are.
        for part in spans_on_pieces(span, pieces) {
            let load = Self {
                value: self.value.part(part.of_load),
                ..self.on_curve(part.piece, part.on_piece)
            };
            shares.push(Share {
                load,
                size: part.size(),
            });
        }
        shares
    }

    /// A load for each unbroken run of its line on one piece of a split surface, with its part of
    /// the values. A line that is all on one piece only changes its host. The pieces keep the
    /// origin and the axes of the whole.
    fn on_split_surface(
        &self,
        store: Store<'_>,
        trace: &Trace<DVec2>,
        pieces: &[Piece],
    ) -> Result<Vec<Share<Self>>> {
        let line = trace.chain()?;
        let stretches = stretches_on_pieces(store, &line, pieces, self.host)?;
        let mut shares = Vec::new();
        for run in stretches.chunk_by(|a, b| a.host == b.host) {
            let from = run[0].from;
            let to = run[run.len() - 1].to;
            let mut load = Self {
                host: run[0].host,
                ..self.clone()
            };
            // A run that is the whole line keeps the trace and the values as they are.
            if run.len() < stretches.len() {
                load.at = CurveLocation::Surface(Trace::along(&stretch_of(&line, [from, to])));
                load.value = self.value.part([from, to].map(|end| end / line.length()));
            }
            shares.push(Share {
                load,
                size: to - from,
            });
        }
        Ok(shares)
    }
}

/// A stretch of a load's line, with the surface that it goes to.
struct HostedStretch {
    host: AnyHandle,
    /// The distance of its start along the line, in metres.
    from: f64,
    /// The distance of its end.
    to: f64,
}

/// All of a flat line, in order, as stretches that each go to one piece of a split surface.
///
/// A stretch goes to the first piece that is solid under it, or else to the first that has it in an
/// opening. One that is on no piece stays with `old_host`.
fn stretches_on_pieces(
    store: Store<'_>,
    line: &Chain,
    pieces: &[Piece],
    old_host: AnyHandle,
) -> Result<Vec<HostedStretch>> {
    let mut stretches = Vec::new();
    let mut taken = Vec::new();
    // The first boundary leaves out the openings of a piece, and the second takes them in.
    for boundary_of in [solid_boundary, footprint] {
        for piece in pieces {
            let host = AnyHandle::new(piece.entity);
            // These are distances in metres along the line. What runs beside the boundary, within 1
            // mm of it, counts as on the piece.
            let on_piece = spans_on(line, &boundary_of(store, piece.entity)?);
            for [from, to] in subtract_spans(on_piece, &taken) {
                stretches.push(HostedStretch { host, from, to });
                taken.push([from, to]);
            }
        }
    }
    for [from, to] in subtract_spans(vec![[0.0, line.length()]], &taken) {
        stretches.push(HostedStretch {
            host: old_host,
            from,
            to,
        });
    }
    stretches.sort_by(|a, b| a.from.total_cmp(&b.from));
    Ok(stretches)
}

impl Element for CurveLoad {
    const KIND: &'static str = "CurveLoad";
}

impl Load for CurveLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<Hosting> {
        let kinds = match self.at {
            CurveLocation::Curve(..) => CURVES,
            CurveLocation::Surface(_) => SURFACES,
        };
        Some(Hosting {
            host: self.host,
            kinds,
            eccentricity: self.eccentricity,
        })
    }
}

impl Follow for CurveLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value.validate()?;
        self.system.validate()?;
        self.eccentricity.validate()?;
        match &self.at {
            CurveLocation::Curve(from, to) => validate_span([*from, *to]),
            CurveLocation::Surface(trace) => trace.validate(TraceKind::Line),
        }
    }

    /// Its place is given on its host, so only a turn changes anything: its values and its system.
    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        if !motion.turns() {
            return Ok(None);
        }
        let turn = |value| self.system.moved_value(value, motion);
        Ok(Some(Self {
            system: self.system.moved(motion),
            value: self.value.map(turn),
            ..self.clone()
        }))
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        let image_of = value_mirror(cx.tx.store(), Some(self.host.entity()), self.system, mirror);
        let at = match &self.at {
            CurveLocation::Surface(trace) => CurveLocation::Surface(mirrored_trace(trace)),
            on_curve => on_curve.clone(),
        };
        Ok(Some(Self {
            at,
            value: self.value.map(image_of),
            system: self.system.mirrored(mirror),
            eccentricity: self.eccentricity.reversed(),
            ..self.clone()
        }))
    }

    /// Keeps the load acting where and as it did when its host is split, merged or reversed. On a
    /// surface, it goes with any moved Edges that it lies along.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let host = self.host.entity();
        match (*event, &self.at) {
            (Event::Split { old, pieces, .. }, &CurveLocation::Curve(from, to)) if old == host => {
                share_out(self.on_split_curve([from, to], pieces), cx)
            }
            (Event::Split { old, pieces, .. }, CurveLocation::Surface(trace)) if old == host => {
                share_out(self.on_split_surface(cx.tx.store(), trace, pieces)?, cx)
            }
            (Event::Merge { parts, new, .. }, &CurveLocation::Curve(from, to))
                if let Some(part) = part_of(parts, host) =>
            {
                // A member that ran against the merged one has been reversed before the merge.
                let span = [from, to].map(|end| part.to_whole(end));
                cx.tx.set(cx.entity(), self.on_curve(new, span))
            }
            (Event::Merge { parts, new, .. }, CurveLocation::Surface(trace))
                if let Some(merge) = SurfaceMerge::of(parts, new, host) =>
            {
                merge.carry_line(self, trace, cx)
            }
            (Event::Reverse(reversed), &CurveLocation::Curve(from, to)) if reversed == host => {
                cx.tx.set(cx.entity(), self.on_reversed_curve([from, to]))
            }
            (Event::Resize { resize, .. }, &CurveLocation::Curve(from, to)) => {
                follow_with_span([from, to], self.measure, resize, cx, |kept| Self {
                    value: self.value.part(kept.of_load),
                    ..self.on_curve(host, kept.on_curve)
                })
            }
            (Event::Reshape { edges, .. }, CurveLocation::Surface(trace)) => {
                // The trace stays as it is if it lay along none of the moved Edges, or if moving it
                // would not give a valid line.
                let at = CurveLocation::Surface(moved_trace(edges, trace, TraceKind::Line)?);
                set_and_warn_of_a_miss(Self { at, ..self.clone() }, cx)
            }
            // Any other merge points the links at the merged element. Any other event changes
            // nothing.
            _ => cx.repoint(self, event),
        }
    }
}
