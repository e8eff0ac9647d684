//! Flattening the surfaces that are slightly warped, before anything is built on their nodes.

use foldhash::HashMap;
use purlin_core::Result;
use purlin_exchange::{ListedPath, Role, flatten};

use super::geometry::PathKind;
use super::surface::says_curved;
use crate::book::row::Row;
use crate::columns::{
    CURVE_EDGES, NAME, NODES, OPENINGS, PANELS, REGIONS, RIBS, SURFACE, SURFACE_MEMBERS,
};
use crate::reader::Reader;

/// Moves nodes into the planes of their surfaces, and reports that at the rows. A row that cannot
/// be read is passed over here, and reported when its turn comes.
pub(super) fn flatten_surfaces(reader: &mut Reader) -> Result<()> {
    let mut paths = Vec::new();
    let mut rows = Vec::new();
    let mut surfaces = HashMap::default();
    for sheet in [
        &SURFACE_MEMBERS,
        &PANELS,
        &OPENINGS,
        &REGIONS,
        &CURVE_EDGES,
        &RIBS,
    ] {
        let is_line = sheet.is(&CURVE_EDGES) || sheet.is(&RIBS);
        let kind = if is_line {
            PathKind::Open
        } else {
            PathKind::Closed
        };
        for (table, index) in reader.rows(sheet) {
            let row = Row::new(table, index);
            let Ok(nodes) = reader.registry.nodes(reader.tx, &row, &NODES) else {
                continue;
            };
            let role = if sheet.is(&PANELS) {
                Role::Surface
            } else if sheet.is(&SURFACE_MEMBERS) {
                surfaces.entry(row.peek(&NAME)).or_insert(paths.len());
                if says_curved(&row) {
                    Role::Shell
                } else {
                    Role::Surface
                }
            } else if let Some(host) = surfaces.get(&row.peek(&SURFACE)) {
                Role::In(*host)
            } else {
                continue;
            };
            let kinds = row.peek(kind.column()).unwrap_or_default().into();
            paths.push(ListedPath {
                nodes,
                kinds,
                form: kind.form(),
                role,
            });
            rows.push((table, index));
        }
    }
    for (path, finding) in flatten(reader.tx, &mut reader.registry.repairs, &paths)? {
        let (table, index) = rows[path];
        let row = Row::new(table, index);
        reader.report(&row, row.at(&NODES, finding));
    }
    Ok(())
}
