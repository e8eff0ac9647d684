//! The geometry of something that lies along a Wire: the schema's IDefinedCurve.

use glam::{DVec2, DVec3};
use purlin_core::internal::ChainInternals;
use purlin_core::{
    AnyHandle, Axes, Chain, Curve, Entity, Handle, Result, Store, View, Wire, codes,
};

use crate::curve_member::segments::SegmentInternals;
use crate::curve_member::{CurveMember, Offsets, Segment, Segments};
use crate::material::Material;
use crate::profile::{MaterialProfile, PlacementPoint, Profile, ProfileInternals};
use crate::support::{CurveAxes, CurveSupport};

/// A place this near before the start of a segment, in metres, is on that segment. It keeps a
/// rounded distance from falling just short of its step.
const STEP_MARGIN: f64 = 1e-9;
/// Breaks that are closer than this, in metres, are one.
const SAME_BREAK: f64 = 1e-12;

/// A curve member or a curve support, to be measured. Places on it are distances from its start.
pub struct DefinedCurve<'w> {
    /// Its geometry.
    pub chain: Chain,
    /// Its location.
    pub wire: Handle<Wire>,
    /// The axes at its start.
    start_axes: Axes,
    /// Whether those are its axes everywhere, and do not follow the curve.
    has_fixed_axes: bool,
    /// `None` for a support.
    member: Option<View<'w, CurveMember>>,
    /// How far on from a place to look for the stretch that it is on, in metres.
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

/// A place on a segment of a member.
#[derive(Clone, Copy)]
struct OnSegment<'w> {
    segment: &'w Segment,
    /// How far the section there is from the segment's first to its second, from 0 to 1.
    blend: f64,
}

impl<'w> DefinedCurve<'w> {
    /// The geometry of a curve member or a curve support.
    pub fn of(store: Store<'w>, element: impl Into<Entity>) -> Result<Self> {
        let entity = store.get(AnyHandle::new(element.into()))?.entity();
        let member = store.cast::<CurveMember>(entity);
        let (wire, axes) = if let Some(member) = member {
            (member.wire, CurveAxes::Along(member.orientation))
        } else if let Some(support) = store.cast::<CurveSupport>(entity) {
            (support.wire, support.axes)
        } else {
            let message = "is not a curve member or a curve support";
            return Err(store.error(entity, codes::WRONG_KIND, message).into());
        };
        let chain = store.get(wire)?.path().chain()?;
        let start_axes = match axes {
            CurveAxes::Along(orientation) => {
                // A chain is never empty: a Wire without Edges has been refused above.
                axes_at_start(store, entity, &chain.curves()[0], orientation)?
            }
            CurveAxes::Fixed(axes) => axes,
        };
        Ok(Self {
            chain,
            wire,
            start_axes,
            has_fixed_axes: matches!(axes, CurveAxes::Fixed(_)),
            member,
            ahead: 0.0,
        })
    }

    /// The length of the Wire.
    pub fn length(&self) -> f64 {
        self.chain.length()
    }

    /// R, S and T at a distance. At a kink they are those of the stretch after it.
    pub fn axes_at(&self, distance: f64) -> Axes {
        let is_one_line = matches!(self.chain.curves(), [only] if only.is_line());
        if is_one_line || self.has_fixed_axes {
            return self.start_axes;
        }
        // Looking ahead only chooses the curve: the axes are still those at the distance itself.
        // `locate` gives a curve and a distance from its start. A joint is on the curve after it.
        let mut place = self.chain.locate(distance + self.ahead);
        place.distance -= self.ahead;
        let carried = self.chain.axes_on(self.start_axes.t(), place);
        // `axes_on` carries T along the chain without twist. Where it finds no axes, those of the
        // start stand in.
        carried.unwrap_or(self.start_axes)
    }

    /// `None` for a support, and for a member of one section.
    fn segments(&self) -> Option<&'w Segments> {
        self.member?.aspect()
    }

    /// The segment that a distance is on. At a step it is the one after the step, unless `ahead` is
    /// below zero. `None` if there are no segments.
    fn segment_at(&self, distance: f64) -> Option<OnSegment<'w>> {
        let segments = self.segments()?;
        let fraction = distance / self.length();
        let fraction_ahead = ((distance + self.ahead).max(0.0) + STEP_MARGIN) / self.length();
        // Each segment runs from `from` to its `until`, both as fractions of the length.
        let begun = segments
            .iter()
            .take_while(|&(from, _)| from <= fraction_ahead);
        let (from, segment) = begun.last()?;
        let blend = segment.blend_at((fraction - from) / (segment.until - from));
        Some(OnSegment { segment, blend })
    }

    /// Looks up a section. `None` for a support, and if the section is not in the model.
    fn section(&self, handle: Handle<MaterialProfile>) -> Option<&'w MaterialProfile> {
        Some(self.member?.store().get(handle).ok()?.value())
    }

    /// Looks up the material of a section. `None` for a support, and if the section has none.
    fn material_of(&self, section: &MaterialProfile) -> Option<&'w Material> {
        Some(self.member?.store().get(section.material?).ok()?.value())
    }

    /// The section at a distance. `None` for a support, and for a member without one.
    pub fn section_at(&self, distance: f64) -> Option<SectionAt<'w>> {
        if let Some(place) = self.segment_at(distance) {
            return self.section_on(place);
        }
        let section = self.section(self.member?.section?)?;
        Some(SectionAt {
            profile: section.profile.clone(),
            material: self.material_of(section),
        })
    }

    /// The section at a place on a segment: a blend of its two, in the material of the first.
    fn section_on(&self, place: OnSegment<'w>) -> Option<SectionAt<'w>> {
        let [first, second] = place.segment.sections;
        let first = self.section(first)?;
        let second = self.section(second)?;
        Some(SectionAt {
            profile: first.profile.blend(&second.profile, place.blend),
            material: self.material_of(first),
        })
    }

    /// Where a point of the section is at a distance, from the Wire, along S and T. It allows for
    /// the placement point, the offsets and the alignment of segments. It is zero on a support.
    /// `None` if it needs the shape of a section and there is none, or a shear centre that cannot
    /// be found.
    pub fn eccentricity(&self, distance: f64, point: PlacementPoint) -> Option<DVec2> {
        let Some(member) = self.member else {
            return Some(DVec2::ZERO);
        };
        let offset = match member.aspect::<Offsets>() {
            Some(offsets) => offsets.at(distance / self.length()),
            None => DVec2::ZERO,
        };
        // The offset leads from the Wire to the placement point of the member's own section.
        let on_member = |point| self.point_of(member.section?, point);
        let Some(place) = self.segment_at(distance) else {
            return Some(offset + vector_between(member.placement, point, on_member)?);
        };

        // From the placement point, go to the alignment point of the member's own section. The same
        // point of the segment's section lies `shift` from there. Then go across the segment's
        // section to the point that is wanted.
        let Segment {
            alignment, shift, ..
        } = *place.segment;
        let to_alignment = vector_between(member.placement, alignment, on_member)? + shift;
        let to_point = vector_between(alignment, point, |point| self.point_on(place, point))?;
        Some(offset + to_alignment + to_point)
    }

    /// Where a point of a section is from its centroid, along S and T, mirrored if the member is.
    fn point_of(&self, section: Handle<MaterialProfile>, point: PlacementPoint) -> Option<DVec2> {
        self.section(section)?
            .profile
            .point(point, self.member?.mirrored)
    }

    /// Where a point of the section at a place on a segment is from its centroid, along S and T,
    /// mirrored if the member is.
    fn point_on(&self, place: OnSegment<'w>, point: PlacementPoint) -> Option<DVec2> {
        // A shear centre takes a mesh to find, so along a taper it runs straight between those of
        // the two sections.
        if point.needs_shear_centre() {
            let [first, second] = place.segment.sections;
            let on_first = self.point_of(first, point)?;
            let on_second = self.point_of(second, point)?;
            return Some(on_first.lerp(on_second, place.blend));
        }
        self.section_on(place)?
            .profile
            .point(point, self.member?.mirrored)
    }
}

/// The vector from one point of a section to another, where `locate` finds each. From a point to
/// itself it is zero, even if the point cannot be found.
fn vector_between(
    from: PlacementPoint,
    to: PlacementPoint,
    locate: impl Fn(PlacementPoint) -> Option<DVec2>,
) -> Option<DVec2> {
    if from == to {
        return Some(DVec2::ZERO);
    }
    Some(locate(to)? - locate(from)?)
}

/// The axes at the start of an element that begins with the curve `first`: R is along that curve,
/// and T is the part of the orientation that is square to R. It is refused if there is no such
/// part.
pub(crate) fn axes_at_start(
    store: Store<'_>,
    element: Entity,
    first: &Curve,
    orientation: DVec3,
) -> Result<Axes> {
    if let Some(axes) = Axes::new(first.tangent_at(0.0), orientation) {
        return Ok(axes);
    }
    let message = format!("runs along its orientation {orientation}");
    let finding = store
        .error(element, codes::NO_AXES, message)
        .at(first.start())
        .hint("give it an orientation that points across it");
    Err(finding.into())
}

/// What Purlin's other crates need of a [`DefinedCurve`], and hosts do not.
pub trait DefinedCurveInternals {
    /// The same curve, with the axes and the section of the stretch that lies `ahead` metres on
    /// from each place. If `ahead` is below zero, a kink or a step belongs to the stretch before
    /// it.
    fn looking(self, ahead: f64) -> Self;

    /// The distances at which the Wire or the section can change abruptly, the ends included, in
    /// rising order.
    fn breaks(&self) -> Vec<f64>;

    /// Whether it has no segments and all its Edges are straight. It may still have kinks between
    /// them.
    fn is_plain(&self) -> bool;
}

impl<'w> DefinedCurveInternals for DefinedCurve<'w> {
    fn looking(self, ahead: f64) -> Self {
        Self { ahead, ..self }
    }

    fn breaks(&self) -> Vec<f64> {
        let mut breaks = Vec::with_capacity(self.chain.curves().len() + 1);
        breaks.push(0.0);
        let mut reached = 0.0;
        for curve in self.chain.curves() {
            reached += curve.length();
            breaks.push(reached);
        }
        if let Some(segments) = self.segments() {
            // `from` is where a segment starts, as a fraction of the length.
            breaks.extend(segments.iter().map(|(from, _)| from * self.length()));
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier < SAME_BREAK);
        breaks
    }

    fn is_plain(&self) -> bool {
        self.segments().is_none() && self.chain.curves().iter().all(Curve::is_line)
    }
}
