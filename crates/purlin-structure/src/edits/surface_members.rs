//! Making and splitting surface members, and imprinting Edges on them.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{
    Edge, Entity, Extent, Face, Handle, OrientedEdgeAspect, OrientedFaceAspect, Piece, ReleaseAt,
    Releases, Result, Sheet, Store, Transaction, Vertex, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{embed, patches};

use crate::surface_member::{Body, SurfaceMember};

/// An axis lies in a plane if the sine of the angle between them is below this.
const IN_PLANE_SINE: f64 = 1e-3;

/// The R axis for a surface with this unit normal: the first of the model's level axes that lies in
/// its plane, or else the level direction up × normal. `up` is along one of the model's axes. The
/// last resort, X, is only for a normal that is not finite.
pub fn default_r_axis(up: DVec3, normal: DVec3) -> DVec3 {
    let level_axis_in_plane = DVec3::AXES
        .into_iter()
        .find(|axis| axis.dot(up) == 0.0 && axis.dot(normal).abs() < IN_PLANE_SINE);
    level_axis_in_plane
        .or(up.cross(normal).try_normalize())
        .unwrap_or(DVec3::X)
}

/// Adds a member of one Face, with its origin at the start of its boundary, the default R axis, and
/// an unused name such as `S7`.
pub(super) fn add(
    tx: &mut Transaction,
    boundary: &[OrientedEdgeAspect],
    body: Body,
) -> Result<Handle<SurfaceMember>> {
    tx.attempt(|tx| {
        let face = tx.add_face(boundary)?;
        let sheet = tx.add(Sheet::new([face]))?;
        let store = tx.store();
        let outline = store.get(store.get(face)?.outer)?.path().chain()?;
        let normal = outline.area_vector().normalize_or_zero();
        let r_axis = default_r_axis(store.structure()?.up.vector(), normal);
        let name = store.unused_name("S", store.count::<SurfaceMember>() + 1);
        let member = SurfaceMember {
            body,
            ..SurfaceMember::new(sheet, outline.start(), r_axis)
        };
        tx.add_named(&name, member)
    })
}

/// Connects Edges and Vertices to the Faces of a Sheet, and returns the Edges that the given Edges
/// have become, since connecting may split or merge them.
pub fn imprint(
    tx: &mut Transaction,
    sheet: Handle<Sheet>,
    edges: &[Handle<Edge>],
    vertices: &[Handle<Vertex>],
) -> Result<Vec<Handle<Edge>>> {
    let faces: Vec<Handle<Face>> = tx.get(sheet)?.faces.iter().map(|used| used.face).collect();
    Ok(embed(tx, &faces, edges, vertices)?.edges)
}

/// Connects the Edges of a line to the Faces of a Sheet, and returns the Edges that they have
/// become.
pub(super) fn imprint_line(
    tx: &mut Transaction,
    sheet: Handle<Sheet>,
    line: &[OrientedEdgeAspect],
) -> Result<Vec<Handle<Edge>>> {
    let edges: Vec<Handle<Edge>> = line.iter().map(|used| used.edge).collect();
    imprint(tx, sheet, &edges, &[])
}

/// Cuts a member along a line, into one member for each patch of Faces that the line leaves.
///
/// ```text
///           |
///     +-----|-----+                 +--------+-----+
///     |   member  |     becomes     | member | new |
///     +-----|-----+                 +--------+-----+
///           |
/// ```
pub(super) fn split(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    along: &[OrientedEdgeAspect],
) -> Result<Vec<Handle<SurfaceMember>>> {
    let original = tx.get(member)?.value().clone();
    tx.attempt(|tx| {
        let edges = imprint_line(tx, original.sheet, along)?;
        let cut: HashSet<Handle<Edge>> = edges.iter().copied().collect();
        let store = tx.store();
        let faces = &store.get(original.sheet)?.faces;
        // Each share is a set of Faces that are joined along Edges other than those of the cut.
        let shares = patches(store, faces, |edge| cut.contains(&edge))?;
        if shares.len() < 2 {
            let finding = store.error(member, codes::CANNOT_SPLIT, "is not divided by that line");
            return Err(finding.into());
        }
        let pieces = share_out(tx, member, &original, shares)?;
        refuse_cut_through_release(tx.store(), member, &pieces)?;
        // This shares out the member's aspects, and tells all that links to it, such as its
        // regions.
        tx.follow_split(member, &pieces)?;
        // Edges of the line that reach beyond the member go, unless something else uses them.
        tx.clear_unused(edges)?;
        Ok(pieces
            .iter()
            .map(|piece| Handle::new(piece.entity))
            .collect())
    })
}

/// Leaves a member with the first share of its Faces, and adds a copy of it for each other share.
/// The pieces that it returns are sized by area.
fn share_out(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    original: &SurfaceMember,
    shares: Vec<Vec<OrientedFaceAspect>>,
) -> Result<Vec<Piece>> {
    let mut areas = Vec::new();
    for (index, faces) in shares.into_iter().enumerate() {
        if index == 0 {
            tx.set(original.sheet, Sheet::new(faces))?;
            areas.push((member.entity(), tx.get(original.sheet)?.area()?));
        } else {
            let sheet = tx.add(Sheet::new(faces))?;
            let copy = tx.add(SurfaceMember {
                sheet,
                ..original.clone()
            })?;
            areas.push((copy.entity(), tx.get(sheet)?.area()?));
        }
    }
    Ok(Piece::in_a_row(&areas))
}

/// Refuses a cut that leaves a released Vertex or Edge on more than one piece. A release frees the
/// member from others, but on the cut it would also free the pieces from each other.
fn refuse_cut_through_release(
    store: Store<'_>,
    member: Handle<SurfaceMember>,
    pieces: &[Piece],
) -> Result<()> {
    let Some(Releases(releases)) = store.get(member)?.aspect() else {
        return Ok(());
    };
    // Every piece is a surface member, so it has a Sheet as its location, and none is left out.
    let extents: Vec<Extent> = pieces
        .iter()
        .filter_map(|piece| store.location(piece.entity))
        .map(|sheet| store.extent(sheet))
        .collect::<Result<_>>()?;
    // An extent is the Vertices, Edges and Faces of a piece.
    let is_on_cut = |place: Entity| {
        let holding = extents.iter().filter(|extent| extent.contains(place));
        holding.count() > 1
    };
    for release in releases {
        let is_cut = match release.at {
            ReleaseAt::Vertex(vertex) => is_on_cut(vertex.entity()),
            ReleaseAt::Wire(wire) => {
                let edges = &store.get(wire)?.edges;
                edges.iter().any(|used| is_on_cut(used.edge.entity()))
            }
            // A surface has no start or end, and a release of its whole location acts on its Faces,
            // each of which is in one piece only.
            _ => false,
        };
        if is_cut {
            let message = "cannot be cut along a release: it would become a hinge";
            return Err(store.error(member, codes::CANNOT_SPLIT, message).into());
        }
    }
    Ok(())
}
