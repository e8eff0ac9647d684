//! Making and splitting surface members, and imprinting regions on them.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{
    Curve, Edge, Entity, Face, Finding, Handle, OrientedEdgeAspect, OrientedFaceAspect, Piece,
    ReleaseAt, Releases, Result, Sheet, Transaction, Vertex, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Region, crosses_itself, embed, patches};

use super::{Body, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening};

/// The first of the model's axes that lies in the plane, or else the level direction in it.
pub fn default_r_axis(up: DVec3, normal: DVec3) -> DVec3 {
    let level = DVec3::AXES
        .into_iter()
        .filter(|axis| axis.dot(up) == 0.0)
        .find(|axis| axis.dot(normal).abs() < 1e-3);
    level
        .or(up.cross(normal).try_normalize())
        .unwrap_or(DVec3::X)
}

pub(crate) fn add(
    tx: &mut Transaction,
    boundary: &[OrientedEdgeAspect],
    body: Body,
) -> Result<Handle<SurfaceMember>> {
    tx.attempt(|tx| {
        let face = tx.add_face(boundary)?;
        let (sheet, store) = (tx.add(Sheet::new([face]))?, tx.store());
        let outline = store.get(store.get(face)?.outer)?.path().chain()?;
        let r_axis = default_r_axis(
            store.structure()?.up.vector(),
            outline.area_vector().normalize_or_zero(),
        );
        let name = store.unused_name("S", store.count::<SurfaceMember>() + 1);
        tx.add_named(
            &name,
            SurfaceMember {
                body,
                ..SurfaceMember::new(sheet, outline.start(), r_axis)
            },
        )
    })
}

/// Joins Edges and Vertices to the Faces of a Sheet, and returns the Edges that stand for those
/// given.
pub fn imprint(
    tx: &mut Transaction,
    sheet: Handle<Sheet>,
    edges: &[Handle<Edge>],
    vertices: &[Handle<Vertex>],
) -> Result<Vec<Handle<Edge>>> {
    let faces: Vec<Handle<Face>> = tx.get(sheet)?.faces.iter().map(|used| used.face).collect();
    Ok(embed(tx, &faces, edges, vertices)?.edges)
}

/// Imprints an outline on a member, and returns a new Sheet of the member's Faces that lie within
/// it.
fn enclose(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
) -> Result<Handle<Sheet>> {
    let (store, sheet) = (tx.store(), tx.get(member)?.sheet);
    let curves: Vec<Curve> = outline
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<_>>()?;
    let ends: Vec<_> = outline
        .iter()
        .map(|used| used.ends(store))
        .collect::<Result<_>>()?;
    let closed = ends
        .iter()
        .zip(ends.iter().cycle().skip(1))
        .all(|(this, next)| this[1] == next[0]);
    let Some(region) = Region::bounded_by(&curves).filter(|_| closed && !crosses_itself(&curves))
    else {
        return Err(Finding::error(
            codes::BAD_OUTLINE,
            "the outline of a region must close round an area, and not cross itself",
        )
        .into());
    };
    let plane = Region::of_face(
        store.get(
            store
                .get(sheet)?
                .faces
                .first()
                .map_or(Handle::new(sheet.entity()), |f| f.face),
        )?,
    )?
    .plane;
    let heights = curves
        .iter()
        .map(|curve| curve.extent(plane.origin, plane.normal()));
    let gap = heights
        .map(|(low, high)| high.max(-low))
        .fold(0.0, f64::max);
    if gap > 2.0 * purlin_core::JOIN {
        let what = format!(
            "cannot take a region whose outline is {:.1} mm out of its plane",
            gap * 1e3
        );
        return Err(store
            .error(member, codes::REGION_OUTSIDE, what)
            .at(curves[0].start())
            .measuring(gap)
            .into());
    }
    let pieces = imprint(
        tx,
        sheet,
        &outline.iter().map(|used| used.edge).collect::<Vec<_>>(),
        &[],
    )?;
    let mut inside: Vec<OrientedFaceAspect> = Vec::new();
    for used in &tx.get(sheet)?.value().faces {
        let point = Region::of_face(tx.get(used.face)?)?.inner_point();
        inside.extend(
            region
                .encloses(region.plane.flatten(point))
                .then_some(*used),
        );
    }
    let why = match patches(tx.store(), &inside, |_| false)?.len() {
        1 => {
            return tx
                .clear_unused(pieces)
                .and_then(|()| tx.add(Sheet::new(inside)));
        }
        0 => "cannot take a region that lies outside it",
        _ => "cannot take a region that meets it in separate patches: give each an outline",
    };
    Err(tx
        .store()
        .error(member, codes::REGION_OUTSIDE, why)
        .at(curves[0].start())
        .into())
}

pub(crate) fn add_opening(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
) -> Result<Handle<SurfaceMemberOpening>> {
    tx.attempt(|tx| {
        let sheet = enclose(tx, member, outline)?;
        let name = tx
            .store()
            .unused_name("O", tx.store().count::<SurfaceMemberOpening>() + 1);
        tx.add_named(&name, SurfaceMemberOpening { member, sheet })
    })
}

pub(crate) fn add_modifier(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
    body: Body,
) -> Result<Handle<SurfaceMemberModifier>> {
    tx.attempt(|tx| {
        let sheet = enclose(tx, member, outline)?;
        let priority = tx
            .get(member)?
            .users::<SurfaceMemberModifier>()
            .map(|other| other.priority.saturating_add(1))
            .max()
            .unwrap_or(0);
        let name = tx
            .store()
            .unused_name("R", tx.store().count::<SurfaceMemberModifier>() + 1);
        tx.add_named(
            &name,
            SurfaceMemberModifier {
                member,
                sheet,
                body,
                priority,
            },
        )
    })
}

pub(crate) fn split(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    along: &[OrientedEdgeAspect],
) -> Result<Vec<Handle<SurfaceMember>>> {
    let value = tx.get(member)?.value().clone();
    tx.attempt(|tx| {
        let edges = imprint(
            tx,
            value.sheet,
            &along.iter().map(|used| used.edge).collect::<Vec<_>>(),
            &[],
        )?;
        let cut: HashSet<Handle<Edge>> = edges.iter().copied().collect();
        let shares = patches(tx.store(), &tx.get(value.sheet)?.faces, |edge| {
            cut.contains(&edge)
        })?;
        if shares.len() < 2 {
            return Err(tx
                .store()
                .error(member, codes::CANNOT_SPLIT, "is not divided by that line")
                .into());
        }
        let mut sizes: Vec<(Entity, f64)> = Vec::new();
        for share in shares {
            let (heir, sheet) = if sizes.is_empty() {
                tx.set(value.sheet, Sheet::new(share))?;
                (member, value.sheet)
            } else {
                let sheet = tx.add(Sheet::new(share))?;
                (
                    tx.add(SurfaceMember {
                        sheet,
                        ..value.clone()
                    })?,
                    sheet,
                )
            };
            sizes.push((heir.entity(), tx.get(sheet)?.area()?));
        }
        refuse_cut_through_release(tx, member, &sizes)?;
        tx.follow_split(member, &Piece::in_a_row(&sizes))?;
        tx.clear_unused(edges)?;
        Ok(sizes
            .into_iter()
            .map(|(heir, _)| Handle::new(heir))
            .collect())
    })
}

/// A release frees the member from others. On the cut it would also free the pieces from each
/// other.
fn refuse_cut_through_release(
    tx: &Transaction,
    member: Handle<SurfaceMember>,
    pieces: &[(Entity, f64)],
) -> Result<()> {
    let store = tx.store();
    let Some(releases) = store.get(member)?.aspect::<Releases>() else {
        return Ok(());
    };
    let extents: Vec<_> = pieces
        .iter()
        .filter_map(|(piece, _)| store.location(*piece))
        .map(|sheet| store.extent(sheet))
        .collect::<Result<_>>()?;
    for release in &releases.0 {
        let places: Vec<Entity> = match release.at {
            ReleaseAt::Vertex(vertex) => vec![vertex.entity()],
            ReleaseAt::Wire(wire) => store
                .get(wire)?
                .edges
                .iter()
                .map(|used| used.edge.entity())
                .collect(),
            _ => Vec::new(),
        };
        if places.iter().any(|place| {
            extents
                .iter()
                .filter(|extent| extent.contains(*place))
                .count()
                > 1
        }) {
            return Err(store
                .error(
                    member,
                    codes::CANNOT_SPLIT,
                    "cannot be cut along a release: it would become a hinge",
                )
                .into());
        }
    }
    Ok(())
}
