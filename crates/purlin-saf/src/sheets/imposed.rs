//! Thermal loads and support deformations.

use glam::DVec3;
use purlin_core::{Entity, Handle, Result, Transaction};
use purlin_exchange::{Words, between};
use purlin_loads::{CurveThermalLoad, LoadCase, SupportDisplacement, SurfaceThermalLoad};
use purlin_structure::DefinedSurface;

use super::case::Entry;
use super::line::{LINE_KINDS, Target};
use super::surface::facing;
use super::surface_load::{read_area, write_area};
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

const LINEAR: Words<bool> = &[("Constant", false), ("Linear", true)];
const DIRECTIONS: Words<usize> = &[
    ("X", 0),
    ("Y", 1),
    ("Z", 2),
    ("Rx", 3),
    ("Ry", 4),
    ("Rz", 5),
];

pub(super) fn read_curve(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (target, linear) = (
        Target::read(tx, known, row, Some(&ACTION), 1.0)?,
        row.form(&VARIATION, LINEAR)?,
    );
    let mut load = CurveThermalLoad::new(
        known.one::<LoadCase>(row, &CASE)?,
        Handle::new(target.host),
        if linear {
            0.0
        } else {
            row.need_number(&DELTA_T)?
        },
    );
    if linear {
        let [left, right] = if known.convention.mirrored {
            [&TEMP_R, &TEMP_L]
        } else {
            [&TEMP_L, &TEMP_R]
        };
        (load.left, load.right) = (row.need_number(left)?, row.need_number(right)?);
        (load.top, load.bottom) = (row.need_number(&TEMP_T)?, row.need_number(&TEMP_B)?);
    }
    load.span = target.span(row)?.0;
    Ok(Some(tx.add(load)?.entity()))
}

pub(super) fn read_surface(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let ((host, within), linear) = (
        read_area(tx, known, row, None)?,
        row.form(&VARIATION, LINEAR)?,
    );
    let top = row.need_number(if !linear && !row.has(&TEMP_T) && row.has(&OLD_DELTA_T) {
        &OLD_DELTA_T
    } else {
        &TEMP_T
    })?;
    let mut load = SurfaceThermalLoad::new(
        known.one::<LoadCase>(row, &CASE)?,
        Handle::new(host),
        top,
        if linear {
            row.need_number(&TEMP_B)?
        } else {
            top
        },
    );
    load.within = within;
    Ok(Some(tx.add(load)?.entity()))
}

pub(super) fn read_settlement(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let direction = row.need_choice(&DIRECTION, DIRECTIONS)?;
    let value = DVec3::AXES[direction % 3]
        * row.need_number(if direction < 3 {
            &TRANSLATION
        } else {
            &ROTATION
        })?
        + 0.0;
    let (translation, rotation) = if direction < 3 {
        (value, DVec3::ZERO)
    } else {
        (DVec3::ZERO, value)
    };
    if value == DVec3::ZERO {
        row.keep(&DIRECTION);
    }
    Ok(Some(
        tx.add(SupportDisplacement::new(
            known.one::<LoadCase>(row, &CASE)?,
            known.one(row, &SUPPORT)?,
            translation,
            rotation,
        ))?
        .entity(),
    ))
}

/// Writes the entry if it is a load of one of these kinds.
pub(super) fn write(w: &mut Writer, entry: Entry) -> Result<()> {
    let (store, mut out) = (w.store, entry.row(w));
    if let Some(load) = store.cast::<CurveThermalLoad>(entry.load) {
        let line = w.lines[&load.host.entity()][0].clone();
        line.write(&mut out, 1);
        line.write_span(&mut out, load.span.map(|end| end * line.chain.length()));
        let sides = if w.convention.mirrored {
            [load.right, load.left]
        } else {
            [load.left, load.right]
        };
        let values = [sides[0], sides[1], load.top, load.bottom].map(|value| value * entry.factor);
        let linear = values != [values[0]; 4] || out.kept_form(&VARIATION, LINEAR);
        let columns: &[_] = if linear {
            &[&TEMP_L, &TEMP_R, &TEMP_T, &TEMP_B]
        } else {
            &[&DELTA_T]
        };
        columns
            .iter()
            .zip(values)
            .for_each(|(column, value)| _ = out.number(*column, value));
        out.choice(&ACTION, LINE_KINDS, line.kind)
            .choice(&VARIATION, LINEAR, linear);
        w.push_part(&CURVE_HEAT, entry.load, "LT", out);
    } else if let Some(load) = store.cast::<SurfaceThermalLoad>(entry.load) {
        if !write_area(w, &mut out, load.host.entity(), load.within.as_ref())? {
            w.losses.lose_behaviour(
                "a thermal load on a part of a surface that is not a region",
                entry.load,
            );
            return Ok(());
        }
        let [top, bottom] = if facing(&DefinedSurface::of(store, load.host)?) > 0.0 {
            [load.top, load.bottom]
        } else {
            [load.bottom, load.top]
        };
        let linear = top != bottom || out.kept_form(&VARIATION, LINEAR);
        let old = !linear && w.had(&SURFACE_HEAT, &OLD_DELTA_T);
        out.choice(&VARIATION, LINEAR, linear)
            .number(if old { &OLD_DELTA_T } else { &TEMP_T }, top * entry.factor);
        out.optional(&TEMP_B, linear.then_some(bottom * entry.factor))
            .text(&SURFACE, w.name(load.host).unwrap_or_default());
        w.push_part(&SURFACE_HEAT, entry.load, "LT", out);
    } else if let Some(load) = store.cast::<SupportDisplacement>(entry.load) {
        let Some(written) = w.support_axes.get(&load.host.entity()) else {
            return Ok(());
        };
        let turn = between(store.get(load.host)?.axes, *written);
        let values = [turn(load.translation), turn(load.rotation)]
            .map(|vector| (vector * entry.factor).to_array());
        let hinted = out.kept_choice(&DIRECTION, DIRECTIONS);
        for (direction, value) in values
            .as_flattened()
            .iter()
            .enumerate()
            .filter(|(direction, value)| **value != 0.0 || Some(*direction) == hinted)
        {
            let mut out = out.clone();
            out.text(&SUPPORT, w.name(load.host).unwrap_or_default())
                .choice(&DIRECTION, DIRECTIONS, direction);
            out.number(
                if direction < 3 {
                    &TRANSLATION
                } else {
                    &ROTATION
                },
                *value,
            );
            w.push_part(&SETTLEMENTS, entry.load, "SD", out);
        }
    }
    Ok(())
}
