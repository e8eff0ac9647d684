//! Thermal loads and support deformations. Temperatures are all changes, in K.
//!
//! A load's top is at +T and its bottom at -T. On a curve member its left is at +S. `form` reads an
//! empty cell as the first of its words, and has any other word carried along. On writing,
//! `kept_form` gives the meaning of that word, or else of the first.

use glam::DVec3;
use purlin_core::{Entity, Handle, Result, Transaction};
use purlin_exchange::{Words, change_of_axes};
use purlin_loads::{CurveThermalLoad, LoadCase, SupportDisplacement, SurfaceThermalLoad};
use purlin_structure::DefinedSurface;

use super::case::Entry;
use super::line::{FirstEdge, LINE_KINDS};
use super::surface_axes::facing;
use super::surface_load::{LoadedArea, write_area};
use super::target::Target;
use crate::book::row::Row;
use crate::columns::{
    ACTION, CASE, CURVE_HEAT, DELTA_T, DIRECTION, OLD_DELTA_T, ROTATION, SETTLEMENTS, SUPPORT,
    SURFACE, SURFACE_HEAT, TEMP_B, TEMP_L, TEMP_R, TEMP_T, TRANSLATION, VARIATION,
};
use crate::registry::Registry;
use crate::writer::Writer;

/// Whether the temperature varies across the section or the thickness.
const LINEAR: Words<bool> = &[("Constant", false), ("Linear", true)];

/// One freedom of a support, with its axis: 0, 1 or 2 for x, y or z.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    Along(usize),
    About(usize),
}

const DIRECTIONS: Words<Freedom> = &[
    ("X", Freedom::Along(0)),
    ("Y", Freedom::Along(1)),
    ("Z", Freedom::Along(2)),
    ("Rx", Freedom::About(0)),
    ("Ry", Freedom::About(1)),
    ("Rz", Freedom::About(2)),
];

/// Reads a thermal load on a curve member. The file's left is Purlin's right if its sections are
/// mirrored.
pub(super) fn read_curve(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let target = Target::read(tx, registry, row, Some(&ACTION), FirstEdge::One)?;
    let is_linear = row.form(&VARIATION, LINEAR)?;
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let uniform = if is_linear {
        0.0
    } else {
        row.need_number(&DELTA_T)?
    };
    // This gives all four sides the same change.
    let mut load = CurveThermalLoad::new(case, Handle::new(target.host), uniform);
    if is_linear {
        let [left, right] = if registry.convention.mirrored {
            [&TEMP_R, &TEMP_L]
        } else {
            [&TEMP_L, &TEMP_R]
        };
        load.left = row.need_number(left)?;
        load.right = row.need_number(right)?;
        load.top = row.need_number(&TEMP_T)?;
        load.bottom = row.need_number(&TEMP_B)?;
    }
    // These are rising fractions from the member's start, even if the row counts from its end.
    let span = target.read_span(row)?;
    load.span = span.fractions;
    load.measure = span.measure;
    Ok(Some(tx.add(load)?.entity()))
}

/// Reads a thermal load on a surface member or a region. A constant one is in TempT, or in an old
/// file in deltaT.
pub(super) fn read_surface(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let areas = LoadedArea::read(tx, registry, row, None)?;
    let is_linear = row.form(&VARIATION, LINEAR)?;
    let is_in_old_column = !is_linear && !row.has(&TEMP_T) && row.has(&OLD_DELTA_T);
    let top = row.need_number(if is_in_old_column {
        &OLD_DELTA_T
    } else {
        &TEMP_T
    })?;
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let bottom = if is_linear {
        row.need_number(&TEMP_B)?
    } else {
        top
    };
    LoadedArea::load_all(tx, registry, areas, |area| {
        let mut load = SurfaceThermalLoad::new(case, Handle::new(area.host), top, bottom);
        // This is the region's outline along the member's R and S, or `None` for the whole member.
        load.within = area.within;
        load
    })
}

/// Reads a displacement of a support in one of its freedoms, in the support's own axes.
pub(super) fn read_settlement(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let mut translation = DVec3::ZERO;
    let mut rotation = DVec3::ZERO;
    // Adding 0.0 takes the sign off the zeros.
    match row.need_choice(&DIRECTION, DIRECTIONS)? {
        Freedom::Along(axis) => {
            translation = DVec3::AXES[axis] * row.need_number(&TRANSLATION)? + 0.0;
        }
        Freedom::About(axis) => rotation = DVec3::AXES[axis] * row.need_number(&ROTATION)? + 0.0,
    }
    if translation == DVec3::ZERO && rotation == DVec3::ZERO {
        row.keep(&DIRECTION);
    }
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let support = registry.one(row, &SUPPORT)?;
    let load = SupportDisplacement::new(case, support, translation, rotation);
    Ok(Some(tx.add(load)?.entity()))
}

/// Writes a thermal load on a curve member. Left and right change places if the file's sections are
/// mirrored.
fn write_curve(writer: &mut Writer, entry: Entry, load: &CurveThermalLoad) {
    let mut out = entry.row(writer);
    // The host is a curve member, and so has been written with exactly one line.
    let line = &writer.lines[&load.host.entity()][0];
    line.write(&mut out, FirstEdge::One);
    line.write_span(
        &mut out,
        load.span.map(|end| end * line.chain.length()),
        load.measure,
    );
    let [left, right] = if writer.convention.mirrored {
        [load.right, load.left]
    } else {
        [load.left, load.right]
    };
    let values = [left, right, load.top, load.bottom].map(|value| value * entry.factor);
    let is_linear = values != [values[0]; 4] || out.kept_form(&VARIATION, LINEAR);
    if is_linear {
        for (column, value) in [&TEMP_L, &TEMP_R, &TEMP_T, &TEMP_B].into_iter().zip(values) {
            out.number(column, value);
        }
    } else {
        out.number(&DELTA_T, values[0]);
    }
    out.choice(&ACTION, LINE_KINDS, line.kind)
        .choice(&VARIATION, LINEAR, is_linear);
    writer.push_part(&CURVE_HEAT, entry.load, "LT", out);
}

/// Writes a thermal load on a surface member. Top and bottom change places if the file's z is
/// opposite to T.
fn write_surface(writer: &mut Writer, entry: Entry, load: &SurfaceThermalLoad) -> Result<()> {
    let mut out = entry.row(writer);
    // This writes the cells that name the member or its region. It is false if the load's outline
    // marks out neither.
    if !write_area(writer, &mut out, load.host.entity(), load.within.as_ref())? {
        writer.losses.lose_behaviour(
            "a thermal load on a part of a surface that is not a region",
            entry.load,
        );
        return Ok(());
    }
    let surface = DefinedSurface::of(writer.store, load.host)?;
    let [top, bottom] = if facing(&surface) > 0.0 {
        [load.top, load.bottom]
    } else {
        [load.bottom, load.top]
    };
    let is_linear = top != bottom || out.kept_form(&VARIATION, LINEAR);
    out.choice(&VARIATION, LINEAR, is_linear);
    if is_linear {
        out.number(&TEMP_T, top * entry.factor)
            .number(&TEMP_B, bottom * entry.factor);
    } else if writer.had(&SURFACE_HEAT, &OLD_DELTA_T) {
        out.number(&OLD_DELTA_T, top * entry.factor);
    } else {
        out.number(&TEMP_T, top * entry.factor);
    }
    // The host has a name, or `write_area` would have returned false.
    out.text(&SURFACE, writer.name(load.host).unwrap_or_default());
    writer.push_part(&SURFACE_HEAT, entry.load, "LT", out);
    Ok(())
}

/// Writes a row for each freedom in which a support moves, and for the one that the file named, in
/// the axes in which the support is written. Nothing is written if the support was left out.
fn write_settlement(writer: &mut Writer, entry: Entry, load: &SupportDisplacement) -> Result<()> {
    let Some(written_axes) = writer.support_axes.get(&load.host.entity()) else {
        return Ok(());
    };
    // The load is along and about the R, S and T of its support.
    let to_written_axes = change_of_axes(writer.store.get(load.host)?.axes, *written_axes);
    let translation = to_written_axes(load.translation) * entry.factor;
    let rotation = to_written_axes(load.rotation) * entry.factor;
    let out = entry.row(writer);
    let hinted = out.kept_choice(&DIRECTION, DIRECTIONS);
    for &(_, freedom) in DIRECTIONS {
        let (column, value) = match freedom {
            Freedom::Along(axis) => (&TRANSLATION, translation[axis]),
            Freedom::About(axis) => (&ROTATION, rotation[axis]),
        };
        if value != 0.0 || Some(freedom) == hinted {
            let mut out = out.clone();
            // A support that has written axes has a name too.
            out.text(&SUPPORT, writer.name(load.host).unwrap_or_default())
                .choice(&DIRECTION, DIRECTIONS, freedom)
                .number(column, value);
            writer.push_part(&SETTLEMENTS, entry.load, "SD", out);
        }
    }
    Ok(())
}

/// Writes the entry if it is a load of one of these kinds.
pub(super) fn write(writer: &mut Writer, entry: Entry) -> Result<()> {
    let store = writer.store;
    if let Some(load) = store.cast::<CurveThermalLoad>(entry.load) {
        write_curve(writer, entry, &load);
    } else if let Some(load) = store.cast::<SurfaceThermalLoad>(entry.load) {
        write_surface(writer, entry, &load)?;
    } else if let Some(load) = store.cast::<SupportDisplacement>(entry.load) {
        write_settlement(writer, entry, &load)?;
    }
    Ok(())
}
