//! The geometry of something that lies along a Wire: the schema's IDefinedCurve.

use glam::{DVec2, DVec3};
use purlin_core::internal::ChainInternals;
use purlin_core::{
    AnyHandle, Axes, Chain, Curve, Entity, Handle, Result, Store, View, Wire, codes,
};

use crate::internal::{ProfileInternals, SegmentInternals};
use crate::{
    CurveAxes, CurveMember, CurveSupport, Material, MaterialProfile, Offsets, PlacementPoint,
    Profile, Segment, Segments,
};

/// A curve member or a curve support, to be measured. Places on it are distances from its start.
pub struct DefinedCurve<'w> {
    /// Its geometry.
    pub chain: Chain,
    /// Its location.
    pub wire: Handle<Wire>,
    start: Axes,
    /// Set if the axes do not follow the curve.
    fixed: Option<Axes>,
    member: Option<View<'w, CurveMember>>,
    /// How far on from a place to look for the stretch that it is on.
    ahead: f64,
}

/// The section of a curve member at one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SectionAt<'w> {
    /// The profile, before any mirroring.
    pub profile: Profile,
    /// The material, if it is known.
    pub material: Option<&'w Material>,
}

impl<'w> DefinedCurve<'w> {
    /// The geometry of a curve member or a curve support.
    pub fn of(store: Store<'w>, element: impl Into<Entity>) -> Result<Self> {
        let entity = store.get(AnyHandle::new(element.into()))?.entity();
        let (member, support) = (
            store.cast::<CurveMember>(entity),
            store.cast::<CurveSupport>(entity),
        );
        let (wire, axes) = match (member, support) {
            (Some(member), _) => (member.wire, CurveAxes::Along(member.orientation)),
            (_, Some(support)) => (support.wire, support.axes),
            _ => {
                return Err(store
                    .error(
                        entity,
                        codes::WRONG_KIND,
                        "is not a curve member or a curve support",
                    )
                    .into());
            }
        };
        let chain = store.get(wire)?.path().chain()?;
        let (start, fixed) = match axes {
            CurveAxes::Along(orientation) => (
                Self::start_axes(store, entity, &chain.curves()[0], orientation)?,
                None,
            ),
            CurveAxes::Fixed(axes) => (axes, Some(axes)),
        };
        Ok(Self {
            chain,
            wire,
            start,
            fixed,
            member,
            ahead: 0.0,
        })
    }

    pub(crate) fn start_axes(
        store: Store<'_>,
        entity: Entity,
        first: &Curve,
        orientation: DVec3,
    ) -> Result<Axes> {
        Axes::new(first.tangent_at(0.0), orientation).ok_or_else(|| {
            let finding = store.error(
                entity,
                codes::NO_AXES,
                format!("runs along its orientation {orientation}"),
            );
            finding
                .at(first.start())
                .hint("give it an orientation that points across it")
                .into()
        })
    }

    /// The length of the Wire.
    pub fn length(&self) -> f64 {
        self.chain.length()
    }

    /// R, S and T at a distance. At a kink they are those of the stretch after it.
    pub fn axes_at(&self, distance: f64) -> Axes {
        let carried = || {
            let (curve, along) = self.chain.locate(distance + self.ahead);
            self.chain
                .axes_on(self.start.t(), (curve, along - self.ahead))
        };
        match self.chain.curves() {
            [only] if only.is_line() => self.start,
            _ => self.fixed.or_else(carried).unwrap_or(self.start),
        }
    }

    fn segments(&self) -> Option<&'w Segments> {
        self.member?.aspect()
    }

    fn segment_at(&self, distance: f64) -> Option<(&'w Segment, f64)> {
        let (fraction, reach) = (
            distance / self.length(),
            ((distance + self.ahead).max(0.0) + 1e-9) / self.length(),
        );
        let (from, segment) = self
            .segments()?
            .iter()
            .take_while(|(from, _)| *from <= reach)
            .last()?;
        Some((
            segment,
            segment.blend_at((fraction - from) / (segment.until - from)),
        ))
    }

    fn section(&self, handle: Handle<MaterialProfile>) -> Option<&'w MaterialProfile> {
        Some(self.member?.store().get(handle).ok()?.value())
    }

    /// The section at a distance. `None` for a support, and for a member without one.
    pub fn section_at(&self, distance: f64) -> Option<SectionAt<'w>> {
        let (first, profile) = match self.segment_at(distance) {
            Some((
                Segment {
                    sections: [from, to],
                    ..
                },
                blend,
            )) => {
                let first = self.section(*from)?;
                (
                    first,
                    first.profile.blend(&self.section(*to)?.profile, blend),
                )
            }
            None => self
                .section(self.member?.section?)
                .map(|section| (section, section.profile.clone()))?,
        };
        let material = first
            .material
            .and_then(|material| Some(self.member?.store().get(material).ok()?.value()));
        Some(SectionAt { profile, material })
    }

    /// Where a point of the section is at a distance, from the Wire, along S and T. It allows for
    /// the placement point, the offsets and the alignment of segments. `None` if that needs the
    /// shape of a profile that has none.
    pub fn eccentricity(&self, distance: f64, point: PlacementPoint) -> Option<DVec2> {
        let Some(member) = self.member else {
            return Some(DVec2::ZERO);
        };
        let offset = member
            .aspect::<Offsets>()
            .map_or(DVec2::ZERO, |offsets| offsets.at(distance / self.length()));
        let between = |place: &dyn Fn(PlacementPoint) -> Option<DVec2>,
                       from: PlacementPoint,
                       to: PlacementPoint| {
            if from == to {
                Some(DVec2::ZERO)
            } else {
                Some(place(to)? - place(from)?)
            }
        };
        let of = |section: Handle<MaterialProfile>, point| {
            self.section(section)?.profile.point(point, member.mirrored)
        };
        let own = |point| of(member.section?, point);
        let Some((segment, blend)) = self.segment_at(distance) else {
            return Some(offset + between(&own, member.placement, point)?);
        };
        // A shear centre takes a mesh to find, so along a taper it runs straight between those of
        // the two sections.
        let here = |point: PlacementPoint| match point.needs_shear_centre() {
            true => {
                Some(of(segment.sections[0], point)?.lerp(of(segment.sections[1], point)?, blend))
            }
            false => self
                .section_at(distance)?
                .profile
                .point(point, member.mirrored),
        };
        let aligned = between(&own, member.placement, segment.alignment)? + segment.shift;
        Some(offset + aligned + between(&here, segment.alignment, point)?)
    }
}

/// What Purlin's other crates need of a [`DefinedCurve`], and hosts do not.
pub trait DefinedCurveInternals {
    /// The same curve, with the axes and the section of the stretch that lies a little ahead of
    /// each place. Below zero, a kink or a step belongs to the stretch before it.
    fn looking(self, ahead: f64) -> Self;

    /// The distances at which the Wire or the section can change abruptly, the ends included, in
    /// rising order.
    fn breaks(&self) -> Vec<f64>;

    /// Whether it is straight and of one section, so that all along it changes at most linearly.
    fn is_plain(&self) -> bool;
}

impl<'w> DefinedCurveInternals for DefinedCurve<'w> {
    fn looking(self, ahead: f64) -> Self {
        Self { ahead, ..self }
    }

    fn breaks(&self) -> Vec<f64> {
        let joints = self.chain.curves().iter().scan(0.0, |reached, curve| {
            *reached += curve.length();
            Some(*reached)
        });
        let steps = self
            .segments()
            .into_iter()
            .flat_map(Segments::iter)
            .map(|(from, _)| from * self.length());
        let mut breaks: Vec<f64> = [0.0].into_iter().chain(joints).chain(steps).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|a, b| *a - *b < 1e-12);
        breaks
    }

    fn is_plain(&self) -> bool {
        self.segments().is_none() && self.chain.curves().iter().all(Curve::is_line)
    }
}
