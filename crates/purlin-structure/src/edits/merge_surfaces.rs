//! Making one surface member of several that adjoin in one plane.
//!
//! ```text
//!     +------+-------+                 +--------------+
//!     | keep | other |     becomes     |     keep     |
//!     +------+-------+                 +--------------+
//! ```

use foldhash::{HashMap, HashSet};
use glam::DVec2;
use purlin_core::internal::{NameLookups, SchemaLookups};
use purlin_core::{
    Edge, Entity, Face, Finding, Fixities, Handle, JOIN, OrientedFaceAspect, Piece, ReleaseAt,
    Releases, Result, SAME_POINT, Sheet, Store, Transaction, View, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{boundary, embed, listing, patches};

use super::merge_supports::merge_supports_under;
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::factors::PlateFactors;
use crate::surface_member::change_of_axes::ChangeOfAxes;
use crate::surface_member::region::MemberRegion;
use crate::surface_member::{
    Body, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening, SurfaceType,
};

type Member = Handle<SurfaceMember>;

/// How an upper crate says why the second member cannot take on the axes of the first. The reason
/// is the end of a sentence, and is `None` if nothing stands in the way.
pub struct AxesObstacle(
    pub fn(View<'_, SurfaceMember>, View<'_, SurfaceMember>) -> Result<Option<String>>,
);

/// Makes the others part of `keep`, which keeps its origin and axes.
pub(super) fn merge(tx: &mut Transaction, keep: Member, others: &[Member]) -> Result<()> {
    let members = [&[keep], others].concat();
    let store = tx.store();
    let distinct: HashSet<&Member> = members.iter().collect();
    if others.is_empty() || distinct.len() < members.len() {
        tx.get(keep)?;
        return Err(refusal(store, &members, "it takes two or more different members").into());
    }
    for &other in others {
        if let Some(reason) = difference(store.get(keep)?, store.get(other)?)? {
            return Err(refusal(store, &[keep, other], &reason).into());
        }
    }
    tx.attempt(|tx| {
        share_common_sides(tx, &members)?;
        let union = Union::of(tx.store(), &members)?;
        if let Some(reason) = union.fault(tx.store(), &members)? {
            return Err(refusal(tx.store(), &members, reason).into());
        }
        for &other in others {
            restate_regions(tx, other, keep)?;
        }
        let sheet = tx.get(keep)?.sheet;
        tx.set(sheet, Sheet::new(union.faces))?;
        // This tells loads, regions, ribs and hosts' components, and removes the others.
        tx.follow_merge(&union.parts, keep)?;
        merge_supports_under(tx, sheet)?;
        remove_seams(tx, sheet, &union.seams)
    })
}

/// The error that says why some members cannot be merged.
fn refusal(store: Store<'_>, members: &[Member], reason: &str) -> Finding {
    let names: Vec<String> = members
        .iter()
        .map(|&member| store.caption(member))
        .collect();
    let message = format!("{} cannot be merged: {reason}", listing(&names));
    let mut finding = Finding::error(codes::CANNOT_MERGE, message);
    for &member in members {
        finding = finding.about(store, member);
    }
    finding
}

/// Why `other` cannot be part of `keep`, wherever in the plane it lies. `None` if it can.
fn difference(
    keep: View<'_, SurfaceMember>,
    other: View<'_, SurfaceMember>,
) -> Result<Option<String>> {
    let store = keep.store();
    let plane = *DefinedSurface::of(store, keep)?.plane();
    for vertex in store.extent(other.sheet)?.vertices {
        let gap = plane.height(store.get(vertex)?.point).abs();
        if gap > JOIN {
            let millimetres = gap * 1e3;
            return Ok(Some(format!(
                "they are {millimetres:.1} mm out of one plane"
            )));
        }
    }
    let change = ChangeOfAxes::between(store, other.entity(), keep.entity())?;
    let modifiers = other.users::<SurfaceMemberModifier>();
    let mut bodies = modifiers
        .map(|region| &region.value().body)
        .chain([&other.body]);
    let reason = if keep.class != other.class {
        "they differ in class"
    } else if let Some(reason) = difference_in_body(&keep.body, &other.body, &change) {
        reason
    } else if change.flips() && bodies.any(is_deck) {
        "they face opposite ways, and a deck would be turned over"
    } else if change.turns() && other.aspect().is_some_and(differ_by_direction) {
        "their factors on stiffness are along different axes"
    } else if change.turns() && other.aspect().is_some_and(are_in_member_axes) {
        "their releases are along different axes"
    } else if let Some(AxesObstacle(obstacle)) = store.provided() {
        return obstacle(keep, other);
    } else {
        return Ok(None);
    };
    Ok(Some(reason.into()))
}

/// How two bodies differ, once `change` has put the other in the axes of the one that is kept.
fn difference_in_body(keep: &Body, other: &Body, change: &ChangeOfAxes) -> Option<&'static str> {
    let restated = change.body(other);
    let material = |body: &Body| body.surface_type.as_ref()?.material();
    let has_a_direction = |body: &Body| is_deck(body) || body.layout_angle != 0.0;
    if material(keep) != material(other) {
        Some("they differ in material")
    } else if !are_as_thick(keep.surface_type.as_ref(), restated.surface_type.as_ref()) {
        Some("they differ in thickness")
    } else if keep.shared_type != other.shared_type {
        Some("they are not of the same shared type")
    } else if keep.placement != restated.placement || keep.offset != restated.offset {
        Some("they differ in placement or offset")
    } else if (has_a_direction(keep) || has_a_direction(other))
        && !change.carries_direction(other.layout_angle, keep.layout_angle)
    {
        Some("they are laid out in different directions")
    } else {
        None
    }
}

/// Whether two surface types in the same axes are equally thick everywhere, within 1 µm. Tapers
/// are if they agree at the places that fix one of them, and have any centre in common.
fn are_as_thick(first: Option<&SurfaceType>, second: Option<&SurfaceType>) -> bool {
    use SurfaceType::{Radial, Tapered};
    let fits = |taper: &SurfaceType, points: &[(DVec2, f64)]| {
        let error = |(place, thickness): &(DVec2, f64)| taper.thickness_at(*place) - thickness;
        points.iter().all(|point| error(point).abs() <= SAME_POINT)
    };
    match (first, second) {
        (Some(taper @ Tapered { .. }), Some(Tapered { points, .. })) => fits(taper, points),
        (
            Some(
                taper @ Radial {
                    points: [(centre, _), _],
                    ..
                },
            ),
            Some(Radial { points, .. }),
        ) => {
            let [(other_centre, _), _] = points;
            centre.distance(*other_centre) <= SAME_POINT && fits(taper, points)
        }
        _ => first == second,
    }
}

fn is_deck(body: &Body) -> bool {
    matches!(
        body.surface_type,
        Some(SurfaceType::SteelDeck { .. } | SurfaceType::CompositeDeck { .. })
    )
}

/// Whether factors would stiffen a surface differently if its axes turned. They would not if those
/// on stretching and shear are equal, those on bending and twisting too, and the last two.
fn differ_by_direction(factors: &PlateFactors) -> bool {
    let in_plane = [factors.stretch_s, factors.shear] == [factors.stretch_r; 2];
    let bending = [factors.bending_s, factors.twist] == [factors.bending_r; 2];
    !(in_plane && bending && factors.transverse_r == factors.transverse_s)
}

/// Whether any release tells the member's R from its S. One along a Wire has the Wire's axes.
fn are_in_member_axes(Releases(releases): &Releases) -> bool {
    releases.iter().any(|release| {
        let Fixities {
            translation: [along_r, along_s, _],
            rotation: [about_r, about_s, _],
        } = release.fixities;
        !matches!(release.at, ReleaseAt::Wire(_)) && (along_r != along_s || about_r != about_s)
    })
}

/// Connects the members to each other, so that they share the Edges along which they adjoin.
fn share_common_sides(tx: &mut Transaction, members: &[Member]) -> Result<()> {
    let store = tx.store();
    let mut faces = Vec::new();
    let mut edges = Vec::new();
    for &member in members {
        let of_member = &store.get(store.get(member)?.sheet)?.value().faces;
        faces.extend(of_member.iter().map(|used| used.face));
        edges.extend(boundary(store, of_member)?.iter().map(|used| used.edge));
    }
    embed(tx, &faces, &edges, &[])?;
    Ok(())
}

/// All the Faces of some members.
struct Union {
    /// The Faces, facing as the first member does. One that two members have is here twice.
    faces: Vec<OrientedFaceAspect>,
    /// The members, each with its share of the area, and reversed if it faces the other way.
    parts: Vec<Piece>,
    /// The Edges and Vertices that more than one member has.
    seams: HashSet<Entity>,
}

impl Union {
    /// There must be at least one member.
    fn of(store: Store<'_>, members: &[Member]) -> Result<Self> {
        let normal = store.get(store.get(members[0])?.sheet)?.normal()?;
        let mut faces = Vec::new();
        let mut areas = Vec::new();
        let mut flips = Vec::new();
        let mut seen = HashSet::default();
        let mut seams = HashSet::default();
        for &member in members {
            let sheet = store.get(store.get(member)?.sheet)?;
            let area = sheet.area_vector()?;
            let is_flipped = area.dot(normal) < 0.0;
            faces.extend(sheet.faces.iter().map(|used| facing(*used, is_flipped)));
            areas.push((member.entity(), area.length()));
            flips.push(is_flipped);

            let extent = store.extent(sheet)?;
            let edges = extent.edges.iter().map(|edge| edge.entity());
            for place in edges.chain(extent.vertices.iter().map(|vertex| vertex.entity())) {
                if !seen.insert(place) {
                    seams.insert(place);
                }
            }
        }
        let mut parts = Piece::in_a_row(&areas);
        for (part, is_flipped) in parts.iter_mut().zip(flips) {
            part.reversed = is_flipped;
        }
        Ok(Self {
            faces,
            parts,
            seams,
        })
    }

    /// Why the Faces cannot be one member. `None` if they can.
    fn fault(&self, store: Store<'_>, members: &[Member]) -> Result<Option<&'static str>> {
        // Each side has its Face on its left, so Faces that have a side in common overlap.
        let mut sides = HashSet::default();
        for used in &self.faces {
            for side in boundary(store, &[*used])? {
                if !sides.insert(side) {
                    return Ok(Some("they overlap"));
                }
            }
        }
        if patches(store, &self.faces, |_edge| false)?.len() > 1 {
            return Ok(Some("they do not adjoin along a side"));
        }
        for &member in members {
            if self.has_a_release_on_a_seam(store.get(member)?)? {
                return Ok(Some("the release between them would be lost"));
            }
        }
        Ok(None)
    }

    fn has_a_release_on_a_seam(&self, member: View<'_, SurfaceMember>) -> Result<bool> {
        let Some(Releases(releases)) = member.aspect() else {
            return Ok(false);
        };
        for release in releases {
            let is_on_a_seam = match release.at {
                ReleaseAt::Vertex(vertex) => self.seams.contains(&vertex.entity()),
                ReleaseAt::Wire(wire) => {
                    let mut edges = member.store().get(wire)?.value().edges.iter();
                    edges.any(|used| self.seams.contains(&used.edge.entity()))
                }
                // A release of the whole location acts on Faces, and none of those is shared.
                _ => false,
            };
            if is_on_a_seam && release.fixities != Fixities::FIXED {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The same use of a Face, turned over if `is_flipped`.
fn facing(used: OrientedFaceAspect, is_flipped: bool) -> OrientedFaceAspect {
    OrientedFaceAspect {
        face: used.face,
        forward: used.forward != is_flipped,
    }
}

/// Puts the openings and modifiers of `other` in the axes of `keep`.
fn restate_regions(tx: &mut Transaction, other: Member, keep: Member) -> Result<()> {
    let change = ChangeOfAxes::between(tx.store(), other.entity(), keep.entity())?;
    let member = tx.get(other)?;
    let modifiers = member.users::<SurfaceMemberModifier>();
    let modifiers: Vec<_> = modifiers.map(View::handle).collect();
    let openings = member.users::<SurfaceMemberOpening>();
    let mut sheets: Vec<_> = openings.map(|opening| opening.sheet()).collect();
    for modifier in modifiers {
        sheets.push(tx.get(modifier)?.sheet);
        tx.update(modifier, |modifier| {
            modifier.body = change.body(&modifier.body);
        })?;
    }
    for sheet in sheets {
        let faces = tx.get(sheet)?.faces.clone();
        let turned = faces.into_iter().map(|used| facing(used, change.flips()));
        tx.set(sheet, Sheet::new(turned))?;
    }
    Ok(())
}

/// Makes one Face of those on the two sides of a seam, if the same Sheets hold them. A seam stays
/// if it or its Faces have a name or another aspect, and as an inner Wire if a beam or wall is on
/// it.
fn remove_seams(tx: &mut Transaction, sheet: Handle<Sheet>, seams: &HashSet<Entity>) -> Result<()> {
    let store = tx.store();
    let mut alike: Vec<Vec<OrientedFaceAspect>> = Vec::new();
    let mut index_by_holders: HashMap<Vec<Entity>, usize> = HashMap::default();
    for used in &store.get(sheet)?.faces {
        if !store.has_aspects(used.face) {
            let holders = store.holders(used.face).collect();
            let index = *index_by_holders.entry(holders).or_insert(alike.len());
            alike.resize(alike.len().max(index + 1), Vec::new());
            alike[index].push(*used);
        }
    }
    let stays = |edge: Handle<Edge>| !seams.contains(&edge.entity()) || store.has_aspects(edge);
    let mut joinable = Vec::new();
    for faces in alike {
        joinable.extend(patches(store, &faces, stays)?);
    }
    for patch in joinable.into_iter().filter(|patch| patch.len() > 1) {
        let faces: Vec<Handle<Face>> = patch.iter().map(|used| used.face).collect();
        // A refusal changes nothing, and the member is sound with its seam.
        tx.merge_faces(&faces).ok();
    }
    Ok(())
}
