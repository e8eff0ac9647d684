//! The triangles of the mesh as areas that catch load. Places are along the R and S of the loaded
//! surface, and flat curves have those as their x and y.

use glam::DVec2;
use purlin_core::{Bounds, Curve, Entity, Face, Handle, JOIN};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceSupport};
use purlin_topology::internal::{intersection, winding};

use crate::frame::{Built, Frame};
use crate::mesh::Facets;

/// A triangle of the mesh under a surface.
pub(super) struct Patch {
    pub(super) face: Handle<Face>,
    /// The nodes that take its load.
    pub(super) nodes: [usize; 3],
    /// Their places, anticlockwise.
    corners: [DVec2; 3],
    /// The true, flat curves of its sides, so that a round slab takes the load of its whole area.
    pub(super) sides: [Curve; 3],
}

impl Patch {
    /// The area coordinates of a place: each corner's share of a load there. They add up to 1, and
    /// one is negative if the place is outside the triangle.
    pub(super) fn shares(&self, place: DVec2) -> [f64; 3] {
        let [a, b, c] = self.corners.map(|corner| corner - place);
        // Twice the area between the place and the side opposite each corner.
        let areas = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
        let total: f64 = areas.iter().sum();
        areas.map(|area| area / total)
    }

    /// Its flat box, with a margin of 2 mm for what only touches it.
    pub(super) fn bounds(&self) -> Bounds {
        self.sides
            .iter()
            .fold(Bounds::EMPTY, |bounds, side| bounds.union(side.bounds()))
            .grown(2.0 * JOIN)
    }

    /// The boundary of its part within a flat outline, or its own if there is no outline. It is
    /// empty if no part is within.
    pub(super) fn within(&self, outline: Option<&[Curve]>) -> Vec<Curve> {
        let Some(outline) = outline else {
            return self.sides.to_vec();
        };
        let bounds = self.bounds();
        if outline.iter().any(|side| side.bounds().meets(bounds)) {
            // Both boundaries must have their inside on the left. So has the result, whose curves
            // come in no order.
            return intersection(&self.sides, outline);
        }
        // Clear of the outline, it is wholly inside or wholly outside. A winding of zero is
        // outside.
        if winding(outline, self.sides[0].start()) == 0 {
            Vec::new()
        } else {
            self.sides.to_vec()
        }
    }
}

/// The flat curve of one side of a triangle of the mesh, from that corner to the next. `None`
/// unless it lies on a curved Edge.
fn curved_side(
    surface: &DefinedSurface,
    facets: &Facets,
    triangle: [usize; 3],
    side: usize,
) -> Option<Curve> {
    let piece = facets.piece_under(triangle, side)?;
    if piece.curve.is_line() {
        None
    } else if piece.nodes[0] == triangle[side] {
        Some(surface.plane().flatten_curve(&piece.curve))
    } else {
        Some(surface.plane().flatten_curve(&piece.curve.reversed()))
    }
}

/// The triangles of a member, in the order of its shells, or those over a surface support. There
/// are none for a host that only passes load on.
pub(super) fn patches(built: &Built<&Frame>, host: Entity, surface: &DefinedSurface) -> Vec<Patch> {
    let frame = built.frame;
    let faces = if frame.shells_of.contains_key(&host) {
        // Shells are made in this same order: zone by zone, Face by Face, and then triangle by
        // triangle. Zones and solid Faces both leave out the openings.
        let zones = surface.zones().into_iter();
        zones.flat_map(|zone| zone.faces).collect()
    } else if surface.sheet.store().cast::<SurfaceSupport>(host).is_some() {
        surface.solid_faces()
    } else {
        return Vec::new();
    };
    let mut shells = frame.shells[frame.shell_places(host)].iter();
    let mut patches = Vec::with_capacity(shells.len());
    for used in faces {
        // Only a support can have a Face without a mesh.
        let Some(facets) = built.mesh.faces.get(&used.face) else {
            continue;
        };
        // These run anticlockwise about the surface's T, whichever way the Face's normal points.
        for triangle in facets.oriented(used.forward) {
            // Where a member is released, its load is on its own side: on the nodes of its shell. A
            // support has no shells, and uses the nodes of the mesh.
            let nodes = shells.next().map_or(triangle, |shell| shell.nodes);
            let corners = nodes.map(|node| surface.place_of(frame.points[node]));
            let sides = [0, 1, 2].map(|side| {
                curved_side(surface, facets, triangle, side).unwrap_or_else(|| {
                    Curve::line(
                        corners[side].extend(0.0),
                        corners[(side + 1) % 3].extend(0.0),
                    )
                })
            });
            patches.push(Patch {
                face: used.face,
                nodes,
                corners,
                sides,
            });
        }
    }
    patches
}
