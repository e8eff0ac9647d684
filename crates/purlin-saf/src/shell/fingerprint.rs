//! What tells whether the elements of a row are still what it gave.
//!
//! The fingerprint has shapes and values, and nothing of how Edges and Faces are divided, so a
//! connect leaves it alone. If a later release describes an element differently, the fingerprints
//! differ, and the facets are written.

use glam::{DVec2, DVec3};
use purlin_core::{
    Cell, Curve, Entity, Handle, OrientedEdgeAspect, ReleaseAt, Releases, Result, Sheet, Store,
    Vertex, View, Wire,
};
use purlin_exchange::digest;
use purlin_loads::{BendingBehavior, CurveLoad, SurfaceLoad, SurfaceThermalLoad, is_load};
use purlin_structure::{
    Body, CurveAxes, CurveSupport, InternalEdge, Rib, SurfaceMember, SurfaceMemberModifier,
    SurfaceMemberOpening, SurfaceSupport,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::outline;

use super::note::NotedRow;

/// Points and lengths count in steps of this size, in m. It is no round number, so that those of a
/// drawing do not fall on the border between two steps.
const STEP: f64 = 1.234_567e-5;
/// A path has a corner where its unit tangent changes by more than this.
const CORNER: f64 = 0.1;

/// Stands for the elements of a row, and for the nodes that it names.
pub(super) fn fingerprint(store: Store<'_>, noted: &NotedRow) -> Result<Cell> {
    let mut texts = Vec::new();
    for &element in &noted.elements {
        texts.push(format!("{:?}", store.name(element)));
        texts.push(describe(store, element)?);
    }
    for (_, _, element) in &noted.row.mentions {
        if let Some(node) = store.cast::<Vertex>(element.entity()) {
            texts.push(format!("{:?}", (node.name(), in_steps(node.point))));
        }
    }
    Ok(digest(texts.concat().into_bytes()))
}

fn in_steps(point: DVec3) -> DVec3 {
    (point / STEP).round() + 0.0
}

/// The length of a path, and its ends and corners in an order that does not depend on its start.
fn describe_path(store: Store<'_>, edges: &[OrientedEdgeAspect]) -> Result<String> {
    let curves: Vec<Curve> = edges
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<_>>()?;
    let mut corners = Vec::new();
    for (before, after) in curves.iter().zip(curves.iter().cycle().skip(1)) {
        let turn = before
            .tangent_at(before.length())
            .distance(after.tangent_at(0.0));
        if turn > CORNER || before.end() != after.start() {
            corners.push(format!("{:?}", [before.end(), after.start()].map(in_steps)));
        }
    }
    corners.sort();
    let length: f64 = curves.iter().map(Curve::length).sum();
    Ok(format!("{corners:?}{}", (length / STEP).round()))
}

fn describe_wire(store: Store<'_>, wire: Handle<Wire>) -> Result<String> {
    describe_path(store, &store.get(wire)?.edges)
}

fn describe_sheet(store: Store<'_>, sheet: Handle<Sheet>) -> Result<String> {
    let cycles = outline(store, &store.get(sheet)?.faces)?;
    cycles
        .iter()
        .map(|cycle| describe_path(store, cycle))
        .collect()
}

fn describe_body(store: Store<'_>, body: &Body) -> String {
    let made_of = body.surface_type.as_ref().map(|made_of| {
        let thicknesses =
            [DVec2::ZERO, DVec2::X, DVec2::Y].map(|place| made_of.thickness_at(place));
        let material = made_of.material().and_then(|material| store.id(material));
        (std::mem::discriminant(made_of), thicknesses, material)
    });
    format!(
        "{:?}",
        (made_of, body.placement, body.offset, body.layout_angle)
    )
}

/// Whether the row of an element would name the facet that it is on, or depend on its axes.
fn depends_on_facet(store: Store<'_>, element: Entity) -> bool {
    let turns_with_its_line =
        |support: View<CurveSupport>| matches!(support.axes, CurveAxes::Along(_));
    is_load(store, element)
        || store.cast::<SurfaceMemberOpening>(element).is_some()
        || store.cast::<SurfaceMemberModifier>(element).is_some()
        || store.cast::<SurfaceSupport>(element).is_some()
        || store.cast::<InternalEdge>(element).is_some()
        || store.cast::<Rib>(element).is_some()
        || store
            .cast::<CurveSupport>(element)
            .is_some_and(turns_with_its_line)
}

/// A facet with its hinges, and with the ids of all that depends on it, so that an addition counts.
fn describe_facet(facet: View<'_, SurfaceMember>) -> Result<String> {
    let store = facet.store();
    let extent = store.extent(facet.sheet)?;
    let at_faces = extent.faces.iter().flat_map(|face| store.meeting_at(*face));
    let at_edges = extent.edges.iter().flat_map(|edge| store.meeting_at(*edge));
    let supports = at_edges.filter(|element| store.cast::<CurveSupport>(*element).is_some());
    let mut dependants: Vec<_> = store
        .users(facet)
        .chain(at_faces)
        .chain(supports)
        .filter(|element| depends_on_facet(store, *element))
        .map(|element| store.id(element))
        .collect();
    dependants.sort();
    dependants.dedup();
    let values = (
        facet.class,
        facet.origin,
        facet.r_axis,
        facet.aspect::<BendingBehavior>(),
        dependants,
    );
    let mut text = format!("{values:?}")
        + &describe_body(store, &facet.body)
        + &describe_sheet(store, facet.sheet)?;
    for release in facet
        .aspect::<Releases>()
        .into_iter()
        .flat_map(|Releases(all)| all)
    {
        text += &format!("{:?}", release.fixities);
        if let ReleaseAt::Wire(wire) = release.at {
            text += &describe_wire(store, wire)?;
        }
    }
    Ok(text)
}

/// All that the row of an element says of it.
fn describe(store: Store<'_>, element: Entity) -> Result<String> {
    Ok(if let Some(facet) = store.cast::<SurfaceMember>(element) {
        describe_facet(facet)?
    } else if let Some(opening) = store.cast::<SurfaceMemberOpening>(element) {
        describe_sheet(store, opening.sheet)?
    } else if let Some(region) = store.cast::<SurfaceMemberModifier>(element) {
        format!(
            "{}{}{}",
            describe_sheet(store, region.sheet)?,
            describe_body(store, &region.body),
            region.priority
        )
    } else if let Some(line) = store.cast::<InternalEdge>(element) {
        describe_wire(store, line.wire)?
    } else if let Some(support) = store.cast::<CurveSupport>(element) {
        describe_wire(store, support.wire)? + &format!("{:?}", (support.axes, support.fixities))
    } else if let Some(support) = store.cast::<SurfaceSupport>(element) {
        describe_sheet(store, support.sheet)?
            + &format!("{:?}", (support.r_axis, support.translation))
    } else if let Some(load) = store.cast::<SurfaceLoad>(element) {
        let ids = [load.case, load.host].map(|link| store.id(link));
        format!(
            "{:?}",
            (
                ids,
                &load.within,
                &load.value,
                load.system,
                load.eccentricity
            )
        )
    } else if let Some(load) = store.cast::<CurveLoad>(element) {
        let ids = [load.case, load.host].map(|link| store.id(link));
        format!(
            "{:?}",
            (ids, &load.at, &load.value, load.system, load.eccentricity)
        )
    } else if let Some(load) = store.cast::<SurfaceThermalLoad>(element) {
        let ids = [store.id(load.case), store.id(load.host)];
        format!("{:?}", (ids, &load.within, load.top, load.bottom))
    } else {
        String::new()
    })
}
