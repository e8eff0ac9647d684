//! The cells Material, Thickness type and Thickness of a surface or a region.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Handle, Result, Store, Transaction, Vertex, View};
use purlin_exchange::{Words, items, meaning, plain_thickness};
use purlin_structure::{DefinedSurface, Material, SurfaceMember, SurfaceType};
use purlin_topology::internal::Plane;

use super::geometry::named_node;
use super::node;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{MATERIAL, NODES, THICKNESS, THICKNESS_TYPE};
use crate::registry::Registry;
use crate::writer::Writer;

/// Two thicknesses, or two places, that differ by less than this, in m, are the same.
const SAME_LENGTH: f64 = 1e-9;
/// Three nodes are taken as on one line unless twice their triangle's area is above this, in m².
const LEAST_SPREAD: f64 = 1e-3;

/// A direction lies in a facet if the sine of the angle between them is below this.
const IN_FACET: f64 = 1e-3;

/// How a thickness varies.
#[derive(Clone, Copy, PartialEq)]
enum Varies {
    Not,
    /// Linearly along an axis of the model, between two nodes.
    Global(DVec3),
    /// Linearly along a local axis, between two nodes.
    Local(DVec3),
    /// As the plane through three nodes.
    Freely,
    Radially,
}

const THICKNESSES: Words<Varies> = &[
    ("Constant", Varies::Not),
    ("Variable in global X", Varies::Global(DVec3::X)),
    ("Variable in global Y", Varies::Global(DVec3::Y)),
    ("Variable in global Z", Varies::Global(DVec3::Z)),
    ("Variable in local X", Varies::Local(DVec3::X)),
    ("Variable in local Y", Varies::Local(DVec3::Y)),
    ("Variable in direction XY", Varies::Freely),
    ("Variable radially", Varies::Radially),
];

/// A varying thickness from the places of its nodes, along R and S of `axes`, and its values there.
/// `None` if the number of nodes does not fit, or if the direction has no part in the plane.
fn varying(
    varies: Varies,
    at_nodes: &[(DVec2, f64)],
    axes: Axes,
    material: Option<Handle<Material>>,
) -> Option<SurfaceType> {
    // A step square to the direction leaves the thickness as it is, which gives a third point.
    let tapered_along = |direction: DVec3, first: (DVec2, f64), second| {
        let (place, thickness) = first;
        let across = direction.truncate().try_normalize()?.perp();
        let points = [first, second, (place + across, thickness)];
        Some(SurfaceType::Tapered { points, material })
    };
    match (varies, at_nodes) {
        (Varies::Global(direction), &[first, second]) => {
            tapered_along(axes.to_local(direction), first, second)
        }
        (Varies::Local(direction), &[first, second]) => tapered_along(direction, first, second),
        (Varies::Freely, &[first, second, third]) => Some(SurfaceType::Tapered {
            points: [first, second, third],
            material,
        }),
        (Varies::Radially, &[first, second]) => Some(SurfaceType::Radial {
            points: [first, second],
            material,
        }),
        _ => None,
    }
}

/// The material and the thickness, with places measured in `plane`. If the thickness cannot be
/// read, the surface has none, and both are carried along.
pub(super) fn read(
    tx: &Transaction,
    registry: &Registry,
    row: &Row,
    plane: &Plane,
) -> Option<SurfaceType> {
    // `wanted` reports an empty cell or an error, carries the cell along, and gives `None`.
    let material = row.wanted(&MATERIAL, || registry.one(row, &MATERIAL));
    let surface_type = row.wanted(&THICKNESS, || {
        let surface_type = read_unchecked(tx, registry, row, plane, material)?;
        surface_type
            .validate()
            .map_err(|error| row.blame(&THICKNESS, error))?;
        Ok(surface_type)
    });
    if surface_type.is_none() {
        row.keep_all(&[&MATERIAL, &THICKNESS_TYPE]);
    }
    surface_type
}

/// Notes if facets with these axes do not take a varying thickness alike. They do if it varies
/// along a global axis that lies in them all.
pub(super) fn note_if_facets_differ(row: &Row, mut facets: impl Iterator<Item = Axes>) {
    let varies = row
        .peek(&THICKNESS_TYPE)
        .and_then(|word| meaning(THICKNESSES, &word));
    let is_alike = match varies {
        None | Some(Varies::Not) => true,
        Some(Varies::Global(along)) => facets.all(|axes| axes.t().dot(along).abs() < IN_FACET),
        Some(_) => false,
    };
    if !is_alike {
        let message = "the thickness is taken to vary in the plane of each facet, between the \
                       places at which the nodes are seen from it";
        row.assume(&THICKNESS_TYPE, message);
    }
}

/// Reads a constant thickness, or a list such as `N1:200; N2:250`, which is carried along too.
fn read_unchecked(
    tx: &Transaction,
    registry: &Registry,
    row: &Row,
    plane: &Plane,
    material: Option<Handle<Material>>,
) -> Result<SurfaceType> {
    let varies = row.form(&THICKNESS_TYPE, THICKNESSES)?;
    if varies == Varies::Not {
        let thickness = row.need_number(&THICKNESS)?;
        return Ok(SurfaceType::Simple {
            thickness,
            material,
        });
    }
    let malformed = || {
        let complaint = "must be two or three nodes with their thicknesses, as in N1:200; N2:250";
        row.bad(&THICKNESS, complaint)
    };
    let list = row.need(&THICKNESS, row.peek(&THICKNESS))?;
    let mut at_nodes = Vec::new();
    for entry in items(&list) {
        let (name, value) = entry.rsplit_once(':').ok_or_else(malformed)?;
        let node = registry.node(tx, row, &NODES, name.trim())?;
        let place = plane.flatten(tx.get(node)?.point).truncate();
        at_nodes.push((place, row.parse(&THICKNESS, value)?));
    }
    varying(varies, &at_nodes, plane.axes, material).ok_or_else(|| malformed().into())
}

/// A node of a surface's outline.
struct OutlineNode {
    vertex: Handle<Vertex>,
    /// Along the surface's R and S.
    place: DVec2,
}

impl OutlineNode {
    /// `None` if the Vertex is not in the model.
    fn of(store: Store<'_>, surface: &DefinedSurface, vertex: Handle<Vertex>) -> Option<Self> {
        let place = surface.place_of(store.get(vertex).ok()?.point);
        Some(Self { vertex, place })
    }
}

/// The varying thickness that the carried cells give now, without its material.
fn as_read(store: Store<'_>, out: &OutRow, surface: &DefinedSurface) -> Option<SurfaceType> {
    let mut at_nodes = Vec::new();
    for entry in items(&out.kept(&THICKNESS)?) {
        let (name, value) = entry.rsplit_once(':')?;
        let node = OutlineNode::of(store, surface, named_node(store, name.trim())?)?;
        at_nodes.push((node.place, out.parse(&THICKNESS, value)?));
    }
    let varies = out.kept_choice(&THICKNESS_TYPE, THICKNESSES)?;
    varying(varies, &at_nodes, surface.axes(), None)
}

/// Whether two thicknesses agree at four places, no three of which are on one line.
fn are_alike(a: &SurfaceType, b: &SurfaceType) -> bool {
    [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_ONE]
        .into_iter()
        .all(|place| (a.thickness_at(place) - b.thickness_at(place)).abs() < SAME_LENGTH)
}

/// The places of the first two nodes, and of the one that is furthest from the line through them.
/// `None` if all are on that line.
fn spread_places(nodes: &[OutlineNode]) -> Option<[DVec2; 3]> {
    let [first, second, others @ ..] = nodes else {
        return None;
    };
    let spread = |node: &OutlineNode| {
        (second.place - first.place)
            .perp_dot(node.place - first.place)
            .abs()
    };
    let third = others
        .iter()
        .max_by(|a, b| spread(a).total_cmp(&spread(b)))?;
    if spread(third) > LEAST_SPREAD {
        Some([first.place, second.place, third.place])
    } else {
        None
    }
}

/// Writes the cell Material, if there is one.
pub(super) fn write_material(writer: &Writer, out: &mut OutRow, surface_type: &SurfaceType) {
    if let Some(name) = surface_type
        .material()
        .and_then(|material| writer.name(material))
    {
        out.text(&MATERIAL, name);
    }
}

/// Writes a member's material, and its thickness unless the carried cells still give that.
/// `outline` are the Vertices that its cell Nodes names.
pub(super) fn write(
    writer: &mut Writer,
    out: &mut OutRow,
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
    outline: &[Handle<Vertex>],
) -> Result<()> {
    let store = writer.store;
    let Some(surface_type) = &member.body.surface_type else {
        return Ok(());
    };
    write_material(writer, out, surface_type);
    if as_read(store, out, surface).is_some_and(|as_read| are_alike(&as_read, surface_type)) {
        return Ok(());
    }
    // All of these Vertices are in the model, so none is dropped.
    let nodes: Vec<OutlineNode> = outline
        .iter()
        .filter_map(|vertex| OutlineNode::of(store, surface, *vertex))
        .collect();
    let (varies, places) = match surface_type {
        SurfaceType::Radial { points, .. } => {
            (Varies::Radially, points.map(|(place, _)| place).to_vec())
        }
        SurfaceType::Tapered { points, .. } => {
            // SAF wants nodes of the surface itself, and for a plane any three that are not on a
            // line will do.
            let places = spread_places(&nodes).unwrap_or(points.map(|(place, _)| place));
            (Varies::Freely, places.to_vec())
        }
        // A constant thickness is left, and so are decks. For a deck, `plain_thickness` gives a
        // slab of the same weight, and reports the loss.
        _ => {
            let thickness = plain_thickness(
                &mut writer.losses,
                surface_type,
                DVec2::ZERO,
                member.entity(),
            );
            out.form(&THICKNESS_TYPE, THICKNESSES, Varies::Not)
                .number(&THICKNESS, thickness);
            return Ok(());
        }
    };
    let mut entries = Vec::new();
    for place in places {
        let name = match nodes
            .iter()
            .find(|node| node.place.distance(place) < SAME_LENGTH)
        {
            Some(node) => node::name_of(writer, node.vertex)?,
            None => writer.extra_node(surface.point_at(place)),
        };
        let thickness = out.list_entry(&THICKNESS, surface_type.thickness_at(place));
        entries.push(format!("{name}:{thickness}"));
    }
    out.form(&THICKNESS_TYPE, THICKNESSES, varies)
        .text(&THICKNESS, entries.join(";"));
    Ok(())
}
