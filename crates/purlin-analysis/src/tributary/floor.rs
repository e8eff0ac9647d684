//! The floor that strips run through: a surface, and the pieces that continue it. Places are along
//! the R and S of that surface.

use foldhash::HashSet;
use glam::{DVec2, DVec3};
use purlin_core::{Curve, Entity, NEAR_MISS, OrientedFaceAspect, Result, Store};
use purlin_loads::internal::bending_of;
use purlin_loads::{AxialBehavior, BendingBehavior};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveMember, CurveMemberClass, DefinedSurface, SurfaceMember};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{boundary, outline, signed_area};
use smallvec::SmallVec;

use super::linked::linked_edges;
use crate::frame::{Built, Frame};

/// Two surfaces are in different planes if the cosine between their normals is short of 1 by more
/// than this.
const SAME_PLANE: f64 = 1e-6;
/// Two surfaces span differently if their unit directions of span are further apart than this.
const SAME_SPAN: f64 = 1e-3;
/// How many chords stand for a curved side.
const CHORDS: u32 = 64;
/// A side that is less than this many metres behind a place is still ahead of it.
const ON_A_SIDE: f64 = 1e-9;
/// How many metres a strip reaches past the boundary. A carrier may lie up to `NEAR_MISS`, 50 mm,
/// beside the boundary, and be met at a slant.
const MARGIN: f64 = 3.0 * NEAR_MISS;

/// A chord of the boundary of what is solid, which is on its left.
struct Chord {
    start: DVec2,
    end: DVec2,
    /// Whether it is on the outside, and not round an opening.
    is_outer: bool,
}

/// Where a strip crosses a chord.
struct Crossing {
    /// How far along the strip that is.
    distance: f64,
    /// Whether the strip leaves what is solid there, and does not enter it.
    leaves: bool,
    is_outer: bool,
}

impl Chord {
    /// Where the ray from a place in a unit direction crosses it, if it does.
    fn crossing(&self, place: DVec2, direction: DVec2) -> Option<Crossing> {
        // How far each end is to the left of the ray.
        let start_left = direction.perp_dot(self.start - place);
        let end_left = direction.perp_dot(self.end - place);
        if (start_left > 0.0) == (end_left > 0.0) {
            return None;
        }
        let point = self
            .start
            .lerp(self.end, start_left / (start_left - end_left));
        let distance = (point - place).dot(direction);
        (distance > -ON_A_SIDE).then_some(Crossing {
            distance,
            leaves: end_left > 0.0,
            is_outer: self.is_outer,
        })
    }
}

/// A surface, with the members in its plane that its strips run on into.
pub(super) struct Floor {
    /// Its Faces, with those of its openings, all turned to face as the surface does.
    pub(super) faces: Vec<OrientedFaceAspect>,
    chords: Vec<Chord>,
}

/// Whether a member is a brace by its class, or carries only axial force. It carries no floor.
pub(super) fn is_brace(store: Store<'_>, member: Entity) -> bool {
    let class = store.cast::<CurveMember>(member).map(|member| member.class);
    store.cast::<AxialBehavior>(member).is_some()
        || matches!(
            class,
            Some(CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace)
        )
}

/// The unit direction in the model in which an element spans, or zero unless it is a member that
/// spans one way.
fn span_direction(element: Entity, surface: &DefinedSurface) -> DVec3 {
    match surface.sheet.store().cast::<SurfaceMember>(element) {
        Some(member) if bending_of(member) == BendingBehavior::OneWay => {
            let in_plane = DVec2::from_angle(member.body.layout_angle);
            surface.axes().to_global(in_plane.extend(0.0))
        }
        _ => DVec3::ZERO,
    }
}

/// The surface members that have the same role as `element`, and lie on an Edge of its boundary
/// that has no beam to carry load. The list may have repeats, and `element` itself. It is empty if
/// `element` is not a surface member.
fn open_neighbours(
    built: &Built<&Frame>,
    element: Entity,
    surface: &DefinedSurface,
) -> Result<Vec<Entity>> {
    let store = surface.sheet.store();
    let edges = boundary(store, &surface.sheet.faces)?;
    // A role says whether a surface member is a plate, is a membrane or passes on all its load.
    let Some(role) = built.roles.get(&element) else {
        return Ok(Vec::new());
    };
    let can_carry = |other: &Entity| built.frame.has_beams(*other) && !is_brace(store, *other);
    let is_alike = |other: &Entity| built.roles.get(other) == Some(role);
    let mut neighbours = Vec::new();
    for used in edges {
        let on_edge = store.meeting_at(used.edge);
        let linked = linked_edges(store, used.edge, &on_edge, surface.axes().t())?;
        let on_linked: Vec<Entity> = (linked.into_iter())
            .flat_map(|edge| store.meeting_at(edge))
            .collect();
        if !on_edge.iter().chain(&on_linked).any(can_carry) {
            neighbours.extend(on_edge.into_iter().filter(is_alike));
        }
    }
    Ok(neighbours)
}

/// The chords of the outline of some Faces, in the plane of a surface.
fn chords_around(faces: &[OrientedFaceAspect], surface: &DefinedSurface) -> Result<Vec<Chord>> {
    let store = surface.sheet.store();
    let mut chords = Vec::new();
    for cycle in outline(store, faces)? {
        let flat = cycle
            .iter()
            .map(|used| Ok(surface.plane().flatten_curve(&used.curve(store)?)));
        let flat: Vec<Curve> = flat.collect::<Result<_>>()?;
        // A cycle round an opening runs clockwise.
        let is_outer = signed_area(&flat) > 0.0;
        for curve in flat {
            let count = if curve.is_line() { 1 } else { CHORDS };
            let place = |step: u32| {
                let at = curve.length() * f64::from(step) / f64::from(count);
                curve.point_at(at).truncate()
            };
            chords.extend((0..count).map(|step| Chord {
                start: place(step),
                end: place(step + 1),
                is_outer,
            }));
        }
    }
    Ok(chords)
}

impl Floor {
    /// The floor of a host. A surface member runs on into those in its plane that span as it does,
    /// where no beam lies between them.
    pub(super) fn new(
        built: &Built<&Frame>,
        host: Entity,
        surface: &DefinedSurface,
    ) -> Result<Self> {
        let store = surface.sheet.store();
        let host_span = span_direction(host, surface);
        let mut faces = Vec::new();
        let mut solid_faces = Vec::new();
        let mut seen_faces = HashSet::default();
        let mut seen_members = HashSet::from_iter([host]);
        let mut pending = vec![host];
        while let Some(member) = pending.pop() {
            let part = DefinedSurface::of(store, member)?;
            let facing = part.axes().t().dot(surface.axes().t());
            let span = span_direction(member, &part);
            let span_difference = span.distance(host_span).min(span.distance(-host_span));
            if facing.abs() < 1.0 - SAME_PLANE || span_difference > SAME_SPAN {
                continue;
            }
            let solid: HashSet<_> = part.solid_faces().iter().map(|used| used.face).collect();
            for used in &part.sheet.faces {
                if !seen_faces.insert(used.face) {
                    continue;
                }
                let as_host_faces = OrientedFaceAspect {
                    face: used.face,
                    forward: used.forward == (facing > 0.0),
                };
                faces.push(as_host_faces);
                if solid.contains(&used.face) {
                    solid_faces.push(as_host_faces);
                }
            }
            for neighbour in open_neighbours(built, member, &part)? {
                if seen_members.insert(neighbour) {
                    pending.push(neighbour);
                }
            }
        }
        let chords = chords_around(&solid_faces, surface)?;
        Ok(Self { faces, chords })
    }

    /// How far the strip from a place reaches in a unit direction, with a margin. The strip runs on
    /// across an opening, unless a carrier is in the opening or at its far side. `carriers` gives
    /// the distance of each carrier along the strip. If no chord ends the strip, it reaches only
    /// the margin.
    pub(super) fn reach(
        &self,
        place: DVec2,
        direction: DVec2,
        carriers: impl Iterator<Item = f64> + Clone,
    ) -> f64 {
        let mut crossings: SmallVec<[Crossing; 8]> = self
            .chords
            .iter()
            .filter_map(|chord| chord.crossing(place, direction))
            .collect();
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for (index, crossing) in crossings.iter().enumerate() {
            if !crossing.leaves {
                continue;
            }
            let end = crossing.distance + MARGIN;
            let next = crossings.get(index + 1);
            let far_side = next.map_or(f64::MAX, |next| next.distance);
            let is_in_opening = |carrier: f64| carrier > end && carrier <= far_side + NEAR_MISS;
            if crossing.is_outer || carriers.clone().any(is_in_opening) {
                return end;
            }
        }
        MARGIN
    }
}
