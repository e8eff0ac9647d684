//! Noting what looks as if it should take the load of a surface, and does not.
//!
//! A carrier is a straight part of a beam or of an Edge, or a single node, that takes load from the
//! surface. Places and flat curves are along the surface's R and S, and the distance to a carrier
//! is measured in that plane.

use glam::DVec3;
use purlin_core::{Bounds, Curve, Entity, Face, Finding, NEAR_MISS, Result, Store, View, codes};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{
    DefinedSurface, LinkSide, LoadPanel, PanelBearing, PointSupport, RigidLink,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Region, intersection, near, signed_area};

use super::carrier::{Carrier, Target};
use crate::frame::{Built, Frame};
use crate::notes::Notes;

/// A surface lies on a Face if it covers more than this share of the Face's area.
const COVERED: f64 = 0.01;
/// A column is linked to the beam under a floor within this distance of the floor, in metres.
const DEEPEST_JOINT: f64 = 1.0;

/// Notes the listed members, the props and the plates that the load of a host goes past.
pub(super) fn note_bypassed(
    built: &Built<&Frame>,
    host: Entity,
    surface: &DefinedSurface,
    carriers: &[Carrier],
    notes: &mut Notes,
) -> Result<()> {
    let store = surface.sheet.store();
    // The Faces of the Sheet include those of openings. The boundary has the inside on its left.
    let region = surface.flat_boundary(&surface.sheet.faces)?;
    if let Some(panel) = store.cast::<LoadPanel>(host)
        && panel.bearing == PanelBearing::MembersAndEdges
    {
        for member in &panel.members {
            if !carries(built.frame, member.entity(), carriers) {
                let feature = "a member that a load panel lists, and that does not lie in it";
                notes.unsupported(*member, feature, "passes the load to others");
            }
        }
    }
    note_props(built.frame, surface, carriers, notes)?;
    let corners = region.iter().map(|side| surface.plane().lift(side.start()));
    // These are the Vertices, Edges and Faces whose boxes meet this one.
    for element in near(store, Bounds::around(corners).grown(NEAR_MISS)) {
        if let Some(face) = store.cast::<Face>(element)
            && is_in_a_plate(built, face)
            && lies_on(surface, &region, face)?
        {
            let feature = "a load panel or cladding that lies on a slab or a wall";
            notes.unsupported(host, feature, "passes its load to the edges of that");
        }
    }
    Ok(())
}

/// Whether one of a member's beams is among the carriers.
fn carries(frame: &Frame, member: Entity, carriers: &[Carrier]) -> bool {
    let beams = frame.beam_places(member);
    carriers
        .iter()
        .any(|carrier| matches!(carrier.target, Target::Beam(beam) if beams.contains(&beam)))
}

/// Notes the point supports, the links and the members that do not carry, at those Vertices of a
/// surface that are more than [`NEAR_MISS`], 50 mm, from every carrier. What a link ties to a
/// carrier close by takes its load through that.
fn note_props(
    frame: &Frame,
    surface: &DefinedSurface,
    carriers: &[Carrier],
    notes: &mut Notes,
) -> Result<()> {
    let store = surface.sheet.store();
    let is_at_a_point = |link: View<'_, RigidLink>| {
        let mut sides = link.sides.iter();
        sides.any(|side| matches!(side, LinkSide::Vertex(_)))
    };
    let is_prop = |element: Entity| {
        store.cast::<PointSupport>(element).is_some()
            || store.cast::<RigidLink>(element).is_some_and(is_at_a_point)
            || (frame.has_beams(element) && !carries(frame, element, carriers))
    };
    let is_on_a_carrier = |point: DVec3| {
        let place = surface.place_of(point);
        (carriers.iter()).any(|carrier| carrier.closest(place).distance <= NEAR_MISS)
    };
    for vertex in store.extent(surface.sheet)?.vertices {
        let point = store.get(vertex)?.point;
        if is_on_a_carrier(point) {
            continue;
        }
        // These are the members, supports and the like that have the Vertex in their topology.
        for element in store.meeting_at(vertex) {
            if is_prop(element)
                && !linked_points(store, element, point)?
                    .into_iter()
                    .any(is_on_a_carrier)
            {
                let message = "these hold a one-way slab, a panel or cladding only at a point, and \
                               take none of its load";
                let finding = Finding::warning(codes::ASSUMED, message)
                    .hint("give it a beam there, or let it bend both ways");
                notes.add(finding, element);
            }
        }
    }
    Ok(())
}

/// The ends of the links between two Vertices that an element has close to a point.
fn linked_points(store: Store<'_>, element: Entity, point: DVec3) -> Result<Vec<DVec3>> {
    let mut points = Vec::new();
    for vertex in store.extent(element)?.vertices {
        if store.get(vertex)?.point.distance(point) > DEEPEST_JOINT {
            continue;
        }
        for link in store.get(vertex)?.users::<RigidLink>() {
            if let [LinkSide::Vertex(first), LinkSide::Vertex(second)] = link.sides {
                points.extend([store.get(first)?.point, store.get(second)?.point]);
            }
        }
    }
    Ok(points)
}

/// Whether a Face is meshed, and is part of a member that has stiffness across its plane.
fn is_in_a_plate(built: &Built<&Frame>, face: View<'_, Face>) -> bool {
    let is_plate = |element: Entity| built.is_plate(element);
    built.mesh.faces.contains_key(&face.handle())
        && face.store().meeting_at(face).into_iter().any(is_plate)
}

/// Whether a surface, whose flat boundary is `region`, is in the plane of a Face and covers some of
/// it.
fn lies_on(surface: &DefinedSurface, region: &[Curve], face: View<'_, Face>) -> Result<bool> {
    let of_face = Region::of_face(face)?;
    // This boundary is flat in the Face's own plane, and has the inside on its left about that
    // plane's normal. Holes are part of it.
    let flat_sides = of_face.boundary.iter();
    let sides = flat_sides.map(|side| of_face.plane.lift_curve(side));
    let sides: Vec<Curve> = sides.collect::<Result<_>>()?;
    let plane = surface.plane();
    let is_in_plane = |side: &Curve| plane.height(side.start()).abs() <= NEAR_MISS;
    if !sides.iter().all(is_in_plane) {
        return Ok(false);
    }
    // The Face's boundary has to run anticlockwise as the surface sees it.
    let faces_away = of_face.plane.normal().dot(surface.axes().t()) < 0.0;
    let flatten = |side: &Curve| {
        if faces_away {
            plane.flatten_curve(&side.reversed())
        } else {
            plane.flatten_curve(side)
        }
    };
    let boundary: Vec<Curve> = sides.iter().map(flatten).collect();
    Ok(signed_area(&intersection(&boundary, region)) > COVERED * face.area()?)
}
