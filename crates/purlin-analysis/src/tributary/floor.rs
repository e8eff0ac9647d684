//! The floor that strips run through: a surface, and the pieces that continue it.

use foldhash::HashSet;
use glam::{DVec2, DVec3};
use purlin_core::{Curve, Entity, NEAR_MISS, OrientedFaceAspect, Result, Store};
use purlin_loads::{AxialBehavior, BendingBehavior};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveMember, CurveMemberClass, DefinedSurface, SurfaceMember};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{boundary, outline, signed_area};
use smallvec::SmallVec;

use crate::frame::{Built, Frame};
use crate::scope::bending_of;

pub(super) struct Floor {
    /// Those of its openings too.
    pub(super) faces: Vec<OrientedFaceAspect>,
    /// The chords of the boundary of what is solid, each with whether it is on the outside and not
    /// round an opening.
    sides: Vec<([DVec2; 2], bool)>,
}

/// A brace carries no floor.
pub(super) fn is_brace(store: Store<'_>, member: Entity) -> bool {
    let class = store.cast::<CurveMember>(member).map(|member| member.class);
    store.cast::<AxialBehavior>(member).is_some()
        || matches!(
            class,
            Some(CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace)
        )
}

/// The direction in the model in which a member spans, or zero unless it spans one way.
fn span(store: Store<'_>, member: Entity, surface: &DefinedSurface) -> DVec3 {
    let one_way = store
        .cast::<SurfaceMember>(member)
        .filter(|own| bending_of(*own) == BendingBehavior::OneWay);
    one_way.map_or(DVec3::ZERO, |own| {
        surface
            .axes()
            .to_global(DVec2::from_angle(own.body.layout_angle).extend(0.0))
    })
}

impl Floor {
    /// A surface member runs on into those in its plane that span as it does, where no beam lies
    /// between them.
    pub(super) fn new(
        built: &Built<&Frame>,
        host: Entity,
        surface: &DefinedSurface,
    ) -> Result<Self> {
        let (store, mut faces, mut solid, mut pending) =
            (surface.sheet.store(), Vec::new(), Vec::new(), vec![host]);
        let (mut seen, mut taken, role) = (
            HashSet::from_iter([host]),
            HashSet::default(),
            built.roles.get(&host),
        );
        let way = span(store, host, surface);
        while let Some(member) = pending.pop() {
            let own = DefinedSurface::of(store, member)?;
            let (facing, own_way) = (
                own.axes().t().dot(surface.axes().t()),
                span(store, member, &own),
            );
            if facing.abs() < 1.0 - 1e-6 || own_way.distance(way).min(own_way.distance(-way)) > 1e-3
            {
                continue;
            }
            let filled: HashSet<_> = own.solid_faces().iter().map(|used| used.face).collect();
            for used in own
                .sheet
                .faces
                .iter()
                .filter(|used| taken.insert(used.face))
            {
                faces.push(OrientedFaceAspect {
                    face: used.face,
                    forward: used.forward == (facing > 0.0),
                });
                solid.extend(faces.last().filter(|_| filled.contains(&used.face)));
            }
            for used in boundary(store, &own.sheet.faces)?
                .into_iter()
                .filter(|_| role.is_some())
            {
                let owners = store.meeting_at(used.edge);
                if !owners.iter().any(|owner| {
                    built.frame.beams_of.contains_key(owner) && !is_brace(store, *owner)
                }) {
                    pending.extend(
                        owners
                            .into_iter()
                            .filter(|own| built.roles.get(own) == role && seen.insert(*own)),
                    );
                }
            }
        }
        let mut sides = Vec::new();
        for cycle in outline(store, &solid)? {
            let flat = cycle
                .iter()
                .map(|used| Ok(surface.plane().flatten_curve(&used.curve(store)?)));
            let flat: Vec<Curve> = flat.collect::<Result<_>>()?;
            let is_outer = signed_area(&flat) > 0.0;
            for curve in flat {
                let steps = if curve.is_line() { 1 } else { 64 };
                let at = |step: u32| {
                    curve
                        .point_at(curve.length() * f64::from(step) / f64::from(steps))
                        .truncate()
                };
                sides.extend((0..steps).map(|step| ([at(step), at(step + 1)], is_outer)));
            }
        }
        Ok(Self { faces, sides })
    }

    /// How far the strip from a place reaches in a direction. It runs on across an opening, unless
    /// one of the `carriers`, which are at these distances, is in that or at its far side.
    pub(super) fn reach(
        &self,
        place: DVec2,
        direction: DVec2,
        carriers: impl Iterator<Item = f64> + Clone,
    ) -> f64 {
        let crossing = |([start, end], is_outer): &([DVec2; 2], bool)| {
            let [from, to] = [start, end].map(|own| direction.perp_dot(own - place));
            let distance = (start.lerp(*end, from / (from - to)) - place).dot(direction);
            ((from > 0.0) != (to > 0.0) && distance > -1e-9).then_some((
                distance,
                to > 0.0,
                *is_outer,
            ))
        };
        let mut crossings: SmallVec<[(f64, bool, bool); 8]> =
            self.sides.iter().filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A carrier may lie beside the boundary, and be met at a slant.
        let margin = 3.0 * NEAR_MISS;
        let ends = |(index, (distance, _, is_outer)): &(usize, &(f64, bool, bool))| {
            let far = crossings.get(index + 1).map_or(f64::MAX, |next| next.0);
            *is_outer
                || carriers
                    .clone()
                    .any(|own| own > distance + margin && own <= far + NEAR_MISS)
        };
        let end = crossings
            .iter()
            .enumerate()
            .filter(|(_, (_, leaves, _))| *leaves)
            .find(ends);
        end.map_or(0.0, |(_, (distance, ..))| *distance) + margin
    }
}
