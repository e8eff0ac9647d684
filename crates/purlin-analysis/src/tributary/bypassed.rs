//! Noting what looks as if it should take the load of a surface, and does not.
//!
//! A carrier is a straight part of a beam or of an Edge, or a single node, that takes load from the
//! surface. Places and flat curves are along the surface's R and S, and the distance to a carrier
//! is measured in that plane.

use purlin_core::{Bounds, Curve, Entity, Face, Finding, NEAR_MISS, Result, View, codes};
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
/// surface that are more than [`NEAR_MISS`], 50 mm, from every carrier.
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
    for vertex in store.extent(surface.sheet)?.vertices {
        let place = surface.place_of(store.get(vertex)?.point);
        let is_far = |carrier: &Carrier| carrier.closest(place).distance > NEAR_MISS;
        if !carriers.iter().all(is_far) {
            continue;
        }
        // These are the members, supports and the like that have the Vertex in their topology.
        for element in store.meeting_at(vertex) {
            if is_prop(element) {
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
