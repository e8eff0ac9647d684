//! Each kind of object, read and written side by side.
//!
//! A function that reads a row returns the element that is to take the row's name, id and remaining
//! cells. Where the model can be put in several forms, the cells that tell the file's form are
//! kept, and are written again for as long as they still give what the model has.

mod case;
pub(crate) mod combination;
mod curve_load;
mod facets;
mod flatness;
mod free_area;
mod free_load;
mod freedom;
mod geometry;
mod hinge;
mod imposed;
pub(crate) mod line;
mod line_link;
mod line_support;
mod link;
mod material;
mod member;
mod member_axes;
pub(crate) mod node;
pub(crate) mod outline;
mod point_load;
mod point_support;
mod region;
mod results;
mod rib;
mod section;
pub(crate) mod settings;
mod shapes;
mod subsoil;
mod surface;
mod surface_axes;
mod surface_load;
mod target;
mod thickness;
mod unheld;
mod value;
pub(crate) mod varying;

use purlin_core::{ControlPoints, Result, RowRole, Store, Vertex};
use purlin_structure::{CurveSupport, PointSupport, SurfaceMember, SurfaceSupport};
use purlin_topology::internal::share_twins;

use self::node::MemberKind;
use self::settings::Settings;
use crate::columns::{
    BEAM_SUPPORTS, CASES, COMBINATIONS, CROSSES, CURVE_EDGES, CURVE_FORCES, CURVE_HEAT,
    CURVE_MEMBERS, CURVE_MOMENTS, EDGE_HINGES, EDGE_SUPPORTS, FREE_AREAS, FREE_LINES, FREE_POINTS,
    GROUPS, HINGES, LINE_LINKS, LINKS, MATERIALS, OPENINGS, PANELS, POINT_FORCES, POINT_MOMENTS,
    POINT_SUPPORTS, POINTS, PRESSURES, REGIONS, RIBS, SECTIONS, SETTLEMENTS, STOREYS, SUBSOILS,
    SURFACE_HEAT, SURFACE_MEMBERS, VARYING,
};
use crate::reader::Reader;
use crate::shell::whole::WholeShells;
use crate::writer::{Layout, Writer};

/// Reads all sheets that Purlin models. Each comes after those that it refers to, and all geometry
/// before anything is cut.
pub(crate) fn read(reader: &mut Reader) -> Result<()> {
    read_members(reader)?;
    read_contents_of_surfaces(reader)?;
    read_connections(reader)?;
    read_loads(reader)?;
    // This cuts a curve at a node that shapes it and lies on it, if something else uses that node.
    node::join_at_control_points(reader.tx)
}

/// Reads nodes, storeys, materials and sections, and then curve and surface members.
fn read_members(reader: &mut Reader) -> Result<()> {
    reader.read_sheet(&POINTS, node::read)?;
    flatness::flatten_surfaces(reader)?;
    reader.read_sheet(&STOREYS, node::read_storey)?;
    reader.read_sheet(&MATERIALS, material::read)?;
    outline::read_all(reader)?;
    reader.read_sheet(&SECTIONS, section::read)?;
    reader.read_sheet(&VARYING, varying::read)?;
    reader.read_sheet(&CURVE_MEMBERS, member::read)?;
    varying::carry_unused(reader)?;
    reader.read_sheet(&SURFACE_MEMBERS, surface::read)
}

/// Reads load panels and all that cuts a surface, and joins internal nodes to their members.
fn read_contents_of_surfaces(reader: &mut Reader) -> Result<()> {
    // An outline that reaches beyond its surface is clipped, and its nodes must not be cleared away
    // with it. So the structure holds on to all Vertices until the outlines have been read.
    let store = reader.tx.store();
    let root = store.structure()?.entity();
    if store.count::<SurfaceMember>() > 0 {
        let nodes = store
            .all::<Vertex>()
            .map(|vertex| vertex.handle())
            .collect();
        reader.tx.set(root, ControlPoints(nodes))?;
    }
    reader.read_sheet(&RIBS, rib::read)?;
    reader.read_sheet(&PANELS, surface::read_panel)?;
    node::join_internal_nodes(reader, MemberKind::Curve);
    reader.read_sheet(&OPENINGS, region::read_opening)?;
    reader.read_sheet(&REGIONS, region::read_modifier)?;
    // This imprints all internal edges of a surface at once. What fails is tried again by its row.
    region::imprint_internal_edges(reader);
    reader.read_sheet(&CURVE_EDGES, region::read_internal_edge)?;
    node::join_internal_nodes(reader, MemberKind::Surface);
    reader.tx.unset::<ControlPoints>(root)?;
    reader.registry.shells.stitch(reader.tx)?;
    // Edges that run along the same curve between the same Vertices become one, if no rule forbids.
    share_twins(reader.tx)
}

/// Reads supports, hinges and links.
fn read_connections(reader: &mut Reader) -> Result<()> {
    reader.read_sheet(&POINT_SUPPORTS, point_support::read)?;
    reader.read_sheet(&BEAM_SUPPORTS, line_support::read)?;
    reader.read_sheet(&EDGE_SUPPORTS, line_support::read)?;
    reader.read_sheet(&SUBSOILS, subsoil::read)?;
    reader.read_sheet(&HINGES, hinge::read)?;
    reader.read_sheet(&EDGE_HINGES, hinge::read_edge)?;
    reader.read_sheet(&CROSSES, link::read_cross)?;
    reader.read_sheet(&LINKS, link::read)?;
    reader.read_sheet(&LINE_LINKS, link::read_line)
}

/// Carries the load groups along, and reads cases, combinations and loads.
fn read_loads(reader: &mut Reader) -> Result<()> {
    for (table, index) in reader.rows(&GROUPS) {
        reader.carry(table, index, RowRole::Other)?;
    }
    reader.read_sheet(&CASES, case::read)?;
    reader.read_sheet(&COMBINATIONS, combination::read)?;
    reader.read_sheet(&POINT_FORCES, point_load::read)?;
    reader.read_sheet(&POINT_MOMENTS, point_load::read)?;
    reader.read_sheet(&CURVE_FORCES, curve_load::read)?;
    reader.read_sheet(&CURVE_MOMENTS, curve_load::read)?;
    reader.read_sheet(&PRESSURES, surface_load::read)?;
    reader.read_sheet(&SURFACE_HEAT, imposed::read_surface)?;
    reader.read_sheet(&CURVE_HEAT, imposed::read_curve)?;
    reader.read_sheet(&FREE_POINTS, free_load::read_point)?;
    reader.read_sheet(&FREE_LINES, free_load::read_line)?;
    reader.read_sheet(&FREE_AREAS, free_area::read)?;
    reader.read_sheet(&SETTLEMENTS, imposed::read_settlement)
}

/// Fills the tables of a workbook. Unedited surfaces of facets are written as their rows, unless a
/// load that SAF lacks, such as factored self-weight, has to be put on each facet.
pub(crate) fn write<'w>(
    store: Store<'w>,
    settings: &Settings,
    layout: Layout,
) -> Result<Writer<'w>> {
    let writer = fill(store, settings, layout, WholeShells::of(store, true)?)?;
    if writer.needs_facets {
        return fill(store, settings, layout, WholeShells::of(store, false)?);
    }
    Ok(writer)
}

/// Writes each kind of object after those that it refers to.
fn fill<'w>(
    store: Store<'w>,
    settings: &Settings,
    layout: Layout,
    shells: WholeShells,
) -> Result<Writer<'w>> {
    let mut writer = Writer::new(store, settings, layout, shells);
    settings.write(&mut writer)?;
    writer.reserve_carried_names();
    material::write(&mut writer);
    section::write(&mut writer)?;
    node::write(&mut writer)?;
    // Ribs refer to their surface members, which are written after them.
    facets::name_all(&mut writer);
    surface::name_all(&mut writer);
    member::write(&mut writer)?;
    surface::write(&mut writer)?;
    node::write_storeys(&mut writer);
    for support in store.all::<PointSupport>() {
        point_support::write(&mut writer, support)?;
    }
    for support in store.all::<CurveSupport>() {
        line_support::write(&mut writer, support)?;
    }
    for support in store.all::<SurfaceSupport>() {
        subsoil::write(&mut writer, support)?;
    }
    hinge::write(&mut writer)?;
    link::write(&mut writer)?;
    case::write(&mut writer)?;
    combination::write(&mut writer);
    facets::write(&mut writer)?;
    unheld::report(&mut writer)?;
    let has_results = results::write(&mut writer);
    // The carried rows go back, but carried results give way if the model's own have been written.
    writer.write_carried(has_results);
    Ok(writer)
}
