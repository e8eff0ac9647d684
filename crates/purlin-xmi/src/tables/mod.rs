//! Each kind of object, read and written side by side.

mod case;
mod curve_load;
mod load;
mod material;
mod member;
pub(crate) mod model;
mod node;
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
use crate::attributes::*;
use crate::reader::Reader;
use crate::writer::Writer;

/// Each table comes after those that it refers to.
pub(crate) fn read(reader: &mut Reader) -> Result<()> {
    model::read(reader)?;
    reader.each(&MATERIALS, material::read)?;
    reader.each(&SECTIONS, section::read)?;
    reader.each(&STOREYS, storey::read)?;
    reader.each(&POINTS, node::read)?;
    reader.each(&CURVES, member::read)?;
    reader.each(&SURFACES, surface::read)?;
    reader.each(&POINT_SUPPORTS, support::read_point)?;
    reader.each(&LINE_SUPPORTS, support::read_line)?;
    reader.each(&AREA_SUPPORTS, support::read_area)?;
    reader.each(&GROUPS, case::read_group)?;
    reader.each(&CASES, case::read)?;
    case::read_combinations(reader)?;
    reader.each(&POINT_ACTIONS, point_load::read)?;
    reader.each(&CURVE_ACTIONS, curve_load::read)?;
    reader.each(&SURFACE_ACTIONS, surface_load::read)?;
    case::note_empty_self_weight(reader.tx);
    Ok(())
}

pub(crate) fn write<'w>(store: Store<'w>, form: &'w Form) -> Result<Writer<'w>> {
    let mut w = Writer::new(store, form);
    model::write(&mut w)?;
    material::write(&mut w);
    section::write(&mut w);
    storey::write(&mut w);
    node::write(&mut w);
    member::write(&mut w)?;
    surface::write(&mut w)?;
    support::write(&mut w)?;
    case::write(&mut w)?;
    unheld::report(&mut w)?;
    Ok(w)
}
