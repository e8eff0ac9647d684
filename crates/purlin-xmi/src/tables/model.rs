//! StructuralModel: the name, the vertical axis, and which way the program takes local z.

use purlin_core::{Entity, Finding, Result, RowRole, Transaction, Up};
use purlin_exchange::key;

use crate::attributes::*;
use crate::document::{Layout, placed};
use crate::reader::{Known, Reader};
use crate::row::Row;
use crate::writer::Writer;

const UPS: [Up; 6] = [Up::Z, Up::Y, Up::X, Up::MinusZ, Up::MinusY, Up::MinusX];

fn read_row(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    let root = tx.store().structure()?.handle();
    // Exports give either the vertical, as 0,0,1, or the names of the axes, as [X,Y,Z].
    if row.text(&VERTICAL).is_some_and(|text| key(text.trim_matches(['[', ']'])) != "xyz") {
        let vector = row.vector(&VERTICAL).ok().flatten().map(|vector| vector.normalize_or_zero());
        match UPS.into_iter().find(|up| Some(up.vector()) == vector) {
            Some(up) => tx.update(root, |structure| structure.up = up)?,
            None => row.assume(&VERTICAL, "this gives no axis, and Z is taken as vertical"),
        }
    }
    Ok(root.entity())
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut rows = reader.rows(&MODELS).into_iter();
    let first = rows.next();
    let tool = |attribute| {
        first.as_ref().and_then(|row| row.record.text(attribute)).map(|tool| key(&tool)).unwrap_or_default()
    };
    let (is_tekla, is_own) = (tool(&ANALYSER).contains("teklastructuraldesigner"), tool(&AUTHOR) == "purlin");
    first.into_iter().try_for_each(|row| reader.one(row, read_row))?;
    rows.try_for_each(|row| reader.carry(&row.list.name, row.record, RowRole::Other))?;

    let up = reader.tx.store().structure()?.up.vector();
    let rise = |row: &Row| Some(row.vector(&AXIS_Z).ok()??.dot(up)).filter(|rise| rise.abs() > 0.1);
    let votes: f64 = reader.rows(&CURVES).iter().filter_map(rise).map(f64::signum).sum();
    reader.known.z_down = is_tekla || (votes < 0.0 && !is_own);
    if is_tekla {
        let message = "SystemLine and SystemPlane count as eccentricities here, and do not in Tekla's own analysis";
        let finding = Finding::warning("assumed", message)
            .hint("to compare results, set each member's placement to Centroid or Middle");
        reader.tx.report(placed(finding, CURVES.name, None, Some(SYSTEM_LINE.names[0])));
    } else if reader.known.z_down {
        let finding = Finding::warning(
            "assumed",
            "local z points down in most beams, so it is taken to point to the bottom of sections",
        );
        reader.tx.report(placed(finding, CURVES.name, None, Some(AXIS_Z.names[0])));
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (structure, mut out) = (w.store.structure()?, w.draft(&MODELS));
    let had_row =
        w.form.layout == Layout::Tables && w.form.frame.keys().any(|name| table_called(name) == Some(&MODELS));
    out.direction(&VERTICAL, structure.up.vector()).implied(structure.up == Up::Z);
    if w.form.frame.is_empty() {
        out.set(&VERSION, "1.0.0").set(&AUTHOR, "Purlin");
    }
    if had_row || w.form.frame.is_empty() || structure.up != Up::Z || structure.name().is_some() {
        w.push(out, structure.entity(), "Model");
    }
    Ok(())
}
