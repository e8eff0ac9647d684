//! StructuralModel: the name, the vertical axis, and which way the program takes local z.

use glam::DVec3;
use purlin_core::{Entity, Finding, Result, RowRole, Transaction, Up, codes};
use purlin_exchange::{Words, key, meaning, number};
use serde_json::Value;

use crate::as_written::Form;
use crate::assembly::Finished;
use crate::attributes::*;
use crate::document::{Layout, Object, find, placed, text_of};
use crate::reader::{Known, Reader};
use crate::row::{Row, coordinates};
use crate::writer::Writer;

const UPS: [Up; 6] = [Up::Z, Up::Y, Up::X, Up::MinusZ, Up::MinusY, Up::MinusX];

/// Whether local z points to the bottom of a section.
const SIDES: Words<bool> = &[("Top", false), ("Bottom", true)];

fn tool(model: Option<&Object>, attribute: &Attribute) -> String {
    model
        .and_then(|cells| find(cells, attribute))
        .map(|tool| key(&text_of(tool)))
        .unwrap_or_default()
}

fn is_tekla(model: Option<&Object>) -> bool {
    tool(model, &ANALYSER).contains("teklastructuraldesigner")
}

/// Whether local z points to the bottom of a section, by the row of the model or else by most
/// beams.
fn is_z_down<'a>(
    model: Option<&Object>,
    members: impl Iterator<Item = &'a Object>,
    up: DVec3,
) -> bool {
    let rise = |cells: &Object| {
        let part = |part: &Value| part.as_f64().or_else(|| number::parse(part.as_str()?).ok());
        let parts: Option<Vec<f64>> = coordinates(find(cells, &AXIS_Z)?)
            .iter()
            .map(part)
            .collect();
        Some(DVec3::from(<[f64; 3]>::try_from(parts?).ok()?).dot(up))
            .filter(|rise| rise.abs() > 0.1)
    };
    let by_vote = || {
        tool(model, &AUTHOR) != "purlin"
            && members.filter_map(rise).map(f64::signum).sum::<f64>() < 0.0
    };
    meaning(SIDES, &tool(model, &Z_SIDE)).unwrap_or_else(|| is_tekla(model) || by_vote())
}

/// Adds a cell of Purlin's own where edits have made most beams tell the wrong side.
pub(crate) fn state_side_of_z(form: &Form, up: DVec3, rows: &mut Vec<Finished>) {
    let model = rows.iter().position(|(table, ..)| table == MODELS.name);
    let members = rows.iter().filter(|(table, _, out)| {
        out.map_or_else(
            || table_called(table) == Some(&CURVES),
            |out| *out.table == CURVES,
        )
    });
    if is_z_down(
        model.map(|at| &rows[at].1),
        members.map(|(_, cells, _)| cells),
        up,
    ) != form.z_down
    {
        let at = model.unwrap_or_else(|| {
            let cells = [&NAME, &ID].map(|attribute| (attribute.names[0].into(), "Model".into()));
            rows.insert(0, (MODELS.name.into(), cells.into_iter().collect(), None));
            0
        });
        rows[at].1.insert(
            Z_SIDE.names[0].into(),
            SIDES[usize::from(form.z_down)].0.into(),
        );
    }
}

fn read_row(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    let root = tx.store().structure()?.handle();
    row.choice(&Z_SIDE, SIDES)?;
    // Exports give either the vertical, as 0,0,1, or the names of the axes, as [X,Y,Z].
    if row
        .text(&VERTICAL)
        .is_some_and(|text| key(text.trim_matches(['[', ']'])) != "xyz")
    {
        let vector = row
            .vector(&VERTICAL)
            .ok()
            .flatten()
            .map(|vector| vector.normalize_or_zero());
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
    let model = first.as_ref().map(|row| &row.record.cells);
    first
        .into_iter()
        .try_for_each(|row| reader.one(row, read_row))?;
    rows.try_for_each(|row| reader.carry(&row.list.name, row.record, RowRole::Other))?;

    let up = reader.tx.store().structure()?.up.vector();
    reader.known.z_down = is_z_down(
        model,
        reader
            .document
            .records(&CURVES)
            .map(|(_, record)| &record.cells),
        up,
    );
    if is_tekla(model) {
        let message = "SystemLine and SystemPlane count as eccentricities here, and do not in \
                       Tekla's own analysis";
        let finding = Finding::warning(codes::ASSUMED, message)
            .hint("to compare results, set each member's placement to Centroid or Middle");
        reader.tx.report(placed(
            finding,
            CURVES.name,
            None,
            Some(SYSTEM_LINE.names[0]),
        ));
    } else if reader.known.z_down && tool(model, &Z_SIDE).is_empty() {
        let finding = Finding::warning(
            codes::ASSUMED,
            "local z points down in most beams, so it is taken to point to the bottom of sections",
        );
        reader
            .tx
            .report(placed(finding, CURVES.name, None, Some(AXIS_Z.names[0])));
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (structure, mut out) = (w.store.structure()?, w.draft(&MODELS));
    let had_row = w.form.layout == Layout::Tables
        && w.form
            .frame
            .keys()
            .any(|name| table_called(name) == Some(&MODELS));
    out.direction(&VERTICAL, structure.up.vector())
        .implied(structure.up == Up::Z);
    if w.form.frame.is_empty() {
        out.set(&VERSION, "1.0.0").set(&AUTHOR, "Purlin");
    }
    if had_row || w.form.frame.is_empty() || structure.up != Up::Z || structure.name().is_some() {
        w.push(out, structure.entity(), "Model");
    }
    Ok(())
}
