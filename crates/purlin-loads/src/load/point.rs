use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{ROUNDING, is_default, tidy};
use purlin_core::{
    AnyHandle, Context, Element, Entity, Event, Follow, Links, Motion, Piece, Result, Store,
};
use purlin_structure::DefinedCurve;
use purlin_structure::internal::{
    DefinedCurveInternals, DefinedSurfaceInternals, finite, fraction, positive, require,
};
use serde::{Deserialize, Serialize};

use super::{CURVES, Eccentricity, Load, POINTS, SURFACES, footprint, part_of, reshape, share_out};
use crate::internal::EccentricityInternals;
use crate::trace::rests_on;
use crate::{CoordinateSystem, Force};

/// Where on its host a point load acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PointLocation {
    /// The host is a Vertex or a point support.
    #[default]
    Point,
    /// At a fraction of the length of a curve member or support. At a kink or a step it is on the
    /// stretch after.
    Curve(f64),
    /// The same, but on the stretch before the kink or step.
    CurveBefore(f64),
    /// At a place along the R and S of a surface member, support or panel.
    Surface(DVec2),
}

impl PointLocation {
    /// The fraction, if the host is a curve.
    pub fn fraction(self) -> Option<f64> {
        if let Self::Curve(at) | Self::CurveBefore(at) = self {
            Some(at)
        } else {
            None
        }
    }

    fn is_before(self) -> bool {
        matches!(self, Self::CurveBefore(_))
    }

    /// How far on to look for the stretch that it is on, so that rounding does not take it across a
    /// kink or a step.
    fn ahead(self) -> f64 {
        if self.is_before() {
            -ROUNDING
        } else {
            ROUNDING
        }
    }
}

/// Further copies of a point load along its curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Repeat {
    /// How many there are in all, from 2 to 10,000.
    pub count: u32,
    /// The fraction of the host's length from one to the next.
    pub spacing: f64,
}

/// A force or moment at a point.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PointLoad {
    /// Its case or group.
    pub case: AnyHandle,
    /// What it is on.
    pub host: AnyHandle,
    /// Where on that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: PointLocation,
    /// Its value.
    pub value: Force,
    /// The axes of its value.
    #[serde(default, skip_serializing_if = "is_default")]
    pub system: CoordinateSystem,
    /// Where across the host.
    #[serde(default, skip_serializing_if = "is_default")]
    pub eccentricity: Eccentricity,
    /// Further copies.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeat: Option<Repeat>,
}

impl PointLoad {
    /// A load in the model's axes.
    pub fn new(
        case: impl Into<Entity>,
        host: impl Into<Entity>,
        at: PointLocation,
        value: Force,
    ) -> Self {
        let (case, host) = (AnyHandle::new(case.into()), AnyHandle::new(host.into()));
        Self {
            case,
            host,
            at,
            value,
            system: CoordinateSystem::Global,
            eccentricity: Eccentricity::None,
            repeat: None,
        }
    }

    /// `count` copies from a fraction of a host on. `before` is kept only if the host is not smooth
    /// at one of them.
    fn relocated(
        &self,
        cx: &Context,
        host: Entity,
        first: f64,
        repeat: Repeat,
        before: bool,
    ) -> Result<Self> {
        let (host, repeat) = (
            AnyHandle::new(host),
            Some(repeat).filter(|repeat| repeat.count > 1),
        );
        let load = Self {
            host,
            at: PointLocation::Curve(first.clamp(0.0, 1.0)),
            repeat,
            ..self.clone()
        };
        if !before {
            return Ok(load);
        }
        let sides = [
            load.curve(cx.tx.store())?.looking(-ROUNDING),
            load.curve(cx.tx.store())?,
        ];
        let (point, length) = (self.eccentricity.in_section().0, sides[0].length());
        let is_abrupt = |at: f64| {
            let [a, b] = sides.each_ref().map(|side| {
                (
                    side.eccentricity(at, point).unwrap_or_default(),
                    side.axes_at(at).r(),
                )
            });
            a.0.distance(b.0) > 1e-7 || a.1.distance(b.1) > 1e-7
        };
        let before = load
            .fractions()
            .any(|fraction| is_abrupt(fraction * length));
        Ok(Self {
            at: if before {
                PointLocation::CurveBefore(first.clamp(0.0, 1.0))
            } else {
                load.at
            },
            ..load
        })
    }

    /// A row of copies is on one side of every kink, so it is cut where its copies are on different
    /// sides. One on the joint stays on the side of its own part.
    fn on_merged(&self, part: &Piece, new: Entity, cx: &Context) -> Result<Vec<(Self, f64)>> {
        let (spacing, mut rows) = (
            self.repeat
                .map_or(0.0, |repeat| repeat.spacing * part.share()),
            Vec::<(f64, u32, Option<bool>)>::new(),
        );
        // A little wider than the reach of a kink.
        let joint =
            2.0 * ROUNDING / (DefinedCurve::of(cx.tx.store(), new)?.length() * part.share());
        for fraction in self.fractions() {
            let at = part.to_whole(fraction);
            let alone = self.relocated(cx, new, at, Repeat { count: 1, spacing }, true)?;
            let side = alone
                .at
                .is_before()
                .then_some(fraction > 1.0 - joint || (self.at.is_before() && fraction > joint));
            match rows.last_mut() {
                Some((_, count, own)) if side.zip(*own).is_none_or(|(a, b)| a == b) => {
                    (*count, *own) = (*count + 1, own.or(side));
                }
                _ => rows.push((at, 1, side)),
            }
        }
        let row = |(first, count, side): (f64, u32, Option<bool>)| {
            Ok((
                self.relocated(
                    cx,
                    new,
                    first,
                    Repeat { count, spacing },
                    side == Some(true),
                )?,
                f64::from(count),
            ))
        };
        rows.into_iter().map(row).collect()
    }

    fn along_pieces(&self, pieces: &[Piece], cx: &Context) -> Result<Vec<(Self, f64)>> {
        let lengths = pieces
            .iter()
            .map(|piece| Ok(DefinedCurve::of(cx.tx.store(), piece.entity)?.length()));
        let (before, margin) = (
            self.at.is_before(),
            self.at.ahead() / lengths.sum::<Result<f64>>()?,
        );
        let home = |fraction: f64| {
            pieces
                .iter()
                .rposition(|piece| piece.span.start <= fraction + margin)
                .unwrap_or(0)
        };
        let fractions: Vec<f64> = self.fractions().collect();
        let share = |run: &[f64]| {
            let piece = &pieces[home(run[0])];
            let repeat = Repeat {
                count: run.len() as u32,
                spacing: self.repeat.map_or(0.0, |r| r.spacing / piece.share()),
            };
            Ok((
                self.relocated(cx, piece.entity, piece.to_piece(run[0]), repeat, before)?,
                run.len() as f64,
            ))
        };
        fractions
            .chunk_by(|a, b| home(*a) == home(*b))
            .map(share)
            .collect()
    }
}

/// What Purlin's other crates need of a [`PointLoad`], and hosts do not.
pub trait PointLoadInternals {
    /// On a curve: the fraction of each copy.
    fn fractions(&self) -> impl Iterator<Item = f64> + use<Self>;

    /// On a curve: that curve, with the axes and the section of the load's own side of each kink
    /// and step.
    fn curve<'w>(&self, store: Store<'w>) -> Result<DefinedCurve<'w>>;
}

impl PointLoadInternals for PointLoad {
    fn fractions(&self) -> impl Iterator<Item = f64> + use<> {
        let Repeat { count, spacing } = self.repeat.unwrap_or(Repeat {
            count: 1,
            spacing: 0.0,
        });
        let copies =
            move |first| (0..count).map(move |n| tidy(first + f64::from(n) * spacing).min(1.0));
        self.at.fraction().into_iter().flat_map(copies)
    }

    fn curve<'w>(&self, store: Store<'w>) -> Result<DefinedCurve<'w>> {
        Ok(DefinedCurve::of(store, self.host)?.looking(self.at.ahead()))
    }
}

impl Element for PointLoad {
    const KIND: &'static str = "PointLoad";
}

impl Load for PointLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<(AnyHandle, &'static [&'static str], Eccentricity)> {
        let kinds = match self.at {
            PointLocation::Point => POINTS,
            PointLocation::Curve(_) | PointLocation::CurveBefore(_) => CURVES,
            PointLocation::Surface(_) => SURFACES,
        };
        Some((self.host, kinds, self.eccentricity))
    }
}

impl Follow for PointLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value.validate().and(self.eccentricity.validate())?;
        require(
            !matches!(self.system, CoordinateSystem::Projected(_)),
            "the system of a point load",
            self.system,
            "Global or Local",
        )?;
        self.at
            .fraction()
            .into_iter()
            .try_for_each(|at| fraction("the place of the load", at))?;
        if let PointLocation::Surface(place) = self.at {
            finite("the place of the load", place.to_array())?;
        }
        let Some(Repeat { count, spacing }) = self.repeat else {
            return Ok(());
        };
        require(
            (2..=10_000).contains(&count),
            "the number of copies",
            count,
            "from 2 to 10000",
        )?;
        positive("the spacing", spacing)?;
        let last = self
            .at
            .fraction()
            .map(|first| first + f64::from(count - 1) * spacing);
        require(
            last.is_some_and(|last| last <= 1.0 + 1e-9),
            "the place of the last copy",
            last.unwrap_or(f64::NAN),
            "on the curve",
        )
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        // The local axes of a Vertex are the model's, which do not turn.
        let on_vertex = cx
            .tx
            .store()
            .cast::<purlin_core::Vertex>(self.host.entity())
            .is_some();
        let system = if on_vertex {
            CoordinateSystem::Global
        } else {
            self.system
        };
        Ok(Some(Self {
            value: system.moved(motion).1(self.value),
            ..self.clone()
        }))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let (before, repeat) = (
            self.at.is_before(),
            self.repeat.unwrap_or(Repeat {
                count: 1,
                spacing: 0.0,
            }),
        );
        let last = self.fractions().last();
        let shares = match (*event, self.at, self.at.fraction().zip(last)) {
            (Event::Split { old, pieces, .. }, _, Some(_)) if old == self.host.entity() => {
                self.along_pieces(pieces, cx)?
            }
            (Event::Split { old, pieces, .. }, PointLocation::Surface(place), _)
                if old == self.host.entity() =>
            {
                let mut homes = pieces.iter().filter(|piece| {
                    let surface = purlin_structure::DefinedSurface::of(cx.tx.store(), piece.entity);
                    surface
                        .and_then(|s| s.flat_boundary(&s.solid_faces()))
                        .is_ok_and(|solid| rests_on(&solid, place.extend(0.0)))
                });
                let open = || {
                    pieces.iter().find(|p| {
                        footprint(cx.tx.store(), p.entity)
                            .is_ok_and(|all| rests_on(&all, place.extend(0.0)))
                    })
                };
                let home = homes
                    .next()
                    .or_else(open)
                    .map_or(self.host, |piece| AnyHandle::new(piece.entity));
                vec![(
                    Self {
                        host: home,
                        ..self.clone()
                    },
                    1.0,
                )]
            }
            (Event::Merge { parts, new, .. }, _, Some(_))
                if let Some(part) = part_of(parts, self.host) =>
            {
                self.on_merged(part, new, cx)?
            }
            (Event::Reverse(host), _, Some((_, last))) if host == self.host.entity() => {
                let turned = Self {
                    value: self.system.reversed(self.value),
                    eccentricity: self.eccentricity.reversed(),
                    ..self.clone()
                };
                vec![(
                    turned.relocated(cx, host, tidy(1.0 - last), repeat, !before)?,
                    1.0,
                )]
            }
            (Event::Reshape { edges, .. }, PointLocation::Surface(place), _) => {
                let at = PointLocation::Surface(reshape::place(edges, place));
                return reshape::settle(Self { at, ..self.clone() }, cx);
            }
            _ => return cx.repoint(self, event),
        };
        share_out(shares, cx)
    }
}
