//! Writing a surface of facets, and all that is on it, as the rows that it was read from.

use foldhash::HashSet;
use purlin_core::{Edge, ElementId, Entity, Handle, OrientedFaceAspect, Result, Vertex};
use purlin_exchange::{items, with_present_names};
use purlin_structure::{InternalEdge, SurfaceMember};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{boundary, runs};

use super::geometry::{Drawn, PathKind, write_internal_nodes, write_path};
use super::line::{Line, LineKind};
use crate::book::out_row::OutRow;
use crate::columns::{CURVE_EDGES, INTERNAL_NODES, NAME, SHEETS, SURFACE};
use crate::shell::note::NotedRow;
use crate::shell::whole::WholeShell;
use crate::writer::{Numbering, Writer};

/// Gives the elements of each noted row the name of that row, and the facets its sides, so that
/// other rows can refer to them. It reports the surfaces that are written as facets.
pub(super) fn name_all(writer: &mut Writer) {
    let shells = writer.shells.clone();
    for first in &shells.edited {
        let message = "a curved or warped surface that has been edited is written as flat facets, \
                       beginning with";
        writer.losses.convert(message, *first);
    }
    for shell in &shells.whole {
        for noted in [&shell.surface].into_iter().chain(&shell.others) {
            let cells = OutRow::new(&noted.row.cells[..], writer.imperial);
            let sheet = SHEETS.iter().find(|sheet| sheet.name == &*noted.row.table);
            if let (Some(sheet), Some(name)) = (sheet, cells.kept(&NAME)) {
                let name = writer.fresh_name(sheet, &name, Numbering::IfTaken);
                writer.give_name(&noted.elements, &name);
            }
        }
        let cells = OutRow::new(&shell.surface.row.cells[..], writer.imperial);
        let sides = Drawn::as_read(writer, &cells, PathKind::Closed)
            .map_or(Vec::new(), |drawn| drawn.curves());
        for &facet in &shell.surface.elements {
            let name = writer.name(facet).unwrap_or_default();
            writer
                .lines
                .insert(facet, Line::all(LineKind::Edge, &name, &name, &sides));
        }
    }
}

/// A noted row, with the present names of itself and of what it refers to.
fn row_of<'w>(writer: &Writer<'w>, noted: &NotedRow) -> OutRow<'w> {
    let cells = with_present_names(&noted.row, |element| writer.name(element));
    let mut out = OutRow::new(cells.into_owned(), writer.imperial);
    if let Some(name) = noted.elements.first().and_then(|first| writer.name(*first)) {
        out.text(&NAME, name);
    }
    out
}

/// Writes the rows of the surfaces that are whole. All that they name has been written.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    let shells = writer.shells.clone();
    for shell in &shells.whole {
        let mut surface = row_of(writer, &shell.surface);
        if !writer.topology_as_read {
            write_connections(writer, &mut surface, shell)?;
        }
        let others = shell
            .others
            .iter()
            .map(|noted| (noted, row_of(writer, noted)));
        for (noted, out) in others
            .chain([(&shell.surface, surface)])
            .collect::<Vec<_>>()
        {
            let ElementId(rank) = noted
                .elements
                .first()
                .and_then(|first| writer.store.id(*first))
                .unwrap_or(noted.shell);
            writer.table(&noted.row.table).push(rank, out);
        }
    }
    Ok(())
}

/// The Edges inside a surface that another member runs along, and that no noted row draws.
fn edges_to_draw(writer: &Writer, shell: &WholeShell) -> Result<Vec<Handle<Edge>>> {
    let store = writer.store;
    let facets = &shell.surface.elements;
    let mut faces: Vec<OrientedFaceAspect> = Vec::new();
    for facet in facets
        .iter()
        .filter_map(|facet| store.cast::<SurfaceMember>(*facet))
    {
        faces.extend(store.get(facet.sheet)?.faces.iter());
    }
    let rim: HashSet<Handle<Edge>> = boundary(store, &faces)?
        .iter()
        .map(|used| used.edge)
        .collect();
    let is_drawn = |owner: &Entity| {
        store.cast::<InternalEdge>(*owner).is_some() && writer.shells.covers(*owner)
    };
    let is_other = |owner: &Entity| {
        let is_surface = store.cast::<SurfaceMember>(*owner).is_some();
        !writer.shells.covers(*owner) || (is_surface && !facets.contains(owner))
    };
    let needs_row = |edge: &Handle<Edge>| {
        let owners = store.meeting_at(*edge);
        !rim.contains(edge) && owners.iter().any(is_other) && !owners.iter().any(is_drawn)
    };
    Ok(shell
        .extent
        .edges
        .iter()
        .copied()
        .filter(needs_row)
        .collect())
}

/// Writes internal edges and internal nodes for what has been connected to a surface since it was
/// read. `surface` is its row.
fn write_connections(writer: &mut Writer, surface: &mut OutRow, shell: &WholeShell) -> Result<()> {
    let name = surface.written(&NAME).unwrap_or_default().into_owned();
    let rows = shell.others.iter().chain([&shell.surface]);
    let mentions = rows.flat_map(|noted| &noted.row.mentions);
    let mut named: HashSet<Entity> = mentions.map(|(_, _, element)| element.entity()).collect();
    for run in runs(writer.store, &edges_to_draw(writer, shell)?)? {
        let mut out = writer.labelled(&CURVE_EDGES, None, "ES");
        let path = write_path(writer, &mut out, &run, PathKind::Open)?;
        named.extend(path.nodes.iter().map(|node| node.entity()));
        out.text(&SURFACE, &name);
        writer.push(&CURVE_EDGES, None, out);
    }
    let is_needed = |vertex: &Handle<Vertex>| {
        !named.contains(&vertex.entity()) && writer.name(*vertex).is_some()
    };
    let needed: Vec<Handle<Vertex>> = shell
        .extent
        .vertices
        .iter()
        .copied()
        .filter(is_needed)
        .collect();
    let listed = surface
        .kept(&INTERNAL_NODES)
        .map_or(0, |list| items(&list).count());
    if listed + needed.len() > 0 {
        write_internal_nodes(writer, surface, needed.into_iter(), |vertex| {
            shell.extent.contains(vertex)
        });
    }
    Ok(())
}
