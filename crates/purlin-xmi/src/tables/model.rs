//! StructuralModel: the name, the vertical axis, and which way the program takes local z.

use glam::DVec3;
use purlin_core::{Entity, Finding, Result, RowRole, Transaction, Up, codes};
use purlin_exchange::{Words, bare_name, meaning, number, word};
use serde_json::Value;

use crate::as_written::Form;
use crate::assembly::Finished;
use crate::attributes::{
    ANALYSER, AUTHOR, AXIS_Z, Attribute, CURVES, ID, MODELS, NAME, SYSTEM_LINE, VERSION, VERTICAL,
    Z_SIDE, table_called,
};
use crate::context::Context;
use crate::document::{Layout, Object, coordinates, find, object, placed, text_of};
use crate::reader::Reader;
use crate::row::Row;
use crate::writer::Writer;

const UPS: [Up; 6] = [Up::Z, Up::Y, Up::X, Up::MinusZ, Up::MinusY, Up::MinusX];

/// Whether local z points to the bottom of a section.
const SIDES: Words<bool> = &[("Top", false), ("Bottom", true)];

/// A local z that rises or falls by no more than this is about level, as in a column, and tells
/// nothing. For a unit vector it is a slope of about 6°.
const LEVEL_RISE: f64 = 0.1;

/// A cell of the model's row as only its letters and digits before any `[`, in lower case. It is
/// empty if there is no such row or cell.
fn plain_text(model: Option<&Object>, attribute: &Attribute) -> String {
    model
        .and_then(|cells| find(cells, attribute))
        .map(|value| bare_name(&text_of(value)))
        .unwrap_or_default()
}

/// Whether the model's row says that the file is from Tekla Structural Designer.
fn is_tekla(model: Option<&Object>) -> bool {
    plain_text(model, &ANALYSER).contains("teklastructuraldesigner")
}

/// The part along `up` of a member's LocalAxisZ. `None` if that is not three numbers.
fn rise_of_z(member: &Object, up: DVec3) -> Option<f64> {
    let as_number = |part: &Value| part.as_f64().or_else(|| number::parse(part.as_str()?).ok());
    let [x, y, z] = &coordinates(find(member, &AXIS_Z)?)[..] else {
        return None;
    };
    Some(DVec3::new(as_number(x)?, as_number(y)?, as_number(z)?).dot(up))
}

/// Whether local z points to the bottom of a section, in a file with this row of the model and
/// these rows of members.
///
/// Purlin's own cell decides if it is there. Otherwise z points down in Tekla's files and up in
/// Purlin's, and in any other file as it does in most of the members that tell.
fn is_z_down<'a>(
    model: Option<&Object>,
    members: impl Iterator<Item = &'a Object>,
    up: DVec3,
) -> bool {
    if let Some(stated) = meaning(SIDES, &plain_text(model, &Z_SIDE)) {
        return stated;
    }
    if is_tekla(model) {
        return true;
    }
    if plain_text(model, &AUTHOR) == "purlin" {
        return false;
    }
    let ups_less_downs: f64 = members
        .filter_map(|member| rise_of_z(member, up))
        .filter(|rise| rise.abs() > LEVEL_RISE)
        .map(f64::signum)
        .sum();
    ups_less_downs < 0.0
}

/// Gives the Structure the vertical that a row states.
fn read_structure(tx: &mut Transaction, _: &Context, row: &Row) -> Result<Entity> {
    let structure = tx.store().structure()?.handle();
    // The word is only checked here, since its meaning is settled together with the members.
    row.choice(&Z_SIDE, SIDES)?;
    // Exports give either the vertical, as 0,0,1, or the names of the axes, as [X,Y,Z].
    if let Some(text) = row.text(&VERTICAL)
        && bare_name(text.trim_matches(['[', ']'])) != "xyz"
    {
        if let Ok(Some(vertical)) = row.vector(&VERTICAL)
            && let Some(up) = UPS
                .into_iter()
                .find(|up| up.vector() == vertical.normalize_or_zero())
        {
            tx.update(structure, |structure| structure.up = up)?;
        } else {
            row.assume(&VERTICAL, "this gives no axis, and Z is taken as vertical");
        }
    }
    Ok(structure.entity())
}

/// Reads the first row of the table and carries any others. It then settles, for the whole file,
/// to which side of a section local z points.
pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut rows = reader.rows(&MODELS).into_iter();
    let mut model = None;
    if let Some(first) = rows.next() {
        model = Some(&first.record.cells);
        // A row that cannot be read is reported and carried along, and is no error here.
        reader.read_row(first, read_structure)?;
    }
    for row in rows {
        reader.carry(&row.list.name, row.record, RowRole::Other)?;
    }

    let up = reader.tx.store().structure()?.up.vector();
    let members = reader
        .document
        .records(&CURVES)
        .map(|(_, record)| &record.cells);
    reader.context.z_down = is_z_down(model, members, up);
    if is_tekla(model) {
        let message = "SystemLine and SystemPlane count as eccentricities here, and do not in \
                       Tekla's own analysis";
        let finding = Finding::warning(codes::ASSUMED, message)
            .hint("to compare results, set each member's placement to Centroid or Middle");
        let column = SYSTEM_LINE.name_in_tables();
        reader
            .tx
            .report(placed(finding, CURVES.name, None, Some(column)));
    } else if reader.context.z_down && plain_text(model, &Z_SIDE).is_empty() {
        let finding = Finding::warning(
            codes::ASSUMED,
            "local z points down in most beams, so it is taken to point to the bottom of sections",
        );
        let column = AXIS_Z.name_in_tables();
        reader
            .tx
            .report(placed(finding, CURVES.name, None, Some(column)));
    }
    Ok(())
}

/// Writes the row of the model, unless the model's file had none and there is nothing to say.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    let structure = writer.store.structure()?;
    let form = writer.form;
    // The frame is the top-level object of the file that was read, with its lists emptied. It is
    // empty if the model is not from XMI.
    let is_new_file = form.frame.is_empty();
    let had_table = form.layout == Layout::Tables
        && form
            .frame
            .keys()
            .any(|name| table_called(name) == Some(&MODELS));
    let mut draft = writer.draft(&MODELS);
    draft
        .direction(&VERTICAL, structure.up.vector())
        .implied(structure.up == Up::Z);
    if is_new_file {
        draft.set(&VERSION, "1.0.0").set(&AUTHOR, "Purlin");
    }
    if had_table || is_new_file || structure.up != Up::Z || structure.name().is_some() {
        writer.push(draft, structure.entity(), "Model");
    }
    Ok(())
}

/// Adds a cell of Purlin's own where edits have made most beams tell the wrong side. If there is no
/// row of the model to hold it, one is put first.
pub(crate) fn state_side_of_z(form: &Form, up: DVec3, rows: &mut Vec<Finished>) {
    let model_index = rows.iter().position(|row| row.table == MODELS.name);
    let model = model_index.map(|index| &rows[index].cells);
    // A row has no computed form if it is only carried along. Such members count too, as they do on
    // reading.
    let is_member = |row: &&Finished| match row.computed {
        Some(computed) => *computed.table == CURVES,
        None => row.is_in(&CURVES),
    };
    let members = rows.iter().filter(is_member).map(|row| &row.cells);
    // `form.z_down` is the side that was settled on reading, and that the rows are written for.
    if is_z_down(model, members, up) == form.z_down {
        return;
    }
    if model_index.is_none() {
        let cells = object([&NAME, &ID].map(|key| (key.name_in_tables(), "Model".into())));
        rows.insert(0, Finished::plain(MODELS.name, cells));
    }
    // If there was no row, it has just been put at index 0.
    let model = &mut rows[model_index.unwrap_or(0)].cells;
    model.insert(
        Z_SIDE.name_in_tables().into(),
        word(SIDES, &form.z_down).into(),
    );
}
