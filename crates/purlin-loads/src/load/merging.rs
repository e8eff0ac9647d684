//! How loads follow a merge of the surfaces that they lie on, so that each acts where and as it
//! did.
//!
//! A load acts only where its host is, and its host is about to grow. So it is restated in the axes
//! of the merged surface, and cut back to the part that it was on. Area loads that are alike on
//! neighbouring parts become one load instead, so that a merge undoes a split.
//!
//! Flat geometry is along the R and S of the merged surface.

use foldhash::HashSet;
use glam::{DVec2, DVec3};
use purlin_core::internal::NameLookups;
use purlin_core::{
    AnyHandle, Context, Curve, Entity, Face, Finding, Handle, OrientedFaceAspect, Piece, Result,
    SAME_POINT, Store, View,
};
use purlin_structure::internal::{ChangeOfAxes, DefinedSurfaceInternals};
use purlin_structure::{DefinedSurface, SurfaceMember, SurfaceMemberOpening};
use purlin_topology::internal::{intersection, signed_area};

use super::hosting::Load;
use super::sharing::{Share, part_of, share_out};
use super::{
    CurveLoad, CurveLocation, Eccentricity, FreeLoad, PointLoad, PointLocation, SurfaceLoad,
    SurfaceThermalLoad, hosted_loads,
};
use crate::region::rings;
use crate::spans::{rests_on, spans_on, stretch_of};
use crate::trace::{TraceInternals, TraceKind};
use crate::variation::CurveVariationInternals;
use crate::{BendingBehavior, CoordinateSystem, Force, Trace};

/// An outline that has no more than this of a surface, in m², only touches it: a square millimetre.
const LEAST_AREA: f64 = 1e-6;

/// A merge of surfaces, while the loads on them follow it. The merged surface has all the Faces
/// already, and the other parts still have theirs.
#[derive(Clone, Copy)]
pub(super) struct SurfaceMerge<'a> {
    parts: &'a [Piece],
    new: Entity,
}

impl<'a> SurfaceMerge<'a> {
    /// `None` unless the surface `host` is one of the parts, and is less than the whole.
    pub(super) fn of(parts: &'a [Piece], new: Entity, host: Entity) -> Option<Self> {
        (part_of(parts, host)?.share() < 1.0).then_some(Self { parts, new })
    }

    /// The Faces that a part had before the merge.
    fn faces_of(self, store: Store<'_>, part: Entity) -> Result<Vec<Handle<Face>>> {
        let faces_now = |surface: Entity| -> Result<Vec<Handle<Face>>> {
            let sheet = DefinedSurface::of(store, surface)?.sheet;
            Ok(sheet.faces.iter().map(|used| used.face).collect())
        };
        let mut faces = faces_now(part)?;
        if part == self.new {
            let mut taken_in = HashSet::default();
            for other in self.parts.iter().filter(|other| other.entity != part) {
                taken_in.extend(faces_now(other.entity)?);
            }
            faces.retain(|face| !taken_in.contains(face));
        }
        Ok(faces)
    }

    /// The flat boundary of those Faces of the merged surface that are wanted.
    fn boundary(
        self,
        store: Store<'_>,
        is_wanted: impl Fn(Handle<Face>) -> bool,
    ) -> Result<Vec<Curve>> {
        let surface = DefinedSurface::of(store, self.new)?;
        let mut faces: Vec<OrientedFaceAspect> = surface.sheet.faces.to_vec();
        faces.retain(|used| is_wanted(used.face));
        surface.flat_boundary(&faces)
    }

    /// The flat boundary of what a part covered, with its openings.
    fn footprint(self, store: Store<'_>, part: Entity) -> Result<Vec<Curve>> {
        let faces: HashSet<Handle<Face>> = self.faces_of(store, part)?.into_iter().collect();
        self.boundary(store, |face| faces.contains(&face))
    }

    /// The flat boundaries of where a part was solid, and of where the merged surface is.
    fn solids(self, store: Store<'_>, part: Entity) -> Result<[Vec<Curve>; 2]> {
        // An opening may or may not have followed the merge yet, and names a part either way.
        let is_ours = |opening: View<SurfaceMemberOpening>| {
            part_of(self.parts, opening.member.entity()).is_some()
        };
        let is_solid = |face: Handle<Face>| {
            let owners = store.holders(face).flat_map(|sheet| store.parents(sheet));
            !owners.filter_map(|owner| store.cast(owner)).any(is_ours)
        };
        let faces: HashSet<Handle<Face>> = self.faces_of(store, part)?.into_iter().collect();
        Ok([
            self.boundary(store, |face| faces.contains(&face) && is_solid(face))?,
            self.boundary(store, is_solid)?,
        ])
    }

    /// The refusal of the merge on account of the load that is following it.
    fn refusal(self, fault: &str, cx: &Context) -> Finding {
        let store = cx.tx.store();
        let parts: Vec<(Piece, ())> = self.parts.iter().map(|part| (part.clone(), ())).collect();
        let reason = format!("{} {fault}", store.describe(cx.entity()));
        cx.cannot_merge(&parts, &reason).about(store, cx.entity())
    }

    /// The refusal on account of a load that acts nowhere now.
    fn would_come_to_act(self, cx: &Context) -> Finding {
        self.refusal(
            "misses its own member, and would come to act on another",
            cx,
        )
        .hint("delete the load, or put it on the member that it lies on")
    }

    /// Moves a point load to the merged surface.
    pub(super) fn carry_point(self, load: &PointLoad, at: DVec2, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let change = ChangeOfAxes::between(store, load.host.entity(), self.new)?;
        let place = change.place(at);
        let [was_solid, is_solid] = self.solids(store, load.host.entity())?;
        if rests_on(&is_solid, place.extend(0.0)) && !rests_on(&was_solid, place.extend(0.0)) {
            return Err(self.would_come_to_act(cx).into());
        }
        let restated = PointLoad {
            host: AnyHandle::new(self.new),
            at: PointLocation::Surface(place),
            value: restated_value(load.value, load.system, &change),
            eccentricity: restated_eccentricity(load.eccentricity, &change),
            ..load.clone()
        };
        cx.tx.set(cx.entity(), restated)
    }

    /// Moves a line load to the merged surface. If its line runs on over another part, it becomes a
    /// load for each stretch that acted.
    pub(super) fn carry_line(
        self,
        load: &CurveLoad,
        trace: &Trace<DVec2>,
        cx: &mut Context,
    ) -> Result<()> {
        let store = cx.tx.store();
        let change = ChangeOfAxes::between(store, load.host.entity(), self.new)?;
        let trace = restated_trace(trace, TraceKind::Line, &change)?;
        let line = trace.chain()?;
        let restate = |value: Force| match load.system {
            // R follows the line, so only a flip matters. It turns S and T round.
            CoordinateSystem::Tangent if change.flips() => {
                value.map(|local| DVec3::new(local.x, 0.0 - local.y, 0.0 - local.z))
            }
            CoordinateSystem::Tangent => value,
            system => restated_value(value, system, &change),
        };
        let whole = CurveLoad {
            host: AnyHandle::new(self.new),
            at: CurveLocation::Surface(trace),
            value: load.value.map(restate),
            eccentricity: restated_eccentricity(load.eccentricity, &change),
            ..load.clone()
        };

        let solids = self.solids(store, load.host.entity())?;
        let [acted, would_act] = solids.map(|solid| spans_on(&line, &solid));
        let length = |spans: &[[f64; 2]]| spans.iter().map(|[from, to]| to - from).sum::<f64>();
        if length(&would_act) - length(&acted) <= SAME_POINT {
            return cx.tx.set(cx.entity(), whole);
        }
        if acted.is_empty() {
            return Err(self.would_come_to_act(cx).into());
        }
        let share_on = |span @ [from, to]: [f64; 2]| Share {
            load: CurveLoad {
                at: CurveLocation::Surface(Trace::along(&stretch_of(&line, span))),
                value: whole.value.part(span.map(|end| end / line.length())),
                ..whole.clone()
            },
            size: to - from,
        };
        share_out(acted.into_iter().map(share_on).collect(), cx)
    }

    /// Moves an area load to the merged surface: as one with its like on the other parts that it
    /// reaches, or else kept within its own part.
    pub(super) fn carry_area<L: AreaLoad>(self, load: &L, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let restated = load.restated(store, self.new)?;
        let outline = restated.within().map(Trace::outline).transpose()?;
        let covered = |part: Entity| -> Result<Vec<Curve>> {
            let footprint = self.footprint(store, part)?;
            Ok(match &outline {
                Some(outline) => intersection(outline, &footprint),
                None => footprint,
            })
        };
        let on_its_part = covered(load.host())?;
        let mut others_reached = Vec::new();
        for part in self.parts.iter().filter(|part| part.entity != load.host()) {
            let area = signed_area(&covered(part.entity)?);
            if area > LEAST_AREA {
                others_reached.push((part.entity, area));
            }
        }
        if others_reached.is_empty() {
            return cx.tx.set(cx.entity(), restated);
        }

        let area = signed_area(&on_its_part);
        if area <= LEAST_AREA {
            return Err(self.would_come_to_act(cx).into());
        }
        let reached = [vec![(load.host(), area)], others_reached].concat();
        if let Some(twins) = self.twins(store, &restated, &reached) {
            let entity = cx.entity();
            let unite = cx.tx.attempt(|tx| {
                tx.set(entity, restated.clone())?;
                tx.follow_merge(&twins, entity)
            });
            // Loads whose aspects cannot be merged stay apart.
            if unite.is_ok() {
                return Ok(());
            }
        }
        self.keep_within(&restated, on_its_part, cx)
    }

    /// The one load on each of these parts that would be `restated` on the merged surface, with its
    /// share of the loaded area. `None` if a part has no such load, or several.
    fn twins<L: AreaLoad>(
        self,
        store: Store<'_>,
        restated: &L,
        reached: &[(Entity, f64)],
    ) -> Option<Vec<Piece>> {
        let is_twin = |load: &View<L>| {
            load.restated(store, self.new)
                .is_ok_and(|other| other == *restated)
        };
        let mut twins = Vec::new();
        for &(part, area) in reached {
            let loads = store.users(part).filter_map(|user| store.cast::<L>(user));
            let alike: Vec<View<L>> = loads.filter(is_twin).collect();
            let [only] = alike[..] else {
                return None;
            };
            twins.push((only.entity(), area));
        }
        Some(Piece::in_a_row(&twins))
    }

    /// Makes a load of each patch of a flat region. An outline has no holes, so the merge is
    /// refused if the region has one in which there is something to load.
    fn keep_within<L: AreaLoad>(
        self,
        load: &L,
        region: Vec<Curve>,
        cx: &mut Context,
    ) -> Result<()> {
        let merged = self.boundary(cx.tx.store(), |_| true)?;
        let mut shares = Vec::new();
        for ring in rings(region) {
            let area = signed_area(&ring);
            let outline = Trace::along(&ring);
            if area > LEAST_AREA {
                let load = load.kept_within(outline);
                shares.push(Share { load, size: area });
            } else if area < -LEAST_AREA
                && signed_area(&intersection(&outline.outline()?, &merged)) > LEAST_AREA
            {
                let fault = "lies all round another of them, and would spread over it";
                return Err(self.refusal(fault, cx).into());
            }
        }
        share_out(shares, cx)
    }
}

/// A value in a system, once local axes are those of the merged surface.
fn restated_value(value: Force, system: CoordinateSystem, change: &ChangeOfAxes) -> Force {
    match system {
        CoordinateSystem::Local | CoordinateSystem::Tangent => {
            value.map(|local| change.vector(local))
        }
        CoordinateSystem::Global | CoordinateSystem::Projected(_) => value,
    }
}

/// The same level in the thickness, along the T of the merged surface.
fn restated_eccentricity(eccentricity: Eccentricity, change: &ChangeOfAxes) -> Eccentricity {
    let Eccentricity::Thickness(level, offset) = eccentricity else {
        return eccentricity;
    };
    let (level, offset) = change.level(level, offset);
    Eccentricity::Thickness(level, offset)
}

/// The same line or outline, along the R and S of the merged surface.
fn restated_trace(
    trace: &Trace<DVec2>,
    kind: TraceKind,
    change: &ChangeOfAxes,
) -> Result<Trace<DVec2>> {
    if trace.shapes.is_empty() {
        return Ok(Trace::through(
            trace.points.iter().map(|place| change.place(*place)),
        ));
    }
    let curves = trace.curves(kind)?;
    let curves: Vec<Curve> = curves
        .iter()
        .map(|curve| change.curve(curve))
        .collect::<Result<_>>()?;
    Ok(Trace::along(&curves))
}

/// The same outline along the R and S of the merged surface, if there is one.
fn restated_outline(
    within: Option<&Trace<DVec2>>,
    change: &ChangeOfAxes,
) -> Result<Option<Trace<DVec2>>> {
    let restate = |outline| restated_trace(outline, TraceKind::Outline, change);
    within.map(restate).transpose()
}

/// A load on all of a surface, or within an outline.
pub(super) trait AreaLoad: Load {
    fn host(&self) -> Entity;

    fn within(&self) -> Option<&Trace<DVec2>>;

    /// The same load within another outline.
    fn kept_within(&self, outline: Trace<DVec2>) -> Self;

    /// The same load on another surface in its plane, in the axes of that surface.
    fn restated(&self, store: Store<'_>, surface: Entity) -> Result<Self>;
}

impl AreaLoad for SurfaceLoad {
    fn host(&self) -> Entity {
        self.host.entity()
    }

    fn within(&self) -> Option<&Trace<DVec2>> {
        self.within.as_ref()
    }

    fn kept_within(&self, outline: Trace<DVec2>) -> Self {
        self.clone().within(outline)
    }

    fn restated(&self, store: Store<'_>, surface: Entity) -> Result<Self> {
        let change = ChangeOfAxes::between(store, self.host.entity(), surface)?;
        let restate = |value| restated_value(value, self.system, &change);
        Ok(Self {
            host: AnyHandle::new(surface),
            within: restated_outline(self.within.as_ref(), &change)?,
            value: self.value.map(|place| change.place(place), restate),
            eccentricity: restated_eccentricity(self.eccentricity, &change),
            ..self.clone()
        })
    }
}

impl AreaLoad for SurfaceThermalLoad {
    fn host(&self) -> Entity {
        self.host.entity()
    }

    fn within(&self) -> Option<&Trace<DVec2>> {
        self.within.as_ref()
    }

    fn kept_within(&self, outline: Trace<DVec2>) -> Self {
        Self {
            within: Some(outline),
            ..self.clone()
        }
    }

    fn restated(&self, store: Store<'_>, surface: Entity) -> Result<Self> {
        let change = ChangeOfAxes::between(store, self.host.entity(), surface)?;
        let mut load = Self {
            host: Handle::new(surface),
            within: restated_outline(self.within.as_ref(), &change)?,
            ..self.clone()
        };
        if change.flips() {
            std::mem::swap(&mut load.top, &mut load.bottom);
        }
        Ok(load)
    }
}

/// Why `other` cannot take on the axes of `keep`: it would span another way, or a free load that
/// goes by its axes would turn. A free load has no host, and so is told of no merge.
pub(crate) fn axes_obstacle(
    keep: View<'_, SurfaceMember>,
    other: View<'_, SurfaceMember>,
) -> Result<Option<String>> {
    let store = keep.store();
    let change = ChangeOfAxes::between(store, other.entity(), keep.entity())?;
    let has_a_direction = matches!(
        other.aspect(),
        Some(BendingBehavior::OneWay | BendingBehavior::TwoWayTwistFree)
    );
    if has_a_direction && !change.carries_direction(other.body.layout_angle, keep.body.layout_angle)
    {
        return Ok(Some("they span in different directions".into()));
    }
    if change.keeps_axes() {
        return Ok(None);
    }
    let is_local = |load: &View<FreeLoad>| {
        matches!(
            load.system,
            CoordinateSystem::Local | CoordinateSystem::Tangent
        )
    };
    for load in store.all::<FreeLoad>().filter(is_local) {
        let hosted = hosted_loads(store, load.entity())?;
        if hosted
            .iter()
            .any(|part| part.host().entity() == other.entity())
        {
            let member = store.caption(other);
            return Ok(Some(format!(
                "{load} goes by the axes of {member}, which would change"
            )));
        }
    }
    Ok(None)
}
