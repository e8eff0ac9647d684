//! Each kind of object, read and written side by side.

mod case;
mod combination;
mod curve_load;
mod factors;
mod load;
mod material;
mod member;
pub(crate) mod model;
mod node;
mod path;
mod point_load;
pub(crate) mod results;
mod section;
mod shapes;
mod storey;
mod support;
mod surface;
mod surface_load;
mod unheld;

use purlin_core::{Result, Store};

use crate::as_written::Form;
use crate::attributes::{
    AREA_SUPPORTS, CASES, CURVE_ACTIONS, CURVES, GROUPS, LINE_SUPPORTS, MATERIALS, POINT_ACTIONS,
    POINT_SUPPORTS, POINTS, SECTIONS, STOREYS, SURFACE_ACTIONS, SURFACES,
};
use crate::reader::Reader;
use crate::writer::Writer;

/// Reads all that is modelled. Each table comes after those that it refers to.
pub(crate) fn read(reader: &mut Reader) -> Result<()> {
    model::read(reader)?;
    reader.read_table(&MATERIALS, material::read)?;
    reader.read_table(&SECTIONS, section::read)?;
    reader.read_table(&STOREYS, storey::read)?;
    reader.read_table(&POINTS, node::read)?;
    path::flatten_surfaces(reader)?;
    reader.read_table(&CURVES, member::read)?;
    reader.read_table(&SURFACES, surface::read)?;
    reader.context.shells.stitch(reader.tx)?;
    reader.read_table(&POINT_SUPPORTS, support::read_point)?;
    reader.read_table(&LINE_SUPPORTS, support::read_line)?;
    reader.read_table(&AREA_SUPPORTS, support::read_area)?;
    reader.read_table(&GROUPS, case::read_group)?;
    reader.read_table(&CASES, case::read)?;
    combination::read(reader)?;
    reader.read_table(&POINT_ACTIONS, point_load::read)?;
    reader.read_table(&CURVE_ACTIONS, curve_load::read)?;
    reader.read_table(&SURFACE_ACTIONS, surface_load::read)?;
    case::note_empty_self_weight(reader.tx);
    Ok(())
}

/// Makes Purlin's own rows of a model, in the layout and units of a form. Each element comes after
/// those that it refers to, since it needs their keys.
pub(crate) fn write<'writer>(
    store: Store<'writer>,
    form: &'writer Form,
) -> Result<Writer<'writer>> {
    let mut writer = Writer::new(store, form);
    model::write(&mut writer)?;
    material::write(&mut writer);
    section::write(&mut writer);
    storey::write(&mut writer);
    node::write(&mut writer);
    member::write(&mut writer)?;
    surface::write(&mut writer)?;
    support::write(&mut writer)?;
    case::write(&mut writer)?;
    combination::write(&mut writer);
    unheld::report(&mut writer)?;
    Ok(writer)
}
