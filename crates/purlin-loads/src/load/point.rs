//! Loads at points, alone or in rows along a curve.
//!
//! `share_out` puts the first share in the load's place, and adds the others as new loads. With no
//! shares, the load stays as it is. The size of a share is its part of the old load's aspects, and
//! does not scale its value. The `span` of a piece is in fractions of the whole curve, and its
//! `share` is the fraction of the whole length that it has.

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{ROUNDING, is_default, round_fraction};
use purlin_core::{
    AnyHandle, Context, Element, Entity, Event, Follow, JOIN, Links, Measure, Mirror, Motion,
    Piece, Resize, Result, Store, Vertex,
};
use purlin_structure::DefinedCurve;
use purlin_structure::internal::{DefinedCurveInternals, finite, fraction, positive, require};
use serde::{Deserialize, Serialize};

use super::eccentricity::{Eccentricity, EccentricityInternals};
use super::hosting::{CURVES, Hosting, Load, POINTS, SURFACES};
use super::merging::SurfaceMerge;
use super::mirror::{mirrored_place, value_mirror};
use super::reshape::{moved_place, set_and_warn_of_a_miss};
use super::resize::warn_of_short_host;
use super::sharing::{Share, footprint, part_of, share_out, solid_boundary};
use crate::spans::rests_on;
use crate::{CoordinateSystem, Force};

/// The most copies in one row.
const MOST_COPIES: u32 = 10_000;

/// How far the last copy may lie beyond the end of its curve by rounding, as a fraction of the
/// length.
const OVERSHOOT: f64 = 1e-9;

/// A host is smooth at a place if, from just before the place to just after it, the load's point of
/// the section moves by no more than this in metres, and R turns by no more than this in radians.
const SMOOTH_JUMP: f64 = 1e-7;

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

    /// The side of a kink or a step that it is on.
    fn side(self) -> Side {
        if matches!(self, Self::CurveBefore(_)) {
            Side::Before
        } else {
            Side::After
        }
    }
}

/// Which stretch of a curve a load is on, if it lies exactly at a kink or a step of the section.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    After,
}

impl Side {
    fn opposite(self) -> Self {
        match self {
            Self::Before => Self::After,
            Self::After => Self::Before,
        }
    }

    /// How far ahead of a load, in metres, the axes and the section of its curve are looked up: 10
    /// nm towards its own side. So rounding does not take the load across a kink or a step.
    fn look_ahead(self) -> f64 {
        match self {
            Self::Before => -ROUNDING,
            Self::After => ROUNDING,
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

impl Repeat {
    /// A load that is not repeated, as a row of one.
    const ONCE: Self = Self {
        count: 1,
        spacing: 0.0,
    };

    /// Refuses a bad count or spacing, and a row that is not all on a curve. `first` is the
    /// fraction of the first copy, or `None` if the host is not a curve.
    fn validate(self, first: Option<f64>) -> Result<()> {
        let Self { count, spacing } = self;
        let is_allowed = (2..=MOST_COPIES).contains(&count);
        require(is_allowed, "the number of copies", count, "from 2 to 10000")?;
        positive("the spacing", spacing)?;
        // A row on any other host has no last place, and is refused with NaN in the message.
        let last = first.map(|first| first + f64::from(count - 1) * spacing);
        require(
            last.is_some_and(|last| last <= 1.0 + OVERSHOOT),
            "the place of the last copy",
            last.unwrap_or(f64::NAN),
            "on the curve",
        )
    }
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
    /// Where on its host it acts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: PointLocation,
    /// What its place on a curve keeps when the curve gets longer or shorter.
    #[serde(default, skip_serializing_if = "is_default")]
    pub measure: Measure,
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
        Self {
            case: AnyHandle::new(case.into()),
            host: AnyHandle::new(host.into()),
            at,
            measure: Measure::Fraction,
            value,
            system: CoordinateSystem::Global,
            eccentricity: Eccentricity::None,
            repeat: None,
        }
    }
}

/// What Purlin's other crates need of a [`PointLoad`], and hosts do not.
pub trait PointLoadInternals {
    /// On a curve: where each copy lies, as a fraction of the curve's length, rounded to 15 places
    /// and at most 1. On any other host there are none.
    fn fractions(&self) -> impl Iterator<Item = f64> + use<Self>;

    /// The curve that the load is on. At a kink or a step, it gives the axes and the section of the
    /// side that the load is on.
    fn curve<'w>(&self, store: Store<'w>) -> Result<DefinedCurve<'w>>;
}

impl PointLoadInternals for PointLoad {
    fn fractions(&self) -> impl Iterator<Item = f64> + use<> {
        let Repeat { count, spacing } = self.repeat.unwrap_or(Repeat::ONCE);
        let copies_from = move |first: f64| {
            (0..count).map(move |index| round_fraction(first + f64::from(index) * spacing).min(1.0))
        };
        self.at.fraction().map(copies_from).into_iter().flatten()
    }

    fn curve<'w>(&self, store: Store<'w>) -> Result<DefinedCurve<'w>> {
        Ok(DefinedCurve::of(store, self.host)?.looking(self.at.side().look_ahead()))
    }
}

impl Element for PointLoad {
    const KIND: &'static str = "PointLoad";
}

impl Load for PointLoad {
    fn case(&self) -> AnyHandle {
        self.case
    }

    fn hosting(&self) -> Option<Hosting> {
        let kinds = match self.at {
            PointLocation::Point => POINTS,
            PointLocation::Curve(_) | PointLocation::CurveBefore(_) => CURVES,
            PointLocation::Surface(_) => SURFACES,
        };
        Some(Hosting {
            host: self.host,
            kinds,
            eccentricity: self.eccentricity,
        })
    }
}

impl Follow for PointLoad {
    fn links(&mut self, links: &mut Links) {
        links.attached_to(&mut self.case);
        links.attached_to(&mut self.host);
    }

    fn validate(&self) -> Result<()> {
        self.value.validate()?;
        self.eccentricity.validate()?;
        let is_projected = matches!(self.system, CoordinateSystem::Projected(_));
        require(
            !is_projected,
            "the system of a point load",
            self.system,
            "Global or Local",
        )?;
        match self.at {
            PointLocation::Point => {}
            PointLocation::Curve(at) | PointLocation::CurveBefore(at) => {
                fraction("the place of the load", at)?;
            }
            PointLocation::Surface(place) => finite("the place of the load", place.to_array())?,
        }
        if let Some(repeat) = self.repeat {
            repeat.validate(self.at.fraction())?;
        }
        Ok(())
    }

    fn moved(&self, motion: &Motion, cx: &mut Context) -> Result<Option<Self>> {
        // The local axes of a Vertex are the model's, which do not turn.
        let on_vertex = cx.tx.store().cast::<Vertex>(self.host.entity()).is_some();
        let system = if on_vertex {
            CoordinateSystem::Global
        } else {
            self.system
        };
        Ok(Some(Self {
            value: system.moved_value(self.value, motion),
            ..self.clone()
        }))
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        let image_of = value_mirror(cx.tx.store(), Some(self.host.entity()), self.system, mirror);
        let at = match self.at {
            PointLocation::Surface(place) => PointLocation::Surface(mirrored_place(place)),
            elsewhere => elsewhere,
        };
        Ok(Some(Self {
            at,
            value: image_of(self.value),
            eccentricity: self.eccentricity.reversed(),
            ..self.clone()
        }))
    }

    /// Keeps the load acting where and as it did when its host is split, merged or reversed. On a
    /// surface, it goes with a moved Edge that it lies on.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let host = self.host.entity();
        let on_curve = self.at.fraction().is_some();
        match (*event, self.at) {
            (Event::Split { old, pieces, .. }, _) if on_curve && old == host => {
                share_out(self.on_split_curve(store, pieces)?, cx)
            }
            (Event::Split { old, pieces, .. }, PointLocation::Surface(place)) if old == host => {
                // A load that is on no piece keeps its host.
                let host = piece_under(store, pieces, place).unwrap_or(self.host);
                cx.tx.set(
                    cx.entity(),
                    Self {
                        host,
                        ..self.clone()
                    },
                )
            }
            (Event::Merge { parts, new, .. }, _)
                if on_curve && let Some(part) = part_of(parts, host) =>
            {
                share_out(self.on_merged_curve(store, part, new)?, cx)
            }
            (Event::Merge { parts, new, .. }, PointLocation::Surface(place))
                if let Some(merge) = SurfaceMerge::of(parts, new, host) =>
            {
                merge.carry_point(self, place, cx)
            }
            (Event::Reverse(reversed), _)
                if reversed == host
                    && let Some(last) = self.fractions().last() =>
            {
                let load = self.on_reversed_curve(store, last)?;
                cx.tx.set(cx.entity(), load)
            }
            (Event::Resize { resize, .. }, _) if on_curve && self.measure != Measure::Fraction => {
                self.follow_resize(resize, cx)
            }
            (Event::Reshape { edges, .. }, PointLocation::Surface(place)) => {
                let at = PointLocation::Surface(moved_place(edges, place));
                set_and_warn_of_a_miss(Self { at, ..self.clone() }, cx)
            }
            // Any other merge points the links at the merged element. Any other event changes
            // nothing.
            _ => cx.repoint(self, event),
        }
    }
}

/// The first piece of a split surface that is solid at a place along R and S, or else the first
/// that has the place in an opening. Within 1 mm of a piece counts as on it. `None` if the place is
/// on no piece. A piece whose boundary cannot be worked out is passed over.
fn piece_under(store: Store<'_>, pieces: &[Piece], place: DVec2) -> Option<AnyHandle> {
    for boundary_of in [solid_boundary, footprint] {
        for piece in pieces {
            if let Ok(boundary) = boundary_of(store, piece.entity)
                && rests_on(&boundary, place.extend(0.0))
            {
                return Some(AnyHandle::new(piece.entity));
            }
        }
    }
    None
}

/// Evenly spaced copies of a load along a curve.
struct Row {
    /// The fraction of the curve's length at which the first lies.
    first: f64,
    /// Their number, which may be one, and their spacing.
    repeat: Repeat,
    /// The side that they take of any kink or step that they lie at.
    side: Side,
}

/// Copies of a load that follow one another on a merged curve, and can be one [`Row`].
struct Run {
    /// The fraction of the merged curve at which the first lies.
    first: f64,
    count: u32,
    /// The side that they must take. `None` as long as none lies at a kink or a step.
    side: Option<Side>,
}

impl Run {
    /// Whether a copy that must take this side, or may take either, can join it.
    fn admits(&self, side: Option<Side>) -> bool {
        self.side.is_none() || side.is_none() || self.side == side
    }
}

/// How a load on a curve member or support follows an edit of it.
impl PointLoad {
    /// The same load as a row on a curve. [`Side::Before`] is kept only if a copy lies at a kink or
    /// a step, since elsewhere it makes no difference.
    fn as_row(&self, store: Store<'_>, host: Entity, row: Row) -> Result<Self> {
        let first = row.first.clamp(0.0, 1.0);
        let mut load = Self {
            host: AnyHandle::new(host),
            at: PointLocation::Curve(first),
            repeat: if row.repeat.count > 1 {
                Some(row.repeat)
            } else {
                None
            },
            ..self.clone()
        };
        if row.side == Side::Before && load.lies_at_a_jump(store)? {
            load.at = PointLocation::CurveBefore(first);
        }
        Ok(load)
    }

    /// Whether any copy lies where the host has a kink, or a step that moves the load's point of
    /// the section.
    fn lies_at_a_jump(&self, store: Store<'_>) -> Result<bool> {
        let before = DefinedCurve::of(store, self.host)?.looking(Side::Before.look_ahead());
        let after = DefinedCurve::of(store, self.host)?.looking(Side::After.look_ahead());
        let section_point = self.eccentricity.in_section().point;
        let jumps_at = |at: f64| {
            // The offset is from the Wire, along S and T. If it needs the shape of a profile that
            // has none, it counts as zero.
            let offset =
                |line: &DefinedCurve| line.eccentricity(at, section_point).unwrap_or_default();
            let step = offset(&before).distance(offset(&after));
            // For a small angle, the distance between two unit vectors is the angle in radians.
            let kink = before.axes_at(at).r().distance(after.axes_at(at).r());
            step > SMOOTH_JUMP || kink > SMOOTH_JUMP
        };
        let length = before.length();
        Ok(self.fractions().any(|fraction| jumps_at(fraction * length)))
    }

    /// The load that acts as before when its curve has been reversed. The row then starts with what
    /// was its last copy, which lay at the fraction `last`.
    fn on_reversed_curve(&self, store: Store<'_>, last: f64) -> Result<Self> {
        // Reversing turns R and S round and leaves T. So a value in local axes changes its sign
        // along and about R and S, and the eccentricity changes sides.
        let turned = Self {
            value: self.system.reversed_value(self.value),
            eccentricity: self.eccentricity.reversed(),
            measure: self.measure.reversed(),
            ..self.clone()
        };
        let row = Row {
            first: round_fraction(1.0 - last),
            repeat: self.repeat.unwrap_or(Repeat::ONCE),
            side: self.at.side().opposite(),
        };
        turned.as_row(store, self.host.entity(), row)
    }

    /// A row for each piece of a split curve that has some of the copies. A copy on a cut goes to
    /// the piece on the load's own side.
    fn on_split_curve(&self, store: Store<'_>, pieces: &[Piece]) -> Result<Vec<Share<Self>>> {
        let whole_length: f64 = pieces
            .iter()
            .map(|piece| Ok(DefinedCurve::of(store, piece.entity)?.length()))
            .sum::<Result<f64>>()?;
        let side = self.at.side();
        let margin = side.look_ahead() / whole_length;
        let piece_index = |fraction: f64| {
            let has_begun = |piece: &Piece| piece.span.start <= fraction + margin;
            // The pieces are in order. None has begun only for a copy at the very start that looks
            // backwards, and that copy goes to the first.
            pieces.iter().rposition(has_begun).unwrap_or(0)
        };

        let fractions: Vec<f64> = self.fractions().collect();
        let mut shares = Vec::new();
        for copies in fractions.chunk_by(|a, b| piece_index(*a) == piece_index(*b)) {
            let piece = &pieces[piece_index(copies[0])];
            let count = copies.len() as u32;
            let spacing = self
                .repeat
                .map_or(0.0, |repeat| repeat.spacing / piece.share());
            let row = Row {
                first: piece.to_piece(copies[0]),
                repeat: Repeat { count, spacing },
                side,
            };
            shares.push(Share {
                load: self.as_row(store, piece.entity, row)?,
                size: copies.len() as f64,
            });
        }
        Ok(shares)
    }

    /// Keeps the copies at their distances from one end of a curve that has changed its length.
    /// Those that it no longer reaches act together at its nearer end, and a warning says so unless
    /// that moves them by 1 mm at most.
    fn follow_resize(&self, resize: Resize, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let fractions: Vec<f64> = (self.fractions())
            .map(|fraction| resize.fraction(fraction, self.measure))
            .collect();
        let spacing = self.repeat.map_or(0.0, |repeat| {
            resize.fraction(repeat.spacing, Measure::FromStart)
        });
        let overshoot = |fraction: f64| (fraction - fraction.clamp(0.0, 1.0)).abs();
        let is_beyond = |fraction: &f64| overshoot(*fraction) > 0.5 * OVERSHOOT;
        let mut shares = Vec::new();
        for copies in fractions.chunk_by(|a, b| is_beyond(a) == is_beyond(b)) {
            let count = copies.len() as u32;
            let mut load = self.clone();
            let mut repeat = Repeat { count, spacing };
            if is_beyond(&copies[0]) {
                load.value = self.value * f64::from(count);
                repeat = Repeat::ONCE;
            }
            let row = Row {
                first: copies[0],
                repeat,
                side: self.at.side(),
            };
            shares.push(Share {
                load: load.as_row(store, self.host.entity(), row)?,
                size: f64::from(count),
            });
        }
        let furthest = fractions.into_iter().map(overshoot).fold(0.0, f64::max) * resize.after;
        if furthest > JOIN {
            let change = format!("is moved back by up to {furthest:.3} m, from");
            warn_of_short_host(&change, furthest, resize, cx);
        }
        share_out(shares, cx)
    }

    /// The load on the curve `merged`, of which its host has become `part`. A row of copies is on
    /// one side of every kink, so it is cut where its copies must be on different sides.
    fn on_merged_curve(
        &self,
        store: Store<'_>,
        part: &Piece,
        merged: Entity,
    ) -> Result<Vec<Share<Self>>> {
        let spacing = self
            .repeat
            .map_or(0.0, |repeat| repeat.spacing * part.share());
        let mut shares = Vec::new();
        for Run { first, count, side } in self.runs_on_merged_curve(store, part, merged)? {
            let row = Row {
                first,
                repeat: Repeat { count, spacing },
                // For a run with no copy at a kink or a step, either side would do.
                side: side.unwrap_or(Side::After),
            };
            shares.push(Share {
                load: self.as_row(store, merged, row)?,
                size: f64::from(count),
            });
        }
        Ok(shares)
    }

    /// The copies on a merged curve, in runs that can each keep to one side. A copy on a joint
    /// stays on the side of its own part, and one at a kink or a step within the part keeps its
    /// side.
    fn runs_on_merged_curve(
        &self,
        store: Store<'_>,
        part: &Piece,
        merged: Entity,
    ) -> Result<Vec<Run>> {
        // A copy is on a joint if it is this near to an end of the part, as a fraction of the part.
        // That is twice as far as a load looks ahead.
        let part_length = DefinedCurve::of(store, merged)?.length() * part.share();
        let joint = 2.0 * ROUNDING / part_length;

        let mut runs: Vec<Run> = Vec::new();
        for fraction in self.fractions() {
            // A member that ran against the merged one has been reversed before the merge, so the
            // fractions of both run the same way.
            let at = part.to_whole(fraction);
            let alone = Row {
                first: at,
                repeat: Repeat::ONCE,
                side: Side::After,
            };
            let side = if !self.as_row(store, merged, alone)?.lies_at_a_jump(store)? {
                None
            } else if fraction > 1.0 - joint {
                Some(Side::Before)
            } else if fraction > joint {
                Some(self.at.side())
            } else {
                Some(Side::After)
            };
            if let Some(run) = runs.last_mut()
                && run.admits(side)
            {
                run.count += 1;
                run.side = run.side.or(side);
            } else {
                runs.push(Run {
                    first: at,
                    count: 1,
                    side,
                });
            }
        }
        Ok(runs)
    }
}
