//! Each kind of object, read and written side by side.

pub(crate) mod case;
mod curve_load;
mod free_load;
mod freedom;
mod geometry;
mod hinge;
mod imposed;
pub(crate) mod line;
mod link;
mod material;
mod member;
pub(crate) mod node;
mod point_load;
mod region;
mod results;
mod rib;
mod section;
pub(crate) mod settings;
mod shapes;
mod support;
mod surface;
mod surface_load;
mod unheld;
mod value;
pub(crate) mod varying;

use purlin_core::{ControlPoints, Result, RowRole, Store, Vertex};
use purlin_topology::internal::share_twins;

use crate::columns::*;
use crate::reader::Reader;
use crate::writer::Writer;

/// Each sheet comes after those that it refers to, and all geometry before anything is cut.
pub(crate) fn read(reader: &mut Reader) -> Result<()> {
    reader.each(&POINTS, node::read)?;
    reader.each(&STOREYS, node::read_storey)?;
    reader.each(&MATERIALS, material::read)?;
    section::read_outlines(reader)?;
    reader.each(&SECTIONS, section::read)?;
    reader.each(&VARYING, varying::read)?;
    reader.each(&CURVE_MEMBERS, member::read)?;
    varying::carry_unused(reader)?;
    reader.each(&SURFACE_MEMBERS, surface::read)?;

    // An outline that reaches beyond its surface is clipped, and its nodes must not be cleared away
    // with it.
    let (root, clips) = (
        reader.tx.store().structure()?.entity(),
        reader.tx.store().count::<purlin_structure::SurfaceMember>() > 0,
    );
    if clips {
        let nodes = reader
            .tx
            .store()
            .all::<Vertex>()
            .map(|vertex| vertex.handle())
            .collect();
        reader.tx.set(root, ControlPoints(nodes))?;
    }
    reader.each(&RIBS, rib::read)?;
    reader.each(&PANELS, surface::read_panel)?;
    node::apply_internal(reader, false);
    reader.each(&OPENINGS, region::read_opening)?;
    reader.each(&REGIONS, region::read_modifier)?;
    region::imprint_internal_edges(reader);
    reader.each(&CURVE_EDGES, region::read_internal_edge)?;
    node::apply_internal(reader, true);
    reader.tx.unset::<ControlPoints>(root)?;
    share_twins(reader.tx)?;

    reader.each(&POINT_SUPPORTS, support::read_point)?;
    reader.each(&BEAM_SUPPORTS, support::read_curve)?;
    reader.each(&EDGE_SUPPORTS, support::read_curve)?;
    reader.each(&SUBSOILS, support::read_surface)?;
    reader.each(&HINGES, hinge::read)?;
    reader.each(&EDGE_HINGES, hinge::read_edge)?;
    reader.each(&CROSSES, link::read_cross)?;
    reader.each(&LINKS, link::read)?;
    reader.each(&LINE_LINKS, link::read_line)?;

    reader
        .rows(&GROUPS)
        .try_for_each(|(table, index)| reader.carry(table, index, RowRole::Other))?;
    reader.each(&CASES, case::read)?;
    reader.each(&COMBINATIONS, case::read_combination)?;
    reader.each(&POINT_FORCES, point_load::read)?;
    reader.each(&POINT_MOMENTS, point_load::read)?;
    reader.each(&CURVE_FORCES, curve_load::read)?;
    reader.each(&CURVE_MOMENTS, curve_load::read)?;
    reader.each(&PRESSURES, surface_load::read)?;
    reader.each(&SURFACE_HEAT, imposed::read_surface)?;
    reader.each(&CURVE_HEAT, imposed::read_curve)?;
    reader.each(&FREE_POINTS, free_load::read_point)?;
    reader.each(&FREE_LINES, free_load::read_line)?;
    reader.each(&FREE_AREAS, free_load::read_area)?;
    reader.each(&SETTLEMENTS, imposed::read_settlement)?;
    node::join_at_control_points(reader)
}

pub(crate) fn write<'w>(
    store: Store<'w>,
    settings: &settings::Settings,
    layouts: bool,
) -> Result<Writer<'w>> {
    let mut w = Writer::new(store, settings, layouts);
    settings.write(&mut w)?;
    w.reserve_carried_names();
    material::write(&mut w);
    section::write(&mut w)?;
    node::write(&mut w)?;
    surface::name_all(&mut w);
    member::write(&mut w)?;
    surface::write(&mut w)?;
    node::write_storeys(&mut w);
    support::write(&mut w)?;
    hinge::write(&mut w)?;
    link::write(&mut w)?;
    case::write(&mut w)?;
    unheld::report(&mut w)?;
    let has_results = results::write(&mut w);
    w.write_carried(has_results);
    Ok(w)
}
